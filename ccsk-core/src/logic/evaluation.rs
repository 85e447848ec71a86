//! Whether a process satisfies a formula, and the run that shows it.

use std::fmt;

use ccsk_syntax::label::name::{Key, Name};
use ccsk_syntax::notation::glyph::{Typeset, spoken};
use rustc_hash::FxHashSet;

use super::blame::{Causes, causes};
use super::counterexample::run_of;
use super::evaluator::Evaluator;
use super::formula::Formula;
use super::methods::{Reducing, decide};
use super::node::{Assumption, Node};
use super::outline::Shown;
use super::reductions::{Reductions, Wanted};
use super::runners::Decided;
use crate::equivalence::Equivalence;
use crate::equivalence::shortcut::Shortcut;
use crate::graph::expanding::{Needs, in_the_best_form};
use crate::graph::ordered::Flattener;
use crate::limits::{Effort, LimitError, Limits, Meter, Metered};
use crate::semantics::account::{Length, moves_in_brief, state_by_state, wrapped};
use crate::semantics::path::Path;
use crate::semantics::transition::{Direction, Transition};
use crate::state::store::Store;
use crate::stress::Threshold;
use crate::term::net::NodeId;
use crate::term::process::Process;
use crate::term::ready_made::Origin;

/// Whether a process satisfies a formula and, where one run shows that, the run.
///
/// `Display` tells the run, and which of its events caused its end, cut to fit a screen. `{:#}` cuts nothing.
///
/// ```
/// use ccsk::ccsk;
///
/// let outcome = ccsk! { A = a.A + b.c; A }.evaluate(&"always !deadlock".parse()?)?;
/// assert!(!outcome.holds());
/// assert_eq!(outcome.run().unwrap().len(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Evaluation {
    holds: bool,
    effort: Effort,
    evidence: Evidence,
}

#[derive(Clone, Debug)]
enum Evidence {
    /// No one run shows the answer.
    None,
    /// The same, where the user would expect one.
    Alternating,
    Run(Account),
    CutOff(LimitError),
    /// The run that was found did not bear checking.
    Withheld,
}

/// A run, and what is known of it.
#[derive(Clone, Debug)]
struct Account {
    run: Path,
    loop_start: Option<usize>,
    keys: Vec<Key>,
    causes: Causes,
    justness: Justness,
    /// Whether the formula speaks of keys.
    tells_keys: bool,
    /// Those that hold at its end.
    facts: Vec<Name>,
    /// Its last state, ready to move.
    end: Process,
    /// Whether it was found among only some of the states.
    is_reduced: bool,
}

/// What is known of a loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Justness {
    Unknown,
    Just,
    /// The process is a ready-made graph, where each run is just.
    OneThread(Origin),
    Fair,
    /// The formula would hold with `justly` for `eventually`.
    JustlyHolds {
        is_loop_unjust: bool,
        /// Whether an `eventually` asks about other runs than this one, from the states on it.
        is_nested: bool,
    },
}

fn one_thread(origin: Origin) -> String {
    let subject = match origin {
        Origin::Foreign => "a Rust machine or an .aut file",
        Origin::Undoing => "a process that backtracks or has undoable actions",
    };
    format!(
        "{subject} is one thread, so every run is just and `justly` is `eventually`; \
         to assume that an action which stays possible is taken in the end, write `fairly`"
    )
}

impl Process {
    /// Whether the process satisfies a formula, within the default limits.
    pub fn satisfies(&self, formula: &Formula) -> Result<bool, LimitError> {
        self.satisfies_within(formula, Limits::default())
    }

    /// Whether the process satisfies a formula, within the given limits.
    pub fn satisfies_within(&self, formula: &Formula, limits: Limits) -> Result<bool, LimitError> {
        in_the_best_form([self], Needs::States, limits, &|[process], meter| {
            Ok(formula.decide(process, Reducing::Allowed, meter)?.holds)
        })
    }

    /// As [`satisfies`](Self::satisfies), with the run that shows the answer.
    pub fn evaluate(&self, formula: &Formula) -> Result<Evaluation, LimitError> {
        self.evaluate_within(formula, Limits::default())
    }

    /// As [`evaluate`](Self::evaluate), within the given limits. The answer and the run each
    /// get those limits, and a run that is beyond them is left out: [`Evaluation::limit`] says so.
    pub fn evaluate_within(&self, formula: &Formula, limits: Limits) -> Result<Evaluation, LimitError> {
        self.evaluate_showing(formula, limits, |_| true)
    }

