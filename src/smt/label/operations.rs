//! The operations on labels, in each theory.

use super::{Lists, Needs, Theory};
use crate::logic::LabelType;
use crate::smt::expr::{Expr, Sort, or, sx};
use indexmap::IndexSet;
use itertools::Itertools;
use std::sync::Arc;

/// A term of the narrowest sort that is known to hold the value, so that arithmetic never sees a list.
#[derive(Clone)]
pub enum Value {
    Int(Expr),
    Str(Expr),
    Atom(Expr),
    List(Expr),
}

impl Value {
    pub fn new(kind: LabelType, term: Expr) -> Value {
        match kind {
            LabelType::List => Value::List(term),
            LabelType::Atom => Value::Atom(term),
            LabelType::Int => Value::Int(term),
            LabelType::String | LabelType::Char => Value::Str(term),
        }
    }

    pub fn sort(kind: LabelType) -> Sort {
        match kind {
            LabelType::List => Sort::Label,
            LabelType::Atom => Sort::Atom,
            LabelType::Int => Sort::Int,
            LabelType::String | LabelType::Char => Sort::Text,
        }
    }

    pub fn term(self) -> Expr {
        let (Value::Int(term) | Value::Str(term) | Value::Atom(term) | Value::List(term)) = self;
        term
    }
}

/// Builds label terms and notes what they need. If the theory falls short of that, the terms mean nothing, and
/// the question is encoded again in a theory that suffices.
#[derive(Default)]
pub struct Labels {
    pub theory: Theory,
    pub needs: Needs,
    /// Whether the script needs the label sorts at all.
    pub used: bool,
    uses_length: bool,
    uses_append: bool,
    /// Where strings are numbers, a literal is its place here.
    pub(super) literals: IndexSet<Arc<str>>,
}

impl Labels {
    pub fn new(theory: Theory) -> Labels {
        Labels { theory, ..Labels::default() }
    }

    /// The declarations, and how many assertions stand among them.
    pub fn declarations(&self) -> (String, usize) {
        if self.used {
            self.theory.declarations(self.uses_length, self.uses_append)
        } else {
            (String::new(), 0)
        }
    }

    /// Whether every operation so far has its exact meaning, and not just some axioms.
    pub fn is_exact(&self) -> bool {
        !(self.uses_length || self.uses_append)
    }

    pub fn literal(&mut self, text: &Arc<str>) -> Expr {
        if self.theory.strings {
            // A backslash would start an escape in SMT-LIB.
            sx!("\"{}\"", text.replace('\\', "\\u{5c}"))
        } else {
            Expr::int(self.literals.insert_full(text.clone()).0)
        }
    }

    pub fn join(&mut self, pieces: &[Expr]) -> Expr {
        self.needs.strings = true;
        sx!("(str.++ {})", pieces.iter().format(" "))
    }

    pub fn characters(&mut self, text: &Expr) -> Expr {
        self.needs.strings = true;
        sx!("(str.len {text})")
    }

    fn atom(&mut self, value: Value) -> Expr {
        self.used = true;
        match value {
            Value::Int(n) => sx!("(a.int {n})"),
            Value::Str(text) => sx!("(a.str {text})"),
            other => other.term(),
        }
    }

    pub fn list(&mut self, value: Value) -> Expr {
        self.concatenate(vec![value])
    }

