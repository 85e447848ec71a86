//! What the definitions ask of a triple, in terms of transitions alone.

#![deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

use std::collections::VecDeque;

use ccsk_syntax::label::name::{Action, Key};
use ccsk_syntax::notation::glyph::Side;
use rustc_hash::{FxHashMap, FxHashSet};

use super::bisimulation::Triple;
use crate::equivalence::Equivalence;
use crate::equivalence::table::{PastKept, Witness};
use crate::limits::{Meter, Metered};
use crate::semantics::run::{Run, end_of};
use crate::semantics::transition::{Direction, Transition};
use crate::sorting::Sorting;
use crate::state::causes::{Maximality, Tracking};
use crate::state::store::{State, Store};
use crate::term::process::Process;

/// What a triple stands for.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Identity {
    /// Its renamings.
    Terms([Process; 2]),
    /// All that have the same left to run, and the same past events tracking on that.
    States([State; 2], Vec<Maximality>),
}

/// Says whether the triples that an answer leads to are all good.
pub(super) type Accept<'a> = &'a mut dyn FnMut(Vec<(Triple, Identity)>, &mut Meter) -> Metered<bool>;

pub(super) struct Obligations {
    kind: Equivalence,
    rule: Witness,
    /// For loops, whose pasts must be forgotten for a relation to be finite.
    store: Option<Store>,
    /// Where livelocks count, each `τ` so far that could be answered only by standing still.
    pub standstills: Vec<Standstill>,
}

pub(super) struct Standstill {
    pub side: Side,
    pub target: Process,
    pub reached: Identity,
}

/// The two states with keys numbered from the left, matched keys alike.
pub(super) fn renamed(triple: &Triple, is_matched: bool) -> [Process; 2] {
    let left: FxHashMap<Key, Key> = triple.left.keys().into_iter().zip((0..).map(Key::from)).collect();
    let mut right: FxHashMap<Key, Key> = FxHashMap::default();
    if is_matched {
        right.extend(triple.bijection.iter().map(|(from, to)| (to.clone(), left[from].clone())));
    }
    for (key, number) in triple.right.keys().into_iter().zip(0..) {
        right.entry(key).or_insert_with(|| Key::trusted(&format!("k{number}")));
    }
    [(&triple.left, left), (&triple.right, right)].map(|(process, names)| {
        process.with_keys(process.fired().iter().map(|(node, key)| (*node, names[key].clone())))
    })
}

