//! What several terms have in common around their components.
//!
//! `(a.P | Q)\x` and `(P | x.R)\x` have the context `(• | •)\x`, and their parts are `a.P, Q` and `P, x.R`.

use ccsk_syntax::check::shape::Shaped;
use ccsk_syntax::notation::glyph::{Glyph, Operator};

use super::definitions::Definitions;
use super::net::NodeId;
use super::piece::Piece;
use super::print::typeset;
use super::process::Process;

pub(crate) struct SharedContext {
    pieces: Vec<Piece>,
    /// For each term, where its parts are.
    pub parts: Vec<Vec<NodeId>>,
}

impl SharedContext {
    /// The compositions, restrictions and relabellings at the top of all the terms.
    /// `None` if that is only compositions, which are no longer than commas.
    pub fn of(terms: &[Process]) -> Option<Self> {
        let first = terms.first()?;
        let mut context = Self { pieces: Vec::new(), parts: vec![Vec::new(); terms.len()] };
        let mut open = vec![vec![NodeId::ROOT; terms.len()]];
        while let Some(nodes) = open.pop() {
            let piece = first.piece(nodes[0]);
            let places = || terms.iter().zip(&nodes);
            let is_static = matches!(
                piece,
                Piece::Infix(Operator::Par) | Piece::Restrict(_) | Piece::Relabel(_) | Piece::Filter(_)
            );
            if is_static && places().all(|(term, node)| term.piece(*node).is_like(&piece)) {
                for operand in (0..piece.arity()).rev() {
                    open.push(places().filter_map(|(term, node)| term.net().children(*node).nth(operand)).collect());
                }
                context.pieces.push(piece);
            } else {
                context.pieces.push(Piece::Splice(context.parts[0].len()));
                for (parts, node) in context.parts.iter_mut().zip(nodes) {
                    parts.push(node);
                }
            }
        }
        let has_scope = context
            .pieces
            .iter()
            .any(|piece| matches!(piece, Piece::Restrict(_) | Piece::Relabel(_) | Piece::Filter(_)));
        (has_scope && terms.len() > 1).then_some(context)
    }

    /// With a hole for each part, and several restrictions in a row as one set.
    pub fn glyphs(&self) -> Vec<Glyph> {
        let mut spelt = Vec::new();
        let mut glyphs = Vec::new();
        typeset(self.pieces.iter().cloned(), &Definitions::default(), &mut spelt);
        let mut rest = &spelt[..];
        while let Some(next) = rest.first() {
            let restrictions = rest.chunks(2).take_while(|pair| pair[0] == Glyph::Backslash);
            let names: Vec<&[Glyph]> = restrictions.map(|pair| &pair[1..]).collect();
            if names.len() > 1 {
                glyphs.extend([Glyph::Backslash, Glyph::Punct('{')]);
                glyphs.extend(names.join(&Glyph::Comma).into_iter().chain([Glyph::Punct('}')]));
                rest = &rest[2 * names.len()..];
            } else {
                glyphs.push(next.clone());
                rest = &rest[1..];
            }
        }
        glyphs
    }
}
