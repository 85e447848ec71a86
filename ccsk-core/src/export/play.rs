//! A play in a picture: by itself as a chart, or with its own keys on a transition system.

use ccsk_figures::chart::{Chart, Lane};
use ccsk_figures::sign::Sign;
use ccsk_syntax::label::name::Key;
use ccsk_syntax::notation::glyph::Side;
use rustc_hash::{FxHashMap, FxHashSet};

use super::run::Steps;
use crate::events::lts::Lts;
use crate::evidence::wording::Play;
use crate::semantics::transition::Transition;

impl Play {
    /// A lane for each side, and the moves along the first answers. Each has the number of its line.
    pub(super) fn chart(&self) -> Chart {
        let lanes = [Side::Left, Side::Right].map(|side| vec![Sign::text(side)]);
        let mut steps = Steps::new(lanes.into(), self.tells_keys);
        for (number, (side, run)) in (1..).zip(self.main_line()) {
            for next in run {
                let step = steps.add(next, [Lane(side.index()); 2], next.action_glyphs());
                step.label.push(Sign::Text(format!(" ({number})")));
            }
        }
        let mut chart = steps.chart;
        chart.notes.extend(self.ending());
        chart
    }
}

impl Lts {
    /// Gives the events of some moves the keys of those, and other keys to the events that had them.
    ///
    /// Each event has one key of its own here. So it fails, and changes nothing, if the moves have two keys for one event,
    /// one key for two events, or another use for a key of the given process.
    pub(super) fn take_keys_of<'t>(&mut self, moves: impl Iterator<Item = &'t Transition>) -> bool {
        let given: FxHashSet<Key> = self.given.keys().into_iter().collect();
        let is_given = |(_, (_, key)): &(usize, &(_, Key))| given.contains(key);
        let mut keys: FxHashMap<usize, Key> =
            self.events.iter().enumerate().filter(is_given).map(|(event, (_, key))| (event, key.clone())).collect();
        let mut taken = given;
        for next in moves {
            let Some(event) = self.event_of(next) else { continue };
            let is_consistent = match keys.insert(event, next.key().clone()) {
                Some(known) => known == *next.key(),
                None => taken.insert(next.key().clone()),
            };
            if !is_consistent {
                return false;
            }
        }
        let mut fresh = Key::supply().filter(|key| !taken.contains(key));
        for (event, (_, key)) in self.events.iter_mut().enumerate() {
            *key = keys.remove(&event).or_else(|| fresh.next()).expect("the supply of keys is endless");
        }
        true
    }

    /// `None` beyond a cut.
    fn event_of(&self, transition: &Transition) -> Option<usize> {
        let [source, target] = self.locate(transition)?;
        Some(self.transitions_from(source).find(|next| next.target() == target)?.link.event.index())
    }
}
