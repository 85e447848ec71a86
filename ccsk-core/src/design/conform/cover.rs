//! Takes the transitions of a design in order of their distance from the start.
//!
//! An object cannot be copied, so each is taken on a fresh one, after a shortest run to its source. What follows it
//! tells whether the object has really arrived where the design has.

use std::collections::VecDeque;

use ccsk_syntax::label::name::Action;
use rustc_hash::FxHashSet;

use super::session::{Stop, Tester};
use crate::design::moves::Purpose;

impl Tester<'_> {
    pub(super) fn cover(&mut self) -> Result<(), Stop> {
        self.replay(&[])?;
        let mut seen = FxHashSet::from_iter([self.here]);
        let mut open = VecDeque::from([(Vec::new(), self.changes())]);
        self.read_and_try_the_forbidden()?;
        while let Some((way, changes)) = open.pop_front() {
            for change in changes {
                let longer = [&way[..], &[change]].concat();
                self.replay(&longer)?;
                let onward = self.changes();
                if seen.insert(self.here) {
                    // Its own turn will bring each next move.
                    open.push_back((longer, onward));
                    self.read_and_try_the_forbidden()?;
                    self.undo_all()?;
                    continue;
                }
                self.read_and_try_the_forbidden()?;
                for (at, next) in onward.iter().enumerate() {
                    if at > 0 {
                        self.replay(&longer)?;
                    }
                    self.ask_again(next)?;
                    self.read()?;
                }
            }
        }
        Ok(())
    }

    fn changes(&self) -> Vec<Action> {
        self.allowed(|purpose| purpose != Purpose::Reads)
    }

    pub(super) fn replay(&mut self, calls: &[Action]) -> Result<(), Stop> {
        self.fresh_object()?;
        calls.iter().try_for_each(|action| self.ask_again(action))
    }

    /// A refusal must change nothing, so the reads follow it too.
    pub(super) fn read_and_try_the_forbidden(&mut self) -> Result<(), Stop> {
        self.read()?;
        let forbidden = self.forbidden();
        for action in &forbidden {
            self.ask(action)?;
        }
        if forbidden.is_empty() { Ok(()) } else { self.read() }
    }
}
