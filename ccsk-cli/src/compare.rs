//! `check`, `compare` and `refines`.

use std::io::{self, Write};

use ccsk::{
    Bisimulation, Difference, Equivalence, Explanation, LimitError, Process, Triple, Verdict, check_within,
    compare_each, refines_within,
};
use serde_json::{Map, Value, json};

use crate::arguments::{Check, Pair, Refines, Undoing};
use crate::draw::{OF_GRAPHS, OF_SYSTEMS};
use crate::operand::Settings;
use crate::outcome::{Answer, Failure, Outcome, remark, unless_closed, warn};
use crate::progress;

fn processes(pair: &Pair, undoing: &Undoing, settings: &Settings) -> Result<(Process, Process), Failure> {
    if pair.only.is_some() && undoing.flag().is_none() && settings.reading.hide.is_empty() {
        warn("`--only` has no effect without `--hide`, `--backtracking` or a role");
    }
    let mut processes = settings.pair(pair)?;
    undoing.apply(&mut processes[pair.chosen()], settings.limits)?;
    Ok(processes.into())
}

fn equivalence(arguments: &Check) -> Result<Equivalence, Failure> {
    match (arguments.equivalence, arguments.undoing.flag()) {
        (chosen, None) => Ok(chosen.unwrap_or(Equivalence::Kp)),
        (None, Some(_)) => Ok(Equivalence::Strong),
        (Some(chosen), Some(_)) if Equivalence::Strong.implies(chosen) => Ok(chosen),
        (Some(chosen), Some(flag)) => Err(Failure::BadInput(format!(
            "`{flag}` gives sequential processes, so `{chosen:#}` would not compare their causes; \
             for that, leave the flag out and use `-e mixed`"
        ))),
    }
}

pub fn check(arguments: &Check, settings: &Settings, out: &mut impl Write) -> Outcome {
    let limits = settings.limits;
    let equivalence = equivalence(arguments)?;
    let (left, right) = processes(&arguments.pair, &arguments.undoing, settings)?;
    let drawing = &arguments.drawing;
    let options = if (left.is_recursive() || right.is_recursive()) && drawing.depth.is_none() {
        drawing.if_asked("two state graphs", &OF_GRAPHS, limits)?
    } else {
        drawing.if_asked("a comparison", &OF_SYSTEMS, limits)?
    };
    let verdict = progress::during("deciding", || check_within(&left, &right, equivalence, limits))?;
    settings.tell(verdict.equivalence(), verdict.effort());
    if let Some(options) = options {
        drawing
            .picture(|| verdict.diagram(&options), out)
            .or_else(|failure| if let Failure::Closed = failure { Ok(Answer::Yes) } else { Err(failure) })?;
    }
    if !arguments.quiet {
        if let Some(note) = &verdict.overlooked_livelock() {
            remark(&format!("note: {note}"));
        }
        // The verdict stands even if its explanation reaches a limit.
        let explanation = progress::during("explaining", || verdict.explanation());
        let witness = if arguments.witness {
            progress::during("listing the bisimulation", || verdict.bisimulation())?
        } else {
            None
        };
        unless_closed(if arguments.json {
            write_json(&verdict, &explanation, witness, out)
        } else {
            write_text(&verdict, &explanation, arguments.full, witness, out)
        })?;
    }
    Ok(verdict.is_bisimilar().into())
}

pub fn refines(arguments: &Refines, settings: &Settings, out: &mut impl Write) -> Outcome {
    let (left, right) = processes(&arguments.pair, &arguments.undoing, settings)?;
    let options = arguments.drawing.if_asked("a run", &[], settings.limits)?;
    let refinement =
        progress::during("deciding", || refines_within(&left, &right, arguments.relation, settings.limits))?;
    settings.tell(refinement.preorder(), refinement.effort());
    if let Some(options) = options {
        let diagram = progress::during("drawing", || refinement.diagram(&options))?;
        arguments.drawing.run(diagram, "there is no one run to show the answer", out)?;
    }
    if !arguments.quiet {
        if let Some(note) = &refinement.overlooked_livelock() {
            remark(&format!("note: {note}"));
        }
        let explanation = progress::during("explaining", || refinement.explanation());
        let mut report = json!({ "preorder": format!("{:#}", refinement.preorder()), "holds": refinement.holds() });
        if !refinement.holds() {
            report["trace"] = json!(
                refinement.trace().map(|trace| trace.iter().map(|action| format!("{action:#}")).collect::<Vec<_>>())
            );
            report["formula"] = formula(&explanation);
        }
        unless_closed(if arguments.json {
            writeln!(out, "{report}")
        } else {
            write_text(&refinement, &explanation, arguments.full, None, out)
        })?;
    }
    Ok(refinement.holds().into())
}

