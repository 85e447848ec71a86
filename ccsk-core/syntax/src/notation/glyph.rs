//! The symbols of the notation. Terms and labels turn into glyphs once, and
//! each output format spells the glyphs.

use unicode_normalization::char::is_combining_mark;

use super::quoting::{confusable, is_plain_process_name, needs_escape, quote};
use crate::label::name::{Action, Key, Name};

/// One letter of the string υ in a proof label.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Turn {
    pub operator: Operator,
    pub side: Side,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Operator {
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
    #[doc(hidden)]
    pub const BOTH: [Self; 2] = [Self::Left, Self::Right];

    /// The other side.
    #[must_use]
    pub fn opposite(self) -> Self {
        match self {
            Self::Left => Self::Right,
            Self::Right => Self::Left,
        }
    }

    #[doc(hidden)]
    pub fn index(self) -> usize {
        self as usize
    }

    /// Puts `own` on this side and `other` on the opposite one.
    #[doc(hidden)]
    pub fn arrange<T>(self, own: T, other: T) -> [T; 2] {
        match self {
            Self::Left => [own, other],
            Self::Right => [other, own],
        }
    }

    #[doc(hidden)]
    pub fn letter(self) -> char {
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

const PUNCTUATION: &str = ".()[]/";

/// A symbol in each spelling.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Symbol {
    pub paper: &'static str,
    pub ascii: &'static str,
    pub latex: &'static str,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Glyph {
    Action(Action),
    Key(Key),
    /// The name of a process.
    Constant(std::sync::Arc<str>),
    Equals,
    Semicolon,
    Nil,
    /// A place for a part, in a context.
    Hole,
    Infix(Operator),
    Turn(Turn),
    Backslash,
    OpenPair,
    ClosePair,
    Comma,
    /// One of `.()[]{}/`.
    Punct(char),
    /// A transition arrow and its label.
    Arrow {
        backward: bool,
        label: Vec<Glyph>,
    },
    Relation(Symbol),
    /// Stands on both sides of a prefix whose name needs quotes. Only a picture shows it,
    /// since there names stand as they are.
    Quote,
    /// Words and numbers of a caption.
    Text(String),
}

pub trait Typeset {
    fn typeset(&self, out: &mut Vec<Glyph>);

    fn glyphs(&self) -> Vec<Glyph> {
        let mut out = Vec::new();
        self.typeset(&mut out);
        out
    }
}

/// `α[k]`, or `α` alone.
pub fn typeset_keyed(action: &Action, key: Option<&Key>, out: &mut Vec<Glyph>) {
    action.typeset(out);
    out.extend(key.into_iter().flat_map(key_in_brackets));
}

/// The `[k]` of `a[k]`.
pub fn key_in_brackets(key: &Key) -> [Glyph; 3] {
    [Glyph::Punct('['), Glyph::Key(key.clone()), Glyph::Punct(']')]
}

/// How glyphs become text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Notation {
    /// With bars and Greek letters.
    Paper,
    Ascii,
    /// For a message: as in the paper, but a bar goes on a single letter only, and no process name is quoted.
    Spoken,
    /// For a picture, where no name is quoted.
    Pictured,
}

impl Notation {
    pub fn of(formatter: &std::fmt::Formatter<'_>) -> Self {
        if formatter.alternate() { Self::Ascii } else { Self::Paper }
    }

    /// `is_confusable` says that the name looks like another in the same text.
    pub fn action(self, action: &Action, is_confusable: bool) -> String {
        let Some(name) = action.name() else { return (if self == Self::Ascii { "tau" } else { "τ" }).into() };
        let shows_values = (name.has_values() || matches!(self, Self::Spoken | Self::Pictured)) && name.looks_valued();
        if shows_values && !is_confusable {
            // A bar goes on the gate alone.
            let (gate, values) = name.as_str().split_at(name.gate().len());
            return self.action(&action.on(Name::new(gate)), false) + values;
        }
        let is_quoted = self != Self::Pictured && (is_confusable || name.needs_quotes());
        let text = match self {
            Self::Pictured => pictured_name(name),
            _ if is_quoted => quote(name.as_str()),
            _ => name.as_str().to_owned(),
        };
        match action {
            Action::CoName(_) if is_quoted || self == Self::Ascii => format!("'{text}"),
            Action::CoName(_) if self == Self::Spoken && columns(&text) > 1 => format!("'{text}"),
            Action::CoName(_) => overlined(&text),
            _ => text,
        }
    }

