//! A process from a model file, read at compile time.

use std::path::PathBuf;

use ccsk_syntax::model::script::Script;
use ccsk_syntax::text::encoding::read_text;
use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::quote;
use syn::parse::{ParseStream, Parser};
use syn::{LitStr, Token};

use crate::emit;

pub fn model(krate: &TokenTree, input: TokenStream) -> syn::Result<TokenStream> {
    let (written, name) = arguments.parse2(input)?;
    let error = |message: String| syn::Error::new(written.span(), message);
    let (file, path) = open(&written).map_err(error)?;
    let text = read_text(file, written.value()).map_err(|fault| error(fault.to_string()))?;
    let script =
        Script::of_included(&text, &written.value(), name.as_deref()).map_err(|fault| error(fault.to_string()))?;
    let path = path.to_str().ok_or_else(|| error("the path of the file is not Unicode".into()))?;
    let compiled = emit::compiled(krate, &script);
    // Including the bytes tells Cargo to rebuild when the file changes.
    Ok(quote!(#krate::__private::assemble({ const _: &[u8] = ::core::include_bytes!(#path); #compiled }, &[])))
}

fn arguments(input: ParseStream<'_>) -> syn::Result<(LitStr, Option<String>)> {
    let path = input.parse()?;
    let mut name = None;
    if input.parse::<Option<Token![,]>>()?.is_some() && !input.is_empty() {
        name = Some(if input.peek(LitStr) {
            input.parse::<LitStr>()?.value()
        } else {
            let name = input.parse::<Ident>()?.to_string();
            if input.peek(syn::token::Paren) { name + &input.parse::<TokenTree>()?.to_string() } else { name }
        });
        input.parse::<Option<Token![,]>>()?;
    }
    Ok((path, name))
}

/// Looks beside the calling file, as `include_str!` does, and then in its package.
fn open(written: &LitStr) -> Result<(std::fs::File, PathBuf), String> {
    let beside = written.span().unwrap().local_file().and_then(|file| Some(file.parent()?.to_owned()));
    let folders = beside.into_iter().chain(std::env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from));
    let path = folders.map(|folder| folder.join(written.value())).find(|path| path.exists());
    let path =
        path.ok_or_else(|| format!("cannot find {} beside this file or in the package's folder", written.value()))?;
    let opened = std::path::absolute(path).and_then(|path| Ok((std::fs::File::open(&path)?, path)));
    opened.map_err(|error| format!("cannot read {}: {error}", written.value()))
}
