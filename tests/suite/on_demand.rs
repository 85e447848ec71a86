//! Models that are expanded on demand do what they would do if they were expanded whole.

use std::collections::BTreeSet;

use ccsk::{
    Action, Design, Equivalence, Formula, Key, Limit, Limits, Model, MoveError, Preorder, Process, Term,
    assert_follows, assert_satisfies, ccsk, check, check_within, refines,
};
use ccsk_reference::random::{Tally, seeds};
use ccsk_reference::values;

use crate::common::{assert_refinement, assert_verdict, process};

/// On demand, and expanded whole.
fn both_ways(text: impl ToString) -> [Process; 2] {
    let model: Model = text.to_string().parse().unwrap_or_else(|error| panic!("{error}"));
    [model.wholly_on_demand(), model].map(|model| model.main().unwrap_or_else(|error| panic!("{error}")))
}

fn formula(text: &str) -> Formula {
    text.parse().unwrap()
}

#[test]
fn it_does_what_an_interpreter_does() {
    let mut tally = Tally::default();
    for mut rng in seeds(1500) {
        let model = values::Model::random(&mut rng);
        let Some(listed) = model.listed(200) else { continue };
        let Some(with_facts) = model.listed_with(200, true) else { continue };
        let [listed, with_facts] = [listed, with_facts].map(process);
        let [lazy, eager] = both_ways(&model);
        assert!(check(&lazy, &listed, Equivalence::Strong).unwrap().is_bisimilar(), "{model}");
        assert!(check(&process(format!("{lazy:#}")), &listed, Equivalence::Strong).unwrap().is_bisimilar(), "{model}");
        for shape in
            ["always !(#0 & #1)", "always possibly #1", "always (#0 -> [tau]#0)", "possibly (#0 & <<a(..)>>#1)"]
        {
            let own = formula(&shape.replace("#0", "is f(0)").replace("#1", "is f(1)"));
            let by_moves = formula(&shape.replace("#0", "<fact(0)>true").replace("#1", "<fact(1)>true"));
            let expected = with_facts.satisfies(&by_moves).unwrap();
            assert_eq!([lazy.satisfies(&own), eager.satisfies(&own)], [Ok(expected); 2], "{model}\n{own}");
            tally.note(format!("{shape}: {expected}"));
        }
    }
    for kind in ["always !(#0 & #1): false", "always possibly #1: true", "always (#0 -> [tau]#0): false"] {
        tally.demand(kind, 3);
    }
}

#[test]
fn verdicts_and_runs_agree_either_way() {
    let formulas = [
        "always !deadlock",
        "eventually does a(..), 'a(..)",
        "justly does ab(..), 'ab(..), tau",
        "fairly does a(..)",
        "always [-[k]][-[m]] k < m",
        "possibly <tau[k]><-[m]><undo k>true",
        "always [tau]!livelock",
    ]
    .map(formula);
    let limits = Limits::default().with_work(20_000_000).with_depth(3);
    let mut tally = Tally::default();
    for mut rng in seeds(150) {
        let model = values::Model::random(&mut rng);
        let Some(listed) = model.listed(30).map(process) else { continue };
        let [lazy, eager] = both_ways(&model);
        for &equivalence in Equivalence::EVERY {
            let verdict =
                |left, right| check_within(left, right, equivalence, limits).map(|verdict| verdict.is_bisimilar());
            assert_ne!(verdict(&lazy, &eager), Ok(false), "{equivalence}: {model}");
            if let (Ok(own), Ok(its)) = (verdict(&lazy, &listed), verdict(&eager, &listed)) {
                assert_eq!(own, its, "{equivalence}: {model}");
                tally.note(own);
            }
        }
        assert_verdict(&lazy, &listed, Equivalence::Weak, true);
        for &preorder in Preorder::EVERY {
            let hidden = [&lazy, &eager].map(|process| process.hide(["a"]));
            assert_refinement(&hidden[0], &listed, preorder, refines(&hidden[1], &listed, preorder).unwrap().holds());
        }
        for formula in &formulas {
            let [own, its] = [&lazy, &eager].map(|process| process.evaluate(formula).unwrap());
            assert_eq!((own.holds(), own.run().is_some()), (its.holds(), its.run().is_some()), "{formula}: {model}");
        }
        let [own, its] =
            [&lazy, &eager].map(|process| process.evaluate(&formulas[0]).unwrap().run().map(|run| run.len()));
        assert_eq!(own, its, "{model}");
        let [own, its] = [&lazy, &eager].map(|process| process.backtracking().unwrap());
        assert!(check(&own, &its, Equivalence::Strong).unwrap().is_bisimilar(), "{model}");
    }
    tally.demand(true, 400);
    tally.demand(false, 40);
}

