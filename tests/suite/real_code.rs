//! Faults of real rollback code, and what is said of each.

use std::cell::Cell;
use std::collections::BTreeSet;

use ccsk::{
    Action, Design, DesignError, Limit, Limits, Probe, Process, TestOptions, TestReport, Value, assert_conforms,
    assert_every_run, assert_invariant, ccsk, conforms, every_run,
};

use crate::common::failure;

#[derive(Clone, Copy, PartialEq)]
enum SagaFault {
    None,
    WrongOrder,
    NeverCompensatesTheFlight,
    CompensatesAfterTheCommit,
    TrustsATimeout,
    ReturnsEarly,
}

fn trip() -> Design {
    let steps = ["hotel", "flight", "car"];
    Design::of(ccsk! { (hotel.'x | flight.car.'x | x.x.pay.mail)/x })
        .undoable(steps)
        .failing(steps)
        .failing(["pay", "mail"])
        .uncertain(["car"])
}

fn book(probe: &Probe, fault: SagaFault) {
    let mut done = Vec::new();
    for step in ["hotel", "flight", "car", "pay", "mail"] {
        if probe.attempt(step) {
            done.push(step);
            if step == "pay" && fault != SagaFault::CompensatesAfterTheCommit {
                done.clear();
            }
            continue;
        } else if step == "car" && fault == SagaFault::ReturnsEarly {
            return;
        } else if step == "car" && fault != SagaFault::TrustsATimeout {
            done.push(step);
        }
        if fault != SagaFault::WrongOrder {
            done.reverse();
        }
        done.retain(|step| *step != "pay" && (*step != "flight" || fault != SagaFault::NeverCompensatesTheFlight));
        for step in done {
            probe.record(format!("undo_{step}"));
        }
        return probe.record("aborted");
    }
}

#[test]
fn a_correct_saga_passes_each_of_its_runs() {
    assert_every_run!(trip(), |probe| book(probe, SagaFault::None), warnings = strict);
    assert_eq!(every_run(&trip(), |probe| book(probe, SagaFault::None), &TestOptions::default()).unwrap().runs(), 6);
}

#[test]
fn each_fault_of_a_saga_is_named() {
    for (fault, sentence, cause) in [
        (SagaFault::WrongOrder, "step 5: the design does not allow `undo_flight` here", "`car`"),
        (SagaFault::NeverCompensatesTheFlight, "still owed: undo_flight\n", "`car`"),
        (SagaFault::CompensatesAfterTheCommit, "step 6: the design does not allow `undo_car` here", "`mail`"),
        (SagaFault::TrustsATimeout, "still owed: undo_car, ", "`car`"),
        (SagaFault::ReturnsEarly, "the run ends, but `undo_car` is still owed", "`car`"),
    ] {
        let message = failure(|| assert_every_run!(trip(), |probe| book(probe, fault)));
        assert!(
            message.contains(sentence) && message.contains(&format!("in this run, {cause} had to fail")),
            "{message}"
        );
        assert!(message.lines().count() < 20, "{message}");
    }
}

#[test]
fn each_combination_of_failures_is_tried_once_whatever_the_threads_do() {
    let design = Design::of(ccsk! { par i in 0..3 { go(i) } | go(0) }).failing(["go"]);
    let mut seen = BTreeSet::new();
    let mut round = 0;
    assert_every_run!(design, |probe| {
        round += 1;
        let mut outcomes = [true; 4];
        for place in (0..3).map(|place| (place + round) % 3).chain([3]) {
            let probe = probe.clone();
            outcomes[place] = std::thread::spawn(move || probe.attempt(format!("go({})", place % 3))).join().unwrap();
        }
        if outcomes.contains(&false) {
            probe.record("aborted");
        }
        assert!(seen.insert(outcomes));
    });
    assert_eq!(seen.len(), 16);
}

#[test]
fn too_many_combinations_are_a_limit_and_no_pass() {
    let design = ccsk! { A = go + fail_go.A; A };
    let options = TestOptions::default().limits(Limits::default().with_work(10_000_000));
    let outcome = every_run(&design, |probe| while !probe.attempt("go") {}, &options);
    assert!(matches!(outcome, Err(DesignError::Limit(error)) if error.limit() == Limit::Work));
}

