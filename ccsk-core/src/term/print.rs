//! Terms as glyphs, with only the brackets that the tree needs.

use std::collections::BTreeSet;
use std::fmt;

use ccsk_syntax::check::shape::Shaped;
use ccsk_syntax::display_in_notation;
use ccsk_syntax::label::name::Action;
use ccsk_syntax::label::valued::Application;
use ccsk_syntax::notation::glyph::{
    Glyph, Notation, Operator, Typeset, abridge, columns, is_quoted_in_pictures, restricted, spell, spoken,
    typeset_keyed,
};

use super::builder::Term;
use super::definitions::Definitions;
use super::net::NodeId;
use super::piece::Piece;
use super::process::Process;
use crate::demand::print::filter_text;
use crate::sorting::Sorting;

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Sum,
    Par,
    Prefix,
    Restriction,
}

enum PrintTask {
    /// Print the next operand, in brackets if it binds more loosely than this.
    Operand(Binding),
    Glyph(Glyph),
}

pub(crate) fn typeset(pieces: impl Iterator<Item = Piece>, definitions: &Definitions, out: &mut Vec<Glyph>) {
    let mut pieces = pieces.peekable();
    let mut tasks = vec![PrintTask::Operand(Binding::Sum)];
    while let Some(task) = tasks.pop() {
        let least = match task {
            PrintTask::Operand(least) => least,
            PrintTask::Glyph(glyph) => {
                out.push(glyph);
                continue;
            }
        };
        let piece = pieces.next().expect("every operator has its operands");
        if let Piece::Unfolded(_) = piece {
            tasks.push(PrintTask::Operand(least));
            continue;
        }
        let binding = match piece {
            Piece::Infix(Operator::Sum) => Binding::Sum,
            Piece::Infix(Operator::Par) => Binding::Par,
            Piece::Prefix(..) | Piece::Fact(_) => Binding::Prefix,
            Piece::Suspended(ref suspension) if suspension.model.name_at(suspension.line).is_none() => Binding::Prefix,
            _ => Binding::Restriction,
        };
        if binding < least {
            out.push(Glyph::Punct('('));
            tasks.push(PrintTask::Glyph(Glyph::Punct(')')));
        }
        let first = PrintTask::Operand(binding);
        let mut postfix = Vec::new();
        match piece {
            Piece::Nil => out.push(Glyph::Nil),
            Piece::Fact(name) => out.extend([Glyph::Text("is ".into()), Glyph::Action(Action::Name(name))]),
            Piece::Suspended(suspension) => out.push(suspension.glyph()),
            Piece::Unfolded(_) => unreachable!("it does not show"),
            Piece::Filter(filter) => {
                let text = filter_text(&filter);
                postfix.extend(text.strip_prefix('\\').map_or_else(
                    || vec![Glyph::Text(text.clone())],
                    |set| vec![Glyph::Backslash, Glyph::Text(set.to_owned())],
                ));
                tasks.extend(postfix.into_iter().rev().map(PrintTask::Glyph).chain([first]));
            }
            Piece::Splice(_) => out.push(Glyph::Hole),
            Piece::Local(id) => out.push(Glyph::Constant(definitions.name(id).into())),
            Piece::Call(source, id) => out.push(Glyph::Constant(source.name(id).into())),
            Piece::Named(name) => out.push(Glyph::Constant(name)),
            Piece::Prefix(action, key) => {
                let start = out.len();
                typeset_keyed(&action, key.as_ref(), out);
                if action
                    .name()
                    .is_some_and(|name| name.needs_quotes() && !name.looks_valued() && !is_quoted_in_pictures(name))
                {
                    out.splice(start..=start, [Glyph::Quote, Glyph::Action(action), Glyph::Quote]);
                }
                if pieces.next_if(|next| matches!(next, Piece::Nil)).is_none() {
                    out.push(Glyph::Punct('.'));
                    tasks.push(first);
                }
            }
            Piece::Restrict(name) => {
                postfix.push(Glyph::Backslash);
                name.typeset(&mut postfix);
                tasks.extend(postfix.into_iter().rev().map(PrintTask::Glyph).chain([first]));
            }
            Piece::Relabel(relabelling) => {
                for (new, old) in relabelling.pairs() {
                    postfix.push(if postfix.is_empty() { Glyph::Punct('[') } else { Glyph::Comma });
                    postfix.extend([Glyph::Action(new.clone()), Glyph::Punct('/')]);
                    old.typeset(&mut postfix);
                }
                if postfix.is_empty() {
                    postfix.push(Glyph::Text("[…".into()));
                }
                postfix.push(Glyph::Punct(']'));
                tasks.extend(postfix.into_iter().rev().map(PrintTask::Glyph).chain([first]));
            }
            Piece::Infix(operator) => {
                let tighter = if operator == Operator::Sum { Binding::Par } else { Binding::Prefix };
                tasks.extend([PrintTask::Operand(tighter), PrintTask::Glyph(Glyph::Infix(operator)), first]);
            }
        }
    }
}

/// For each piece, whether it stays when each `0` beside a `|` goes, and each restriction or relabelling of a `0`.
pub(crate) fn unfinished(pieces: &[Piece]) -> Vec<bool> {
    // For each operand that waits for its operator, the place of its `0` if that is all it comes to.
    let mut nils = Vec::<Option<usize>>::new();
    let mut is_kept = vec![true; pieces.len()];
    for (at, piece) in pieces.iter().enumerate().rev() {
        let operands = nils.len() - piece.arity();
        let nil = match (piece, &nils[operands..]) {
            (Piece::Nil, _) => Some(at),
            (Piece::Restrict(_) | Piece::Relabel(_) | Piece::Filter(_), &[Some(nil)]) => {
                is_kept[at] = false;
                Some(nil)
            }
            (Piece::Infix(Operator::Par), &[Some(nil), other] | &[other, Some(nil)]) => {
                is_kept[at] = false;
                is_kept[nil] = false;
                other
            }
            _ => None,
        };
        nils.truncate(operands);
        nils.push(nil);
    }
    is_kept
}

