//! Questions about one process or two labels: `stats`, `moves`, `relate`, `axioms` and `sat`.

use std::collections::HashSet;
use std::io::{self, IsTerminal, Write};

use ccsk::axioms::Axiom;
use ccsk::{Evaluation, Key, Limit, LimitError, Limits, ProofLabel, Relation, Transition};
use serde_json::{Value, json};

use crate::arguments::Sat;
use crate::operand::Settings;
use crate::outcome::{Answer, Outcome, unless_closed, warn};
use crate::{operand, progress};

pub fn stats(process: &str, json: bool, settings: &Settings, out: &mut impl Write) -> Outcome {
    let limits = settings.limits;
    let process = settings.process(process)?;
    let counts = progress::during("counting", || {
        let (states, transitions) =
            process.lts_within(limits).map(|lts| (lts.state_count(), lts.transition_count()))?;
        let events = process.event_structure_within(limits)?;
        let pairs = events.pair_counts()?;
        Ok::<_, LimitError>([
            ("states", states as u64),
            ("transitions", transitions as u64),
            ("events", events.event_count() as u64),
            ("causal", pairs.causal),
            ("conflict", pairs.conflict),
            ("concurrent", pairs.concurrent),
        ])
    })?;
    if json {
        writeln!(out, "{}", counts.into_iter().collect::<Value>())?;
    } else {
        counts.into_iter().try_for_each(|(name, count)| writeln!(out, "{name:<12} {count}"))?;
    }
    Ok(Answer::Yes)
}

fn as_json(transition: &Transition) -> Value {
    let direction = transition.direction();
    let label = transition.label();
    let target = transition.target();
    json!({ "direction": direction.to_string(), "label": format!("{label:#}"), "target": format!("{target:#}") })
}

pub fn moves(process: &str, key: Option<Key>, json: bool, settings: &Settings, out: &mut impl Write) -> Outcome {
    let process = settings.process(process)?;
    let transitions = process
        .forward_transitions_with(&key.unwrap_or_else(|| process.fresh_key()))?
        .chain(process.backward_transitions());
    // One at a time, because there can be very many.
    write!(out, "{}", if json { "[" } else { "" })?;
    for (at, transition) in transitions.enumerate() {
        if json {
            write!(out, "{}{}", if at == 0 { "" } else { "," }, as_json(&transition))?;
        } else {
            writeln!(out, "{}\t{}\t{}", transition.direction(), transition.label(), transition.target())?;
        }
    }
    write!(out, "{}", if json { "]\n" } else { "" })?;
    Ok(Answer::Yes)
}

pub fn relate(first: &str, second: &str, latex: bool, out: &mut impl Write) -> Outcome {
    let first: ProofLabel = first.parse()?;
    let second: ProofLabel = second.parse()?;
    let derive = |relation: Relation| Some((relation, relation.derive(&first, &second)?));
    match derive(Relation::Independent).or_else(|| derive(Relation::Dependent)) {
        Some((relation, derivation)) if latex => {
            for warning in ccsk::latex_warnings(&derivation.to_latex()).iter() {
                warn(warning);
            }
            write!(out, "{relation}\n{}", derivation.to_latex())?
        }
        Some((relation, derivation)) => writeln!(out, "{relation}\n{derivation}")?,
        None => writeln!(out, "unconnected")?,
    }
    Ok(Answer::Yes)
}

pub fn axioms(process: &str, keys: Option<&[Key]>, settings: &Settings, out: &mut impl Write) -> Outcome {
    let limits = settings.limits;
    let process = settings.process(process)?;
    let faults = progress::during("checking", || {
        let lts = keys.map_or_else(|| process.lts_within(limits), |keys| process.literal_lts_within(keys, limits))?;
        let system = lts.ltsi_within(limits)?;
        let fault = |&axiom| Ok(system.violation(axiom)?.map(|violation| violation.describe(system.lts())));
        Axiom::ALL.iter().map(fault).collect::<Result<Vec<_>, LimitError>>()
    })?;
    for (axiom, fault) in Axiom::ALL.iter().zip(&faults) {
        writeln!(out, "{}", fault.clone().unwrap_or_else(|| format!("{axiom:<3} holds")))?;
    }
    Ok(faults.iter().all(Option::is_none).into())
}

