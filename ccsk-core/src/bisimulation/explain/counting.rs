//! Explains by a run that does an action more often than the other side can.
//!
//! The evaluator would have to try every run of that side, so the count stands
//! in for its confirmation and for the play.

use super::draft::Drafts;
use super::{Difference, Explanation};
use crate::bisimulation::normal::store::Store;
use crate::bisimulation::shortcuts::counting::{Surplus, surplus};
use crate::equivalence::Equivalence;
use crate::limits::{Meter, Metered};
use crate::term::name::Key;
use crate::term::net::Mark;
use crate::term::process::Process;

pub(in crate::bisimulation) fn explain(
    standard: [&Process; 2],
    equivalence: Equivalence,
    meter: &mut Meter,
) -> Metered<Option<Explanation>> {
    let (mut store, mut drafts) = (Store::default(), Drafts::default());
    let nets = standard.map(|process| store.import(process, |_| Mark::NONE));
    let Some(Surplus { side, trace }) = surplus(equivalence, nets.each_ref(), meter)? else { return Ok(None) };
    let last = trace[trace.len() - 1];
    let most = trace.iter().filter(|port| **port == last).count() - 1;
    let (action, other) = (store.alphabet.action(last), side.opposite());
    let preface = format!("the {side} has a run with {} of {action}, and the {other} has at most {most}\n", most + 1);

    let draft = drafts.trace(trace.into_iter(), equivalence);
    let draft = drafts.seen_from(side, draft);
    let formula = drafts.write(draft, Vec::new(), &[], Key::supply(), &store.alphabet, meter)?.without_idle_binders();
    Ok(Some(Explanation { difference: Difference::Processes, preface, formula: Some(formula), play: None }))
}
