//! `justly`, `does`, and the messages of failures.

use ccsk::{Equivalence, Formula, Process, assert_satisfies, bisimilar, ccsk, check};
use ccsk_reference::justness::justly;
use ccsk_reference::term::{Term, par, restrict};
use ccsk_reference::{Rng, loops, random};

use crate::common::{process, rows, sides};

#[track_caller]
fn formula(text: &str) -> Formula {
    text.parse().unwrap()
}

#[test]
fn formulas_hold_as_listed() {
    for row in rows(include_str!("../cases/liveness.tsv")) {
        let p = row[0].parse::<ccsk::Model>().unwrap().get("Left").unwrap();
        let asked = formula(row[1]);
        let holds = row[2] == "yes";
        let outcome = p.evaluate(&asked).unwrap();
        assert!(outcome.holds() == holds && (holds || outcome.run().is_some()), "{row:?}");
        assert_eq!(formula(&asked.to_string()), asked);
    }
}

/// Some states of one sequential loop side by side, so that many are alike.
fn system(rng: &mut Rng) -> Term {
    let first = loops::sequential(rng);
    let mut states = vec![first.clone(), first.clone()];
    states.extend(first.ccs_moves().into_iter().map(|(_, next)| next));
    let whole = (0..rng.usize(1..3)).fold(first, |all, _| par(all, states[rng.usize(..states.len())].clone()));
    if rng.u8(..3) > 0 { restrict(whole, "a") } else { whole }
}

#[test]
fn justly_agrees_with_the_reference_and_its_loops_are_just() {
    let mut truths = [0, 0];
    let mut only_justly = 0;
    for mut rng in random::seeds(2400) {
        let term = system(&mut rng);
        let action = random::action(&mut rng);
        let is_does = rng.bool();
        let can = |state: &Term| state.ccs_moves().iter().any(|(label, _)| label.action() == action);
        let (goal, expected) = if is_does {
            (format!("does {action}"), justly(&term, |_| false, &[&action]))
        } else {
            (format!("[{action}]false"), justly(&term, |state| !can(state), &[]))
        };
        let Some(expected) = expected else { continue };
        let p = process(term.model());
        let outcome = p.evaluate(&formula(&format!("justly {goal}"))).unwrap();
        assert_eq!(outcome.holds(), expected, "justly {goal}: {p:#}");
        truths[usize::from(expected)] += 1;
        only_justly += usize::from(expected && !p.satisfies(&formula(&format!("eventually {goal}"))).unwrap());

        if expected {
            assert!(expected, "justly {goal} has no run: {p:#}");
            continue;
        }
        let Some(run) = outcome.run() else {
            assert!(expected, "justly {goal} has no run: {p:#}");
            continue;
        };
        assert!(!is_does || run.transitions().iter().all(|next| format!("{:#}", next.action()) != action));
        let cycle = &run.transitions()[outcome.loop_start().unwrap_or(run.len())..];
        let start = cycle.first().map_or_else(|| run.target(), |first| first.source());
        for waiting in start.forward_transitions_with(&"waiting".parse().unwrap()).unwrap() {
            assert!(cycle.iter().any(|next| next.label().is_dependent(&waiting.label())), "{outcome}: {p:#}");
        }
        assert_eq!(bisimilar(&start.pruned(), &run.target().pruned(), Equivalence::Kp), Ok(true));
    }
    assert!(
        truths.iter().all(|count| *count > random::share(200)) && only_justly > random::share(20),
        "{truths:?} {only_justly}"
    );
}

#[test]
fn kp_bisimilar_processes_agree_on_justly() {
    let mut compared = 0;
    let limits = ccsk::Limits::default().with_work(2_000_000);
    for mut rng in random::seeds(400) {
        let spawns = rng.bool();
        let [p, q] = loops::pair(&mut rng, spawns).map(|term| process(term.model()));
        if !ccsk::check_within(&p, &q, Equivalence::Kp, limits).is_ok_and(|verdict| verdict.is_bisimilar()) {
            continue;
        }
        for asked in ["justly does a", "always [b] justly does 'a, tau", "justly [c]false"].map(formula) {
            let [Ok(left), Ok(right)] = [&p, &q].map(|side| side.satisfies_within(&asked, limits)) else { continue };
            assert_eq!((left, asked.fragment()), (right, Equivalence::Kp), "{asked}: {p:#} and {q:#}");
            compared += 1;
        }
    }
    assert!(compared > random::share(200), "{compared}");
}

