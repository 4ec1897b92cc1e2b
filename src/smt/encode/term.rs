//! Translates terms. What must hold for a term to be defined is collected beside it.

use super::{Attribute, Binding, Encoder, Scope, State};
use crate::logic::{Item, ItemKind, Label, LabelType, Node, Operator, When};
use crate::smt::expr::{Expr, Sort, and, ite, sx};
use crate::smt::label::Value;

impl Scope {
    pub(super) fn graph(&self, when: When) -> State {
        if when == When::Old { State::INPUT } else { self.state }
    }
}

impl Encoder {
    /// The item, with a presence predicate that is known to hold of it.
    fn located(&mut self, item: &Item, scope: &Scope, defined: &mut Vec<Expr>) -> (Expr, Option<Expr>) {
        let var = match item {
            Item::Node(Node::Var(var)) => &var.0,
            Item::Edge(var) => &var.0,
            Item::Node(Node::End(when, end, edge)) => {
                let mut absent = Vec::new();
                let edge = self.item_in(*when, &edge.item(), scope, &mut absent);
                let mut nodes = Some(self.function(scope.graph(*when), Attribute::Present(ItemKind::Node)));
                match when {
                    When::Now => defined.extend(absent),
                    // Under `old` a new edge has its ends too, though the input may lack them.
                    When::Old => nodes = nodes.filter(|_| absent.is_empty()),
                }
                return (sx!("({} {edge})", end.name()), nodes);
            }
        };
        let Binding::Item(term, known) = scope.get(var) else { unreachable!("a variable has one sort") };
        (term.clone(), known.clone())
    }

    pub(super) fn item(&mut self, item: &Item, scope: &Scope, defined: &mut Vec<Expr>) -> Expr {
        self.located(item, scope, defined).0
    }

    /// The constant for an item of a rule.
    pub fn constant_of(&mut self, item: &Item, scope: &Scope) -> Expr {
        self.item(item, scope, &mut Vec::new())
    }

    /// The item as the argument of a function, which is defined only if the graph has the item.
    pub(super) fn item_in(
        &mut self,
        when: When,
        item: &Item,
        scope: &Scope,
        defined: &mut Vec<Expr>,
    ) -> Expr {
        let (term, known) = self.located(item, scope, defined);
        let has = self.function(scope.graph(when), Attribute::Present(item.kind()));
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
        defined: &mut Vec<Expr>,
    ) -> Expr {
        let term = self.item_in(when, item, scope, defined);
        self.function(scope.graph(when), attribute).of(&term)
    }

    pub(super) fn typed(
        &mut self,
        label: &Label,
        kind: LabelType,
        scope: &Scope,
        defined: &mut Vec<Expr>,
    ) -> Expr {
        let value = self.label(label, scope, defined);
        self.labels.narrow(value, kind, defined).term()
    }

    pub(super) fn label(&mut self, label: &Label, scope: &Scope, defined: &mut Vec<Expr>) -> Value {
        match label {
            Label::Int(n) => Value::Int(Expr::int(n.clone())),
            Label::Str(text) => Value::Str(self.labels.literal(text)),
            Label::Var(var) => {
                let Binding::Label(value) = scope.get(&var.0) else {
                    unreachable!("a variable has one sort")
                };
                value.clone()
            }
            Label::List(parts) => {
                let parts = parts.iter().map(|part| self.label(part, scope, defined)).collect();
                Value::List(self.labels.concatenate(parts))
            }
            Label::Join(pieces) => {
                let pieces: Vec<Expr> =
                    pieces.iter().map(|piece| self.typed(piece, LabelType::String, scope, defined)).collect();
                Value::Str(self.labels.join(&pieces))
            }
            Label::Negate(operand) => {
                Value::Int(sx!("(- {})", self.typed(operand, LabelType::Int, scope, defined)))
            }
            Label::Arithmetic(operator, a, b) => {
                let (a, b) = (
                    self.typed(a, LabelType::Int, scope, defined),
                    self.typed(b, LabelType::Int, scope, defined),
                );
                self.out.charge(a.0.len() + b.0.len());
                Value::Int(match operator {
                    Operator::Add => sx!("(+ {a} {b})"),
                    Operator::Subtract => sx!("(- {a} {b})"),
                    Operator::Multiply => sx!("(* {a} {b})"),
                    Operator::Divide => {
                        defined.push(!b.equals(&Expr::int(0)));
                        self.truncating_division().apply([&a, &b])
                    }
                })
            }
            Label::Of(when, item) => {
                Value::List(self.read(*when, Attribute::List(item.kind()), item, scope, defined))
            }
            Label::Degree(when, direction, node) => Value::Int(self.read(
                *when,
                Attribute::Degree(*direction),
                &Item::Node(node.clone()),
                scope,
                defined,
            )),
            Label::Length(list) => {
                let list = self.label(list, scope, defined);
                Value::Int(self.labels.length(list))
            }
            Label::Characters(var) => {
                let mut is_string = Vec::new();
                let text = self.typed(&Label::Var(var.clone()), LabelType::String, scope, &mut is_string);
                Value::Int(ite(and(is_string), self.labels.characters(&text), Expr::int(1)))
            }
        }
    }

    /// SMT-LIB's `div` leaves a remainder that is never negative; GP 2 rounds toward zero.
    fn truncating_division(&mut self) -> Expr {
        let body = sx!("(ite (>= a 0) (div a b) (- (div (- a) b)))");
        self.out.define("quotient", &[(sx!("a"), Sort::Int), (sx!("b"), Sort::Int)], Sort::Int, body)
    }
}
