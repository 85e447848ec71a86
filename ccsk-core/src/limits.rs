//! Bounds on every search, and the meter that enforces them.

use std::fmt;

use crate::note::Note;

/// How far a search may go before it gives up with a [`LimitError`].
///
/// The limits count steps and table sizes, not seconds, so an outcome is the
/// same on every machine. The defaults keep a search under 1 GiB.
///
/// ```
/// use ccsk::{Limit, Limits, ccsk};
///
/// let error = ccsk! { a | b | c }.lts_within(Limits::default().with_states(5)).unwrap_err();
/// assert_eq!(error.limit(), Limit::States);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    states: u64,
    events: u64,
    memory_mib: u64,
    work: u64,
    depth: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { states: 20_000_000, events: 1_000_000, memory_mib: 384, work: 2_000_000_000, depth: 12 }
    }
}

/// States and events are numbered in 32 bits.
const MOST_NUMBERED: u64 = 1 << 31;

impl Limits {
    /// For output whose size follows from a value that the user already holds.
    pub(crate) const NONE: Self =
        Self { states: MOST_NUMBERED, events: MOST_NUMBERED, memory_mib: u64::MAX, work: u64::MAX, depth: u64::MAX };

    /// Bounds the states of an LTS and the positions of a game. At most 2³¹ counts.
    #[must_use]
    pub fn with_states(self, states: u64) -> Self {
        Self { states: states.min(MOST_NUMBERED), ..self }
    }

    /// Bounds the events of an event structure. At most 2³¹ counts.
    #[must_use]
    pub fn with_events(self, events: u64) -> Self {
        Self { events: events.min(MOST_NUMBERED), ..self }
    }

    /// Bounds the contents of a search's tables, in MiB. A growing table can
    /// reserve up to twice its contents.
    #[must_use]
    pub fn with_memory(self, mebibytes: u64) -> Self {
        Self { memory_mib: mebibytes, ..self }
    }

    /// Bounds the elementary steps of a search.
    #[must_use]
    pub fn with_work(self, steps: u64) -> Self {
        Self { work: steps, ..self }
    }

    /// Bounds the search for a difference where no procedure is exact: the events in
    /// a past under HHP and FR of loops, and the moves of a play on an infinite graph.
    #[must_use]
    pub fn with_depth(self, depth: u64) -> Self {
        Self { depth, ..self }
    }

    /// The value of one limit.
    pub fn get(&self, limit: Limit) -> u64 {
        match limit {
            Limit::States => self.states,
            Limit::Events => self.events,
            Limit::Memory => self.memory_mib,
            Limit::Work => self.work,
            Limit::Depth => self.depth,
        }
    }
}

/// One of the [`Limits`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// See [`Limits::with_states`].
    States,
    /// See [`Limits::with_events`].
    Events,
    /// See [`Limits::with_memory`].
    Memory,
    /// See [`Limits::with_work`].
    Work,
    /// See [`Limits::with_depth`].
    Depth,
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::States => "states",
            Self::Events => "events",
            Self::Memory => "memory",
            Self::Work => "work",
            Self::Depth => "depth",
        })
    }
}

/// A search has no answer, because it reached one of its [`Limits`] or, in a model that is expanded on demand, came to
/// a [mistake](Self::mistake).
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct LimitError {
    limit: Limit,
    value: u64,
    reach: Reach,
    note: Option<Note>,
}

/// What is known all the same.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reach {
    Unknown,
    /// No play of this depth tells two processes apart.
    Searched(u32),
    /// The pasts of a loop grow for ever, so no limit would be enough.
    Endless,
    /// It is no limit: only the turn is over, and the search may go on. No user sees this.
    EndOfTurn,
    /// It is no limit: the model has a mistake, which the note tells.
    Mistake,
}

impl fmt::Display for LimitError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { limit, value, reach, note } = self;
        let note = note.map_or("", Note::text);
        match reach {
            Reach::Unknown | Reach::EndOfTurn => {}
            Reach::Searched(depth) => write!(f, "no proof was found, and no difference to depth {depth}: ")?,
            Reach::Mistake => return f.write_str(note),
            Reach::Endless => {
                return f.write_str(
                    "the process loops, so its histories have no end; take its start with `--depth` or `unroll`, \
                     or forget the pasts with `ccsk graph` or `state_graph`",
                );
            }
        }
        let unit = if *limit == Limit::Memory { " MiB" } else { "" };
        write!(
            f,
            "the `{limit}` limit of {value}{unit} was reached; raise it with `Limits::with_{limit}` or `--max-{limit}`{note}"
        )
    }
}

