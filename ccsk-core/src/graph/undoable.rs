//! The system in which `τ`s and some visible actions are tentative, and every other action commits its causes.

use std::collections::BTreeSet;
use std::fmt;

use ccsk_syntax::debug_as_display;
use ccsk_syntax::label::gates::Gates;
use ccsk_syntax::label::name::{Action, Key, Name};
use ccsk_syntax::notation::glyph::{Glyph, Typeset, spoken};
use ccsk_syntax::text::faults::nearest;
use rustc_hash::{FxHashMap, FxHashSet};

use super::explore::list_by;
use crate::index::Rows;
use crate::limits::{Limit, LimitError, Limits, Meter, Metered};
use crate::partition::Graph;
use crate::state::moves::Move;
use crate::state::past::{Lumping, Past};
use crate::state::store::{State, Store};
use crate::state::transactions::{Tagging, Transactions};
use crate::tables::Map;
use crate::term::alphabet::Alphabet;
use crate::term::definitions::Definitions;
use crate::term::net::Port;
use crate::term::process::Process;
use crate::term::ready_made::{Link, Listed, Origin, StateNames};
use crate::term::remarks::Remarks;

/// No page holds the terms of more states.
const MOST_TERMS: usize = 100;

/// Why [`Process::undoable`] gave no process.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum UndoableError {
    /// The process has the name that an undo would get.
    NameTaken(Name),
    /// A loop does this action and commits nothing, so the result is infinite.
    Repeats(Action),
    /// It had been done several times with no commit when a limit was reached.
    RepeatsToALimit(Action, LimitError),
    /// A silent loop before an undoable action can be undone turn by turn, and has reached the depth limit.
    Spins(LimitError),
    /// The result is too large.
    Limit(LimitError),
}

impl fmt::Display for UndoableError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NameTaken(name) => {
                write!(f, "the process already has the name `{name}`, which is needed for an undo; relabel it first")
            }
            Self::Repeats(action) => write!(
                f,
                "the undoable action `{action:#}` repeats with no commit, so the states would pass any limit; \
         put an action that is not undoable after it in the loop"
            ),
            Self::RepeatsToALimit(action, error) => {
                write!(f, "the undoable action `{action:#}` repeats with no commit, and {error}")
            }
            Self::Spins(error) => write!(
                f,
                "beside concurrent undoable actions, a silent loop can be undone turn by turn, so its pasts may have no end: {error}"
            ),
            Self::Limit(error) => write!(f, "{error}"),
        }
    }
}

impl std::error::Error for UndoableError {}

impl From<LimitError> for UndoableError {
    fn from(error: LimitError) -> Self {
        Self::Limit(error)
    }
}

debug_as_display!(UndoableError);

impl Process {
    /// The process in which a silent step may be undone until a visible action depends on it, within the default limits.
    ///
    /// The result is sequential and has no `τ`. It has a move `a` for each run of `τ`s and then `a` in which
    /// every `τ` is a cause of the `a`. It is weakly bisimilar to the system that has all forward moves and
    /// all undos of `τ`s. Its states are named by their terms. To make an action tentative,
    /// [hide](Self::hide) it first.
    ///
    /// ```
    /// use ccsk::{assert_satisfies, ccsk};
    ///
    /// // Each takes one of two locks, and then waits for the other.
    /// let naive = ccsk! { A = 'x.'y.a.(A | x | y); B = 'y.'x.b.(B | x | y); (A | B | x | y)/{x, y} };
    /// assert_satisfies!(naive, "possibly deadlock");
    /// assert_satisfies!(naive.backtracking()?, "always !deadlock");
    /// # Ok::<(), ccsk::LimitError>(())
    /// ```
    pub fn backtracking(&self) -> Result<Self, LimitError> {
        self.backtracking_within(Limits::default())
    }

