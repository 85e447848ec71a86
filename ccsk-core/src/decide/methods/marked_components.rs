//! Keyed finite terms, component by component.

use std::collections::BTreeMap;

use ccsk_syntax::label::name::Key;
use rustc_hash::FxHashMap;

use super::keyed_game::KeyedGame;
use super::undoing::Undoing;
use crate::decide::context::{Context, Found};
use crate::decide::method::{Attempt, Lineup, Scope};
use crate::decide::question::{Answer, Question};
use crate::equivalence::Equivalence;
use crate::limits::{Meter, Metered};
use crate::race::Race;
use crate::state::finite::pair::Finite;
use crate::state::finite::terms::{Form, Store};
use crate::term::net::{Kind, Mark, NodeId};
use crate::term::process::Process;

/// Cancels the components that are equal as normal forms which carry their keys as marks.
///
/// It applies to keyed finite terms, and can only prove. Such components have isomorphic event structures and
/// pasts. The others must match as two wholes: those with keys, and those without.
pub(in crate::decide) struct MarkedComponents(pub Finite);

/// How many more times the left has each component than the right.
type Excess = BTreeMap<Form, isize>;

impl Attempt for MarkedComponents {
    const NAME: &str = "matching the components with their keys";

    fn scope(&self, question: &Question) -> Scope {
        // Normal forms keep the causal order but not the labels' dependence.
        Scope::proves(question.equivalence.laws().in_a_group)
    }

    fn attempt(&self, context: &Context, meter: &mut Meter) -> Metered<Option<Answer>> {
        let equivalence = context.question.equivalence.laws().in_a_group;
        let store = &mut Store::default();
        let excess = self.excess(store, equivalence == Equivalence::Fr, meter)?;
        let (keyed, standard) = excess.into_iter().partition(|(component, _)| has_marks(store, *component));
        let keyed = composed(store, &keyed);
        let standard = composed(store, &standard);
        let Some(keyed) = with_keys(store, keyed) else { return Ok(None) };
        let standard = Question::new(standard.map(|form| store.process(form)), equivalence);
        let is_proved = context.asker.answer(standard, meter)?.is_yes()
            && play(Question::new(keyed, equivalence), context, meter)?.is_some_and(|found| found.answer.is_yes());
        Ok(is_proved.then_some(Answer::Yes))
    }
}

impl MarkedComponents {
    fn excess(&self, store: &mut Store, names_matter: bool, meter: &mut Meter) -> Metered<Excess> {
        let mut numbers = FxHashMap::default();
        let mut excess = Excess::new();
        for (process, sign) in self.0.processes().into_iter().zip([1, -1]) {
            let mut marks: FxHashMap<NodeId, Mark> = FxHashMap::default();
            for (key, firing) in process.firings() {
                let next = numbers.len();
                let shared = Mark::key(*numbers.entry(key).or_insert(next), !names_matter);
                let mark = if firing.second.is_some() { shared } else { shared.alone() };
                marks.extend(firing.parts().map(|node| (node, mark)));
            }
            let net = store.alphabet.import(process, |node| marks.get(&node).copied().unwrap_or_default());
            let form = store.normalise(&net, meter)?;
            for component in store.components(form, meter)? {
                *excess.entry(component).or_default() += sign;
            }
        }
        Ok(excess)
    }
}

/// The game alone, since the table would come back here.
fn play(question: Question, outer: &Context, meter: &mut Meter) -> Metered<Option<Found>> {
    let undoes = question.equivalence.undoes();
    let mut lineup = Lineup::new(&Context::new(question, outer.asker));
    if undoes {
        lineup.add(Undoing)
    } else {
        lineup.add(KeyedGame)
    }
    Race::new(lineup.runners).run(meter)
}

/// What only the left has, and what only the right has.
fn composed(store: &mut Store, excess: &Excess) -> [Form; 2] {
    [1, -1].map(|sign| {
        let copies =
            |(component, count): (&Form, &isize)| std::iter::repeat_n(*component, (count * sign).max(0) as usize);
        store.par(excess.iter().flat_map(copies))
    })
}

/// Two forms as processes, with their marks as keys. `None` if one is not reachable.
fn with_keys(store: &Store, forms: [Form; 2]) -> Option<[Process; 2]> {
    let mut anonymous = (0..).map(|number| Key::trusted(&format!("k{number}")));
    let mut key = |mark| match mark {
        Mark::NONE => None,
        Mark::ANONYMOUS => anonymous.next(),
        Mark(number) => Some(Key::from(number)),
    };
    let [left, right] = forms.map(|form| store.alphabet.term(&store.net(form), &mut key).build().ok());
    Some([left?, right?])
}

fn has_marks(store: &Store, form: Form) -> bool {
    store.net(form).shape(NodeId::ROOT).any(|(kind, _)| matches!(kind, Kind::Prefix(_, mark) if mark != Mark::NONE))
}