    pub fn concatenate(&mut self, mut parts: Vec<Value>) -> Expr {
        self.used = true;
        let lists: Vec<usize> = parts.iter().positions(|part| matches!(part, Value::List(_))).collect();
        self.needs.tuples |= parts.len() > 1;
        self.needs.append |= lists.len() > 1;
        self.needs.front |= lists.first().is_some_and(|&at| at > 0);
        self.needs.back |= lists.last().is_some_and(|&at| at + 1 < parts.len());
        match self.theory.lists {
            Lists::Opaque => parts.pop().map_or(sx!("l.nil"), |part| self.atom(part)),
            Lists::Sequences => {
                let mut part = |part| {
                    if let Value::List(list) = part { list } else { sx!("(seq.unit {})", self.atom(part)) }
                };
                match parts.into_iter().map(&mut part).collect::<Vec<_>>().as_slice() {
                    [] => sx!("(as seq.empty (Seq Atom))"),
                    [only] => only.clone(),
                    parts => sx!("(seq.++ {})", parts.iter().format(" ")),
                }
            }
            Lists::Cons | Lists::Snoc => {
                if self.theory.lists == Lists::Snoc {
                    parts.reverse();
                }
                let rest = parts.into_iter().rfold(None, |rest: Option<Expr>, part| match (part, rest) {
                    (Value::List(list), None) => Some(list),
                    (Value::List(list), Some(rest)) => {
                        self.uses_append = true;
                        Some(sx!("(l.app {list} {rest})"))
                    }
                    (item, rest) => {
                        Some(sx!("(l.cons {} {})", self.atom(item), rest.unwrap_or(sx!("l.nil"))))
                    }
                });
                rest.unwrap_or(sx!("l.nil"))
            }
        }
    }

    pub fn length(&mut self, value: Value) -> Expr {
        let Value::List(list) = value else { return Expr::int(1) };
        self.needs.length = true;
        self.uses_length = matches!(self.theory.lists, Lists::Cons | Lists::Snoc);
        if self.uses_length { sx!("(l.len {list})") } else { sx!("(seq.len {list})") }
    }

    /// The value at a type. What must be true for it to have that type goes to `tests`.
    pub fn narrow(&mut self, value: Value, kind: LabelType, tests: &mut Vec<Expr>) -> Value {
        match (value, kind) {
            (value, LabelType::List) => value,
            (Value::List(list), _) if self.theory.lists == Lists::Opaque => {
                if kind == LabelType::Atom {
                    tests.push(is_atom(&list));
                }
                self.narrow(Value::Atom(list), kind, tests)
            }
            (Value::List(list), _) => {
                let (mut items, _) = self.take(list, 1, 0, true, tests);
                self.narrow(items.remove(0), kind, tests)
            }
            (value, LabelType::Atom)
            | (value @ Value::Int(_), LabelType::Int)
            | (value @ Value::Str(_), LabelType::String) => value,
            (Value::Atom(atom), LabelType::Int) => {
                tests.push(sx!("((_ is a.int) {atom})"));
                Value::Int(sx!("(a.number {atom})"))
            }
            (Value::Atom(atom), _) => {
                tests.push(sx!("((_ is a.str) {atom})"));
                self.narrow(Value::Str(sx!("(a.text {atom})")), kind, tests)
            }
            (Value::Str(text), LabelType::Char) => {
                tests.push(self.characters(&text).equals(&Expr::int(1)));
                Value::Str(text)
            }
            (Value::Int(_) | Value::Str(_), _) => {
                tests.push(false.into());
                if kind == LabelType::Int {
                    Value::Int(Expr::int(0))
                } else {
                    Value::Str(self.literal(&"".into()))
                }
            }
        }
    }

    pub fn equal(&mut self, a: Value, b: Value) -> Expr {
        match (a, b) {
            (Value::Int(a), Value::Int(b)) | (Value::Str(a), Value::Str(b)) => a.equals(&b),
            (list @ Value::List(_), other) | (other, list @ Value::List(_)) => {
                self.list(list).equals(&self.list(other))
            }
            (a, b) => self.atom(a).equals(&self.atom(b)),
        }
    }

