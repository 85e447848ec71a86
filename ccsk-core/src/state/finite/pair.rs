//! The pairs that the laws of finite terms apply to.

use crate::term::alphabet::Alphabet;
use crate::term::net::{Mark, Net};
use crate::term::process::Process;

/// Two processes whose trees are whole and have no relabelling.
#[derive(Clone)]
pub(crate) struct Finite([Process; 2]);

impl Finite {
    pub fn of(processes: &[Process; 2]) -> Option<Self> {
        processes
            .iter()
            .all(|process| process.tree().is_whole() && !process.tree().has_relabelling() && !process.is_listed())
            .then(|| Self(processes.clone()))
    }

    pub fn processes(&self) -> [&Process; 2] {
        self.0.each_ref()
    }

    pub fn nets(&self, alphabet: &mut Alphabet) -> [Net; 2] {
        self.0.each_ref().map(|process| alphabet.import(process, |_| Mark::NONE))
    }
}
