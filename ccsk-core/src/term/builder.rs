//! Terms under construction: the builder, and what the parser produces.

use std::collections::VecDeque;
use std::ops::{Add, BitOr};

use super::glyph::Operator;
use super::name::{Action, Key, Name};
use super::process::Process;
use super::reachability::{self, Unreachable};
use super::span::Span;
use super::tree::Tree;
use crate::index::index_type;

/// The most operators, prefixes and nils in one process.
pub(crate) const MAX_SIZE: usize = 1_000_000;

index_type! {
    /// A splice of a macro, or a use of a definition.
    pub(crate) HoleId
}

#[derive(Clone, Debug)]
pub(crate) enum Piece {
    Nil,
    Prefix(Action, Option<Key>),
    Restrict(Name),
    Infix(Operator),
    Hole(HoleId),
}

/// A term whose keys have not been checked yet: the builder for [`Process`].
///
/// `|` and `+` compose terms. Rust binds `+` tighter than `|`, the reverse of
/// CCSK, so use brackets where they meet.
///
/// ```
/// use ccsk::{Action, Term, ccsk};
///
/// let mut workers = Vec::new();
/// for i in 1..=2 {
///     let done = Term::action("'done".parse()?);
///     workers.push(Term::prefix(format!("job{i}").parse()?, done));
/// }
/// let system = Term::par(workers).restrict("done".parse()?).build()?;
/// assert_eq!(system, ccsk! { (job1.'done | job2.'done)/done });
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Term {
    /// Each operator comes before its operands.
    pub(crate) pieces: VecDeque<(Piece, Span)>,
}

impl Term {
    /// `0`
    pub fn nil() -> Self {
        Self::atom(Piece::Nil, Span::default())
    }

    /// `α.0`
    pub fn action(action: Action) -> Self {
        Self::prefix(action, Self::nil())
    }

    /// `α.X`
    pub fn prefix(action: Action, then: Self) -> Self {
        then.under(Piece::Prefix(action, None), Span::default())
    }

    /// `α[k].X`
    pub fn keyed_prefix(action: Action, key: Key, then: Self) -> Self {
        then.under(Piece::Prefix(action, Some(key)), Span::default())
    }

    /// `X\a`
    pub fn restrict(self, name: Name) -> Self {
        self.under(Piece::Restrict(name), Span::default())
    }

    /// `X | Y | …`, grouped to the left; `0` when there are none.
    pub fn par(terms: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        terms.into_iter().map(Into::into).reduce(Self::bitor).unwrap_or_else(Self::nil)
    }

    /// `X + Y + …`, grouped to the left; `0` when there are none.
    pub fn sum(terms: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        terms.into_iter().map(Into::into).reduce(Self::add).unwrap_or_else(Self::nil)
    }

    /// Checks that the term is reachable (`def:std`), and gives the process.
    pub fn build(&self) -> Result<Process, BuildError> {
        self.check().map_err(|fault| fault.error)
    }

    pub(crate) fn check(&self) -> Result<Process, Fault> {
        if self.pieces.len() > MAX_SIZE {
            let error = BuildError { unreachable: None, message: too_large() };
            return Err(Fault { error, places: None });
        }
        let (tree, keys) = Tree::new(self.pieces.iter().map(|(piece, _)| piece));
        reachability::check(&tree, &keys).map_err(|fault| Fault {
            error: BuildError { unreachable: Some(fault.kind), message: fault.message },
            places: Some((fault.at.index(), fault.related.index())),
        })?;
        Ok(Process::trusted(tree.into(), keys))
    }

    pub(crate) fn from_pieces(pieces: impl IntoIterator<Item = Piece>) -> Self {
        Self { pieces: pieces.into_iter().map(|piece| (piece, Span::default())).collect() }
    }

    pub(crate) fn atom(piece: Piece, span: Span) -> Self {
        Self { pieces: VecDeque::from([(piece, span)]) }
    }

    pub(crate) fn under(mut self, operator: Piece, span: Span) -> Self {
        self.pieces.push_front((operator, span));
        self
    }

    pub(crate) fn join(self, operator: Operator, right: Self) -> Self {
        Self { pieces: concatenate(self.pieces, right.pieces) }.under(Piece::Infix(operator), Span::default())
    }

    /// The names that prefixes use, with repeats.
    pub(crate) fn names(&self) -> impl Iterator<Item = &Name> {
        self.pieces.iter().filter_map(|(piece, _)| match piece {
            Piece::Prefix(action, _) => action.name(),
            _ => None,
        })
    }
}

/// Moves the shorter queue only, so that any nesting takes O(n log n) in all.
pub(crate) fn concatenate<T>(mut left: VecDeque<T>, mut right: VecDeque<T>) -> VecDeque<T> {
    if left.len() >= right.len() {
        left.append(&mut right);
        return left;
    }
    while let Some(last) = left.pop_back() {
        right.push_front(last);
    }
    right
}

impl<T: Into<Self>> BitOr<T> for Term {
    type Output = Self;

    fn bitor(self, right: T) -> Self {
        self.join(Operator::Par, right.into())
    }
}

impl<T: Into<Self>> Add<T> for Term {
    type Output = Self;

    fn add(self, right: T) -> Self {
        self.join(Operator::Sum, right.into())
    }
}

impl From<&Process> for Term {
    fn from(process: &Process) -> Self {
        Self::from_pieces(process.net().nodes().map(|node| process.piece(node)))
    }
}

impl From<Process> for Term {
    fn from(process: Process) -> Self {
        Self::from(&process)
    }
}

pub(crate) struct Fault {
    pub error: BuildError,
    /// The piece at fault, and another that takes part.
    pub places: Option<(usize, usize)>,
}

/// Why a [`Term`] is not a process: it is unreachable, or too large.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct BuildError {
    unreachable: Option<Unreachable>,
    message: String,
}

impl BuildError {
    /// The way in which the term is unreachable, if that is the fault.
    pub fn unreachable(&self) -> Option<Unreachable> {
        self.unreachable
    }
}

pub(crate) fn too_large() -> String {
    format!("the term is larger than the limit of {MAX_SIZE} operators, prefixes and nils")
}
