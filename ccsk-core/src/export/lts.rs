//! Draws transition systems: whole, sampled or reduced.

use ccsk_figures::diagram::{Edge, Line, MOST_ON_A_PAGE, Node, NodeRef, colour};
use ccsk_figures::sign::Sign;
use ccsk_figures::style::{Orientation, StateStyle};
use ccsk_syntax::notation::glyph::{Glyph, Typeset, typeset_keyed};
use rustc_hash::{FxHashMap, FxHashSet};

use super::drawing::{Diagram, ITEM_BYTES, StateNodes};
use super::file::ExportError;
use super::options::{DiagramOptions, LabelStyle};
use super::signs::signs;
use crate::events::lts::{Lts, StateId};
use crate::limits::{Limits, Meter, Metered};
use crate::semantics::label::ProofLabel;
use crate::semantics::transition::{Direction, Transition};
use crate::term::process::Process;

/// What text takes as signs and again as output.
pub(super) fn bytes(signs: &[Sign]) -> usize {
    let letters = |sign: &Sign| if let Sign::Name(name) = sign { name.plain.len() } else { 0 };
    signs.iter().map(|sign| SIGN_BYTES + 2 * letters(sign)).sum()
}

const SIGN_BYTES: usize = 72;

impl DiagramOptions {
    /// Whether a picture may show the terms of its states at all.
    pub(super) fn needs_terms(&self) -> bool {
        self.states != Some(StateStyle::Numbers) || self.legend == Some(true)
    }

    pub(super) fn state(&self, term: impl FnOnce() -> Vec<Glyph>, meter: &mut Meter) -> Metered<Node> {
        let text = if self.needs_terms() { signs(&term()) } else { Vec::new() };
        meter.store(ITEM_BYTES + 2 * bytes(&text))?;
        Ok(Node { entry: Some(text.clone()), text, ..Node::default() })
    }

    fn node(&self, process: &Process, meter: &mut Meter) -> Metered<Node> {
        meter.work(process.fired().len())?;
        let node = self.state(|| process.bare_glyphs(), meter)?;
        Ok(Node { rank: process.keys().len(), framed: process.is_standard(), ..node })
    }

    fn edge(
        &self,
        [from, to]: [NodeRef; 2],
        line: Line,
        label: &ProofLabel,
        event: usize,
        meter: &mut Meter,
    ) -> Metered<Edge> {
        let colour = self.colour.then(|| colour(event));
        let mut edge = Edge { colour, ..Edge::new(from, to, line) };
        let spell = |style| {
            let mut glyphs = Vec::new();
            match style {
                LabelStyle::Proved => label.typeset(&mut glyphs),
                style => {
                    typeset_keyed(&label.action(), (style == LabelStyle::Keyed).then_some(label.key()), &mut glyphs)
                }
            }
            signs(&glyphs)
        };
        let styles =
            self.labels.map_or(vec![LabelStyle::Proved, LabelStyle::Keyed, LabelStyle::Plain], |set| vec![set]);
        edge.shorter = styles.into_iter().map(spell).collect();
        edge.label = edge.shorter.remove(0);
        meter.work(label.proof.trunk.len())?;
        meter.store(2 * ITEM_BYTES + bytes(&edge.label))?;
        Ok(edge)
    }

    fn blank(&self) -> Diagram {
        let mut diagram = Diagram::new(self, Orientation::LeftToRight);
        diagram.figure.shrinking_flags = if self.depth.is_some() { &["depth"] } else { &["reduce", "depth"] };
        diagram
    }
}

impl Process {
    /// Draws the LTS. With a depth cut, it explores no further than the cut.
    pub fn lts_diagram(&self, options: &DiagramOptions) -> Result<Diagram, ExportError> {
        self.explore(options.depth, &mut Meter::new(options.limits))?.diagram(options)
    }

    /// Draws the [state graph](Self::state_graph). With a depth cut, it explores no further than the cut.
    pub fn state_graph_diagram(&self, options: &DiagramOptions) -> Result<Diagram, ExportError> {
        self.state_graph_to(options.depth, options.limits)?.diagram(options)
    }
}

impl Lts {
    /// Draws the system, with states ranked by their number of keys. The
    /// origin has a frame, and the given process is shaded.
    pub fn diagram(&self, options: &DiagramOptions) -> Result<Diagram, ExportError> {
        let mut diagram = options.blank();
        self.draw(&mut diagram, 0, options, &mut Meter::new(options.limits))?;
        Ok(diagram)
    }

