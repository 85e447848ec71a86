//! The states of a ready-made graph, as definitions.
//!
//! Each is a sum of prefixes. The pieces of those are not stored, but worked out from the moves when they are asked for.

use std::borrow::Cow;
use std::fmt::{Display, Write};
use std::sync::Arc;

use ccsk_syntax::check::bodies::{BodySource, Measures, OVERSIZE};
use ccsk_syntax::check::shape::DefinitionId;
use ccsk_syntax::label::name::Action;
use ccsk_syntax::notation::glyph::{Glyph, Operator};
use ccsk_syntax::text::span::Span;

use super::piece::Piece;
use super::process::Process;
use crate::index::Rows;

/// Names, end to end.
#[derive(Clone, Debug, Default)]
pub(crate) struct StateNames {
    text: String,
    ends: Vec<usize>,
    /// The number that each state has in its file. It is empty if they come from no file.
    numbers: Vec<Option<u64>>,
}

impl StateNames {
    pub fn push(&mut self, name: impl Display) {
        _ = write!(self.text, "{name}");
        self.ends.push(self.text.len());
    }

    /// For a state of a file. Only LTSA's error state has no number there.
    pub fn push_from_file(&mut self, number: Option<u64>) {
        match number {
            Some(number) => self.push(format_args!("S{number}")),
            None => self.push("ERROR"),
        }
        self.numbers.push(number);
    }

    pub fn number_in_file(&self, state: usize) -> Option<u64> {
        *self.numbers.get(state)?
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn get(&self, number: usize) -> &str {
        &self.text[number.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[number]]
    }
}

/// A move of a ready-made graph.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Link {
    /// The place of its action.
    pub label: u32,
    pub target: u32,
}

/// What a ready-made graph was made from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    /// A Rust machine or an `.aut` file.
    Foreign,
    /// A term, by `backtracking` or `undoable`.
    Undoing,
}

#[derive(Debug)]
pub(crate) struct Listed {
    pub origin: Origin,
    pub names: Arc<StateNames>,
    pub moves: Arc<Rows<Link>>,
    pub actions: Vec<Action>,
    /// Otherwise states that unfold alike may be merged.
    pub keeps_identity: bool,
    /// For a small graph that was made from a term: what each state has left to run, and a remark on it.
    pub terms: Vec<(Process, Vec<Glyph>)>,
    /// The likely slips of whatever it was made from.
    pub warnings: Vec<String>,
    /// The size of each state's unfolding. It is empty if all are endless.
    sizes: Vec<u32>,
    largest_step: usize,
}

const ENDLESS: u32 = u32::MAX;

impl Listed {
    pub fn new(names: Arc<StateNames>, moves: Arc<Rows<Link>>, actions: Vec<Action>) -> Self {
        let lengths = || (0..moves.len()).map(|state| moves.row(state).len());
        let sizes = if lengths().any(|length| length == 0) { sizes(&moves) } else { Vec::new() };
        let largest_step = 3 * lengths().max().unwrap_or(0);
        Self {
            origin: Origin::Foreign,
            names,
            moves,
            actions,
            keeps_identity: true,
            terms: Vec::new(),
            warnings: Vec::new(),
            sizes,
            largest_step,
        }
    }

    /// A state has three places for each move, and one more.
    fn start(&self, state: usize) -> usize {
        3 * self.moves.start(state) + state
    }

    /// The piece at a place, and where its subterm ends.
    fn piece_and_end(&self, at: usize) -> (Piece, usize) {
        let mut state = 0;
        let mut after = self.moves.len();
        while after - state > 1 {
            let middle = state.midpoint(after);
            if self.start(middle) <= at { state = middle } else { after = middle }
        }
        let (piece, end) = self.piece_of(state, at - self.start(state));
        (piece, self.start(state) + end)
    }

    /// The same within one body: all the `+`s, and then a prefix and a name for each move.
    fn piece_of(&self, state: usize, at: usize) -> (Piece, usize) {
        let row = self.moves.row(state);
        let Some(sums) = row.len().checked_sub(1) else { return (Piece::Nil, 1) };
        match at.checked_sub(sums).map(|after| (row[after / 2], after % 2)) {
            None => (Piece::Infix(Operator::Sum), sums + 2 * (row.len() - at)),
            Some((link, 0)) => (Piece::Prefix(self.actions[link.label as usize].clone(), None), at + 2),
            Some((link, _)) => (Piece::Local(DefinitionId(link.target)), at + 1),
        }
    }
}

impl BodySource<Piece> for Listed {
    fn count(&self) -> usize {
        self.names.len()
    }

    fn name(&self, id: DefinitionId) -> &str {
        self.names.get(id.index())
    }

    fn definition(&self, id: DefinitionId) -> Measures {
        let size = self.sizes.get(id.index()).copied().unwrap_or(ENDLESS);
        let start = self.start(id.index());
        let largest_step = self.largest_step;
        Measures {
            start,
            size: OVERSIZE.min(size as usize),
            is_recursive: size == ENDLESS,
            has_keys: false,
            largest_step,
        }
    }

    fn body(&self, id: DefinitionId) -> Cow<'_, [(Piece, Span)]> {
        let length = self.piece_of(id.index(), 0).1;
        (0..length).map(|at| (self.piece_of(id.index(), at).0, Span::default())).collect()
    }

    fn piece(&self, at: usize) -> Piece {
        self.piece_and_end(at).0
    }

    fn end(&self, at: usize) -> usize {
        self.piece_and_end(at).1
    }

    fn visit_uses(&self, id: DefinitionId, visit: &mut dyn FnMut(DefinitionId)) {
        for link in self.moves.row(id.index()) {
            visit(DefinitionId(link.target));
        }
    }
}

/// A state counts as endless while the search is below it, and rightly so for whatever leads back to it.
fn sizes(moves: &Rows<Link>) -> Vec<u32> {
    let mut sizes = vec![0; moves.len()];
    let mut path = Vec::<(u32, u32)>::new();
    for root in 0..moves.len() as u32 {
        if sizes[root as usize] == 0 {
            path.push((root, 0));
        }
        while let Some((state, done)) = path.pop() {
            sizes[state as usize] = ENDLESS;
            let row = moves.row(state as usize);
            if let Some(link) = row.get(done as usize) {
                path.push((state, done + 1));
                if sizes[link.target as usize] == 0 {
                    path.push((link.target, 0));
                }
            } else if row.iter().all(|link| sizes[link.target as usize] != ENDLESS) {
                let below: usize = row.iter().map(|link| 2 + sizes[link.target as usize] as usize).sum();
                sizes[state as usize] = below.saturating_sub(1).clamp(1, OVERSIZE) as u32;
            }
        }
    }
    sizes
}
