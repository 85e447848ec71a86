//! A whole design as a sequential process.

use ccsk_syntax::label::name::Action;
use ccsk_syntax::notation::glyph::spoken;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Design;
use super::error::DesignError;
use super::moves::Purpose;
use super::roles::{Casting, Roles, aborted};
use super::space::DesignSpace;
use crate::graph::expanding::{Needs, in_the_best_form};
use crate::graph::space::Space;
use crate::index::Rows;
use crate::limits::{Limit, LimitError, Limits, Meter, Metered};
use crate::partition::{Edge, Graph};
use crate::search::{BreadthFirst, System};
use crate::state::past::Lumping;
use crate::state::store::{State, Store};
use crate::tables::Map;
use crate::term::alphabet::Alphabet;
use crate::term::definitions::Definitions;
use crate::term::net::Port;
use crate::term::process::Process;
use crate::term::ready_made::{Link, Listed, Origin, StateNames};
use crate::term::remarks::Remarks;

/// No page holds the terms of more states.
const MOST_TERMS: usize = 100;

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
        Design::of(self).listed(&Roles::default(), Lumping::Exact, limits).map_err(|error| match error {
            DesignError::Limit(error) | DesignError::Spins(error) => error,
            other => unreachable!("only a role can be at fault, and there is none: {other}"),
        })
    }

    /// The process in which some actions can be undone by a visible move, within the default limits.
    ///
    /// The undo of `hotel` is `undo_hotel`, and that of `'get(1)` is `'undo_get(1)`. The actions are chosen as
    /// [`hide`](Self::hide) chooses them. An event can be undone just when no visible event depends on it, and any other
    /// visible action commits its causes for good. As under [`backtracking`](Self::backtracking), which is this with no
    /// actions, `τ`s are undone unseen and the result is sequential.
    ///
    /// So the result has each compensation that a program must offer, and no other. A name that the process lacks is
    /// among the [warnings](Self::warnings) of the result. This is the [process](Design::process) of a design with one role.
    ///
    /// ```
    /// use ccsk::{Equivalence, assert_bisimilar, ccsk};
    ///
    /// let by_hand = ccsk! { Start = book.(pay + undo_book.Start); Start };
    /// assert_bisimilar!(ccsk! { book.pay }.undoable(["book"])?, by_hand, Equivalence::Strong);
    /// # Ok::<(), ccsk::UndoableError>(())
    /// ```
    pub fn undoable(&self, gates: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self, DesignError> {
        self.undoable_within(gates, Limits::default())
    }

    /// As [`undoable`](Self::undoable), within the given limits.
    pub fn undoable_within(
        &self,
        gates: impl IntoIterator<Item = impl AsRef<str>>,
        limits: Limits,
    ) -> Result<Self, DesignError> {
        Design::of(self).undoable(gates).process_within(limits)
    }
}

impl Design {
    /// The design with all its moves listed, within the default limits. With any role, that is a sequential process
    /// with no `τ`, whose states are named by what is left to run and by the events that can still be undone.
    pub fn process(&self) -> Result<Process, DesignError> {
        self.process_within(Limits::default())
    }

    /// As [`process`](Self::process), within the given limits.
    pub fn process_within(&self, limits: Limits) -> Result<Process, DesignError> {
        let Some(roles) = &self.roles else { return Ok(self.process.clone()) };
        match self.listed(roles, Lumping::Exact, limits) {
            Err(DesignError::Spins(_)) => self.listed(roles, Lumping::ByTransaction, limits),
            outcome => outcome,
        }
    }

    fn listed(&self, roles: &Roles, lumping: Lumping, limits: Limits) -> Result<Process, DesignError> {
        let casting = roles.casting();
        casting.check(&self.process)?;
        // Only a limit is worth another try in another form.
        let list = |[process]: [&Process; 1], meter: &mut Meter| match (Self { process: process.clone(), roles: None })
            .list(roles, &casting, lumping, meter)
        {
            Err(DesignError::Limit(error)) => Err(error),
            Err(DesignError::RepeatsToALimit(_, error)) if error.is_end_of_turn() => Err(error),
            outcome => Ok(outcome),
        };
        in_the_best_form([&self.process], Needs::States, limits, &list)?
    }

