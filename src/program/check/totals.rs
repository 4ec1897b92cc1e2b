//! Checks `count`, `sum` and `card`.

use super::context::all;
use super::formulas::Elaborator;
use super::messages::Mistake;
use super::terms::Term;
use super::vocabulary::pattern_fault;
use crate::logic::{Atom, Binder, Formula, Label, LabelVar, Negatives, Sum};

use crate::syntax::{Expr, Total, Variable};

impl<'a> Elaborator<'a, '_> {
    pub fn total(&mut self, written: &'a Total<'a>, negatives: Negatives) -> Option<Label> {
        let sum = self.sum(
            written,
            if written.value.is_some() {
                "`sum`"
            } else {
                "`count`"
            },
        )?;
        Some(if sum.guard == Formula::FALSE {
            Label::int(0)
        } else {
            Sum { negatives, ..sum }.total()
        })
    }

    pub fn sum(&mut self, written: &'a Total<'a>, word: &'static str) -> Option<Sum> {
        self.binding(&written.variables, |this, binders| {
            let ((value, roots), guard) = this.under(word, |this| {
                let value = this.with_roots(|this| {
                    written
                        .value
                        .as_ref()
                        .map_or(Some(Label::int(1)), |value| this.label(value))
                });
                (
                    value,
                    written
                        .guard
                        .as_ref()
                        .map_or(Some(Formula::TRUE), |guard| this.formula(guard, &[])),
                )
            });
            let mut sum = Sum {
                value: value?,
                ..Sum::count(
                    roots.binders.clone(),
                    orient(Formula::and([guard?, roots.condition()])),
                )
            };
            // A guard that simplifies to `false` no longer has the equations that fix its label variables.
            if sum.guard == Formula::FALSE {
                sum.value = Label::int(1);
            }
            all(binders
                .into_iter()
                .zip(&written.variables)
                .map(|(binder, it)| this.range(binder, it, &mut sum)))?;
            Some(sum)
        })
    }

    /// Adds a variable to a sum, if it ranges over finitely many values.
    fn range(
        &mut self,
        binder: Binder,
        Variable { name, sort, .. }: &Variable,
        sum: &mut Sum,
    ) -> Option<()> {
        match binder {
            Binder::Node(..) | Binder::Edge(..) => sum.items.push(binder),
            Binder::Label(var) if sum.guard == Formula::FALSE || fixes(sum, &var) => {
                sum.labels.push(var)
            }
            Binder::Label(_) => {
                return self
                    .context
                    .fail(name.span, Mistake::UnfixedLabel(name.text));
            }
            Binder::Set(..) => {
                return self.context.fail(sort.span, Mistake::TotalOverSets);
            }
        }
        Some(())
    }

    /// The members are counted in the graph that the set ranges over, even under `old`.
    pub fn cardinality(&mut self, argument: &'a Expr<'a>) -> Option<Label> {
        let set = match self.term(argument)? {
            Term::Set(set) => set,
            other => return self.mismatch(argument, "a set", &other),
        };
        let (binder, member) = set.1.variable();
        let binder = binder.at(self.ranges.graph(&set.0).unwrap_or(self.when));
        Some(Sum::count(vec![binder], Atom::In(member, set).into()).total())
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
    Formula::and(
        conjuncts(&guard)
            .iter()
            .cloned()
            .map(|conjunct| match conjunct {
                Formula::Atom(Atom::Equal(pattern, label @ Label::Of(..)))
                    if pattern_fault(&pattern).is_none() =>
                {
                    Atom::Equal(label, pattern).into()
                }
                other => other,
            }),
    )
}

fn fixes(sum: &Sum, var: &LabelVar) -> bool {
    conjuncts(&sum.guard).iter().any(|conjunct| match conjunct {
        Formula::Atom(Atom::Equal(Label::Of(..), pattern)) => {
            pattern_fault(pattern).is_none() && pattern.fixes(var)
        }
        _ => false,
    })
}
