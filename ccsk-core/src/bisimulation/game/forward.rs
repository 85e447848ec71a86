//! The games that never undo: weak, branching, strong, step, DP (`def:Dsim`),
//! KP (`def:HPbisim`), weak KP and the simulations.
//!
//! A position is two states. Where causes matter they are tagged, and the kind
//! of each column follows. A branching answer gives two pairs of states.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Attack, Game, Label, Refusal};
use crate::equivalence::Equivalence::{self, *};
use crate::graph::causes::{BOTH_SIDES, Bearing, NEW};
use crate::graph::machine::{Head, Machine, State};
use crate::graph::moves::Move;
use crate::graph::sets::SetId;
use crate::limits::{Meter, Metered};
use crate::term::alphabet::Alphabet;
use crate::term::glyph::Side;
use crate::term::name::Key;
use crate::term::net::Port;
use crate::term::process::Process;

/// The column of the event of an exchange, until the columns are numbered again.
pub(super) const FRESH: u32 = NEW - 1;

#[derive(Clone, Copy)]
pub(in crate::bisimulation) struct Rules {
    pub equivalence: Equivalence,
    /// Whether only the left attacks.
    pub is_simulation: bool,
    /// Whether weak attacks may be whole runs. The winner is the same, and plays are far shorter.
    pub is_saturated: bool,
    pub largest_step: usize,
}

impl Rules {
    pub fn of(equivalence: Equivalence) -> Self {
        Self { equivalence, is_simulation: false, is_saturated: false, largest_step: usize::MAX }
    }

    pub fn bearing(self) -> Option<Bearing> {
        match self.equivalence {
            Dp => Some(Bearing::Dependence),
            WeakKp => Some(Bearing::VisibleCauses),
            other => other.has_history().then_some(Bearing::Causes),
        }
    }
}

type Table<T> = FxHashMap<State, Rc<[T]>>;

pub(in crate::bisimulation) struct Forward {
    pub machine: Machine,
    rules: Rules,
    singles: Table<Move>,
    closures: Table<State>,
    weak_moves: Table<Move>,
    settled: FxHashMap<State, State>,
    position: Vec<u32>,
    /// The attacks and answers of the round, each with the state that it starts from.
    moves: Vec<(State, Move)>,
    lineage: Vec<Vec<u32>>,
}

impl Forward {
    pub fn new(machine: Machine, rules: Rules) -> Self {
        let (singles, closures, weak_moves, settled) = Default::default();
        Self {
            machine,
            rules,
            singles,
            closures,
            weak_moves,
            settled,
            position: Vec::new(),
            moves: Vec::new(),
            lineage: Vec::new(),
        }
    }

    /// The position of two states that have no past.
    pub fn start(&mut self, states: [State; 2], meter: &mut Meter) -> Metered<Vec<u32>> {
        let mut position = Vec::new();
        for state in states {
            let state = if self.rules.bearing().is_some() {
                self.machine.retagged(state, |_, _| Some(SetId::EMPTY))
            } else {
                state
            };
            position.push(self.settle(state, meter)?.0);
        }
        Ok(position)
    }

    /// The position of two processes whose keys are matched in pairs, and a pair for each column.
    pub fn start_from(
        &mut self,
        processes: [&Process; 2],
        pairs: &[(Key, Key)],
        meter: &mut Meter,
    ) -> Metered<(Vec<u32>, Vec<u32>)> {
        let Some(bearing) = self.rules.bearing() else {
            return Ok((
                vec![self.machine.load(processes[0], meter)?.0, self.machine.load(processes[1], meter)?.0],
                Vec::new(),
            ));
        };
        let (aligned, kinds) = self.machine.load_matched(processes, pairs, bearing, meter)?;
        Ok((
            aligned.states.iter().map(|state| state.0).chain(kinds).collect(),
            aligned.columns.iter().map(|merged| merged[0]).collect(),
        ))
    }

    fn settle(&mut self, state: State, meter: &mut Meter) -> Metered<State> {
        if self.rules.equivalence.hides_tau() {
            self.machine.settled(state, &mut self.settled, meter)
        } else {
            Ok(state)
        }
    }

    /// The moves of a state in order, with the event in the `FRESH` column of each target.
    pub(super) fn singles(&mut self, state: State, meter: &mut Meter) -> Metered<Rc<[Move]>> {
        if let Some(known) = self.singles.get(&state) {
            return meter.work(4 + known.len()).map(|()| known.clone());
        }
        let mut moves = Vec::new();
        self.machine.moves_where(state, |_| true, &mut moves, meter)?;
        for next in &mut moves {
            let target = self.rules.bearing().map_or(next.target, |bearing| self.machine.after(*next, bearing, FRESH));
            next.target = self.settle(target, meter)?;
            if self.rules.equivalence == WeakKp && next.port == Port::TAU {
                next.causes = SetId::EMPTY;
            }
            self.machine.pay(meter)?;
        }
        remember(&mut self.singles, state, moves, meter)
    }

