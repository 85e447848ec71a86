//! The transitions out of a process (`fig:provedltsrulesccskfw`).
//!
//! On a reachable process the side conditions of the rules come to this: a
//! forward key is new to the whole process, and an undone key has none below it.

use std::fmt;

use ccsk_syntax::debug_as_display;
use ccsk_syntax::label::name::{Action, Key};
use rustc_hash::FxHashMap;

use super::firing::Firing;
use super::label::{CcsLabel, ProofLabel};
use super::path::Path;
use super::transition::{Direction, PathStep, Transition, TransitionSource};
use crate::limits::{LimitError, Limits, Meter, Metered};
use crate::term::net::NodeId;
use crate::term::process::Process;

/// Why a process cannot make a forward transition.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum MoveError {
    /// A forward transition needs a key that the process does not have.
    KeyInUse(Key),
    /// No enabled prefix or synchronisation has this label.
    NotEnabled(CcsLabel),
    /// No forward transition has this action.
    NoSuchAction(Action),
    /// Several forward transitions have this action. These are their labels.
    Ambiguous(Action, Vec<CcsLabel>),
    /// The process is [on demand](Process::is_on_demand), and expanding it came to a mistake or a limit.
    Expansion(LimitError),
}

impl fmt::Display for MoveError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::KeyInUse(key) => write!(f, "key `{key}` is already in use; choose a fresh one"),
            Self::NotEnabled(label) => write!(f, "the process has no forward transition labelled `{label}`"),
            Self::Expansion(error) => error.fmt(f),
            Self::NoSuchAction(action) => write!(f, "the process cannot do `{action:#}` now"),
            Self::Ambiguous(action, labels) => {
                write!(f, "{} moves do `{action:#}`; choose one by its label:{}", labels.len(), listed(labels))
            }
        }
    }
}

impl std::error::Error for MoveError {}

fn listed(labels: &[CcsLabel]) -> String {
    labels.iter().map(|label| format!("\n  {label:#}")).collect()
}

debug_as_display!(MoveError, UndoError);

/// Why a key cannot be undone.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum UndoError {
    /// The process does not have the key.
    UnknownKey(Key),
    /// Something that the key caused is still in place.
    #[non_exhaustive]
    NotMaximal {
        /// The key to undo.
        key: Key,
        /// A key above it.
        effect: Key,
    },
}

impl fmt::Display for UndoError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::UnknownKey(key) => write!(f, "the process has no key `{key}`"),
            Self::NotMaximal { key, effect } => write!(f, "key `{key}` caused `{effect}`, which must be undone first"),
        }
    }
}

impl std::error::Error for UndoError {}

