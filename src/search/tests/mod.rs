//! Small triples that pin down each rule of the calculus, each simplification and each axiom, and the tests of the
//! scheduler.

mod agenda;
mod axioms;
mod corrections;
mod definitions;
mod frames;
mod labels;
mod measures;
mod near_misses;
mod pairs;
mod paper;
mod parts;
mod routes;
mod simplification;
mod totals;

use super::{EncodingChoice, Options, proves};
use crate::calculus::{Transformer, derive};
use crate::interpreter::fixtures::program;

/// The text of a program with a specification. `rest` holds its other declarations.
fn triple(requires: &str, main: &str, ensures: &str, rest: &str) -> String {
    format!("//@ requires {requires}\n//@ ensures {ensures}\nMain = {main}\n{rest}")
}

fn options(encoding: EncodingChoice) -> Options {
    Options {
        encoding,
        infer: false,
        ..Options::default()
    }
}

/// Whether both implications are proved. The staged encoding simplifies neither formula.
fn equivalent(a: &str, b: &str, predicates: &str) -> bool {
    [(a, b), (b, a)].into_iter().all(|(premise, claim)| {
        proves(
            &program(&triple(premise, "skip", claim, predicates)),
            &options(EncodingChoice::Staged),
        )
    })
}

/// What a transformer prints for a command, with `given` as its precondition or postcondition.
fn printed(transformer: Transformer, given: &str, command: &str, rest: &str) -> String {
    derive(&program(&triple(given, command, given, rest)), transformer)
        .unwrap()
        .formula
        .to_string()
}

/// Fails with all that went wrong in a table, and not just with the first row.
#[track_caller]
fn assert_none(faults: impl IntoIterator<Item = String>) {
    let faults: Vec<String> = faults.into_iter().collect();
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}
