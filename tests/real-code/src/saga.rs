//! A trip with two concurrent branches, which `steno` runs on tokio.

use std::sync::Arc;

use ccsk::{Design, Probe, TestOptions, TestReport, ccsk, every_run};
use steno::{
    ActionContext, ActionError, ActionFunc, ActionRegistry, DagBuilder, Node, SagaDag, SagaId, SagaName, SagaType,
};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Fault {
    None,
    NoCompensationForTheFlight,
    /// So the flight may be cancelled before the car.
    CarComesFirst,
    /// steno never undoes the step that failed, so a step that may time out must clean up after itself.
    TrustsATimeout,
    PaysBeforeTheHotel,
    /// steno undoes every earlier step when the mail fails, though the payment has committed them.
    MailIsPartOfTheSaga,
}

#[derive(Debug)]
struct Trip;

impl SagaType for Trip {
    type ExecContextType = Probe;
}

fn step(name: &'static str, fault: Fault, registry: &mut ActionRegistry<Trip>) -> Node {
    let forward = move |context: ActionContext<Trip>| async move {
        // The other branch gets its turn in between.
        tokio::task::yield_now().await;
        if context.user_data().attempt(name) {
            return Ok(());
        } else if name == "car" && fault != Fault::TrustsATimeout {
            context.user_data().record("undo_car");
        }
        Err(ActionError::action_failed(name.to_owned()))
    };
    let backward = move |context: ActionContext<Trip>| async move {
        if name != "pay" && (name != "flight" || fault != Fault::NoCompensationForTheFlight) {
            context.user_data().record(format!("undo_{name}"));
        }
        Ok(())
    };
    let action = ActionFunc::new_action(name, forward, backward);
    registry.register(action.clone());
    Node::action(name, name, action.as_ref())
}

async fn book(probe: &Probe, fault: Fault) {
    let stages: &[&[&str]] = match fault {
        Fault::CarComesFirst => &[&["hotel", "car"], &["flight"], &["pay"]],
        Fault::PaysBeforeTheHotel => &[&["flight"], &["car"], &["pay"], &["hotel"]],
        Fault::MailIsPartOfTheSaga => &[&["hotel", "flight"], &["car"], &["pay"], &["mail"]],
        _ => &[&["hotel", "flight"], &["car"], &["pay"]],
    };
    let mut registry = ActionRegistry::new();
    let mut dag = DagBuilder::new(SagaName::new("trip"));
    for stage in stages {
        dag.append_parallel(stage.iter().map(|name| step(name, fault, &mut registry)).collect());
    }
    let dag = Arc::new(SagaDag::new(dag.build().unwrap(), ().into()));
    let executor = steno::sec(slog::Logger::root(slog::Discard, slog::o!()), Arc::new(steno::InMemorySecStore::new()));
    let id = SagaId::new_v4();
    let outcome = executor.saga_create(id, Arc::new(probe.clone()), dag, Arc::new(registry)).await.unwrap();
    executor.saga_start(id).await.unwrap();
    let is_booked = outcome.await.kind.is_ok() && (fault == Fault::MailIsPartOfTheSaga || probe.attempt("mail"));
    if !is_booked {
        probe.record("aborted");
    }
    executor.shutdown().await;
}

fn tested(fault: Fault) -> TestReport {
    let trip = ccsk! { (hotel.'x | flight.car.'x | x.x.pay.mail)/x };
    let steps = ["hotel", "flight", "car"];
    let design = Design::of(trip).undoable(steps).failing(steps).failing(["pay", "mail"]).uncertain(["car"]);
    let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
    every_run(&design, |probe| runtime.block_on(book(probe, fault)), &TestOptions::default()).unwrap()
}

#[test]
fn steno_compensates_as_designed_and_each_fault_is_caught() {
    let correct = tested(Fault::None);
    assert!(correct.holds() && correct.warnings().is_empty(), "{correct}");
    // No failure, each of five alone, and the two concurrent ones together.
    assert_eq!(correct.runs(), 7);
    use Fault::*;
    for fault in [NoCompensationForTheFlight, CarComesFirst, TrustsATimeout, PaysBeforeTheHotel, MailIsPartOfTheSaga] {
        assert!(!tested(fault).holds(), "{fault:?}");
    }
}