    /// The states that any number of `τ`s lead to.
    fn closure(&mut self, state: State, meter: &mut Meter) -> Metered<Rc<[State]>> {
        if let Some(known) = self.closures.get(&state) {
            return meter.work(4 + 4 * known.len()).map(|()| known.clone());
        }
        let (mut found, mut seen, mut next) = (vec![state], FxHashSet::from_iter([state]), 0);
        while let Some(&state) = found.get(next) {
            let moves = self.singles(state, meter)?;
            found.extend(
                moves
                    .iter()
                    .take_while(|next| next.port == Port::TAU)
                    .map(|next| next.target)
                    .filter(|target| seen.insert(*target)),
            );
            meter.work(16)?;
            next += 1;
        }
        remember(&mut self.closures, state, found, meter)
    }

    fn weak_moves(&mut self, state: State, meter: &mut Meter) -> Metered<Rc<[Move]>> {
        if let Some(known) = self.weak_moves.get(&state) {
            return meter.work(4 + known.len()).map(|()| known.clone());
        }
        let (mut moves, mut seen) = (Vec::new(), FxHashSet::default());
        for &before in self.closure(state, meter)?.iter() {
            moves.push(Move { port: Port::TAU, causes: SetId::EMPTY, target: before });
            for &next in self.singles(before, meter)?.iter().filter(|next| next.port != Port::TAU) {
                if !seen.contains(&next) {
                    let onward = self.closure(next.target, meter)?;
                    meter.store(32 * onward.len())?;
                    moves
                        .extend(onward.iter().map(|&target| Move { target, ..next }).filter(|each| seen.insert(*each)));
                }
            }
        }
        remember(&mut self.weak_moves, state, moves, meter)
    }

    /// The attacks of one state and the answers of the other, in order, each with its source.
    fn sides(&mut self, [own, other]: [State; 2], meter: &mut Meter) -> Metered<[Vec<(State, Move)>; 2]> {
        let from = |source: State, moves: Rc<[Move]>| moves.iter().map(|next| (source, *next)).collect::<Vec<_>>();
        let is_weak = matches!(self.rules.equivalence, Weak | WeakKp);
        let attacks =
            if is_weak && self.rules.is_saturated { self.weak_moves(own, meter) } else { self.singles(own, meter) }?;
        let mut answers = Vec::new();
        if self.rules.equivalence == Branching {
            for &before in self.closure(other, meter)?.iter() {
                answers.push((before, Move { port: Port::TAU, causes: SetId::EMPTY, target: before }));
                answers.extend(from(before, self.singles(before, meter)?));
            }
            meter.work(8 * answers.len())?;
            answers.sort_by_key(|(before, next)| (next.port, *before != other));
        } else {
            answers = from(other, if is_weak { self.weak_moves(other, meter) } else { self.singles(other, meter) }?);
        }
        Ok([from(own, attacks), answers])
    }

    /// As `sides`, with the number of a list of ports in place of each port.
    fn steps(
        &mut self,
        [own, other]: [State; 2],
        labels: &mut Vec<Vec<Port>>,
        meter: &mut Meter,
    ) -> Metered<[Vec<(State, Move)>; 2]> {
        // A summand that both have is answered by itself, however many steps it has.
        let summands = |state: State| {
            if self.machine.head(state) == Head::Sum { self.machine.operands(state).to_vec() } else { vec![state] }
        };
        let (mut rest, common, most) = (summands(own), summands(other), self.rules.largest_step);
        rest.retain(|summand| common.binary_search(summand).is_err());
        let rest = self.machine.sum(rest);
        let attacks = self.machine.steps(rest, |done, _| done.len() < most, meter)?;
        labels.clear();
        labels.extend(attacks.iter().map(|step| step.0.clone()));
        labels.dedup();
        let numbers: FxHashMap<&[Port], u32> = labels.iter().map(Vec::as_slice).zip(0..).collect();
        let answers =
            self.machine.steps(other, |done, next| numbers.contains_key(&[done, &[next]].concat()[..]), meter)?;
        let numbered = |(ports, target): (Vec<Port>, State)| {
            (own, Move { port: Port(numbers[&ports[..]]), causes: SetId::EMPTY, target })
        };
        Ok([attacks, answers].map(|steps| steps.into_iter().map(numbered).collect()))
    }

    /// Writes the position that two moves lead to from one whose columns have these kinds.
    pub(super) fn advance(
        &mut self,
        moves: [Move; 2],
        kinds: &[u32],
        next: &mut Vec<u32>,
        meter: &mut Meter,
    ) -> Metered<()> {
        let is_dp = self.rules.equivalence == Dp;
        // Under DP an event counts only while it is maximal.
        let covered =
            |side: usize, column| u32::from(is_dp && self.machine.sets.has(moves[side].causes, column)) << side;
        let kinds: Vec<u32> =
            (0..).zip(kinds).map(|(column, kind)| kind & !(covered(0, column) | covered(1, column))).collect();
        let kind = |column: u32| *kinds.get(column as usize).unwrap_or(&BOTH_SIDES);
        let aligned =
            self.machine.aligned(moves.map(|each| each.target), |column| Some(kind(column)).filter(|kind| *kind != 0));
        next.clear();
        next.extend(
            aligned.states.iter().map(|state| state.0).chain(aligned.columns.iter().map(|merged| kind(merged[0]))),
        );
        self.lineage = aligned.columns;
        self.machine.pay(meter)
    }
}