    /// Adds the system to a panel of a diagram.
    pub(super) fn draw(
        &self,
        diagram: &mut Diagram,
        panel: usize,
        options: &DiagramOptions,
        meter: &mut Meter,
    ) -> Result<StateNodes, ExportError> {
        let depth = options.depth.unwrap_or(usize::MAX);
        let mut nodes = StateNodes::default();
        let mut cut = Vec::new();
        let mut terms = Vec::new();
        for state in self.states() {
            let process = self.process(state);
            let node = options.node(&process, meter)?;
            if node.rank > depth {
                break;
            }
            let goes_on = || {
                if self.literal {
                    self.transitions_from(state).len() > 0
                } else {
                    process.enabled_firings().next().is_some()
                }
            };
            let is_cut = node.rank == depth && goes_on();
            let shaded = state == self.current() && process == self.given;
            let node = diagram.figure.add(Node { shaded, panel, ..node });
            nodes.set(state, node);
            if is_cut {
                cut.push(node);
            }
            if terms.len() <= MOST_ON_A_PAGE {
                terms.push((node, process));
            }
        }
        if terms.len() <= MOST_ON_A_PAGE {
            diagram.share_context(terms, Process::subterm_glyphs);
        }

        let mut bold = FxHashSet::default();
        for transition in options.highlight.iter().flat_map(|path| path.transitions()) {
            match self.locate(transition) {
                Some(ends) => {
                    bold.extend([(ends, if options.backward { transition.direction } else { Direction::Forward })])
                }
                None if transition.source().has_same_origin(&self.given)
                    && transition.to_forward().target().keys().len() > depth => {}
                None => return Err(ExportError::ForeignPath),
            }
        }
        let lines = [(Line::Forward, Direction::Forward), (Line::Backward, Direction::Backward)];
        for transition in self.transitions() {
            let ends = [transition.source(), transition.target()];
            let [Some(from), Some(to)] = ends.map(|state| nodes.get(state)) else { break };
            let label = transition.label();
            for (line, direction) in lines.into_iter().take(1 + usize::from(options.backward)) {
                let edge = options.edge([from, to], line, &label, transition.link.event.index(), meter)?;
                diagram.add_move(
                    Edge { bold: bold.contains(&(ends, direction)), ..edge },
                    label.action(),
                    Some(label.key().clone()),
                );
            }
        }

        diagram.figure.mark_cut(cut.into_iter().map(Some), depth);
        Ok(nodes)
    }

    /// The states at the earlier and the later end of a transition.
    pub(super) fn locate(&self, transition: &Transition) -> Option<[StateId; 2]> {
        let forward = transition.to_forward();
        Some([self.state_of(&forward.source())?, self.state_of(&forward.target())?])
    }

    /// The default [`diagram`](Self::diagram) as DOT, whatever its size.
    pub fn to_dot(&self) -> String {
        self.whole_diagram().to_dot()
    }

    /// The default [`diagram`](Self::diagram) as TikZ, whatever its size.
    pub fn to_tikz(&self) -> String {
        self.whole_diagram().to_tikz()
    }

    fn whole_diagram(&self) -> Diagram {
        self.diagram(&DiagramOptions::default().limits(Limits::NONE)).expect("there is no limit and no path")
    }
}

impl Diagram {
    /// Draws just these transitions, each in its own direction, with `marked`
    /// shaded. The options for backward arrows and depth do not apply.
    pub fn of_transitions(
        transitions: &[Transition],
        marked: &Process,
        options: &DiagramOptions,
    ) -> Result<Self, ExportError> {
        let meter = &mut Meter::new(options.limits);
        let mut diagram = options.blank();
        let mut states = FxHashMap::default();
        let mut events = FxHashMap::default();
        let path = options.highlight.as_ref().map_or(&[][..], |path| path.transitions());
        if !path.iter().all(|transition| transitions.contains(transition)) {
            return Err(ExportError::ForeignPath);
        }
        for transition in transitions {
            let forward = transition.to_forward();
            let mut node = |process: Process| -> Metered<NodeRef> {
                if let Some(known) = states.get(&process) {
                    return Ok(*known);
                }
                let node = Node { shaded: process == *marked, ..options.node(&process, meter)? };
                Ok(*states.entry(process).or_insert(diagram.figure.add(node)))
            };
            let ends = [node(forward.source())?, node(forward.target())?];
            let line = if transition.direction == Direction::Forward { Line::Forward } else { Line::Backward };
            let next = events.len();
            let edge =
                options.edge(ends, line, &transition.label(), *events.entry(forward.event()).or_insert(next), meter)?;
            diagram.figure.edges.push(Edge { bold: path.contains(transition), ..edge });
        }
        Ok(diagram)
    }
}
