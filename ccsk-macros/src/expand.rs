//! From a checked term to constructor calls.

use ccsk_core::macro_support::Constructor;
use proc_macro2::{TokenStream, TokenTree};
use quote::quote;

use crate::{literal, tokens};

pub fn process(krate: &TokenTree, input: TokenStream) -> syn::Result<TokenStream> {
    let input = tokens::without_angles(input)?;
    let (constructors, splices) = match syn::parse2::<syn::LitStr>(input.clone()) {
        Ok(text) => (literal::parse(&text)?, Vec::new()),
        Err(_) => tokens::parse(krate, input, &[])?,
    };
    Ok(call(krate, quote!(assemble), &constructors, &splices))
}

/// A call of one of the library's assemblers.
pub fn call(
    krate: &TokenTree,
    assembler: TokenStream,
    constructors: &[Constructor<String>],
    splices: &[TokenStream],
) -> TokenStream {
    let call = |constructor: &Constructor<String>| match constructor {
        Constructor::Nil => quote!(Nil),
        Constructor::Prefix(action, Some(key)) => quote!(Prefix(#action, ::core::option::Option::Some(#key))),
        Constructor::Prefix(action, None) => quote!(Prefix(#action, ::core::option::Option::None)),
        Constructor::Restrict(name) => quote!(Restrict(#name)),
        Constructor::Rename(new, old) => quote!(Rename(#new, #old)),
        Constructor::Relabel => quote!(Relabel),
        Constructor::Sum => quote!(Sum),
        Constructor::Par => quote!(Par),
        Constructor::Splice(number) => quote!(Splice(#number)),
        Constructor::Named(name) => quote!(Named(#name)),
        Constructor::Define(name) => quote!(Define(#name)),
    };
    let calls = constructors.iter().map(call);
    quote!(#krate::__private::#assembler(&[#(#krate::__private::Constructor::#calls),*], &[#(#splices),*]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_expansion_holds_constructors_and_no_text_to_parse() {
        let krate = TokenTree::Ident(proc_macro2::Ident::new("k", proc_macro2::Span::call_site()));
        let expansion = process(&krate, quote!(r"0 | 0\x")).unwrap();
        let path = quote!(k::__private::Constructor);
        let expected = quote!(k::__private::assemble(&[#path::Par, #path::Nil, #path::Restrict("x"), #path::Nil], &[]));
        assert_eq!(expansion.to_string(), expected.to_string());
    }
}
