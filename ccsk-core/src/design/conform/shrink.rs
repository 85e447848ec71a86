//! Drops calls from a failing run for as long as it still fails.

use ccsk_syntax::label::name::Action;

use super::session::{FailedRun, Stop, Tester};
use crate::design::error::DesignError;
use crate::design::mismatch::Mismatch;

/// The calls that shrinking may make.
const MOST_CALLS: usize = 200_000;

impl Tester<'_> {
    pub(super) fn shrunk(&mut self, mut failure: FailedRun) -> Result<Mismatch, DesignError> {
        let found_after = self.calls;
        let length = failure.asked.len();
        self.last_call = self.calls + MOST_CALLS;
        let repeats = self.failure_of(&failure.asked, Self::ask)?.is_some_and(|again| again.fault == failure.fault);
        if repeats {
            failure = self.shortest(failure)?;
        }
        let mut mismatch = self.follower.mismatch(failure.here, failure.fault, failure.run);
        mismatch.0.notes.push(if !repeats {
            "the code does not repeat itself: the same calls on a fresh object did not end in this way, so the run is not shrunk".to_owned()
        } else if failure.asked.len() < length {
            format!("found at call {found_after}, and shrunk from {length} steps")
        } else {
            format!("found at call {found_after}")
        });
        Ok(mismatch)
    }

    fn failure_of(
        &mut self,
        calls: &[Action],
        ask: fn(&mut Self, &Action) -> Result<(), Stop>,
    ) -> Result<Option<FailedRun>, DesignError> {
        match self.fresh_object().and_then(|()| calls.iter().try_for_each(|action| ask(self, action))) {
            Ok(()) | Err(Stop::OutOfCalls) => Ok(None),
            Err(Stop::Fault(failure)) => Ok(Some(*failure)),
            Err(Stop::Design(error)) => Err(error),
        }
    }

    fn shortest(&mut self, mut failure: FailedRun) -> Result<FailedRun, DesignError> {
        loop {
            let length = failure.asked.len();
            let mut size = length / 2;
            while size > 0 {
                let mut start = 0;
                while start + size < failure.asked.len() && self.calls < self.last_call {
                    let calls = [&failure.asked[..start], &failure.asked[start + size..]].concat();
                    match self.failure_of(&calls, Self::ask_again)? {
                        Some(shorter) => failure = shorter,
                        None => start += size,
                    }
                }
                size /= 2;
            }
            if failure.asked.len() == length {
                match self.without_a_pair(&failure.asked)? {
                    Some(shorter) => failure = shorter,
                    None => return Ok(failure),
                }
            }
        }
    }

    /// A step and its undo may be needless only together.
    fn without_a_pair(&mut self, calls: &[Action]) -> Result<Option<FailedRun>, DesignError> {
        for gap in 1..calls.len() {
            for first in 0..calls.len() - gap {
                if self.calls >= self.last_call {
                    return Ok(None);
                }
                let rest = [&calls[..first], &calls[first + 1..first + gap], &calls[first + gap + 1..]].concat();
                if let Some(shorter) = self.failure_of(&rest, Self::ask_again)? {
                    return Ok(Some(shorter));
                }
            }
        }
        Ok(None)
    }
}