#[test]
fn a_copy_can_starve_while_its_twin_moves() {
    let served = "always [want] justly does enter";
    assert_satisfies!(ccsk! { L = p.v.L; U = want.'p.enter.'v.U; (U | U | L)/{p, v} }, served);
    assert_satisfies!(ccsk! { A = a.A; B = b; A | A | B }, "justly does b");
    assert_satisfies!(ccsk! { A = a.A + b; A | A }, "!justly does b");
}

fn assert_ring(stations: usize) {
    let [token, lock] = sides(&loops::ring(stations));
    let served = formula("always [want0] justly does enter0");
    assert_satisfies!(token, served);
    let starved = lock.evaluate(&served).unwrap().to_string();
    assert!(starved.contains("User0 is kept waiting for p̄ by User1") && starved.contains("Lock meets"), "{starved}");
    let unjust = token.evaluate(&formula("always [want0] eventually does enter0")).unwrap().to_string();
    assert!(unjust.contains("unjust") && unjust.contains("`justly`"), "{unjust}");
    assert!(!lock.evaluate(&formula("always [want0] eventually does enter0")).unwrap().to_string().contains("justly"));
}

#[test]
fn a_token_ring_serves_each_station_and_a_lock_need_not() {
    assert_ring(3);
}

#[test]
#[ignore = "slow"]
fn twelve_stations_are_within_the_default_limits() {
    assert_ring(12);
}

#[test]
fn does_asks_for_the_move_itself() {
    let p = ccsk! { A = req.B; B = serve.A + drop.A; A };
    assert_satisfies!(p, "always [req] eventually <serve>true");
    assert_satisfies!(p, "!always [req] eventually does serve");
    assert_satisfies!(p, "always [req] eventually does serve, drop");
}

#[test]
fn connectives_have_their_precedence_and_print_their_brackets() {
    for (text, printed) in [
        ("always !deadlock | <a>true", "(always !deadlock) | <a>true"),
        ("<a>tt && <b>tt || ff -> deadlock->ff", "!(<a>true & <b>true | false) | (!deadlock | false)"),
        ("<-a, 'b>tt & [[-tau]]ff & <- dep k>tt", "<-a, 'b>true & [[-tau]]false & <- dep k>true"),
        ("justly does a, b->X; X max= tt", "X max= true; (!justly does a, b) | X"),
        (
            "<a[justly]><b[does]>(justly < does & eventually true)",
            "<a[justly]><b[does]>(justly < does & (eventually true))",
        ),
    ] {
        assert_eq!((format!("{:#}", formula(text)), formula(printed)), (printed.to_owned(), formula(text)));
    }
    assert_satisfies!(ccsk! { a + b.c }, "[-a]<c>true & <-b>[-]false & [-a, b]false");
    let help = "?".parse::<Formula>().unwrap_err().help().unwrap().to_owned();
    let keywords =
        "true false deadlock undo dep ind until always possibly eventually justly does max= min= tt ff and or";
    assert!(keywords.split(' ').all(|keyword| help.contains(keyword)), "{help}");
}

#[test]
fn a_long_silent_run_names_its_meetings_and_can_be_had_whole() {
    let relays: String = (0..15).map(|at| format!("m{at}.'m{} | ", at + 1)).collect();
    let names: Vec<String> = (0..=15).map(|at| format!("m{at}")).collect();
    let p = process(format!(r"A = a.A; ('m0 | {relays} m15.leader | tau.A)\{{{}}}", names.join(", ")));
    let why = check(&p, &ccsk! { A = a.A; A }, Equivalence::Weak).unwrap().explanation().unwrap().unwrap();
    let brief = why.to_string();
    let full = format!("{why:#}");
    let brief = brief.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(brief.contains(&format!("leader is caused by meetings on {}", names.join(", "))), "{brief}");
    assert!(names.iter().all(|name| full.contains(&format!("τ({name})"))) && !full.contains(['…', '×']), "{full}");
    assert_eq!(why.moves()[0].1.len(), 17);
}

#[test]
fn an_elided_state_keeps_the_components_that_moved_or_are_stuck() {
    let idle = |range: std::ops::Range<usize>| range.map(|at| format!("wait{at}.go")).collect::<Vec<_>>().join(" | ");
    let p: Process = process(format!(r"({} | fail.broken.z | x.never | {})\x", idle(0..40), idle(40..80)));
    let text = p.evaluate(&formula("always [fail]false")).unwrap().to_string();
    assert!(text.contains("broken.z") && text.contains("x.never") && text.contains('…'), "{text}");
}