    /// `is_shown` says for which answer the run is wanted.
    pub(crate) fn evaluate_showing(
        &self,
        formula: &Formula,
        limits: Limits,
        is_shown: fn(bool) -> bool,
    ) -> Metered<Evaluation> {
        let ask = |[process]: [&Self; 1], meter: &mut Meter| {
            Ok((formula.decide(process, Reducing::Allowed, meter)?, process.clone(), meter.clone()))
        };
        let (decided, process, meter) = in_the_best_form([self], Needs::States, limits, &ask)?;
        let holds = decided.holds;
        let effort = meter.effort(&decided.method);
        let evidence =
            is_shown(holds).then(|| formula.evidence(&process, decided, effort.work(), &mut Meter::new(limits)));
        Ok(Evaluation {
            holds,
            effort,
            evidence: evidence.unwrap_or(Ok(Evidence::None)).unwrap_or_else(Evidence::CutOff),
        })
    }
}

/// The work for a formula about causes on the process as it is written, and then for making its components sequential.
const AS_WRITTEN: Threshold = Threshold { usual: 1 << 21, tiny: 0 };
const FLATTENING: u64 = 1 << 25;

/// The least work that is spent on finding out whether `justly` would do better.
const SECOND_OPINION: u64 = 100_000_000;

impl Formula {
    /// For an answer that took this much work.
    fn evidence(&self, process: &Process, mut decided: Decided, work: u64, meter: &mut Meter) -> Metered<Evidence> {
        if decided.is_reduced
            && let Some(reduced) = decided.evaluator.as_mut()
        {
            if !reduced.outline(process, meter)?.shows_something() {
                return Ok(if reduced.world.program.alternates() { Evidence::Alternating } else { Evidence::None });
            }
            let program = reduced.world.program.clone();
            drop(decided);
            // A shortest run if the search of all states can find one, and otherwise any.
            decided = match self.decide(process, Reducing::Never, &mut meter.with_the_same_limits()) {
                Ok(decided) => decided,
                Err(limit) => Reductions::new(&program, process, Wanted::Run, meter)
                    .and_then(|reductions| reductions.run_alone(&mut meter.clone()))
                    .ok_or(limit)?,
            };
        }
        let Decided { holds, evaluator, is_reduced, .. } = decided;
        let evaluator = &mut evaluator.map_or_else(|| Evaluator::new(self, process, meter), Ok)?;
        let outline = evaluator.outline(process, meter)?;
        let alternates = evaluator.world.program.alternates();
        let Some(Shown { path: run, loop_start, has_goal, .. }) = run_of(outline, process, evaluator, meter)? else {
            return Ok(if alternates { Evidence::Alternating } else { Evidence::Withheld });
        };
        let loop_start = loop_start.filter(|start| *start < run.len());
        if run.is_empty() && !has_goal {
            return Ok(if alternates { Evidence::Alternating } else { Evidence::None });
        }
        let causes = if loop_start.is_some() { Causes::Unknown } else { causes(evaluator, &run, holds, meter)? };
        let justness = match loop_start {
            Some(start) if !holds => self.justness(&run, start, work, meter),
            _ => Justness::Unknown,
        };
        let end = run.target().ready(meter)?;
        let facts = end.standing_facts();
        Ok(Evidence::Run(Account {
            keys: run.keys(),
            run,
            loop_start,
            causes,
            justness,
            tells_keys: self.has_keys(),
            facts,
            end,
            is_reduced,
        }))
    }

    /// For a formula that fails on a run with a loop, after this much work.
    fn justness(&self, run: &Path, loop_start: usize, work: u64, meter: &mut Meter) -> Justness {
        let process = &run.source();
        let Some(just) = self.with_justice() else {
            let assumes = |assumption| self.nodes.iter().any(|node| node.assumption() == Some(assumption));
            let may_loop =
                |node: &Node| matches!(node, Node::Variable(_) | Node::Bound(_) | Node::Livelock | Node::LivelockWhile);
            return match (assumes(Assumption::Justness), assumes(Assumption::Fairness)) {
                (true, _) if let Some(origin) = process.origin_of_one_thread() => Justness::OneThread(origin),
                _ if self.nodes.iter().any(may_loop) => Justness::Unknown,
                (true, false) => Justness::Just,
                (false, true) => Justness::Fair,
                _ => Justness::Unknown,
            };
        };
        let holds = |meter: &mut Meter| Ok(just.fault().is_none() && just.holds_of(process, meter)?);
        if meter.attempt(SECOND_OPINION + 8 * work, holds) != Ok(Some(true)) {
            return Justness::Unknown;
        }
        let is_loop_unjust =
            run.target().ready(meter).is_ok_and(|end| end.passes_over_a_move(&run.transitions()[loop_start..]));
        let is_liveness =
            |node: &Node| node.assumption().is_some() || matches!(node, Node::Variable(_) | Node::Bound(_));
        let has_inner = |at: usize| self.nodes[at].assumption().is_some() && self.part(at)[1..].iter().any(is_liveness);
        Justness::JustlyHolds { is_loop_unjust, is_nested: (0..self.nodes.len()).any(has_inner) }
    }

