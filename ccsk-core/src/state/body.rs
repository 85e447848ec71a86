//! The top of a state as a finite term, with holes where its loops go on.

use ccsk_syntax::check::expansion::Unfold;
use ccsk_syntax::label::name::{Action, Name};

use super::sets::MapId;
use super::store::{Head, State, Store};
use crate::limits::{Meter, Metered};
use crate::stress::Threshold;
use crate::term::builder::Term;
use crate::term::net::Port;
use crate::term::piece::Piece;
use crate::term::process::Process;

/// The nodes of the largest body.
const MOST_NODES: usize = 1024;

/// A term with up to this many nodes is written out, and never left as a hole.
const SHORT: Threshold = Threshold { usual: 256, tiny: 1 };

/// A term without recursion or relabelling. No restriction in it is of a channel that a hole under it may use.
pub(crate) struct Body {
    /// The hole with a number is the splice with that number.
    pieces: Vec<Piece>,
    pub holes: Vec<State>,
}

/// A subterm that is still to be written, and what is above it.
struct BodyPlace {
    state: State,
    is_guarded: bool,
    restrictions: Vec<MapId>,
}

impl Store {
    /// `None` if the state is relabelled as a whole, or if its loops go on through channels that it restricts.
    pub fn body(&self, root: State, meter: &mut Meter) -> Metered<Option<Body>> {
        let mut body = Body { pieces: Vec::new(), holes: Vec::new() };
        let mut open = vec![BodyPlace { state: root, is_guarded: false, restrictions: Vec::new() }];
        while let Some(place) = open.pop() {
            meter.work(64)?;
            let state = place.state;
            let is_root = body.pieces.is_empty();
            if !is_root && self.is_hole(&place, meter)? {
                body.pieces.push(Piece::Splice(body.holes.len()));
                body.holes.push(state);
                continue;
            }
            if !self.has_plain_head(state) || body.pieces.len() + open.len() + self.operands(state).len() > MOST_NODES {
                return Ok(None);
            }
            self.spell_head(state, &mut body.pieces);
            let BodyPlace { mut is_guarded, mut restrictions, .. } = place;
            match self.head(state) {
                Head::Prefix(_) => is_guarded = true,
                Head::Group(map) if map != MapId::IDENTITY => restrictions.push(map),
                _ => {}
            }
            let below = |&state: &State| BodyPlace { state, is_guarded, restrictions: restrictions.clone() };
            open.extend(self.operands(state).iter().rev().map(below));
        }
        Ok(Some(body))
    }

    /// A group is opened even under a prefix, so that `τ.(A | B)` has the holes of `x.A | 'x.B`.
    fn is_hole(&self, place: &BodyPlace, meter: &mut Meter) -> Metered<bool> {
        if place.restrictions.iter().any(|map| self.is_affected(place.state, *map)) {
            return Ok(false);
        }
        let is_group = matches!(self.head(place.state), Head::Group(_));
        Ok(!self.has_plain_head(place.state)
            || (place.is_guarded && !is_group && !self.is_short(place.state, meter)?))
    }

    /// Whether the operator at the top is one that finite terms have.
    fn has_plain_head(&self, state: State) -> bool {
        match self.head(state) {
            Head::Prefix(_) | Head::Sum => true,
            Head::Group(map) => self.maps.get(map).iter().all(|(_, new)| new.is_none()),
            Head::Tagged(_) | Head::Memory(_) | Head::Listed(..) | Head::Local(_) => false,
        }
    }

    fn is_short(&self, state: State, meter: &mut Meter) -> Metered<bool> {
        let mut nodes = 1;
        let mut open = vec![state];
        while let Some(state) = open.pop() {
            meter.work(2)?;
            nodes += self.operands(state).len();
            if nodes > SHORT.get() {
                return Ok(false);
            }
            open.extend(self.operands(state));
        }
        Ok(true)
    }

    /// Whether a restriction may block some move of an operand.
    fn is_affected(&self, operand: State, restriction: MapId) -> bool {
        let is_blocked = |port: &u32| self.maps.apply(restriction, Port(*port)).is_none();
        self.summary(operand).sort.is_none_or(|sort| self.sets.get(sort).iter().any(is_blocked))
    }
}

impl Body {
    /// With one action in each hole.
    pub fn filled(&self, name_for: impl Fn(State) -> Name) -> Process {
        let mut pieces = Vec::new();
        for piece in &self.pieces {
            match piece {
                Piece::Splice(hole) => {
                    pieces.extend([Piece::Prefix(Action::Name(name_for(self.holes[*hole])), None), Piece::Nil])
                }
                other => pieces.push(other.clone()),
            }
        }
        Term::from_pieces(pieces).build_part(Unfold::Finite)
    }
}