/// What can be done and undone, and the order of the past.
fn outlook(process: &Process) -> (BTreeSet<Action>, Vec<(Key, Vec<Key>)>) {
    let order = process.key_order();
    let keys = BTreeSet::from_iter(process.keys()).into_iter();
    let causes = keys.map(|key| (key.clone(), Vec::from_iter(BTreeSet::from_iter(order.immediate_predecessors(&key)))));
    (process.forward_transitions().map(|next| next.action()).collect(), causes.collect())
}

#[test]
fn keyed_steps_agree_either_way() {
    let mut tally = Tally::default();
    for mut rng in seeds(300) {
        let model = values::Model::random(&mut rng);
        let [start, eager] = both_ways(&model);
        let mut lazy = start.clone();
        // The terms differ in their labels, so each plain one that could be the counterpart is followed.
        let mut counterparts = vec![eager];
        for _ in 0..6 {
            let Some(next) = rng.choice(lazy.transitions().collect::<Vec<_>>()) else { break };
            assert!(
                next.source() == lazy && next.inverse().target() == lazy && next.target().origin() == start,
                "{model}"
            );
            lazy = next.target();
            let seen = outlook(&lazy);
            let alike = counterparts.iter().flat_map(Process::transitions);
            let alike = alike.filter(|its| {
                (its.action(), its.key(), its.direction()) == (next.action(), next.key(), next.direction())
            });
            counterparts = alike.map(|its| its.target()).filter(|its| outlook(its) == seen).collect();
            assert!(!counterparts.is_empty(), "{model}\n{next}");
            tally.note(next.direction());
        }
        let is_alike =
            |its: &Process| check(&lazy.pruned(), &its.pruned(), Equivalence::Strong).unwrap().is_bisimilar();
        assert!(counterparts.iter().any(is_alike), "{model}");
        assert!(Term::from(&lazy).build().unwrap() == lazy, "{model}");
    }
    tally.demand("backward", 100);
}

