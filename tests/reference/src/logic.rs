//! The modal logic, evaluated by recursion with an environment, and random formulas.

use std::collections::BTreeMap;
use std::fmt;

use fastrand::Rng;

use crate::games::{steps, weak_moves};
use crate::labels::Label;
use crate::random::action;
use crate::silent::silently;
use crate::term::{Action, Key, Term};

pub enum Formula {
    True,
    Not(Box<Formula>),
    And(Box<[Formula; 2]>),
    Or(Box<[Formula; 2]>),
    Before(Key, Key),
    /// With `true` for "some" and `false` for "every".
    Modal(bool, Modality, Box<Formula>),
}

pub enum Modality {
    /// With the key that it binds, which a `τ` has not.
    Weak(Action, Option<Key>),
    Step(Vec<Action>),
    /// With a guard's key, and whether the move must depend on it.
    Do(Action, Key, Option<(Key, bool)>),
    Undo(Key),
    UndoAny(Action),
    /// Without a key, of `τ`s alone.
    WeakUndo(Option<Key>),
}

impl Formula {
    /// A formula in the fragment of the equivalence with this index. FR's may
    /// use the keys `z0` and `z1` free, and rebind them.
    pub fn random(rng: &mut Rng, fragment: usize, depth: usize, bound: &[Key]) -> Self {
        let mut known = bound.to_vec();
        if fragment == 6 {
            known.extend(["z0", "z1"].map(Key::from));
        }
        let [first, second] = [(); 2].map(|()| rng.choice(&known).cloned());
        let inner = |rng: &mut Rng| Self::random(rng, fragment, depth.saturating_sub(1), bound);
        let modality = match (rng.u8(..14), first.zip(second)) {
            (_, Some((first, second))) if depth == 0 && fragment >= 4 && rng.bool() => {
                return Self::Before(first, second);
            }
            _ if depth == 0 => return Self::True,
            (0, _) => return Self::Not(inner(rng).into()),
            (1, _) => return Self::And([inner(rng), inner(rng)].into()),
            (2, _) => return Self::Or([inner(rng), inner(rng)].into()),
            (3, _) if fragment >= 2 => Modality::Step(vec![action(rng), action(rng)]),
            (4 | 5, Some((key, _))) if fragment >= 5 => Modality::Undo(key),
            (6, _) if fragment >= 5 => Modality::UndoAny(action(rng)),
            (8.., keys) if fragment >= 1 => {
                let guard = keys.filter(|_| fragment >= 3 && rng.bool()).map(|(key, _)| (key, rng.bool()));
                let binds = ["k", "m", "z0"][rng.usize(..3)].to_owned();
                let action = action(rng);
                let body = Self::random(rng, fragment, depth - 1, &[bound, std::slice::from_ref(&binds)].concat());
                return Self::Modal(rng.u8(..4) > 0, Modality::Do(action, binds, guard), body.into());
            }
            (7, _) if fragment >= 4 => {
                let body = Self::random(rng, fragment, depth - 1, &[bound, &["w".to_owned()]].concat());
                return Self::Modal(
                    rng.bool(),
                    Modality::Weak(["a", "'a", "b"][rng.usize(..3)].into(), Some("w".into())),
                    body.into(),
                );
            }
            _ => Modality::Weak(action(rng), None),
        };
        Self::Modal(rng.u8(..4) > 0, modality, inner(rng).into())
    }

    /// A formula of the directional fragment or of the mixed one. It may use the keys `z0` and `z1` free.
    pub fn weakly_undoing(rng: &mut Rng, is_mixed: bool, depth: usize, bound: &[Key]) -> Self {
        let inner = |rng: &mut Rng, bound: &[Key]| Box::new(Self::weakly_undoing(rng, is_mixed, depth - 1, bound));
        let some = rng.u8(..3) > 0;
        let known = [bound, &["z0".into(), "z1".into()]].concat();
        match rng.u8(..10) {
            _ if depth == 0 && bound.len() > 1 && rng.bool() => Self::Before(bound[0].clone(), bound[1].clone()),
            _ if depth == 0 => Self::True,
            0 => Self::Not(inner(rng, bound)),
            1 => Self::And([*inner(rng, bound), *inner(rng, bound)].into()),
            2 => Self::Modal(some, Modality::WeakUndo(None), inner(rng, bound)),
            3 | 4 => {
                Self::Modal(some, Modality::WeakUndo(Some(known[rng.usize(..known.len())].clone())), inner(rng, bound))
            }
            _ => {
                let action = action(rng);
                let binds = (action != "tau").then(|| format!("w{depth}"));
                let body = inner(rng, &[bound, binds.as_slice()].concat());
                let forward = Self::Modal(some, Modality::Weak(action, binds), body);
                if is_mixed { Self::Modal(some, Modality::WeakUndo(None), forward.into()) } else { forward }
            }
        }
    }

