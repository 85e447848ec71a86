//! Terms under construction: the builder, and what the parser produces.

use std::collections::VecDeque;
use std::ops::{Add, BitOr};
use std::sync::Arc;

use ccsk_syntax::check::expansion::{Expansion, Unfold};
use ccsk_syntax::check::fault::{BuildError, Cause, Fault, MAX_SIZE};
use ccsk_syntax::check::reachability::check_keys;
use ccsk_syntax::label::name::{Action, Key, Name};
use ccsk_syntax::label::relabelling::Relabelling;
use ccsk_syntax::model::queues::concatenate;
use ccsk_syntax::notation::glyph::{Notation, Operator, Typeset, spell};
use ccsk_syntax::text::span::Span;

use super::coverage::without_filters;
use super::definitions::{Definitions, Pieces};
use super::linker::Linker;
use super::net::NodeId;
use super::piece::Piece;
use super::process::Process;
use super::remarks::Remarks;
use super::suspend::suspend_definitions;
use super::tree::Tree;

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
        let relabelling = relabelling.map_err(|(_, message)| Fault::new(Cause::Relabelling, message, None))?;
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
        let has_names = self.pieces.iter().any(|(piece, _)| matches!(piece, Piece::Call(..) | Piece::Named(_)));
        let (mut definitions, mut expansion) = if has_names {
            let (definitions, pieces) = self.linked()?;
            let expansion = Expansion::of(&pieces, &**definitions, unfold, most)?;
            (definitions, expansion)
        } else if self.pieces.len() > most {
            return Err(Fault::too_large());
        } else {
            (Arc::default(), Expansion { pieces: self.pieces.iter().cloned().collect(), names: Vec::new() })
        };
        if definitions.put_on_demand(&expansion.pieces) {
            suspend_definitions(&mut expansion.pieces, &std::mem::take(&mut definitions))?;
            expansion.names.clear();
            check_keys(&without_filters(&expansion.pieces))?;
        } else {
            check_keys(&expansion.pieces)?;
        }
        let (mut tree, keys) = Tree::of_expansion(&expansion, definitions);
        tree.remarks = self.remarks.clone();
        Ok(Process::trusted(tree.into(), keys))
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
