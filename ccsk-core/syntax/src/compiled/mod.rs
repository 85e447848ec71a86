//! A script as constant data, which is what a macro expands to.
//!
//! A script is nested, and is on the heap. As Rust code that builds it, a long one would take minutes to compile. So it
//! becomes one flat list of [`Item`]s, in which each comes after its parts. `flatten` makes the list at compile time,
//! and `rebuild` makes the script again at run time.

mod flatten;
mod rebuild;

pub use crate::model::script::Source;
pub use crate::notation::glyph::Operator;
pub use crate::text::error::RustLine;
pub use crate::values::expression::Operation;

pub struct Compiled<'s> {
    /// Errors show parts of it. It is not read again.
    pub text: &'s str,
    pub source: Source,
    pub file: &'s str,
    pub lines: &'s [RustLine],
    pub has_values: bool,
    pub items: &'s [Placed<'s>],
}

/// An item, and where it starts and ends in the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Placed<'s>(pub Item<'s>, pub u32, pub u32);

/// Unless it has a count, an item takes all the parts before it that nothing has taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Item<'s> {
    // Expressions.
    Int(i64),
    Bool(bool),
    Variable(usize),
    Global(&'s str),
    SplicedValue(usize),
    /// With the count of its operands.
    Apply(Operation, usize),

    // The arguments of a label. The first two take an expression.
    Value,
    Input,
    Any,
    Rest,

    // Labels.
    Name(&'s str),
    CoName(&'s str),
    Tau,
    SplicedName(usize),
    SplicedCoName(usize),

    // The nodes of a template, in their own order.
    Nil,
    Nothing,
    Prefix,
    KeyedPrefix(&'s str),
    Restrict,
    RestrictSet(&'s str),
    Relabel,
    Infix(Operator),
    Call(&'s str),
    SplicedTerm(usize),
    If,
    IfLet,
    NoArm,
    Fact,
    Each(Operator),
    Repeat(Operator, usize),

    // Statements, each after the items that only it has.
    Parameter(&'s str),
    Definition(&'s str),
    Constant(&'s str),
    Variant(&'s str),
    Function(&'s str),
    Enum(&'s str),
    Set(&'s str),
    LastTerm,
    /// A line of `Script::keys_named_after_variables`.
    Habit(&'s str),
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::script::Script;

    #[test]
    fn a_rebuilt_script_has_the_same_items() {
        let text = r"
            const N = 2; enum Drink { Tea, Coffee } set Hidden = {a(_, ..), 'b};
            P(n: 0..=N, d) = if n < N && !false { a(n, x: Drink).P(n + 1, x) } + 'b[n].tau + sum i in [1, #0] { #1(i).#2 };
            ((P(0, Tea) \ Hidden)[c/a] | #3{+ ~#0.0 }) \ c";
        let (script, _) = Script::of_macro(text, Source::Tokens).unwrap();
        let items = script.flattened();
        let compiled = Compiled { text, source: Source::Tokens, file: "", lines: &[], has_values: true, items: &items };
        let rebuilt = compiled.rebuilt();
        assert_eq!(rebuilt.flattened(), items);
        assert_eq!(format!("{:?}", rebuilt.definitions), format!("{:?}", script.definitions));
    }
}
