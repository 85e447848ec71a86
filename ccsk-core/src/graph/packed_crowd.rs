//! The components of a packed state, as `persistent_set` needs them. Each field is one.

use super::packing::{Change, Packing};
use super::parts::ComponentKind;
use crate::limits::{Meter, Metered};
use crate::state::persistent_set::{Crowd, Share};
use crate::stress::Threshold;

/// A component with more states ahead of it is taken to offer whatever it names.
const MOST_FORESEEN: Threshold = Threshold { usual: 32, tiny: 1 };

/// For each end of each channel, the fields that ever offer it.
pub(super) struct ChannelUsers(Vec<[Vec<usize>; 2]>);

impl ChannelUsers {
    pub fn of(layout: &Packing) -> Self {
        let mut users = vec![[Vec::new(), Vec::new()]; layout.parts.channels];
        for (at, field) in layout.fields.iter().enumerate() {
            for (end, offers) in layout.parts.kinds[field.kind].offers.iter().enumerate() {
                for offer in offers.items() {
                    let users: &mut Vec<usize> = &mut users[offer.channel as usize][end];
                    if users.last() != Some(&at) {
                        users.push(at);
                    }
                }
            }
        }
        Self(users)
    }

    /// Those that offer the other end.
    fn partners(&self, channel: u32, end: usize) -> &[usize] {
        &self.0[channel as usize][1 - end]
    }
}

pub(super) struct PackedCrowd<'p> {
    layout: &'p Packing,
    users: &'p ChannelUsers,
    state: &'p [u64],
    shares: Vec<Share>,
}

impl<'p> PackedCrowd<'p> {
    /// Each move of the state must then be counted.
    pub fn new(layout: &'p Packing, users: &'p ChannelUsers, state: &'p [u64]) -> Self {
        Self { layout, users, state, shares: vec![Share::default(); layout.fields.len()] }
    }

    fn local(&self, field: usize) -> (&'p ComponentKind, usize) {
        let field = &self.layout.fields[field];
        (&self.layout.parts.kinds[field.kind], field.get(self.state) as usize)
    }

    /// A move of one component has its change twice.
    pub fn count(&mut self, changes: [Change; 2], is_seen: bool) {
        for Change { field, target } in changes {
            let (kind, local) = self.local(field);
            self.shares[field].half_moves += 1;
            self.shares[field].is_visible |= is_seen || kind.facts.row(local) != kind.facts.row(target as usize);
        }
    }

    /// Whether a field might come to offer one end of a channel with no help from a set.
    fn may_offer(&self, field: usize, wanted: (u32, usize), set: &[bool], meter: &mut Meter) -> Metered<bool> {
        let (kind, start) = self.local(field);
        let mut found = vec![start];
        let mut next = 0;
        while let Some(&local) = found.get(next) {
            let mut targets: Vec<u32> = kind.alone.row(local).iter().map(|edge| edge.target).collect();
            for (end, offers) in kind.offers.iter().enumerate() {
                meter.work(4 + 2 * offers.row(local).len())?;
                for offer in offers.row(local) {
                    if (offer.channel, end) == wanted {
                        return Ok(true);
                    } else if self
                        .users
                        .partners(offer.channel, end)
                        .iter()
                        .any(|other| *other != field && !set[*other])
                    {
                        targets.push(offer.target);
                    }
                }
            }
            for target in targets {
                if found.len() > MOST_FORESEEN.get() {
                    return Ok(true);
                } else if !found.contains(&(target as usize)) {
                    found.push(target as usize);
                }
            }
            next += 1;
        }
        Ok(false)
    }
}

impl Crowd for PackedCrowd<'_> {
    fn shares(&self) -> &[Share] {
        &self.shares
    }

    fn add_rivals(&mut self, member: usize, set: &[bool], out: &mut Vec<usize>, meter: &mut Meter) -> Metered<()> {
        let (kind, local) = self.local(member);
        // Of twins in one state the first moves for all, so they are taken or left together.
        if self.layout.repeats(member, self.state) {
            out.push(member - 1);
        }
        if self.layout.repeats(member + 1, self.state) {
            out.push(member + 1);
        }
        for (end, offers) in kind.offers.iter().enumerate() {
            for offer in offers.row(local) {
                for &other in self.users.partners(offer.channel, end) {
                    meter.work(2)?;
                    if !set[other]
                        && !out.contains(&other)
                        && self.may_offer(other, (offer.channel, 1 - end), set, meter)?
                    {
                        out.push(other);
                    }
                }
            }
        }
        Ok(())
    }
}
