//! `#( … )|*`, `#( … )+*` and `#(#names),*`.

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use quote::quote;

use crate::expand::call;
use crate::tokens::{self, is_punct};

/// The operator of a repetition, if these tokens start by ending one.
pub fn separator(mut rest: impl Iterator<Item = TokenTree>) -> Option<char> {
    let (first, second) = (rest.next(), rest.next());
    ['|', '+', ','].into_iter().find(|symbol| is_punct(first.as_ref(), *symbol) && is_punct(second.as_ref(), '*'))
}

/// An expression for the composition, the sum or the list of names.
pub fn expand(krate: &TokenTree, body: &Group, separator: char, defined: &[String]) -> syn::Result<TokenStream> {
    let mut variables = Vec::new();
    find_variables(body.stream(), &mut variables);
    if variables.is_empty() {
        return Err(syn::Error::new(body.span(), "a repetition needs a `#name` to go through, as in `#(#workers)|*`"));
    }
    let (private, round) = (quote!(#krate::__private), Ident::new("round", Span::mixed_site()));
    let (item, gather) = match (separator, &variables[..], body.stream().into_iter().count()) {
        (',', [name], 2) => (
            quote!(::std::string::ToString::to_string(#name)),
            quote!(<::std::vec::Vec<_> as ::core::iter::FromIterator<_>>::from_iter),
        ),
        (',', ..) => return Err(syn::Error::new(body.span(), "only names repeat with commas, as in `/{#(#names),*}`")),
        _ => {
            let (constructors, splices) = tokens::parse(krate, body.stream(), defined)?;
            let gather = if separator == '|' { quote!(par) } else { quote!(sum) };
            (call(krate, quote!(assemble_term), &constructors, &splices), quote!(#krate::Term::#gather))
        }
    };
    Ok(quote!({
        #[allow(unused_imports)]
        use #private::{Collection as _, Sequence as _, Single as _};
        #(let #variables = #variables.ccsk_repeats_only_a_collection_or_an_iterator();)*
        #gather(::core::iter::Iterator::map(#private::rounds(&[#(#variables.count()),*]), |#round| {
            #(let #variables = #variables.get(#round);)*
            #item
        }))
    }))
}

/// Each `#name`, once. An expression in `#( … )` is Rust, and has none.
fn find_variables(tokens: TokenStream, found: &mut Vec<Ident>) {
    let mut after_hash = false;
    for token in tokens {
        match &token {
            TokenTree::Ident(name) if after_hash && !found.contains(name) => found.push(name.clone()),
            TokenTree::Group(group) if after_hash && group.delimiter() == Delimiter::None => {
                found.extend(syn::parse2::<Ident>(group.stream()).ok().filter(|name| !found.contains(name)))
            }
            TokenTree::Group(group) => find_variables(group.stream(), found),
            _ => {}
        }
        after_hash = is_punct(Some(&token), '#');
    }
}
