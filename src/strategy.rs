//! Random processes for [mod@proptest], behind the `proptest` feature.
//!
//! ```
//! use ccsk::{Equivalence, assert_bisimilar, ccsk, strategy};
//! use proptest::proptest;
//!
//! proptest!(|(p in strategy::standard_process(6), q in strategy::standard_process(6))| {
//!     assert_bisimilar!(ccsk! { #p | #q }, ccsk! { #q | #p }, Equivalence::Fr);
//! });
//! ```

use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::{Action, Name, Process, Term};

/// Few names, so that synchronisations are common.
fn name() -> impl Strategy<Value = Name> + Clone {
    select(["a", "b", "c"].as_slice()).prop_map(|name| name.parse().expect("a letter is a name"))
}

fn action() -> impl Strategy<Value = Action> {
    prop_oneof![3 => name().prop_map(Action::Name), 3 => name().prop_map(Action::CoName), 1 => Just(Action::Tau)]
}

/// Processes without keys, over the names `a`, `b` and `c`, that use every
/// operator. `size` is roughly the number of prefixes, and counts up to 1,000.
pub fn standard_process(size: u32) -> impl Strategy<Value = Process> {
    term(size, false).prop_map(|term| term.build().expect("a small standard term is a process"))
}

/// As [`standard_process`], with relabelling and with two definitions that may call each other.
/// The state graph may be infinite.
///
/// ```
/// use ccsk::{Process, strategy};
///
/// proptest::proptest!(|(p in strategy::recursive_process(6))| {
///     assert_eq!(p.to_string().parse::<Process>()?, p);
/// });
/// ```
pub fn recursive_process(size: u32) -> impl Strategy<Value = Process> {
    [(); 3].map(|()| term(size.div_ceil(3), true)).prop_map(|[main, first, second]| {
        let defined = main.define(DEFINED.into_iter().zip([first, second]));
        defined.and_then(|term| term.build()).expect("each call is guarded")
    })
}

const DEFINED: [&str; 2] = ["A", "B"];

fn term(size: u32, is_extended: bool) -> BoxedStrategy<Term> {
    let size = size.min(1000);
    let call =
        (action(), select(DEFINED.as_slice())).prop_map(|(action, name)| Term::prefix(action, Term::named(name)));
    let leaf = prop_oneof![1 => Just(Term::nil()), 6 => action().prop_map(Term::action)].boxed();
    let leaf = if is_extended { prop_oneof![leaf, call].boxed() } else { leaf };
    let term = leaf.prop_recursive(2 + size.max(1).ilog2(), 4 * size, 2, move |inner| {
        let relabelled = (inner.clone(), action(), name())
            .prop_map(|(body, new, old)| body.relabel([(new, old)]).expect("one name is relabelled once"));
        let plain = prop_oneof![
            3 => (action(), inner.clone()).prop_map(|(action, then)| Term::prefix(action, then)),
            2 => (inner.clone(), inner.clone()).prop_map(|(left, right)| left + right),
            3 => (inner.clone(), inner.clone()).prop_map(|(left, right)| left | right),
            1 => (inner, name()).prop_map(|(body, name)| body.restrict(name)),
        ];
        if is_extended { prop_oneof![9 => plain, 1 => relabelled].boxed() } else { plain.boxed() }
    });
    term.boxed()
}

/// Processes that a random forward run has reached from a [`standard_process`].
pub fn process(size: u32) -> impl Strategy<Value = Process> {
    let choices = proptest::collection::vec(any::<Index>(), 0..=size.min(1000) as usize);
    (standard_process(size), choices).prop_map(|(origin, choices)| {
        choices.into_iter().fold(origin, |process, choice| {
            let moves: Vec<_> = process.forward_transitions().collect();
            if moves.is_empty() { process } else { choice.get(&moves).target() }
        })
    })
}
