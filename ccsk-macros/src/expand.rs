//! From a checked text to the call that builds its process.

use proc_macro2::{TokenStream, TokenTree};
use quote::quote;

use crate::{literal, tokens};

pub fn process(krate: &TokenTree, input: TokenStream) -> syn::Result<TokenStream> {
    let input = tokens::without_angles(input)?;
    let Ok(literal) = syn::parse2::<syn::LitStr>(input.clone()) else {
        return tokens::expand(krate, input, quote!(assemble));
    };
    let text = literal::checked(&literal)?;
    Ok(quote!(#krate::__private::assemble(#text, #krate::__private::Written::AsString, &[])))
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
        let expansion = process(&krate, quote!(par i in 0..1000000 { go(i) })).unwrap();
        let expected =
            quote!(k::__private::assemble("par i in 0..1000000 { go(i) }", k::__private::Written::AsTokens, &[]));
        assert_eq!(expansion.to_string(), expected.to_string());
    }
}
