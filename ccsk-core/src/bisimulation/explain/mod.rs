//! The reasons behind a "no": a formula, and the play that it describes.

pub(super) mod counting;
mod draft;
mod keyed;
pub(crate) mod play;
mod refutation;
mod shorten;

use std::fmt;

use self::draft::Drafts;
use self::play::{Play, TERM_WIDTH};
use self::shorten::{distinguishes, shorten};
use super::game::NO_PAST;
use super::shortcuts::{Culprit, Decider, GLANCE, Site, TRY};
use crate::equivalence::Equivalence;
use crate::limits::{Meter, Metered};
use crate::logic::formula::{Formula, Modality, Node};
use crate::term::glyph::abridge;
use crate::term::name::Key;
use crate::term::net::Port;
use crate::term::process::Process;

/// What an [`Explanation`] found to differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Difference {
    /// The processes themselves: a formula tells them apart.
    Processes,
    /// The origins of two keyed processes.
    Origins,
    /// The pasts of two keyed processes: no bijection between them wins the game.
    Pasts,
    /// Parts of the processes. A formula for the whole was beyond the limits.
    Parts,
}

/// Why two processes are not bisimilar.
///
/// `Display` prints a play of the game and the formula, cut to about a screen. Where
/// the game is too large, a count of actions can take the place of the play.
#[derive(Clone, Debug)]
pub struct Explanation {
    difference: Difference,
    /// What the reader must know before the play.
    preface: String,
    formula: Option<Formula>,
    play: Option<Play>,
}

impl Explanation {
    /// What differs.
    pub fn difference(&self) -> Difference {
        self.difference
    }

    /// A formula of the equivalence's fragment that holds of the left process
    /// and not of the right. There is one exactly for [`Difference::Processes`].
    pub fn formula(&self) -> Option<&Formula> {
        self.formula.as_ref().filter(|_| self.difference == Difference::Processes)
    }

    pub(crate) fn play(&self) -> Option<&Play> {
        self.play.as_ref()
    }

    /// `None` unless the evaluator confirms the formula.
    fn confirmed(mut formula: Formula, processes: [&Process; 2], meter: &mut Meter) -> Metered<Option<Self>> {
        if !distinguishes(&formula, processes, meter)? {
            return Ok(None);
        }
        meter.attempt(4 * TRY, |meter| shorten(&mut formula, processes, meter));
        let play = Some(Play::new(&formula, processes, meter)?);
        let formula = Some(formula.without_idle_binders());
        Ok(Some(Self { difference: Difference::Processes, preface: String::new(), formula, play }))
    }

    /// The same evidence, told as being about two other processes.
    fn about(self, difference: Difference, what: &str, processes: [&Process; 2]) -> Self {
        Self { difference, preface: format!("{what}\n{}\n{}", both(processes), self.preface), ..self }
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(formula) = &self.formula else { return f.write_str(self.preface.trim_end()) };
        f.write_str(&self.preface)?;
        if let Some(play) = &self.play {
            write!(f, "a play that tells them apart:\n{play}")?;
        }
        write!(f, "true of the left and false of the right:\n  {}", abridge(&formula.to_string(), 3 * TERM_WIDTH))
    }
}

/// Two processes, each on a line of its own.
pub(crate) fn both(processes: [&Process; 2]) -> String {
    let [left, right] = processes.map(|process| abridge(&process.to_string(), 2 * TERM_WIDTH));
    format!("  left:  {left}\n  right: {right}")
}

fn fresh_keys(processes: [&Process; 2]) -> impl Iterator<Item = Key> {
    let used: rustc_hash::FxHashSet<Key> = processes.into_iter().flat_map(Process::keys).collect();
    Key::supply().filter(move |key| !used.contains(key))
}

/// For processes that are known not to be bisimilar.
pub(super) fn explain(processes: [&Process; 2], equivalence: Equivalence, meter: &mut Meter) -> Metered<Explanation> {
    if equivalence.has_history() && !processes.iter().all(|process| process.is_standard()) {
        return keyed::explain(processes, equivalence, meter);
    }
    let found = explain_after(Vec::new(), processes.map(Process::pruned).each_ref(), processes, equivalence, meter)?;
    Ok(found.expect("the verdict was no"))
}

