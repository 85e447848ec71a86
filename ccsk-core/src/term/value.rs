//! Numbers, booleans, symbols and lists.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::glyph::abridge;

/// The most items in a value, those of its inner lists included.
pub(crate) const MOST_ITEMS: usize = 1 << 16;

/// Values are printed and compared by recursion, so this bounds the stack.
const MOST_NESTING: usize = 32;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Value {
    Number(i64),
    Boolean(bool),
    Symbol(Arc<str>),
    List(Arc<List>),
    /// A list that is not written out yet. It is `listed` before it is compared or becomes part of a name.
    Range(Range<i64>),
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct List {
    pub items: Vec<Value>,
    size: usize,
    nesting: usize,
}

/// Why an operation has no result.
pub(crate) enum Trouble {
    Wrong(String),
    TooLarge(String),
    /// A name is relabelled twice.
    Relabelling(String),
}

impl Trouble {
    pub fn too_many_items() -> Self {
        Self::TooLarge(format!("a list would have more than the limit of {MOST_ITEMS} items"))
    }
}

impl Value {
    pub fn list(items: impl IntoIterator<Item = Self>) -> Result<Self, Trouble> {
        let mut list = List { items: Vec::new(), size: 0, nesting: 1 };
        for item in items {
            let item = item.listed()?;
            list.size += item.size();
            if let Self::List(inner) = &item {
                list.nesting = list.nesting.max(inner.nesting + 1);
            }
            if list.size > MOST_ITEMS {
                return Err(Trouble::too_many_items());
            } else if list.nesting > MOST_NESTING {
                return Err(Trouble::TooLarge(format!("lists would nest deeper than the limit of {MOST_NESTING}")));
            }
            list.items.push(item);
        }
        Ok(Self::List(list.into()))
    }

    pub fn listed(self) -> Result<Self, Trouble> {
        if let Self::Range(range) = self { Self::list(range.map(Self::Number)) } else { Ok(self) }
    }

    /// What it costs to copy or to print.
    pub fn size(&self) -> usize {
        if let Self::List(list) = self { 1 + list.size } else { 1 }
    }

    fn is_not(&self, wanted: &str) -> Trouble {
        Trouble::Wrong(format!("expected {wanted}, found {}", self.described()))
    }

    /// As in "the symbol `Tea`".
    pub fn described(&self) -> String {
        let kind = match self {
            Self::Number(_) => "number",
            Self::Boolean(_) => "boolean",
            Self::Symbol(_) => "symbol",
            Self::List(_) | Self::Range(_) => "list",
        };
        format!("the {kind} `{}`", abridge(&self.to_string(), 60))
    }

    pub fn number(&self) -> Result<i64, Trouble> {
        if let Self::Number(number) = self { Ok(*number) } else { Err(self.is_not("a number")) }
    }

    pub fn boolean(&self) -> Result<bool, Trouble> {
        if let Self::Boolean(truth) = self { Ok(*truth) } else { Err(self.is_not("a boolean")) }
    }

    pub fn len(&self) -> Result<u64, Trouble> {
        match self {
            Self::List(list) => Ok(list.items.len() as u64),
            Self::Range(range) if range.is_empty() => Ok(0),
            Self::Range(range) => Ok(range.end.abs_diff(range.start)),
            _ => Err(self.is_not("a list")),
        }
    }

    /// The items of a list at some places, which it must have.
    pub fn items_at(&self, places: Range<u64>) -> impl DoubleEndedIterator<Item = Self> {
        places.map(move |place| match self {
            Self::List(list) => list.items[place as usize].clone(),
            Self::Range(range) => Self::Number(range.start.wrapping_add_unsigned(place)),
            single => single.clone(),
        })
    }

    pub fn items(&self) -> Result<impl DoubleEndedIterator<Item = Self>, Trouble> {
        Ok(self.items_at(0..self.len()?))
    }

    pub fn contains(&self, item: &Self) -> Result<bool, Trouble> {
        match (self, item) {
            (Self::Range(range), _) => Ok(range.contains(&item.number()?)),
            (Self::List(list), _) => {
                let item = item.clone().listed()?;
                let is_comparable = list.items.is_empty() || list.items.iter().any(|own| own.is_like(&item));
                if is_comparable {
                    Ok(list.items.contains(&item))
                } else {
                    Err(item.is_not(&format!("an item like those of {}", self.described())))
                }
            }
            _ => Err(self.is_not("a list")),
        }
    }

    /// Whether two listed values have one type.
    pub fn is_like(&self, other: &Self) -> bool {
        std::mem::discriminant(self) == std::mem::discriminant(other)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => write!(f, "{number}"),
            Self::Boolean(truth) => write!(f, "{truth}"),
            Self::Symbol(symbol) => f.write_str(symbol),
            Self::Range(range) => write!(f, "{range:?}"),
            Self::List(list) => {
                f.write_str("[")?;
                for (at, item) in list.items.iter().enumerate() {
                    write!(f, "{}{item}", if at == 0 { "" } else { ", " })?;
                }
                f.write_str("]")
            }
        }
    }
}
