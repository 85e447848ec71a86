//! A state laid out flat: its threads, and the operators above them.

use super::sets::{MapId, SetId};
use super::store::{Head, State, Store};
use crate::canonical::ColouredGraph;
use crate::term::net::Port;

/// The operators of a state. Each comes before those under it, and the first is an empty map over all.
pub(super) struct ThreadLayout {
    operators: Vec<LayoutOperator>,
    /// For each thread, the operator that it is an operand of.
    parents: Vec<usize>,
    /// For each thread, whether it is a memory, or lies in a summand that must wait until another is undone.
    is_idle: Vec<bool>,
}

#[derive(Clone, Copy)]
struct LayoutOperator {
    /// `None` for a sum that has a `|` under it.
    map: Option<MapId>,
    parent: usize,
    is_in_a_sum: bool,
}

/// An operand, by its number among the operators or among the threads.
#[derive(Clone, Copy, PartialEq, Eq)]
enum LayoutOperand {
    Operator(usize),
    Thread(usize),
}

impl ThreadLayout {
    /// Also gives each thread with its tag, which is empty if it has none.
    pub fn of(store: &mut Store, state: State) -> (Self, Vec<(State, SetId)>) {
        let top = LayoutOperator { map: Some(MapId::IDENTITY), parent: 0, is_in_a_sum: false };
        let mut layout = Self { operators: vec![top], parents: Vec::new(), is_idle: Vec::new() };
        let mut threads = Vec::new();
        let mut open = vec![(state, 0, false)];
        store.learn(state);
        while let Some((state, parent, is_idle)) = open.pop() {
            let map = match store.head(state) {
                Head::Group(map) => Some(map),
                Head::Sum if !store.is_thread(state) => None,
                head => {
                    threads.push(if let Head::Tagged(tag) = head {
                        (store.operands(state)[0], tag)
                    } else {
                        (state, SetId::EMPTY)
                    });
                    layout.parents.push(parent);
                    layout.is_idle.push(is_idle || store.summary(state).remembers);
                    continue;
                }
            };
            let is_in_a_sum = map.is_none() || layout.operators[parent].is_in_a_sum;
            let has_chosen = map.is_none() && store.summary(state).remembers;
            for &operand in store.operands(state).iter().rev() {
                let is_passed_over = has_chosen && !store.summary(operand).remembers;
                open.push((operand, layout.operators.len(), is_idle || is_passed_over));
            }
            layout.operators.push(LayoutOperator { map, parent, is_in_a_sum });
        }
        (layout, threads)
    }

    pub fn is_idle(&self, thread: usize) -> bool {
        self.is_idle[thread]
    }

    /// A vertex for each thread, with its colour, and then those of the operators.
    pub fn as_graph(&self, colours: impl Iterator<Item = [u32; 2]>) -> ColouredGraph {
        let mut graph = ColouredGraph::default();
        let first = self.parents.len();
        for [one, other] in colours {
            graph.add_vertex([0, one, other]);
        }
        for (at, LayoutOperator { map, parent, .. }) in self.operators.iter().enumerate() {
            graph.add_vertex([1, map.map_or(u32::MAX, |map| map.0), u32::from(at == 0)]);
            graph.add_arc(first + parent, first + at);
        }
        for (thread, parent) in self.parents.iter().enumerate() {
            graph.add_arc(first + parent, thread);
        }
        graph
    }

    pub fn are_siblings(&self, one: usize, other: usize) -> bool {
        self.parents[one] == self.parents[other] && self.operators[self.parents[one]].map.is_some()
    }

    /// Whether a move of the thread would discard other threads.
    pub fn is_in_a_sum(&self, thread: usize) -> bool {
        self.operators[self.parents[thread]].is_in_a_sum
    }

    /// The operator above one, and what a port has become there.
    fn lift(&self, store: &Store, (operator, port): (usize, Port)) -> Option<(usize, Port)> {
        let LayoutOperator { map, parent, .. } = self.operators[operator];
        Some((parent, map.map_or(Some(port), |map| store.maps.apply(map, port))?))
    }

    /// Has each filter above a thread work out what it makes of a port, as `shown` and `meet` need.
    pub fn teach_filters(&self, store: &mut Store, thread: usize, port: Port) {
        if !store.is_on_demand() {
            return;
        }
        let mut at = Some((self.parents[thread], port));
        while let Some((operator @ 1.., port)) = at {
            let LayoutOperator { map, parent, .. } = self.operators[operator];
            at = map.map_or(Some(port), |map| store.shown(map, port)).map(|outer| (parent, outer));
        }
    }

    /// What an observer sees when a thread fires a port alone; `None` if that is restricted.
    pub fn shown(&self, store: &Store, thread: usize, port: Port) -> Option<Port> {
        let mut at = (self.parents[thread], port);
        while at.0 > 0 {
            at = self.lift(store, at)?;
        }
        Some(at.1)
    }

    /// Whether two threads can synchronise by these ports.
    pub fn meet(&self, store: &Store, one: (usize, Port), other: (usize, Port)) -> bool {
        let mut one = (self.parents[one.0], one.1);
        let mut other = (self.parents[other.0], other.1);
        while one.0 != other.0 {
            let later = if one.0 > other.0 { &mut one } else { &mut other };
            let Some(lifted) = self.lift(store, *later) else { return false };
            *later = lifted;
        }
        self.operators[one.0].map.is_some() && one.1 != Port::TAU && one.1.complement() == other.1
    }

    /// The state with other terms in place of the threads. Each sum keeps the summand that has one of the `fired`.
    pub fn state(&self, store: &mut Store, threads: impl Iterator<Item = State>, fired: &[usize]) -> State {
        let mut chosen = vec![None; self.operators.len()];
        for &thread in fired.iter().filter(|thread| self.is_in_a_sum(**thread)) {
            let mut operand = LayoutOperand::Thread(thread);
            let mut operator = self.parents[thread];
            while operator > 0 {
                chosen[operator] = if self.operators[operator].map.is_none() { Some(operand) } else { None };
                operand = LayoutOperand::Operator(operator);
                operator = self.operators[operator].parent;
            }
        }
        let is_kept = |operand, parent: usize| chosen[parent].is_none_or(|chosen| chosen == operand);
        let mut operands = vec![Vec::new(); self.operators.len()];
        for (thread, (state, &parent)) in threads.zip(&self.parents).enumerate() {
            if is_kept(LayoutOperand::Thread(thread), parent) {
                operands[parent].push(state);
            }
        }
        for (at, operator) in self.operators.iter().enumerate().skip(1).rev() {
            let own = std::mem::take(&mut operands[at]);
            let state = match operator.map {
                Some(map) => store.group(map, own),
                None => store.sum(own),
            };
            if is_kept(LayoutOperand::Operator(at), operator.parent) {
                operands[operator.parent].push(state);
            }
        }
        store.par(operands.swap_remove(0))
    }
}

impl Store {
    /// Whether each move of a state leaves the threads that take no part in it as they are.
    pub fn is_a_net(&mut self, state: State) -> bool {
        let (layout, threads) = ThreadLayout::of(self, state);
        !(0..threads.len()).any(|thread| layout.is_in_a_sum(thread))
    }
}