    fn process_name(self, name: &str, is_confusable: bool) -> String {
        match self {
            Self::Paper | Self::Ascii if is_confusable || !is_plain_process_name(name) => format!("#{}", quote(name)),
            _ if name.contains(needs_escape) => quote(name),
            _ => name.to_owned(),
        }
    }
}

/// A name as it is, unless that could not be seen or would pass for the silent action.
pub fn pictured_name(name: &Name) -> String {
    if is_quoted_in_pictures(name) { quote(name.as_str()) } else { name.as_str().to_owned() }
}

pub fn is_quoted_in_pictures(name: &Name) -> bool {
    let text = name.as_str();
    text == "τ" || text.trim() != text || text.contains(needs_escape)
}

impl Glyph {
    /// Its spellings, unless it holds a name or other text.
    pub fn symbol(&self) -> Option<Symbol> {
        use {Operator::*, Side::*};
        let (paper, latex) = match self {
            Self::Equals => (" = ", " = "),
            Self::Semicolon => ("; ", r";\ "),
            Self::Nil => ("0", r"\mathbf{0}"),
            Self::Hole => ("•", r"{\bullet}"),
            Self::Infix(Par) => (" | ", r" \mid "),
            Self::Infix(Sum) => (" + ", " + "),
            Self::Turn(Turn { operator: Par, side: Left }) => ("|L ", r"{\mid_{\mathrm{L}}}"),
            Self::Turn(Turn { operator: Par, side: Right }) => ("|R ", r"{\mid_{\mathrm{R}}}"),
            Self::Turn(Turn { operator: Sum, side: Left }) => ("+L ", r"{+_{\mathrm{L}}}"),
            Self::Turn(Turn { operator: Sum, side: Right }) => ("+R ", r"{+_{\mathrm{R}}}"),
            Self::Backslash => ("\\", r"\backslash "),
            Self::OpenPair => return Some(Symbol { paper: "⟨", ascii: "<", latex: r"\langle " }),
            Self::ClosePair => return Some(Symbol { paper: "⟩", ascii: ">", latex: r"\rangle " }),
            Self::Comma => (", ", ", "),
            Self::Punct('{') => ("{", r"\{"),
            Self::Punct('}') => ("}", r"\}"),
            Self::Punct(letter) => {
                let at = PUNCTUATION.find(*letter)?;
                (&PUNCTUATION[at..=at], &PUNCTUATION[at..=at])
            }
            _ => return None,
        };
        Some(Symbol { paper, ascii: paper, latex })
    }

    /// The name of a channel, a key or a process.
    pub fn word(&self) -> Option<&str> {
        match self {
            Self::Action(action) => action.name().map(Name::as_str),
            Self::Key(key) => Some(key.as_str()),
            Self::Constant(name) => Some(name),
            _ => None,
        }
    }
}

pub fn spell(glyphs: &[Glyph], notation: Notation) -> String {
    let mut out = String::new();
    let ascii = notation == Notation::Ascii;
    let confusable = confusable(glyphs.iter().filter_map(Glyph::word));
    for glyph in glyphs {
        let is_confusable = glyph.word().is_some_and(|word| confusable.contains(word));
        match glyph {
            Glyph::Action(action) => out.push_str(&notation.action(action, is_confusable)),
            Glyph::Key(key) => out.push_str(key.as_str()),
            Glyph::Constant(name) => out.push_str(&notation.process_name(name, is_confusable)),
            Glyph::Quote => {
                if notation == Notation::Pictured {
                    out.push('"');
                }
            }
            Glyph::Arrow { backward, label } => {
                let (tail, head) = if *backward { (" ~~ ", " ~~> ") } else { (" -- ", " --> ") };
                out.extend([tail, &spell(label, notation), head]);
            }
            Glyph::Relation(symbol) => out.extend(["  ", if ascii { symbol.ascii } else { symbol.paper }, "  "]),
            Glyph::Text(text) => out.push_str(text),
            other => out.extend(other.symbol().map(|symbol| if ascii { symbol.ascii } else { symbol.paper })),
        }
    }
    out
}

pub fn spoken(glyphs: &[Glyph]) -> String {
    spell(glyphs, Notation::Spoken)
}

