//! The operators of SMT-LIB's theories. Those of the core fold Boolean constants away.

use super::term::{Node, Operator};
use super::{Bool, Int, Sort, Term};
use num_bigint::BigInt;
use std::ops::{Add, Mul, Neg, Not, Sub};
use std::sync::Arc;

fn apply<S>(name: &'static str, arguments: Vec<Term>, sort: Sort) -> Term<S> {
    Term::new(Node::Apply(Operator::Named(name), arguments), sort)
}

impl From<bool> for Bool {
    fn from(value: bool) -> Bool {
        Term::new(Node::Bool(value), Sort::Bool)
    }
}

impl Not for Bool {
    type Output = Bool;

    fn not(self) -> Bool {
        match self.node() {
            Node::Bool(value) => (!value).into(),
            Node::Apply(Operator::Named("not"), inner) => inner[0].bool(),
            _ => apply("not", vec![self.any()], Sort::Bool),
        }
    }
}

impl Bool {
    /// Its value, if it is a constant.
    pub fn truth(&self) -> Option<bool> {
        if let Node::Bool(value) = self.node() {
            Some(*value)
        } else {
            None
        }
    }

    pub fn implies(&self, conclusion: Bool) -> Bool {
        match (self.truth(), conclusion.truth()) {
            (Some(false), _) | (_, Some(true)) => true.into(),
            (Some(true), _) => conclusion,
            (_, Some(false)) => !self.clone(),
            _ => apply("=>", vec![self.any(), conclusion.any()], Sort::Bool),
        }
    }
}

pub fn and(parts: impl IntoIterator<Item = Bool>) -> Bool {
    junction("and", true.into(), parts)
}

pub fn or(parts: impl IntoIterator<Item = Bool>) -> Bool {
    junction("or", false.into(), parts)
}

fn junction(name: &'static str, neutral: Bool, parts: impl IntoIterator<Item = Bool>) -> Bool {
    let mut parts: Vec<Bool> = parts
        .into_iter()
        .filter(|part| part.truth() != neutral.truth())
        .collect();
    match parts.len() {
        0 => neutral,
        _ if parts.iter().any(|part| part.truth().is_some()) => !neutral,
        1 => parts.remove(0),
        _ => apply(name, parts.iter().map(Term::any).collect(), Sort::Bool),
    }
}

pub fn ite<S>(condition: &Bool, then: Term<S>, otherwise: Term<S>) -> Term<S> {
    match condition.truth() {
        Some(true) => then,
        Some(false) => otherwise,
        None if then == otherwise => then,
        None => apply(
            "ite",
            vec![condition.any(), then.any(), otherwise.cast(then.sort())],
            then.sort(),
        ),
    }
}

impl<S> Term<S> {
    pub fn equals(&self, other: &Term<S>) -> Bool {
        if self == other {
            true.into()
        } else {
            apply("=", vec![self.any(), other.cast(self.sort())], Sort::Bool)
        }
    }

    pub fn is_among<'a>(&'a self, others: impl IntoIterator<Item = &'a Term<S>>) -> Bool {
        or(others.into_iter().map(|other| self.equals(other)))
    }

    /// The same operator on other arguments of the same sorts.
    pub fn map_arguments(&self, mut f: impl FnMut(&Term) -> Term) -> Term<S> {
        let Node::Apply(operator, old) = self.node() else {
            return self.clone();
        };
        let new: Vec<Term> = old
            .iter()
            .map(|argument| f(argument).cast(argument.sort()))
            .collect();
        let rebuilt = match operator {
            Operator::Named("not") => !new[0].bool(),
            Operator::Named("and") => and(new.iter().map(Term::bool)),
            Operator::Named("or") => or(new.iter().map(Term::bool)),
            Operator::Named("=>") => new[0].bool().implies(new[1].bool()),
            Operator::Named("=") => new[0].equals(&new[1]),
            Operator::Named("ite") => {
                return ite(&new[0].bool(), new[1].clone(), new[2].clone()).cast(self.sort());
            }
            _ => return Term::new(Node::Apply(operator.clone(), new), self.sort()),
        };
        rebuilt.cast(Sort::Bool)
    }
}

macro_rules! on_integers {
    ($($operation:ident $method:ident $name:literal),*) => {$(
        impl $operation for Int {
            type Output = Int;

            fn $method(self, other: Int) -> Int {
                apply($name, vec![self.any(), other.any()], Sort::Int)
            }
        }
    )*};
}
on_integers!(Add add "+", Sub sub "-");

impl Mul for Int {
    type Output = Int;

    fn mul(self, other: Int) -> Int {
        match (self.node(), other.node()) {
            (Node::Int(a), Node::Int(b)) => Int::from(a * b),
            _ if self == Int::from(1) => other,
            _ if other == Int::from(1) => self,
            _ => apply("*", vec![self.any(), other.any()], Sort::Int),
        }
    }
}

impl Neg for Int {
    type Output = Int;

    fn neg(self) -> Int {
        if let Node::Int(n) = self.node() {
            Int::from(-n)
        } else {
            apply("-", vec![self.any()], Sort::Int)
        }
    }
}