fn remember<T: Ord>(table: &mut Table<T>, state: State, mut items: Vec<T>, meter: &mut Meter) -> Metered<Rc<[T]>> {
    meter.work(32 + 8 * items.len())?;
    items.sort_unstable();
    items.dedup();
    meter.keep(56 + size_of_val(&items[..]))?;
    Ok(table.entry(state).or_insert(items.into()).clone())
}

impl Game for Forward {
    fn enter(&mut self, position: &[u32], meter: &mut Meter) -> Metered<Vec<Attack>> {
        let (equivalence, mut attacks, mut labels) = (self.rules.equivalence, Vec::new(), Vec::new());
        (self.position, self.moves) = (position.to_vec(), Vec::new());
        if equivalence == Branching && position.len() == 4 {
            return Ok([0, 2]
                .map(|place| Attack { side: Side::Left, label: Label::Part, place, answers: 0..1 })
                .into());
        }
        for side in Side::BOTH.into_iter().take(if position[0] == position[1] {
            0
        } else {
            2 - usize::from(self.rules.is_simulation)
        }) {
            let states = side.arrange(State(position[0]), State(position[1]));
            let [own, answers] =
                if equivalence == Step { self.steps(states, &mut labels, meter) } else { self.sides(states, meter) }?;
            meter.work(64 + 16 * own.len() + answers.len())?;
            let start = self.moves.len();
            self.moves.extend(&answers);
            for (source, next) in own {
                let range = answers.partition_point(|answer| answer.1.port < next.port)
                    ..answers.partition_point(|answer| answer.1.port <= next.port);
                // The same move to the same state settles it.
                let direct = &answers[range.clone()];
                let direct =
                    &direct[..direct.partition_point(|answer| equivalence != Branching || answer.0 == states[1])];
                if if equivalence == Branching {
                    direct.iter().any(|answer| answer.1 == next)
                } else {
                    direct.binary_search_by_key(&next, |answer| answer.1).is_ok()
                } {
                    continue;
                }
                let label = match equivalence {
                    Weak | WeakKp => Label::Weak(next.port),
                    Branching => Label::Until(next.port),
                    Step => Label::Step(labels[next.port.0 as usize].as_slice().into()),
                    _ => Label::Do(next.port),
                };
                attacks.push(Attack {
                    side,
                    label,
                    place: self.moves.len(),
                    answers: start + range.start..start + range.end,
                });
                self.moves.push((source, next));
            }
        }
        // Visible attacks make better explanations.
        attacks.sort_by_key(|attack| matches!(attack.label, Label::Weak(Port::TAU) | Label::Until(Port::TAU)));
        Ok(attacks)
    }

    fn play(
        &mut self,
        attack: &Attack,
        answer: usize,
        next: &mut Vec<u32>,
        meter: &mut Meter,
    ) -> Metered<Result<(), Refusal>> {
        meter.work(4)?;
        next.clear();
        if attack.label == Label::Part {
            next.extend(&self.position[attack.place..][..2]);
            return Ok(Ok(()));
        }
        // Like attacks try different answers first, which keeps like processes on the diagonal.
        let turn =
            if self.rules.equivalence.hides_tau() { answer } else { (answer + attack.place) % attack.answers.len() };
        let ((source, own), (before, its)) = (self.moves[attack.place], self.moves[attack.answers.start + turn]);
        let moves = attack.side.arrange(own, its);
        if self.rules.bearing().is_none() {
            next.extend(
                attack.side.arrange(source.0, before.0).into_iter().filter(|_| self.rules.equivalence == Branching),
            );
            next.extend(moves.map(|each| each.target.0));
            return Ok(Ok(()));
        }
        let (sets, kinds) = (&self.machine.sets, self.position[2..].to_vec());
        let columns = [own, its].into_iter().flat_map(|each| sets.get(each.causes).iter().copied());
        let differs = |column: &u32| {
            kinds[*column as usize] >> attack.side.index() & 1 == 1
                && sets.has(own.causes, *column) != sets.has(its.causes, *column)
        };
        match columns.into_iter().find(differs) {
            Some(column) => Ok(Err(Refusal {
                column,
                bears_on_attack: sets.has(own.causes, column),
                is_guard: self.rules.equivalence == Dp,
            })),
            None => self.advance(moves, &kinds, next, meter).map(Ok),
        }
    }

    fn lineage(&self) -> Vec<Option<u32>> {
        self.lineage.iter().map(|merged| (!merged.contains(&FRESH)).then(|| merged[0])).collect()
    }

    fn alphabet(&self) -> &Alphabet {
        &self.machine.alphabet
    }
}
