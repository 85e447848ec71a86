//! Where a design can be after a run.

use std::rc::Rc;
use std::sync::Arc;

use ccsk_syntax::label::name::{Action, Name};
use ccsk_syntax::notation::glyph::{abridge, spoken};
use rustc_hash::FxHashMap;

use super::Design;
use super::error::DesignError;
use super::moves::{Purpose, undo_of};
use super::roles::{Casting, FAIL};
use super::space::DesignSpace;
use super::vocabulary::Vocabulary;
use crate::equivalence::table::Observed;
use crate::game::specification::{Allowance, Specification};
use crate::graph::space::Space;
use crate::limits::{Limit, LimitError, Limits, Meter, Metered};
use crate::semantics::account::WIDTH;
use crate::sorting::Sorting;
use crate::state::import::Importer;
use crate::state::inputs::Outside;
use crate::state::past::Lumping;
use crate::state::sets::SetId;
use crate::state::store::{State, Store};
use crate::stress;
use crate::stress::Threshold;
use crate::term::net::Port;

/// The states that a design can be in. It belongs to one follower, and to the time since that last `tidied`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Whereabouts(SetId);

/// The bytes from which on a follower's tables are worth dropping.
const CROWDED: Threshold = Threshold { usual: 8 << 20, tiny: 1 << 9 };
/// They may also grow to so many times what was needed, so that copying that costs little in all.
const SLACK: Threshold = Threshold { usual: 2, tiny: 1 };
/// The states and the events of a state that a message shows.
const MOST_STATES_SHOWN: usize = 3;
const MOST_EVENTS_SHOWN: usize = 6;

pub(super) struct Follower {
    pub vocabulary: Arc<Vocabulary>,
    pub is_one_thread: bool,
    casting: Option<Casting>,
    limits: Limits,
    /// The store as it was loaded, and the first term.
    loaded: (Store, State),
    specification: Specification<DesignSpace>,
    meter: Meter,
    /// The visible ports that are possible in each set so far.
    offers: FxHashMap<Whereabouts, Rc<[Port]>>,
    /// The bytes that were still needed when the tables were last dropped.
    bytes_needed: u64,
}

impl Follower {
    pub fn new(design: &Design, outside: Outside, limits: Limits) -> Result<Self, DesignError> {
        let casting = design.roles.as_ref().map(|roles| roles.casting());
        if let Some(casting) = &casting {
            casting.check(&design.process)?;
        }
        let mut meter = Meter::new(limits);
        let mut loaded = design.load(casting.as_ref(), &mut meter)?;
        loaded.0.inputs.outside = outside;
        Ok(Self {
            vocabulary: Vocabulary::of(design).into(),
            is_one_thread: design.is_one_thread(),
            specification: fresh_specification(&loaded.0, casting.clone()),
            casting,
            limits,
            loaded,
            bytes_needed: meter.bytes_in_use(),
            meter,
            offers: FxHashMap::default(),
        })
    }

    pub fn start(&mut self) -> Result<Whereabouts, DesignError> {
        self.searching(|follower| {
            let Specification { space, store, .. } = &mut follower.specification;
            let first = space.add(follower.loaded.1, store, &mut follower.meter)?;
            follower.among(vec![first])
        })
    }

    /// Each step of a run has the whole limit on work.
    fn searching<T>(&mut self, search: impl Fn(&mut Self) -> Metered<T>) -> Result<T, DesignError> {
        self.meter.restart_work();
        let mut outcome = search(self);
        let spins = |error: &LimitError| error.limit() == Limit::Depth;
        if outcome.as_ref().is_err_and(spins) && self.specification.store.lumping == Lumping::Exact {
            // Each state from here on is checked for what this needs.
            self.specification.store.lumping = Lumping::ByTransaction;
            outcome = search(self);
        }
        outcome.map_err(|error| if spins(&error) { DesignError::Spins(error) } else { error.into() })
    }

    /// For at least one state.
    fn among(&mut self, states: Vec<u32>) -> Metered<Whereabouts> {
        let Allowance::As(set) = self.specification.allowed_by(states, &mut self.meter)? else {
            unreachable!("some states allow the empty run")
        };
        self.explored(set)
    }

