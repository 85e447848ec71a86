//! Events by their keys (`def:event-key`, `def:key ind`, `def:events process`).

use ccsk_syntax::label::name::{Action, Key};

use crate::semantics::label::ProofLabel;
use crate::semantics::path::Path;
use crate::semantics::transition::{Direction, Transition};
use crate::term::process::Process;

/// An event of the paper's LTS: a class of transitions under squares.
///
/// Its key and the keys of its causes are part of it. For events up to
/// renaming of keys, see [`EventStructure`](crate::EventStructure).
///
/// ```
/// use ccsk::ccsk;
///
/// let label = "|L a[k]".parse()?;
/// let early = ccsk! { a | b }.forward(&label)?;
/// let late = ccsk! { a | b[m] }.forward(&label)?;
/// assert_eq!(early.event(), late.event());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Event {
    /// The one transition of the class at which only its causes have fired.
    least: Transition,
}

impl Event {
    /// The key that all its transitions share.
    pub fn key(&self) -> &Key {
        self.least.key()
    }

    /// The action that all its transitions share.
    pub fn action(&self) -> Action {
        self.least.action()
    }

    /// The proof label that all its transitions share.
    pub fn label(&self) -> ProofLabel {
        self.least.label()
    }

    /// Whether it is a forward or a reverse event.
    pub fn direction(&self) -> Direction {
        self.least.direction
    }

    /// The class of the inverse transitions.
    #[must_use]
    pub fn inverse(&self) -> Self {
        Self { least: self.least.inverse() }
    }

    /// Whether the two have connected transitions (`def:ind sdep event`).
    pub fn is_connected(&self, other: &Self) -> bool {
        self.least.is_connected(&other.least)
    }

    /// Whether the two have independent transitions (`def:ind sdep event`).
    pub fn is_independent(&self, other: &Self) -> bool {
        self.least.is_independent(&other.least)
    }

    /// Whether the two have dependent labels (`def:ind sdep event`).
    pub fn is_dependent(&self, other: &Self) -> bool {
        self.label().is_dependent(&other.label())
    }

    /// Whether both are forward events and this one is a strict cause of the other.
    pub fn is_cause_of(&self, other: &Self) -> bool {
        other.direction() == Direction::Forward && other.least.source().event(self.key()).as_ref() == Some(self)
    }

    /// The least process in which the event has happened.
    fn history(&self) -> Process {
        self.least.to_forward().target()
    }
}

impl Transition {
    /// The event that this transition belongs to.
    pub fn event(&self) -> Event {
        let forward = self.to_forward().target().event(&self.key).expect("a forward transition leaves its key");
        if self.direction == Direction::Forward { forward } else { forward.inverse() }
    }

    /// Event key equivalence (`def:event-key`): the two have one key, and a
    /// path that avoids it joins the states in which it is present.
    ///
    /// As defined, it ignores direction: a transition is equivalent to its inverse.
    pub fn is_key_equivalent(&self, other: &Self) -> bool {
        // Such a path can undo all but the key and its causes, and nothing more.
        self.to_forward().event() == other.to_forward().event()
    }

    /// Whether the two are coinitial, have different keys and close a square (`def:key ind`).
    pub fn is_directly_key_independent(&self, other: &Self) -> bool {
        let corners = |first: &Self, second: &Self| -> Vec<Process> {
            let middle = first.target();
            let next: Vec<Self> = match second.direction {
                Direction::Forward => middle.forward_transitions_with(&second.key).into_iter().flatten().collect(),
                Direction::Backward => middle.undo(&second.key).into_iter().collect(),
            };
            next.iter().filter(|next| next.action() == second.action()).map(Self::target).collect()
        };
        self.is_coinitial(other) && self.key != other.key && {
            let theirs = corners(other, self);
            corners(self, other).iter().any(|corner| theirs.contains(corner))
        }
    }

    /// Whether the two are key equivalent to directly key independent
    /// transitions (`def:key ind`).
    pub fn is_key_independent(&self, other: &Self) -> bool {
        // If any state holds both events, the union of their histories does.
        if !self.is_connected(other) {
            return false;
        }
        let mut union = self.event().history();
        for step in other.event().history().rooted_path().transitions() {
            match (union.event(&step.key), union.forward(&step.label())) {
                (Some(known), _) if known == step.event() => {}
                (_, Ok(next)) => union = next.target(),
                _ => return false,
            }
        }
        match (union.undo(&self.key), union.undo(&other.key)) {
            (Ok(t), Ok(u)) => {
                t.is_key_equivalent(self) && u.is_key_equivalent(other) && t.is_directly_key_independent(&u)
            }
            _ => false,
        }
    }
}

impl Process {
    /// The past event with this key.
    pub fn event(&self, key: &Key) -> Option<Event> {
        let order = self.key_order();
        let place = order.place(key)?;
        let causes = order.below(place).into_ones().filter(|cause| *cause != place).map(|cause| &order.entries[cause]);
        let before =
            self.with_keys(causes.flat_map(|cause| cause.firing.parts().map(|node| (node, cause.key.clone()))));
        Some(Event { least: before.transition(order.entries[place].firing, key, Direction::Forward) })
    }

    /// The paper's `ev(X)`: the past events, with causes before their effects.
    pub fn events(&self) -> Vec<Event> {
        self.key_order().keys().filter_map(|key| self.event(key)).collect()
    }

    /// The past events that caused no other (`def:maximal-event`).
    pub fn maximal_events(&self) -> Vec<Event> {
        self.key_order().maximal().iter().filter_map(|key| self.event(key)).collect()
    }
}

impl Path {
    /// The paper's ♯(r, e): occurrences of an event, less those of its inverse
    /// (`def:count-events`).
    pub fn count(&self, event: &Event) -> isize {
        let keyed = self.transitions().iter().filter(|transition| transition.key() == event.key());
        let occurrences = keyed.filter(|transition| transition.is_key_equivalent(&event.least));
        occurrences.map(|transition| if transition.direction == event.direction() { 1 } else { -1 }).sum()
    }
}
