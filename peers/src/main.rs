//! Reads our `.aut` back with merc, compares verdicts, and races on large systems:
//! `cargo run --release --manifest-path peers/Cargo.toml`.

use std::time::Instant;

use ccsk::{Format, Interleaving, Limits, Lts, Model, Process};
use ccsk_reference::{loops, random};
use merc_lts::{LTS, LabelledTransitionSystem, read_aut, read_mcrl2_aut};
use merc_reduction::{Equivalence, compare_lts, reduce_lts};
use merc_utilities::Timing;

fn lts(text: impl ToString) -> Lts {
    text.to_string().parse::<Process>().unwrap().lts().unwrap()
}

fn read_back(lts: &Lts, format: Format) -> LabelledTransitionSystem<String> {
    let bytes = lts.render(format).unwrap();
    let read = if format == Format::Aut { read_aut(&bytes[..]) } else { read_mcrl2_aut(&bytes[..]) }.unwrap();
    assert_eq!((read.num_of_states(), read.num_of_transitions()), (lts.state_count(), lts.transition_count()));
    let hidden = read
        .iter_states()
        .flat_map(|state| read.outgoing_transitions(state))
        .filter(|t| read.is_hidden_label(t.label))
        .count();
    assert_eq!(hidden, lts.transitions().filter(|t| t.action() == ccsk::Action::Tau).count());
    read
}

fn verdicts_agree() {
    let mut compared = 0;
    for mut rng in random::seeds(500) {
        let [p, q] = random::standard_pair(&mut rng).map(lts);
        for format in [Format::Aut, Format::AutMcrl2] {
            for (ours, theirs) in
                [(Interleaving::Strong, Equivalence::StrongBisim), (Interleaving::Weak, Equivalence::WeakBisim)]
            {
                let peer = compare_lts(theirs, read_back(&p, format), read_back(&q, format), false, &mut Timing::new());
                assert_eq!(p.is_bisimilar(&q, ours), Ok(peer));
                compared += 1;
            }
        }
    }
    println!("{compared} verdicts agree after reading .aut back\n");
}

/// Reduces one ready graph. merc gets its two algorithms in each setting, and the fastest counts.
fn race(name: &str, model: String) {
    let limits = Limits::default().with_memory(8192).with_work(u64::MAX);
    let graph = model.parse::<Model>().unwrap().get("Left").unwrap().state_graph_within(limits).unwrap();
    let bytes = graph.render(Format::Aut).unwrap();
    for (kind, algorithms) in [
        (Interleaving::Strong, [Equivalence::StrongBisim, Equivalence::StrongBisimNaive]),
        (Interleaving::Branching, [Equivalence::BranchingBisim, Equivalence::BranchingBisimNaive]),
    ] {
        let (mut ours, mut theirs) = (f64::MAX, f64::MAX);
        for (algorithm, preprocess) in algorithms.into_iter().flat_map(|each| [(each, false), (each, true)]) {
            let read = read_aut(&bytes[..]).unwrap();
            let start = Instant::now();
            let peer = reduce_lts(read, algorithm, preprocess, &Timing::new());
            theirs = theirs.min(start.elapsed().as_secs_f64());
            let start = Instant::now();
            let own = graph.reduce(kind).unwrap();
            ours = ours.min(start.elapsed().as_secs_f64());
            assert_eq!((own.state_count(), own.transition_count()), (peer.num_of_states(), peer.num_of_transitions()));
        }
        let (count, ratio) = (graph.transition_count(), theirs / ours);
        println!("| {name} | {count} | {kind:?} | {:.0} | {:.0} | {ratio:.1} |", 1e3 * theirs, 1e3 * ours);
    }
}

fn main() {
    verdicts_agree();
    println!("| System | Transitions | Reduction | merc ms | ccsk ms | Ratio |\n|---|--:|---|--:|--:|--:|");
    race("buffer 18", loops::buffer(18));
    race("scheduler 13", loops::cyclers(13, "b#"));
    race("diners 11", loops::diners(11));
}
