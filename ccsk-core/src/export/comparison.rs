//! Draws two systems side by side, with the evidence for their verdict.

use ccsk_figures::diagram::{Edge, Line};
use ccsk_figures::sign::Sign;
use ccsk_figures::style::Orientation;
use ccsk_syntax::label::name::Key;
use ccsk_syntax::notation::glyph::{Side, typeset_keyed};

use super::classes::{Drawn, Locator};
use super::drawing::Diagram;
use super::file::ExportError;
use super::options::DiagramOptions;
use super::signs::signs;
use crate::decide::verdict::{Verdict, check_within};
use crate::equivalence::Equivalence;
use crate::evidence::bisimulation::Bisimulation;
use crate::evidence::explanation::Difference;
use crate::evidence::wording::Play;
use crate::limits::Meter;
use crate::semantics::transition::{Direction, Transition};
use crate::term::process::Process;

impl Verdict {
    /// Draws both LTSs or, for loops with no depth given, both state graphs. The states of the bisimulation share marks
    /// such as `★A`, or numbered bold arrows follow the distinguishing play along its first answers.
    ///
    /// The play is drawn alone, as a sequence chart, if the systems do not fit or cannot have its keys. The verdict is a
    /// comment in the file. The option for a highlighted path does not apply.
    pub fn diagram(&self, options: &DiagramOptions) -> Result<Diagram, ExportError> {
        let options = DiagramOptions { highlight: None, ..options.clone() };
        // A play on parts of the processes is not a play on these systems.
        let explanation = self.explanation()?.filter(|explanation| explanation.difference() != Difference::Parts);
        let play = explanation.as_ref().and_then(|explanation| explanation.play());
        let alone = play.map(|play| {
            let mut chart = play.chart();
            chart.notes.insert(0, "the play alone".into());
            chart
        });
        let mut diagram = match (self.both_systems(play, &options), &alone) {
            (Ok(Some(diagram)), _) => diagram,
            (Err(error), None) => return Err(error),
            _ => Diagram::new(&options, Orientation::TopToBottom),
        };
        diagram.figure.chart = alone;
        diagram.figure.comment = Some(self.to_string());
        Ok(diagram)
    }

    /// `None` if they cannot have the keys of the play.
    fn both_systems(&self, play: Option<&Play>, options: &DiagramOptions) -> Result<Option<Diagram>, ExportError> {
        let mut diagram = Diagram::new(options, Orientation::TopToBottom);
        diagram.figure.shrinking_flags = &["depth"];
        let Some(left) = self.draw(Side::Left, play, &mut diagram, options)? else { return Ok(None) };
        let Some(right) = self.draw(Side::Right, play, &mut diagram, options)? else { return Ok(None) };
        let mut sides = [left, right];
        let mut remarks = Vec::from_iter(diagram.figure.note.take());

        if let Some(relation) = self.finite_bisimulation()? {
            let has_renamed = diagram.mark_classes(&relation, relation.equivalence() == Equivalence::Fr, &mut sides);
            remarks.push(match relation.equivalence() {
                same if same == self.equivalence() => "related states have the same star".to_owned(),
                coarser => format!("states with the same star are related under {coarser} bisimilarity"),
            });
            if has_renamed {
                remarks.push("the keys of the first with a star are renamed as shown".to_owned());
            }
        }
        if let Some(play) = play {
            let undone = play.main_line().flat_map(|(_, run)| run).filter(|next| next.direction == Direction::Backward);
            let undone: Vec<Key> = undone.map(|next| next.key().clone()).collect();
            for (number, (side, run)) in (1..).zip(play.main_line()) {
                for next in run {
                    diagram.mark_move(next, number, undone.contains(next.key()), &mut sides[side.index()]);
                }
            }
        }
        diagram.figure.note = (!remarks.is_empty()).then(|| remarks.join("; "));
        Ok(Some(diagram))
    }

    fn has_loops(&self) -> bool {
        self.processes.iter().any(|process| process.is_recursive() || process.is_listed())
    }

