//! The values of a model, read out of Z3.

use num_bigint::BigInt;
use z3::ast::{Ast, Dynamic};

/// A longer repetition is of no use in a counterexample.
const MOST_REPEATS: usize = 10_000;

/// A value in a model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Datum {
    Int(BigInt),
    Text(String),
    Apply(String, Vec<Datum>),
}

impl Datum {
    pub fn read(value: &Dynamic) -> Option<Datum> {
        if value.as_int().is_some() {
            let digits: String = value.to_string().chars().filter(|c| !"() ".contains(*c)).collect();
            return digits.parse().ok().map(Datum::Int);
        }
        let mut name = value.safe_decl().ok()?.name();
        let mut arguments: Vec<Datum> = value.children().iter().map(Datum::read).collect::<Option<_>>()?;
        // Z3 5 abbreviates a run in a string or a sequence as a power.
        if let (true, [base, Datum::Int(count)]) = (name.ends_with(".power"), arguments.as_slice()) {
            let count = usize::try_from(count).ok().filter(|count| *count <= MOST_REPEATS)?;
            (name, arguments) = ("seq.++".to_string(), vec![base.clone(); count]);
        }
        match value.as_string() {
            None => Some(Datum::Apply(name, arguments)),
            Some(text) if value.num_children() == 0 => Some(Datum::Text(unescape(&text.as_string()?))),
            Some(_) => {
                let text = |piece: Datum| if let Datum::Text(text) = piece { Some(text) } else { None };
                arguments
                    .into_iter()
                    .map(text)
                    .collect::<Option<String>>()
                    .filter(|_| name.ends_with(".++"))
                    .map(Datum::Text)
            }
        }
    }
}

/// Z3 writes an unprintable character, and a backslash before `u`, as `\u{hex}`.
fn unescape(text: &str) -> String {
    let mut pieces = text.split("\\u{");
    let mut plain = pieces.next().unwrap_or_default().to_string();
    for piece in pieces {
        let (code, rest) = piece.split_once('}').unwrap_or((piece, ""));
        plain.push(
            u32::from_str_radix(code, 16)
                .ok()
                .and_then(char::from_u32)
                .unwrap_or(char::REPLACEMENT_CHARACTER),
        );
        plain.push_str(rest);
    }
    plain
}
