//! A relabelling of names that are listed one by one.

use std::sync::Arc;

use super::name::{Action, Name};

/// `[new/old, …]`, as written. No `old` occurs twice.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Relabelling(Arc<[(Action, Name)]>);

impl Relabelling {
    /// The error is the place of the first pair whose `old` is a repeat, and the message.
    pub fn new(pairs: Vec<(Action, Name)>) -> Result<Self, (usize, String)> {
        let mut seen = rustc_hash::FxHashSet::default();
        match pairs.iter().position(|(_, old)| !seen.insert(old)) {
            Some(at) => Err((at, format!("`{}` is relabelled twice", pairs[at].1))),
            None => Ok(Self(pairs.into())),
        }
    }

    /// For a message: it prints as `[…]`.
    pub fn elided() -> Self {
        Self([].into())
    }

    pub fn pairs(&self) -> &[(Action, Name)] {
        &self.0
    }

    pub fn apply(&self, action: Action) -> Action {
        match self.0.iter().find(|(_, old)| action.name() == Some(old)) {
            Some((new, _)) if matches!(action, Action::CoName(_)) => new.complement(),
            Some((new, _)) => new.clone(),
            None => action,
        }
    }
}
