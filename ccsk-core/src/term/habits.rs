//! Habits from other tools that show in a term.

use std::collections::{BTreeMap, BTreeSet};

use ccsk_syntax::check::shape::{DefinitionId, Shaped};
use ccsk_syntax::label::name::{Action, Name};
use ccsk_syntax::notation::glyph::Operator;
use rustc_hash::{FxHashMap, FxHashSet};

use super::net::NodeId;
use super::piece::Piece;
use super::process::Process;
use super::remarks::MOST_HINTS;
use super::sorts::{Barrier, SortScope};

/// The gates that are looked into for a forgotten quote. Each takes a pass over the term.
const MOST_SUSPECTS: usize = 4 * MOST_HINTS;

impl Process {
    /// A line for each habit in the process or its text.
    pub(crate) fn habits(&self) -> Vec<String> {
        let mut habits: Vec<String> = self.remarks().habits().cloned().collect();
        if self.is_listed_state() {
            return habits;
        }
        if self.ends_in_nil() {
            habits.push("`nil` is read as an action; for the process that does nothing, write `0`".to_owned());
        }
        habits.extend(self.forgotten_quotes());
        habits
    }

    fn ends_in_nil(&self) -> bool {
        let nil = Action::Name(Name::new("nil"));
        let mut pairs = self.all_pieces().zip(self.all_pieces().skip(1));
        self.tree().definitions.ready_made().is_none()
            && pairs.any(|pair| matches!(pair, (Piece::Prefix(action, _), Piece::Nil) if action == nil))
            && !self.actions().contains(&nil.complement())
    }

    /// Private gates of which two components take the same end, while nothing takes the other.
    fn forgotten_quotes(&self) -> BTreeSet<String> {
        let has_restriction = self.all_pieces().any(|piece| matches!(piece, Piece::Restrict(_)));
        let sorts = if has_restriction { self.sorts() } else { None };
        let scopes = sorts.iter().flat_map(|sorts| &sorts.scopes);
        let suspects =
            scopes.flat_map(|scope| self.gates_with_one_end(scope).into_values().map(move |gate| (scope, gate)));
        let mut lines = BTreeSet::new();
        for (scope, actions) in suspects.take(MOST_SUSPECTS) {
            let Some(action) = self.shared_by_components(scope, &actions) else { continue };
            let advice = match action {
                Action::CoName(_) => "the one that receives has no quote",
                _ => "the one that sends needs a quote",
            };
            lines.insert(format!(
                "two components have the private `{action:#}`, and none has its other end, so they never meet; \
                 {advice}, as in `{:#}`",
                action.complement()
            ));
        }
        lines
    }

    /// The private actions of each gate whose other end is nowhere in the scope.
    fn gates_with_one_end<'s>(&self, scope: &'s SortScope) -> BTreeMap<Action, FxHashSet<&'s Action>> {
        let mut gates: BTreeMap<Action, FxHashSet<&Action>> = BTreeMap::new();
        let Barrier::Restricting(private) = &scope.filter else { return gates };

        let mut ends: FxHashSet<Action> = scope.inside.iter().map(Action::without_values).collect();
        ends.extend(self.remarks().dead_patterns().map(|dead| dead.gate()));
        for action in scope.inside.iter().filter(|action| action.name().is_some_and(|name| private.contains(name))) {
            let gate = action.without_values();
            if !ends.contains(&gate.complement()) {
                gates.entry(gate).or_default().insert(action);
            }
        }
        gates
    }

    /// One of some actions that both sides of a `|` in the scope have.
    fn shared_by_components(&self, scope: &SortScope, actions: &FxHashSet<&Action>) -> Option<Action> {
        let definitions = &self.tree().definitions;
        let body: Vec<Piece> = match scope.operand.body {
            Some(id) => definitions.pieces_of(id).collect(),
            None => self.folded(NodeId::ROOT).collect(),
        };
        let operand = subterm(&body[scope.operand.piece..]);
        let used = definitions.closure(operand.iter().filter_map(Piece::local));
        let bodies: Vec<Vec<Piece>> = used.iter().map(|id| definitions.pieces_of(*id).collect()).collect();
        let mut search = Sharing { actions, of_definitions: FxHashMap::default(), steps: 0 };
        loop {
            let mut has_grown = false;
            for (id, body) in used.iter().zip(&bodies).rev() {
                let found = search.actions_of(body)?;
                has_grown |= search.of_definitions.get(id).map_or(!found.is_empty(), |known| *known != found);
                search.of_definitions.insert(*id, found);
            }
            let shared = search.actions_of(operand)?.into_iter().find(|(_, is_shared)| *is_shared);
            if shared.is_some() || !has_grown {
                return shared.map(|(action, _)| action);
            }
        }
    }
}

/// The term that some pieces start with.
fn subterm(pieces: &[Piece]) -> &[Piece] {
    let mut owed = 1;
    let mut length = 0;
    while owed > 0 {
        owed = owed + pieces[length].arity() - 1;
        length += 1;
    }
    &pieces[..length]
}

/// The steps that one search may take. A hint is not worth more.
const MOST_STEPS: usize = 1 << 20;

/// The actions that a term has, each with whether two of its components do.
type Uses = BTreeMap<Action, bool>;

/// A search for an action on both sides of a `|`.
struct Sharing<'s> {
    actions: &'s FxHashSet<&'s Action>,
    /// What each definition is known to have so far.
    of_definitions: FxHashMap<DefinitionId, Uses>,
    steps: usize,
}

impl Sharing<'_> {
    /// `None` once the steps are spent. An action counts only if no restriction or relabelling on the way has its name.
    fn actions_of(&mut self, term: &[Piece]) -> Option<Uses> {
        let mut operands: Vec<Uses> = Vec::new();
        for piece in term.iter().rev() {
            let mut found = if piece.arity() == 0 { Uses::new() } else { operands.pop()? };
            match piece {
                Piece::Prefix(action, _) if self.actions.contains(action) => {
                    _ = found.entry(action.clone()).or_default()
                }
                Piece::Restrict(name) => found.retain(|action, _| action.name() != Some(name)),
                Piece::Relabel(relabelling) => found.retain(|action, _| relabelling.apply(action.clone()) == *action),
                Piece::Local(id) => found = self.of_definitions.get(id).cloned().unwrap_or_default(),
                Piece::Infix(operator) => {
                    for (action, is_shared) in operands.pop()? {
                        let is_on_both_sides = *operator == Operator::Par && found.contains_key(&action);
                        *found.entry(action).or_default() |= is_shared || is_on_both_sides;
                    }
                }
                _ => {}
            }
            self.steps += 1 + found.len();
            if self.steps > MOST_STEPS {
                return None;
            }
            operands.push(found);
        }
        operands.pop()
    }
}