pub fn pictured(glyphs: &[Glyph]) -> String {
    spell(glyphs, Notation::Pictured)
}

/// What stands in brackets under the restrictions of a whole term, and those restrictions.
pub fn restricted(term: &[Glyph]) -> (&[Glyph], &[Glyph]) {
    let count = term.rchunks(2).take_while(|pair| pair[0] == Glyph::Backslash).count();
    let (body, restrictions) = term.split_at(term.len() - 2 * count);
    let mut depth = 0;
    let closes = body.iter().position(|glyph| {
        depth += i32::from(*glyph == Glyph::Punct('(')) - i32::from(*glyph == Glyph::Punct(')'));
        depth == 0
    });
    match body {
        [Glyph::Punct('('), inner @ .., _] if count > 0 && closes == Some(body.len() - 1) => (inner, restrictions),
        _ => (term, &[]),
    }
}

/// Bars every letter, after the accents that it already has.
fn overlined(name: &str) -> String {
    let mut out = String::new();
    let mut letters = name.chars().peekable();
    while let Some(letter) = letters.next() {
        out.push(letter);
        if letter != '-' && !letters.peek().is_some_and(|next| is_combining_mark(*next)) {
            out.push('\u{304}');
        }
    }
    out
}

/// The columns that text takes: bars and accents take none.
pub fn columns(text: &str) -> usize {
    text.chars().filter(|letter| !is_combining_mark(*letter)).count()
}

/// For each place in a text, its end included, whether it lies outside every name. A name may be quoted or have values.
pub fn breaks(letters: &[char]) -> Vec<bool> {
    let in_word = |letter: char| letter.is_alphanumeric() || is_combining_mark(letter) || "_'-!?#^".contains(letter);
    let mut is_quoted = false;
    let mut depth = 0;
    let mut breaks = vec![true];
    for (at, &letter) in letters.iter().enumerate() {
        let before = at.checked_sub(1).map(|before| letters[before]);
        match letter {
            '"' if before != Some('\\') || !is_quoted => is_quoted = !is_quoted,
            '(' if !is_quoted && (depth > 0 || before.is_some_and(in_word)) => depth += 1,
            ')' if !is_quoted && depth > 0 => depth -= 1,
            _ => {}
        }
        let goes_on =
            in_word(letter) && letters.get(at + 1).is_some_and(|next| in_word(*next) || "(\"".contains(*next));
        breaks.push(!is_quoted && depth == 0 && !goes_on);
    }
    breaks
}

/// A name may overrun a cut by this many characters, and only a longer one is cut itself.
const LONGEST_NAME: usize = 64;

/// Cuts the middle out of text that is longer than `most` characters. It keeps the first and the last name whole.
pub fn abridge(text: &str, most: usize) -> String {
    let letters: Vec<char> = text.chars().collect();
    if letters.len() <= most {
        return text.to_owned();
    }
    let breaks = breaks(&letters);
    let count = letters.len();
    let head = most - most / 3;
    let tail = count - most / 3;
    let is_break = |at: &usize| breaks[*at];
    let head = (1..=head).rfind(is_break).or((head..=count).take(LONGEST_NAME).find(is_break)).unwrap_or(head);
    let tail = (tail..count).find(is_break).or((0..tail).rev().take(LONGEST_NAME).find(is_break)).unwrap_or(tail);
    if head >= tail {
        return text.to_owned();
    }
    let [start, end] = [&letters[..head], &letters[tail..]].map(String::from_iter);
    format!("{} … {}", start.trim_end(), end.trim_start()).trim_end().to_owned()
}

/// A test that returns or unwraps an error shows `Debug`, so that reads as `Display` does.
#[macro_export]
macro_rules! debug_as_display {
    ($($name:ty),*) => {$(
        impl std::fmt::Debug for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                write!(f, "{self}")
            }
        }
    )*};
}

/// Gives typeset values `Display` (`{:#}` for ASCII), and the same text as `Debug`.
#[macro_export]
macro_rules! display_in_notation {
    ($($name:ty),*) => {$(
        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                let glyphs = $crate::notation::glyph::Typeset::glyphs(self);
                f.pad(&$crate::notation::glyph::spell(&glyphs, $crate::notation::glyph::Notation::of(f)))
            }
        }

        $crate::debug_as_display!($name);
    )*};
}
