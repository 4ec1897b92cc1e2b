//! Substitution that captures nothing, and equality up to the names of bound variables.

use super::{
    Argument, Atom, Binder, EdgeVar, Formula, Item, Label, LabelType, LabelVar, Node, NodeVar,
    Rewrite, SetVar, Term, Var,
};

#[derive(Clone)]
enum Replacement {
    Var(Var),
    Node(Node),
    Label(Label),
}

/// Replaces variables, all at once. A later entry hides an earlier one.
#[derive(Clone, Default)]
pub struct Substitution(Vec<(Var, Replacement)>);

impl Substitution {
    /// Replaces a variable by another of its sort.
    pub fn rename(mut self, from: &Var, to: &Var) -> Self {
        self.0.push((from.clone(), Replacement::Var(to.clone())));
        self
    }

    pub fn with_node(mut self, from: &NodeVar, to: Node) -> Self {
        self.0.push((from.0.clone(), Replacement::Node(to)));
        self
    }

    /// [`Label::Characters`] takes only a variable of its type, so the caller must rule it out for other terms.
    pub fn with_label(mut self, from: &LabelVar, to: Label) -> Self {
        self.0.push((from.0.clone(), Replacement::Label(to)));
        self
    }

    /// Puts an argument for a parameter of its sort.
    pub fn with(self, parameter: &Binder, argument: &Argument) -> Self {
        match (parameter, argument) {
            (Binder::Node(_, var), Argument::Item(Item::Node(node))) => {
                self.with_node(var, node.clone())
            }
            (Binder::Label(var), Argument::Label(label)) => self.with_label(var, label.clone()),
            _ => self.rename(
                parameter.var(),
                argument
                    .term()
                    .var()
                    .expect("an edge or a set is a variable"),
            ),
        }
    }

    pub fn apply(&mut self, formula: &Formula) -> Formula {
        let Formula::Quantified(quantifier, binder, body) = formula else {
            return match formula {
                Formula::Atom(atom) => self.atom(atom).into(),
                _ => formula.map_children(|child| self.apply(child)),
            };
        };
        let bound = binder.var();
        let captures = self.0.iter().any(|(_, replacement)| match replacement {
            Replacement::Var(var) => var == bound,
            Replacement::Node(node) => Term::Node(node).mentions(bound),
            Replacement::Label(label) => Term::Label(label).mentions(bound),
        });
        let var = if captures {
            Var::fresh(bound.name())
        } else {
            bound.clone()
        };
        self.0.push((bound.clone(), Replacement::Var(var.clone())));
        let body = self.apply(body);
        self.0.pop();
        Formula::quantified(*quantifier, [binder.with_var(var)], body)
    }

    fn get(&self, var: &Var) -> Option<&Replacement> {
        self.0
            .iter()
            .rev()
            .find(|(from, _)| from == var)
            .map(|(_, to)| to)
    }

    pub fn renamed(&self, var: &Var) -> Var {
        if let Some(Replacement::Var(to)) = self.get(var) {
            to.clone()
        } else {
            var.clone()
        }
    }
}

impl Rewrite for Substitution {
    fn edge(&mut self, edge: &EdgeVar) -> EdgeVar {
        EdgeVar(self.renamed(&edge.0))
    }

    fn set(&mut self, set: &SetVar) -> SetVar {
        SetVar(self.renamed(&set.0), set.1)
    }

    fn node(&mut self, node: &Node) -> Node {
        let Node::Var(NodeVar(var)) = node else {
            return node.descend(self);
        };
        match self.get(var) {
            Some(Replacement::Node(to)) => to.clone(),
            _ => Node::Var(NodeVar(self.renamed(var))),
        }
    }

    fn label(&mut self, label: &Label) -> Label {
        match label {
            Label::Var(LabelVar(var, kind)) => match self.get(var) {
                Some(Replacement::Label(to)) => to.clone(),
                _ => Label::Var(LabelVar(self.renamed(var), *kind)),
            },
            Label::Characters(LabelVar(var, kind)) => match self.get(var) {
                Some(Replacement::Label(Label::Var(to))) if to.1 == LabelType::Int => Label::int(1),
                Some(Replacement::Label(Label::Var(to))) if to.1.is_within(*kind) => {
                    Label::Characters(to.clone())
                }
                _ => Label::Characters(LabelVar(self.renamed(var), *kind)),
            },
            _ => label.descend(self),
        }
    }
}

impl Formula {
    /// A key that is equal for formulas that differ only in their bound variables.
    pub fn canonical(&self) -> Formula {
        // A part of a canonical formula has such variables free, and no binder may capture them.
        let taken = self
            .free()
            .iter()
            .filter_map(|it| it.var().depth())
            .max()
            .map_or(0, |depth| depth + 1);
        self.renumbered(taken, &|_, new| new)
    }

    /// Likewise for a formula whose free variables have depths below `taken`. It still prints with its names.
    pub(super) fn numbered_from(&self, taken: usize) -> Formula {
        self.renumbered(taken, &|old, new| new.named(old.name()))
    }

    fn renumbered(&self, taken: usize, name: &dyn Fn(&Var, Var) -> Var) -> Formula {
        fn walk(
            formula: &Formula,
            depth: usize,
            names: &mut Substitution,
            name: &dyn Fn(&Var, Var) -> Var,
        ) -> Formula {
            match formula {
                Formula::Atom(atom) => names.atom(atom).into(),
                Formula::Quantified(quantifier, binder, body) => {
                    let var = name(binder.var(), Var::at_depth(depth));
                    names
                        .0
                        .push((binder.var().clone(), Replacement::Var(var.clone())));
                    let body = walk(body, depth + 1, names, name);
                    names.0.pop();
                    Formula::Quantified(*quantifier, binder.with_var(var), Box::new(body))
                }
                _ => formula.map_children(|child| walk(child, depth, names, name)),
            }
        }
        walk(self, taken, &mut Substitution::default(), name)
    }
}

impl Atom {
    /// Whether the two atoms are the same, up to symmetry.
    pub fn is_same_as(&self, other: &Atom) -> bool {
        self == other
            || match (self, other) {
                (Atom::SameNode(a, b), Atom::SameNode(c, d)) => a == d && b == c,
                (Atom::SameEdge(a, b), Atom::SameEdge(c, d)) => a == d && b == c,
                (Atom::Equal(a, b), Atom::Equal(c, d)) => a == d && b == c,
                (Atom::SameMark(a, b), Atom::SameMark(c, d)) => a == d && b == c,
                _ => false,
            }
    }
}
