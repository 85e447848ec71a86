//! The system in which `τ`s are tentative and visible actions commit.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::index::Rows;
use crate::limits::{Limit, LimitError, Limits, Meter, Metered};
use crate::state::machine::{Machine, State};
use crate::state::transactions::Transactions;
use crate::tables::Map;
use crate::term::definitions::Definitions;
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
        let (states, graph, ports) = list(&mut machine, start, meter)?;
        let (spelling, mut taken, mut names) = (machine.spelling(&[start]), FxHashSet::default(), Vec::new());
        for state in states {
            let mut name: Arc<str> = spelling.text(&machine, state).into();
            while !taken.insert(name.clone()) {
                name = format!("{name}'").into();
            }
            meter.work(2 * name.len())?;
            meter.store(128 + name.len())?;
            names.push(name);
        }
        let actions: Vec<_> = ports.into_iter().map(|port| machine.alphabet.action(port)).collect();
        // It fails only if one state has more moves than a term can hold.
        Definitions::listed(names.into_iter(), &graph, &actions).into_first().map_err(|_| meter.reached(Limit::Memory))
    }
}

/// The states, the moves of each as `Definitions::listed` takes them, and the ports that those number.
type Listed = (Vec<State>, Rows<(u32, u32)>, Vec<Port>);

fn list(machine: &mut Machine, start: State, meter: &mut Meter) -> Metered<Listed> {
    let (mut transactions, mut numbers, mut port_numbers) =
        (Transactions::new(machine), Map::default(), FxHashMap::default());
    let (mut states, mut graph, mut ports) = (vec![start], Rows::default(), Vec::new());
    numbers.insert(start, 0, meter)?;
    while let Some(&state) = states.get(graph.len()) {
        let mut row = Vec::new();
        for next in transactions.of(machine, state, meter)? {
            if !numbers.contains_key(&next.target) {
                numbers.insert(next.target, states.len() as u32, meter)?;
                states.push(next.target);
                meter.states(states.len())?;
            }
            let port = *port_numbers.entry(next.port).or_insert_with(|| {
                ports.push(next.port);
                ports.len() as u32 - 1
            });
            row.push((port, numbers[&next.target]));
        }
        meter.store(Definitions::MOVE_BYTES * row.len())?;
        graph.push_row(row);
    }
    Ok((states, graph, ports))
}
