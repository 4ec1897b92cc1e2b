//! Terms. What must hold for a term to be defined is collected beside it, in `defined`.

use super::{Binding, Member, Scope, Translator};
use crate::kernel::labels::Value;
use crate::kernel::{Attribute, State, Translated, Unfit, sorts};
use crate::logic::{
    Argument, Binder, Counter, Item, ItemKind, Label, LabelType, Node, Operator, When,
};
use crate::smt::{Bool, Function, Int, Predicate, Sort, Term, and, ite};

impl Translator {
    /// The item, with a presence predicate that holds of it wherever it is defined.
    fn located(
        &mut self,
        item: &Item,
        scope: &Scope,
        defined: &mut Vec<Bool>,
    ) -> (Term, Option<Predicate>) {
        let Item::Node(Node::End(when, end, edge)) = item else {
            return scope.located(item);
        };
        let mut present = Vec::new();
        let edge = self.item_in(*when, &edge.item(), scope, &mut present);
        let mut nodes = Some(self.graphs.has(scope.graph(*when), ItemKind::Node));
        match when {
            When::Now => defined.extend(present),
            // Under `old` a new edge has its ends too, though the input may lack them.
            When::Old => nodes = nodes.filter(|_| present.is_empty()),
        }
        (sorts::end(*end, &edge), nodes)
    }

    pub(super) fn item(&mut self, item: &Item, scope: &Scope, defined: &mut Vec<Bool>) -> Term {
        self.located(item, scope, defined).0
    }

    /// The item as the argument of a function, which is defined only if the graph has the item.
    pub(super) fn item_in(
        &mut self,
        when: When,
        item: &Item,
        scope: &Scope,
        defined: &mut Vec<Bool>,
    ) -> Term {
        let (term, known) = self.located(item, scope, defined);
        let has = self.graphs.has(scope.graph(when), item.kind());
        if known.as_ref() != Some(&has) {
            defined.push(has.of(&term));
        }
        term
    }

    pub(super) fn read(
        &mut self,
        when: When,
        attribute: Attribute,
        item: &Item,
        scope: &Scope,
        defined: &mut Vec<Bool>,
    ) -> Term {
        let term = self.item_in(when, item, scope, defined);
        self.graphs.function(scope.graph(when), attribute).of(&term)
    }

    /// A scope with a solver variable for each parameter, and the terms to pass for those. A set is passed as its predicate,
    /// and only the arguments of that become variables.
    pub(in crate::kernel) fn enter(
        &mut self,
        parameters: &[Binder],
        arguments: &[Argument],
        scope: &Scope,
        defined: &mut Vec<Bool>,
    ) -> Translated<(Scope, Vec<Term>)> {
        let (mut inner, mut terms) = (Scope::between(scope.old, scope.state), Vec::new());
        for (parameter, argument) in parameters.iter().zip(arguments) {
            let term = match (parameter, argument) {
                (_, Argument::Item(item)) => self.item(item, scope, defined),
                (Binder::Label(var), Argument::Label(label)) => {
                    let value = self.label(label, scope, defined)?;
                    let value = self.labels.narrow(value, var.1, defined)?;
                    self.labels.widen(value, var.1)?
                }
                _ => {
                    let Some(Binding::Set(member, has)) =
                        argument.term().var().map(|set| scope.get(set))
                    else {
                        unreachable!("an argument has the sort of its parameter")
                    };
                    terms.extend(member.arguments.iter().cloned());
                    let arguments = member
                        .arguments
                        .iter()
                        .map(|it| inner.bind_variable(it.sort()))
                        .collect();
                    inner.bindings.push((
                        parameter.var().clone(),
                        Binding::Set(
                            Member {
                                arguments,
                                ..member.clone()
                            },
                            has.clone(),
                        ),
                    ));
                    continue;
                }
            };
            let variable = inner.bind_variable(term.sort());
            inner.name(parameter, variable);
            terms.push(term);
        }
        Ok((inner, terms))
    }

