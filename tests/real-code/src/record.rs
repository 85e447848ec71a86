//! A cell whose history is kept by `undo::Record`.

use ccsk::{Design, TestOptions, TestReport, Value, ccsk, conforms};
use undo::{Edit, Merged, Record};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    None,
    RestoresNothing,
    /// An edit saves the first value, and not the one that it replaces.
    RestoresTheFirstValue,
    /// Equal edits in a row become one, so an undo takes back both.
    MergesEqualEdits,
    /// An undo that follows an undo restores nothing.
    SecondUndoIsStale,
    /// The record drops its oldest edit beyond so many.
    Forgets(usize),
}

pub const FAULTS: [Fault; 6] = [
    Fault::RestoresNothing,
    Fault::RestoresTheFirstValue,
    Fault::MergesEqualEdits,
    Fault::SecondUndoIsStale,
    Fault::Forgets(8),
    Fault::Forgets(32),
];

struct Cell {
    value: i64,
    has_just_undone: bool,
}

struct Set {
    new: i64,
    old: i64,
    fault: Fault,
}

impl Edit for Set {
    type Target = Cell;
    type Output = i64;

    fn edit(&mut self, cell: &mut Cell) -> i64 {
        self.old = if self.fault == Fault::RestoresTheFirstValue { 0 } else { cell.value };
        *cell = Cell { value: self.new, has_just_undone: false };
        self.new
    }

    fn undo(&mut self, cell: &mut Cell) -> i64 {
        let is_stale = self.fault == Fault::SecondUndoIsStale && cell.has_just_undone;
        if self.fault != Fault::RestoresNothing && !is_stale {
            cell.value = self.old;
        }
        cell.has_just_undone = true;
        self.new
    }

    fn merge(&mut self, other: Self) -> Merged<Self> {
        if self.fault == Fault::MergesEqualEdits && self.new == other.new { Merged::Yes } else { Merged::No(other) }
    }
}

pub struct Editor {
    cell: Cell,
    record: Record<Set>,
    fault: Fault,
}

impl Editor {
    pub fn new(fault: Fault) -> Self {
        let limit = if let Fault::Forgets(limit) = fault { limit } else { usize::MAX };
        Self { cell: Cell { value: 0, has_just_undone: false }, record: Record::builder().limit(limit).build(), fault }
    }

    pub fn set(&mut self, new: i64) -> i64 {
        self.record.edit(&mut self.cell, Set { new, old: 0, fault: self.fault })
    }

    /// Gives the value that it took back.
    pub fn undo(&mut self) -> Option<i64> {
        self.record.undo(&mut self.cell)
    }

    pub fn value(&self) -> i64 {
        self.cell.value
    }
}

pub fn tested(fault: Fault, options: &TestOptions) -> TestReport {
    // The user's lines start here.
    let cell = ccsk! { Cell(v) = set(x: 1..=3).Cell(x) + get(v).Cell(v); Cell(0) };
    let design = Design::of(cell).undoable(["set"]).reading(["get"]);
    let apply = |editor: &mut Editor, action: &ccsk::Action| match (action.gate(), action.values()) {
        ("set", &[Value::Int(x)]) => Some(format!("set({})", editor.set(x))),
        ("undo_set", _) => editor.undo().map(|x| format!("undo_set({x})")),
        _ => Some(format!("get({})", editor.value())),
    };
    conforms(&design, || Editor::new(fault), apply, options).unwrap()
    // The user's lines end here.
}

#[test]
fn the_record_conforms_and_each_fault_is_caught() {
    let correct = tested(Fault::None, &TestOptions::default());
    assert!(correct.holds() && correct.warnings().is_empty(), "{correct}");
    for fault in FAULTS {
        assert!(!tested(fault, &TestOptions::default()).holds(), "{fault:?}");
    }
}
