//! The reasons behind a "no": a formula, and the play that it describes.

use std::fmt;

use ccsk_syntax::notation::glyph::Side;

use super::failure::Failure;
use super::play::play;
use super::shorten::shorten;
use super::wording;
use super::wording::Play;
use crate::equivalence::Equivalence;
use crate::game::flaw::Flaw;
use crate::limits::Meter;
use crate::logic::formula::Formula;
use crate::semantics::account::{Length, WIDTH, moves_in_brief, wrapped};
use crate::semantics::path::Path;
use crate::term::process::Process;

/// What an [`Explanation`] found to differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Difference {
    /// The processes themselves: a formula tells them apart.
    Processes,
    /// The origins of two keyed processes.
    Origins,
    /// The pasts of two keyed processes: no bijection between them wins the game.
    Pasts,
    /// Parts of the processes. A formula for the whole was beyond the limits.
    Parts,
}

/// Why two processes are not bisimilar.
///
/// `Display` prints the difference in a sentence, a play of the game and the formula,
/// cut to fit a screen. `{:#}` cuts nothing. A play that would cost far more than the formula is left out, and the text says so.
///
/// ```
/// use ccsk::{Equivalence, Side, ccsk, check};
///
/// let why = check(&ccsk! { (a.'x | x.b)/x }, &ccsk! { a }, Equivalence::Weak)?.explanation()?.unwrap();
/// assert_eq!(format!("{:#}", why.formula().unwrap()), "<<a>><<b>>true");
/// let (side, last) = why.moves().pop().unwrap();
/// assert_eq!((side, last.to_string()), (Side::Left, "τ(x)[m], b[n]".into()));
/// # Ok::<(), ccsk::LimitError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Explanation {
    difference: Difference,
    /// What the reader must know before the play.
    preface: String,
    formula: Option<Formula>,
    /// Whether the formula is about the processes as they were given.
    is_as_given: bool,
    play: Option<Play>,
    /// In place of a play, for the preorders that see refusals.
    failure: Option<Failure>,
}

impl Explanation {
    /// What differs.
    pub fn difference(&self) -> Difference {
        self.difference
    }

    /// A formula of the equivalence's fragment that holds of the left process
    /// and not of the right. There is one exactly for [`Difference::Processes`].
    pub fn formula(&self) -> Option<&Formula> {
        if self.difference == Difference::Processes { self.formula.as_ref() } else { None }
    }

    /// A formula that holds of the left process and not of the right, and that the equivalence keeps. Beyond
    /// [`formula`](Self::formula), it may tell pasts apart under KP by undos, which lie outside the KP fragment.
    pub fn any_formula(&self) -> Option<&Formula> {
        if self.is_as_given { self.formula.as_ref() } else { None }
    }

    /// `undos` is a formula that tells the pasts apart, but lies outside the fragment.
    pub(super) fn of_pasts(preface: String, undos: Option<Formula>) -> Self {
        Self {
            difference: Difference::Pasts,
            preface: preface + "\n",
            is_as_given: undos.is_some(),
            formula: undos,
            play: None,
            failure: None,
        }
    }

    /// The moves of the play along its first answers, each with the side that makes it and all of its `τ`s.
    /// A side that stays where it is has no entry, and without a play there are none.
    pub fn moves(&self) -> Vec<(Side, Path)> {
        let runs = self.play.iter().flat_map(Play::main_line);
        let to_the_flaw =
            self.failure.iter().flat_map(|failure| &failure.run).map(|run| (Side::Left, run.transitions()));
        runs.chain(to_the_flaw).filter_map(|(side, run)| Some((side, Path::of_run(run)?))).collect()
    }

    pub(crate) fn play(&self) -> Option<&Play> {
        self.play.as_ref()
    }

    /// For a formula that is known to hold of the left only. Polish gets a share of the work so far.
    pub(super) fn of(
        mut formula: Formula,
        processes: [&Process; 2],
        equivalence: Equivalence,
        meter: &mut Meter,
    ) -> Self {
        let budget = POLISH + meter.work_done();
        _ = meter.attempt(budget, |meter| shorten(&mut formula, processes, meter));
        let tells_keys = equivalence.has_history() || formula.clone().without_idle_binders().has_keys();
        // A move and its answer share a key only if the formula names it.
        let mut played = formula.clone();
        if tells_keys {
            played = played.with_every_binder(processes.iter().flat_map(|process| process.keys()));
        }
        let tell = |meter: &mut Meter| meter.scoped(|meter| play(&played, processes, tells_keys, meter));
        let play = meter.attempt(8 * budget, tell).ok().flatten();
        let preface = match play {
            Some(_) => String::new(),
            None => without_a_play(&formula, processes, 8 * budget, meter),
        };
        Self {
            difference: Difference::Processes,
            preface,
            formula: Some(formula.without_idle_binders()),
            is_as_given: true,
            play,
            failure: None,
        }
    }

    pub(super) fn of_flaw(flaw: &Flaw, left: &Process, meter: &mut Meter) -> Self {
        let formula = flaw.formula();
        let failure = Some(Failure::new(flaw.clone(), formula.run_on(left, meter).ok().flatten()));
        Self {
            difference: Difference::Processes,
            preface: String::new(),
            formula: Some(formula),
            is_as_given: true,
            play: None,
            failure,
        }
    }

    /// The same evidence, told as being about two other processes.
    pub(super) fn about(self, difference: Difference, what: &str, processes: [&Process; 2]) -> Self {
        Self {
            difference,
            preface: format!("{what}\n{}\n{}", both(processes), self.preface),
            is_as_given: false,
            ..self
        }
    }
}

/// What can be said where the play would take too much work. The run of a trace gets some `work` of its own.
fn without_a_play(formula: &Formula, processes: [&Process; 2], work: u64, meter: &mut Meter) -> String {
    let left_out = "the play is left out, since it would take too much work\n";
    let Some((side, sentence)) = wording::trace(formula) else { return left_out.into() };
    match meter.attempt(work, |meter| formula.run_on(processes[side.index()], meter)) {
        Ok(Some(Some(run))) if !run.path.is_empty() => {
            let moves = moves_in_brief(run.path.transitions(), false, Length::Brief);
            format!("{sentence}\nthe {side} does so on this run:\n{moves}\n")
        }
        _ => format!("{sentence}\n{left_out}"),
    }
}

/// The least work that is spent on shortening a formula.
pub(super) const POLISH: u64 = 4_000_000;

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(formula) = &self.formula else { return f.write_str(self.preface.trim_end()) };
        f.write_str(&self.preface)?;
        if let Some(play) = &self.play {
            fmt::Display::fmt(play, f)?;
        }
        if let Some(failure) = &self.failure {
            fmt::Display::fmt(failure, f)?;
        }
        let subjects = match self.difference {
            Difference::Origins => "the left origin and false of the right origin (not of the keyed processes)",
            Difference::Pasts if !self.is_as_given => "the left and false of the right, with their keys as above",
            Difference::Parts => "the left part and false of the right part (not of the whole processes)",
            _ => "the left and false of the right",
        };
        write!(f, "true of {subjects}:\n{}", wrapped(&formula.spoken(), "  ", Length::of(f).at_most(2)))
    }
}

/// Two processes, each on a line of its own.
pub(crate) fn both(processes: [&Process; 2]) -> String {
    let [left, right] = processes.map(|process| process.spoken(WIDTH - 12));
    format!("  left:  {left}\n  right: {right}")
}
