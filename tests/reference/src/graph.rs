//! What CCS terms can do, as an explicit graph, and the relations and fixpoints that need no more.

use std::collections::{BTreeSet, HashMap};
use std::fmt;

use fastrand::Rng;

use crate::random::action;
use crate::term::{Action, Term};

pub struct Graph {
    pub states: Vec<Term>,
    pub edges: Vec<Vec<(Action, usize)>>,
    /// The states of the terms that it was made from.
    pub roots: Vec<usize>,
}

type Set = BTreeSet<usize>;

impl Graph {
    /// `None` if there are more than `most` states, or if they keep growing. No two terms are taken to be the same.
    pub fn of(terms: &[Term], most: usize) -> Option<Self> {
        let (mut states, mut numbers, mut edges) = (Vec::new(), HashMap::new(), Vec::new());
        let mut number = |term: Term, states: &mut Vec<Term>| {
            *numbers.entry(term.clone()).or_insert_with(|| (states.len(), states.push(term)).0)
        };
        let roots = terms.iter().map(|term| number(term.pruned(), &mut states)).collect();
        while let Some(state) = states.get(edges.len()).cloned().filter(|_| states.len() <= most) {
            if state.to_string().len() > 300 {
                return None;
            }
            edges.push(
                state
                    .ccs_moves()
                    .into_iter()
                    .map(|(label, next)| (label.action().to_owned(), number(next, &mut states)))
                    .collect(),
            );
        }
        (states.len() <= most).then_some(Self { states, edges, roots })
    }

    fn after(&self, from: &Set, action: &str) -> Set {
        from.iter()
            .flat_map(|state| &self.edges[*state])
            .filter(|edge| edge.0 == action || action == "-")
            .map(|edge| edge.1)
            .collect()
    }

    fn silently(&self, from: Set) -> Set {
        let larger = &from | &self.after(&from, "tau");
        if larger == from { from } else { self.silently(larger) }
    }

    fn weakly(&self, from: &Set, action: &str) -> Set {
        let before = self.silently(from.clone());
        let after = self.silently(self.after(&before, action));
        if action == "tau" || action == "-" { &before | &after } else { after }
    }

    fn targets(&self, state: usize, action: &str, weak: bool) -> Set {
        if weak { self.weakly(&[state].into(), action) } else { self.after(&[state].into(), action) }
    }

    /// The largest strong, weak or branching bisimulation, or strong or weak simulation.
    pub fn largest(&self, kind: &str) -> Vec<Vec<bool>> {
        let (count, is_weak) = (self.states.len(), kind.starts_with("weak"));
        let mut related = vec![vec![true; count]; count];
        let closures: Vec<Set> = (0..count).map(|state| self.silently([state].into())).collect();
        let mut answers = HashMap::<_, Set>::new();
        loop {
            let mut is_answered = |x: usize, y: usize| {
                self.edges[x].iter().all(|(action, next)| match kind {
                    "branching" => {
                        let ends_well = |before: usize| {
                            self.edges[before].iter().any(|(its, end)| its == action && related[*next][*end])
                        };
                        (action == "tau" && related[*next][y])
                            || closures[y].iter().any(|before| related[x][*before] && ends_well(*before))
                    }
                    _ => answers
                        .entry((y, action))
                        .or_insert_with(|| self.targets(y, action, is_weak))
                        .iter()
                        .any(|end| related[*next][*end]),
                })
            };
            let stays = |(x, y): (usize, usize)| {
                related[x][y] && is_answered(x, y) && (kind.ends_with("simulation") || is_answered(y, x))
            };
            let smaller: Vec<bool> = (0..count * count).map(|at| (at / count, at % count)).map(stays).collect();
            if smaller == related.concat() {
                return related;
            }
            related = smaller.chunks(count).map(<[bool]>::to_vec).collect();
        }
    }

    /// Whether the first root is below the second in a preorder.
    pub fn refines(&self, kind: &str) -> bool {
        match kind {
            "traces" | "weak-traces" => self.missing_trace(kind == "weak-traces").is_none(),
            "simulation" | "weak-simulation" => self.largest(kind)[self.roots[0]][self.roots[1]],
            _ => panic!("unknown preorder {kind}"),
        }
    }

    /// The length of a shortest trace that the first root has and the second has not.
    pub fn missing_trace(&self, weak: bool) -> Option<usize> {
        let actions: BTreeSet<&Action> =
            self.edges.iter().flatten().map(|edge| &edge.0).filter(|action| !weak || *action != "tau").collect();
        let (mut level, mut seen) = (vec![[0, 1].map(|side| Set::from([self.roots[side]]))], BTreeSet::new());
        for length in 1.. {
            let follow = |sets: &[Set; 2], action: &str| {
                sets.each_ref().map(|set| if weak { self.weakly(set, action) } else { self.after(set, action) })
            };
            level = level
                .iter()
                .flat_map(|sets| actions.iter().map(move |action| follow(sets, action)))
                .filter(|sets| !sets[0].is_empty() && seen.insert(sets.clone()))
                .collect();
            if level.is_empty() || level.iter().any(|sets| sets[1].is_empty()) {
                return (!level.is_empty()).then_some(length);
            }
        }
        None
    }

    /// The states where a formula holds. Each fixpoint is iterated afresh, from nothing or from everything.
    pub fn meaning(&self, formula: &Mu, variables: &HashMap<String, Set>) -> Set {
        let (all, of) = (|| 0..self.states.len(), |inner: &Mu| self.meaning(inner, variables));
        let iterate = |is_greatest: bool, step: &dyn Fn(&Set) -> Set| {
            let mut set: Set = all().filter(|_| is_greatest).collect();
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
            Mu::Constant(value) => all().filter(|_| *value).collect(),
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
            Mu::Word(word, inner) => match (*word, of(inner)) {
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
            Mu::Fixpoint(name, is_greatest, body) => iterate(*is_greatest, &|set| {
                self.meaning(body, &variables.clone().into_iter().chain([(name.clone(), set.clone())]).collect())
            }),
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
    Modal { some: bool, weak: bool, actions: Vec<Action>, body: Box<Mu> },
    Word(&'static str, Box<Mu>),
    Fixpoint(String, bool, Box<Mu>),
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
                let (name, sign) = (format!("X{}", rng.u32(..)), rng.bool());
                Self::Fixpoint(name.clone(), sign, inner(rng, &[within(sign), vec![(name, sign)]].concat()).into())
            }
            _ => {
                let actions =
                    if rng.u8(..3) == 0 { vec!["-".into()] } else { (0..rng.u8(1..3)).map(|_| action(rng)).collect() };
                Self::Modal { some: rng.bool(), weak: rng.bool(), actions, body: inner(rng, scope).into() }
            }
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
