//! A term in bare tokens. They are written out as text for the one parser,
//! with a map back to their places.

use std::ops::Range;

use ccsk_syntax::model::script::{Script, Source};
use ccsk_syntax::notation::quoting::quote;
use ccsk_syntax::text::error::ParseError;
use ccsk_syntax::values::parser::Role;
use proc_macro2::token_stream::IntoIter;
use proc_macro2::{Delimiter, Ident, Spacing, Span, TokenStream, TokenTree};
use quote::quote;

use crate::expand::all_of;
use crate::repetition::{self, Repetition};
use crate::{emit, lines};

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
struct Text {
    text: String,
    places: Vec<(Range<usize>, Span)>,
    /// Whether the last token is the start of an operator such as `..`.
    is_joint: bool,
}

/// What follows a `#`.
enum Splice {
    /// Its role is known once the text has been read.
    Expression(TokenStream),
    /// The expression of an `Operand`.
    Ready(TokenStream),
    /// With the splices of its body.
    Rounds(Repetition, Vec<Splice>),
}

/// A call of one of the library's assemblers.
pub fn expand(krate: &TokenTree, input: TokenStream, assembler: TokenStream, kind: Source) -> syn::Result<TokenStream> {
    let mut source = Text::default();
    let splices = source.write(krate, input)?;
    let (mut script, roles) = Script::of_macro(&source.text, kind)
        .map_err(|errors| all_of(errors.iter().map(|error| source.locate(error))))?;
    lines::note_tokens(&mut script, source.places.iter().map(|(range, span)| (range.start, *span)));
    let compiled = emit::compiled(krate, &script);
    let operands = operands(krate, splices, &mut roles.into_iter());
    Ok(quote!(#krate::__private::#assembler(#compiled, &[#(#operands),*])))
}

fn operands(krate: &TokenTree, splices: Vec<Splice>, roles: &mut dyn Iterator<Item = Role>) -> Vec<TokenStream> {
    let operand = |splice| match (splice, roles.next()) {
        (Splice::Ready(operand), _) => operand,
        (Splice::Expression(value), Some(Role::Name)) => {
            let name = spliced_name(krate, &quote!(&(#value)));
            quote!(#krate::__private::Operand::name(#name))
        }
        (Splice::Expression(value), Some(Role::Value)) => quote!(#krate::__private::Operand::value(&(#value))),
        (Splice::Expression(value), _) => quote!(#krate::__private::Operand::term(&(#value))),
        (Splice::Rounds(repetition, inner), _) => {
            let inner = operands(krate, inner, roles);
            let rounds = repetition.vector(krate, &quote!(::std::vec![#(#inner),*]));
            quote!(#krate::__private::Operand::rounds(#rounds))
        }
    };
    splices.into_iter().map(operand).collect()
}

/// For a reference to a value that stands where a name does.
pub fn spliced_name(krate: &TokenTree, reference: &TokenStream) -> TokenStream {
    quote!({
        #[allow(unused_imports)]
        use #krate::__private::PrintsAsName as _;
        #krate::__private::AsName(#reference).spliced_name()
    })
}

impl Text {
    /// Writes some tokens out, and gives their splices.
    fn write(&mut self, krate: &TokenTree, input: TokenStream) -> syn::Result<Vec<Splice>> {
        // Each open group, with the bracket that will close it.
        let mut open = vec![(input.into_iter(), "", Span::call_site())];
        let mut splices = Vec::new();
        while let Some((tokens, close, span)) = open.last_mut() {
            match tokens.next() {
                None => {
                    self.push(close, *span);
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
                    self.push(start, group.span_open());
                    open.push((group.stream().into_iter(), end, group.span_close()));
                }
                Some(hash) if is_punct(Some(&hash), '#') => {
                    self.push(&format!("#{}", splices.len()), hash.span());
                    splices.push(self.splice(krate, hash.span(), tokens)?);
                }
                Some(token @ TokenTree::Literal(_)) if token.to_string().ends_with(['"', '#']) => {
                    let name: syn::LitStr = syn::parse2(token.into())?;
                    self.push(&quote(&name.value()), name.span());
                }
                Some(token) => {
                    self.push(token.to_string().trim_start_matches("r#"), token.span());
                    self.is_joint = matches!(token, TokenTree::Punct(punct) if punct.spacing() == Spacing::Joint);
                }
            }
        }
        Ok(splices)
    }

    /// Reads what follows a `#`.
    fn splice(&mut self, krate: &TokenTree, hash: Span, tokens: &mut IntoIter) -> syn::Result<Splice> {
        match (tokens.next(), repetition::separator(tokens.clone())) {
            (Some(TokenTree::Group(body)), Some(separator)) if body.delimiter() == Delimiter::Parenthesis => {
                tokens.nth(1);
                let repetition = Repetition::of(&body)?;
                if separator == ',' {
                    return repetition.names(krate, &body).map(Splice::Ready);
                }
                self.push(&format!("{{{separator}"), body.span_open());
                let inner = if repetition::has_definitions(&body) {
                    self.push("#0", body.span());
                    vec![Splice::Expression(expand(krate, body.stream(), quote!(assemble_term), Source::Tokens)?)]
                } else {
                    self.write(krate, body.stream())?
                };
                self.push("}", body.span_close());
                Ok(Splice::Rounds(repetition, inner))
            }
            // In an expression, a factor follows the `*`.
            (Some(TokenTree::Group(_)), None)
                if is_punct(tokens.clone().next().as_ref(), '*') && !starts_factor(tokens.clone().nth(1)) =>
            {
                Err(syn::Error::new(hash, "a repetition needs its operator\n  = help: write `#( … )|*` or `#( … )+*`"))
            }
            (Some(name @ TokenTree::Ident(_)), _) => Ok(Splice::Expression(name.into())),
            (Some(TokenTree::Group(group)), _)
                if matches!(group.delimiter(), Delimiter::Parenthesis | Delimiter::None) =>
            {
                Ok(Splice::Expression(group.stream()))
            }
            _ => Err(syn::Error::new(hash, "expected `#name`, `#(expression)` or `#( … )|*`")),
        }
    }

    /// An error at run time shows this text, so it is spaced much as people write it.
    fn push(&mut self, token: &str, span: Span) {
        if token.is_empty() {
            return;
        }
        let last = self.places.last().map_or("(", |(range, _)| &self.text[range.clone()]);
        let follows_name = last.ends_with(|end: char| end.is_alphanumeric() || "_)]".contains(end))
            && !["if", "in", "let", "match"].contains(&last);
        let is_tight = std::mem::take(&mut self.is_joint)
            || ["(", "[", ".", "~"].contains(&last)
            || [")", "]", ",", ";", ":", "."].contains(&token)
            || (follows_name && ["(", "["].contains(&token));
        self.text.push_str(if is_tight { "" } else { " " });
        self.places.push((self.text.len()..self.text.len() + token.len(), span));
        self.text.push_str(token);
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

fn starts_factor(token: Option<TokenTree>) -> bool {
    token.is_some_and(|token| !matches!(&token, TokenTree::Punct(sign) if !"#-".contains(sign.as_char())))
}
