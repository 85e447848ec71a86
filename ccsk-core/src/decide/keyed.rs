//! From any two processes, keyed or not, to the questions that decide them.

use super::context::Found;
use super::question::{Answer, Question};
use super::table::ASKER;
use crate::equivalence::Equivalence;
use crate::game::pasts::find_bijection;
use crate::limits::{Meter, Metered};
use crate::term::process::Process;

pub(super) fn decide(processes: [&Process; 2], equivalence: Equivalence, meter: &mut Meter) -> Metered<Found> {
    let about = |view: fn(&Process) -> Process| Question::new(processes.map(view), equivalence);
    if !equivalence.has_history() {
        return ASKER.find(about(Process::pruned), meter);
    } else if !about(Process::clone).is_keyed() {
        return ASKER.find(about(Process::clone), meter);
    }
    if find_bijection(processes, equivalence, meter, |_, _| Ok(true))?.is_none() {
        return Ok(Found { answer: Answer::No(None), method: "comparing the pasts".into() });
    }
    // KP and DP ask for equivalent origins, and undoing everything reaches them.
    let origins = ASKER.find(about(Process::origin), meter);
    if let Ok(Found { answer: answer @ Answer::No(_), method }) = origins {
        return Ok(Found { answer, method: format!("{method}, on the origins") });
    }
    // A no stands even if the origins were left open.
    let pasts = ASKER.find(about(Process::clone), meter)?;
    if pasts.answer.is_yes() { origins.map(|_| pasts) } else { Ok(pasts) }
}
