//! Whether a `*` in a modality is the star of a path or the start of a comment.
//!
//! It is a star if the path can go on with what follows it, however that is laid out. So the `*` of `[a*⏎.b]` is a
//! star, and that of `<a * a note⏎>` starts a comment.

use super::lexer::{Cursor, Token};
use crate::notation::characters::{fold_symbol, is_line_break};

/// How a `*` is read if a closing bracket follows on its line. A stored comment may have one in its text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum StarBeforeBracket {
    Star,
    /// As any other `*`.
    ByWhatFollows,
    Comment,
}

/// What may come next in a path.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Expected {
    Operator,
    Action,
    /// After a `+` or a `-`, each of which can also end a part.
    Either,
}

/// For a cursor that is at the `*`, and takes no `*` for a comment. `before` is the last character of the token before.
pub fn is_star(mut cursor: Cursor<'_>, before: Option<char>, before_bracket: StarBeforeBracket) -> bool {
    let rest = &cursor.text()[cursor.span().end as usize..];
    cursor.advance();
    if before == Some('[') {
        return cursor.at(']');
    }
    if closes_on_the_line(rest) {
        match before_bracket {
            StarBeforeBracket::Star => return true,
            StarBeforeBracket::Comment => return false,
            StarBeforeBracket::ByWhatFollows => {}
        }
    }
    let follows_a_part = before.is_some_and(|last| !"<({,.".contains(last));
    follows_a_part && path_goes_on(cursor)
}

/// This and `path_goes_on` stop at the next `*`, so that a long path is read in linear time.
fn closes_on_the_line(rest: &str) -> bool {
    let mut open_keys = 0;
    for letter in rest.chars().take_while(|letter| !is_line_break(*letter) && *letter != '*') {
        match fold_symbol(letter) {
            '[' => open_keys += 1,
            ']' if open_keys > 0 => open_keys -= 1,
            '>' | ']' => return true,
            _ => {}
        }
    }
    false
}

/// Whether the rest of a line can follow a star. If nothing is left of the line, the next token decides.
fn path_goes_on(mut cursor: Cursor<'_>) -> bool {
    // In `*** a note` the first is no more a star than the last.
    let touches_a_star = |cursor: &Cursor<'_>| cursor.at('*') && cursor.touches_previous();
    for _ in 0..MOST_STARS_IN_A_ROW {
        if touches_a_star(&cursor) {
            cursor.advance();
        }
    }
    if touches_a_star(&cursor) || !".+*)]>".chars().any(|operator| cursor.at(operator)) {
        return false;
    }
    let mut expected = Expected::Operator;
    while !cursor.starts_line() {
        let takes_action = expected != Expected::Operator;
        let takes_operator = expected != Expected::Action;
        expected = match cursor.token() {
            Token::Symbol('*' | ']' | '>' | '[') => return takes_operator,
            Token::Symbol('.' | ',') if takes_operator => Expected::Action,
            Token::Symbol('+') if takes_operator => Expected::Either,
            Token::Symbol(')') => Expected::Operator,
            Token::Symbol('-') if takes_action => Expected::Either,
            Token::Symbol('(' | '\'' | '~' | '!') if takes_action => Expected::Action,
            Token::Word(_) | Token::Quoted(_) if takes_action => Expected::Operator,
            // The values of an action.
            Token::Symbol('(') => {
                cursor.skip_brackets();
                continue;
            }
            _ => return false,
        };
        cursor.advance();
    }
    true
}

/// A longer row is a rule that someone has drawn.
const MOST_STARS_IN_A_ROW: usize = 64;
