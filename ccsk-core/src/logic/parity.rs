//! Solves equations whose fixpoints may alternate, as a parity game (Zielonka, 1998).

use crate::index::Rows;
use crate::limits::{Limit, Meter, Metered};

/// An endless chain of claims has the sign of the outermost fixpoint that it keeps passing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Priority {
    /// The outermost is 0, and the signs alternate.
    pub level: u32,
    pub is_greatest: bool,
}

/// Claims that rest on each other. One with no operands is a constant. Each cycle has a claim with a priority.
#[derive(Default)]
pub(super) struct Arena {
    needs_all: Vec<bool>,
    operands: Rows<u32>,
}

/// The truth of each claim.
pub(super) struct Solution {
    pub truths: Vec<bool>,
    reasons: Vec<u32>,
}

const NONE: u32 = u32::MAX;

/// This bounds the stack.
const MOST_ALTERNATIONS: u8 = 200;

impl Solution {
    /// For a claim that one operand settles, that operand. Without alternation there is none if any will do.
    pub fn reason(&self, claim: usize) -> Option<usize> {
        (self.reasons[claim] != NONE).then_some(self.reasons[claim] as usize)
    }
}

impl Arena {
    pub fn len(&self) -> usize {
        self.needs_all.len()
    }

    #[inline]
    pub fn push(&mut self, needs_all: bool, operands: &[u32], meter: &mut Meter) -> Metered<()> {
        self.needs_all.push(needs_all);
        self.operands.push_row(operands.iter().copied());
        meter.work(2 + operands.len())?;
        meter.store(32 + 2 * size_of_val(operands))
    }

    /// If all the fixpoints have one sign, and that is given, this takes linear time.
    pub fn solve(
        &self,
        only_sign: Option<bool>,
        priority: impl Fn(usize) -> Option<Priority>,
        meter: &mut Meter,
    ) -> Metered<Solution> {
        let count = self.len();
        meter.work(2 * (count + self.operands.items().len()))?;
        let uses = || {
            (0..count).flat_map(|user| self.operands.row(user).iter().map(move |used| (*used as usize, user as u32)))
        };
        let mut game = ParityGame {
            arena: self,
            users: Rows::counted(count, uses),
            priority,
            solution: Solution { truths: vec![false; count], reasons: vec![NONE; count] },
            depths: vec![1; count],
            patience: vec![NONE; count],
        };
        let mut claims: Vec<u32> = (0..count as u32).collect();
        for truth in [true, false] {
            let is_constant =
                |claim: &u32| self.needs_all[*claim as usize] == truth && self.operands.row(*claim as usize).is_empty();
            game.settle(claims.iter().copied().filter(is_constant).collect(), truth, &mut claims, 1, meter)?;
        }
        match only_sign {
            Some(sign) => {
                for claim in claims.iter() {
                    game.solution.truths[*claim as usize] = sign;
                }
            }
            None => game.solve(claims, 1, meter)?,
        }
        Ok(game.solution)
    }
}

struct ParityGame<'a, P> {
    arena: &'a Arena,
    users: Rows<u32>,
    priority: P,
    solution: Solution,
    /// A claim belongs to the subgames up to this depth.
    depths: Vec<u8>,
    /// How many more of its operands must be attracted, once one has been. Nought if it is attracted itself.
    patience: Vec<u32>,
}

impl<P: Fn(usize) -> Option<Priority>> ParityGame<'_, P> {
    fn operands_within(&self, claim: usize, depth: u8) -> impl Iterator<Item = u32> {
        self.arena.operands.row(claim).iter().copied().filter(move |operand| self.depths[*operand as usize] >= depth)
    }

    /// Gives a truth to some claims and to all in the subgame that follow from them, and takes those out of it.
    /// Going breadth first keeps the chains of reasons short.
    fn settle(
        &mut self,
        mut found: Vec<u32>,
        truth: bool,
        claims: &mut Vec<u32>,
        depth: u8,
        meter: &mut Meter,
    ) -> Metered<()> {
        meter.work(2 * claims.len())?;
        for claim in claims.iter() {
            self.patience[*claim as usize] = NONE;
        }
        for claim in found.iter() {
            self.patience[*claim as usize] = 0;
        }
        let mut next = 0;
        while let Some(&used) = found.get(next) {
            next += 1;
            meter.work(2 + 2 * self.users.row(used as usize).len())?;
            for user in self.users.row(used as usize).iter().map(|user| *user as usize) {
                if self.depths[user] < depth || self.patience[user] == 0 {
                    continue;
                }
                let needs_one = self.arena.needs_all[user] != truth;
                if self.patience[user] == NONE {
                    self.patience[user] = if needs_one { 1 } else { self.operands_within(user, depth).count() as u32 };
                }
                self.patience[user] -= 1;
                if self.patience[user] == 0 {
                    self.solution.reasons[user] = if needs_one { used } else { NONE };
                    found.push(user as u32);
                }
            }
        }
        for claim in found {
            self.solution.truths[claim as usize] = truth;
            self.depths[claim as usize] = depth - 1;
        }
        claims.retain(|claim| self.depths[*claim as usize] >= depth);
        Ok(())
    }

    /// For a subgame in which each claim has an operand.
    fn solve(&mut self, mut claims: Vec<u32>, depth: u8, meter: &mut Meter) -> Metered<()> {
        let priority_of = |game: &Self, claim: &u32| (game.priority)(*claim as usize);
        while let Some(top) = claims.iter().filter_map(|claim| priority_of(self, claim)).min_by_key(|own| own.level) {
            if depth > MOST_ALTERNATIONS {
                return Err(meter.reached(Limit::Depth));
            }
            // Presume that the outermost fixpoints have their sign, and solve what does not follow from that.
            let presumed: Vec<u32> =
                claims.iter().copied().filter(|claim| priority_of(self, claim) == Some(top)).collect();
            for claim in claims.iter() {
                self.depths[*claim as usize] = depth + 1;
            }
            for claim in presumed.iter().map(|claim| *claim as usize) {
                let any = if self.arena.needs_all[claim] != top.is_greatest {
                    self.operands_within(claim, depth).next()
                } else {
                    None
                };
                self.solution.reasons[claim] = any.unwrap_or(NONE);
            }
            let mut rest = claims.clone();
            self.settle(presumed, top.is_greatest, &mut rest, depth + 1, meter)?;
            self.solve(rest.clone(), depth + 1, meter)?;
            for claim in claims.iter() {
                self.depths[*claim as usize] = depth;
            }

            // What goes against the presumption does so whatever is presumed.
            rest.retain(|claim| self.solution.truths[*claim as usize] != top.is_greatest);
            if rest.is_empty() {
                break;
            }
            self.settle(rest, !top.is_greatest, &mut claims, depth, meter)?;
        }
        Ok(())
    }
}
