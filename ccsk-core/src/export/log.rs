//! Draws what real code did, as a sequence chart of one lane.

use ccsk_figures::chart::{Chart, Lane, Step};
use ccsk_figures::sign::Sign;
use ccsk_syntax::label::name::Action;
use ccsk_syntax::notation::glyph::{Glyph, Typeset};
use rustc_hash::{FxHashMap, FxHashSet};

use super::drawing::Diagram;
use super::options::DiagramOptions;
use super::signs::signs;
use crate::design::mismatch::{Fault, Mismatch, RunStep};
use crate::design::report::TestReport;
use crate::design::roles::{FAIL, UNDO};

/// So many fit a page.
const MOST_STEPS: usize = 24;

/// `'get(1)` for `'undo_get(1)`, say.
fn without(start: &str, label: &str) -> Option<String> {
    label.trim_start_matches('\'').starts_with(start).then(|| label.replacen(start, "", 1))
}

/// Ties each `undo_a` to its `a`, where a label leaves no doubt. A step that did not happen has no action.
///
/// One thread undoes its last `a`. Several threads may have an `a` each, and a failed `a` may be owed its undo too.
pub(super) fn tie_by_names(steps: &mut [Step], actions: impl Iterator<Item = Option<Action>>, is_one_thread: bool) {
    let mut standing = FxHashMap::<String, Vec<usize>>::default();
    let mut has_failed = FxHashSet::default();
    let mut is_in_doubt = FxHashSet::default();
    for (at, label) in actions.enumerate().filter_map(|(at, action)| Some((at, action?.label()))) {
        if let Some(done) = without(UNDO, &label) {
            let candidates = standing.entry(done.clone()).or_default();
            if candidates.len() > 1 && (!is_one_thread || has_failed.contains(&done)) {
                is_in_doubt.insert(done.clone());
            }
            let latest = candidates.pop();
            if !is_in_doubt.contains(&done) {
                steps[at].undoes = latest;
            }
        } else if let Some(tried) = without(FAIL, &label) {
            standing.entry(tried.clone()).or_default().push(at);
            has_failed.insert(tried);
        } else {
            standing.entry(label).or_default().push(at);
        }
    }
}

fn step(action: Option<&Action>, words: &str) -> Step {
    let mut glyphs = action.map(Typeset::glyphs).unwrap_or_default();
    if !words.is_empty() {
        glyphs.push(Glyph::Text(words.into()));
    }
    Step::alone(Lane(0), signs(&glyphs))
}

/// For the end of a run of so many steps.
fn chart(run: &[RunStep], length: usize, is_one_thread: bool) -> Chart {
    let told = |next: &RunStep| step(Some(&next.action), if next.has_happened { "" } else { " (refused)" });
    let mut steps: Vec<Step> = run.iter().map(told).collect();
    // An undo might be that of an event which has not been kept.
    if is_one_thread || run.len() == length {
        tie_by_names(&mut steps, run.iter().map(|next| next.has_happened.then(|| next.action.clone())), is_one_thread);
    }
    let first = steps.len().saturating_sub(MOST_STEPS);
    let mut steps = steps.split_off(first);
    for step in &mut steps {
        step.undoes = step.undoes.and_then(|event| event.checked_sub(first));
    }
    let notes =
        Vec::from_iter((length > steps.len()).then(|| format!("the run has {} before these", length - steps.len())));
    Chart { lanes: vec![vec![Sign::text("the code")]], steps, notes }
}

impl Mismatch {
    /// Draws the end of the run, with the fault shaded. An undo is tied to its event where the labels leave no doubt.
    pub fn diagram(&self, options: &DiagramOptions) -> Diagram {
        let details = &*self.0;
        let mut chart = chart(&details.run, details.accepted, details.is_one_thread);
        let fault = match &details.fault {
            Fault::NotAllowed(action) | Fault::WrongAnswer(_, action) => step(Some(action), ""),
            Fault::Unfinished => step(None, "(end)"),
            Fault::Refused(asked) => step(Some(asked), " (refused)"),
            Fault::OtherGate(asked, _) => step(Some(asked), " (answered on another gate)"),
            Fault::Panicked(asked, _) => step(asked.as_ref(), " (panic)"),
        };
        chart.steps.push(Step { is_marked: true, ..fault });
        chart.notes.push("the design does not allow what is shaded".into());
        Diagram::of_chart(chart, options)
    }
}

impl TestReport {
    /// Draws the [mismatch](Mismatch::diagram), or the end of a log that has passed. Any other pass has no one run.
    pub fn diagram(&self, options: &DiagramOptions) -> Option<Diagram> {
        match self.mismatch() {
            Some(mismatch) => Some(mismatch.diagram(options)),
            None if self.runs() > 1 || self.run.is_empty() => None,
            None => Some(Diagram::of_chart(chart(&self.run, self.accepted(), self.is_one_thread), options)),
        }
    }
}
