//! The size of text, never too small and seldom a tenth too large.

use super::geometry::Point;
use crate::sign::{Role, Sign, has_width, letters};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Font {
    /// Computer Modern, as TeX sets mathematics.
    Tex,
    /// Graphviz asks for Times, and takes the wider DejaVu Serif where that is missing. There is room for either.
    Graphviz,
}

/// A font with its sizes, in points.
#[derive(Clone, Copy)]
pub(crate) struct Type {
    pub font: Font,
    pub node: f64,
    pub label: f64,
}

impl Type {
    /// From one line of a caption to the next.
    pub fn line_height(self) -> f64 {
        if self.font == Font::Tex { 1.35 * self.label } else { 1.2 * self.label + 2.3 }
    }
}

impl Font {
    /// The empty row that DOT has above a caption.
    pub const SPACER: f64 = 10.0;

    pub fn width(self, signs: &[Sign], points: f64) -> f64 {
        signs.iter().map(if self == Self::Tex { tex_sign } else { graphviz_sign }).sum::<f64>() * points / 10.0
    }

    /// Text of so many points, with a margin on each side.
    pub fn size(self, signs: &[Sign], points: f64, margin: f64) -> Point {
        [self.width(signs, points), points].map(|side| side + 2.0 * margin)
    }

    /// The room around a whole picture.
    pub fn margin(self) -> f64 {
        if self == Self::Tex { 0.5 } else { 2.0 }
    }

    /// The room on each side of a caption, and the height that it adds beyond its lines.
    pub fn caption_room(self) -> Point {
        if self == Self::Tex { [0.0, 14.0] } else { [5.0, 6.0 + Self::SPACER] }
    }
}

// All widths below are at ten points.

fn tex_letter(letter: char) -> f64 {
    match letter {
        ' ' | '\'' | '.' | ',' | '-' | 'f' | 'i' | 'j' | 'l' | 't' => 3.4,
        '(' | ')' | 'r' | 's' | 'z' => 4.2,
        'b' | 'c' | 'e' | 'g' | 'k' | 'q' | 'v' | 'x' => 4.7,
        'h' | 'n' | 'u' => 5.6,
        'w' => 7.0,
        'm' => 8.3,
        'M' | 'W' => 10.0,
        _ if letter.is_uppercase() => 7.6,
        _ if letter.is_ascii() => 5.1,
        _ if has_width(letter) => 6.0,
        _ => 0.0,
    }
}

fn typewriter(text: &str) -> f64 {
    text.chars().map(|letter| if letter.is_ascii() { 5.25 } else { tex_letter(letter) }).sum()
}

fn tex_sign(sign: &Sign) -> f64 {
    match sign {
        Sign::Symbol(symbol) => match (symbol.role, symbol.plain) {
            _ if symbol.tex.is_empty() => 0.0,
            (Role::Punctuation, "(" | ")" | "⟨" | "⟩") => 3.9,
            (Role::Punctuation, "/" | "{" | "}") | (Role::Postfix | Role::Separator, _) => 5.0,
            (Role::Punctuation, _) => 2.8,
            (Role::Infix, " | ") => 8.4,
            (Role::Infix, "↦") => 15.6,
            (Role::Infix, _) => 12.3,
            (Role::Subscripted, plain) => 6.3 + if plain.starts_with('|') { 2.8 } else { 7.8 },
            (Role::Zero | Role::Other, plain) => tex_word(plain),
        },
        Sign::Class(number) => 7.8 + tex_word(&letters(*number)),
        Sign::Name(name) if name.is_typewriter => typewriter(&name.plain),
        Sign::Name(name) if name.plain == "τ" => 0.9 + 4.7,
        other => tex_word(&other.plain()),
    }
}

fn tex_word(text: &str) -> f64 {
    0.9 + text.chars().map(tex_letter).sum::<f64>()
}

fn graphviz_letter(letter: char) -> f64 {
    match letter {
        ' ' | '\'' | '.' | ',' | '-' | '/' | ':' | ';' | '\\' | '|' | 'i' | 'j' | 'l' => 3.4,
        '(' | ')' | '[' | ']' | '⟨' | '⟩' | '!' | 'I' | 'J' | 'f' | 't' => 4.1,
        '"' | '*' | '_' | 'r' | 's' => 5.1,
        'c' | 'v' | 'x' | 'y' | 'z' | 'τ' => 5.7,
        'a' | 'e' | 'k' | 'o' | '•' => 6.1,
        '#' | '+' | '<' | '=' | '>' | '^' | '~' | '&' | 'w' | 'H' | 'N' | 'O' | 'Q' | 'U' => 8.9,
        '%' | '@' | 'm' | 'M' | 'W' => 10.2,
        'A'..='Z' => 7.7,
        _ if letter.is_ascii() => 6.5,
        _ if !has_width(letter) => 0.0,
        ..'\u{530}' => 7.7,
        // Scripts beyond Cyrillic may have square letters.
        _ => 10.2,
    }
}

fn graphviz_sign(sign: &Sign) -> f64 {
    let width = |text: &str| text.chars().map(graphviz_letter).sum::<f64>();
    // Graphviz rounds each stretch of text up, and a bar, a subscript or a change of font starts a new one.
    match (sign, sign.role()) {
        (_, Some(Role::Subscripted)) => 1.5 + width(sign.plain().trim_end()),
        (_, Some(Role::Infix | Role::Postfix | Role::Separator)) => 1.5 + width(&sign.plain()),
        (Sign::Name(name), _) if name.barred > 0 => 1.5 + width(&name.plain),
        _ => width(&sign.plain()),
    }
}
