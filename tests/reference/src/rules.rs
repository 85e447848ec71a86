//! The transition rules (`fig:provedltsrulesccskfw`, `fig:ltsrules`).

use crate::labels::Label;
use crate::term::Term::{self, *};
use crate::term::{Key, complement, par, restrict, sum};

pub type Move = (Label, Term);

/// The rules differ between the three systems only at prefixes and sums.
#[derive(Clone, Copy)]
enum System<'k> {
    Forward(&'k Key),
    Backward,
    /// Proved CCS. Its labels carry an empty key.
    Ccs,
}

fn moves(term: &Term, system: System<'_>) -> Vec<Move> {
    let mut all = Vec::new();
    match term {
        Nil => {}
        // Guardedness ends this, and a name has nothing to undo.
        Call(..) if matches!(system, System::Backward) => {}
        Call(name, definitions) => all = moves(&definitions.0[name].with(definitions), system),
        Relabel(x, pairs) => {
            all.extend(
                moves(x, system)
                    .into_iter()
                    .map(|(label, next)| (label.relabelled(pairs), Relabel(next.into(), pairs.clone()))),
            );
        }
        Prefix(action, None, x) => match system {
            System::Forward(key) if x.is_standard() => {
                all.push((
                    Label::Act(action.clone(), key.clone()),
                    Prefix(action.clone(), Some(key.clone()), x.clone()),
                ));
            }
            System::Ccs => all.push((Label::Act(action.clone(), Key::new()), (**x).clone())),
            _ => {}
        },
        Prefix(action, Some(key), x) => {
            if matches!(system, System::Backward) && x.is_standard() {
                all.push((Label::Act(action.clone(), key.clone()), Prefix(action.clone(), None, x.clone())));
            }
            let inner = moves(x, system).into_iter().filter(|(label, _)| label.key() != key);
            all.extend(inner.map(|(label, next)| (label, Prefix(action.clone(), Some(key.clone()), next.into()))));
        }
        Restrict(x, name) => {
            let inner =
                moves(x, system).into_iter().filter(|(label, _)| label.action().trim_start_matches('\'') != name);
            all.extend(inner.map(|(label, next)| (label, restrict(next, name))));
        }
        Sum(x, y) => {
            for (d, own, other) in [(0, x, y), (1, y, x)].into_iter().filter(|(_, _, other)| other.is_standard()) {
                all.extend(moves(own, system).into_iter().map(|(label, next)| {
                    let target = match (system, d) {
                        (System::Ccs, _) => next,
                        (_, 0) => sum(next, (**other).clone()),
                        _ => sum((**other).clone(), next),
                    };
                    (Label::Sum(d, label.into()), target)
                }));
            }
        }
        Par(x, y) => {
            let lefts = moves(x, system);
            let rights = moves(y, system);
            let keys = [x.keys(), y.keys()];
            for (label, next) in lefts.iter().filter(|(label, _)| !keys[1].contains(label.key())) {
                all.push((Label::Par(0, label.clone().into()), par(next.clone(), (**y).clone())));
            }
            for (label, next) in rights.iter().filter(|(label, _)| !keys[0].contains(label.key())) {
                all.push((Label::Par(1, label.clone().into()), par((**x).clone(), next.clone())));
            }
            for (left, x) in &lefts {
                for (right, y) in &rights {
                    if complement(left.action()).as_deref() == Some(right.action()) && left.key() == right.key() {
                        all.push((Label::Syn([left.clone(), right.clone()].into()), par(x.clone(), y.clone())));
                    }
                }
            }
        }
    }
    all
}

impl Term {
    pub fn forward(&self, key: &Key) -> Vec<Move> {
        moves(self, System::Forward(key))
    }

    pub fn backward(&self) -> Vec<Move> {
        moves(self, System::Backward)
    }

    pub fn ccs_moves(&self) -> Vec<Move> {
        moves(self, System::Ccs)
    }

    pub fn fresh_key(&self) -> Key {
        let keys = self.keys();
        (0..).map(|number| format!("z{number}")).find(|key| !keys.contains(key)).unwrap()
    }

    pub fn forward_fresh(&self) -> Vec<Move> {
        self.forward(&self.fresh_key())
    }

    /// `def:std`. By the Loop Lemma and the parabolic lemma, undos alone lead to the origin.
    pub fn is_reachable(&self) -> bool {
        self.is_standard() || self.backward().iter().any(|(_, earlier)| earlier.is_reachable())
    }

    /// The label of each past event, found by undoing them all.
    pub fn past(&self) -> Vec<Label> {
        self.backward().pop().map_or_else(Vec::new, |(label, earlier)| [earlier.past(), vec![label]].concat())
    }
}
