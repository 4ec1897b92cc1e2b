//! Quantifies over all the ways to complete a structure. Only the entries that evaluation asks for are filled in.

use super::structure::{Entry, Known, Structure, Value};
use crate::smt::{Bool, Function};

/// Whether some values of the symbols that are `chosen` make all the formulas true. It leaves the structure as it was.
pub fn is_satisfiable(
    structure: &mut Structure,
    formulas: &[Bool],
    is_chosen: &dyn Fn(&Function) -> bool,
) -> Known<bool> {
    let (mut open, mut missing) = (Vec::new(), None);
    for formula in formulas {
        match structure.value(&formula.any()) {
            Ok(Value::Bool(true)) => {}
            Ok(_) => return Ok(false),
            Err(entry) => {
                open.push(formula.clone());
                missing.get_or_insert(entry);
            }
        }
    }
    let entry = match missing {
        None => return Ok(true),
        Some(entry) if is_chosen(&entry.0) => entry,
        Some(entry) => return Err(entry),
    };
    let mut found = Ok(false);
    for value in structure.domain(entry.0.result()).to_vec() {
        structure.set(&entry, Some(value));
        found = is_satisfiable(structure, &open, is_chosen);
        if !matches!(found, Ok(false)) {
            break;
        }
    }
    structure.set(&entry, None);
    found
}

/// The entries of a structure that fails the test, in words, if there is one.
pub fn counterexample(
    structure: &mut Structure,
    test: &dyn Fn(&mut Structure) -> Known<bool>,
) -> Option<String> {
    let entry = match test(structure) {
        Ok(true) => return None,
        Ok(false) => return Some(String::new()),
        Err(entry) => entry,
    };
    let mut values = structure.domain(entry.0.result()).to_vec();
    values.retain(|value| keeps_edges_sorted(structure, &entry, value));
    let found = values.into_iter().find_map(|value| {
        structure.set(&entry, Some(value.clone()));
        let others = counterexample(structure, test)?;
        Some(format!(
            "{}{:?} = {value:?}; {others}",
            entry.0.stem(),
            entry.1
        ))
    });
    structure.set(&entry, None);
    found
}

/// Every structure is isomorphic to one whose edges are numbered in the order of their sources.
fn keeps_edges_sorted(
    structure: &Structure,
    Entry(symbol, arguments): &Entry,
    source: &Value,
) -> bool {
    symbol.stem() != "source"
        || structure.domain(symbol.arguments()[0]).iter().all(|other| {
            let Some(known) = structure.get(&Entry(symbol.clone(), vec![other.clone()])) else {
                return true;
            };
            if other.item() < arguments[0].item() {
                known.item() <= source.item()
            } else {
                source.item() <= known.item()
            }
        })
}
