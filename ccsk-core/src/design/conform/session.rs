//! One object after another, each asked for actions beside the design.

use std::collections::BTreeMap;

use ccsk_syntax::label::name::{Action, Name};
use rustc_hash::FxHashSet;

use crate::design::Design;
use crate::design::error::DesignError;
use crate::design::follower::{Follower, Whereabouts};
use crate::design::mismatch::{Fault, RunStep};
use crate::design::moves::Purpose;
use crate::design::report::TestOptions;
use crate::index::scatter;
use crate::panics::caught;
use crate::state::inputs::Outside;
use crate::term::net::Port;

/// Where more reads are possible, so many are chosen.
const MOST_READS: usize = 32;
/// The actions of one gate that are learned from a design that is on demand.
const MOST_LEARNED: usize = 64;

/// The user's object.
pub(super) trait Subject {
    fn renew(&mut self);

    fn apply(&mut self, action: &Action) -> Option<String>;
}

/// Why testing does not go on.
pub(super) enum Stop {
    Fault(Box<FailedRun>),
    OutOfCalls,
    Design(DesignError),
}

impl From<DesignError> for Stop {
    fn from(error: DesignError) -> Self {
        Self::Design(error)
    }
}

pub(super) struct FailedRun {
    /// All that was asked for, the last call included.
    pub asked: Vec<Action>,
    pub run: Vec<RunStep>,
    pub fault: Fault,
    pub here: Whereabouts,
}

pub(super) struct Tester<'t> {
    pub follower: Follower,
    subject: &'t mut dyn Subject,
    pub tries_refusals: bool,
    random: u64,
    /// The actions that may be asked for where they are forbidden, by their gates.
    by_gate: Vec<Vec<Action>>,
    is_on_demand: bool,

    /// The run of the present object.
    pub here: Whereabouts,
    pub asked: Vec<Action>,
    run: Vec<RunStep>,

    pub calls: usize,
    pub last_call: usize,
    pub runs: usize,
    pub longest_run: usize,
    taken: FxHashSet<(Whereabouts, Port)>,
}

impl<'t> Tester<'t> {
    pub fn new(design: &Design, subject: &'t mut dyn Subject, options: &TestOptions) -> Result<Self, DesignError> {
        let mut follower = Follower::new(design, Outside::ListsAll, options.limits)?;
        let mut by_gate: BTreeMap<Action, Vec<Action>> = BTreeMap::new();
        for action in
            follower.vocabulary.actions.iter().filter(|action| !action.name().is_some_and(Name::is_a_placeholder))
        {
            by_gate.entry(action.without_values()).or_default().push(action.clone());
        }
        Ok(Self {
            here: follower.start()?,
            follower,
            subject,
            tries_refusals: options.tries_refusals,
            random: scatter(options.seed),
            by_gate: by_gate.into_values().collect(),
            is_on_demand: design.process.is_on_demand(),
            asked: Vec::new(),
            run: Vec::new(),
            calls: 0,
            last_call: 0,
            runs: 0,
            longest_run: 0,
            taken: FxHashSet::default(),
        })
    }

    /// Goes on until so many calls have been made in all. Says whether the phase came to its own end.
    pub fn within_calls(&mut self, last_call: usize, phase: fn(&mut Self) -> Result<(), Stop>) -> Result<bool, Stop> {
        self.last_call = last_call;
        match phase(self) {
            Ok(()) => Ok(true),
            Err(Stop::OutOfCalls) => Ok(false),
            Err(stop) => Err(stop),
        }
    }

    /// A number below a bound, from the seed.
    pub fn below(&mut self, bound: usize) -> usize {
        self.random = scatter(self.random);
        (self.random % bound as u64) as usize
    }

    pub fn fresh_object(&mut self) -> Result<(), Stop> {
        if self.calls >= self.last_call {
            return Err(Stop::OutOfCalls);
        }
        self.runs += 1;
        self.here = self.follower.start()?;
        self.asked.clear();
        self.run.clear();
        caught(|| self.subject.renew()).map_err(|message| self.failure(Fault::Panicked(None, message)))
    }

