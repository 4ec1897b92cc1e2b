//! The values of a model, read out of Z3.

use crate::budgets::MODEL_REPEATS;
use crate::work;
use num_bigint::BigInt;
use rustc_hash::FxHashMap;
use z3::ast::{Ast, Dynamic};

/// A value in a model.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Int(BigInt),
    Text(String),
    Apply(String, Vec<Value>),
}

/// A function in a model.
pub struct Table<T> {
    /// Arguments with their results.
    pub entries: Vec<(Vec<T>, T)>,
    /// The result for all other arguments.
    pub otherwise: Option<T>,
}

/// The work to get one entry of a table out of Z3.
const TICKS_PER_ENTRY: usize = 24;

impl<T: Copy> Table<T> {
    pub(super) fn read(
        model: &z3::Model,
        function: &z3::FuncDecl,
        convert: &mut impl FnMut(Value) -> T,
    ) -> Option<Table<T>> {
        // Few values make up most of a table.
        let mut known = FxHashMap::<Dynamic, Option<T>>::default();
        let mut read = |value| {
            *known
                .entry(value)
                .or_insert_with_key(|value| Value::read(value).map(&mut *convert))
        };
        let meaning = model.get_interp(function)?;
        let Some(table) = meaning.as_func() else {
            return Some(Table {
                entries: Vec::new(),
                otherwise: read(meaning.as_const()?.clone()),
            });
        };
        let mut entries = Vec::new();
        for entry in table.get_entries() {
            let arguments: Option<Vec<T>> = entry.get_args().into_iter().map(&mut read).collect();
            entries.extend(arguments.zip(read(entry.get_value())));
        }
        work::tick(TICKS_PER_ENTRY * entries.len());
        Some(Table {
            entries,
            otherwise: table.get_else().and_then(read),
        })
    }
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
        if !value.is_app() {
            return None;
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
