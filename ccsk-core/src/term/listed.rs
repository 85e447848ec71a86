//! Definitions that spell out a ready-made graph.

use std::sync::Arc;

use super::builder::{BuildError, Term};
use super::definitions::{Definition, DefinitionId, Definitions, OVERSIZE};
use super::glyph::Operator;
use super::name::Action;
use super::piece::Piece;
use super::process::Process;
use super::span::Span;
use crate::index::{Rows, strong_components};

impl Definitions {
    /// What a move takes in a graph and then here.
    pub const MOVE_BYTES: usize = 20 + 3 * (size_of::<(Piece, Span)>() + 4);

    /// A sum of prefixes for each state of a graph. A move is the place of its action, and its target.
    ///
    /// These are guarded and have no keys, which spares the checks of `new`.
    pub fn listed(names: impl Iterator<Item = Arc<str>>, moves: &Rows<(u32, u32)>, actions: &[Action]) -> Self {
        let mut all = Self::default();
        all.is_listed = true;
        all.has_values = actions.iter().any(Action::has_values);
        let largest_step = (0..moves.len()).map(|state| 3 * moves.row(state).len()).max().unwrap_or(0);
        all.pieces.reserve_exact(3 * moves.items().len() + moves.len());
        for (state, name) in names.enumerate() {
            let (row, start) = (moves.row(state), all.pieces.len());
            all.entries.push(Definition {
                name,
                start,
                size: OVERSIZE,
                is_recursive: true,
                has_keys: false,
                largest_step,
            });
            let mut push = |piece| all.pieces.push((piece, Span::default()));
            match row.len() {
                0 => push(Piece::Nil),
                summands => (1..summands).for_each(|_| push(Piece::Infix(Operator::Sum))),
            }
            for &(action, target) in row {
                push(Piece::Prefix(actions[action as usize].clone(), None));
                push(Piece::Local(DefinitionId(target)));
            }
        }
        all.find_ends();

        // A state is finite once all that it leads to are.
        let targets = |state: usize| moves.row(state).iter().map(|(_, target)| *target as usize);
        let loops = strong_components(moves.len(), targets);
        let in_order = Rows::counted(moves.len(), || (0..moves.len()).map(|state| (loops[state] as usize, state)));
        for &state in in_order.items() {
            if targets(state).all(|target| !all.entries[target].is_recursive) {
                let size = all.size_of(all.body(DefinitionId::new(state)).iter().map(|(piece, _)| piece));
                (all.entries[state].size, all.entries[state].is_recursive) = (size, false);
            }
        }
        all
    }

    /// The moves of a listed state.
    pub fn listed_moves(&self, id: DefinitionId) -> impl Iterator<Item = (&Action, DefinitionId)> {
        self.body(id).windows(2).filter_map(|pair| match (&pair[0].0, &pair[1].0) {
            (Piece::Prefix(action, _), Piece::Local(target)) => Some((action, *target)),
            _ => None,
        })
    }

    /// The process of the first definition.
    pub fn into_first(self) -> Result<Process, BuildError> {
        Term::using(&Arc::new(self), [(Piece::Local(DefinitionId(0)), Span::default())]).build()
    }
}
