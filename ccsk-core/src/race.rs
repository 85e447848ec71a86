//! Methods take turns, so that a question costs a small multiple of its best method.

use crate::limits::{Limit, LimitError, Meter, Metered};
use crate::stress;

/// One way to find an answer. It may find that it cannot.
pub(crate) trait Runner<T> {
    /// A turn ends with an error that `is_end_of_turn`, which leaves the runner ready to go on.
    fn turn(&mut self, meter: &mut Meter) -> Metered<Option<T>>;

    /// Drops what it has learned.
    fn forget(&mut self);

    /// Whether it makes so much better use of memory that others are postponed first.
    fn is_compact(&self) -> bool {
        false
    }

    /// The work that it has charged to a meter of its own.
    fn work_on_the_side(&self) -> u64 {
        0
    }

    /// How many times over its work counts when the next turn is given out.
    fn weight(&self) -> u64 {
        1
    }
}

/// The work of a first turn: enough for most small questions.
const FIRST_TURN: u64 = 1 << 14;

/// A runner and what it has used.
struct Competitor<T> {
    runner: Box<dyn Runner<T>>,
    /// Its place in the list, which is its rank when all have failed.
    place: usize,
    work: u64,
    /// Work that it is taken to have done, when the next turn is given out.
    handicap: u64,
    bytes: u64,
}

/// Runners in the middle of taking turns. The one that has worked least goes next, until its work has
/// doubled, so one that overruns a turn waits the longer. When its own turn is over, it can be run again.
pub(crate) struct Race<T> {
    active: Vec<Competitor<T>>,
    /// Those that ran out of memory beside others, and get a turn alone at the end.
    postponed: Vec<Competitor<T>>,
    first_turn: u64,
    head_start: u64,
    /// The limit of the earliest runner that has reached one, with its place.
    failure: Option<(usize, LimitError)>,
}

impl<T> Race<T> {
    pub fn new(runners: Vec<Box<dyn Runner<T>>>) -> Self {
        let favourite = stress::mode::favourite(runners.len());
        let lane = |(place, runner)| {
            let handicap = if favourite.is_none_or(|favourite| favourite == place) { 0 } else { 1 << 18 };
            Competitor { runner, place, work: 0, handicap, bytes: 0 }
        };
        let first_turn = if favourite.is_some() { 4 } else { FIRST_TURN };
        let active = runners.into_iter().enumerate().map(lane).collect();
        Self { active, postponed: Vec::new(), first_turn, head_start: 0, failure: None }
    }

    /// Gives the first runner this much more work in its first turn.
    pub fn with_head_start(self, head_start: u64) -> Self {
        Self { head_start, ..self }
    }

    /// How many are still taking turns.
    pub fn runners_left(&self) -> usize {
        self.active.len()
    }

    /// The first answer. If none comes, the error of the earliest runner that reached a limit.
    pub fn run(&mut self, meter: &mut Meter) -> Metered<Option<T>> {
        while let Some(mut lane) = self.take_next() {
            match self.give_turn(&mut lane, meter) {
                Ok(Some(answer)) => return Ok(Some(answer)),
                Ok(None) => meter.discard(lane.bytes as usize),
                Err(error) if error.is_end_of_turn() => {
                    self.active.push(lane);
                    // It may be the race's own turn that has ended.
                    meter.work(0)?;
                }
                Err(error) if error.limit() == Limit::Work => return Err(error),
                Err(error) if error.limit() == Limit::Memory && self.is_crowding(&lane) => {
                    self.active.push(lane);
                    self.postpone_largest(meter);
                }
                Err(error) => {
                    meter.discard(lane.bytes as usize);
                    if self.failure.is_none_or(|(place, _)| lane.place < place) {
                        self.failure = Some((lane.place, error));
                    }
                }
            }
        }
        self.failure.map_or(Ok(None), |(_, error)| Err(error))
    }

    fn take_next(&mut self) -> Option<Competitor<T>> {
        let rank = |lane: &Competitor<T>| (lane.work * lane.runner.weight() + lane.handicap, lane.place);
        match (0..self.active.len()).min_by_key(|at| rank(&self.active[*at])) {
            Some(next) => Some(self.active.swap_remove(next)),
            None => self.postponed.pop(),
        }
    }

    fn give_turn(&mut self, lane: &mut Competitor<T>, meter: &mut Meter) -> Metered<Option<T>> {
        let doubling = lane.work.max(self.first_turn) + std::mem::take(&mut self.head_start);
        let budget = if self.active.is_empty() { u64::MAX } else { doubling };
        let work_before = meter.work_done() + lane.runner.work_on_the_side();
        let bytes_before = meter.kept();
        let outcome = meter.briefly(|meter| meter.for_at_most(budget, |meter| lane.runner.turn(meter)));
        lane.work += meter.work_done() + lane.runner.work_on_the_side() - work_before;
        lane.bytes = (lane.bytes + meter.kept()).saturating_sub(bytes_before);
        outcome
    }

    /// Whether the others hold enough memory that a runner might do better without them.
    fn is_crowding(&self, lane: &Competitor<T>) -> bool {
        self.active.iter().map(|other| other.bytes).sum::<u64>() > lane.bytes / 4
    }

    fn postpone_largest(&mut self, meter: &mut Meter) {
        let claim = |lane: &Competitor<T>| if lane.runner.is_compact() { lane.bytes / 16 } else { lane.bytes };
        let Some(largest) = (0..self.active.len()).max_by_key(|at| claim(&self.active[*at])) else { return };
        let mut lane = self.active.swap_remove(largest);
        stress::mode::note("postponed");
        lane.runner.forget();
        meter.discard(std::mem::take(&mut lane.bytes) as usize);
        self.postponed.push(lane);
    }
}