/// Explains why the modalities `lead` take `processes` to states that behave as
/// the two `standard` ones do, and differ. `None` if those are equivalent.
fn explain_after(
    lead: Vec<Node>,
    standard: [&Process; 2],
    processes: [&Process; 2],
    equivalence: Equivalence,
    meter: &mut Meter,
) -> Metered<Option<Explanation>> {
    let mut decider = Decider::new(equivalence);
    let Some(Culprit { inner, outer }) = decider.processes(standard, meter)? else { return Ok(None) };
    for site in std::iter::once(&inner).chain(&outer) {
        if let Some(Some(found)) =
            meter.attempt(TRY, |meter| explain_site(&decider, site, lead.clone(), processes, meter))
        {
            return Ok(Some(found));
        }
    }
    let parts = inner.forms.map(|form| decider.store.process(form, |_| None));
    let parts = match &parts {
        [Ok(left), Ok(right)] => [left, right],
        _ => standard,
    };
    let site = Site { trail: Vec::new(), forms: inner.forms };
    let on_parts = |meter: &mut Meter| explain_site(&decider, &site, Vec::new(), parts, meter);
    // A play on small parts says more than a count, unless it leaves the whole without a formula.
    let quick = if outer.is_none() { meter.attempt(GLANCE, on_parts) } else { None };
    if quick.is_none()
        && lead.is_empty()
        && let Some(Some(found)) = meter.attempt(TRY, |meter| counting::explain(standard, equivalence, meter))
    {
        return Ok(Some(found));
    }
    let Some(found) = quick.map_or_else(|| on_parts(meter), Ok)? else { return Ok(None) };
    let mut found = found.about(Difference::Parts, "apart from what they have in common, they come down to:", parts);
    // With nothing cancelled, the way to the parts is forced, and needs no confirming.
    if let (None, Some(formula)) = (&outer, &mut found.formula) {
        let nodes = lead
            .into_iter()
            .chain(trail(&decider, &inner, &mut std::iter::empty()))
            .chain(formula.nodes.iter().cloned());
        (*formula, found.difference) = (Formula::new(nodes.collect()), Difference::Processes);
    }
    Ok(Some(found))
}

/// The modalities that lead to a site, each binding the next of `keys`.
fn trail(decider: &Decider, site: &Site, keys: &mut dyn Iterator<Item = Key>) -> Vec<Node> {
    let action = |port: &Port| decider.store.alphabet.action(*port);
    site.trail
        .iter()
        .rev()
        .map(|port| Node::Some(Modality::Do { action: action(port), binds: keys.next(), guards: Vec::new() }))
        .collect()
}

fn explain_site(
    decider: &Decider,
    site: &Site,
    mut lead: Vec<Node>,
    processes: [&Process; 2],
    meter: &mut Meter,
) -> Metered<Option<Explanation>> {
    let (nets, equivalence, alphabet) =
        (site.forms.map(|form| decider.store.net(form)), decider.equivalence, &decider.store.alphabet);
    let (nets, drafts) = (nets.each_ref(), &mut Drafts::default());
    let mut draft =
        meter.attempt(GLANCE, |meter| refutation::from_game(equivalence, nets, NO_PAST, drafts, meter)).flatten();
    if draft.is_none() {
        draft = meter.attempt(TRY, |meter| refutation::from_history(equivalence, nets, drafts, meter)).flatten();
    }
    // A coarser game is smaller, and its formulas are in this fragment too.
    for coarser in [Equivalence::Strong, Equivalence::Kp]
        .into_iter()
        .filter(|coarser| equivalence.implies(*coarser) && equivalence != *coarser)
    {
        draft = draft.or_else(|| {
            meter.attempt(4 * TRY, |meter| refutation::from_game(coarser, nets, NO_PAST, drafts, meter)).flatten()
        });
    }
    if draft.is_none() {
        draft = meter.scoped(|meter| refutation::from_game(equivalence, nets, NO_PAST, drafts, meter))?;
    }
    let Some(draft) = draft else { return Ok(None) };
    let mut fresh = fresh_keys(processes);
    lead.extend(trail(decider, site, &mut fresh));
    Explanation::confirmed(drafts.write(draft, lead, &[], fresh, alphabet, meter)?, processes, meter)
}

#[cfg(test)]
pub(super) fn explain_by_history(
    equivalence: Equivalence,
    nets: [&crate::term::net::Net; 2],
    alphabet: &crate::term::tree::Alphabet,
    meter: &mut Meter,
) -> Option<Formula> {
    let mut drafts = Drafts::default();
    let draft = refutation::from_history(equivalence, nets, &mut drafts, meter).unwrap()?;
    Some(drafts.write(draft, Vec::new(), &[], Key::supply(), alphabet, meter).unwrap())
}
