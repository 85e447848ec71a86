//! Whether a run from the origin can leave a term's keys (`def:std`).
//!
//! It can exactly when each key marks one visible prefix or one pair that can
//! synchronise, fired prefixes hang from fired prefixes, no sum has fired on
//! both sides, and the order on keys has no cycle.

use rustc_hash::FxHashMap;

use super::fault::{Cause, Fault};
use super::shape::{Shape, Shaped};
use crate::label::name::{Action, Key, Name};
use crate::notation::glyph::Operator;
use crate::text::span::Span;

/// The way in which a keyed term cannot be reached from its origin.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Unreachable {
    /// A key lies under a prefix that has not fired: `a.b[k]`.
    UnfiredGuard,
    /// Both sides of a sum have fired: `a[k] + b[m]`.
    BothSummands,
    /// A key marks prefixes that cannot synchronise: `a[k] | b[k]`.
    SharedKey,
    /// A restricted action has fired alone: `(a[k])\a`.
    Restricted,
    /// Keys wait for each other: `a[k].b[m] | b̄[m].ā[k]`.
    Cycle,
}

impl Unreachable {
    #[doc(hidden)]
    pub fn mend(self) -> &'static str {
        match self {
            Self::UnfiredGuard => "give the earlier prefix a key, or remove this one",
            Self::BothSummands => "keep the keys of one side only",
            Self::SharedKey => "give one of them another key",
            Self::Restricted => "put the same key on a complement inside the restriction, or remove the key",
            Self::Cycle => "both partners must pass their synchronisations in the same order",
        }
    }
}

/// For a term in which each name that holds keys has been unfolded.
pub fn check_keys<P: Shaped>(term: &[(P, Span)]) -> Result<(), Fault> {
    if !term.iter().any(|(piece, _)| matches!(piece.shape(), Shape::Prefix(_, Some(_)))) {
        return Ok(());
    }
    let keyed = KeyedTerm::of(term);
    keyed.check().map_err(|KeyFault { kind, message, at, related }| Fault {
        related: Some(term[related].1),
        ..Fault::new(Cause::Unreachable(kind), message, Some(term[at].1))
    })
}

/// A fault, with the places of the two pieces that make it.
struct KeyFault {
    kind: Unreachable,
    message: String,
    at: usize,
    related: usize,
}

/// A prefix with a key.
struct Fired<'t> {
    place: usize,
    action: &'t Action,
    key: &'t Key,
    /// The place of the nearest prefix above it.
    guard: Option<usize>,
    /// The nearest binder of its name.
    binder: Option<usize>,
}

/// A restriction of one name, or one pair of a relabelling.
struct Binder<'t> {
    place: usize,
    /// What the name becomes. `None` if it is restricted.
    new: Option<&'t Action>,
    /// The nearest binder of that new name.
    outer: Option<usize>,
}

/// The one or two fired prefixes that have a key, by their numbers.
struct KeyedEvent {
    first: usize,
    second: Option<usize>,
}

struct KeyedTerm<'t> {
    shapes: Vec<Shape<'t>>,
    /// Where the subterm at each place ends.
    ends: Vec<usize>,
    /// In the order of the text.
    fired: Vec<Fired<'t>>,
    binders: Vec<Binder<'t>>,
}

