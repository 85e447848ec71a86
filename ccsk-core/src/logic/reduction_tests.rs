//! Each reduction alone, against the evaluator on all the states.

use ccsk_reference::Rng;
use ccsk_reference::random::{Tally, seeds};

use super::evaluator::Evaluator;
use super::formula::Formula;
use super::reductions::{Wanted, runners};
use super::sight::Sight;
use super::world::World;
use crate::graph::refine::Interleaving::{self, *};
use crate::limits::{Limits, Meter};
use crate::stress::mode::under_stress;
use crate::term::process::Process;

/// The first word of each reduction that answers, with its answer.
pub(super) fn answers(formula: &Formula, process: &Process) -> Vec<(String, bool)> {
    let meter = &mut Meter::new(Limits::default().with_work(1 << 24));
    let program = World::new(formula, process, meter).unwrap().program;
    let runners = runners(&program, process, Wanted::Answer, meter).unwrap();
    let decided = runners.into_iter().filter_map(|mut runner| runner.turn(&mut meter.with_the_same_limits()).ok()?);
    decided.map(|decided| (decided.method.split([' ', ',']).next().unwrap().to_owned(), decided.holds)).collect()
}

pub(super) fn on_all_states(formula: &Formula, process: &Process) -> Option<bool> {
    let meter = &mut Meter::new(Limits::default().with_work(1 << 24));
    Evaluator::new(formula, process, meter).ok()?.holds(0, process, meter).ok()
}

fn relation(formula: &str) -> Option<Interleaving> {
    let meter = &mut Meter::new(Limits::default());
    let world = World::new(&formula.parse().unwrap(), &"0".parse().unwrap(), meter).unwrap();
    Sight::of(&world.program, meter).unwrap().map(|sight| sight.relation)
}

#[test]
fn each_formula_gets_its_relation() {
    for formula in [
        "[-*.a.(-b)*.c]false",
        "always [a][[b]]false",
        "always possibly <a>true",
        "always !(is f & is g)",
        "always (is f -> [a]is g)",
        "mu X. <a>true | <b>true | <-c>X",
        "nu X. <<a>>X",
        "is f until <a>true",
        "[(-*.a)*]possibly is f",
    ] {
        assert_eq!(relation(formula), Some(Branching), "{formula}");
    }
    for formula in ["always !deadlock", "always [a]eventually does b", "eventually is f", "always !livelock"] {
        assert_eq!(relation(formula), Some(DivergenceBranching), "{formula}");
    }
    for formula in [
        "always [a][b]false",
        "always <a>true",
        "possibly (<a>true & <b>true)",
        "possibly [a]false",
        "<-+>is f",
        "[a]always is f",
        "nu X. <->X",
        "eventually <a>true",
        "eventually does tau",
        "always (is f -> [-]is f)",
        "fairly does a",
    ] {
        assert_eq!(relation(formula), Some(Strong), "{formula}");
    }
    assert_eq!(relation("justly does a"), None);
}

#[test]
fn no_side_condition_is_overlooked() {
    for (process, formula, holds) in [
        // A silent loop that would starve the rest, of one state and of two, and one that hiding makes.
        ("S = tau.S; S | a | c", "always [a]false", false),
        ("S = tau.T; T = d.S; S | a | c", "always possibly <a>true", false),
        ("S = d.e.S; S | c.a | c", "possibly <a>true", true),
        // Two steps in a row.
        ("a.tau.b | c | d", "always [a][b]false", true),
        ("a.c.b | c | d", "always [a][[b]]false", true),
        ("a.(b + tau) | c | d", "always [a]<b>true", true),
        // A fact that holds only in passing, and two that hold only together.
        ("tau.(is f + tau) | c | d", "always !is f", false),
        ("c.(is f + c) | d.(is g + d) | e", "always !(is f & is g)", false),
        ("(is f + tau) | tau.is g | e", "possibly (is f & is g) & possibly !(is f | is g)", true),
        ("S = tau.T + is f; T = tau.S; S | c | d", "always possibly !is f", true),
        // A fact after a move is not the fact before it.
        ("(is f + tau) | c | d", "possibly (is f & <->!is f)", true),
        // A hidden loop is no livelock, but it does put off a deadlock and a goal.
        ("S = c.S; S | a | d", "always !livelock", true),
        ("S = c.S; S | a | d", "always !deadlock", true),
        ("S = c.S; S | a | d", "eventually does a", false),
        ("S = c.S; S | a | d", "fairly does a", true),
        // A hidden choice, a partner that comes late, and an action that is hidden at one end only.
        ("(c.a + d) | e | e", "always possibly <a>true | !possibly <a>true", false),
        (r"((x.a + c) | tau.tau.'x | e)\x", "possibly <a>true", true),
        ("b | 'b.a | c", "[(-'b)*.a]false", false),
        ("(c.a)[b/c] | d | e", "[(-b)*.a]false", true),
    ] {
        let parsed: Formula = formula.parse().unwrap();
        let process: Process = process.parse().unwrap();
        assert_eq!(on_all_states(&parsed, &process), Some(holds), "{formula} on {process}");
        let answers = answers(&parsed, &process);
        assert!(
            !answers.is_empty() && answers.iter().all(|(_, own)| *own == holds),
            "{formula} on {process}: {answers:?}"
        );
    }
}

