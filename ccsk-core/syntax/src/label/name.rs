//! Names, actions and keys (`def:co-names`).

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::value::Value;
use super::valued::{Application, applied};
use crate::display_in_notation;
use crate::notation::glyph::{Glyph, Typeset};
use crate::notation::quoting::is_plain_name;

/// The name of a channel: any text that is not empty.
///
/// It is written in double quotes unless it is an identifier that is not `tau` and
/// does not start with an ASCII capital. `send(1, Tea)` is the name `"send(1, Tea)"`.
///
/// ```
/// use ccsk::Name;
///
/// let name: Name = r#""Send(1, true)""#.parse()?;
/// assert_eq!(name.as_str(), "Send(1, true)");
/// assert_eq!(r#""a""#.parse::<Name>()?.to_string(), "a");
/// # Ok::<(), ccsk::ParseError>(())
/// ```
#[derive(Clone)]
pub struct Name {
    text: Arc<str>,
    /// `None` if it has no values.
    parts: Option<Arc<GateAndValues>>,
}

/// A name as a gate with values.
#[derive(Clone)]
struct GateAndValues {
    /// The bytes of the gate, at the start of the text.
    gate_length: usize,
    values: Box<[Value]>,
    spelling: HowWritten,
}

/// How a name with values was written. It is the same name either way, but it prints as it was written.
#[derive(Clone, Copy, PartialEq, Eq)]
enum HowWritten {
    /// `send(1, 2)`
    WithValues,
    /// `"send(1, 2)"`
    Quoted,
    /// `"send(1,2)"`, or anything else that we would spell in another way. That is another name.
    Foreign,
}

impl PartialEq for Name {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl Eq for Name {}

impl PartialOrd for Name {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Name {
    fn cmp(&self, other: &Self) -> Ordering {
        self.text.cmp(&other.text)
    }
}

impl Hash for Name {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.text.hash(state);
    }
}

/// An internal name is stored after this character, and a user's name that starts with it has it doubled.
const INTERNAL: char = '\0';

/// What an internal name stands for.
#[derive(Clone, Copy)]
#[repr(u8)]
pub enum Internal {
    /// The value of a splice of a macro.
    Splice = b'#',
    /// A mark on a prefix, which tells it from its like.
    Mark = b'm',
    /// A private send that is let out of its scope, to see whether a run comes to it.
    Exit = b'e',
    /// A private channel.
    Private = b'p',
    /// A fact, where it has to pass for a prefix.
    Fact = b'f',
    /// A restriction or a relabelling whose names are not known yet.
    Scope = b's',
}

impl Name {
    /// For text that is not empty.
    #[doc(hidden)]
    pub fn new(text: &str) -> Self {
        let parts = Application::read(text).map(|Application { head, values, is_ours }| {
            let spelling = if is_ours { HowWritten::Quoted } else { HowWritten::Foreign };
            GateAndValues { gate_length: head.len(), values: values.into(), spelling }
        });
        Self::from_parts(text, parts)
    }

    fn from_parts(text: &str, parts: Option<GateAndValues>) -> Self {
        let text = if text.starts_with(INTERNAL) { format!("{INTERNAL}{text}").into() } else { text.into() };
        Self { text, parts: parts.map(Arc::new) }
    }

    /// `gate(values)`, or the gate alone if there are none.
    #[doc(hidden)]
    pub fn with_values(gate: &Self, values: Vec<Value>) -> Self {
        if values.is_empty() {
            return gate.clone();
        }
        let text = applied(gate.as_str(), &values);
        let spelling = if values.iter().all(Value::is_ours) { HowWritten::WithValues } else { HowWritten::Foreign };
        Self::from_parts(
            &text,
            Some(GateAndValues { gate_length: gate.as_str().len(), values: values.into(), spelling }),
        )
    }

    /// The name with some text before it, which prints in the same way.
    #[doc(hidden)]
    pub fn after(&self, start: &str) -> Self {
        let parts = self.parts.as_deref().cloned();
        let parts = parts.map(|parts| GateAndValues { gate_length: start.len() + parts.gate_length, ..parts });
        Self::from_parts(&format!("{start}{}", self.as_str()), parts)
    }

