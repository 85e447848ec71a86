//! A shortest run to some kind of move, in a graph that is not listed.

use crate::limits::{Meter, Metered};
use crate::partition::Edge;
use crate::search::{BreadthFirst, LOOK_UP, Numbered, System};
use crate::state::store::State;
use crate::term::net::Port;

/// A move that a run may take, with whatever the caller wants back for it.
pub(crate) struct Candidate<M> {
    pub label: M,
    pub target: State,
    pub ends_the_run: bool,
}

/// The labels of a shortest run with at most so many moves, if there is one.
pub(crate) fn shortest_run<M: Copy>(
    start: State,
    most_moves: u32,
    mut moves: impl FnMut(State, &mut Meter) -> Metered<Vec<Candidate<M>>>,
    meter: &mut Meter,
) -> Metered<Option<Vec<M>>> {
    let mut search = BreadthFirst::keeping_parents();
    let run = meter.briefly(|meter| {
        let mut system = Runs { states: Numbered::default(), moves: &mut moves, ways_in: Vec::new(), last: None };
        system.states.number(start, meter)?;
        // The states before `end_of_level` are fewer than `length` moves away.
        let mut end_of_level = 0;
        let mut length = 0;
        loop {
            if search.visited() == end_of_level {
                end_of_level = system.state_count();
                length += 1;
            }
            if length > most_moves {
                return Ok(None);
            }
            let Some((source, _)) = search.visit(&mut system, meter)? else { return Ok(None) };
            if let Some(last) = system.last {
                let way = search.way_to(source);
                return Ok(Some(way[1..].iter().map(|state| system.ways_in[state - 1]).chain([last]).collect()));
            }
        }
    });
    meter.discard(search.bytes());
    run
}

type MoveFinder<'r, M> = &'r mut dyn FnMut(State, &mut Meter) -> Metered<Vec<Candidate<M>>>;

struct Runs<'r, M> {
    states: Numbered<State>,
    moves: MoveFinder<'r, M>,
    /// For each state but the first, the move that first led to it.
    ways_in: Vec<M>,
    /// The move that ends the run, once it is found.
    last: Option<M>,
}

impl<M: Copy> System for Runs<'_, M> {
    fn state_count(&self) -> usize {
        self.states.states().len()
    }

    fn moves(&mut self, source: usize, row: &mut Vec<Edge>, meter: &mut Meter) -> Metered<()> {
        row.clear();
        for Candidate { label, target, ends_the_run } in (self.moves)(self.states.states()[source], meter)? {
            meter.work(LOOK_UP)?;
            if ends_the_run {
                self.last = Some(label);
                break;
            }
            let target = self.states.number(target, meter)?;
            if target as usize > self.ways_in.len() {
                self.ways_in.push(label);
                meter.store(size_of::<M>())?;
                row.push(Edge { port: Port::TAU, target });
            }
        }
        Ok(())
    }
}
