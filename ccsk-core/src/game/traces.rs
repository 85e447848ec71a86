//! Inclusion of traces, failures and divergences, with antichains (Laveaux, Groote and Willemse, 2021).
//!
//! Each state of the left is visited with the set of states that the right can be in. A smaller set allows less, so a
//! visit is needless if its state has been visited with a subset. Going one length of trace at a time keeps the
//! first flaw a shortest one.

use std::collections::BTreeSet;

use super::flaw::{Flaw, FlawKind};
use super::specification::{Allowance, Specification, stable_offer};
use crate::equivalence::Preorder;
use crate::equivalence::shortcut::Shortcut;
use crate::equivalence::table::{Observed, Refusals, Taus};
use crate::graph::explore::{quick_space, terms_from};
use crate::graph::livelock::Livelocks;
use crate::graph::space::{Space, Terms};
use crate::limits::{Limit, Meter, Metered};
use crate::partition::Edge;
use crate::state::sets::SetId;
use crate::state::store::{State, Store};
use crate::stress::Threshold;
use crate::tables::{List, Map};
use crate::term::net::Port;

const NONE: u32 = u32::MAX;

/// Further sets for one state are known only when they come again exactly, so that a visit takes bounded time.
const LONGEST_ANTICHAIN: Threshold = Threshold { usual: 32, tiny: 1 };

#[derive(Clone, Copy)]
struct TraceVisit {
    state: u32,
    others: SetId,
    /// The visit before, and the move from there.
    source: u32,
    port: Port,
    /// The visit before it in the antichain of its state.
    earlier: u32,
}

/// A search that can go on after its turn has ended.
pub(crate) struct Traces {
    right: Specification,
    /// `None` if the left is in the space of the right.
    left: Option<Box<dyn Space>>,
    livelocks: Livelocks,
    roots: Option<[u32; 2]>,
    horizon: u32,
    /// In order. Those before `next` are done, and the others have traces of this length.
    visits: List<TraceVisit>,
    next: usize,
    length: u32,
    /// Those for the next length. The first move that the right forbids waits with them.
    longer: Vec<TraceVisit>,
    forbidden: Option<(usize, Port)>,
    /// For each state, the last visit of its antichain.
    last_visit: Vec<u32>,
    needless: Map<(u32, SetId), ()>,
}

impl Traces {
    pub fn new(
        mut store: Store,
        [state, other]: [State; 2],
        (preorder, observed): (Preorder, Observed),
        horizon: Option<u32>,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let skips = Shortcut::SkipInertTaus.is_sound_for(preorder);
        let mut quick = |root| if state == other { Ok(None) } else { quick_space(&mut store, root, skips, meter) };
        let (left, right, roots) = match (quick(state)?, quick(other)?) {
            (None, None) => {
                let mut terms = Terms::new(skips);
                let roots = [terms.add(&mut store, state, meter)?, terms.add(&mut store, other, meter)?];
                (None, Box::new(terms) as _, roots)
            }
            (left, right) => {
                let mut or_terms =
                    |quick: Option<_>, root| quick.map_or_else(|| terms_from(&mut store, root, skips, meter), Ok);
                (Some(or_terms(left, state)?), or_terms(right, other)?, [0, 0])
            }
        };
        Ok(Self {
            right: Specification::new(store, right, preorder.row().taus == Taus::Unobserved, observed),
            left,
            livelocks: Livelocks::default(),
            roots: if state != other { Some(roots) } else { None },
            horizon: horizon.unwrap_or(u32::MAX),
            visits: List::default(),
            next: 0,
            length: 0,
            longer: Vec::new(),
            forbidden: None,
            last_visit: Vec::new(),
            needless: Map::default(),
        })
    }

    /// The length up to which no trace has a flaw.
    pub fn searched_depth(&self) -> u32 {
        self.length
    }

    pub fn flaw(&mut self, meter: &mut Meter) -> Metered<Option<Flaw>> {
        if let Some([state, other]) = self.roots {
            if let Allowance::As(others) = self.right.allowed_by(vec![other], meter)? {
                self.add(TraceVisit { state, others, source: NONE, port: Port::TAU, earlier: NONE }, meter)?;
            }
            self.roots = None;
        }
        let mut row = Vec::new();
        loop {
            // Where a refusal counts, one with the same trace is shorter than a forbidden move.
            let waits = self.right.observed.refusals != Refusals::None && self.next < self.visits.len();
            if !waits && let Some((at, port)) = self.forbidden {
                return Ok(Some(self.flaw_at(at, Some(port), FlawKind::Forbidden)));
            } else if self.next < self.visits.len() {
                if let Some(kind) = self.visit(&mut row, meter)? {
                    return Ok(Some(self.flaw_at(self.next, None, kind)));
                }
                self.next += 1;
            } else if self.longer.is_empty() {
                return Ok(None);
            } else {
                meter.without_a_break(|meter| self.start_next_length(meter))?;
            }
        }
    }

