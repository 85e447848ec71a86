//! Names for private channels that do not depend on what the user called them.
//!
//! First each binder gets a channel of its own, as in `term::scopes`. The normal form of that is
//! a graph of terms in which those channels are nameless vertices. Its canonical order numbers them,
//! and says which end of each has the bar.

use ccsk_syntax::label::name::{Action, Internal, Name};
use rustc_hash::FxHashMap;

use super::sets::MapEntry;
use super::store::{Head, State, Store};
use crate::canonical::ColouredGraph;
use crate::limits::{Meter, Metered};
use crate::sorting::Sorting;
use crate::term::net::Port;
use crate::term::piece::Piece;
use crate::term::process::Process;

/// A new channel for some binders. The others keep the order of the text, after those.
#[derive(Default)]
pub(crate) struct PrivateNaming(FxHashMap<usize, Action>);

pub(crate) fn has_private_channels(process: &Process) -> bool {
    !process.is_listed() && process.all_pieces().any(|piece| matches!(piece, Piece::Restrict(_) | Piece::Relabel(_)))
}

/// A process with the same event structure, whose private channels have internal names.
pub(crate) fn renamed(
    process: &Process,
    PrivateNaming(channels): &PrivateNaming,
    meter: &mut Meter,
) -> Metered<Process> {
    let in_order = |binder: usize| Action::Name(Name::internal(Internal::Private, channels.len() + binder));
    process.with_binders_on(|binder| channels.get(&binder).cloned().unwrap_or_else(|| in_order(binder)), meter)
}

/// For the state of a process that was `renamed` by the default naming.
pub(crate) fn canonical_naming(store: &Store, root: State, meter: &mut Meter) -> Metered<PrivateNaming> {
    let mut shape = PrivateShape {
        store,
        graph: ColouredGraph::default(),
        vertices: FxHashMap::default(),
        ends: FxHashMap::default(),
        open: Vec::new(),
    };
    let top = shape.graph.add_vertex(Colour::Root.words());
    let first = shape.vertex(root);
    shape.graph.add_arc(top, first);
    while let Some(state) = shape.open.pop() {
        let edges = shape.add_edges(state);
        meter.work(128 + 64 * edges)?;
        meter.store(128 + 96 * edges)?;
    }
    let ranks = shape.graph.canonical_ranks();
    let mut channels: Vec<([usize; 2], usize)> =
        shape.ends.into_iter().map(|(binder, ends)| (ends.map(|end| ranks[end]), binder)).collect();
    channels.order_by_key(|([plain, barred], _)| *plain.min(barred));
    let named = channels.into_iter().enumerate().map(|(number, ([plain, barred], binder))| {
        let name = Name::internal(Internal::Private, number);
        (binder, if plain < barred { Action::Name(name) } else { Action::CoName(name) })
    });
    Ok(PrivateNaming(named.collect()))
}

/// What a vertex is. A port is given only if it is not private.
enum Colour {
    Root,
    Prefix(Option<Port>),
    Sum,
    Group,
    /// One end of a private channel.
    End,
    /// What a map does to one end.
    Restricts,
    Renames(Option<Port>),
}

impl Colour {
    fn words(self) -> [u32; 3] {
        let (kind, port) = match self {
            Self::Root => (0, None),
            Self::Prefix(port) => (1, port),
            Self::Sum => (2, None),
            Self::Group => (3, None),
            Self::End => (4, None),
            Self::Restricts => (5, None),
            Self::Renames(port) => (6, port),
        };
        [kind, port.is_some().into(), port.map_or(0, |port| port.0)]
    }
}

/// The terms that a state is made of, as a coloured graph.
struct PrivateShape<'m> {
    store: &'m Store,
    graph: ColouredGraph,
    vertices: FxHashMap<State, usize>,
    /// The vertices of the two ends of each binder.
    ends: FxHashMap<usize, [usize; 2]>,
    /// The states that have no edges yet.
    open: Vec<State>,
}

impl PrivateShape<'_> {
    fn binder(&self, port: Port) -> Option<usize> {
        self.store.alphabet.action(port).name()?.internal_number(Internal::Private)
    }

    fn if_free(&self, port: Port) -> Option<Port> {
        self.binder(port).is_none().then_some(port)
    }

    /// The vertex of a private port.
    fn end(&mut self, port: Port) -> Option<usize> {
        let binder = self.binder(port)?;
        let ends = self.ends.entry(binder).or_insert_with(|| {
            let ends = [(); 2].map(|()| self.graph.add_vertex(Colour::End.words()));
            self.graph.add_link(ends[0], ends[1]);
            ends
        });
        Some(ends[usize::from(port.is_co())])
    }

    fn vertex(&mut self, state: State) -> usize {
        let colour = match self.store.head(state) {
            Head::Prefix(port) => Colour::Prefix(self.if_free(port)),
            Head::Group(_) => Colour::Group,
            _ => Colour::Sum,
        };
        *self.vertices.entry(state).or_insert_with(|| {
            self.open.push(state);
            self.graph.add_vertex(colour.words())
        })
    }

    /// Gives about how many it added.
    fn add_edges(&mut self, state: State) -> usize {
        let store = self.store;
        let own = self.vertices[&state];
        for &operand in store.operands(state) {
            let operand = self.vertex(operand);
            self.graph.add_arc(own, operand);
        }
        let mut entries: &[MapEntry] = &[];
        match store.head(state) {
            Head::Prefix(port) => {
                if let Some(end) = self.end(port) {
                    self.graph.add_arc(own, end);
                }
            }
            Head::Group(map) => entries = store.maps.get(map),
            _ => {}
        }
        for &(old, new) in entries {
            self.add_entry(own, (old, new));
            self.add_entry(
                own,
                (old.complement(), new.map(|new| if new == Port::TAU { new } else { new.complement() })),
            );
        }
        store.operands(state).len() + 4 * entries.len()
    }

    fn add_entry(&mut self, group: usize, (old, new): MapEntry) {
        let colour = new.map_or(Colour::Restricts, |new| Colour::Renames(self.if_free(new)));
        let entry = self.graph.add_vertex(colour.words());
        self.graph.add_arc(group, entry);
        if let Some(end) = self.end(old) {
            self.graph.add_link(entry, end);
        }
        if let Some(end) = new.and_then(|new| self.end(new)) {
            self.graph.add_arc(entry, end);
        }
    }
}
