//! `#( … )|*`, `#( … )+*` and `#(#names),*`.

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use quote::quote;

use crate::tokens::{is_punct, spliced_name};

/// The operator of a repetition, if these tokens start by ending one.
pub fn separator(mut rest: impl Iterator<Item = TokenTree>) -> Option<char> {
    let first = rest.next();
    let second = rest.next();
    ['|', '+', ','].into_iter().find(|symbol| is_punct(first.as_ref(), *symbol) && is_punct(second.as_ref(), '*'))
}

/// The variables that a repetition goes through.
pub struct Repetition(Vec<Ident>);

impl Repetition {
    pub fn of(body: &Group) -> syn::Result<Self> {
        let mut variables = Vec::new();
        find_variables(body.stream(), &mut variables);
        if variables.is_empty() {
            return Err(syn::Error::new(
                body.span(),
                "a repetition needs a `#name` to go through, as in `#(#workers)|*`",
            ));
        }
        Ok(Self(variables))
    }

    /// The operand of `#(#names),*`.
    pub fn names(&self, krate: &TokenTree, body: &Group) -> syn::Result<TokenStream> {
        let ([name], 2) = (&self.0[..], body.stream().into_iter().count()) else {
            return Err(syn::Error::new(body.span(), "only names repeat with commas, as in `/{#(#names),*}`"));
        };
        let names = self.vector(krate, &spliced_name(krate, &quote!(#name)));
        Ok(quote!(#krate::__private::Operand::names(#names)))
    }

    /// A vector with an item for each round.
    pub fn vector(&self, krate: &TokenTree, item: &TokenStream) -> TokenStream {
        let variables = &self.0;
        let private = quote!(#krate::__private);
        let round = Ident::new("round", Span::mixed_site());
        quote!({
            #[allow(unused_imports)]
            use #private::{Collection as _, Sequence as _, Single as _};
            #(let #variables = #variables.ccsk_repeats_only_a_collection_or_an_iterator();)*
            let #round = ::core::iter::Iterator::map(#private::rounds(&[#(#variables.count()),*]), |#round| {
                #(let #variables = #variables.get(#round);)*
                #item
            });
            <::std::vec::Vec<_> as ::core::iter::FromIterator<_>>::from_iter(#round)
        })
    }
}

/// Whether a body has definitions of its own. Its `=` stands alone, and is no part of `==`, `..=`, `=>` or a `let`.
pub fn has_definitions(body: &Group) -> bool {
    let tokens: Vec<TokenTree> = body.stream().into_iter().collect();
    let is_sign = |token: &TokenTree| matches!(token, TokenTree::Punct(_));
    let is_assignment = |three: &&[TokenTree]| {
        !is_sign(&three[0])
            && is_punct(Some(&three[1]), '=')
            && !"=>".chars().any(|sign| is_punct(Some(&three[2]), sign))
    };
    let lets = tokens.iter().filter(|token| matches!(token, TokenTree::Ident(word) if word == "let"));
    tokens.windows(3).filter(is_assignment).count() > lets.count()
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
