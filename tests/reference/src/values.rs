//! Value-passing CCS, run directly. A state is a piece of the text with an environment, and nothing is expanded.

mod seeded;
mod syntax;

use std::collections::{BTreeMap, HashMap};

pub use syntax::Model;
use syntax::{Argument, Expression, Label, Process, Value};

type Environment = BTreeMap<String, Value>;

/// A gate and its values, or the start of such a name.
type Name = (&'static str, Vec<Value>);

/// `None` is `τ`. Otherwise, whether it is a co-name.
type Action = Option<(bool, Name)>;

#[derive(Clone, PartialEq, Eq, Hash)]
enum State<'m> {
    At(&'m Process, Environment),
    Parallel(Vec<State<'m>>),
    Restricted(Box<State<'m>>, Vec<Name>),
    /// With the new start and the old one.
    Relabelled(Box<State<'m>>, Name, Name),
}

fn value(expression: &Expression, environment: &Environment) -> Value {
    use Value::{Boolean, List, Number};
    let (form, operands) = match expression {
        Expression::Literal(value) => return value.clone(),
        Expression::Variable(name) => return environment[name].clone(),
        Expression::Form(form, operands) => {
            (*form, Vec::from_iter(operands.iter().map(|each| value(each, environment))))
        }
    };
    match (form, &operands[..]) {
        ("($ + $)", [Number(x), Number(y)]) => Number(x + y),
        ("($ + $)", [List(x), List(y)]) => List([&x[..], y].concat()),
        ("($ - $ * $)", [Number(x), Number(y), Number(z)]) => Number(x - y * z),
        ("($ - $ - $)", [Number(x), Number(y), Number(z)]) => Number(x - y - z),
        ("($ / $)", [Number(x), Number(y)]) => Number(x.div_euclid(*y)),
        ("($ % $)", [Number(x), Number(y)]) => Number(x.rem_euclid(*y)),
        ("(-$)", [Number(x)]) => Number(-x),
        ("($).min($)", [Number(x), Number(y)]) => Number(*x.min(y)),
        ("($).max($)", [Number(x), Number(y)]) => Number(*x.max(y)),
        ("($ == $)", [x, y]) => Boolean(x == y),
        ("($ != $)", [x, y]) => Boolean(x != y),
        ("($ < $)", [Number(x), Number(y)]) => Boolean(x < y),
        ("($ >= $)", [Number(x), Number(y)]) => Boolean(x >= y),
        ("($ || $ && !$)", [Boolean(x), Boolean(y), Boolean(z)]) => Boolean(*x || (*y && !z)),
        ("(if $ { $ } else { $ })", [Boolean(condition), x, y]) => if *condition { x } else { y }.clone(),
        ("($..$)", [Number(x), Number(y)]) => List((*x..*y).map(Number).collect()),
        ("($..=$)", [Number(x), Number(y)]) => List((*x..=*y).map(Number).collect()),
        ("[$]" | "[$, $]", items) => List(items.to_vec()),
        ("[$; $]", [x, Number(count)]) => List(vec![x.clone(); *count as usize]),
        ("$[$]", [List(items), Number(at)]) => items[*at as usize].clone(),
        ("$[$..]", [List(items), Number(at)]) => List(items[*at as usize..].to_vec()),
        ("$[..$]", [List(items), Number(at)]) => List(items[..*at as usize].to_vec()),
        ("$.len()", [List(items)]) => Number(items.len() as i64),
        ("$.is_empty()", [List(items)]) => Boolean(items.is_empty()),
        ("$.contains($)", [List(items), x]) => Boolean(items.contains(x)),
        ("$.with($, $)", [List(items), Number(at), x]) => {
            let mut items = items.clone();
            items[*at as usize] = x.clone();
            List(items)
        }
        _ => panic!("{expression} has no value"),
    }
}

/// The environment with the variable bound to each value of the domain.
fn bindings(variable: &str, domain: &Expression, environment: &Environment) -> Vec<Environment> {
    let Value::List(items) = value(domain, environment) else { panic!("{domain} is no list") };
    items.into_iter().map(|item| environment.clone().into_iter().chain([(variable.into(), item)]).collect()).collect()
}

/// Each name that a label can be, and the environment after its inputs.
fn names(label: &Label, environment: &Environment) -> Vec<(Name, Environment)> {
    let mut all = vec![((label.gate, Vec::new()), environment.clone())];
    for argument in &label.arguments {
        let longer = |((gate, values), environment): (Name, Environment)| {
            let choices = match argument {
                Argument::Value(expression) => vec![(value(expression, &environment), environment)],
                Argument::Input(variable, domain) => {
                    let bound = bindings(variable, domain, &environment).into_iter();
                    bound.map(|environment| (environment[variable].clone(), environment)).collect()
                }
            };
            choices.into_iter().map(move |(next, after)| ((gate, [&values[..], &[next]].concat()), after))
        };
        all = all.into_iter().flat_map(longer).collect();
    }
    all
}

fn starts_with(name: &Name, start: &Name) -> bool {
    name.0 == start.0 && name.1.starts_with(&start.1)
}

impl Model {
    fn moves<'m>(&'m self, state: &State<'m>) -> Vec<(Action, State<'m>)> {
        match state {
            State::At(process, environment) => self.moves_of_text(process, environment),
            State::Parallel(parts) => self.moves_in_parallel(parts),
            State::Restricted(inner, starts) => {
                let is_private = |name: &Name| starts.iter().any(|start| starts_with(name, start));
                let shown =
                    self.moves(inner).into_iter().filter(|(action, _)| !action.iter().any(|end| is_private(&end.1)));
                shown.map(|(action, next)| (action, State::Restricted(next.into(), starts.clone()))).collect()
            }
            State::Relabelled(inner, new, old) => {
                let rename = |(is_co, name): (bool, Name)| {
                    if starts_with(&name, old) {
                        (is_co, (new.0, [&new.1, &name.1[old.1.len()..]].concat()))
                    } else {
                        (is_co, name)
                    }
                };
                let after = |next: State<'m>| State::Relabelled(next.into(), new.clone(), old.clone());
                self.moves(inner).into_iter().map(|(action, next)| (action.map(rename), after(next))).collect()
            }
        }
    }

    fn moves_in_parallel<'m>(&'m self, parts: &[State<'m>]) -> Vec<(Action, State<'m>)> {
        let of_part = |at: usize| self.moves(&parts[at]).into_iter().map(move |(action, next)| (at, action, next));
        let own: Vec<_> = (0..parts.len()).flat_map(of_part).collect();
        let mut all = Vec::new();
        for (first, action, next) in &own {
            let mut after = parts.to_vec();
            after[*first] = next.clone();
            all.push((action.clone(), State::Parallel(after.clone())));
            let Some((false, name)) = action else { continue };
            for (second, _, its_next) in
                own.iter().filter(|(at, its, _)| at != first && *its == Some((true, name.clone())))
            {
                let mut after = after.clone();
                after[*second] = its_next.clone();
                all.push((None, State::Parallel(after)));
            }
        }
        all
    }

    fn moves_of_text<'m>(&'m self, process: &'m Process, environment: &Environment) -> Vec<(Action, State<'m>)> {
        let at = |process: &'m Process| State::At(process, environment.clone());
        let starts = |label: &Label| Vec::from_iter(names(label, environment).into_iter().map(|named| named.0));
        let same_as = match process {
            Process::Nil => vec![],
            Process::Tau(then) => return vec![(None, at(then))],
            Process::Prefix(is_co, label, then) => {
                let named = names(label, environment).into_iter();
                return named.map(|(name, after)| (Some((*is_co, name)), State::At(then, after))).collect();
            }
            Process::If(condition, then, _) if value(condition, environment) == Value::Boolean(true) => vec![at(then)],
            Process::If(_, _, otherwise) => otherwise.iter().map(|process| at(process)).collect(),
            Process::Choice(left, right) => vec![at(left), at(right)],
            Process::Parallel(left, right) => vec![State::Parallel(vec![at(left), at(right)])],
            Process::Each { is_par, variable, domain, body } => {
                let each =
                    bindings(variable, domain, environment).into_iter().map(|bound| State::At(body, bound)).collect();
                if *is_par { vec![State::Parallel(each)] } else { each }
            }
            Process::Restrict(inner, label) => vec![State::Restricted(at(inner).into(), starts(label))],
            Process::Relabel(inner, new, old) => {
                vec![State::Relabelled(at(inner).into(), starts(new).remove(0), starts(old).remove(0))]
            }
            Process::Call(number, arguments) => {
                let values = arguments.iter().map(|argument| value(argument, environment));
                vec![State::At(
                    &self.bodies[*number],
                    syntax::PARAMETERS.map(String::from).into_iter().zip(values).collect(),
                )]
            }
        };
        same_as.iter().flat_map(|state| self.moves(state)).collect()
    }

    /// All that it can do, as a model without values that has a definition for each state. `None` if there are more than `most`.
    pub fn listed(&self, most: usize) -> Option<String> {
        let mut states = vec![State::At(&self.main, Environment::new())];
        let mut numbers = HashMap::from([(states[0].clone(), 0)]);
        let mut text = String::new();
        for number in 0..=most {
            let Some(state) = states.get(number).cloned() else { return Some(text + "S0") };
            text += &format!("S{number} = 0");
            for (action, next) in self.moves(&state) {
                let target = *numbers.entry(next.clone()).or_insert_with(|| {
                    states.push(next);
                    states.len() - 1
                });
                let spelt = |(is_co, (gate, values)): (bool, Name)| {
                    format!("{}\"{}\"", if is_co { "'" } else { "" }, syntax::applied(gate, &values))
                };
                text += &format!(" + {}.S{target}", action.map_or("tau".into(), spelt));
            }
            text += ";\n";
        }
        None
    }
}
