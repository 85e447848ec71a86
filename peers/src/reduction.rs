//! Reads our `.aut` back with merc, and races its reductions.

use ccsk::{Aut, Format, Interleaving, Limits, Lts, Model, Process};
use ccsk_reference::{loops, random};
use merc_lts::{LTS, LabelledTransitionSystem, read_aut, read_mcrl2_aut};
use merc_reduction::{Equivalence, compare_lts, reduce_lts};
use merc_utilities::Timing;

use crate::timed;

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

/// Reads and reduces, and drops all that it built.
fn read_and_reduce(bytes: &[u8], kind: Interleaving) -> usize {
    let process = Aut::read(bytes, "the system", Limits::default().with_memory(8192)).unwrap().process().unwrap();
    process.state_graph_within(Limits::default().with_memory(8192)).unwrap().reduce(kind).unwrap().state_count()
}

/// Reduces one ready graph, and then reads and reduces its file. merc gets its two algorithms in each setting, and the fastest counts.
fn race(name: &str, model: String) {
    let limits = Limits::default().with_memory(8192).with_work(u64::MAX);
    let graph = model.parse::<Model>().unwrap().get("Left").unwrap().state_graph_within(limits).unwrap();
    let bytes = graph.render(Format::Aut).unwrap();
    for (kind, algorithms) in [
        (Interleaving::Strong, [Equivalence::StrongBisim, Equivalence::StrongBisimNaive]),
        (Interleaving::Branching, [Equivalence::BranchingBisim, Equivalence::BranchingBisimNaive]),
    ] {
        let [mut ours, mut theirs, mut ours_in_all, mut their_reading] = [f64::MAX; 4];
        for (algorithm, preprocess) in algorithms.into_iter().flat_map(|each| [(each, false), (each, true)]) {
            let read = timed(&mut their_reading, || read_aut(&bytes[..]).unwrap());
            let peer = timed(&mut theirs, || reduce_lts(read, algorithm, preprocess, &Timing::new()));
            let own = timed(&mut ours, || graph.reduce(kind).unwrap());
            assert_eq!((own.state_count(), own.transition_count()), (peer.num_of_states(), peer.num_of_transitions()));
            assert_eq!(timed(&mut ours_in_all, || read_and_reduce(&bytes, kind)), own.state_count());
        }
        let cells = |theirs: f64, ours: f64| format!("{:.0} | {:.0} | {:.1}", 1e3 * theirs, 1e3 * ours, theirs / ours);
        let reducing = cells(theirs, ours);
        let in_all = cells(their_reading + theirs, ours_in_all);
        println!("| {name} | {} | {kind:?} | {reducing} | {in_all} |", graph.transition_count());
    }
}

pub fn table() {
    verdicts_agree();
    println!(
        "| System | Transitions | Reduction | merc ms | ccsk ms | Ratio | With reading: merc ms | ccsk ms | Ratio |"
    );
    println!("|---|--:|---|--:|--:|--:|--:|--:|--:|");
    race("buffer 18", loops::buffer(18));
    race("scheduler 13", loops::cyclers(13, "b#"));
    race("diners 11", loops::diners(11));
}
