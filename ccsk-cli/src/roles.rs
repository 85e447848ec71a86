//! `--backtracking`, the roles of a design, and `--only`.

use std::collections::HashSet;
use std::ops::Range;

use ccsk::{Action, Design, Limits, Name, Process};

use crate::arguments::{Gates, Only, Pair, Undoing};
use crate::operand::finds;
use crate::outcome::{Failure, warn};
use crate::progress;

impl Pair {
    /// The places of the operands that the flags apply to.
    pub fn chosen(&self) -> Range<usize> {
        match self.only {
            None => 0..2,
            Some(Only::Left) => 0..1,
            Some(Only::Right) => 1..2,
        }
    }
}

/// The names that a flag lists, without their bars.
fn names(lists: &[Gates]) -> Vec<String> {
    let name = |gate: &String| Some(Action::from_label(gate).ok()?.name()?.as_str().to_owned());
    lists.iter().flat_map(|list| &list.0).map(|gate| name(gate).unwrap_or_else(|| gate.clone())).collect()
}

impl Undoing {
    fn roles(&self) -> [(&'static str, &[Gates]); 4] {
        [
            ("--undoable", &self.undoable),
            ("--reading", &self.reading),
            ("--failing", &self.failing),
            ("--uncertain", &self.uncertain),
        ]
    }

    /// A flag that asks for a design, if there is one.
    pub fn flag(&self) -> Option<&'static str> {
        let role = self.roles().into_iter().find(|(_, lists)| !lists.is_empty());
        role.map(|(flag, _)| flag).or(self.backtracking.then_some("--backtracking"))
    }

    /// An action is missing only if all of the processes lack it.
    pub fn warn_of_missing_names(&self, processes: &[Process]) {
        if self.flag().is_none() {
            return;
        }
        let all: Vec<Name> = processes.iter().flat_map(Process::names).collect();
        let known: HashSet<&str> = all.iter().flat_map(Name::gates).collect();
        for (flag, lists) in self.roles() {
            for gate in names(lists).iter().filter(|gate| !finds(gate, &all, &known)) {
                warn(&format!("`{flag}` finds no action `{gate}`"));
            }
        }
    }

    /// It prints the hints that the roles add.
    pub fn design(&self, process: &Process) -> Design {
        let plain = Design::of(process);
        if self.flag().is_none() {
            return plain;
        }
        let printed = plain.hints();
        let design = plain
            .undoable(names(&self.undoable))
            .reading(names(&self.reading))
            .failing(names(&self.failing))
            .uncertain(names(&self.uncertain));
        for hint in design.hints().iter().filter(|hint| !printed.contains(hint)) {
            warn(hint);
        }
        design
    }

    /// Puts its design in the place of each process.
    pub fn apply(&self, processes: &mut [Process], limits: Limits) -> Result<(), Failure> {
        self.warn_of_missing_names(processes);
        for process in processes {
            let design = self.design(process);
            *process = progress::during("listing the transactions", || design.process_within(limits))?;
        }
        Ok(())
    }

    pub fn applied_to(&self, process: Process, limits: Limits) -> Result<Process, Failure> {
        let mut only = [process];
        self.apply(&mut only, limits)?;
        let [process] = only;
        Ok(process)
    }
}
