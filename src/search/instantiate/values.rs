//! The values of a model, each as a small number, so that they are quick to compare.

use crate::smt;
use indexmap::IndexSet;
use num_traits::ToPrimitive;
use rustc_hash::FxBuildHasher;

/// A value, by its position among those of the model. Equal values have equal positions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Value(u32);

impl Value {
    pub const FALSE: Value = Value(0);
    pub const TRUE: Value = Value(1);
    pub const UNKNOWN: Value = Value(2);

    pub fn negated(self) -> Value {
        match self {
            Value::FALSE => Value::TRUE,
            Value::TRUE => Value::FALSE,
            _ => Value::UNKNOWN,
        }
    }
}

impl From<bool> for Value {
    fn from(truth: bool) -> Value {
        Value(truth.into())
    }
}

#[derive(PartialEq, Eq, Hash)]
pub enum Datum {
    Unknown,
    Integer(i64),
    Text(String),
    /// A constructor with its fields. Truth values and items are constants of this kind.
    Constructed(String, Vec<Value>),
}

pub struct Values(IndexSet<Datum, FxBuildHasher>);

impl Values {
    pub fn new() -> Values {
        let mut values = Values(IndexSet::default());
        for truth in ["false", "true"] {
            values.of(Datum::Constructed(truth.to_owned(), Vec::new()));
        }
        values.of(Datum::Unknown);
        values
    }

    pub fn of(&mut self, datum: Datum) -> Value {
        Value(self.0.insert_full(datum).0 as u32)
    }

    pub fn read(&mut self, value: smt::Value) -> Value {
        let datum = match value {
            smt::Value::Int(number) => number.to_i64().map_or(Datum::Unknown, Datum::Integer),
            smt::Value::Text(text) => Datum::Text(text),
            smt::Value::Apply(name, _) if name.starts_with("seq.") => Datum::Unknown,
            smt::Value::Apply(name, fields) => {
                let fields: Vec<Value> = fields.into_iter().map(|field| self.read(field)).collect();
                if fields.contains(&Value::UNKNOWN) {
                    Datum::Unknown
                } else {
                    Datum::Constructed(name, fields)
                }
            }
        };
        self.of(datum)
    }

    /// The inverse of [`Values::read`].
    pub fn concrete(&self, value: Value) -> Option<smt::Value> {
        Some(match self.get(value) {
            Datum::Unknown => return None,
            Datum::Integer(number) => smt::Value::Int((*number).into()),
            Datum::Text(text) => smt::Value::Text(text.clone()),
            Datum::Constructed(name, fields) => {
                let fields = fields.iter().map(|field| self.concrete(*field));
                smt::Value::Apply(name.clone(), fields.collect::<Option<_>>()?)
            }
        })
    }

    pub fn get(&self, value: Value) -> &Datum {
        &self.0[value.0 as usize]
    }
}