    fn list(
        &self,
        roles: &Roles,
        casting: &Casting,
        lumping: Lumping,
        meter: &mut Meter,
    ) -> Result<Process, DesignError> {
        let (mut store, term) = self.load(Some(casting), meter)?;
        store.lumping = lumping;
        let mut space = DesignSpace::new(Some(casting.clone()), &store);
        space.add(term, &mut store, meter)?;
        let mut lister = Lister { store, space, residuals: Vec::new(), ways_in: Map::default(), repeated: None };
        let mut listed = lister.list(!roles.undoable.is_empty(), meter).map_err(|error| lister.explained(error))?;
        listed.warnings = roles.warnings(&self.process);
        // It fails only if one state has more moves than a term can hold.
        let process = Definitions::first_state_of(listed).map_err(|_| meter.reached(Limit::Memory))?;
        Ok(process.with_remarks(self.remarks(roles, casting)))
    }

    /// The result has only the moves that happen. With these, a formula about it is warned of as one about the process.
    fn remarks(&self, roles: &Roles, casting: &Casting) -> Remarks {
        let mut remarks = self.process.remarks().clone();
        for dead in self.process.remarks().dead_patterns() {
            for gate in casting.added_for(&dead.gate()).iter().filter_map(Action::name) {
                let mut added = dead.clone();
                added.names.gate = gate.clone();
                remarks.add_dead_pattern(added);
            }
        }
        for habit in self.process.habits().into_iter().chain(roles.hints(&self.process)) {
            remarks.add_habit(habit);
        }
        let shown = self.process.shown_actions();
        for action in self.process.actions().difference(&shown).filter(|action| **action != Action::Tau) {
            remarks.add_private_action(action.clone());
        }
        for action in shown {
            for added in casting.added_for(&action) {
                remarks.add_dead_action(added);
            }
            remarks.add_dead_action(action);
        }
        if casting.compensates {
            remarks.add_dead_action(aborted());
        }
        remarks
    }
}

struct Lister {
    store: Store,
    space: DesignSpace,
    /// For each state that has been visited, what is left to run.
    residuals: Vec<State>,
    /// For a state that an undoable action leads to, one such action and where it starts.
    ways_in: Map<u32, (u32, Port)>,
    /// An undoable action that has been seen to repeat for ever.
    repeated: Option<Port>,
}

impl System for Lister {
    fn state_count(&self) -> usize {
        self.space.len()
    }

    fn moves(&mut self, source: usize, row: &mut Vec<Edge>, meter: &mut Meter) -> Metered<()> {
        self.residuals.push(self.space.term(source, &mut self.store));
        self.stop_if_repeating(source as u32, meter)?;
        self.space.moves_as_found(source, row, &mut self.store, meter)?;
        let mut seen = FxHashSet::default();
        row.retain(|edge| seen.insert(*edge));
        for edge in row.iter() {
            let is_tentative = self.space.purpose(edge.port, &self.store) == Purpose::Tentative;
            if is_tentative && edge.target as usize > source && !self.ways_in.contains_key(&edge.target) {
                self.ways_in.insert(edge.target, (source as u32, edge.port), meter)?;
            }
        }
        meter.store(size_of::<Link>() * row.len())
    }
}

impl Lister {
    fn list(&mut self, has_undos: bool, meter: &mut Meter) -> Metered<Listed> {
        let mut graph = Graph::default();
        BreadthFirst::default().list(self, &mut graph, usize::MAX, meter)?;
        let (moves, actions) = with_numbered_actions(graph, &self.store.alphabet);
        let mut listed = Listed::new(Default::default(), moves.into(), actions);
        listed.origin = Origin::Undoing;
        self.name_states(&mut listed, has_undos, meter)?;
        Ok(listed)
    }

