//! Finds a theory of labels that can express a question.

use crate::kernel::Unfit;
use crate::kernel::labels::{Lists, Multiples, Strings, Theory, Usage};

/// The fastest theory in which every operation has its exact meaning, and not just some axioms.
pub fn exact_theory(usage: Usage) -> Theory {
    let lists = match usage {
        Usage {
            characters: true,
            all_lists: true,
            ..
        }
        | Usage { append: true, .. }
        | Usage { length: true, .. }
        | Usage {
            front: true,
            back: true,
            ..
        } => Lists::Sequences,
        Usage { back: true, .. } => Lists::Snoc,
        Usage { front: true, .. } | Usage { tuples: true, .. } => Lists::Cons,
        _ => Lists::Opaque,
    };
    let strings = if usage.characters {
        Strings::Characters
    } else {
        Strings::Opaque
    };
    Theory {
        lists,
        strings,
        multiples: Multiples::Products,
    }
}

/// Encodes in the weakest theory, and again until the theory is the one that is chosen for what was done with labels.
pub fn in_theory<T>(
    choose: impl Fn(Usage) -> Theory,
    encode: impl Fn(Theory) -> Result<(T, Usage), Unfit>,
) -> Result<T, Unfit> {
    let mut tried = vec![Theory::default()];
    loop {
        let theory = tried[tried.len() - 1];
        let usage = match encode(theory) {
            Ok((encoded, usage)) if choose(usage) == theory => return Ok(encoded),
            Ok((_, usage)) | Err(Unfit::Theory(usage)) => usage,
            Err(other) => return Err(other),
        };
        if tried.contains(&choose(usage)) {
            return Err(Unfit::Theory(usage));
        }
        tried.push(choose(usage));
    }
}
