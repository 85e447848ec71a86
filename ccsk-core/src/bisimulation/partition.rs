//! Strong and weak bisimilarity on whole state spaces.
//!
//! No CCSK run repeats a state, so one pass from the last states to the first
//! settles every class: a state's class follows from those of its successors.

use crate::events::lts::Lts;
use crate::index::{Interner, index_type};
use crate::limits::{Meter, Metered};
use crate::term::net::{Net, NodeId, Port};
use crate::term::tree::Alphabet;

index_type! {
    /// A class of bisimilar states. Successors' classes are never higher.
    pub(crate) Class
}

/// A label and the class that it leads to, packed to sort quickly.
type Step = u64;

fn step(port: Port, class: Class) -> Step {
    u64::from(port.0) << 32 | u64::from(class.0)
}

pub(crate) struct Partition {
    weak: bool,
    signatures: Interner<Step>,
    /// For weak classes: the class of each signature, and each class's saturated signature.
    class_of: Vec<Class>,
    saturated: Vec<usize>,
    scratch: Vec<Step>,
}

impl Partition {
    pub fn new(weak: bool) -> Self {
        Self { weak, signatures: Interner::default(), class_of: Vec::new(), saturated: Vec::new(), scratch: Vec::new() }
    }

    /// The class of a state with these steps.
    fn classify(&mut self, steps: impl Iterator<Item = (Port, Class)>, meter: &mut Meter) -> Metered<Class> {
        let signature = &mut self.scratch;
        signature.clear();
        if self.weak {
            for (port, class) in steps {
                let onward = self.signatures.get(self.saturated[class.index()]);
                let silent = &onward[..onward.partition_point(|step| step >> 32 == 0)];
                signature.extend(
                    if port == Port::TAU { onward } else { silent }.iter().map(|step| step | u64::from(port.0) << 32),
                );
                meter.work(onward.len())?;
                meter.scoped(|meter| meter.store(size_of_val(&signature[..])))?;
            }
        } else {
            signature.extend(steps.map(|(port, class)| step(port, class)));
        }
        meter.work(4 + 2 * signature.len())?;
        signature.sort_unstable();
        signature.dedup();
        let (number, is_new) = self.signatures.intern(signature);
        if is_new {
            meter.store(Interner::<Step>::cost(signature.len()) << usize::from(self.weak))?;
        }
        if !self.weak {
            return Ok(Class::new(number));
        }
        if is_new {
            // A state may also stay put. One whose moves already amount to this
            // larger signature can slip silently into the class, and belongs to it.
            let class = Class::new(self.saturated.len());
            signature.insert(signature.partition_point(|step| step >> 32 == 0), step(Port::TAU, class));
            self.saturated.push(self.signatures.intern(signature).0);
            self.class_of.extend([class; 2]);
        }
        Ok(self.class_of[number])
    }

    /// The class of each state of an LTS.
    pub fn classes(&mut self, lts: &Lts, alphabet: &mut Alphabet, meter: &mut Meter) -> Metered<Vec<Class>> {
        let ports: Vec<Port> = lts.actions().map(|action| alphabet.port(&action)).collect();
        let mut classes = vec![Class(0); lts.state_count()];
        for state in lts.states().rev() {
            let steps = lts
                .successors
                .row(state.index())
                .iter()
                .map(|link| (ports[link.event.index()], classes[link.state.index()]));
            classes[state.index()] = self.classify(steps, meter)?;
        }
        Ok(classes)
    }

    /// The class of a standard net. States with the same enabled prefixes have
    /// the same future, so they count as one whatever their history.
    fn class_of_net(&mut self, net: &Net, meter: &mut Meter) -> Metered<Class> {
        let (mut states, mut classes) = (Interner::<NodeId>::default(), vec![None]);
        states.intern(&net.initials(NodeId::ROOT).collect::<Vec<_>>());
        // A state, and once it has been expanded, where its steps begin in `steps`.
        let (mut open, mut steps, mut next) = (vec![(0, None)], Vec::<(Port, usize)>::new(), Vec::new());
        while let Some((state, start)) = open.pop() {
            if let Some(start) = start {
                meter.release(40 * (steps.len() - start));
                let settled = steps.drain(start..).filter_map(|(port, target)| Some((port, classes[target]?)));
                classes[state] = Some(self.classify(settled, meter)?);
            } else if classes[state].is_none() {
                open.push((state, Some(steps.len())));
                let enabled = states.get(state).to_vec();
                for firing in net.firings(&enabled) {
                    net.fire(&enabled, firing, |born, _| born, &mut next);
                    let (target, is_new) = states.intern(&next);
                    classes.resize(states.len(), None);
                    steps.push((firing.port(net), target));
                    open.push((target, None));
                    meter.states(states.len())?;
                    meter.work(16 + next.len())?;
                    meter.store(40 + if is_new { 8 + Interner::<NodeId>::cost(next.len()) } else { 0 })?;
                }
            }
        }
        Ok(classes[0].expect("the first state is settled last"))
    }
}

/// Whether two standard nets are weakly or strongly bisimilar.
pub(super) fn same_class(weak: bool, nets: [&Net; 2], meter: &mut Meter) -> Metered<bool> {
    let mut partition = Partition::new(weak);
    meter.scoped(|meter| Ok(partition.class_of_net(nets[0], meter)? == partition.class_of_net(nets[1], meter)?))
}
