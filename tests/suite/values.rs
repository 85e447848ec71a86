//! Constants, parameters and values on actions.

use ccsk::{
    DiagramOptions, Equivalence, Formula, Interleaving, Model, ParseError, ParseErrorKind, Preorder, Process,
    assert_bisimilar, assert_satisfies, ccsk, check, include_ccsk,
};
use ccsk_reference::random::{Tally, seeds};

use crate::common::{assert_refinement, assert_verdict, failure, process, rows, valued_model};

fn sides(name: &str, constants: &str) -> [Process; 2] {
    ["Left", "Right"].map(|side| valued_model(name, constants).get(side).unwrap())
}

#[track_caller]
fn refusal(text: &str) -> ParseError {
    text.parse::<Model>().and_then(|model| model.main()).unwrap_err()
}

#[test]
fn the_table_of_models() {
    for row in rows(include_str!("../cases/values.tsv")) {
        let [left, right] = sides(row[0], row[1]);
        let graph = left.state_graph().unwrap().reduce(Interleaving::Strong).unwrap();
        assert_eq!(
            [graph.state_count(), graph.transition_count()].map(|count| count.to_string()),
            row[2..4],
            "{row:?}"
        );
        assert_verdict(&left, &right, Equivalence::Branching, row[4] == "yes");
        assert_refinement(&left, &right, Preorder::Failures, row[5] == "yes");
        assert_refinement(&left, &right, Preorder::FailuresDivergences, row[6] == "yes");
        if row[7] != "?" {
            let [left, right] = [&left, &right].map(|side| side.backtracking().unwrap());
            assert_verdict(&left, &right, Equivalence::Strong, row[7] == "yes");
        }
        for side in [left, right] {
            assert_eq!(side.warnings(), [""; 0], "{row:?}");
            assert!(process(&side) == side && process(format!("{side:#}")) == side, "{row:?}");
        }
    }
}

#[test]
fn the_expansion_does_what_an_interpreter_does() {
    let mut tally = Tally::default();
    for mut rng in seeds(4000) {
        let model = ccsk_reference::values::Model::random(&mut rng);
        let Some(listed) = model.listed(200) else { continue };
        let expanded: Process = model.to_string().parse().unwrap_or_else(|error| panic!("{error}"));
        assert!(check(&expanded, &process(&listed), Equivalence::Strong).unwrap().is_bisimilar(), "{model}");
        assert!(process(format!("{expanded:#}")) == expanded, "{model}");
        tally.note(if listed.lines().count() > 8 { "large" } else { "small" });
    }
    tally.demand("large", 800);
}

