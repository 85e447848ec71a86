//! Rust values that can stand in an expression. Not part of the public interface.

use std::collections::{BTreeSet, HashSet, VecDeque};
use std::ops::{Range, RangeInclusive};

/// An integer, a boolean, a collection of such values, or the text of a value.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot stand in an expression of a model",
    label = "expected an integer, a boolean, or a collection of them"
)]
pub trait Data {
    /// The value as an expression.
    fn spelt(&self) -> String;
}

macro_rules! displayed {
    ($($single:ty),*) => {$(
        impl Data for $single {
            fn spelt(&self) -> String {
                self.to_string()
            }
        }
    )*};
}

displayed!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize, bool, str, String);

fn list<'i, T: Data + 'i>(items: impl IntoIterator<Item = &'i T>) -> String {
    format!("[{}]", Vec::from_iter(items.into_iter().map(T::spelt)).join(", "))
}

macro_rules! listed {
    ($($collection:ty),*) => {$(
        impl<T: Data> Data for $collection {
            fn spelt(&self) -> String {
                list(self)
            }
        }
    )*};
}

listed!([T], Vec<T>, VecDeque<T>, BTreeSet<T>);

impl<T: Data, const N: usize> Data for [T; N] {
    fn spelt(&self) -> String {
        list(self)
    }
}

/// In order, so that the process is the same in every run.
impl<T: Data + Ord, S> Data for HashSet<T, S> {
    fn spelt(&self) -> String {
        list(BTreeSet::from_iter(self))
    }
}

impl<T: Data> Data for Range<T> {
    fn spelt(&self) -> String {
        format!("{}..{}", self.start.spelt(), self.end.spelt())
    }
}

impl<T: Data> Data for RangeInclusive<T> {
    fn spelt(&self) -> String {
        format!("{}..={}", self.start().spelt(), self.end().spelt())
    }
}

impl<T: Data + ?Sized> Data for &T {
    fn spelt(&self) -> String {
        (**self).spelt()
    }
}
