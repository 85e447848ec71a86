//! What a thread may come to offer by silent moves. It is an estimate from above, to prune a search.

use fixedbitset::FixedBitSet;
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::sets::MapId;
use super::store::{Head, Ports, State, Store};
use crate::limits::{Meter, Metered};
use crate::stress::Threshold;
use crate::term::net::Port;

/// A thread with more terms ahead of it is taken to offer whatever it names.
const MOST_FORESEEN: Threshold = Threshold { usual: 256, tiny: 1 };

#[derive(Default)]
pub(super) struct Prospects {
    /// For each channel, by half of its port, whether some move on it might be silent.
    may_be_silent: Vec<bool>,
    /// For each channel, the first of those that some relabelling joins it with, unless that is `τ` or adds a bar.
    plain_classes: Vec<Option<u32>>,
    known: FxHashMap<State, Ports>,
    /// How often `among` has been called, and for each term the last call that came by it.
    searches: u64,
    last_search: Vec<u64>,
    /// Whether some search for transactions has grown so large that `among` is worth its cost.
    pub needs_a_closer_look: bool,
}

impl Prospects {
    /// For all that the terms now in the store can become.
    pub fn new(store: &Store) -> Self {
        if store.is_on_demand() {
            // Any move may be silent, and any thread may come to offer anything.
            return Self::default();
        }
        let channel = |port: Port| port.0 as usize / 2;
        // Channels that some relabelling joins count as one, and a hidden one as `τ`.
        let mut joined = UnionFind::new(store.alphabet.names().len() + 1);
        let mut ports = FxHashSet::default();
        ports.extend(store.sources.listed.iter().flat_map(|graph| graph.ports.iter()));
        let mut maps = FxHashSet::default();
        let mut barred = Vec::new();
        for state in (0..store.len()).map(State::new) {
            match store.head(state) {
                Head::Prefix(port) => {
                    ports.insert(port);
                }
                Head::Group(map) => {
                    maps.insert(map);
                }
                _ => {}
            }
        }
        for &(old, new) in maps.into_iter().flat_map(|map| store.maps.get(map)) {
            if let Some(new) = new {
                joined.union(channel(old), channel(new));
            }
            // A relabelling that adds a bar can make two like ends meet.
            barred.extend(new.filter(|new| new.is_co()));
        }
        ports.extend(barred.iter().flat_map(|new| [*new, new.complement()]));
        let classes = joined.into_labeling();
        let ends: FxHashSet<(usize, bool)> =
            ports.into_iter().map(|port| (classes[channel(port)], port.is_co())).collect();
        let has_both_ends = |class: usize| ends.contains(&(class, false)) && ends.contains(&(class, true));
        let may_be_silent = classes.iter().map(|&class| class == classes[0] || has_both_ends(class)).collect();
        let unusual: FxHashSet<usize> =
            barred.into_iter().chain([Port::TAU]).map(|port| classes[channel(port)]).collect();
        let plain_classes = classes.iter().map(|class| (!unusual.contains(class)).then_some(*class as u32)).collect();
        Self {
            may_be_silent,
            plain_classes,
            known: FxHashMap::default(),
            searches: 0,
            last_search: Vec::new(),
            needs_a_closer_look: false,
        }
    }

    /// A number for all that a relabelling might make of a port. `None` if that might be anything.
    fn end(&self, port: Port) -> Option<usize> {
        Some(2 * (*self.plain_classes.get(port.0 as usize / 2)?)? as usize + usize::from(port.is_co()))
    }

    /// Whether a move might be silent, if these ends are offered.
    pub fn has_a_partner(&self, port: Port, offered: &FixedBitSet) -> bool {
        self.end(port).is_none_or(|end| offered[end ^ 1])
    }

    /// All the ports that some threads can come to offer, if they pass only prefixes that are silent or whose
    /// complements have been offered. That includes what they come to offer themselves.
    /// `None` if they have too much ahead of them, or a map.
    pub fn among(
        &mut self,
        store: &Store,
        threads: impl Iterator<Item = State>,
        offered: &mut FixedBitSet,
        meter: &mut Meter,
    ) -> Metered<Option<Vec<Port>>> {
        let mut open = Vec::with_capacity(64);
        let mut blocked = Vec::with_capacity(64);
        let mut ports = Vec::with_capacity(64);
        open.extend(threads);
        let most = MOST_FORESEEN.get() * open.len();
        offered.grow(2 * self.plain_classes.len());
        self.searches += 1;
        self.last_search.resize(store.len(), 0);
        while !open.is_empty() {
            while let Some(state) = open.pop() {
                match store.head(state) {
                    _ if std::mem::replace(&mut self.last_search[state.index()], self.searches) == self.searches => {}
                    Head::Prefix(port) => {
                        let then = store.operands(state)[0];
                        ports.push(port);
                        if let Some(end) = &self.end(port) {
                            offered.insert(*end);
                        }
                        if self.has_a_partner(port, offered) { open.push(then) } else { blocked.push((port, then)) }
                    }
                    Head::Sum | Head::Group(MapId::IDENTITY) if ports.len() < most => {
                        open.extend(store.operands(state))
                    }
                    _ => return meter.work(4 * ports.len()).map(|()| None),
                }
            }
            meter.work(8 + blocked.len())?;
            open.extend(blocked.iter().filter(|(port, _)| self.has_a_partner(*port, offered)).map(|(_, then)| then));
            if !open.is_empty() {
                blocked.retain(|(port, _)| !self.has_a_partner(*port, offered));
            }
        }
        meter.work(4 * ports.len())?;
        Ok(Some(ports))
    }

    pub fn may_be_silent(&self, port: Port) -> bool {
        self.may_be_silent.get(port.0 as usize / 2).is_none_or(|may| *may)
    }

    /// The ports that some thread of a state may offer, now or after silent moves of its own.
    pub fn of(&mut self, store: &mut Store, start: State, meter: &mut Meter) -> Metered<Ports> {
        if store.is_on_demand() {
            return Ok(None);
        } else if let Some(known) = self.known.get(&start) {
            return Ok(*known);
        }
        let mut open = vec![start];
        let mut seen = FxHashSet::from_iter([start]);
        let mut ports = Some(Vec::new());
        while let (Some(state), Some(found)) = (open.pop(), &mut ports) {
            meter.work(32)?;
            let head = store.head(state);
            let is_under_a_map = matches!(head, Head::Group(map) if map != MapId::IDENTITY);
            if is_under_a_map || matches!(head, Head::Listed(..)) || seen.len() > MOST_FORESEEN.get() {
                match store.sort(state) {
                    Some(sort) => found.extend(store.sets.get(sort)),
                    None => ports = None,
                }
                continue;
            }
            if let Head::Prefix(port) = head {
                if port != Port::TAU {
                    found.push(port.0);
                }
                if !self.may_be_silent(port) {
                    continue;
                }
            }
            open.extend(store.operands(state).iter().filter(|operand| seen.insert(**operand)));
        }
        let ports = ports.map(|ports| store.sets.of(ports));
        self.known.insert(start, ports);
        meter.keep(24)?;
        Ok(ports)
    }
}
