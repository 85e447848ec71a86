//! What a message says is true of the process.

use ccsk::Equivalence::{self, *};
use ccsk::{Process, check};
use ccsk_reference::graph::Graph;
use ccsk_reference::term::Term;
use ccsk_reference::{loops, random};

use crate::common::process;

fn why(left: &str, right: &str, equivalence: Equivalence) -> String {
    check(&process(left), &process(right), equivalence).unwrap().explanation().unwrap().unwrap().to_string()
}

fn told(term: &str, formula: &str) -> String {
    process(term).evaluate(&formula.parse().unwrap()).unwrap().to_string()
}

/// As a formula writes an action that a message has spelt.
fn spelt(action: &str) -> String {
    if action.starts_with('τ') { "tau".into() } else { format!("{:#}", action.parse::<ccsk::Action>().unwrap()) }
}

/// Reads "after …: the left can do b, and the right cannot", and asks each side whether it has such a run.
#[track_caller]
fn assert_summary_is_true(summary: &str, sides: [&Process; 2], is_weak: bool) {
    let (way, end) = summary.strip_prefix("after ").and_then(|rest| rest.split_once(": ")).unwrap_or(("", summary));
    let (able, last) = end.strip_prefix("the ").unwrap().split_once(" can do ").unwrap();
    let last = spelt(last.split_once(',').unwrap().0);
    for (name, side) in ["left", "right"].into_iter().zip(sides) {
        let stretches = way.trim_end_matches(", in one line of play").split(", then ").filter(|all| !all.is_empty());
        let own = stretches.filter(|moves| !moves.ends_with(" alone") || moves.contains(name));
        let moves = own.flat_map(|moves| moves.split(" on the ").next().unwrap().split(", ")).map(spelt);
        let some = |action: String| if is_weak { format!("<<{action}>>") } else { format!("<{action}>") };
        let claim = moves.map(some).collect::<String>() + if name == able { "" } else { "!" } + &some(last.clone());
        assert_eq!(side.satisfies(&(claim + "true").parse().unwrap()), Ok(true), "{summary}: {side:#}");
    }
}

#[test]
fn the_first_sentence_of_an_explanation_holds_of_both_sides() {
    let mut tally = random::Tally::default();
    for mut rng in random::seeds(800) {
        let terms: [Term; 2] = if rng.bool() { random::standard_pair(&mut rng) } else { loops::pair(&mut rng, false) };
        let Some(_) = Graph::of(&terms, 60) else { continue };
        let [p, q] = terms.map(|term| process(term.model()));
        for equivalence in [Weak, Branching, Strong] {
            let Some(explanation) = check(&p, &q, equivalence).unwrap().explanation().unwrap() else { continue };
            let text = format!("{explanation:#}");
            let summary = text.lines().next().unwrap();
            assert_summary_is_true(summary, [&p, &q], equivalence != Strong);
            tally.note(if summary.contains("alone") { "detour" } else { "plain" });
        }
    }
    tally.demand("plain", 400);
}

#[test]
fn an_answer_that_strays_on_its_way_is_told_as_that() {
    let text = why("tau.a + a + b", "tau.a + b", Branching);
    let summary = text.lines().next().unwrap();
    assert_eq!(summary, "after τ on the right alone: the left can do b, and the right cannot");
    assert_summary_is_true(summary, [&process("tau.a + a + b"), &process("tau.a + b")], true);
}

#[test]
fn a_partner_that_chooses_otherwise_is_named() {
    let text = told(r"X = w + r.X; (X | 'w.done)\w", "justly does done");
    assert!(text.contains("by X, which offers w throughout and keeps choosing r"), "{text}");
    let text = told(r"X = w + r.s.X; (X | 'w.done)\w", "justly does done");
    assert!(text.contains("by X, which offers w at times and keeps choosing r"), "{text}");
    let text = told(r"X = r.X + s.w; (X | 'w.done)\w", "justly does done");
    assert!(text.contains("which nothing that runs offers to meet"), "{text}");
}

#[test]
fn a_run_that_ends_in_a_deadlock_says_so() {
    assert!(told(r"(a.x.b)\x", "eventually does b").contains("it ends in a deadlock"));
    assert!(!told("a.b.c", "always [b]false").contains("deadlock"));
}

#[test]
fn a_hidden_action_is_no_meeting() {
    let text = why(r"((h.'x | x.b)\x)[tau/h]", "0", Weak);
    assert!(text.contains("b is caused by meetings on x, and by the hidden h"), "{text}");
}

#[test]
fn a_short_play_keeps_its_deciding_moves() {
    let left = "a | (b + c) + a | b + (a + c) | b";
    let right = "a | (b + c) + (a + c) | b";
    for lead in [0, 3, 30] {
        let lead = "g.".repeat(lead);
        let text = why(&format!("{lead}({left})"), &format!("{lead}({right})"), Fr);
        let after_the_undo: Vec<&str> = text.lines().skip_while(|line| !line.contains("right undoes")).collect();
        assert!(after_the_undo[1].contains("right does c") && after_the_undo[2].contains("left cannot do c"), "{text}");
    }
}

#[test]
fn a_long_term_is_cut_between_names() {
    let names = Vec::from_iter((0..40).map(|at| format!("a_long_name_for_the_action_number_{at}")));
    let quoted = Vec::from_iter((0..40).map(|at| format!("\"a label with spaces, number {at}\"")));
    for (names, start) in [(names, "a_long"), (quoted, "\"a label")] {
        let text = why(&format!("go.{}", names.join(".")), "go", Strong);
        let whole: usize = names.iter().map(|name| text.matches(name.as_str()).count().min(99)).sum();
        assert!(text.contains('…') && whole > 0, "{text}");
        for (at, _) in text.match_indices(start) {
            assert!(names.iter().any(|name| text[at..].starts_with(name)), "{text}");
        }
    }
}

#[test]
fn what_tells_the_reader_nothing_is_left_out() {
    assert!(!why("a.b", "a.c", Strong).contains("[k]") && why("a.b", "a.c", Kp).contains("a[k]"));
    assert!(!told("a.b", "always [b]false").contains("[k]"));
    assert!(!why(r"(a.'x | x.b)\x", "a", Weak).contains("→  0"));
    assert!(told("a | b.c.d", "always [a][b][c]false").ends_with("\n  d"));
    let text = told("C = put.get.C; First = C[in/put, link/get]; First | C[link/put, out/get]", "always [in]false");
    assert!(text.ends_with("(get.C)[…] | C[…]"), "{text}");
}