    /// Takes items off both ends of a list: those of the front, then those of the back, and the list between.
    /// With `whole` nothing may be between. What must be true of the list goes to `tests`.
    pub fn take(
        &mut self,
        list: Expr,
        front: usize,
        back: usize,
        whole: bool,
        tests: &mut Vec<Expr>,
    ) -> (Vec<Value>, Expr) {
        self.needs.tuples |= front + back > 1;
        self.needs.front |= front > 0 && !whole;
        self.needs.back |= back > 0 && !whole;
        let count = front + back;
        let (items, between) = match self.theory.lists {
            _ if count == 0 && !whole => (Vec::new(), list),
            Lists::Opaque => {
                tests.push(if count == 0 { list.equals(&sx!("l.nil")) } else { is_atom(&list) });
                (vec![list.clone(); count], list)
            }
            Lists::Sequences => {
                tests.push(sx!("({} (seq.len {list}) {count})", if whole { "=" } else { ">=" }));
                let first = (0..front).map(|at| sx!("(seq.nth {list} {at})"));
                let last = (1..=back).rev().map(|at| sx!("(seq.nth {list} (- (seq.len {list}) {at}))"));
                (
                    first.chain(last).collect(),
                    sx!("(seq.extract {list} {front} (- (seq.len {list}) {count}))"),
                )
            }
            Lists::Cons => self.take_apart(list, if whole { count } else { front }, count, whole, tests),
            Lists::Snoc => {
                let (items, between) =
                    self.take_apart(list, if whole { count } else { back }, count, whole, tests);
                (items.into_iter().rev().collect(), between)
            }
        };
        (items.into_iter().map(Value::Atom).collect(), between)
    }

    /// Takes `near` items from where the datatype grows, and the others of `count` from its far end.
    fn take_apart(
        &mut self,
        mut list: Expr,
        near: usize,
        count: usize,
        whole: bool,
        tests: &mut Vec<Expr>,
    ) -> (Vec<Expr>, Expr) {
        let mut items = Vec::new();
        for at in 0..count {
            tests.push(sx!("((_ is l.cons) {list})"));
            let (item, rest) = if at < near { ("l.head", "l.tail") } else { ("l.last", "l.init") };
            items.insert(at.min(near), sx!("({item} {list})"));
            list = sx!("({rest} {list})");
        }
        self.uses_append |= near < count;
        if whole {
            tests.push(sx!("((_ is l.nil) {list})"));
        }
        (items, list)
    }

    /// What a variable of the solver must meet to be a GP 2 value of this type. With `strict` false, strings may
    /// have any characters, which is sound where that makes the formula weaker.
    pub fn range(&mut self, kind: LabelType, variable: &Expr, strict: bool, tests: &mut Vec<Expr>) {
        self.used |= kind != LabelType::Int;
        self.needs.free_lists |= strict && kind == LabelType::List;
        self.needs.free_strings |= strict && kind != LabelType::List && kind != LabelType::Int;
        match kind {
            LabelType::Char => tests.push(self.characters(variable).equals(&Expr::int(1))),
            LabelType::Atom if self.theory.lists == Lists::Opaque => tests.push(is_atom(variable)),
            _ => {}
        }
        if strict {
            tests.push(self.legal(kind, variable));
        }
    }

    /// That the strings in a value keep to GP 2's characters, as far as the theory needs to know.
    pub fn legal(&self, kind: LabelType, term: &Expr) -> Expr {
        match (kind, self.theory.lists) {
            _ if !self.theory.alphabet => true.into(),
            (LabelType::String | LabelType::Char, _) => sx!("(s.legal {term})"),
            (LabelType::Atom, _) | (LabelType::List, Lists::Opaque) => sx!("(a.legal {term})"),
            (LabelType::List, Lists::Sequences) => sx!("(l.legal {term})"),
            // Only graphs' labels get here, since a quantifier over lists brings sequences with it.
            (LabelType::List, _) => sx!("(=> ((_ is l.cons) {term}) (a.legal (l.head {term})))"),
            (LabelType::Int, _) => true.into(),
        }
    }
}

fn is_atom(opaque: &Expr) -> Expr {
    or([sx!("((_ is a.int) {opaque})"), sx!("((_ is a.str) {opaque})")])
}
