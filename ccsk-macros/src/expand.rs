//! From a checked text to the call that builds its process.

use ccsk_syntax::model::script::Source;
use proc_macro2::{TokenStream, TokenTree};
use quote::quote;

use crate::{emit, literal, tokens};

pub fn process(krate: &TokenTree, input: TokenStream) -> syn::Result<TokenStream> {
    let input = tokens::without_angles(input)?;
    let Ok(literal) = syn::parse2::<syn::LitStr>(input.clone()) else {
        return tokens::expand(krate, input, quote!(assemble), Source::Tokens);
    };
    let compiled = emit::compiled(krate, &literal::checked(&literal, Source::Literal)?);
    Ok(quote!(#krate::__private::assemble(#compiled, &[])))
}

pub fn model(krate: &TokenTree, input: TokenStream) -> syn::Result<TokenStream> {
    let Ok(literal) = syn::parse2::<syn::LitStr>(input.clone()) else {
        return tokens::expand(krate, input, quote!(assemble_model), Source::ModelTokens);
    };
    let compiled = emit::compiled(krate, &literal::checked(&literal, Source::File)?);
    Ok(quote!(#krate::__private::assemble_model(#compiled, &[])))
}

/// One error for each mistake.
pub fn all_of(errors: impl Iterator<Item = syn::Error>) -> syn::Error {
    let combined = |mut all: syn::Error, next| {
        all.combine(next);
        all
    };
    errors.reduce(combined).expect("a failed check has an error")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_expansion_does_not_grow_with_the_values() {
        let krate = TokenTree::Ident(proc_macro2::Ident::new("k", proc_macro2::Span::call_site()));
        let expansion = |count: u32| {
            process(&krate, format!("par i in 0..{count} {{ go(i) }}").parse().unwrap()).unwrap().to_string()
        };
        assert_eq!(expansion(9_000_000).len(), expansion(1_000_000).len());
        assert!(expansion(9_000_000).contains("Item :: Int (9000000i64)"));
    }
}
