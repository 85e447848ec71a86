//! The commands, on terms.

mod common;

use std::io::Read;

use common::{command, finish, json, run};
use serde_json::json;

const LAW: [&str; 2] = ["a | (b + c) + a | b + (a + c) | b", "a | (b + c) + (a + c) | b"];

#[test]
fn check_decides_the_absorption_law() {
    let [kp, fr] = ["kp", "FR"].map(|name| run(&["check", "-e", name, LAW[0], LAW[1]]));
    assert_eq!((kp.code, &*kp.out, fr.code), (0, "KP bisimilar\n", 1));
    assert!(fr.out.starts_with("not FR bisimilar\n") && fr.out.contains("undoes"));
    assert_eq!(run(&["check", "-q", "a", "b"]).out, "");
}

#[test]
fn the_formula_of_a_no_is_true_of_the_first_process_only() {
    let report = json(&["check", "-e", "fr", LAW[0], LAW[1]]);
    assert_eq!((&report["bisimilar"], &report["difference"]), (&json!(false), &json!("processes")));
    assert_eq!(LAW.map(|side| run(&["sat", side, report["formula"].as_str().unwrap()]).code), [0, 1]);
    let origins = json!({ "equivalence": "kp", "bisimilar": false, "formula": null, "difference": "origins" });
    assert_eq!(json(&["check", "a[k] + b", "a[k]"]), origins);
}

#[test]
fn json_uses_the_ascii_notation() {
    let all =
        json!({ "weak": true, "strong": true, "step": false, "dp": false, "kp": false, "hhp": false, "fr": false });
    assert_eq!(json(&["compare", "a | b", "a.b + b.a"]), all);
    let stats = json!({ "states": 5, "transitions": 5, "events": 3, "causal": 0, "conflict": 2, "concurrent": 1 });
    assert_eq!(json(&["stats", "a | ā"]), stats);
    let moves = json!([
        { "direction": "forward", "label": "'a[z]", "target": "tau[k].'a[z]" },
        { "direction": "backward", "label": "tau[k]", "target": "tau.'a" },
    ]);
    assert_eq!(json(&["moves", "τ[k].ā", "--key", "z"]), moves);
    assert_eq!(json(&["moves", "0"]), json!([]));
    assert_eq!(
        json(&["check", "--witness", "a[k]", "a[m]"])["bisimulation"][0],
        json!({ "left": "a[k]", "right": "a[m]", "bijection": { "k": "m" } })
    );
}

#[test]
fn text_reports_read_well() {
    let commands: [&[&str]; 9] = [
        &["compare", "a | a", "a | a + a.a"],
        &["stats", "a.b | 'a"],
        &["moves", "a[k].b | 'b"],
        &["relate", "|R +L 'a[m]", "<|L a[m], |R +L 'a[m]>"],
        &["relate", "|L a[k]", "|R b[m]", "--latex"],
        &["relate", "+L a[k]", "|R b[m]"],
        &["axioms", "a | 'a", "--keys", "k,m"],
        &["latex", r"(a[k] | 'b)\b"],
        &["lts", "a.tau + b", "--reduce", "weak", "--format", "aut"],
    ];
    let transcript = commands.map(|arguments| {
        let run = run(arguments);
        assert_eq!((run.code, &*run.err), (0, ""));
        format!("$ {}\n{}", arguments.join("  "), run.out)
    });
    insta::assert_snapshot!(transcript.join("\n"));
}

#[test]
fn operands_come_from_files_and_standard_input() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("m.ccsk"), "Spec = a.b;\n(Spec | 0)\n").unwrap();
    let here = |arguments: &[&str], input| finish(command(arguments).current_dir(&folder), input);
    assert_eq!(here(&["check", "@m.ccsk", "@m.ccsk:Spec"], "").code, 0);
    assert_eq!(here(&["check", "-", "a.b"], "(a.b)\n").code, 0);
    assert_eq!(here(&["sat", "@m.ccsk", "-"], "<a><b>true\n").out, "true\n");
    assert!(here(&["stats", "@m.ccsk:Spce"], "").err.contains("the nearest name is `Spec`"));
    assert_eq!(here(&["events", "@m.ccsk", "-o", "e.tikz"], "").code, 0);
    assert!(std::fs::read_to_string(folder.path().join("e.tikz")).unwrap().contains("tikzpicture"));
}

#[test]
fn bad_input_exits_with_two() {
    let commands: [&[&str]; 10] = [
        &["check", "a |", "b"],
        &["check", "-", "-"],
        &["check", "-e", "trace", "a", "a"],
        &["stats", "@missing.ccsk"],
        &["stats", "model.ccsk"],
        &["moves", "a[k].b", "--key", "k"],
        &["events", "a", "--format", "aut"],
        &["lts", "a", "-o", "x.doc"],
        &["lts", "a.b", "--depth", "1", "--format", "aut"],
        &["relate", "<|L a[k], |R a[k]>", "a[k]"],
    ];
    for arguments in commands {
        let run = run(arguments);
        assert!(run.code == 2 && run.out.is_empty() && run.err.starts_with("error: "), "{arguments:?}: {}", run.err);
    }
    assert!(run(&["stats", "a[k] | b[k]"]).err.contains("  |  a[k] | b[k]\n  |  ----   ^^^^\n"));
}

