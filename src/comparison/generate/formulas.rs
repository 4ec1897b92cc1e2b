//! Random closed formulas.

use super::Generator;
use super::expressions::Names;
use crate::logic::{ItemKind, LabelType, When};
use itertools::Itertools;
use std::fmt;

#[derive(Clone, Copy, PartialEq)]
pub enum Sort {
    Item(When, ItemKind),
    Set(When, ItemKind),
    Label(LabelType),
}

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (when, kind, suffix) = match *self {
            Sort::Item(when, kind) => (when, kind, ""),
            Sort::Set(when, kind) => (when, kind, "set"),
            Sort::Label(of) => return f.write_str(of.name()),
        };
        let old = if when == When::Old { "old " } else { "" };
        write!(
            f,
            "{old}{}{suffix}",
            if kind == ItemKind::Node {
                "node"
            } else {
                "edge"
            }
        )
    }
}

/// The graphs that a formula may speak of.
#[derive(Clone, Copy, PartialEq)]
pub enum Reads {
    Now,
    NowAndOld,
}

/// The variables in scope.
#[derive(Clone, Default)]
pub struct Scope {
    pub nodes: Vec<String>,
    pub edges: Vec<String>,
    pub sets: Vec<(String, ItemKind)>,
    pub labels: Vec<(String, LabelType)>,
    /// Whether `old` may be used.
    pub old: bool,
    /// In a measure, `old` may be used below the variables.
    pub is_of_measure: bool,
}

impl Generator {
    /// A formula of any shape, nested `depth` deep.
    pub fn formula(&mut self, depth: usize, reads: Reads) -> String {
        self.compound(
            &Scope {
                old: reads == Reads::NowAndOld && self.features.old,
                ..Scope::default()
            },
            depth,
        )
    }

    /// A formula like those that people write: all items of a kind, or some, meet one of a few tests.
    pub fn claim(&mut self, reads: Reads) -> String {
        let mut scope = Scope {
            old: reads == Reads::NowAndOld && self.features.old,
            ..Scope::default()
        };
        if (self.features.totals || self.features.steps) && self.chance(45) {
            return format!("({})", self.tally(&scope));
        }
        let binders = (0..self.pick(&[1, 1, 1, 2]))
            .map(|_| self.item_binder(&mut scope))
            .join("; ");
        let part = |this: &mut Self| {
            if this.chance(15) {
                this.compound(&scope, 2)
            } else {
                this.literal(&scope)
            }
        };
        let parts = (0..self.pick(&[1, 1, 2, 2, 3]))
            .map(|_| part(self))
            .collect_vec();
        if self.chance(78) {
            format!("forall {binders} ({})", parts.join(" or "))
        } else {
            format!("exists {binders} ({})", parts.join(" and "))
        }
    }

    fn range(&mut self, scope: &Scope) -> (When, ItemKind) {
        let when = if scope.old && self.chance(45) {
            When::Old
        } else {
            When::Now
        };
        (
            when,
            if self.chance(62) {
                ItemKind::Node
            } else {
                ItemKind::Edge
            },
        )
    }

    pub(super) fn item_sort(&mut self, scope: &Scope) -> Sort {
        let (when, kind) = self.range(scope);
        Sort::Item(when, kind)
    }

    pub(super) fn set_sort(&mut self, scope: &Scope) -> Sort {
        let (when, kind) = self.range(scope);
        Sort::Set(when, kind)
    }

    pub(super) fn label_sort(&mut self) -> Sort {
        use LabelType::*;
        Sort::Label(self.pick(&[Int, List, List, Atom, String, Char]))
    }

    /// Brings a new variable into scope, and gives its name.
    pub(super) fn bind(&mut self, scope: &mut Scope, sort: Sort) -> String {
        let name = self.name(match sort {
            Sort::Item(_, ItemKind::Node) => "x",
            Sort::Item(_, ItemKind::Edge) => "d",
            Sort::Set(..) => "X",
            Sort::Label(_) => "v",
        });
        match sort {
            Sort::Item(_, ItemKind::Node) => scope.nodes.push(name.clone()),
            Sort::Item(_, ItemKind::Edge) => scope.edges.push(name.clone()),
            Sort::Set(_, kind) => scope.sets.push((name.clone(), kind)),
            Sort::Label(of) => scope.labels.push((name.clone(), of)),
        }
        name
    }

