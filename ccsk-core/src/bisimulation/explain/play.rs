//! Turns a distinguishing formula into a play on the terms as they were written.

use std::fmt;

use unicode_normalization::char::is_combining_mark;

use crate::limits::{Meter, Metered};
use crate::logic::evaluator::{Evaluator, Run, end_of, failed_guard};
use crate::logic::formula::{Formula, Modality, Node};
use crate::semantics::transition::Transition;
use crate::term::glyph::{Side, abridge};
use crate::term::name::{Action, Key};
use crate::term::process::Process;

/// Answers shown for one move, and levels of nested answers that branch.
const MOST_ANSWERS: usize = 3;
const MOST_BRANCHING: usize = 2;

/// Lines shown from the start and from the end of a long play.
const HEAD: usize = 14;
const TAIL: usize = 8;

/// The characters shown of a term.
pub(crate) const TERM_WIDTH: usize = 96;

#[derive(Clone, Debug)]
enum Said {
    Move { side: Side, verb: &'static str, start: Process, run: Run },
    Remark(String),
}

#[derive(Clone, Debug)]
struct Line {
    depth: usize,
    /// It opens one of several answers.
    bullet: bool,
    said: Said,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Play {
    lines: Vec<Line>,
}

enum Task {
    Say(Line),
    /// Show why the subformula holds on this side and not on the other.
    Refute {
        node: usize,
        winner: Side,
        states: [Process; 2],
        depth: usize,
    },
}

impl Play {
    /// For a formula that holds on the left and not on the right.
    pub fn new(formula: &Formula, processes: [&Process; 2], meter: &mut Meter) -> Metered<Self> {
        let mut judges = processes.map(|process| Evaluator::new(formula, process));

        let mut lines = Vec::new();
        let mut tasks =
            vec![Task::Refute { node: 0, winner: Side::Left, states: processes.map(Process::clone), depth: 0 }];
        while let Some(task) = tasks.pop() {
            let (node, winner, states, depth) = match task {
                Task::Refute { node, winner, states, depth } => (node, winner, states, depth),
                Task::Say(line) => {
                    lines.push(line);
                    continue;
                }
            };
            let (loser, remark) =
                (winner.opposite(), |text| Task::Say(Line { depth, bullet: false, said: Said::Remark(text) }));
            let (own, other) = (&states[winner.index()], &states[loser.index()]);
            meter.store(256 + 2 * size_of_val(own.fired()))?;
            let modality = match &formula.nodes[node] {
                Node::Some(modality) => modality,
                Node::Not => {
                    tasks.push(Task::Refute { node: node + 1, winner: loser, states, depth });
                    continue;
                }
                Node::And => {
                    let first_holds = judges[loser.index()].holds(node + 1, other, meter)?;
                    tasks.push(Task::Refute {
                        node: if first_holds { formula.second(node) } else { node + 1 },
                        winner,
                        states,
                        depth,
                    });
                    continue;
                }
                Node::Before(cause, effect) => {
                    let [cause, effect] = [cause, effect].map(|key| event(own, key));
                    tasks.push(remark(format!(
                        "{cause} causes {effect} on the {winner}, and the {loser} cannot match this"
                    )));
                    continue;
                }
                Node::Constant(_) | Node::Or | Node::Every(_) => unreachable!("a refutation has no such failing part"),
            };

            let mut runs = judges[winner.index()].runs(modality, own, meter)?;
            runs.retain(|run| failed_guard(modality, run).is_none());
            let mut attack = runs.pop().expect("the modality holds on this side");
            for run in runs {
                if judges[winner.index()].holds(node + 1, &end_of(&run, own), meter)? {
                    attack = run;
                    break;
                }
            }
            let (verb, task) = if let Modality::Undo { .. } = modality { ("undoes", "undo") } else { ("does", "do") };
            let (reached, answers) = (end_of(&attack, own), judges[loser.index()].runs(modality, other, meter)?);
            let wanted = wanted(modality);
            lines.push(Line {
                depth,
                bullet: false,
                said: Said::Move { side: winner, verb, start: own.clone(), run: attack },
            });

            let mut next = match answers.len() {
                0 => vec![remark(format!(
                    "{loser} cannot {task} {wanted} in {}",
                    abridge(&other.to_string(), TERM_WIDTH)
                ))],
                1 => Vec::new(),
                count => vec![remark(format!("{loser} has {count} answers, and each fails:"))],
            };
            let (several, shown) = (answers.len() > 1, if depth < MOST_BRANCHING { MOST_ANSWERS } else { 1 });
            let inner = (depth + usize::from(several)).min(MOST_BRANCHING + 2);
            for run in answers.iter().take(shown) {
                let verb = if task == "undo" { verb } else { "answers" };
                next.push(Task::Say(Line {
                    depth: inner,
                    bullet: several,
                    said: Said::Move { side: loser, verb, start: other.clone(), run: run.clone() },
                }));
                next.push(match failed_guard(modality, run) {
                    Some(guard) => {
                        let (past, [with, without]) =
                            (event(own, &guard.key), if guard.dependent { [winner, loser] } else { [loser, winner] });
                        let text = format!(
                            "the move depends on the maximal {past} on the {with}, and the {without} cannot match this"
                        );
                        Task::Say(Line { depth: inner, bullet: false, said: Said::Remark(text) })
                    }
                    None => Task::Refute {
                        node: node + 1,
                        winner,
                        states: winner.arrange(reached.clone(), end_of(run, other)),
                        depth: inner,
                    },
                });
            }
            if answers.len() > shown {
                next.push(Task::Say(Line {
                    depth: inner,
                    bullet: true,
                    said: Said::Remark(format!("and {} more", answers.len() - shown)),
                }));
            }
            tasks.extend(next.into_iter().rev());
        }
        Ok(Self { lines })
    }