impl Int {
    pub fn from(value: impl Into<BigInt>) -> Int {
        Term::new(Node::Int(value.into()), Sort::Int)
    }

    pub fn below(&self, other: &Int) -> Bool {
        apply("<", vec![self.any(), other.any()], Sort::Bool)
    }

    pub fn at_most(&self, other: &Int) -> Bool {
        apply("<=", vec![self.any(), other.any()], Sort::Bool)
    }

    /// Euclidean division, whose remainder is never negative.
    pub fn quotient(&self, divisor: &Int) -> Int {
        apply("div", vec![self.any(), divisor.any()], Sort::Int)
    }

    pub fn remainder(&self, divisor: &Int) -> Int {
        apply("mod", vec![self.any(), divisor.any()], Sort::Int)
    }
}

pub fn sum(terms: impl IntoIterator<Item = Int>) -> Int {
    match terms.into_iter().map(|term| term.any()).collect::<Vec<_>>() {
        terms if terms.len() < 2 => terms.first().map_or(Int::from(0), Term::int),
        terms => apply("+", terms, Sort::Int),
    }
}

/// Datatypes.
impl Term {
    pub fn construct(sort: Sort, constructor: &str, fields: &[&Term]) -> Term {
        let (name, declared) = sort.constructor(constructor);
        assert!(
            fields.len() == declared.len(),
            "{name} has {} fields",
            declared.len()
        );
        apply(
            name,
            fields
                .iter()
                .zip(declared)
                .map(|(it, field)| it.cast(field.1.unwrap_or(sort)))
                .collect(),
            sort,
        )
    }

    pub fn is(&self, constructor: &str) -> Bool {
        let name = &self.sort().constructor(constructor).0;
        Term::new(
            Node::Apply(Operator::Is(name), vec![self.clone()]),
            Sort::Bool,
        )
    }

    /// Some value of the field's sort, if the term has another constructor.
    pub fn field(&self, selector: &str) -> Term {
        let mut fields = self
            .sort()
            .constructors()
            .iter()
            .flat_map(|constructor| &constructor.1);
        let (name, sort) = fields
            .find(|field| field.0 == selector)
            .expect("the datatype has the selector");
        apply(name, vec![self.clone()], sort.unwrap_or(self.sort()))
    }
}

/// Strings and sequences.
impl Term {
    pub fn string(text: Arc<str>) -> Term {
        Term::new(Node::String(text), Sort::String)
    }

    /// The sequence of this one item.
    pub fn unit(&self, sequences: Sort) -> Term {
        let Sort::Sequence(item) = sequences else {
            panic!("{sequences} holds no sequences")
        };
        apply("seq.unit", vec![self.cast(*item)], sequences)
    }

    pub fn concatenation(sort: Sort, parts: &[Term]) -> Term {
        match parts {
            [] if sort == Sort::String => Term::string("".into()),
            [] => Term::new(Node::Apply(Operator::EmptySequence, Vec::new()), sort),
            [only] => only.cast(sort),
            _ => apply(
                parts[0].pick("str.++", "seq.++"),
                parts.iter().map(|it| it.cast(sort)).collect(),
                sort,
            ),
        }
    }

    pub fn length(&self) -> Int {
        apply(
            self.pick("str.len", "seq.len"),
            vec![self.clone()],
            Sort::Int,
        )
    }

    pub fn slice(&self, start: &Int, length: &Int) -> Term {
        apply(
            self.pick("str.substr", "seq.extract"),
            vec![self.clone(), start.any(), length.any()],
            self.sort(),
        )
    }

    pub fn nth(&self, index: &Int) -> Term {
        let Sort::Sequence(item) = self.sort() else {
            panic!("{} holds no sequences", self.sort())
        };
        apply("seq.nth", vec![self.clone(), index.any()], *item)
    }

    pub fn starts_with(&self, prefix: &Term) -> Bool {
        apply(
            "str.prefixof",
            vec![prefix.cast(Sort::String), self.cast(Sort::String)],
            Sort::Bool,
        )
    }

    pub fn ends_with(&self, suffix: &Term) -> Bool {
        apply(
            "str.suffixof",
            vec![suffix.cast(Sort::String), self.cast(Sort::String)],
            Sort::Bool,
        )
    }

    /// That each character of the string lies in one of two ranges.
    pub fn has_only(&self, ranges: [std::ops::RangeInclusive<char>; 2]) -> Bool {
        // A regular expression never leaves this function, so it needs no sort of its own.
        let regex = |name, parts: Vec<Term>| -> Term { apply(name, parts, Sort::String) };
        let character = |c: &char| Term::string(c.to_string().into());
        let ranges = ranges.map(|range| {
            regex(
                "re.range",
                vec![character(range.start()), character(range.end())],
            )
        });
        let words = regex("re.*", vec![regex("re.union", ranges.to_vec())]);
        apply(
            "str.in_re",
            vec![self.cast(Sort::String), words],
            Sort::Bool,
        )
    }

    fn pick(&self, for_strings: &'static str, for_sequences: &'static str) -> &'static str {
        match self.sort() {
            Sort::String => for_strings,
            Sort::Sequence(_) => for_sequences,
            other => panic!("{other} holds neither strings nor sequences"),
        }
    }
}
