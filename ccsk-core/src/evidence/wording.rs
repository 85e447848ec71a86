//! A play in words: the difference in a sentence, and then the moves.

use std::fmt;

use ccsk_syntax::label::name::{Action, Key};
use ccsk_syntax::notation::glyph::{Side, Typeset, abridge, columns, spoken};

use crate::logic::formula::Formula;
use crate::logic::node::{Modality, Node};
use crate::semantics::account::{Length, WIDTH, with_its_end, wrapped};
use crate::semantics::run::{Run, end_of};
use crate::semantics::transition::{Direction, Transition};
use crate::sorting::Sorting;
use crate::term::process::Process;

/// A longer play is cut down to its main line.
const MOST_LINES: usize = 16;

/// The same, once its lines are wrapped.
const MOST_ROWS: usize = 17;

/// Lines shown from the start and from the end of a long main line.
const HEAD: usize = 3;
const TAIL: usize = 8;

#[derive(Clone, Debug)]
pub(super) enum Said {
    Move {
        side: Side,
        is_attack: bool,
        start: Process,
        run: Run,
    },
    Cannot {
        side: Side,
        what: String,
        state: Process,
    },
    /// `τ`s, of which those from some point on repeat for ever.
    Spins {
        side: Side,
        run: Run,
        loop_start: usize,
    },
    /// Another way for a line of play to end.
    Difference(String),
    Remark(String),
    /// The attack is dropped, and play goes on from a state that the answer of this side passed after these `τ`s.
    Detour {
        side: Side,
        taus: Run,
    },
}

#[derive(Clone, Debug)]
pub(super) struct PlayLine {
    pub depth: usize,
    /// It opens one of several answers.
    pub bullet: bool,
    pub said: Said,
}

#[derive(Clone, Debug)]
pub(crate) struct Play {
    pub(super) lines: Vec<PlayLine>,
    /// Whether the relation or the formula speaks of keys.
    pub tells_keys: bool,
}

impl Play {
    fn first_answers(&self) -> impl Iterator<Item = &Said> {
        let end = self.lines.iter().position(|line| matches!(line.said, Said::Cannot { .. } | Said::Difference(_)));
        self.lines[..end.map_or(self.lines.len(), |end| end + 1)].iter().map(|line| &line.said)
    }

    /// The moves of the play along its first answers.
    pub fn main_line(&self) -> impl Iterator<Item = (Side, &[Transition])> {
        self.first_answers()
            .filter_map(|said| if let Said::Move { side, run, .. } = said { Some((*side, &run[..])) } else { None })
    }

    /// Why the main line ends, in plain words.
    pub fn ending(&self) -> Option<String> {
        self.first_answers().find_map(|said| match said {
            Said::Spins { side, .. } => {
                Some(format!("the {side} then has a livelock that the {} cannot match", side.opposite()))
            }
            Said::Cannot { side, .. } => Some(format!("the {side} has no answer to the last line")),
            Said::Difference(_) => Some("the events have different causes on the two sides".into()),
            _ => None,
        })
    }

    /// Whether the play is about causes or undos, and its terms are short enough to be shown with their keys.
    fn shows_pasts(&self) -> bool {
        let runs = || {
            self.lines.iter().filter_map(|line| if let Said::Move { run, .. } = &line.said { Some(run) } else { None })
        };
        let is_short = |run: &Run| run.last().is_none_or(|last| columns(&last.target().spoken(WIDTH)) <= WIDTH / 2);
        (runs().flatten().any(is_undo) || self.lines.iter().any(|line| matches!(line.said, Said::Difference(_))))
            && runs().all(is_short)
    }

    /// The run of the main line, and what is different after it.
    fn summary(&self, length: Length) -> Option<String> {
        let mut attacks = self.first_answers().filter_map(|said| match said {
            Said::Move { is_attack: true, run, .. } => Some(run),
            _ => None,
        });
        let last = self.first_answers().last()?;
        let with_keys = matches!(last, Said::Difference(_)) || attacks.any(|run| run.iter().any(is_undo));
        // Stretches of moves that both sides make, and of `τ`s that one makes alone.
        let mut stretches = Vec::<(&Run, Option<Side>)>::new();
        for said in self.first_answers() {
            match said {
                Said::Move { is_attack: true, run, .. } | Said::Spins { run, .. } => stretches.push((run, None)),
                Said::Detour { side, taus } => *stretches.last_mut()? = (taus, Some(*side)),
                Said::Cannot { .. } => {
                    stretches.pop();
                }
                _ => {}
            }
        }
        stretches.retain(|(run, _)| !run.is_empty());
        let tell = |stretch: &[(&Run, Option<Side>)]| {
            let moves = labels(&Run::from_iter(stretch.iter().flat_map(|(run, _)| *run).cloned()), with_keys, length);
            stretch[0].1.map_or(moves.clone(), |side| format!("{moves} on the {side} alone"))
        };
        let run: Vec<String> = stretches.chunk_by(|one, other| one.1 == other.1).map(tell).collect();
        let end = match last {
            Said::Cannot { side, what, .. } => format!("the {} can {what}, and the {side} cannot", side.opposite()),
            Said::Difference(text) => text.clone(),
            _ => return None,
        };
        let end = abridge(&end, length.at_most(WIDTH));
        Some(match (with_its_end(&run.join(", then "), length), self.lines.iter().any(|line| line.bullet)) {
            (run, _) if run.is_empty() => end,
            (run, false) => format!("after {run}: {end}"),
            (run, true) => format!("after {run}, in one line of play: {end}"),
        })
    }
}

