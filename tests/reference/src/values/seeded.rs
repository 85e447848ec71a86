//! Seeded models in which every expression has a value, and the parameters stay small.

use fastrand::Rng;

use super::syntax::{Argument, Expression, Label, Model, PARAMETERS, Process, Value};

const DEFINITIONS: usize = 2;

impl Model {
    pub fn random(rng: &mut Rng) -> Self {
        let inside = Scope { numbers: vec![PARAMETERS[0].into()], list: Some(PARAMETERS[1].into()) };
        let bodies = (0..DEFINITIONS).map(|_| inside.sequential(rng, 4, false)).collect();
        Self { bodies, main: Scope::default().system(rng, 3) }
    }
}

#[derive(Clone, Default)]
struct Scope {
    numbers: Vec<String>,
    list: Option<String>,
}

fn form<const N: usize>(text: &'static str, operands: [Expression; N]) -> Expression {
    Expression::Form(text, operands.into())
}

fn literal(number: i64) -> Expression {
    Expression::Literal(Value::Number(number))
}

impl Scope {
    /// With one more variable, which may hide another.
    fn binding(&self, rng: &mut Rng) -> (String, Self) {
        let variable = ["x", "y", "n"][rng.usize(..3)].to_owned();
        let mut inner = self.clone();
        inner.numbers.push(variable.clone());
        (variable, inner)
    }

    fn number(&self, rng: &mut Rng, depth: u8) -> Expression {
        let Some(less) = depth.checked_sub(1) else {
            return rng
                .choice(&self.numbers)
                .filter(|_| rng.u8(..4) > 0)
                .map_or_else(|| literal(rng.i64(..).rem_euclid(3)), |name| Expression::Variable(name.clone()));
        };
        let [x, y, z] = [(); 3].map(|()| self.number(rng, less));
        match rng.u8(..20) {
            12 => form(if rng.bool() { "$.sum()" } else { "total($)" }, [self.list(rng, less)]),
            13 => form("$.min()", [self.long_list(rng, less)]),
            14 => form("$.fold($, |t, z| 2 * t - z)", [self.list(rng, less), x]),
            15 => form(if rng.bool() { "($, $).1" } else { "({ let (z, w) = ($, $); z - w })" }, [x, y]),
            16 => form("(match ($, $) { (0, z) => z + 1, (z, w) if z < w => w, _ => 7 })", [x, y]),
            17 => form("$.to_set().subsets().len()", [self.list(rng, less)]),
            0 => form("($ + $)", [x, y]),
            1 => form("($ - $ * $)", [x, y, z]),
            2 => form("($ - $ - $)", [x, y, z]),
            3 => form("($ / $)", [form("(-$)", [x]), literal(if rng.bool() { 2 } else { -2 })]),
            4 => form(if rng.bool() { "($).min($)" } else { "($).max($)" }, [x, y]),
            5 => form("(if $ { $ } else { $ })", [self.condition(rng, less), x, y]),
            6 => form("$.len()", [self.list(rng, less)]),
            7 => form("$[$]", [self.long_list(rng, less), self.bit(rng, less)]),
            _ => x,
        }
    }

    fn bit(&self, rng: &mut Rng, depth: u8) -> Expression {
        form("($ % $)", [self.number(rng, depth), literal(2)])
    }

    fn condition(&self, rng: &mut Rng, depth: u8) -> Expression {
        match rng.u8(..12) {
            8 => form(
                if rng.bool() { "$.all(|z| z < $)" } else { "$.any(|z| z == $)" },
                [self.list(rng, depth), self.bit(rng, depth)],
            ),
            9 => form("$.to_set().is_subset($)", [(); 2].map(|()| self.list(rng, depth))),
            10 => form("((Some($), $) < (Some($), $))", [(); 4].map(|()| self.bit(rng, 0))),
            0 if depth > 0 => form("($ || $ && !$)", [(); 3].map(|()| self.condition(rng, depth - 1))),
            1 => form("$.is_empty()", [self.list(rng, depth)]),
            2 => form("$.contains($)", [self.list(rng, depth), self.bit(rng, depth)]),
            3 => form("($ != $)", [(); 2].map(|()| self.list(rng, depth))),
            kind => {
                form(["($ == $)", "($ < $)", "($ >= $)"][kind as usize % 3], [(); 2].map(|()| self.number(rng, depth)))
            }
        }
    }

    /// Up to two bits.
    fn list(&self, rng: &mut Rng, depth: u8) -> Expression {
        let less = depth.saturating_sub(1);
        match (rng.u8(..10), &self.list) {
            (8, _) if depth > 0 => form("$.filter(|z| z != $)", [self.list(rng, less), self.bit(rng, 0)]),
            (9, _) if depth > 0 => form("$.map(|z| 1 - z)", [self.list(rng, less)]),
            (0, _) if depth > 0 => form("$[..$]", [self.long_list(rng, less), literal(rng.i64(1..=2))]),
            (1, _) if depth > 0 => {
                let two = form("$[..$]", [self.long_list(rng, less), literal(2)]);
                form("$.with($, $)", [two, self.bit(rng, less), self.bit(rng, less)])
            }
            (2, _) => form("$[$..]", [form("[$, $]", [literal(1), self.bit(rng, 0)]), self.bit(rng, 0)]),
            (3, _) => form("[$; $]", [self.bit(rng, 0), self.bit(rng, 0)]),
            (4, _) => form("($..=$)", [self.bit(rng, 0), literal(1)]),
            (5.., Some(name)) => Expression::Variable(name.clone()),
            _ => form("($..$)", [literal(0), literal(2)]),
        }
    }