    /// As [`backtracking`](Self::backtracking), within the given limits.
    pub fn backtracking_within(&self, limits: Limits) -> Result<Self, LimitError> {
        let (mut lister, mut meter) = Lister::new(self, &BTreeSet::new(), Lumping::Exact, limits)?;
        let graph = lister.list(Vec::new(), &mut meter)?;
        Ok(graph.with_remarks(self.remarks_for_undoing(&BTreeSet::new(), &BTreeSet::new())))
    }

    /// The process in which some actions can be undone by a visible move, within the default limits.
    ///
    /// The undo of `hotel` is `undo_hotel`, and that of `'get(1)` is `'undo_get(1)`. The actions are chosen as
    /// [`hide`](Self::hide) chooses them. An event can be undone just when no visible event depends on it, and any other
    /// visible action commits its causes for good. As under [`backtracking`](Self::backtracking), which is this with no
    /// actions, `τ`s are undone unseen and the result is sequential.
    ///
    /// So the result has each compensation that a program must offer, and no other. A name that the process lacks is
    /// among the [warnings](Self::warnings) of the result.
    ///
    /// ```
    /// use ccsk::{Equivalence, assert_bisimilar, ccsk};
    ///
    /// let by_hand = ccsk! { Start = book.(pay + undo_book.Start); Start };
    /// assert_bisimilar!(ccsk! { book.pay }.undoable(["book"])?, by_hand, Equivalence::Strong);
    /// # Ok::<(), ccsk::UndoableError>(())
    /// ```
    pub fn undoable(&self, gates: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self, UndoableError> {
        self.undoable_within(gates, Limits::default())
    }

    /// As [`undoable`](Self::undoable), within the given limits.
    pub fn undoable_within(
        &self,
        gates: impl IntoIterator<Item = impl AsRef<str>>,
        limits: Limits,
    ) -> Result<Self, UndoableError> {
        let gates: BTreeSet<String> = gates.into_iter().map(|gate| gate.as_ref().to_owned()).collect();
        let names = self.names();
        let chosen = Gates::from_iter(&gates);
        let undoable: BTreeSet<Name> = names.iter().filter(|name| chosen.cover(name)).cloned().collect();
        if let Some(taken) = undoable.iter().map(undo_of).find(|undo| names.contains(undo)) {
            return Err(UndoableError::NameTaken(taken));
        }
        let mut named = gates.clone();
        named.retain(|gate| !self.remarks().names_channel(&Name::new(gate)));
        let warnings = lacking(&named, &undoable, &names);
        let list = |lumping| {
            let (mut lister, mut meter) = Lister::new(self, &undoable, lumping, limits)?;
            let graph = lister.list(warnings.clone(), &mut meter);
            graph.map_err(|error| lister.explained(error))
        };
        let graph = match list(Lumping::Exact) {
            Err(UndoableError::Spins(_)) => list(Lumping::ByTransaction),
            outcome => outcome,
        };
        Ok(graph?.with_remarks(self.remarks_for_undoing(&gates, &undoable)))
    }

    /// The result has only the moves that happen. With these, a formula about it is warned of as one about this process.
    fn remarks_for_undoing(&self, gates: &BTreeSet<String>, undoable: &BTreeSet<Name>) -> Remarks {
        let mut remarks = self.remarks().clone();
        let chosen = Gates::from_iter(gates);
        for dead in self.remarks().dead_patterns().filter(|dead| chosen.cover(&dead.names.gate)) {
            let mut undo = dead.clone();
            undo.names.gate = undo_of(&dead.names.gate);
            remarks.add_dead_pattern(undo);
        }
        for habit in self.habits() {
            remarks.add_habit(habit);
        }
        let sorts = if self.is_listed_state() { None } else { self.sorts() };
        let mut shown = BTreeSet::new();
        for action in self.actions() {
            let Some(name) = action.name() else { continue };
            if sorts.as_ref().is_some_and(|sorts| !sorts.shown().contains(&action)) {
                remarks.add_private_action(action);
                continue;
            } else if let Some(name) = undoable.get(name) {
                shown.insert(name);
                remarks.add_dead_action(action.on(undo_of(name)));
            }
            remarks.add_dead_action(action);
        }
        for gate in gates {
            let covers = |name: &Name| name.has_gate(gate);
            if !shown.iter().copied().any(covers) && undoable.iter().any(covers) {
                remarks.add_habit(format!(
                    "the undoable name `{gate}` is restricted or relabelled away, so it gets no undo; \
                     give the name that shows outside"
                ));
            }
        }
        remarks
    }
}

fn undo_of(name: &Name) -> Name {
    name.after("undo_")
}

/// A warning for each gate that no name has.
fn lacking(gates: &BTreeSet<String>, undoable: &BTreeSet<Name>, names: &BTreeSet<Name>) -> Vec<String> {
    let known: BTreeSet<&str> = names.iter().flat_map(Name::gates).collect();
    let warn = |gate: &String| {
        let advice = nearest(gate, known.iter().copied()).map(|near| format!("; the nearest name is `{near}`"));
        format!("the undoable name `{gate}` occurs nowhere in the process{}", advice.unwrap_or_default())
    };
    let is_there = |gate: &str| known.contains(gate) || undoable.iter().any(|name| name.has_gate(gate));
    gates.iter().filter(|gate| !is_there(gate)).map(warn).collect()
}

struct Lister {
    store: Store,
    transactions: Transactions,
    start: State,
    /// The state whose moves were last asked for.
    latest: State,
    /// For the port of each undoable action, that of its undo.
    undos: FxHashMap<Port, Port>,
    /// For a state with memories, what is left to run.
    residuals: Map<State, State>,
    /// For a state that an undoable action leads to, one such action and where it starts.
    ways_in: Map<State, (State, Port)>,
    /// An undoable action that has been seen to repeat for ever.
    repeated: Option<Port>,
}

impl Lister {
    fn new(process: &Process, undoable: &BTreeSet<Name>, lumping: Lumping, limits: Limits) -> Metered<(Self, Meter)> {
        let process = process.committed();
        let mut meter = Meter::new(limits);
        let mut store = Store::new([&process], &mut meter)?;
        let order = process.key_order();
        let tree = process.tree();
        let lasting = order.with_causes(|entry| {
            tree.action(entry.firing.port(process.net())).name().is_some_and(|name| !undoable.contains(name))
        });
        let column = |key: &Key| order.place(key).filter(|place| !lasting[*place]).map(|place| place as u32);
        let start = store.load_remembering(&process, column, &mut meter)?;
        store.lumping = lumping;
        let mut undos = FxHashMap::default();
        for name in undoable {
            let [port, undo] = [name.clone(), undo_of(name)].map(|name| store.alphabet.port(&Action::Name(name)));
            undos.extend([(port, undo), (port.complement(), undo.complement())]);
        }
        let transactions = Transactions::new(&store);
        let residuals = Map::default();
        let ways_in = Map::default();
        Ok((Self { store, transactions, start, latest: start, undos, residuals, ways_in, repeated: None }, meter))
    }

