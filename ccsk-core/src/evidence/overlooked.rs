//! A livelock that a yes says nothing about.

use ccsk_syntax::notation::glyph::{Side, abridge};

use crate::decide::refinement::Refinement;
use crate::decide::verdict::Verdict;
use crate::equivalence::table::{Criterion, PastKept, Taus};
use crate::equivalence::{Equivalence, Preorder};
use crate::limits::{Effort, Limits, Meter, Metered};
use crate::logic::formula::Formula;
use crate::logic::node::Node;
use crate::semantics::account::{Length, moves_in_brief};
use crate::term::process::Process;

/// The least work that is spent on looking. Beyond that it gets a quarter of what the answer took.
const LEAST_WORK: u64 = 1 << 20;

impl Verdict {
    /// For a yes that overlooks livelocks, a line if a brief search finds one on just one side. This is for the command.
    #[doc(hidden)]
    pub fn overlooked_livelock(&self) -> Option<String> {
        let note = || overlooked(&self.processes, self.equivalence().into(), self.effort(), self.limits);
        self.is_bisimilar().then(note)?
    }
}

impl Refinement {
    /// As for a verdict, where the left has the livelock.
    #[doc(hidden)]
    pub fn overlooked_livelock(&self) -> Option<String> {
        self.holds().then(|| overlooked(&self.processes, self.preorder().into(), self.effort(), self.limits))?
    }
}

fn overlooked(processes: &[Process; 2], relation: Criterion, effort: &Effort, limits: Limits) -> Option<String> {
    // Where `τ`s are undone freely, each of them is a loop.
    let is_blind = relation.row().taus == Taus::Unobserved && !matches!(relation.row().past, PastKept::Undone { .. });
    if !is_blind || relation.implies(Preorder::FailuresDivergences) || !processes.iter().any(Process::is_recursive) {
        return None;
    }
    let formula = Formula::new(vec![Node::Possibly, Node::Livelock], Vec::new());
    let (sides, better) = match relation {
        Criterion::Equivalence(_) => (&Side::BOTH[..], Equivalence::DivergenceBranching.to_string()),
        Criterion::Preorder(_) => (&Side::BOTH[..1], Preorder::FailuresDivergences.to_string()),
    };
    let search = |meter: &mut Meter| -> Metered<Option<String>> {
        let [left, right] = [formula.holds_of(&processes[0], meter)?, formula.holds_of(&processes[1], meter)?];
        let Some(side) = sides.iter().find(|side| side.arrange(left, right) == [true, false]) else { return Ok(None) };
        let Some(shown) = formula.run_on(&processes[side.index()], meter)? else { return Ok(None) };
        let cycle = moves_in_brief(&shown.path.transitions()[shown.loop_start.unwrap_or(0)..], false, Length::Brief);
        Ok(Some(format!(
            "the {side} can livelock on {}, and the {} cannot; `{better}` does not overlook that",
            abridge(&cycle.trim().replace("\n ", ""), 60),
            side.opposite(),
        )))
    };
    Meter::new(limits).attempt(LEAST_WORK + effort.work() / 4, search).ok()??
}
