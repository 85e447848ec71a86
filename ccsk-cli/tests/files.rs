//! The command, on other tools' files and on special ones.

mod common;

use std::fs;
use std::path::Path;

use common::{command, finish, json, run};
use serde_json::json;

fn file(folder: &Path, name: &str, bytes: impl AsRef<[u8]>) -> String {
    fs::write(folder.join(name), bytes).unwrap();
    folder.join(name).to_str().unwrap().to_owned()
}

fn project(second: &str) -> String {
    let pair = json!({ "type": "weak", "firstProcess": "Slow-One'", "secondProcess": second, "time": null });
    let invariant = json!({ "process": "Quick", "topFormula": "X;", "definitions": "X max= <->tt and [-]X;" });
    let properties = json!([
        { "className": "Bisimulation", "status": 1, "options": pair },
        { "className": "TraceEquivalence", "options": pair },
        { "className": "HML", "options": invariant },
    ]);
    json!({ "ccs": "Slow-One' = go-on.tau.Slow-One';\nQuick = go-on.Quick; Stop = 0;", "inputMode": "CCS", "properties": properties })
        .to_string()
}

#[test]
fn a_project_is_verified_and_its_processes_are_operands() {
    let folder = tempfile::tempdir().unwrap();
    let [good, bad, timed] = [
        ("a.caal", project("Quick")),
        ("b.caal", project("Stop")),
        ("c.caal", project("Quick").replace("CCS", "TCCS")),
    ]
    .map(|(name, text)| file(folder.path(), name, text));
    assert_eq!([&good, &bad, &timed].map(|path| run(&["verify", path]).code), [0, 1, 2]);
    assert_eq!(run(&["verify", &good]).out.lines().count(), 3);
    assert_eq!(json(&["verify", &bad]).to_string().matches(r#""holds":false"#).count(), 2);
    assert_eq!(run(&["check", "-e", "fr", &format!("@{good}:Quick"), "A = go-on.A; A"]).code, 0);
}

#[test]
fn a_damaged_project_is_never_a_crash_or_a_wrong_yes() {
    let folder = tempfile::tempdir().unwrap();
    let text = project("Stop");
    let mut rng = fastrand::Rng::with_seed(7);
    for _ in 0..150 {
        let start = rng.usize(..text.len());
        let damaged = [&text[..start], &text[rng.usize(start..text.len().min(start + 12))..]].concat();
        let run = run(&["verify", &file(folder.path(), "x.caal", &damaged)]);
        let is_told = run.err.contains(if run.code == 2 { "error: " } else { "no saved properties" });
        assert!(run.code == 1 || is_told, "{damaged}: {}", run.err);
    }
}

#[test]
fn a_workbench_file_loads_and_its_commands_are_not_run() {
    let folder = tempfile::tempdir().unwrap();
    let path =
        file(folder.path(), "x.cwb", b"* caf\xe9\nagent A = a.A;\nprop P = <a>T;\ncheckprop(A, P);\neq(A, A);\n");
    assert_eq!(run(&["sat", &format!("@{path}:A"), "always <a>T"]).code, 0);
    let verify = run(&["verify", &path]);
    assert!(verify.code != 0 && verify.err.contains("not run"), "{}", verify.err);
}

#[test]
fn systems_and_formulas_come_from_files() {
    let folder = tempfile::tempdir().unwrap();
    let system = file(folder.path(), "x.aut", "des (0, 2, 2)\n(0, \"a\", 1)\n(1, i, 0)\n");
    let wide: Vec<u8> = "\u{feff}always ⟨-⟩true\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(run(&["sat", &format!("@{system}"), &format!("@{}", file(folder.path(), "f", wide))]).code, 0);
    assert_eq!(run(&["check", "-e", "strong", &format!("@{system}"), "A = a.tau.A; A"]).code, 0);
}

#[cfg(unix)]
#[test]
fn logs_are_appended_to_and_links_stay_links() {
    let folder = tempfile::tempdir().unwrap();
    let log = file(folder.path(), "log", "earlier\n");
    let appending = fs::OpenOptions::new().append(true).open(&log).unwrap();
    common::command(&["lts", "a", "--format", "aut", "-o", "/dev/stdout"]).stdout(appending).status().unwrap();
    assert!(fs::read_to_string(&log).unwrap().starts_with("earlier\ndes"));

    let [soft, hard] = ["soft.dot", "hard.dot"].map(|name| folder.path().join(name));
    std::os::unix::fs::symlink(&log, &soft).and_then(|()| fs::hard_link(&log, &hard)).unwrap();
    assert_eq!(run(&["lts", "a", "-o", soft.to_str().unwrap()]).code, 0);
    assert!(soft.is_symlink() && fs::read_to_string(&hard).unwrap().starts_with("digraph"));
}

#[test]
fn the_labels_of_a_system_survive() {
    let folder = tempfile::tempdir().unwrap();
    let text = |label: &str| format!("des (0,2,3)\n(0,\"{label}\",1)\n(1,\"COIN !QUARTER\",2)\n");
    let [left, right] = [("l.aut", "set(-1)"), ("r.aut", "set(1)")]
        .map(|(name, label)| format!("@{}", file(folder.path(), name, text(label))));
    assert_eq!(run(&["check", "-e", "strong", &left, &right]).code, 1);
    assert_eq!(common::json(&["refines", &left, &right])["trace"][0], r#""set(-1)""#);
    assert!(run(&["graph", &left, "--reduce", "weak", "--format", "aut"]).out.contains("\"COIN !QUARTER\""));

    for hidden in ["set", "set(-1),set(1)", "set_1"] {
        let run = run(&["check", "-e", "strong", &left, &right, "--hide", hidden]);
        assert_eq!((run.code, &*run.err), (0, ""), "{hidden}");
    }
    assert!(run(&["graph", &left, "--hide", "sett"]).err.contains("finds no action `sett`"));
    assert_eq!(run(&["check", "-e", "weak", "a.b", "b", "--hide", "a"]).code, 0);

    // Scripts may know the labels by their respellings.
    assert_eq!(run(&["check", &left, "set_1.cOIN_QUARTER"]).code, 0);
    assert_eq!(run(&["sat", &left, r#"<set_1><"COIN !QUARTER">true"#]).code, 0);
    assert!(common::finish(&mut common::command(&["step", &left]), "set_1\n").code == 0);
}

#[test]
fn standard_input_takes_a_system_or_a_project() {
    let piped = |arguments: &[&str], input: &str| common::finish(&mut common::command(arguments), input);
    let written = run(&["graph", "A = i.o.A; A", "--format", "aut-mcrl2"]);
    assert!(written.err.contains("--aut-silent tau"));
    assert!(piped(&["sat", "-", "<i>true"], &written.out).err.contains("taken to be silent"));
    let told = piped(&["check", "-e", "strong", "-", "A = i.o.A; A", "--aut-silent", "tau"], &written.out);
    assert_eq!((told.code, &*told.err), (0, ""));
    assert_eq!(piped(&["sat", "-", "<a'>tt"], r#"{"ccs": "A = a'.A;"}"#).code, 0);
    let large = piped(&["graph", "-", "--max-states", "1"], &written.out);
    assert!(large.code == 3 && large.err.contains("standard input"), "{}", large.err);
}

#[test]
fn a_project_with_too_many_properties_is_refused() {
    let project = format!(r#"{{"ccs": "A = a;", "properties": [{}0]}}"#, "0,".repeat(100_000));
    let refused = common::finish(&mut common::command(&["verify", "-"]), &project);
    assert!(refused.code == 2 && refused.err.contains("limit of 100000 properties"), "{}", refused.err);
}

#[test]
fn a_formula_of_mcrl2_is_known_by_its_extension() {
    let folder = tempfile::tempdir().unwrap();
    let [mcf, plain] = ["live.mcf", "live.txt"].map(|name| {
        format!("@{}", file(folder.path(), name, "% no deadlock\r\n[true*]<true>true\r\n").trim_start_matches('@'))
    });
    assert_eq!([run(&["sat", "A = a.A; A", &mcf]).code, run(&["sat", "A = a.A; A", &plain]).code], [0, 2]);
    assert!(run(&["sat", "a.b", &mcf]).out.starts_with("false\nit fails on this run:\n  a, b\n"));
}

#[test]
fn files_of_other_tools_are_read_with_a_word_of_warning() {
    let sat = |file: &str, formula: &str| finish(&mut command(&["sat", "-", formula]), file);
    let error = sat("des(0,1,1)\n(0,up,-1)\n", "always !deadlock");
    assert!(error.out.ends_with("ERROR\n") && error.err.contains("LTSA's error state"), "{}{}", error.out, error.err);
    assert!(sat("des(0,1,1)\n(-1,up,0)\n", "true").err.contains("has no moves"));

    let loops = sat("des(0,3,1)\n(0,\"a|b(1|2)\",0)\n(0,\"b(1|2)|a\",0)\n(0,\"b(2|1)|a\",0)\n", "true");
    assert_eq!(loops.err.matches("differ only in order").count(), 1, "{}", loops.err);
    let across = finish(&mut command(&["check", "-", r#"A = "b|a".A; A"#]), "des(0,1,1)\n(0,\"a|b\",0)\n");
    assert!(across.code == 1 && across.err.contains("differ only in order"), "{}", across.err);

    let [long, short] = ["des(0,0,1)\n(0,a,0)\n", "des(0,2,1)\n(0,a,0)\n"].map(|file| sat(file, "true").err);
    assert!(!long.contains("cut short") && long.contains("1 follow") && short.contains("cut short"), "{long}");
    assert!(run(&["check", "a.nil", "a.0"]).err.contains("`nil` is read as an action"));
}

#[test]
fn latex_sets_a_formula() {
    assert_eq!(run(&["latex", "--formula", "<a>true"]).out, "\\langle a\\rangle \\mathsf{true}\n");
}