    /// Declares a new node or edge.
    pub(super) fn item_binder(&mut self, scope: &mut Scope) -> String {
        let sort = self.item_sort(scope);
        format!("{}: {sort}", self.bind(scope, sort))
    }

    /// The scope inside `old(...)`, where a further `old` is legal but rare.
    pub(super) fn under_old(&mut self, scope: &Scope) -> Scope {
        Scope {
            old: self.chance(15),
            ..scope.clone()
        }
    }

    pub(super) fn compound(&mut self, scope: &Scope, depth: usize) -> String {
        let has_items = !scope.nodes.is_empty() || !scope.edges.is_empty();
        if depth == 0 && has_items {
            return self.literal(scope);
        }
        let depth = depth.saturating_sub(1);
        match self.rng.usize(..20) {
            0..2 if has_items => self.literal(scope),
            2..8 if has_items || depth > 1 => {
                let mut text = self.compound(scope, depth);
                // A chain of three leaves the grouping to the parser.
                for depth in [depth, 0]
                    .into_iter()
                    .take(if self.chance(10) { 2 } else { 1 })
                {
                    let word = self.pick_spelt(&[
                        "and", "and", "and", "or", "or", "implies", "implies", "iff",
                    ]);
                    text += &format!(" {word} {}", self.compound(scope, depth));
                }
                format!("({text})")
            }
            8 => format!("{} {}", self.spelt("not"), self.compound(scope, depth)),
            9 if scope.old => {
                let inner = self.under_old(scope);
                format!("old({})", self.compound(&inner, depth))
            }
            10..13 if has_items => self.matched(scope, depth),
            13 if self.chance(40) => {
                let sort = self.label_sort();
                self.quantified(scope, sort, depth)
            }
            14..17 if self.features.sets && scope.sets.len() < 2 => {
                let sort = self.set_sort(scope);
                self.quantified(scope, sort, depth + 1)
            }
            _ => {
                let sort = self.item_sort(scope);
                self.quantified(scope, sort, depth)
            }
        }
    }

    fn quantified(&mut self, scope: &Scope, sort: Sort, depth: usize) -> String {
        let mut inner = scope.clone();
        let bound = match sort {
            Sort::Item(_, ItemKind::Node) => scope.nodes.as_slice(),
            Sort::Item(_, ItemKind::Edge) => &scope.edges,
            _ => &[],
        };
        // Now and then a name is bound again inside its own scope, or two are bound at once.
        let names = match self.rng.usize(..100) {
            0..3 if bound.len() > 1 => self.pick(bound),
            3..10 if matches!(sort, Sort::Item(..)) => {
                [(); 2].map(|()| self.bind(&mut inner, sort)).join(", ")
            }
            _ => self.bind(&mut inner, sort),
        };
        let word = self.pick(&["forall", "exists"]);
        format!(
            "{} ({})",
            self.quantifier(word, &names, sort),
            self.compound(&inner, depth)
        )
    }

    /// An equation between a label and a pattern, and the new variables that it fixes.
    pub(super) fn equation(&mut self, scope: &Scope) -> (String, Vec<(String, LabelType)>) {
        let mut new = Names::default();
        let labels = self.names(scope).labels;
        let mut sides = [self.pick(&labels), self.pattern(&mut new)];
        if self.chance(15) {
            sides.reverse();
        }
        (sides.join(" = "), new.variables)
    }

    /// A label quantifier whose variables an equation fixes.
    fn matched(&mut self, scope: &Scope, depth: usize) -> String {
        let (equation, variables) = self.equation(scope);
        if variables.is_empty() {
            return equation;
        }
        let binders = Names::declarations(&variables);
        let body = self.compound(
            &Scope {
                labels: [scope.labels.clone(), variables].concat(),
                ..scope.clone()
            },
            depth,
        );
        match self.rng.usize(..5) {
            0..2 => format!("forall {binders} ({equation} implies {body})"),
            2 => format!("exists {binders} ({body} and {equation})"),
            _ => format!("exists {binders} ({equation} and {body})"),
        }
    }
}