#[test]
fn code_that_tells_the_probe_too_little_is_warned_of() {
    let warnings = |design: Design, code: fn(&Probe)| {
        every_run(&design, code, &TestOptions::default()).unwrap().warnings().join("")
    };
    assert!(warnings(Design::of(ccsk! { tau + a }), |_| {}).starts_with("the code recorded nothing"));
    assert!(
        warnings(Design::of(ccsk! { a }).failing(["a"]), |probe| probe.record("a")).starts_with("no failure was tried")
    );
    assert!(failure(|| assert_every_run!(trip(), |_| {})).contains("note: the code recorded nothing"));
}

#[test]
fn a_panic_is_shown_with_its_run() {
    let in_a_saga = failure(|| {
        assert_every_run!(Design::of(ccsk! { a.b }).failing(["b"]), |probe| assert!(
            probe.attempt("a") && probe.attempt("b"),
            "boom"
        ))
    });
    assert!(in_a_saga.contains("the code panicked: boom\n  1  a\n  2  fail_b\n> 3  (panic)"), "{in_a_saga}");

    let count = |&count: &u8| {
        assert!(count < 2, "boom");
        [("up", count + 1)]
    };
    let run = "boom\nin the last state of this run:\n       0\n  up → 1\n  up → 2";
    assert!(failure(|| drop(Process::from_machine_named(0, count))).ends_with(run));
    assert!(failure(|| assert_invariant!(0, count, |_| true)).ends_with(run));
    assert!(failure(|| assert_invariant!(0, |&n: &u8| [("up", n + 1)], |n| count(n).len() == 1)).ends_with(run));
}

#[derive(Clone, Copy, PartialEq)]
enum EditorFault {
    None,
    RestoresNothing,
    SecondUndoIsWrong,
    ForgetsBeyond(usize),
    UndoesAtTheStart,
}

/// It is neither `Clone` nor `Eq`.
struct Editor {
    value: i64,
    history: Vec<i64>,
    has_just_undone: bool,
    fault: EditorFault,
}

impl Editor {
    fn apply(&mut self, action: &Action) -> Option<String> {
        match (action.gate(), action.values()) {
            ("set", &[Value::Int(x)]) => {
                self.history.push(std::mem::replace(&mut self.value, x));
                if matches!(self.fault, EditorFault::ForgetsBeyond(most) if self.history.len() > most) {
                    self.history.remove(0);
                }
                self.has_just_undone = false;
                Some(action.label())
            }
            ("undo_set", _) => {
                let earlier = self.history.pop().or((self.fault == EditorFault::UndoesAtTheStart).then_some(1))?;
                let is_wrong = self.fault == EditorFault::RestoresNothing
                    || (self.fault == EditorFault::SecondUndoIsWrong && self.has_just_undone);
                let undone = self.value;
                if !is_wrong {
                    self.value = earlier;
                }
                self.has_just_undone = true;
                Some(format!("undo_set({undone})"))
            }
            _ => Some(format!("get({})", self.value)),
        }
    }
}

fn cell() -> Design {
    Design::of(ccsk! { Cell(v) = set(x: 1..=3).Cell(x) + get(v).Cell(v); Cell(0) }).undoable(["set"]).reading(["get"])
}

fn editor(fault: EditorFault) -> impl Fn() -> Editor {
    move || Editor { value: 0, history: Vec::new(), has_just_undone: false, fault }
}

fn tested(fault: EditorFault) -> TestReport {
    conforms(&cell(), editor(fault), Editor::apply, &TestOptions::default()).unwrap()
}

#[test]
fn a_correct_editor_conforms_in_just_the_calls_asked_for() {
    assert_conforms!(cell(), editor(EditorFault::None), Editor::apply, warnings = strict);
    let calls = |seed| {
        let mut calls = Vec::new();
        assert_conforms!(
            cell(),
            editor(EditorFault::None),
            |editor, action| {
                calls.push(action.label());
                editor.apply(action)
            },
            steps = 500,
            seed = seed
        );
        calls
    };
    assert_eq!((calls(1).len(), calls(1)), (500, calls(1)));
    assert_ne!(calls(1), calls(2));
}

