//! The system in which `τ`s are tentative and visible actions commit.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::explore::list_by;
use crate::index::Rows;
use crate::limits::{Limit, LimitError, Limits, Meter};
use crate::partition::Graph;
use crate::state::machine::Machine;
use crate::state::transactions::Transactions;
use crate::term::alphabet::Alphabet;
use crate::term::definitions::Definitions;
use crate::term::listed::{Link, Listed, StateNames};
use crate::term::name::Action;
use crate::term::net::Port;
use crate::term::process::Process;

impl Process {
    /// The process in which a silent step may be undone until a visible action depends on it, within the default limits.
    ///
    /// The result is sequential and has no `τ`. It has a move `a` for each run of `τ`s and then `a` in which
    /// every `τ` is a cause of the `a`. It is weakly bisimilar to the system that has all forward moves and
    /// all undos of `τ`s. Its states are named by their terms. To make an action tentative,
    /// [hide](Self::hide) it first.
    ///
    /// ```
    /// use ccsk::{assert_satisfies, ccsk};
    ///
    /// // Each takes one of two locks, and then waits for the other.
    /// let naive = ccsk! { A = 'x.'y.a.(A | x | y); B = 'y.'x.b.(B | x | y); (A | B | x | y)/{x, y} };
    /// assert_satisfies!(naive, "possibly deadlock");
    /// assert_satisfies!(naive.backtracking()?, "always !deadlock");
    /// # Ok::<(), ccsk::LimitError>(())
    /// ```
    pub fn backtracking(&self) -> Result<Self, LimitError> {
        self.backtracking_within(Limits::default())
    }

    /// As [`backtracking`](Self::backtracking), within the given limits.
    pub fn backtracking_within(&self, limits: Limits) -> Result<Self, LimitError> {
        let (process, meter) = (self.committed(), &mut Meter::new(limits));
        let mut machine = Machine::new([&process], meter)?;
        let start = machine.load(&process, meter)?;
        let mut transactions = Transactions::new(&machine);
        let moves = |state, meter: &mut Meter| {
            let moves = transactions.of(&mut machine, state, meter)?;
            meter.store(size_of::<Link>() * moves.len())?;
            Ok(Some(moves))
        };
        let (states, graph) = list_by(start, moves, meter)?.expect("each state has its transactions");
        let (spelling, mut taken, mut names) =
            (machine.spelling(&[start]), FxHashSet::default(), StateNames::default());
        for state in states {
            let mut name: Arc<str> = spelling.text(&machine, state).into();
            while !taken.insert(name.clone()) {
                name = format!("{name}'").into();
            }
            meter.work(2 * name.len())?;
            meter.store(128 + name.len())?;
            names.push(name);
        }
        let (graph, actions) = with_numbered_actions(graph, &machine.alphabet);
        // It fails only if one state has more moves than a term can hold.
        Definitions::of_graph(names.into(), Listed::new(graph.into(), actions))
            .into_first()
            .map_err(|_| meter.reached(Limit::Memory))
    }
}

/// The moves as `Listed` takes them, and the actions that they number.
fn with_numbered_actions(graph: Graph, alphabet: &Alphabet) -> (Rows<Link>, Vec<Action>) {
    let (mut moves, mut numbers, mut actions) = (Rows::default(), FxHashMap::default(), Vec::new());
    let mut number = |port: Port| {
        *numbers.entry(port).or_insert_with(|| {
            actions.push(alphabet.action(port));
            actions.len() as u32 - 1
        })
    };
    for source in 0..graph.len() {
        moves.push_row(graph.row(source).iter().map(|edge| Link { label: number(edge.port), target: edge.target }));
    }
    (moves, actions)
}