    /// The run that shows whether the formula holds, if one was found.
    pub(crate) fn run_on(&self, process: &Process, meter: &mut Meter) -> Metered<Option<Shown>> {
        meter.scoped(|meter| {
            let evaluator = self.decide(process, Reducing::Never, meter)?.evaluator;
            let evaluator = &mut evaluator.map_or_else(|| Evaluator::new(self, process, meter), Ok)?;
            run_of(evaluator.outline(process, meter)?, process, evaluator, meter)
        })
    }

    pub(crate) fn holds_of(&self, process: &Process, meter: &mut Meter) -> Metered<bool> {
        meter.scoped(|meter| self.decide(process, Reducing::Never, meter).map(|decided| decided.holds))
    }

    fn decide(&self, process: &Process, reducing: Reducing, meter: &mut Meter) -> Metered<Decided> {
        let evaluate = |process: &Process, meter: &mut Meter| decide(self, process, Reducing::Never, meter);
        let fragment = self.fragment();
        let moves_by_transactions = fragment == Equivalence::Mixed;
        if fragment.has_history()
            && (Shortcut::FlattenOrderedParts { moves_by_transactions }).is_sound_for(fragment)
            && process.is_standard()
            && process.is_recursive()
            && !process.is_on_demand()
            && self.facts().is_empty()
        {
            if let Some(found) = meter.attempt(AS_WRITTEN.get() as u64, |meter| evaluate(process, meter))? {
                return Ok(found);
            }
            let flatten = |meter: &mut Meter| {
                let mut store = Store::new([process], meter)?;
                let state = store.load(process, meter)?;
                Flattener::new(store, moves_by_transactions).flatten([state], meter)
            };
            if let Some([flat]) = meter.attempt(FLATTENING, |meter| meter.scoped(flatten))?.flatten() {
                return Ok(Decided { evaluator: None, ..evaluate(&flat, meter)? });
            }
        }
        decide(self, process, reducing, meter)
    }

    /// Whether the formula holds of the left process and not of the right.
    pub(crate) fn distinguishes(&self, [left, right]: [&Process; 2], meter: &mut Meter) -> Metered<bool> {
        Ok(self.holds_of(left, meter)? && !self.holds_of(right, meter)?)
    }
}

impl Evaluation {
    /// The answer.
    pub fn holds(&self) -> bool {
        self.holds
    }

    /// What the answer cost, without its run.
    pub fn effort(&self) -> &Effort {
        &self.effort
    }

    /// The run that shows the answer, where one can: to where an invariant fails or a
    /// possibility comes true, or round a loop that puts something off for ever.
    pub fn run(&self) -> Option<&Path> {
        self.account().map(|account| &account.run)
    }

    /// If the end of the run repeats for ever, the number of moves before that.
    pub fn loop_start(&self) -> Option<usize> {
        self.account()?.loop_start
    }

    /// The keys of the events of the run that bring its end about. The others are merely concurrent.
    /// Where that could not be found out, these are all of its keys.
    pub fn causes(&self) -> &[Key] {
        match self.account() {
            Some(Account { causes: Causes::Known(keys), .. } | Account { keys, .. }) => keys,
            None => &[],
        }
    }

    /// The facts that hold at the end of the run, in order.
    pub fn facts(&self) -> &[Name] {
        self.account().map_or(&[], |account| &account.facts)
    }

    /// The limit that was reached in looking for the run, if that is why there is none.
    pub fn limit(&self) -> Option<LimitError> {
        if let Evidence::CutOff(error) = self.evidence { Some(error) } else { None }
    }

    /// A line if `justly` has failed of a process that is one thread, where it assumes nothing.
    pub fn warnings(&self) -> Vec<String> {
        match self.account() {
            Some(Account { justness: Justness::OneThread(origin), .. }) => vec![one_thread(*origin)],
            _ => Vec::new(),
        }
    }

    /// Whether `Display` gives more than the answer. This is for the command.
    #[doc(hidden)]
    pub fn has_more_to_say(&self) -> bool {
        !matches!(self.evidence, Evidence::None)
    }

    /// Whether `causes` has been found out.
    pub(crate) fn knows_causes(&self) -> bool {
        matches!(self.account(), Some(Account { causes: Causes::Known(_), .. }))
    }

