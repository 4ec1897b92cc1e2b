//! Reads the texts of tests, which must be free of errors.

use crate::graph::Graph;
use crate::logic::Formula;
use crate::program::{self, Loaded, Overrides, Program, Roots};

fn value<T>(loaded: Loaded<T>, text: &str) -> T {
    loaded
        .value
        .unwrap_or_else(|| panic!("{:?}\n{text}", loaded.diagnostics))
}

pub fn program(text: &str) -> Program {
    program_with(text, Roots::Reflect)
}

pub fn program_with(text: &str, roots: Roots) -> Program {
    value(
        program::load(
            "test.gp2",
            text.as_bytes(),
            &Overrides {
                roots,
                ..Overrides::default()
            },
        ),
        text,
    )
}

pub fn graph(text: &str) -> Graph {
    value(program::load_host("test.host", text.as_bytes()), text)
}

pub fn formula(text: &str) -> Formula {
    value(program::load_formula("formula", text), text)
}
