//! Names that spell out values, as `send(1, [Tea])` does. Here they are only text.

use std::fmt::{Display, Write};

use super::name::{Action, Name};

/// `head(first, second)`
pub(crate) fn applied(head: &str, values: &[impl Display]) -> String {
    let mut text = head.to_owned();
    for (at, value) in values.iter().enumerate() {
        _ = write!(text, "{}{value}", if at == 0 { "(" } else { ", " });
    }
    if values.is_empty() { text } else { text + ")" }
}

/// What stands before the brackets, and each value in them. A text of any other shape has no values.
pub(crate) fn split_values(text: &str) -> (&str, Vec<&str>) {
    let Some((gate, inside)) = text.strip_suffix(')').and_then(|text| text.split_once('(')) else {
        return (text, Vec::new());
    };
    let mut depth = 0;
    let mut closes_early = false;
    let values = inside.split(|letter| {
        depth += i32::from("([{".contains(letter)) - i32::from(")]}".contains(letter));
        closes_early |= depth < 0;
        letter == ',' && depth == 0
    });
    let values = values.map(str::trim).collect();
    if closes_early || depth != 0 { (text, Vec::new()) } else { (gate, values) }
}

/// As `split_values`, if there are values and they are spelt just as we would spell them.
pub(crate) fn spelt_values(text: &str) -> Option<(&str, Vec<&str>)> {
    let (gate, values) = split_values(text);
    let is_symbol =
        |word: &str| word.starts_with(unicode_ident::is_xid_start) && word.chars().all(unicode_ident::is_xid_continue);
    let is_atom = |item: &str| match item.trim_start_matches('[').trim_end_matches(']') {
        "" => item.contains("[]"),
        atom => is_symbol(atom) || atom.parse::<i64>().is_ok_and(|number| number.to_string() == atom),
    };
    let is_ours = values.iter().flat_map(|value| value.split(", ")).all(is_atom) && applied(gate, &values) == text;
    (is_ours && !values.is_empty()).then_some((gate, values))
}

/// The names with one gate and some of their values.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Pattern {
    pub gate: Name,
    /// `None` stands for any one value.
    pub values: Vec<Option<String>>,
    /// Whether more values may follow.
    pub is_open: bool,
}

impl Pattern {
    /// For a name that it matches, the values after its own.
    pub fn rest<'n>(&self, name: &'n Name) -> Option<Vec<&'n str>> {
        let after_gate = name.as_str().strip_prefix(self.gate.as_str())?;
        let (between, mut values) = split_values(after_gate);
        let has_enough = values.len() == self.values.len() || (self.is_open && values.len() > self.values.len());
        let mut pairs = self.values.iter().zip(&values);
        let is_match =
            between.is_empty() && has_enough && pairs.all(|(own, its)| own.as_ref().is_none_or(|own| own == its));
        is_match.then(|| values.split_off(self.values.len()))
    }

    /// Whether some name may match both.
    pub fn overlaps(&self, other: &Self) -> bool {
        let has_room = |short: &Self, long: &Self| short.is_open || short.values.len() >= long.values.len();
        let agree = |(own, its): (&Option<String>, &Option<String>)| own.is_none() || its.is_none() || own == its;
        self.gate == other.gate
            && has_room(self, other)
            && has_room(other, self)
            && self.values.iter().zip(&other.values).all(agree)
    }

    /// `end` is the gate, with a bar if the pattern is for co-names.
    pub fn spelt(&self, end: &str) -> String {
        let values = self.values.iter().map(|value| value.as_deref().unwrap_or("_"));
        applied(end, &Vec::from_iter(values.chain(self.is_open.then_some(".."))))
    }
}

/// `send(_, Tea)` or `'send(..)`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ActionPattern {
    pub is_co: bool,
    pub names: Pattern,
}

impl ActionPattern {
    pub fn matches(&self, action: &Action) -> bool {
        matches!(action, Action::CoName(_)) == self.is_co
            && action.name().is_some_and(|name| self.names.rest(name).is_some())
    }

    pub fn gate(&self) -> Action {
        let name = self.names.gate.clone();
        if self.is_co { Action::CoName(name) } else { Action::Name(name) }
    }

    /// `spell` is for its gate.
    pub fn spelt(&self, spell: &dyn Fn(&Action) -> String) -> String {
        self.names.spelt(&spell(&self.gate()))
    }
}

impl Action {
    pub(crate) fn has_values(&self) -> bool {
        self.name().is_some_and(Name::has_values)
    }
}
