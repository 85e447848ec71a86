//! Expands a process on demand, as far as its next moves need.
//!
//! An input that the outside can see is listed. Any other gets just the values that some prefix sends now.

use ccsk_syntax::check::shape::Shaped;
use ccsk_syntax::label::name::{Action, Name};
use ccsk_syntax::label::pattern::Pattern;
use ccsk_syntax::notation::glyph::Operator;
use rustc_hash::FxHashSet;

use super::builder::Term;
use super::coverage::Surroundings;
use super::net::NodeId;
use super::piece::Piece;
use super::process::Process;
use super::tree::Tree;
use crate::demand::suspension::Suspension;
use crate::demand::tables::LocalId;
use crate::demand::unfolder::{Halt, Shoot, Unfolder, Unfolding};
use crate::limits::{Meter, Metered};

/// What a piece of a tree takes, with its node.
pub(crate) const BYTES_OF_A_NODE: usize = 3 * size_of::<Piece>();

impl Unfolder {
    fn piece_for(&self, next: Option<LocalId>) -> Piece {
        next.map_or(Piece::Nil, |local| Piece::Suspended(self.tables.suspension(local)))
    }

    /// The expansion of a suspension as a term.
    pub fn pieces(&mut self, suspension: &Suspension, meter: &mut Meter) -> Unfolding<Vec<Piece>> {
        let mut shoots = Vec::new();
        let local = self.tables.local(suspension);
        self.unfold(local, &mut shoots, meter)?;
        meter.work(32 * shoots.len())?;
        let mut operands = Vec::new();
        for shoot in shoots {
            let action = |action| self.tables.action(action).clone();
            let operand = match shoot {
                Shoot::Nil => Term::nil(),
                Shoot::Prefix(own, next) => Term::from_pieces([Piece::Prefix(action(own), None), self.piece_for(next)]),
                Shoot::Input(local) | Shoot::Local(local) => Term::from_pieces([self.piece_for(Some(local))]),
                Shoot::Fact(fact) => Term::from_pieces([action(fact).name().cloned().map_or(Piece::Nil, Piece::Fact)]),
                Shoot::Join(Operator::Sum, count) => Term::sum(operands.split_off(operands.len() - count)),
                Shoot::Join(Operator::Par, count) => Term::par(operands.split_off(operands.len() - count)),
                Shoot::Filter(filter) => {
                    let inner: Term = operands.pop().expect("its operand comes first");
                    inner.under(Piece::Filter(self.tables.filter(filter).clone()), Default::default())
                }
            };
            operands.push(operand);
        }
        Ok(operands.into_iter().flat_map(|whole| whole.pieces).map(|(piece, _)| piece).collect())
    }

    /// A sum of prefixes, each with what follows it. It has no pieces if there are none.
    pub fn sum_of(&self, moves: Vec<(Action, Option<LocalId>)>) -> Vec<Piece> {
        let mut pieces = vec![Piece::Infix(Operator::Sum); moves.len().saturating_sub(1)];
        for (action, next) in moves {
            pieces.extend([Piece::Prefix(action, None), self.piece_for(next)]);
        }
        pieces
    }

    /// All the moves of an input.
    pub fn all_moves(&mut self, input: LocalId, meter: &mut Meter) -> Unfolding<Vec<(Action, Option<LocalId>)>> {
        let moves = self.listed(input, meter)?;
        Ok(moves.into_iter().map(|(action, next)| (self.tables.action(action).clone(), next)).collect())
    }
}

impl Process {
    /// The same process, on a tree that has each prefix which can fire now.
    pub(crate) fn ready(&self, meter: &mut Meter) -> Metered<Self> {
        if !self.is_on_demand() {
            return Ok(self.clone());
        }
        meter.scoped(|meter| {
            let mut expander = TopExpander {
                unfolder: Unfolder::default(),
                pieces: Vec::new(),
                inputs: Vec::new(),
                sends: Vec::new(),
            };
            expander.unfold_unguarded(self.folded(NodeId::ROOT).collect(), meter).map_err(Halt::told)?;
            let pieces = expander.with_inputs_unfolded(meter).map_err(Halt::told)?;
            meter.work(32 * pieces.len())?;
            meter.store(BYTES_OF_A_NODE * pieces.len())?;
            let (mut tree, keys) = Tree::new(&mut pieces.iter(), Default::default(), Vec::new());
            tree.remarks = self.remarks().clone();
            Ok(Self::trusted(tree.into(), keys))
        })
    }
}

struct TopExpander {
    unfolder: Unfolder,
    pieces: Vec<Piece>,
    /// The inputs and the names of the prefixes that no unfired prefix guards, each with its place.
    inputs: Vec<(usize, Suspension)>,
    sends: Vec<(usize, Name)>,
}