pub fn sat(
    Sat { process, formula, full, undoing, json, drawing }: &Sat,
    settings: &Settings,
    out: &mut impl Write,
) -> Outcome {
    let limits = settings.limits;
    operand::not_both_stdin(process, formula)?;
    let operand = settings.operand(process)?;
    let options = drawing.if_asked("a run", &[], limits)?;
    let formula = operand.formula(formula)?;
    let process = undoing.applied_to(operand.process, limits)?;
    operand::warn_of(&formula, &process);
    let evaluation = progress::during("evaluating", || process.evaluate_within(&formula, limits))?;
    settings.tell("the formula", evaluation.effort());
    for warning in evaluation.warnings().iter() {
        warn(warning);
    }
    if let Some(options) = options {
        let is_cut_off = evaluation.limit().is_some();
        let absence =
            if is_cut_off { "the search for the run was cut off" } else { "there is no one run to show the answer" };
        drawing.run(evaluation.diagram(&options), absence, out)?;
    }
    // Scripts read the answer to a formula that spells out each of its moves as the whole of the output.
    let wants_reason = !evaluation.holds() && (formula.skips_taus() || io::stdout().is_terminal());
    let tells_more = *full || formula.has_fixpoint() || wants_reason;
    if evaluation.limit().is_some() && (*json || !tells_more) {
        warn(&evaluation.to_string());
    }
    unless_closed(match tells_more && evaluation.has_more_to_say() {
        _ if *json => write_evaluation(&evaluation, limits, out),
        true if *full => writeln!(out, "{}\n{evaluation:#}", evaluation.holds()),
        true => writeln!(out, "{}\n{evaluation}", evaluation.holds()),
        false => writeln!(out, "{}", evaluation.holds()),
    })?;
    Ok(evaluation.holds().into())
}

/// One move at a time, because there can be very many.
fn write_evaluation(evaluation: &Evaluation, limits: Limits, out: &mut impl Write) -> io::Result<()> {
    let mut report = json!({ "holds": evaluation.holds() });
    if let Some(error) = &evaluation.limit() {
        report["limit"] = json!(error.limit().to_string());
    }
    let Some(run) = evaluation.run() else { return writeln!(out, "{report}") };
    report["end"] = json!(format!("{:#}", run.target()));
    if !evaluation.facts().is_empty() {
        report["facts"] = json!(Vec::from_iter(evaluation.facts().iter().map(|fact| fact.as_str())));
    }
    if let Some(start) = &evaluation.loop_start() {
        report["loop"] = json!(start);
    }
    let report = report.to_string();
    write!(out, r#"{},"run":["#, &report[..report.len() - 1])?;
    // A proof label has a letter for each choice before it, so together they can take quadratic room.
    let causes = HashSet::<&Key>::from_iter(evaluation.causes());
    let mut room = Some(limits.get(Limit::Memory).saturating_mul(1 << 16));
    for (at, next) in run.transitions().iter().enumerate() {
        let label = room.map(|_| format!("{:#}", next.label()));
        room = room.zip(label.as_ref()).and_then(|(room, label)| room.checked_sub(label.len() as u64));
        let entry = json!({
            "direction": next.direction().to_string(),
            "action": format!("{:#}", next.action()),
            "key": next.key().as_str(),
            "label": if room.is_some() { label } else { None },
            "cause": causes.contains(next.key()),
        });
        write!(out, "{}{entry}", if at == 0 { "" } else { "," })?;
    }
    if room.is_some() {
        return writeln!(out, "]}}");
    }
    warn(
        "the later proof labels are left out, since they are too long for the `memory` limit; raise it with `--max-memory`",
    );
    writeln!(out, r#"],"limit":"memory"}}"#)
}
