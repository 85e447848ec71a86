//! Giving each restriction and each relabelling names of its own.
//!
//! Restriction is not a binder: in `A = a.(B\x)` it captures the `x` of `B`. So a definition is copied
//! for each scope that it is used in, and the new names follow it there.
//!
//! A *binder* here is one name of a restriction, or one old name of a relabelling, at one place of the
//! text. Each prefix gets the channel of the nearest binder of its name. Two prefixes then meet, and an
//! operator stops or renames a move, exactly where that was so before. That holds too where recursion nests a
//! binder in itself, since the inner one captures just what it captured by its old name.

use ccsk_syntax::check::expansion::Unfold;
use ccsk_syntax::check::fault::BuildError;
use ccsk_syntax::check::shape::DefinitionId;
use ccsk_syntax::label::name::{Action, Name};
use ccsk_syntax::label::relabelling::Relabelling;
use ccsk_syntax::text::span::Span;
use rustc_hash::FxHashMap;

use super::builder::Term;
use super::linker::Linker;
use super::piece::Piece;
use super::process::Process;
use super::unfold::Place;
use crate::limits::{Meter, Metered};

/// The places of the restrictions and relabellings around some part, outermost first.
/// Directly nested restrictions go by the place of the first.
type Binders = Vec<Place>;

struct Renamer<'p, F> {
    process: &'p Process,
    /// What the unbarred end of each binder becomes. Binders are numbered as they are met.
    channel: F,
    binder_count: usize,
    binders: FxHashMap<Place, FxHashMap<Name, usize>>,
    scopes: Vec<Binders>,
    scope_numbers: FxHashMap<Binders, usize>,
    /// The copies of definitions, each with its scope.
    copies: Vec<(DefinitionId, usize)>,
    copy_numbers: FxHashMap<(DefinitionId, usize), DefinitionId>,
}

impl Process {
    /// The process with the binder of each number on the given channel. No two may share one, and none may be in use.
    pub(crate) fn with_binders_on(&self, channel: impl Fn(usize) -> Action, meter: &mut Meter) -> Metered<Self> {
        let scopes = vec![Binders::new()];
        let mut renamer = Renamer {
            process: self,
            channel,
            binder_count: 0,
            binders: Default::default(),
            scopes,
            scope_numbers: Default::default(),
            copies: Default::default(),
            copy_numbers: Default::default(),
        };
        let main = renamer.rename(Place(0), 0, meter)?;
        let mut bodies = Vec::new();
        while let Some(&(id, scope)) = renamer.copies.get(bodies.len()) {
            let body = renamer.rename(self.tree().body_of(id), scope, meter)?;
            bodies.push((format!("D{}", bodies.len()), Span::default(), Term::from_pieces(body)));
        }
        let definitions = Linker::of(bodies).and_then(Linker::finish).map_err(BuildError::from);
        let definitions = definitions.expect("copies of guarded definitions are guarded");
        Ok(Term::using(&definitions, main.into_iter().map(|piece| (piece, Span::default()))).build_part(Unfold::Finite))
    }
}

impl<F: Fn(usize) -> Action> Renamer<'_, F> {
    fn rename(&mut self, root: Place, scope: usize, meter: &mut Meter) -> Metered<Vec<Piece>> {
        let tree = self.process.tree();
        let mut pieces = Vec::new();
        let mut open = vec![(root, scope)];
        while let Some((mut place, mut scope)) = open.pop() {
            meter.work(64 + 4 * self.scopes[scope].len())?;
            meter.store(2 * size_of::<(Piece, Span)>())?;
            match tree.node_at(place).map_or_else(|| tree.piece_at(place), |node| self.process.piece(node)) {
                Piece::Prefix(action, key) => pieces.push(Piece::Prefix(self.action(&action, scope), key)),
                Piece::Local(id) => pieces.push(Piece::Local(self.copy(id, scope))),
                Piece::Restrict(_) => {
                    let restricted =
                        |place| if let Piece::Restrict(name) = tree.piece_at(Place(place)) { Some(name) } else { None };
                    let names: Vec<Name> = (place.0..).map_while(restricted).collect();
                    scope = self.enter(scope, place, &names, meter)?;
                    place.0 += names.len() as u32 - 1;
                    let channels = names.into_iter().map(|name| self.action(&Action::Name(name), scope));
                    pieces.extend(channels.filter_map(|channel| channel.name().cloned()).map(Piece::Restrict));
                }
                Piece::Relabel(relabelling) => {
                    let outer = scope;
                    let olds = relabelling.pairs().iter().map(|(_, old)| old.clone());
                    scope = self.enter(outer, place, &olds.collect::<Vec<_>>(), meter)?;
                    let pair = |(new, old): &(Action, Name)| match self.action(&Action::Name(old.clone()), scope) {
                        Action::Name(old) => Some((self.action(new, outer), old)),
                        Action::CoName(old) => Some((self.action(new, outer).complement(), old)),
                        _ => None,
                    };
                    let renamed = Relabelling::new(relabelling.pairs().iter().filter_map(pair).collect());
                    pieces.push(Piece::Relabel(renamed.expect("each binder has a channel of its own")));
                }
                other => pieces.push(other),
            }
            open.extend(tree.operands(place).rev().map(|operand| (operand, scope)));
        }
        Ok(pieces)
    }

    fn action(&self, action: &Action, scope: usize) -> Action {
        let binder_of = |name| self.scopes[scope].iter().rev().find_map(|place| self.binders[place].get(name));
        match (action, action.name().and_then(binder_of)) {
            (Action::CoName(_), Some(binder)) => (self.channel)(*binder).complement(),
            (_, Some(binder)) => (self.channel)(*binder),
            (_, None) => action.clone(),
        }
    }

    /// The scope under the operator at a place, which binds these names.
    fn enter(&mut self, outer: usize, place: Place, names: &[Name], meter: &mut Meter) -> Metered<usize> {
        meter.work(32 * names.len())?;
        meter.store(2 * size_of_val(&self.scopes[outer][..]))?;
        self.binders.entry(place).or_insert_with(|| {
            self.binder_count += names.len();
            names.iter().cloned().zip(self.binder_count - names.len()..).collect()
        });
        // Forgetting what is wholly shadowed keeps the scopes of a recursion finitely many.
        let shows = |other: &&Place| self.binders[*other].keys().any(|name| !self.binders[&place].contains_key(name));
        let scope: Binders = self.scopes[outer].iter().filter(shows).copied().chain([place]).collect();
        Ok(*self.scope_numbers.entry(scope).or_insert_with_key(|scope| {
            self.scopes.push(scope.clone());
            self.scopes.len() - 1
        }))
    }

    fn copy(&mut self, id: DefinitionId, scope: usize) -> DefinitionId {
        *self.copy_numbers.entry((id, scope)).or_insert_with(|| {
            self.copies.push((id, scope));
            DefinitionId::new(self.copies.len() - 1)
        })
    }
}
