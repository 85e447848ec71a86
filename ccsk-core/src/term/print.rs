//! Terms as glyphs, with only the brackets that the tree needs.

use super::builder::Piece;
use super::glyph::{Glyph, Operator, Typeset, notation, typeset_keyed};
use super::name::Action;
use super::net::NodeId;
use super::process::Process;

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Sum,
    Par,
    Prefix,
    Restriction,
}

enum Task {
    /// Print a subtree, in brackets if it binds more loosely than this.
    Node(NodeId, Binding),
    Glyph(Glyph),
}

impl Process {
    pub(crate) fn typeset_subterm(&self, root: NodeId, out: &mut Vec<Glyph>) {
        let mut tasks = vec![Task::Node(root, Binding::Sum)];
        while let Some(task) = tasks.pop() {
            let (node, least) = match task {
                Task::Node(node, least) => (node, least),
                Task::Glyph(glyph) => {
                    out.push(glyph);
                    continue;
                }
            };
            let piece = self.piece(node);
            let binding = match piece {
                Piece::Infix(Operator::Sum) => Binding::Sum,
                Piece::Infix(Operator::Par) => Binding::Par,
                Piece::Prefix(..) => Binding::Prefix,
                _ => Binding::Restriction,
            };
            if binding < least {
                out.push(Glyph::Punct('('));
                tasks.push(Task::Glyph(Glyph::Punct(')')));
            }
            let first = Task::Node(node.next(), binding);
            match piece {
                Piece::Nil | Piece::Hole(_) => out.push(Glyph::Nil),
                Piece::Prefix(action, key) => {
                    typeset_keyed(&action, key.as_ref(), out);
                    if !matches!(self.piece(node.next()), Piece::Nil) {
                        out.push(Glyph::Punct('.'));
                        tasks.push(first);
                    }
                }
                Piece::Restrict(name) => {
                    tasks.extend([
                        Task::Glyph(Glyph::Action(Action::Name(name))),
                        Task::Glyph(Glyph::Backslash),
                        first,
                    ]);
                }
                Piece::Infix(operator) => {
                    let tighter = if operator == Operator::Sum { Binding::Par } else { Binding::Prefix };
                    let second = Task::Node(self.net().end(node.next()), tighter);
                    tasks.extend([second, Task::Glyph(Glyph::Infix(operator)), first]);
                }
            }
        }
    }
}

impl Typeset for Process {
    fn typeset(&self, out: &mut Vec<Glyph>) {
        self.typeset_subterm(NodeId::ROOT, out);
    }
}

notation!(Process);
