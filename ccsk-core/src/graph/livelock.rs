//! Whether an endless run of `τ`s starts in a state, looking no further than its `τ`s lead.

use super::space::Space;
use crate::limits::{Meter, Metered};
use crate::partition::Edge;
use crate::state::machine::Machine;
use crate::term::net::Port;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    Unseen,
    OnThePath,
    Ends,
    Livelocks,
}

enum Task {
    Enter(u32),
    Leave(u32),
}

/// A depth-first search of one space. After its turn has ended, it goes on when it is asked again.
#[derive(Default)]
pub(crate) struct Livelocks {
    marks: Vec<Mark>,
    tasks: Vec<Task>,
    row: Vec<Edge>,
}

impl Livelocks {
    pub fn start_at(
        &mut self,
        state: u32,
        space: &mut dyn Space,
        machine: &mut Machine,
        meter: &mut Meter,
    ) -> Metered<bool> {
        loop {
            self.marks.resize(space.len(), Mark::Unseen);
            match self.tasks.last() {
                None if self.marks[state as usize] == Mark::Unseen => self.tasks.push(Task::Enter(state)),
                None => return Ok(self.marks[state as usize] == Mark::Livelocks),
                Some(&Task::Leave(done)) => {
                    self.marks[done as usize] = Mark::Ends;
                    self.tasks.pop();
                }
                Some(&Task::Enter(next)) => match self.marks[next as usize] {
                    Mark::Ends => {
                        self.tasks.pop();
                    }
                    Mark::OnThePath | Mark::Livelocks => {
                        let path = self
                            .tasks
                            .drain(..)
                            .filter_map(|task| if let Task::Leave(state) = task { Some(state) } else { None });
                        for state in path {
                            self.marks[state as usize] = Mark::Livelocks;
                        }
                    }
                    Mark::Unseen => {
                        space.moves(next as usize, &mut self.row, machine, meter)?;
                        self.marks[next as usize] = Mark::OnThePath;
                        self.tasks.pop();
                        self.tasks.push(Task::Leave(next));
                        let silent = self.row.iter().take_while(|edge| edge.port == Port::TAU);
                        self.tasks.extend(silent.map(|edge| Task::Enter(edge.target)));
                    }
                },
            }
        }
    }
}
