//! Hiding, and the names that a process uses.

use std::collections::BTreeSet;

use ccsk_syntax::check::expansion::Unfold;
use ccsk_syntax::check::shape::Shaped;
use ccsk_syntax::label::filter::{Filter, Replacement};
use ccsk_syntax::label::gates::Gates;
use ccsk_syntax::label::name::{Action, Name};
use ccsk_syntax::label::pattern::Pattern;

use super::builder::Term;
use super::piece::Piece;
use super::process::Process;
use super::sketch::Sketch;

impl Process {
    /// Makes some actions silent, with their co-names. `send` also hides `send(1)` and `send !1`, and `send(1)`
    /// hides `send(1, 2)`.
    ///
    /// Of a label such as `a(1)|b`, which mCRL2 writes for actions that happen at once, only the
    /// hidden parts go.
    ///
    /// ```
    /// use ccsk::{Equivalence, assert_bisimilar, ccsk};
    ///
    /// assert_bisimilar!(ccsk! { "send(1)".~send.sender }.hide(["send"]), ccsk! { sender }, Equivalence::Weak);
    /// ```
    #[must_use]
    pub fn hide(&self, gates: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let written: Vec<String> = gates.into_iter().map(|gate| gate.as_ref().to_owned()).collect();
        let gates = Gates::from_iter(&written);
        let change = |name: &Name| gates.hide(&Action::Name(name.clone()));
        if !self.is_on_demand() {
            return self.relabelled_by(change);
        }
        // The labels of other tools are hidden by their text, and ours by their gate and their first values.
        let foreign =
            self.names().into_iter().filter(|name| !name.looks_valued() && name.needs_quotes() && gates.cover(name));
        let mut filter = Filter::of_names(foreign.map(|name| (name.clone(), Some(change(&name)))));
        for gate in written.iter().map(|gate| gate.trim()).filter(|gate| !gate.is_empty()) {
            filter.push(
                Pattern::starting_with(&Name::new(gate)),
                Some(Replacement { gate: Action::Tau, values: Vec::new() }),
            );
        }
        if filter.rules().next().is_none() {
            return self.clone();
        }
        Term::from(self).under(Piece::Filter(filter.into()), Default::default()).build_part(Unfold::Finite)
    }

    /// The process under a relabelling of each of its names that `change` changes.
    pub(crate) fn relabelled_by(&self, change: impl Fn(&Name) -> Action) -> Self {
        let pairs = self.names().into_iter().map(|name| (change(&name), name));
        let pairs: Vec<_> = pairs.filter(|(new, old)| *new != Action::Name(old.clone())).collect();
        if pairs.is_empty() {
            return self.clone();
        }
        Term::from(self).relabel(pairs).expect("each name comes once").build_part(Unfold::Finite)
    }

    /// The names that the prefixes and the relabellings of the process and its definitions use, restricted or not.
    ///
    /// In one that is [on demand](Self::is_on_demand), a value that is no constant is given as `_`.
    pub fn names(&self) -> BTreeSet<Name> {
        self.actions().iter().filter_map(Action::name).cloned().collect()
    }

    /// Every piece of the term and of the definitions that it uses. A ready-made graph gives a prefix for each action.
    pub(crate) fn all_pieces(&self) -> impl Iterator<Item = Piece> {
        let definitions = &self.tree().definitions;
        let own = || self.net().nodes().map(|node| self.piece(node));
        let mut used = definitions.closure(own().filter_map(|piece| piece.local()));
        let mut labels = Vec::new();
        if let Some(listed) = definitions.ready_made() {
            let mut is_used = vec![false; listed.actions.len()];
            for link in used.drain(..).flat_map(|id| listed.moves.row(id.index())) {
                is_used[link.label as usize] = true;
            }
            let actions = listed.actions.iter().zip(is_used).filter(|(_, is_used)| *is_used);
            labels.extend(actions.map(|(action, _)| Piece::Prefix(action.clone(), None)));
        }
        own().chain(used.into_iter().flat_map(|id| definitions.pieces_of(id))).chain(labels)
    }

    /// The actions that some prefix has or that some relabelling gives.
    pub(crate) fn actions(&self) -> BTreeSet<Action> {
        if self.is_on_demand() {
            return Sketch::of(self).labels;
        }
        let mut actions = BTreeSet::new();
        for piece in self.all_pieces() {
            match piece {
                Piece::Prefix(action, _) => {
                    actions.insert(action);
                }
                Piece::Relabel(relabelling) => {
                    actions.extend(relabelling.pairs().iter().flat_map(|(new, _)| [new.clone(), new.complement()]))
                }
                _ => {}
            }
        }
        actions
    }
}
