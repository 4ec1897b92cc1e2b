//! Computes label variables from the values that they are matched against, so that no quantifier is needed.

use super::{Binding, Encoder, Scope};
use crate::logic::{Atom, Formula, Label, LabelType, LabelVar, Operator, Shape, Signed, Term};
use crate::smt::expr::{Expr, sx};
use crate::smt::label::Value;

/// Both readings of an equation, each as a subject and a pattern.
pub(super) fn sides(formula: &Formula) -> impl Iterator<Item = (&Label, &Label)> {
    let equation = if let Formula::Atom(Atom::Equal(a, b)) = formula { Some([(a, b), (b, a)]) } else { None };
    equation.into_iter().flatten()
}

struct Matching<'a, 'v> {
    open: &'a mut Vec<&'v LabelVar>,
    /// Parts of a pattern that determine nothing, with the value that each must have.
    checks: &'a mut Vec<(Value, Label)>,
    scope: &'a mut Scope,
    tests: &'a mut Vec<Expr>,
}

impl Encoder {
    /// Binds each open variable that an equation among the conjuncts determines. The equation leaves the conjuncts
    /// and is replaced by `tests` and `checks`, which together say the same.
    pub(super) fn solve_equations(
        &mut self,
        open: &mut Vec<&LabelVar>,
        conjuncts: &mut Vec<Signed>,
        checks: &mut Vec<(Value, Label)>,
        scope: &mut Scope,
        tests: &mut Vec<Expr>,
    ) {
        loop {
            let usable = |(subject, pattern): &(&Label, &Label)| {
                open.iter().any(|var| pattern.fixes(var))
                    && !open.iter().any(|var| Term::Label(subject).mentions(&var.0))
            };
            let mut equations = conjuncts.iter().enumerate().filter(|(_, (sign, _))| *sign);
            let Some((at, (subject, pattern))) =
                equations.find_map(|(at, (_, conjunct))| Some((at, sides(conjunct).find(usable)?)))
            else {
                return;
            };
            conjuncts.remove(at);
            let value = self.label(subject, scope, tests);
            self.match_value(value, pattern, &mut Matching { open, checks, scope, tests });
        }
    }

    fn match_value(&mut self, value: Value, pattern: &Label, m: &mut Matching) {
        match pattern {
            _ if !m.open.iter().any(|var| pattern.fixes(var)) => m.checks.push((value, pattern.clone())),
            Label::Var(var) => {
                m.open.retain(|open| *open != var);
                m.scope
                    .bindings
                    .push((var.0.clone(), Binding::Label(self.labels.narrow(value, var.1, m.tests))));
            }
            Label::Negate(inner) => {
                let n = self.labels.narrow(value, LabelType::Int, m.tests).term();
                self.match_value(Value::Int(sx!("(- {n})")), inner, m);
            }
            Label::Arithmetic(operator, a, b) => {
                let n = self.labels.narrow(value, LabelType::Int, m.tests).term();
                let (unknown, constant, is_left) = match (&**a, &**b) {
                    (Label::Int(constant), unknown) => (unknown, Expr::int(constant.clone()), false),
                    (unknown, Label::Int(constant)) => (unknown, Expr::int(constant.clone()), true),
                    _ => unreachable!("arithmetic fixes a variable only beside a literal"),
                };
                let solution = match operator {
                    Operator::Add => sx!("(- {n} {constant})"),
                    Operator::Subtract if is_left => sx!("(+ {n} {constant})"),
                    Operator::Subtract => sx!("(- {constant} {n})"),
                    Operator::Multiply => {
                        m.tests.push(sx!("(= (mod {n} {constant}) 0)"));
                        sx!("(div {n} {constant})")
                    }
                    Operator::Divide => unreachable!("a quotient fixes nothing"),
                };
                self.match_value(Value::Int(solution), unknown, m);
            }
            Label::Join(pieces) => {
                let text = self.labels.narrow(value, LabelType::String, m.tests).term();
                self.match_string(&text, &Shape::of_string(pieces), m);
            }
            _ => {
                let (Shape { front, middle, back }, list) =
                    (Shape::of_list(pattern), self.labels.list(value));
                let (items, between) =
                    self.labels.take(list, front.len(), back.len(), middle.is_empty(), m.tests);
                for (item, part) in items.into_iter().zip(front.iter().chain(back)) {
                    self.match_value(item, part, m);
                }
                if !middle.is_empty() {
                    self.match_value(Value::List(between), &Label::list(middle.to_vec()), m);
                }
            }
        }
    }

    fn match_string(&mut self, text: &Expr, shape: &Shape, m: &mut Matching) {
        let width = |pieces: &[Label]| pieces.iter().filter_map(Label::width).sum::<usize>();
        let (length, fixed) = (self.labels.characters(text), width(shape.front) + width(shape.back));
        m.tests.push(sx!("({} {length} {fixed})", if shape.middle.is_empty() { "=" } else { ">=" }));
        let (first, last) = (shape.front.first(), shape.back.last());
        let mut slice = |start: Expr, size: Expr, pattern: &Label| {
            let is = |end: Option<&Label>| end.is_some_and(|end| std::ptr::eq(end, pattern));
            match pattern {
                // The solver is far better at these two than at a slice.
                Label::Str(literal) if is(first) => {
                    m.tests.push(sx!("(str.prefixof {} {text})", self.labels.literal(literal)))
                }
                Label::Str(literal) if is(last) => {
                    m.tests.push(sx!("(str.suffixof {} {text})", self.labels.literal(literal)))
                }
                _ => self.match_value(Value::Str(sx!("(str.substr {text} {start} {size})")), pattern, m),
            }
        };
        for at in 0..shape.front.len() {
            slice(
                Expr::int(width(&shape.front[..at])),
                Expr::int(width(&shape.front[at..=at])),
                &shape.front[at],
            );
        }
        for at in 0..shape.back.len() {
            slice(
                sx!("(- {length} {})", width(&shape.back[at..])),
                Expr::int(width(&shape.back[at..=at])),
                &shape.back[at],
            );
        }
        let (start, size) = (Expr::int(width(shape.front)), sx!("(- {length} {fixed})"));
        match shape.middle {
            [] => {}
            [only] => slice(start, size, only),
            pieces => slice(start, size, &Label::Join(pieces.to_vec())),
        }
    }
}
