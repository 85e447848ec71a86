//! The attacker's strategy as a formula that holds on the left and not on the right.

use ccsk_syntax::label::name::Key;
use rustc_hash::FxHashMap;

use super::rules::{Attack, AttackLabel, Game, Refusal, Reply};
use super::solver::{PositionId, Solver, Status};
use crate::limits::{Meter, Metered};
use crate::logic::formula::Formula;
use crate::logic::formula_store::{Connective, FormulaId, FormulaStore};
use crate::term::net::Port;

/// A lost position, and how long ago each of its past events was played.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Loss {
    position: PositionId,
    /// For each column, the number of events that were bound after its own.
    ages: Vec<usize>,
}

impl Loss {
    /// A formula that names no earlier event serves for every way of reaching a position, and is kept under this.
    fn without_past(position: PositionId) -> Self {
        Self { position, ages: Vec::new() }
    }
}

/// A winning attack whose answers are being refuted one by one.
struct OpenAttack {
    loss: Loss,
    number: u32,
    attack: Attack,
    answers_refuted: u32,
    /// What holds before the move, which only `until` can say.
    before: Vec<FormulaId>,
    after: Vec<FormulaId>,
    /// Whether the answer that is being refuted adds to `before`.
    refutes_before: bool,
    guards: Vec<(usize, bool)>,
}

/// Walks the strategy depth first, with a stack of its own since plays can be very long.
struct FormulaWriter<'s, G> {
    solver: &'s mut Solver<G>,
    formulas: FormulaStore,
    known: FxHashMap<Loss, FormulaId>,
}

/// For a lost position. `past` has a key for each of its columns.
pub(crate) fn formula_of<G: Game>(
    solver: &mut Solver<G>,
    root: PositionId,
    past: &[Key],
    meter: &mut Meter,
) -> Metered<Formula> {
    let mut writer = FormulaWriter { solver, formulas: FormulaStore::default(), known: FxHashMap::default() };
    let mut frames = vec![writer.open(Loss { position: root, ages: (0..past.len()).rev().collect() }, meter)?];
    while let Some(mut frame) = frames.pop() {
        if let Some(unknown) = writer.refute_answers(&mut frame, meter)? {
            frames.extend([frame, writer.open(unknown, meter)?]);
            continue;
        }
        let formula = writer.close(frame);
        match frames.last_mut() {
            Some(outer) => writer.add_refutation(outer, formula),
            None => return writer.formulas.write(formula, past, writer.solver.game.alphabet(), meter),
        }
    }
    unreachable!("the root is the last frame to be closed")
}

impl<G: Game> FormulaWriter<'_, G> {
    fn winning_attack(&self, position: PositionId) -> u32 {
        match self.solver.status(position) {
            Status::Lost(attack) => attack,
            _ => unreachable!("each answer to a winning attack is lost"),
        }
    }

    fn open(&mut self, loss: Loss, meter: &mut Meter) -> Metered<OpenAttack> {
        let number = self.winning_attack(loss.position);
        let attack = self.solver.attacks(loss.position, meter)?[number as usize].clone();
        meter.store(384 + 2 * size_of_val(&loss.ages[..]))?;
        Ok(OpenAttack {
            loss,
            number,
            attack,
            answers_refuted: 0,
            before: Default::default(),
            after: Default::default(),
            refutes_before: false,
            guards: Default::default(),
        })
    }

    /// Goes through the answers until one leads to a loss that has no formula yet.
    fn refute_answers(&mut self, frame: &mut OpenAttack, meter: &mut Meter) -> Metered<Option<Loss>> {
        while let Some(reply) = self.solver.after(frame.loss.position, frame.number, frame.answers_refuted, meter)? {
            frame.answers_refuted += 1;
            let loss = match reply {
                Reply::LeadsTo(next) => self.loss_at(next, frame, meter)?,
                Reply::Refused(refusal) => {
                    self.add_refusal(frame, refusal);
                    continue;
                }
            };
            match self.known.get(&Loss::without_past(loss.position)).or_else(|| self.known.get(&loss)) {
                Some(&formula) => self.add_refutation(frame, formula),
                None => return Ok(Some(loss)),
            }
        }
        Ok(None)
    }

    /// For the position that an answer has just led to.
    fn loss_at(&mut self, next: PositionId, frame: &mut OpenAttack, meter: &mut Meter) -> Metered<Loss> {
        if let AttackLabel::Until(_) = frame.attack.label {
            let part = self.winning_attack(next);
            frame.refutes_before = part == 0;
            let Some(Reply::LeadsTo(chosen)) = self.solver.after(next, part, 0, meter)? else {
                unreachable!("a part has one answer")
            };
            return Ok(Loss::without_past(chosen));
        }
        let binds = !matches!(
            frame.attack.label,
            AttackLabel::Undo(..) | AttackLabel::WeakUndo(_) | AttackLabel::Weak(Port::TAU)
        );
        let age =
            |column: Option<u32>| column.map_or(0, |column| frame.loss.ages[column as usize] + usize::from(binds));
        Ok(Loss { position: next, ages: self.solver.game.lineage().into_iter().map(age).collect() })
    }

    fn add_refutation(&mut self, frame: &mut OpenAttack, formula: FormulaId) {
        let conjuncts = if frame.refutes_before { &mut frame.before } else { &mut frame.after };
        conjuncts.push(self.formulas.seen_from(frame.attack.side, formula));
    }

    fn add_refusal(&mut self, frame: &mut OpenAttack, Refusal { column, bears_on_attack, is_guard }: Refusal) {
        let age = frame.loss.ages[column as usize];
        if is_guard {
            return frame.guards.push((age, bears_on_attack));
        }
        let is_cause = self.formulas.add(Connective::Before(age + 1));
        frame.after.push(if bears_on_attack { is_cause } else { self.formulas.add(Connective::Not(is_cause)) });
    }

    fn close(&mut self, OpenAttack { loss, attack, before, after, guards, .. }: OpenAttack) -> FormulaId {
        // All the states of the attacker's cycle are alike, and each endless run of the defender comes to a cycle.
        let is_livelock = attack.label == AttackLabel::Until(Port::LIVELOCK);
        let operands = if is_livelock { [Vec::new(), [before, after].concat()] } else { [before, after] };
        let [before, body] = operands.map(|conjuncts| self.formulas.add(Connective::All(conjuncts)));
        let modal = self.formulas.add(match attack.label {
            AttackLabel::Until(Port::LIVELOCK) => Connective::LivelockWhile(body),
            AttackLabel::Do(port) => Connective::Do(port, guards, body),
            AttackLabel::Weak(port) => Connective::Weak(port, body),
            AttackLabel::Until(port) => Connective::Until(port, [before, body]),
            AttackLabel::Step(ports) => Connective::Step(ports, body),
            AttackLabel::Undo(port, column) => Connective::Undo(port, loss.ages[column as usize], body),
            AttackLabel::Commit(port) => Connective::Commit(port, body),
            AttackLabel::WeakUndo(column) => {
                Connective::WeakUndo(column.map(|column| loss.ages[column as usize]), body)
            }
            AttackLabel::Part => unreachable!("a part is passed with its answer"),
        });
        let formula = self.formulas.seen_from(attack.side, modal);
        self.known
            .insert(if self.formulas.is_closed(formula) { Loss::without_past(loss.position) } else { loss }, formula);
        formula
    }
}
