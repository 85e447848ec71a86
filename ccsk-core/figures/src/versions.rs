//! Plainer versions of a diagram, for a picture that must fit a page.

use rustc_hash::FxHashMap;

use crate::diagram::{Diagram, Node, NodeRef};
use crate::sign::{Role, Sign, columns};
use crate::style::{Orientation, StateStyle};

/// A longer term would dwarf the edges around it, even where it fits.
pub(crate) const LONGEST_IN_A_NODE: usize = 60;

/// What the states show.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Naming {
    Terms,
    /// Their parts, with the context under the picture.
    Parts,
    /// Numbers, with a legend.
    Listed,
    Numbers,
}

/// A number, and what it stands for.
type LegendEntry = (usize, Vec<Sign>);

/// The legend of one panel.
#[derive(Clone)]
pub(crate) struct Section {
    /// Words, and then the context that they speak of.
    pub heading: Option<(String, Vec<Sign>)>,
    pub entries: Vec<Vec<Sign>>,
}

/// A diagram whose nodes and edges have the text that will be set.
#[derive(Clone)]
pub(crate) struct Version {
    pub diagram: Diagram,
    pub legend: Vec<Section>,
}

impl Diagram {
    /// The namings that the options allow, fullest first.
    pub(crate) fn namings(&self) -> Vec<Naming> {
        let numbers = |by_default| if self.has_legend.unwrap_or(by_default) { Naming::Listed } else { Naming::Numbers };
        if let Some(style) = self.states {
            return vec![if style == StateStyle::Numbers { numbers(false) } else { Naming::Terms }];
        } else if !self.nodes.iter().any(|node| self.is_numbered(node)) {
            return vec![Naming::Terms];
        }
        let is_small = |signs: &Vec<Sign>| columns(signs) <= LONGEST_IN_A_NODE;
        let has_terms = self.nodes.iter().all(|node| is_small(&node.text));
        let has_parts = self.contexts.iter().any(Option::is_some)
            && self.has_legend != Some(false)
            && self.nodes.iter().flat_map(|node| &node.entry).all(is_small);
        [has_terms.then_some(Naming::Terms), has_parts.then_some(Naming::Parts), Some(numbers(true))]
            .into_iter()
            .flatten()
            .collect()
    }

    pub(crate) fn plainest_naming(&self) -> Naming {
        self.namings().pop().unwrap_or(Naming::Terms)
    }

    /// How many times the labels can be shortened.
    pub(crate) fn shortenings(&self) -> usize {
        self.edges.iter().map(|edge| edge.shorter.len()).max().unwrap_or(0)
    }

    /// The directions that the options allow, the preferred one first.
    pub(crate) fn orientations(&self) -> Vec<Orientation> {
        match self.orientation {
            set if !self.can_turn => vec![set],
            Orientation::LeftToRight => vec![Orientation::LeftToRight, Orientation::TopToBottom],
            Orientation::TopToBottom => vec![Orientation::TopToBottom, Orientation::LeftToRight],
        }
    }

    pub(crate) fn version(&self, naming: Naming, shortenings: usize) -> Version {
        let mut diagram = self.clone();
        for edge in &mut diagram.edges {
            if let Some(shorter) = edge.shorter.drain(..).take(shortenings).next_back() {
                edge.label = shorter;
            }
        }
        let mut legend = match naming {
            Naming::Terms => Vec::new(),
            Naming::Parts => diagram.show_parts(),
            Naming::Listed | Naming::Numbers => diagram.show_numbers(naming == Naming::Listed),
        };
        legend.retain(|_| naming != Naming::Numbers);
        for node in &mut diagram.nodes {
            node.text.extend(node.class.take().map(Sign::Class));
            // Without a legend a number shows no keys.
            if naming != Naming::Numbers {
                node.text.append(&mut node.matching);
            }
        }
        Version { diagram, legend }
    }

