//! Draws systems that have plain actions between their states: state graphs and quotients.

use std::collections::BTreeSet;

use ccsk_figures::diagram::{Edge, Line, MOST_ON_A_PAGE, Node};
use ccsk_figures::sign::Sign;
use ccsk_figures::style::{Orientation, StateStyle};
use ccsk_syntax::label::name::{Action, Name};
use ccsk_syntax::notation::glyph::{Glyph, Typeset};
use rustc_hash::FxHashMap;

use super::drawing::{Diagram, ITEM_BYTES, StateNodes};
use super::file::ExportError;
use super::lts::bytes;
use super::options::DiagramOptions;
use super::signs::signs;
use crate::events::lts::StateId;
use crate::graph::listing::SilentMove;
use crate::graph::quotient::Quotient;
use crate::graph::state_graph::StateGraph;
use crate::limits::{Meter, Metered};
use crate::semantics::account::on_channel;
use crate::term::net::NodeId;
use crate::term::process::Process;

impl StateGraph {
    /// Draws the graph, with a frame on the initial state. Of the options, those for
    /// states, legend, direction, width, depth and limits apply. The depth counts moves.
    pub fn diagram(&self, options: &DiagramOptions) -> Result<Diagram, ExportError> {
        let meter = &mut Meter::new(options.limits);
        let mut diagram = Diagram::new(options, Orientation::LeftToRight);
        diagram.figure.has_legend = options.legend.or(self.is_reduced().then_some(false));
        diagram.figure.shrinking_flags = if self.is_reduced() { &["depth"] } else { &["reduce", "depth"] };
        self.draw(&mut diagram, 0, options, meter)?;
        Ok(diagram.with_room_for_layout(meter)?)
    }

    /// Adds the graph to a panel of a diagram.
    pub(super) fn draw(
        &self,
        diagram: &mut Diagram,
        panel: usize,
        options: &DiagramOptions,
        meter: &mut Meter,
    ) -> Metered<StateNodes> {
        let depth = options.depth.unwrap_or(usize::MAX);
        let mut nodes = StateNodes::default();
        let drawn: Vec<(StateId, usize)> =
            self.states().zip(self.distances()).filter(|(_, distance)| *distance <= depth).collect();
        // A small graph is replayed whole, for the channels of its `τ`s and the parts of its named states.
        let is_small = self.listing.len() <= MOST_ON_A_PAGE;
        let is_too_long = options.states.is_none() && drawn.len() > MOST_ON_A_PAGE && self.listing.has_long_terms();
        let wanted: Vec<StateId> = if is_small {
            (0..self.listing.len()).map(StateId::new).collect()
        } else {
            let states = drawn.iter().map(|(state, _)| *state);
            let shown = states.filter(|state| drawn.len() <= MOST_ON_A_PAGE || self.name(*state).is_none());
            if options.needs_terms() && !is_too_long {
                shown.map(|state| self.listed(state)).collect()
            } else {
                Vec::new()
            }
        };
        let replay = self.listing.replay(&wanted, is_small, meter)?;
        let mut terms = Vec::new();
        let mut remarks = Vec::new();
        for &(state, rank) in &drawn {
            let term = || self.listing.term(self.listed(state), &replay);
            let source = self.listing.source_term(self.listed(state));
            let text = || match self.name(state) {
                _ if let Some((term, remark)) = source => [term.running_glyphs(NodeId::ROOT), remark.clone()].concat(),
                Some(name) => vec![Glyph::Constant(name.into())],
                None if is_too_long => vec![Glyph::Text(state.index().to_string())],
                None => term().running_glyphs(NodeId::ROOT),
            };
            let number = self.listing.number_in_file(self.listed(state));
            let shown = match number {
                Some(number) if options.states == Some(StateStyle::Numbers) => {
                    Node { text: vec![Sign::text(number)], ..Node::default() }
                }
                _ => options.state(text, meter)?,
            };
            let node = diagram.figure.add(Node { rank, panel, framed: rank == 0, ..shown });
            nodes.set(state, node);
            if let Some((term, remark)) = source {
                terms.push((node, term.clone()));
                remarks.push((node, remark));
            } else if drawn.len() <= MOST_ON_A_PAGE && options.needs_terms() && !self.listing.is_ready_made() {
                terms.push((node, term()));
            }
        }
        diagram.share_context(terms, Process::running_glyphs);
        if diagram.figure.contexts[panel].is_some() {
            for (node, remark) in remarks {
                diagram.figure.nodes[node.index()].entry.get_or_insert_default().extend(signs(remark));
            }
        }

        let channels = self.channels(&replay.silent_moves);
        let mut cut = Vec::new();
        for (source, from) in drawn.iter().filter_map(|&(state, _)| Some((state, nodes.get(state)?))) {
            for (action, target) in self.transitions_from(source) {
                let Some(to) = nodes.get(target) else {
                    cut.push(from);
                    continue;
                };
                let mut edge = Edge { label: signs(&action.glyphs()), ..Edge::new(from, to, Line::Move) };
                if let Some(names) = channels.get(&[source, target])
                    && action == Action::Tau
                {
                    edge.shorter.push(std::mem::replace(&mut edge.label, signs(&silent_label(names))));
                }
                meter.store(ITEM_BYTES + bytes(&edge.label))?;
                diagram.add_move(edge, action, None);
            }
        }
        cut.dedup();
        diagram.figure.mark_cut(cut.into_iter().map(Some), depth);
        Ok(nodes)
    }