    /// Says why the listing has reached a limit, where that is known.
    fn explained(&mut self, error: LimitError) -> UndoableError {
        let in_the_latest = Past::of(&mut self.store, self.latest).repeated();
        match (self.repeated, in_the_latest) {
            (Some(port), _) => UndoableError::Repeats(self.store.alphabet.action(port)),
            _ if error.limit() == Limit::Depth => UndoableError::Spins(error),
            (_, Some(port)) => UndoableError::RepeatsToALimit(self.store.alphabet.action(port), error),
            _ => error.into(),
        }
    }

    fn list(&mut self, warnings: Vec<String>, meter: &mut Meter) -> Metered<Process> {
        let listed = list_by(self.start, |state, meter| self.moves(state, meter).map(Some), meter)?;
        let (states, graph) = listed.expect("each state has its moves");
        let (graph, actions) = with_numbered_actions(graph, &self.store.alphabet);
        let mut listed = Listed::new(Default::default(), graph.into(), actions);
        listed.origin = Origin::Undoing;
        listed.warnings = warnings;
        listed.names = self.names(&states, &mut listed, meter)?.into();
        // It fails only if one state has more moves than a term can hold.
        Definitions::first_state_of(listed).map_err(|_| meter.reached(Limit::Memory))
    }

    fn residual(&self, state: State) -> State {
        self.residuals.get(&state).copied().unwrap_or(state)
    }

