//! Builds the LTS up to renaming of keys.
//!
//! A state is a set of events, and each transition adds one, so the search goes
//! level by level. It never looks a state up. When a state is first reached,
//! the square property gives every other transition into it, and these are
//! filled in at once; so a transition that is still open leads somewhere new.

use ccsk_syntax::label::name::Key;
use rustc_hash::FxHashMap;

use super::lts::{Lts, LtsEdge, StateId};
use super::unfolding::{ConditionId, EventId, Unfolding};
use crate::index::{Blocks, Rows};
use crate::limits::{LimitError, Limits, Meter, Metered};
use crate::semantics::firing::Firing;
use crate::sorting::Sorting;
use crate::term::net::{Net, NodeId};
use crate::term::process::Process;

impl Process {
    /// The LTS of the origin up to renaming of keys, within the default limits.
    ///
    /// That of a loop is endless, and an error: see [`state_graph`](Self::state_graph)
    /// and [`unroll`](Self::unroll).
    pub fn lts(&self) -> Result<Lts, LimitError> {
        self.lts_within(Limits::default())
    }

    /// The LTS of the origin up to renaming of keys, within the given limits.
    pub fn lts_within(&self, limits: Limits) -> Result<Lts, LimitError> {
        self.explore(None, &mut Meter::new(limits))
    }

    /// The states with at most `depth` keys. If the process has more, `current`
    /// is where its history leaves the system.
    pub(crate) fn explore(&self, depth: Option<usize>, meter: &mut Meter) -> Metered<Lts> {
        self.unfolded_to(depth, meter)?.explore_tree(depth.unwrap_or(usize::MAX), meter)
    }

    fn explore_tree(&self, depth: usize, meter: &mut Meter) -> Metered<Lts> {
        let net = self.net();
        let mut search = LtsSearch {
            net,
            unfolding: Unfolding::start(net),
            alone: Vec::new(),
            pairs: FxHashMap::default(),
            successors: Blocks::default(),
            parents: Vec::new(),
        };
        search.run(depth, meter)?;
        let LtsSearch { unfolding, successors, parents, .. } = search;
        let unset = Key::nth(0);
        let events = unfolding.events().map(|event| (unfolding.firing(event), unset.clone())).collect();
        let mut lts = Lts { given: self.clone(), successors, parents, events, current: StateId(0), literal: false };

        let mut keys = vec![None; unfolding.len()];
        for entry in self.key_order().entries {
            if let Some(link) = lts.follow(lts.current, entry.firing, &entry.key) {
                lts.current = link.state;
                keys[link.event.index()] = Some(entry.key);
            }
        }
        let mut fresh = self.fresh_keys();
        for (event, key) in lts.events.iter_mut().zip(keys) {
            event.1 = key.or_else(|| fresh.next()).expect("the supply of keys is endless");
        }
        Ok(lts)
    }
}

type EnabledPrefix = (NodeId, ConditionId);

/// The target of a transition that is still open. No transition leads to the origin.
const OPEN: StateId = StateId(0);

/// A transition into a state: its source, its event, and its place in the source's row.
#[derive(Clone, Copy)]
struct ExploredState {
    source: StateId,
    event: EventId,
    place: u32,
}

/// The place of an event in a row that has it. Rows on opposite sides of a
/// square often differ by one event only, which makes a good guess.
#[inline]
fn find(row: &[LtsEdge], event: EventId, guess: u32) -> usize {
    match row.get(guess as usize) {
        Some(link) if link.event == event => guess as usize,
        _ => row.partition_point(|link| link.event < event),
    }
}

struct LtsSearch<'n> {
    net: &'n Net,
    unfolding: Unfolding,
    /// The event that consumes a condition alone, and the one that consumes two.
    alone: Vec<Option<EventId>>,
    pairs: FxHashMap<Firing<ConditionId>, EventId>,
    /// Each row is sorted by event.
    successors: Blocks<LtsEdge>,
    parents: Vec<LtsEdge>,
}

