//! From a script to plain definitions: one for each call that its text can reach (Milner, 1989).

use std::sync::Arc;

use ccsk_syntax::check::fault::{Cause, Fault};
use ccsk_syntax::label::value::{Trouble, Value};
use ccsk_syntax::label::valued::applied;
use ccsk_syntax::model::entry::Replacements;
use ccsk_syntax::model::script::{Definition, Script};
use ccsk_syntax::model::template::{Node, Template};
use ccsk_syntax::notation::glyph::abridge;
use ccsk_syntax::text::error::ParseError;
use ccsk_syntax::text::span::Span;
use ccsk_syntax::values::evaluate::{Environment, Evaluated, Failure, Splices};
use ccsk_syntax::values::parser::wrong_count;
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::close::close;
use super::dead_text::add_dead_actions;
use super::instantiate::{Budget, Instantiator};
use super::operand::Operand;
use crate::demand::suspension::Suspension;
use crate::demand::unfolder::{Halt, Unfolder};
use crate::limits::{Limits, Meter};
use crate::term::builder::Term;
use crate::term::definitions::Definitions;
use crate::term::linker::Linker;
use crate::term::piece::Piece;
use crate::term::process::Process;
use crate::term::remarks::Remarks;

/// The work that is spent on the first moves of a text that is left on demand.
const FIRST_LOOK: u64 = 1 << 22;
/// The calls that an error lists at each end of the way to it.
const CALLS_SHOWN: usize = 3;

/// A definition, with values for its parameters.
struct Call {
    name: Arc<str>,
    definition: usize,
    arguments: Vec<Value>,
    /// The call in whose body it was first met.
    caller: Option<usize>,
}

/// The calls that have been met, in order.
struct Calls<'s> {
    script: &'s Script,
    all: Vec<Call>,
    numbers: FxHashMap<(usize, Vec<Value>), usize>,
    /// The one whose body is being expanded.
    current: Option<usize>,
    /// The values of the splices outside all repetitions, which domains may use.
    splices: Splices,
    most: usize,
}

/// A script without its values.
#[derive(Clone, Debug)]
pub(super) struct Expanded {
    /// If the script has no values, these are all of its definitions, in its order.
    pub definitions: Arc<Definitions>,
    pub term: Term,
}

/// What is to be expanded.
#[derive(Clone, Copy)]
pub(super) struct Request<'r> {
    pub script: &'r Script,
    pub root: &'r Template,
    pub replacements: &'r Replacements,
    pub operands: &'r [Operand],
}

/// A text that does not fit the early budget is left to be expanded on demand.
pub(super) fn expand(request: Request<'_>, early: Budget) -> Result<Expanded, ParseError> {
    let Request { script, root, replacements, operands } = request;
    let environment = script.environment(replacements, Operand::values(operands))?;
    let has_keys =
        |template: &Template| template.nodes.iter().any(|(node, _)| matches!(node, Node::Prefix(_, Some(_))));
    if !script.has_values || script.templates().any(has_keys) || operands.iter().any(Operand::has_keys) {
        return expand_within(request, environment, Budget::WHOLE).map_err(|(error, _)| error);
    }
    match expand_within(request, environment.clone(), early) {
        Err((_, Overrun::Yes)) => suspend(script, root, environment, operands),
        outcome => outcome.map_err(|(error, _)| error),
    }
}

/// Whether an expansion has failed only because it is large, or has an input with no domain.
enum Overrun {
    Yes,
    No,
}

impl From<&Failure> for Overrun {
    fn from(failure: &Failure) -> Self {
        if matches!(failure.trouble, Trouble::TooLarge(_) | Trouble::Unlisted(_)) { Self::Yes } else { Self::No }
    }
}

