//! Tuples, variants, sets, functions, patterns and facts.

use ccsk::{
    Design, Equivalence, Formula, Interleaving, Model, Preorder, Process, Value, assert_conforms, assert_satisfies,
    ccsk, ccsk_model, check,
};

use crate::common::{assert_refinement, process, rows};

/// With constants such as `N=2 QUORUM=1`.
fn model(name: &str, constants: &str) -> Model {
    let model = Model::load(format!("{}/tests/cases/data/{name}.ccsk", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let settings = constants.split(' ').filter_map(|setting| setting.split_once('='));
    settings.fold(model, |model, (name, value)| model.with_const(name, value).unwrap())
}

fn reduced_size(process: &Process) -> [usize; 2] {
    let graph = process.state_graph().unwrap().reduce(Interleaving::Strong).unwrap();
    [graph.state_count(), graph.transition_count()]
}

#[test]
fn the_table_of_models() {
    for row in rows(include_str!("../cases/data.tsv")) {
        let model = model(row[0], row[1]);
        for model in [model.wholly_on_demand(), model] {
            let [left, right] = ["Left", "Right"].map(|name| model.get(name).unwrap());
            assert_eq!(reduced_size(&left).map(|count| count.to_string()), row[2..4], "{row:?}");
            assert_refinement(&left, &right, Preorder::WeakTraces, row[4] == "yes");
            assert_refinement(&left, &right, Preorder::FailuresDivergences, row[5] == "yes");
            assert_eq!([left.warnings(), ccsk::hints(&[&left, &right])].concat(), [""; 0], "{row:?}");
            assert_eq!(reduced_size(&process(format!("{left:#}"))), reduced_size(&left), "{row:?}");
        }
    }
}

#[test]
fn the_table_of_facts() {
    for row in rows(include_str!("../cases/facts.tsv")) {
        let model = model(row[0], row[1]);
        let formula: Formula = row[2].parse().unwrap();
        assert_eq!(format!("{formula:#}").parse().as_ref(), Ok(&formula));
        for model in [model.wholly_on_demand(), model] {
            let left = model.get("Left").unwrap();
            let evaluation = left.evaluate(&formula).unwrap();
            assert_eq!(evaluation.holds(), row[3] == "yes", "{row:?}");
            assert!(!evaluation.to_string().contains("left out"), "{row:?}");
            // With three members no call is split, and the text still names the fact.
            assert_eq!(formula.warnings(&left), [""; 0], "{row:?}");
        }
    }
}

#[test]
fn bare_tokens_do_what_their_files_do() {
    let step = 1_000_000;
    let counter = ccsk_model! {
        const N = 3;
        Variable(v) = 'read(v).Variable(v) + write(w: _).Variable(w) + is value(v);
        Lock = take.free.Lock;
        Add(i) = read(v: _).'write(v + #step).(is inside(i) + 'free.'finished);
        Wait(n) = if n > 0 { finished.Wait(n - 1) } else { read(v: _).total(v) };
        Left = (Variable(0) | Lock | par i in 0..N { 'take.Add(i) } | Wait(N)) / {read, write, take, free, finished};
    };
    let paxos = ccsk_model! {
        const N = 3;
        enum Request { Prepare(_), Accept(_, _) }
        fn value_for(ballot, best) { match best { Some((_, value)) => value, None => ballot } }
        Acceptor(a, promised, last) = ask(a, request: _).match request {
            Request::Prepare(b) if b > promised => Acceptor(a, b, last) | 'promise(b, last),
            Accept(b, value) if b >= promised => { Acceptor(a, b, Some((b, value))) | 'accepted(b) }
            _ => Acceptor(a, promised, last),
        };
        Tell(request) = par a in 0..N { 'ask(a, request) };
        Collect(b, count, best) = if count < 2 { promise(b, last: _).Collect(b, count + 1, best.max(last)) } else {
            let value = value_for(b, best);
            Tell(Accept(b, value)) | Learn(b, 0, value)
        };
        Learn(b, count, value) = if count < 2 { accepted(b).Learn(b, count + 1, value) } else { decide(value).is chosen(value) };
        Left = (par a in 0..N { Acceptor(a, 0, #(None::<u8>)) } | par b in 1..=2 { Tell(Prepare(b)) | Collect(b, 0, None) })
            / {ask, promise, accepted};
    };
    let savepoints = ccsk_model! {
        enum Entry { Mark, Changed(0..2, bool) }
        fn newest(log) { log.fold((true, []), |(open, seen), e| if open && e != Mark { (true, seen + [e]) } else { (false, seen) }).1 }
        fn is_logged(log, k) { newest(log).any(|Changed(key, _)| key == k) }
        Journal(rows, log) = sum k in 0..2 {
                get(k, rows[k]).Journal(rows, log)
              + put(k, v: bool).Journal(rows.with(k, v), if log.is_empty() || is_logged(log, k) { log } else { [Changed(k, rows[k])] + log })
            }
          + if log.filter(|e| e == Mark).len() < 2 { save.Journal(rows, [Mark] + log) }
          + if !log.is_empty() { rollback.Unwind(rows, log) };
        Unwind(rows, log) = if let Changed(k, old) = log[0] { Unwind(rows.with(k, old), log[1..]) } else { Journal(rows, log[1..]) };
        Left = Journal([false; 2], []);
    };
    for (name, tokens) in [("counter", counter), ("paxos", paxos), ("savepoints", savepoints)] {
        let [own, its] = [tokens, model(name, "")].map(|model| model.get("Left").unwrap());
        assert!(check(&own, &its, Equivalence::Strong).unwrap().is_bisimilar(), "{name}");
    }
}

#[test]
fn each_form_has_its_value() {
    let declarations = "enum Mail { Stop, Ask(0..2), Both(bool, 0..1) } enum Open { Any(_) } fn square(x) { x * x }";
    for (written, value) in [
        ("((1, 2), 3).0.1", "2"),
        ("{3, 1, 3} + {-2}", "{-2, 1, 3}"),
        ("{10, 9} - {9}", "{10}"),
        ("{Stop, Ask(1), Both(true, 0), Ask(0)}", "{Ask(0), Ask(1), Both(true, 0), Stop}"),
        ("Mail", "[Stop, Ask(0), Ask(1), Both(false, 0), Both(true, 0)]"),
        ("{1, 2}.subsets()", "{{}, {1}, {1, 2}, {2}}"),
        ("{1, 2, 3}.map(|x| x / 2)", "{0, 1}"),
        ("[1, 2, 3].map(|x| x / 2)", "[0, 1, 1]"),
        ("(0..4).filter(|x| x % 2 == 1).map(|x| square(x)).sum()", "10"),
        ("[None, Some((1, 2)), Some((1, 0))].max()", "Some((1, 2))"),
        ("[[1], [0, 5]].min()", "[0, 5]"),
        ("if let Any((x, 1)) = Any((7, 1)) { x } else { 0 }", "7"),
        ("match -1 { 0 => Stop, -1 => Mail::Ask(1), _ => None }", "Ask(1)"),
        ("{ let x = 2; let x = x + 1; (x,) }", "(3,)"),
    ] {
        let action = process(format!("{declarations} a({written})")).forward_transitions().next().unwrap().action();
        assert_eq!(action.values()[0].to_string(), value, "{written}");
        assert_eq!(ccsk::Action::from_label(&action.label()).unwrap().values(), action.values(), "{written}");
    }
    let spliced = ccsk! { a(#((1, true)), #(Some(2))) }.forward_transitions().next().unwrap().action();
    assert!(matches!(spliced.values(), [Value::Tuple(_), Value::Variant(some)] if some.name() == "Some"));
}

#[test]
fn the_new_words_are_still_names() {
    for (written, meant) in [
        ("is.let.match.fn + is | let", r#""is"."let"."match"."fn" + "is" | "let""#),
        ("match(1).is(2).let(3)", r#""match(1)"."is(2)"."let(3)""#),
        ("P(let, match, is, fn) = a(let + match + is + fn); P(1, 2, 3, 4)", "a(10)"),
    ] {
        assert_eq!(process(written), process(meant), "{written}");
    }
    assert_eq!(process("enum E { None, Some, bool } a(x: E)"), process(r#""a(None)" + "a(Some)" + "a(bool)""#));
    assert_satisfies!(ccsk! { is[is].b[k] }, "is < k & !<is>true");
}

#[test]
fn a_mistake_has_its_cause_and_our_spelling() {
    for (text, said) in [
        ("P(x) = match x { 0 => a }; P(1)", "no pattern here fits the number `1`, in `P(1)`"),
        ("fn f(x) { f(x + 1) } a(f(0))", "a function may never end, in the call `f("),
        ("fn f(x) { x.0 } a(f([1]))", "in the call `f([1])`"),
        ("enum M { Ask(0..2) } a(Ask(2))", "outside its domain"),
        ("enum M { Ask(0..2) } a(Ask(1, 1))", "takes 1"),
        ("enum M { A, B } a(A < B)", "a number, an option, or a tuple or a list of those"),
        ("fn next(x) { x } a(nxet(1))", "the nearest name is `next`"),
        ("a([1].iter().sum())", "leave it out"),
        ("a([1].map(|x| x).collect())", "leave it out"),
        ("P(x) = a([1].contains(&x)); P(1)", "never borrowed"),
        ("for i in 0..2 { a(i) }", "`par x in xs"),
        ("fn f(x: i32) { x } a(f(1))", "has no types"),
        ("is inside.a", "nothing can follow a fact"),
    ] {
        let error = text.parse::<Process>().unwrap_err().to_string();
        assert!(error.contains(said) && error.contains("column"), "{error}");
    }
}

#[test]
fn a_fact_is_seen_by_formulas_alone() {
    let lock = ccsk! { Worker(i) = 'take.(is inside(i) + 'free.Worker(i)); Lock = take.free.Lock; (Worker(0) | Worker(1) | Lock | Lock) / {take, free} };
    let failure = lock.evaluate(&"always !(is inside(0) & is inside(1))".parse().unwrap()).unwrap();
    assert_eq!(failure.run().unwrap().len(), 2);
    assert_eq!(Vec::from_iter(failure.facts().iter().map(|fact| fact.as_str())), ["inside(0)", "inside(1)"]);
    assert!(failure.to_string().contains("with the facts:\n  is inside(0), is inside(1)"), "{failure}");

    for &equivalence in Equivalence::ALL {
        assert!(check(&ccsk! { a.(is x | b) + is y }, &ccsk! { a.b }, equivalence).unwrap().is_bisimilar());
    }
    for (text, formula) in [
        // It holds only in passing, beside a restriction of its name, in a part that is stuck, and after an undo.
        ("tau.(is x + tau.a)", "possibly is x & eventually !is x & <<tau>>is x & !is x"),
        (r"(is x | x.a)\x", "is x & deadlock"),
        (r"((c.a + is x) | b)\c", "always is x"),
        ("is x + a[k].is y", "is y & !is x & <undo k>(is x & !is y)"),
        ("A = a.A + is x; B = b.B; A | B", "always [a[k]][b[m]](is x & !(k < m))"),
        ("A = a.B; B = a.A + is x; C = c.C; A | C", "justly is x & !eventually is x & fairly is x"),
        ("is x(1, 2)", "is x(_, 2) & is x(..) & !is x & !is x(1) & exists (i, j) in [(1, 2)] { is x(i, j) }"),
    ] {
        assert!(process(text).satisfies(&formula.parse().unwrap()).unwrap(), "{text}: {formula}");
    }
    let warnings = |formula: &str| formula.parse::<Formula>().unwrap().warnings(&lock);
    assert_eq!(
        warnings("is insde(0)"),
        ["the fact `insde(0)` occurs nowhere in the process; the nearest fact is `inside`"]
    );
    assert_eq!(warnings("is inside(2)"), ["the fact `inside(2)` occurs nowhere in the process; it has `is inside(0)`"]);
}

#[test]
fn an_object_is_asked_with_the_new_values() {
    let design =
        Design::of(ccsk! { Map(m) = put(e: [(0, true), (1, false)]).Map(m + {e}) + size(m.len()).Map(m); Map({}) });
    let apply = |set: &mut std::collections::BTreeSet<Value>, action: &ccsk::Action| match action.values() {
        [entry @ Value::Tuple(_)] => {
            set.insert(entry.clone());
            Some(action.label())
        }
        _ => Some(format!("size({})", set.len())),
    };
    assert_conforms!(design.reading(["size"]), std::collections::BTreeSet::new, apply);
}
