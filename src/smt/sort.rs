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
        let fields = constructors
            .iter()
            .flat_map(|it| it.1.iter().map(|field| field.0));
        let mut members = constructors.iter().map(|it| it.0.as_str()).chain(fields);
        assert!(
            members.all(is_member_name),
            "{name} has a constructor or selector with a bad name"
        );
        Sort::Datatype(Box::leak(Box::new(Datatype { name, constructors })))
    }

    pub(super) fn constructors(self) -> &'static [Constructor] {
        if let Sort::Datatype(datatype) = self {
            &datatype.constructors
        } else {
            &[]
        }
    }

    /// The constructor that has a field of this name, and the field's position in it.
    pub fn selector(self, name: &str) -> Option<(&'static str, usize)> {
        self.constructors()
            .iter()
            .find_map(|(constructor, fields)| {
                let position = fields.iter().position(|(field, _)| *field == name)?;
                Some((constructor.as_str(), position))
            })
    }

    pub(super) fn constructor(self, name: &str) -> &'static Constructor {
        let found = self
            .constructors()
            .iter()
            .find(|constructor| constructor.0 == name);
        found.unwrap_or_else(|| panic!("{self} has no constructor {name}"))
    }
}

/// Such as `l.cons`, which can be neither other syntax, nor a symbol of a theory, a variable or a function.
fn is_member_name(name: &str) -> bool {
    let is_word = |word: &str| !word.is_empty() && word.bytes().all(|c| c.is_ascii_lowercase());
    name.split_once('.').is_some_and(|(family, rest)| {
        is_word(family) && !["str", "seq", "re"].contains(&family) && is_word(rest)
    })
}

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Sort::Bool | Sort::Int | Sort::String => fmt::Debug::fmt(self, f),
            Sort::Sequence(item) => write!(f, "(Seq {item})"),
            Sort::Uninterpreted(name) | Sort::Datatype(Datatype { name, .. }) => {
                // Z3 itself refuses a name that is taken.
                assert!(
                    name.bytes().all(|c| c.is_ascii_alphabetic()),
                    "`{name}` is no name for a sort"
                );
                f.write_str(name)
            }
        }
    }
}
