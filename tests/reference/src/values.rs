//! Value-passing CCS, run directly. A state is a piece of the text with an environment, and nothing is expanded.

mod seeded;
mod syntax;

use std::collections::{BTreeMap, BTreeSet, HashMap};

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

/// A fact passes through the operators as a move on this gate, which nothing meets or restricts.
const FACT: &str = "fact";

fn value(expression: &Expression, environment: &Environment) -> Value {
    use Value::{Boolean, Compound, List, Number, Set};
    let number = |value: &Value| if let Number(number) = value { *number } else { panic!("{value} is no number") };
    let set = |items: &[Value]| BTreeSet::from_iter(items.iter().cloned());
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
        ("$.sum()" | "total($)", [List(items)]) => Number(items.iter().map(number).sum()),
        ("$.min()", [List(items)]) => items.iter().min().unwrap().clone(),
        ("$.fold($, |t, z| 2 * t - z)", [List(items), Number(first)]) => {
            Number(items.iter().fold(*first, |t, z| 2 * t - number(z)))
        }
        ("($, $).1", [_, y]) => y.clone(),
        ("({ let (z, w) = ($, $); z - w })", [Number(z), Number(w)]) => Number(z - w),
        ("(match ($, $) { (0, z) => z + 1, (z, w) if z < w => w, _ => 7 })", [Number(x), Number(y)]) => {
            Number(match (*x, *y) {
                (0, z) => z + 1,
                (z, w) if z < w => w,
                _ => 7,
            })
        }
        ("$.to_set().subsets().len()", [List(items)]) => Number(1 << set(items).len()),
        ("$.all(|z| z < $)", [List(items), x]) => Boolean(items.iter().all(|z| z < x)),
        ("$.any(|z| z == $)", [List(items), x]) => Boolean(items.iter().any(|z| z == x)),
        ("$.to_set().is_subset($)", [List(x), List(y)]) => Boolean(set(x).is_subset(&set(y))),
        ("((Some($), $) < (Some($), $))", [w, x, y, z]) => Boolean((Some(w), x) < (Some(y), z)),
        ("$.filter(|z| z != $)", [List(items), x]) => List(items.iter().filter(|z| *z != x).cloned().collect()),
        ("$.map(|z| 1 - z)", [List(items)]) => List(items.iter().map(|z| Number(1 - number(z))).collect()),
        ("($, $)", pair) => Compound("", pair.to_vec()),
        ("Mail::Ask($, $)", items) => Compound("Ask", items.to_vec()),
        ("({$} + $.to_set())", [x, List(y)]) => Set(&set(std::slice::from_ref(x)) | &set(y)),
        ("({0, 1, 2} - $.to_set() & {$, 2})", [List(x), y]) => {
            Set(&(&set(&[0, 1, 2].map(Number)) - &set(x)) & &set(&[y.clone(), Number(2)]))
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
        let with =
            |variable: &str, value| environment.clone().into_iter().chain([(variable.to_owned(), value)]).collect();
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
            Process::Fact(own) => return vec![(Some((false, (FACT, vec![value(own, environment)]))), at(process))],
            Process::Let(variable, own, body) => vec![State::At(body, with(variable, value(own, environment)))],
            Process::Match(pair, variable, [first, second]) => match value(pair, environment) {
                Value::Compound(_, items) if items[0] == Value::Number(0) => {
                    vec![State::At(first, with(variable, items[1].clone()))]
                }
                _ => vec![at(second)],
            },
            Process::SumOfSome(variable, list, body) => {
                let bound = bindings(variable, list, environment).into_iter();
                bound.filter(|bound| bound[variable] != Value::Number(0)).map(|bound| State::At(body, bound)).collect()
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
        self.listed_with(most, false)
    }

    /// If it `shows_facts`, a state with the fact `f(1)` has a move `fact(1)` to itself.
    pub fn listed_with(&self, most: usize, shows_facts: bool) -> Option<String> {
        let mut states = vec![State::At(&self.main, Environment::new())];
        let mut numbers = HashMap::from([(states[0].clone(), 0)]);
        let mut text = String::new();
        for number in 0..=most {
            let Some(state) = states.get(number).cloned() else { return Some(text + "S0") };
            text += &format!("S{number} = 0");
            for (action, next) in self.moves(&state) {
                if let Some((_, (FACT, values))) = &action {
                    if shows_facts {
                        text += &format!(" + \"{}\".S{number}", syntax::applied(FACT, values));
                    }
                    continue;
                }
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
