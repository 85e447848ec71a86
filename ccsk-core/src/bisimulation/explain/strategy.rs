//! The attacker's strategy as a formula that holds on the left and not on the right.

use rustc_hash::FxHashMap;

use super::draft::{Draft, Drafts, Shape};
use crate::bisimulation::game::solver::{PositionId, Solver, Status};
use crate::bisimulation::game::{Attack, Game, Label, Refusal};
use crate::limits::{Meter, Metered};
use crate::logic::formula::Formula;
use crate::term::name::Key;
use crate::term::net::Port;

/// A lost position, with the age of the event of each of its columns.
type Scene = (PositionId, Vec<usize>);

/// A scene whose answers are being refuted one by one.
struct Frame {
    scene: Scene,
    number: u32,
    attack: Attack,
    answer: u32,
    /// What holds before the move, which only `until` can say, and what holds after it.
    conjuncts: [Vec<Draft>; 2],
    guards: Vec<(usize, bool)>,
    /// Which of those the answer that is being refuted adds to.
    part: usize,
}

/// For a lost position. `past` has a key for each of its columns.
pub(in crate::bisimulation) fn formula_of<G: Game>(
    solver: &mut Solver<G>,
    root: PositionId,
    past: &[Key],
    meter: &mut Meter,
) -> Metered<Formula> {
    let (mut drafts, mut frames, mut known) =
        (Drafts::default(), Vec::<Frame>::new(), FxHashMap::<Scene, Draft>::default());
    let (mut entering, mut finished) = (Some((root, (0..past.len()).rev().collect())), None);
    let lost_to = |solver: &Solver<G>, position| match solver.status(position) {
        Status::Lost(attack) => attack,
        _ => unreachable!("each answer to a winning attack is lost"),
    };
    loop {
        if let Some(scene) = entering.take() {
            // A formula that names no earlier event serves for every way of reaching the position.
            finished = known.get(&(scene.0, Vec::new())).or_else(|| known.get(&scene)).copied();
            if finished.is_none() {
                let number = lost_to(solver, scene.0);
                let attack = solver.attacks(scene.0, meter)?[number as usize].clone();
                meter.store(384 + 16 * scene.1.len())?;
                frames.push(Frame {
                    scene,
                    number,
                    attack,
                    answer: 0,
                    conjuncts: Default::default(),
                    guards: Vec::new(),
                    part: 1,
                });
            }
        }
        let Some(frame) = frames.last_mut() else {
            return drafts.write(finished.expect("the root was the last frame"), past, solver.game.alphabet(), meter);
        };
        let (side, ages) = (frame.attack.side, &frame.scene.1);
        frame.conjuncts[frame.part].extend(finished.take().map(|draft| drafts.seen_from(side, draft)));
        frame.answer += 1;
        match solver.after(frame.scene.0, frame.number, frame.answer - 1, meter)? {
            Some(Err(Refusal { column, bears_on_attack, is_guard: true })) => {
                frame.guards.push((ages[column as usize], bears_on_attack))
            }
            Some(Err(Refusal { column, bears_on_attack, .. })) => {
                let before = drafts.add(Shape::Before(ages[column as usize] + 1));
                frame.conjuncts[1].push(if bears_on_attack { before } else { drafts.add(Shape::Not(before)) });
            }
            Some(Ok(both)) if matches!(frame.attack.label, Label::Until(_)) => {
                let part = lost_to(solver, both);
                frame.part = part as usize;
                entering = solver.after(both, part, 0, meter)?.and_then(Result::ok).map(|next| (next, Vec::new()));
            }
            Some(Ok(next)) => {
                let binds = !matches!(frame.attack.label, Label::Undo(..) | Label::Weak(Port::TAU));
                let age = |column: Option<u32>| column.map_or(0, |column| ages[column as usize] + usize::from(binds));
                entering = Some((next, solver.game.lineage().into_iter().map(age).collect()));
            }
            None => {
                let Some(Frame { scene, attack, conjuncts, guards, .. }) = frames.pop() else { continue };
                let [before, body] = conjuncts.map(|conjuncts| drafts.add(Shape::All(conjuncts)));
                let modal = drafts.add(match attack.label {
                    Label::Do(port) => Shape::Do(port, guards, body),
                    Label::Weak(port) => Shape::Weak(port, body),
                    Label::Until(port) => Shape::Until(port, [before, body]),
                    Label::Step(ports) => Shape::Step(ports, body),
                    Label::Undo(port, column) => Shape::Undo(port, scene.1[column as usize], body),
                    Label::Part => unreachable!("a part is passed with its answer"),
                });
                let draft = drafts.seen_from(side, modal);
                known.insert(if drafts.is_closed(draft) { (scene.0, Vec::new()) } else { scene }, draft);
                finished = Some(draft);
            }
        }
    }
}
