//! Processes that differ only in the names of their private channels.

use super::marked_origins::{are_marked_alike, marked_alike_scope};
use crate::decide::context::Context;
use crate::decide::method::{Attempt, Scope};
use crate::decide::question::{Answer, Question};
use crate::limits::{Meter, Metered};
use crate::state::private::{PrivateNaming, canonical_naming, has_private_channels, renamed};
use crate::state::store::Store;
use crate::term::process::Process;

/// Gives the private channels names that come from the shape of the terms, and compares the normal forms.
///
/// It applies where both processes restrict or relabel something, and can only prove. Renaming keeps the
/// event structure, as `state::private` shows, and so does the normal form.
pub(in crate::decide) struct Renaming;

impl Attempt for Renaming {
    const NAME: &str = "renaming the private channels";

    fn scope(&self, question: &Question) -> Scope {
        marked_alike_scope(question)
    }

    fn attempt(&self, context: &Context, meter: &mut Meter) -> Metered<Option<Answer>> {
        let [left, right] = context.processes();
        let equivalence = context.question.equivalence;
        if !has_private_channels(left) || !has_private_channels(right) {
            return Ok(None);
        }
        let are_alike = |processes: [&Process; 2], meter: &mut Meter| {
            if context.question.is_keyed() {
                are_marked_alike(processes, equivalence, meter)
            } else {
                Store::of_pair(processes, meter).map(|(_, states)| states[0] == states[1])
            }
        };
        // The order of the text is enough for a plain copy.
        let apart =
            [renamed(left, &PrivateNaming::default(), meter)?, renamed(right, &PrivateNaming::default(), meter)?];
        if are_alike(apart.each_ref(), meter)? {
            return Ok(Some(Answer::Yes));
        }
        let origins = apart.each_ref().map(Process::origin);
        let (store, states) = Store::of_pair(origins.each_ref(), meter)?;
        let left = renamed(left, &canonical_naming(&store, states[0], meter)?, meter)?;
        let right = renamed(right, &canonical_naming(&store, states[1], meter)?, meter)?;
        Ok(are_alike([&left, &right], meter)?.then_some(Answer::Yes))
    }
}
