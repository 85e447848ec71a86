//! What a state that is expanded on demand may ever offer. It stands in for a sort, which such a state lacks.

use std::sync::Arc;

use ccsk_syntax::label::name::Action;
use ccsk_syntax::label::pattern::{ActionPattern, Pattern};
use rustc_hash::{FxHashMap, FxHashSet};

use super::store::{Head, State, Store};
use crate::demand::tables::Catalogue;
use crate::limits::{Meter, Metered};
use crate::sorting::Sorting;
use crate::term::net::Port;

/// A set of patterns of names, by its number.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Offers(u32);

/// What a state offers on names, and on co-names.
#[derive(Clone, Copy)]
pub(super) struct Sides {
    pub names: Offers,
    pub co_names: Offers,
}

#[derive(Clone, Copy)]
pub(super) struct Forecast {
    pub now: Sides,
    pub ever: Sides,
}

#[derive(Clone, Default)]
pub(super) struct ForecastTables {
    offers: Catalogue<Arc<[Pattern]>>,
    of_states: FxHashMap<State, Option<Forecast>>,
    overlaps: FxHashMap<[Offers; 2], bool>,
}

impl ForecastTables {
    pub fn bytes(&self) -> usize {
        self.offers.bytes() + 32 * self.of_states.len() + 16 * self.overlaps.len()
    }

    fn sides(&mut self, mut patterns: Vec<ActionPattern>) -> Sides {
        patterns.order();
        patterns.dedup();
        let mut side = |is_co: bool| {
            let own = patterns.iter().filter(|pattern| pattern.is_co == is_co);
            let own: Arc<[Pattern]> = own.map(|pattern| pattern.names.clone()).collect();
            let bytes = 2 * size_of_val(&*own);
            Offers(self.offers.number(own, bytes))
        };
        Sides { names: side(false), co_names: side(true) }
    }
}

impl Store {
    /// `None` if it is not known, because some part relabels or came ready-made.
    pub(super) fn forecast(&mut self, state: State, meter: &mut Meter) -> Metered<Option<Forecast>> {
        if let Some(known) = self.forecasts.of_states.get(&state) {
            return Ok(*known);
        }
        let mut forecast = None;
        if let Some(ever) = self.offers_ever(state, meter)? {
            let now = self.offers_now(state, meter)?;
            forecast = Some(Forecast { now: self.forecasts.sides(now), ever: self.forecasts.sides(ever) });
        }
        self.forecasts.of_states.insert(state, forecast);
        Ok(forecast)
    }

    /// Whether some name may be among both.
    pub(super) fn may_meet(&mut self, one: Offers, other: Offers) -> bool {
        let ForecastTables { offers, overlaps, .. } = &mut self.forecasts;
        self.owed_work += 2;
        *overlaps.entry([one, other]).or_insert_with(|| {
            let [own, its] = [offers.get(one.0), offers.get(other.0)];
            self.owed_work += 4 * own.len() * its.len();
            own.iter().any(|own| its.iter().any(|its| own.overlaps(its)))
        })
    }

    fn offers_now(&mut self, state: State, meter: &mut Meter) -> Metered<Vec<ActionPattern>> {
        let list = self.listed_moves(state, meter)?;
        meter.work(32 * list.len())?;
        let mut offers: Vec<_> = self.moves[list].iter().filter_map(|own| self.offer_on(own.port)).collect();
        offers.extend(self.patterns_of_inputs(state).map(|names| ActionPattern { is_co: false, names: names.clone() }));
        Ok(offers)
    }

    fn offers_ever(&mut self, start: State, meter: &mut Meter) -> Metered<Option<Vec<ActionPattern>>> {
        let mut offers = Vec::new();
        let mut seen = FxHashSet::default();
        let mut open = vec![start];
        while let Some(state) = open.pop() {
            meter.work(16)?;
            if !seen.insert(state) {
                continue;
            }
            match self.head(state) {
                Head::Prefix(port) => offers.extend(self.offer_on(port)),
                Head::Local(local) => {
                    let Some(own) = self.unfolder.forecast(local, meter)? else { return Ok(None) };
                    offers.extend(own);
                }
                Head::Sum | Head::Tagged(_) => {}
                Head::Group(map) if self.filter_of(map).only_restricts() => {}
                Head::Group(_) | Head::Memory(_) | Head::Listed(..) => return Ok(None),
            }
            open.extend(self.operands(state));
        }
        Ok(Some(offers))
    }

    /// `None` for `τ`.
    fn offer_on(&self, port: Port) -> Option<ActionPattern> {
        let action = self.alphabet.action(port);
        Some(ActionPattern { is_co: matches!(action, Action::CoName(_)), names: Pattern::exactly(action.name()?) })
    }
}