impl TopExpander {
    fn unfold_unguarded(&mut self, mut pending: Vec<Piece>, meter: &mut Meter) -> Unfolding<()> {
        pending.reverse();
        // For each operand that is still to come, whether it is guarded.
        let mut owed = vec![false];
        while let Some(mut piece) = pending.pop() {
            let mut is_guarded = owed.pop().unwrap_or_default();
            match &piece {
                _ if is_guarded => {}
                Piece::Suspended(input) if input.is_an_input() && input.depth != Some(0) => {
                    self.inputs.push((self.pieces.len(), input.clone()))
                }
                Piece::Suspended(suspension) => {
                    pending.extend(self.unfolder.pieces(suspension, meter)?.into_iter().rev());
                    piece = Piece::Unfolded(suspension.clone());
                }
                Piece::Prefix(action, None) => {
                    // A relabelling may put a bar on a name, so any prefix may be a send.
                    self.sends.extend(action.name().map(|name| (self.pieces.len(), name.clone())));
                    is_guarded = true;
                }
                _ => {}
            }
            owed.extend(std::iter::repeat_n(is_guarded, piece.arity()));
            self.pieces.push(piece);
        }
        Ok(())
    }

    fn with_inputs_unfolded(mut self, meter: &mut Meter) -> Unfolding<Vec<Piece>> {
        let surroundings = Surroundings::of(self.pieces.iter());
        let mut moves = Vec::new();
        for (place, input) in &self.inputs {
            let local = self.unfolder.tables.local(input);
            let must_be_listed = may_get_out(self.unfolder.pattern_of(local)?, *place, &surroundings);
            let listed = if must_be_listed { Some(self.unfolder.all_moves(local, meter)?) } else { None };
            self.sends.extend(listed.iter().flatten().filter_map(|(action, _)| Some((*place, action.name()?.clone()))));
            moves.push((local, listed));
        }
        let sent =
            if moves.iter().any(|(_, listed)| listed.is_none()) { self.sent_names(&surroundings) } else { Vec::new() };
        let mut expansions = Vec::new();
        for ((place, _), (local, listed)) in self.inputs.iter().zip(moves) {
            let mut own = listed.clone().unwrap_or_default();
            for name in if listed.is_none() { names_inside(&sent, *place, &surroundings) } else { Vec::new() } {
                if let Some(next) = self.unfolder.after_taking(local, &name, meter)? {
                    own.push((Action::Name(name), next));
                }
            }
            expansions.push((*place, self.unfolder.sum_of(own)));
        }
        let mut expansions = expansions.into_iter().filter(|(_, sum)| !sum.is_empty()).peekable();
        let mut pieces = Vec::new();
        for (place, piece) in self.pieces.into_iter().enumerate() {
            match (expansions.next_if(|(own, _)| *own == place), piece) {
                (Some((_, sum)), Piece::Suspended(input)) => {
                    pieces.extend([Piece::Unfolded(input)].into_iter().chain(sum))
                }
                (_, piece) => pieces.push(piece),
            }
        }
        Ok(pieces)
    }

    /// Each name that a prefix has at any point on its way out. One too many does no harm: it meets nothing.
    fn sent_names(&self, surroundings: &Surroundings) -> Vec<Name> {
        let mut names = Vec::new();
        for (place, name) in &self.sends {
            let mut name = Some(name.clone());
            let mut filters = surroundings.around(*place);
            while let Some(own) = name {
                name = filters.next().and_then(|(_, filter)| filter.apply(&Action::Name(own.clone()))?.name().cloned());
                names.push(own);
            }
        }
        let mut seen = FxHashSet::default();
        names.retain(|name| seen.insert(name.clone()));
        names
    }
}

/// Whether an input may fire alone, or may meet in a way that its names do not show.
fn may_get_out(pattern: Pattern, place: usize, surroundings: &Surroundings) -> bool {
    let mut patterns = vec![pattern];
    for (_, filter) in surroundings.around(place) {
        let passages: Vec<_> = patterns.iter().map(|pattern| filter.passage(pattern)).collect();
        if passages.iter().any(|passage| passage.loses_track) {
            return true;
        }
        patterns = passages.into_iter().flat_map(|passage| passage.images).collect();
    }
    !patterns.is_empty()
}

/// The names at a place that are among these, there or at some point on their way out.
fn names_inside(names: &[Name], place: usize, surroundings: &Surroundings) -> Vec<Name> {
    let filters: Vec<_> = surroundings.around(place).collect();
    let mut inside = names.to_vec();
    for (_, filter) in filters.into_iter().rev().filter(|(_, filter)| !filter.only_restricts()) {
        inside = inside.iter().flat_map(|name| filter.sources(name)).chain(names.iter().cloned()).collect();
    }
    inside.sort_unstable();
    inside.dedup();
    inside
}
