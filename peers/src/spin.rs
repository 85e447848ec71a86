//! Builds and runs SPIN's verifier.

use std::path::PathBuf;
use std::process::Command;

/// SPIN's partial-order reduction is on in each.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Search {
    BreadthFirst,
    /// Its default.
    DepthFirst,
    /// Private steps are not merged into one, so they stay as many as in our model.
    DepthFirstUnmerged,
}

pub struct Verifier {
    folder: PathBuf,
    search: Search,
}

impl Verifier {
    /// `None` if SPIN is not installed.
    pub fn build(promela: &str, size: usize, search: Search) -> Option<Self> {
        let folder = std::env::temp_dir().join(format!("ccsk-peers-{}-{search:?}", std::process::id()));
        std::fs::create_dir_all(&folder).unwrap();
        std::fs::write(folder.join("model.pml"), promela).unwrap();
        let verifier = Self { folder, search };

        let mut spin = Command::new("spin");
        spin.args((search == Search::DepthFirstUnmerged).then_some("-o3"));
        spin.args([&format!("-DN={size}"), "-a", "model.pml"]);
        assert!(spin.current_dir(&verifier.folder).output().ok()?.status.success());

        let mut compiler = Command::new("cc");
        compiler.args((search == Search::BreadthFirst).then_some("-DBFS"));
        compiler.args(["-O2", "-w", "-DSAFETY", "-o", "pan", "pan.c"]);
        assert!(compiler.current_dir(&verifier.folder).status().unwrap().success());
        Some(verifier)
    }

    /// Checks the assertions and looks for a deadlock, in one search, and counts its states.
    pub fn states(&self) -> usize {
        let mut pan = Command::new(self.folder.join("pan"));
        pan.arg("-w24").args((self.search != Search::BreadthFirst).then_some("-m10000000"));
        let report = String::from_utf8(pan.current_dir(&self.folder).output().unwrap().stdout).unwrap();
        assert!(report.contains("errors: 0") && !report.contains("depth too small"), "{report}");
        report.lines().find_map(|line| line.trim().strip_suffix(" states, stored")?.parse().ok()).unwrap()
    }
}

impl Drop for Verifier {
    fn drop(&mut self) {
        let _ = std::fs::remove_dir_all(&self.folder);
    }
}