    /// The value at a type, which is defined only if it has that type.
    pub(in crate::kernel) fn typed(
        &mut self,
        label: &Label,
        kind: LabelType,
        scope: &Scope,
        defined: &mut Vec<Bool>,
    ) -> Translated<Term> {
        let value = self.label(label, scope, defined)?;
        Ok(self.labels.narrow(value, kind, defined)?.term())
    }

    pub(in crate::kernel) fn label(
        &mut self,
        label: &Label,
        scope: &Scope,
        defined: &mut Vec<Bool>,
    ) -> Translated<Value> {
        let mut integer = |operand| Ok(self.typed(operand, LabelType::Int, scope, defined)?.int());
        Ok(match label {
            Label::Int(n) => Value::Int(Int::from(n.clone())),
            Label::Negate(operand) => Value::Int(-integer(operand)?),
            Label::Arithmetic(operator, a, b) => {
                let (a, b) = (integer(a)?, integer(b)?);
                Value::Int(match operator {
                    Operator::Add => a + b,
                    Operator::Subtract => a - b,
                    Operator::Multiply => a * b,
                    Operator::Divide => {
                        defined.push(!b.equals(&Int::from(0)));
                        truncating_division().at([&a.any(), &b.any()]).int()
                    }
                })
            }
            Label::Str(text) => Value::Str(self.labels.literal(text)),
            Label::Var(var) => {
                let Binding::Label(value) = scope.get(&var.0) else {
                    unreachable!("a variable has one sort")
                };
                value.clone()
            }
            Label::List(parts) => {
                let parts = parts
                    .iter()
                    .map(|part| self.label(part, scope, defined))
                    .collect::<Translated<_>>()?;
                Value::List(self.labels.concatenate(parts)?)
            }
            Label::Join(pieces) => {
                let pieces = pieces
                    .iter()
                    .map(|piece| self.typed(piece, LabelType::String, scope, defined));
                let pieces = pieces.collect::<Translated<Vec<_>>>()?;
                Value::Str(self.labels.join(&pieces)?)
            }
            Label::Of(when, item) => {
                Value::List(self.read(*when, Attribute::List(item.kind()), item, scope, defined))
            }
            Label::Degree(when, direction, node) => Value::Int(
                self.read(
                    *when,
                    Attribute::Degree(*direction),
                    &Item::Node(node.clone()),
                    scope,
                    defined,
                )
                .int(),
            ),
            Label::Total(closure) => Value::Int(self.total(closure, scope, defined)?),
            // Only then do the failed calls have graphs of their own, which count them.
            Label::Counter(Counter::Calls) if !self.graphs.dialect.counts_calls => {
                return Err(Unfit::IllFormed);
            }
            Label::Counter(counter) => {
                let count = self.graphs.counter(scope.state, *counter);
                Value::Int(if scope.old == State::INPUT {
                    count
                } else {
                    count - self.graphs.counter(scope.old, *counter)
                })
            }
            Label::Length(list) => {
                let list = self.label(list, scope, defined)?;
                Value::Int(self.labels.length(list)?)
            }
            Label::Characters(var) => {
                let mut is_string = Vec::new();
                let text = self.typed(
                    &Label::Var(var.clone()),
                    LabelType::String,
                    scope,
                    &mut is_string,
                )?;
                Value::Int(ite(
                    &and(is_string),
                    self.labels.characters(&text)?,
                    Int::from(1),
                ))
            }
        })
    }
}

/// SMT-LIB's `div` leaves a remainder that is never negative; GP 2 rounds toward zero.
fn truncating_division() -> Function {
    Function::lambda("quotient", [Sort::Int, Sort::Int], |[a, b]| {
        let (a, b) = (a.int(), b.int());
        ite(
            &Int::from(0).at_most(&a),
            a.quotient(&b),
            -(-a.clone()).quotient(&b),
        )
        .any()
    })
}