impl<'t> KeyedTerm<'t> {
    fn of<P: Shaped>(term: &'t [(P, Span)]) -> Self {
        let mut ends = vec![0; term.len()];
        for (place, (piece, _)) in term.iter().enumerate().rev() {
            ends[place] = (0..piece.arity()).fold(place + 1, |operand, _| ends[operand]);
        }
        let shapes = term.iter().map(|(piece, _)| piece.shape()).collect();
        let mut keyed = Self { shapes, ends, fired: Vec::new(), binders: Vec::new() };
        // The prefixes, and the binders of each name, that have been entered. The last of them may have ended.
        let mut guards = Vec::new();
        let mut scopes: FxHashMap<&Name, Vec<usize>> = FxHashMap::default();
        for place in 0..term.len() {
            let mut binder_of = |action: &Action| {
                let scope = scopes.get_mut(action.name()?)?;
                while scope.pop_if(|binder| keyed.ends[keyed.binders[*binder].place] <= place).is_some() {}
                scope.last().copied()
            };
            let mut bound = Vec::new();
            match keyed.shapes[place] {
                Shape::Prefix(action, key) => {
                    while guards.pop_if(|guard| keyed.ends[*guard] <= place).is_some() {}
                    if let Some(key) = key {
                        let binder = binder_of(action);
                        keyed.fired.push(Fired { place, action, key, guard: guards.last().copied(), binder });
                    }
                    guards.push(place);
                }
                Shape::Restrict(name) => bound.push((name, Binder { place, new: None, outer: None })),
                Shape::Relabel(relabelling) => {
                    for (new, old) in relabelling.pairs() {
                        bound.push((old, Binder { place, new: Some(new), outer: binder_of(new) }));
                    }
                }
                _ => {}
            }
            for (name, binder) in bound {
                scopes.entry(name).or_default().push(keyed.binders.len());
                keyed.binders.push(binder);
            }
        }
        keyed
    }

    fn check(&self) -> Result<(), KeyFault> {
        self.check_guards()?;
        self.check_sums()?;
        let (events, event_of) = self.events()?;
        self.check_order(&events, &event_of)?;
        // Last, because it is the one fault that a spliced partner can mend.
        for event in events.iter().filter(|event| event.second.is_none()) {
            let Fired { place, action, key, .. } = self.fired[event.first];
            if let Err(restriction) = self.seen_below(&self.fired[event.first], None) {
                let message = format!("`{action}[{key}]` has fired alone under a restriction of its name");
                return Err(KeyFault { kind: Unreachable::Restricted, message, at: place, related: restriction });
            }
        }
        Ok(())
    }

    fn contains(&self, root: usize, place: usize) -> bool {
        (root..self.ends[root]).contains(&place)
    }

    /// The number of the first fired prefix of a subterm.
    fn first_fired_in(&self, root: usize) -> Option<usize> {
        let number = self.fired.partition_point(|fired| fired.place < root);
        self.contains(root, self.fired.get(number)?.place).then_some(number)
    }

    fn check_guards(&self) -> Result<(), KeyFault> {
        for Fired { place, action, key, guard, .. } in &self.fired {
            if let Some(guard) = *guard
                && let Shape::Prefix(earlier, None) = self.shapes[guard]
            {
                let message = format!("`{action}[{key}]` has fired, but `{earlier}` before it has not");
                return Err(KeyFault { kind: Unreachable::UnfiredGuard, message, at: *place, related: guard });
            }
        }
        Ok(())
    }

    fn check_sums(&self) -> Result<(), KeyFault> {
        for (sum, shape) in self.shapes.iter().enumerate() {
            if let Shape::Infix(Operator::Sum) = shape
                && let Some(left) = self.first_fired_in(sum + 1)
                && let Some(right) = self.first_fired_in(self.ends[sum + 1])
            {
                let [left, right] = [&self.fired[left], &self.fired[right]];
                let [one, other] = [left, right].map(|fired| format!("`{}[{}]`", fired.action, fired.key));
                let message = format!("both sides of a `+` have fired: {one} and {other}");
                return Err(KeyFault {
                    kind: Unreachable::BothSummands,
                    message,
                    at: right.place,
                    related: left.place,
                });
            }
        }
        Ok(())
    }

