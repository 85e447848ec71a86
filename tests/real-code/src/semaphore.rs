//! tokio's `Semaphore`, polled by hand, against a queue of waiters.

use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, Waker};

use ccsk::{Action, Design, Value, assert_conforms, ccsk};
use tokio::sync::{AcquireError, OwnedSemaphorePermit, Semaphore};

enum Task {
    Idle,
    Waiting(Pin<Box<dyn Future<Output = Result<OwnedSemaphorePermit, AcquireError>>>>),
    Holding(#[expect(dead_code, reason = "dropping it gives it back")] OwnedSemaphorePermit),
}

impl Task {
    fn poll(&mut self) -> bool {
        if let Self::Waiting(future) = self
            && let Poll::Ready(permit) = future.as_mut().poll(&mut Context::from_waker(Waker::noop()))
        {
            *self = Self::Holding(permit.unwrap());
        }
        matches!(self, Self::Holding(_))
    }
}

fn apply((semaphore, tasks): &mut (Arc<Semaphore>, [Task; 4]), action: &Action) -> Option<String> {
    let Some(&Value::Int(i)) = action.values().first() else { return None };
    let task = &mut tasks[i as usize];
    match (action.gate(), &*task) {
        ("ask", Task::Idle) => *task = Task::Waiting(Box::pin(semaphore.clone().acquire_owned())),
        // A permit is given back, or a wait is cancelled.
        ("leave", Task::Waiting(_) | Task::Holding(_)) => *task = Task::Idle,
        ("holds", _) => return Some(format!("holds({i}, {})", task.poll())),
        _ => return None,
    }
    // A future joins the queue when it is first polled.
    task.poll();
    Some(action.label())
}

#[test]
fn permits_go_to_the_waiters_in_order() {
    // The first two of the queue hold the permits.
    let queue = ccsk! {
        Queue(q) = sum i in 0..4 { if !q.contains(i) { ask(i).Queue(q + [i]) + holds(i, false).Queue(q) } }
            + sum at in 0..q.len() { leave(q[at]).Queue(q[..at] + q[at + 1..]) + holds(q[at], at < 2).Queue(q) };
        Queue([])
    };
    let fresh = || (Arc::new(Semaphore::new(2)), [const { Task::Idle }; 4]);
    assert_conforms!(Design::of(queue).reading(["holds"]), fresh, apply, warnings = strict);
}