#[test]
fn a_limit_exits_with_three_and_names_its_flag() {
    let lts = run(&["lts", "a | b | c", "--max-states", "4"]);
    assert!(lts.code == 3 && lts.out.is_empty() && lts.err.contains("--max-states"));
    let compare = run(&["compare", "a | b", "a.b + b.a", "--max-work", "1"]);
    assert!(compare.code == 3 && compare.out.contains("strong  undecided"));
}

#[test]
fn missing_graphviz_is_named_and_the_old_file_stays() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("x.svg"), "old").unwrap();
    let run = finish(command(&["lts", "a", "-o", "x.svg"]).current_dir(&folder).env("PATH", folder.path()), "");
    assert!(run.code == 2 && run.err.contains("install Graphviz"));
    assert_eq!(std::fs::read_to_string(folder.path().join("x.svg")).unwrap(), "old");
}

#[test]
fn a_script_steps_forward_and_back() {
    let walk =
        finish(&mut command(&["step", "a.b | 'b"]), "1\n<|L b[x], |R 'b[x]>\r\n\nundo x\nback\norigin\nundo k\n1\n");
    assert_eq!((walk.code, &*walk.err), (2, "error: command 7: the process has no key `k`\n"));
    insta::assert_snapshot!(walk.out);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let wide = (0..10).map(|i| format!("a{i}")).collect::<Vec<_>>().join(" | ");
    let mut child = command(&["lts", &wide]).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 7]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &[][..]));
}

#[test]
fn no_color_wins_and_help_has_examples() {
    let error =
        |no_color| finish(command(&["stats", "a |"]).env("CLICOLOR_FORCE", "1").env("NO_COLOR", no_color), "").err;
    assert!(error("").contains('\u{1b}') && !error("1").contains('\u{1b}'));
    assert!(run(&["--help"]).out.contains("Examples:") && run(&["lts", "--help"]).out.contains("Example:"));
    assert!(run(&["completions", "bash"]).out.contains("--max-states"));
}

const CHAIN: &str = "Cell = put.'get.Cell; (Cell[link/get] | Cell[link/put])/link";

#[test]
fn a_loop_has_a_graph_and_no_whole_lts() {
    assert!(run(&["graph", CHAIN, "--reduce", "weak", "--format", "aut"]).out.starts_with("des (0, 4, 3)"));
    for name in ["lts", "events", "stats", "axioms"] {
        let run = run(&[name, CHAIN]);
        assert!(run.code == 3 && run.err.contains("--depth") && run.err.contains("graph"), "{name}: {}", run.err);
    }
    assert!(["lts", "events"].iter().all(|name| run(&[name, CHAIN, "--depth", "2"]).out.contains("cut at depth 2")));
    assert!(run(&["graph", "S = up.(S | down); S", "--depth", "3"]).out.contains("cut at depth 3"));
}

#[test]
fn refines_gives_a_shortest_trace() {
    let report = json(&["refines", "-r", "weak-traces", CHAIN, "B = put.'get.B; B"]);
    assert_eq!((&report["holds"], &report["trace"]), (&json!(false), &json!(["put", "put"])));
    assert_eq!(run(&["refines", "-r", "weak-simulation", "B = put.'get.B; B", CHAIN]).code, 0);
}

#[test]
fn a_counterexample_is_listed_drawn_and_rolled_back() {
    let process = "order.pay.bad | log";
    let formula = "always [bad]false";
    assert_eq!(json(&["sat", process, formula])["run"][1]["action"], "pay");
    assert!(run(&["sat", process, formula, "-o", "-", "--format", "tikz"]).out.contains("pay"));
    let walk = finish(&mut command(&["step", process, "--from", formula]), "log\nrollback k\n");
    assert!(walk.code == 0 && walk.out.contains("order.pay.bad | log["), "{}", walk.out);
    assert!(finish(&mut command(&["step", "a | a.b"]), "a\n").err.contains("|R a"));
}

#[test]
fn what_has_no_effect_is_warned_of() {
    for (arguments, warning) in [
        (&["sat", "send.recv", "[sned]false"][..], "`send`"),
        (&["lts", "a", "--format", "aut", "--backward"], "--backward"),
        (&["lts", "café", "--format", "aut"], "ASCII"),
        (&["events", "a", "--labels", "plain"], "--labels"),
        (&["latex", "да"], "lualatex"),
        (&["lts", "a | b | c | d | e", "--format", "tikz", "--width", "2cm"], "--reduce"),
        (&["lts", "a | b | c | d | e", "--width", "2cm"], "--reduce"),
    ] {
        let run = run(arguments);
        assert!(run.code == 0 && run.err.starts_with("warning: ") && run.err.contains(warning), "{arguments:?}");
    }
}