#[test]
fn an_undo_that_restores_nothing_is_shown_in_three_steps() {
    let message = failure(|| assert_conforms!(cell(), editor(EditorFault::RestoresNothing), Editor::apply));
    let expected = "step 3: asked for `get(0)`, the code did `get(1)`, which the design does not allow here
  1  set(1)
  2  undo_set(1)
> 3  get(1)
allowed: get(0), set(1), set(2), set(3)
the design is in the state: Cell(0)";
    assert!(message.contains(expected), "{message}");
}

#[test]
fn deep_faults_of_an_editor_are_found_and_shrunk() {
    for (fault, steps_before) in
        [(EditorFault::SecondUndoIsWrong, 4), (EditorFault::ForgetsBeyond(20), 41), (EditorFault::UndoesAtTheStart, 0)]
    {
        let report = tested(fault);
        assert_eq!(report.mismatch().map(|mismatch| mismatch.accepted()), Some(steps_before), "{report}");
        assert!(report.to_string().lines().count() < 20, "{report}");
    }
    assert_conforms!(cell(), editor(EditorFault::UndoesAtTheStart), Editor::apply, refusals = false, steps = 2000);
}

#[test]
fn an_inner_rollback_must_not_undo_an_outer_write() {
    let design = ccsk! {
        Db(v, saved) = put(x: 0..2).Db(x, saved) + get(v).Db(v, saved)
            + if saved.len() < 3 { begin.Db(v, [v] + saved) }
            + if !saved.is_empty() { rollback.Db(saved[0], saved[1..]) };
        Db(0, [])
    };
    let apply = |(value, saved): &mut (i64, Vec<i64>), action: &Action| {
        match (action.gate(), action.values()) {
            ("put", &[Value::Int(x)]) => *value = x,
            ("begin", _) if saved.len() < 3 => saved.push(*value),
            ("rollback", _) if !saved.is_empty() => {
                *value = saved[0];
                saved.pop();
            }
            ("get", _) => return Some(format!("get({value})")),
            _ => return None,
        }
        Some(action.label())
    };
    let report =
        conforms(&Design::of(design).reading(["get"]), || (0, Vec::new()), apply, &TestOptions::default()).unwrap();
    assert_eq!(
        Vec::from_iter(report.mismatch().unwrap().run().iter().map(Action::label)),
        ["begin", "put(1)", "begin", "rollback"]
    );
}

#[test]
fn a_refusal_is_a_fault_unless_the_design_may_refuse_too() {
    let only_a = |(): &mut (), action: &Action| (action.gate() == "a").then(|| action.label());
    let options = TestOptions::default().steps(200);
    let strict = conforms(&ccsk! { A = a.A + b.A; A }, || (), only_a, &options).unwrap();
    assert!(strict.to_string().contains("the code refused `b`"), "{strict}");
    let loose = conforms(&ccsk! { A = tau.a.A + tau.b.A; A }, || (), only_a, &options).unwrap();
    assert!(loose.holds() && loose.warnings() == ["`b` never happened in 200 calls"], "{loose}");
    let other = conforms(&ccsk! { A = a.A + b.A; A }, || (), |(), _| Some("a".into()), &options).unwrap();
    assert!(other.to_string().contains("an answer must have the gate that was asked for"), "{other}");
}

#[test]
fn an_object_that_panics_or_does_not_repeat_itself_is_said_to() {
    let design = ccsk! { A = a.A; A };
    let panics = failure(|| {
        assert_conforms!(design, || 0, |count, action| {
            *count += 1;
            assert!(*count < 3, "boom");
            Some(action.label())
        })
    });
    assert!(
        panics.contains("step 3: asked for `a`, the code panicked: boom\n  1  a\n  2  a\n> 3  a (panic)"),
        "{panics}"
    );
    let calls = Cell::new(0);
    let flaky = failure(|| {
        assert_conforms!(design, || (), |(), action| (calls.replace(calls.get() + 1) != 50).then(|| action.label()))
    });
    assert!(flaky.contains("the code does not repeat itself"), "{flaky}");
}
