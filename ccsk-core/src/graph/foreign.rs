//! Processes from state machines that are written in something else.

use std::fmt;
use std::fmt::{Debug, Display};
use std::hash::Hash;

use ccsk_syntax::check::fault::BuildError;
use ccsk_syntax::debug_as_display;
use ccsk_syntax::label::name::{Action, Name};
use ccsk_syntax::text::error::{ParseError, ParseErrorKind};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::index::Rows;
use crate::limits::{LimitError, Limits, Meter, Metered};
use crate::panics::caught;
use crate::search::{BreadthFirst, Generated, System};
use crate::semantics::account::state_by_state;
use crate::term::definitions::Definitions;
use crate::term::net::Port;
use crate::term::process::Process;
use crate::term::ready_made::{Link, Listed, StateNames};

/// Why a state machine did not become a process.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum MachineError {
    /// A move's action does not display as one.
    #[non_exhaustive]
    Action {
        /// What it displays as.
        label: String,
        /// What is wrong with that.
        error: ParseError,
    },
    /// The text is not in the `.aut` format.
    Parse(ParseError),
    /// The source of an `.aut` file failed, for this reason.
    Read(String),
    /// One state has more moves than a term can hold.
    Build(BuildError),
    /// The machine has too many states.
    Limit(LimitError),
}

impl fmt::Display for MachineError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Action { label, error } => {
                write!(f, "a move of the machine is labelled `{label}`, which is not an action: {error}")
            }
            Self::Parse(error) => write!(f, "{error}"),
            Self::Read(text) => write!(f, "cannot read {text}"),
            Self::Build(error) => write!(f, "{error}"),
            Self::Limit(error) => write!(f, "{error}"),
        }
    }
}

impl std::error::Error for MachineError {}

impl From<ParseError> for MachineError {
    fn from(error: ParseError) -> Self {
        Self::Parse(error)
    }
}

impl From<BuildError> for MachineError {
    fn from(error: BuildError) -> Self {
        Self::Build(error)
    }
}

impl From<LimitError> for MachineError {
    fn from(error: LimitError) -> Self {
        Self::Limit(error)
    }
}

debug_as_display!(MachineError);

/// The actions of the labels so far.
#[derive(Default)]
struct MachineLabels {
    numbers: FxHashMap<String, u32>,
    actions: Vec<Action>,
    first_labels: FxHashMap<Action, String>,
}

impl MachineLabels {
    /// The place of a label's action.
    fn number(&mut self, label: String) -> Result<u32, MachineError> {
        if let Some(known) = self.numbers.get(&label) {
            return Ok(*known);
        }
        let refuse = |error| MachineError::Action { label: label.clone(), error };
        let action = Action::from_label(&label).map_err(refuse)?;
        let first = self.first_labels.entry(action.clone()).or_insert_with(|| label.clone());
        if *first != label && action.name().is_some_and(Name::needs_quotes) {
            let message = format!("it differs from the label `{first}` only in its quotation marks");
            return Err(refuse(ParseError::new(ParseErrorKind::Syntax, message)));
        }
        self.actions.push(action);
        Ok(*self.numbers.entry(label).or_insert(self.actions.len() as u32 - 1))
    }
}

impl Process {
    /// Explores a state machine into a sequential process, within the default limits.
    ///
    /// `moves` gives the moves of a state: each is a [label](Action::from_label), as anything that
    /// displays as one, and the next state. The states are named `S0`, `S1`, … in order of
    /// discovery; [`from_machine_named`](Self::from_machine_named) gives them your own names.
    ///
    /// ```
    /// use ccsk::{Equivalence, Process, assert_bisimilar, ccsk};
    ///
    /// let counter = Process::from_machine(0, |&held: &u8| {
    ///     let put = (held < 2).then(|| ("put", held + 1));
    ///     let get = (held > 0).then(|| ("'get", held - 1));
    ///     put.into_iter().chain(get)
    /// })?;
    /// assert_bisimilar!(counter, ccsk! { C = put.'get.C; C | C }, Equivalence::Strong);
    /// # Ok::<(), ccsk::MachineError>(())
    /// ```
    pub fn from_machine<S, A, M>(initial: S, moves: impl FnMut(&S) -> M) -> Result<Self, MachineError>
    where
        S: Clone + Eq + Hash,
        A: Display,
        M: IntoIterator<Item = (A, S)>,
    {
        Self::from_machine_within(initial, moves, Limits::default())
    }

    /// As [`from_machine`](Self::from_machine), within the given limits. What a
    /// state holds on the heap does not count towards the memory limit.
    pub fn from_machine_within<S, A, M>(
        initial: S,
        moves: impl FnMut(&S) -> M,
        limits: Limits,
    ) -> Result<Self, MachineError>
    where
        S: Clone + Eq + Hash,
        A: Display,
        M: IntoIterator<Item = (A, S)>,
    {
        let mut listed = Self::explored(initial, moves, |number, _| format!("S{number}"), limits)?;
        // These names say nothing, so states that unfold alike may be merged.
        listed.keeps_identity = false;
        Ok(Definitions::first_state_of(listed)?)
    }