#[test]
fn bare_tokens_equal_their_files() {
    let n = 2;
    let chain = ccsk! {
        const N = #n;
        enum Drink { Tea, Coffee }
        Cell = put(x: Drink).'get(x).Cell;
        Row = par i in 0..N { Cell[link(i)/put, link(i + 1)/get] };
        (Row / link(i: 1..N))[put/link(0), get/link(N)]
    };
    assert_eq!(chain, sides("chain", "N=2")[0]);

    let election = ccsk! {
        const N = 3;
        Link(i, queue) = if queue.len() < N { send(i, x: 0..N).Link(i, queue + [x]) }
                       + if !queue.is_empty() { 'receive((i + 1) % N, queue[0]).Link(i, queue[1..]) };
        Node(i, name) = receive(i, x: 0..N).
            if x == name { leader(name) } else if x > name { 'send(i, x).Node(i, name) } else { Node(i, name) };
        (par i in 0..N { 'send(i, N - 1 - i).Node(i, N - 1 - i) | Link(i, []) }) / {send, receive}
    };
    assert_eq!(election, include_ccsk!("../cases/values/election.ccsk", Left));

    let start = vec![1; 3];
    let ledger = ccsk! {
        const N = #(start.len());
        Ledger(b) = sum i in 0..N {
            if b[i] > 0 { pay(i).Ledger(b.with(i, b[i] - 1).with((i + 1) % N, b[(i + 1) % N] + 1)) }
        };
        Ledger(#start)
    };
    assert_eq!(ledger, include_ccsk!("../cases/values/transfers.ccsk", Ledger([1; N])));

    let commit = ccsk! {
        const N = 3;
        enum Vote { Yes, No }
        enum Outcome { Commit, Abort }
        Collect(heard, outcome) = if heard == N { Announce(0, outcome) } else {
            vote(i: 0..N, v: Vote).Collect(heard + 1, if v == No { Abort } else { outcome })
        };
        Announce(i, outcome) = if i < N { 'decide(i, outcome).Announce(i + 1, outcome) };
        Member(i) = sum v in Vote { tau.'vote(i, v).decide(i, o: Outcome).finish(i, o) };
        (Collect(0, Commit) | par i in 0..N { Member(i) }) / {vote, decide}
    };
    assert_eq!(commit, sides("two_phase_commit", "")[0]);
}

#[test]
fn each_form_means_its_expansion() {
    for (written, meant) in [
        ("send(1 + 1, [true]).'b(-3)", r#""send(2, [true])".'"b(-3)""#),
        ("get(x: 0..2, x + 1).a(x)", "get(0, 1).a(0) + get(1, 2).a(1)"),
        ("a + if false { b } + c", "a + c"),
        ("a | if false { b } | par i in [] { c }", "a"),
        ("a.if false { b }", "a.0"),
        ("a((0 - 1) % 3, -7 / 2, 7 % -2)", "a(2, -4, 1)"),
        (
            "enum D { Tea } (d | d(1) | d(1, Tea) | d(10) | d(2)) \\ d(1)",
            r#"(d | "d(1)" | "d(1, Tea)" | "d(10)" | "d(2)") \ {"d(1)", "d(1, Tea)"}"#,
        ),
        ("(put(1) | put)[link(0)/put]", r#"("put(1)" | put)["link(0)"/put, "link(0, 1)"/"put(1)"]"#),
        (r#"("c(1)" | c) \ c(..)"#, r#"("c(1)" | c) \ {c, "c(1)"}"#),
    ] {
        assert_eq!(process(written), process(meant), "{written}");
    }
}

#[test]
fn a_text_without_values_keeps_its_meaning() {
    assert_satisfies!(process(r#"("c(1)" | c) \ c"#), "<c(1)>true & [c]false", warnings = allow);
    assert_satisfies!(process(r#"("c(1)" | d(1)) \ c"#), "[c(1)]false", warnings = allow);
    let words = process("if.sum.par.const.enum.else.in + if + sum | par");
    assert_satisfies!(words, "<if><sum><par><const><enum><else><in>true");
    assert_satisfies!(process("A = n-1.A; * a comment\nA"), r#"<"n-1">true"#);
    assert_satisfies!(process("a[forall].b[exists]"), "forall < exists");
}

#[test]
fn splices_and_repetitions_take_values() {
    let sizes = [1, 2];
    let worker = ccsk! { job(x: 0..2).done(x) };
    let flag = true;
    assert_eq!(ccsk! { #(go(#sizes * 2))|* }, ccsk! { go(2) | go(4) });
    assert_eq!(ccsk! { sum i in #sizes { if #flag { go(i) } } }, ccsk! { go(1) + go(2) });
    assert_bisimilar!(ccsk! { (#worker | 'job(1))/job }, ccsk! { tau.done(1) }, Equivalence::Strong);
}

#[test]
fn constants_and_calls_are_set_from_outside() {
    let model: Model = "const N = 1; const M = N + 1; enum D { Tea } Buf(n: 0..=M, d) = at(n, M, d);".parse().unwrap();
    assert_eq!(model.get("Buf(N, Tea)").unwrap(), process("enum D { Tea } at(1, 2, Tea)"));
    assert_eq!(model.with_const("N", 5).unwrap().get("Buf(6, [])").unwrap(), process("at(6, 6, [])"));
    for call in ["Buf", "Buf(1)", "Buf(3, Tea)", "Buf(1, Milk)", "Buf(1, Tea) a"] {
        assert!(model.get(call).is_err(), "{call}");
    }
    assert_eq!(model.with_const("K", 1).unwrap_err().kind(), ParseErrorKind::Undefined);
}

#[test]
fn mistakes_have_their_place_and_their_calls() {
    let texts = [
        "enum D { Tea }\nQueue(q) = put(q[0] + 1).Queue(q);\nStart = go.Queue([Tea]);\nStart",
        "Twice(n) = a.Twice(n * n);\nTwice(2)",
        "Share(n) = give(6 / n).Share(n - 1);\nShare(2)",
        "At(q, i) = see(q[i]).At(q, i + 1);\nAt([7, 8], 0)",
        "Count(n: 0..2) = up.Count(n + 1);\nCount(0)",
        "A(n) = A(1 - n) + a;\nA(0)",
        "A(count) = a(cuont);\nA(0)",
        "A(n) = a;\nA(0, 1)",
        "if 1 { a }",
        "get(_)",
    ];
    let errors = texts.map(|text| refusal(text).to_string());
    insta::assert_snapshot!(errors.join("\n\n"));
}

#[test]
fn what_grows_for_ever_ends_a_search_by_name() {
    let limits = ccsk::Limits::default().with_memory(8);
    let outcome = |text: &str| match text.parse::<Process>() {
        Ok(process) => process.state_graph_within(limits).unwrap_err().to_string(),
        Err(error) => error.to_string(),
    };
    for text in ["Up(n) = up.Up(n + 1); Up(0)", "Up(q) = up.Up(q + q); Up([0])", "Up(n) = Up(n + 1); Up(0)"] {
        let error = outcome(&format!("Start = go.Other(1); Other(n) = b.Other(n); {text} | Start"));
        assert!(error.contains("`Up"), "{error}");
    }
    for text in [
        "get(x: 0..1000000000000)",
        "sum x in 0..1000000000000 { a }",
        "a([0; 1000000000000])",
        "A = a(1).A[a(0)/a]; A",
        "A = a(x: 0..2).A[a(0)/a]; A",
    ] {
        assert!(outcome(text).contains("limit"), "{text}");
    }
    assert_eq!(refusal("Up(n) = up.Up(n + 1); a[k].Up(0)").kind(), ParseErrorKind::TooLarge);
}

#[test]
fn calls_that_meet_again_are_shared() {
    let down = process("Down(n) = if n > 0 { a.Down(n - 1) + b.Down(n - 1) }; Down(60)");
    assert_eq!(down.state_graph().unwrap().state_count(), 61);
    assert_bisimilar!(down, process("Run(n) = if n < 60 { b.Run(n + 1) + a.Run(n + 1) }; Run(0)"), Equivalence::Strong);
    assert!(down.to_string().len() < 10_000);
}

#[test]
fn a_send_that_nothing_takes_is_warned_of() {
    let warning = |text: &str| process(text).warnings().join("\n");
    assert!(warning(r"('c(3) | c(x: 0..3)) \ c").contains("`'c(3)`: its values are outside the domains"));
    assert!(warning(r"('c(1, 1) | c(x: 0..3)) \ c").contains("another number of values"));
    assert!(warning(r"('c | c(x: 0..3)) \ c").contains("another number of values"));
    assert_eq!(warning(r"('c(2) | c(x: 0..3)) \ c") + &warning("'c(3) | c(x: 0..3)"), "");
}

#[test]
fn a_formula_that_misses_the_values_is_warned_of() {
    let stack = process(r"(push(1).'pop(1) | own(1) | 'own(1)) \ own");
    let warning = |text: &str| text.parse::<Formula>().unwrap().warnings(&stack).join("\n");
    assert!(warning("[push]false").ends_with("so write `push(..)`"));
    assert!(warning("['pop]false").ends_with("so write `'pop(..)`"));
    assert!(warning("[push(_, _)]false").ends_with("matches no action of the process; it has `push(1)`"));
    assert!(warning("[pop(_)]false").ends_with("it has `'pop(1)`"));
    assert!(warning("[own(..)]false").ends_with("is restricted or relabelled away"));
    assert_eq!(warning("[push(..)]['pop(_)]false"), "");
}

#[test]
fn patterns_and_quantifiers() {
    let p = process("enum D { Tea, Coffee } send(i: 0..2, Tea).got(i) + send(2, Coffee, 0) + send + 'send(7, Coffee)");
    for (text, expected) in [
        ("<send(1, Tea)><got(1)>true", true),
        ("<send(_, Coffee)>true", false),
        ("<send(_, Coffee, ..)>true & <'send(_, Coffee)>true", true),
        ("[send(_, Tea)]<got(_)>true", true),
        ("[send]deadlock", true),
        ("[-send(..)]deadlock & <-send(..)>true & [-send(..), 'send(..)]false", true),
        ("<<send(0, _)[k]>><undo k><send(1, Tea)[m]><undo send(1, Tea)[m]>true", true),
        ("eventually does send(..), 'send(7, _)", true),
        ("eventually does send(..)", false),
        ("forall i in 0..2 { <send(i, Tea)>exists j in 0..=i { <got(2 * j - i)>true } }", true),
        ("forall i in 0..3 { <send(i, Tea)>true }", false),
        ("exists d in [Coffee, Tea] { <send(0, d)>true }", true),
        ("forall i in [] { exists j in i..1 / 0 { <a(j)>false } }", true),
        ("!exists i in 0..0 { true } & <send>true", true),
    ] {
        let formula: Formula = text.parse().unwrap();
        assert_eq!(p.satisfies(&formula), Ok(expected), "{text}");
        assert_eq!(
            [formula.to_string(), format!("{formula:#}")].map(|text| text.parse()),
            [Ok(formula.clone()), Ok(formula)]
        );
    }
    let refused = |text: &str| text.parse::<Formula>().unwrap_err();
    assert!(refused("forall i in 0..N { true }").help().unwrap().contains("no constants"));
    assert_eq!(refused("forall i in 0..1000000 { forall j in 0..1000000 { true } }").kind(), ParseErrorKind::TooLarge);
}

#[test]
fn people_see_values_without_quotes() {
    let [chain, queue] = sides("chain", "N=2");
    let graph = queue.state_graph().unwrap();
    let dot = graph.to_dot();
    let tikz = graph.diagram(&DiagramOptions::default()).unwrap().to_tikz();
    let run = failure(|| assert_satisfies!(queue, "always [put(Tea)][put(Coffee)]false"));
    let play = failure(|| assert_bisimilar!(queue, chain, Equivalence::Strong));
    assert!(dot.contains("Queue([Tea, Coffee])") && !dot.contains("&quot;") && !dot.contains("\\\""), "{dot}");
    assert!(run.contains("put(Coffee)") && !run.contains('"'), "{run}");
    assert!(play.contains("Queue([") && !play.contains('"'), "{play}");
    assert!(tikz.contains(r"\mathit{put}(\mathit{Tea})"), "{tikz}");
    assert_eq!(process("enum D { Tea } 'send(-1, [Tea])").to_latex(), r"\overline{\mathit{send}}(-1, [\mathit{Tea}])");
}
