//! The operations on labels, in each theory.

use super::{ListFunctions, Lists, Sorts, Strings, Theory, Usage};
use crate::kernel::{Polarity, Translated, Unfit};
use crate::logic::LabelType;
use crate::smt::{Bool, Int, Sort, Term, and, every, or};
use indexmap::IndexSet;
use itertools::Itertools;
use std::sync::Arc;

/// A term of the narrowest sort that is known to hold the value, so that arithmetic never sees a list.
#[derive(Clone)]
pub enum Value {
    Int(Int),
    Str(Term),
    Atom(Term),
    List(Term),
}

impl Value {
    pub(in crate::kernel) fn new(kind: LabelType, term: Term) -> Value {
        match kind {
            LabelType::List => Value::List(term),
            LabelType::Atom => Value::Atom(term),
            LabelType::Int => Value::Int(term.int()),
            LabelType::String | LabelType::Char => Value::Str(term),
        }
    }

    pub(in crate::kernel) fn term(self) -> Term {
        match self {
            Value::Int(n) => n.any(),
            Value::Str(term) | Value::Atom(term) | Value::List(term) => term,
        }
    }
}

/// What a pattern allows between the items at its two ends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Middle {
    Empty,
    Any,
}

pub struct Labels {
    pub theory: Theory,
    pub sorts: Sorts,
    pub functions: ListFunctions,
    pub usage: Usage,
    /// Where strings are opaque, the enumeration starts with the literals.
    pub literals: IndexSet<Arc<str>>,
}

impl Labels {
    pub fn new(theory: Theory) -> Labels {
        let sorts = Sorts::new(theory);
        Labels {
            theory,
            sorts,
            functions: ListFunctions::new(sorts),
            usage: Usage::default(),
            literals: IndexSet::new(),
        }
    }

    fn too_weak<T>(&self) -> Translated<T> {
        Err(Unfit::Theory(self.usage))
    }

    pub fn literal(&mut self, text: &Arc<str>) -> Term {
        match self.theory.strings {
            Strings::Characters => Term::string(text.clone()),
            Strings::Opaque => Int::from(self.literals.insert_full(text.clone()).0).any(),
        }
    }

    fn need_characters(&mut self) -> Translated<()> {
        self.usage.characters = true;
        if self.theory.strings == Strings::Characters {
            Ok(())
        } else {
            self.too_weak()
        }
    }

    pub(in crate::kernel) fn join(&mut self, pieces: &[Term]) -> Translated<Term> {
        self.need_characters()
            .map(|()| Term::concatenation(Sort::String, pieces))
    }

    pub(in crate::kernel) fn characters(&mut self, text: &Term) -> Translated<Int> {
        self.need_characters().map(|()| text.length())
    }

    /// With opaque lists, this also takes a list as it is.
    fn atom(&self, value: Value) -> Term {
        match value {
            Value::Int(n) => Term::construct(self.sorts.atom, "a.int", &[&n.any()]),
            Value::Str(text) => Term::construct(self.sorts.atom, "a.str", &[&text]),
            Value::Atom(term) | Value::List(term) => term,
        }
    }

    pub fn list(&mut self, value: Value) -> Translated<Term> {
        self.concatenate(vec![value])
    }

    /// A value that has this type, as a term of the type's sort.
    pub(in crate::kernel) fn widen(&mut self, value: Value, kind: LabelType) -> Translated<Term> {
        match kind {
            LabelType::List => self.list(value),
            LabelType::Atom => Ok(self.atom(value)),
            _ => Ok(value.term()),
        }
    }