    fn moves(&mut self, state: State, meter: &mut Meter) -> Metered<Vec<Move>> {
        self.latest = state;
        let past = self.store.has_tags(state).then(|| Past::of(&mut self.store, state));
        if let Some(past) = &past {
            if self.store.lumping == Lumping::ByTransaction && !past.is_a_chain() {
                return Err(meter.reached(Limit::Depth));
            }
            self.residuals.insert(state, past.residual(&mut self.store), meter)?;
            self.stop_if_repeating(state, meter)?;
        }
        // A search without tags is the cheapest, and says which others are worth making.
        let residual = self.residual(state);
        let plain = self.transactions.of(&mut self.store, residual, meter)?;
        let (tentative, mut moves): (Vec<Move>, _) =
            plain.into_iter().partition(|next| self.undos.contains_key(&next.port));
        if let Some(past) = past {
            moves = self.again(&moves, Tagging::Committing, state, meter)?;
            for Move { causes, target, .. } in &mut moves {
                let causes = self.store.sets.get(*causes).to_vec();
                let committed = Past::of(&mut self.store, *target)
                    .committed(&mut self.store, |column| causes.binary_search(&column).is_ok());
                *target = self.store.tidied(committed);
            }
            let undos = past.undos(&mut self.store).into_iter();
            moves.extend(undos.map(|(port, target)| Move { port: self.undos[&port], ..Move::staying_at(target) }));
        }
        for next in self.again(&tentative, Tagging::Remembering, state, meter)? {
            if !self.ways_in.contains_key(&next.target) {
                self.ways_in.insert(next.target, (state, next.port), meter)?;
            }
            moves.push(next);
        }
        let mut seen = FxHashSet::default();
        moves.retain(|next| seen.insert((next.port, next.target)));
        meter.store(size_of::<Link>() * moves.len())?;
        self.store.pay(meter)?;
        Ok(moves)
    }

    /// The transactions on the ports of some others, with more said of them.
    fn again(&mut self, plain: &[Move], tagging: Tagging, state: State, meter: &mut Meter) -> Metered<Vec<Move>> {
        if plain.is_empty() {
            return Ok(Vec::new());
        }
        let goals = Vec::from_iter(plain.iter().map(|next| next.port));
        self.transactions.towards(Some(&goals), tagging, &mut self.store, state, meter)
    }

    /// Undoable actions that lead back to what was left to run, or to that and more, can be done again and again.
    fn stop_if_repeating(&mut self, state: State, meter: &mut Meter) -> Metered<()> {
        let residual = self.residual(state);
        let mut earlier = state;
        while let Some(&(source, _)) = self.ways_in.get(&earlier) {
            meter.work(8)?;
            if self.residual(source) == residual || self.store.is_part_of(self.residual(source), residual) {
                self.repeated = Some(self.ways_in[&state].1);
                return Err(meter.endless());
            }
            earlier = source;
        }
        Ok(())
    }

    /// Gives each state a name: what is left to run, and then the events that are not committed. A small graph keeps
    /// the two apart as well, for its picture.
    fn names(&mut self, states: &[State], listed: &mut Listed, meter: &mut Meter) -> Metered<StateNames> {
        // Only an undo can lead to a loop that the start has left behind.
        let roots = if self.undos.is_empty() { &states[..1] } else { states };
        let roots = Vec::from_iter(roots.iter().map(|state| self.residual(*state)));
        let spelling = self.store.spelling(&roots);
        let mut names = StateNames::default();
        let mut copies = FxHashMap::<String, usize>::default();
        for &state in states {
            let residual = self.residual(state);
            let remark = self.remark(state);
            let mut name = spelling.text(&self.store, residual) + &spoken(&remark);
            meter.work(2 * name.len())?;
            meter.store(128 + name.len())?;
            while let Some(count) = copies.get_mut(&name) {
                *count += 1;
                name += &format!(" ({count})");
            }
            names.push(&name);
            copies.insert(name, 1);
            if states.len() <= MOST_TERMS {
                listed.terms.push((spelling.process(&self.store, residual), remark));
            }
        }
        Ok(names)
    }