    /// The text before its values.
    #[doc(hidden)]
    pub fn gate(&self) -> &str {
        self.parts.as_ref().map_or(self.as_str(), |parts| &self.as_str()[..parts.gate_length])
    }

    #[doc(hidden)]
    pub fn values(&self) -> &[Value] {
        self.parts.as_ref().map_or(&[], |parts| &parts.values)
    }

    fn spelling(&self) -> Option<HowWritten> {
        self.parts.as_ref().map(|parts| parts.spelling)
    }

    /// Whether it was written as `send(1)`, and not in quotes.
    #[doc(hidden)]
    pub fn has_values(&self) -> bool {
        self.spelling() == Some(HowWritten::WithValues)
    }

    #[doc(hidden)]
    pub fn is_spelt_as_ours(&self) -> bool {
        self.spelling() != Some(HowWritten::Foreign)
    }

    /// The same name, as if it had been written in quotes.
    #[doc(hidden)]
    pub fn as_if_quoted(&self) -> Self {
        let mut quoted = self.clone();
        if self.has_values()
            && let Some(parts) = &mut quoted.parts
        {
            Arc::make_mut(parts).spelling = HowWritten::Quoted;
        }
        quoted
    }

    /// A name for the library's own use, which differs from each that a user can write. It prints as `#3`, say.
    #[doc(hidden)]
    pub fn internal(purpose: Internal, number: usize) -> Self {
        Self { text: format!("{INTERNAL}{}{number}", purpose as u8 as char).into(), parts: None }
    }

    /// A name for this as a fact, which differs from that of each action.
    #[doc(hidden)]
    pub fn as_fact(&self) -> Self {
        Self { text: format!("{INTERNAL}{}{}", Internal::Fact as u8 as char, self.as_str()).into(), parts: None }
    }

    /// The inverse of `internal`.
    #[doc(hidden)]
    pub fn internal_number(&self, purpose: Internal) -> Option<usize> {
        self.text.strip_prefix(INTERNAL)?.strip_prefix(purpose as u8 as char)?.parse().ok()
    }

    /// Bytes that are equal exactly when the names are.
    #[doc(hidden)]
    pub fn identity(&self) -> &[u8] {
        self.text.as_bytes()
    }

    #[doc(hidden)]
    pub fn needs_quotes(&self) -> bool {
        !is_plain_name(&self.text) && self.internal_number(Internal::Splice).is_none()
    }

    /// Whether it reads as a plain name with values, however it was written.
    #[doc(hidden)]
    pub fn looks_valued(&self) -> bool {
        self.spelling().is_some_and(|spelling| spelling != HowWritten::Foreign) && is_plain_name(self.gate())
    }

    /// The text, without quotation marks. A name that was written without them is in Unicode normal form C.
    pub fn as_str(&self) -> &str {
        self.text.strip_prefix(INTERNAL).unwrap_or(&self.text)
    }
}

/// What a prefix does: the paper's label α.
///
/// ```
/// use ccsk::Action;
///
/// let send: Action = "'ack".parse()?;
/// assert_eq!(send.complement(), "ack".parse()?);
/// # Ok::<(), ccsk::ParseError>(())
/// ```
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Action {
    /// A name, `a`.
    Name(Name),
    /// A co-name, `ā`.
    CoName(Name),
    /// The silent action, `τ`.
    Tau,
}

impl Action {
    /// The name under the action; `τ` has none.
    pub fn name(&self) -> Option<&Name> {
        match self {
            Self::Name(name) | Self::CoName(name) => Some(name),
            Self::Tau => None,
        }
    }

    /// Its name without the values and the bar: `send` for `'send(1, Tea)`, and `tau` for `τ`.
    ///
    /// ```
    /// use ccsk::{Action, Value};
    ///
    /// let send: Action = "'send(1, true)".parse()?;
    /// assert_eq!((send.gate(), send.values()), ("send", &[Value::Int(1), Value::Bool(true)][..]));
    /// assert_eq!(send.label(), "'send(1, true)");
    /// # Ok::<(), ccsk::ParseError>(())
    /// ```
    pub fn gate(&self) -> &str {
        self.name().map_or("tau", Name::gate)
    }

