//! Picks a stroke and a place for the label for each edge, so that none is in the way of another.
//!
//! Each edge in turn takes what costs least beside the others. A clash costs much, and more with each round that it
//! lasts, until one of the two gives way to a third that has more room (the breakout method; Morris, 1993).

use std::cell::Cell;

use super::geometry::{Curve, Frame, Point, distance};
use super::strokes::{BEND, Form, Stroke, Wish};

const CLASH: f64 = 1000.0;
const CROSSING: f64 = 12.0;

/// The room that a label needs from other edges, so that it plainly belongs to one, and the room that it would like.
const LABEL_ROOM: [f64; 2] = [2.8, 5.5];

const ROUNDS: usize = 14;

/// What it takes to list the arcs of an edge, and the places for a label, in comparisons.
const BENDING: usize = 200;
const LABELLING: usize = 8;

#[derive(Clone, Debug)]
pub(crate) struct Route {
    /// From the edge's `from` to its `to`.
    pub curves: Vec<Curve>,
    pub label: Option<Frame>,
}

/// What is left of the work for one figure, in comparisons of two edges. It is counted, so each machine draws the same.
pub(crate) struct Patience(Cell<usize>);

impl Patience {
    pub fn new(comparisons: usize) -> Self {
        Self(Cell::new(comparisons))
    }

    fn spend(&self, comparisons: usize) {
        self.0.set(self.0.get().saturating_sub(comparisons));
    }

    pub fn is_spent(&self) -> bool {
        self.0.get() == 0
    }
}

impl Route {
    pub fn outline(&self) -> Vec<Point> {
        let mut points: Vec<Point> = self.curves.iter().flat_map(|curve| curve.outline()).collect();
        points.dedup_by(|one, other| distance(*one, *other) < 0.01);
        points
    }

    pub fn extent(&self) -> Frame {
        Frame::around(self.outline().into_iter().chain(self.label.into_iter().flat_map(Frame::corners)))
    }
}

#[derive(Clone, Copy)]
struct Pick {
    stroke: usize,
    label: Option<Frame>,
}

struct Router<'w> {
    wishes: &'w [Wish],
    patience: &'w Patience,
    /// The bent ones come last. They are many, so they are listed only when the straight ones will not do.
    strokes: Vec<Vec<Stroke>>,
    has_bent_ones: Vec<bool>,
    picks: Vec<Option<Pick>>,
    /// For each two edges, the rounds in which they have clashed.
    grudges: Vec<Vec<u8>>,
    middle: Point,
}

pub(super) struct Routes {
    pub routes: Vec<Route>,
    /// Of their bends and their crossings.
    pub cost: f64,
    /// Whether each is straight that no node is in the way of.
    pub is_neat: bool,
}

/// `None` if some clash remains, or patience runs out.
pub(super) fn routes(wishes: &[Wish], patience: &Patience) -> Option<Routes> {
    let strokes = wishes.iter().map(|wish| wish.strokes(false)).collect();
    let middle = Frame::around(wishes.iter().flat_map(|wish| wish.ends.map(|end| end.centre))).centre;
    let count = wishes.len();
    let edges = 0..wishes.len();
    let mut router = Router {
        wishes,
        patience,
        strokes,
        has_bent_ones: vec![false; count],
        picks: vec![None; count],
        grudges: vec![vec![0; count]; count],
        middle,
    };

    // All lines come before any label, since a label is the easier to move. Those that can be straight come first.
    let mut order = Vec::from_iter(edges.clone());
    order.sort_by_key(|edge| router.strokes[*edge].is_empty());
    for with_labels in [false, true] {
        order.iter().try_for_each(|edge| router.pick(*edge, with_labels))?;
    }
    for round in 0.. {
        let clashes = router.clashes();
        if clashes.is_empty() {
            break;
        } else if round == ROUNDS || clashes.len() > 2 + count / (1 + round / 2) / 2 {
            return None;
        }
        for [one, other] in clashes {
            router.grudges[one][other] += 1;
            router.grudges[other][one] += 1;
            for edge in [one, other] {
                if router.clash(one, other) {
                    router.pick(edge, true)?;
                }
            }
        }
    }
    for edge in edges.clone().chain(edges.clone()) {
        // Without patience it stays as it is.
        _ = router.pick(edge, true);
    }
    for edge in edges.clone() {
        router.straighten(edge);
    }
    let chosen = |edge: usize| router.drawn(edge).expect("each edge has been picked");
    let routes = edges.clone().map(chosen).map(|(stroke, label)| Route { curves: vec![stroke.curve], label });
    let is_neat = !edges.clone().any(|edge| router.is_needlessly_bent(edge));
    Some(Routes { routes: routes.collect(), cost: router.cost(), is_neat })
}

/// What a stroke costs beside another edge. `None` is a clash.
fn stroke_cost(own: &Stroke, (other, label): (&Stroke, Option<Frame>)) -> Option<f64> {
    let by_label = label.map_or(Some(0.0), |label| crowding(label, own))?;
    Some(by_label + crossing_cost(own, other)?)
}

/// Two edges at one node seldom need to cross, and it is hard to read if they do.
fn crossing_cost(one: &Stroke, other: &Stroke) -> Option<f64> {
    let ends = |stroke: &Stroke| [stroke.curve.0[0], stroke.curve.0[3]];
    let are_neighbours = || ends(one).iter().any(|own| ends(other).iter().any(|its| distance(*own, *its) < 18.0));
    Some(match one.crosses(other)? {
        false => 0.0,
        true if are_neighbours() => 5.0 * CROSSING,
        true => CROSSING,
    })
}

