//! The text of a figure. Whoever makes a diagram spells its names and symbols, and says what kind each is.

use std::sync::Arc;

use unicode_normalization::char::is_combining_mark;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Sign {
    Name(Arc<Name>),
    Symbol(Symbol),
    /// Words and numbers, in upright type.
    Text(String),
    /// The mark of a class of related nodes, from 1. It is spelt in letters, since a state may have a number.
    Class(usize),
    /// A wide space.
    Quad,
}

/// It is set in italics.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Name {
    pub plain: String,
    pub tex: String,
    /// How many bytes at the start of `plain` have a bar.
    pub barred: usize,
    /// Whether TeX sets it in the typewriter font.
    pub is_typewriter: bool,
    /// Whether it can stand for a whole node, as a number can.
    pub is_title: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Symbol {
    pub plain: &'static str,
    pub tex: &'static str,
    pub role: Role,
}

/// How a symbol is spaced, and where a line may break around it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    /// It stands between spaces, and a line may end after it.
    Infix,
    /// The same, with no space before it.
    Separator,
    /// It stays with what follows it, so a line may end before it.
    Postfix,
    /// An operator and a letter, which is lowered.
    Subscripted,
    /// One narrow character, such as a bracket.
    Punctuation,
    /// It says that nothing is left, and so it needs no number in a legend.
    Zero,
    Other,
}

impl Sign {
    pub const COMMA: Self = Self::Symbol(Symbol { plain: ", ", tex: ", ", role: Role::Separator });

    pub fn text(text: impl ToString) -> Self {
        Self::Text(text.to_string())
    }

    pub fn role(&self) -> Option<Role> {
        if let Self::Symbol(symbol) = self { Some(symbol.role) } else { None }
    }

    /// Without bars and subscripts.
    pub fn plain(&self) -> String {
        match self {
            Self::Name(name) => name.plain.clone(),
            Self::Symbol(symbol) => symbol.plain.to_owned(),
            Self::Text(text) => text.clone(),
            Self::Class(number) => format!(" ★{}", letters(*number)),
            Self::Quad => "    ".to_owned(),
        }
    }

    fn tex(&self) -> String {
        match self {
            Self::Name(name) => name.tex.clone(),
            Self::Symbol(symbol) => symbol.tex.to_owned(),
            Self::Text(text) => format!(r"\mbox{{{text}}}"),
            Self::Class(number) => format!(r"\;{{\star}}\mbox{{{}}}", letters(*number)),
            Self::Quad => r"\mbox{\hspace{14pt}}".to_owned(),
        }
    }

    /// Whether it is one of these symbols.
    pub fn is_among(&self, symbols: &[&str]) -> bool {
        matches!(self, Self::Symbol(symbol) if symbols.contains(&symbol.plain))
    }

    pub fn is_title(&self) -> bool {
        matches!(self, Self::Name(name) if name.is_title)
    }
}

/// `A` for 1, and `AA` for 27.
pub(crate) fn letters(mut number: usize) -> String {
    let mut letters = String::new();
    while let Some(before) = number.checked_sub(1) {
        letters.insert(0, char::from(b'A' + (before % 26) as u8));
        number = before / 26;
    }
    letters
}

/// As mathematics, without `$`.
pub fn math(signs: &[Sign]) -> String {
    signs.iter().map(Sign::tex).collect::<String>().trim_end().to_owned()
}

/// Accents take no room.
pub fn has_width(letter: char) -> bool {
    !is_combining_mark(letter)
}

/// The characters that take room.
pub fn columns(signs: &[Sign]) -> usize {
    signs.iter().map(|sign| sign.plain().chars().filter(|letter| has_width(*letter)).count()).sum()
}
