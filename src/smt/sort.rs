//! Sorts.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Bool,
    Int,
    String,
    Sequence(&'static Sort),
    /// Some set that is not empty.
    Uninterpreted(&'static str),
    Datatype(&'static Datatype),
}

#[derive(Debug, Eq)]
pub struct Datatype {
    pub(super) name: &'static str,
    pub(super) constructors: Vec<Constructor>,
}

/// A name and fields. A field with no sort holds the datatype itself.
type Constructor = (String, Vec<(&'static str, Option<Sort>)>);

/// Each declaration makes a new sort.
impl PartialEq for Datatype {
    fn eq(&self, other: &Datatype) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Sort {
    /// Declares a datatype, which lives as long as the process.
    pub fn datatype(name: &'static str, constructors: Vec<Constructor>) -> Sort {
        Sort::Datatype(Box::leak(Box::new(Datatype { name, constructors })))
    }

    pub(super) fn constructors(self) -> &'static [Constructor] {
        if let Sort::Datatype(datatype) = self { &datatype.constructors } else { &[] }
    }

    pub(super) fn constructor(self, name: &str) -> &'static Constructor {
        let found = self.constructors().iter().find(|constructor| constructor.0 == name);
        found.unwrap_or_else(|| panic!("{self} has no constructor {name}"))
    }
}

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Sort::Bool | Sort::Int | Sort::String => fmt::Debug::fmt(self, f),
            Sort::Sequence(item) => write!(f, "(Seq {item})"),
            Sort::Uninterpreted(name) => f.write_str(name),
            Sort::Datatype(datatype) => f.write_str(datatype.name),
        }
    }
}