    /// What a prefix does at the first operator that has its partner below it too, or else at the top. The error is
    /// the place of the restriction that stops it on the way.
    fn seen_below(&self, fired: &Fired<'_>, partner: Option<usize>) -> Result<Action, usize> {
        let mut action = fired.action.clone();
        let mut next = fired.binder;
        while let Some(binder) = next.map(|number| &self.binders[number])
            && !partner.is_some_and(|partner| self.contains(binder.place, partner))
        {
            let new = binder.new.ok_or(binder.place)?;
            action = if let Action::CoName(_) = action { new.complement() } else { new.clone() };
            next = binder.outer;
        }
        Ok(action)
    }

    /// Also gives the event of each fired prefix.
    fn events(&self) -> Result<(Vec<KeyedEvent>, Vec<usize>), KeyFault> {
        let mut events = Vec::new();
        let mut event_of = Vec::new();
        let mut numbers: FxHashMap<&Key, usize> = FxHashMap::default();
        for (number, fired) in self.fired.iter().enumerate() {
            let event = *numbers.entry(fired.key).or_insert(events.len());
            event_of.push(event);
            let Some(KeyedEvent { first, second }) = events.get_mut(event) else {
                events.push(KeyedEvent { first: number, second: None });
                continue;
            };
            let first = &self.fired[*first];
            let fault = match second.replace(number) {
                Some(_) => Some(format!("key `{}` marks more than two prefixes", fired.key)),
                None => self.why_not_a_pair(first, fired),
            };
            if let Some(message) = fault {
                return Err(KeyFault { kind: Unreachable::SharedKey, message, at: fired.place, related: first.place });
            }
        }
        Ok((events, event_of))
    }

    fn why_not_a_pair(&self, first: &Fired<'_>, second: &Fired<'_>) -> Option<String> {
        let do_meet = match (self.seen_below(first, Some(second.place)), self.seen_below(second, Some(first.place))) {
            (Ok(one), Ok(other)) => one.synchronises_with(&other),
            _ => false,
        };
        let reason = if !do_meet && !first.action.synchronises_with(second.action) {
            "cannot synchronise"
        } else if self.contains(first.place, second.place) {
            "are in sequence and not in parallel"
        } else if do_meet {
            return None;
        } else if self.shapes.iter().any(|shape| matches!(shape, Shape::Relabel(_))) {
            "a restriction or a relabelling separates"
        } else {
            "a restriction separates"
        };
        Some(format!("key `{}` marks `{}` and `{}`, which {reason}", first.key, first.action, second.action))
    }

    /// Takes away the events whose causes have all been taken away. Any that are left wait for a cycle.
    fn check_order(&self, events: &[KeyedEvent], event_of: &[usize]) -> Result<(), KeyFault> {
        let mut causes = vec![Vec::new(); events.len()];
        let mut effects = vec![Vec::new(); events.len()];
        for (fired, &event) in self.fired.iter().zip(event_of) {
            if let Some(guard) = fired.guard.and_then(|guard| self.first_fired_in(guard)) {
                causes[event].push(event_of[guard]);
                effects[event_of[guard]].push(event);
            }
        }
        let mut waiting: Vec<usize> = causes.iter().map(Vec::len).collect();
        let mut free: Vec<usize> = (0..events.len()).filter(|event| waiting[*event] == 0).collect();
        while let Some(event) = free.pop() {
            for &effect in &effects[event] {
                waiting[effect] -= 1;
                if waiting[effect] == 0 {
                    free.push(effect);
                }
            }
        }
        let Some(mut event) = waiting.iter().position(|count| *count > 0) else { return Ok(()) };
        let waited_for = |event: usize| {
            *causes[event].iter().find(|cause| waiting[**cause] > 0).expect("an event waits only for one that waits")
        };
        // So many steps back lead onto the cycle.
        for _ in events {
            event = waited_for(event);
        }
        let other = waited_for(event);
        let [first, second] = [event.min(other), event.max(other)].map(|event| &self.fired[events[event].first]);
        let message = format!("keys `{}` and `{}` form a cycle: each comes before the other", first.key, second.key);
        Err(KeyFault { kind: Unreachable::Cycle, message, at: second.place, related: first.place })
    }
}
