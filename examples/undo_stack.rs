//! An object with an undo, driven by its design: `cargo run --example undo_stack`.

use ccsk::{Design, Value, assert_conforms, ccsk};

#[derive(Default)]
struct Editor {
    value: i64,
    earlier: Vec<i64>,
}

impl Editor {
    fn set(&mut self, value: i64) {
        self.earlier.push(std::mem::replace(&mut self.value, value));
    }

    /// Gives the value that it took back.
    fn undo(&mut self) -> Option<i64> {
        let earlier = self.earlier.pop()?;
        Some(std::mem::replace(&mut self.value, earlier))
    }
}

fn main() {
    let cell = ccsk! { Cell(v) = set(x: 1..=3).Cell(x) + get(v).Cell(v); Cell(0) };
    let design = Design::of(cell).undoable(["set"]).reading(["get"]);
    assert_conforms!(design, Editor::default, |editor, action| match (action.gate(), action.values()) {
        ("set", &[Value::Int(x)]) => {
            editor.set(x);
            Some(action.label())
        }
        ("undo_set", _) => editor.undo().map(|x| format!("undo_set({x})")),
        _ => Some(format!("get({})", editor.value)),
    });
    println!("The editor conforms.");
}

#[test]
fn it_runs() {
    main();
}
