//! The text of a name with values, as `send(1, [Tea])`.
//!
//! A name in quotes is the same name as one that is written with values, so its text is taken apart, once, when the
//! name is made. Nothing else reads values from a name.

use std::fmt::{Display, Write};

use super::value::{MOST_NESTING, Value};

/// `head(first, second)`
pub fn applied(head: &str, values: &[impl Display]) -> String {
    let mut text = head.to_owned();
    for (at, value) in values.iter().enumerate() {
        _ = write!(text, "{}{value}", if at == 0 { "(" } else { ", " });
    }
    if values.is_empty() { text } else { text + ")" }
}

/// A text that ends in a bracket, taken apart.
pub struct Application<'t> {
    pub head: &'t str,
    pub values: Vec<Value>,
    /// Whether it is spelt just as we would spell it.
    pub is_ours: bool,
}

impl<'t> Application<'t> {
    pub fn read(text: &'t str) -> Option<Self> {
        let (head, inside) = last_bracket(text)?;
        let mut values = Vec::new();
        let mut are_ours = true;
        for item in items(inside) {
            let value = spelt_as(item, 0);
            are_ours &= value.is_some();
            values.push(value.unwrap_or_else(|| Value::Symbol(item.into())));
        }
        let is_ours = are_ours && applied(head, &values) == text;
        Some(Self { head, values, is_ours })
    }

    /// As `read`, for a text that we might have spelt.
    pub fn read_ours(text: &'t str) -> Option<Self> {
        Self::read(text).filter(|application| application.is_ours)
    }
}

/// How a character changes the depth in brackets.
fn depth_change(letter: char) -> i32 {
    i32::from("([{".contains(letter)) - i32::from(")]}".contains(letter))
}

/// What stands before the round brackets at the end of a text, and what stands in them.
fn last_bracket(text: &str) -> Option<(&str, &str)> {
    let open = text.strip_suffix(')')?;
    let mut depth = 0;
    for (at, letter) in open.char_indices().rev() {
        depth += depth_change(letter);
        if depth > 0 {
            return (letter == '(' && at > 0).then(|| (&open[..at], &open[at + 1..]));
        }
    }
    None
}

/// The parts between the commas that stand outside all brackets.
fn items(list: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    let is_separator = move |letter| {
        depth += depth_change(letter);
        letter == ',' && depth == 0
    };
    list.split(is_separator).map(str::trim)
}

/// The value that prints as this very text, if there is one.
fn spelt_as(text: &str, nesting: usize) -> Option<Value> {
    let value = if let Some(inside) = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
        Value::list(values_in(inside, nesting)?).ok()?
    } else if let Some(inside) = text.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')) {
        Value::set(values_in(inside, nesting)?).ok()?
    } else if let Some(inside) = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')) {
        Value::tuple(values_in(inside.trim_end_matches(','), nesting)?).ok()?
    } else if let Some((name, inside)) =
        last_bracket(text).filter(|(name, inside)| is_symbol(name) && !inside.is_empty())
    {
        Value::variant(name.into(), values_in(inside, nesting)?).ok()?
    } else if let Ok(truth) = text.parse() {
        Value::Bool(truth)
    } else if is_symbol(text) {
        Value::Symbol(text.into())
    } else {
        Value::Int(text.parse().ok()?)
    };
    (value.to_string() == text).then_some(value)
}

fn values_in(list: &str, nesting: usize) -> Option<Vec<Value>> {
    if nesting == MOST_NESTING {
        return None;
    } else if list.is_empty() {
        return Some(Vec::new());
    }
    items(list).map(|item| spelt_as(item, nesting + 1)).collect()
}

impl Value {
    /// Otherwise it is an item of a label from elsewhere, which no model could write.
    #[doc(hidden)]
    pub fn is_ours(&self) -> bool {
        !matches!(self, Self::Symbol(text) if !is_symbol(text))
    }
}

fn is_symbol(word: &str) -> bool {
    let can_start = |first| unicode_ident::is_xid_start(first) || (first == '_' && word.len() > 1);
    word.starts_with(can_start) && word.chars().all(unicode_ident::is_xid_continue)
}