    fn draw(
        &self,
        side: Side,
        play: Option<&Play>,
        diagram: &mut Diagram,
        options: &DiagramOptions,
    ) -> Result<Option<Locator>, ExportError> {
        let process = &self.processes[side.index()];
        let meter = &mut Meter::new(options.limits);
        if !self.has_loops() || options.depth.is_some() {
            let mut lts = process.explore(options.depth, meter)?;
            if let Some(play) = play.filter(|play| play.tells_keys)
                && !lts.take_keys_of(play.main_line().filter(|(own, _)| *own == side).flat_map(|(_, run)| run))
            {
                return Ok(None);
            }
            let nodes = lts.draw(diagram, side.index(), options, meter)?;
            return Ok(Some(Box::new(move |process| {
                let state = lts.state_of(process)?;
                Some(Drawn { node: nodes.get(state)?, term: Some(lts.process(state)) })
            })));
        }
        // Where pasts matter, the evidence can lead back as far as the origin.
        let is_from_origin = self.equivalence().has_history() && !process.is_standard();
        let start = if is_from_origin { process.origin() } else { process.clone() };
        let graph = start.state_graph_within(options.limits)?;
        let nodes = graph.draw(diagram, side.index(), options, meter)?;
        let mut state_of = graph.listing.locator();
        let mut locate = move |process: &Process| Some(Drawn { node: nodes.get(state_of(process)?)?, term: None });
        if is_from_origin && let Some(given) = locate(process) {
            diagram.figure.nodes[given.node.index()].shaded = true;
        }
        Ok(Some(Box::new(locate)))
    }

    /// The equivalences that undo have no finite relation on loops, so a coarser one stands in if there is any.
    fn finite_bisimulation(&self) -> Result<Option<Bisimulation>, ExportError> {
        if !(self.has_loops() && self.is_bisimilar() && self.equivalence().undoes()) {
            return Ok(self.bisimulation()?);
        }
        let [left, right] = &self.processes;
        let mut coarser = [Equivalence::Kp, Equivalence::Weak].into_iter();
        let Some(coarser) = coarser.find(|coarser| self.equivalence().implies(*coarser)) else { return Ok(None) };
        Ok(check_within(left, right, coarser, self.limits)?.bisimulation()?)
    }
}

impl Diagram {
    /// Makes the edge of a move bold, with its number in the play. A move beyond a cut has no edge.
    /// An event that the play undoes shows its key, however short the labels get.
    fn mark_move(&mut self, transition: &Transition, number: usize, is_undone: bool, locate: &mut Locator) {
        let forward = transition.to_forward();
        let action = transition.action();
        let ends = [forward.source(), forward.target()].map(|state| Some(locate(&state)?.node));
        let [Some(from), Some(to)] = ends else { return };
        let find = |diagram: &Self, direction: Direction| {
            diagram.figure.edges.iter().enumerate().position(|(at, edge)| {
                (edge.from, edge.to) == (from, to)
                    && diagram.moves.get(&at).is_some_and(|drawn| drawn.action == action)
                    && (edge.line == Line::Backward) == (direction == Direction::Backward)
            })
        };
        // An undo is drawn only as the way back along an edge that is there.
        let Some(ahead) = find(self, Direction::Forward) else { return };
        let mut keyed = Vec::new();
        typeset_keyed(&action, Some(self.moves[&ahead].key.as_ref().unwrap_or(transition.key())), &mut keyed);
        let keyed = signs(&keyed);
        let at = find(self, transition.direction).unwrap_or_else(|| {
            let label = [vec![Sign::text("undo ")], keyed.clone()].concat();
            self.add_move(Edge { label, ..Edge::new(from, to, Line::Backward) }, action.clone(), None);
            self.figure.edges.len() - 1
        });
        let edge = &mut self.figure.edges[at];
        for label in edge.shorter.iter_mut().chain([&mut edge.label]) {
            if is_undone && label.len() == 1 {
                label.clone_from(&keyed);
            }
            label.push(Sign::Text(format!(" ({number})")));
        }
        edge.bold = true;
    }
}