    /// Finds the moves of a set now, so that no later question about it can fail.
    fn explored(&mut self, set: SetId) -> Metered<Whereabouts> {
        let here = Whereabouts(set);
        if !self.offers.contains_key(&here) {
            let mut ports = Vec::new();
            for state in self.states(here) {
                ports.extend(self.specification.row(state, &mut self.meter)?.iter().map(|edge| edge.port));
            }
            ports.retain(|port| *port != Port::TAU);
            ports.sort_unstable();
            ports.dedup();
            self.meter.keep(size_of::<(Whereabouts, Rc<[Port]>)>() + size_of_val(&ports[..]))?;
            self.offers.insert(here, ports.into());
        }
        Ok(here)
    }

    fn states(&self, here: Whereabouts) -> Vec<u32> {
        self.specification.store.sets.get(here.0).to_vec()
    }

    /// `None` if no move can have it now.
    pub fn port(&mut self, action: &Action) -> Option<Port> {
        if self.has_open_inputs() {
            return (!action.name().is_some_and(Name::is_a_placeholder)).then(|| self.new_port(action));
        }
        self.known_port(action)
    }

    /// `None` if no move has had it so far.
    pub fn known_port(&self, action: &Action) -> Option<Port> {
        self.specification.store.alphabet.known_port(action)
    }

    pub fn new_port(&mut self, action: &Action) -> Port {
        self.specification.store.alphabet.port(action)
    }

    pub fn action(&self, port: Port) -> Action {
        self.specification.store.alphabet.action(port)
    }

    pub fn purpose(&self, port: Port) -> Purpose {
        self.specification.space.purpose(port, &self.specification.store)
    }

    /// `None` if the design does not allow the move. A `τ` is ignored.
    #[inline]
    pub fn after(&mut self, here: Whereabouts, port: Port) -> Result<Option<Whereabouts>, DesignError> {
        if port == Port::TAU {
            return Ok(Some(here));
        }
        if self.may_take_any(here, port) {
            return self.searching(|follower| follower.after_sending(here, port));
        }
        self.searching(|follower| match follower.specification.after(here.0, port, &mut follower.meter)? {
            Allowance::As(set) => follower.explored(set).map(Some),
            Allowance::Nothing | Allowance::Anything => Ok(None),
        })
    }

    /// Whether the design has inputs whose values are not listed.
    pub fn has_open_inputs(&self) -> bool {
        let store = &self.specification.store;
        store.inputs.are_in_use() && store.inputs.outside != Outside::ListsAll
    }

    /// Whether a placeholder for the gate of a port is among the offers.
    #[inline]
    fn may_take_any(&self, here: Whereabouts, port: Port) -> bool {
        let is_its_placeholder = |offer: &Port| {
            let offer = self.action(*offer);
            offer.name().is_some_and(Name::is_a_placeholder) && offer.gate() == self.action(port).gate()
        };
        self.has_open_inputs() && self.offers[&here].iter().any(is_its_placeholder)
    }

    /// The moves that are remembered have only placeholders, so these are found afresh.
    fn after_sending(&mut self, here: Whereabouts, port: Port) -> Metered<Option<Whereabouts>> {
        let action = self.action(port);
        let failed = action.name().and_then(|name| name.as_str().strip_prefix(FAIL)).map(Name::new);
        let failed = failed.filter(|name| self.casting.as_ref().is_some_and(|casting| casting.role(name).can_fail));
        let sent = failed.map_or(port, |name| self.new_port(&action.on(name)));
        let states = self.states(here);
        let Specification { space, store, .. } = &mut self.specification;
        let mut targets = Vec::new();
        let mut row = Vec::new();
        store.inputs.outside = Outside::Sends(Some(sent));
        let outcome = states.into_iter().try_for_each(|state| {
            space.moves(state as usize, &mut row, store, &mut self.meter)?;
            targets.extend(row.iter().filter(|edge| edge.port == port).map(|edge| edge.target));
            Ok(())
        });
        store.inputs.outside = Outside::Sends(None);
        outcome?;
        if targets.is_empty() { Ok(None) } else { self.among(targets).map(Some) }
    }

    pub fn offers(&self, here: Whereabouts) -> Rc<[Port]> {
        self.offers[&here].clone()
    }

    /// In the order of their names.
    pub fn allowed(&self, here: Whereabouts) -> Vec<Action> {
        let mut actions: Vec<Action> = self.offers[&here].iter().map(|port| self.action(*port)).collect();
        actions.order_by(|one, other| (one.gate(), one.values(), one).cmp(&(other.gate(), other.values(), other)));
        actions
    }