    /// The channels of the `τ`s between each two states.
    fn channels(&self, moves: &[SilentMove]) -> FxHashMap<[StateId; 2], BTreeSet<Option<Name>>> {
        let mut channels = FxHashMap::<_, BTreeSet<_>>::default();
        for next in moves.iter().filter(|next| next.target.index() < self.listing.len()) {
            let ends = [next.source, next.target].map(|listed| self.class_of(listed));
            channels.entry(ends).or_default().insert(next.channel.clone());
        }
        channels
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
        self.diagram(&DiagramOptions::default().limits(crate::limits::Limits::NONE)).expect("there is no limit")
    }
}

/// One edge stands for all the `τ`s between two states, as in `τ, τ(x)`.
fn silent_label(channels: &BTreeSet<Option<Name>>) -> Vec<Glyph> {
    channels.iter().map(|channel| on_channel(&Action::Tau, channel.clone())).collect::<Vec<_>>().join(&Glyph::Comma)
}

impl Quotient {
    /// Draws the classes by number, with plain actions between them, within the
    /// limits of the reduction.
    pub fn diagram(&self, orientation: Orientation) -> Result<Diagram, ExportError> {
        self.diagram_with(&DiagramOptions::default().orientation(orientation))
    }

    /// As [`diagram`](Self::diagram), with the direction and the width of the options.
    pub fn diagram_with(&self, options: &DiagramOptions) -> Result<Diagram, ExportError> {
        let meter = &mut Meter::new(self.limits);
        let mut diagram = Diagram::new(options, Orientation::LeftToRight);
        meter.store(ITEM_BYTES * (self.state_count() + self.transitions().len()))?;
        let mut nodes = Vec::new();
        for class in 0..self.state_count() {
            let text = vec![Sign::text(class)];
            let shaded = class == self.current.index();
            nodes.push(diagram.figure.add(Node { text, framed: class == 0, shaded, ..Node::default() }));
        }
        for (source, action, target) in self.transitions() {
            meter.store(bytes(&signs(&action.glyphs())))?;
            let edge = Edge::new(nodes[source.index()], nodes[target.index()], Line::Forward);
            diagram.figure.edges.push(Edge { label: signs(&action.glyphs()), ..edge });
        }
        diagram.figure.rank_by_longest_path();
        Ok(diagram.with_room_for_layout(meter)?)
    }
}
