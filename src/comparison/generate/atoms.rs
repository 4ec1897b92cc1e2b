//! Random atomic formulas and terms of the annotation language.

use super::Generator;
use super::expressions::Names;
use super::formulas::Scope;
use crate::logic::{End, ItemKind};
use itertools::Itertools;

impl Generator {
    /// The term, now and then as it is in the input graph.
    pub(super) fn maybe_old(&mut self, scope: &Scope, term: String) -> String {
        if scope.old && self.chance(30) {
            format!("old({term})")
        } else {
            term
        }
    }

    /// The terms that can be formed in a scope, which must have a node or an edge.
    pub(super) fn names(&mut self, scope: &Scope) -> Names {
        let mut nodes = scope.nodes.clone();
        for (edge, end) in scope.edges.iter().cartesian_product(End::BOTH) {
            let term = format!("{}({edge})", self.spelt(end.name()));
            nodes.push(self.maybe_old(scope, term));
        }
        let mut labels = Vec::new();
        for (kind, items) in [(ItemKind::Node, &nodes), (ItemKind::Edge, &scope.edges)] {
            for item in items {
                let term = self.applied("label", kind, item);
                labels.push(self.maybe_old(scope, term));
            }
        }
        Names {
            variables: scope.labels.clone(),
            labels,
            nodes,
        }
    }

    pub(super) fn literal(&mut self, scope: &Scope) -> String {
        let atom = if scope.old && self.chance(20) {
            let inner = self.under_old(scope);
            format!("old({})", self.atom(&inner))
        } else {
            self.atom(scope)
        };
        if self.chance(40) {
            format!("{} {atom}", self.spelt("not"))
        } else {
            atom
        }
    }

    fn atom(&mut self, scope: &Scope) -> String {
        if (self.features.totals || self.features.steps) && self.chance(15) {
            return self.tally(scope);
        }
        if self.features.inductive
            && self.chance(25)
            && let Some(call) = self.call(scope)
        {
            return call;
        }
        let names = self.names(scope);
        self.retry(|this| {
            let of_node = scope.edges.is_empty() || this.chance(55);
            let (kind, items) = if of_node {
                (ItemKind::Node, &names.nodes)
            } else {
                (ItemKind::Edge, &scope.edges)
            };
            let [a, b] = [(); 2].map(|()| this.pick(items));
            let [x, y] = [(); 2].map(|()| this.pick(&names.nodes));
            let equals = this.pick_spelt(&["=", "=", "=", "!="]);
            Some(match this.rng.usize(..42) {
                0..6 => {
                    let mut sides = [this.applied("mark", kind, &a), this.mark(kind).into()];
                    if this.chance(10) {
                        sides.reverse();
                    }
                    sides.join(&format!(" {equals} "))
                }
                6 if a != b || scope.old => {
                    let other = format!("mark({})", this.pick(&[&b, &b, &b, &x]));
                    format!("mark({a}) {equals} {}", this.maybe_old(scope, other))
                }
                7..9 if a != b => format!("{a} {equals} {}", this.maybe_old(scope, b)),
                9..12 if this.features.roots => format!("root({x})"),
                12..14 if scope.old || this.chance(5) => format!("present({a})"),
                14 if scope.old => format!("label({a}) = old(label({a}))"),
                15..20 if this.features.paths && (x != y || this.chance(10)) => {
                    let mark = if this.features.guards && this.chance(70) {
                        this.guard(scope)
                    } else if this.chance(30) {
                        format!(", {}", this.mark(ItemKind::Edge))
                    } else {
                        String::new()
                    };
                    format!("{}({x}, {y}{mark})", this.pick(&["path", "path", "linked"]))
                }
                20..25 => {
                    let (set, _) = this.rng.choice(&scope.sets).filter(|set| set.1 == kind)?;
                    format!("{a} {} {set}", this.spelt("in"))
                }
                25 if this.chance(50) => format!("edge({x}, {y}, {})", this.mark(ItemKind::Edge)),
                25 if this.chance(50) => {
                    format!(
                        "edge({x}, {y}, {}{} {})",
                        this.list(&names, 1),
                        this.pick(&[",", " #"]),
                        this.mark(ItemKind::Edge)
                    )
                }
                26..30 => this.test(&names),
                30 if this.chance(10) => this.pick(&["true", "false"]).into(),
                30 if this.chance(5) => {
                    format!(
                        "{} {equals} {}",
                        this.mark(ItemKind::Node),
                        this.mark(ItemKind::Node)
                    )
                }
                31..34 if this.features.untyped => this.untyped_test(scope, &names),
                34..42 => this.call(scope)?,
                _ => return None,
            })
        })
    }

    fn untyped_test(&mut self, scope: &Scope, names: &Names) -> String {
        let left = self.term(scope, names, 1);
        if self.chance(25) {
            return format!("{}({left})", self.pick(&["int", "string", "char", "atom"]));
        }
        format!(
            "{left} {} {}",
            self.pick_spelt(&["=", "!=", "<", "<=", ">", ">="]),
            self.term(scope, names, 1)
        )
    }

    /// A list expression whose operands may have any type, which a rule would not allow.
    pub(super) fn term(&mut self, scope: &Scope, names: &Names, depth: usize) -> String {
        let Some(depth) = depth
            .checked_sub(1)
            .filter(|_| self.features.untyped && self.chance(70))
        else {
            let term = self.list(names, 0);
            return self.maybe_old(scope, term);
        };
        let [left, right] = [(); 2].map(|()| self.term(scope, names, depth));
        let term = match self.rng.usize(..8) {
            0..2 => format!("length({left})"),
            2 => format!("-({left})"),
            _ => format!(
                "(({left}) {} ({right}))",
                self.pick(&["+", "-", "*", "/", ".", ":"])
            ),
        };
        self.maybe_old(scope, term)
    }
}
