//! A sign that a state graph is infinite.

use super::machine::{Machine, State};
use super::sets::MapId;
use crate::limits::{Meter, Metered};
use crate::stress::Threshold;

/// The states that are searched for a sign of an infinite graph.
const MOST_SEARCHED: Threshold = Threshold { usual: 512, tiny: 4 };

impl Machine {
    /// Whether some state leads to itself with more components beside it. It can
    /// do so again and again, so the graph is infinite. `false` proves nothing.
    pub fn is_endless(&mut self, start: State, meter: &mut Meter) -> Metered<bool> {
        let mut found = vec![(start, 0)];
        let mut seen = rustc_hash::FxHashSet::from_iter([start]);
        let mut next = 0;
        while let Some(&(state, _)) = found.get(next)
            && next < MOST_SEARCHED.get()
        {
            for target in self.moves(state, meter)?.iter().map(|next| next.target).collect::<Vec<_>>() {
                if seen.insert(target) {
                    let ancestors = std::iter::successors(Some(next), |at| (*at > 0).then(|| found[*at].1));
                    meter.work(self.operands(target).len() * ancestors.clone().count())?;
                    if ancestors.into_iter().any(|at| self.is_part_of(found[at].0, target)) {
                        return Ok(true);
                    }
                    found.push((target, next));
                }
            }
            next += 1;
        }
        Ok(false)
    }

    /// Whether a state is another with more components beside it.
    pub fn is_part_of(&self, part: State, whole: State) -> bool {
        let (inner, few) = self.components(part);
        let (outer, many) = self.components(whole);
        let mut rest = many.iter();
        let is_within =
            inner == outer && few.len() < many.len() && few.iter().all(|own| rest.any(|other| other == own));
        is_within || (outer == MapId::IDENTITY && many.len() > 1 && many.contains(&part))
    }
}
