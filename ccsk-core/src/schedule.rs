//! Methods take turns, so that a question costs a small multiple of its best method.

use crate::limits::{Limit, Meter, Metered};
use crate::stress;

/// One way to answer a question. It may find that it cannot.
pub(crate) trait Method<T> {
    /// An error leaves it ready to go on.
    fn turn(&mut self, meter: &mut Meter) -> Metered<Option<T>>;

    /// Drops what it has learned.
    fn forget(&mut self);
}

pub(crate) type Methods<'m, T> = Vec<Box<dyn Method<T> + 'm>>;

struct Resumable<S, F>(Option<S>, F);

impl<T, S, F: FnMut(&mut Option<S>, &mut Meter) -> Metered<Option<T>>> Method<T> for Resumable<S, F> {
    fn turn(&mut self, meter: &mut Meter) -> Metered<Option<T>> {
        (self.1)(&mut self.0, meter)
    }

    fn forget(&mut self) {
        self.0 = None;
    }
}

/// A method that keeps its tables from one turn to the next. It charges for them with `keep`.
pub(crate) fn resumable<'m, T, S: 'm>(
    turn: impl FnMut(&mut Option<S>, &mut Meter) -> Metered<Option<T>> + 'm,
) -> Box<dyn Method<T> + 'm> {
    Box::new(Resumable(None, turn))
}

/// A method that starts again in each turn.
pub(crate) fn restarting<'m, T>(
    mut turn: impl FnMut(&mut Meter) -> Metered<Option<T>> + 'm,
) -> Box<dyn Method<T> + 'm> {
    resumable(move |_: &mut Option<()>, meter| meter.scoped(&mut turn))
}

/// The work of a first turn: enough for most small questions.
const FIRST_TURN: u64 = 1 << 14;

struct Runner<'m, T> {
    method: Box<dyn Method<T> + 'm>,
    /// Its place in the list, which is its rank when all have failed.
    place: usize,
    work: u64,
    /// Work that it is taken to have done, when the next turn is given out.
    handicap: u64,
    bytes: u64,
}

/// Methods in the middle of taking turns. The one that has worked least goes next, until its work has
/// doubled, so one that overruns a turn waits the longer. After an error it can be run again.
pub(crate) struct Race<'m, T> {
    active: Vec<Runner<'m, T>>,
    /// Those that ran out of memory beside others, and get a turn alone at the end.
    postponed: Vec<Runner<'m, T>>,
    first_turn: u64,
    head_start: u64,
    failure: Option<(usize, crate::limits::LimitError)>,
}

impl<'m, T> Race<'m, T> {
    pub fn new(methods: Methods<'m, T>) -> Self {
        let favourite = stress::mode::favourite(methods.len());
        let runner = |(place, method)| {
            let handicap = if favourite.is_none_or(|favourite| favourite == place) { 0 } else { 1 << 18 };
            Runner { method, place, work: 0, handicap, bytes: 0 }
        };
        let first_turn = if favourite.is_some() { 4 } else { FIRST_TURN };
        let active = methods.into_iter().enumerate().map(runner).collect();
        Self { active, postponed: Vec::new(), first_turn, head_start: 0, failure: None }
    }

    /// Gives the first method this much more work in its first turn.
    pub fn with_head_start(self, head_start: u64) -> Self {
        Self { head_start, ..self }
    }

    /// The first answer. If none comes, the error of the earliest method that reached a limit.
    pub fn run(&mut self, meter: &mut Meter) -> Metered<Option<T>> {
        loop {
            if self.active.is_empty() {
                self.active.extend(self.postponed.pop());
            }
            let next = (0..self.active.len())
                .min_by_key(|at| (self.active[*at].work + self.active[*at].handicap, self.active[*at].place));
            let Some(mut runner) = next.map(|at| self.active.swap_remove(at)) else {
                return self.failure.map_or(Ok(None), |(_, error)| Err(error));
            };
            let budget = if self.active.is_empty() {
                u64::MAX
            } else {
                runner.work.max(self.first_turn) + std::mem::take(&mut self.head_start)
            };
            let (work, bytes) = (meter.work_done(), meter.kept());
            let outcome = meter.briefly(|meter| meter.for_at_most(budget, |meter| runner.method.turn(meter)));
            runner.work += meter.work_done() - work;
            runner.bytes = (runner.bytes + meter.kept()).saturating_sub(bytes);
            let error = match outcome {
                Ok(Some(answer)) => return Ok(Some(answer)),
                Ok(None) => {
                    meter.discard(runner.bytes as usize);
                    continue;
                }
                Err(error) => error,
            };
            match error.limit() {
                Limit::Work => {
                    self.active.push(runner);
                    meter.work(0)?;
                    continue;
                }
                Limit::Memory if self.active.iter().map(|other| other.bytes).sum::<u64>() > runner.bytes / 4 => {
                    self.active.push(runner);
                    let largest = (0..self.active.len()).max_by_key(|at| self.active[*at].bytes);
                    let Some(mut largest) = largest.map(|at| self.active.swap_remove(at)) else { continue };
                    stress::mode::note("postponed");
                    largest.method.forget();
                    meter.discard(std::mem::take(&mut largest.bytes) as usize);
                    self.postponed.push(largest);
                    continue;
                }
                _ => meter.discard(runner.bytes as usize),
            }
            if self.failure.is_none_or(|(place, _)| runner.place < place) {
                self.failure = Some((runner.place, error));
            }
        }
    }
}

/// Runs a race whose tables are dropped when it ends.
pub(crate) fn race<T>(methods: Methods<'_, T>, meter: &mut Meter) -> Metered<Option<T>> {
    meter.scoped(|meter| Race::new(methods).run(meter))
}
