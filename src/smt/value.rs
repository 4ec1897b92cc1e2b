//! The values of a model, read out of Z3.

use crate::budgets::MODEL_REPEATS;
use num_bigint::BigInt;
use z3::ast::{Ast, Dynamic};

/// A value in a model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    Int(BigInt),
    Text(String),
    Apply(String, Vec<Value>),
}

impl Value {
    pub(super) fn read(value: &Dynamic) -> Option<Value> {
        if value.as_int().is_some() {
            let digits: String = value
                .to_string()
                .chars()
                .filter(|c| !"() ".contains(*c))
                .collect();
            return digits.parse().ok().map(Value::Int);
        }
        let mut name = value.safe_decl().ok()?.name();
        let mut arguments: Vec<Value> = value
            .children()
            .iter()
            .map(Value::read)
            .collect::<Option<_>>()?;
        // Z3 5 abbreviates a run in a string or a sequence as a power.
        if let (true, [base, Value::Int(count)]) = (name.ends_with(".power"), arguments.as_slice())
        {
            let count = usize::try_from(count)
                .ok()
                .filter(|count| *count <= MODEL_REPEATS)?;
            (name, arguments) = ("seq.++".to_string(), vec![base.clone(); count]);
        }
        match value.as_string() {
            None => Some(Value::Apply(name, arguments)),
            Some(text) if value.num_children() == 0 => {
                Some(Value::Text(unescape(&text.as_string()?)))
            }
            Some(_) if name.ends_with(".++") => {
                let text = |piece: Value| {
                    if let Value::Text(text) = piece {
                        Some(text)
                    } else {
                        None
                    }
                };
                arguments
                    .into_iter()
                    .map(text)
                    .collect::<Option<String>>()
                    .map(Value::Text)
            }
            Some(_) => None,
        }
    }
}

/// Z3 writes an unprintable character, and a backslash before `u`, as `\u{hex}`.
fn unescape(text: &str) -> String {
    let mut pieces = text.split("\\u{");
    let mut plain = pieces.next().unwrap_or_default().to_string();
    for piece in pieces {
        let (code, rest) = piece.split_once('}').unwrap_or((piece, ""));
        let character = u32::from_str_radix(code, 16).ok().and_then(char::from_u32);
        plain.push(character.unwrap_or(char::REPLACEMENT_CHARACTER));
        plain.push_str(rest);
    }
    plain
}