impl LtsSearch<'_> {
    fn run(&mut self, depth: usize, meter: &mut Meter) -> Metered<()> {
        meter.states(1)?;
        // What each state of the level before offers, and how each of this level is entered.
        let mut earlier_offers = Rows::<EnabledPrefix>::default();
        let mut entries = Rows::<ExploredState>::default();
        // Two more tables take turns with them, to spare fresh memory.
        let mut offers = Rows::default();
        let mut next_entries = Rows::default();
        entries.push_row([]);
        let mut offer = Vec::new();
        let mut links = Vec::new();
        let mut ways_in = Vec::new();
        for _ in 0..depth {
            let level = self.successors.len()..self.parents.len() + 1;
            if level.is_empty() {
                break;
            }
            for state in level.clone().map(StateId::new) {
                self.offer_of(
                    state,
                    |parent| earlier_offers.row(earlier_offers.len() + parent.index() - level.start),
                    &mut offer,
                );
                self.list_events(&offer, &mut links, meter)?;
                links.order_by_key(|link| link.event);
                meter.store(size_of_val(&offer[..]) + size_of_val(&links[..]))?;
                meter.work(4 + offer.len() + 4 * links.len())?;
                self.successors.push_row(&links);
                offers.push_row(offer.iter().copied());
            }
            for (at, state) in level.map(StateId::new).enumerate() {
                for place in 0..self.successors.row(state.index()).len() {
                    let LtsEdge { state: OPEN, event } = self.successors.row(state.index())[place] else { continue };
                    self.add_state(
                        ExploredState { source: state, event, place: place as u32 },
                        entries.row(at),
                        &mut ways_in,
                    );
                    meter.states(self.parents.len() + 1)?;
                    meter.store(32 + size_of_val(&ways_in[..]))?;
                    next_entries.push_row(ways_in.iter().copied());
                }
            }
            meter.release(size_of_val(earlier_offers.items()) + size_of_val(entries.items()));
            std::mem::swap(&mut earlier_offers, &mut offers);
            std::mem::swap(&mut entries, &mut next_entries);
            offers.clear();
            next_entries.clear();
        }
        for _ in self.successors.len()..=self.parents.len() {
            self.successors.push_row(&[]);
        }
        Ok(())
    }

    /// Adds the state that `first` leads to, given the entries of its source.
    /// Closes every transition into the new state, and lists them.
    #[inline]
    fn add_state(&mut self, first: ExploredState, before: &[ExploredState], entries: &mut Vec<ExploredState>) {
        self.parents.push(LtsEdge { state: first.source, event: first.event });
        let state = StateId::new(self.parents.len());
        let mut guards = self.unfolding.guards(first.event);
        let guards = [guards.next(), guards.next()];
        entries.clear();
        entries.push(first);
        // An event that could be undone before still can, unless it caused the new one.
        for undo in before.iter().filter(|undo| !guards.contains(&Some(undo.event))) {
            let row = self.successors.row(undo.source.index());
            let is_earlier = undo.event < first.event;
            let source = row[find(row, first.event, first.place + u32::from(is_earlier))].state;
            entries.push(ExploredState {
                source,
                event: undo.event,
                place: undo.place.wrapping_sub(u32::from(!is_earlier)),
            });
        }
        // A loop of its own lets the processor overlap the reads.
        for entry in entries {
            let row = self.successors.row_mut(entry.source.index());
            entry.place = find(row, entry.event, entry.place) as u32;
            row[entry.place as usize].state = state;
        }
    }

    #[inline]
    fn offer_of<'o>(
        &self,
        state: StateId,
        earlier: impl Fn(StateId) -> &'o [EnabledPrefix],
        out: &mut Vec<EnabledPrefix>,
    ) {
        let parent = state.index().checked_sub(1).map(|at| self.parents[at]);
        let mut born = self.unfolding.enabled_by(parent.map(|link| link.event)).map(ConditionId::new);
        match parent {
            Some(LtsEdge { state, event }) => {
                let tag =
                    |prefix, _| (prefix, born.next().expect("an event has a condition for each prefix it enables"));
                self.net.fire(earlier(state), self.unfolding.firing(event), tag, out);
            }
            None => out.extend(self.net.initials(NodeId::ROOT).zip(born)),
        }
    }

    /// An open transition for each event that can consume from an offer.
    #[inline]
    fn list_events(&mut self, offer: &[EnabledPrefix], links: &mut Vec<LtsEdge>, meter: &mut Meter) -> Metered<()> {
        links.clear();
        for &(prefix, condition) in offer {
            let event = match self.alone.get(condition.index()) {
                Some(&Some(event)) => event,
                _ if self.net.port(prefix).is_private() => continue,
                _ => self.new_event(Firing { first: condition, second: None }, meter)?,
            };
            links.push(LtsEdge { state: OPEN, event });
        }
        if self.net.can_synchronise() {
            for consumes in self.net.synchronisations(offer).map(|firing| firing.map(|(_, condition)| condition)) {
                let event = self.pairs.get(&consumes).copied().map_or_else(|| self.new_event(consumes, meter), Ok)?;
                links.push(LtsEdge { state: OPEN, event });
            }
        }
        Ok(())
    }

    #[cold]
    fn new_event(&mut self, consumes: Firing<ConditionId>, meter: &mut Meter) -> Metered<EventId> {
        let event = self.unfolding.add(self.net, consumes, meter)?;
        meter.store(96)?;
        self.alone.resize(self.unfolding.condition_count(), None);
        match consumes.second {
            None => self.alone[consumes.first.index()] = Some(event),
            Some(_) => {
                self.pairs.insert(consumes, event);
            }
        }
        Ok(event)
    }
}
