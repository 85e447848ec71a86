//! The values of a variable within `#( … )|*`. Not part of the public interface.
//!
//! The three traits share a method's name, so the variable's type picks one. If none fits, the compiler can
//! say only that there is no such method, so its name is the message.

use std::collections::{BTreeSet, HashSet, VecDeque};

use ccsk_syntax::label::name::{Action, Name};

use crate::term::builder::Term;
use crate::term::process::Process;

/// What a variable stands for in each round.
pub enum Rounds<T> {
    /// Its items, in turn.
    Each(Vec<T>),
    /// Itself, every time.
    Same(T),
}

impl<T> Rounds<T> {
    /// The number of its items, if it has items.
    pub fn count(&self) -> Option<usize> {
        if let Self::Each(items) = self { Some(items.len()) } else { None }
    }

    /// Its value in a round.
    pub fn get(&self, round: usize) -> &T {
        match self {
            Self::Each(items) => &items[round],
            Self::Same(value) => value,
        }
    }
}

/// The rounds of a repetition whose variables have these counts.
#[track_caller]
pub fn rounds(counts: &[Option<usize>]) -> std::ops::Range<usize> {
    let counts: Vec<usize> = counts.iter().flatten().copied().collect();
    assert!(!counts.is_empty(), "a repetition needs a collection or an iterator among its splices");
    assert!(counts.iter().all(|count| *count == counts[0]), "the splices of a repetition differ in length: {counts:?}");
    0..counts[0]
}

/// A collection, which is borrowed.
pub trait Collection {
    /// What it holds.
    type Item;

    /// Its items.
    fn ccsk_repeats_only_a_collection_or_an_iterator(&self) -> Rounds<&Self::Item>;
}

macro_rules! collections {
    ($($name:ty),*) => {$(
        impl<T> Collection for $name {
            type Item = T;

            fn ccsk_repeats_only_a_collection_or_an_iterator(&self) -> Rounds<&T> {
                Rounds::Each(self.iter().collect())
            }
        }
    )*};
}

collections!([T], VecDeque<T>, BTreeSet<T>);

/// In order, so that the process is the same in every run.
impl<T: Ord, S> Collection for HashSet<T, S> {
    type Item = T;

    fn ccsk_repeats_only_a_collection_or_an_iterator(&self) -> Rounds<&T> {
        Rounds::Each(BTreeSet::from_iter(self).into_iter().collect())
    }
}

/// An iterator, which is used up.
pub trait Sequence: Iterator + Sized {
    /// Its items.
    fn ccsk_repeats_only_a_collection_or_an_iterator(self) -> Rounds<Self::Item> {
        Rounds::Each(self.collect())
    }
}

impl<I: Iterator> Sequence for I {}

/// A single value.
#[doc(hidden)]
pub trait Single {
    /// Itself.
    fn ccsk_repeats_only_a_collection_or_an_iterator(&self) -> Rounds<&Self> {
        Rounds::Same(self)
    }
}

macro_rules! singles {
    ($($name:ty),*) => {$(
        #[doc(hidden)]
        impl Single for $name {}
    )*};
}

singles!(Process, Term, Action, Name, str, i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize, bool);
