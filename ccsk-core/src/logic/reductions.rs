//! Decides a formula on a smaller system that it cannot tell from the real one.
//!
//! `sight` says what may be hidden, and which relation keeps the formula. Three reductions then race each other: persistent
//! sets, counting the components that have become twins, and reduction part by part. Together they are one runner beside
//! the searches of all states. They have limits of their own, so they can cost those no answer.

use std::collections::BTreeSet;
use std::rc::Rc;

use ccsk_syntax::label::name::{Action, Name};
use ccsk_syntax::notation::glyph::{Typeset, abridge, spoken};
use rustc_hash::{FxHashMap, FxHashSet};

use super::invariant::Invariant;
use super::program::Program;
use super::runners::{Decided, Subject};
use super::sight::Sight;
use super::world::World;
use crate::equivalence::shortcut::Shortcut;
use crate::graph::compose::Composer;
use crate::graph::refine::Interleaving;
use crate::limits::{Meter, Metered};
use crate::race::{Race, Runner};
use crate::state::load::Renaming;
use crate::state::persistent_set::{Selection, Visible};
use crate::state::store::{State, Store};
use crate::stress;
use crate::term::net::Port;
use crate::term::piece::Piece;
use crate::term::process::Process;

/// Up to this much work the reductions get as much as the search of all states, and then one part in `SHARE`,
/// unless they show promise.
const EVEN_START: u64 = 1 << 19;
const SHARE: u64 = 32;

/// What the evaluator of an answer must be good for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wanted {
    Answer,
    /// A run of the process as it was written. That rules out reduction by parts, and loops through other twins.
    Run,
}

pub(super) struct Reductions {
    program: Rc<Program>,
    process: Process,
    wanted: Wanted,
    meter: Meter,
    race: Option<Race<Decided>>,
}

impl Reductions {
    /// `None` for a process that has no components to tell apart.
    pub fn new(program: &Rc<Program>, process: &Process, wanted: Wanted, meter: &Meter) -> Option<Self> {
        let is_one_thread = process.is_on_demand() && process.stays_one_thread();
        if is_one_thread || process.tree().definitions.ready_made().is_some() {
            return None;
        }
        let meter = meter.with_the_same_limits();
        Some(Self { program: program.clone(), process: process.clone(), wanted, meter, race: None })
    }

    /// With all of its limits. `None` if no reduction answers within those.
    pub fn run_alone(mut self, meter: &mut Meter) -> Option<Decided> {
        let decided = self.run(u64::MAX).ok()??;
        meter.add(&self.meter);
        Some(decided)
    }

    fn run(&mut self, work: u64) -> Metered<Option<Decided>> {
        let race = match &mut self.race {
            Some(race) => race,
            none => none.insert(Race::new(runners(&self.program, &self.process, self.wanted, &mut self.meter)?)),
        };
        self.meter.for_at_most(work, |meter| race.run(meter))
    }
}

impl Runner<Decided> for Reductions {
    fn turn(&mut self, meter: &mut Meter) -> Metered<Option<Decided>> {
        match self.run(meter.work_left().max(1)) {
            Err(error) if error.is_end_of_turn() => Err(meter.end_of_turn()),
            Err(_) | Ok(None) => Ok(None),
            Ok(Some(decided)) => {
                meter.add(&self.meter);
                Ok(Some(decided))
            }
        }
    }

    fn forget(&mut self) {}

    fn weight(&self) -> u64 {
        // Only reduction by parts goes on without having made anything smaller.
        let by_parts = usize::from(!self.process.is_on_demand());
        let has_promise = self.race.as_ref().is_some_and(|race| race.runners_left() > by_parts);
        match (self.meter.work_done() < EVEN_START, has_promise) {
            (true, _) => 1,
            (false, true) => 2,
            (false, false) => SHARE,
        }
    }

    fn work_on_the_side(&self) -> u64 {
        self.meter.work_done()
    }
}

/// Those that keep the formula, and that might make the system smaller.
pub(super) fn runners(
    program: &Rc<Program>,
    process: &Process,
    wanted: Wanted,
    meter: &mut Meter,
) -> Metered<Vec<Box<dyn Runner<Decided>>>> {
    let Some(sight) = Sight::of(program, meter)? else { return Ok(Vec::new()) };
    let is_an_invariant = Invariant::of(program).is_some();
    // Renaming, and reducing a part by itself, need all that each component can do.
    let is_written_out = !process.is_on_demand();
    let may_rename = is_written_out && (wanted == Wanted::Answer || is_an_invariant);
    let renaming = if may_rename { renaming(&sight, process, meter)? } else { Renaming::default() };
    let has_renamed = !renaming.0.is_empty();
    let what_is_hidden = hidden_in_words(&sight, &renaming, process);
    let mut world = World::with_renaming(program.clone(), process, renaming, meter)?;
    let root = world.store.load(process, meter)?;
    let components = world.store.components(root).1;
    let has_twins = components.windows(2).any(|pair| pair[0] == pair[1]);
    let world = Rc::new(world);
    let subject = |method: &str| Subject {
        world: world.clone(),
        root,
        selection: None,
        reduction: Some(format!("{method}, {what_is_hidden}")),
    };

    let mut runners = Vec::new();
    let relation = sight.relation.as_equivalence();
    let keeps_branching = !is_an_invariant;
    let shortcut = Shortcut::TakePersistentSets { keeps_branching };
    let keeps_the_formula =
        if is_an_invariant { shortcut.keeps_an_invariant_of(relation) } else { shortcut.is_sound_for(relation) };
    if keeps_the_formula {
        let own_sight = sight.clone();
        let visible = Visible::new(&world.store.alphabet, move |action| !own_sight.is_like_tau(action));
        let selection = Selection { visible: Some(visible), keeps_branching };
        let method = if keeps_branching { "taking inert τs first" } else { "persistent sets" };
        runners.push(Subject { selection: Some(selection.into()), ..subject(method) }.runner());
    }
    if has_renamed && has_twins {
        runners.push(subject("counting twins").runner());
    }
    let has_parts = is_written_out && components.len() > 2;
    if wanted == Wanted::Answer && has_parts && Shortcut::ReduceGraph(sight.relation).is_sound_for(relation) {
        let subject = subject(&format!("{relation} reduction, part by part"));
        runners.push(Box::new(ByParts { subject, sight, stage: None }));
    }
    Ok(runners)
}