#[test]
fn verbose_names_the_method_and_its_cost() {
    for (arguments, method) in [
        (&["check", "-v", "a | b", "b | a"][..], "KP: answered by the laws of finite terms; work "),
        (&["refines", "-v", "a", "b"], "weak traces: answered by "),
        (&["sat", "-v", "a", "<a>true"], "answered by the evaluator; work "),
        (&["compare", "-v", "a", "b"], "FR: answered by the verdict under HHP"),
    ] {
        let verbose = run(arguments);
        let quiet = run(&[&arguments[..1], &arguments[2..]].concat());
        assert!(verbose.err.contains(method) && verbose.err.contains(" MiB"), "{}", verbose.err);
        assert_eq!((verbose.out, &*quiet.err), (quiet.out, ""));
    }
}

#[test]
fn undoing_under_hiding() {
    let [booking, spec] = ["Booking", "Spec"].map(|name| format!("@../examples/models/booking.ccsk:{name}"));
    for (flags, code) in
        [(&["-e", "weak"][..], 1), (&["-e", "mixed"], 0), (&["-e", "directional"], 1), (&["--backtracking"], 0)]
    {
        assert_eq!(run(&[&["check", &booking, &spec], flags].concat()).code, code, "{flags:?}");
    }
    let refused = run(&["check", &booking, &spec, "--backtracking", "-e", "kp"]);
    assert!(refused.code == 2 && refused.err.contains("-e mixed"));
    assert_eq!(run(&["sat", &booking, "always !deadlock", "--backtracking"]).code, 0);
    assert_eq!(run(&["refines", "-r", "simulation", &spec, &booking, "--backtracking"]).code, 0);
    assert!(run(&["graph", &booking, "--backtracking", "--format", "aut"]).out.starts_with("des (0, 4, 3)"));
    let events = run(&["events", "(a.'x | x.b)/x", "--visible"]).out;
    assert!(events.contains("n0 -> n1") && !events.contains('τ'));
}

#[test]
fn the_whole_play_is_there_for_the_asking() {
    let arguments = ["check", "-e", "weak", r"('x | x.'y | y.a)\x\y", "0"];
    assert!(run(&arguments).out.contains("a is caused by meetings on x, y"));
    assert!(run(&[&arguments[..], &["--full"]].concat()).out.contains("left does τ(x), τ(y), a"));
}

#[test]
fn a_long_run_is_printed_whole_and_what_is_cut_off_is_said_to_be() {
    let folder = tempfile::tempdir().unwrap();
    let cycle = |length: usize, extra: &str| {
        let moves = |state: usize| {
            format!("({state}, a, {})\n{}", (state + 1) % length, extra.replace('s', &state.to_string()))
        };
        let moves = (0..length).map(moves).collect::<String>() + &format!("({}, b, 0)", length - 1);
        let path = folder.path().join("cycle.aut");
        std::fs::write(&path, format!("des (0, {}, {length})\n{moves}", moves.lines().count())).unwrap();
        format!("@{}", path.display())
    };
    let report = |arguments: &[&str]| serde_json::from_str::<serde_json::Value>(&run(arguments).out).unwrap();

    let whole = report(&["sat", "--json", &cycle(50_000, ""), "always [b]false"]);
    assert_eq!((whole["run"].as_array().unwrap().len(), whole.get("limit")), (50_000, None));
    assert_eq!(whole["run"][49_998]["label"], "a[k49993]");

    let choices = report(&["sat", "--json", "--max-memory", "16", &cycle(4000, "(s, c, s)\n"), "always [b]false"]);
    assert!(choices["run"][10]["label"].is_string() && choices["run"][3999]["label"].is_null());
    assert_eq!(choices["limit"], "memory");
}

#[test]
fn hanging_and_spinning_are_asked_about() {
    let spinning = "A = a.W; W = tau.W + b; A";
    let plain = "a.b";
    let report = json(&["refines", "-r", "failures-divergences", spinning, plain]);
    assert_eq!((&report["trace"], &report["formula"]), (&json!(["a"]), &json!("<<a>>livelock")));
    assert_eq!(run(&["refines", "-r", "failures", "a", plain]).code, 1);
    assert_eq!(run(&["check", "-e", "divergence-branching", spinning, plain]).code, 1);
    assert!(
        run(&["graph", spinning, "--reduce", "divergence-branching", "--format", "aut"])
            .out
            .starts_with("des (0, 3, 3)")
    );

    let weak = run(&["check", "-e", "weak", spinning, plain]);
    assert_eq!((weak.code, &*weak.out), (0, "weakly bisimilar\n"));
    assert!(weak.err.starts_with("note: the left can livelock"), "{}", weak.err);
}
