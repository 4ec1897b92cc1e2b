//! Formulas inside terms and atoms: the body of a `count` or `sum`, and the guard of a path.
//!
//! Such a body is closed over the variables that it shares with the formula around it. These become its arguments, so
//! a term binds nothing that a substitution could capture.

use super::{
    Atom, Binder, Formula, Item, Label, LabelType, LabelVar, Rewrite, SetVar, Substitution, Term,
    Var, When,
};
use std::sync::Arc;

/// The sum of `value` over the tuples of `items` that meet `guard`. A value that is no integer adds 0.
/// `count x: node (F)` has the value 1 and the guard `F`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Sum {
    /// Node and edge variables.
    pub items: Vec<Binder>,
    /// Variables that `guard` fixes: each stands in a conjunct `label(x) = pattern`, with a pattern as on the
    /// left of a rule.
    pub labels: Vec<LabelVar>,
    pub guard: Formula,
    pub value: Label,
    pub negatives: Negatives,
}

/// What a negative value adds to a sum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Negatives {
    Added,
    /// Nothing, as in the outermost sums of a measure.
    Skipped,
}

/// What is passed for a parameter.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Argument {
    Item(Item),
    Label(Label),
    Set(SetVar),
}

/// A sum whose free variables are its parameters. Two that differ only in the names of variables are equal.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Abstraction {
    pub parameters: Vec<Binder>,
    pub sum: Sum,
    /// All that the sum says, as one formula to look into.
    pub(super) text: Formula,
}

/// It is undefined unless each argument is defined and of its parameter's sort.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Closure {
    pub of: Arc<Abstraction>,
    pub arguments: Vec<Argument>,
}

impl Argument {
    pub fn of(binder: &Binder) -> Argument {
        match binder {
            Binder::Node(_, var) => Argument::Item(var.item()),
            Binder::Edge(_, var) => Argument::Item(var.item()),
            Binder::Label(var) => Argument::Label(Label::Var(var.clone())),
            Binder::Set(_, var) => Argument::Set(var.clone()),
        }
    }

    pub fn term(&self) -> Term<'_> {
        match self {
            Argument::Item(item) => Term::of(item),
            Argument::Label(label) => Term::Label(label),
            Argument::Set(set) => Term::Set(set),
        }
    }

    pub(super) fn fits(&self, parameter: &Binder) -> bool {
        match (self, parameter) {
            (Argument::Item(item), _) => {
                parameter.item().is_some_and(|it| it.kind() == item.kind())
            }
            (Argument::Set(set), Binder::Set(_, wanted)) => set.1 == wanted.1,
            (Argument::Label(_), Binder::Label(_)) => true,
            _ => false,
        }
    }
}

impl Sum {
    pub fn count(items: Vec<Binder>, guard: Formula) -> Sum {
        Sum {
            items,
            labels: Vec::new(),
            guard,
            value: Label::int(1),
            negatives: Negatives::Added,
        }
    }

    pub fn binders(&self) -> impl DoubleEndedIterator<Item = Binder> {
        self.items
            .iter()
            .cloned()
            .chain(self.labels.iter().cloned().map(Binder::Label))
    }

    /// The sum as a term.
    pub fn total(&self) -> Label {
        Label::Total(self.closed())
    }

    pub fn closed(&self) -> Closure {
        let parameters = self.text().free();
        Closure {
            arguments: parameters.iter().map(Argument::of).collect(),
            of: self.abstraction(&parameters),
        }
    }

    fn abstraction(&self, parameters: &[Binder]) -> Arc<Abstraction> {
        let mut depths = 0..;
        let mut numbered =
            |var: &Var| Var::at_depth(depths.next().unwrap_or_default()).named(var.name());
        let renamed: Vec<Binder> = parameters
            .iter()
            .map(|it| it.with_var(numbered(it.var())))
            .collect();
        let names = parameters.iter().zip(&renamed);
        let names = names.fold(Substitution::default(), |names, (from, to)| {
            names.rename(from.var(), to.var())
        });
        let sum = self.rebound(names, numbered);
        let sum = Sum {
            guard: sum.guard.numbered_from(depths.start),
            ..sum
        };
        Arc::new(Abstraction {
            parameters: renamed,
            text: sum.text(),
            sum,
        })
    }

    /// The sum after a substitution, with other variables for its own.
    fn rebound(&self, mut names: Substitution, mut new: impl FnMut(&Var) -> Var) -> Sum {
        for binder in self.binders() {
            names = names.rename(binder.var(), &new(binder.var()));
        }
        Sum {
            items: self
                .items
                .iter()
                .map(|it| it.with_var(names.renamed(it.var())))
                .collect(),
            labels: self
                .labels
                .iter()
                .map(|it| LabelVar(names.renamed(&it.0), it.1))
                .collect(),
            guard: names.apply(&self.guard),
            value: names.label(&self.value),
            negatives: self.negatives,
        }
    }

    /// No constant is folded away here, so that nothing of the sum is lost.
    fn text(&self) -> Formula {
        let body = Formula::And(vec![
            self.guard.clone(),
            Atom::HasType(LabelType::Int, self.value.clone()).into(),
        ]);
        self.binders().rfold(body, |body, it| {
            Formula::Quantified(super::Quantifier::Exists, it, Box::new(body))
        })
    }

    /// The same sum, over this graph.
    pub(super) fn at(&self, when: When) -> Sum {
        let items = self.items.iter().map(|binder| binder.at(when)).collect();
        Sum {
            items,
            guard: self.guard.at(when),
            value: self.value.at(when),
            ..self.clone()
        }
    }
}

impl Closure {
    /// The sum with its arguments put in, and with fresh variables of its own.
    pub fn opened(&self) -> Sum {
        let passed = self.of.parameters.iter().zip(&self.arguments);
        let names = passed.fold(Substitution::default(), |names, (parameter, it)| {
            names.with(parameter, it)
        });
        self.of.sum.rebound(names, |var| Var::fresh(var.name()))
    }

    /// With the same arguments, and a changed sum that has no new free variable.
    pub(super) fn map(&self, change: impl FnOnce(&Sum) -> Sum) -> Closure {
        Closure {
            of: change(&self.of.sum).abstraction(&self.of.parameters),
            arguments: self.arguments.clone(),
        }
    }

    /// Whether the sum or an argument reads this graph.
    pub fn reads(&self, graph: When) -> bool {
        Atom::HasType(LabelType::Int, Label::Total(self.clone())).reads(graph)
    }
}