/// A formula that is one sequence of moves, as the side that has it and a sentence.
pub(super) fn trace(formula: &Formula) -> Option<(Side, String)> {
    let (Node::Constant(is_left), moves) = formula.nodes.split_last()? else { return None };
    let moves = moves.iter().filter(|node| node.modality() != Some(&Modality::UNDO_TAUS));
    let action = |node: &Node| match (node, node.modality()?) {
        (node, modality @ (Modality::Do { .. } | Modality::Weak { .. }))
            if matches!(node, Node::Some(_)) == *is_left =>
        {
            modality.actions().first().map(say)
        }
        _ => None,
    };
    let actions = moves.map(action).collect::<Option<Vec<_>>>()?;
    let side = if *is_left { Side::Left } else { Side::Right };
    let count = if actions.len() == 1 { String::new() } else { format!("these {} actions in a row: ", actions.len()) };
    let actions = with_its_end(&actions.join(", "), Length::Brief);
    Some((side, wrapped(&format!("only the {side} can do {count}{actions}"), "", 5)))
}

fn is_undo(transition: &Transition) -> bool {
    transition.direction() == Direction::Backward
}

fn say(action: &Action) -> String {
    spoken(&action.glyphs())
}

pub(super) fn event(process: &Process, key: &Key) -> String {
    let action = process.firing_of(key).map(|firing| process.tree().action(firing.port(process.net())));
    action.map_or_else(|| key.to_string(), |action| format!("{}[{key}]", say(&action)))
}

/// The actions of a run, with stretches of `τ` counted if it is to be brief.
fn labels(run: &[Transition], with_keys: bool, length: Length) -> String {
    let spell = |stretch: &[Transition]| match stretch {
        [only] => {
            let key = if with_keys { format!("[{}]", only.key()) } else { String::new() };
            format!("{}{}{key}", if is_undo(only) { "undo " } else { "" }, spoken(&only.action_glyphs()))
        }
        _ => format!("{} × τ", stretch.len()),
    };
    let is_silent = |t: &Transition| length == Length::Brief && t.action() == Action::Tau && !is_undo(t);
    run.chunk_by(|t, u| is_silent(t) && is_silent(u)).map(spell).collect::<Vec<_>>().join(", ")
}

/// The meetings and hidden actions that cause the last visible move of a run, if a count of `τ`s would hide them.
fn meetings(run: &[Transition]) -> Option<String> {
    let last = run.iter().rfind(|next| next.action() != Action::Tau).or(run.last()).filter(|last| !is_undo(last))?;
    let order = last.target().key_order();
    let below = order.below(order.place(last.key())?);
    let is_cause =
        |next: &&Transition| !is_undo(next) && order.place(next.key()).is_some_and(|place| below.contains(place));
    let causes = run.iter().take_while(|next| *next != last).filter(is_cause);
    let (meetings, hidden): (Vec<&Transition>, Vec<_>) = causes.partition(|cause| cause.firing.second.is_some());
    let list = |(words, causes): (&str, Vec<&Transition>)| {
        let channels = causes.into_iter().filter_map(|cause| cause.tree().channel(cause.firing));
        let channels: Vec<String> = channels.map(|channel| spoken(&channel.glyphs())).collect();
        (!channels.is_empty()).then(|| format!("{words} {}", channels.join(", ")))
    };
    let lists: Vec<String> = [("meetings on", meetings), ("the hidden", hidden)].into_iter().filter_map(list).collect();
    let is_counted = run.windows(2).any(|pair| pair.iter().all(|next| next.action() == Action::Tau && !is_undo(next)));
    (is_counted && !lists.is_empty())
        .then(|| format!("{} is caused by {}", spoken(&last.action_glyphs()), lists.join(", and by ")))
}

/// What the components that moved have become, in the order of the term, unless they have finished.
fn change(start: &Process, run: &[Transition], length: Length) -> String {
    let end = end_of(run, start);
    let mut parts = Vec::new();
    for moved in run {
        if is_undo(moved) {
            parts.extend(moved.firing.parts().map(|prefix| (prefix, moved.target().told(prefix, length))));
        } else if let Some(firing) = end.firing_of(moved.key()) {
            let rests = firing.parts().map(|prefix| prefix.next()).filter(|rest| !end.has_fired_in(*rest));
            parts.extend(rests.map(|rest| (rest, end.told(rest, length))));
        }
    }
    parts.order_by_key(|(place, _)| *place);
    Vec::from_iter(parts.into_iter().map(|(_, text)| text).filter(|text| text != "0")).join(" and ")
}

