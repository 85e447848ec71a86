//! Terms, labels and derivations as LaTeX mathematics.

use std::cell::RefCell;
use std::collections::BTreeSet;

use unicode_normalization::UnicodeNormalization;

use crate::logic::formula::Formula;
use crate::semantics::derivation::Derivation;
use crate::semantics::label::{CcsLabel, ProofLabel};
use crate::semantics::transition::Transition;
use crate::term::glyph::{Glyph, Operator, Typeset, pictured, pictured_name};
use crate::term::name::{Action, Name};
use crate::term::process::Process;
use crate::term::quoting::is_plain_process_name;
use crate::term::value::Value;
use crate::term::valued::{Application, applied};

/// pdflatex has no Greek letters in text, so they come from mathematics, or from the Latin letters that look the same.
fn greek(letter: char) -> Option<String> {
    const LETTERS: &str = "αβγδεζηθικλμνξπρςστυφχψωΓΔΘΛΞΠΣΥΦΨΩµϑϕϖϱϵ";
    const NAMES: &str = "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho varsigma sigma tau \
                         upsilon varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega mu \
                         vartheta phi varpi varrho epsilon";
    let mut parts = std::iter::once(letter).nfd();
    let base = parts.next()?;
    let named = LETTERS.chars().zip(NAMES.split(' ').map(|name| format!(r"\{name}")));
    let latin = "οΑΒΕΖΗΙΚΜΝΟΡΤΧ".chars().zip("oABEZHIKMNOPTX".chars().map(String::from));
    let bare = named.chain(latin).find(|entry| entry.0 == base)?.1;
    parts.try_fold(bare, |inner, mark| match mark {
        '\u{301}' => Some(format!(r"\acute{{{inner}}}")),
        '\u{308}' => Some(format!(r"\ddot{{{inner}}}")),
        _ => None,
    })
}

/// The letters beyond ASCII that pdflatex sets with its default fonts.
const LATIN: &str = "ªºÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿĀāĂăĆćĈĉĊċČčĎďĒēĔĕĖėĚěĜĝĞğĠġĢģĤĥĨĩĪīĬĭİı\
                     ĴĵĶķĹĺĻļĽľŁłŃńŅņŇňŌōŎŏŐőŒœŔŕŖŗŘřŚśŜŝŞşŠšŢţŤťŨũŪūŬŭŮůŰűŴŵŶŷŸŹźŻżŽžȘșȚț";

/// A warning if pdflatex would stop at some of the characters of this LaTeX, or else none.
///
/// ```
/// assert!(ccsk::latex_warnings(&ccsk::ccsk! { λόγος.café }.to_latex()).is_empty());
/// assert!(ccsk::latex_warnings(&ccsk::ccsk! { да }.to_latex())[0].contains("U+0434"));
/// ```
pub fn latex_warnings(latex: &str) -> Vec<String> {
    let letters: BTreeSet<char> =
        latex.chars().filter(|letter| !letter.is_ascii() && !LATIN.contains(*letter)).collect();
    let named: Vec<String> =
        letters.iter().map(|letter| format!("`{letter}` (U+{:04X})", u32::from(*letter))).collect();
    let advice = "use lualatex or xelatex, with fontspec and a font that covers the script";
    (!named.is_empty()).then(|| format!("pdflatex cannot set {}; {advice}", named.join(", "))).into_iter().collect()
}

/// Any text, in the typewriter font, which has every ASCII character at its own code.
fn verbatim(text: &str) -> String {
    let spell = |letter: char| match letter {
        ' ' => r"\ ".to_owned(),
        // The font has the upright apostrophe and the grave accent elsewhere.
        '\'' => r"{\char13}".to_owned(),
        '`' => r"{\char18}".to_owned(),
        _ if letter.is_ascii_punctuation() && !"()[],.+*/=@".contains(letter) => {
            format!(r"{{\char{}}}", u32::from(letter))
        }
        _ if letter.is_ascii() => letter.to_string(),
        _ => greek(letter).map_or(letter.to_string(), |symbol| format!(r"\ensuremath{{{symbol}}}")),
    };
    format!(r"\texttt{{{}}}", text.chars().map(spell).collect::<String>())
}

