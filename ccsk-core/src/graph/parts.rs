//! Takes a state apart into a fixed set of components, each with a table of its moves.
//!
//! A group within a group is dissolved: its private names become channels of their own. That is sound unless its map
//! gives two names one new name, which would let them meet. Then there are no parts.

use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::space::{InStore, Terms};
use crate::index::Rows;
use crate::limits::{Meter, Metered};
use crate::partition::{Edge, Graph};
use crate::search::{BreadthFirst, LOOK_UP, Numbered, System};
use crate::sorting::Sorting;
use crate::state::sets::MapId;
use crate::state::store::{Head, State, Store};
use crate::stress::Threshold;
use crate::term::net::Port;

/// A component that spawns others may do so for ever, so only so many of its states may have several threads.
const MOST_SPAWNING: Threshold = Threshold { usual: 256, tiny: 3 };

/// What the tables of a kind take for each of its states, in bytes, and how often they hold each move.
const TABLES_OF_A_STATE: usize = 64;
const COPIES_OF_A_MOVE: usize = 4;

/// A parallel composition under a map.
pub(super) struct Group {
    pub map: MapId,
    /// It comes earlier.
    pub parent: Option<usize>,
}

/// A component that is not taken apart.
struct Leaf {
    group: usize,
    state: State,
}

/// One end of a channel, and the state that a meeting on it leads to.
#[derive(Clone, Copy)]
pub(super) struct Offer {
    pub channel: u32,
    pub target: u32,
}

/// The components of one group that share their states. Any two are twins: swapping their states changes nothing.
pub(super) struct ComponentKind {
    pub group: usize,
    pub states: Vec<State>,
    pub is_one_thread: bool,
    /// The first state of each, in order.
    pub starts: Vec<u32>,
    /// The moves that need no partner, as the outside sees them.
    pub alone: Graph,
    /// On names, and on co-names.
    pub offers: [Rows<Offer>; 2],
    pub facts: Rows<Port>,
}

pub(super) struct Parts {
    pub groups: Vec<Group>,
    pub kinds: Vec<ComponentKind>,
    pub channels: usize,
}

/// What becomes of a port of a component on its way out.
#[derive(Clone, Copy)]
struct PortFate {
    shown: Option<Port>,
    /// The group in which it stops or, if it gets out, the outermost.
    group: usize,
    /// What it is there.
    port: Port,
}

/// All that the components can do, each by itself.
struct Locals {
    terms: Terms,
    graph: Graph,
}

impl Locals {
    /// With the number of each component. `None` if they spawn too much.
    fn of(leaves: &[Leaf], store: &mut Store, meter: &mut Meter) -> Metered<Option<(Self, Vec<u32>)>> {
        let mut terms = Terms::default();
        let starts = leaves.iter().map(|leaf| terms.add(store, leaf.state, meter)).collect::<Metered<_>>()?;
        let mut graph = Graph::default();
        let mut search = BreadthFirst::default();
        let mut spawning = 0;
        while let Some((source, row)) = search.visit(&mut InStore { space: &mut terms, store }, meter)? {
            graph.push_row(row.iter().copied());
            meter.store(TABLES_OF_A_STATE + COPIES_OF_A_MOVE * size_of_val(row))?;
            spawning += usize::from(has_threads(store, terms.state(source)));
            if spawning > MOST_SPAWNING.get() {
                return Ok(None);
            }
        }
        Ok(Some((Self { terms, graph }, starts)))
    }

    /// For each state, one that stands for all that are connected to it other than through `0`.
    fn families(&self) -> Vec<u32> {
        let mut families = UnionFind::new(self.graph.len());
        for source in 0..self.graph.len() {
            let onward =
                self.graph.row(source).iter().filter(|edge| self.terms.state(edge.target as usize) != State::NIL);
            for edge in onward {
                families.union(source as u32, edge.target);
            }
        }
        families.into_labeling()
    }
}

fn has_threads(store: &Store, state: State) -> bool {
    matches!(store.head(state), Head::Group(_)) && store.operands(state).len() > 1
}

fn is_one_thread(store: &mut Store, state: State) -> bool {
    let components = store.components(state).1;
    components.len() < 2 && components.into_iter().all(|only| store.is_thread(only))
}

