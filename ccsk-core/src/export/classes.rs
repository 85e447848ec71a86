//! Marks the states that a bisimulation relates.

use ccsk_figures::diagram::NodeRef;
use ccsk_figures::sign::{Role, Sign, Symbol};
use ccsk_syntax::label::name::Key;
use ccsk_syntax::notation::glyph::Glyph;
use petgraph::graph::{NodeIndex, UnGraph};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

use super::drawing::Diagram;
use super::signs::signs;
use crate::evidence::bisimulation::Bisimulation;
use crate::term::process::Process;

const MAPS_TO: Sign = Sign::Symbol(Symbol { plain: "↦", tex: r"\mapsto ", role: Role::Infix });

/// A state in a picture.
pub(super) struct Drawn {
    pub node: NodeRef,
    /// Its term there, if that has keys.
    pub term: Option<Process>,
}

/// Finds a process in a picture, if it is drawn.
pub(super) type Locator = Box<dyn FnMut(&Process) -> Option<Drawn>>;

/// Pairs of keys, as they are in the picture.
type Matching = Vec<[Key; 2]>;

impl Drawn {
    /// What the picture calls a key of the same state.
    fn key_for(&self, key: &Key, state: &Process) -> Option<Key> {
        let place = state.fired().iter().position(|(_, own)| own == key)?;
        Some(self.term.as_ref()?.fired().get(place)?.1.clone())
    }
}

impl Diagram {
    /// Gives related states one mark, since lines between them would cross everything. Where keys must be the same, it
    /// adds how those of the first state with the mark are renamed. It says whether any are.
    pub(super) fn mark_classes(
        &mut self,
        relation: &Bisimulation,
        needs_same_keys: bool,
        sides: &mut [Locator; 2],
    ) -> bool {
        let mut related = UnGraph::<(), (NodeIndex, Matching)>::default();
        for _ in &self.figure.nodes {
            related.add_node(());
        }
        for triple in relation.triples() {
            let Some((left, right)) = sides[0](&triple.left).zip(sides[1](&triple.right)) else { continue };
            let pair =
                |(own, its): &(Key, Key)| Some([left.key_for(own, &triple.left)?, right.key_for(its, &triple.right)?]);
            let matching =
                if needs_same_keys { triple.bijection.iter().filter_map(pair).collect() } else { Vec::new() };
            let [from, to] = [&left, &right].map(|drawn| NodeIndex::new(drawn.node.index()));
            related.add_edge(from, to, (from, matching));
        }

        let mut classes = 0;
        let mut is_any_renamed = false;
        for first in related.node_indices() {
            if self.figure.nodes[first.index()].class.is_some() || related.edges(first).next().is_none() {
                continue;
            }
            classes += 1;
            self.figure.nodes[first.index()].class = Some(classes);
            // With each state, the key of the first state for each of its own. Bijections compose.
            let mut open = vec![(first, FxHashMap::<Key, Key>::default())];
            while let Some((known, originals)) = open.pop() {
                for edge in related.edges(known) {
                    let node = &mut self.figure.nodes[edge.target().index()];
                    if node.class.replace(classes).is_some() {
                        continue;
                    }
                    let (left, matching) = edge.weight();
                    let own = usize::from(*left != known);
                    let onward = |pair: &[Key; 2]| {
                        [originals.get(&pair[own]).unwrap_or(&pair[own]).clone(), pair[1 - own].clone()]
                    };
                    let matching: Matching = matching.iter().map(onward).collect();
                    node.matching = renamings(&matching);
                    is_any_renamed |= !node.matching.is_empty();
                    open.push((edge.target(), matching.into_iter().map(|[original, key]| (key, original)).collect()));
                }
            }
        }
        is_any_renamed
    }
}

/// As in ` k↦m, m↦k`.
fn renamings(matching: &Matching) -> Vec<Sign> {
    let mut text = Vec::new();
    for [original, key] in matching.iter().filter(|[original, key]| original != key) {
        text.push(if text.is_empty() { Sign::text(" ") } else { Sign::COMMA });
        text.extend([original, key].map(|key| signs(&[Glyph::Key(key.clone())])).join(&MAPS_TO));
    }
    text
}
