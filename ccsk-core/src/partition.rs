//! Partition refinement: the classes of the bisimilar vertices of a labelled graph.
//!
//! A state's *signature* is its class and the classes that its moves reach.
//! Classes split by signature until none does. Only the states whose successors
//! have changed class are signed again, and the largest part of a class keeps
//! its number, so a state changes class a logarithmic number of times.

use std::ops::Range;

use crate::index::{Interner, Rows};
use crate::limits::{Meter, Metered};
use crate::term::net::Port;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Edge {
    pub port: Port,
    pub target: u32,
}

/// The edges out of each state.
pub(crate) type Graph = Rows<Edge>;

/// Edges with this label are compared as a multiset.
pub(crate) const COUNTED: Port = Port(u32::MAX);

/// A label and a class, packed to sort quickly.
type SignatureStep = u64;

fn step(port: Port, class: u32) -> SignatureStep {
    u64::from(port.0) << 32 | u64::from(class)
}

/// No action has this port. It labels a `τ` within a class, by the group of its target.
const INERT: Port = Port(1);

/// The group of the states that are not signed in a round.
const CLEAN: u32 = u32::MAX;

struct Class {
    size: u32,
    /// Its members lie among these entries of the roll.
    roll: Range<usize>,
    /// The states of it that are signed in this round, and the largest group among them.
    signed: u32,
    largest: u32,
}

struct Refiner<'g> {
    graph: &'g Graph,
    is_branching: bool,
    heights: Option<&'g [u32]>,
    in_order: Vec<u32>,
    /// The source of each edge into a state, doubled, plus one for a `τ`.
    sources: Rows<u32>,
    class_of: Vec<u32>,
    classes: Vec<Class>,
    roll: Vec<u32>,
    is_dirty: Vec<bool>,
    dirty: Vec<u32>,
    /// The states with one signature form a group.
    group_of: Vec<u32>,
    signatures: Interner<SignatureStep>,
}

/// The coarsest stable partition. It is that of branching bisimilarity if the states have `heights`:
/// they are all different, and each `τ` leads to a lower one.
pub(crate) fn refine(graph: &Graph, heights: Option<&[u32]>, meter: &mut Meter) -> Metered<Vec<u32>> {
    let count = graph.len();
    meter.work(2 * graph.items().len())?;
    meter.store(40 * count + 4 * graph.items().len())?;
    let edges = || {
        (0..count).flat_map(|source| {
            graph
                .row(source)
                .iter()
                .map(move |edge| (edge.target as usize, (source as u32) << 1 | u32::from(edge.port == Port::TAU)))
        })
    };
    let mut in_order: Vec<u32> = (0..count as u32).collect();
    for (height, state) in heights.into_iter().flatten().zip(0..) {
        in_order[*height as usize] = state;
    }
    let mut refinement = Refiner {
        graph,
        is_branching: heights.is_some(),
        heights,
        sources: Rows::counted(count, edges),
        class_of: vec![0; count],
        classes: vec![Class { size: count as u32, roll: 0..count, signed: 0, largest: CLEAN }],
        roll: (0..count as u32).collect(),
        is_dirty: vec![true; count],
        dirty: in_order.clone(),
        in_order,
        group_of: vec![CLEAN; count],
        signatures: Interner::default(),
    };
    while !refinement.dirty.is_empty() {
        meter.work(64 + refinement.sign())?;
        let bytes = refinement.signatures.bytes() + size_of::<Class>() * refinement.classes.len();
        meter.briefly(|meter| meter.store(bytes))?;
        let moved = refinement.split();
        meter.work(refinement.mark(moved))?;
    }
    Ok(refinement.class_of)
}

