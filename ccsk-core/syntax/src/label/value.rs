//! Numbers, booleans, symbols and lists.

use std::fmt;
use std::ops::{Deref, Range};
use std::sync::Arc;

use crate::notation::glyph::abridge;

/// The most items in a value, those of its inner lists included.
pub const MOST_ITEMS: usize = 1 << 16;

/// Values are printed and compared by recursion, so this bounds the stack.
pub const MOST_NESTING: usize = 32;

/// What an action carries, as the `1` and the `Tea` of `send(1, Tea)`.
///
/// `Display` prints it as a model writes it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Value {
    /// A number.
    Int(i64),
    /// `true` or `false`.
    Bool(bool),
    /// A symbol such as `Tea`. In a label from elsewhere, any item that is no other value is one too.
    Symbol(Arc<str>),
    /// `[1, 2]`
    List(Items),
    /// The numbers from one to just before another. It is `listed` before it is compared or becomes part of a name.
    #[doc(hidden)]
    Range(i64, i64),
}

/// The items of a compound [`Value`]. It derefs to a slice.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Items(Arc<Measured>);

#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Measured {
    values: Vec<Value>,
    /// The items at all depths.
    size: usize,
    nesting: usize,
}

impl Items {
    #[doc(hidden)]
    pub fn new(items: impl IntoIterator<Item = Value>) -> Result<Self, Trouble> {
        let mut values = Vec::new();
        let mut size = 0;
        let mut nesting = 1;
        for item in items {
            let item = item.listed()?;
            size += item.size();
            if let Value::List(inner) = &item {
                nesting = nesting.max(inner.0.nesting + 1);
            }
            if size > MOST_ITEMS {
                return Err(Trouble::too_many_items());
            } else if nesting > MOST_NESTING {
                return Err(Trouble::TooLarge(format!("lists would nest deeper than the limit of {MOST_NESTING}")));
            }
            values.push(item);
        }
        Ok(Self(Arc::new(Measured { values, size, nesting })))
    }
}

impl Deref for Items {
    type Target = [Value];

    #[inline]
    fn deref(&self) -> &[Value] {
        &self.0.values
    }
}

impl fmt::Debug for Items {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

/// Why an operation has no result.
pub enum Trouble {
    Wrong(String),
    TooLarge(String),
    /// A name is relabelled twice.
    Relabelling(String),
}

impl Trouble {
    pub fn overflow() -> Self {
        Self::Wrong("the result overflows 64 bits".into())
    }

    pub fn too_many_items() -> Self {
        Self::TooLarge(format!("a list would have more than the limit of {MOST_ITEMS} items"))
    }
}

impl Value {
    #[doc(hidden)]
    pub fn list(items: impl IntoIterator<Item = Self>) -> Result<Self, Trouble> {
        Items::new(items).map(Self::List)
    }

    #[doc(hidden)]
    pub fn range(start: &Self, end: &Self) -> Result<Self, Trouble> {
        Ok(Self::Range(start.number()?, end.number()?))
    }

    #[doc(hidden)]
    pub fn inclusive_range(start: &Self, last: &Self) -> Result<Self, Trouble> {
        Ok(Self::Range(start.number()?, last.number()?.checked_add(1).ok_or_else(Trouble::overflow)?))
    }

    #[doc(hidden)]
    pub fn listed(self) -> Result<Self, Trouble> {
        if let Self::Range(start, end) = self { Self::list((start..end).map(Self::Int)) } else { Ok(self) }
    }

    /// What it costs to copy or to print.
    #[doc(hidden)]
    pub fn size(&self) -> usize {
        if let Self::List(list) = self { 1 + list.0.size } else { 1 }
    }

    fn is_not(&self, wanted: &str) -> Trouble {
        Trouble::Wrong(format!("expected {wanted}, found {}", self.described()))
    }

    /// As in "the symbol `Tea`".
    #[doc(hidden)]
    pub fn described(&self) -> String {
        let kind = match self {
            Self::Int(_) => "number",
            Self::Bool(_) => "boolean",
            Self::Symbol(_) => "symbol",
            Self::List(_) | Self::Range(..) => "list",
        };
        format!("the {kind} `{}`", abridge(&self.to_string(), 60))
    }

    #[doc(hidden)]
    pub fn number(&self) -> Result<i64, Trouble> {
        if let Self::Int(number) = self { Ok(*number) } else { Err(self.is_not("a number")) }
    }

    #[doc(hidden)]
    pub fn boolean(&self) -> Result<bool, Trouble> {
        if let Self::Bool(truth) = self { Ok(*truth) } else { Err(self.is_not("a boolean")) }
    }

    #[doc(hidden)]
    #[expect(clippy::len_without_is_empty, reason = "it is hidden, and may fail")]
    pub fn len(&self) -> Result<u64, Trouble> {
        match self {
            Self::List(list) => Ok(list.len() as u64),
            Self::Range(start, end) if end <= start => Ok(0),
            Self::Range(start, end) => Ok(end.abs_diff(*start)),
            _ => Err(self.is_not("a list")),
        }
    }

    /// The items of a list at some places, which it must have.
    #[doc(hidden)]
    pub fn items_at(&self, places: Range<u64>) -> impl DoubleEndedIterator<Item = Self> {
        places.map(move |place| match self {
            Self::List(list) => list[place as usize].clone(),
            Self::Range(start, _) => Self::Int(start.wrapping_add_unsigned(place)),
            single => single.clone(),
        })
    }

    #[doc(hidden)]
    pub fn items(&self) -> Result<impl DoubleEndedIterator<Item = Self>, Trouble> {
        Ok(self.items_at(0..self.len()?))
    }

    #[doc(hidden)]
    pub fn contains(&self, item: &Self) -> Result<bool, Trouble> {
        match (self, item) {
            (Self::Range(start, end), _) => Ok((*start..*end).contains(&item.number()?)),
            (Self::List(list), _) => {
                let item = item.clone().listed()?;
                let is_comparable = list.is_empty() || list.iter().any(|own| own.is_like(&item));
                if is_comparable {
                    Ok(list.contains(&item))
                } else {
                    Err(item.is_not(&format!("an item like those of {}", self.described())))
                }
            }
            _ => Err(self.is_not("a list")),
        }
    }

    /// Whether two listed values have one type.
    #[doc(hidden)]
    pub fn is_like(&self, other: &Self) -> bool {
        std::mem::discriminant(self) == std::mem::discriminant(other)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int(number) => write!(f, "{number}"),
            Self::Bool(truth) => write!(f, "{truth}"),
            Self::Symbol(symbol) => f.write_str(symbol),
            Self::Range(start, end) => write!(f, "{start}..{end}"),
            Self::List(list) => {
                f.write_str("[")?;
                for (at, item) in list.iter().enumerate() {
                    write!(f, "{}{item}", if at == 0 { "" } else { ", " })?;
                }
                f.write_str("]")
            }
        }
    }
}
