//! The procedural macros of [`ccsk`](https://docs.rs/ccsk). Depend on that
//! crate, not on this one.
//!
//! The façade passes its own path first, so expansions work under any name.

mod emit;
mod expand;
mod include;
mod lines;
mod literal;
mod repetition;
mod tokens;

use proc_macro2::{TokenStream, TokenTree};

fn run(
    input: proc_macro::TokenStream,
    expand: fn(&TokenTree, TokenStream) -> syn::Result<TokenStream>,
) -> proc_macro::TokenStream {
    let mut input = TokenStream::from(input).into_iter();
    let missing = || syn::Error::new(proc_macro2::Span::call_site(), "call this macro through the `ccsk` crate");
    let expansion = input.next().ok_or_else(missing).and_then(|krate| expand(&krate, input.collect()));
    // Several errors are several statements, and a process must be an expression.
    let report = |errors: syn::Error| match errors.clone().into_iter().count() {
        1 => errors.into_compile_error(),
        _ => {
            let errors = errors.into_compile_error();
            quote::quote!({ #errors })
        }
    };
    expansion.unwrap_or_else(report).into()
}

/// The implementation of `ccsk::ccsk!`.
#[proc_macro]
pub fn process(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    run(input, expand::process)
}

/// The implementation of `ccsk::include_ccsk!`.
#[proc_macro]
pub fn include(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    run(input, include::model)
}

/// The implementation of `ccsk::ccsk_model!`.
#[proc_macro]
pub fn model(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    run(input, expand::model)
}
