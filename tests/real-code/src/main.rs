//! The faults of the undo stack, as we find them and as proptest-state-machine does.

use std::cell::Cell;

use ccsk::TestOptions;
use ccsk_real_code::record::{self, Editor, FAULTS, Fault};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{RngAlgorithm, TestRng, TestRunner};
use proptest_state_machine::{ReferenceStateMachine, StateMachineTest};

const SEEDS: u8 = 21;
const MOST_CALLS: usize = 20_000;

thread_local! {
    static FAULT: Cell<Fault> = const { Cell::new(Fault::None) };
    static CALLS: Cell<usize> = const { Cell::new(0) };
}

// The user's lines start here.
#[derive(Clone, Debug)]
enum Step {
    Set(i64),
    Undo,
}

struct Reference;

impl ReferenceStateMachine for Reference {
    type State = (Vec<i64>, Option<i64>);
    type Transition = Step;

    fn init_state() -> BoxedStrategy<Self::State> {
        Just((Vec::new(), None)).boxed()
    }

    fn transitions(_: &Self::State) -> BoxedStrategy<Step> {
        prop_oneof![(1..=3_i64).prop_map(Step::Set), Just(Step::Undo)].boxed()
    }

    fn apply((mut values, _): Self::State, step: &Step) -> Self::State {
        let undone = match step {
            Step::Set(x) => {
                values.push(*x);
                None
            }
            Step::Undo => values.pop(),
        };
        (values, undone)
    }
}

struct Test;

impl StateMachineTest for Test {
    type SystemUnderTest = Editor;
    type Reference = Reference;

    fn init_test(_: &(Vec<i64>, Option<i64>)) -> Editor {
        Editor::new(FAULT.get())
    }

    fn apply(mut editor: Editor, (values, undone): &(Vec<i64>, Option<i64>), step: Step) -> Editor {
        count_call();
        match step {
            Step::Set(x) => assert_eq!(editor.set(x), x),
            Step::Undo => assert_eq!(editor.undo(), *undone),
        }
        count_call();
        assert_eq!(editor.value(), values.last().copied().unwrap_or(0));
        editor
    }
}
// The user's lines end here.

/// A read is a call, here as there.
fn count_call() {
    CALLS.set(CALLS.get() + 1);
}

fn calls_of_proptest(fault: Fault, seed: u8, longest: usize) -> Option<usize> {
    FAULT.set(fault);
    CALLS.set(0);
    let mut runner =
        TestRunner::new_with_rng(ProptestConfig::default(), TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]));
    while CALLS.get() < MOST_CALLS {
        let (state, steps, _) = Reference::sequential_strategy(1..longest).new_tree(&mut runner).unwrap().current();
        if std::panic::catch_unwind(|| Test::test_sequential(ProptestConfig::default(), state, steps, None)).is_err() {
            return Some(CALLS.get());
        }
    }
    None
}

fn our_calls(fault: Fault, seed: u8) -> Option<usize> {
    let report = record::tested(fault, &TestOptions::default().seed(seed.into()).steps(MOST_CALLS));
    (!report.holds()).then(|| report.calls())
}

/// The median, and on how many seeds the fault was found.
fn summary(calls: impl Fn(u8) -> Option<usize>) -> String {
    let mut found: Vec<usize> = (0..SEEDS).filter_map(calls).collect();
    found.sort_unstable();
    let median = found.get(usize::from(SEEDS) / 2).map_or("not found".to_owned(), usize::to_string);
    format!("{median} ({})", found.len())
}

fn lines_of_the_user(source: &str) -> usize {
    let own = source.lines().skip_while(|line| !line.contains("lines start here")).skip(1);
    own.take_while(|line| !line.contains("lines end here"))
        .filter(|line| !line.is_empty() && !line.contains("count_call"))
        .count()
}

fn main() {
    std::panic::set_hook(Box::new(|_| {}));
    println!("Median calls to find each fault, and on how many of {SEEDS} seeds it was found within {MOST_CALLS}.\n");
    println!("| Fault | ccsk | proptest, runs below 20 | proptest, runs below 200 |\n|---|--:|--:|--:|");
    for fault in FAULTS {
        let [short, long] = [20, 200].map(|longest| summary(|seed| calls_of_proptest(fault, seed, longest)));
        println!("| {fault:?} | {} | {short} | {long} |", summary(|seed| our_calls(fault, seed)));
    }
    let [ours, theirs] = [include_str!("record.rs"), include_str!("main.rs")].map(lines_of_the_user);
    println!("| Lines that the user writes | {ours} | {theirs} | {theirs} |");
}
