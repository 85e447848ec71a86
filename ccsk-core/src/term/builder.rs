//! Terms under construction: the builder, and what the parser produces.

use std::collections::VecDeque;
use std::ops::{Add, BitOr};
use std::sync::Arc;

use super::definitions::{DefinitionId, Definitions, Linker, Pieces};
use super::glyph::{Notation, Operator, Typeset, debug_as_display, spell};
use super::name::{Action, Key, Name};
use super::net::NodeId;
use super::piece::{Piece, Relabelling};
use super::process::Process;
use super::reachability::{self, Unreachable};
use super::remarks::Remarks;
use super::span::Span;
use super::tree::Tree;
use super::unfold::Expansion;

/// The most operators, prefixes and nils in one process.
pub(crate) const MAX_SIZE: usize = 1_000_000;

/// Which names a new process has unfolded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unfold {
    /// All, if the result is within the size limit. Equal terms then agree on whether they have calls.
    Finite,
    /// Only those that the next move needs. Such a process is cheap to make, but cannot be compared.
    Unguarded,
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
    pub(crate) remarks: Remarks,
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

    /// `X[new/old, …]`, from pairs of `new` and `old`. It fails if an `old` is repeated.
    pub fn relabel(self, pairs: impl IntoIterator<Item = (Action, Name)>) -> Result<Self, BuildError> {
        let relabelling = Relabelling::new(pairs.into_iter().collect());
        let relabelling = relabelling.map_err(|(_, message)| BuildError { cause: Cause::Relabelling, message })?;
        Ok(if relabelling.pairs().is_empty() { self } else { self.under(Piece::Relabel(relabelling), Span::default()) })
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
        Ok(self.check()?)
    }

    pub(crate) fn check(&self) -> Result<Process, Fault> {
        self.check_within(MAX_SIZE, Unfold::Finite)
    }

    /// For a part of a process, which may have grown past the limit by running.
    pub(crate) fn build_part(&self, unfold: Unfold) -> Process {
        let checked = self.check_within(usize::MAX - 1, unfold);
        checked.map_err(BuildError::from).expect("a part of a process is a process")
    }

    fn check_within(&self, most: usize, unfold: Unfold) -> Result<Process, Fault> {
        let (definitions, expansion) = self.unfolded(most, unfold)?;
        let (mut tree, keys) = match &expansion {
            Some(Expansion { pieces, .. }) if pieces.len() > most => return Err(Fault::too_large()),
            Some(Expansion { pieces, names }) => {
                Tree::new(pieces.iter().map(|entry| &entry.0), definitions, names.clone())
            }
            None if self.pieces.len() > most => return Err(Fault::too_large()),
            None => Tree::new(self.pieces.iter().map(|entry| &entry.0), definitions, Vec::new()),
        };
        let span = |node: NodeId| {
            expansion.as_ref().map_or_else(|| self.pieces[node.index()].1, |all| all.pieces[node.index()].1)
        };
        reachability::check(&tree, &keys).map_err(|fault| Fault {
            related: Some(span(fault.related)),
            ..Fault::new(Cause::Unreachable(fault.kind), fault.message, Some(span(fault.at)))
        })?;
        tree.remarks = self.remarks.clone();
        Ok(Process::trusted(tree.into(), keys))
    }

    /// The definitions and, if the term uses any, the pieces of its tree.
    fn unfolded(&self, most: usize, unfold: Unfold) -> Result<(Arc<Definitions>, Option<Expansion>), Fault> {
        if !self.pieces.iter().any(|(piece, _)| matches!(piece, Piece::Call(..) | Piece::Named(_))) {
            return Ok((Arc::default(), None));
        }
        let (definitions, pieces) = self.linked()?;
        let is_oversized =
            |piece: &Piece| matches!(piece, Piece::Local(id) if definitions.get(*id).largest_step > MAX_SIZE);
        if pieces.iter().any(|(piece, _)| is_oversized(piece)) {
            return Err(Fault::too_large());
        }
        let all = unfold == Unfold::Finite && definitions.size_of(pieces.iter().map(|entry| &entry.0)) <= MAX_SIZE;
        let mut expansion = Expansion::default();
        expansion.push(&pieces, &definitions, all, most + 1);
        Ok((definitions, Some(expansion)))
    }

    /// The pieces, with each name local to one set of definitions.
    pub(crate) fn linked(&self) -> Result<(Arc<Definitions>, Pieces), Fault> {
        let mut sources = self.pieces.iter().filter_map(|(piece, _)| match piece {
            Piece::Call(source, _) => Some(Some(source)),
            Piece::Named(_) => Some(None),
            _ => None,
        });
        if let Some(Some(first)) = sources.next()
            && sources.all(|source| source.is_some_and(|source| Arc::ptr_eq(source, first)))
        {
            let local = |entry: &(Piece, Span)| match entry {
                (Piece::Call(_, id), span) => (Piece::Local(*id), *span),
                other => other.clone(),
            };
            return Ok((first.clone(), self.pieces.iter().map(local).collect()));
        }
        let mut linker = Linker::default();
        let pieces = linker.localise(self.clone())?;
        Ok((linker.finish()?, pieces))
    }

    pub(crate) fn new(pieces: VecDeque<(Piece, Span)>) -> Self {
        Self { pieces, remarks: Remarks::default() }
    }

    pub(crate) fn with_remarks(mut self, remarks: Remarks) -> Self {
        self.remarks.merge(remarks);
        self
    }

    pub(crate) fn from_pieces(pieces: impl IntoIterator<Item = Piece>) -> Self {
        Self::new(pieces.into_iter().map(|piece| (piece, Span::default())).collect())
    }

    pub(crate) fn atom(piece: Piece, span: Span) -> Self {
        Self::new(VecDeque::from([(piece, span)]))
    }

    pub(crate) fn under(mut self, operator: Piece, span: Span) -> Self {
        self.pieces.push_front((operator, span));
        self
    }

    pub(crate) fn join(mut self, operator: Operator, right: Self) -> Self {
        self.pieces = concatenate(self.pieces, right.pieces);
        self.with_remarks(right.remarks).under(Piece::Infix(operator), Span::default())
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

macro_rules! process_operator {
    ($operator:ident, $method:ident, $($process:ty),*) => {$(
        /// # Panics
        ///
        /// If the keys of the operands make the result unreachable. With [`Term`] that is an error instead.
        impl<T: Into<Term>> $operator<T> for $process {
            type Output = Process;

            #[track_caller]
            fn $method(self, right: T) -> Process {
                match Term::from(self).$method(right).build() {
                    Ok(process) => process,
                    Err(error) => panic!("{error}"),
                }
            }
        }
    )*};
}

process_operator!(BitOr, bitor, Process, &Process);
process_operator!(Add, add, Process, &Process);

impl Process {
    pub(crate) fn with_remarks(&self, remarks: Remarks) -> Self {
        Term::from(self).with_remarks(remarks).build_part(Unfold::Finite)
    }
}

impl From<&Process> for Term {
    fn from(process: &Process) -> Self {
        process.term_of(process.folded(NodeId::ROOT)).with_remarks(process.remarks().clone())
    }
}

impl From<Process> for Term {
    fn from(process: Process) -> Self {
        Self::from(&process)
    }
}

/// Prints what has been built so far, as a process would print.
impl std::fmt::Display for Term {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(&spell(&self.glyphs(), Notation::of(f)))
    }
}