fn suspend(
    script: &Script,
    root: &Template,
    mut environment: Environment,
    operands: &[Operand],
) -> Result<Expanded, ParseError> {
    let (model, number, mut remarks) = close(script, root, environment.clone(), operands)?;
    add_remarks(script, root, &FixedBitSet::new(), &mut environment, &mut remarks);
    let mut unfolder = Unfolder::default();
    let local = unfolder.tables.local(&Suspension::of_body(&model, number));
    let local = unfolder.settled(local);
    // A mistake before the first move shows at once. A limit is left for the search to tell.
    if let Some(local) = local
        && let Err(Halt::Mistake(mistake)) =
            unfolder.unfold(local, &mut Vec::new(), &mut Meter::new(Limits::default().with_work(FIRST_LOOK)))
    {
        return Err(*mistake);
    }
    let piece = local.map_or(Piece::Nil, |local| Piece::Suspended(unfolder.tables.suspension(local)));
    Ok(Expanded { definitions: Arc::default(), term: Term::from_pieces([piece]).with_remarks(remarks) })
}

fn add_remarks(
    script: &Script,
    root: &Template,
    reached: &FixedBitSet,
    environment: &mut Environment,
    remarks: &mut Remarks,
) {
    for habit in script.habits() {
        remarks.add_habit(habit);
    }
    if script.has_values {
        add_dead_actions(script, root, reached, environment, remarks);
    }
}

fn expand_within(
    request: Request<'_>,
    environment: Environment,
    budget: Budget,
) -> Result<Expanded, (ParseError, Overrun)> {
    let Request { script, root, operands, .. } = request;
    let splices = environment.splices.clone();
    let mut calls =
        Calls { script, all: Vec::new(), numbers: FxHashMap::default(), current: None, splices, most: budget.calls };
    let mut instantiator = Instantiator::new(script, environment, operands, budget);
    let instances = calls.instantiate_all(root, &mut instantiator);
    let (term, bodies) = instances.map_err(|failure| {
        let overrun = Overrun::from(&failure);
        (calls.error(failure), overrun)
    })?;
    let told = |fault: Fault| {
        let way = match *fault.error.cause() {
            Cause::Unguarded(id) if script.has_values => calls.way_to(id.index()),
            _ => None,
        };
        (script.told(fault).with_note(way), Overrun::No)
    };
    let mut linker = Linker::of(bodies).map_err(told)?;
    let mut pieces = linker.localise(term).map_err(told)?;
    instantiator.scopes.fill_in(&mut pieces, &mut linker).map_err(|failure| {
        let overrun = Overrun::from(&failure);
        (failure.in_text(&script.text, ""), overrun)
    })?;
    let definitions = linker.finish().map_err(told)?;
    let Instantiator { mut remarks, reached, mut environment, .. } = instantiator;
    environment.budget = None;
    add_remarks(script, root, &reached, &mut environment, &mut remarks);
    Ok(Expanded { term: Term::using(&definitions, pieces).with_remarks(remarks), definitions })
}

/// The last term, with the constants as they are written.
pub(super) fn expand_main(script: &Script, operands: &[Operand], early: Budget) -> Result<Expanded, ParseError> {
    expand(Request { script, root: &script.main()?, replacements: &Replacements::default(), operands }, early)
}

/// The process of the last term.
pub(super) fn process_of(script: &Script, operands: &[Operand]) -> Result<Process, ParseError> {
    let expanded = expand_main(script, operands, Budget::EARLY)?;
    expanded.term.check().map_err(|fault| script.told(fault))
}

type Instances = Vec<(String, Span, Term)>;

impl<'s> Calls<'s> {
    fn instantiate_all(
        &mut self,
        root: &Template,
        instantiator: &mut Instantiator<'s>,
    ) -> Evaluated<(Term, Instances)> {
        let script = self.script;
        if !script.has_values {
            for Definition { name, span, .. } in script.definitions.iter() {
                self.name(name, Vec::new(), &mut instantiator.environment, *span)?;
            }
        }
        let mut instantiate = |calls: &mut Self, template, arguments| {
            let mut name = |callee: &Arc<str>, values, environment: &mut Environment, span| {
                calls.name(callee, values, environment, span)
            };
            Ok(Term::new(instantiator.instantiate(template, arguments, &mut name)?.into()))
        };
        let term = instantiate(self, root, Vec::new())?;
        let mut bodies = Instances::new();
        while let Some(call) = self.all.get_mut(bodies.len()) {
            let name = call.name.to_string();
            let arguments = std::mem::take(&mut call.arguments);
            let Definition { span, body, .. } = &script.definitions[call.definition];
            self.current = Some(bodies.len());
            bodies.push((name, *span, instantiate(self, body, arguments)?));
        }
        Ok((term, bodies))
    }

