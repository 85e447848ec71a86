//! Which actions get out of a term, past its restrictions and relabellings. It reads the text, and runs nothing.

use std::collections::BTreeSet;

use ccsk_syntax::check::shape::{DefinitionId, Shaped};
use ccsk_syntax::label::name::{Action, Internal, Name};
use rustc_hash::{FxHashMap, FxHashSet};

use super::net::NodeId;
use super::piece::Piece;
use super::process::Process;
use super::sketch::Sketch;

/// The steps that are taken for one term.
const MOST_STEPS: usize = 1 << 26;

/// What stands between a part of a term and the outside.
pub(crate) enum Barrier {
    /// A row of restrictions. An empty one stands over the whole term.
    Restricting(FxHashSet<Name>),
    /// The new action of each old name.
    Relabelling(FxHashMap<Name, Action>),
    /// One that the caller applies, with the number of its `Internal::Scope` name.
    Pending(usize),
}

pub(crate) struct SortScope {
    pub filter: Barrier,
    /// The actions that come up to the filter.
    pub inside: FxHashSet<Action>,
    /// Where the term under the filter starts.
    pub operand: PiecePosition,
    region: usize,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct PiecePosition {
    /// `None` in the term itself.
    pub body: Option<DefinitionId>,
    pub piece: usize,
}

/// A term down to its filters and its calls.
#[derive(Default)]
struct FlatRegion {
    actions: Vec<Action>,
    calls: Vec<DefinitionId>,
    scopes: Vec<usize>,
}

#[derive(Default)]
pub(crate) struct Sorts {
    /// The first is the whole term.
    pub scopes: Vec<SortScope>,
    regions: Vec<FlatRegion>,
    bodies: FxHashMap<DefinitionId, usize>,
    steps: usize,
}

impl Process {
    /// The visible actions that may get out of it. There may be too many, but never too few.
    pub(crate) fn shown_actions(&self) -> BTreeSet<Action> {
        if self.is_on_demand() {
            return Sketch::of(self).shown_labels();
        }
        let sorts = if self.is_listed_state() { None } else { self.sorts() };
        let mut actions = self.actions();
        actions.retain(|action| {
            *action != Action::Tau && sorts.as_ref().is_none_or(|sorts| sorts.shown().contains(action))
        });
        actions
    }

    /// For a process that is on demand, the gates of its text that never get out.
    pub(crate) fn private_gates(&self) -> BTreeSet<Action> {
        if !self.is_on_demand() {
            return BTreeSet::new();
        }
        let sketch = Sketch::of(self);
        let gates = |actions: &BTreeSet<Action>| BTreeSet::from_iter(actions.iter().map(Action::without_values));
        let mut private = &gates(&sketch.labels) - &gates(&sketch.shown_labels());
        private.remove(&Action::Tau);
        private
    }

    /// `None` if that is too much work, or if it is on demand.
    pub(crate) fn sorts(&self) -> Option<Sorts> {
        if self.is_on_demand() {
            return None;
        }
        let body = |id| self.tree().definitions.pieces_of(id);
        Sorts::new(self.folded(NodeId::ROOT), body, |_, _| None)
    }
}

impl Sorts {
    /// `pending` says what becomes of an action under a pending filter. `None` if it is too much work.
    pub fn new<B: Iterator<Item = Piece>>(
        term: impl Iterator<Item = Piece>,
        body: impl Fn(DefinitionId) -> B,
        pending: impl FnMut(usize, &Action) -> Option<Action>,
    ) -> Option<Self> {
        let mut sorts = Self::default();
        let whole = sorts.open_scope(Barrier::Restricting(FxHashSet::default()));
        sorts.read(term, None, whole);
        let mut next = 0;
        while let Some(calls) = sorts.regions.get(next).map(|region| region.calls.clone()) {
            next += 1;
            for id in calls {
                if !sorts.bodies.contains_key(&id) {
                    sorts.bodies.insert(id, sorts.regions.len());
                    sorts.regions.push(FlatRegion::default());
                    sorts.read(body(id), Some(id), sorts.regions.len() - 1);
                }
            }
        }
        sorts.propagate(pending)?;
        Some(sorts)
    }

    /// The actions that the whole term may show.
    pub fn shown(&self) -> &FxHashSet<Action> {
        &self.scopes[0].inside
    }