fn thread(rng: &mut Rng, name: &str, size: usize) -> String {
    let actions = ["tau", "tau", "a", "b", "c", "d", "e", "x", "'x", "y", "'y", "'b"];
    let prefix = actions[rng.usize(..actions.len())];
    match rng.u8(..12) {
        _ if size == 0 => [name, name, "0"][rng.usize(..3)].to_owned(),
        0 | 1 => format!("({prefix}.{} + tau.{})", thread(rng, name, size / 2), thread(rng, name, size - 1)),
        2 => format!("(is f + {prefix}.{})", thread(rng, name, size - 1)),
        3 => format!("(is g + {prefix}.{})", thread(rng, name, size - 1)),
        4 if size == 1 => format!("{prefix}.(c | {})", actions[rng.usize(..actions.len())]),
        _ => format!("{prefix}.{}", thread(rng, name, size - 1)),
    }
}

/// One component is a copy of another with other actions, which hiding may make its twin.
fn system(rng: &mut Rng) -> Process {
    let [first, second, third] = ["P", "Q", "R"].map(|name| {
        let size = rng.usize(1..5);
        thread(rng, name, size)
    });
    let copy = first.replace('P', "S").replace('c', "h").replace('d', "k");
    let parts = ["P | Q | R | S", "P | S | (Q | R)\\y", "P | S | Q[a/e] | R"][rng.usize(..3)];
    format!("P = {first}; Q = {second}; R = {third}; S = {copy}; ({parts})\\{{x, y}}").parse().unwrap()
}

pub(super) fn formula(rng: &mut Rng, depth: usize, variable: Option<&str>) -> String {
    let sets = ["a", "b", "a, b", "-", "-a", "-b", "tau", "-tau", "tau, a"];
    let [set, other] = [(); 2].map(|()| sets[rng.usize(..sets.len())]);
    if depth == 0 {
        let atoms =
            ["true", "false", "is f", "is g", "!is f", "deadlock", "!deadlock", "livelock", "eventually does a"];
        let takes_the_variable = variable.is_some() && rng.bool();
        let atom = atoms[rng.usize(..atoms.len())];
        return match variable {
            Some(variable) if takes_the_variable => variable.to_owned(),
            _ => atom.to_owned(),
        };
    }
    let choice = rng.u8(..20);
    let inner = match choice {
        // No variable may stand under a negation.
        0 => None,
        18.. => Some("X"),
        _ => variable,
    };
    let [first, second] = [depth - 1, rng.usize(..depth)].map(|depth| formula(rng, depth, inner));
    match choice {
        0 => format!("!{first}"),
        1 => format!("({first} & {second})"),
        2 => format!("({first} | {second})"),
        3 => format!("<{set}>{first}"),
        4 => format!("[{set}]{first}"),
        5 => format!("<<{set}>>{first}"),
        6 => format!("[[{set}]]{first}"),
        7 | 8 => format!("[({set})*.({other})]{first}"),
        9 => format!("<({set})*.({other})>{first}"),
        10 => format!("[(({set})*.({other}))*]{first}"),
        11 | 12 => format!("always {first}"),
        13 => format!("possibly {first}"),
        14 => format!("eventually {first}"),
        15 => format!("({first} until <a>{second})"),
        16 => format!("always ({second} | [{set}]{first})"),
        17 => format!("possibly ({second} & <{set}>{first})"),
        18 => format!("({} X. {first} | <{set}>X)", ["mu", "nu"][rng.usize(..2)]),
        _ => format!("({} X. {first} & [{set}]X)", ["mu", "nu"][rng.usize(..2)]),
    }
}

#[test]
fn each_reduction_agrees_with_the_search_of_all_states() {
    let mut tally = Tally::default();
    for mut rng in seeds(4000) {
        let process = system(&mut rng);
        let depth = rng.usize(1..4);
        let text = formula(&mut rng, depth, None);
        let Ok(formula) = text.parse::<Formula>() else { continue };
        let Some(holds) = on_all_states(&formula, &process) else { continue };
        for (method, answer) in under_stress(rng.fork(), || answers(&formula, &process)) {
            assert_eq!(answer, holds, "{method}: {formula} on {process}");
            tally.note(format!("{method}: {holds}"));
        }
    }
    for method in ["persistent", "taking", "counting", "branching", "strong"] {
        for holds in [true, false] {
            tally.demand(format!("{method}: {holds}"), 100);
        }
    }
}
