//! The actions that a text names and its expansion lacks, because a guard never holds or a domain is empty.

use ccsk_syntax::label::pattern::{ActionPattern, Pattern};
use ccsk_syntax::model::script::Script;
use ccsk_syntax::model::template::{Node, Template};
use ccsk_syntax::values::evaluate::Environment;
use ccsk_syntax::values::label::Label;
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use crate::term::remarks::Remarks;
use crate::term::sketch::pattern_of;

/// `reached` has the start in the text of each prefix that was expanded.
pub(super) fn add_dead_actions(
    script: &Script,
    root: &Template,
    reached: &FixedBitSet,
    environment: &mut Environment,
    remarks: &mut Remarks,
) {
    let mut relabellings = Vec::new();
    for node in nodes_used_by(script, root) {
        match node {
            Node::Prefix(label, _) if !reached.contains(label.span.start as usize) => {
                if let Some(pattern) = pattern_of(label, environment) {
                    remarks.add_dead_pattern(pattern);
                }
            }
            Node::Fact(label) if !reached.contains(label.span.start as usize) => {
                if let Some(pattern) = pattern_of(label, environment) {
                    remarks.add_dead_fact(pattern.names);
                }
            }
            Node::Relabel(pairs) => relabellings.extend(pairs),
            _ => {}
        }
    }
    // A dead action may go by other names further out. Which relabellings it passes is not worked out.
    let mut gates: FxHashSet<_> = remarks.dead_patterns().map(|dead| dead.names.gate.clone()).collect();
    let is_dead = |gates: &FxHashSet<_>, old: &Label| old.gate.name().is_some_and(|name| gates.contains(name));
    while let Some(at) = relabellings.iter().position(|[_, old]| is_dead(&gates, old)) {
        let [new, _] = relabellings.swap_remove(at);
        let Some(gate) = new.gate.name() else { continue };
        gates.insert(gate.clone());
        for is_co in [false, true] {
            let names = Pattern { gate: gate.clone(), values: Vec::new(), is_open: true };
            remarks.add_dead_pattern(ActionPattern { is_co, names });
        }
    }
}

/// The nodes of a template and of each definition that it leads to, whatever the guards say.
fn nodes_used_by<'s>(script: &'s Script, root: &'s Template) -> Vec<&'s Node> {
    let mut nodes = Vec::new();
    let mut is_queued = FixedBitSet::with_capacity(script.definitions.len());
    let mut open = vec![root];
    while let Some(template) = open.pop() {
        for (node, _) in &template.nodes {
            nodes.push(node);
            if let Node::Call(name, _) = node
                && !is_queued.put(script.numbers[name])
            {
                open.push(&script.definitions[script.numbers[name]].body);
            }
        }
    }
    nodes
}
