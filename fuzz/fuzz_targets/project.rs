#![no_main]

// The reader of projects belongs to the command, which has no library.
#[allow(dead_code)]
#[path = "../../ccsk-cli/src/project.rs"]
mod project;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(project) = project::Project::parse(text, "fuzz") {
        project.properties().for_each(|(description, _)| assert!(!description.contains('\n')));
    }
});
