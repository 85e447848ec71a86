//! The states that a process reaches, and their terms as the user would write them.
//!
//! A state of the store has its components sorted. To show one, a shortest run to it
//! is replayed on the process itself, which leaves each component in its place.

use std::sync::OnceLock;

use ccsk_syntax::check::expansion::Unfold;
use ccsk_syntax::label::name::{Action, Name};
use ccsk_syntax::notation::glyph::Glyph;
use rustc_hash::FxHashMap;

use super::explore::Explorer;
use crate::events::lts::StateId;
use crate::limits::{Limits, Meter, Metered};
use crate::partition::Graph;
use crate::semantics::transition::Transition;
use crate::state::spell::Spelling;
use crate::state::store::{Head, State, Store};
use crate::term::net::NodeId;
use crate::term::process::Process;
use crate::term::ready_made::Listed;

const LONGEST_TERM: usize = 512;

pub(crate) struct Listing {
    start: Process,
    pub(super) store: Store,
    spelling: Spelling,
    /// Nearer ones first.
    states: Vec<State>,
    /// The states just past a depth have no row.
    pub(super) graph: Graph,
    /// On demand, the call that each state is.
    calls: OnceLock<Vec<Option<String>>>,
}

/// A silent move, with the name that it meets on or hides, if it has one.
pub(crate) struct SilentMove {
    pub source: StateId,
    pub channel: Option<Name>,
    pub target: StateId,
}

/// What a replay has found.
pub(crate) struct Replay {
    terms: Vec<Option<Process>>,
    pub silent_moves: Vec<SilentMove>,
}

impl Listing {
    pub fn new(process: &Process, depth: Option<usize>, meter: &mut Meter) -> Metered<Self> {
        let mut store = Store::new([process], meter)?;
        let start = store.load(process, meter)?;
        let spelling = store.spelling(&[start]);
        let mut explorer = Explorer::of_distinct_terms(&mut store, start, meter)?;
        explorer.run_to_depth(depth.unwrap_or(usize::MAX), &mut store, meter)?;
        let states = (0..explorer.space.len()).map(|state| explorer.space.term(state, &mut store)).collect();
        store.pay(meter)?;
        Ok(Self { start: process.clone(), store, spelling, states, graph: explorer.graph, calls: OnceLock::new() })
    }

    pub fn len(&self) -> usize {
        self.graph.len()
    }

    pub fn name(&self, state: StateId) -> Option<&str> {
        let call = |state: &State| match self.store.head(*state) {
            Head::Local(local) => self.store.unfolder.tables.suspension(local).call(),
            _ => None,
        };
        if self.store.is_on_demand() {
            return self.calls.get_or_init(|| self.states.iter().map(call).collect())[state.index()].as_deref();
        }
        self.store.name(self.states[state.index()])
    }

    /// Whether the states are those of a ready-made graph, and so have names and no parts.
    pub fn is_ready_made(&self) -> bool {
        self.start.is_listed_state()
    }

    /// The ready-made graph that a state is of, and its place there.
    fn in_ready_made(&self, state: StateId) -> Option<(&Listed, usize)> {
        if !self.is_ready_made() {
            return None;
        }
        let (definitions, id) = self.store.listed_definition(self.states[state.index()])?;
        Some((definitions.ready_made()?, id.index()))
    }

    /// For a state of a ready-made graph that came from a term: what it has left to run, and a remark on it.
    pub fn source_term(&self, state: StateId) -> Option<&(Process, Vec<Glyph>)> {
        let (graph, place) = self.in_ready_made(state)?;
        graph.terms.get(place)
    }

    /// The number that a state has in the file that it was read from.
    pub fn number_in_file(&self, state: StateId) -> Option<u64> {
        let (graph, place) = self.in_ready_made(state)?;
        graph.names.number_in_file(place)
    }

    /// Whether the process or one of its definitions is so long that a term for each state would take quadratic space.
    pub fn has_long_terms(&self) -> bool {
        let definitions = &self.start.tree().definitions;
        let bodies = definitions.ids().map(|id| definitions.body(id).len());
        bodies.chain([self.start.folded(NodeId::ROOT).count()]).any(|length| length > LONGEST_TERM)
    }

    /// A process for a state, with its components in the store's order.
    pub fn process(&self, state: StateId) -> Process {
        self.spelling.process(&self.store, self.states[state.index()])
    }

    /// The term of a state that a replay was asked for.
    pub fn term(&self, state: StateId, replay: &Replay) -> Process {
        // The normal form is not complete, so a replay may land on a twin of the state instead.
        replay.terms[state.index()].clone().unwrap_or_else(|| self.process(state))
    }

    /// Finds the state of a process that the start can become.
    pub fn locator(&self) -> impl FnMut(&Process) -> Option<StateId> + use<> {
        let mut store = self.store.fork();
        let numbers: FxHashMap<State, StateId> = self.states.iter().copied().zip((0..).map(StateId)).collect();
        move |process| numbers.get(&store.load(process, &mut Meter::new(Limits::NONE)).ok()?).copied()
    }

    /// For each state, whether it is wanted or lies on a shortest run to one that is.
    fn on_the_way(&self, wanted: &[StateId]) -> Vec<bool> {
        let mut parents = vec![None; self.states.len()];
        for source in 0..self.len() {
            for edge in self.graph.row(source).iter() {
                parents[edge.target as usize].get_or_insert(source);
            }
        }
        let mut is_needed = vec![false; self.states.len()];
        for state in wanted.iter() {
            is_needed[state.index()] = true;
        }
        for state in (1..self.states.len()).rev() {
            if is_needed[state]
                && let Some(parent) = parents[state]
            {
                is_needed[parent] = true;
            }
        }
        is_needed
    }

    /// Finds the terms of some states and, if it `tells_channels`, the silent moves out of them.
    pub fn replay(&self, wanted: &[StateId], tells_channels: bool, meter: &mut Meter) -> Metered<Replay> {
        let is_needed = self.on_the_way(wanted);
        let mut state_of = self.locator();
        let mut replay = Replay { terms: vec![None; self.states.len()], silent_moves: Vec::new() };
        replay.terms[0] = Some(self.start.left_to_run(Unfold::Unguarded));
        for source in (0..self.len()).map(StateId::new) {
            let Some(term) = replay.terms[source.index()].clone() else { continue };
            let is_missing = |state: usize, replay: &Replay| is_needed[state] && replay.terms[state].is_none();
            let leads_on = |next: &Transition, replay: &Replay| {
                let edges = self.graph.row(source.index()).iter();
                let mut to_missing = edges.filter(|edge| is_missing(edge.target as usize, replay));
                to_missing.any(|edge| self.store.alphabet.action(edge.port) == next.action())
            };
            for next in term.forward_within(term.fresh_key(), meter)? {
                let is_told = tells_channels && next.action() == Action::Tau;
                meter.work(self.graph.row(source.index()).len())?;
                if !is_told && !leads_on(&next, &replay) {
                    continue;
                }
                let after = next.target().left_to_run(Unfold::Unguarded);
                meter.work(32 * (term.net().len() + after.net().len()))?;
                let Some(target) = state_of(&after) else { continue };
                if is_told {
                    replay.silent_moves.push(SilentMove { source, channel: next.tree().channel(next.firing), target });
                }
                if is_missing(target.index(), &replay) {
                    meter.store(512 + 48 * after.net().len())?;
                    replay.terms[target.index()] = Some(after);
                }
            }
        }
        Ok(replay)
    }
}
