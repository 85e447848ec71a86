//! Reads proof labels in the paper's notation and in ASCII.

use std::str::FromStr;

use ccsk_syntax::label::name::Action;
use ccsk_syntax::notation::glyph::{Operator, Side, Turn};
use ccsk_syntax::text::error::ParseError;
use ccsk_syntax::text::lexer::{Cursor, Token};

use super::label::{CcsLabel, ProofLabel};

/// Reads the key after an action, for labels that have one.
type ReadKey<K> = fn(&mut Cursor<'_>) -> Result<K, ParseError>;

impl FromStr for ProofLabel {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let key: ReadKey<_> = |cursor| cursor.bracketed_key()?.ok_or_else(|| cursor.expected("a key such as `[k]`"));
        Cursor::whole(text, |cursor| label(cursor, key)).map(|(proof, key)| Self { proof, key })
    }
}

impl FromStr for CcsLabel {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        Cursor::whole(text, |cursor| label(cursor, |_| Ok(()))).map(|(proof, ())| proof)
    }
}

fn label<K: PartialEq>(cursor: &mut Cursor<'_>, key: ReadKey<K>) -> Result<(CcsLabel, K), ParseError> {
    let trunk = turns(cursor)?;
    let start = cursor.span();
    if !cursor.eat('<') {
        return Ok((CcsLabel { trunk, branches: None, first: cursor.action()? }, key(cursor)?));
    }
    let (left, first) = branch(cursor, Side::Left)?;
    let left_key = key(cursor)?;
    cursor.expect(',')?;
    let (right, second) = branch(cursor, Side::Right)?;
    let right_key = key(cursor)?;
    cursor.expect('>')?;
    if !first.synchronises_with(&second) {
        return Err(cursor.syntax(cursor.since(start), format!("`{first}` and `{second}` cannot synchronise")));
    }
    if left_key != right_key {
        return Err(cursor.syntax(cursor.since(start), "the two sides of a synchronisation must have the same key"));
    }
    Ok((CcsLabel { trunk, branches: Some([left, right]), first }, left_key))
}

fn branch(cursor: &mut Cursor<'_>, side: Side) -> Result<(Vec<Turn>, Action), ParseError> {
    let start = cursor.span();
    let mut turns = turns(cursor)?;
    if turns.first() != Some(&Turn { operator: Operator::Par, side }) {
        return Err(
            cursor.syntax(start, format!("the {side} side of a synchronisation starts with `|{}`", side.letter()))
        );
    }
    if cursor.at('<') {
        return Err(cursor.syntax(cursor.span(), "a synchronisation is silent, so it cannot synchronise again"));
    }
    turns.remove(0);
    Ok((turns, cursor.action()?))
}

fn turns(cursor: &mut Cursor<'_>) -> Result<Vec<Turn>, ParseError> {
    let mut turns = Vec::new();
    while let Some(operator) = [Operator::Par, Operator::Sum].into_iter().find(|operator| cursor.eat(operator.symbol()))
    {
        // One letter at a time, because a paste glues the side to the action.
        let letter = |cursor: &Cursor<'_>| match cursor.token() {
            Token::Word(word) => word.text.chars().next(),
            _ => None,
        };
        if letter(cursor) == Some('_') {
            cursor.advance_letter();
        }
        let side = match letter(cursor) {
            Some('L' | 'ₗ') => Side::Left,
            Some('R' | 'ᵣ') => Side::Right,
            _ => return Err(cursor.expected("`L` or `R`")),
        };
        cursor.advance_letter();
        turns.push(Turn { operator, side });
    }
    Ok(turns)
}
