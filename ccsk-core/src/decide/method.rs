//! What a method must provide, and how it enters a race.

use std::rc::Rc;

use super::context::{Context, Found};
use super::question::{Answer, Question};
use crate::equivalence::table::Criterion;
use crate::limits::{Meter, Metered};
use crate::race::Runner;
use crate::stress;

/// One way to answer a question.
///
/// A turn can end at any charge to the meter, with a work error. If that is in `start`, it is called again
/// in the next turn. If it is in `resume`, the search must be left ready to go on.
pub(super) trait Method: 'static {
    /// What it keeps from one turn to the next.
    type Search;

    /// As it follows "answered by".
    fn name(&self) -> String;

    fn scope(&self, question: &Question) -> Scope;

    /// Whether it is worth only a small share of the work when it answers a related question.
    fn is_a_long_shot(&self) -> bool {
        false
    }

    /// As `Runner::is_compact`.
    fn is_compact(_: &Self::Search) -> bool {
        false
    }

    /// `None` if the method does not apply.
    fn start(&self, context: &Rc<Context>, meter: &mut Meter) -> Metered<Option<Self::Search>>;

    /// `None` if it has ended without an answer.
    fn resume(&self, search: &mut Self::Search, context: &Context, meter: &mut Meter) -> Metered<Option<Answer>>;
}

/// A method that keeps nothing, and starts again in each turn. As turns double, that wastes half of its work at most.
pub(super) trait Attempt: 'static {
    const NAME: &str;

    fn scope(&self, question: &Question) -> Scope;

    fn attempt(&self, context: &Context, meter: &mut Meter) -> Metered<Option<Answer>>;
}

impl<A: Attempt> Method for A {
    type Search = ();

    fn name(&self) -> String {
        A::NAME.into()
    }

    fn scope(&self, question: &Question) -> Scope {
        Attempt::scope(self, question)
    }

    fn start(&self, _: &Rc<Context>, _: &mut Meter) -> Metered<Option<()>> {
        Ok(Some(()))
    }

    fn resume(&self, (): &mut (), context: &Context, meter: &mut Meter) -> Metered<Option<Answer>> {
        meter.scoped(|meter| self.attempt(context, meter))
    }
}

/// What the answers of a method show. They count only where that settles the question.
#[derive(Clone, Copy)]
pub(super) struct Scope {
    /// The finest relation that holds after a yes.
    pub proves: Option<Criterion>,
    /// The coarsest relation that fails after a no.
    pub refutes: Option<Criterion>,
}

impl Scope {
    pub const NOTHING: Self = Self { proves: None, refutes: None };

    pub fn decides(relation: impl Into<Criterion>) -> Self {
        let relation = Some(relation.into());
        Self { proves: relation, refutes: relation }
    }

    pub fn proves(relation: impl Into<Criterion>) -> Self {
        Self { proves: Some(relation.into()), refutes: None }
    }

    pub fn refutes(relation: impl Into<Criterion>) -> Self {
        Self { proves: None, refutes: Some(relation.into()) }
    }
}

/// The methods for a question, in order of rank: if all reach a limit, that of the first is reported.
pub(super) struct Lineup {
    context: Rc<Context>,
    pub runners: Vec<Box<dyn Runner<Found>>>,
}

impl Lineup {
    pub fn new(context: &Rc<Context>) -> Self {
        Self { context: context.clone(), runners: Vec::new() }
    }

    /// A method that could not settle the question is left out.
    pub fn add(&mut self, method: impl Method) {
        let asked = self.context.question.criterion();
        let Scope { proves, refutes } = method.scope(&self.context.question);
        let yes_counts = proves.is_some_and(|proved| proved.implies(asked));
        let no_counts = refutes.is_some_and(|refuted| asked.implies(refuted));
        if yes_counts || no_counts {
            let context = self.context.clone();
            self.runners.push(Box::new(Entrant { method, yes_counts, no_counts, context, search: None }));
        }
    }
}

struct Entrant<M: Method> {
    method: M,
    yes_counts: bool,
    no_counts: bool,
    context: Rc<Context>,
    search: Option<M::Search>,
}

impl<M: Method> Runner<Found> for Entrant<M> {
    fn turn(&mut self, meter: &mut Meter) -> Metered<Option<Found>> {
        if self.search.is_none() {
            self.search = self.method.start(&self.context, meter)?;
        }
        let Some(search) = &mut self.search else { return Ok(None) };
        let Some(answer) = self.method.resume(search, &self.context, meter)? else { return Ok(None) };
        let counts = if answer.is_yes() { self.yes_counts } else { self.no_counts };
        Ok(counts.then(|| {
            stress::mode::note(std::any::type_name::<M>());
            Found { answer, method: self.method.name() }
        }))
    }

    fn forget(&mut self) {
        self.search = None;
    }

    fn is_compact(&self) -> bool {
        self.search.as_ref().is_some_and(M::is_compact)
    }

    fn weight(&self) -> u64 {
        if !(self.yes_counts && self.no_counts) && self.method.is_a_long_shot() { 16 } else { 1 }
    }
}