/// What a label costs beside another edge.
fn label_cost(own: Option<Frame>, (other, label): (&Stroke, Option<Frame>)) -> Option<f64> {
    let Some(own) = own else { return Some(0.0) };
    let is_within = |room: f64| label.is_some_and(|label| label.grown(room).overlaps(own));
    if is_within(1.5) { None } else { Some(crowding(own, other)? + 2.0 * f64::from(is_within(5.0))) }
}

fn crowding(label: Frame, stroke: &Stroke) -> Option<f64> {
    let is_within = |room: f64| label.grown(room).overlaps(stroke.extent) && label.grown(room).meets(&stroke.outline);
    if is_within(LABEL_ROOM[1]) { (!is_within(LABEL_ROOM[0])).then_some(3.0) } else { Some(0.0) }
}

impl Router<'_> {
    fn drawn(&self, edge: usize) -> Option<(&Stroke, Option<Frame>)> {
        self.picks[edge].map(|pick| (&self.strokes[edge][pick.stroke], pick.label))
    }

    fn is_needlessly_bent(&self, edge: usize) -> bool {
        let is_bent = self.drawn(edge).is_some_and(|(stroke, _)| stroke.cost >= BEND);
        is_bent && self.wishes[edge].form == Form::Any && self.strokes[edge][0].cost < BEND
    }

    fn cost(&self) -> f64 {
        let strokes = Vec::from_iter((0..self.picks.len()).filter_map(|edge| Some(self.drawn(edge)?.0)));
        let crossings =
            |at: usize| strokes[..at].iter().filter_map(|other| crossing_cost(other, strokes[at])).sum::<f64>();
        (0..strokes.len()).map(|at| strokes[at].cost + crossings(at)).sum()
    }

    /// Makes an edge straight, if those in its way can then move at less cost.
    fn straighten(&mut self, edge: usize) {
        if !self.is_needlessly_bent(edge) {
            return;
        }
        let before = self.picks.clone();
        let cost = self.cost();
        let others = 0..self.picks.len();
        for stroke in
            (0..self.strokes[edge].len()).take_while(|at| self.strokes[edge][*at].cost < BEND).collect::<Vec<_>>()
        {
            for (label, _) in self.wishes[edge].labels(&self.strokes[edge][stroke], self.middle).into_iter().take(4) {
                self.picks[edge] = Some(Pick { stroke, label });
                let in_the_way =
                    Vec::from_iter(others.clone().filter(|other| *other != edge && self.clash(edge, *other)));
                let mut has_moved = |other: &usize| {
                    self.pick(*other, true).is_some()
                        && others.clone().all(|third| third == *other || !self.clash(*other, third))
                };
                if in_the_way.len() <= 2 && in_the_way.iter().all(&mut has_moved) && self.cost() < cost {
                    return;
                }
                self.picks.clone_from(&before);
            }
        }
    }

    fn clash(&self, one: usize, other: usize) -> bool {
        let pair = self.drawn(one).zip(self.drawn(other));
        pair.is_some_and(|((stroke, label), other)| stroke_cost(stroke, other).and(label_cost(label, other)).is_none())
    }

    fn clashes(&self) -> Vec<[usize; 2]> {
        let pairs = (0..self.picks.len()).flat_map(|one| (0..one).map(move |other| [one, other]));
        pairs.filter(|&[one, other]| self.clash(one, other)).collect()
    }

    /// Adds what each other edge costs, unless the sum reaches a bound.
    fn total(
        &self,
        edge: usize,
        start: f64,
        bound: f64,
        cost: impl Fn((&Stroke, Option<Frame>)) -> Option<f64>,
    ) -> Option<f64> {
        let mut others =
            (0..self.picks.len()).filter(|other| *other != edge).filter_map(|other| Some((other, self.drawn(other)?)));
        others.try_fold(Some(start).filter(|start| *start < bound)?, |sum, (other, drawn)| {
            self.patience.spend(1);
            let sum = sum + cost(drawn).unwrap_or(CLASH * f64::from(1 + self.grudges[edge][other]));
            (sum < bound).then_some(sum)
        })
    }

    /// `None` if its label has no place beside any stroke.
    fn pick(&mut self, edge: usize, with_label: bool) -> Option<()> {
        if self.patience.is_spent() {
            return None;
        }
        let mut best = None;
        let mut least = f64::MAX;
        for (at, stroke) in self.strokes[edge].iter().enumerate() {
            if stroke.cost >= least {
                break;
            }
            let Some(so_far) = self.total(edge, stroke.cost, least, |other| stroke_cost(stroke, other)) else {
                continue;
            };
            self.patience.spend(LABELLING);
            let labels = if with_label { self.wishes[edge].labels(stroke, self.middle) } else { vec![(None, 0.0)] };
            for (label, cost) in labels {
                if let Some(total) = self.total(edge, so_far + cost, least, |other| label_cost(label, other)) {
                    best = Some(Pick { stroke: at, label });
                    least = total;
                }
            }
        }
        if least > BEND && !std::mem::replace(&mut self.has_bent_ones[edge], true) {
            self.patience.spend(BENDING);
            self.strokes[edge].extend(self.wishes[edge].strokes(true));
            return self.pick(edge, with_label);
        }
        self.picks[edge] = Some(best?);
        Some(())
    }
}