    pub fn holds(&self, term: &Term) -> bool {
        // The term's keys get names that no move will pick, even after they are undone.
        let names = term.keys().into_iter().map(|key| (key.clone(), format!("own_{key}"))).collect();
        self.holds_in(&term.renamed(&names), &names, 0)
    }

    fn holds_in(&self, term: &Term, names: &BTreeMap<Key, Key>, depth: usize) -> bool {
        let event = |key: &Key| names.get(key).cloned().unwrap_or_default();
        let (some, modality, body) = match self {
            Self::True => return true,
            Self::Not(body) => return !body.holds_in(term, names, depth),
            Self::And(both) => return both.iter().all(|each| each.holds_in(term, names, depth)),
            Self::Or(both) => return both.iter().any(|each| each.holds_in(term, names, depth)),
            Self::Before(first, second) => return term.order().contains(&(event(first), event(second))),
            Self::Modal(some, modality, body) => (*some, modality, body),
        };
        let mut names = names.clone();
        let shown = |runs: Vec<(Vec<Action>, Term)>, mut wanted: Vec<Action>| {
            wanted.sort();
            runs.into_iter().filter(|run| run.0 == wanted).map(|run| run.1).collect()
        };
        let targets: Vec<Term> = match modality {
            Modality::Weak(action, None) => shown(weak_moves(term, Term::clone), vec![action.clone()]),
            Modality::Weak(action, Some(binds)) => {
                let silently = |term: &Term| shown(weak_moves(term, Term::clone), vec!["tau".into()]);
                let fresh = format!("bound_{depth}");
                names.insert(binds.clone(), fresh.clone());
                let before: Vec<Term> = silently(term);
                before
                    .iter()
                    .flat_map(|before| before.forward(&fresh))
                    .filter(|(label, _)| label.action() == action)
                    .flat_map(|(_, next)| silently(&next))
                    .collect()
            }
            Modality::Step(actions) => shown(steps(term, &[]), actions.clone()),
            Modality::Undo(key) => {
                term.backward().into_iter().filter(|(label, _)| *label.key() == event(key)).map(|undo| undo.1).collect()
            }
            Modality::WeakUndo(key) => {
                let before = silently([term.clone()].into(), false, true);
                let is_named =
                    |label: &Label| label.action() != "tau" && key.iter().any(|key| *label.key() == event(key));
                let undone = before.iter().flat_map(Term::backward).filter(|undo| is_named(&undo.0)).map(|undo| undo.1);
                Vec::from_iter(if key.is_some() { silently(undone.collect(), false, true) } else { before })
            }
            Modality::UndoAny(action) => {
                term.backward().into_iter().filter(|(label, _)| label.action() == action).map(|undo| undo.1).collect()
            }
            Modality::Do(action, binds, guard) => {
                let meets = |next: &Label, (key, dependent): &(Key, bool)| {
                    term.backward()
                        .iter()
                        .any(|(past, _)| *past.key() == event(key) && past.dependent(next) == *dependent)
                };
                let fresh = format!("bound_{depth}");
                let moves = term
                    .forward(&fresh)
                    .into_iter()
                    .filter(|(label, _)| label.action() == action && guard.iter().all(|guard| meets(label, guard)));
                names.insert(binds.clone(), fresh);
                moves.map(|next| next.1).collect()
            }
        };
        targets.iter().any(|next| body.holds_in(next, &names, depth + 1) == some) == some
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::True => write!(f, "true"),
            Self::Not(body) => write!(f, "!{body}"),
            Self::And(both) => write!(f, "({} & {})", both[0], both[1]),
            Self::Or(both) => write!(f, "({} | {})", both[0], both[1]),
            Self::Before(first, second) => write!(f, "({first} < {second})"),
            Self::Modal(some, modality, body) => {
                let (open, close) = if *some { ('<', '>') } else { ('[', ']') };
                let inside = match modality {
                    Modality::Weak(action, None) => format!("{open}{action}{close}"),
                    Modality::Weak(action, Some(binds)) => format!("{open}{action}[{binds}]{close}"),
                    Modality::Step(actions) => format!("{{{}}}", actions.join(", ")),
                    Modality::Do(action, binds, None) => format!("{action}[{binds}]"),
                    Modality::Do(action, binds, Some((key, dependent))) => {
                        format!("{action}[{binds}] {} {key}", if *dependent { "dep" } else { "ind" })
                    }
                    Modality::WeakUndo(key) => format!("{open}undo {}{close}", key.as_deref().unwrap_or("tau")),
                    Modality::Undo(key) => format!("undo {key}"),
                    Modality::UndoAny(action) => format!("undo {action}[*]"),
                };
                write!(f, "{open}{inside}{close}{body}")
            }
        }
    }
}
