//! Keyed processes that are one term, up to normal form and the names of keys.

use ccsk_syntax::label::name::Key;
use rustc_hash::FxHashMap;

use crate::decide::context::Context;
use crate::decide::method::{Attempt, Scope};
use crate::decide::question::{Answer, Question};
use crate::equivalence::Equivalence;
use crate::game::pasts::{Bijection, find_bijection};
use crate::limits::{Meter, Metered};
use crate::state::causes::Tracking;
use crate::state::load::Marks;
use crate::state::store::{State, Store};
use crate::term::process::Process;

/// Marks the matched events alike in the two origins, and compares their normal forms.
///
/// It applies to keyed processes, and can only prove. Equal normal forms have the same event
/// structure, and the marks show that the pasts correspond in it.
pub(in crate::decide) struct MarkedOrigins;

impl Attempt for MarkedOrigins {
    const NAME: &str = "the normal forms, with the pasts marked";

    fn scope(&self, question: &Question) -> Scope {
        marked_alike_scope(question)
    }

    fn attempt(&self, context: &Context, meter: &mut Meter) -> Metered<Option<Answer>> {
        Ok(are_marked_alike(context.processes(), context.question.equivalence, meter)?.then_some(Answer::Yes))
    }
}

/// Keys are matched by name only if the question asks for that.
pub(super) fn marked_alike_scope(question: &Question) -> Scope {
    Scope::proves(if question.equivalence.names_keys() { Equivalence::Fr } else { Equivalence::Hhp })
}

pub(super) fn are_marked_alike(processes: [&Process; 2], equivalence: Equivalence, meter: &mut Meter) -> Metered<bool> {
    let mut store = Store::new(processes, meter)?;
    let are_alike = |pairs: &Bijection, meter: &mut Meter| {
        let left = marked(&mut store, processes[0], pairs.iter().map(|pair| &pair.0), meter)?;
        Ok(left == marked(&mut store, processes[1], pairs.iter().map(|pair| &pair.1), meter)?)
    };
    // Every event gets a mark, the silent ones too.
    let matching = if equivalence.names_keys() { Equivalence::Fr } else { Equivalence::Kp };
    Ok(find_bijection(processes, matching, meter, are_alike)?.is_some())
}

/// The origin, with each prefix that has fired marked by the place of its key.
fn marked<'k>(
    store: &mut Store,
    process: &Process,
    keys: impl Iterator<Item = &'k Key>,
    meter: &mut Meter,
) -> Metered<State> {
    let numbers: FxHashMap<&Key, usize> = keys.zip(0..).collect();
    let marks: Marks = process.fired().iter().map(|(node, key)| (*node, numbers[key])).collect();
    store.load_past(&process.origin(), Tracking::Causes, |_| None, &marks, meter)
}
