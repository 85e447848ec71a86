//! Playing a forward game on the fly.

use std::rc::Rc;

use crate::decide::context::Context;
use crate::decide::loaded::Loaded;
use crate::decide::method::{Method, Scope};
use crate::decide::question::{Answer, Question};
use crate::equivalence::Equivalence;
use crate::equivalence::table::{Criterion, Rules};
use crate::game::forward;
use crate::game::forward::{Attacker, ForwardSolver};
use crate::game::solver::{Outcome, PositionId};
use crate::game::traces::Traces;
use crate::limits::{Limit, Meter, Metered};
use crate::state::store::State;

/// Plays the game of an equivalence that never undoes or, for a trace preorder, looks for a trace.
///
/// It applies to any two standard processes, and is the definition itself. So it is exact on finite graphs.
/// On a graph that is known to be infinite it plays to a depth, and can only refute.
pub(in crate::decide) struct Play {
    relation: Criterion,
    takes_small_steps: bool,
}

impl Play {
    pub fn of(relation: impl Into<Criterion>) -> Self {
        Self { relation: relation.into(), takes_small_steps: false }
    }

    /// The step game with two moves at a time at most.
    pub fn small_steps() -> Self {
        Self { relation: Equivalence::Step.into(), takes_small_steps: true }
    }

    pub fn search(&self, loaded: Loaded, question: &Question, meter: &mut Meter) -> Metered<Playing> {
        let Loaded { store, states, horizon, .. } = loaded;
        let rules = self.relation.row().game;
        if let (Rules::Traces(observed), Criterion::Preorder(preorder)) = (rules, self.relation) {
            let traces = Traces::new(store, states, (preorder, observed), horizon, meter)?;
            return Ok(Playing::Traces(traces.into()));
        }
        let attacker = Attacker {
            is_left_only: rules == Rules::Simulation,
            takes_runs: question.wants_formula,
            takes_small_steps: self.takes_small_steps,
        };
        Ok(Playing::Game(forward::solver(store, self.relation.kept_by(), attacker, horizon), states))
    }
}

impl Method for Play {
    type Search = Playing;

    fn name(&self) -> String {
        if self.takes_small_steps {
            "the game of small steps".into()
        } else {
            format!("the {} game", self.relation.row().name)
        }
    }

    /// Where a game of single moves is long, a reduction does better.
    fn is_a_long_shot(&self) -> bool {
        matches!(self.relation.row().game, Rules::Moves | Rules::Simulation | Rules::Traces(_))
    }

    fn scope(&self, _: &Question) -> Scope {
        if self.takes_small_steps { Scope::refutes(self.relation) } else { Scope::decides(self.relation) }
    }

    fn start(&self, context: &Rc<Context>, meter: &mut Meter) -> Metered<Option<Playing>> {
        self.search(context.loaded(meter)?.fork(), &context.question, meter).map(Some)
    }

    fn resume(&self, search: &mut Playing, context: &Context, meter: &mut Meter) -> Metered<Option<Answer>> {
        let outcome = search.run(&context.question, meter);
        let is_the_question = self.relation == context.question.criterion() && !self.takes_small_steps;
        if is_the_question && outcome.is_err() {
            context.note_depth(search.searched_depth());
        }
        outcome.map(Some)
    }
}

pub(in crate::decide) enum Playing {
    Game(Box<dyn ForwardSolver>, [State; 2]),
    Traces(Box<Traces>),
}

impl Playing {
    pub fn run(&mut self, question: &Question, meter: &mut Meter) -> Metered<Answer> {
        match self {
            Self::Traces(traces) => Ok(traces.flaw(meter)?.map_or(Answer::Yes, Answer::Flawed)),
            Self::Game(solver, states) => match solver.solve_states(*states, meter)? {
                Outcome { position, is_won: false } => {
                    question.wants_formula.then(|| solver.formula(position, &[], meter)).transpose().map(Answer::No)
                }
                Outcome { position, .. } if solver.depth_at(position).is_some() => Err(meter.reached(Limit::Depth)),
                _ => Ok(Answer::Yes),
            },
        }
    }

    fn searched_depth(&self) -> u32 {
        match self {
            Self::Traces(traces) => traces.searched_depth(),
            Self::Game(solver, _) => solver.depth_at(PositionId::FIRST).unwrap_or(0),
        }
    }
}