    pub fn concatenate(&mut self, mut parts: Vec<Value>) -> Translated<Term> {
        let lists: Vec<usize> = parts
            .iter()
            .positions(|part| matches!(part, Value::List(_)))
            .collect();
        self.usage.tuples |= parts.len() > 1;
        self.usage.append |= lists.len() > 1;
        self.usage.front |= lists.first().is_some_and(|&at| at > 0);
        self.usage.back |= lists.last().is_some_and(|&at| at + 1 < parts.len());
        let sorts = self.sorts;
        Ok(match self.theory.lists {
            Lists::Opaque if parts.len() > 1 => return self.too_weak(),
            Lists::Opaque => parts
                .pop()
                .map_or_else(|| sorts.nil(), |part| self.atom(part)),
            Lists::Sequences => {
                let sequence = |part| {
                    if let Value::List(list) = part {
                        list
                    } else {
                        self.atom(part).unit(sorts.list)
                    }
                };
                Term::concatenation(sorts.list, &parts.into_iter().map(sequence).collect_vec())
            }
            Lists::Cons | Lists::Snoc => {
                if self.theory.lists == Lists::Snoc {
                    parts.reverse();
                }
                let whole =
                    parts
                        .into_iter()
                        .rfold(None, |rest: Option<Term>, part| match (part, rest) {
                            (Value::List(list), None) => Some(list),
                            (Value::List(list), Some(rest)) => {
                                Some(self.functions.append.at([&list, &rest]))
                            }
                            (item, rest) => Some(
                                sorts.cons(&self.atom(item), &rest.unwrap_or_else(|| sorts.nil())),
                            ),
                        });
                whole.unwrap_or_else(|| sorts.nil())
            }
        })
    }

    pub(in crate::kernel) fn length(&mut self, value: Value) -> Translated<Int> {
        let Value::List(list) = value else {
            return Ok(Int::from(1));
        };
        self.usage.length = true;
        match self.theory.lists {
            Lists::Opaque => self.too_weak(),
            Lists::Cons | Lists::Snoc => Ok(self.functions.length.of(&list).int()),
            Lists::Sequences => Ok(list.length()),
        }
    }

    /// The value at a type. What must be true for it to have that type goes to `tests`.
    pub(in crate::kernel) fn narrow(
        &mut self,
        value: Value,
        kind: LabelType,
        tests: &mut Vec<Bool>,
    ) -> Translated<Value> {
        Ok(match (value, kind) {
            (value, LabelType::List) => value,
            // The test for an integer or a string, which follows, says that it is an atom.
            (Value::List(list), _)
                if self.theory.lists == Lists::Opaque && kind != LabelType::Atom =>
            {
                self.narrow(Value::Atom(list), kind, tests)?
            }
            (Value::List(list), _) => {
                let (mut items, _) = self.take(list, (1, Middle::Empty, 0), tests)?;
                self.narrow(Value::Atom(items.remove(0)), kind, tests)?
            }
            (value, LabelType::Atom)
            | (value @ Value::Int(_), LabelType::Int)
            | (value @ Value::Str(_), LabelType::String) => value,
            (Value::Atom(atom), LabelType::Int) => {
                tests.push(atom.is("a.int"));
                Value::Int(atom.field("a.number").int())
            }
            (Value::Atom(atom), _) => {
                tests.push(atom.is("a.str"));
                self.narrow(Value::Str(atom.field("a.text")), kind, tests)?
            }
            (Value::Str(text), LabelType::Char) => {
                tests.push(self.characters(&text)?.equals(&Int::from(1)));
                Value::Str(text)
            }
            (Value::Int(_) | Value::Str(_), _) => {
                tests.push(false.into());
                if kind == LabelType::Int {
                    Value::Int(Int::from(0))
                } else {
                    Value::Str(self.literal(&"".into()))
                }
            }
        })
    }

    pub(in crate::kernel) fn equal(&mut self, a: Value, b: Value) -> Translated<Bool> {
        Ok(match (a, b) {
            (Value::Int(a), Value::Int(b)) => a.equals(&b),
            (Value::Str(a), Value::Str(b)) => a.equals(&b),
            (list @ Value::List(_), other) | (other, list @ Value::List(_)) => {
                self.list(list)?.equals(&self.list(other)?)
            }
            (a, b) => self.atom(a).equals(&self.atom(b)),
        })
    }

