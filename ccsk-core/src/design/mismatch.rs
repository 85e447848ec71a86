//! A run that a design does not allow, in words.

use std::fmt;

use ccsk_syntax::debug_as_display;
use ccsk_syntax::label::name::Action;
use ccsk_syntax::notation::glyph::abridge;

use super::error::DesignError;
use super::follower::{Follower, Whereabouts};
use crate::semantics::account::{Length, WIDTH, wrapped};

/// The steps before the fault that a brief message shows: of a log, and of a run that can be made again.
const LINES_OF_A_LOG: usize = 5;
const LINES_OF_A_RUN: usize = 12;

/// One step of a run that was fine.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct RunStep {
    /// Its line in a log, or its place in a run.
    pub number: usize,
    pub action: Action,
    /// Otherwise it was asked for, and refused.
    pub has_happened: bool,
}

/// What was wrong.
#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Fault {
    NotAllowed(Action),
    /// The run has ended where the design cannot.
    Unfinished,
    Refused(Action),
    /// What was asked for, and an answer that the design does not allow.
    WrongAnswer(Action, Action),
    /// What was asked for, and an answer with another gate.
    OtherGate(Action, String),
    /// With what was asked for, if anything was, and the message.
    Panicked(Option<Action>, String),
}

/// Where a run left its design. `Display` tells it in a screen, and `{:#}` tells all that is known.
#[derive(Clone, PartialEq, Eq)]
pub struct Mismatch(pub(crate) Box<Details>);

#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Details {
    pub fault: Fault,
    /// The number of the step at fault.
    pub number: usize,
    /// The last of the steps before it.
    pub run: Vec<RunStep>,
    /// How many there were in all.
    pub accepted: usize,
    pub is_a_log: bool,
    pub is_one_thread: bool,
    /// What is wrong with the name of the action, if something is.
    advice: Option<String>,
    allowed: Vec<Action>,
    owed: Vec<Action>,
    /// Some of the design's states, and how many it may be in.
    states: (Vec<String>, usize),
    pub notes: Vec<String>,
}

impl Follower {
    /// For the step after a whole run.
    pub(super) fn mismatch(&mut self, here: Whereabouts, fault: Fault, run: Vec<RunStep>) -> Mismatch {
        let advice = match &fault {
            Fault::NotAllowed(action) | Fault::WrongAnswer(_, action) => self.vocabulary.advice(action),
            _ => None,
        };
        Mismatch(Box::new(Details {
            fault,
            number: run.len() + 1,
            accepted: run.len(),
            run,
            is_a_log: false,
            is_one_thread: self.is_one_thread,
            advice,
            allowed: self.allowed(here),
            owed: self.owed(here),
            states: self.described(here),
            notes: Vec::new(),
        }))
    }
}

impl Mismatch {
    /// How many steps of the run were fine.
    pub fn accepted(&self) -> usize {
        self.0.accepted
    }

    /// What the design allowed after those.
    pub fn allowed(&self) -> &[Action] {
        &self.0.allowed
    }

    /// The compensations that were still owed then, in an order in which they can be made.
    pub fn owed(&self) -> &[Action] {
        &self.0.owed
    }

    /// The actions that happened before the fault. Of a long log, only the last ones are kept.
    pub fn run(&self) -> Vec<Action> {
        self.0.run.iter().filter(|step| step.has_happened).map(|step| step.action.clone()).collect()
    }
}

fn label(action: &Action) -> String {
    abridge(&action.label(), WIDTH - 20)
}

fn list(actions: &[Action], length: Length) -> String {
    let most = length.at_most(12);
    let mut labels: Vec<String> = actions.iter().take(most).map(label).collect();
    if actions.len() > most {
        // Each gate is named, however many values the first ones have.
        let mut gates: Vec<Action> = actions[most..].iter().map(Action::without_values).collect();
        gates.dedup();
        let gates: Vec<String> = gates.iter().take(most).map(label).collect();
        labels.push(format!("and {} more on {}", actions.len() - most, gates.join(", ")));
    }
    if labels.is_empty() { "nothing".to_owned() } else { labels.join(", ") }
}

