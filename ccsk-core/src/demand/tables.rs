//! What an unfolder has numbered: models, values, actions, filters and local states.

use std::hash::Hash;
use std::sync::Arc;

use ccsk_syntax::label::filter::Filter;
use ccsk_syntax::label::name::Action;
use ccsk_syntax::label::value::Value;
use ccsk_syntax::values::evaluate::Environment;
use rustc_hash::FxHashMap;

use super::model::{ClosedModel, Line, LineId};
use super::suspension::Suspension;
use crate::index::{Interner, index_type};
use crate::limits::Meter;

#[derive(Clone, Copy)]
pub(crate) struct ActionId(pub u32);

#[derive(Clone, Copy)]
pub(crate) struct FilterId(pub u32);

index_type! {
    /// A suspension by its number.
    pub(crate) LocalId
}

/// Gives equal items equal numbers.
#[derive(Clone)]
pub(crate) struct Catalogue<T> {
    items: Vec<T>,
    numbers: FxHashMap<T, u32>,
    bytes: usize,
}

impl<T> Default for Catalogue<T> {
    fn default() -> Self {
        Self { items: Vec::new(), numbers: FxHashMap::default(), bytes: 0 }
    }
}

impl<T: Clone + Eq + Hash> Catalogue<T> {
    /// The item holds so many bytes on the heap.
    pub fn number(&mut self, item: T, heap_bytes: usize) -> u32 {
        *self.numbers.entry(item).or_insert_with_key(|item| {
            self.items.push(item.clone());
            self.bytes += 3 * size_of::<T>() + heap_bytes;
            self.items.len() as u32 - 1
        })
    }

    pub fn get(&self, number: u32) -> &T {
        &self.items[number as usize]
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }
}

/// Those on the heap, for its text and its values.
pub(crate) fn bytes_of_action(action: &Action) -> usize {
    action.name().map_or(0, |name| 64 + 2 * name.as_str().len() + size_of_val(name.values()))
}

/// A model, perhaps cut off at a depth. The lines of all sources are numbered in a row, and so are their computations.
#[derive(Clone)]
pub(super) struct ModelSource {
    pub model: Arc<ClosedModel>,
    pub environment: Environment,
    pub depth: Option<u32>,
    pub first_line: u32,
    pub first_computation: u32,
}

#[derive(Clone, Default)]
pub(crate) struct Tables {
    pub(super) sources: Vec<ModelSource>,
    pub(super) values: Catalogue<Value>,
    actions: Catalogue<Action>,
    filters: Catalogue<Arc<Filter>>,
    /// The number of a line, and then those of its values.
    pub(super) locals: Interner<u32>,
    /// The results of computations that are several numbers.
    pub(super) rows: Interner<u32>,
    /// The number of local states at which growth was last noted.
    noted: usize,
}

impl Tables {
    pub(super) fn source(&mut self, model: &Arc<ClosedModel>, depth: Option<u32>) -> usize {
        let is_it = |source: &ModelSource| Arc::ptr_eq(&source.model, model) && source.depth == depth;
        self.sources.iter().rposition(is_it).unwrap_or_else(|| {
            let (first_line, first_computation) = self.sources.last().map_or((0, 0), |last| {
                (last.first_line + last.model.lines.len() as u32, last.first_computation + last.model.computation_count)
            });
            let environment = model.environment();
            self.sources.push(ModelSource { model: model.clone(), environment, depth, first_line, first_computation });
            self.sources.len() - 1
        })
    }

    pub(super) fn value_number(&mut self, value: Value) -> u32 {
        let bytes = size_of::<Value>() * value.parts().map_or(0, |_| 2 + value.size());
        self.values.number(value, bytes)
    }

    pub fn action_number(&mut self, action: Action) -> ActionId {
        let bytes = bytes_of_action(&action);
        ActionId(self.actions.number(action, bytes))
    }

    pub fn filter_number(&mut self, filter: Arc<Filter>) -> FilterId {
        let bytes = 256 * filter.rules().count();
        FilterId(self.filters.number(filter, bytes))
    }

    pub fn action(&self, action: ActionId) -> &Action {
        self.actions.get(action.0)
    }

    pub fn filter(&self, filter: FilterId) -> &Arc<Filter> {
        self.filters.get(filter.0)
    }

    pub fn local(&mut self, suspension: &Suspension) -> LocalId {
        let source = self.source(&suspension.model, suspension.depth);
        let mut row = vec![self.sources[source].first_line + suspension.line.0];
        for value in suspension.values.iter() {
            row.push(self.value_number(value.clone()));
        }
        LocalId::new(self.locals.intern(&row).0)
    }

    /// The number of its source, and its line there.
    #[inline]
    pub(super) fn place(&self, local: LocalId) -> (usize, LineId) {
        let line = self.locals.get(local.index())[0];
        let source = self.sources.partition_point(|source| source.first_line <= line) - 1;
        (source, LineId(line - self.sources[source].first_line))
    }

    pub fn line(&self, local: LocalId) -> &Line {
        let (source, line) = self.place(local);
        self.sources[source].model.line(line)
    }

    pub fn suspension(&self, local: LocalId) -> Suspension {
        let (source, line) = self.place(local);
        let ModelSource { model, depth, .. } = &self.sources[source];
        let values = self.locals.get(local.index())[1..].iter().map(|value| self.values.get(*value).clone());
        Suspension { model: model.clone(), line, values: values.collect(), depth: *depth }
    }

    /// Whether some model so far has an input.
    pub fn have_inputs(&self) -> bool {
        self.sources.iter().any(|source| source.model.has_inputs)
    }

    pub fn are_empty(&self) -> bool {
        self.sources.is_empty()
    }

    pub(super) fn bytes(&self) -> usize {
        self.values.bytes() + self.actions.bytes() + self.filters.bytes() + self.locals.bytes() + self.rows.bytes()
    }

    /// Each time that the local states have doubled, tells the meter which definition has the most.
    #[inline]
    pub(super) fn note_growth(&mut self, meter: &mut Meter) {
        if self.locals.len() < 2 * self.noted.max(4) {
            return;
        }
        self.noted = self.locals.len();
        let mut counts = FxHashMap::<(usize, usize), usize>::default();
        for local in (0..self.locals.len()).map(LocalId::new) {
            *counts.entry((self.place(local).0, self.line(local).definition)).or_default() += 1;
        }
        if let Some(((source, definition), count)) = counts.into_iter().max_by_key(|(place, count)| (*count, *place)) {
            let name = &self.sources[source].model.definitions[definition].name;
            if !name.is_empty() {
                meter.note_growth(name, 1 << count.ilog2());
            }
        }
    }
}