    /// Takes so many items off the front and the back of a list. Gives them in order, and the list between.
    /// What must be true of the list goes to `tests`.
    pub(in crate::kernel) fn take(
        &mut self,
        list: Term,
        (front, middle, back): (usize, Middle, usize),
        tests: &mut Vec<Bool>,
    ) -> Translated<(Vec<Term>, Term)> {
        let (count, is_whole) = (front + back, middle == Middle::Empty);
        self.usage.tuples |= count > 1;
        self.usage.front |= front > 0 && !is_whole;
        self.usage.back |= back > 0 && !is_whole;
        Ok(match self.theory.lists {
            _ if count == 0 && !is_whole => (Vec::new(), list),
            Lists::Opaque if count > 1 || !is_whole => return self.too_weak(),
            Lists::Opaque => {
                tests.push(if count == 0 {
                    list.equals(&self.sorts.nil())
                } else {
                    is_atom(&list)
                });
                (vec![list; count], self.sorts.nil())
            }
            Lists::Sequences => {
                let (length, count) = (list.length(), Int::from(count));
                tests.push(if is_whole {
                    length.equals(&count)
                } else {
                    count.at_most(&length)
                });
                let places = (0..front)
                    .map(Int::from)
                    .chain((1..=back).rev().map(|at| length.clone() - Int::from(at)));
                (
                    places.map(|at| list.nth(&at)).collect(),
                    list.slice(&Int::from(front), &(length.clone() - count)),
                )
            }
            Lists::Cons | Lists::Snoc => {
                // So many items are at the end where the datatype grows.
                let is_reversed = self.theory.lists == Lists::Snoc;
                let near = if is_whole {
                    count
                } else if is_reversed {
                    back
                } else {
                    front
                };
                let (mut items, mut list) = (Vec::new(), list);
                for at in 0..count {
                    tests.push(list.is("l.cons"));
                    let ListFunctions { last, init, .. } = &self.functions;
                    let (item, rest) = if at < near {
                        (list.field("l.head"), list.field("l.tail"))
                    } else {
                        (last.of(&list), init.of(&list))
                    };
                    items.insert(at.min(near), item);
                    list = rest;
                }
                tests.extend(is_whole.then(|| list.is("l.nil")));
                if is_reversed {
                    items.reverse();
                }
                (items, list)
            }
        })
    }

    /// The guard for an existential quantifier over a type. In positive polarity it may admit more than GP 2's
    /// values, since that only weakens the formula.
    pub(in crate::kernel) fn range(
        &mut self,
        kind: LabelType,
        variable: &Term,
        polarity: Polarity,
    ) -> Translated<Bool> {
        let has_type = match kind {
            LabelType::Char => self.characters(variable)?.equals(&Int::from(1)),
            LabelType::Atom if self.theory.lists == Lists::Opaque => is_atom(variable),
            _ => true.into(),
        };
        if polarity == Polarity::Positive {
            return Ok(has_type);
        }
        self.usage.all_lists |= kind == LabelType::List;
        self.usage.all_strings |= kind != LabelType::List && kind != LabelType::Int;
        match self.theory {
            Theory {
                lists: Lists::Cons | Lists::Snoc,
                strings: Strings::Characters,
                ..
            } if kind == LabelType::List => self.too_weak(),
            _ => Ok(and([has_type, self.is_legal(kind, variable)])),
        }
    }

    /// That the strings in a value keep to GP 2's characters: printable ASCII without the double quote. Of a list
    /// in the datatype this is said of the nearest item only, which is too little for [`Labels::range`].
    pub(in crate::kernel) fn is_legal(&self, kind: LabelType, term: &Term) -> Bool {
        let atom = |atom: &Term| self.is_legal(LabelType::Atom, atom);
        match (kind, self.theory.lists) {
            _ if self.theory.strings == Strings::Opaque => true.into(),
            (LabelType::Int, _) => true.into(),
            (LabelType::String | LabelType::Char, _) => term.has_only([' '..='!', '#'..='~']),
            (LabelType::Atom, _) | (LabelType::List, Lists::Opaque) => term
                .is("a.str")
                .implies(self.is_legal(LabelType::String, &term.field("a.text"))),
            (LabelType::List, Lists::Sequences) => every([Sort::Int], |[at]| {
                and([
                    Int::from(0).at_most(&at.int()),
                    at.int().below(&term.length()),
                ])
                .implies(atom(&term.nth(&at.int())))
            }),
            (LabelType::List, Lists::Cons | Lists::Snoc) => {
                term.is("l.cons").implies(atom(&term.field("l.head")))
            }
        }
    }
}

fn is_atom(opaque: &Term) -> Bool {
    or([opaque.is("a.int"), opaque.is("a.str")])
}