impl Parts {
    /// `None` if the state is no group of several components, or is not of the right shape.
    pub fn of(store: &mut Store, root: State, meter: &mut Meter) -> Metered<Option<Self>> {
        if !has_threads(store, root) {
            return Ok(None);
        }
        let (groups, leaves) = dissolved(store, root, meter)?;
        let Some((locals, starts)) = Locals::of(&leaves, store, meter)? else { return Ok(None) };
        let families = locals.families();
        let mut members: Vec<_> =
            leaves.iter().zip(starts).map(|(leaf, start)| (leaf.group, families[start as usize], start)).collect();
        members.order();

        let mut wiring = Wiring { groups: &groups, fates: FxHashMap::default(), sources: FxHashMap::default() };
        let mut drafts = Vec::new();
        for twins in members.chunk_by(|one, other| (one.0, one.1) == (other.0, other.1)) {
            let draft = KindDraft::of(twins[0].0, twins.iter().map(|twin| twin.2), &locals, store, meter)?;
            if !draft.graph.items().iter().all(|edge| wiring.connect(draft.group, edge.port, store)) {
                return Ok(None);
            }
            drafts.push(draft);
        }
        let fates = wiring.fates;
        let mut channels = FxHashMap::default();
        let ends: FxHashSet<(usize, Port)> = fates.values().map(|fate| (fate.group, fate.port)).collect();
        let kind = |draft: KindDraft| {
            let mut alone = Graph::default();
            let mut offers = [Rows::default(), Rows::default()];
            for source in 0..draft.graph.len() {
                let moves =
                    || draft.graph.row(source).iter().map(|edge| (fates[&(draft.group, edge.port)], edge.target));
                alone.push_row(moves().filter_map(|(fate, target)| Some(Edge { port: fate.shown?, target })));
                for (is_co, offers) in [false, true].into_iter().zip(&mut offers) {
                    let can_meet = |fate: &PortFate| {
                        fate.port.is_co() == is_co && ends.contains(&(fate.group, fate.port.complement()))
                    };
                    offers.push_row(moves().filter(|(fate, _)| fate.port != Port::TAU && can_meet(fate)).map(
                        |(fate, target)| {
                            let next = channels.len() as u32;
                            Offer {
                                channel: *channels.entry((fate.group, fate.port.channel())).or_insert(next),
                                target,
                            }
                        },
                    ));
                }
            }
            let is_one_thread = draft.states.iter().all(|state| is_one_thread(store, *state));
            ComponentKind {
                group: draft.group,
                is_one_thread,
                states: draft.states,
                starts: draft.starts,
                facts: draft.facts,
                alone,
                offers,
            }
        };
        let mut kinds: Vec<ComponentKind> = drafts.into_iter().map(kind).collect();
        // Moves that come out in order are quicker to sort.
        kinds.order_by_key(|kind| kind.alone.items().first().map(|edge| edge.port));
        Ok(Some(Self { groups, kinds, channels: channels.len() }))
    }
}

/// A group that has a twin stays whole, to be counted with it.
fn dissolved(store: &Store, root: State, meter: &mut Meter) -> Metered<(Vec<Group>, Vec<Leaf>)> {
    let mut groups = Vec::new();
    let mut leaves = Vec::new();
    let mut open = vec![(root, None)];
    while let Some((state, parent)) = open.pop() {
        let (map, components) = store.components(state);
        meter.work(16 * components.len())?;
        for twins in components.chunk_by(State::eq).rev() {
            match twins {
                [only] if has_threads(store, *only) => open.push((*only, Some(groups.len()))),
                _ => leaves.extend(twins.iter().map(|twin| Leaf { group: groups.len(), state: *twin })),
            }
        }
        groups.push(Group { map, parent });
    }
    Ok((groups, leaves))
}

/// A kind, with the ports that its components have themselves.
struct KindDraft {
    group: usize,
    states: Vec<State>,
    starts: Vec<u32>,
    graph: Graph,
    facts: Rows<Port>,
}

impl KindDraft {
    fn of(
        group: usize,
        starts: impl Iterator<Item = u32>,
        locals: &Locals,
        store: &mut Store,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let mut system = Family { all: &locals.graph, members: Numbered::default() };
        let starts = starts.map(|start| system.members.number(start, meter)).collect::<Metered<_>>()?;
        let mut graph = Graph::default();
        let mut search = BreadthFirst::default();
        while let Some((_, row)) = search.visit(&mut system, meter)? {
            graph.push_row(row.iter().copied());
        }
        let states: Vec<State> =
            system.members.states().iter().map(|local| locals.terms.state(*local as usize)).collect();
        let mut facts = Rows::default();
        for &state in &states {
            facts.push_row(store.facts(state, meter)?);
        }
        Ok(Self { group, states, starts, graph, facts })
    }
}

/// The local states that some components reach, with numbers of their own.
struct Family<'g> {
    all: &'g Graph,
    members: Numbered<u32>,
}

impl System for Family<'_> {
    fn state_count(&self) -> usize {
        self.members.states().len()
    }

    fn moves(&mut self, source: usize, row: &mut Vec<Edge>, meter: &mut Meter) -> Metered<()> {
        row.clear();
        for edge in self.all.row(self.members.states()[source] as usize) {
            row.push(Edge { port: edge.port, target: self.members.number(edge.target, meter)? });
        }
        meter.work(LOOK_UP * (1 + 2 * row.len()))
    }
}

struct Wiring<'g> {
    groups: &'g [Group],
    fates: FxHashMap<(usize, Port), PortFate>,
    /// For each name that leaves an inner group, the port that it was inside.
    sources: FxHashMap<(usize, Port), Port>,
}

impl Wiring<'_> {
    /// Finds the fate of a port within a group. It fails if a map on the way merges it with another.
    fn connect(&mut self, mut group: usize, mut port: Port, store: &Store) -> bool {
        let mut passed = Vec::new();
        let fate = loop {
            if let Some(known) = self.fates.get(&(group, port)) {
                break *known;
            }
            passed.push((group, port));
            let shown = store.maps.apply(self.groups[group].map, port);
            let (Some(parent), Some(outer)) = (self.groups[group].parent, shown.filter(|outer| *outer != Port::TAU))
            else {
                break PortFate { shown, group, port };
            };
            let inner = if outer.is_co() { port.complement() } else { port };
            if *self.sources.entry((group, outer.channel())).or_insert(inner) != inner {
                return false;
            }
            group = parent;
            port = outer;
        };
        self.fates.extend(passed.into_iter().map(|key| (key, fate)));
        true
    }
}
