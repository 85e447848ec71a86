//! The names that each filter of a term covers, as far as the term has been expanded.

use std::collections::BTreeMap;
use std::sync::Arc;

use ccsk_syntax::check::shape::Shaped;
use ccsk_syntax::label::filter::Filter;
use ccsk_syntax::label::name::{Action, Name};
use ccsk_syntax::label::relabelling::Relabelling;
use ccsk_syntax::text::span::Span;

use super::piece::Piece;

/// The restrictions and relabellings around each piece of a term.
pub(super) struct Surroundings {
    /// Each with its place, and the one around it.
    filters: Vec<(usize, Arc<Filter>, Option<usize>)>,
    innermost: Vec<Option<usize>>,
}

impl Surroundings {
    pub fn of<'p>(pieces: impl Iterator<Item = &'p Piece>) -> Self {
        let mut surroundings = Self { filters: Vec::new(), innermost: Vec::new() };
        let mut owed = vec![None];
        for (place, piece) in pieces.enumerate() {
            let mut around = owed.pop().flatten();
            surroundings.innermost.push(around);
            if let Some(filter) = piece.as_filter() {
                surroundings.filters.push((place, filter, around));
                around = Some(surroundings.filters.len() - 1);
            }
            owed.extend(std::iter::repeat_n(around, piece.arity()));
        }
        surroundings
    }

    /// From the inside out, each with its place.
    pub fn around(&self, place: usize) -> impl Iterator<Item = (usize, &Filter)> {
        let numbers = std::iter::successors(self.innermost[place], |inner| self.filters[*inner].2);
        numbers.map(|number| (self.filters[number].0, &*self.filters[number].1))
    }
}

/// The plain restrictions and relabelling that a filter comes to.
#[derive(Default)]
pub(super) struct Coverage {
    pub restricted: Vec<Name>,
    pub relabelling: Option<Relabelling>,
}

/// By the place of each filter that covers some name.
pub(super) fn coverages(pieces: &[&Piece]) -> BTreeMap<usize, Coverage> {
    if !pieces.iter().any(|piece| matches!(piece, Piece::Filter(_))) {
        return BTreeMap::new();
    }
    let surroundings = Surroundings::of(pieces.iter().copied());
    let mut covered = BTreeMap::<usize, BTreeMap<Name, Option<Action>>>::new();
    for (place, piece) in pieces.iter().enumerate() {
        let Piece::Prefix(action, _) = piece else { continue };
        let mut name = action.name().cloned();
        for (place, filter) in surroundings.around(place) {
            let Some(old) = name else { break };
            let new = filter.apply(&Action::Name(old.clone()));
            name = new.as_ref().and_then(Action::name).cloned();
            if new != Some(Action::Name(old.clone())) {
                covered.entry(place).or_default().insert(old, new);
            }
        }
    }
    let coverage = |names: BTreeMap<Name, Option<Action>>| {
        let restricted = names.iter().filter(|(_, new)| new.is_none()).map(|(old, _)| old.clone()).collect();
        let pairs: Vec<_> = names.into_iter().filter_map(|(old, new)| Some((new?, old))).collect();
        Coverage { restricted, relabelling: Relabelling::new(pairs).ok().filter(|list| !list.pairs().is_empty()) }
    };
    covered.into_iter().map(|(place, names)| (place, coverage(names))).collect()
}

/// The term with plain operators for its filters, so that its keys can be checked.
pub(super) fn without_filters(pieces: &[(Piece, Span)]) -> Vec<(Piece, Span)> {
    let mut coverages = coverages(&Vec::from_iter(pieces.iter().map(|(piece, _)| piece)));
    let mut plain = Vec::new();
    for (place, (piece, span)) in pieces.iter().enumerate() {
        match piece {
            Piece::Unfolded(_) => {}
            Piece::Filter(_) => {
                let Coverage { restricted, relabelling } = coverages.remove(&place).unwrap_or_default();
                let operators =
                    relabelling.map(Piece::Relabel).into_iter().chain(restricted.into_iter().map(Piece::Restrict));
                plain.extend(operators.map(|operator| (operator, *span)));
            }
            other => plain.push((other.clone(), *span)),
        }
    }
    plain
}
