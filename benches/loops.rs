//! Looping and awkward processes: `cargo bench --bench loops [-- TABLE]`.
//!
//! Each ratio compares two measurements of this one run.

mod measure;

use std::time::Instant;

use ccsk::Equivalence::{self, *};
use ccsk::{Formula, Limit, LimitError, Limits, Model, Process, bisimilar, check_within};
use ccsk_reference::families::awkward;
use ccsk_reference::loops::{self, FAMILIES};
use measure::{in_turns, measure};

fn sides(model: &str) -> [Process; 2] {
    let model: Model = model.parse().unwrap();
    ["Left", "Right"].map(|name| model.get(name).unwrap())
}

/// The milliseconds of one run, or the limit that it reached.
fn once(work: impl FnOnce() -> Result<(), LimitError>) -> String {
    let start = Instant::now();
    work()
        .map_or_else(|error| format!("`{}`", error.limit()), |()| format!("{:.0}", 1e3 * start.elapsed().as_secs_f64()))
}

fn families() {
    println!("| Family | Size | weak | branching | weak KP | strong | step | KP | FR |\n|---|{}", "--:|".repeat(8));
    for family in &FAMILIES {
        let [p, q] = sides(&(family.model)(family.sizes[1]));
        let cells = [Weak, Branching, WeakKp, Strong, Step, Kp, Fr].map(|equivalence| {
            let expected = family.verdicts[0].split(' ').any(|name| name.parse() == Ok(equivalence));
            once(|| bisimilar(&p, &q, equivalence).map(|found| assert_eq!(found, expected)))
        });
        println!("| {} | {} | {} |", family.name, family.sizes[1], cells.join(" | "));
    }
    let [diners, _] = sides(&loops::diners(30));
    let formula = "always !deadlock".parse().unwrap();
    let refute = || diners.evaluate(&formula).map(|outcome| assert_eq!(outcome.run().unwrap().len(), 30));
    println!("\nThe deadlock of 30 diners: {} ms", once(refute));
}

/// The verdict, and for a no a formula that the evaluator confirms.
fn decide([p, q]: &[Process; 2], equivalence: Equivalence, expected: bool, limits: Limits) -> Result<(), LimitError> {
    let verdict = check_within(p, q, equivalence, limits)?;
    assert_eq!(verdict.is_bisimilar(), expected);
    let Some(why) = verdict.explanation()? else { return Ok(()) };
    let formula = why.any_formula().unwrap();
    assert!(p.satisfies_within(formula, limits)? && !q.satisfies_within(formula, limits)?);
    Ok(())
}

fn limits() {
    let work = Limits::default().get(Limit::Work);
    println!("| Pair | | ms | One size up, ms | Time with 100 times the limit |\n|---|---|--:|--:|--:|");
    for ((name, kind, expected, pair), (.., larger)) in awkward(0).into_iter().zip(awkward(1)) {
        let [pair, larger] = [pair, larger].map(|pair| pair.map(|text| text.parse().unwrap()));
        let within = |pair, work| decide(pair, kind.parse().unwrap(), expected, Limits::default().with_work(work));
        let cells = [&pair, &larger].map(|pair| once(|| within(pair, work / 10)));
        let [low, high] = in_turns(|| measure(|| within(&pair, work)), || measure(|| within(&pair, 100 * work)));
        println!("| {name} | {kind} | {} | {:.2} |", cells.join(" | "), high.seconds / low.seconds);
    }
}