fn channel(name: &Name, is_barred: bool) -> String {
    let (gate, values) = if name.looks_valued() {
        (word(name.gate()), name.values())
    } else if name.needs_quotes() {
        (verbatim(&pictured_name(name)), &[][..])
    } else {
        (word(name.as_str()), &[][..])
    };
    with_values(&if is_barred { format!(r"\overline{{{gate}}}") } else { gate }, values)
}

fn with_values(head: &str, values: &[Value]) -> String {
    applied(head, &Vec::from_iter(values.iter().map(value)))
}

fn value(of: &Value) -> String {
    match of {
        Value::Int(_) | Value::Range(..) => of.to_string(),
        Value::Bool(_) | Value::Symbol(_) => word(&of.to_string()),
        Value::List(items) => format!("[{}]", Vec::from_iter(items.iter().map(value)).join(", ")),
    }
}

/// An identifier, which holds no special character but `_` and `-`.
fn word(text: &str) -> String {
    let bare = text.trim_end_matches('\'');
    let spell = |letter: char| match (!letter.is_ascii()).then(|| greek(letter)).flatten() {
        Some(symbol) => format!(r"\ensuremath{{{symbol}}}"),
        None if letter == '_' => r"\_".to_owned(),
        None if letter == '-' => r"\mbox{-}".to_owned(),
        None => letter.to_string(),
    };
    let letters: String = bare.chars().map(spell).collect();
    let body = match bare.len() == 1 || bare.bytes().all(|byte| byte.is_ascii_digit()) {
        true => letters,
        false if bare.is_ascii() => format!(r"\mathit{{{letters}}}"),
        false => format!(r"\textit{{{letters}}}"),
    };
    body + &text[bare.len()..]
}

pub(super) fn math(glyphs: &[Glyph]) -> String {
    let operator = |operator| if operator == Operator::Par { r"\mid" } else { "+" };
    let spell = |glyph: &Glyph| match glyph {
        Glyph::Action(Action::Name(name)) => channel(name, false),
        Glyph::Action(Action::CoName(name)) => channel(name, true),
        Glyph::Action(Action::Tau) => r"\tau ".to_owned(),
        Glyph::Key(key) => word(key.as_str()),
        Glyph::Constant(name) if is_plain_process_name(name) => word(name),
        Glyph::Constant(name) => match Application::read_ours(name).filter(|call| is_plain_process_name(call.head)) {
            Some(call) => with_values(&word(call.head), &call.values),
            None => verbatim(&pictured(std::slice::from_ref(glyph))),
        },
        // The font already sets the name apart.
        Glyph::Quote => String::new(),
        Glyph::Equals => " = ".to_owned(),
        Glyph::Semicolon => r";\ ".to_owned(),
        Glyph::Quad => r"\mbox{\hspace{14pt}}".to_owned(),
        Glyph::Class(number) => format!(r"\;{{\star}}{number}"),
        Glyph::Nil => r"\mathbf{0}".to_owned(),
        Glyph::Infix(infix) => format!(" {} ", operator(*infix)),
        Glyph::Turn(turn) => format!(r"{{{}_{{\mathrm{{{}}}}}}}", operator(turn.operator), turn.side.letter()),
        Glyph::Backslash => r"\backslash ".to_owned(),
        Glyph::OpenPair => r"\langle ".to_owned(),
        Glyph::ClosePair => r"\rangle ".to_owned(),
        Glyph::Comma => ", ".to_owned(),
        Glyph::Hole => r"{\bullet}".to_owned(),
        Glyph::Punct(brace @ ('{' | '}')) => format!(r"\{brace}"),
        Glyph::Punct(symbol) => symbol.to_string(),
        Glyph::Arrow { backward: false, label } => format!(r" \xrightarrow{{{}}} ", math(label)),
        Glyph::Arrow { backward: true, label } => format!(r" \overset{{{}}}{{\rightsquigarrow}} ", math(label)),
        Glyph::Relation(symbol) => format!(r" \mathrel{{{}}} ", symbol.latex),
        Glyph::Text(text) => format!(r"\mbox{{{text}}}"),
    };
    glyphs.iter().map(spell).collect::<String>().trim_end().to_owned()
}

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

to_latex!(Process, Action, ProofLabel, CcsLabel, Transition);

/// The words of formulas that are set apart from names.
const KEYWORDS: &str =
    "true false deadlock livelock while always possibly eventually justly fairly does until undo dep ind max min";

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
