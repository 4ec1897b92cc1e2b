//! SMT-LIB terms as text. What `--emit-smt` writes is thus exactly what the solver read.

use itertools::Itertools;
use num_bigint::{BigInt, Sign};
use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Expr(pub String);

/// An [`Expr`] from a format string.
macro_rules! sx {
    ($($format:tt)*) => { $crate::smt::expr::Expr(format!($($format)*)) };
}
pub(super) use sx;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Bool,
    Int,
    Node,
    Edge,
    NodeMark,
    EdgeMark,
    Text,
    Atom,
    Label,
}

/// A variable with its sort.
pub type Parameter = (Expr, Sort);

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Debug::fmt(self, f)
    }
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl From<bool> for Expr {
    fn from(value: bool) -> Expr {
        sx!("{value}")
    }
}

impl std::ops::Not for Expr {
    type Output = Expr;

    fn not(self) -> Expr {
        self.constant().map_or_else(|| sx!("(not {self})"), |value| (!value).into())
    }
}

impl Expr {
    pub fn constant(&self) -> Option<bool> {
        self.0.parse().ok()
    }

    pub fn int(n: impl Into<BigInt>) -> Expr {
        let n = n.into();
        if n.sign() == Sign::Minus { sx!("(- {})", n.magnitude()) } else { sx!("{n}") }
    }

    /// This function at one argument.
    pub fn of(&self, x: &Expr) -> Expr {
        sx!("({self} {x})")
    }

    /// This function at any number of arguments.
    pub fn apply<'a>(&self, arguments: impl IntoIterator<Item = &'a Expr>) -> Expr {
        let arguments = arguments.into_iter().join(" ");
        if arguments.is_empty() { self.clone() } else { sx!("({self} {arguments})") }
    }

    pub fn equals(&self, other: &Expr) -> Expr {
        if self == other { true.into() } else { sx!("(= {self} {other})") }
    }

    pub fn implies(self, conclusion: Expr) -> Expr {
        match (self.constant(), conclusion.constant()) {
            (Some(false), _) | (_, Some(true)) => true.into(),
            (Some(true), _) => conclusion,
            (_, Some(false)) => !self,
            _ => sx!("(=> {self} {conclusion})"),
        }
    }

    pub fn is_among<'a>(&self, others: impl IntoIterator<Item = &'a Expr>) -> Expr {
        or(others.into_iter().map(|other| self.equals(other)))
    }
}

pub fn and(parts: impl IntoIterator<Item = Expr>) -> Expr {
    junction(true, parts)
}

pub fn or(parts: impl IntoIterator<Item = Expr>) -> Expr {
    junction(false, parts)
}

/// A conjunction if `unit` is true, else a disjunction.
pub fn junction(unit: bool, parts: impl IntoIterator<Item = Expr>) -> Expr {
    let mut parts: Vec<Expr> = parts.into_iter().filter(|part| part.constant() != Some(unit)).collect();
    match parts.len() {
        0 => unit.into(),
        _ if parts.iter().any(|part| part.constant().is_some()) => (!unit).into(),
        1 => parts.remove(0),
        _ => sx!("({} {})", if unit { "and" } else { "or" }, parts.iter().format(" ")),
    }
}

pub fn ite(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
    match condition.constant() {
        Some(true) => then,
        Some(false) => otherwise,
        None if then == otherwise => then,
        None => sx!("(ite {condition} {then} {otherwise})"),
    }
}

pub fn sum(terms: impl IntoIterator<Item = Expr>) -> Expr {
    let mut terms: Vec<Expr> = terms.into_iter().collect();
    match terms.len() {
        0 => Expr::int(0),
        1 => terms.remove(0),
        _ => sx!("(+ {})", terms.iter().format(" ")),
    }
}

pub fn parameters(variables: &[Parameter]) -> String {
    variables.iter().map(|(name, sort)| format!("({name} {sort})")).join(" ")
}

pub fn forall(variables: &[Parameter], body: Expr) -> Expr {
    quantified("forall", variables, body)
}

pub fn exists(variables: &[Parameter], body: Expr) -> Expr {
    quantified("exists", variables, body)
}

// A solver's sorts are never empty, so a constant body decides.
fn quantified(word: &str, variables: &[Parameter], body: Expr) -> Expr {
    if variables.is_empty() || body.constant().is_some() {
        body
    } else {
        sx!("({word} ({}) {body})", parameters(variables))
    }
}
