//! The size of text, never too small and seldom a tenth too large.

use super::geometry::Point;
use crate::term::glyph::{Glyph, Operator, columns, pictured, pictured_name};
use crate::term::name::Action;
use crate::term::quoting::is_plain_process_name;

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

    pub fn width(self, glyphs: &[Glyph], points: f64) -> f64 {
        glyphs.iter().map(if self == Self::Tex { tex_glyph } else { graphviz_glyph }).sum::<f64>() * points / 10.0
    }

    /// Text of so many points, with a margin on each side.
    pub fn size(self, glyphs: &[Glyph], points: f64, margin: f64) -> Point {
        [self.width(glyphs, points), points].map(|side| side + 2.0 * margin)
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
        _ => 6.0 * columns(letter.encode_utf8(&mut [0; 4])) as f64,
    }
}

fn typewriter(text: &str) -> f64 {
    text.chars().map(|letter| if letter.is_ascii() { 5.25 } else { tex_letter(letter) }).sum()
}

fn tex_glyph(glyph: &Glyph) -> f64 {
    match glyph {
        Glyph::Punct('(' | ')') | Glyph::OpenPair | Glyph::ClosePair => 3.9,
        Glyph::Punct('/' | '{' | '}') | Glyph::Backslash | Glyph::Comma => 5.0,
        Glyph::Punct(_) => 2.8,
        Glyph::Infix(Operator::Par) => 8.4,
        Glyph::Infix(Operator::Sum) => 12.3,
        Glyph::Turn(turn) => 6.3 + if turn.operator == Operator::Par { 2.8 } else { 7.8 },
        Glyph::Quote => 0.0,
        Glyph::Class(number) => 7.8 + 5.0 * number.to_string().len() as f64,
        Glyph::Action(Action::Name(name) | Action::CoName(name)) if name.needs_quotes() => {
            typewriter(&pictured_name(name))
        }
        Glyph::Constant(name) if !is_plain_process_name(name) => typewriter(&pictured(std::slice::from_ref(glyph))),
        Glyph::Action(action) => {
            0.9 + action.name().map_or(4.7, |name| pictured_name(name).chars().map(tex_letter).sum())
        }
        other => 0.9 + pictured(std::slice::from_ref(other)).chars().map(tex_letter).sum::<f64>(),
    }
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
        // Scripts beyond Cyrillic may have square letters.
        _ => (if letter < '\u{530}' { 7.7 } else { 10.2 }) * columns(letter.encode_utf8(&mut [0; 4])) as f64,
    }
}

fn graphviz_glyph(glyph: &Glyph) -> f64 {
    let width = |text: &str| text.chars().map(graphviz_letter).sum::<f64>();
    // Graphviz rounds each stretch of text up, and a bar, a subscript or a change of font starts a new one.
    match glyph {
        Glyph::Turn(turn) => 1.5 + graphviz_letter(turn.operator.symbol()) + graphviz_letter(turn.side.letter()),
        Glyph::Action(Action::CoName(name)) => 1.5 + width(&pictured_name(name)),
        Glyph::Infix(_) | Glyph::Backslash | Glyph::Comma => 1.5 + width(&pictured(std::slice::from_ref(glyph))),
        other => width(&pictured(std::slice::from_ref(other))),
    }
}