#[test]
fn a_wide_model_costs_what_it_reaches() {
    let small = Limits::default().with_memory(16).with_work(50_000_000);
    for (name, states) in [("array", 4096), ("queue", 140), ("reads", 6), ("semaphore", 3), ("variable", 15)] {
        let model = Model::load(format!("{}/tests/cases/wide/{name}.ccsk", env!("CARGO_MANIFEST_DIR"))).unwrap();
        assert_eq!(model.main().unwrap().state_graph_within(small).unwrap().state_count(), states, "{name}");
    }
    let work = |most: i64| {
        let variable = Model::load(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases/wide/variable.ccsk")).unwrap();
        let process = variable.with_const("MAX", most).unwrap().main().unwrap();
        process.evaluate(&formula("always [done][done][done]false")).unwrap().effort().work()
    };
    assert_eq!(work(100_000), work(1 << 60));

    let endless = ccsk! { C(n) = inc.C(n + 1) + if n == 1 { bad }; C(0) };
    let failure = endless.evaluate_within(&formula("always [bad]false"), Limits::default().with_work(100_000)).unwrap();
    assert_eq!(failure.run().unwrap().to_string(), "inc[k], bad[m]");
}

/// Each has an input that a shortcut, or a map, might overlook.
#[test]
fn no_input_is_overlooked() {
    for (text, meant) in [
        // A `τ` beside an input is not inert, and a component that waits at one is not dead.
        (r"((tau.a + c(x: _).b(x)) | 'c(1))\c", "tau.a + tau.b(1)"),
        (r"(c(x: _).b(x) | a.'c(1))\c", "a.tau.b(1)"),
        // Twins meet each other, and no component meets itself.
        (r"T = 'c(1) + c(x: _).b(x); (T | T)\c", "tau.b(1) + tau.b(1)"),
        (r"T = 'c(1) + c(x: _).b(x); T\c", "0"),
        // Through relabellings, and past a restriction that hides the partner.
        (r"((c(x: _).b(x))[d(7)/c] | 'd(7, 1) | 'c(2))\{c, d}", "tau.b(1)"),
        (r"(((c(x: _).b(x))\c) | 'c(1))\c", "0"),
        (r"((c(x: _).b(x)) \ c(1) | 'c(1) | 'c(2))\c", "tau.b(2)"),
        (r"((c(x: 0..2).b(x))['d/c] | d(y: _).e(y))\d", "tau.(b(0) | e(0)) + tau.(b(1) | e(1))"),
        (r"((c(x: 0..2).b(x))[d/c(_)] | 'd | e(y: _))\{d, e}", "tau.b(0) + tau.b(1)"),
        (r"((c(x: 0..2).b(x))[tau/c] | e(y: _))\e", "tau.b(0) + tau.b(1)"),
        // Only what fits the domain and the other values.
        (r"(c(x: 0..2, x + 1, y: _).b(y) | 'c(2, 3, 0) | 'c(1, 1, 1) | 'c(1, 2, 2) | 'c(1, 2))\c", "tau.b(2)"),
        // A mistake that no run comes to.
        (r"P(n: 0..2) = up.P(n + 1) + e(y: _).(a(1 / 0) | b); (P(0) | 'up)\{up, e}", "tau"),
        (r"C(n) = inc.C(n + 1); (C(0) | 'inc.'inc)\inc", "tau.tau"),
    ] {
        let [lazy, plain] = [text, meant].map(process);
        assert!(lazy.is_on_demand(), "{text}");
        for equivalence in
            [Equivalence::Strong, Equivalence::Weak, Equivalence::Kp, Equivalence::Fr, Equivalence::Mixed]
        {
            assert_verdict(&lazy, &plain, equivalence, true);
        }
        assert_eq!(outlook(&lazy), outlook(&plain), "{text}");
        assert_eq!(lazy.lts().unwrap().state_count(), plain.lts().unwrap().state_count(), "{text}");
    }
}

#[test]
fn it_keeps_its_concurrency() {
    let cells = ccsk! { Cell = put(x: _).'got(x).Cell; (Cell | 'put(1).a | 'put(2).b | got(y: _).c(y)) / {put, got} };
    assert_satisfies!(cells, "possibly <a[k]><b[m]>!(k < m) & [tau[k]][tau[m]] k < m");
    let first = cells.forward_transitions().next().unwrap();
    let later = first.target().step(&"got(1)".parse().unwrap()).unwrap().target();
    assert_eq!(later.rollback(first.key()).unwrap().target(), cells);
    // After the undo, the input can take the other value.
    assert!(later.origin().step(&"put(2)".parse().unwrap()).is_ok());
    assert_verdict(&later, &later, Equivalence::Hhp, true);

    let endless = ccsk! { C(n) = a(n).C(n + 1); C(0) | b };
    assert_eq!(endless.unroll(2), ccsk! { a(0).a(1) | b });
    assert_verdict(&endless, &ccsk! { C(n) = a(n).C(n + 1); b.C(0) + a(0).(C(1) | b) }, Equivalence::Kp, false);
}

#[test]
fn it_stands_beside_plain_processes() {
    let counter = ccsk! { C(n) = inc.C(n + 1) + 'get(n).C(n); C(0) };
    let user = ccsk! { U = 'inc.'inc.ask.U; U };
    let system = ccsk! { Asker = 'ask.get(x: 0..9).out(x); (#counter | #user | Asker) / {inc, get, ask} };
    assert_satisfies!(system, "eventually does out(2), out(3), out(4)");
    assert_eq!((&counter | &user).hide(["inc", "get"]).forward_transitions().count(), 4);
    assert_eq!(counter, ccsk! { C(n) = inc.C(n + 1) + 'get(n).C(n); C(0) });
    assert_ne!(counter, ccsk! { C(n) = inc.C(n + 2) + 'get(n).C(n); C(0) });
    assert_eq!(format!("{counter:#}"), "C(n) = inc.C(n + 1) + 'get(n).C(n); C(0)");
    assert_eq!(
        process(format!("{system:#}")).state_graph().unwrap().state_count(),
        system.state_graph().unwrap().state_count()
    );
    let warnings = |text: &str| formula(text).warnings(&system);
    assert_eq!(warnings("<out(3)>true"), [""; 0]);
    assert!(warnings("<inc>true")[0].contains("restricted"));
    assert!(warnings("<otu(3)>true")[0].contains("the nearest name is"));
}

#[test]
fn a_later_mistake_has_its_place_its_call_and_its_run() {
    let model = process("C(n) = up.C(n + 1) + if n == 30000 { out(1 / (n - 30000)) };\nC(0)");
    let error = model.satisfies(&formula("always [out(..)]false")).unwrap_err();
    let mistake = error.mistake().unwrap();
    for part in ["division by zero, in `C(30000)`", "line 1, column 42", "after 29988 moves, then up, up"] {
        assert!(mistake.contains(part), "{mistake}");
    }
    let open = ccsk! { a.get(x: _).b(x) };
    let error = open.state_graph().unwrap_err();
    assert!(error.mistake().unwrap().contains("would have to be listed"), "{error}");
    let stuck = open.step(&"a".parse().unwrap()).unwrap().target();
    assert!(matches!(stuck.step(&"get(1)".parse().unwrap()), Err(MoveError::Expansion(_))));
    assert!("P(n) = P(n + 1) + a; P(0)".parse::<Process>().unwrap_err().to_string().contains("passes no prefix"));

    let endless = ccsk! { B = b.B; C(n) = up.C(n + 1); B | C(0) };
    let error = endless.state_graph_within(Limits::default().with_memory(1)).unwrap_err();
    assert_eq!((error.limit(), error.mistake()), (Limit::Memory, None));
    assert!(error.to_string().contains("`C` grows most"), "{error}");
}

#[test]
fn an_open_input_takes_the_values_of_a_log() {
    let orders = ccsk! {
        Shop = order(id: _).(Shop | ('reserve(id).ship(id, to: _)));
        Stock = reserve(id: _).(Stock | held(id));
        (Shop | Stock) / reserve
    };
    let log = ["order(9041)", "order((7, Rush))", "held(9041)", "ship((7, Rush), {1, 2})", "ship(9041, Home)"];
    assert_follows!(orders, log);

    let design = Design::of(&orders).undoable(["order", "held"]).failing(["ship"]);
    let mut monitor = design.monitor().unwrap();
    assert_eq!(Vec::from_iter(monitor.allowed().iter().map(Action::label)), ["order(_)"]);
    assert!(monitor.feed("order(_)").is_err() && monitor.feed("ship(1, Home)").is_err());
    for label in ["order(1)", "held(1)", "fail_ship(1, Home)", "undo_held(1)"] {
        monitor.feed(label).unwrap();
    }
    assert!(monitor.feed("aborted").is_err() && monitor.feed("undo_order(2)").is_err());
    for label in ["undo_order(1)", "aborted"] {
        monitor.feed(label).unwrap();
    }
    monitor.finish().unwrap();

    // Ever new ids, in memory that does not grow with them.
    let sessions = ccsk! { Idle = open(id: _).close(id).Idle; Idle };
    let labels = (0..40_000).flat_map(|id| [format!("open({id})"), format!("close({id})")]);
    assert_follows!(sessions, labels, limits = Limits::default().with_memory(2));
}

#[test]
fn a_design_allows_the_same_either_way() {
    let mut tally = Tally::default();
    for mut rng in seeds(200) {
        let model = values::Model::random(&mut rng);
        if model.listed(60).is_none() {
            continue;
        }
        let failing = if rng.bool() { Some("ab") } else { None };
        let design = |process| Design::of(process).undoable(["a"]).failing(failing);
        let [Ok(mut lazy), Ok(mut eager)] = both_ways(&model).map(|process| design(process).monitor()) else {
            continue;
        };
        for _ in 0..6 {
            assert_eq!(lazy.allowed(), eager.allowed(), "{model}");
            let Some(next) = rng.choice(eager.allowed()) else { break };
            if lazy.feed(next.label()).and(eager.feed(next.label())).is_err() {
                break;
            }
            tally.note(next.gate().to_owned());
        }
    }
    tally.demand("undo_a", 20);
}

#[test]
#[should_panic(expected = "`1, 2` cannot be a symbol in a model")]
fn a_spliced_symbol_cannot_pass_for_other_values() {
    let pair = vec![ccsk::Value::Symbol("1, 2".into())];
    let _ = ccsk! { 'c(#pair[0]) | c(1, 2) };
}
