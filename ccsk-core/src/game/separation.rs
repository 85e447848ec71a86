//! Tells two states of a graph apart in the fewest rounds, under weak or branching bisimilarity.
//!
//! Round by round, states are classed by the classes that they can reach. The first rounds have
//! few classes, so they stay cheap on graphs whose weak moves are far too many to list.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::graph::refine::{Interleaving, silent_cycles};
use crate::index::{Interner, Rows};
use crate::limits::{Meter, Metered};
use crate::logic::formula::Formula;
use crate::logic::formula_store::{Connective, FormulaId, FormulaStore};
use crate::partition::{Edge, Graph};
use crate::search::closure;
use crate::sorting::Sorting;
use crate::stress::Threshold;
use crate::term::alphabet::Alphabet;
use crate::term::net::Port;

/// A deeper difference is left to the game, which does not pass over the whole graph for each move.
const MOST_ROUNDS: Threshold = Threshold { usual: 12, tiny: 1 };

/// The classes after one round. Each is its class in the round before, as a target, and then what it reaches of those.
type Classes = Interner<Edge>;

/// A formula that holds of the first state only, if a few rounds find one. The graph must have no cycle of `τ`s.
pub(crate) fn shallow_difference(
    graph: &Graph,
    starts: [usize; 2],
    equivalence: Interleaving,
    alphabet: &Alphabet,
    meter: &mut Meter,
) -> Metered<Option<Formula>> {
    let heights = silent_cycles(graph);
    let is_weak = equivalence == Interleaving::Weak;
    let mut order: Vec<usize> = (0..graph.len()).collect();
    order.order_by_key(|state| heights[*state]);
    let mut rounds = Vec::<Classes>::new();
    let mut classes = vec![0; graph.len()];
    while classes[starts[0]] == classes[starts[1]] {
        // The last round is the dearest, and only the two states need it.
        if is_weak {
            let mut last = Classes::default();
            for start in starts {
                last.intern(&weakly_reached(graph, start, &classes, meter)?);
            }
            if last.len() == 2 {
                classes[starts[0]] = 0;
                classes[starts[1]] = 1;
                rounds.push(last);
                break;
            }
        }
        let mut silent = Rows::default();
        let mut round = Classes::default();
        let mut next = vec![0; graph.len()];
        let mut row = Vec::new();
        let stay = |state: usize| Edge { port: Port::TAU, target: classes[state] };
        if is_weak {
            for &state in order.iter() {
                let onward = graph.row(state).iter().filter(|edge| edge.port == Port::TAU);
                row.extend(onward.flat_map(|edge| silent.row(heights[edge.target as usize] as usize)));
                row.push(stay(state));
                settle(&mut row, meter)?;
                meter.store(size_of_val(&row[..]))?;
                silent.push_row(row.drain(..));
            }
        }
        for &state in &order {
            if is_weak {
                row.push(stay(state));
            }
            for &Edge { port, target } in graph.row(state) {
                let target = target as usize;
                if port == Port::TAU && (is_weak || classes[target] == classes[state]) {
                    row.extend(&round.get(next[target] as usize)[1..]);
                } else if is_weak {
                    row.extend(silent.row(heights[target] as usize).iter().map(|end| Edge { port, ..*end }));
                } else {
                    row.push(Edge { port, target: classes[target] });
                }
            }
            settle(&mut row, meter)?;
            row.insert(0, stay(state));
            let (class, is_new) = round.intern(&row);
            meter.store(usize::from(is_new) * Classes::cost(row.len()))?;
            next[state] = class as u32;
            row.clear();
        }
        if rounds.len() == MOST_ROUNDS.get() || round.len() == rounds.last().map_or(1, Classes::len) {
            return Ok(None);
        }
        meter.release(size_of_val(silent.items()));
        classes = next;
        rounds.push(round);
    }
    let mut separator = Separator { rounds, is_weak, formulas: FormulaStore::default(), known: FxHashMap::default() };
    let root = separator.apart(separator.rounds.len() - 1, starts.map(|start| classes[start]), meter)?;
    separator.formulas.write(root, &[], alphabet, meter).map(Some)
}

