//! Terms as plain trees (`def:operators`).

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::sync::Arc;

pub type Key = String;

/// `a`, `'a` or `tau`.
pub type Action = String;

pub fn complement(action: &str) -> Option<Action> {
    (action != "tau").then(|| action.strip_prefix('\'').map_or(format!("'{action}"), str::to_owned))
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Term {
    Nil,
    Prefix(Action, Option<Key>, Box<Term>),
    Restrict(Box<Term>, String),
    Sum(Box<Term>, Box<Term>),
    Par(Box<Term>, Box<Term>),
    /// With pairs of the new action and the old name.
    Relabel(Box<Term>, Vec<(Action, String)>),
    /// A name, which is unfolded when it moves.
    Call(String, Definitions),
}

/// Within a body, a call has none. One term has one set of them, so they are all alike.
#[derive(Clone, Debug, Default)]
pub struct Definitions(pub Arc<BTreeMap<String, Term>>);

impl PartialEq for Definitions {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Definitions {}

impl PartialOrd for Definitions {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Definitions {
    fn cmp(&self, _: &Self) -> std::cmp::Ordering {
        std::cmp::Ordering::Equal
    }
}

impl std::hash::Hash for Definitions {
    fn hash<H: std::hash::Hasher>(&self, _: &mut H) {}
}

pub fn call(name: &str) -> Term {
    Call(name.into(), Definitions::default())
}

use Term::*;

pub fn prefix(action: &str, then: Term) -> Term {
    Prefix(action.into(), None, then.into())
}

pub fn restrict(body: Term, name: &str) -> Term {
    Restrict(body.into(), name.into())
}

pub fn sum(left: Term, right: Term) -> Term {
    Sum(left.into(), right.into())
}

pub fn par(left: Term, right: Term) -> Term {
    Par(left.into(), right.into())
}

impl Term {
    pub fn children(&self) -> Vec<&Term> {
        match self {
            Nil | Call(..) => vec![],
            Prefix(_, _, x) | Restrict(x, _) | Relabel(x, _) => vec![x],
            Sum(x, y) | Par(x, y) => vec![x, y],
        }
    }

    /// The same operator over changed operands.
    pub fn map(&self, mut change: impl FnMut(&Term) -> Term) -> Term {
        match self {
            Nil | Call(..) => self.clone(),
            Relabel(x, pairs) => Relabel(change(x).into(), pairs.clone()),
            Prefix(action, key, x) => Prefix(action.clone(), key.clone(), change(x).into()),
            Restrict(x, name) => restrict(change(x), name),
            Sum(x, y) => sum(change(x), change(y)),
            Par(x, y) => par(change(x), change(y)),
        }
    }

    /// The term with these definitions for its names.
    pub fn with(&self, definitions: &Definitions) -> Term {
        if let Call(name, _) = self {
            Call(name.clone(), definitions.clone())
        } else {
            self.map(|x| x.with(definitions))
        }
    }

    pub fn definitions(&self) -> Option<&Definitions> {
        if let Call(_, definitions) = self {
            Some(definitions)
        } else {
            self.children().into_iter().find_map(Term::definitions)
        }
    }

    /// The definitions, and then the term.
    pub fn model(&self) -> String {
        let definitions = self.definitions().into_iter().flat_map(|definitions| definitions.0.iter());
        definitions.map(|(name, body)| format!("{name} = {body}; ")).chain([self.to_string()]).collect()
    }

    pub fn prefixes(&self) -> usize {
        usize::from(matches!(self, Prefix(..))) + self.children().into_iter().map(Term::prefixes).sum::<usize>()
    }

    /// Each key once, in the order written.
    pub fn keys(&self) -> Vec<Key> {
        let mut keys = if let Prefix(_, Some(key), _) = self { vec![key.clone()] } else { vec![] };
        for key in self.children().into_iter().flat_map(Term::keys) {
            if !keys.contains(&key) {
                keys.push(key);
            }
        }
        keys
    }

    pub fn is_standard(&self) -> bool {
        self.keys().is_empty()
    }

    pub fn map_keys(&self, change: &mut impl FnMut(Option<&Key>) -> Option<Key>) -> Term {
        match self {
            Prefix(action, key, x) => Prefix(action.clone(), change(key.as_ref()), x.map_keys(change).into()),
            _ => self.map(|x| x.map_keys(change)),
        }
    }

    pub fn origin(&self) -> Term {
        self.map_keys(&mut |_| None)
    }

    pub fn renamed(&self, names: &BTreeMap<Key, Key>) -> Term {
        self.map_keys(&mut |key| key.map(|key| names.get(key).unwrap_or(key).clone()))
    }

    /// Maps the keys to `0`, `1`, … in the order written.
    pub fn numbering(&self) -> BTreeMap<Key, Key> {
        self.keys().into_iter().zip((0..).map(|number: u32| number.to_string())).collect()
    }

    pub fn canonical(&self) -> Term {
        self.renamed(&self.numbering())
    }

    /// `def:partial-order-on-keys`: ord.
    fn ord(&self) -> BTreeSet<(Key, Key)> {
        let mut pairs: BTreeSet<_> = self.children().into_iter().flat_map(Term::ord).collect();
        if let Prefix(_, Some(key), x) = self {
            pairs.extend(x.keys().into_iter().map(|later| (key.clone(), later)));
        }
        pairs
    }

    /// The transitive closure of ord.
    pub fn order(&self) -> BTreeSet<(Key, Key)> {
        let mut pairs = self.ord();
        let keys = self.keys();
        for middle in &keys {
            for first in &keys {
                for last in &keys {
                    if pairs.contains(&(first.clone(), middle.clone()))
                        && pairs.contains(&(middle.clone(), last.clone()))
                    {
                        pairs.insert((first.clone(), last.clone()));
                    }
                }
            }
        }
        pairs
    }

    /// `def:pruning-function`.
    pub fn pruned(&self) -> Term {
        match self {
            Prefix(_, Some(_), x) => x.pruned(),
            Sum(x, y) if y.is_standard() && !x.is_standard() => x.pruned(),
            Sum(x, y) if x.is_standard() && !y.is_standard() => y.pruned(),
            _ => self.map(Term::pruned),
        }
    }

    /// Reads the notation of the tables and of figures. It trusts its input, and names have no bodies yet.
    pub fn parse(text: &str) -> Term {
        fn eat(rest: &mut &str, symbol: char) -> bool {
            rest.trim_start().strip_prefix(symbol).map(|after| *rest = after).is_some()
        }
        fn word(rest: &mut &str) -> String {
            let text = rest.trim_start();
            let (word, after) =
                text.split_at(text.find(|c: char| !c.is_alphanumeric() && !"'_".contains(c)).unwrap_or(text.len()));
            *rest = after;
            word.to_owned()
        }
        fn infix(rest: &mut &str, level: usize) -> Term {
            let operand = |rest: &mut &str| if level == 0 { infix(rest, 1) } else { unary(rest) };
            let mut term = operand(rest);
            while eat(rest, ['+', '|'][level]) {
                term = [sum, par][level](term, operand(rest));
            }
            term
        }
        fn unary(rest: &mut &str) -> Term {
            let mut term = if eat(rest, '(') {
                let inside = infix(rest, 0);
                eat(rest, ')');
                inside
            } else if eat(rest, '0') {
                Nil
            } else if rest.trim_start().starts_with(|first: char| first.is_ascii_uppercase()) {
                call(&word(rest))
            } else {
                let action = word(rest);
                let key = eat(rest, '[').then(|| {
                    let key = word(rest);
                    eat(rest, ']');
                    key
                });
                Prefix(action, key, if eat(rest, '.') { unary(rest) } else { Nil }.into())
            };
            loop {
                term = if eat(rest, '[') {
                    let pair = |rest: &mut &str| {
                        let new = word(rest);
                        eat(rest, '/');
                        (new, word(rest))
                    };
                    Relabel(term.into(), list(rest, pair, ']'))
                } else if eat(rest, '\\') {
                    let names = if eat(rest, '{') { list(rest, word, '}') } else { vec![word(rest)] };
                    names.iter().fold(term, |term, name| restrict(term, name))
                } else {
                    return term;
                };
            }
        }
        fn list<T>(rest: &mut &str, item: impl Fn(&mut &str) -> T, close: char) -> Vec<T> {
            let mut items = vec![item(rest)];
            while eat(rest, ',') {
                items.push(item(rest));
            }
            assert!(eat(rest, close));
            items
        }
        let mut rest = text;
        let term = infix(&mut rest, 0);
        assert_eq!(rest.trim(), "", "left over in {text}");
        term
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Nil => write!(f, "0"),
            Call(name, _) => write!(f, "{name}"),
            Relabel(x, pairs) => write!(
                f,
                "({x})[{}]",
                pairs.iter().map(|(new, old)| format!("{new}/{old}")).collect::<Vec<_>>().join(", ")
            ),
            Prefix(action, key, x) => {
                write!(f, "{action}")?;
                key.iter().try_for_each(|key| write!(f, "[{key}]"))?;
                if **x == Nil { Ok(()) } else { write!(f, ".{x}") }
            }
            Restrict(x, name) => write!(f, "({x})\\{name}"),
            Sum(x, y) => write!(f, "({x} + {y})"),
            Par(x, y) => write!(f, "({x} | {y})"),
        }
    }
}