    /// Makes one call, and judges its answer.
    pub fn ask(&mut self, action: &Action) -> Result<(), Stop> {
        if self.calls >= self.last_call {
            return Err(Stop::OutOfCalls);
        }
        self.calls += 1;
        self.asked.push(action.clone());
        self.longest_run = self.longest_run.max(self.asked.len());
        let number = self.asked.len();
        let answer = match caught(|| self.subject.apply(action)) {
            Ok(answer) => answer,
            Err(message) => return Err(self.failure(Fault::Panicked(Some(action.clone()), message))),
        };
        let Some(label) = answer else {
            self.here = self
                .follower
                .after_refusal(self.here, action)?
                .ok_or_else(|| self.failure(Fault::Refused(action.clone())))?;
            self.run.push(RunStep { number, action: action.clone(), has_happened: false });
            return Ok(());
        };
        let Some(done) = self.follower.vocabulary.read(&label).filter(|done| done.gate() == action.gate()) else {
            return Err(self.failure(Fault::OtherGate(action.clone(), label)));
        };
        if let Some(port) = self.follower.port(&done)
            && let Some(next) = self.follower.after(self.here, port)?
        {
            self.taken.insert((self.here, port));
            self.here = next;
            self.run.push(RunStep { number, action: done, has_happened: true });
            return Ok(());
        }
        Err(self.failure(Fault::WrongAnswer(action.clone(), done)))
    }

    fn failure(&self, fault: Fault) -> Stop {
        Stop::Fault(Box::new(FailedRun { asked: self.asked.clone(), run: self.run.clone(), fault, here: self.here }))
    }

    /// The allowed actions whose purpose passes a test.
    pub fn allowed(&self, test: impl Fn(Purpose) -> bool) -> Vec<Action> {
        let ports = self.follower.offers(self.here);
        ports
            .iter()
            .filter(|port| test(self.follower.purpose(**port)))
            .map(|port| self.follower.action(*port))
            .collect()
    }

    pub fn is_allowed(&self, action: &Action) -> bool {
        self.follower
            .known_port(action)
            .is_some_and(|port| self.follower.offers(self.here).binary_search(&port).is_ok())
    }

    /// For a call of an earlier run, which may have gone another way. A read or an undo takes the values that fit now.
    pub fn ask_again(&mut self, action: &Action) -> Result<(), Stop> {
        if self.is_allowed(action) {
            return self.ask(action);
        }
        let has_results = |purpose| matches!(purpose, Purpose::Reads | Purpose::Undoes);
        let shared_values =
            |other: &Action| other.values().iter().zip(action.values()).take_while(|(own, its)| own == its).count();
        let alike = self
            .allowed(has_results)
            .into_iter()
            .filter(|other| other.gate() == action.gate())
            .max_by_key(shared_values);
        match alike {
            Some(alike) => self.ask(&alike),
            None if self.tries_refusals => self.ask(action),
            None => Ok(()),
        }
    }

    pub fn read(&mut self) -> Result<(), Stop> {
        let mut reads = self.allowed(|purpose| purpose == Purpose::Reads);
        while reads.len() > MOST_READS {
            let dropped = self.below(reads.len());
            reads.swap_remove(dropped);
        }
        reads.iter().try_for_each(|read| self.ask_again(read))
    }

    /// One forbidden action of each gate that has some. A gate that gives results needs none where it is possible,
    /// since any call of it finds out the result.
    pub fn forbidden(&mut self) -> Vec<Action> {
        let mut forbidden = Vec::new();
        if !self.tries_refusals {
            return forbidden;
        }
        self.learn_actions();
        let with_results = self.allowed(|purpose| matches!(purpose, Purpose::Reads | Purpose::Undoes));
        for gate in 0..self.by_gate.len() {
            let start = self.below(self.by_gate[gate].len());
            let (before, after) = self.by_gate[gate].split_at(start);
            if !with_results.iter().any(|action| action.gate() == after[0].gate()) {
                forbidden.extend(after.iter().chain(before).find(|action| !self.is_allowed(action)).cloned());
            }
        }
        forbidden
    }

    /// The text of a design that is on demand does not give its values, so they are learned from what it allows.
    fn learn_actions(&mut self) {
        if !self.is_on_demand {
            return;
        }
        for action in self.allowed(|_| true).into_iter().filter(|action| !action.values().is_empty()) {
            match self.by_gate.iter_mut().find(|known| known[0].without_values() == action.without_values()) {
                Some(known) if known.len() < MOST_LEARNED && !known.contains(&action) => known.push(action),
                Some(_) => {}
                None => self.by_gate.push(vec![action]),
            }
        }
    }

    pub fn transitions_taken(&self) -> usize {
        self.taken.len()
    }

    pub fn states_left(&self) -> usize {
        FxHashSet::from_iter(self.taken.iter().map(|(source, _)| *source)).len()
    }

    pub fn gates_that_never_happened(&self) -> Vec<Action> {
        let ports: FxHashSet<Port> = self.taken.iter().map(|(_, port)| *port).collect();
        let happened: FxHashSet<Action> =
            ports.into_iter().map(|port| self.follower.action(port).without_values()).collect();
        self.follower.vocabulary.gates.iter().filter(|gate| !happened.contains(gate)).cloned().collect()
    }
}
