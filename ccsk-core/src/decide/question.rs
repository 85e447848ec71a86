//! Questions and answers.

use crate::equivalence::table::{Criterion, Rules};
use crate::equivalence::{Equivalence, Preorder};
use crate::game::flaw::Flaw;
use crate::logic::formula::Formula;
use crate::term::process::Process;

#[derive(Clone)]
pub(crate) struct Question {
    /// They may have keys only if the equivalence has a history. Then the question is whether the
    /// defender wins from some matching of their pasts, and it gets no formula.
    pub processes: [Process; 2],
    /// With a preorder, the coarsest equivalence that implies it.
    pub equivalence: Equivalence,
    pub preorder: Option<Preorder>,
    pub wants_formula: bool,
    /// How many more times the processes may be narrowed to their parts.
    pub narrowings: u8,
    /// Whether the laws of finite terms have had their way with the processes, and only a search is left.
    pub is_normal: bool,
}

#[derive(Clone)]
pub(crate) enum Answer {
    Yes,
    /// With a formula that holds of the left only, if one was asked for.
    No(Option<Formula>),
    /// The no of a preorder that follows traces.
    Flawed(Flaw),
}

impl Question {
    pub fn new(processes: [Process; 2], equivalence: Equivalence) -> Self {
        // Under mixed bisimilarity a process is as good as itself with its `τ`s undone.
        let processes = if equivalence.row().game == Rules::Transactions {
            processes.map(|process| process.committed())
        } else {
            processes
        };
        // Without concurrency each event is caused by all before it, so causes and undos tell nothing more.
        let is_sequential = processes.iter().all(Process::is_listed_state);
        let equivalence = if is_sequential { equivalence.laws().if_sequential } else { equivalence };
        // Only a loop can livelock.
        let cannot_livelock =
            equivalence == Equivalence::DivergenceBranching && !processes.iter().any(Process::is_recursive);
        let equivalence = if cannot_livelock { Equivalence::Branching } else { equivalence };
        Self { processes, equivalence, preorder: None, wants_formula: false, narrowings: 4, is_normal: false }
    }

    /// About what is left of two processes to run.
    pub fn of_preorder(processes: &[Process; 2], preorder: Preorder) -> Self {
        let equivalence = preorder.kept_by();
        Self {
            preorder: Some(preorder),
            equivalence,
            ..Self::new(processes.each_ref().map(Process::pruned), equivalence)
        }
    }

    /// About the normal forms of two finite terms.
    pub fn of_normal_forms(processes: [Process; 2], equivalence: Equivalence) -> Self {
        Self { is_normal: true, narrowings: 0, ..Self::new(processes, equivalence) }
    }

    pub fn criterion(&self) -> Criterion {
        self.preorder.map_or(self.equivalence.into(), Criterion::from)
    }

    pub fn with_formula(self) -> Self {
        Self { wants_formula: true, ..self }
    }

    pub fn is_keyed(&self) -> bool {
        !self.processes.iter().all(Process::is_standard)
    }

    pub fn is_on_demand(&self) -> bool {
        self.processes.iter().any(Process::is_on_demand)
    }

    pub fn is_recursive(&self) -> bool {
        self.processes.iter().any(Process::is_recursive)
    }
}

impl Answer {
    pub fn without_formula(holds: bool) -> Self {
        if holds { Self::Yes } else { Self::No(None) }
    }

    pub fn is_yes(&self) -> bool {
        matches!(self, Self::Yes)
    }

    pub fn into_formula(self) -> Option<Formula> {
        match self {
            Self::Yes => None,
            Self::No(formula) => formula,
            Self::Flawed(flaw) => Some(flaw.formula()),
        }
    }
}