impl Refiner<'_> {
    /// Puts each dirty state in a group, and gives the work done.
    ///
    /// Signatures are inductive (Blom and van de Pol): a state joins the group of
    /// an inert successor that can do all that it can.
    fn sign(&mut self) -> usize {
        let mut signature = Vec::new();
        let mut work = 0;
        self.signatures.clear();
        for &state in &self.dirty {
            let class = self.class_of[state as usize];
            let mut highest = None;
            signature.clear();
            signature.push(class.into());
            for edge in self.graph.row(state as usize) {
                let reached = self.class_of[edge.target as usize];
                if self.is_branching && edge.port == Port::TAU && reached == class {
                    let group = self.group_of[edge.target as usize];
                    highest = highest.max((group != CLEAN).then_some(group));
                    signature.push(step(INERT, group));
                } else {
                    signature.push(step(edge.port, reached));
                }
            }
            work += 12 + 3 * signature.len();
            let steps = &mut signature[1..];
            if !steps.is_sorted() {
                steps.sort_unstable();
            }
            let mut last = None;
            let mut at = 0;
            signature.retain(|step| {
                at += 1;
                at == 1 || last.replace(*step) != Some(*step) || step >> 32 == COUNTED.0.into()
            });
            let covers = |group: &u32| {
                let mut its = self.signatures.get(*group as usize)[1..].iter();
                signature[1..]
                    .iter()
                    .all(|own| *own == step(INERT, *group) || its.find(|other| *other >= own) == Some(own))
            };
            self.group_of[state as usize] =
                highest.filter(covers).unwrap_or_else(|| self.signatures.intern(&signature).0 as u32);
        }
        work
    }

    /// Makes a class of each group, and gives where the states that moved begin in the roll.
    ///
    /// A dirty state reaches a class that is new since the clean ones were signed, so it differs from them.
    fn split(&mut self) -> usize {
        let mut sizes = vec![0u32; self.signatures.len()];
        let moved = self.roll.len();
        for state in self.dirty.iter() {
            sizes[self.group_of[*state as usize] as usize] += 1;
        }
        let parent = |group: usize| self.signatures.get(group)[0] as usize;
        for (group, &size) in sizes.iter().enumerate() {
            let class = &mut self.classes[parent(group)];
            class.signed += size;
            if class.largest == CLEAN || sizes[class.largest as usize] < size {
                class.largest = group as u32;
            }
        }
        let mut homes = Vec::with_capacity(sizes.len());
        for (group, &size) in sizes.iter().enumerate() {
            let old = parent(group);
            let new = self.classes.len() as u32;
            let start = self.roll.len();
            let clean = self.classes[old].size - self.classes[old].signed;
            let largest = self.classes[old].largest;
            if largest != group as u32 || clean >= size {
                self.roll.resize(start + size as usize, 0);
                self.classes.push(Class { size, roll: start..start, signed: 0, largest: CLEAN });
                homes.push(new);
                continue;
            }
            homes.push(old as u32);
            if clean > 0 {
                // The clean states are the fewer, so it is they that move.
                let entries = self.classes[old].roll.clone();
                let mut kept = self.classes[old].roll.start;
                for at in entries {
                    let state = self.roll[at];
                    if self.class_of[state as usize] == old as u32 && self.is_dirty[state as usize] {
                        self.roll[kept] = state;
                        kept += 1;
                    } else if self.class_of[state as usize] == old as u32 {
                        self.class_of[state as usize] = new;
                        self.roll.push(state);
                    }
                }
                self.classes[old].roll.end = kept;
                self.classes.push(Class { size: clean, roll: start..self.roll.len(), signed: 0, largest: CLEAN });
            }
        }
        for group in 0..sizes.len() {
            let class = &mut self.classes[parent(group)];
            if let Some(&largest) = sizes.get(std::mem::replace(&mut class.largest, CLEAN) as usize) {
                class.size = largest.max(class.size - std::mem::take(&mut class.signed));
            }
        }
        for state in self.dirty.drain(..) {
            let home = homes[std::mem::replace(&mut self.group_of[state as usize], CLEAN) as usize];
            self.is_dirty[state as usize] = false;
            if std::mem::replace(&mut self.class_of[state as usize], home) != home {
                let entries = &mut self.classes[home as usize].roll;
                self.roll[entries.end] = state;
                entries.end += 1;
            }
        }
        moved
    }

    /// Lists the states whose signatures the moves have changed, in order, and gives the work done.
    fn mark(&mut self, moved: usize) -> usize {
        let Self { graph, sources, class_of, classes, roll, is_dirty, dirty, .. } = self;
        let class = |state: u32| class_of[state as usize];
        let mut work = 0;
        let mut mark = |state: u32, dirty: &mut Vec<u32>| {
            work += 2;
            if !is_dirty[state as usize] && classes[class(state) as usize].size > 1 {
                is_dirty[state as usize] = true;
                dirty.push(state);
            }
        };
        for &state in &roll[moved..] {
            for &source in sources.row(state as usize) {
                let is_inert = self.is_branching && source & 1 == 1 && class(source >> 1) == class(state);
                if !is_inert {
                    mark(source >> 1, dirty);
                }
            }
            // A `τ` that was inert may be so no longer.
            if self.is_branching
                && graph
                    .row(state as usize)
                    .iter()
                    .any(|edge| edge.port == Port::TAU && class(edge.target) != class(state))
            {
                mark(state, dirty);
            }
        }
        let mut next = 0;
        while let Some(&state) = dirty.get(next)
            && self.is_branching
        {
            let inert = sources
                .row(state as usize)
                .iter()
                .filter(|source| *source & 1 == 1 && class(*source >> 1) == class(state));
            for source in inert {
                mark(source >> 1, dirty);
            }
            next += 1;
        }
        if dirty.len() > is_dirty.len() / 32 {
            dirty.clear();
            dirty.extend(self.in_order.iter().filter(|state| is_dirty[**state as usize]));
        } else {
            dirty.sort_unstable_by_key(|state| self.heights.map_or(*state, |heights| heights[*state as usize]));
        }
        work
    }
}
