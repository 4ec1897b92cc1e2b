//! Computes label variables from the values that they are matched against, so that no quantifier is needed:
//! ∃a, h (label(x) = a:h ∧ F) says that the label is not empty, and that F holds of its front and its last item.

use super::{Binding, Scope, Translator};
use crate::kernel::Translated;
use crate::kernel::labels::{DIVISIBILITY, Middle, Multiples, Value};
use crate::logic::{
    self, Atom, Formula, Label, LabelType, LabelVar, Operator, Shape, Sign, Signed,
};
use crate::smt::{Bool, Int, Term, sum};

/// Both readings of an equation, each as a subject and a pattern.
pub(super) fn sides(formula: &Formula) -> impl Iterator<Item = (&Label, &Label)> {
    let equation = if let Formula::Atom(Atom::Equal(a, b)) = formula {
        Some([(a, b), (b, a)])
    } else {
        None
    };
    equation.into_iter().flatten()
}

/// What remains to be said of the solved equations: together with the new bindings, it is equivalent to them.
pub(super) struct Unsolved<'a> {
    /// The variables that have no value yet.
    pub variables: Vec<&'a LabelVar>,
    /// Parts of a pattern that determine nothing, with the value that each must have.
    pub equations: Vec<(Value, Label)>,
    pub tests: Vec<Bool>,
}

impl Unsolved<'_> {
    fn is_fixed_by(&self, pattern: &Label) -> bool {
        self.variables.iter().any(|var| pattern.fixes(var))
    }
}

impl Translator {
    /// Binds each variable that an equation among the conjuncts determines, and takes that equation out.
    pub(super) fn solve_equations(
        &mut self,
        rest: &mut Unsolved,
        conjuncts: &mut Vec<Signed>,
        scope: &mut Scope,
    ) -> Translated<()> {
        loop {
            let usable = |(subject, pattern): &(&Label, &Label)| {
                rest.is_fixed_by(pattern)
                    && !rest
                        .variables
                        .iter()
                        .any(|var| logic::Term::Label(subject).mentions(&var.0))
            };
            let mut equations = conjuncts
                .iter()
                .enumerate()
                .filter(|(_, (sign, _))| *sign == Sign::Positive);
            let Some((at, (subject, pattern))) =
                equations.find_map(|(at, (_, it))| Some((at, sides(it).find(usable)?)))
            else {
                return Ok(());
            };
            conjuncts.remove(at);
            let value = self.label(subject, scope, &mut rest.tests)?;
            self.match_value(value, pattern, rest, scope)?;
        }
    }

    /// If all that is left is an equation for [`logic::Multiples`], says in its place that it has a solution.
    pub(super) fn solve_for_multiples(
        &mut self,
        rest: &mut Unsolved,
        conjuncts: &mut Vec<Signed>,
        scope: &Scope,
    ) -> Translated<()> {
        let ([(Sign::Positive, equation)], []) = (&conjuncts[..], &rest.equations[..]) else {
            return Ok(());
        };
        let Some(logic::Multiples { factors, total }) =
            logic::Multiples::of(equation, &rest.variables)
        else {
            return Ok(());
        };
        self.labels.usage.multiples = true;
        if self.labels.theory.multiples == Multiples::Divisibility {
            let mut integer = |term| self.typed(term, LabelType::Int, scope, &mut rest.tests);
            let divisor = factors[1..]
                .iter()
                .try_fold(integer(factors[0])?, |gcd, it| {
                    Ok(DIVISIBILITY.gcd.at([&gcd, &integer(it)?]))
                })?;
            // A number has the divisors of its negative, so the first summand can be taken as it is.
            let signed = |(sign, term): &(Sign, _)| {
                integer(*term).map(|it| {
                    if *sign == total[0].0 {
                        it.int()
                    } else {
                        -it.int()
                    }
                })
            };
            let total = sum(total.iter().map(signed).collect::<Translated<Vec<_>>>()?);
            rest.tests
                .push(DIVISIBILITY.divides.at([&divisor, &total.any()]));
            (rest.variables, *conjuncts) = Default::default();
        }
        Ok(())
    }

