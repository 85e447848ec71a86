//! From a state back to a process, with the user's names where they fit.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use ccsk_syntax::check::expansion::Unfold;
use ccsk_syntax::check::fault::BuildError;
use ccsk_syntax::check::shape::DefinitionId;
use ccsk_syntax::label::name::Name;
use ccsk_syntax::label::relabelling::Relabelling;
use ccsk_syntax::notation::glyph::{Operator, spoken};
use ccsk_syntax::text::span::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::store::{Head, State, Store};
use crate::sorting::Sorting;
use crate::stress::Threshold;
use crate::term::builder::Term;
use crate::term::definitions::Definitions;
use crate::term::linker::Linker;
use crate::term::net::Port;
use crate::term::piece::Piece;
use crate::term::print::typeset;
use crate::term::process::Process;

/// A shared term that is longer than this gets a name, or its copies could add up exponentially.
const LONGEST: Threshold = Threshold { usual: 64, tiny: 1 };

/// Definitions for the loops of some states, and so for all that those reach.
#[derive(Clone, Debug)]
pub(crate) struct Spelling {
    definitions: Arc<Definitions>,
    ids: FxHashMap<State, DefinitionId>,
    places: Places,
}

/// For a state, the place of the first component of the start that can become it. A store keeps components in no order.
#[derive(Clone, Debug, Default)]
struct Places(FxHashMap<State, usize>);

impl Places {
    fn of(store: &Store, start: State) -> Self {
        let mut places = FxHashMap::default();
        let mut components = vec![start];
        while let Some(component) = components.pop() {
            if matches!(store.head(component), Head::Group(_)) {
                components.extend(store.operands(component).iter().rev());
                continue;
            }
            let place = places.len();
            let mut open = vec![component];
            while let Some(state) = open.pop() {
                if let Entry::Vacant(entry) = places.entry(state) {
                    entry.insert(place);
                    open.extend(store.operands(state));
                }
            }
        }
        Self(places)
    }

    /// A group that has moved has the place of a part.
    fn place(&self, store: &Store, state: State) -> usize {
        let mut parts = std::iter::successors(Some(state), |part| match store.head(*part) {
            Head::Group(_) => store.operands(*part).first().copied(),
            _ => None,
        });
        parts.find_map(|part| self.0.get(&part).copied()).unwrap_or(usize::MAX)
    }
}

impl Store {
    /// The store can load the processes that the result spells.
    pub fn spelling(&mut self, roots: &[State]) -> Spelling {
        let named = self.to_be_named(roots);
        let places = roots.first().map(|start| Places::of(self, *start)).unwrap_or_default();
        let ids: FxHashMap<State, DefinitionId> = named.iter().copied().zip((0..).map(DefinitionId::new)).collect();
        let users: FxHashSet<&str> = self.names.values().map(|name| &**name).collect();
        let mut invented = (1..).map(|number| format!("X{number}")).filter(|name| !users.contains(&**name));
        let mut taken = FxHashSet::default();
        let mut definition = |&state: &State| {
            let own = self.names.get(&state).filter(|name| taken.insert(*name)).map(|name| name.to_string());
            (
                own.or_else(|| invented.next()).unwrap_or_default(),
                Span::default(),
                Term::from_pieces(self.pieces(state, false, &ids, &places)),
            )
        };
        let definitions = Linker::of(named.iter().map(&mut definition).collect()).and_then(Linker::finish);
        let definitions = definitions.map_err(BuildError::from).expect("every cycle of a store passes a prefix");
        let source = self.sources.number(&definitions);
        self.sources.bodies.extend(ids.iter().map(|(state, id)| ((source, *id), *state)));
        Spelling { definitions, ids, places }
    }