    fn start_next_length(&mut self, meter: &mut Meter) -> Metered<()> {
        let mut longer = std::mem::take(&mut self.longer);
        meter.discard(size_of_val(&longer[..]));
        self.length += 1;
        longer.drain(..).try_for_each(|visit| self.add(visit, meter))?;
        self.longer = longer;
        Ok(())
    }

    /// Checks the next visit, and adds those that follow it.
    fn visit(&mut self, row: &mut Vec<Edge>, meter: &mut Meter) -> Metered<Option<FlawKind>> {
        let TraceVisit { state, others, .. } = self.visits[self.next];
        if self.length >= self.horizon {
            return Err(meter.reached(Limit::Depth));
        }
        let Specification { store, space, observed, .. } = &mut self.right;
        let left = &mut **self.left.as_mut().unwrap_or(space);
        left.moves(state as usize, row, store, meter)?;
        let is_stable = row.first().is_none_or(|first| first.port != Port::TAU);
        let refusal_counts = match observed.refusals {
            Refusals::None => false,
            Refusals::OfEverything => row.is_empty(),
            Refusals::All => is_stable,
        };
        if observed.livelocks && !is_stable && self.livelocks.start_at(state, left, store, meter)? {
            return Ok(Some(FlawKind::Livelock));
        } else if refusal_counts {
            let demands = self.right.demands(others, meter)?;
            let offer = stable_offer(row).unwrap_or_default();
            if !demands.are_met_by(&offer, meter)? {
                let action = |port: &Port| self.right.store.alphabet.action(*port);
                let actions = |ports: &[Port]| Vec::from_iter(BTreeSet::from_iter(ports.iter().map(action)));
                let least = meter.without_a_break(|meter| demands.least(meter))?;
                return Ok(Some(FlawKind::Refusal {
                    offers: actions(&offer),
                    demands: least.into_iter().map(actions).collect(),
                }));
            }
        }
        meter.work(4 + 4 * row.len())?;
        for &Edge { port, target } in row.iter() {
            let onward = |others| TraceVisit { state: target, others, source: self.next as u32, port, earlier: NONE };
            if self.right.is_weak && port == Port::TAU {
                self.add(onward(others), meter)?;
                continue;
            }
            match self.right.after(others, port, meter)? {
                Allowance::Nothing => {
                    self.forbidden.get_or_insert((self.next, port));
                }
                Allowance::As(others) if self.antichain(target).all(|known| known.others != others) => {
                    self.longer.push(onward(others));
                    meter.keep(size_of::<TraceVisit>())?;
                }
                Allowance::As(_) | Allowance::Anything => {}
            }
        }
        Ok(None)
    }

    #[inline]
    fn antichain(&self, state: u32) -> impl Iterator<Item = &TraceVisit> {
        let last = self.last_visit.get(state as usize).and_then(|last| self.visits.get(*last as usize));
        std::iter::successors(last, |visit| self.visits.get(visit.earlier as usize))
    }

    /// Queues a visit, unless it is needless.
    #[inline]
    fn add(&mut self, mut visit: TraceVisit, meter: &mut Meter) -> Metered<()> {
        let TraceVisit { state, others, .. } = visit;
        let sets = &self.right.store.sets;
        // A state does nothing that it does not allow itself.
        let allows_itself = self.left.is_none() && sets.has(others, state);
        if allows_itself || self.antichain(state).any(|known| known.others == others) {
            return Ok(());
        }
        let length = self.antichain(state).count();
        if length > 0 {
            if self.needless.contains_key(&(state, others)) {
                return Ok(());
            }
            let mut work = 8;
            let is_within = |known: &TraceVisit| {
                let members = sets.get(known.others);
                let shared = members.iter().take_while(|own| sets.has(others, **own)).count();
                work += 2 * members.len().min(shared + 1);
                shared == members.len()
            };
            let is_subsumed = self.antichain(state).any(is_within);
            meter.work(work)?;
            if is_subsumed || length == LONGEST_ANTICHAIN.get() {
                self.needless.insert((state, others), (), meter)?;
            }
            if is_subsumed {
                return Ok(());
            }
        }
        if length < LONGEST_ANTICHAIN.get() {
            self.last_visit.resize(self.last_visit.len().max(state as usize + 1), NONE);
            visit.earlier = std::mem::replace(&mut self.last_visit[state as usize], self.visits.len() as u32);
        }
        self.visits.push(visit, meter)?;
        meter.states(self.visits.len())
    }

    fn flaw_at(&self, visit: usize, last: Option<Port>, kind: FlawKind) -> Flaw {
        let way = std::iter::successors(Some(&self.visits[visit]), |visit| self.visits.get(visit.source as usize));
        let ports = last.into_iter().chain(way.filter(|visit| visit.source != NONE).map(|visit| visit.port));
        let shown = ports.filter(|port| !self.right.is_weak || *port != Port::TAU);
        let mut trace: Vec<_> = shown.map(|port| self.right.store.alphabet.action(port)).collect();
        trace.reverse();
        Flaw { trace, kind, is_weak: self.right.is_weak }
    }
}
