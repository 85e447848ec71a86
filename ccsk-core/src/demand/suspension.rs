//! A process that has not been expanded yet.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use ccsk_syntax::label::value::Value;

use super::model::{ClosedModel, Instruction, LineId};

/// A line of a model, with the values of its live variables.
#[derive(Clone)]
pub(crate) struct Suspension {
    pub model: Arc<ClosedModel>,
    pub line: LineId,
    pub values: Arc<[Value]>,
    /// If it is cut off, the number of nested prefixes that it keeps.
    pub depth: Option<u32>,
}

impl Suspension {
    /// The body of a definition that has no parameters.
    pub fn of_body(model: &Arc<ClosedModel>, definition: usize) -> Self {
        Self { model: model.clone(), line: model.definitions[definition].start, values: Arc::default(), depth: None }
    }

    pub fn is_an_input(&self) -> bool {
        matches!(self.model.line(self.line).instruction, Instruction::Input(_))
    }

    fn is_in_a_definition(&self) -> bool {
        !self.model.definitions[self.model.line(self.line).definition].name.is_empty()
    }
}

/// Two models are the same if they print alike. The term that a model was asked for is no part of that.
impl PartialEq for Suspension {
    fn eq(&self, other: &Self) -> bool {
        if (self.line, &self.values, self.depth) != (other.line, &other.values, other.depth) {
            return false;
        }
        Arc::ptr_eq(&self.model, &other.model)
            || (self.model.text == other.model.text && (self.is_in_a_definition() || self.text() == other.text()))
    }
}

impl Eq for Suspension {}

impl Hash for Suspension {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.line, &self.values).hash(state);
    }
}

impl fmt::Debug for Suspension {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text())
    }
}