    /// Two bits or more.
    fn long_list(&self, rng: &mut Rng, depth: u8) -> Expression {
        form("($ + $)", [self.list(rng, depth), form("[$, $]", [self.bit(rng, 0), literal(0)])])
    }

    /// With the scope after its inputs.
    fn label(&self, rng: &mut Rng, most: usize, has_inputs: bool) -> (Label, Self) {
        let mut scope = self.clone();
        let mut arguments = Vec::new();
        for _ in 0..rng.usize(..=most) {
            arguments.push(match rng.u8(..14) {
                12 => Argument::Value(scope.compound(rng)),
                0..=4 if has_inputs => {
                    let domain = scope.list(rng, 1);
                    let (variable, inner) = scope.binding(rng);
                    scope = inner;
                    Argument::Input(variable, domain)
                }
                5 => Argument::Value(Expression::Literal(Value::Symbol(if rng.bool() { "Tea" } else { "coffee" }))),
                6 => Argument::Value(form("[$]", [scope.list(rng, 0)])),
                7 => Argument::Value(scope.number(rng, 2)),
                8 => Argument::Value(scope.condition(rng, 1)),
                _ => Argument::Value(scope.bit(rng, 1)),
            });
        }
        (Label { gate: ["a", "a", "ab"][rng.usize(..3)], arguments }, scope)
    }

    fn compound(&self, rng: &mut Rng) -> Expression {
        match rng.u8(..4) {
            0 => form("($, $)", [self.bit(rng, 0), self.list(rng, 0)]),
            1 => form("Mail::Ask($, $)", [self.bit(rng, 0), self.number(rng, 1)]),
            2 => form("({$} + $.to_set())", [self.number(rng, 1), self.list(rng, 0)]),
            _ => form("({0, 1, 2} - $.to_set() & {$, 2})", [self.list(rng, 0), self.bit(rng, 0)]),
        }
    }

    /// A `let`, a `match` or a `sum` with a pattern.
    fn with_a_pattern(&self, rng: &mut Rng, size: u8, is_guarded: bool) -> Process {
        let (variable, inner) = self.binding(rng);
        let body = inner.sequential(rng, size, is_guarded).into();
        match rng.u8(..3) {
            0 => Process::Let(variable, self.bit(rng, 1), body),
            1 => Process::SumOfSome(variable, self.list(rng, 1), body),
            _ => {
                let pair = form("($, $)", [(); 2].map(|()| self.bit(rng, 0)));
                Process::Match(pair, variable, [body, self.sequential(rng, size, is_guarded).into()])
            }
        }
    }

    fn call(&self, rng: &mut Rng) -> Process {
        Process::Call(rng.usize(..DEFINITIONS), vec![self.bit(rng, 1), self.list(rng, 1)])
    }

    fn each(&self, rng: &mut Rng, is_par: bool, body: impl FnOnce(&mut Rng, Self) -> Process) -> Process {
        let domain = self.list(rng, 1);
        let (variable, inner) = self.binding(rng);
        Process::Each { is_par, variable, domain, body: body(rng, inner).into() }
    }

    fn sequential(&self, rng: &mut Rng, size: u8, is_guarded: bool) -> Process {
        let part = |rng: &mut Rng| Box::new(self.sequential(rng, size / 2, is_guarded));
        match rng.u8(..15) {
            _ if size == 0 && is_guarded => {
                if rng.u8(..6) > 0 {
                    self.call(rng)
                } else {
                    Process::Nil
                }
            }
            0..=2 if size > 1 => Process::Choice(part(rng), part(rng)),
            3 | 4 if size > 1 => Process::If(self.condition(rng, 1), part(rng), rng.bool().then(|| part(rng))),
            5 if size > 1 => self.each(rng, false, |rng, inner| inner.sequential(rng, size / 2, is_guarded)),
            12 if size > 1 => self.with_a_pattern(rng, size / 2, is_guarded),
            13 if size > 1 => Process::Choice(Process::Fact(self.bit(rng, 0)).into(), part(rng)),
            6 => Process::Tau(self.sequential(rng, size / 2, true).into()),
            _ => {
                let (label, inner) = self.label(rng, 2, true);
                Process::Prefix(rng.bool(), label, inner.sequential(rng, size / 2, true).into())
            }
        }
    }

    fn system(&self, rng: &mut Rng, depth: u8) -> Process {
        let part = |rng: &mut Rng| Box::new(self.system(rng, depth - 1));
        match rng.u8(..9) {
            _ if depth == 0 => self.sequential(rng, 0, true),
            0 | 1 => Process::Parallel(part(rng), self.call(rng).into()),
            2 => self.each(rng, true, |rng, inner| inner.system(rng, depth - 1)),
            3..=5 => Process::Restrict(part(rng), self.label(rng, 1, true).0),
            6 | 7 => Process::Relabel(part(rng), self.label(rng, 1, false).0, self.label(rng, 1, false).0),
            _ => self.sequential(rng, 2, true),
        }
    }
}
