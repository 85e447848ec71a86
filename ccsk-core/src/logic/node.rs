//! The connectives and modalities that formulas are made of.

use std::sync::Arc;

use ccsk_syntax::label::name::{Action, Key};
use ccsk_syntax::label::pattern::Pattern;

use super::actions::Actions;
use super::regular::Regular;
use crate::semantics::transition::Transition;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Equation {
    pub name: Arc<str>,
    pub is_greatest: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    Constant(bool),
    Before(Key, Key),
    Deadlock,
    Fact(Pattern),
    /// The equation with this number.
    Variable(usize),
    /// `nu X.` or `mu X.`
    Fixpoint(Equation),
    /// The variable of the nearest such fixpoint with this name.
    Bound(Arc<str>),
    Livelock,
    LivelockWhile,
    Not,
    And,
    Or,
    Until(Action),
    Always,
    Possibly,
    Eventually(Assumption),
    Does(Assumption, Actions),
    Some(Modality),
    Every(Modality),
}

/// Which of the runs that go on as long as they can must come to a goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Assumption {
    /// All of them.
    Progress,
    Justness,
    Fairness,
}

impl Assumption {
    pub fn word(self) -> &'static str {
        match self {
            Self::Progress => "eventually",
            Self::Justness => "justly",
            Self::Fairness => "fairly",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Modality {
    Do {
        actions: Actions,
        binds: Option<Key>,
        guards: Vec<Guard>,
    },
    Undo {
        action: Option<Action>,
        key: Option<Key>,
    },
    Step(Vec<Action>),
    Path(Regular),
    Weak {
        actions: Actions,
        binds: Option<Key>,
    },
    /// The undo of a visible event, with any undos of `τ`s around it. Without a key, just those.
    WeakUndo {
        action: Option<Action>,
        key: Option<Key>,
    },
    /// `<<undo tau>><<a>>` before a formula of the mixed fragment, which comes to one transaction.
    /// Only the evaluator's own copy of a formula has it.
    Commit {
        actions: Actions,
        binds: Option<Key>,
    },
}

impl Modality {
    /// `<<undo tau>>`.
    pub const UNDO_TAUS: Self = Self::WeakUndo { action: None, key: None };

    /// `<α>`
    pub fn of(action: Action) -> Self {
        Self::Do { actions: Actions::only(action), binds: None, guards: Vec::new() }
    }

    pub fn binds(&self) -> Option<&Key> {
        if let Self::Do { binds, .. } | Self::Weak { binds, .. } | Self::Commit { binds, .. } = self {
            binds.as_ref()
        } else {
            None
        }
    }

    /// The set that its move is taken from, if it has one.
    pub fn set(&self) -> Option<&Actions> {
        match self {
            Self::Do { actions, .. } | Self::Weak { actions, .. } | Self::Commit { actions, .. } => Some(actions),
            Self::Undo { .. } | Self::WeakUndo { .. } | Self::Step(_) | Self::Path(_) => None,
        }
    }

    /// The actions that it spells out, unless it is a path.
    pub fn actions(&self) -> &[Action] {
        match self {
            Self::Do { actions, .. } | Self::Weak { actions, .. } | Self::Commit { actions, .. } => &actions.listed,
            Self::Step(actions) => actions,
            Self::Path(_) => &[],
            Self::Undo { action, .. } | Self::WeakUndo { action, .. } => action.as_slice(),
        }
    }

    /// The first guard that a run does not meet.
    pub fn failed_guard(&self, run: &[Transition]) -> Option<&Guard> {
        let Self::Do { guards, .. } = self else { return None };
        let [next] = run else { return None };
        guards.iter().find(|guard| {
            let meets =
                |past: Transition| if guard.dependent { past.is_dependent(next) } else { past.is_independent(next) };
            !next.source().undo(&guard.key).is_ok_and(meets)
        })
    }
}

/// Asks that `key` be maximal, and the move be dependent on it or not.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Guard {
    pub dependent: bool,
    pub key: Key,
}

impl Node {
    pub fn arity(&self) -> usize {
        match self {
            Self::Constant(_) | Self::Before(..) | Self::Deadlock | Self::Livelock | Self::Does(..) => 0,
            Self::Variable(_) | Self::Bound(_) | Self::Fact(_) => 0,
            Self::And | Self::Or | Self::Until(_) => 2,
            _ => 1,
        }
    }

