//! What remains of a formula once the graph is read into it: a question about labels alone, for the oracle.

use super::evaluator::Evaluation;
use super::goal::Goal;
use super::scope::{Scope, Slot};
use crate::graph::{List, Value};
use crate::logic::{Atom, Binder, Formula, Label, LabelVar, Operator, Sum, Var};

impl Evaluation<'_> {
    /// Whether the open variables have values that meet all goals, in the oracle's judgement.
    pub fn ask(&self, goals: &[Goal]) -> Option<bool> {
        let mut residual = Residual {
            evaluation: self,
            names: Vec::new(),
        };
        let parts = goals.iter().map(|goal| {
            let formula = residual.formula(goal.formula, goal.scope)?;
            Some(goal.sign.apply(formula))
        });
        match Formula::and(parts.collect::<Option<Vec<_>>>()?) {
            Formula::Const(value) => Some(value),
            body => {
                self.questions_asked.set(self.questions_asked.get() + 1);
                let binders = residual
                    .names
                    .into_iter()
                    .map(|(_, var)| Binder::Label(var));
                self.on.oracle.decide(&Formula::exists(binders, body))
            }
        }
    }
}

struct Residual<'e> {
    evaluation: &'e Evaluation<'e>,
    /// A new variable for each open slot, by its address: one quantifier can be open several times at once.
    names: Vec<(usize, LabelVar)>,
}

fn address(slot: &Slot) -> usize {
    std::ptr::from_ref(slot).addr()
}

/// The term whose value is this list.
pub fn literal(list: &List) -> Label {
    Label::list(list.iter().map(|value| match value {
        Value::Int(n) => Label::Int(n.clone()),
        Value::Str(text) => Label::Str(text.clone()),
    }))
}

