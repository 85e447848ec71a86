//! Whether an endless run of `τ`s starts in a state, looking no further than its `τ`s lead.

use super::space::Space;
use crate::limits::{Meter, Metered};
use crate::partition::Edge;
use crate::state::store::Store;
use crate::term::net::Port;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Unseen,
    OnThePath,
    Ends,
    Livelocks,
}

enum SearchTask {
    Enter(u32),
    Leave(u32),
}

/// A depth-first search of one space. After its turn has ended, it goes on when it is asked again.
#[derive(Default)]
pub(crate) struct Livelocks {
    marks: Vec<Status>,
    tasks: Vec<SearchTask>,
    row: Vec<Edge>,
}

impl Livelocks {
    pub fn start_at(
        &mut self,
        state: u32,
        space: &mut dyn Space,
        store: &mut Store,
        meter: &mut Meter,
    ) -> Metered<bool> {
        loop {
            self.marks.resize(space.len(), Status::Unseen);
            match self.tasks.last() {
                None if self.marks[state as usize] == Status::Unseen => self.tasks.push(SearchTask::Enter(state)),
                None => return Ok(self.marks[state as usize] == Status::Livelocks),
                Some(&SearchTask::Leave(done)) => {
                    self.marks[done as usize] = Status::Ends;
                    self.tasks.pop();
                }
                Some(&SearchTask::Enter(next)) => match self.marks[next as usize] {
                    Status::Ends => {
                        self.tasks.pop();
                    }
                    Status::OnThePath | Status::Livelocks => {
                        let path = self
                            .tasks
                            .drain(..)
                            .filter_map(|task| if let SearchTask::Leave(state) = task { Some(state) } else { None });
                        for state in path {
                            self.marks[state as usize] = Status::Livelocks;
                        }
                    }
                    Status::Unseen => {
                        space.moves(next as usize, &mut self.row, store, meter)?;
                        self.marks[next as usize] = Status::OnThePath;
                        self.tasks.pop();
                        self.tasks.push(SearchTask::Leave(next));
                        let silent = self.row.iter().take_while(|edge| edge.port == Port::TAU);
                        self.tasks.extend(silent.map(|edge| SearchTask::Enter(edge.target)));
                    }
                },
            }
        }
    }
}
