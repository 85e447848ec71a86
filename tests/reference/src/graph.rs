//! What CCS terms can do, as an explicit graph, and the relations and fixpoints that need no more.

use std::collections::{BTreeSet, HashMap};

use crate::term::{Action, Term};

pub struct Graph {
    pub states: Vec<Term>,
    pub edges: Vec<Vec<(Action, usize)>>,
    /// The states of the terms that it was made from.
    pub roots: Vec<usize>,
}

pub(crate) type Set = BTreeSet<usize>;

impl Graph {
    /// `None` if there are more than `most` states, or if they keep growing. No two terms are taken to be the same.
    pub fn of(terms: &[Term], most: usize) -> Option<Self> {
        let mut states = Vec::new();
        let mut numbers = HashMap::new();
        let mut edges = Vec::new();
        let mut number = |term: Term, states: &mut Vec<Term>| {
            *numbers.entry(term.clone()).or_insert_with(|| {
                states.push(term);
                states.len() - 1
            })
        };
        let roots = terms.iter().map(|term| number(term.pruned(), &mut states)).collect();
        while let Some(state) = states.get(edges.len()).cloned()
            && states.len() <= most
        {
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

    pub(crate) fn after(&self, from: &Set, action: &str) -> Set {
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

    pub(crate) fn targets(&self, state: usize, action: &str, weak: bool) -> Set {
        if weak { self.weakly(&[state].into(), action) } else { self.after(&[state].into(), action) }
    }

    /// The largest bisimulation of a kind that needs no keys, or strong or weak simulation.
    pub fn largest(&self, kind: &str) -> Vec<Vec<bool>> {
        if kind == "divergence-branching" {
            let colours = self.colours();
            return colours.iter().map(|own| colours.iter().map(|its| own == its).collect()).collect();
        }
        let count = self.states.len();
        let is_weak = kind.starts_with("weak");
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

    /// Those of some states from which `τ`s can go on for ever among them.
    pub(crate) fn diverging(&self, among: Set) -> Set {
        let fewer: Set =
            among.iter().copied().filter(|state| !self.targets(*state, "tau", false).is_disjoint(&among)).collect();
        if fewer == among { among } else { self.diverging(fewer) }
    }

    /// The coarsest colouring in which states of one colour can leave it in the same ways, and all or none can stay for ever.
    fn colours(&self) -> Vec<usize> {
        let mut colours = vec![0; self.states.len()];
        loop {
            let ways = |state: usize| {
                let alike: Set = (0..colours.len()).filter(|other| colours[*other] == colours[state]).collect();
                let mut inside = Set::from([state]);
                for _ in &alike {
                    inside = &inside | &(&self.after(&inside, "tau") & &alike);
                }
                let moves = inside
                    .iter()
                    .flat_map(|member| &self.edges[*member])
                    .map(|(action, next)| (action, colours[*next]));
                let exits: BTreeSet<_> =
                    moves.filter(|(action, colour)| *action != "tau" || *colour != colours[state]).collect();
                (colours[state], exits, self.diverging(inside).contains(&state))
            };
            let all: Vec<_> = (0..colours.len()).map(ways).collect();
            let finer: Vec<usize> = all.iter().map(|own| all.iter().position(|its| its == own).unwrap()).collect();
            if finer == colours {
                return colours;
            }
            colours = finer;
        }
    }

    /// The length of a shortest trace that is a failure or a divergence of the first root and not of the second.
    /// A trace that only the first has counts too.
    pub fn missing_failure(&self, with_divergences: bool) -> Option<usize> {
        let actions: BTreeSet<&Action> =
            self.edges.iter().flatten().map(|edge| &edge.0).filter(|action| *action != "tau").collect();
        let divergent = if with_divergences { self.diverging((0..self.states.len()).collect()) } else { Set::new() };
        let offer = |state: &usize| BTreeSet::from_iter(self.edges[*state].iter().map(|edge| &*edge.0));
        let refusals = |set: &Set| {
            let stable = set.iter().map(offer).filter(|offer| !offer.contains("tau"));
            Vec::from_iter(
                stable
                    .map(|offer| BTreeSet::from_iter(actions.iter().filter(|action| !offer.contains(action.as_str())))),
            )
        };
        let mut level = vec![[0, 1].map(|side| self.silently([self.roots[side]].into()))];
        let mut seen = BTreeSet::new();
        for length in 0.. {
            level.retain(|[own, its]| {
                !own.is_empty() && its.is_disjoint(&divergent) && seen.insert([own.clone(), its.clone()])
            });
            let is_wrong = |[own, its]: &[Set; 2]| {
                let is_allowed = |refusal: &BTreeSet<_>| refusals(its).iter().any(|other| refusal.is_subset(other));
                its.is_empty() || !own.is_disjoint(&divergent) || !refusals(own).iter().all(is_allowed)
            };
            if level.is_empty() || level.iter().any(is_wrong) {
                return (!level.is_empty()).then_some(length);
            }
            let follow = |sets: &[Set; 2], action: &str| sets.each_ref().map(|set| self.weakly(set, action));
            level = level.iter().flat_map(|sets| actions.iter().map(move |action| follow(sets, action))).collect();
        }
        None
    }

    /// The length of a shortest trace of the first root that the second lacks, or after which only the first can end.
    pub fn missing_completion(&self) -> Option<usize> {
        let actions: BTreeSet<&Action> =
            self.edges.iter().flatten().map(|edge| &edge.0).filter(|action| *action != "tau").collect();
        let can_end = |set: &Set| set.iter().any(|state| self.edges[*state].is_empty());
        let mut level = vec![[0, 1].map(|side| self.silently([self.roots[side]].into()))];
        let mut seen = BTreeSet::new();
        for length in 0.. {
            level.retain(|sets| !sets[0].is_empty() && seen.insert(sets.clone()));
            if level.is_empty() || level.iter().any(|[own, its]| its.is_empty() || (can_end(own) && !can_end(its))) {
                return (!level.is_empty()).then_some(length);
            }
            let follow = |sets: &[Set; 2], action: &str| sets.each_ref().map(|set| self.weakly(set, action));
            level = level.iter().flat_map(|sets| actions.iter().map(move |action| follow(sets, action))).collect();
        }
        None
    }

    /// Whether the first root is below the second in a preorder.
    pub fn refines(&self, kind: &str) -> bool {
        match kind {
            "traces" | "weak-traces" => self.missing_trace(kind == "weak-traces").is_none(),
            "simulation" | "weak-simulation" => self.largest(kind)[self.roots[0]][self.roots[1]],
            "failures" | "failures-divergences" => self.missing_failure(kind != "failures").is_none(),
            "completed-traces" => self.missing_completion().is_none(),
            _ => panic!("unknown preorder {kind}"),
        }
    }

    /// The length of a shortest trace that the first root has and the second has not.
    pub fn missing_trace(&self, weak: bool) -> Option<usize> {
        let actions: BTreeSet<&Action> =
            self.edges.iter().flatten().map(|edge| &edge.0).filter(|action| !weak || *action != "tau").collect();
        let mut level = vec![[0, 1].map(|side| Set::from([self.roots[side]]))];
        let mut seen = BTreeSet::new();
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
}
