//! Systems as `.aut` text, which both tools start from.

use ccsk::{Aut, Format, Limits, Model, Process};
use ccsk_reference::graph::Graph;
use ccsk_reference::{Rng, loops};
use merc_lts::{LabelledTransitionSystem, read_aut};

pub fn roomy() -> Limits {
    Limits::default().with_memory(8192).with_work(u64::MAX)
}

/// mCRL2 has no co-names, so `'a` becomes `co_a`.
pub fn aut(process: &Process) -> Vec<u8> {
    let bytes = process.state_graph_within(roomy()).unwrap().render(Format::Aut).unwrap();
    String::from_utf8(bytes).unwrap().replace('\'', "co_").into_bytes()
}

pub fn ours(aut: &[u8]) -> Process {
    Aut::read(aut, "the system", Limits::default()).unwrap().process().unwrap()
}

pub fn theirs(aut: &[u8]) -> LabelledTransitionSystem<String> {
    read_aut(aut).unwrap()
}

pub fn seeded_pair(rng: &mut Rng) -> [Vec<u8>; 2] {
    let terms = if rng.bool() { loops::pair(rng, false) } else { loops::spinning_pair(rng) };
    if Graph::of(&terms, 500).is_none() {
        return seeded_pair(rng);
    }
    terms.map(|term| aut(&term.model().parse().unwrap()))
}

/// A system of about a million transitions, its specification, and two of its actions.
pub struct Large {
    pub name: &'static str,
    pub pair: [Vec<u8>; 2],
    pub actions: [&'static str; 2],
}

pub fn large() -> [Large; 3] {
    let pair = |model: &Model| ["Left", "Right"].map(|side| aut(&model.get(side).unwrap()));
    let valued = |text: &str, size: u8| text.parse::<Model>().unwrap().with_const("N", size).unwrap();
    let ticket_lock = valued(include_str!("../../tests/cases/values/ticket_lock.ccsk"), 7);
    let chain = valued(include_str!("../../tests/cases/values/chain.ccsk"), 12);
    [
        Large {
            name: "a buffer of 18 cells",
            pair: pair(&loops::buffer(18).parse().unwrap()),
            actions: ["in", "co_out"],
        },
        Large { name: "a queue of 12 drinks", pair: pair(&chain), actions: ["put(Tea)", "co_get(Tea)"] },
        Large { name: "a ticket lock for 7", pair: pair(&ticket_lock), actions: ["enter(0)", "leave(0)"] },
    ]
}

/// The number in the first line of the text.
pub fn transitions(aut: &[u8]) -> String {
    String::from_utf8_lossy(&aut[..40]).split(',').nth(1).unwrap().trim().to_owned()
}
