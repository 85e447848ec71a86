//! A sign that a state graph is infinite.

use super::sets::MapId;
use super::store::{State, Store};
use crate::limits::{Meter, Metered};
use crate::partition::Edge;
use crate::search::{BreadthFirst, Numbered, System};
use crate::stress::Threshold;

/// The states that are searched for a sign of an infinite graph.
const MOST_SEARCHED: Threshold = Threshold { usual: 512, tiny: 4 };

impl Store {
    /// Whether some state leads to itself with more components beside it. It can
    /// do so again and again, so the graph is infinite. `false` proves nothing.
    pub fn is_endless(&mut self, start: State, meter: &mut Meter) -> Metered<bool> {
        let mut system = Growing { store: self, states: Numbered::default() };
        system.states.number(start, meter)?;
        let mut search = BreadthFirst::keeping_parents();
        while search.visited() < MOST_SEARCHED.get() {
            let known = system.state_count();
            let Some((source, _)) = search.visit(&mut system, meter)? else { break };
            let states = system.states.states();
            let way = search.way_to(source);
            for &target in &states[known..] {
                meter.work(system.store.operands(target).len() * way.len())?;
                if way.iter().any(|earlier| system.store.is_part_of(states[*earlier], target)) {
                    return Ok(true);
                }
            }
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

struct Growing<'m> {
    store: &'m mut Store,
    states: Numbered<State>,
}

impl System for Growing<'_> {
    fn state_count(&self) -> usize {
        self.states.states().len()
    }

    fn moves(&mut self, source: usize, row: &mut Vec<Edge>, meter: &mut Meter) -> Metered<()> {
        row.clear();
        for next in self.store.moves(self.states.states()[source], meter)? {
            row.push(Edge { port: next.port, target: self.states.number(next.target, meter)? });
        }
        Ok(())
    }
}
