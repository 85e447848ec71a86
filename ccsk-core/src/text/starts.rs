//! Restrictions and relabellings by the start of a name.
//!
//! Which names they cover depends on all that lies under them, so they are filled in after the expansion.

use std::collections::BTreeSet;

use ccsk_syntax::check::shape::DefinitionId;
use ccsk_syntax::label::filter::{Filter, Replacement};
use ccsk_syntax::label::name::{Action, Internal, Name};
use ccsk_syntax::label::pattern::Pattern;
use ccsk_syntax::label::relabelling::Relabelling;
use ccsk_syntax::label::value::Trouble;
use ccsk_syntax::text::span::Span;
use ccsk_syntax::values::evaluate::Evaluated;

use crate::term::definitions::Pieces;
use crate::term::linker::Linker;
use crate::term::piece::Piece;
use crate::term::sorts::{Barrier, Sorts};

/// The names that start in one way, and what becomes of them.
pub(super) struct Start {
    pub pattern: Pattern,
    /// `None` restricts.
    pub new: Option<Replacement>,
    /// What stands for it if it covers nothing, so that the usual warning is given.
    pub plain: Option<Name>,
    pub span: Span,
}

/// One restriction or relabelling.
struct PendingScope {
    starts: Vec<Start>,
    /// It has a rule for each start.
    filter: Filter,
    /// Otherwise it is a mistake if two rules relabel one name.
    first_rule_wins: bool,
}

impl PendingScope {
    /// The operators that it comes to over these names, outermost first.
    fn pieces(&self, names: &BTreeSet<&Name>) -> Evaluated<Vec<Piece>> {
        let mut covered = vec![Vec::new(); self.starts.len()];
        for &name in names {
            let mut rules = self.filter.rules_for(name);
            if self.first_rule_wins {
                rules = Vec::from_iter(rules.into_iter().min_by_key(|(rule, _)| *rule));
            }
            for (rule, outcome) in rules {
                covered[rule].push((name.clone(), outcome));
            }
        }
        let mut restricted = Vec::new();
        let mut pairs = Vec::new();
        let mut spans = Vec::new();
        for (rule, mut names) in covered.into_iter().enumerate() {
            let start = &self.starts[rule];
            if names.is_empty()
                && let Some(name) = &start.plain
            {
                names.push((name.clone(), self.filter.outcome(rule, &[])));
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
pub(super) struct Scopes(Vec<PendingScope>);

impl Scopes {
    /// For at least one start. Gives the piece that stands for it until then.
    pub fn add(&mut self, starts: Vec<Start>) -> Piece {
        let mut filter = Filter::default();
        for start in &starts {
            filter.push(start.pattern.clone(), start.new.clone());
        }
        self.push(PendingScope { starts, filter, first_rule_wins: false })
    }

    /// As `add`, for a filter that has been checked.
    pub fn add_filter(&mut self, filter: &Filter) -> Piece {
        let start = |(pattern, new): (&Pattern, Option<&Replacement>)| Start {
            pattern: pattern.clone(),
            new: new.cloned(),
            plain: None,
            span: Span::default(),
        };
        self.push(PendingScope {
            starts: filter.rules().map(start).collect(),
            filter: filter.clone(),
            first_rule_wins: true,
        })
    }

    fn push(&mut self, scope: PendingScope) -> Piece {
        self.0.push(scope);
        Piece::Restrict(Name::internal(Internal::Scope, self.0.len() - 1))
    }

    /// The plain operators for each scope.
    fn listed(&self, term: &Pieces, linker: &Linker, span: Span) -> Evaluated<Vec<Vec<Piece>>> {
        let pieces = |pieces: &'_ Pieces| pieces.iter().map(|(piece, _)| piece.clone()).collect::<Vec<_>>().into_iter();
        let all = (0..linker.bodies.len()).map(|id| Piece::Local(DefinitionId::new(id)));
        let body = |id: DefinitionId| pieces(&linker.bodies[id.index()].1);
        let sorts = Sorts::new(pieces(term).chain(all), body, |number, action| self.0[number].filter.apply(action));
        let message = "the restrictions and relabellings cover too many names, or make ever longer ones";
        let sorts = sorts.ok_or_else(|| Trouble::TooLarge(message.into()).at(span))?;
        let mut filled = vec![Vec::new(); self.0.len()];
        for scope in &sorts.scopes {
            if let Barrier::Pending(number) = scope.filter {
                filled[number] = self.0[number].pieces(&scope.inside.iter().filter_map(Action::name).collect())?;
            }
        }
        Ok(filled)
    }

    /// Puts plain restrictions and relabellings in their places, in a term and in all the definitions.
    /// If some part is on demand, the names under them are not known, and they stay filters.
    pub fn fill_in(&self, term: &mut Pieces, linker: &mut Linker) -> Evaluated<()> {
        if self.0.is_empty() {
            return Ok(());
        }
        let span = self.0[0].starts.first().map(|start| start.span).unwrap_or_default();
        linker.gather();
        let is_on_demand =
            linker.bodies.iter().flat_map(|(_, body)| body).chain(&*term).any(|(piece, _)| piece.is_on_demand());
        let filled = if is_on_demand {
            self.0.iter().map(|scope| vec![Piece::Filter(scope.filter.clone().into())]).collect()
        } else {
            self.listed(term, linker, span)?
        };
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