fn growth() {
    println!("| Check | Sizes | Time | Memory |\n|---|---|--:|--:|");
    let row = |name: &str, size: usize, cost: &dyn Fn(usize) -> measure::Cost| {
        let [small, large] = in_turns(|| cost(size), || cost(10 * size));
        let time = large.seconds / small.seconds;
        let memory = large.bytes / small.bytes;
        println!("| {name} | {size} → {} | {time:.1} | {memory:.1} |", 10 * size);
    };
    for (family, equivalence) in
        FAMILIES[..2].iter().flat_map(|family| [Weak, Strong, Kp, Fr].map(|kind| (family, kind)))
    {
        row(&format!("{}, {equivalence}", family.name), family.sizes[1] / 10, &|size| {
            let [p, q] = sides(&(family.model)(size));
            measure(|| bisimilar(&p, &q, equivalence).unwrap())
        });
    }
    row("nested `<a>` on a chain", 5000, &|size| {
        let chain: Process = ("a.".repeat(size) + "0").parse().unwrap();
        let formula: Formula = ("<a>".repeat(size) + "true").parse().unwrap();
        measure(|| assert_eq!(chain.satisfies(&formula), Ok(true)))
    });
    row("the same, with its run", 2000, &|size| {
        let chain: Process = ("a.".repeat(size) + "0").parse().unwrap();
        let formula: Formula = ("<a>".repeat(size) + "true").parse().unwrap();
        measure(|| assert_eq!(chain.evaluate(&formula).unwrap().run().unwrap().len(), size))
    });
    row("a run round a cycle, printed whole", 5000, &|size| {
        let moves = |&state: &usize| [(if state + 1 == size { "b" } else { "a" }, (state + 1) % size)];
        let cycle = Process::from_machine_named(0, moves).unwrap();
        let formula = "always [b]false".parse().unwrap();
        measure(|| assert!(format!("{:#}", cycle.evaluate(&formula).unwrap()).len() > 3 * size))
    });
    row("a formula without alternation, on a cycle", 30_000, &|size| {
        let moves = |&state: &usize| [("a", (state + 1) % size), (if state == 0 { "b" } else { "c" }, state / 2)];
        let cycle = Process::from_machine_named(0, moves).unwrap();
        let formula = "nu X. [(a + a.c)*]X & (mu Y. <b>true | <a>Y)".parse().unwrap();
        measure(|| assert_eq!(cycle.satisfies(&formula), Ok(true)))
    });
    row("the same, with a longer formula", 20, &|size| {
        let cycle =
            Process::from_machine_named(0, |&state: &u32| [("a", (state + 1) % 5000), ("b", state / 2)]).unwrap();
        let formula = format!("{}true", "always possibly <a.b*>".repeat(size)).parse().unwrap();
        measure(|| assert_eq!(cycle.satisfies(&formula), Ok(true)))
    });
    row("`always !deadlock` on a sum", 2000, &|size| {
        let sum: Process = format!("A = sum i in 0..{size} {{ a(i).A }}; A").parse().unwrap();
        measure(|| assert_eq!(sum.satisfies(&"always !deadlock".parse().unwrap()), Ok(true)))
    });
    row("hiding each name of a chain", 1000, &|size| {
        let names = Vec::from_iter((0..size).map(|at| format!("a{at}")));
        let chain: Process = names.join(".").parse().unwrap();
        measure(|| assert_eq!(chain.hide(&names).state_graph().unwrap().transition_count(), size))
    });
    row("a rollback", 2000, &|size| {
        let keyed: Process = Vec::from_iter((0..size).map(|at| format!("a[k{at}]"))).join(".").parse().unwrap();
        measure(|| assert!(keyed.rollback(&"k0".parse().unwrap()).unwrap().target().is_standard()))
    });
}

fn undoing() {
    println!("| Diners | Transitions | Backtracking ms | µs a transition |\n|--:|--:|--:|--:|");
    for seats in [12, 18, 24] {
        let [naive, _] = sides(&loops::feast(seats));
        let transitions = naive.backtracking().unwrap().state_graph().unwrap().transition_count();
        let seconds = measure(|| naive.backtracking().unwrap()).seconds;
        println!("| {seats} | {transitions} | {:.0} | {:.1} |", 1e3 * seconds, 1e6 * seconds / transitions as f64);
    }
    println!("\n| Clients of `transfers` | Backtracking against listing the forward graph |\n|--:|--:|");
    for clients in [5, 6] {
        let model: Model = include_str!("../tests/cases/values/transfers.ccsk").parse().unwrap();
        let bank = model.with_const("N", clients).unwrap().get("Left").unwrap();
        let [forward, both] =
            in_turns(|| measure(|| bank.state_graph().unwrap()), || measure(|| bank.backtracking().unwrap()));
        println!("| {clients} | {:.1} |", both.seconds / forward.seconds);
    }
    println!("\n| Undoable bookings | Transitions | ms | µs a transition |\n|--:|--:|--:|--:|");
    for size in [6, 9, 12] {
        let trip: Process = loops::bookings(size).parse().unwrap();
        let transitions = trip.undoable(["book"]).unwrap().state_graph().unwrap().transition_count();
        let seconds = measure(|| trip.undoable(["book"]).unwrap()).seconds;
        println!("| {size} | {transitions} | {:.0} | {:.1} |", 1e3 * seconds, 1e6 * seconds / transitions as f64);
    }
    println!("\n| Family | Size | Mixed ms |\n|---|--:|--:|");
    for (name, model, size, holds) in
        [("feast", loops::feast as fn(_) -> _, 12, true), ("rota", loops::rota, 100, true)]
    {
        let pair = sides(&model(size));
        println!("| {name} | {size} | {} |", once(|| decide(&pair, Mixed, holds, Limits::default())));
    }
}

