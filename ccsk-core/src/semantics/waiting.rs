//! Who waits all through a loop, and why.

use std::collections::BTreeSet;
use std::ops::Range;

use ccsk_syntax::label::name::Key;
use ccsk_syntax::notation::glyph::{Typeset, abridge, spoken};
use rustc_hash::FxHashMap;

use super::account::{Length, wrapped};
use super::components::owner;
use super::firing::Firing;
use super::transition::Transition;
use crate::sorting::Sorting;
use crate::term::net::NodeId;
use crate::term::process::Process;

/// The components that a brief message says are kept waiting.
const MOST_WAITING: usize = 3;

/// Why a prefix waits. Those that are the likelier to matter come first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Reason {
    PartnerTaken,
    PartnerChoosesOtherwise,
    NoPartner,
}

/// One round of a loop, seen from the process at its end.
struct WaitingRound<'r> {
    end: &'r Process,
    origin: Process,
    components: Vec<NodeId>,
    events: Vec<Firing>,
    /// For each prefix that fired in it, the number of moves before that.
    times: FxHashMap<NodeId, usize>,
    length: Length,
}

impl Process {
    /// For the process at the end of a loop: whether some move has been possible all through it.
    pub(crate) fn passes_over_a_move(&self, cycle: &[Transition]) -> bool {
        let keys: BTreeSet<&Key> = cycle.iter().map(Transition::key).collect();
        let is_old = |prefix: NodeId| {
            let cause = self.net().guard(prefix).and_then(|guard| self.key_at(guard));
            cause.is_none_or(|key| !keys.contains(key))
        };
        self.enabled_firings().any(|firing| firing.parts().all(is_old))
    }

    /// For the process at the end of a loop: the components that wait all through it, and who keeps them waiting.
    pub(crate) fn kept_waiting(&self, cycle: &[Transition], length: Length) -> String {
        let firings: FxHashMap<&Key, Firing> = self.firings().into_iter().collect();
        let events: Vec<Firing> = cycle.iter().filter_map(|next| firings.get(next.key()).copied()).collect();
        let times =
            events.iter().zip(0..).flat_map(|(event, time)| event.parts().map(move |prefix| (prefix, time))).collect();
        let round =
            WaitingRound { end: self, origin: self.origin(), components: self.components(), events, times, length };
        let waiting = self.enabled().into_iter().filter(|prefix| round.enabled_from(*prefix) == 0);
        let mut lines: Vec<(Reason, String)> = waiting.map(|prefix| round.why(prefix)).collect();
        lines.order_by(|one, other| one.0.cmp(&other.0));
        lines.dedup();
        let most = length.at_most(MOST_WAITING);
        let shown = lines.iter().take(most).map(|(_, line)| format!("\n{}", wrapped(line, "  ", length.at_most(2))));
        match lines.len() {
            // An input that nothing sends to has no prefix to speak of.
            0 if self.is_on_demand() => String::new(),
            0 => ", and nothing waits all through it".into(),
            count if count > most => format!(":{}\n  and {} more wait", shown.collect::<String>(), count - most),
            _ => format!(":{}", shown.collect::<String>()),
        }
    }
}

impl WaitingRound<'_> {
    /// The first state of the round in which a prefix is enabled.
    fn enabled_from(&self, prefix: NodeId) -> usize {
        self.end.net().guard(prefix).and_then(|guard| self.times.get(&guard)).map_or(0, |time| time + 1)
    }

    fn component(&self, node: NodeId) -> String {
        abridge(&self.origin.told(self.components[owner(&self.components, node)], self.length), self.length.at_most(30))
    }

    fn action(&self, prefix: NodeId) -> String {
        spoken(&self.end.tree().action(self.end.net().port(prefix)).glyphs())
    }

    fn list(&self, prefixes: impl Iterator<Item = NodeId>, tell: fn(&Self, NodeId) -> String) -> String {
        let texts: BTreeSet<String> = prefixes.map(|prefix| tell(self, prefix)).collect();
        abridge(&Vec::from_iter(texts).join(", "), self.length.at_most(36))
    }

    fn why(&self, prefix: NodeId) -> (Reason, String) {
        let net = self.end.net();
        let waits = format!("{} is kept waiting for {}", self.component(prefix), self.action(prefix));
        let ends = self.events.iter().filter_map(|event| Some((event.first, event.second?)));
        let ends = ends.flat_map(|(one, other)| [(one, other), (other, one)]);
        let (rivals, partners): (Vec<_>, Vec<_>) = ends
            .filter(|(rival, partner)| net.port(*rival) == net.port(prefix) && net.share_a_name(prefix, *partner))
            .unzip();
        if !rivals.is_empty() {
            let [rivals, partners] = [rivals, partners].map(|all| self.list(all.into_iter(), Self::component));
            return (Reason::PartnerTaken, format!("{waits} by {rivals}, which {partners} meets instead"));
        }
        let passed_over = self.passed_over(prefix);
        let Some(&(offer, _)) = passed_over.first() else {
            return (Reason::NoPartner, format!("{waits}, which nothing that runs offers to meet"));
        };
        let spans = passed_over.iter().map(|(offer, chosen)| self.enabled_from(*offer)..self.times[chosen] + 1);
        let when = if covers(spans.collect(), self.events.len()) { "throughout" } else { "at times" };
        let who = self.list(passed_over.iter().map(|(offer, _)| *offer), Self::component);
        let choices = self.list(passed_over.iter().map(|(_, chosen)| *chosen), Self::action);
        let offer = self.action(offer);
        (
            Reason::PartnerChoosesOtherwise,
            format!("{waits} by {who}, which offers {offer} {when} and keeps choosing {choices}"),
        )
    }

    /// The partners of a prefix that the round discards, each with the prefix that was chosen in its place.
    fn passed_over(&self, prefix: NodeId) -> Vec<(NodeId, NodeId)> {
        let net = self.end.net();
        let mut found = Vec::new();
        for chosen in self.events.iter().flat_map(|event| event.parts()) {
            for choice in net.choices(chosen) {
                let discarded = net.initials(choice.sum).filter(|other| !net.range(choice.summand).contains(other));
                let can_meet = |other: &NodeId| {
                    net.port(*other) == net.port(prefix).complement() && net.share_a_name(prefix, *other)
                };
                found.extend(discarded.filter(can_meet).map(|offer| (offer, chosen)));
            }
        }
        found
    }
}

/// Whether some spans of time leave no gap before an end.
fn covers(mut spans: Vec<Range<usize>>, end: usize) -> bool {
    spans.order_by_key(|span| span.start);
    spans.into_iter().fold(0, |reached, span| if span.start <= reached { reached.max(span.end) } else { reached })
        >= end
}