    /// As [`from_machine`](Self::from_machine), with each state named by its `Debug` text,
    /// so that messages and figures show the Rust value. No two of them are merged.
    ///
    /// ```
    /// use ccsk::Process;
    ///
    /// let door = Process::from_machine_named(Some("open"), |door| door.map(|_| ("Slam(hard)", None)))?;
    /// let failure = door.evaluate(&"always !deadlock".parse()?)?;
    /// assert!(failure.to_string().ends_with("None"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn from_machine_named<S, A, M>(initial: S, moves: impl FnMut(&S) -> M) -> Result<Self, MachineError>
    where
        S: Clone + Eq + Hash + Debug,
        A: Display,
        M: IntoIterator<Item = (A, S)>,
    {
        Self::from_machine_named_within(initial, moves, Limits::default())
    }

    /// As [`from_machine_named`](Self::from_machine_named), within the given limits.
    pub fn from_machine_named_within<S, A, M>(
        initial: S,
        moves: impl FnMut(&S) -> M,
        limits: Limits,
    ) -> Result<Self, MachineError>
    where
        S: Clone + Eq + Hash + Debug,
        A: Display,
        M: IntoIterator<Item = (A, S)>,
    {
        let mut taken = FxHashSet::from_iter([String::new()]);
        let name = |number, state: &S| {
            // A `Debug` text may leave out what tells two states apart.
            let mut name = format!("{state:?}");
            while !taken.insert(name.clone()) {
                name += &format!(" (state {number})");
            }
            name
        };
        let listed = Self::explored(initial, moves, name, limits)?;
        Ok(Definitions::first_state_of(listed)?)
    }

    fn explored<S, A, M>(
        initial: S,
        mut moves: impl FnMut(&S) -> M,
        mut name: impl FnMut(usize, &S) -> String,
        limits: Limits,
    ) -> Result<Listed, MachineError>
    where
        S: Clone + Eq + Hash,
        A: Display,
        M: IntoIterator<Item = (A, S)>,
    {
        let meter = &mut Meter::new(limits);
        let mut labels = MachineLabels::default();
        let mut refused = None;
        // The port of a move is the place of its action.
        let generate = |state: &S, out: &mut Vec<(Port, S)>, meter: &mut Meter| {
            if refused.is_some() {
                return Ok(());
            }
            for (label, target) in moves(state) {
                match labels.number(label.to_string()) {
                    Ok(number) => out.push((Port(number), target)),
                    Err(error) => {
                        refused = Some(error);
                        break;
                    }
                }
                meter.work(SPELLING_A_LABEL)?;
                // One state may have endless moves.
                meter.store(size_of::<Link>())?;
                meter.states(out.len())?;
            }
            Ok(())
        };
        let mut system = Generated::new(initial, generate, meter)?;
        let mut search = BreadthFirst::keeping_parents();
        let mut names = StateNames::default();
        let mut graph = Rows::default();
        let mut panic = None;
        while graph.len() < system.state_count() {
            let source = graph.len();
            let visit = || {
                let row = search.visit(&mut system, meter)?.map_or(&[][..], |(_, row)| row);
                graph.push_row(row.iter().map(|edge| Link { label: edge.port.0, target: edge.target }));
                Metered::Ok(())
            };
            match caught(visit) {
                Ok(visited) => visited?,
                Err(message) => panic = Some(message),
            }
            let name = name(source, &system.states()[source]);
            meter.store(2 * name.len() + size_of::<S>() + STATE_BYTES)?;
            names.push(name);
            if panic.is_some() {
                break;
            }
        }
        drop(system);
        if let Some(message) = panic {
            let run = run_along(&search.way_to(graph.len()), &graph, &names, &labels.actions);
            panic!("the machine panicked: {message}\nin the last state of this run:\n{run}");
        }
        refused.map_or_else(|| Ok(Listed::new(names.into(), graph.into(), labels.actions)), Err)
    }
}

fn run_along(way: &[usize], graph: &Rows<Link>, names: &StateNames, actions: &[Action]) -> String {
    let mut moves = Vec::new();
    for pair in way.windows(2) {
        let link = graph.row(pair[0]).iter().find(|link| link.target as usize == pair[1]).expect("it is the parent");
        moves.push((actions[link.label as usize].label(), names.get(pair[1]).to_owned()));
    }
    state_by_state(names.get(0), &moves)
}

const SPELLING_A_LABEL: usize = 32;

/// What a state takes in the graph, and as a definition.
const STATE_BYTES: usize = 64;