    /// An identifier is as short as a number, so it stays unless the user asked for numbers.
    fn is_numbered(&self, node: &Node) -> bool {
        let is_short = matches!(&node.text[..], [only] if only.is_title());
        node.entry.is_some() && (self.states.is_some() || !is_short)
    }

    fn show_parts(&mut self) -> Vec<Section> {
        for node in self.nodes.iter_mut().filter(|node| self.contexts[node.panel].is_some()) {
            node.text = node.entry.take().unwrap_or(std::mem::take(&mut node.text));
        }
        let is_shared = self.contexts[0] == self.contexts[1];
        let is_comparison = !is_shared && self.nodes.iter().any(|node| node.panel > 0);
        let section = |(context, which): (&Option<Vec<Sign>>, &str)| {
            let of_system = if is_comparison { format!(" of the {which} system") } else { String::new() };
            let words = format!("the parts of each state{of_system} fill");
            Some(Section { heading: Some((words, context.clone()?)), entries: Vec::new() })
        };
        self.contexts.iter().zip(["first", "second"]).take(if is_shared { 1 } else { 2 }).filter_map(section).collect()
    }

    /// Numbers the states without gaps. Two sides with the same context have one section, in which a term has one number.
    ///
    /// Unless the user asked for numbers, a legend starts at 1, and the process `0` stands for itself.
    fn show_numbers(&mut self, has_legend: bool) -> Vec<Section> {
        let keeps_nil = has_legend && self.states.is_none();
        let is_numbered = |node: &Node| {
            self.is_numbered(node)
                && !(keeps_nil && matches!(&node.text[..], [only] if only.role() == Some(Role::Zero)))
        };
        let numbered: Vec<usize> = (0..self.nodes.len()).filter(|at| is_numbered(&self.nodes[*at])).collect();
        let mut next = usize::from(keeps_nil || numbered.first() != Some(&0));
        let is_one_section = self.contexts[0] == self.contexts[1];
        let mut panels = <[Vec<LegendEntry>; 2]>::default();
        let mut of_the_first = FxHashMap::default();
        for at in numbered {
            let node = &mut self.nodes[at];
            let entry = node.entry.take().unwrap_or_default();
            let can_share = keeps_nil && is_one_section;
            let known = (can_share && node.panel > 0).then(|| of_the_first.remove(&entry)).flatten();
            let number = known.unwrap_or(next);
            node.text = vec![Sign::text(number)];
            if known.is_none() {
                if can_share && node.panel == 0 {
                    of_the_first.insert(entry.clone(), number);
                }
                panels[if is_one_section { 0 } else { node.panel }].push((number, entry));
                next += 1;
            }
        }
        let section = |(entries, context): (Vec<LegendEntry>, &Option<Vec<Sign>>)| {
            let first = entries.first()?.0;
            let last = entries.last()?.0;
            let range = if first == last { first.to_string() } else { format!("{first} to {last}") };
            let heading = context.clone().map(|context| (format!("the parts of {range} fill"), context));
            let entries = entries.into_iter().map(|(number, entry)| [vec![tag(number)], entry].concat()).collect();
            Some(Section { heading, entries })
        };
        panels.into_iter().zip(&self.contexts).filter_map(section).collect()
    }

    /// With one loop for all the loops of a node.
    pub(crate) fn with_single_loops(mut self) -> Self {
        let mut loops = FxHashMap::<NodeRef, usize>::default();
        for edge in std::mem::take(&mut self.edges) {
            if let Some(&first) = loops.get(&edge.from)
                && edge.from == edge.to
            {
                self.edges[first].label.extend([Sign::COMMA].into_iter().chain(edge.label));
                self.edges[first].bold |= edge.bold;
            } else {
                if edge.from == edge.to {
                    loops.insert(edge.from, self.edges.len());
                }
                self.edges.push(edge);
            }
        }
        self
    }
}

pub(crate) fn tag(number: usize) -> Sign {
    Sign::Text(format!("{number}: "))
}
