//! Processes from state machines that are written in something else.

use std::fmt::Display;
use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::limits::{LimitError, Limits, Meter};
use crate::term::builder::{BuildError, Term};
use crate::term::definitions::{DefinitionId, Linker};
use crate::term::glyph::debug_as_display;
use crate::term::name::Action;
use crate::term::piece::Piece;
use crate::term::process::Process;
use crate::term::span::Span;
use crate::text::error::ParseError;

/// Why a state machine did not become a process.
#[derive(Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum MachineError {
    /// A move's action does not display as one.
    #[error("a move of the machine is labelled `{label}`, which is not an action: {error}")]
    #[non_exhaustive]
    Action {
        /// What it displays as.
        label: String,
        /// What is wrong with that.
        error: ParseError,
    },
    /// The text is not in the `.aut` format.
    #[error(transparent)]
    Parse(#[from] ParseError),
    /// One state has more moves than a term can hold.
    #[error(transparent)]
    Build(#[from] BuildError),
    /// The machine has too many states.
    #[error(transparent)]
    Limit(#[from] LimitError),
}

debug_as_display!(MachineError);

impl Process {
    /// Explores a state machine into a sequential process, within the default limits.
    ///
    /// `moves` gives the moves of a state: each is an action, as anything that
    /// displays as one, and the next state. The states are named `S0`, `S1`, … in
    /// order of discovery.
    ///
    /// ```
    /// use ccsk::{Equivalence, Process, assert_bisimilar, ccsk};
    ///
    /// let counter = Process::from_machine(0, |&held: &u8| {
    ///     let put = (held < 2).then(|| ("put", held + 1));
    ///     let get = (held > 0).then(|| ("'get", held - 1));
    ///     put.into_iter().chain(get)
    /// })?;
    /// assert_bisimilar!(counter, ccsk! { C = put.'get.C; C | C }, Equivalence::Strong);
    /// # Ok::<(), ccsk::MachineError>(())
    /// ```
    pub fn from_machine<S, A, M>(initial: S, moves: impl FnMut(&S) -> M) -> Result<Self, MachineError>
    where
        S: Clone + Eq + Hash,
        A: Display,
        M: IntoIterator<Item = (A, S)>,
    {
        Self::from_machine_within(initial, moves, Limits::default())
    }

    /// As [`from_machine`](Self::from_machine), within the given limits. What a
    /// state holds on the heap does not count towards the memory limit.
    pub fn from_machine_within<S, A, M>(
        initial: S,
        mut moves: impl FnMut(&S) -> M,
        limits: Limits,
    ) -> Result<Self, MachineError>
    where
        S: Clone + Eq + Hash,
        A: Display,
        M: IntoIterator<Item = (A, S)>,
    {
        let (meter, mut actions) = (&mut Meter::new(limits), FxHashMap::<String, Action>::default());
        let (mut numbers, mut open) =
            (FxHashMap::from_iter([(initial.clone(), 0)]), std::collections::VecDeque::from([initial]));
        let mut definitions = Vec::new();
        while let Some(state) = open.pop_front() {
            let mut summands = Vec::new();
            for (action, next) in moves(&state) {
                let label = action.to_string();
                let action = match actions.get(&label) {
                    Some(known) => known.clone(),
                    None => {
                        let read: Action = Action::from_label(&label)
                            .map_err(|error| MachineError::Action { label: label.clone(), error })?;
                        actions.entry(label).or_insert(read).clone()
                    }
                };
                let count = numbers.len();
                let number = *numbers.entry(next).or_insert_with_key(|next| {
                    open.push_back(next.clone());
                    count
                });
                summands
                    .push(Term::prefix(action, Term::atom(Piece::Local(DefinitionId::new(number)), Span::default())));
                meter.states(numbers.len())?;
                meter.work(64)?;
                meter.store(4 * size_of::<(Piece, Span)>() + (numbers.len() - count) * (256 + 2 * size_of::<S>()))?;
            }
            definitions.push((format!("S{}", definitions.len()), Span::default(), Term::sum(summands)));
        }
        let definitions = Linker::of(definitions).and_then(Linker::finish).map_err(BuildError::from)?;
        Ok(Term::using(&definitions, [(Piece::Local(DefinitionId(0)), Span::default())]).build()?)
    }
}