    /// The values that it carries.
    pub fn values(&self) -> &[Value] {
        self.name().map_or(&[], Name::values)
    }

    /// The text that a log would have for it, which [`from_label`](Self::from_label) reads back.
    pub fn label(&self) -> String {
        let plain = match self {
            Self::Name(name) => name.as_str().to_owned(),
            Self::CoName(name) => format!("'{}", name.as_str()),
            Self::Tau => "tau".to_owned(),
        };
        if Self::from_label(&plain).as_ref() == Ok(self) { plain } else { format!("{self:#}") }
    }

    /// Swaps a name and its co-name. As in the paper, `τ` is left as it is.
    #[must_use]
    pub fn complement(&self) -> Self {
        match self {
            Self::Name(name) => Self::CoName(name.clone()),
            Self::CoName(name) => Self::Name(name.clone()),
            Self::Tau => Self::Tau,
        }
    }

    /// The same end of another channel.
    #[doc(hidden)]
    pub fn on(&self, name: Name) -> Self {
        match self {
            Self::Name(_) => Self::Name(name),
            Self::CoName(_) => Self::CoName(name),
            Self::Tau => Self::Tau,
        }
    }

    /// For an action that stands for a gate. `τ` stays as it is.
    #[doc(hidden)]
    pub fn with_values(&self, values: Vec<Value>) -> Self {
        self.name().map_or(Self::Tau, |gate| self.on(Name::with_values(gate, values)))
    }

    /// The same end of its gate.
    #[doc(hidden)]
    pub fn without_values(&self) -> Self {
        self.name().map_or(Self::Tau, |name| self.on(Name::new(name.gate())))
    }

    #[doc(hidden)]
    pub fn has_values(&self) -> bool {
        self.name().is_some_and(Name::has_values)
    }

    #[doc(hidden)]
    pub fn synchronises_with(&self, other: &Self) -> bool {
        *self != Self::Tau && self.complement() == *other
    }
}

/// The mark that a transition leaves on the prefixes it fired: an identifier
/// or a number, with any number of primes.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key(Arc<str>);

const LETTERS: [&str; 6] = ["k", "m", "n", "p", "q", "r"];

impl Key {
    /// For text that the lexer has already accepted as a key.
    #[doc(hidden)]
    pub fn trusted(text: &str) -> Self {
        Self(text.into())
    }

    /// The key as written between the brackets.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The keys that the library picks from: a few letters, then `k1`, `k2`, …
    #[doc(hidden)]
    pub fn nth(index: usize) -> Self {
        match LETTERS.get(index) {
            Some(letter) => Self::trusted(letter),
            None => Self::trusted(&format!("k{}", index - 5)),
        }
    }

    /// The inverse of `nth`.
    #[doc(hidden)]
    pub fn number(&self) -> Option<usize> {
        match self.0.as_bytes() {
            [b'k', b'1'..=b'9', ..] => self.0[1..].parse::<usize>().ok()?.checked_add(5),
            _ => LETTERS.iter().position(|letter| **letter == *self.0),
        }
    }

    #[doc(hidden)]
    pub fn supply() -> impl Iterator<Item = Self> {
        (0..).map(Self::nth)
    }
}

impl From<u32> for Key {
    fn from(number: u32) -> Self {
        Self(number.to_string().into())
    }
}

impl Typeset for Name {
    fn typeset(&self, out: &mut Vec<Glyph>) {
        out.push(Glyph::Action(Action::Name(self.clone())));
    }
}

impl Typeset for Action {
    fn typeset(&self, out: &mut Vec<Glyph>) {
        out.push(Glyph::Action(self.clone()));
    }
}

impl Typeset for Key {
    fn typeset(&self, out: &mut Vec<Glyph>) {
        out.push(Glyph::Key(self.clone()));
    }
}

display_in_notation!(Name, Action, Key);
