//! Proof labels and their relations (`def:proof-keyed-labels`, `fig:pccsk-relations`).

use std::fmt;

use crate::term::{Action, Key, complement};

/// A direction is 0 for left and 1 for right.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Label {
    Act(Action, Key),
    Par(usize, Box<Label>),
    Sum(usize, Box<Label>),
    Syn(Box<[Label; 2]>),
}

use Label::*;

impl Label {
    pub fn action(&self) -> &str {
        match self {
            Act(action, _) => action,
            Par(_, rest) | Sum(_, rest) => rest.action(),
            Syn(_) => "tau",
        }
    }

    pub fn key(&self) -> &Key {
        match self {
            Act(_, key) => key,
            Par(_, rest) | Sum(_, rest) => rest.key(),
            Syn(pair) => pair[0].key(),
        }
    }

    /// The label with its action renamed. That of a synchronisation is left as it is.
    pub fn relabelled(self, pairs: &[(Action, String)]) -> Label {
        match self {
            Act(action, key) => match pairs.iter().find(|(_, old)| action.trim_start_matches('\'') == old) {
                Some((new, old)) if action == *old => Act(new.clone(), key),
                Some((new, _)) => Act(complement(new).unwrap_or(new.clone()), key),
                None => Act(action, key),
            },
            Par(d, rest) => Par(d, rest.relabelled(pairs).into()),
            Sum(d, rest) => Sum(d, rest.relabelled(pairs).into()),
            Syn(_) => self,
        }
    }

    /// The label as text, with its key removed (`def:key-removal`).
    pub fn keyless(&self) -> String {
        self.to_string().replace(&format!("[{}]", self.key()), "")
    }

    pub fn connected(&self, other: &Label) -> bool {
        match (self, other) {
            (Act(..), _) | (_, Act(..)) => true,
            (Sum(d, x), Sum(e, y)) | (Par(d, x), Par(e, y)) => d != e || x.connected(y),
            (Par(d, x), Syn(y)) => x.connected(&y[*d]),
            (Syn(x), Par(d, y)) => x[*d].connected(y),
            (Syn(x), Syn(y)) => x[0].connected(&y[0]) && x[1].connected(&y[1]),
            _ => false,
        }
    }

    pub fn dependent(&self, other: &Label) -> bool {
        match (self, other) {
            (Act(..), _) | (_, Act(..)) => true,
            (Sum(d, x), Sum(e, y)) => d != e || x.dependent(y),
            (Par(d, x), Par(e, y)) if d == e => x.dependent(y),
            (Par(_, x), Par(_, y)) => x.key() == y.key(),
            (Par(d, x), Syn(y)) => x.dependent(&y[*d]),
            (Syn(x), Par(d, y)) => x[*d].dependent(y),
            (Syn(x), Syn(y)) => (0..2).any(|i| x[i].dependent(&y[i]) && x[1 - i].connected(&y[1 - i])),
            _ => false,
        }
    }

    pub fn independent(&self, other: &Label) -> bool {
        match (self, other) {
            (Sum(d, x), Sum(e, y)) | (Par(d, x), Par(e, y)) if d == e => x.independent(y),
            (Par(_, x), Par(_, y)) => x.key() != y.key(),
            (Par(d, x), Syn(y)) => x.independent(&y[*d]),
            (Syn(x), Par(d, y)) => x[*d].independent(y),
            (Syn(x), Syn(y)) => x[0].independent(&y[0]) && x[1].independent(&y[1]),
            _ => false,
        }
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Act(action, key) => write!(f, "{action}[{key}]"),
            Par(d, rest) => write!(f, "|{} {rest}", ["L", "R"][*d]),
            Sum(d, rest) => write!(f, "+{} {rest}", ["L", "R"][*d]),
            Syn(pair) => write!(f, "<|L {}, |R {}>", pair[0], pair[1]),
        }
    }
}