impl Details {
    fn sentence(&self) -> String {
        let advice = self.advice.as_ref().map(|advice| format!(": {advice}")).unwrap_or_default();
        let place = if self.is_a_log { format!("line {}", self.number) } else { format!("step {}", self.number) };
        match &self.fault {
            Fault::NotAllowed(action) => format!("{place}: the design does not allow `{}` here{advice}", label(action)),
            Fault::Unfinished if self.owed.is_empty() => "the run ends where the design must go on".to_owned(),
            Fault::Unfinished => format!("the run ends, but `{}` is still owed", label(&self.owed[0])),
            Fault::Refused(asked) => {
                format!("{place}: the code refused `{}`, which the design must accept here", label(asked))
            }
            Fault::WrongAnswer(asked, answer) if asked == answer => {
                format!("{place}: the code did `{}`, which the design does not allow here", label(answer))
            }
            Fault::WrongAnswer(asked, answer) => format!(
                "{place}: asked for `{}`, the code did `{}`, which the design does not allow here{advice}",
                label(asked),
                label(answer)
            ),
            Fault::OtherGate(asked, answer) => format!(
                "{place}: asked for `{}`, the code answered `{}`; an answer must have the gate that was asked for",
                label(asked),
                abridge(answer, WIDTH - 20)
            ),
            Fault::Panicked(Some(asked), message) => {
                format!("{place}: asked for `{}`, the code panicked: {message}", label(asked))
            }
            Fault::Panicked(None, message) => format!("the code panicked: {message}"),
        }
    }

    /// The step at fault, as the last line of the run.
    fn last_line(&self) -> String {
        match &self.fault {
            Fault::NotAllowed(action) | Fault::WrongAnswer(_, action) => label(action),
            Fault::OtherGate(_, answer) => abridge(answer, WIDTH - 20),
            Fault::Refused(asked) => format!("{} (refused)", label(asked)),
            Fault::Panicked(Some(asked), _) => format!("{} (panic)", label(asked)),
            Fault::Panicked(None, _) => "(panic)".to_owned(),
            Fault::Unfinished => "(end)".to_owned(),
        }
    }
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let details = &*self.0;
        let length = Length::of(f);
        writeln!(f, "{}", wrapped(&details.sentence(), "", length.at_most(4)))?;
        let most = length.at_most(if details.is_a_log { LINES_OF_A_LOG } else { LINES_OF_A_RUN });
        let shown = &details.run[details.run.len().saturating_sub(most)..];
        let width = details.number.to_string().len();
        if details.accepted > shown.len() {
            writeln!(f, "  {:width$}  … {} before these", "", details.accepted - shown.len())?;
        }
        for RunStep { number, action, has_happened } in shown {
            writeln!(f, "  {number:width$}  {}{}", label(action), if *has_happened { "" } else { " (refused)" })?;
        }
        writeln!(f, "> {:width$}  {}", details.number, details.last_line())?;

        let mut lines = vec![format!("allowed: {}", list(&details.allowed, length))];
        if !details.owed.is_empty() {
            lines.push(format!("still owed: {}", list(&details.owed, length)));
        }
        match &details.states {
            (only, 1) => lines.push(format!("the design is in the state: {}", only[0])),
            (some, count) => {
                lines.push(format!("the design is in one of {count} states, such as:"));
                lines.extend(some.iter().map(|state| format!("- {state}")));
            }
        }
        lines.extend(details.notes.iter().map(|note| format!("note: {note}")));
        let lines: Vec<String> = lines.iter().map(|line| wrapped(line, "", length.at_most(4))).collect();
        f.write_str(&lines.join("\n"))
    }
}

debug_as_display!(Mismatch);

impl std::error::Error for Mismatch {}

/// Why a run was not followed to its end.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum FollowError {
    /// The design does not allow the run.
    Mismatch(Mismatch),
    /// The design is at fault, or a limit was reached. So there is no verdict.
    Design(DesignError),
    /// A log cannot be read, for this reason.
    Unreadable(String),
}

impl fmt::Display for FollowError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Mismatch(mismatch) => mismatch.fmt(f),
            Self::Design(error) => error.fmt(f),
            Self::Unreadable(reason) => f.write_str(reason),
        }
    }
}

debug_as_display!(FollowError);

impl std::error::Error for FollowError {}

impl From<DesignError> for FollowError {
    fn from(error: DesignError) -> Self {
        Self::Design(error)
    }
}