    /// The states in which each move passes a test.
    fn states_with_only(&mut self, here: Whereabouts, test: impl Fn(&DesignSpace, Port) -> bool) -> Metered<Vec<u32>> {
        let mut found = Vec::new();
        for state in self.states(here) {
            let row = self.specification.row(state, &mut self.meter)?;
            if row.iter().all(|edge| test(&self.specification.space, edge.port)) {
                found.push(state);
            }
        }
        Ok(found)
    }

    pub fn can_stop(&mut self, here: Whereabouts) -> Result<bool, DesignError> {
        self.searching(|follower| Ok(!follower.states_with_only(here, DesignSpace::is_optional)?.is_empty()))
    }

    /// Where the design is if it has refused an action. `None` if it cannot refuse that.
    pub fn after_refusal(&mut self, here: Whereabouts, action: &Action) -> Result<Option<Whereabouts>, DesignError> {
        let Some(refused) = self.port(action).filter(|port| self.offers[&here].contains(port)) else {
            return Ok(Some(here));
        };
        self.searching(|follower| {
            let states = follower.states_with_only(here, |_, port| port != refused && port != Port::TAU)?;
            if states.is_empty() { Ok(None) } else { follower.among(states).map(Some) }
        })
    }

    /// The compensations that are owed, in an order in which they can be made. Of several states, the one that owes least.
    pub fn owed(&mut self, here: Whereabouts) -> Vec<Action> {
        let states = self.states(here);
        let Specification { space, store, .. } = &mut self.specification;
        let failed = states.into_iter().filter(|state| space.has_failed(*state as usize));
        let events = failed.map(|state| space.events(state as usize, store)).min_by_key(Vec::len).unwrap_or_default();
        let undos: Vec<Port> = events.into_iter().rev().map(|port| undo_of(port, store)).collect();
        undos.into_iter().map(|port| self.action(port)).collect()
    }

    /// A few of the states as a message shows them, and how many there are.
    pub fn described(&mut self, here: Whereabouts) -> (Vec<String>, usize) {
        let states = self.states(here);
        let Specification { space, store, .. } = &mut self.specification;
        let shown = &states[..states.len().min(MOST_STATES_SHOWN)];
        let terms: Vec<State> = shown.iter().map(|state| space.term(*state as usize, store)).collect();
        let spelling = store.spelling(&terms);
        let mut texts = Vec::new();
        for (&state, term) in shown.iter().zip(terms) {
            let remark = spoken(&space.remark(state as usize, MOST_EVENTS_SHOWN, store));
            texts.push(abridge(&spelling.text(store, term), 2 * WIDTH) + &remark);
        }
        (texts, states.len())
    }

    /// Whether most of the tables may be about states that the run has left behind.
    #[inline]
    pub fn is_crowded(&self) -> bool {
        let share_of_limit = self.limits.get(Limit::Memory).saturating_mul(1 << 18);
        let spare = share_of_limit.min(CROWDED.get() as u64);
        let kept = self.bytes_needed * SLACK.get() as u64;
        self.meter.bytes_in_use() > kept + spare
    }

    /// Drops all but one set of states, which gets another number. So do the ports.
    pub fn tidied(&mut self, here: Whereabouts) -> Result<Whereabouts, DesignError> {
        stress::mode::note("dropped the tables");
        let states = self.states(here);
        let old = std::mem::replace(&mut self.specification, fresh_specification(&self.loaded.0, self.casting.clone()));
        self.specification.store.lumping = old.store.lumping;
        self.meter = Meter::new(self.limits);
        self.offers.clear();
        let here = self.searching(|follower| {
            let mut importer = Importer::new(&old.store, &follower.loaded.0);
            let Specification { space, store, .. } = &mut follower.specification;
            let copy = |state: &u32| space.import(&old.space, *state, &mut importer, store, &mut follower.meter);
            let copies = states.iter().map(copy).collect::<Metered<_>>()?;
            follower.among(copies)
        })?;
        self.bytes_needed = self.meter.bytes_in_use();
        Ok(here)
    }
}

fn fresh_specification(loaded: &Store, casting: Option<Casting>) -> Specification<DesignSpace> {
    let space = DesignSpace::new(casting, loaded);
    Specification::new(loaded.fork(), space, true, Observed::NOTHING)
}
