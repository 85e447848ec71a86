//! Draws runs as sequence charts: those of paths, of formulas and of failed refinements.

use ccsk_figures::chart::{Chart, Lane, Step};
use ccsk_figures::sign::Sign;
use ccsk_syntax::label::name::{Action, Key};
use ccsk_syntax::notation::glyph::{Glyph, Typeset, key_in_brackets};
use rustc_hash::{FxHashMap, FxHashSet};

use super::drawing::Diagram;
use super::file::ExportError;
use super::log::tie_by_names;
use super::options::DiagramOptions;
use super::signs::signs;
use crate::decide::refinement::Refinement;
use crate::game::flaw::FlawKind;
use crate::limits::Meter;
use crate::logic::evaluation::Evaluation;
use crate::semantics::path::Path;
use crate::semantics::transition::{Direction, Transition};
use crate::term::net::NodeId;
use crate::term::ready_made::Origin;

const REPEATS: &str = "what is shaded or bold repeats for ever";

/// Gives transitions their steps, and ties each undo to the step with its key.
pub(super) struct Steps {
    pub chart: Chart,
    pub shows_keys: bool,
    /// The place of each event that stands, by its first lane and its key.
    done: FxHashMap<(usize, Key), usize>,
}

impl Steps {
    pub fn new(lanes: Vec<Vec<Sign>>, shows_keys: bool) -> Self {
        Self { chart: Chart { lanes, ..Chart::default() }, shows_keys, done: FxHashMap::default() }
    }

    pub fn add(&mut self, transition: &Transition, lanes: [Lane; 2], mut label: Vec<Glyph>) -> &mut Step {
        let key = transition.key().clone();
        let is_undo = transition.direction() == Direction::Backward;
        if self.shows_keys {
            label.extend(key_in_brackets(&key));
        }
        let place = self.chart.steps.len();
        let mut undoes = None;
        if is_undo {
            label.insert(0, Glyph::Text("undo ".into()));
            undoes = self.done.remove(&(lanes[0].0, key));
        } else {
            self.done.insert((lanes[0].0, key), place);
        }
        self.chart.steps.push(Step { lanes, label: signs(&label), is_undo, undoes, is_marked: false });
        &mut self.chart.steps[place]
    }
}

/// The lanes of a move, the sender's first, and its label. `components` are those of its tree.
fn placed(transition: &Transition, components: &[NodeId]) -> ([Lane; 2], Vec<Glyph>) {
    let tree = transition.tree();
    let lane = |prefix: NodeId| Lane(components.partition_point(|root| *root <= prefix) - 1);
    let first = transition.firing.first;
    let mut prefixes = [first, transition.firing.second.unwrap_or(first)];
    if !tree.net.port(first).is_co() {
        prefixes.reverse();
    }
    let lanes = prefixes.map(lane);
    let channel = tree.action(tree.net.port(prefixes[0])).complement();
    let is_one_arrow = lanes[0] != lanes[1] && channel != Action::Tau;
    (lanes, if is_one_arrow { channel.glyphs() } else { transition.action_glyphs() })
}

impl Path {
    /// Draws the path as a sequence chart, with a lane for each component that takes part. Time runs down.
    ///
    /// A meeting is an arrow from the co-name to the name. An undo is tied to the event that it takes back. If the path
    /// starts from a process with keys, its past comes first. Of the options only the width applies.
    pub fn diagram(&self, options: &DiagramOptions) -> Diagram {
        Diagram::of_chart(self.chart(false, |_| false), options)
    }

    /// `is_marked` is asked of the place of each move.
    fn chart(&self, tells_keys: bool, is_marked: impl Fn(usize) -> bool) -> Chart {
        let source = self.source();
        let past = source.rooted_path();
        let moves: Vec<&Transition> = past.transitions().iter().chain(self.transitions()).collect();
        // On demand, the components are known only once the process is ready to move.
        let origin = moves.first().map_or(source.origin(), |first| first.source());
        let titles = origin.components().into_iter().map(|root| signs(&origin.named_glyphs(root))).collect();
        let has_undos = moves.iter().any(|next| next.direction() == Direction::Backward);
        let mut steps = Steps::new(titles, tells_keys || has_undos);

        let mut components = Vec::new();
        for (at, next) in moves.iter().enumerate() {
            if at == 0 || !std::ptr::eq(next.tree(), moves[at - 1].tree()) {
                components = next.source().components();
            }
            let (lanes, label) = placed(next, &components);
            steps.add(next, lanes, label).is_marked = at.checked_sub(past.len()).is_some_and(&is_marked);
        }
        let mut chart = steps.chart;
        if source.origin_of_one_thread() == Some(Origin::Undoing) && !has_undos {
            tie_by_names(&mut chart.steps, moves.iter().map(|next| Some(next.action())), false);
        }
        match past.len() {
            0 => {}
            1 => chart.notes.push("the first event is in the past".into()),
            count => chart.notes.push(format!("the first {count} events are in the past")),
        }
        chart.drop_idle_lanes();
        chart
    }
}

impl Evaluation {
    /// Draws the [run](Self::run), if there is one, as [`Path::diagram`] does. Its loop is shaded or bold or, if only some
    /// of its events bring its end about, those are.
    pub fn diagram(&self, options: &DiagramOptions) -> Option<Diagram> {
        let run = self.run()?;
        let causes: FxHashSet<&Key> = self.causes().iter().collect();
        let has_bystanders = self.loop_start().is_none() && causes.len() < run.keys().len() && self.knows_causes();
        let is_marked = |at: usize| match self.loop_start() {
            Some(start) => at >= start,
            None => has_bystanders && causes.contains(run.transitions()[at].key()),
        };
        let mut chart = run.chart(self.tells_keys(), is_marked);
        if self.loop_start().is_some() {
            chart.notes.push(REPEATS.into());
        } else if has_bystanders {
            chart.notes.push("what is shaded or bold causes the outcome".into());
        }
        Some(Diagram::of_chart(chart, options))
    }
}

impl Refinement {
    /// If it fails, draws the run of the left that shows it, as [`Path::diagram`] does. For a simulation that is the play.
    pub fn diagram(&self, options: &DiagramOptions) -> Result<Option<Diagram>, ExportError> {
        let Some(flaw) = &self.flaw else {
            let chart = self.explanation()?.and_then(|explanation| Some(explanation.play()?.chart()));
            return Ok(chart.map(|chart| Diagram::of_chart(chart, options)));
        };
        let Some(shown) = flaw.formula().run_on(&self.processes[0], &mut Meter::new(self.limits))? else {
            return Ok(None);
        };
        let moves = shown.path.transitions();
        let (marked, note) = match flaw.kind {
            FlawKind::Forbidden => {
                let last = moves.iter().rposition(|next| next.action() != Action::Tau).unwrap_or_default();
                (last..last + 1, "the right cannot do what is shaded")
            }
            FlawKind::Livelock => (shown.loop_start.unwrap_or(moves.len())..moves.len(), REPEATS),
            FlawKind::Refusal { .. } => (0..0, "the left can stop here and refuse what the right must offer"),
        };
        let mut chart = shown.path.chart(false, |at| marked.contains(&at));
        chart.notes.push(note.into());
        Ok(Some(Diagram::of_chart(chart, options)))
    }
}