    /// Undoable actions that lead back to what was left to run, or to that and more, can be done again and again.
    fn stop_if_repeating(&mut self, state: u32, meter: &mut Meter) -> Metered<()> {
        let residual = self.residuals[state as usize];
        let mut earlier = state;
        while let Some(&(source, _)) = self.ways_in.get(&earlier) {
            meter.work(8)?;
            let before = self.residuals[source as usize];
            if before == residual || self.store.is_part_of(before, residual) {
                self.repeated = Some(self.ways_in[&state].1);
                return Err(meter.endless());
            }
            earlier = source;
        }
        Ok(())
    }

    /// Says why the listing has reached a limit, where that is known.
    fn explained(&mut self, error: LimitError) -> DesignError {
        if let Some(port) = self.repeated {
            return DesignError::Repeats(self.store.alphabet.action(port));
        } else if error.mistake().is_some() {
            return error.into();
        } else if error.limit() == Limit::Depth {
            return DesignError::Spins(error);
        }
        let mut counts = FxHashMap::<Port, usize>::default();
        for port in self.space.events(self.residuals.len().saturating_sub(1), &mut self.store) {
            let count = counts.entry(port).or_default();
            *count += 1;
            if *count == OFTEN {
                return DesignError::RepeatsToALimit(self.store.alphabet.action(port), error);
            }
        }
        error.into()
    }

    /// Gives each state a name: what is left to run, and then the events that are not committed. A small graph keeps
    /// the two apart as well, for its picture.
    fn name_states(&mut self, listed: &mut Listed, has_undos: bool, meter: &mut Meter) -> Metered<()> {
        // Only an undo can lead to a loop that the start has left behind.
        let spelling = self.store.spelling(if has_undos { &self.residuals } else { &self.residuals[..1] });
        let mut names = StateNames::default();
        let mut copies = FxHashMap::<String, usize>::default();
        for (state, &residual) in self.residuals.iter().enumerate() {
            let remark = self.space.remark(state, MOST_EVENTS_NAMED, &mut self.store);
            let mut name = spelling.text(&self.store, residual) + &spoken(&remark);
            meter.work(2 * name.len())?;
            meter.store(128 + name.len())?;
            while let Some(count) = copies.get_mut(&name) {
                *count += 1;
                name += &format!(" ({count})");
            }
            names.push(&name);
            copies.insert(name, 1);
            if self.residuals.len() <= MOST_TERMS {
                listed.terms.push((spelling.process(&self.store, residual), remark));
            }
        }
        listed.names = names.into();
        Ok(())
    }
}

/// An action that is in one past so many times is said to repeat.
const OFTEN: usize = 3;
const MOST_EVENTS_NAMED: usize = 64;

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

    use ccsk_syntax::label::name::Name;

    use super::*;

    fn listed(process: &Process, names: &[&str], lumping: Lumping) -> Result<Process, DesignError> {
        let design = Design::of(process).undoable(names);
        design.listed(design.roles.as_ref().unwrap(), lumping, Limits::default())
    }

    #[test]
    fn lumping_by_transaction_is_refused_for_concurrent_events() {
        let is_allowed = |text: &str| listed(&text.parse().unwrap(), &["a", "b", "c"], Lumping::ByTransaction).is_ok();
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
        for mut rng in seeds(4000) {
            let mut thread =
                |ends: &[&str]| Vec::from_iter((0..rng.usize(2..6)).map(|_| ends[rng.usize(..ends.len())])).join(".");
            let threads = [&["'x", "'y", "'x", "'y", "a"][..], &["x", "x", "z", "b"], &["y", "y", "'z", "c", "a"]]
                .map(&mut thread);
            let process: Process =
                format!(r"({} | ({} + d) | ({} + e))\{{x, y, z}}", threads[0], threads[1], threads[2]).parse().unwrap();
            let [exact, coarse] =
                [Lumping::Exact, Lumping::ByTransaction].map(|lumping| listed(&process, &["a"], lumping));
            let Ok(coarse) = coarse.inspect_err(|_| tally.note("refused")) else { continue };
            assert_eq!(crate::bisimilar(&exact.unwrap(), &coarse, crate::Equivalence::Strong), Ok(true), "{process}");
            tally.note(coarse.names().contains(&Name::new("undo_a")));
        }
        for kind in ["true", "refused"].iter() {
            tally.demand(kind, 100);
        }
    }
}