    /// Whether it is one of the words that look any number of moves ahead.
    pub fn is_temporal(&self) -> bool {
        matches!(self, Self::Always | Self::Possibly | Self::LivelockWhile) || self.assumption().is_some()
    }

    /// Whether it is a fixpoint, or is short for one. An `until` is one only over `τ`s.
    pub fn loops(&self) -> bool {
        self.is_temporal()
            || matches!(self, Self::Fixpoint(_) | Self::Livelock)
            || self.path().is_some_and(Regular::loops)
    }

    pub fn assumption(&self) -> Option<Assumption> {
        if let Self::Eventually(assumption) | Self::Does(assumption, _) = self { Some(*assumption) } else { None }
    }

    pub fn path(&self) -> Option<&Regular> {
        if let Some(Modality::Path(path)) = self.modality() { Some(path) } else { None }
    }

    pub fn modality(&self) -> Option<&Modality> {
        if let Self::Some(modality) | Self::Every(modality) = self { Some(modality) } else { None }
    }

    /// The sets that its moves are taken from.
    pub fn sets(&self) -> impl Iterator<Item = &Actions> + Clone {
        let own =
            if let Self::Does(_, actions) = self { Some(actions) } else { self.modality().and_then(Modality::set) };
        own.into_iter().chain(self.path().into_iter().flat_map(Regular::sets))
    }

    /// The actions that it spells out.
    pub fn actions(&self) -> impl Iterator<Item = &Action> + Clone {
        let outside_sets = match (self, self.modality()) {
            (Self::Until(action), _) => std::slice::from_ref(action),
            (_, Some(modality)) if modality.set().is_none() => modality.actions(),
            _ => &[],
        };
        outside_sets.iter().chain(self.sets().flat_map(|set| &set.listed))
    }

    pub fn actions_mut(&mut self) -> Vec<&mut Action> {
        match self {
            Self::Until(action) => vec![action],
            Self::Does(_, actions) => actions.listed.iter_mut().collect(),
            Self::Some(modality) | Self::Every(modality) => match modality {
                Modality::Do { actions, .. } | Modality::Weak { actions, .. } | Modality::Commit { actions, .. } => {
                    actions.listed.iter_mut().collect()
                }
                Modality::Step(actions) => actions.iter_mut().collect(),
                Modality::Path(path) => path.sets_mut().flat_map(|set| &mut set.listed).collect(),
                Modality::Undo { action, .. } | Modality::WeakUndo { action, .. } => action.iter_mut().collect(),
            },
            _ => Vec::new(),
        }
    }

    pub fn binder(&mut self) -> Option<&mut Option<Key>> {
        let (Self::Some(modality) | Self::Every(modality)) = self else { return None };
        if let Modality::Do { binds, .. } | Modality::Weak { binds, .. } = modality { Some(binds) } else { None }
    }

    pub fn uses(&mut self) -> Vec<&mut Key> {
        match self {
            Self::Before(first, second) => vec![first, second],
            Self::Some(modality) | Self::Every(modality) => match modality {
                Modality::Do { guards, .. } => guards.iter_mut().map(|guard| &mut guard.key).collect(),
                Modality::Undo { key, .. } | Modality::WeakUndo { key, .. } => key.iter_mut().collect(),
                Modality::Step(_) | Modality::Path(_) | Modality::Weak { .. } | Modality::Commit { .. } => Vec::new(),
            },
            _ => Vec::new(),
        }
    }
}