    fn match_value(
        &mut self,
        value: Value,
        pattern: &Label,
        rest: &mut Unsolved,
        scope: &mut Scope,
    ) -> Translated<()> {
        match pattern {
            _ if !rest.is_fixed_by(pattern) => rest.equations.push((value, pattern.clone())),
            Label::Var(var) => {
                rest.variables.retain(|open| *open != var);
                scope.bindings.push((
                    var.0.clone(),
                    Binding::Label(self.labels.narrow(value, var.1, &mut rest.tests)?),
                ));
            }
            Label::Negate(inner) => {
                let n = self
                    .labels
                    .narrow(value, LabelType::Int, &mut rest.tests)?
                    .term()
                    .int();
                self.match_value(Value::Int(-n), inner, rest, scope)?;
            }
            Label::Arithmetic(operator, a, b) => {
                let n = self
                    .labels
                    .narrow(value, LabelType::Int, &mut rest.tests)?
                    .term()
                    .int();
                let ((Label::Int(k), unknown) | (unknown, Label::Int(k))) = (&**a, &**b) else {
                    unreachable!("arithmetic fixes a variable only beside a literal")
                };
                let k = Int::from(k.clone());
                let solution = match operator {
                    Operator::Add => n - k,
                    Operator::Subtract if matches!(**a, Label::Int(_)) => k - n,
                    Operator::Subtract => n + k,
                    // A factor of zero fixes nothing.
                    Operator::Multiply => {
                        rest.tests.push(n.remainder(&k).equals(&Int::from(0)));
                        n.quotient(&k)
                    }
                    Operator::Divide => unreachable!("a quotient fixes nothing"),
                };
                self.match_value(Value::Int(solution), unknown, rest, scope)?;
            }
            Label::Join(pieces) => {
                let text = self
                    .labels
                    .narrow(value, LabelType::String, &mut rest.tests)?
                    .term();
                self.match_string(&text, &Shape::of_string(pieces), rest, scope)?;
            }
            _ => {
                let (
                    Shape {
                        front,
                        middle,
                        back,
                    },
                    list,
                ) = (Shape::of_list(pattern), self.labels.list(value)?);
                let between = if middle.is_empty() {
                    Middle::Empty
                } else {
                    Middle::Any
                };
                let (items, between) =
                    self.labels
                        .take(list, (front.len(), between, back.len()), &mut rest.tests)?;
                for (item, part) in items.into_iter().zip(front.iter().chain(back)) {
                    self.match_value(Value::Atom(item), part, rest, scope)?;
                }
                if !middle.is_empty() {
                    self.match_value(
                        Value::List(between),
                        &Label::list(middle.to_vec()),
                        rest,
                        scope,
                    )?;
                }
            }
        }
        Ok(())
    }

    fn match_string(
        &mut self,
        text: &Term,
        shape: &Shape,
        rest: &mut Unsolved,
        scope: &mut Scope,
    ) -> Translated<()> {
        let Shape {
            front,
            middle,
            back,
        } = *shape;
        let width =
            |pieces: &[Label]| Int::from(pieces.iter().filter_map(Label::width).sum::<usize>());
        let (length, fixed) = (
            self.labels.characters(text)?,
            width(&[front, back].concat()),
        );
        rest.tests.push(if middle.is_empty() {
            length.equals(&fixed)
        } else {
            fixed.at_most(&length)
        });
        // Each piece with its start and its length. A literal at either end becomes a faster prefix or suffix test.
        let mut slices = Vec::new();
        for (at, piece) in front.iter().enumerate() {
            match piece {
                Label::Str(literal) if at == 0 => rest
                    .tests
                    .push(text.starts_with(&self.labels.literal(literal))),
                _ => slices.push((piece.clone(), width(&front[..at]), width(&front[at..=at]))),
            }
        }
        for (at, piece) in back.iter().enumerate() {
            match piece {
                Label::Str(literal) if at + 1 == back.len() => rest
                    .tests
                    .push(text.ends_with(&self.labels.literal(literal))),
                _ => slices.push((
                    piece.clone(),
                    length.clone() - width(&back[at..]),
                    width(&back[at..=at]),
                )),
            }
        }
        match middle {
            [] => {}
            [only] => slices.push((only.clone(), width(front), length - fixed)),
            pieces => slices.push((Label::Join(pieces.to_vec()), width(front), length - fixed)),
        }
        slices.iter().try_for_each(|(piece, start, size)| {
            self.match_value(Value::Str(text.slice(start, size)), piece, rest, scope)
        })
    }
}