/// A test that returns or unwraps the error shows `Debug`, so it reads the same.
impl fmt::Debug for LimitError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self}")
    }
}

impl std::error::Error for LimitError {}

impl LimitError {
    /// The limit that was reached. For a [mistake](Self::mistake) it is `Work`.
    pub fn limit(&self) -> Limit {
        self.limit
    }

    /// The value that it had.
    pub fn value(&self) -> u64 {
        self.value
    }

    /// For a comparison that was left open, the depth to which there is no difference.
    pub fn searched_depth(&self) -> Option<u64> {
        if let Reach::Searched(depth) = self.reach { Some(depth.into()) } else { None }
    }

    /// If the search came to a mistake in the model, what that is: its cause, its place and the call.
    /// No higher limit would help.
    pub fn mistake(&self) -> Option<&str> {
        if self.reach == Reach::Mistake { self.note.map(Note::text) } else { None }
    }

    /// It goes by the limit on work, which ends every race.
    pub(crate) fn of_mistake(message: String) -> Self {
        Self { limit: Limit::Work, value: 0, reach: Reach::Mistake, note: Some(Note::new(message)) }
    }

    pub(crate) fn is_end_of_turn(&self) -> bool {
        self.reach == Reach::EndOfTurn
    }

    pub(crate) fn after_searching(self, depth: u32) -> Self {
        if matches!(self.reach, Reach::EndOfTurn | Reach::Mistake) {
            self
        } else {
            Self { reach: Reach::Searched(depth), ..self }
        }
    }
}

/// Which method answered a question, and at what cost in the units of the [`Limits`].
///
/// The cost is that of all the methods that took turns. A later release may choose or name them differently.
///
/// ```
/// use ccsk::{Equivalence, ccsk, check};
///
/// let verdict = check(&ccsk! { a | b }, &ccsk! { b | a }, Equivalence::Fr)?;
/// assert_eq!(verdict.effort().method(), "the laws of finite terms");
/// assert!(verdict.effort().work() < 10_000);
/// # Ok::<(), ccsk::LimitError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Effort {
    method: String,
    work: u64,
    memory: u64,
}

impl Effort {
    /// The method, in words.
    pub fn method(&self) -> &str {
        &self.method
    }

    /// The elementary steps.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// The most that the tables held at one time, in bytes.
    pub fn memory(&self) -> u64 {
        self.memory
    }
}

impl fmt::Display for Effort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mebibytes = self.memory as f64 / f64::from(1 << 20);
        write!(f, "answered by {}; work {}, memory {mebibytes:.1} MiB", self.method, self.work)
    }
}

/// The result of a metered search.
pub(crate) type Metered<T> = Result<T, LimitError>;

/// What a search has used of its limits.
#[derive(Clone, Debug)]
pub(crate) struct Meter {
    limits: Limits,
    work: u64,
    /// The work at which the current turn ends.
    deadline: u64,
    bytes: u64,
    kept: u64,
    peak: u64,
    /// What the error of a limit adds.
    note: Option<Note>,
}

impl Meter {
    pub fn new(limits: Limits) -> Self {
        Self { limits, work: 0, deadline: limits.work, bytes: 0, kept: 0, peak: 0, note: None }
    }

    pub fn reached(&self, limit: Limit) -> LimitError {
        let note = if limit == Limit::Depth { None } else { self.note };
        LimitError { limit, value: self.limits.get(limit), reach: Reach::Unknown, note }
    }

    /// Says which definition has the most states, in case a limit is reached.
    pub fn note_growth(&mut self, definition: &str, states: usize) {
        self.note = Some(Note::new(format!("; `{definition}` grows most, with at least {states} states so far")));
    }

    pub fn endless(&self) -> LimitError {
        LimitError { reach: Reach::Endless, ..self.reached(Limit::Depth) }
    }

    pub fn depth(&self) -> u32 {
        self.limits.depth.try_into().unwrap_or(u32::MAX)
    }

    /// What has been used so far, by a search in which this method answered.
    pub fn effort(&self, method: impl Into<String>) -> Effort {
        Effort { method: method.into(), work: self.work, memory: self.peak }
    }

    /// One that has used nothing.
    pub fn with_the_same_limits(&self) -> Self {
        Self::new(self.limits)
    }

    /// Counts what another has used in the effort, once the search is over.
    pub fn add(&mut self, other: &Self) {
        self.work += other.work;
        self.peak += other.peak;
    }

    /// In this turn.
    pub fn work_left(&self) -> u64 {
        self.deadline.saturating_sub(self.work)
    }

    pub fn end_of_turn(&self) -> LimitError {
        LimitError { reach: Reach::EndOfTurn, ..self.reached(Limit::Work) }
    }

