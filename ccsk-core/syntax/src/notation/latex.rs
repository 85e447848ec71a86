//! Names, values and symbols as LaTeX mathematics.

use std::collections::BTreeSet;

use unicode_normalization::UnicodeNormalization;

use super::glyph::{Glyph, Typeset, pictured, pictured_name};
use super::quoting::is_plain_process_name;
use crate::label::name::{Action, Name};
use crate::label::value::Value;
use crate::label::valued::{Application, applied};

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
pub fn verbatim(text: &str) -> String {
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
    let list = |items: &[Value]| Vec::from_iter(items.iter().map(value)).join(", ");
    match of {
        Value::Int(_) | Value::Range(..) => of.to_string(),
        Value::Bool(_) | Value::Symbol(_) => word(&of.to_string()),
        Value::List(items) => format!("[{}]", list(items)),
        Value::Tuple(items) => format!("({})", list(items)),
        Value::Set(items) => format!(r"\{{{}\}}", list(items)),
        Value::Variant(variant) => with_values(&word(variant.name()), variant.items()),
    }
}

/// An identifier, which holds no special character but `_` and `-`.
pub fn word(text: &str) -> String {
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

/// Whether TeX sets some text as it stands. The text of a model has signs that it would take for commands.
pub fn is_prose(text: &str) -> bool {
    text.chars().all(|letter| letter.is_alphanumeric() || " (),.:".contains(letter))
}

/// Glyphs as mathematics, without `$`.
pub fn math(glyphs: &[Glyph]) -> String {
    glyphs.iter().map(latex_of).collect::<String>().trim_end().to_owned()
}

/// It may end in a space, which keeps a command from running into what follows.
pub fn latex_of(glyph: &Glyph) -> String {
    match glyph {
        Glyph::Action(Action::Name(name)) => channel(name, false),
        Glyph::Action(Action::CoName(name)) => channel(name, true),
        Glyph::Action(Action::Tau) => r"\tau ".to_owned(),
        Glyph::Key(key) => word(key.as_str()),
        Glyph::Constant(name) if is_plain_process_name(name) => word(name),
        Glyph::Constant(name) => match Application::read_ours(name) {
            Some(call) if is_plain_process_name(call.head) => with_values(&word(call.head), &call.values),
            _ => verbatim(&pictured(std::slice::from_ref(glyph))),
        },
        // The font already sets the name apart.
        Glyph::Quote => String::new(),
        Glyph::Arrow { backward: false, label } => format!(r" \xrightarrow{{{}}} ", math(label)),
        Glyph::Arrow { backward: true, label } => format!(r" \overset{{{}}}{{\rightsquigarrow}} ", math(label)),
        Glyph::Relation(symbol) => format!(r" \mathrel{{{}}} ", symbol.latex),
        Glyph::Text(text) if is_prose(text) => format!(r"\mbox{{{text}}}"),
        Glyph::Text(text) => verbatim(text),
        other => other.symbol().map_or("", |symbol| symbol.latex).to_owned(),
    }
}

impl Action {
    /// This as LaTeX mathematics, without `$`.
    pub fn to_latex(&self) -> String {
        math(&self.glyphs())
    }
}
