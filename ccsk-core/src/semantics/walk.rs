//! Runs a process forward, at a cost for each step that does not grow with its past.
//!
//! A `Process` unfolds its whole tree again for each step. A walk keeps only the top of what is left to run, and
//! points into the process and its definitions for the rest. The tree is built once, at the end.

use ccsk_syntax::check::shape::Shaped;
use ccsk_syntax::label::name::Action;
use rustc_hash::{FxHashMap, FxHashSet};

use super::firing::{Firing, Remainder};
use super::path::Path;
use super::transition::{Direction, PathStep};
use crate::limits::{Meter, Metered};
use crate::term::net::NodeId;
use crate::term::piece::Piece;
use crate::term::print::unfinished;
use crate::term::process::Process;
use crate::term::tree::Tree;
use crate::term::unfold::Place;

/// One unfolding of one call. The first is the tree of the process itself.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct CopyId(u32);

/// A node of the whole unfolding.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Spot {
    copy: CopyId,
    pub place: Place,
}

/// A piece of what is left to run. Each operator comes before its operands.
#[derive(Clone, Copy)]
pub(crate) enum Part {
    Operator(Place),
    /// With the number of steps that had been made when it was enabled.
    Untouched {
        spot: Spot,
        since: usize,
    },
}

/// Where one walk has come to.
#[derive(Clone)]
pub(crate) struct Walk {
    pub parts: Vec<Part>,
    steps: usize,
    /// Its place among the steps of the walker.
    last: Option<usize>,
}

/// What is left to run, down to its first prefixes.
pub(crate) struct Top {
    tree: Tree,
    /// For each node, the outermost spot that it stands for, and that of its own piece.
    spots: Vec<[Spot; 2]>,
    /// For each node, the part that it lies in.
    parts: Vec<Part>,
}

impl Top {
    /// The parts of the walk that make up the subtree at an operator of it.
    fn parts_under(&self, operator: NodeId) -> impl Iterator<Item = Part> {
        let net = &self.tree.net;
        let mut next = operator;
        std::iter::from_fn(move || {
            let part = (next < net.end(operator)).then(|| self.parts[next.index()])?;
            next = if let Part::Operator(_) = part { next.next() } else { net.end(next) };
            Some(part)
        })
    }

    /// The ways to do the wanted actions.
    pub fn firings(&self, is_wanted: &dyn Fn(&Action) -> bool) -> Vec<Firing> {
        let net = &self.tree.net;
        let enabled: Vec<NodeId> = net.initials(NodeId::ROOT).collect();
        let alone = enabled.iter().map(|&first| Firing { first, second: None });
        let alone =
            alone.filter(|one| !net.port(one.first).is_private() && is_wanted(&self.tree.action(one.port(net))));
        alone.chain(is_wanted(&Action::Tau).then(|| net.synchronisations(&enabled)).into_iter().flatten()).collect()
    }
}

/// All the walks from one process.
pub(crate) struct Walker {
    pub start: Process,
    copies: FxHashMap<Spot, CopyId>,
    /// Each with the one before it.
    steps: Vec<(Firing<Spot>, Option<usize>)>,
}

impl Walker {
    /// Also gives the walk that has made no step.
    pub fn new(start: &Process) -> (Self, Walk) {
        let part = |remainder| match remainder {
            Remainder::Operator(node) => Part::Operator(node.into()),
            Remainder::Untouched(node) => {
                Part::Untouched { spot: Spot { copy: CopyId(0), place: node.into() }, since: 0 }
            }
        };
        let walk = Walk { parts: start.remainder(NodeId::ROOT).into_iter().map(part).collect(), steps: 0, last: None };
        (Self { start: start.clone(), copies: FxHashMap::default(), steps: Vec::new() }, walk)
    }

    /// The first operator from a spot on, past any names.
    fn operator_at(&mut self, mut spot: Spot) -> (Piece, Spot) {
        loop {
            let piece = self.start.tree().piece_at(spot.place);
            let Piece::Local(id) = piece else { return (piece, spot) };
            let next = CopyId(self.copies.len() as u32 + 1);
            spot = Spot { copy: *self.copies.entry(spot).or_insert(next), place: self.start.tree().body_of(id) };
        }
    }

    pub fn top(&mut self, walk: &Walk, meter: &mut Meter) -> Metered<Top> {
        let mut pieces = Vec::new();
        let mut spots = Vec::new();
        let mut parts = Vec::new();
        let copies_before = self.copies.len();
        for &part in &walk.parts {
            let mut open = match part {
                Part::Operator(place) => {
                    pieces.push(self.start.tree().piece_at(place));
                    spots.push([Spot { copy: CopyId(0), place }; 2]);
                    Vec::new()
                }
                Part::Untouched { spot, .. } => vec![spot],
            };
            while let Some(outermost) = open.pop() {
                let (piece, own) = self.operator_at(outermost);
                let operands = self.start.tree().operands(own.place).map(|place| Spot { place, ..own });
                let is_prefix = matches!(piece, Piece::Prefix(..));
                pieces.push(piece);
                spots.push([outermost, own]);
                if is_prefix {
                    pieces.push(Piece::Nil);
                    spots.extend(operands.map(|then| [then; 2]));
                } else {
                    open.extend(operands.rev());
                }
            }
            parts.resize(pieces.len(), part);
        }
        meter.work(64 + 32 * pieces.len())?;
        meter.store(32 * (self.copies.len() - copies_before))?;
        Ok(Top { tree: Tree::new(&mut pieces.iter(), Default::default(), Vec::new()).0, spots, parts })
    }

