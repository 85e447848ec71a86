//! Formulas without keys, and the states where they hold.

use std::collections::HashMap;
use std::fmt;

use fastrand::Rng;

use crate::graph::{Graph, Set};
use crate::random::action;
use crate::term::Action;

impl Graph {
    fn with_a_move(&self, is_wanted: impl Fn(usize, &str, usize) -> bool) -> Set {
        let has_one = |state: &usize| self.edges[*state].iter().any(|(action, next)| is_wanted(*state, action, *next));
        (0..self.states.len()).filter(has_one).collect()
    }

    /// The states from which a run that fits a path ends in a set.
    fn before(&self, path: &Path, ends: &Set) -> Set {
        match path {
            Path::Move { is_other, action } => {
                self.with_a_move(|_, own, next| (own == action) != *is_other && ends.contains(&next))
            }
            Path::Both(".", both) => self.before(&both[0], &self.before(&both[1], ends)),
            Path::Both(_, both) => &self.before(&both[0], ends) | &self.before(&both[1], ends),
            Path::Star(body) => {
                let more = ends | &self.before(body, ends);
                if more == *ends { more } else { self.before(path, &more) }
            }
        }
    }

    /// The states with a run that stays among some states, lacks an action, and goes on as long as it can. If it is
    /// endless, each visible action occurs or is impossible again and again.
    fn with_a_fair_run(&self, among: &Set, lacking: &str) -> Set {
        let step = |is_wanted: &dyn Fn(usize, &str, usize) -> bool| {
            self.with_a_move(|state, action, next| {
                among.contains(&state) && action != lacking && is_wanted(state, action, next)
            })
        };
        let leading_to = |mut set: Set| {
            for _ in among {
                set = &set | &step(&|_, _, next| set.contains(&next));
            }
            set
        };
        let mut endless = among.clone();
        for _ in among {
            let visible = self.edges.iter().flatten().map(|edge| &*edge.0).filter(|action| *action != "tau");
            for owed in visible.chain(["none"]).collect::<std::collections::BTreeSet<_>>() {
                let is_possible = |state: usize| self.edges[state].iter().any(|edge| edge.0 == owed);
                endless = &endless
                    & &leading_to(step(&|state, action, next| {
                        (action == owed || !is_possible(state)) && endless.contains(&next)
                    }));
            }
        }
        leading_to(
            among.iter().copied().filter(|state| self.edges[*state].is_empty() || endless.contains(state)).collect(),
        )
    }

    /// The states where a formula holds. Each fixpoint is iterated afresh, from nothing or from everything.
    pub fn meaning(&self, formula: &Mu, variables: &HashMap<String, Set>) -> Set {
        let all = || 0..self.states.len();
        let of = |inner: &Mu| self.meaning(inner, variables);
        let iterate = |is_greatest: bool, step: &dyn Fn(&Set) -> Set| {
            let mut set: Set = if is_greatest { all().collect() } else { Set::new() };
            loop {
                let next = step(&set);
                if next == set {
                    return set;
                }
                set = next;
            }
        };
        let next = |state: &usize| self.targets(*state, "-", false);
        let reach = |state: usize| iterate(false, &|set| &self.after(set, "-") | &[state].into());
        match formula {
            Mu::Constant(true) => all().collect(),
            Mu::Constant(false) => Set::new(),
            Mu::Deadlock => all().filter(|state| next(state).is_empty()).collect(),
            Mu::Variable(name) => variables[name].clone(),
            Mu::Not(inner) => &all().collect::<Set>() - &of(inner),
            Mu::Both("&", both) => &of(&both[0]) & &of(&both[1]),
            Mu::Both(_, both) => &of(&both[0]) | &of(&both[1]),
            Mu::Until(action, both) => {
                let [before, after] = both.each_ref().map(of);
                let ends = |state: &usize| {
                    (action == "tau" && after.contains(state))
                        || !self.targets(*state, action, false).is_disjoint(&after)
                };
                iterate(false, &|set| {
                    before
                        .iter()
                        .copied()
                        .filter(|state| ends(state) || !self.targets(*state, "tau", false).is_disjoint(set))
                        .collect()
                })
            }
            Mu::Modal { some, weak, actions, body } => {
                let body = of(body);
                all()
                    .filter(|state| {
                        actions
                            .iter()
                            .flat_map(|action| self.targets(*state, action, *weak))
                            .any(|end| body.contains(&end) == *some)
                            == *some
                    })
                    .collect()
            }
            Mu::Path { some: true, path, body } => self.before(path, &of(body)),
            Mu::Path { path, body, .. } => {
                let everything: Set = all().collect();
                &everything - &self.before(path, &(&everything - &of(body)))
            }
            Mu::FairlyDoes(goal) => &all().collect::<Set>() - &self.with_a_fair_run(&all().collect(), goal),
            Mu::Word(word, inner) => match (*word, of(inner)) {
                ("livelock while", inner) => self.diverging(inner),
                ("fairly", inner) => {
                    let everything: Set = all().collect();
                    &everything - &self.with_a_fair_run(&(&everything - &inner), "")
                }
                ("always", inner) => all().filter(|state| reach(*state).is_subset(&inner)).collect(),
                ("possibly", inner) => all().filter(|state| !reach(*state).is_disjoint(&inner)).collect(),
                (_, inner) => iterate(false, &|set| {
                    all()
                        .filter(|state| {
                            inner.contains(state) || (!next(state).is_empty() && next(state).is_subset(set))
                        })
                        .collect()
                }),
            },
            Mu::Fixpoint(name, is_greatest, body) | Mu::Binder(name, is_greatest, body) => {
                iterate(*is_greatest, &|set| {
                    self.meaning(body, &variables.clone().into_iter().chain([(name.clone(), set.clone())]).collect())
                })
            }
        }
    }
}

