//! Rust values that can stand in an expression. Not part of the public interface.

use std::collections::{BTreeSet, HashSet, VecDeque};
use std::ops::{Range, RangeInclusive};

use ccsk_syntax::label::value::{Trouble, Value};
use ccsk_syntax::text::error::ParseError;

/// Gives the value of a text, such as `Tea`.
pub type Reader<'r> = &'r dyn Fn(&str) -> Result<Value, ParseError>;

/// An integer, a boolean, a collection, a tuple or an option of such values, or the text of a value.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot stand in an expression of a model",
    label = "expected an integer, a boolean, or a collection, a tuple or an option of them"
)]
pub trait Data {
    /// It fails if the value is too large, or is a text that `read` refuses.
    fn value(&self, read: Reader<'_>) -> Result<Value, ParseError>;
}

macro_rules! integers {
    ($($integer:ty),*) => {$(
        impl Data for $integer {
            fn value(&self, _: Reader<'_>) -> Result<Value, ParseError> {
                let too_large = |_| Trouble::Wrong(format!("the number {self} does not fit in 64 bits")).without_place();
                i64::try_from(*self).map(Value::Int).map_err(too_large)
            }
        }
    )*};
}

integers!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize);

impl Data for bool {
    fn value(&self, _: Reader<'_>) -> Result<Value, ParseError> {
        Ok(Value::Bool(*self))
    }
}

impl Data for str {
    fn value(&self, read: Reader<'_>) -> Result<Value, ParseError> {
        read(self)
    }
}

impl Data for String {
    fn value(&self, read: Reader<'_>) -> Result<Value, ParseError> {
        read(self)
    }
}

impl Data for Value {
    fn value(&self, _: Reader<'_>) -> Result<Value, ParseError> {
        // Names are equal by their text, so `Symbol("1, 2")` would pass for two numbers.
        let mut open = vec![self];
        while let Some(part) = open.pop() {
            if matches!(part, Self::Symbol(text) if !part.is_ours() || ["true", "false"].contains(&&**text)) {
                let message = format!("`{part}` cannot be a symbol in a model, where a symbol is an identifier");
                return Err(Trouble::Wrong(message).without_place());
            }
            open.extend(part.parts().into_iter().flat_map(|items| items.iter()));
        }
        Ok(self.clone())
    }
}

fn list<'i, T: Data + 'i>(items: impl IntoIterator<Item = &'i T>, read: Reader<'_>) -> Result<Value, ParseError> {
    let values: Vec<Value> = items.into_iter().map(|item| item.value(read)).collect::<Result<_, _>>()?;
    Value::list(values).map_err(Trouble::without_place)
}

macro_rules! lists {
    ($($collection:ty),*) => {$(
        impl<T: Data> Data for $collection {
            fn value(&self, read: Reader<'_>) -> Result<Value, ParseError> {
                list(self, read)
            }
        }
    )*};
}

lists!([T], Vec<T>, VecDeque<T>, BTreeSet<T>);

impl<T: Data, const N: usize> Data for [T; N] {
    fn value(&self, read: Reader<'_>) -> Result<Value, ParseError> {
        list(self, read)
    }
}

/// In order, so that the process is the same in every run.
impl<T: Data + Ord, S> Data for HashSet<T, S> {
    fn value(&self, read: Reader<'_>) -> Result<Value, ParseError> {
        list(BTreeSet::from_iter(self), read)
    }
}

impl<T: Data> Data for Range<T> {
    fn value(&self, read: Reader<'_>) -> Result<Value, ParseError> {
        Value::range(&self.start.value(read)?, &self.end.value(read)?).map_err(Trouble::without_place)
    }
}

impl<T: Data> Data for RangeInclusive<T> {
    fn value(&self, read: Reader<'_>) -> Result<Value, ParseError> {
        Value::inclusive_range(&self.start().value(read)?, &self.end().value(read)?).map_err(Trouble::without_place)
    }
}

impl<T: Data> Data for Option<T> {
    fn value(&self, read: Reader<'_>) -> Result<Value, ParseError> {
        Value::option(self.as_ref().map(|item| item.value(read)).transpose()?).map_err(Trouble::without_place)
    }
}

macro_rules! tuples {
    ($(($($item:ident $place:tt),*))*) => {$(
        impl<$($item: Data),*> Data for ($($item,)*) {
            fn value(&self, read: Reader<'_>) -> Result<Value, ParseError> {
                Value::tuple([$(self.$place.value(read)?),*]).map_err(Trouble::without_place)
            }
        }
    )*};
}

tuples!((A 0) (A 0, B 1) (A 0, B 1, C 2) (A 0, B 1, C 2, D 3) (A 0, B 1, C 2, D 3, E 4) (A 0, B 1, C 2, D 3, E 4, F 5));

impl<T: Data + ?Sized> Data for &T {
    fn value(&self, read: Reader<'_>) -> Result<Value, ParseError> {
        (**self).value(read)
    }
}