    /// Gives the region under the filter.
    fn open_scope(&mut self, filter: Barrier) -> usize {
        self.scopes.push(SortScope {
            filter,
            inside: FxHashSet::default(),
            operand: PiecePosition::default(),
            region: self.regions.len(),
        });
        self.regions.push(FlatRegion::default());
        self.regions.len() - 1
    }

    fn read(&mut self, pieces: impl Iterator<Item = Piece>, body: Option<DefinitionId>, outermost: usize) {
        // The region of each operand that is still to come.
        let mut owed = vec![outermost];
        let mut is_in_a_row = false;
        for (at, piece) in pieces.enumerate() {
            let mut region = owed.pop().unwrap_or(outermost);
            let follows_restriction = std::mem::take(&mut is_in_a_row);
            let filter = match &piece {
                Piece::Restrict(name) => match (name.internal_number(Internal::Scope), self.scopes.last_mut()) {
                    (Some(number), _) => Some(Barrier::Pending(number)),
                    (None, Some(SortScope { filter: Barrier::Restricting(row), .. })) if follows_restriction => {
                        is_in_a_row = true;
                        row.insert(name.clone());
                        None
                    }
                    (None, _) => {
                        is_in_a_row = true;
                        Some(Barrier::Restricting(FxHashSet::from_iter([name.clone()])))
                    }
                },
                Piece::Relabel(list) => Some(Barrier::Relabelling(
                    list.pairs().iter().map(|(new, old)| (old.clone(), new.clone())).collect(),
                )),
                Piece::Prefix(action, _) => {
                    self.regions[region].actions.push(action.clone());
                    None
                }
                other => {
                    self.regions[region].calls.extend(other.local());
                    None
                }
            };
            if let Some(filter) = filter {
                self.regions[region].scopes.push(self.scopes.len());
                region = self.open_scope(filter);
            }
            if let (Piece::Restrict(_) | Piece::Relabel(_), Some(scope)) = (&piece, self.scopes.last_mut()) {
                scope.operand = PiecePosition { body, piece: at + 1 };
            }
            owed.extend(std::iter::repeat_n(region, piece.arity()));
        }
    }

    fn charge(&mut self, steps: usize) -> Option<()> {
        self.steps += steps;
        (self.steps <= MOST_STEPS).then_some(())
    }

    fn propagate(&mut self, mut pending: impl FnMut(usize, &Action) -> Option<Action>) -> Option<()> {
        // For each scope, those that it lies directly in.
        let mut outer = vec![Vec::new(); self.scopes.len()];
        let mut open = Vec::new();
        let mut visited_for = vec![usize::MAX; self.regions.len()];
        for number in 0..self.scopes.len() {
            let mut regions = vec![self.scopes[number].region];
            while let Some(at) = regions.pop() {
                if std::mem::replace(&mut visited_for[at], number) == number {
                    continue;
                }
                let FlatRegion { actions, calls, scopes } = &self.regions[at];
                let new = actions.iter().filter(|action| self.scopes[number].inside.insert((*action).clone()));
                open.extend(new.map(|action| (number, action.clone())));
                for inner in scopes.iter() {
                    outer[*inner].push(number);
                }
                regions.extend(calls.iter().map(|id| self.bodies[id]));
                self.charge(1 + actions.len() + calls.len() + 4 * scopes.len())?;
            }
            if open.len() > MOST_STEPS / 16 {
                return None;
            }
        }
        while let Some((number, action)) = open.pop() {
            let Some(name) = action.name() else { continue };
            self.charge(16 + name.as_str().len() + outer[number].len())?;
            let shown = match &self.scopes[number].filter {
                Barrier::Restricting(names) => (!names.contains(name)).then_some(action),
                Barrier::Relabelling(new) => Some(match (new.get(name), &action) {
                    (Some(new), Action::CoName(_)) => new.complement(),
                    (new, _) => new.unwrap_or(&action).clone(),
                }),
                Barrier::Pending(filter) => pending(*filter, &action),
            };
            let Some(shown) = shown else { continue };
            for &above in &outer[number] {
                if self.scopes[above].inside.insert(shown.clone()) {
                    open.push((above, shown.clone()));
                }
            }
        }
        Some(())
    }
}
