//! What a method must provide, and how it enters a race.

use std::rc::Rc;

use super::context::{Context, Found};
use super::question::Answer;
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

    /// Whether it is worth only a small share of the work when it answers a related question.
    fn is_a_long_shot(&self) -> bool {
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

    fn attempt(&self, context: &Context, meter: &mut Meter) -> Metered<Option<Answer>>;
}

impl<A: Attempt> Method for A {
    type Search = ();

    fn name(&self) -> String {
        A::NAME.into()
    }

    fn start(&self, _: &Rc<Context>, _: &mut Meter) -> Metered<Option<()>> {
        Ok(Some(()))
    }

    fn resume(&self, (): &mut (), context: &Context, meter: &mut Meter) -> Metered<Option<Answer>> {
        meter.scoped(|meter| self.attempt(context, meter))
    }
}

/// Which of a method's answers carry over to the question.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Decides,
    /// It decides something coarser, so only its no counts.
    Refutes,
    /// It decides something finer, so only its yes counts.
    Proves,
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

    pub fn add(&mut self, role: Role, method: impl Method) {
        self.runners.push(Box::new(Entry { method, role, context: self.context.clone(), search: None }));
    }
}

struct Entry<M: Method> {
    method: M,
    role: Role,
    context: Rc<Context>,
    search: Option<M::Search>,
}

impl<M: Method> Runner<Found> for Entry<M> {
    fn turn(&mut self, meter: &mut Meter) -> Metered<Option<Found>> {
        if self.search.is_none() {
            self.search = self.method.start(&self.context, meter)?;
        }
        let Some(search) = &mut self.search else { return Ok(None) };
        let Some(answer) = self.method.resume(search, &self.context, meter)? else { return Ok(None) };
        let counts = self.role == Role::Decides || answer.is_yes() == (self.role == Role::Proves);
        Ok(counts.then(|| {
            stress::mode::note(std::any::type_name::<M>());
            Found { answer, method: self.method.name() }
        }))
    }

    fn forget(&mut self) {
        self.search = None;
    }

    fn weight(&self) -> u64 {
        if self.role != Role::Decides && self.method.is_a_long_shot() { 16 } else { 1 }
    }
}
