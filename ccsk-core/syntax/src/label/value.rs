//! Numbers, booleans and symbols, and the lists, tuples, sets and variants of those.

use std::cmp::Ordering;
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
/// `Display` prints it as a model writes it. The order is that in which a set prints: numbers by size, symbols and
/// variants by name, and compound values item by item.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Value {
    /// A number.
    Int(i64),
    /// `true` or `false`.
    Bool(bool),
    /// A symbol such as `Tea` or `None`. In a label from elsewhere, any item that is no other value is one too.
    Symbol(Arc<str>),
    /// `[1, 2]`
    List(Items),
    /// `(1, Tea)`
    Tuple(Items),
    /// `{1, 2}`, in order and without repeats.
    Set(Items),
    /// `Ask(1)` or `Some(1)`: a name with items.
    Variant(Variant),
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
            if let Some(inner) = item.parts() {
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

/// A [`Value`] such as `Ask(1)`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Variant(Arc<(Arc<str>, Items)>);

impl Variant {
    /// The `Ask` of `Ask(1)`.
    pub fn name(&self) -> &str {
        &self.0.0
    }

    /// What stands in its brackets.
    pub fn items(&self) -> &[Value] {
        &self.0.1
    }
}

impl Ord for Value {
    fn cmp(&self, other: &Self) -> Ordering {
        self.sort_key().cmp(&other.sort_key())
    }
}

impl PartialOrd for Value {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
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
    /// An input has no domain, so its values cannot be listed.
    Unlisted(String),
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
    pub fn tuple(items: impl IntoIterator<Item = Self>) -> Result<Self, Trouble> {
        Items::new(items).map(Self::Tuple)
    }

    #[doc(hidden)]
    pub fn set(items: impl IntoIterator<Item = Self>) -> Result<Self, Trouble> {
        let mut members = Items::new(items)?.to_vec();
        members.sort_unstable();
        members.dedup();
        Items::new(members).map(Self::Set)
    }

    #[doc(hidden)]
    pub fn variant(name: Arc<str>, items: impl IntoIterator<Item = Self>) -> Result<Self, Trouble> {
        Ok(Self::Variant(Variant(Arc::new((name, Items::new(items)?)))))
    }

    #[doc(hidden)]
    pub fn option(item: Option<Self>) -> Result<Self, Trouble> {
        item.map_or_else(|| Ok(Self::Symbol("None".into())), |item| Self::variant("Some".into(), [item]))
    }

    /// The items of a compound value.
    #[doc(hidden)]
    pub fn parts(&self) -> Option<&Items> {
        match self {
            Self::List(items) | Self::Tuple(items) | Self::Set(items) => Some(items),
            Self::Variant(variant) => Some(&variant.0.1),
            Self::Int(_) | Self::Bool(_) | Self::Symbol(_) | Self::Range(..) => None,
        }
    }

    /// It starts with a number for its type.
    fn sort_key(&self) -> (u8, [i64; 2], &str, &[Self]) {
        match self {
            Self::Int(number) => (0, [*number, 0], "", &[]),
            Self::Bool(truth) => (1, [i64::from(*truth), 0], "", &[]),
            Self::Symbol(name) => (2, [0, 0], name, &[]),
            Self::Variant(variant) => (2, [0, 0], variant.name(), variant.items()),
            Self::Tuple(items) => (3, [0, 0], "", items),
            Self::List(items) => (4, [0, 0], "", items),
            Self::Set(items) => (5, [0, 0], "", items),
            Self::Range(start, end) => (6, [*start, *end], "", &[]),
        }
    }

    /// The order of `<`, which only some values have.
    #[doc(hidden)]
    pub fn compare(&self, other: &Self) -> Result<Ordering, Trouble> {
        let is_option = |value: &Self| matches!(value.sort_key(), (2, _, "None", []) | (2, _, "Some", [_]));
        let (own, its) = match (self, other) {
            (Self::Int(own), Self::Int(its)) => return Ok(own.cmp(its)),
            (Self::Range(..), _) | (_, Self::Range(..)) => {
                return self.clone().listed()?.compare(&other.clone().listed()?);
            }
            (Self::Tuple(own), Self::Tuple(its)) | (Self::List(own), Self::List(its)) => (&own[..], &its[..]),
            _ if is_option(self) && is_option(other) => (self.sort_key().3, other.sort_key().3),
            (Self::Int(_), _) => return Err(other.is_not("a number")),
            (Self::Tuple(_) | Self::List(_), _) => {
                return Err(other.is_not(&format!("a value like {}", self.described())));
            }
            _ if is_option(self) => return Err(other.is_not("an option")),
            _ if matches!(other, Self::Int(_)) => return Err(self.is_not("a number")),
            _ => return Err(self.is_not("a number, an option, or a tuple or a list of those")),
        };
        for (own, its) in own.iter().zip(its) {
            let order = own.compare(its)?;
            if order.is_ne() {
                return Ok(order);
            }
        }
        Ok(own.len().cmp(&its.len()))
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
        1 + self.parts().map_or(0, |items| items.0.size)
    }

    #[doc(hidden)]
    pub fn is_not(&self, wanted: &str) -> Trouble {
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
            Self::Tuple(_) => "tuple",
            Self::Set(_) => "set",
            Self::Variant(_) => "variant",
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
            Self::List(list) | Self::Set(list) => Ok(list.len() as u64),
            Self::Range(start, end) if end <= start => Ok(0),
            Self::Range(start, end) => Ok(end.abs_diff(*start)),
            _ => Err(self.is_not("a list")),
        }
    }

    /// The items of a list at some places, which it must have.
    #[doc(hidden)]
    pub fn items_at(&self, places: Range<u64>) -> impl DoubleEndedIterator<Item = Self> {
        places.map(move |place| match self {
            Self::List(list) | Self::Set(list) => list[place as usize].clone(),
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
            (Self::List(list) | Self::Set(list), _) => {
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
        self.sort_key().0 == other.sort_key().0
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int(number) => write!(f, "{number}"),
            Self::Bool(truth) => write!(f, "{truth}"),
            Self::Symbol(symbol) => f.write_str(symbol),
            Self::Range(start, end) => write!(f, "{start}..{end}"),
            Self::List(items) => write_items(f, "[", items, "]"),
            Self::Tuple(items) => write_items(f, "(", items, if items.len() == 1 { ",)" } else { ")" }),
            Self::Set(items) => write_items(f, "{", items, "}"),
            Self::Variant(variant) => {
                f.write_str(variant.name())?;
                write_items(f, "(", variant.items(), ")")
            }
        }
    }
}

fn write_items(f: &mut fmt::Formatter<'_>, open: &str, items: &[Value], close: &str) -> fmt::Result {
    f.write_str(open)?;
    for (at, item) in items.iter().enumerate() {
        write!(f, "{}{item}", if at == 0 { "" } else { ", " })?;
    }
    f.write_str(close)
}