    pub fn work_done(&self) -> u64 {
        self.work
    }

    #[inline]
    fn check(&self, limit: Limit, used: u64) -> Metered<()> {
        if used > self.limits.get(limit) { Err(self.reached(limit)) } else { Ok(()) }
    }

    #[inline]
    pub fn work(&mut self, steps: usize) -> Metered<()> {
        let work = self.work.saturating_add(steps as u64);
        // Work is often charged before it is done, and then a turn that it would overrun never does it.
        self.work = work.min(self.deadline.saturating_add(1)).max(self.work);
        if work > self.deadline { Err(self.out_of_work()) } else { Ok(()) }
    }

    #[cold]
    fn out_of_work(&self) -> LimitError {
        let reach = if self.deadline < self.limits.work { Reach::EndOfTurn } else { Reach::Unknown };
        LimitError { reach, ..self.reached(Limit::Work) }
    }

    /// Accounts for bytes that stay in use until the enclosing `briefly` or `scoped` ends.
    #[inline]
    pub fn store(&mut self, bytes: usize) -> Metered<()> {
        self.bytes = self.bytes.saturating_add(bytes as u64);
        let in_use = self.bytes.saturating_add(self.kept);
        self.peak = self.peak.max(in_use);
        self.check(Limit::Memory, in_use.div_ceil(1 << 20))
    }

    pub fn release(&mut self, bytes: usize) {
        self.bytes = self.bytes.saturating_sub(bytes as u64);
    }

    /// Accounts for bytes that outlast a `briefly`, until the enclosing `scoped` ends.
    #[inline]
    pub fn keep(&mut self, bytes: usize) -> Metered<()> {
        self.kept = self.kept.saturating_add(bytes as u64);
        self.store(0)
    }

    pub fn discard(&mut self, bytes: usize) {
        self.kept = self.kept.saturating_sub(bytes as u64);
    }

    /// For a search without an end, whose limit is on each of its steps.
    pub fn restart_work(&mut self) {
        self.work = 0;
    }

    pub fn bytes_in_use(&self) -> u64 {
        self.bytes + self.kept
    }

    pub fn kept(&self) -> u64 {
        self.kept
    }

    #[inline]
    pub fn states(&self, count: usize) -> Metered<()> {
        self.check(Limit::States, count as u64)
    }

    pub fn events(&self, count: usize) -> Metered<()> {
        self.check(Limit::Events, count as u64)
    }

    /// Runs a search whose tables are dropped when it returns, except those that it keeps.
    pub fn briefly<T>(&mut self, search: impl FnOnce(&mut Self) -> T) -> T {
        let bytes = self.bytes;
        let outcome = search(self);
        self.bytes = bytes;
        outcome
    }

    /// Runs a search whose tables are all dropped when it returns.
    pub fn scoped<T>(&mut self, search: impl FnOnce(&mut Self) -> T) -> T {
        let kept = self.kept;
        let outcome = self.briefly(search);
        self.kept = kept;
        outcome
    }

    /// Gives a search a turn. When that is over, the search gets an error that `is_end_of_turn`.
    pub fn for_at_most<T>(&mut self, work: u64, search: impl FnOnce(&mut Self) -> T) -> T {
        self.until(self.deadline.min(self.work.saturating_add(work)), search)
    }

    /// Makes the turn longer, if it has less than this left.
    pub fn for_at_least<T>(&mut self, work: u64, search: impl FnOnce(&mut Self) -> T) -> T {
        self.until(self.deadline.max(self.work.saturating_add(work)).min(self.limits.work), search)
    }

    /// Lets a step that cannot be taken up again run past the end of the turn.
    pub fn without_a_break<T>(&mut self, search: impl FnOnce(&mut Self) -> T) -> T {
        self.until(self.limits.work, search)
    }

    /// For a search that is known to end at some depth.
    pub fn at_any_depth<T>(&mut self, search: impl FnOnce(&mut Self) -> T) -> T {
        let depth = std::mem::replace(&mut self.limits.depth, u64::MAX);
        let outcome = search(self);
        self.limits.depth = depth;
        outcome
    }

    fn until<T>(&mut self, deadline: u64, search: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.deadline, deadline);
        let outcome = search(self);
        self.deadline = outer;
        outcome
    }

    /// Tries something optional on a fixed budget. Only the end of the enclosing turn is an error.
    pub fn attempt<T>(&mut self, work: u64, search: impl FnOnce(&mut Self) -> Metered<T>) -> Metered<Option<T>> {
        let outcome = self.briefly(|meter| meter.for_at_most(work, search));
        outcome.map(Some).or_else(|_| self.work(0).map(|()| None))
    }
}
