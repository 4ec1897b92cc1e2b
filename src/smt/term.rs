//! Terms and binders.
//!
//! No ill-sorted term can be built. Formulas and integers have Rust types of their own, and each constructor checks
//! the other sorts. No variable can be captured, since it has an identity and gets a name only when it is printed.

use super::{Function, Sort};
use num_bigint::BigInt;
use std::marker::PhantomData;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// What Rust knows of a term's sort.
pub mod known {
    pub enum Any {}
    pub enum Bool {}
    pub enum Int {}
}

pub struct Term<S = known::Any>(Arc<Shared>, PhantomData<S>);
pub type Bool = Term<known::Bool>;
pub type Int = Term<known::Int>;

struct Shared {
    node: Node,
    sort: Sort,
    size: usize,
}

pub enum Node {
    Bool(bool),
    Int(BigInt),
    String(Arc<str>),
    Variable(Variable),
    Apply(Operator, Vec<Term>),
    Quantified(Quantified),
}

#[derive(Clone, PartialEq)]
pub enum Operator {
    /// An operator of SMT-LIB, or a constructor or selector of a datatype.
    Named(&'static str),
    /// Tests for this constructor.
    Is(&'static str),
    EmptySequence,
    Function(Function),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Variable {
    id: u64,
    pub sort: Sort,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Quantifier {
    Forall,
    Exists,
}

#[derive(Clone)]
pub struct Quantified {
    pub quantifier: Quantifier,
    pub variables: Vec<Variable>,
    pub body: Bool,
    pub triggers: Triggers,
}

/// When Z3 instantiates a quantifier. This changes nothing of its meaning.
#[derive(Clone, Default)]
pub struct Triggers {
    /// Each is a multi-pattern. With none, Z3 picks its own.
    pub patterns: Vec<Vec<Term>>,
    /// Counts toward the generation of an instance's terms, and so limits chains of instances.
    pub weight: Option<u32>,
}

impl Triggers {
    /// Any one of these terms.
    pub fn on(terms: impl IntoIterator<Item = Term>) -> Triggers {
        Triggers {
            patterns: terms.into_iter().map(|term| vec![term]).collect(),
            weight: None,
        }
    }
}

impl Variable {
    pub fn fresh(sort: Sort) -> Variable {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Variable {
            id: NEXT.fetch_add(1, Ordering::Relaxed),
            sort,
        }
    }

    pub fn term(self) -> Term {
        Term::new(Node::Variable(self), self.sort)
    }
}

impl<S> Term<S> {
    pub(super) fn new(node: Node, sort: Sort) -> Self {
        let size = match &node {
            Node::Apply(_, arguments) => arguments
                .iter()
                .fold(1, |size: usize, it| size.saturating_add(it.size())),
            Node::Quantified(quantified) => quantified.body.size().saturating_add(1),
            _ => 1,
        };
        Term(Arc::new(Shared { node, sort, size }), PhantomData)
    }

    pub fn node(&self) -> &Node {
        &self.0.node
    }

    pub fn sort(&self) -> Sort {
        self.0.sort
    }

    /// The number of its nodes, with shared parts counted each time.
    pub fn size(&self) -> usize {
        self.0.size
    }

    pub fn any(&self) -> Term {
        self.cast(self.sort())
    }

    pub(super) fn cast<T>(&self, sort: Sort) -> Term<T> {
        assert!(
            self.sort() == sort,
            "a term of sort {} stands for one of sort {sort}",
            self.sort()
        );
        Term(self.0.clone(), PhantomData)
    }

    /// Equality, where the two variables of each pair are bound at the same place.
    pub(super) fn is_like(&self, other: &Self, pairs: &mut Vec<(Variable, Variable)>) -> bool {
        match (self.node(), other.node()) {
            _ if self.size() != other.size() || self.sort() != other.sort() => false,
            _ if pairs.is_empty() && Arc::ptr_eq(&self.0, &other.0) => true,
            (Node::Bool(a), Node::Bool(b)) => a == b,
            (Node::Int(a), Node::Int(b)) => a == b,
            (Node::String(a), Node::String(b)) => a == b,
            (Node::Variable(a), Node::Variable(b)) => pairs
                .iter()
                .rfind(|(x, y)| x == a || y == b)
                .map_or(a == b, |pair| *pair == (*a, *b)),
            (Node::Apply(f, a), Node::Apply(g, b)) => {
                a.len() == b.len() && f == g && a.iter().zip(b).all(|(a, b)| a.is_like(b, pairs))
            }
            (Node::Quantified(a), Node::Quantified(b)) if a.quantifier == b.quantifier => {
                let depth = pairs.len();
                pairs.extend(a.variables.iter().copied().zip(b.variables.iter().copied()));
                let alike =
                    a.variables.len() == b.variables.len() && a.body.is_like(&b.body, pairs);
                pairs.truncate(depth);
                alike
            }
            _ => false,
        }
    }
}

impl Term {
    /// A constant that nothing has been said of.
    pub fn constant(stem: &'static str, sort: Sort) -> Term {
        Function::fresh(stem, &[], sort).at(&[])
    }

    pub fn bool(&self) -> Bool {
        self.cast(Sort::Bool)
    }

    pub fn int(&self) -> Int {
        self.cast(Sort::Int)
    }
}

impl<S> Clone for Term<S> {
    fn clone(&self) -> Self {
        Term(self.0.clone(), PhantomData)
    }
}

/// Equality up to the bound variables.
impl<S> PartialEq for Term<S> {
    fn eq(&self, other: &Self) -> bool {
        self.is_like(other, &mut Vec::new())
    }
}

impl From<Quantified> for Bool {
    fn from(quantified: Quantified) -> Bool {
        // No sort is empty, so a constant body decides.
        if quantified.variables.is_empty() || quantified.body.truth().is_some() {
            return quantified.body;
        }
        Term::new(Node::Quantified(quantified), Sort::Bool)
    }
}

pub fn forall(variables: &[Variable], body: Bool) -> Bool {
    forall_with(variables, body, Triggers::default())
}

pub fn forall_with(variables: &[Variable], body: Bool, triggers: Triggers) -> Bool {
    Quantified {
        quantifier: Quantifier::Forall,
        variables: variables.to_vec(),
        body,
        triggers,
    }
    .into()
}

pub fn exists(variables: &[Variable], body: Bool) -> Bool {
    let triggers = Triggers::default();
    Quantified {
        quantifier: Quantifier::Exists,
        variables: variables.to_vec(),
        body,
        triggers,
    }
    .into()
}

/// `forall`, over fresh variables of these sorts.
pub fn every<const N: usize, B: Into<Triggered>>(
    sorts: [Sort; N],
    body: impl FnOnce([&Term; N]) -> B,
) -> Bool {
    let variables = sorts.map(Variable::fresh);
    let Triggered(body, triggers) = body(variables.map(Variable::term).each_ref()).into();
    forall_with(&variables, body, triggers)
}

/// The body of a quantifier, with its triggers.
pub struct Triggered(Bool, Triggers);

impl From<Bool> for Triggered {
    fn from(body: Bool) -> Triggered {
        Triggered(body, Triggers::default())
    }
}

impl Bool {
    /// To be instantiated where Z3 has met all the terms of the pattern.
    pub fn on<S>(self, pattern: &[Term<S>]) -> Triggered {
        Triggered::from(self).or_on(pattern)
    }
}

impl Triggered {
    pub fn or_on<S>(mut self, pattern: &[Term<S>]) -> Triggered {
        self.1
            .patterns
            .push(pattern.iter().map(Term::any).collect());
        self
    }

    pub fn weighing(mut self, weight: u32) -> Triggered {
        self.1.weight = Some(weight);
        self
    }
}
