//! Terms, labels and derivations as LaTeX mathematics.

use std::cell::RefCell;

use ccsk_syntax::notation::glyph::{Glyph, Typeset};
use ccsk_syntax::notation::latex::{math, verbatim, word};

use crate::logic::formula::Formula;
use crate::semantics::derivation::Derivation;
use crate::semantics::label::{CcsLabel, ProofLabel};
use crate::semantics::transition::Transition;
use crate::term::process::Process;

macro_rules! to_latex {
    ($($name:ty),*) => {$(
        impl $name {
            /// This as LaTeX mathematics, without `$`. Transitions need `amsmath` and `amssymb`.
            pub fn to_latex(&self) -> String {
                math(&self.glyphs())
            }
        }
    )*};
}

to_latex!(Process, ProofLabel, CcsLabel, Transition);

impl Process {
    /// As [`to_latex`](Self::to_latex), with each definition on a line of its own, in an `array`.
    pub fn to_latex_lines(&self) -> String {
        let mut lines = vec![Vec::new()];
        for glyph in self.glyphs().into_iter().flat_map(by_definitions) {
            match (glyph, lines.last_mut()) {
                (Glyph::Semicolon, _) | (_, None) => lines.push(Vec::new()),
                (glyph, Some(line)) => line.push(glyph),
            }
        }
        let lines: Vec<String> = lines.iter().map(|line| math(line)).collect();
        match &lines[..] {
            [only] => only.clone(),
            _ => format!("\\begin{{array}}{{l}}\n  {}\n\\end{{array}}", lines.join("; \\\\\n  ")),
        }
    }
}

/// Splits the text of a model that is expanded on demand at the semicolons outside brackets and quotation marks.
fn by_definitions(glyph: Glyph) -> Vec<Glyph> {
    let Glyph::Text(text) = &glyph else { return vec![glyph] };
    let mut depth = 0;
    let mut is_quoted = false;
    let parts = text.split(|letter| {
        is_quoted ^= letter == '"';
        if !is_quoted {
            depth += i32::from("([{".contains(letter)) - i32::from(")]}".contains(letter));
        }
        letter == ';' && depth == 0 && !is_quoted
    });
    let lines: Vec<Vec<Glyph>> = parts
        .map(|part| {
            Vec::from_iter(Some(part.trim_start()).filter(|part| !part.is_empty()).map(|part| Glyph::Text(part.into())))
        })
        .collect();
    lines.join(&Glyph::Semicolon)
}

/// The words of formulas that are set apart from names.
const KEYWORDS: &str =
    "true false deadlock livelock while always possibly eventually justly fairly does until undo dep ind max min is";

/// Stands for an action while the rest of a formula is spelt.
const HOLE: char = '\u{fffc}';

impl Formula {
    /// The formula as LaTeX mathematics, without `$`. It needs no package.
    ///
    /// ```
    /// let formula: ccsk::Formula = "<'a>!deadlock".parse()?;
    /// assert_eq!(formula.to_latex(), r"\langle \overline{a}\rangle \neg \mathsf{deadlock}");
    /// # Ok::<(), ccsk::ParseError>(())
    /// ```
    pub fn to_latex(&self) -> String {
        let actions = RefCell::new(Vec::new());
        let text = self.spelt_with(false, &|action| {
            actions.borrow_mut().push(action.to_latex());
            format!("{HOLE}{}{HOLE}", actions.borrow().len() - 1)
        });
        let actions = actions.into_inner();
        let mut parts = text.split(HOLE);
        let mut latex = connectives(parts.next().unwrap_or_default());
        while let Some((number, between)) = parts.next().zip(parts.next()) {
            latex.extend(number.parse().ok().and_then(|at: usize| actions.get(at)).map(String::as_str));
            latex += &connectives(between);
        }
        latex
    }
}

/// A stretch of a printed formula that has no action in it.
fn connectives(mut text: &str) -> String {
    const SYMBOLS: [(&str, &str); 20] = [
        ("⟨⟨", r"\langle\!\langle "),
        ("⟩⟩", r"\rangle\!\rangle "),
        ("⟨", r"\langle "),
        ("⟩", r"\rangle "),
        ("¬", r"\neg "),
        (" ∧ ", r" \wedge "),
        (" ∨ ", r" \vee "),
        ("nu ", r"\nu "),
        ("mu ", r"\mu "),
        ("[*]", r"[{\ast}]"),
        ("*", r"{}^{\ast}"),
        (" + ", " + "),
        (" < ", " < "),
        (", ", ", "),
        ("+", "{}^{+}"),
        ("-", "{-}"),
        ("..", r"\ldots "),
        ("{", r"\{"),
        ("}", r"\}"),
        (" ", r"\ "),
    ];
    let mut latex = String::new();
    let is_in_a_word = |letter: char| letter.is_alphanumeric() || "_'?!#^".contains(letter);
    while let Some(first) = text.chars().next() {
        let length = text.find(|letter| !is_in_a_word(letter)).unwrap_or(text.len());
        let (taken, spelt) = match (SYMBOLS.iter().find(|(symbol, _)| text.starts_with(symbol)), &text[..length]) {
            (Some((symbol, spelt)), _) => (symbol.len(), (*spelt).to_owned()),
            (_, "") => (first.len_utf8(), first.to_string()),
            (_, name) if KEYWORDS.split(' ').any(|keyword| keyword == name) => (length, format!(r"\mathsf{{{name}}}")),
            (_, name) if name.contains(['#', '^']) => (length, verbatim(name)),
            (_, name) => (length, word(name)),
        };
        latex = latex + &spelt;
        text = &text[taken..];
    }
    latex
}

impl Derivation {
    /// The tree as a `prooftree`. It needs `ebproof`, `amsmath` and `amssymb`.
    pub fn to_latex(&self) -> String {
        // ebproof wants each inference after its premises.
        let mut lines = vec![r"\begin{prooftree}".to_owned()];
        let mut open = Vec::<(usize, Self, usize)>::new();
        for next in self.subtrees().map(Some).chain([None]) {
            while let Some((_, subtree, premises)) =
                open.pop_if(|(depth, ..)| next.as_ref().is_none_or(|next| next.0 <= *depth))
            {
                let name = subtree.rule().names()[2];
                let name = if self.backward { format!(r"\underline{{{name}}}") } else { name.to_owned() };
                lines.push(format!(r"  \infer{premises}[{name}]{{{}}}", math(&subtree.conclusion())));
                if let Some(parent) = open.last_mut() {
                    parent.2 += 1;
                }
            }
            open.extend(next.map(|(depth, subtree)| (depth, subtree, 0)));
        }
        lines.push("\\end{prooftree}\n".to_owned());
        lines.join("\n")
    }
}
