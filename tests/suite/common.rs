//! What the test modules share.

use ccsk::{Difference, Equivalence, Key, Model, Preorder, Process, ProofLabel, check, refines};

/// Reads anything that prints as a process.
#[track_caller]
pub fn process(text: impl ToString) -> Process {
    text.to_string().parse().unwrap()
}

#[track_caller]
pub fn label(text: impl ToString) -> ProofLabel {
    text.to_string().parse().unwrap()
}

#[track_caller]
pub fn key(text: &str) -> Key {
    text.parse().unwrap()
}

/// The `Left` and the `Right` of a model.
#[track_caller]
pub fn sides(model: &str) -> [Process; 2] {
    let model: Model = model.parse().unwrap();
    ["Left", "Right"].map(|name| model.get(name).unwrap())
}

/// A model of `cases/values`, with constants such as `W=2,M=2`.
#[track_caller]
pub fn valued_model(name: &str, constants: &str) -> Model {
    let model = Model::load(format!("{}/tests/cases/values/{name}.ccsk", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let settings = constants.split(',').filter_map(|setting| setting.split_once('='));
    settings.fold(model, |model, (name, value)| model.with_const(name, value).unwrap())
}

pub fn rows(table: &str) -> impl Iterator<Item = Vec<&str>> {
    table.lines().skip(1).map(|line| line.split('\t').collect())
}

/// Every ordered pair.
pub fn pairs<T>(items: &[T]) -> impl Iterator<Item = (&T, &T)> {
    items.iter().flat_map(move |first| items.iter().map(move |second| (first, second)))
}

/// States, transitions, events, and causal, conflicting and concurrent pairs.
pub fn counts(p: &Process) -> [u64; 6] {
    let lts = p.lts().unwrap();
    let events = p.event_structure().unwrap();
    let pairs = events.pair_counts().unwrap();
    [
        lts.state_count() as u64,
        lts.transition_count() as u64,
        events.event_count() as u64,
        pairs.causal,
        pairs.conflict,
        pairs.concurrent,
    ]
}

/// Checks a verdict, and then its evidence: the relation for a yes, the formula for a no.
#[track_caller]
pub fn assert_verdict(p: &Process, q: &Process, equivalence: Equivalence, expected: bool) {
    let context = format!("{equivalence}: {p:#}  against  {q:#}");
    let verdict = check(p, q, equivalence).expect(&context);
    assert_eq!(verdict.is_bisimilar(), expected, "{context}");
    let undoes = equivalence.implies(Equivalence::Hhp) || equivalence.implies(Equivalence::Mixed);
    let has_witness = !undoes || !(p.is_recursive() || q.is_recursive());
    if let Some(relation) = has_witness.then(|| verdict.bisimulation().expect(&context)).flatten() {
        assert_eq!(relation.verify(p, q), Ok(()), "{context}");
    }
    let Some(explanation) = verdict.explanation().expect(&context) else { return };
    match explanation.formula() {
        Some(formula) => {
            assert!(p.satisfies(formula).unwrap() && !q.satisfies(formula).unwrap(), "{context}: {formula}");
            assert!(equivalence.implies(formula.fragment()), "{context}: {formula}");
            assert_eq!(format!("{formula:#}").parse().as_ref(), Ok(formula), "{context}");
        }
        None => {
            assert!(
                matches!(equivalence, Equivalence::Dp | Equivalence::Kp | Equivalence::Hhp | Equivalence::WeakKp),
                "{context}"
            );
            assert!(!p.is_standard() || !q.is_standard(), "{context}");
            assert!(matches!(explanation.difference(), Difference::Origins | Difference::Pasts), "{context}");
        }
    }
}

/// Checks a refinement and, for a no, that its formula tells the two apart and that its run is shown.
#[track_caller]
pub fn assert_refinement(p: &Process, q: &Process, preorder: Preorder, expected: bool) {
    let context = format!("{preorder}: {p:#}  against  {q:#}");
    let refinement = refines(p, q, preorder).expect(&context);
    assert_eq!(refinement.holds(), expected, "{context}");
    let Some(explanation) = refinement.explanation().expect(&context) else { return };
    let formula = explanation.formula().unwrap();
    assert!(p.satisfies(formula).unwrap() && !q.satisfies(formula).unwrap(), "{context}: {formula}");
    assert!(!explanation.to_string().contains("left out"), "{context}: {explanation}");
}

/// The message of an assertion that must fail.
pub fn failure(assertion: impl FnOnce()) -> String {
    *std::panic::catch_unwind(std::panic::AssertUnwindSafe(assertion))
        .expect_err("the assertion must fail")
        .downcast()
        .unwrap()
}
