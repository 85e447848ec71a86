//! A script as the tokens of a constant.

use ccsk_syntax::compiled::{Item, Placed, RustLine};
use ccsk_syntax::model::script::Script;
use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{format_ident, quote};

/// An expression of the type `&'static Compiled`.
pub fn compiled(krate: &TokenTree, script: &Script) -> TokenStream {
    let Script { text, has_values, .. } = script;
    let source = variant(script.source);
    let file = script.file.as_deref().unwrap_or_default();
    let lines =
        script.lines.iter().map(|RustLine { start, number }| quote!(c::RustLine { start: #start, number: #number }));
    let items = script.flattened().into_iter().map(|Placed(own, start, end)| {
        let item = item(own);
        quote!(c::Placed(c::Item::#item, #start, #end))
    });
    quote!({
        use #krate::__private::compiled as c;
        static COMPILED: c::Compiled<'static> = c::Compiled {
            text: #text,
            source: c::Source::#source,
            file: #file,
            lines: &[#(#lines),*],
            has_values: #has_values,
            items: &[#(#items),*],
        };
        &COMPILED
    })
}

/// The name of a variant, without its fields.
fn variant(value: impl std::fmt::Debug) -> Ident {
    let text = format!("{value:?}");
    format_ident!("{}", text.split('(').next().unwrap_or(&text))
}

fn item(item: Item<'_>) -> TokenStream {
    use Item::*;
    let name = variant(item);
    match item {
        Value | Input | Any | Rest | Tau | Nil | Nothing | Prefix | Restrict | Relabel | If | IfLet | NoArm | Fact
        | LastTerm => quote!(#name),
        Global(text) | Name(text) | CoName(text) | KeyedPrefix(text) | RestrictSet(text) | Call(text)
        | Parameter(text) | Definition(text) | Constant(text) | Variant(text) | Function(text) | Enum(text)
        | Set(text) | Habit(text) => {
            quote!(#name(#text))
        }
        Variable(number) | SplicedValue(number) | SplicedName(number) | SplicedCoName(number) | SplicedTerm(number) => {
            quote!(#name(#number))
        }
        Int(number) => quote!(#name(#number)),
        Bool(truth) => quote!(#name(#truth)),
        Apply(operation, count) => {
            let operation = variant(operation);
            quote!(#name(c::Operation::#operation, #count))
        }
        Infix(operator) | Each(operator) => {
            let operator = variant(operator);
            quote!(#name(c::Operator::#operator))
        }
        Repeat(operator, number) => {
            let operator = variant(operator);
            quote!(#name(c::Operator::#operator, #number))
        }
    }
}