    /// The moves of the play along its first answers.
    pub fn main_line(&self) -> impl Iterator<Item = (Side, &[Transition])> {
        let mut deepest = 0;
        let first = self.lines.iter().take_while(move |line| {
            let deeper = line.depth > std::mem::replace(&mut deepest, line.depth);
            deeper || !line.bullet
        });
        first.filter_map(|line| match &line.said {
            Said::Move { side, run, .. } => Some((*side, &run[..])),
            Said::Remark(_) => None,
        })
    }
}

fn event(process: &Process, key: &Key) -> String {
    process.event(key).map_or_else(|| key.to_string(), |event| format!("{}[{key}]", event.action()))
}

/// The keyed actions of a run, with long stretches of `τ` counted.
fn labels(run: &[Transition]) -> String {
    let spell = |stretch: &[Transition]| match stretch {
        [_, _, _, ..] => vec![format!("{} × τ", stretch.len())],
        _ => stretch.iter().map(|t| format!("{}[{}]", t.action(), t.key())).collect(),
    };
    run.chunk_by(|t, u| [t.action(), u.action()] == [Action::Tau, Action::Tau])
        .flat_map(spell)
        .collect::<Vec<_>>()
        .join(", ")
}

/// The state after a move or, if that is long, the part where the move shows.
fn change(before: &Process, after: &Process) -> String {
    let (before, after) = (before.to_string(), after.to_string());
    let same = before.chars().zip(after.chars()).take_while(|(old, new)| old == new).count();
    let rest = after.chars().count().saturating_sub(TERM_WIDTH);
    let skipped = same.saturating_sub(TERM_WIDTH / 2).min(rest);
    let shown: String =
        after.chars().skip(skipped).take(TERM_WIDTH).skip_while(|letter| is_combining_mark(*letter)).collect();
    format!("{}{shown}{}", if skipped > 0 { "… " } else { "" }, if skipped < rest { " …" } else { "" })
}

fn wanted(modality: &Modality) -> String {
    match modality {
        Modality::Do { action, .. } => action.to_string(),
        Modality::Weak(action) => format!("{action}, even among silent moves,"),
        Modality::Step(actions) => format!(
            "{} at once",
            abridge(&actions.iter().map(ToString::to_string).collect::<Vec<_>>().join(" and "), TERM_WIDTH)
        ),
        Modality::Undo { action, key } => {
            let key = key.as_ref().map(|key| format!("[{key}]")).unwrap_or_default();
            action.iter().map(ToString::to_string).chain([key]).collect()
        }
    }
}

impl fmt::Display for Play {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let hidden = if self.lines.len() > HEAD + TAIL + 2 { HEAD..self.lines.len() - TAIL } else { 0..0 };
        for (at, line) in self.lines.iter().enumerate() {
            if hidden.contains(&at) {
                if at == hidden.start {
                    writeln!(f, "  … {} lines left out …", hidden.len())?;
                }
                continue;
            }
            write!(f, "{}{}", "  ".repeat(line.depth), if line.bullet { "- " } else { "  " })?;
            match &line.said {
                Said::Remark(text) => writeln!(f, "{text}")?,
                Said::Move { side, start, run, .. } if run.is_empty() => {
                    writeln!(f, "{side} stays at {}", abridge(&start.to_string(), TERM_WIDTH))?
                }
                Said::Move { side, verb, start, run } => {
                    let (labels, end) = (abridge(&labels(run), TERM_WIDTH / 2), change(start, &end_of(run, start)));
                    writeln!(f, "{side} {verb} {labels}  →  {end}")?;
                }
            }
        }
        Ok(())
    }
}
