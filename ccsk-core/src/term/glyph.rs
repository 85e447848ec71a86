//! The symbols of the notation. Terms and labels turn into glyphs once, and
//! each output format spells the glyphs.

use unicode_normalization::char::is_combining_mark;

use super::name::{Action, Key};

/// One letter of the string υ in a proof label.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Turn {
    pub operator: Operator,
    pub side: Side,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Operator {
    Par,
    Sum,
}

/// The left or the right one of two operands or processes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Side {
    /// The first.
    Left,
    /// The second.
    Right,
}

impl Side {
    pub(crate) const BOTH: [Self; 2] = [Self::Left, Self::Right];

    /// The other side.
    #[must_use]
    pub fn opposite(self) -> Self {
        match self {
            Self::Left => Self::Right,
            Self::Right => Self::Left,
        }
    }

    pub(crate) fn index(self) -> usize {
        self as usize
    }

    /// Puts `own` on this side and `other` on the opposite one.
    pub(crate) fn arrange<T>(self, own: T, other: T) -> [T; 2] {
        match self {
            Self::Left => [own, other],
            Self::Right => [other, own],
        }
    }

    pub(crate) fn letter(self) -> char {
        ['L', 'R'][self.index()]
    }
}

impl std::fmt::Display for Side {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(["left", "right"][self.index()])
    }
}

impl Operator {
    pub fn symbol(self) -> char {
        match self {
            Self::Par => '|',
            Self::Sum => '+',
        }
    }
}

/// A relation symbol in each spelling.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Symbol {
    pub paper: &'static str,
    pub ascii: &'static str,
    pub latex: &'static str,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Glyph {
    Action(Action),
    Key(Key),
    Nil,
    Infix(Operator),
    Turn(Turn),
    Backslash,
    OpenPair,
    ClosePair,
    Comma,
    /// One of `.()[]`, which every format writes as it is.
    Punct(char),
    /// A transition arrow and its label.
    Arrow {
        backward: bool,
        label: Vec<Glyph>,
    },
    Relation(Symbol),
    /// Words and numbers of a caption.
    Text(String),
}

pub(crate) trait Typeset {
    fn typeset(&self, out: &mut Vec<Glyph>);

    fn glyphs(&self) -> Vec<Glyph> {
        let mut out = Vec::new();
        self.typeset(&mut out);
        out
    }
}

/// `α[k]`, or `α` alone.
pub(crate) fn typeset_keyed(action: &Action, key: Option<&Key>, out: &mut Vec<Glyph>) {
    action.typeset(out);
    if let Some(key) = key {
        out.extend([Glyph::Punct('['), Glyph::Key(key.clone()), Glyph::Punct(']')]);
    }
}

/// Spells glyphs in the paper's notation or in ASCII.
pub(crate) fn plain(glyphs: &[Glyph], ascii: bool) -> String {
    let mut out = String::new();
    for glyph in glyphs {
        match glyph {
            Glyph::Action(Action::Name(name)) => out.push_str(name.as_str()),
            Glyph::Action(Action::CoName(name)) if ascii => out.extend(["'", name.as_str()]),
            Glyph::Action(Action::CoName(name)) => overline(name.as_str(), &mut out),
            Glyph::Action(Action::Tau) => out.push_str(if ascii { "tau" } else { "τ" }),
            Glyph::Key(key) => out.push_str(key.as_str()),
            Glyph::Nil => out.push('0'),
            Glyph::Infix(operator) => out.extend([' ', operator.symbol(), ' ']),
            Glyph::Turn(turn) => out.extend([turn.operator.symbol(), turn.side.letter(), ' ']),
            Glyph::Backslash => out.push('\\'),
            Glyph::OpenPair => out.push(if ascii { '<' } else { '⟨' }),
            Glyph::ClosePair => out.push(if ascii { '>' } else { '⟩' }),
            Glyph::Comma => out.push_str(", "),
            Glyph::Punct(symbol) => out.push(*symbol),
            Glyph::Arrow { backward, label } => {
                let (tail, head) = if *backward { (" ~~ ", " ~~> ") } else { (" -- ", " --> ") };
                out.extend([tail, &plain(label, ascii), head]);
            }
            Glyph::Relation(symbol) => out.extend(["  ", if ascii { symbol.ascii } else { symbol.paper }, "  "]),
            Glyph::Text(text) => out.push_str(text),
        }
    }
    out
}

/// Bars every letter, after the accents that it already has.
fn overline(name: &str, out: &mut String) {
    let mut letters = name.chars().peekable();
    while let Some(letter) = letters.next() {
        out.push(letter);
        if !letters.peek().is_some_and(|next| is_combining_mark(*next)) {
            out.push('\u{304}');
        }
    }
}

/// The columns that text takes: bars and accents take none.
pub(crate) fn columns(text: &str) -> usize {
    text.chars().filter(|letter| !is_combining_mark(*letter)).count()
}

/// Cuts the middle out of text that is longer than `most` characters.
pub(crate) fn abridge(text: &str, most: usize) -> String {
    let count = text.chars().count();
    if count <= most {
        return text.to_owned();
    }
    let tail = most / 3;
    let start: String = text.chars().take(most - tail).collect();
    let end: String = text.chars().skip(count - tail).skip_while(|c| is_combining_mark(*c)).collect();
    format!("{start} … {end}")
}

/// Gives typeset values `Display` (`{:#}` for ASCII), and the same text as `Debug`.
macro_rules! notation {
    ($($name:ty),*) => {$(
        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                let glyphs = $crate::term::glyph::Typeset::glyphs(self);
                f.pad(&$crate::term::glyph::plain(&glyphs, f.alternate()))
            }
        }

        impl std::fmt::Debug for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                write!(f, "{self}")
            }
        }
    )*};
}
pub(crate) use notation;
