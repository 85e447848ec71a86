//! A failed refinement in words: a shortest trace, what goes wrong after it, and the run of the left that shows that.

use std::collections::BTreeSet;
use std::fmt;

use ccsk_syntax::label::name::Action;
use ccsk_syntax::notation::glyph::{Typeset, abridge, spoken};

use crate::game::flaw::{Flaw, FlawKind};
use crate::logic::outline::Shown;
use crate::semantics::account::{Length, WIDTH, moves_in_brief, with_its_end, wrapped};
use crate::semantics::path::Path;
use crate::term::process::Process;

#[derive(Clone, Debug)]
pub(super) struct Failure {
    flaw: Flaw,
    /// `None` if it would take too much work.
    pub run: Option<Path>,
    loop_start: Option<usize>,
}

impl Failure {
    /// With the run that shows the flaw's formula.
    pub fn new(mut flaw: Flaw, shown: Option<Shown>) -> Self {
        let (run, loop_start) = shown.map_or((None, None), |shown| (Some(shown.path), shown.loop_start));
        // The run may end in another state than the search did, which refuses the same.
        if let (FlawKind::Refusal { offers, .. }, Some(run)) = (&mut flaw.kind, &run) {
            *offers =
                BTreeSet::from_iter(run.target().forward_transitions().map(|next| next.action())).into_iter().collect();
        }
        Self { flaw, run, loop_start }
    }

    fn sentence(&self, length: Length) -> String {
        let (trace, fault) = match (&self.flaw.kind, &self.flaw.trace[..]) {
            (FlawKind::Forbidden, trace) => {
                let (before, last) = trace.split_at(trace.len().saturating_sub(1));
                (before, format!("the left can do {}, and the right cannot", listed(last, "")))
            }
            (FlawKind::Livelock, trace) => (trace, "the left can livelock, and the right cannot".into()),
            (FlawKind::Refusal { offers, demands }, trace) => {
                let offered =
                    if offers.is_empty() { "nothing".into() } else { format!("only {}", listed(offers, " and ")) };
                let demanded = Vec::from_iter(demands.iter().map(|demand| listed(demand, " and "))).join(", or else ");
                let right =
                    if demands.is_empty() { "never stops making τs".into() } else { format!("must offer {demanded}") };
                (trace, format!("the left can stop where it offers {offered}, but the right {right}"))
            }
        };
        let fault = abridge(&fault, length.at_most(3 * WIDTH));
        if trace.is_empty() {
            format!("at the start: {fault}")
        } else {
            format!("after {}: {fault}", with_its_end(&listed(trace, ", "), length))
        }
    }

    /// Where it goes wrong: before a move that is forbidden, and otherwise at the end.
    fn state(&self, run: &Path) -> Process {
        let forbidden = run
            .transitions()
            .iter()
            .rfind(|next| self.flaw.kind == FlawKind::Forbidden && next.action() != Action::Tau);
        forbidden.map_or_else(|| run.target(), |last| last.source())
    }
}

fn listed(actions: &[Action], joint: &str) -> String {
    Vec::from_iter(actions.iter().map(|action| spoken(&action.glyphs()))).join(joint)
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let length = Length::of(f);
        writeln!(f, "{}", wrapped(&self.sentence(length), "", length.at_most(7)))?;
        let Some(run) = &self.run else { return writeln!(f, "the run is left out, since it would take too much work") };
        let (way, cycle) = run.transitions().split_at(self.loop_start.unwrap_or(run.len()));
        if !way.is_empty() {
            writeln!(f, "the left gets there on this run:\n{}", moves_in_brief(way, false, length))?;
        }
        if !cycle.is_empty() {
            writeln!(f, "it repeats this loop for ever:\n{}", moves_in_brief(cycle, false, length))?;
        }
        let place = if self.flaw.kind == FlawKind::Forbidden { "its last move starts from" } else { "in" };
        writeln!(f, "{place} the state:\n  {}", self.state(run).state_in_brief("  ", 4, length))
    }
}