pub(crate) fn without_finished(pieces: Vec<Piece>) -> impl Iterator<Item = Piece> {
    unfinished(&pieces).into_iter().zip(pieces).filter_map(|(is_kept, piece)| is_kept.then_some(piece))
}

/// The definitions that a term uses, and then the term.
fn typeset_model(pieces: Vec<Piece>, definitions: &Definitions, out: &mut Vec<Glyph>) {
    let mut used = definitions.closure(pieces.iter().filter_map(Piece::local));
    used.order();
    for id in used {
        out.extend([Glyph::Constant(definitions.name(id).into()), Glyph::Equals]);
        typeset(definitions.pieces_of(id), definitions, out);
        out.push(Glyph::Semicolon);
    }
    typeset(pieces.into_iter(), definitions, out);
}

impl Process {
    /// A subterm without the definitions. Only a recursive process shows its names.
    pub(crate) fn typeset_subterm(&self, root: NodeId, out: &mut Vec<Glyph>) {
        if self.tree().is_whole() {
            typeset(self.net().subtree(root).map(|node| self.piece(node)), &self.tree().definitions, out)
        } else {
            out.extend(self.named_glyphs(root))
        }
    }

    fn typeset_with_its_models(&self, out: &mut Vec<Glyph>) {
        let pieces: Vec<Piece> = self.folded(NodeId::ROOT).collect();
        let mut models = Vec::new();
        for piece in &pieces {
            if let Piece::Suspended(suspension) = piece {
                suspension.model.with_foreign_models(&mut models);
            }
        }
        let mut texts = BTreeSet::new();
        out.extend(
            models
                .into_iter()
                .filter(|model| texts.insert(&model.text))
                .map(|model| Glyph::Text(model.text.as_str().into())),
        );
        out.extend(self.bare_glyphs().into_iter().map(unquoted_call));
    }

    pub(crate) fn subterm_glyphs(&self, root: NodeId) -> Vec<Glyph> {
        let mut glyphs = Vec::new();
        self.typeset_subterm(root, &mut glyphs);
        glyphs
    }

    pub(crate) fn bare_glyphs(&self) -> Vec<Glyph> {
        self.subterm_glyphs(NodeId::ROOT)
    }

    /// A subterm with the user's names wherever they fit.
    pub(crate) fn named_glyphs(&self, root: NodeId) -> Vec<Glyph> {
        let mut out = Vec::new();
        typeset(self.folded(root), &self.tree().definitions, &mut out);
        out
    }

    /// As `named_glyphs`, without the components that have finished.
    pub(crate) fn running_glyphs(&self, root: NodeId) -> Vec<Glyph> {
        let mut out = Vec::new();
        typeset(without_finished(self.folded(root).collect()), &self.tree().definitions, &mut out);
        out
    }

    /// The term as a message shows it. Where it is too long, its outer restrictions give way first.
    pub(crate) fn spoken(&self, width: usize) -> String {
        let glyphs = self.named_glyphs(NodeId::ROOT);
        match (spoken(&glyphs), restricted(&glyphs)) {
            (whole, (inner, [_, ..])) if columns(&whole) > width => {
                format!("({})\\{{…}}", abridge(&spoken(inner), width.saturating_sub(6)))
            }
            (whole, _) => abridge(&whole, width),
        }
    }

    /// Shows the term as `Display` does, but leaves out the definitions before it, and shows values without quotes.
    ///
    /// ```
    /// use ccsk::ccsk;
    ///
    /// let p = ccsk! { A = a.A; a[k].A | A };
    /// assert_eq!(p.to_string(), "A = a.A; a[k].A | A");
    /// assert_eq!(p.without_definitions().to_string(), "a[k].A | A");
    /// ```
    pub fn without_definitions(&self) -> impl fmt::Display {
        fmt::from_fn(move |f| {
            f.pad(&spell(&Vec::from_iter(self.bare_glyphs().into_iter().map(unquoted_call)), Notation::of(f)))
        })
    }
}

fn unquoted_call(glyph: Glyph) -> Glyph {
    match glyph {
        Glyph::Constant(call) if Application::read_ours(&call).is_some() => Glyph::Text(call.to_string()),
        other => other,
    }
}

/// Without quotes a term would need its enums to parse back, and its restrictions would cover more.
fn quote_values(glyphs: &mut [Glyph]) {
    for glyph in glyphs {
        if let Glyph::Action(action) = glyph
            && let Some(name) = action.name()
        {
            *action = action.on(name.as_if_quoted());
        }
    }
}

impl Typeset for Process {
    fn typeset(&self, out: &mut Vec<Glyph>) {
        if self.is_on_demand() {
            return self.typeset_with_its_models(out);
        } else if self.tree().is_whole() {
            self.typeset_subterm(NodeId::ROOT, out)
        } else {
            typeset_model(self.folded(NodeId::ROOT).collect(), &self.tree().definitions, out)
        }
        quote_values(out);
    }
}

impl Typeset for Term {
    fn typeset(&self, out: &mut Vec<Glyph>) {
        match (self.check(), self.linked()) {
            (Ok(process), _) => return process.typeset(out),
            (_, Ok((definitions, pieces))) => {
                typeset_model(pieces.into_iter().map(|entry| entry.0).collect(), &definitions, out)
            }
            _ => typeset(self.pieces.iter().map(|entry| entry.0.clone()), &Definitions::default(), out),
        }
        quote_values(out);
    }
}

display_in_notation!(Process);
