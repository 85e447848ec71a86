//! Restrictions and relabellings by the start of a name.
//!
//! Which names they cover depends on all that lies under them, so they are filled in after the expansion.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::values::evaluate::Evaluated;
use crate::term::definitions::{DefinitionId, Linker, Pieces};
use crate::term::name::{Action, Internal, Name};
use crate::term::piece::{Piece, Relabelling};
use crate::term::sorts::{Filter, Sorts};
use crate::term::span::Span;
use crate::term::value::Trouble;
use crate::term::valued::{Pattern, applied, split_values};

/// The names that start in one way, and what becomes of them.
pub(super) struct Start {
    pub pattern: Pattern,
    /// The gate and the first values that take its place. `None` restricts.
    pub new: Option<(Action, Vec<String>)>,
    /// What stands for it if it covers nothing, so that the usual warning is given.
    pub plain: Option<Name>,
    pub span: Span,
}

impl Start {
    fn new_action(&self, rest: &[&str]) -> Option<Action> {
        let (gate, first) = self.new.as_ref()?;
        let values: Vec<&str> = first.iter().map(String::as_str).chain(rest.iter().copied()).collect();
        Some(gate.name().map_or(Action::Tau, |name| gate.on(Name::with_values(name, &values))))
    }
}

/// One restriction or relabelling.
struct Scope {
    starts: Vec<Start>,
    /// The places of the starts, by the name that each spells up to its first wildcard.
    by_name: FxHashMap<String, Vec<usize>>,
    /// How many values those names have.
    lengths: BTreeSet<usize>,
}

impl Scope {
    /// The starts that cover a name, each with the values that follow it.
    fn covering<'s>(&'s self, name: &'s Name) -> impl Iterator<Item = (usize, Vec<&'s str>)> {
        let (gate, values) = split_values(name.as_str());
        let beginnings = self.lengths.range(..=values.len()).map(move |count| applied(gate, &values[..*count]));
        let beginnings: BTreeSet<String> = beginnings.chain([name.as_str().to_owned()]).collect();
        let candidates = beginnings.into_iter().filter_map(|beginning| self.by_name.get(&beginning)).flatten();
        candidates.filter_map(|at| Some((*at, self.starts[*at].pattern.rest(name)?)))
    }

    fn apply(&self, action: &Action) -> Option<Action> {
        let Some((at, rest)) = action.name().and_then(|name| self.covering(name).next()) else {
            return Some(action.clone());
        };
        let new = self.starts[at].new_action(&rest)?;
        Some(if let Action::CoName(_) = action { new.complement() } else { new })
    }

    /// The operators that it comes to over these names, outermost first.
    fn pieces(&self, names: &BTreeSet<&Name>) -> Evaluated<Vec<Piece>> {
        let mut covered = vec![Vec::new(); self.starts.len()];
        for &name in names {
            for (at, rest) in self.covering(name) {
                covered[at].push((name.clone(), self.starts[at].new_action(&rest)));
            }
        }
        let mut restricted = Vec::new();
        let mut pairs = Vec::new();
        let mut spans = Vec::new();
        for (start, mut names) in self.starts.iter().zip(covered) {
            if names.is_empty()
                && let Some(name) = &start.plain
            {
                names.push((name.clone(), start.new_action(&[])));
            }
            for (old, new) in names {
                match new {
                    None => restricted.push(Piece::Restrict(old)),
                    Some(new) => {
                        pairs.push((new, old));
                        spans.push(start.span);
                    }
                }
            }
        }
        let relabelling =
            Relabelling::new(pairs).map_err(|(at, message)| Trouble::Relabelling(message).at(spans[at]))?;
        let relabelling = (!spans.is_empty()).then_some(Piece::Relabel(relabelling));
        Ok(restricted.into_iter().rev().chain(relabelling).collect())
    }
}

/// The scopes that are still to be filled in.
#[derive(Default)]
pub(super) struct Scopes(Vec<Scope>);

impl Scopes {
    /// For at least one start. Gives the piece that stands for it until then.
    pub fn add(&mut self, starts: Vec<Start>) -> Piece {
        let mut by_name = FxHashMap::<_, Vec<_>>::default();
        let mut lengths = BTreeSet::new();
        for (at, Start { pattern, .. }) in starts.iter().enumerate() {
            let known: Vec<&String> = pattern.values.iter().map_while(Option::as_ref).collect();
            by_name.entry(applied(pattern.gate.as_str(), &known)).or_default().push(at);
            lengths.extend([known.len(), split_values(pattern.gate.as_str()).1.len()]);
        }
        self.0.push(Scope { starts, by_name, lengths });
        Piece::Restrict(Name::internal(Internal::Scope, self.0.len() - 1))
    }

    /// Puts plain restrictions and relabellings in their places, in a term and in all the definitions.
    pub fn fill_in(&self, term: &mut Pieces, linker: &mut Linker) -> Evaluated<()> {
        let Some(first) = self.0.first().map(|scope| &scope.starts[0]) else { return Ok(()) };
        linker.gather();
        let pieces = |pieces: &'_ Pieces| pieces.iter().map(|(piece, _)| piece.clone()).collect::<Vec<_>>().into_iter();
        let all = (0..linker.bodies.len()).map(|id| Piece::Local(DefinitionId::new(id)));
        let body = |id: DefinitionId| pieces(&linker.bodies[id.index()].1);
        let sorts = Sorts::new(pieces(term).chain(all), body, |number, action| self.0[number].apply(action));
        let message = "the restrictions and relabellings cover too many names, or make ever longer ones";
        let sorts = sorts.ok_or_else(|| Trouble::TooLarge(message.into()).at(first.span))?;
        let mut filled = vec![Vec::new(); self.0.len()];
        for scope in &sorts.scopes {
            if let Filter::Pending(number) = scope.filter {
                filled[number] = self.0[number].pieces(&scope.inside.iter().filter_map(Action::name).collect())?;
            }
        }
        let number = |piece: &Piece| {
            if let Piece::Restrict(name) = piece { name.internal_number(Internal::Scope) } else { None }
        };
        for pieces in linker.bodies.iter_mut().map(|(_, body)| body).chain([term]) {
            if pieces.iter().any(|(piece, _)| number(piece).is_some()) {
                for (piece, span) in std::mem::take(pieces) {
                    match number(&piece) {
                        Some(number) => pieces.extend(filled[number].iter().map(|piece| (piece.clone(), span))),
                        None => pieces.push((piece, span)),
                    }
                }
            }
        }
        Ok(())
    }
}