impl Process {
    /// The forward transitions, each with the [fresh key](Self::fresh_key).
    ///
    /// # Panics
    ///
    /// If the process is [on demand](Self::is_on_demand), and expanding it comes to a mistake.
    /// [`forward_transitions_with`](Self::forward_transitions_with) returns that as an error.
    #[track_caller]
    pub fn forward_transitions(&self) -> impl Iterator<Item = Transition> + use<'_> {
        match self.forward_within(self.fresh_key(), &mut Meter::new(Limits::default())) {
            Ok(transitions) => transitions,
            Err(error) => panic!("the model cannot be expanded: {error}"),
        }
    }

    /// The forward transitions that take `key`.
    pub fn forward_transitions_with(&self, key: &Key) -> Result<impl Iterator<Item = Transition> + use<'_>, MoveError> {
        if self.has_key(key) {
            Err(MoveError::KeyInUse(key.clone()))
        } else {
            self.forward_within(key.clone(), &mut Meter::new(Limits::default())).map_err(MoveError::Expansion)
        }
    }

    /// For a key that the process does not have.
    pub(crate) fn forward_within(
        &self,
        key: Key,
        meter: &mut Meter,
    ) -> Metered<impl Iterator<Item = Transition> + use<'_>> {
        let transition = move |source: &Self, firing| source.transition(firing, &key, Direction::Forward);
        let mut expanded = Vec::new();
        if self.is_on_demand() {
            let ready = self.ready(meter)?;
            expanded.extend(ready.enabled_firings().map(|firing| transition(&ready, firing)));
        }
        // There can be quadratically many, so those of a plain process are made as they are asked for.
        let plain = (!self.is_on_demand()).then(|| self.enabled_firings()).into_iter().flatten();
        Ok(expanded.into_iter().chain(plain.map(move |firing| transition(self, firing))))
    }

    /// The forward transition with this proof label.
    pub fn forward(&self, label: &ProofLabel) -> Result<Transition, MoveError> {
        let action = label.action();
        let mut transitions = self.forward_transitions_with(label.key())?;
        let found = transitions.find(|transition| transition.action() == action && transition.label() == *label);
        found.ok_or_else(|| MoveError::NotEnabled(label.without_key()))
    }

    /// The one forward transition with this action, with the fresh key. If there is
    /// none, a name also stands for a synchronisation on it.
    ///
    /// ```
    /// use ccsk::ccsk;
    ///
    /// let p = ccsk! { (order.'pay | pay)/pay }.step(&"order".parse()?)?.target();
    /// assert_eq!(p.step(&"pay".parse()?)?.target(), ccsk! { (order[k].'pay[m] | pay[m])/pay });
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn step(&self, action: &Action) -> Result<Transition, MoveError> {
        let all: Vec<Transition> = self.forward_transitions_with(&self.fresh_key())?.collect();
        let mut moves: Vec<&Transition> = all.iter().filter(|next| next.action() == *action).collect();
        if moves.is_empty() {
            moves.extend(
                all.iter().filter(|next| {
                    next.tree().channel(next.firing).as_ref() == action.name() && action.name().is_some()
                }),
            );
        }
        match &moves[..] {
            [] => Err(MoveError::NoSuchAction(action.clone())),
            [only] => Ok((*only).clone()),
            _ => {
                Err(MoveError::Ambiguous(action.clone(), moves.iter().map(|next| next.label().without_key()).collect()))
            }
        }
    }

    /// Undoes the event with this key and all that it caused, and nothing else.
    ///
    /// ```
    /// use ccsk::ccsk;
    ///
    /// let undos = ccsk! { a[k].b[m] | c[n] }.rollback(&"k".parse()?)?;
    /// assert_eq!((undos.len(), undos.target()), (2, ccsk! { a.b | c[n] }));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn rollback(&self, key: &Key) -> Result<Path, UndoError> {
        let order = self.key_order();
        let mut is_effect = Vec::new();
        let first = order.place(key).ok_or_else(|| UndoError::UnknownKey(key.clone()))?;
        for (place, entry) in order.entries.iter().enumerate() {
            is_effect.push(place == first || entry.guards.iter().any(|guard| is_effect[*guard]));
        }
        let effects = order.entries.into_iter().zip(is_effect).rev().filter(|(_, is_effect)| *is_effect);
        let undos =
            effects.map(|(entry, _)| PathStep { firing: entry.firing, key: entry.key, direction: Direction::Backward });
        Ok(Path::of_steps(self.clone(), undos.collect()))
    }

    /// The backward transitions: one for each maximal key.
    pub fn backward_transitions(&self) -> impl Iterator<Item = Transition> + use<'_> {
        let maximal = self.firings().into_iter().filter(|(_, firing)| self.is_undoable(*firing));
        maximal.map(|(key, firing)| self.transition(firing, key, Direction::Backward))
    }

    /// The forward transitions with the fresh key, then the backward ones.
    pub fn transitions(&self) -> impl Iterator<Item = Transition> + use<'_> {
        self.forward_transitions().chain(self.backward_transitions())
    }

    /// Undoes the event with this key.
    ///
    /// ```
    /// use ccsk::ccsk;
    ///
    /// let p = ccsk! { a[k].b[m] | c[n] };
    /// assert_eq!(p.undo(&"n".parse()?)?.target(), ccsk! { a[k].b[m] | c });
    /// assert!(p.undo(&"k".parse()?).is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn undo(&self, key: &Key) -> Result<Transition, UndoError> {
        let firing = self.firing_of(key).ok_or_else(|| UndoError::UnknownKey(key.clone()))?;
        let guarded = |node| self.net().guard(node).is_some_and(|guard| firing.contains(guard));
        match self.fired().iter().find(|(node, _)| guarded(*node)) {
            Some((_, effect)) => Err(UndoError::NotMaximal { key: key.clone(), effect: effect.clone() }),
            None => Ok(self.transition(firing, key, Direction::Backward)),
        }
    }

    pub(crate) fn transition(&self, firing: Firing, key: &Key, direction: Direction) -> Transition {
        Transition { source: TransitionSource::Held(self.clone()), firing, key: key.clone(), direction }
    }

    pub(crate) fn enabled(&self) -> Vec<NodeId> {
        self.net().enabled(self.fired().iter().map(|(node, _)| *node))
    }

    /// For a process that is `ready`.
    pub(crate) fn enabled_firings(&self) -> impl Iterator<Item = Firing> + use<'_> {
        let enabled = self.enabled();
        let synchronisations = self.net().synchronisations(&enabled);
        let alone = enabled.into_iter().filter(|prefix| !self.net().port(*prefix).is_private());
        alone.map(|first| Firing { first, second: None }).chain(synchronisations)
    }

    pub(crate) fn is_undoable(&self, firing: Firing) -> bool {
        !firing.parts().any(|prefix| self.has_fired_in(prefix.next()))
    }

    pub(crate) fn firing_of(&self, key: &Key) -> Option<Firing> {
        let mut nodes = self.fired().iter().filter(|(_, used)| used == key).map(|(node, _)| *node);
        Some(Firing { first: nodes.next()?, second: nodes.next() })
    }

    /// Each key with what it fired, in the order that the keys are written.
    pub(crate) fn firings(&self) -> Vec<(&Key, Firing)> {
        let mut firings = Vec::<(&Key, Firing)>::new();
        let mut places = FxHashMap::default();
        for (node, key) in self.fired() {
            let place = *places.entry(key).or_insert(firings.len());
            match firings.get_mut(place) {
                Some((_, firing)) => firing.second = Some(*node),
                None => firings.push((key, Firing { first: *node, second: None })),
            }
        }
        firings
    }
}