    pub(crate) fn tells_keys(&self) -> bool {
        self.account().is_some_and(|account| account.tells_keys)
    }

    fn account(&self) -> Option<&Account> {
        if let Evidence::Run(account) = &self.evidence { Some(account) } else { None }
    }
}

impl fmt::Display for Evaluation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "it {}", if self.holds { "holds" } else { "fails" })?;
        match &self.evidence {
            Evidence::None => Ok(()),
            Evidence::Alternating => {
                f.write_str(", but no one run shows that: its fixpoints alternate, and the reason branches")
            }
            Evidence::Run(account) => account.fmt(f),
            Evidence::CutOff(error) => write!(f, ", but the search for a run that shows it was cut off: {error}"),
            Evidence::Withheld => f.write_str(", but the run that was found did not pass its check, and is left out"),
        }
    }
}

impl Account {
    /// The first state of a run of a ready-made graph, and each move with its target.
    fn named_states(&self) -> Option<(String, Vec<(String, String)>)> {
        let start = self.run.source();
        let tree = self.run.transitions().first()?.tree();
        let is_named = start.is_listed() && start.is_one_listed_thread();
        let name = |node: NodeId| Some(tree.definitions.name(tree.name_at(node)?).to_string());
        let step = |next: &Transition| match (next.direction(), next.firing.first) {
            (Direction::Forward, prefix) => Some((spoken(&next.action_glyphs()), name(prefix.next())?)),
            (Direction::Backward, _) => None,
        };
        if !is_named || !start.is_standard() {
            return None;
        }
        let first = tree.net.nodes().find_map(name)?;
        Some((first, self.run.transitions().iter().map(step).collect::<Option<_>>()?))
    }
}

/// It goes on from "it fails".
impl fmt::Display for Account {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let length = Length::of(f);
        let run = &self.run;
        let end = &self.end;
        let (way, cycle) = run.transitions().split_at(self.loop_start.unwrap_or(run.len()));
        let told = |moves: &[Transition]| moves_in_brief(moves, self.tells_keys, length);
        match (way, cycle) {
            ([], []) => write!(f, " at the start")?,
            ([], _) => write!(f, " on this loop, repeated for ever:\n{}", told(cycle))?,
            (_, []) => write!(f, " on this run:\n{}", told(way))?,
            _ => write!(f, " on this run:\n{}\nand then this loop, for ever:\n{}", told(way), told(cycle))?,
        }
        if self.is_reduced {
            f.write_str("\nthis may not be a shortest run, since there are too many states to search them all")?;
        }
        match &self.causes {
            Causes::TooMuchWork => f.write_str("\nit would take too long to find out which of these events matter")?,
            Causes::Known(causes) if causes.len() < self.keys.len() => {
                let causes: FxHashSet<&Key> = causes.iter().collect();
                let causes: Vec<Transition> = way.iter().filter(|t| causes.contains(t.key())).cloned().collect();
                write!(f, "\nonly these events cause that, and the others are concurrent:\n{}", told(&causes))?;
            }
            Causes::Known(_) if run.len() > 1 => f.write_str("\nit takes every one of these events")?,
            Causes::Known(_) | Causes::Unknown => {}
        }
        match self.justness {
            Justness::Unknown => {}
            Justness::Just => write!(f, "\nthe loop is just{}", end.kept_waiting(cycle, length))?,
            Justness::OneThread(origin) => write!(f, "\n{}", wrapped(&one_thread(origin), "", 3))?,
            Justness::Fair => {
                f.write_str("\nthe loop is fair: each visible action occurs in it, or is impossible at some point")?
            }
            Justness::JustlyHolds { is_loop_unjust, is_nested } => {
                if is_loop_unjust {
                    f.write_str("\nthat run is unjust: it passes over a move that stays possible and that nothing interferes with")?;
                }
                let reason = if is_loop_unjust && !is_nested { "only unjust runs fail, so " } else { "" };
                write!(f, "\n{reason}the formula holds with `justly` for `eventually`")?;
            }
        }
        if length == Length::Full
            && let Some((start, moves)) = self.named_states()
        {
            write!(f, "\nstate by state:\n{}", state_by_state(&start, &moves))?;
        }
        if end.enabled_firings().next().is_none() {
            f.write_str("\nit ends in a deadlock")?;
        }
        if !self.facts.is_empty() {
            let facts: Vec<String> = self.facts.iter().map(|fact| format!("is {}", spoken(&fact.glyphs()))).collect();
            write!(f, "\nwith the facts:\n{}", wrapped(&facts.join(", "), "  ", length.at_most(3)))?;
        }
        write!(f, "\nin the state:\n  {}", end.state_in_brief("  ", 4, length))
    }
}
