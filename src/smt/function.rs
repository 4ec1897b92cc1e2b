//! Function symbols: uninterpreted ones, and macros.

use super::term::{Node, Operator, known};
use super::{Sort, Term, Variable};
use std::marker::PhantomData;
use std::sync::Arc;

/// `S` is what Rust knows of the result's sort.
pub struct Function<S = known::Any>(pub(super) Arc<Symbol>, PhantomData<S>);
pub type Predicate = Function<known::Bool>;

pub(super) struct Symbol {
    /// Says what it is for. It never comes from the user's text, so renaming a rule changes no script.
    pub stem: &'static str,
    pub arguments: Vec<Sort>,
    pub result: Sort,
    pub definition: Option<(Vec<Variable>, Term)>,
}

impl Function {
    /// A function that nothing has been said of.
    pub fn fresh(stem: &'static str, arguments: &[Sort], result: Sort) -> Function {
        Function::new(Symbol {
            stem,
            arguments: arguments.to_vec(),
            result,
            definition: None,
        })
    }

    pub fn predicate(&self) -> Predicate {
        assert!(
            self.0.result == Sort::Bool,
            "`{}` is no predicate",
            self.0.stem
        );
        Function(self.0.clone(), PhantomData)
    }
}

impl<S> Function<S> {
    fn new(symbol: Symbol) -> Self {
        // A stem goes into the script as it is, before a `!` and a number.
        let is_word = symbol
            .stem
            .bytes()
            .all(|c| c.is_ascii_lowercase() || c == b'_');
        assert!(
            is_word && !symbol.stem.is_empty(),
            "`{}` is no stem",
            symbol.stem
        );
        Function(Arc::new(symbol), PhantomData)
    }

    /// A macro. The body may have no other free variables.
    pub fn define(stem: &'static str, parameters: &[Variable], body: Term<S>) -> Self {
        let arguments = parameters.iter().map(|parameter| parameter.sort).collect();
        let definition = Some((parameters.to_vec(), body.any()));
        Function::new(Symbol {
            stem,
            arguments,
            result: body.sort(),
            definition,
        })
    }

    /// A macro over fresh variables of these sorts.
    pub fn lambda<const N: usize>(
        stem: &'static str,
        sorts: [Sort; N],
        body: impl FnOnce([&Term; N]) -> Term<S>,
    ) -> Self {
        let parameters = sorts.map(Variable::fresh);
        Function::define(
            stem,
            &parameters,
            body(parameters.map(Variable::term).each_ref()),
        )
    }

    pub fn at<'a>(&self, arguments: impl IntoIterator<Item = &'a Term>) -> Term<S> {
        let arguments: Vec<Term> = arguments.into_iter().cloned().collect();
        let fit = arguments
            .iter()
            .map(Term::sort)
            .eq(self.arguments().iter().copied());
        assert!(fit, "`{}` has arguments of the wrong sorts", self.0.stem);
        Term::new(
            Node::Apply(Operator::Function(self.any()), arguments),
            self.0.result,
        )
    }

    pub fn of(&self, argument: &Term) -> Term<S> {
        self.at([argument])
    }

    pub fn any(&self) -> Function {
        Function(self.0.clone(), PhantomData)
    }

    pub fn arguments(&self) -> &[Sort] {
        &self.0.arguments
    }

    #[cfg(test)]
    pub fn stem(&self) -> &'static str {
        self.0.stem
    }

    pub fn result(&self) -> Sort {
        self.0.result
    }

    pub fn definition(&self) -> Option<&(Vec<Variable>, Term)> {
        self.0.definition.as_ref()
    }

    /// Tells it from all other symbols that are alive. It varies from run to run, so nothing is sorted by it.
    pub fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }
}

impl<S> Clone for Function<S> {
    fn clone(&self) -> Self {
        Function(self.0.clone(), PhantomData)
    }
}

/// One symbol, or two macros with one definition.
impl<S> PartialEq for Function<S> {
    fn eq(&self, other: &Self) -> bool {
        match (self.definition(), other.definition()) {
            _ if Arc::ptr_eq(&self.0, &other.0) => true,
            (Some((xs, a)), Some((ys, b))) if self.arguments() == other.arguments() => {
                a.is_like(b, &mut xs.iter().copied().zip(ys.iter().copied()).collect())
            }
            _ => false,
        }
    }
}
