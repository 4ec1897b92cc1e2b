//! Terms and binders.
//!
//! No ill-sorted term can be built. Formulas and integers have Rust types of their own, and each constructor checks
//! the other sorts. No variable can be captured, since it has an identity and gets a name only when it is printed.

use super::{Function, Sort};
use num_bigint::BigInt;
use rustc_hash::FxBuildHasher;
use std::hash::{BuildHasher, Hash, Hasher};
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
    /// Equal terms have the same one.
    hash: u64,
    /// Its macros count too.
    has_quantifiers: bool,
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

impl Quantifier {
    pub fn dual(self) -> Quantifier {
        match self {
            Quantifier::Forall => Quantifier::Exists,
            Quantifier::Exists => Quantifier::Forall,
        }
    }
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
        let has_quantifiers = match &node {
            Node::Apply(operator, arguments) => operator
                .body()
                .into_iter()
                .chain(arguments)
                .any(Term::has_quantifiers),
            Node::Quantified(_) => true,
            _ => false,
        };
        let hash = node.hashed();
        Term(
            Arc::new(Shared {
                node,
                sort,
                size,
                hash,
                has_quantifiers,
            }),
            PhantomData,
        )
    }

    /// Whether it has a quantifier, itself or in one of its macros.
    pub fn has_quantifiers(&self) -> bool {
        self.0.has_quantifiers
    }

    /// Whether it has neither a variable nor a quantifier, outside its macros.
    pub fn is_ground(&self) -> bool {
        match self.node() {
            Node::Variable(_) | Node::Quantified(_) => false,
            Node::Apply(_, arguments) => arguments.iter().all(Term::is_ground),
            _ => true,
        }
    }

    /// The term with these values for its free variables. No value may have a free variable, so that none is captured.
    pub fn substituted(&self, values: &[(Variable, Term)]) -> Self {
        match self.node() {
            Node::Variable(variable) => match values.iter().rfind(|(known, _)| known == variable) {
                Some((_, value)) => value.cast(self.sort()),
                None => self.clone(),
            },
            Node::Apply(_, arguments) if !arguments.is_empty() => {
                self.map_arguments(|argument| argument.substituted(values))
            }
            Node::Quantified(inner) => {
                let mut values = values.to_vec();
                values.retain(|(variable, _)| !inner.variables.contains(variable));
                let mut inner = Quantified {
                    body: inner.body.substituted(&values),
                    ..inner.clone()
                };
                for term in inner.triggers.patterns.iter_mut().flatten() {
                    *term = term.substituted(&values);
                }
                Bool::from(inner).cast(Sort::Bool)
            }
            _ => self.clone(),
        }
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
            _ if self.0.hash != other.0.hash
                || self.size() != other.size()
                || self.sort() != other.sort() =>
            {
                false
            }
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

impl<S> Eq for Term<S> {}

/// The hash varies from run to run, so nothing is sorted by it.
impl<S> Hash for Term<S> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash.hash(state);
    }
}

impl Node {
    /// Variables are not told apart, since equality looks past their identities.
    fn hashed(&self) -> u64 {
        let hasher = FxBuildHasher;
        match self {
            Node::Bool(value) => hasher.hash_one(value),
            Node::Int(value) => hasher.hash_one(value),
            Node::String(text) => hasher.hash_one(text),
            Node::Variable(_) => 0,
            Node::Apply(Operator::Function(function), arguments) => match function.definition() {
                Some((_, body)) => hasher.hash_one((body, arguments)),
                None => hasher.hash_one((function.address(), arguments)),
            },
            Node::Apply(Operator::Named(name) | Operator::Is(name), arguments) => {
                hasher.hash_one((name, arguments))
            }
            Node::Apply(Operator::EmptySequence, _) => 1,
            Node::Quantified(quantified) => hasher.hash_one(&quantified.body),
        }
    }
}

impl Operator {
    /// The body of a macro.
    fn body(&self) -> Option<&Term> {
        let Operator::Function(function) = self else {
            return None;
        };
        function.definition().map(|(_, body)| body)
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

/// `exists`, over fresh variables of these sorts.
pub fn some<const N: usize>(sorts: [Sort; N], body: impl FnOnce([&Term; N]) -> Bool) -> Bool {
    let variables = sorts.map(Variable::fresh);
    exists(&variables, body(variables.map(Variable::term).each_ref()))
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