    /// The name of the plain definition for a call, which is queued if it is new.
    fn name(
        &mut self,
        callee: &Arc<str>,
        arguments: Vec<Value>,
        environment: &mut Environment,
        span: Span,
    ) -> Evaluated<Arc<str>> {
        let key = (self.script.numbers[callee], arguments);
        if let Some(known) = self.numbers.get(&key) {
            return Ok(self.all[*known].name.clone());
        }
        let (definition, arguments) = key.clone();
        let name: Arc<str> = applied(callee, &arguments).into();
        if self.all.len() == self.most && self.script.has_values {
            return Err(
                Trouble::TooLarge(format!("there are more than the limit of {} different calls", self.most)).at(span)
            );
        }
        self.check_domains(&self.script.definitions[definition], &arguments, environment, span)?;
        self.numbers.insert(key, self.all.len());
        self.all.push(Call { name: name.clone(), definition, arguments, caller: self.current });
        Ok(name)
    }

    fn check_domains(
        &self,
        definition: &Definition,
        arguments: &[Value],
        environment: &mut Environment,
        span: Span,
    ) -> Evaluated<()> {
        if definition.parameters.len() != arguments.len() {
            let error = wrong_count(&definition.name, definition.parameters.len(), arguments.len());
            return Err(Trouble::Wrong(error.message().to_owned()).at(span));
        }
        let callers_variables = std::mem::replace(&mut environment.variables, arguments.to_vec());
        let callers_splices = std::mem::replace(&mut environment.splices, self.splices.clone());
        environment.check_domains(&definition.name, &definition.parameters, span)?;
        environment.variables = callers_variables;
        environment.splices = callers_splices;
        Ok(())
    }

    /// The calls that led to one, if any did.
    fn way_to(&self, call: usize) -> Option<String> {
        let callers = std::iter::successors(Some(call), |call| self.all[*call].caller);
        let mut way: Vec<usize> = callers.collect();
        way.reverse();
        let names =
            |calls: &[usize]| Vec::from_iter(calls.iter().map(|call| abridge(&self.all[*call].name, 60))).join(" → ");
        let way = match way.len() {
            1 => return None,
            length if length > 2 * CALLS_SHOWN + 1 => {
                format!("{} → … → {}", names(&way[..CALLS_SHOWN]), names(&way[length - CALLS_SHOWN..]))
            }
            _ => names(&way),
        };
        Some(format!("the calls that led there: {way}"))
    }

    fn error(&self, failure: Failure) -> ParseError {
        let is_growth = matches!(failure.trouble, Trouble::TooLarge(_));
        let current = if self.script.has_values { self.current } else { None };
        let context = current.map(|call| format!(", in `{}`", abridge(&self.all[call].name, 60))).unwrap_or_default();
        let error = failure.in_text(&self.script.text, &context).with_note(current.and_then(|call| self.way_to(call)));
        if !is_growth {
            return error;
        }
        let mut counts = vec![0; self.script.definitions.len()];
        for call in self.all.iter() {
            counts[call.definition] += 1;
        }
        error.with_help(match self.script.definitions.iter().zip(counts).max_by_key(|(_, count)| *count) {
            Some((Definition { name, parameters, .. }, count @ 8..)) => format!(
                "`{name}` grows: it has {count} different calls so far; bound `{}` with a guard, as in `if … {{ … {name}(…) }}`",
                Vec::from_iter(parameters.iter().map(|(parameter, _)| &**parameter)).join("` or `"),
            ),
            _ => "take fewer values, or keep to those that a guard such as `if n < 10 { … }` lets through".to_owned(),
        })
    }
}
