//! A question that is being answered: what its methods share, and their race.

use std::cell::{Cell, OnceCell};
use std::rc::Rc;

use super::loaded::Loaded;
use super::question::{Answer, Question};
use crate::limits::{Limit, Meter, Metered};
use crate::logic::formula::Formula;
use crate::race::Race;
use crate::term::process::Process;

/// An answer, and the method that gave it.
pub(crate) struct Found {
    pub answer: Answer,
    pub method: String,
}

/// The means to ask a question: a function that lines up its methods. A method is handed this,
/// so that it can ask a smaller question without knowing of the others.
#[derive(Clone, Copy)]
pub(crate) struct Asker(pub fn(&Rc<Context>) -> Race<Found>);

impl Asker {
    pub fn open(self, question: Question) -> Decision {
        let context = Context::new(question, self);
        Decision { race: self.0(&context), context, bytes: 0 }
    }

    pub fn find(self, question: Question, meter: &mut Meter) -> Metered<Found> {
        meter.scoped(|meter| self.open(question).run(meter))
    }

    pub fn answer(self, question: Question, meter: &mut Meter) -> Metered<Answer> {
        self.find(question, meter).map(|found| found.answer)
    }

    /// A formula that holds of the left only, or `None` for a yes.
    pub fn formula(self, question: Question, meter: &mut Meter) -> Metered<Option<Formula>> {
        self.answer(question.with_formula(), meter).map(Answer::into_formula)
    }
}

/// What the methods for one question share.
pub(crate) struct Context {
    pub question: Question,
    pub asker: Asker,
    loaded: OnceCell<Loaded>,
    /// The depth to which there is no difference.
    pub searched: Cell<u32>,
}

impl Context {
    pub fn new(question: Question, asker: Asker) -> Rc<Self> {
        Rc::new(Self { question, asker, loaded: OnceCell::new(), searched: Cell::new(0) })
    }

    pub fn processes(&self) -> [&Process; 2] {
        self.question.processes.each_ref()
    }

    /// The first method that needs the states pays for them.
    pub fn loaded(&self, meter: &mut Meter) -> Metered<&Loaded> {
        if let Some(loaded) = self.loaded.get() {
            return Ok(loaded);
        }
        let loaded =
            meter.without_a_break(|meter| Loaded::reduced(self.processes(), self.question.equivalence, meter))?;
        Ok(self.loaded.get_or_init(|| loaded))
    }

    pub fn note_depth(&self, depth: u32) {
        self.searched.update(|deepest| deepest.max(depth));
    }
}

/// A question whose methods are taking turns. After its own turn has ended it can go on.
pub(crate) struct Decision {
    context: Rc<Context>,
    race: Race<Found>,
    bytes: u64,
}

impl Decision {
    pub fn run(&mut self, meter: &mut Meter) -> Metered<Found> {
        let before = meter.kept();
        let outcome = self.race.run(meter).and_then(|found| found.ok_or_else(|| meter.reached(Limit::Depth)));
        self.bytes = (self.bytes + meter.kept()).saturating_sub(before);
        let will_go_on = outcome.as_ref().is_err_and(|error| error.is_end_of_turn());
        if !will_go_on {
            meter.discard(std::mem::take(&mut self.bytes) as usize);
        }
        let Context { question, searched, .. } = &*self.context;
        outcome.map_err(|error| if question.is_recursive() { error.after_searching(searched.get()) } else { error })
    }
}