impl Obligations {
    pub fn new<'p>(
        kind: Equivalence,
        processes: impl Iterator<Item = &'p Process> + Clone,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let forgets = !kind.undoes() && processes.clone().any(|process| !process.tree().is_whole());
        Ok(Self {
            kind,
            rule: kind.row().witness,
            store: forgets.then(|| Store::new(processes, meter)).transpose()?,
            standstills: Vec::new(),
        })
    }

    pub fn identity(&mut self, triple: &Triple, meter: &mut Meter) -> Metered<Identity> {
        meter.work(64 + 64 * (triple.left.fired().len() + triple.right.fired().len()))?;
        Ok(match (&mut self.store, self.kind.tracking()) {
            (None, tracking) => Identity::Terms(renamed(triple, tracking.is_some())),
            (Some(store), None) => {
                Identity::States([store.load(&triple.left, meter)?, store.load(&triple.right, meter)?], Vec::new())
            }
            (Some(store), Some(tracking)) => {
                let (aligned, kinds) =
                    store.load_matched([&triple.left, &triple.right], &triple.bijection, tracking, meter)?;
                Identity::States(aligned.states, kinds)
            }
        })
    }

    /// The target of a move of `side` for which `accept` takes no answer.
    pub fn unanswered(
        &mut self,
        triple: &Triple,
        side: Side,
        accept: Accept<'_>,
        meter: &mut Meter,
    ) -> Metered<Option<Process>> {
        let [own, other] = side.arrange(&triple.left, &triple.right);
        let is_weak = match self.rule {
            Witness::WeakMove | Witness::MixedMove | Witness::BranchingMove { .. } => true,
            Witness::Move | Witness::Step | Witness::None => false,
        };
        let answers = if is_weak { Vec::new() } else { self.moves(other, own, meter)? };
        'attacks: for attack in self.moves(own, other, meter)? {
            let target = end_of(&attack, own);
            let weakly = |meter: &mut Meter| self.answers_weakly(triple, side, &attack[0], &target, accept, meter);
            if is_weak && meter.briefly(weakly)? {
                continue;
            }
            for answer in answers.iter().filter(|answer| shown(answer) == shown(&attack)) {
                let next = self.exchange(
                    triple,
                    side,
                    [&target, &end_of(answer, other)],
                    Some([&attack[0], &answer[0]]),
                    meter,
                )?;
                if next.map_or(Ok(false), |next| accept(vec![next], meter))? {
                    continue 'attacks;
                }
            }
            return Ok(Some(target));
        }
        Ok(None)
    }

    /// The runs that count as one move. Their keys are new to the `other` too.
    fn moves(&self, process: &Process, other: &Process, meter: &mut Meter) -> Metered<Vec<Run>> {
        let mut runs = vec![Run::new()];
        let mut next = 0;
        while let Some(run) = runs.get(next).cloned()
            && (next == 0 || self.rule == Witness::Step)
        {
            next += 1;
            let state = end_of(&run, process);
            let last = run.last().map(|last| last.label().without_key());
            let undos = if self.kind.undoes() { state.backward_transitions().collect() } else { Vec::new() };
            for t in forward(&state, other, meter)?.chain(undos) {
                meter.work(64 + 16 * state.net().len())?;
                // One order of each set of concurrent moves is enough.
                if last.as_ref().is_none_or(|last| *last < t.label().without_key())
                    && run.iter().all(|done| done.is_independent(&t))
                {
                    meter.store(64 * (2 + run.len()))?;
                    runs.push([&run[..], &[t]].concat());
                }
            }
        }
        Ok(runs.split_off(1))
    }

    /// Tries each run of `τ`s and at most one move like the attack, shorter ones first.
    /// The `τ`s go the way of the attack or, under mixed bisimilarity, either way.
    fn answers_weakly(
        &mut self,
        triple: &Triple,
        side: Side,
        attack: &Transition,
        target: &Process,
        accept: Accept<'_>,
        meter: &mut Meter,
    ) -> Metered<bool> {
        let [own, other] = side.arrange(&triple.left, &triple.right);
        let is_silent = attack.action() == Action::Tau;
        // A state, and the move to it or before it that is like the attack.
        let mut open = VecDeque::from([(other.clone(), None::<Transition>)]);
        let mut seen = FxHashSet::default();
        let mut last_resort = None;
        while let Some((state, answer)) = open.pop_front() {
            let events = answer.as_ref().map(|answer| [attack, answer]);
            let stays = matches!(self.rule, Witness::BranchingMove { .. });
            let ends = is_silent || answer.is_some();
            let place = if ends { [target, &state] } else { [own, &state] };
            let Some(reached) = self.exchange(triple, side, place, events, meter)? else { continue };
            let spot = self.spot(&reached, &state, side, meter)?;
            if !seen.insert((spot, answer.is_some())) {
                continue;
            }
            meter.store(256 + 64 * state.net().len())?;
            let may_end_here = ends && (!stays || state.fired().len() == other.fired().len());
            if may_end_here && self.rule == (Witness::BranchingMove { sees_livelocks: true }) {
                last_resort = Some(reached);
            } else if may_end_here && accept(vec![reached], meter)? {
                return Ok(true);
            }
            let undos = self.kind.undoes().then(|| state.backward_transitions());
            for next in forward(&state, target, meter)?.chain(undos.into_iter().flatten()) {
                let goes_alike = next.direction == attack.direction;
                let is_like = answer.is_none() && goes_alike && next.action() == attack.action();
                meter.work(64 + 16 * state.net().len())?;
                if stays && is_like {
                    let both = [
                        self.exchange(triple, side, [own, &state], None, meter)?,
                        self.exchange(triple, side, [target, &next.target()], None, meter)?,
                    ];
                    if accept(both.into_iter().flatten().collect(), meter)? {
                        return Ok(true);
                    }
                }
                if next.action() == Action::Tau && (goes_alike || self.rule == Witness::MixedMove) {
                    open.push_back((next.target(), answer.clone()));
                } else if is_like && !stays {
                    open.push_back((next.target(), Some(next)));
                }
            }
        }
        let Some(reached) = last_resort else { return Ok(false) };
        self.standstills.push(Standstill { side, target: target.clone(), reached: reached.1.clone() });
        accept(vec![reached], meter)
    }

    /// What tells the defender's states apart in the middle of an answer. Under weak KP that is more than the
    /// triple's identity, which does not say which past event each of its columns stands for.
    fn spot(
        &mut self,
        reached: &(Triple, Identity),
        state: &Process,
        side: Side,
        meter: &mut Meter,
    ) -> Metered<Identity> {
        let (triple, identity) = reached;
        let (Some(store), Some(_)) = (&mut self.store, self.kind.tracking()) else { return Ok(identity.clone()) };
        let defenders_keys = || triple.bijection.iter().map(|(left, right)| side.arrange(left, right)[1]);
        let column = |key: &Key| defenders_keys().position(|known| known == key).map(|at| at as u32);
        let tagged = store.load_past(state, Tracking::Causes, column, &Default::default(), meter)?;
        Ok(Identity::States([tagged; 2], Vec::new()))
    }

    /// The triple of two states, attacker first, that two moves lead to. `None` if the moves do not match.
    fn exchange(
        &mut self,
        triple: &Triple,
        side: Side,
        states: [&Process; 2],
        moves: Option<[&Transition; 2]>,
        meter: &mut Meter,
    ) -> Metered<Option<(Triple, Identity)>> {
        let mut bijection = triple.bijection.clone();
        if self.kind.has_history()
            && let Some([t, u]) = moves
        {
            let pair: (Key, Key) = side.arrange(t.key.clone(), u.key.clone()).into();
            let mut matched = triple.bijection.iter().map(|(left, right)| side.arrange(left, right));
            meter.work(256 * bijection.len())?;
            let fits = match (t.direction, u.direction, self.kind.row().past) {
                (Direction::Backward, Direction::Backward, _) => bijection.contains(&pair),
                (Direction::Forward, Direction::Forward, PastKept::Compared(Tracking::Dependence)) => {
                    let depends = |next: &Transition, key| {
                        next.source().event(key).map(|past| past.label().is_dependent(&next.label()))
                    };
                    let maximal = t.source().key_order().maximal();
                    matched.all(|[own, its]| !maximal.contains(own) || depends(t, own) == depends(u, its))
                }
                (
                    Direction::Forward,
                    Direction::Forward,
                    PastKept::Compared(Tracking::Causes | Tracking::VisibleCauses),
                ) => {
                    let orders = states.map(Process::key_order);
                    let causes = [(&orders[0], t), (&orders[1], u)].map(|(order, next)| {
                        order.place(&next.key).map(|place| order.below(place)).unwrap_or_default()
                    });
                    let is_cause =
                        |at: usize, key| orders[at].place(key).is_some_and(|place| causes[at].contains(place));
                    matched.all(|[own, its]| is_cause(0, own) == is_cause(1, its))
                }
                (own, its, PastKept::Forgotten | PastKept::Compared(_) | PastKept::Undone { .. }) => own == its,
            };
            if !fits {
                return Ok(None);
            }
            if t.direction == Direction::Forward {
                bijection.push(pair)
            } else {
                bijection.retain(|kept| *kept != pair)
            }
        }
        let [left, right] = side.arrange(states[0].clone(), states[1].clone());
        let triple = Triple { left, right, bijection };
        self.identity(&triple, meter).map(|identity| Some((triple, identity)))
    }
}

/// The forward transitions, with a key that is new to another process too.
fn forward<'p>(
    process: &'p Process,
    other: &Process,
    meter: &mut Meter,
) -> Metered<impl Iterator<Item = Transition> + use<'p>> {
    let key = process.fresh_keys().find(|key| !other.has_key(key)).expect("the supply of keys is endless");
    process.forward_within(key, meter)
}

/// The multiset of actions that an observer sees.
fn shown(run: &[Transition]) -> Vec<Action> {
    let mut actions: Vec<Action> = run.iter().map(Transition::action).collect();
    actions.order();
    actions
}
