//! Checks the clauses that bind variables of their own: `decreases` and `induct`.

use super::context::all;
use super::formulas::Elaborator;
use super::vocabulary::pattern_fault;
use crate::logic::{Atom, Binder, Formula, Label, LabelVar, Measure, Summand, When};
use crate::program::{Decreases, Property};
use crate::source::{Diagnostic, Span};
use crate::syntax::{self, Expr, Variable};

impl<'a> Elaborator<'a, '_> {
    pub fn decreases(&mut self, measures: &'a [Vec<syntax::Summand<'a>>], span: Span) -> Option<Decreases> {
        let measures =
            measures.iter().map(|summands| all(summands.iter().map(|it| self.summand(it))).map(Measure));
        Some(Decreases { span, measures: all(measures)? })
    }

    fn summand(&mut self, written: &'a syntax::Summand<'a>) -> Option<Summand> {
        let factor = match written.factor.map(|factor| (factor.text.parse(), factor.span)) {
            None => 1,
            Some((Ok(factor), _)) => factor,
            Some((Err(_), span)) => {
                return self.context.fail(span, format!("a factor can be at most {}", u32::MAX));
            }
        };
        self.binding(&written.variables, |this, binders| {
            let value = written.value.as_ref().map_or(Some(Label::Int(1.into())), |value| this.label(value));
            let guard =
                written.guard.as_ref().map_or(Some(Formula::TRUE), |guard| this.formula(guard, &[]))?;
            let mut summand = Summand {
                factor,
                items: Vec::new(),
                labels: Vec::new(),
                guard: orient(guard),
                value: value?,
            };
            // A guard that simplifies to `false` no longer has the equations that fix its label variables. The sum is
            // empty then, so those variables are not needed.
            let is_void = summand.guard == Formula::FALSE && binders.iter().any(|it| it.item().is_some());
            if is_void {
                summand.value = Label::int(1);
            }
            all(binders
                .into_iter()
                .zip(&written.variables)
                .filter(|(binder, _)| !(is_void && matches!(binder, Binder::Label(_))))
                .map(|(binder, it)| this.range(binder, it, &mut summand)))?;
            Some(summand)
        })
    }

    /// Adds a variable to a summand, if it ranges over finitely many values of the current graph.
    fn range(&mut self, binder: Binder, written: &Variable, summand: &mut Summand) -> Option<()> {
        match binder {
            Binder::Node(When::Now, _) | Binder::Edge(When::Now, _) => summand.items.push(binder),
            Binder::Label(var) if fixes(&summand.guard, &var) => summand.labels.push(var),
            Binder::Label(_) => {
                let Variable { name, .. } = written;
                let error =
                    Diagnostic::error(name.span, format!("nothing fixes the value of `{}`", name.text));
                let help = "the guard needs a conjunct `label(x) = pattern`, with a pattern as on the left of a rule";
                return self.context.report(error.with_help(help));
            }
            _ => {
                let message = "a measure ranges over the nodes and edges of the graph at hand";
                return self.context.fail(written.sort.span, message);
            }
        }
        Some(())
    }

    pub fn property(&mut self, variables: &[Variable<'a>], body: &'a Expr<'a>) -> Option<Property> {
        self.binding(variables, |this, mut parameters| match parameters.remove(0) {
            Binder::Node(_, node) => Some(Property { node, formula: this.formula(body, &[])? }),
            _ => this.context.fail(variables[0].name.span, "the first variable of `induct` must be a node"),
        })
    }
}

fn conjuncts(formula: &Formula) -> &[Formula] {
    match formula {
        Formula::And(parts) => parts,
        formula => std::slice::from_ref(formula),
    }
}

/// Rewrites each conjunct `pattern = label(x)` to `label(x) = pattern`.
fn orient(guard: Formula) -> Formula {
    Formula::and(conjuncts(&guard).iter().cloned().map(|conjunct| match conjunct {
        Formula::Atom(Atom::Equal(pattern, label @ Label::Of(..))) if pattern_fault(&pattern).is_none() => {
            Atom::Equal(label, pattern).into()
        }
        other => other,
    }))
}

fn fixes(guard: &Formula, var: &LabelVar) -> bool {
    conjuncts(guard).iter().any(|conjunct| match conjunct {
        Formula::Atom(Atom::Equal(Label::Of(..), pattern)) => {
            pattern_fault(pattern).is_none() && pattern.fixes(var)
        }
        _ => false,
    })
}