    /// The walk one step on, from its top.
    pub fn after(&mut self, walk: &Walk, top: &Top, firing: Firing, meter: &mut Meter) -> Metered<Walk> {
        let net = &top.tree.net;
        let steps = walk.steps + 1;
        let part = |remainder| match remainder {
            Remainder::Operator(node) => Part::Operator(top.spots[node.index()][1].place),
            Remainder::Untouched(node) => {
                let spot = top.spots[node.index()][0];
                match top.parts[node.index()] {
                    _ if net.guard(node).is_some() => Part::Untouched { spot, since: steps },
                    Part::Untouched { since, .. } => Part::Untouched { spot, since },
                    operator => operator,
                }
            }
        };
        let mut parts = Vec::new();
        for remainder in net.remainder(NodeId::ROOT, &Vec::from_iter(firing.parts())) {
            match (remainder, part(remainder)) {
                // Nothing under it has moved in this step, so its parts are those of the walk.
                (Remainder::Untouched(node), Part::Operator(_)) => {
                    parts.extend(top.parts_under(node));
                }
                (_, part) => parts.push(part),
            }
        }
        meter.work(32 + 8 * parts.len())?;
        meter.store(size_of::<(Firing<Spot>, Option<usize>)>())?;
        self.steps.push((firing.map(|prefix| top.spots[prefix.index()][1]), walk.last));
        Ok(Walk { parts: self.tidied(parts), steps, last: Some(self.steps.len() - 1) })
    }

    /// Without what has finished, and without a restriction directly under its like. A loop would pile those up.
    fn tidied(&self, parts: Vec<Part>) -> Vec<Part> {
        let tree = self.start.tree();
        let piece = |part: &Part| match *part {
            Part::Operator(place) => tree.piece_at(place),
            Part::Untouched { spot, .. } if matches!(tree.operator_at(spot.place).0, Piece::Nil) => Piece::Nil,
            Part::Untouched { .. } => Piece::Splice(0),
        };
        let pieces = Vec::from_iter(parts.iter().map(piece));
        let mut restricted = FxHashSet::default();
        let kept = parts.into_iter().zip(&pieces).zip(unfinished(&pieces)).filter(|(_, is_kept)| *is_kept);
        let is_needed = |((_, piece), _): &((Part, &Piece), bool)| match piece {
            Piece::Restrict(name) => restricted.insert(name.clone()),
            _ => {
                restricted = FxHashSet::default();
                true
            }
        };
        kept.filter(is_needed).map(|((part, _), _)| part).collect()
    }

    /// The steps of a walk, with the first fresh keys.
    pub fn path(&self, walk: &Walk, meter: &mut Meter) -> Metered<Path> {
        let backwards = std::iter::successors(walk.last, |step| self.steps[*step].1);
        let mut firings: Vec<Firing<Spot>> = backwards.map(|step| self.steps[step].0).collect();
        firings.reverse();
        let own = |node: NodeId| Spot { copy: CopyId(0), place: node.into() };
        let fired = self.start.fired().iter().map(|(node, _)| own(*node));
        let mut nodes =
            fired.chain(firings.iter().flat_map(|firing| firing.parts())).map(|spot| (spot, NodeId::ROOT)).collect();
        let tree = self.unfolded_under(&mut nodes, meter)?;
        let keys = self.start.fired().iter().map(|(node, key)| (nodes[&own(*node)], key.clone())).collect();
        let step = |(firing, key): (Firing<Spot>, _)| PathStep {
            firing: firing.map(|spot| nodes[&spot]),
            key,
            direction: Direction::Forward,
        };
        meter.store(160 * firings.len())?;
        let steps = firings.into_iter().zip(self.start.fresh_keys()).map(step).collect();
        Ok(Path::of_steps(Process::trusted(tree.into(), keys), steps))
    }

    /// The tree in which the calls that these prefixes uncover are unfolded. It fills in the node of each.
    fn unfolded_under(&self, fired: &mut FxHashMap<Spot, NodeId>, meter: &mut Meter) -> Metered<Tree> {
        const UNVISITED: CopyId = CopyId(u32::MAX);
        let tree = self.start.tree();
        let mut pieces = Vec::new();
        let mut names = Vec::new();
        let mut open = vec![(Spot { copy: CopyId(0), place: Place(0) }, false)];
        while let Some((spot, mut is_guarded)) = open.pop() {
            let piece = tree.piece_at(spot.place);
            let node = NodeId::new(pieces.len());
            let unfolded = if !is_guarded { piece.local() } else { None };
            let name = tree.node_at(spot.place).and_then(|own| tree.name_at(own)).or(unfolded);
            // Of several names for one subtree, the outermost is kept.
            if names.last().is_none_or(|(named, _)| *named != node) {
                names.extend(name.map(|name| (node, name)));
            }
            if let Some(id) = unfolded {
                let copy = self.copies.get(&spot).copied().unwrap_or(UNVISITED);
                open.push((Spot { copy, place: tree.body_of(id) }, false));
                continue;
            }
            if let Piece::Prefix(..) = piece {
                is_guarded = fired.get_mut(&spot).map(|own| *own = node).is_none();
            }
            open.extend(tree.operands(spot.place).rev().map(|place| (Spot { place, ..spot }, is_guarded)));
            pieces.push(piece);
            meter.work(32)?;
            meter.store(96)?;
        }
        Ok(Tree::new(&mut pieces.iter(), tree.definitions.clone(), names).0)
    }
}
