//! A term in bare tokens. They are written out as text for the one parser,
//! with a map back to their places.

use std::ops::Range;

use ccsk_core::ParseError;
use ccsk_core::macro_support::{self, Constructor};
use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};
use quote::quote;

use crate::repetition;

pub fn is_punct(token: Option<&TokenTree>, symbol: char) -> bool {
    matches!(token, Some(TokenTree::Punct(punct)) if punct.as_char() == symbol)
}

pub fn without_angles(input: TokenStream) -> syn::Result<TokenStream> {
    let tokens: Vec<TokenTree> = input.into_iter().collect();
    match (is_punct(tokens.first(), '<'), is_punct(tokens.last(), '>')) {
        (true, true) => Ok(tokens[1..tokens.len() - 1].iter().cloned().collect()),
        (true, false) => Err(syn::Error::new(tokens[0].span(), "this `<` is never closed")),
        _ => Ok(tokens.into_iter().collect()),
    }
}

#[derive(Default)]
struct Source {
    text: String,
    places: Vec<(Range<usize>, Span)>,
    /// The expression of each splice, and whether it is a list of names.
    splices: Vec<(TokenStream, bool)>,
}

/// The constructors, and the operand of each splice. `outer` are the names that
/// are defined around the tokens.
pub fn parse(
    krate: &TokenTree,
    input: TokenStream,
    outer: &[String],
) -> syn::Result<(Vec<Constructor<String>>, Vec<TokenStream>)> {
    let (mut source, top) = (Source::default(), input.clone().into_iter().collect::<Vec<_>>());
    let own = top.windows(2).filter(|pair| is_punct(pair.last(), '=')).map(|pair| pair[0].to_string());
    let defined: Vec<String> = outer.iter().cloned().chain(own).collect();
    // Each open group, with the bracket that will close it.
    let mut open = vec![(input.into_iter(), "", Span::call_site())];
    while let Some((tokens, close, span)) = open.last_mut() {
        match tokens.next() {
            None => {
                source.push(close, *span);
                open.pop();
            }
            Some(TokenTree::Group(group)) => {
                let (start, end) = match group.delimiter() {
                    Delimiter::Bracket => ("[", "]"),
                    Delimiter::Brace => ("{", "}"),
                    // A fragment from another macro is one operand, unless it is just a word.
                    Delimiter::None
                        if group.stream().into_iter().filter(|token| !is_punct(Some(token), '\'')).count() <= 1 =>
                    {
                        ("", "")
                    }
                    Delimiter::Parenthesis | Delimiter::None => ("(", ")"),
                };
                source.push(start, group.span_open());
                open.push((group.stream().into_iter(), end, group.span_close()));
            }
            Some(hash) if is_punct(Some(&hash), '#') => {
                source.splices.push(match (tokens.next(), repetition::separator(tokens.clone())) {
                    (Some(TokenTree::Group(group)), Some(separator)) if group.delimiter() == Delimiter::Parenthesis => {
                        tokens.nth(1);
                        (repetition::expand(krate, &group, separator, &defined)?, separator == ',')
                    }
                    (Some(TokenTree::Group(_)), None) if is_punct(tokens.clone().next().as_ref(), '*') => {
                        let message = "a repetition needs its operator\n  = help: write `#( … )|*` or `#( … )+*`";
                        return Err(syn::Error::new(hash.span(), message));
                    }
                    (Some(name @ TokenTree::Ident(_)), _) => (name.into(), false),
                    (Some(TokenTree::Group(group)), _)
                        if matches!(group.delimiter(), Delimiter::Parenthesis | Delimiter::None) =>
                    {
                        (group.stream(), false)
                    }
                    _ => return Err(syn::Error::new(hash.span(), "expected `#name`, `#(expression)` or `#( … )|*`")),
                });
                source.push(&format!("#{}", source.splices.len() - 1), hash.span());
            }
            Some(token @ TokenTree::Literal(_)) if token.to_string().ends_with(['"', '#']) => {
                let name: syn::LitStr = syn::parse2(token.into())?;
                source.push(&macro_support::quoted(&name.value()), name.span());
            }
            Some(token) => source.push(token.to_string().trim_start_matches("r#"), token.span()),
        }
    }
    let constructors = macro_support::parse(&source.text, true, outer).map_err(|error| source.locate(&error))?;
    let names: Vec<usize> = constructors.iter().flat_map(Constructor::spliced_names).collect();
    let operand = |(number, (value, is_list)): (usize, (TokenStream, bool))| {
        let role = match (is_list, names.contains(&number)) {
            (true, _) => quote!(Names),
            (_, true) => quote!(Name),
            _ => quote!(Term),
        };
        quote!(#krate::__private::Operand::#role(&(#value)))
    };
    Ok((constructors, source.splices.into_iter().enumerate().map(operand).collect()))
}

impl Source {
    fn push(&mut self, text: &str, span: Span) {
        if !text.is_empty() {
            self.places.push((self.text.len()..self.text.len() + text.len(), span));
            self.text.extend([text, " "]);
        }
    }

    fn locate(&self, error: &ParseError) -> syn::Error {
        let message = match error.help() {
            Some(help) => format!("{}\n  = help: {help}", error.message()),
            None => error.message().to_owned(),
        };
        let Range { start, end } = error.span().unwrap_or(0..self.text.len());
        let covered = self.places.iter().filter(|(range, _)| range.start < end.max(start + 1) && start < range.end);
        let mut spans: Vec<Span> = covered.map(|(_, span)| *span).collect();
        if spans.is_empty() {
            spans.push(self.places.last().map_or_else(Span::call_site, |(_, span)| *span));
        }
        // Stable Rust cannot join spans, but an error can cover a run of tokens.
        let run: TokenStream = spans.into_iter().map(|span| TokenTree::from(Ident::new("_", span))).collect();
        syn::Error::new_spanned(run, message)
    }
}
