//! Against stateright, on one thread: two-phase commit as one global state, with a set of messages.

use std::collections::BTreeSet;
use std::process::Command;

use stateright::{Checker, Model, Property};

use crate::timed;

pub const IN_A_PROCESS_OF_ITS_OWN: &str = "--two-phase";
const MEMBERS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Phase {
    Working,
    Prepared,
    Committed,
    Aborted,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Message {
    Ready(usize),
    Decided(Phase),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct State {
    members: Vec<Phase>,
    boss: Phase,
    heard: Vec<bool>,
    sent: BTreeSet<Message>,
}

#[derive(Clone, Debug, PartialEq)]
enum Action {
    Decide(Phase),
    Hear(usize),
    Prepare(usize),
    End(usize, Phase),
}

struct TwoPhase;

impl Model for TwoPhase {
    type State = State;
    type Action = Action;

    fn init_states(&self) -> Vec<State> {
        vec![State {
            members: vec![Phase::Working; MEMBERS],
            boss: Phase::Working,
            heard: vec![false; MEMBERS],
            sent: BTreeSet::new(),
        }]
    }

    fn actions(&self, state: &State, actions: &mut Vec<Action>) {
        let is_open = state.boss == Phase::Working;
        if is_open && state.heard.iter().all(|heard| *heard) {
            actions.push(Action::Decide(Phase::Committed));
        }
        if is_open {
            actions.push(Action::Decide(Phase::Aborted));
        }
        for member in 0..MEMBERS {
            if is_open && state.sent.contains(&Message::Ready(member)) {
                actions.push(Action::Hear(member));
            }
            if state.members[member] == Phase::Working {
                actions.extend([Action::Prepare(member), Action::End(member, Phase::Aborted)]);
            }
            for outcome in [Phase::Committed, Phase::Aborted] {
                if state.sent.contains(&Message::Decided(outcome)) {
                    actions.push(Action::End(member, outcome));
                }
            }
        }
    }

    fn next_state(&self, state: &State, action: Action) -> Option<State> {
        let mut next = state.clone();
        match action {
            Action::Decide(outcome) => {
                next.boss = outcome;
                next.sent.insert(Message::Decided(outcome));
            }
            Action::Hear(member) => next.heard[member] = true,
            Action::Prepare(member) => {
                next.members[member] = Phase::Prepared;
                next.sent.insert(Message::Ready(member));
            }
            Action::End(member, outcome) => next.members[member] = outcome,
        }
        Some(next)
    }

    fn properties(&self) -> Vec<Property<Self>> {
        let is_whole = |_: &Self, state: &State| {
            !(state.members.contains(&Phase::Committed) && state.members.contains(&Phase::Aborted))
        };
        vec![Property::always("never split", is_whole)]
    }
}

fn ours() -> ccsk::Process {
    let model: ccsk::Model = include_str!("../../tests/cases/data/two_phase.ccsk").parse().unwrap();
    model.with_const("N", MEMBERS).unwrap().get("Left").unwrap()
}

/// Checks the invariant, and prints the peak of resident memory in KiB, and stateright's count of states.
pub fn run_alone(tool: &str) {
    let mut states = 0;
    if tool == "ccsk" {
        assert_eq!(ours().satisfies(&"always !is split".parse().unwrap()), Ok(true));
    } else {
        let checker = TwoPhase.checker().threads(1).spawn_bfs().join();
        checker.assert_properties();
        states = checker.unique_state_count();
    }
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()).unwrap();
    println!("{peak} {states}");
}

pub fn table() {
    let mut seconds = [f64::MAX; 2];
    let mut figures = [[0.0; 2]; 2];
    for _ in 0..2 {
        for (side, tool) in ["ccsk", "stateright"].into_iter().enumerate() {
            let mut command = Command::new(std::env::current_exe().unwrap());
            let output = timed(&mut seconds[side], || command.args([IN_A_PROCESS_OF_ITS_OWN, tool]).output().unwrap());
            assert!(output.status.success());
            for (figure, text) in
                figures[side].iter_mut().zip(String::from_utf8(output.stdout).unwrap().split_whitespace())
            {
                *figure = text.parse().unwrap();
            }
        }
    }
    let roomy = ccsk::Limits::default().with_memory(8 << 10).with_work(u64::MAX);
    let states = ours().state_graph_within(roomy).unwrap().state_count();
    assert_eq!(states as f64, figures[1][1]);
    let [own, its] = figures.map(|[peak, _]| peak / 1024.0);
    println!("| States | ccsk s | stateright s | Ratio | ccsk MiB | stateright MiB | Ratio |\n|{}", "--:|".repeat(7));
    println!(
        "| {states} | {:.1} | {:.1} | {:.2} | {own:.0} | {its:.0} | {:.2} |",
        seconds[0],
        seconds[1],
        seconds[0] / seconds[1],
        own / its
    );
}
