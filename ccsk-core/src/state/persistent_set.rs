//! Persistent sets, for the terms of a store and for packed states alike.
//!
//! Take some components, together with every other that could come to meet what they offer now while they stand still.
//! Whatever the rest do leaves their moves enabled and commutes with them: those moves are a *persistent set*.
//!
//! Let all of them be *silent*: the formula cannot tell them from `τ`, and they change no fact that it asks about.
//!
//! - A run that has one of them can have it first, and shows the same. A run that has none is still possible after any of
//!   them. So if each state leads to one where all moves are taken, no trace, fact or deadlock is lost.
//! - If there is just one, its two ends are branching bisimilar: each other move can still be made after it, and leads to
//!   the two ends of the same move. An endless silent run either takes it or commutes with it, so livelocks are kept.

use ccsk_syntax::label::name::Action;
use fixedbitset::FixedBitSet;

use super::store::State;
use crate::limits::{Meter, Metered};
use crate::term::alphabet::Alphabet;
use crate::term::net::Port;

/// Which sets may stand for all the moves of a state.
pub(crate) struct Selection {
    /// `None` if no action is visible.
    pub visible: Option<Visible>,
    /// Whether a set must have just one move.
    pub keeps_branching: bool,
}

impl Selection {
    /// For a search that looks only for deadlocks.
    pub const ANY: Self = Self { visible: None, keeps_branching: false };

    #[inline]
    pub fn sees(&self, port: Port, alphabet: &Alphabet) -> bool {
        self.visible.as_ref().is_some_and(|visible| visible.has(port, alphabet))
    }
}

/// The actions that a formula can tell from `τ`.
pub(crate) struct Visible {
    /// The answers for the ports that a store had at first. One that is expanded on demand gets more.
    first_ports: FixedBitSet,
    has_action: Box<dyn Fn(&Action) -> bool>,
}

impl Visible {
    pub fn new(alphabet: &Alphabet, has_action: impl Fn(&Action) -> bool + 'static) -> Self {
        let ports = (0..alphabet.names().len()).flat_map(|name| [false, true].map(|is_co| Port::free(name, is_co)));
        let mut first_ports = FixedBitSet::new();
        for port in ports {
            first_ports.grow(port.0 as usize + 1);
            first_ports.set(port.0 as usize, has_action(&alphabet.action(port)));
        }
        Self { first_ports, has_action: Box::new(has_action) }
    }

    #[inline]
    fn has(&self, port: Port, alphabet: &Alphabet) -> bool {
        if (port.0 as usize) < self.first_ports.len() {
            self.first_ports.contains(port.0 as usize)
        } else {
            (self.has_action)(&alphabet.action(port))
        }
    }
}

/// The kinds of component of a term, in order, each with whether its listed moves are in a set.
pub(super) struct Choice {
    pub kinds: Vec<State>,
    pub is_chosen: Vec<bool>,
}

/// What one component can do now.
#[derive(Clone, Copy, Default)]
pub(crate) struct Share {
    /// Two for each move that it makes alone, and one for each meeting.
    pub half_moves: usize,
    /// Whether one of those is not silent.
    pub is_visible: bool,
}

/// The components of one state.
pub(crate) trait Crowd {
    fn shares(&self) -> &[Share];

    /// Adds the components outside a set that could come to meet what one of the set offers now, while the set stands
    /// still. Too many do no harm.
    fn add_rivals(&mut self, member: usize, set: &[bool], out: &mut Vec<usize>, meter: &mut Meter) -> Metered<()>;
}

/// For each component, whether it is in a silent persistent set with the fewest moves. `None` if none leaves any out.
pub(crate) fn smallest_set(
    crowd: &mut impl Crowd,
    selection: &Selection,
    meter: &mut Meter,
) -> Metered<Option<Vec<bool>>> {
    let shares = crowd.shares().to_vec();
    let all: usize = shares.iter().map(|share| share.half_moves).sum();
    let mut bound = if selection.keeps_branching { all.min(3) } else { all };
    let mut best = None;
    let mut rivals = Vec::new();
    'seeds: for seed in (0..shares.len()).filter(|seed| shares[*seed].half_moves > 0) {
        let mut set = vec![false; shares.len()];
        let mut members = Vec::new();
        let mut half_moves = 0;
        let mut next = 0;
        meter.work(2 + shares.len() / 16)?;
        rivals.clear();
        rivals.push(seed);
        loop {
            for rival in rivals.drain(..) {
                if !std::mem::replace(&mut set[rival], true) {
                    half_moves += shares[rival].half_moves;
                    if shares[rival].is_visible || half_moves >= bound {
                        continue 'seeds;
                    }
                    members.push(rival);
                }
            }
            let Some(&member) = members.get(next) else { break };
            crowd.add_rivals(member, &set, &mut rivals, meter)?;
            next += 1;
        }
        bound = half_moves;
        best = Some(set);
        if bound <= 2 {
            break;
        }
    }
    Ok(best)
}
