//! Picks the methods for a question about two standard processes. They take turns, and the first answer counts.

use std::cell::{Cell, OnceCell};
use std::rc::Rc;

use super::finite::{self, Finite};
use super::game::forward::Rules;
use super::laws;
use super::searches::{self, Arena};
use crate::equivalence::Equivalence::{self, *};
use crate::equivalence::Preorder;
use crate::limits::{Limit, Meter, Metered};
use crate::logic::formula::Formula;
use crate::schedule::{Method, Methods, Race, resumable};
use crate::term::process::Process;

#[derive(Clone)]
pub(super) enum Answer {
    Yes,
    /// With a formula that holds of the left only, if one was asked for.
    No(Option<Formula>),
}

pub(super) type Way = Box<dyn Method<Answer>>;

#[derive(Clone)]
pub(super) struct Question {
    pub processes: [Process; 2],
    /// With a preorder, the equivalence whose moves that compares.
    pub equivalence: Equivalence,
    pub preorder: Option<Preorder>,
    pub wants_formula: bool,
    /// How many more times the laws may take the processes apart.
    pub narrowings: u8,
    /// Whether the processes are the normal forms of finite terms, which their laws could not take apart.
    pub is_normal: bool,
}

/// What the methods for one question share.
pub(super) struct Shared {
    pub question: Question,
    arena: OnceCell<Arena>,
    /// The depth to which there is no difference.
    pub searched: Cell<u32>,
}

impl Shared {
    pub fn new(question: Question) -> Rc<Self> {
        Rc::new(Self { question, arena: OnceCell::new(), searched: Cell::new(0) })
    }

    pub fn arena(&self, meter: &mut Meter) -> Metered<&Arena> {
        if let Some(arena) = self.arena.get() {
            return Ok(arena);
        }
        let arena = meter.without_a_break(|meter| {
            Arena::new(self.question.processes.each_ref(), self.question.equivalence, meter)
        })?;
        Ok(self.arena.get_or_init(|| arena))
    }

    fn methods(self: &Rc<Self>) -> Methods<'static, Answer> {
        let Question { equivalence, preorder, wants_formula, is_normal, .. } = self.question;
        let (finite, mut methods) =
            (Finite::of(&self.question.processes).filter(|_| preorder.is_none()), Methods::new());
        methods.extend(finite.clone().filter(|_| !is_normal).map(|finite| finite::by_laws(finite, &self.question)));
        // The laws for finite terms end in these same searches, on what they cannot take apart.
        if methods.is_empty() || wants_formula {
            methods.extend(self.searches());
            methods.extend(finite.into_iter().flat_map(|finite| finite::by_events(finite, equivalence)));
        }
        if self.question.narrowings > 0 && preorder.is_none() {
            methods.push(laws::narrowing(self.clone()));
        }
        methods
    }

    /// The first is exact where any is, so its limit is the one to report.
    fn searches(self: &Rc<Self>) -> Methods<'static, Answer> {
        let Question { equivalence, preorder, wants_formula, .. } = self.question;
        let rules = |equivalence| Rules {
            is_saturated: wants_formula,
            is_simulation: preorder.is_some(),
            ..Rules::of(equivalence)
        };
        let game = |rules| searches::game(self.clone(), rules);
        let reductions =
            |equivalence| [false, true].map(|composes| searches::reduction(self.clone(), rules(equivalence), composes));
        let small_steps = || refuting(game(Rules { largest_step: 2, ..rules(Step) }));
        let mut methods = match equivalence {
            Weak | Branching | Strong => {
                [game(rules(equivalence))].into_iter().chain(reductions(equivalence)).collect()
            }
            WeakKp => [game(rules(WeakKp))].into_iter().chain(reductions(Weak).map(refuting)).collect(),
            Step => vec![game(rules(Step)), small_steps(), proving(game(rules(Kp)))],
            Dp | Kp => vec![game(rules(equivalence)), small_steps()],
            Hhp | Fr => vec![searches::undoing(self.clone()), searches::hereditary(self.clone()), small_steps()],
        };
        if equivalence.implies(Step) {
            methods.extend(reductions(Strong).map(refuting));
        }
        methods
    }
}

fn only(method: Way, is_yes: bool) -> Way {
    struct Only(Way, bool);
    impl Method<Answer> for Only {
        fn turn(&mut self, meter: &mut Meter) -> Metered<Option<Answer>> {
            Ok(self.0.turn(meter)?.filter(|answer| matches!(answer, Answer::Yes) == self.1))
        }

        fn forget(&mut self) {
            self.0.forget();
        }
    }
    Box::new(Only(method, is_yes))
}

/// A method for a coarser question, of which only a no carries over.
pub(super) fn refuting(method: Way) -> Way {
    only(method, false)
}

/// A method for a finer question, of which only a yes carries over.
fn proving(method: Way) -> Way {
    only(method, true)
}

/// A question that is being answered. After its turn has ended it can go on.
pub(super) struct Inquiry {
    shared: Rc<Shared>,
    race: Race<'static, Answer>,
    bytes: u64,
}

impl Question {
    pub fn new(processes: [Process; 2], equivalence: Equivalence, wants_formula: bool) -> Self {
        // Without concurrency each event is caused by all before it, so causes and undos tell nothing more.
        let equivalence = match equivalence {
            _ if !processes.iter().all(Process::is_listed_state) => equivalence,
            Weak | WeakKp => Weak,
            Branching => Branching,
            _ => Strong,
        };
        Self { processes, equivalence, preorder: None, wants_formula, narrowings: 4, is_normal: false }
    }

    pub fn open(self) -> Inquiry {
        // The laws for finite terms take linear time where they succeed at once, and mostly they do.
        let has_laws = !self.is_normal && self.preorder.is_none() && Finite::of(&self.processes).is_some();
        let nodes = self.processes.iter().filter(|_| has_laws).map(|process| process.net().len() as u64).sum::<u64>();
        let shared = Shared::new(self);
        Inquiry { race: Race::new(shared.methods()).with_head_start(4096 * nodes), shared, bytes: 0 }
    }

    pub fn answer(self, meter: &mut Meter) -> Metered<Answer> {
        meter.scoped(|meter| self.open().run(meter))
    }

    pub fn into_method(self) -> Way {
        resumable(move |inquiry: &mut Option<Inquiry>, meter| {
            inquiry.get_or_insert_with(|| self.clone().open()).run(meter).map(Some)
        })
    }
}

impl Inquiry {
    pub fn run(&mut self, meter: &mut Meter) -> Metered<Answer> {
        let before = meter.kept();
        let outcome = self.race.run(meter).and_then(|answer| answer.ok_or_else(|| meter.reached(Limit::Depth)));
        self.bytes = (self.bytes + meter.kept()).saturating_sub(before);
        if !outcome.as_ref().is_err_and(|error| error.limit() == Limit::Work) {
            meter.discard(std::mem::take(&mut self.bytes) as usize);
        }
        let is_recursive = self.shared.question.processes.iter().any(Process::is_recursive);
        outcome.map_err(|error| if is_recursive { error.after_searching(self.shared.searched.get()) } else { error })
    }
}