pub(super) fn wanted(modality: &Modality) -> String {
    let actions = |joint: &str| abridge(&modality.actions().iter().map(say).collect::<Vec<_>>().join(joint), WIDTH / 3);
    match modality {
        Modality::Do { .. } | Modality::Weak { .. } | Modality::Commit { .. } => format!("do {}", actions(" or ")),
        Modality::WeakUndo { action: Some(action), key: Some(key) } => format!("undo {}[{key}]", say(action)),
        Modality::WeakUndo { key, .. } => format!("undo {}", key.as_ref().map_or("τ", Key::as_str)),
        Modality::Path(_) => "follow that path".into(),
        Modality::Step(_) => format!("do {} at once", actions(" and ")),
        Modality::Undo { key, .. } => {
            format!("undo {}{}", actions(""), key.as_ref().map(|key| format!("[{key}]")).unwrap_or_default())
        }
    }
}

impl fmt::Display for Play {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let length = Length::of(f);
        if let Some(summary) = self.summary(length) {
            writeln!(f, "{}", wrapped(&summary, "", length.at_most(5)))?;
        }
        let is_whole = self.shows_pasts();
        writeln!(
            f,
            "a play that tells them apart{}:",
            if is_whole { "" } else { ", with what the moving parts become" }
        )?;
        let rows = |line: &PlayLine| {
            fmt::from_fn(|f| line.write(f, is_whole, self.tells_keys, length)).to_string().lines().count()
        };
        let is_long = length == Length::Brief
            && (self.lines.len() > MOST_LINES || self.lines.iter().map(rows).sum::<usize>() > MOST_ROWS);
        let shown = if is_long { self.first_answers().count() } else { self.lines.len() };
        // The moves that decide a line of play are its last.
        let hidden = if is_long && shown > HEAD + TAIL + 1 { HEAD..shown - TAIL } else { 0..0 };
        for (at, line) in self.lines[..shown].iter().enumerate() {
            if !hidden.contains(&at) {
                line.write(f, is_whole, self.tells_keys, length)?;
            } else if at == hidden.start {
                writeln!(f, "  … {} lines left out …", hidden.len())?;
            }
        }
        if shown < self.lines.len() {
            writeln!(f, "  … the other answers, which fail too, are left out …")?;
        }
        Ok(())
    }
}

impl PlayLine {
    fn write(&self, f: &mut fmt::Formatter<'_>, shows_pasts: bool, tells_keys: bool, length: Length) -> fmt::Result {
        let margin = format!("{}{}", "  ".repeat(self.depth), if self.bullet { "- " } else { "  " });
        let indent = " ".repeat(margin.len() + 2);
        let room = |lead: &str| length.at_most(WIDTH.saturating_sub(margin.len() + columns(lead) + 3).max(8));
        match &self.said {
            Said::Remark(text) | Said::Difference(text) => writeln!(f, "{margin}{}", abridge(text, room(""))),
            Said::Detour { side, .. } => {
                writeln!(
                    f,
                    "{margin}but the {side} passes a state that differs from the {}'s before the move:",
                    side.opposite()
                )
            }
            Said::Spins { side, run, loop_start } => {
                let (way, cycle) = run.split_at(*loop_start);
                let first = if way.is_empty() {
                    String::new()
                } else {
                    format!("does {}, and then ", labels(way, false, length))
                };
                let text = format!("{side} {first}repeats for ever: {}", labels(cycle, false, Length::Full));
                writeln!(f, "{margin}{}", wrapped(&text, &indent, length.at_most(2)).trim_start())
            }
            Said::Cannot { side, what, state } => {
                let lead = format!("{side} cannot {what} in");
                if shows_pasts || what.starts_with("undo") {
                    return writeln!(f, "{margin}{lead} {}", state.spoken(room(&lead).saturating_sub(4)));
                }
                let state = state.state_in_brief(&indent, 2, length);
                let gap = if columns(&state) < WIDTH.min(room(&lead)) { " ".into() } else { format!("\n{indent}") };
                writeln!(f, "{margin}{lead}{gap}{state}")
            }
            Said::Move { side, run, .. } if run.is_empty() => writeln!(f, "{margin}{side} stays where it is"),
            Said::Move { side, is_attack, start, run } => {
                let labels = abridge(&labels(run, tells_keys, length), length.at_most(WIDTH / 2 - 8));
                let lead = match labels.strip_prefix("undo ") {
                    Some(rest) if run.iter().all(is_undo) => {
                        format!("{side} undoes {}", rest.replace("undo ", ""))
                    }
                    _ => format!("{side} {} {labels}", if *is_attack { "does" } else { "answers" }),
                };
                let term = if shows_pasts {
                    end_of(run, start).spoken(length.at_most(WIDTH))
                } else {
                    change(start, run, length)
                };
                let lead = if term.is_empty() { lead } else { lead + "  →  " };
                writeln!(f, "{margin}{lead}{}", abridge(&term, room(&lead)))?;
                let meetings = if *is_attack && length == Length::Brief { meetings(run) } else { None };
                meetings.into_iter().try_for_each(|meetings| writeln!(f, "{}", wrapped(&meetings, &indent, 3)))
            }
        }
    }
}
