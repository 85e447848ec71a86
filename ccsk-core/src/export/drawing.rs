//! A diagram as users hold it, and what the ways of drawing one share.

use ccsk_figures::chart::Chart;
use ccsk_figures::diagram;
use ccsk_figures::diagram::{Edge, NodeRef, Warnings};
use ccsk_figures::style::Orientation;
use ccsk_syntax::label::name::{Action, Key};
use ccsk_syntax::notation::glyph::Glyph;
use ccsk_syntax::notation::latex::latex_warnings;
use rustc_hash::FxHashMap;

use super::options::DiagramOptions;
use super::signs::signs;
use crate::events::lts::StateId;
use crate::limits::{Meter, Metered};
use crate::term::context::SharedContext;
use crate::term::net::NodeId;
use crate::term::process::Process;

/// What a node or an edge takes, with its line of output and without its text.
pub(super) const ITEM_BYTES: usize = 256;

/// A picture of an LTS, an event structure, an order, a run or a comparison.
///
/// The same diagram always gives the same bytes.
///
/// ```
/// use ccsk::{DiagramOptions, LabelStyle, ccsk};
///
/// let diagram = ccsk! { a | 'a }.lts_diagram(&DiagramOptions::default().labels(LabelStyle::Plain))?;
/// assert!(diagram.to_dot().starts_with("digraph"));
/// assert!(diagram.to_tikz().contains(r"\overline{a}"));
/// # Ok::<(), ccsk::ExportError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Diagram {
    pub(super) figure: diagram::Diagram,
    /// For the place of each edge that is a transition, what it stands for, whatever its label shows.
    pub(super) moves: FxHashMap<usize, DrawnMove>,
}

#[derive(Clone, Debug)]
pub(super) struct DrawnMove {
    pub action: Action,
    /// The key of its event, in an LTS.
    pub key: Option<Key>,
}

/// The node of each state of one system. A state beyond a cut has none.
#[derive(Default)]
pub(super) struct StateNodes(Vec<Option<NodeRef>>);

impl StateNodes {
    pub fn get(&self, state: StateId) -> Option<NodeRef> {
        self.0.get(state.index()).copied().flatten()
    }

    pub fn set(&mut self, state: StateId, node: NodeRef) {
        self.0.resize(self.0.len().max(state.index() + 1), None);
        self.0[state.index()] = Some(node);
    }
}

impl Diagram {
    /// The diagram in Graphviz's DOT language, fitted to its width if any version fits.
    /// [`write_to`](Self::write_to) also gives the warnings.
    pub fn to_dot(&self) -> String {
        self.dot().0
    }

    /// The diagram as a `tikzpicture` that fits its width, if any version does. It needs the
    /// `tikz` package and no library. [`write_to`](Self::write_to) also gives the warnings.
    pub fn to_tikz(&self) -> String {
        self.tikz().0
    }

    pub(super) fn dot(&self) -> (String, Warnings) {
        self.figure.dot()
    }

    pub(super) fn tikz(&self) -> (String, Warnings) {
        let (text, of_fitting) = self.figure.tikz();
        let warnings = [latex_warnings(&text), of_fitting].concat();
        (text, warnings)
    }

    /// `orientation` is the one to use unless the options set another.
    pub(super) fn new(options: &DiagramOptions, orientation: Orientation) -> Self {
        let mut figure = diagram::Diagram::new(options.orientation.unwrap_or(orientation));
        figure.can_turn = options.orientation.is_none();
        figure.width = options.width;
        figure.states = options.states;
        figure.has_legend = options.legend;
        Self { figure, moves: FxHashMap::default() }
    }

    pub(super) fn of_chart(chart: Chart, options: &DiagramOptions) -> Self {
        let mut diagram = Self::new(options, Orientation::TopToBottom);
        diagram.figure.chart = Some(chart);
        diagram
    }

    pub(super) fn add_move(&mut self, edge: Edge, action: Action, key: Option<Key>) {
        self.moves.insert(self.figure.edges.len(), DrawnMove { action, key });
        self.figure.edges.push(edge);
    }

    /// Gives the context of some states once, so that a legend needs only their parts.
    pub(super) fn share_context(
        &mut self,
        states: Vec<(NodeRef, Process)>,
        spell: impl Fn(&Process, NodeId) -> Vec<Glyph>,
    ) {
        let (nodes, terms): (Vec<NodeRef>, Vec<Process>) = states.into_iter().unzip();
        let Some(context) = SharedContext::of(&terms) else { return };
        for ((node, term), parts) in nodes.iter().zip(&terms).zip(&context.parts) {
            let parts: Vec<Vec<Glyph>> = parts.iter().map(|part| spell(term, *part)).collect();
            self.figure.nodes[node.index()].entry = Some(signs(&parts.join(&Glyph::Comma)));
        }
        let panel = self.figure.node(nodes[0]).panel;
        self.figure.contexts[panel] = Some(signs(&context.glyphs()));
    }

    /// Accounts for the slot that a layout gives each edge in each rank it crosses.
    pub(super) fn with_room_for_layout(self, meter: &mut Meter) -> Metered<Self> {
        let crossed = |edge: &Edge| self.figure.node(edge.to).rank.abs_diff(self.figure.node(edge.from).rank);
        meter.store(self.figure.edges.iter().map(crossed).sum::<usize>().saturating_mul(2 * ITEM_BYTES))?;
        Ok(self)
    }
}
