//! The values that host graphs carry: lists of atoms, and marks.

use itertools::Itertools;
use num_bigint::BigInt;
use serde::{Deserialize, Serialize};
use std::{fmt, sync::Arc};

/// An item of a list. Strings hold printable ASCII other than `"`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Value {
    Int(BigInt),
    Str(Arc<str>),
}

/// A GP 2 list. An integer or a string is the list of length one.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct List(Arc<[Value]>);

impl List {
    /// Its items, their characters and the bytes of their integers, counted together.
    pub fn size(&self) -> usize {
        let size = |value: &Value| match value {
            Value::Int(n) => 1 + n.bits() as usize / 8,
            Value::Str(s) => 1 + s.len(),
        };
        self.iter().map(size).sum()
    }
}

impl From<&[Value]> for List {
    fn from(values: &[Value]) -> List {
        List(values.into())
    }
}

impl From<Value> for List {
    fn from(value: Value) -> List {
        List(Arc::new([value]))
    }
}

impl std::ops::Deref for List {
    type Target = [Value];

    fn deref(&self) -> &[Value] {
        &self.0
    }
}

impl FromIterator<Value> for List {
    fn from_iter<I: IntoIterator<Item = Value>>(values: I) -> Self {
        List(values.into_iter().collect())
    }
}

#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize,
)]
pub enum Mark {
    #[default]
    None,
    Red,
    Green,
    Blue,
    Grey,
    Dashed,
}

impl Mark {
    pub const ALL: [Mark; 6] = [
        Mark::None,
        Mark::Red,
        Mark::Green,
        Mark::Blue,
        Mark::Grey,
        Mark::Dashed,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Mark::None => "none",
            Mark::Red => "red",
            Mark::Green => "green",
            Mark::Blue => "blue",
            Mark::Grey => "grey",
            Mark::Dashed => "dashed",
        }
    }
}

/// Whether a GP 2 string may hold this character.
pub fn is_character(c: char) -> bool {
    matches!(c, ' '..='~') && c != '"'
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Value::Int(n) => write!(f, "{n}"),
            Value::Str(s) => write!(f, "\"{s}\""),
        }
    }
}

impl fmt::Display for List {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.is_empty() {
            f.write_str("empty")
        } else {
            write!(f, "{}", self.iter().format(":"))
        }
    }
}

impl fmt::Display for Mark {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name())
    }
}
