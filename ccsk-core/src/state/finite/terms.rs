//! Shared, sorted terms, in which equality is a comparison of numbers.

use ccsk_syntax::check::expansion::Unfold;
use ccsk_syntax::label::name::{Key, Name};
use ccsk_syntax::notation::glyph::Operator;

use crate::index::{Interner, index_type};
use crate::term::alphabet::{Alphabet, action_on};
use crate::term::builder::Term;
use crate::term::net::{Kind, Mark, Net, NodeId, Port};
use crate::term::piece::Piece;
use crate::term::process::Process;

index_type! {
    /// A term in a [`Store`].
    pub(crate) Form
}

/// The outermost constructor of a form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FiniteHead {
    Node(Kind),
    /// Binds this many private channels, numbered from zero, in its one child.
    Scope(usize),
}

/// The first words of a stored form; its children follow.
const HEAD_WORDS: usize = 3;

#[derive(Default)]
pub(crate) struct Store {
    pub alphabet: Alphabet,
    forms: Interner<Form>,
    /// For each form, whether it has unbound private channels, and its number of prefixes.
    summary: Vec<(bool, usize)>,
    /// The form `a.0` of each free port. Leaves are many, and this spares them the hash table.
    leaves: Vec<Option<Form>>,
    scratch: Vec<Form>,
}

impl Store {
    /// Operands are sorted, because `|` and `+` commute, and repeated summands
    /// go, because `P + P` answers each move and undo as `P` does.
    pub fn make(&mut self, head: FiniteHead, children: impl IntoIterator<Item = Form>) -> Form {
        let words = match head {
            FiniteHead::Node(Kind::Prefix(port, mark)) => [0, port.0, mark.0],
            FiniteHead::Node(Kind::Sum) => [1, 0, 0],
            FiniteHead::Node(Kind::Par) => [2, 0, 0],
            FiniteHead::Scope(channels) => [3, channels as u32, 0],
        };
        let mut operands = std::mem::take(&mut self.scratch);
        operands.clear();
        operands.extend(words.map(Form));
        for child in children {
            match head {
                FiniteHead::Node(Kind::Sum | Kind::Par) if self.head(child) == head => {
                    operands.extend(self.children(child))
                }
                _ => operands.push(child),
            }
        }
        operands[HEAD_WORDS..].sort_unstable();
        if head == FiniteHead::Node(Kind::Sum) {
            let mut summands = operands.split_off(HEAD_WORDS);
            summands.dedup();
            operands.append(&mut summands);
        }
        self.scratch = operands;
        let operands = &self.scratch[HEAD_WORDS..];
        if let (FiniteHead::Node(Kind::Sum | Kind::Par), [only]) = (head, operands) {
            return *only;
        }
        let open = operands.iter().any(|child| self.is_open(*child));
        let size = operands.iter().map(|child| self.size(*child)).sum();
        let (number, is_new) = match head {
            FiniteHead::Node(Kind::Prefix(port, Mark::NONE)) if !port.is_private() && self.is_nil(operands[0]) => {
                let at = port.0 as usize;
                self.leaves.resize(self.leaves.len().max(at + 1), None);
                if let Some(leaf) = self.leaves[at] {
                    return leaf;
                }
                self.leaves[at] = Some(Form::new(self.forms.len()));
                (self.forms.append(&self.scratch), true)
            }
            _ => self.forms.intern(&self.scratch),
        };
        if is_new {
            self.summary.push(match head {
                FiniteHead::Node(Kind::Prefix(port, _)) => (open || port.is_private(), size + 1),
                FiniteHead::Node(_) => (open, size),
                FiniteHead::Scope(_) => (false, size),
            });
        }
        Form::new(number)
    }

    pub fn par(&mut self, components: impl IntoIterator<Item = Form>) -> Form {
        self.make(FiniteHead::Node(Kind::Par), components)
    }

    pub fn head(&self, form: Form) -> FiniteHead {
        match *self.forms.get(form.index()) {
            [Form(0), port, mark, ..] => FiniteHead::Node(Kind::Prefix(Port(port.0), Mark(mark.0))),
            [Form(1), ..] => FiniteHead::Node(Kind::Sum),
            [Form(3), channels, ..] => FiniteHead::Scope(channels.index()),
            _ => FiniteHead::Node(Kind::Par),
        }
    }

    pub fn children(&self, form: Form) -> &[Form] {
        &self.forms.get(form.index())[HEAD_WORDS..]
    }

    fn is_nil(&self, form: Form) -> bool {
        self.children(form).is_empty()
    }

    pub fn is_open(&self, form: Form) -> bool {
        self.summary[form.index()].0
    }

    pub fn size(&self, form: Form) -> usize {
        self.summary[form.index()].1
    }

    /// A closed form as a net, with channels of its own for each scope.
    pub fn net(&self, form: Form) -> Net {
        let mut shape = Vec::new();
        let mut open = vec![(form, 0)];
        let mut channels = 0;
        while let Some((form, mut base)) = open.pop() {
            let children = self.children(form);
            match self.head(form) {
                FiniteHead::Scope(count) => {
                    base = channels;
                    channels += count;
                }
                FiniteHead::Node(Kind::Prefix(port, mark)) => {
                    let port =
                        port.private_channel().map_or(port, |channel| Port::private(base + channel, port.is_co()));
                    shape.push((Kind::Prefix(port, mark), 1));
                }
                FiniteHead::Node(kind) => shape.push((kind, children.len())),
            }
            open.extend(children.iter().rev().map(|child| (*child, base)));
        }
        Net::new(&shape)
    }

    /// A closed form without marks as a process.
    pub fn process(&self, form: Form) -> Process {
        self.alphabet.term(&self.net(form), |_| None).build_part(Unfold::Finite)
    }
}

impl Alphabet {
    /// A net whose free names are numbered as here, with `key` turning its marks into keys.
    pub fn term(&self, net: &Net, mut key: impl FnMut(Mark) -> Option<Key>) -> Term {
        let unused = (1..).map(|number| Name::new(&format!("x{number}"))).filter(|name| !self.contains(name));
        let names: Vec<Name> = unused.take(net.private_channels()).collect();
        let mut pieces: Vec<Piece> = names.iter().rev().cloned().map(Piece::Restrict).collect();
        for (kind, children) in net.shape(NodeId::ROOT) {
            match kind {
                Kind::Prefix(port, mark) => {
                    let action = port
                        .private_channel()
                        .map_or_else(|| self.action(port), |channel| action_on(&names[channel], port));
                    pieces.push(Piece::Prefix(action, key(mark)));
                }
                _ if children == 0 => pieces.push(Piece::Nil),
                Kind::Sum => pieces.extend(std::iter::repeat_n(Piece::Infix(Operator::Sum), children - 1)),
                Kind::Par => pieces.extend(std::iter::repeat_n(Piece::Infix(Operator::Par), children - 1)),
            }
        }
        Term::from_pieces(pieces)
    }
}
