//! Which actions get out of a term, past its restrictions and relabellings. It reads the text, and runs nothing.

use rustc_hash::{FxHashMap, FxHashSet};

use super::name::Action;
use super::piece::Piece;
use super::process::Process;
use super::unfold::Place;

/// The pieces that are looked at for one process. After that everything is taken to get out.
const MOST_STEPS: usize = 4_000_000;

pub(crate) struct Sorts<'p> {
    process: &'p Process,
    known: FxHashMap<(Place, Action), bool>,
    steps: usize,
}

impl Process {
    /// The places of the term, and of the definitions that it uses.
    pub(crate) fn places(&self) -> impl Iterator<Item = Place> {
        let tree = self.tree();
        let used = tree.definitions.closure(tree.calls().filter_map(|call| tree.piece(call).local()));
        let body = |id| (tree.body_of(id).0..).take(tree.definitions.body(id).len()).map(Place);
        self.net().nodes().map(Place::from).chain(used.into_iter().flat_map(body))
    }
}

impl<'p> Sorts<'p> {
    pub fn new(process: &'p Process) -> Self {
        Self { process, known: FxHashMap::default(), steps: 0 }
    }

    /// Whether some prefix under a place is seen there as this action.
    pub fn may_show(&mut self, root: Place, action: Action) -> bool {
        let start = (self.process.tree().operator_at(root).1, action);
        if let Some(known) = self.known.get(&start) {
            return *known;
        }
        let is_found = self.search(start.clone());
        *self.known.entry(start).or_insert(is_found)
    }

    fn search(&mut self, start: (Place, Action)) -> bool {
        let (tree, mut open, mut seen) = (self.process.tree(), vec![start], FxHashSet::default());
        while let Some((place, wanted)) = open.pop() {
            self.steps += 1;
            match tree.piece_at(place) {
                _ if self.steps > MOST_STEPS => return true,
                Piece::Prefix(action, _) if action == wanted => return true,
                Piece::Restrict(name) if wanted.name() == Some(&name) => {}
                Piece::Local(id) => open.extend(seen.insert((id, wanted.clone())).then(|| (tree.body_of(id), wanted))),
                Piece::Relabel(relabelling) => {
                    let olds = relabelling
                        .pairs()
                        .iter()
                        .flat_map(|(_, old)| [Action::Name(old.clone()), Action::CoName(old.clone())]);
                    self.steps += relabelling.pairs().len().pow(2);
                    let sources =
                        olds.chain([wanted.clone()]).filter(|source| relabelling.apply(source.clone()) == wanted);
                    open.extend(FxHashSet::from_iter(sources).into_iter().map(|source| (Place(place.0 + 1), source)));
                }
                _ => open.extend(tree.operands(place).map(|operand| (operand, wanted.clone()))),
            }
        }
        false
    }
}
