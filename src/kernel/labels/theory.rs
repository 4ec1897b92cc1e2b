//! The theories and their sorts.

use crate::logic::LabelType;
use crate::smt::{Function, Predicate, Sort, Term};
use std::sync::LazyLock;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Theory {
    pub lists: Lists,
    pub strings: Strings,
    pub multiples: Multiples,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Lists {
    /// `empty`, integers and strings are told apart. A longer list is only its number in some enumeration.
    #[default]
    Opaque,
    /// A datatype that grows at the front. Length and the other end are [`ListFunctions`].
    Cons,
    /// The same datatype, holding each list reversed.
    Snoc,
    /// The solver's sequences, which are the slowest.
    Sequences,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Strings {
    /// A string is only its number in some enumeration.
    #[default]
    Opaque,
    /// The solver's strings, which have more characters than GP 2's.
    Characters,
}

/// How `exists k: int (n = d * k)` and the like are translated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Multiples {
    #[default]
    Products,
    /// With the functions of [`Divisibility`].
    Divisibility,
}

/// What has been done with labels. It only helps to choose a theory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Usage {
    /// A list of two parts or more.
    pub tuples: bool,
    /// An item at that end of a list of unknown length.
    pub front: bool,
    pub back: bool,
    /// Two lists of unknown length were joined.
    pub append: bool,
    pub length: bool,
    /// Strings were joined or measured.
    pub characters: bool,
    /// A universal quantifier ranges over atoms or strings; or over lists.
    pub all_strings: bool,
    pub all_lists: bool,
    /// An existential quantifier asks for multiples.
    pub multiples: bool,
}

#[derive(Clone, Copy)]
pub struct Sorts {
    pub string: Sort,
    pub atom: Sort,
    pub list: Sort,
}

impl Sorts {
    pub(super) fn new(theory: Theory) -> Sorts {
        static ALL: LazyLock<[[Sorts; 3]; 2]> =
            LazyLock::new(|| [Sort::Int, Sort::String].map(Sorts::declare));
        let [opaque, datatype, sequences] = ALL[usize::from(theory.strings == Strings::Characters)];
        match theory.lists {
            Lists::Opaque => opaque,
            Lists::Cons | Lists::Snoc => datatype,
            Lists::Sequences => sequences,
        }
    }

    fn declare(string: Sort) -> [Sorts; 3] {
        let int = ("a.int".to_string(), vec![("a.number", Some(Sort::Int))]);
        let text = ("a.str".to_string(), vec![("a.text", Some(string))]);
        let nil = ("l.nil".to_string(), Vec::new());
        let long = ("l.long".to_string(), vec![("l.code", Some(Sort::Int))]);
        let opaque = Sort::datatype("Label", vec![nil.clone(), int.clone(), text.clone(), long]);
        let atom = Sort::datatype("Atom", vec![int, text]);
        let cons = (
            "l.cons".to_string(),
            vec![("l.head", Some(atom)), ("l.tail", None)],
        );
        [
            Sorts {
                string,
                atom: opaque,
                list: opaque,
            },
            Sorts {
                string,
                atom,
                list: Sort::datatype("Label", vec![nil, cons]),
            },
            Sorts {
                string,
                atom,
                list: Sort::Sequence(Box::leak(Box::new(atom))),
            },
        ]
    }

    pub fn of(self, kind: LabelType) -> Sort {
        match kind {
            LabelType::List => self.list,
            LabelType::Atom => self.atom,
            LabelType::Int => Sort::Int,
            LabelType::String | LabelType::Char => self.string,
        }
    }

    pub(in crate::kernel) fn nil(self) -> Term {
        Term::construct(self.list, "l.nil", &[])
    }

    pub(in crate::kernel) fn cons(self, head: &Term, tail: &Term) -> Term {
        Term::construct(self.list, "l.cons", &[head, tail])
    }
}

/// The operations that the datatype of lists lacks. `axioms::lists` has what is true of them.
pub struct ListFunctions {
    pub length: Function,
    pub append: Function,
    /// The last item of a list that is not empty, and the list before it.
    pub last: Function,
    pub init: Function,
}

impl ListFunctions {
    pub(super) fn new(Sorts { atom, list, .. }: Sorts) -> ListFunctions {
        ListFunctions {
            length: Function::fresh("length", &[list], Sort::Int),
            append: Function::fresh("append", &[list, list], list),
            last: Function::fresh("last", &[list], atom),
            init: Function::fresh("init", &[list], list),
        }
    }
}

/// `axioms::divisibility` has what is true of these.
pub struct Divisibility {
    /// The second integer is a multiple of the first.
    pub divides: Predicate,
    pub gcd: Function,
}

pub static DIVISIBILITY: LazyLock<Divisibility> = LazyLock::new(|| Divisibility {
    divides: Function::fresh("divides", &[Sort::Int; 2], Sort::Bool).predicate(),
    gcd: Function::fresh("gcd", &[Sort::Int; 2], Sort::Int),
});
