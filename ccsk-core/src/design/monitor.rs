//! Following one run, a label at a time.

use std::collections::VecDeque;
use std::fmt;
use std::fmt::{Display, Write};

use ccsk_syntax::label::name::Action;
use rustc_hash::FxHashMap;

use super::Design;
use super::error::DesignError;
use super::follower::{Follower, Whereabouts};
use super::mismatch::{Fault, FollowError, Mismatch, RunStep};
use crate::limits::Limits;
use crate::state::inputs::Outside;
use crate::term::net::Port;
use crate::term::process::Process;

/// The steps that are kept for a message or a picture.
const MOST_KEPT: usize = 256;
/// The spellings of labels that are remembered.
const MOST_SPELLINGS: usize = 1 << 16;

/// Follows a run of real code, and says when it leaves a [`Design`].
///
/// Its memory depends on the state that the run is in, and not on the length of the run. The limit on work is for each
/// label.
///
/// ```
/// use ccsk::{Design, ccsk};
///
/// let mut monitor = Design::of(ccsk! { book.pay }).undoable(["book"]).monitor()?;
/// monitor.feed("book")?;
/// assert_eq!(monitor.allowed(), ["pay".parse()?, "undo_book".parse()?]);
/// assert!(monitor.feed("book").is_err() && monitor.finish().is_err());
/// monitor.feed("pay")?;
/// monitor.finish()?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Monitor {
    pub(super) follower: Follower,
    here: Whereabouts,
    accepted: usize,
    /// How many labels have been fed, blank ones included.
    pub(super) lines: usize,
    pub(super) is_a_log: bool,
    recent: VecDeque<(usize, Port)>,
    /// The port of each label that has been allowed.
    ports: FxHashMap<String, Port>,
    label: String,
}

impl Design {
    /// A monitor at the start of the design, within the default limits.
    pub fn monitor(&self) -> Result<Monitor, DesignError> {
        self.monitor_within(Limits::default())
    }

    /// As [`monitor`](Self::monitor), within the given limits.
    pub fn monitor_within(&self, limits: Limits) -> Result<Monitor, DesignError> {
        let mut follower = Follower::new(self, Outside::Sends(None), limits)?;
        let here = follower.start()?;
        Ok(Monitor {
            follower,
            here,
            accepted: 0,
            lines: 0,
            is_a_log: false,
            recent: VecDeque::new(),
            ports: FxHashMap::default(),
            label: String::new(),
        })
    }
}

impl Process {
    /// A [`Monitor`] for the process as it stands.
    pub fn monitor(&self) -> Result<Monitor, DesignError> {
        Design::of(self).monitor()
    }
}

impl Monitor {
    /// Takes the next step. `tau` and a blank label are ignored. After an error, the monitor is where it was.
    ///
    /// `put(0,1)` is read as `put(0, 1)`, unless the design has that very name.
    pub fn feed(&mut self, label: impl Display) -> Result<(), FollowError> {
        let mut text = std::mem::take(&mut self.label);
        text.clear();
        _ = write!(text, "{label}");
        let outcome = self.feed_text(&text);
        self.label = text;
        outcome
    }

    pub(super) fn feed_text(&mut self, label: &str) -> Result<(), FollowError> {
        self.lines += 1;
        if self.follower.is_crowded() {
            self.tidy()?;
        }
        let port = match self.ports.get(label) {
            Some(port) => *port,
            None => {
                let Some(action) = self.follower.vocabulary.read(label) else { return Ok(()) };
                let Some(port) = self.follower.port(&action) else { return Err(self.refusal(action)) };
                if self.ports.len() == MOST_SPELLINGS {
                    self.ports.clear();
                }
                self.ports.insert(label.to_owned(), port);
                port
            }
        };
        let Some(next) = self.follower.after(self.here, port)? else {
            return Err(self.refusal(self.follower.action(port)));
        };
        self.here = next;
        self.accepted += 1;
        if self.recent.len() == MOST_KEPT {
            self.recent.pop_front();
        }
        self.recent.push_back((self.lines, port));
        Ok(())
    }

    #[cold]
    fn tidy(&mut self) -> Result<(), DesignError> {
        let run = self.run();
        self.ports.clear();
        self.here = self.follower.tidied(self.here)?;
        self.recent = run.iter().map(|step| (step.number, self.follower.new_port(&step.action))).collect();
        Ok(())
    }

    /// The actions that the design allows now, in the order of their names. An input with no domain, or with more than
    /// 4,096 values, is given as `put(_)`.
    pub fn allowed(&self) -> Vec<Action> {
        self.follower.allowed(self.here)
    }

    /// How many labels it has taken, other than blank ones.
    pub fn accepted(&self) -> usize {
        self.accepted
    }

    /// Asks that the design can stop here: that it has no move left but reads, and undos that are not owed.
    pub fn finish(&mut self) -> Result<(), FollowError> {
        if self.follower.can_stop(self.here)? {
            Ok(())
        } else {
            Err(FollowError::Mismatch(self.mismatch(Fault::Unfinished)))
        }
    }

    /// Goes back to the start of the design, and keeps what it has learned.
    pub(super) fn restart(&mut self) -> Result<(), DesignError> {
        self.here = self.follower.start()?;
        self.accepted = 0;
        self.lines = 0;
        self.recent.clear();
        Ok(())
    }

    pub(super) fn run(&self) -> Vec<RunStep> {
        let step = |&(number, port): &(usize, Port)| RunStep {
            number,
            action: self.follower.action(port),
            has_happened: true,
        };
        self.recent.iter().map(step).collect()
    }

    fn refusal(&mut self, action: Action) -> FollowError {
        FollowError::Mismatch(self.mismatch(Fault::NotAllowed(action)))
    }

    pub(super) fn mismatch(&mut self, fault: Fault) -> Mismatch {
        let number = self.lines + usize::from(!matches!(fault, Fault::NotAllowed(_)));
        let mut mismatch = self.follower.mismatch(self.here, fault, self.run());
        mismatch.0.number = number;
        mismatch.0.accepted = self.accepted;
        mismatch.0.is_a_log = self.is_a_log;
        mismatch
    }
}

impl fmt::Debug for Monitor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Monitor")
            .field("accepted", &self.accepted)
            .field("allowed", &self.allowed())
            .finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use ccsk_reference::random::{Tally, seeds};

    use super::*;
    use crate::stress::mode::{notes, under_stress};

    /// Under stress the tables are dropped every few labels.
    #[test]
    fn dropping_the_tables_changes_nothing() {
        let text = r"A = a.('x.A + c.A); B = x.b.B + r.B; D = d.(D | e); (A | B | D)\x";
        let design = Design::of(text.parse::<Process>().unwrap()).undoable(["a", "b", "d"]).reading(["r"]);
        let mut tally = Tally::default();
        for mut rng in seeds(40) {
            let design = if rng.bool() { design.clone().failing(["b", "c"]) } else { design.clone() };
            let mut steady = design.monitor().unwrap();
            let mut run = Vec::new();
            while run.len() < 12 && !steady.allowed().is_empty() {
                let next = rng.choice(steady.allowed()).unwrap().label();
                steady.feed(&next).unwrap();
                run.push((next, steady.allowed()));
            }
            tally.note(run.len() == 12);
            under_stress(rng.fork(), || {
                let mut stressed = design.monitor().unwrap();
                for (label, allowed) in &run {
                    stressed.feed(label).unwrap();
                    assert_eq!(stressed.allowed(), *allowed, "{run:?}");
                }
            });
        }
        tally.demand(true, 10);
        assert!(notes()["dropped the tables"] > 10);
    }
}