/// The weak class of one state in the next round.
fn weakly_reached(graph: &Graph, start: usize, classes: &[u32], meter: &mut Meter) -> Metered<Vec<Edge>> {
    let mut row = Vec::new();
    let mut targets = BTreeMap::from([(Port::TAU, vec![start as u32])]);
    while let Some((port, states)) = targets.pop_first() {
        let silent_moves = |&state: &u32| {
            let edges = graph.row(state as usize);
            meter.work(4 + edges.len())?;
            Metered::Ok(edges.iter().filter(|edge| edge.port == Port::TAU).map(|edge| edge.target))
        };
        for state in closure(states, Clone::clone, silent_moves)? {
            row.push(Edge { port, target: classes[state as usize] });
            if port == Port::TAU {
                for edge in graph.row(state as usize).iter().filter(|edge| edge.port != Port::TAU) {
                    targets.entry(edge.port).or_default().push(edge.target);
                }
            }
        }
    }
    settle(&mut row, meter)?;
    row.insert(0, Edge { port: Port::TAU, target: classes[start] });
    Ok(row)
}

fn settle(row: &mut Vec<Edge>, meter: &mut Meter) -> Metered<()> {
    meter.work(24 + 4 * row.len())?;
    row.order();
    row.dedup();
    Ok(())
}

struct Separator {
    rounds: Vec<Classes>,
    is_weak: bool,
    formulas: FormulaStore,
    known: FxHashMap<(usize, [u32; 2]), FormulaId>,
}

impl Separator {
    /// Holds on all of the first class of a round, and nowhere in the second.
    fn apart(&mut self, round: usize, classes: [u32; 2], meter: &mut Meter) -> Metered<FormulaId> {
        if let Some(known) = self.known.get(&(round, classes)) {
            return Ok(*known);
        }
        let rows = classes.map(|class| self.rounds[round].get(class as usize).to_vec());
        let before = rows.each_ref().map(|row| row[0].target);
        meter.work(64 + 8 * (rows[0].len() + rows[1].len()))?;
        meter.store(128)?;
        if before[0] != before[1] {
            return self.apart(round - 1, before, meter);
        }
        let answers = |side: usize, port: Port| {
            let row = &rows[1 - side][1..];
            &row[row.partition_point(|edge| edge.port < port)..row.partition_point(|edge| edge.port <= port)]
        };
        let attacks = (0..2).flat_map(|side| rows[side][1..].iter().map(move |attack| (side, *attack)));
        let (side, attack) = attacks
            .filter(|(side, attack)| answers(*side, attack.port).binary_search(attack).is_err())
            .min_by_key(|(side, attack)| answers(*side, attack.port).len())
            .expect("the classes differ in what they reach");
        // A branching answer may stay where it is, and must not leave its class on the way.
        let stay = (!self.is_weak && attack.port == Port::TAU).then_some(&rows[0][0]);
        let exits = if self.is_weak { &[] } else { answers(side, Port::TAU) };
        let mut against = |own: u32, others: &mut dyn Iterator<Item = &Edge>| {
            let conjuncts =
                others.map(|other| self.apart(round - 1, [own, other.target], meter)).collect::<Metered<_>>()?;
            Ok(self.formulas.add(Connective::All(conjuncts)))
        };
        let after = against(attack.target, &mut answers(side, attack.port).iter().chain(stay))?;
        let until = against(before[0], &mut exits.iter())?;
        let modal = if self.is_weak {
            Connective::Weak(attack.port, after)
        } else {
            Connective::Until(attack.port, [until, after])
        };
        let modal = self.formulas.add(modal);
        let formula = if side == 0 { modal } else { self.formulas.add(Connective::Not(modal)) };
        Ok(*self.known.entry((round, classes)).or_insert(formula))
    }
}