/// A [`BuildError`] with its places in the text.
pub(crate) struct Fault {
    pub error: BuildError,
    pub at: Option<Span>,
    /// Another piece that takes part.
    pub related: Option<Span>,
}

impl Fault {
    pub fn new(cause: Cause, message: String, at: Option<Span>) -> Self {
        Self { error: BuildError { cause, message }, at, related: None }
    }

    pub fn too_large() -> Self {
        let message = format!("the term is larger than the limit of {MAX_SIZE} operators, prefixes and nils");
        Self::new(Cause::TooLarge, message, None)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    Unreachable(Unreachable),
    TooLarge,
    Undefined(Arc<str>),
    Redefined,
    /// With one definition of the cycle.
    Unguarded(DefinitionId),
    RepeatedKey,
    Relabelling,
    BadName,
}

/// Why a [`Term`] is not a process: it is unreachable or too large, or a
/// definition or a relabelling in it is at fault.
#[derive(Clone, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct BuildError {
    pub(crate) cause: Cause,
    message: String,
}

impl BuildError {
    /// The way in which the term is unreachable, if that is the fault.
    pub fn unreachable(&self) -> Option<Unreachable> {
        if let Cause::Unreachable(kind) = self.cause { Some(kind) } else { None }
    }
}

debug_as_display!(BuildError);
