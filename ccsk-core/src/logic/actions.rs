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
        for ActionPattern { is_co, names } in &self.patterns {
            let matching = alphabet.names().iter().enumerate().filter(|(_, name)| names.rest(name).is_some());
            ports.extend(matching.map(|(number, _)| Port::free(number, *is_co)));
        }
        ports.order();
        PortSet { is_complement: self.is_complement, ports }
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
}

impl PortSet {
    #[inline]
    pub fn contains(&self, port: Port) -> bool {
        self.ports.binary_search(&port).is_ok() != self.is_complement
    }
}