    /// The states that have the user's names, and enough others to cut every cycle.
    fn to_be_named(&self, roots: &[State]) -> Vec<State> {
        // The length of each term that has been seen; `None` while it is being measured.
        let mut lengths: FxHashMap<State, Option<usize>> = FxHashMap::default();
        let mut named: std::collections::BTreeSet<State> = self.names.keys().copied().collect();
        let mut starts: Vec<State> = named.iter().chain(roots).copied().collect();
        while let Some(start) = starts.pop() {
            let mut open = vec![(start, false)];
            while let Some((state, is_leaving)) = open.pop() {
                let length = |operand: &State| if named.contains(operand) { 1 } else { lengths[operand].unwrap_or(1) };
                if is_leaving {
                    let length = self.operands(state).iter().map(length).fold(1, usize::saturating_add);
                    lengths.insert(state, Some(length));
                    continue;
                }
                match lengths.get(&state) {
                    None => {
                        lengths.insert(state, None);
                        open.push((state, true));
                        open.extend(
                            self.operands(state)
                                .iter()
                                .filter(|operand| !named.contains(operand))
                                .map(|operand| (*operand, false)),
                        );
                    }
                    Some(Some(length)) if state == start || *length <= LONGEST.get() => {}
                    Some(_) => {
                        named.insert(state);
                    }
                }
            }
        }
        named.into_iter().collect()
    }

    /// The term of a state. Its operands go by name where they have one, and so does it if `by_name`.
    fn pieces(&self, root: State, by_name: bool, ids: &FxHashMap<State, DefinitionId>, places: &Places) -> Vec<Piece> {
        let mut pieces = Vec::new();
        let mut open = vec![root];
        while let Some(state) = open.pop() {
            if let Some(id) = ids.get(&state)
                && (by_name || !pieces.is_empty())
            {
                pieces.push(Piece::Local(*id));
                continue;
            }
            if let Head::Prefix(port) = self.head(state)
                && let Some(fact) = self.kept_facts.name(port)
            {
                pieces.push(Piece::Fact(fact.clone()));
                continue;
            }
            self.spell_head(state, &mut pieces);
            let mut operands = self.operands(state).to_vec();
            if matches!(self.head(state), Head::Group(_)) {
                operands.order_by_key(|operand| places.place(self, *operand));
            }
            open.extend(operands.iter().rev());
        }
        pieces
    }

    /// Adds the pieces that come before the operands of a state.
    pub(super) fn spell_head(&self, state: State, pieces: &mut Vec<Piece>) {
        let operands = self.operands(state).len();
        let infixes = |operator| std::iter::repeat_n(Piece::Infix(operator), operands.saturating_sub(1));
        let name = |port: Port| -> Option<Name> { self.alphabet.action(port).name().cloned() };
        match self.head(state) {
            Head::Prefix(port) => pieces.push(Piece::Prefix(self.alphabet.action(port), None)),
            Head::Sum => pieces.extend(infixes(Operator::Sum)),
            Head::Local(local) => pieces.push(Piece::Suspended(self.unfolder.tables.suspension(local))),
            Head::Group(map) if let Some(filter) = self.maps.filter(map) => {
                pieces.push(Piece::Filter(self.unfolder.tables.filter(filter).clone()));
                pieces.extend(infixes(Operator::Par));
            }
            Head::Group(map) => {
                let entries = self.maps.get(map);
                let pairs = entries.iter().filter_map(|(old, new)| Some((self.alphabet.action((*new)?), name(*old)?)));
                let relabelling = Relabelling::new(pairs.collect()).ok().filter(|all| !all.pairs().is_empty());
                let restricted = entries.iter().rev().filter(|(_, new)| new.is_none());
                pieces.extend(relabelling.map(Piece::Relabel));
                pieces.extend(restricted.filter_map(|(old, _)| name(*old)).map(Piece::Restrict));
                pieces.extend(infixes(Operator::Par));
                if operands == 0 {
                    pieces.push(Piece::Nil);
                }
            }
            Head::Listed(..) => {
                let definition = self.listed_definition(state);
                pieces.extend(definition.map(|(definitions, id)| Piece::Call(definitions.clone(), id)));
            }
            Head::Tagged(_) | Head::Memory(_) => {}
        }
    }
}

impl Spelling {
    /// A state as a message shows it.
    pub fn text(&self, store: &Store, state: State) -> String {
        let mut glyphs = Vec::new();
        typeset(store.pieces(state, true, &self.ids, &self.places).into_iter(), &self.definitions, &mut glyphs);
        spoken(&glyphs)
    }

    pub fn process(&self, store: &Store, state: State) -> Process {
        let pieces = store.pieces(state, true, &self.ids, &self.places);
        Term::using(&self.definitions, pieces.into_iter().map(|piece| (piece, Span::default())))
            .build_part(Unfold::Finite)
    }
}