/// One name for the actions that are alike, as far as nothing meets, restricts or relabels them. Doing that to the
/// prefixes themselves lets the store see which components are now the same.
fn renaming(sight: &Sight, process: &Process, meter: &mut Meter) -> Metered<Renaming> {
    let mut actions = BTreeSet::new();
    let mut touched = FxHashSet::<Name>::default();
    for piece in process.all_pieces() {
        meter.work(8)?;
        match piece {
            Piece::Prefix(action, _) => _ = actions.insert(action),
            Piece::Restrict(name) => _ = touched.insert(name),
            Piece::Relabel(list) => {
                for (new, old) in list.pairs() {
                    touched.extend(new.name().into_iter().chain([old]).cloned());
                }
            }
            _ => {}
        }
    }
    let is_solitary = |action: &&Action| {
        action.name().is_some_and(|name| !touched.contains(name)) && !actions.contains(&action.complement())
    };
    let mut firsts = FxHashMap::default();
    let mut renaming = Renaming::default();
    for action in [&Action::Tau].into_iter().chain(actions.iter().filter(is_solitary)) {
        meter.work(sight.cost())?;
        let Some(likeness) = sight.likeness(action) else { break };
        let first = *firsts.entry(likeness).or_insert(action);
        if first != action {
            renaming.0.insert(action.clone(), first.clone());
        }
    }
    Ok(renaming)
}

/// Both ends of each name of a store.
fn channels(store: &Store) -> impl Iterator<Item = [(Port, Action); 2]> {
    let ports = (0..store.alphabet.names().len()).map(|name| [false, true].map(|is_co| Port::free(name, is_co)));
    let of_actions = ports.filter(|[port, _]| store.kept_facts.name(*port).is_none());
    of_actions.map(|ends| ends.map(|port| (port, store.alphabet.action(port))))
}

fn hidden_in_words(sight: &Sight, renaming: &Renaming, process: &Process) -> String {
    if process.is_on_demand() {
        return "with each action hidden that the formula cannot tell from τ".to_owned();
    }
    let shown = process.shown_actions();
    let hidden: Vec<String> =
        shown.iter().filter(|action| sight.is_like_tau(action)).map(|action| spoken(&action.glyphs())).collect();
    let merged = renaming.0.values().filter(|new| **new != Action::Tau).count();
    let mut words = match hidden.len() {
        0 => "with nothing hidden".to_owned(),
        count => format!("with {count} of {} actions hidden ({})", shown.len(), abridge(&hidden.join(", "), 60)),
    };
    if merged > 0 {
        words += &format!(" and {merged} taken for others");
    }
    words
}

/// Hides what it may, reduces the components and their compositions in turn, and asks of what is left.
struct ByParts {
    subject: Subject,
    sight: Sight,
    stage: Option<PartsStage>,
}

enum PartsStage {
    Reducing(Box<World>, Composer, State),
    Asking(Box<dyn Runner<Decided>>),
}

impl ByParts {
    fn start(&self) -> PartsStage {
        let mut world = self.subject.world.fork();
        let is_unseen = |ends: &[(Port, Action); 2]| ends.iter().all(|(_, action)| self.sight.is_like_tau(action));
        let entries = channels(&world.store).filter(is_unseen).map(|[(port, _), _]| (port, Some(Port::TAU))).collect();
        let hiding = world.store.maps.of(entries);
        let hidden = world.store.group(hiding, [self.subject.root]);
        debug_assert!(self.sight.relation != Interleaving::Weak);
        PartsStage::Reducing(world.into(), Composer::new(self.sight.relation), hidden)
    }
}

impl Runner<Decided> for ByParts {
    fn turn(&mut self, meter: &mut Meter) -> Metered<Option<Decided>> {
        if self.stage.is_none() {
            self.stage = Some(self.start());
        }
        if let Some(PartsStage::Reducing(world, composer, hidden)) = &mut self.stage {
            let root = composer.reduce(&mut world.store, *hidden, meter)?;
            stress::mode::note("reduced by parts");
            let subject = Subject { world: world.fork().into(), root, ..self.subject.clone() };
            self.stage = Some(PartsStage::Asking(subject.runner()));
        }
        match &mut self.stage {
            Some(PartsStage::Asking(runner)) => runner.turn(meter),
            _ => unreachable!("the reduction has ended"),
        }
    }

    fn forget(&mut self) {
        self.stage = None;
    }
}
