//! What a command can change. Everything else that is known survives it.

use crate::logic::{Atom, Binder, Formula, ItemKind, Label, Term};
use crate::program::{Command, CommandKind, Program, Rule};

/// Changes to lists, marks and roots count only for kept items.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Effects {
    pub nodes: ItemEffects,
    pub edges: ItemEffects,
    pub roots: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ItemEffects {
    pub creates: bool,
    pub deletes: bool,
    pub lists: bool,
    pub marks: bool,
}

impl ItemEffects {
    const ALL: ItemEffects = ItemEffects { creates: true, deletes: true, lists: true, marks: true };

    fn or(self, other: ItemEffects) -> ItemEffects {
        ItemEffects {
            creates: self.creates || other.creates,
            deletes: self.deletes || other.deletes,
            lists: self.lists || other.lists,
            marks: self.marks || other.marks,
        }
    }

    /// Whether the set of items can change.
    pub fn reshapes(self) -> bool {
        self.creates || self.deletes
    }
}

impl Effects {
    pub const ALL: Effects = Effects { nodes: ItemEffects::ALL, edges: ItemEffects::ALL, roots: true };

    pub fn or(self, other: Effects) -> Effects {
        Effects {
            nodes: self.nodes.or(other.nodes),
            edges: self.edges.or(other.edges),
            roots: self.roots || other.roots,
        }
    }

    pub fn on(self, kind: ItemKind) -> ItemEffects {
        if kind == ItemKind::Node { self.nodes } else { self.edges }
    }

    /// Whether the formula reads something that can change.
    pub fn touch(self, formula: &Formula) -> bool {
        let in_term = |term: Term| match term {
            Term::Label(Label::Of(_, item)) => self.on(item.kind()).lists,
            Term::Label(Label::Degree(..)) => self.edges.reshapes(),
            _ => false,
        };
        formula.any_term(in_term)
            || formula.any(&mut |part| match part {
                Formula::Quantified(_, Binder::Set(_, set), _) => self.on(set.1).reshapes(),
                Formula::Quantified(_, binder, _) => {
                    binder.item().is_some_and(|item| self.on(item.kind()).reshapes())
                }
                Formula::Atom(Atom::HasMark(_, item, _)) => self.on(item.kind()).marks,
                Formula::Atom(Atom::SameMark((_, a), (_, b))) => {
                    self.on(a.kind()).marks || self.on(b.kind()).marks
                }
                Formula::Atom(Atom::Root(..)) => self.roots,
                Formula::Atom(Atom::Edge { .. } | Atom::Path(..)) => self.edges != ItemEffects::default(),
                _ => false,
            })
    }

    pub fn of_rule(rule: &Rule) -> Effects {
        let (left, right) = (&rule.left, &rule.right);
        let nodes: Vec<_> =
            left.nodes.iter().filter_map(|node| Some((node, right.node(&node.var)?))).collect();
        let edges: Vec<_> =
            left.edges.iter().filter_map(|edge| Some((edge, right.edge(&edge.var)?))).collect();
        Effects {
            nodes: ItemEffects {
                creates: right.nodes.len() > nodes.len(),
                deletes: left.nodes.len() > nodes.len(),
                lists: nodes.iter().any(|(before, after)| before.list != after.list),
                marks: nodes.iter().any(|(before, after)| before.mark != after.mark),
            },
            edges: ItemEffects {
                creates: right.edges.len() > edges.len(),
                deletes: left.edges.len() > edges.len(),
                lists: edges.iter().any(|(before, after)| before.list != after.list),
                marks: edges.iter().any(|(before, after)| before.mark != after.mark),
            },
            roots: nodes.iter().any(|(before, after)| before.root != after.root),
        }
    }

    pub fn of_command(program: &Program, command: &Command) -> Effects {
        let parts: Vec<Effects> = match &command.kind {
            CommandKind::Call(rules) => rules.iter().map(|rule| Effects::of_rule(&program[*rule])).collect(),
            // The changes of an `if` condition are always taken back.
            CommandKind::If { then, otherwise, .. } => {
                vec![Effects::of_command(program, then), Effects::of_command(program, otherwise)]
            }
            _ => command.children().into_iter().map(|child| Effects::of_command(program, child)).collect(),
        };
        parts.into_iter().fold(Effects::default(), Effects::or)
    }
}
