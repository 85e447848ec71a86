//! One check for each axiom (`fig:axiomatic-properties`).

use std::collections::VecDeque;

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::axiom::Axiom;
use super::combined::{CombinedShape, TransitionId, Vertex};
use super::ltsi::Independence;
use crate::limits::{Meter, Metered};
use crate::semantics::transition::Direction::{Backward, Forward};

type Violating = Option<Vec<TransitionId>>;

#[derive(Clone, Copy, Debug)]
pub(super) struct Checks<'l> {
    pub shape: &'l CombinedShape,
    pub independence: &'l Independence,
}

impl Checks<'_> {
    pub fn run(self, axiom: Axiom, meter: &mut Meter) -> Metered<Violating> {
        let shape = self.shape;
        let independent = |t, u| self.independence.holds(t, u);
        match axiom {
            Axiom::Sp => self.coinitial(meter, |t, u| {
                (independent(t, u) && shape.squares(t, u).next().is_none()).then(|| vec![t, u])
            }),
            Axiom::Bti => self.coinitial(meter, |t, u| {
                (t != u && [t, u].map(TransitionId::direction) == [Backward; 2] && !independent(t, u))
                    .then(|| vec![t, u])
            }),
            Axiom::Pci => self.coinitial(meter, |t, u| {
                let mut squares = independent(t, u).then(|| shape.squares(t, u))?;
                squares.find(|&(u2, _)| !independent(u2, t.inverse())).map(|(u2, t2)| vec![t, u, u2, t2])
            }),
            Axiom::Id => self.coinitial(meter, |t, u| {
                if independent(t, u) {
                    return None;
                }
                let (u2, t2) = shape.diamond(t, u)?;
                Some(vec![t, u, u2, t2])
            }),
            Axiom::Wf => Ok(self.backward_cycle()),
            Axiom::Ire => self.independence_respects_events(meter),
            Axiom::Rpi => {
                for t in shape.transitions() {
                    if let Some(u) = self.independence.difference(t, t.inverse(), meter)? {
                        return Ok(Some(vec![t, u]));
                    }
                }
                Ok(None)
            }
            Axiom::Nre => self.repeated_event(meter),
        }
    }

    /// The first witness that `test` finds among ordered pairs of coinitial transitions.
    pub fn coinitial(
        self,
        meter: &mut Meter,
        mut test: impl FnMut(TransitionId, TransitionId) -> Violating,
    ) -> Metered<Violating> {
        for (t, u) in self.shape.coinitial_pairs() {
            meter.work(16)?;
            if let Some(witness) = test(t, u) {
                return Ok(Some(witness));
            }
        }
        Ok(None)
    }

    /// For each transition, the first one of its event (`def:event-general`).
    pub fn classes(self, meter: &mut Meter) -> Metered<Vec<TransitionId>> {
        let mut classes = UnionFind::<u32>::new(self.shape.transitions().len());
        self.coinitial(meter, |t, u| {
            for (_, t2) in self.independence.holds(t, u).then(|| self.shape.squares(t, u))? {
                classes.union(t.0, t2.0);
                classes.union(t.inverse().0, t2.inverse().0);
            }
            None
        })?;
        let mut first = FxHashMap::default();
        Ok(self.shape.transitions().map(|t| *first.entry(classes.find_mut(t.0)).or_insert(t)).collect())
    }

    fn independence_respects_events(self, meter: &mut Meter) -> Metered<Violating> {
        for (own, first) in self.shape.transitions().zip(self.classes(meter)?) {
            for (t, t2) in [(own, first), (first, own)] {
                if let Some(u) = self.independence.difference(t2, t, meter)? {
                    return Ok(Some(vec![t, t2, u]));
                }
            }
        }
        Ok(None)
    }

    /// In a finite system, an endless reverse computation runs round a cycle.
    fn backward_cycle(self) -> Violating {
        let shape = self.shape;
        let going = |vertex, direction| shape.from(vertex).filter(move |t| t.direction() == direction);
        // Peel off the states whose reverse computations all end.
        let mut undos: Vec<usize> = shape.vertices().map(|vertex| going(vertex, Backward).count()).collect();
        let mut peeled: Vec<Vertex> = shape.vertices().filter(|vertex| undos[vertex.index()] == 0).collect();
        while let Some(vertex) = peeled.pop() {
            for next in going(vertex, Forward).map(|t| shape.target(t)) {
                undos[next.index()] -= 1;
                if undos[next.index()] == 0 {
                    peeled.push(next);
                }
            }
        }
        let mut vertex = shape.vertices().find(|vertex| undos[vertex.index()] > 0)?;
        let mut path = Vec::new();
        let mut places = FxHashMap::default();
        while *places.entry(vertex).or_insert(path.len()) == path.len() {
            let t = going(vertex, Backward).find(|t| undos[shape.target(*t).index()] > 0)?;
            path.push(t);
            vertex = shape.target(t);
        }
        Some(path.split_off(places[&vertex]))
    }

    /// Searches states paired with the count so far. The count of the inverse
    /// event is its negative, so the search can stop at 2 or -2.
    fn repeated_event(self, meter: &mut Meter) -> Metered<Violating> {
        let shape = self.shape;
        let classes = self.classes(meter)?;
        let roots: Vec<Vertex> = shape.vertices().filter(|vertex| shape.is_root(*vertex)).collect();
        for event in shape.transitions().filter(|t| classes[t.index()] == *t && t.direction() == Forward) {
            meter.work(shape.transitions().len())?;
            let weight = |t: TransitionId| {
                i8::from(classes[t.index()] == event) - i8::from(classes[t.inverse().index()] == event)
            };
            let slot = |vertex: Vertex, count: i8| 3 * vertex.index() + (count + 1) as usize;
            // How each pair was reached: not yet, as a root, or by a transition.
            let mut reached: Vec<Option<Option<TransitionId>>> = vec![None; 3 * shape.vertex_count()];
            for &root in roots.iter() {
                reached[slot(root, 0)] = Some(None);
            }
            let mut open: VecDeque<(Vertex, i8)> = roots.iter().map(|&root| (root, 0)).collect();
            while let Some((vertex, count)) = open.pop_front() {
                for t in shape.from(vertex) {
                    let next = shape.target(t);
                    let total = count + weight(t);
                    if total.abs() == 2 {
                        let back = |&(t, count): &(TransitionId, i8)| {
                            let before = count - weight(t);
                            Some((reached[slot(shape.source(t), before)]??, before))
                        };
                        let mut path: Vec<_> = std::iter::successors(Some((t, total)), back).map(|(t, _)| t).collect();
                        path.reverse();
                        return Ok(Some(path));
                    } else if reached[slot(next, total)].is_none() {
                        reached[slot(next, total)] = Some(Some(t));
                        open.push_back((next, total));
                    }
                }
            }
        }
        Ok(None)
    }
}
