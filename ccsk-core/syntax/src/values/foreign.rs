//! Expressions as other languages write them, and our spelling for each.

use crate::text::error::ParseError;
use crate::text::lexer::{Cursor, Token};

pub const NO_FOR: &str = "for a process write `sum x in xs { … }` or `par x in xs { … }`, and for a value `xs.map(|x| …)`, `all`, `any` or `fold`";
const NO_POWERS: &str = "there are no powers and no operators on bits; multiply, as in `2 * 2 * 2`";

/// None of these can follow an expression of ours.
const WORDS: [(&str, &str); 6] = [
    ("and", "write `&&` for `and`"),
    ("or", "write `||` for `or`"),
    ("xor", "write `!=` for `xor`"),
    ("mod", "write `%` for `mod`"),
    ("div", "write `/` for `div`"),
    ("then", "the branches of an `if` stand in braces, as in `if n > 0 { a } else { b }`"),
];

const SYMBOLS: [(&str, &str); 4] =
    [("^", NO_POWERS), ("**", NO_POWERS), ("<>", "write `!=` for `<>`"), ("/=", "write `!=` for `/=`")];

/// For a cursor after an operand.
pub fn refuse_operator(cursor: &Cursor<'_>) -> Result<(), ParseError> {
    let word = WORDS.into_iter().find(|(word, _)| cursor.at_word(word));
    let symbol = SYMBOLS.into_iter().find(|(symbols, _)| cursor.at_symbols(symbols));
    let (spelling, help) = match word.or(symbol) {
        Some(found) => found,
        None if cursor.at('=') && !cursor.at_symbols("==") && !cursor.at_symbols("=>") => {
            ("=", "to compare two values, write `==`")
        }
        None => return Ok(()),
    };
    Err(cursor.syntax(cursor.span(), format!("`{spelling}` is not an operator here")).with_help(help))
}

/// For a cursor at an operand. A variable may be named `not`, but then no operand follows it.
pub fn refuse_operand(cursor: &Cursor<'_>) -> Result<(), ParseError> {
    if cursor.at_word("not") && matches!(cursor.ahead().token(), Token::Word(_) | Token::Symbol('(')) {
        return Err(cursor.syntax(cursor.span(), "`not` is not an operator here").with_help("write `!` for `not`"));
    } else if cursor.at('&') || cursor.at('*') {
        return Err(cursor
            .syntax(cursor.span(), "values are never borrowed")
            .with_help("write `x` for `&x` and for `*x`"));
    } else if cursor.at_word("for")
        && matches!(cursor.ahead().token(), Token::Word(_) | Token::Symbol('('))
        && !cursor.ahead().at_word("else")
    {
        return Err(cursor.syntax(cursor.span(), "there is no `for`").with_help(NO_FOR));
    } else if cursor.at_word("vec") && cursor.ahead().at('!') && cursor.ahead().ahead().at('[') {
        return Err(cursor
            .syntax(cursor.span(), "there is no `vec!`")
            .with_help("write a list as `[1, 2]` or `[0; N]`"));
    }
    Ok(())
}

/// What to write for the name of a type, where a domain stands.
pub fn domain_for_type(name: &str) -> Option<String> {
    let is_integer =
        name.strip_prefix(['u', 'i']).is_some_and(|bits| ["8", "16", "32", "64", "128", "size"].contains(&bits));
    let example = match name {
        "Bool" => "bool",
        "Nat" | "Int" | "Pos" | "int" | "nat" => "0..4",
        _ if is_integer => "0..4",
        _ => return None,
    };
    Some(format!(
        "a domain is a range, a list, a set or an enum, and not a type: write `{example}`, say, or for a parameter none at all"
    ))
}
