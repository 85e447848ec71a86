//! Comparing and reducing LTSs that are already built.

use ccsk_syntax::label::name::Action;

use super::refine::{Interleaving, classes, quotient};
use crate::events::lts::{Lts, StateId};
use crate::limits::{LimitError, Limits, Meter, Metered};
use crate::partition::{Edge, Graph};
use crate::sorting::Sorting;
use crate::term::alphabet::Alphabet;

/// An LTS with one state for each class of bisimilar states.
///
/// Classes are numbered from 0, that of the origin, and transitions lead to
/// higher numbers.
///
/// ```
/// use ccsk::{Interleaving, ccsk};
///
/// let quotient = ccsk! { a.tau.b + a.b }.lts()?.reduce(Interleaving::Weak)?;
/// assert_eq!(quotient.state_count(), 3);
/// # Ok::<(), ccsk::LimitError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Quotient {
    classes: Vec<StateId>,
    state_count: usize,
    pub(crate) current: StateId,
    pub(crate) limits: Limits,
    transitions: Vec<(StateId, Action, StateId)>,
}

impl Quotient {
    /// The number of classes.
    pub fn state_count(&self) -> usize {
        self.state_count
    }

    /// The class of a state of the LTS that was reduced.
    pub fn class_of(&self, state: StateId) -> StateId {
        self.classes[state.index()]
    }

    /// The forward transitions between classes. A weak or branching quotient has no `τ`
    /// from a class to itself.
    pub fn transitions(&self) -> &[(StateId, Action, StateId)] {
        &self.transitions
    }
}

impl Lts {
    /// Whether the [current](Self::current) states of two systems are
    /// bisimilar, within the default limits.
    pub fn is_bisimilar(&self, other: &Self, equivalence: Interleaving) -> Result<bool, LimitError> {
        self.is_bisimilar_within(other, equivalence, Limits::default())
    }

    /// As [`is_bisimilar`](Self::is_bisimilar), within the given limits.
    pub fn is_bisimilar_within(
        &self,
        other: &Self,
        equivalence: Interleaving,
        limits: Limits,
    ) -> Result<bool, LimitError> {
        let mut graph = Graph::default();
        let alphabet = &mut Alphabet::default();
        let meter = &mut Meter::new(limits);
        self.append_to(&mut graph, alphabet, meter)?;
        other.append_to(&mut graph, alphabet, meter)?;
        let classes = classes(&graph, equivalence, meter)?;
        Ok(classes[self.current().index()] == classes[self.state_count() + other.current().index()])
    }

    fn append_to(&self, graph: &mut Graph, alphabet: &mut Alphabet, meter: &mut Meter) -> Metered<()> {
        let ports = self.actions().map(|action| alphabet.port(&action)).collect::<Vec<_>>();
        let offset = graph.len() as u32;
        meter.store(size_of::<Edge>() * (self.state_count() + self.transition_count()))?;
        for state in self.states() {
            let links = self.successors.row(state.index()).iter();
            graph.push_row(links.map(|link| Edge { port: ports[link.event.index()], target: offset + link.state.0 }));
        }
        Ok(())
    }

    /// Merges bisimilar states, within the default limits.
    pub fn reduce(&self, equivalence: Interleaving) -> Result<Quotient, LimitError> {
        self.reduce_within(equivalence, Limits::default())
    }

    /// Merges bisimilar states, within the given limits.
    pub fn reduce_within(&self, equivalence: Interleaving, limits: Limits) -> Result<Quotient, LimitError> {
        let mut graph = Graph::default();
        let alphabet = &mut Alphabet::default();
        let meter = &mut Meter::new(limits);
        self.append_to(&mut graph, alphabet, meter)?;
        let mut classes = classes(&graph, equivalence, meter)?;
        // The last state of a class reaches every class that any of it does, so last states give an order.
        let state_count = 1 + classes.iter().copied().max().unwrap_or(0) as usize;
        let mut numbers = vec![None; classes.len()];
        let mut next = (0..state_count as u32).rev();
        for class in classes.iter_mut().rev() {
            *class = *numbers[*class as usize].get_or_insert_with(|| next.next().unwrap_or_default());
        }
        let reduced = quotient(&graph, &classes, equivalence, meter)?;
        meter.store(32 * reduced.items().len())?;
        let edges = (0..state_count).flat_map(|source| reduced.row(source).iter().map(move |edge| (source, edge)));
        let mut transitions: Vec<_> = edges
            .map(|(source, edge)| (StateId::new(source), alphabet.action(edge.port), StateId(edge.target)))
            .collect();
        transitions.order();
        let classes: Vec<StateId> = classes.into_iter().map(StateId).collect();
        Ok(Quotient { current: classes[self.current().index()], classes, state_count, limits, transitions })
    }
}
