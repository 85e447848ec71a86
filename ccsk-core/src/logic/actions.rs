//! Sets of actions, as modalities name them.

use ccsk_syntax::label::name::Action;
use ccsk_syntax::label::pattern::ActionPattern;

use crate::sorting::Sorting;
use crate::term::alphabet::Alphabet;
use crate::term::net::Port;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Actions {
    /// Whether it holds all the actions but those below.
    pub is_complement: bool,
    pub listed: Vec<Action>,
    pub patterns: Vec<ActionPattern>,
}

impl Actions {
    pub const ANY: Self = Self { is_complement: true, listed: Vec::new(), patterns: Vec::new() };

    pub fn only(action: Action) -> Self {
        Self { listed: vec![action], ..Self::default() }
    }

    pub fn complement(self) -> Self {
        Self { is_complement: !self.is_complement, ..self }
    }

    /// For two sets without patterns.
    pub fn intersection(self, other: Self) -> Self {
        let (mut own, other) = if self.is_complement && !other.is_complement { (other, self) } else { (self, other) };
        if own.is_complement {
            own.listed.extend(other.listed);
        } else {
            own.listed.retain(|action| other.contains(action));
        }
        own
    }

    pub fn union(self, other: Self) -> Self {
        self.complement().intersection(other.complement()).complement()
    }

    pub fn contains(&self, action: &Action) -> bool {
        (self.listed.contains(action) || self.patterns.iter().any(|pattern| pattern.matches(action)))
            != self.is_complement
    }

    /// Its members among the names of an alphabet, and among those that it lists.
    pub fn ports(&self, alphabet: &mut Alphabet) -> PortSet {
        let mut ports: Vec<Port> = self.listed.iter().map(|action| alphabet.port(action)).collect();
        ports.order();
        let mut set =
            PortSet { is_complement: self.is_complement, ports, patterns: self.patterns.clone(), names_seen: 0 };
        set.keep_up_with(alphabet);
        set
    }

    pub fn spelt(&self, spell: &dyn Fn(&Action) -> String) -> String {
        if *self == Self::default() {
            return "()".into();
        }
        let members = self.listed.iter().map(spell).chain(self.patterns.iter().map(|pattern| pattern.spelt(spell)));
        format!("{}{}", if self.is_complement { "-" } else { "" }, Vec::from_iter(members).join(", "))
    }
}

/// A set of actions, by their ports.
#[derive(Clone, Default)]
pub(crate) struct PortSet {
    is_complement: bool,
    /// In order.
    ports: Vec<Port>,
    patterns: Vec<ActionPattern>,
    /// How many names of the alphabet have been tried against the patterns.
    names_seen: usize,
}

impl PortSet {
    /// An alphabet grows while a search goes on.
    #[inline]
    pub fn keep_up_with(&mut self, alphabet: &Alphabet) {
        for ActionPattern { is_co, names } in &self.patterns {
            for (number, name) in alphabet.names().iter().enumerate().skip(self.names_seen) {
                let port = Port::free(number, *is_co);
                if names.rest(name).is_some()
                    && let Err(place) = self.ports.binary_search(&port)
                {
                    self.ports.insert(place, port);
                }
            }
        }
        self.names_seen = alphabet.names().len();
    }

    /// As `contains`, for a port that it may not have caught up with.
    #[inline]
    pub fn may_contain(&self, port: Port) -> bool {
        let is_new = !self.patterns.is_empty() && port.free_name().is_some_and(|name| name >= self.names_seen);
        is_new || self.contains(port)
    }

    #[inline]
    pub fn contains(&self, port: Port) -> bool {
        self.ports.binary_search(&port).is_ok() != self.is_complement
    }
}
