//! Three concurrent programs as Rust state machines, with the same states as their models.

use std::fmt::Debug;
use std::hash::Hash;

/// A fixed number of threads, each with at most one next step.
pub trait Program: Clone + Debug + Eq + Hash + Send + Sync + 'static {
    const THREADS: usize;

    fn start() -> Self;

    fn after(&self, thread: usize) -> Option<Self>;

    fn is_exclusive(&self) -> bool;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Place {
    Climb { level: u8 },
    Yield { level: u8 },
    Scan { level: u8, other: u8 },
    Ask { level: u8 },
    Enter,
    Leave,
    Release,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct FilterLock<const N: usize> {
    places: [Place; N],
    levels: [u8; N],
    victims: [u8; N],
}

impl<const N: usize> Program for FilterLock<N> {
    const THREADS: usize = N;

    fn start() -> Self {
        Self { places: [Place::Climb { level: 1 }; N], levels: [0; N], victims: [0; N] }
    }

    fn after(&self, thread: usize) -> Option<Self> {
        let mut next = self.clone();
        let own = thread as u8;
        let above =
            |level: u8| if usize::from(level) + 1 == N { Place::Enter } else { Place::Climb { level: level + 1 } };
        let scan = |level: u8, from: u8| match from + u8::from(from == own) {
            other if usize::from(other) < N => Place::Scan { level, other },
            _ => above(level),
        };
        next.places[thread] = match self.places[thread] {
            Place::Climb { level } => {
                next.levels[thread] = level;
                Place::Yield { level }
            }
            Place::Yield { level } => {
                next.victims[usize::from(level)] = own;
                scan(level, 0)
            }
            Place::Scan { level, other } if self.levels[usize::from(other)] < level => scan(level, other + 1),
            Place::Scan { level, .. } => Place::Ask { level },
            Place::Ask { level } if self.victims[usize::from(level)] == own => scan(level, 0),
            Place::Ask { level } => above(level),
            Place::Enter => Place::Leave,
            Place::Leave => Place::Release,
            Place::Release => {
                next.levels[thread] = 0;
                Place::Climb { level: 1 }
            }
        };
        Some(next)
    }

    fn is_exclusive(&self) -> bool {
        self.places.iter().filter(|place| **place == Place::Leave).count() < 2
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Stage {
    Draw,
    Spin { ticket: u8 },
    Enter,
    Leave,
    Advance,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TicketLock<const N: usize> {
    stages: [Stage; N],
    ticket: u8,
    served: u8,
}

impl<const N: usize> Program for TicketLock<N> {
    const THREADS: usize = N;

    fn start() -> Self {
        Self { stages: [Stage::Draw; N], ticket: 0, served: 0 }
    }

    fn after(&self, thread: usize) -> Option<Self> {
        let mut next = self.clone();
        next.stages[thread] = match self.stages[thread] {
            Stage::Draw => {
                next.ticket = (self.ticket + 1) % N as u8;
                Stage::Spin { ticket: self.ticket }
            }
            Stage::Spin { ticket } if ticket == self.served => Stage::Enter,
            Stage::Spin { .. } => return None,
            Stage::Enter => Stage::Leave,
            Stage::Leave => Stage::Advance,
            Stage::Advance => {
                next.served = (self.served + 1) % N as u8;
                Stage::Draw
            }
        };
        Some(next)
    }

    fn is_exclusive(&self) -> bool {
        self.stages.iter().filter(|stage| **stage == Stage::Leave).count() < 2
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Course {
    TakeFirst,
    TakeSecond,
    Eat,
    PutFirst,
    PutSecond,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Diners<const N: usize> {
    courses: [Course; N],
    is_taken: [bool; N],
}

impl<const N: usize> Program for Diners<N> {
    const THREADS: usize = N;

    fn start() -> Self {
        Self { courses: [Course::TakeFirst; N], is_taken: [false; N] }
    }

    fn after(&self, thread: usize) -> Option<Self> {
        let mut next = self.clone();
        let [first, second] = if thread + 1 < N { [thread, thread + 1] } else { [0, thread] };
        let mut set = |fork: usize, is_taken: bool| {
            (std::mem::replace(&mut next.is_taken[fork], is_taken) != is_taken).then_some(())
        };
        next.courses[thread] = match self.courses[thread] {
            Course::TakeFirst => set(first, true).map(|()| Course::TakeSecond)?,
            Course::TakeSecond => set(second, true).map(|()| Course::Eat)?,
            Course::Eat => Course::PutFirst,
            Course::PutFirst => set(first, false).map(|()| Course::PutSecond)?,
            Course::PutSecond => set(second, false).map(|()| Course::TakeFirst)?,
        };
        Some(next)
    }

    fn is_exclusive(&self) -> bool {
        (0..N).all(|seat| self.courses[seat] != Course::Eat || self.courses[(seat + 1) % N] != Course::Eat)
    }
}