/// A formula without keys, with its fixpoints nested.
pub enum Mu {
    Constant(bool),
    Deadlock,
    Variable(String),
    Not(Box<Mu>),
    Both(&'static str, Box<[Mu; 2]>),
    Until(Action, Box<[Mu; 2]>),
    Modal {
        some: bool,
        weak: bool,
        actions: Vec<Action>,
        body: Box<Mu>,
    },
    Word(&'static str, Box<Mu>),
    /// It is written as an equation.
    Fixpoint(String, bool, Box<Mu>),
    /// It is written with `nu` or `mu`.
    Binder(String, bool, Box<Mu>),
    Path {
        some: bool,
        path: Path,
        body: Box<Mu>,
    },
    FairlyDoes(Action),
}

pub enum Path {
    Move { is_other: bool, action: Action },
    Both(&'static str, Box<[Path; 2]>),
    Star(Box<Path>),
}

impl Path {
    fn random(rng: &mut Rng, depth: usize) -> Self {
        match rng.u8(..6) {
            0..2 if depth > 0 => Self::Star(Self::random(rng, depth - 1).into()),
            2..5 if depth > 0 => {
                Self::Both([".", ".", " + "][rng.usize(..3)], [(); 2].map(|()| Self::random(rng, depth - 1)).into())
            }
            _ => Self::Move { is_other: rng.bool(), action: action(rng) },
        }
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Move { is_other, action } => write!(f, "{}{action}", if *is_other { "-" } else { "" }),
            Self::Both(operator, both) => write!(f, "({}{operator}{})", both[0], both[1]),
            Self::Star(body) => write!(f, "{body}*"),
        }
    }
}

impl Mu {
    /// `scope` has the variables that may be used, which all have one sign.
    pub fn random(rng: &mut Rng, depth: usize, scope: &[(String, bool)]) -> Self {
        let within = |sign: bool| scope.iter().filter(|variable| variable.1 == sign).cloned().collect::<Vec<_>>();
        let inner = |rng: &mut Rng, scope: &[_]| Self::random(rng, depth - 1, scope);
        match rng.u8(..16) {
            0..12 if depth == 0 && !scope.is_empty() => Self::Variable(scope[rng.usize(..scope.len())].0.clone()),
            0..3 if depth == 0 => Self::Deadlock,
            _ if depth == 0 => Self::Constant(rng.bool()),
            0 => Self::Not(inner(rng, &[]).into()),
            1..5 => Self::Both(["&", "|"][rng.usize(..2)], [inner(rng, scope), inner(rng, scope)].into()),
            5 => Self::Until(action(rng), [inner(rng, &within(false)), inner(rng, &within(false))].into()),
            6 | 7 => {
                let word = ["always", "possibly", "eventually"][rng.usize(..3)];
                Self::Word(word, inner(rng, &within(word == "always")).into())
            }
            8..11 => {
                let name = format!("X{}", rng.u32(..));
                let sign = rng.bool();
                Self::Fixpoint(name.clone(), sign, inner(rng, &[within(sign), vec![(name, sign)]].concat()).into())
            }
            _ => {
                let actions =
                    if rng.u8(..3) == 0 { vec!["-".into()] } else { (0..rng.u8(1..3)).map(|_| action(rng)).collect() };
                Self::Modal { some: rng.bool(), weak: rng.bool(), actions, body: inner(rng, scope).into() }
            }
        }
    }

    /// With paths and with fixpoints that may alternate. Each variable in scope comes with whether it is now negated.
    pub fn alternating(rng: &mut Rng, depth: usize, scope: &[(String, bool)]) -> Self {
        let inner = |rng: &mut Rng, scope: &[_]| Box::new(Self::alternating(rng, depth - 1, scope));
        match rng.u8(..24) {
            0..20 if depth == 0 && !scope.is_empty() => match scope[rng.usize(..scope.len())].clone() {
                (name, false) => Self::Variable(name),
                (name, true) => Self::Not(Self::Variable(name).into()),
            },
            0..4 if depth == 0 => Self::FairlyDoes(action(rng)),
            _ if depth == 0 => Self::random(rng, 1, &[]),
            0 | 1 => Self::Not(inner(
                rng,
                &Vec::from_iter(scope.iter().map(|(name, is_negated)| (name.clone(), !is_negated))),
            )),
            2..7 => Self::Both(["&", "|"][rng.usize(..2)], [*inner(rng, scope), *inner(rng, scope)].into()),
            7 => Self::Until(action(rng), [*inner(rng, scope), *inner(rng, scope)].into()),
            8 | 9 => {
                Self::Word(["always", "possibly", "eventually", "livelock while"][rng.usize(..4)], inner(rng, scope))
            }
            10 => Self::Word("fairly", inner(rng, &[])),
            11..17 => {
                let name = format!("Z{}", rng.u8(..4));
                let outer = scope.iter().filter(|variable| variable.0 != name).cloned();
                Self::Binder(
                    name.clone(),
                    rng.bool(),
                    inner(rng, &Vec::from_iter(outer.chain([(name.clone(), false)]))),
                )
            }
            17 | 18 => {
                Self::Modal { some: rng.bool(), weak: true, actions: vec![action(rng)], body: inner(rng, scope) }
            }
            _ => Self::Path { some: rng.bool(), path: Path::random(rng, 2), body: inner(rng, scope) },
        }
    }

    fn spell(&self, equations: &mut String) -> String {
        match self {
            Self::Constant(value) => ["ff", "tt"][usize::from(*value)].into(),
            Self::Deadlock => "deadlock".into(),
            Self::Variable(name) => name.clone(),
            Self::Not(inner) => format!("!{}", inner.spell(equations)),
            Self::Both(symbol, both) => format!("({} {symbol} {})", both[0].spell(equations), both[1].spell(equations)),
            Self::Until(action, both) => {
                format!("({} until <{action}>{})", both[0].spell(equations), both[1].spell(equations))
            }
            Self::FairlyDoes(action) => format!("(fairly does {action})"),
            Self::Path { some: true, path, body } => format!("<{path}>{}", body.spell(equations)),
            Self::Path { path, body, .. } => format!("[{path}]{}", body.spell(equations)),
            Self::Binder(name, is_greatest, body) => {
                format!("({} {name}. {})", if *is_greatest { "nu" } else { "mu" }, body.spell(equations))
            }
            Self::Word(word, inner) => format!("{word} {}", inner.spell(equations)),
            Self::Modal { some, weak, actions, body } => {
                let [open, close] =
                    if *some { ["<", ">"] } else { ["[", "]"] }.map(|bracket| bracket.repeat(1 + usize::from(*weak)));
                format!("{open}{}{close}{}", actions.join(","), body.spell(equations))
            }
            Self::Fixpoint(name, is_greatest, body) => {
                let body = body.spell(equations);
                *equations += &format!("{name} {}= {body}; ", if *is_greatest { "max" } else { "min" });
                name.clone()
            }
        }
    }
}

impl fmt::Display for Mu {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut equations = String::new();
        let main = self.spell(&mut equations);
        write!(f, "{equations}{main}")
    }
}