impl Residual<'_> {
    /// `None` if a part cannot be decided or expanded.
    fn formula(&mut self, formula: &Formula, scope: Scope) -> Option<Formula> {
        if scope.fixes(formula) {
            return self.evaluation.truth(formula, scope).map(Formula::Const);
        }
        let mut part = |part| self.formula(part, scope);
        Some(match formula {
            Formula::Const(_) => formula.clone(),
            Formula::Atom(atom) => self
                .evaluation
                .decided(|| self.atom(atom, scope))?
                .unwrap_or(Formula::FALSE),
            Formula::Not(inner) => !part(inner)?,
            Formula::And(parts) => {
                Formula::and(parts.iter().map(part).collect::<Option<Vec<_>>>()?)
            }
            Formula::Or(parts) => Formula::or(parts.iter().map(part).collect::<Option<Vec<_>>>()?),
            Formula::Implies(a, b) => part(a)?.implies(part(b)?),
            Formula::Iff(a, b) => part(a)?.iff(part(b)?),
            Formula::Quantified(quantifier, Binder::Label(var), body) => {
                let slot = Slot::new(&var.0, None);
                let body = self.formula(body, scope.with(&slot))?;
                Formula::quantified(*quantifier, self.release(&slot).map(Binder::Label), body)
            }
            Formula::Quantified(quantifier, binder, body) => {
                let parts = self
                    .evaluation
                    .range(binder)
                    .map(|slot| self.formula(body, scope.with(&slot?)));
                Formula::junction(quantifier.junction(), parts.collect::<Option<Vec<_>>>()?)
            }
        })
    }

    /// `None` if a term is undefined.
    fn atom(&mut self, atom: &Atom, scope: Scope) -> Option<Formula> {
        let terms = self.evaluation.terms(scope);
        let mut term = |term| self.term(term, scope);
        Some(match atom {
            Atom::Equal(a, b) => Atom::Equal(term(a)?, term(b)?).into(),
            Atom::Compare(order, a, b) => Atom::Compare(*order, term(a)?, term(b)?).into(),
            Atom::HasType(wanted, a) => Atom::HasType(*wanted, term(a)?).into(),
            Atom::Edge {
                list: Some(list), ..
            } => {
                let list = term(list)?;
                Formula::or(
                    terms
                        .edge_lists(atom)
                        .into_iter()
                        .map(|on| Atom::Equal(list.clone(), literal(on)).into()),
                )
            }
            Atom::Path(..) | Atom::Call(..) => return self.evaluation.give_up(),
            _ => Formula::Const(terms.holds(atom)),
        })
    }

    /// `None` if the term is undefined whatever its open variables hold.
    fn term(&mut self, term: &Label, scope: Scope) -> Option<Label> {
        if scope.fixes_term(term) {
            return self
                .evaluation
                .terms(scope)
                .list(term)
                .as_ref()
                .map(literal);
        }
        let mut part = |part| self.term(part, scope);
        Some(match term {
            Label::List(parts) => Label::list(parts.iter().map(part).collect::<Option<Vec<_>>>()?),
            Label::Join(parts) => Label::join(parts.iter().map(part).collect::<Option<Vec<_>>>()?),
            Label::Negate(operand) => Label::negate(part(operand)?),
            Label::Arithmetic(operator, a, b) => Label::arithmetic(*operator, part(a)?, part(b)?),
            Label::Length(list) => Label::Length(Box::new(part(list)?)),
            Label::Var(var) => Label::Var(self.name(var, scope)?),
            Label::Characters(var) => Label::Characters(self.name(var, scope)?),
            Label::Total(closure)
                if closure.arguments.iter().all(|it| it.term().var().is_some()) =>
            {
                let sum = closure.opened();
                self.sum(&sum, &sum.items, scope)
                    .or_else(|| self.evaluation.give_up())?
            }
            Label::Total(_) => return self.evaluation.give_up(),
            Label::Int(_)
            | Label::Str(_)
            | Label::Of(..)
            | Label::Degree(..)
            | Label::Counter(_) => {
                unreachable!("it has no variable")
            }
        })
    }

    /// One sum over no items for each tuple. `None` if a part cannot be decided.
    fn sum(&mut self, sum: &Sum, items: &[Binder], scope: Scope) -> Option<Label> {
        if let Some((first, rest)) = items.split_first() {
            let terms = self
                .evaluation
                .range(first)
                .map(|slot| self.sum(sum, rest, scope.with(&slot?)));
            let terms = terms.collect::<Option<Vec<_>>>()?.into_iter();
            return Some(terms.fold(Label::int(0), |so_far, term| {
                Label::arithmetic(Operator::Add, so_far, term)
            }));
        }
        let slots: Vec<Slot> = sum
            .labels
            .iter()
            .map(|var| Slot::new(&var.0, None))
            .collect();
        let scope = scope.with_all(&slots);
        let (guard, value) = (
            self.formula(&sum.guard, scope)?,
            self.term(&sum.value, scope),
        );
        let labels = slots.iter().filter_map(|slot| self.release(slot)).collect();
        let value = value.filter(|_| guard != Formula::FALSE);
        Some(value.map_or(Label::int(0), |value| {
            Sum {
                items: Vec::new(),
                labels,
                guard,
                value,
                ..*sum
            }
            .total()
        }))
    }

    /// The variable of a slot that goes out of scope, if it was used.
    fn release(&mut self, slot: &Slot) -> Option<LabelVar> {
        let used = self.names.iter().position(|(at, _)| *at == address(slot))?;
        Some(self.names.remove(used).1)
    }

    fn name(&mut self, var: &LabelVar, scope: Scope) -> Option<LabelVar> {
        let slot = address(scope.open(var)?);
        if let Some((_, name)) = self.names.iter().find(|(at, _)| *at == slot) {
            return Some(name.clone());
        }
        let name = LabelVar(Var::fresh(var.0.name()), var.1);
        self.names.push((slot, name.clone()));
        Some(name)
    }
}