fn liveness() {
    let [token, lock] = sides(&loops::ring(12));
    let cost = |process: &Process, word: &str| {
        let formula: Formula = format!("always [want0] {word} does enter0").parse().unwrap();
        measure(|| assert_eq!(process.satisfies(&formula), Ok(true)))
    };
    // `eventually` holds only without the clock.
    let [quiet, _] = sides(&loops::ring(12).replace(" | Clock", ""));
    println!("| Ring of 12 | `justly` ms | Against `eventually` without the clock |\n|---|--:|--:|");
    for (name, process) in [("without the clock", &quiet), ("with it", &token)] {
        let [plain, just] = in_turns(|| cost(&quiet, "eventually"), || cost(process, "justly"));
        println!("| {name} | {:.0} | {:.1} |", 1e3 * just.seconds, just.seconds / plain.seconds);
    }
    let formula = "always [want0] justly does enter0".parse().unwrap();
    println!(
        "\nThe starving loop: {} ms",
        once(|| lock.evaluate(&formula).map(|outcome| assert!(outcome.loop_start().is_some())))
    );
}

fn values() {
    println!("| Model | Sizes | Time | Memory |\n|---|---|--:|--:|");
    for (name, size, text) in [
        ("a counter", 5000, "Count(n) = if n < N { up.Count(n + 1) } + if n > 0 { down.Count(n - 1) }; Count(0)"),
        (
            "cells in a row",
            2000,
            r"C = put(x: 0..2).'get(x).C; par i in 0..N { C[l(i)/put, l(i + 1)/get] } \ l(i: 1..N)",
        ),
        ("an input", 5000, r"Echo = get(x: 0..N).'put(x).Echo; (Echo | 'get(0)) \ get"),
    ] {
        let load = |size: usize| format!("const N = {size}; {text}").parse::<Process>().unwrap();
        let [small, large] = in_turns(|| measure(|| load(size)), || measure(|| load(10 * size)));

        let time = large.seconds / small.seconds;
        let memory = large.bytes / small.bytes;
        println!("| {name} | {size} → {} | {time:.1} | {memory:.1} |", 10 * size);
    }
    let load = || {
        let model: Model = include_str!("../tests/cases/values/ring_buffer.ccsk").parse()?;
        model.with_const("N", 6)?.with_const("V", 3)?.get("Left")
    };
    let ring = load().unwrap();
    let limits = Limits::default().with_memory(4 << 30);
    let [loading, listing] = in_turns(|| measure(load), || measure(|| ring.state_graph_within(limits).unwrap()));
    println!("\nListing the ring buffer takes {:.0} times as long as loading it", listing.seconds / loading.seconds);
}

fn formulas() {
    let model: Model = include_str!("../tests/cases/values/filter_lock.ccsk").parse().unwrap();
    let lock = model.with_const("N", 4).unwrap().get("Left").unwrap();
    println!("| Formula on the filter lock of four | Against listing its graph |\n|---|--:|");
    for text in [
        "always !deadlock",
        "always possibly <enter(0)>true",
        "always [enter(0)] fairly does leave(0)",
        "always justly does enter(..)",
    ] {
        let formula: Formula = text.parse().unwrap();
        let [listing, solving] =
            in_turns(|| measure(|| lock.state_graph().unwrap()), || measure(|| lock.satisfies(&formula).unwrap()));
        println!("| `{text}` | {:.1} |", solving.seconds / listing.seconds);
    }
}

fn main() {
    measure::tables(&[
        ("families", families),
        ("limits", limits),
        ("growth", growth),
        ("undoing", undoing),
        ("liveness", liveness),
        ("values", values),
        ("formulas", formulas),
    ]);
}
