//! What labels look like, read off the rules and the annotations.

use super::vicinity::Vicinity;
use crate::budgets;
use crate::graph::{List, Value};
use crate::logic::{
    Atom, Binder, Formula, Item, ItemKind, Label, LabelType, LabelVar, Var, When, simplify,
};
use crate::order::Sorting;
use itertools::Itertools;

/// The types of the parts of a label, such as a list and then an integer. Its integers are its *fields*.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Shape(Vec<LabelType>);

/// The equation that gives fresh variables the parts of a label.
pub struct Unpacked {
    pub variables: Vec<LabelVar>,
    pub equation: Formula,
    pub fields: Vec<Label>,
}

/// A pattern that the values of a list expression match. The parts that are not kept become fresh variables.
pub fn pattern(list: &Label, is_kept: impl Fn(&Label) -> bool) -> Label {
    let parts = list.parts().iter().coalesce(|a, b| {
        if a.is_atomic() || b.is_atomic() {
            Err((a, b))
        } else {
            Ok(a)
        }
    });
    Label::list(parts.map(|part| {
        if is_kept(part) {
            part.clone()
        } else {
            Label::Var(variable(type_of(part)))
        }
    }))
}

fn type_of(part: &Label) -> LabelType {
    if matches!(part, Label::Str(_)) {
        LabelType::String
    } else {
        part.kind()
    }
}

fn variable(kind: LabelType) -> LabelVar {
    let name = match kind {
        LabelType::List => "a",
        LabelType::Int => "i",
        LabelType::Atom => "h",
        LabelType::String | LabelType::Char => "w",
    };
    LabelVar(Var::fresh(name), kind)
}

/// That the label variables of the formula have values that make it true.
pub fn for_some_labels(formula: Formula) -> Formula {
    let labels = formula
        .free()
        .into_iter()
        .filter(|it| matches!(it, Binder::Label(_)))
        .collect_vec();
    simplify(&Formula::exists(labels, formula))
}

impl Shape {
    /// Those that tell something of a label, and fix its parts.
    pub fn all(near: &Vicinity, kind: ItemKind) -> Vec<Shape> {
        let shapes = near.lists(kind).into_iter().map(|list| {
            Shape(
                pattern(&list, |_| false)
                    .parts()
                    .iter()
                    .map(type_of)
                    .collect(),
            )
        });
        let lists = |shape: &Shape| shape.0.iter().filter(|it| **it == LabelType::List).count();
        let telling = shapes
            .filter(|it| lists(it) <= 1 && it.0 != [LabelType::List])
            .unique();
        telling
            .ordered_by(|it| it.field_count() == 0)
            .take(budgets::SHAPES)
            .collect()
    }

    pub fn field_count(&self) -> usize {
        self.0.iter().filter(|it| **it == LabelType::Int).count()
    }

    pub fn unpack(&self, when: When, item: &Item) -> Unpacked {
        let variables = self.0.iter().copied().map(variable).collect_vec();
        let parts = variables.iter().cloned().map(Label::Var);
        Unpacked {
            equation: Atom::Equal(Label::Of(when, item.clone()), Label::list(parts.clone())).into(),
            fields: parts.filter(|it| it.kind() == LabelType::Int).collect(),
            variables,
        }
    }

    /// The fields of a list, if it has this shape and they are not huge.
    pub fn fields(&self, list: &List) -> Option<Vec<i64>> {
        let open = self.0.iter().position(|it| *it == LabelType::List);
        let rest = list
            .len()
            .checked_sub(self.0.len() - usize::from(open.is_some()))?;
        (open.is_some() || rest == 0).then_some(())?;
        let mut fields = Vec::new();
        for (at, kind) in self
            .0
            .iter()
            .enumerate()
            .filter(|(at, _)| Some(*at) != open)
        {
            match (
                kind,
                &list[if open.is_some_and(|open| at > open) {
                    at + rest - 1
                } else {
                    at
                }],
            ) {
                (LabelType::Int, Value::Int(n)) => fields.push(i64::from(i32::try_from(n).ok()?)),
                (LabelType::Atom, _) | (LabelType::String, Value::Str(_)) => {}
                (LabelType::Char, Value::Str(text)) if text.len() == 1 => {}
                _ => return None,
            }
        }
        Some(fields)
    }
}