    fn remark(&mut self, state: State) -> Vec<Glyph> {
        if !self.residuals.contains_key(&state) {
            return Vec::new();
        }
        let events = Past::of(&mut self.store, state).events();
        let actions = Vec::from_iter(events.iter().map(|event| self.store.alphabet.action(event.port).glyphs()));
        [vec![Glyph::Text(" (undoable: ".into())], actions.join(&Glyph::Comma), vec![Glyph::Punct(')')]].concat()
    }
}

/// The moves as `Listed` takes them, and the actions that they number.
fn with_numbered_actions(graph: Graph, alphabet: &Alphabet) -> (Rows<Link>, Vec<Action>) {
    let mut moves = Rows::default();
    let mut numbers = FxHashMap::default();
    let mut actions = Vec::new();
    let mut number = |port: Port| {
        *numbers.entry(port).or_insert_with(|| {
            actions.push(alphabet.action(port));
            actions.len() as u32 - 1
        })
    };
    for source in 0..graph.len() {
        moves.push_row(graph.row(source).iter().map(|edge| Link { label: number(edge.port), target: edge.target }));
    }
    (moves, actions)
}

#[cfg(test)]
mod tests {
    use ccsk_reference::random::{Tally, seeds};

    use super::*;

    #[test]
    fn lumping_by_transaction_is_refused_for_concurrent_events() {
        let is_allowed = |text: &str| {
            let names = BTreeSet::from(["a", "b", "c"].map(Name::new));
            let process = text.parse().unwrap();
            let (mut lister, mut meter) =
                Lister::new(&process, &names, Lumping::ByTransaction, Limits::default()).unwrap();
            lister.list(Vec::new(), &mut meter).is_ok()
        };
        // Side by side, after a common cause, and already done below one event.
        for concurrent in ["a | b", "c.(tau.a | b)", r"(a[k].'x[n] | b[m].x[n].c[p])\x"] {
            assert!(!is_allowed(concurrent), "{concurrent}");
        }
        for chain in [r"(a.'x | x.b | tau)\x", "a.b + c", "a.b | d"] {
            assert!(is_allowed(chain), "{chain}");
        }
    }

    #[test]
    fn lumping_by_transaction_is_right_wherever_it_is_allowed() {
        let mut tally = Tally::default();
        let names = BTreeSet::from([Name::new("a")]);
        for mut rng in seeds(4000) {
            let mut thread =
                |ends: &[&str]| Vec::from_iter((0..rng.usize(2..6)).map(|_| ends[rng.usize(..ends.len())])).join(".");
            let threads = [&["'x", "'y", "'x", "'y", "a"][..], &["x", "x", "z", "b"], &["y", "y", "'z", "c", "a"]]
                .map(&mut thread);
            let process: Process =
                format!(r"({} | ({} + d) | ({} + e))\{{x, y, z}}", threads[0], threads[1], threads[2]).parse().unwrap();
            let [exact, coarse] = [Lumping::Exact, Lumping::ByTransaction].map(|lumping| {
                let (mut lister, mut meter) = Lister::new(&process, &names, lumping, Limits::default())?;
                lister.list(Vec::new(), &mut meter)
            });
            let Ok(coarse) = coarse.inspect_err(|_| tally.note("refused")) else { continue };
            assert_eq!(crate::bisimilar(&exact.unwrap(), &coarse, crate::Equivalence::Strong), Ok(true), "{process}");
            tally.note(coarse.names().contains(&Name::new("undo_a")));
        }
        for kind in ["true", "refused"].iter() {
            tally.demand(kind, 100);
        }
    }
}