type Explained = Result<Option<Explanation>, LimitError>;

fn formula(explanation: &Explained) -> Value {
    json!(explanation.iter().flatten().find_map(Explanation::formula).map(|formula| format!("{formula:#}")))
}

fn write_text(
    verdict: &impl std::fmt::Display,
    explanation: &Explained,
    is_full: bool,
    witness: Option<Bisimulation>,
    out: &mut impl Write,
) -> io::Result<()> {
    writeln!(out, "{verdict}")?;
    match explanation {
        Ok(Some(explanation)) if is_full => writeln!(out, "{explanation:#}")?,
        Ok(Some(explanation)) => writeln!(out, "{explanation}")?,
        Ok(None) => {}
        Err(error) => writeln!(out, "no explanation: {error}")?,
    }
    for Triple { left, right, bijection, .. } in witness.iter().flat_map(Bisimulation::triples) {
        let pairs: Vec<String> = bijection.iter().map(|(from, to)| format!("{from} ↦ {to}")).collect();
        writeln!(
            out,
            "  {}  ~  {}  {{{}}}",
            left.without_definitions(),
            right.without_definitions(),
            pairs.join(", ")
        )?;
    }
    Ok(())
}

fn write_json(
    verdict: &Verdict,
    explanation: &Explained,
    witness: Option<Bisimulation>,
    out: &mut impl Write,
) -> io::Result<()> {
    let mut report =
        json!({ "equivalence": format!("{:#}", verdict.equivalence()), "bisimilar": verdict.is_bisimilar() });
    if !verdict.is_bisimilar() {
        let found = explanation.as_ref().ok().and_then(Option::as_ref);
        report["formula"] = formula(explanation);
        report["difference"] = json!(found.map(|found| match found.difference() {
            Difference::Origins => "origins",
            Difference::Pasts => "pasts",
            Difference::Parts => "parts",
            _ => "processes",
        }));
        if let Some(undos) = found.filter(|found| found.formula().is_none()).and_then(Explanation::any_formula) {
            report["past_formula"] = json!(format!("{undos:#}"));
        }
        if let Err(error) = explanation {
            report["limit"] = json!(error.limit().to_string());
        }
    }
    let Some(witness) = witness else { return writeln!(out, "{report}") };
    // One triple at a time, because there can be very many.
    write!(out, r#"{},"bisimulation":["#, report.to_string().trim_end_matches('}'))?;
    for (at, triple) in witness.triples().iter().enumerate() {
        let bijection: Map<_, _> =
            triple.bijection.iter().map(|(from, to)| (from.to_string(), json!(to.as_str()))).collect();
        let entry = json!({ "left": format!("{:#}", triple.left), "right": format!("{:#}", triple.right), "bijection": bijection });
        write!(out, "{}{entry}", if at == 0 { "" } else { "," })?;
    }
    writeln!(out, "]}}")
}

/// Prints the verdicts that there are, and fails if a limit withheld one.
pub fn all(pair: &Pair, json: bool, settings: &Settings, out: &mut impl Write) -> Outcome {
    let (left, right) = processes(pair, &Undoing::default(), settings)?;
    let verdicts = progress::during("deciding", || compare_each(&left, &right, settings.limits));
    for verdict in verdicts.iter().flatten() {
        settings.tell(verdict.equivalence(), verdict.effort());
    }
    let verdicts: Vec<_> = Equivalence::ALL
        .iter()
        .zip(verdicts)
        .map(|(name, verdict)| (name, verdict.map(|verdict| verdict.is_bisimilar())))
        .collect();
    if json {
        writeln!(
            out,
            "{}",
            verdicts.iter().map(|(name, verdict)| (format!("{name:#}"), verdict.ok())).collect::<Value>()
        )?;
    } else {
        for (name, verdict) in &verdicts {
            writeln!(out, "{name:<#7} {}", verdict.map_or("undecided", |yes| if yes { "yes" } else { "no" }))?;
        }
    }
    verdicts.into_iter().try_for_each(|(_, verdict)| verdict.map(drop))?;
    Ok(Answer::Yes)
}
