//! Choosing actions by their gate: `send` is the gate of `send`, `send(1)` and `send !1`.

use rustc_hash::FxHashSet;

use super::name::{Action, Name};
use super::pattern::{Pattern, Patterns};

impl Name {
    /// Whether hiding a gate changes this name.
    pub fn has_gate(&self, gate: &str) -> bool {
        Gates::from_iter([gate]).cover(self)
    }

    /// The starts of this name whose hiding changes it. One may come twice.
    pub fn gates(&self) -> impl Iterator<Item = &str> {
        parts(self.as_str()).chain([self.as_str()]).flat_map(gates_of)
    }
}

/// The gates that a user has chosen.
#[derive(Clone, Default)]
pub struct Gates {
    written: FxHashSet<String>,
    /// Those with values, however they are spaced.
    starts: Patterns,
}

impl<G: AsRef<str>> Extend<G> for Gates {
    fn extend<I: IntoIterator<Item = G>>(&mut self, gates: I) {
        for gate in gates {
            self.written.insert(gate.as_ref().to_owned());
            if gate.as_ref().ends_with(')') {
                self.starts.push(Pattern::starting_with(&Name::new(gate.as_ref())));
            }
        }
    }
}

impl<G: AsRef<str>> FromIterator<G> for Gates {
    fn from_iter<I: IntoIterator<Item = G>>(gates: I) -> Self {
        let mut all = Self::default();
        all.extend(gates);
        all
    }
}

impl Gates {
    pub fn cover(&self, name: &Name) -> bool {
        let is_multi_action = name.as_str().contains('|');
        self.cover_text(name.as_str())
            || !self.starts.matching(name).is_empty()
            || (is_multi_action && parts(name.as_str()).any(|part| self.cover_part(part)))
    }

    /// Other tools write values in other ways, as in `send !1`.
    fn cover_text(&self, label: &str) -> bool {
        gates_of(label).any(|gate| self.written.contains(gate))
    }

    /// For one action of a label such as `a(1)|b`.
    fn cover_part(&self, part: &str) -> bool {
        let has_a_start = || !self.starts.is_empty() && !self.starts.matching(&Name::new(part.trim())).is_empty();
        self.cover_text(part) || has_a_start()
    }

    /// What is left of an action when they are hidden.
    pub fn hide(&self, action: &Action) -> Action {
        let Some(name) = action.name() else { return Action::Tau };
        if !self.cover(name) {
            return action.clone();
        } else if self.written.contains(name.as_str()) {
            return Action::Tau;
        }
        let kept: Vec<&str> = parts(name.as_str()).filter(|part| !self.cover_part(part)).collect();
        let rest = kept.join("|");
        if rest.is_empty() { Action::Tau } else { action.on(Name::new(&rest)) }
    }
}

/// A label, and each start of it that values follow.
fn gates_of(label: &str) -> impl Iterator<Item = &str> {
    let bare = label.trim();
    let ends = bare.match_indices(['(', ' ', '!', '?']).map(|(end, _)| end).filter(|end| end + 1 < bare.len());
    ends.map(|end| &bare[..end]).chain([bare, label])
}

/// What is the same of `a|b` and `b|a`.
pub fn sorted_parts(name: &Name) -> Vec<&str> {
    let mut sorted: Vec<&str> = parts(name.as_str()).map(str::trim).collect();
    sorted.sort_unstable();
    sorted
}

/// The parts between the bars that stand outside all brackets and quotation marks.
pub fn parts(label: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    let mut is_quoted = false;
    label.split(move |letter| {
        match letter {
            '"' => is_quoted = !is_quoted,
            '(' | '[' | '{' if !is_quoted => depth += 1,
            ')' | ']' | '}' if !is_quoted => depth -= 1,
            _ => {}
        }
        letter == '|' && depth == 0 && !is_quoted
    })
}
