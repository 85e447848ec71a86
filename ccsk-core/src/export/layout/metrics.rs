//! The size of text in Computer Modern, never too small and seldom a tenth too large.

use super::geometry::Point;
use crate::term::glyph::{Glyph, Operator, columns, plain};

/// At ten points.
fn letter(letter: char) -> f64 {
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

fn width(glyph: &Glyph) -> f64 {
    match glyph {
        Glyph::Punct('(' | ')') | Glyph::OpenPair | Glyph::ClosePair => 3.9,
        Glyph::Punct('/') | Glyph::Backslash | Glyph::Comma => 5.0,
        Glyph::Punct(_) => 2.8,
        Glyph::Infix(Operator::Par) => 8.4,
        Glyph::Infix(Operator::Sum) => 12.3,
        Glyph::Turn(turn) => 6.3 + if turn.operator == Operator::Par { 2.8 } else { 7.8 },
        Glyph::Action(action) => 0.9 + action.name().map_or(4.7, |name| name.as_str().chars().map(letter).sum()),
        other => 0.9 + plain(std::slice::from_ref(other), false).chars().map(letter).sum::<f64>(),
    }
}

/// Text of so many points, with a margin on each side.
pub(crate) fn size(glyphs: &[Glyph], points: f64, margin: f64) -> Point {
    [glyphs.iter().map(width).sum(), 10.0].map(|side: f64| side * points / 10.0 + 2.0 * margin)
}
