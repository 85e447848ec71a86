//! SQLite's nested savepoints, against a stack of old rows.

use ccsk::{Action, Design, TestOptions, TestReport, Value, ccsk, conforms};
use rusqlite::Connection;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Fault {
    None,
    /// `ROLLBACK TO` leaves the savepoint in place, and all have one name.
    RollbackKeepsTheSavepoint,
    RollsBackToTheOutermost,
    ReleaseRollsBack,
    /// A cache of the rows is not emptied by a rollback.
    StaleCache,
    /// The release of an inner savepoint commits the whole transaction.
    ReleaseCommits,
}

struct Database {
    connection: Connection,
    depth: usize,
    cache: [Option<i64>; 2],
    fault: Fault,
}

impl Database {
    fn new(fault: Fault) -> Self {
        let connection = Connection::open_in_memory().unwrap();
        connection
            .execute_batch("CREATE TABLE rows (k PRIMARY KEY, v); INSERT INTO rows VALUES (0, 0), (1, 0)")
            .unwrap();
        Self { connection, depth: 0, cache: [None; 2], fault }
    }

    fn get(&mut self, k: i64) -> i64 {
        let read = || self.connection.query_row("SELECT v FROM rows WHERE k = ?", [k], |row| row.get(0)).unwrap();
        *self.cache[k as usize].get_or_insert_with(read)
    }

    /// `None` if SQLite refuses.
    fn apply(&mut self, action: &Action) -> Option<String> {
        let name = |depth: usize| {
            if self.fault == Fault::RollbackKeepsTheSavepoint { "s".to_owned() } else { format!("s{depth}") }
        };
        let top = name(self.depth);
        let (sql, depth) = match (action.gate(), action.values(), self.fault) {
            ("get", &[Value::Int(k), _], _) => return Some(format!("get({k}, {})", self.get(k))),
            ("put", [k, v], _) => (format!("UPDATE rows SET v = {v} WHERE k = {k}"), self.depth),
            ("save", ..) if self.depth == 3 => return None,
            ("save", ..) => (format!("SAVEPOINT {}", name(self.depth + 1)), self.depth + 1),
            ("rollback", _, Fault::RollbackKeepsTheSavepoint) if self.depth > 0 => {
                ("ROLLBACK TO s".to_owned(), self.depth - 1)
            }
            ("rollback", _, Fault::RollsBackToTheOutermost) if self.depth > 1 => {
                ("ROLLBACK TO s1".to_owned(), self.depth - 1)
            }
            ("release", _, Fault::ReleaseCommits) if self.depth > 1 => {
                ("COMMIT; SAVEPOINT s1; SAVEPOINT s2".to_owned(), self.depth - 1)
            }
            ("rollback", ..) | (_, _, Fault::ReleaseRollsBack) => {
                (format!("ROLLBACK TO {top}; RELEASE {top}"), self.depth.saturating_sub(1))
            }
            _ => (format!("RELEASE {top}"), self.depth.saturating_sub(1)),
        };
        self.connection.execute_batch(&sql).ok()?;
        self.depth = depth;
        if self.fault != Fault::StaleCache || action.gate() == "put" {
            self.cache = [None; 2];
        }
        Some(action.label())
    }
}

fn tested(fault: Fault) -> TestReport {
    let database = ccsk! {
        Db(rows, saved) =
            sum k in 0..2 { get(k, rows[k]).Db(rows, saved) + put(k, v: 0..2).Db(rows.with(k, v), saved) }
          + if saved.len() < 3 { save.Db(rows, [rows] + saved) }
          + if !saved.is_empty() { rollback.Db(saved[0], saved[1..]) + release.Db(rows, saved[1..]) };
        Db([0, 0], [])
    };
    conforms(&Design::of(database).reading(["get"]), || Database::new(fault), Database::apply, &TestOptions::default())
        .unwrap()
}

#[test]
fn sqlite_conforms_and_each_fault_is_caught() {
    let correct = tested(Fault::None);
    assert!(correct.holds() && correct.warnings().is_empty(), "{correct}");
    use Fault::*;
    for fault in [RollbackKeepsTheSavepoint, RollsBackToTheOutermost, ReleaseRollsBack, StaleCache, ReleaseCommits] {
        assert!(!tested(fault).holds(), "{fault:?}");
    }
}
