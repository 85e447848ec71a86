//! Lists the states that some states reach.

use rustc_hash::FxHashMap;

use super::product::{Product, Word};
use crate::limits::{Meter, Metered};
use crate::partition::{Edge, Graph};
use crate::state::machine::{Machine, State};
use crate::state::moves::Move;
use crate::tables::Map;

const UNSEEN: u32 = u32::MAX;

/// A breadth-first search that can go on after its turn has ended.
#[derive(Default)]
pub(crate) struct Explorer {
    pub graph: Graph,
    pub states: Vec<State>,
    numbers: Vec<u32>,
    /// Whether inert `τ`s are skipped, which keeps branching bisimilarity.
    settles: bool,
    settled: FxHashMap<State, State>,
    products: Vec<Product>,
}

impl Explorer {
    pub fn new(settles: bool) -> Self {
        Self { settles, ..Self::default() }
    }

    /// As `add`, for one of a few states with large graphs.
    pub fn add_root(&mut self, machine: &mut Machine, state: State, meter: &mut Meter) -> Metered<u32> {
        let is_new = !self.settles && self.numbers.get(state.index()).is_none_or(|number| *number == UNSEEN);
        let product = if is_new { Product::of(machine, state, meter)? } else { None };
        let number = self.add(machine, state, meter)?;
        self.products.extend(product.map(|mut product| {
            product.queue.push_back((number, Word::default()));
            product
        }));
        Ok(number)
    }

    /// The number of a state, which the next `run` will explore.
    #[inline]
    pub fn add(&mut self, machine: &mut Machine, mut state: State, meter: &mut Meter) -> Metered<u32> {
        if self.settles && self.numbers.get(state.index()).is_none_or(|number| *number == UNSEEN) {
            state = machine.settled(state, &mut self.settled, meter)?;
        }
        if self.numbers.len() <= state.index() {
            self.numbers.resize(machine.len(), UNSEEN);
        }
        if self.numbers[state.index()] == UNSEEN {
            meter.states(self.states.len() + 1)?;
            meter.keep(16)?;
            self.numbers[state.index()] = self.states.len() as u32;
            self.states.push(state);
        }
        Ok(self.numbers[state.index()])
    }

    pub fn run(&mut self, machine: &mut Machine, meter: &mut Meter) -> Metered<()> {
        self.run_until(usize::MAX, machine, meter)
    }

    /// Lists the moves of the states that are at most `depth` moves from those added so far.
    pub fn run_to_depth(&mut self, depth: usize, machine: &mut Machine, meter: &mut Meter) -> Metered<()> {
        for _ in 0..=depth {
            if self.graph.len() == self.states.len() {
                break;
            }
            self.run_until(self.states.len(), machine, meter)?;
        }
        Ok(())
    }

    fn run_until(&mut self, rows: usize, machine: &mut Machine, meter: &mut Meter) -> Metered<()> {
        let (mut moves, mut words, mut row) = (Vec::new(), Vec::new(), Vec::new());
        while let Some(&state) = self.states.get(self.graph.len()).filter(|_| self.graph.len() < rows) {
            let is_next =
                |product: &Product| product.queue.front().is_some_and(|next| next.0 as usize == self.graph.len());
            let product = self.products.iter().position(is_next);
            row.clear();
            if let Some(at) = product {
                let word = self.products[at].queue[0].1;
                meter.work(self.products[at].moves(word, &mut words))?;
                // Looking all up first lets the processor wait for them together.
                let known =
                    |&(port, word): &(_, Word)| Edge { port, target: self.products[at].number(word).unwrap_or(UNSEEN) };
                row.extend(words.iter().map(known));
                for (edge, (_, word)) in row.iter_mut().zip(&words).filter(|(edge, _)| edge.target == UNSEEN) {
                    edge.target = self.add_word(at, *word, machine, meter)?;
                }
                row.sort_unstable();
                row.dedup();
            } else {
                machine.moves_where(state, |_| true, &mut moves, meter)?;
                for next in &moves {
                    row.push(Edge { port: next.port, target: self.add(machine, next.target, meter)? });
                }
            }
            meter.work(16 + 8 * row.len())?;
            meter.keep(size_of_val(&row[..]))?;
            self.graph.push_row(row.iter().copied());
            product.and_then(|at| self.products[at].queue.pop_front());
        }
        Ok(())
    }

    fn add_word(&mut self, product: usize, word: Word, machine: &mut Machine, meter: &mut Meter) -> Metered<u32> {
        let (state, next) = (self.products[product].state(word, machine), self.states.len() as u32);
        machine.pay(meter)?;
        let (number, product) = (self.add(machine, state, meter)?, &mut self.products[product]);
        product.queue.extend((number == next).then_some((number, word)));
        product.set_number(word, number, meter).map(|()| number)
    }

    /// The bytes that were charged for these tables.
    pub fn bytes(&self) -> usize {
        16 * self.states.len()
            + self.products.iter().map(Product::bytes).sum::<usize>()
            + size_of_val(self.graph.items())
    }
}

/// The states that one state reaches by moves of some other kind than the usual, and their graph.
/// `None` as soon as `moves` gives up.
pub(super) fn list_by(
    start: State,
    mut moves: impl FnMut(State, &mut Meter) -> Metered<Option<Vec<Move>>>,
    meter: &mut Meter,
) -> Metered<Option<(Vec<State>, Graph)>> {
    let (mut states, mut numbers, mut graph) = (vec![start], Map::default(), Graph::default());
    numbers.insert(start, 0, meter)?;
    while let Some(&state) = states.get(graph.len()) {
        let Some(moves) = moves(state, meter)? else { return Ok(None) };
        let mut row = Vec::new();
        for Move { port, target, .. } in moves {
            if !numbers.contains_key(&target) {
                numbers.insert(target, states.len() as u32, meter)?;
                states.push(target);
                meter.states(states.len())?;
            }
            row.push(Edge { port, target: numbers[&target] });
        }
        meter.store(size_of_val(&row[..]))?;
        graph.push_row(row);
    }
    Ok(Some((states, graph)))
}
