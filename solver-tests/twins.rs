//! The faulty twin of each algorithm in `specs/`, which `twins/` holds as a unified diff.

use crate::support::{Scratch, files, text};

const FOLDER: &str = "solver-tests/twins";

/// The names of the twins, such as `maximum`.
pub fn names() -> Vec<String> {
    let name = |path: &String| {
        path[FOLDER.len() + 1..]
            .trim_end_matches(".diff")
            .to_owned()
    };
    files(FOLDER, "diff").iter().map(name).collect()
}

/// The text of a twin. Panics if the lines that it changes, or those next to them, are no longer in the algorithm.
pub fn program(name: &str) -> String {
    apply(FOLDER, name, &text(&format!("specs/{name}.gp2")))
}

pub fn apply(folder: &str, name: &str, algorithm: &str) -> String {
    let path = format!("{folder}/{name}.diff");
    let diff = text(&path);
    let patch = diffy::Patch::from_str(&diff).unwrap_or_else(|error| panic!("{path}: {error}"));
    diffy::apply(algorithm, &patch)
        .unwrap_or_else(|error| panic!("{path} no longer fits specs/{name}.gp2: {error}"))
}

/// Writes a twin into a folder, and gives its path.
pub fn write(scratch: &Scratch, name: &str) -> String {
    scratch
        .write(&format!("{name}.gp2"), program(name))
        .to_str()
        .unwrap()
        .to_owned()
}

#[test]
#[should_panic(expected = "no longer fits specs/maximum.gp2")]
fn a_twin_is_not_made_from_an_algorithm_that_has_changed() {
    apply(
        FOLDER,
        "maximum",
        &text("specs/maximum.gp2").replace("where j > i", "where i < j"),
    );
}
