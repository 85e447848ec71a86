//! What a formula needs to know of the past.
//!
//! `<a>true` needs nothing, so it is evaluated on states. `k < m` needs the order of two events, and
//! `<undo k>true` needs `k` to be still there to undo. Processes that agree on what it needs agree on it.

use std::rc::Rc;

use ccsk_syntax::label::name::{Action, Key};

use super::node::{Modality, Node};
use crate::limits::{Meter, Metered};
use crate::semantics::order::KeyOrder;
use crate::sorting::Sorting;
use crate::state::load::Marks;
use crate::term::process::Process;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Need {
    /// Whether the event is there, and what it causes.
    Order(Key),
    /// Whether the event can be undone, and to what.
    Undo(Key),
    /// The same for any event with this action.
    UndoAny(Action),
    /// The same for any number of silent events.
    UndoTaus,
}

#[derive(Clone, Default)]
pub(super) struct PastNeeds {
    /// In order.
    pub events: Rc<[Need]>,
    /// The most events without a name that are undone in a row.
    unnamed_undos: usize,
}

impl PastNeeds {
    /// Those of a connective, from those of its operands.
    pub fn of<'n>(node: &Node, operands: impl Iterator<Item = &'n Self>, meter: &mut Meter) -> Metered<Self> {
        let mut events = Vec::new();
        let mut unnamed_undos = 0;
        for operand in operands {
            events.extend(operand.events.iter().cloned());
            unnamed_undos = unnamed_undos.max(operand.unnamed_undos);
        }
        let binds = node.modality().and_then(Modality::binds);
        events.retain(|need| !matches!(need, Need::Order(key) | Need::Undo(key) if Some(key) == binds));
        match (node, node.modality()) {
            (Node::Before(first, second), _) => events.extend([first, second].map(|key| Need::Order(key.clone()))),
            (_, Some(Modality::Do { guards, .. })) => {
                events.extend(guards.iter().map(|guard| Need::Undo(guard.key.clone())))
            }
            (_, Some(Modality::WeakUndo { key, .. })) => {
                events.extend(key.clone().map(Need::Undo).into_iter().chain([Need::UndoTaus]))
            }
            (_, Some(Modality::Undo { key: Some(key), .. })) => events.push(Need::Undo(key.clone())),
            (_, Some(Modality::Undo { action, .. })) => {
                events.extend(action.clone().map(Need::UndoAny));
                unnamed_undos += 1;
            }
            _ => {}
        }
        meter.work(16 * events.len())?;
        meter.keep(size_of_val(&events[..]))?;
        events.order();
        events.dedup();
        Ok(Self { events: events.into(), unnamed_undos })
    }

    /// Whether only what is left to run matters.
    pub fn is_blind(&self) -> bool {
        self.events.is_empty()
    }

    pub fn undoes_taus(&self) -> bool {
        self.has(&Need::UndoTaus)
    }

    fn has(&self, need: &Need) -> bool {
        self.events.binary_search(need).is_ok()
    }

    /// A number for an event that the formula names.
    pub fn place_of(&self, key: &Key) -> Option<usize> {
        [Need::Undo, Need::Order].into_iter().find_map(|need| self.events.binary_search(&need(key.clone())).ok())
    }

    /// A mark for each event that the formula may yet undo.
    pub fn undoable(&self, process: &Process, order: &KeyOrder) -> Marks {
        // For each event, the unnamed undos that its effects take at least; `None` if one of them must stay.
        let mut above = vec![Some(0); order.entries.len()];
        let mut marks = Marks::default();
        for (place, entry) in order.entries.iter().enumerate().rev() {
            let cost = if self.has(&Need::Undo(entry.key.clone()))
                || (self.undoes_taus() && process.is_silent(entry.firing))
            {
                Some(0)
            } else {
                let action = process.tree().action(entry.firing.port(process.net()));
                self.has(&Need::UndoAny(action)).then_some(1)
            };
            let total = above[place].zip(cost).map(|(above, own)| above + own);
            let total = total.filter(|total| *total <= self.unnamed_undos);
            for &guard in &entry.guards {
                above[guard] = above[guard].zip(total).map(|(other, own)| other.max(own));
            }
            if total.is_some() {
                let mark = self.place_of(&entry.key).unwrap_or(self.events.len() + marks.len());
                marks.extend(entry.firing.parts().map(|prefix| (prefix, mark)));
            }
        }
        marks
    }

    /// For each event whose order matters, the numbers of those at or below it, and then a separator.
    pub fn order_among(&self, order: &KeyOrder) -> Vec<u32> {
        let keys = self.events.iter().filter_map(|need| if let Need::Order(key) = need { Some(key) } else { None });
        let places = keys.map(|key| order.place(key)).collect::<Vec<_>>();
        let mut words = Vec::new();
        for below in places.iter().map(|place| place.map(|place| order.below(place)).unwrap_or_default()) {
            let is_below = |other: &u32| places[*other as usize].is_some_and(|other| below.contains(other));
            words.extend((0..places.len() as u32).filter(is_below).chain([u32::MAX]));
        }
        words
    }
}
