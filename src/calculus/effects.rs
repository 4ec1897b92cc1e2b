//! What a rule changes, and what a command can change. All else is its frame.

use super::Generalised;
use crate::logic::{Atom, Binder, Formula, Item, ItemKind, Label, Term};
use crate::program::{Command, CommandKind, Program, Roots, Rule};

/// One difference between the two sides of a rule.
#[derive(Clone, PartialEq)]
pub struct Change {
    pub item: Item,
    pub aspect: Aspect,
}

/// The last three are about items that are kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aspect {
    Created,
    Deleted,
    List,
    Mark,
    Root,
}

impl Generalised {
    pub fn changes(&self) -> Vec<Change> {
        let (left, right) = (&self.left, &self.right);
        let mut changes = Vec::new();
        for (item, list, mark) in right.items() {
            let aspects = match left.find(&item) {
                None => vec![(Aspect::Created, true)],
                Some((old_list, old_mark)) => vec![
                    (Aspect::List, old_list != list),
                    (Aspect::Mark, old_mark != mark),
                    (Aspect::Root, left.root(&item) != right.root(&item)),
                ],
            };
            let changed = aspects.into_iter().filter(|(_, differs)| *differs);
            changes.extend(changed.map(|(aspect, _)| Change {
                item: item.clone(),
                aspect,
            }));
        }
        changes.extend(left.minus(right).map(|item| Change {
            item,
            aspect: Aspect::Deleted,
        }));
        changes
    }
}

/// A set of aspects for nodes, and one for edges.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Effects(u16);

impl Effects {
    pub const ALL: Effects = Effects(u16::MAX);

    fn of(kind: ItemKind, aspect: Aspect) -> Effects {
        Effects(1 << (8 * kind as u16 + aspect as u16))
    }

    pub fn or(self, other: Effects) -> Effects {
        Effects(self.0 | other.0)
    }

    pub fn has(self, kind: ItemKind, aspect: Aspect) -> bool {
        self.0 & Effects::of(kind, aspect).0 != 0
    }

    /// Whether the set of these items can change.
    pub fn reshapes(self, kind: ItemKind) -> bool {
        self.has(kind, Aspect::Created) || self.has(kind, Aspect::Deleted)
    }

    /// The root mode decides which nodes match, but not whether a root changes.
    pub fn of_rule(rule: &Rule) -> Effects {
        let changes = Generalised::new(rule, Roots::Reflect).changes().into_iter();
        changes
            .map(|change| Effects::of(change.item.kind(), change.aspect))
            .fold(Effects::default(), Effects::or)
    }

    pub fn of_command(program: &Program, command: &Command) -> Effects {
        let parts: Vec<Effects> = match &command.kind {
            CommandKind::Call(rules) => rules
                .iter()
                .map(|rule| Effects::of_rule(&program[*rule]))
                .collect(),
            // The changes of an `if` condition are always taken back.
            CommandKind::If {
                then, otherwise, ..
            } => {
                vec![
                    Effects::of_command(program, then),
                    Effects::of_command(program, otherwise),
                ]
            }
            _ => command
                .children()
                .into_iter()
                .map(|child| Effects::of_command(program, child))
                .collect(),
        };
        parts.into_iter().fold(Effects::default(), Effects::or)
    }

    /// Whether the formula reads something that can change. No proof rests on this.
    pub fn touch(self, formula: &Formula) -> bool {
        let (marks, edges) = (
            |item: &Item| self.has(item.kind(), Aspect::Mark),
            ItemKind::Edge,
        );
        let in_term = |term: Term| match term {
            Term::Label(Label::Of(_, item)) => self.has(item.kind(), Aspect::List),
            Term::Label(Label::Degree(..)) => self.reshapes(edges),
            Term::Label(Label::Counter(_)) => true,
            _ => false,
        };
        formula.any_term_within(in_term)
            || formula.any_within(&mut |part| match part {
                Formula::Quantified(_, Binder::Set(_, set), _) => self.reshapes(set.1),
                Formula::Quantified(_, binder, _) => {
                    binder.item().is_some_and(|item| self.reshapes(item.kind()))
                }
                Formula::Atom(Atom::HasMark(_, item, _)) => marks(item),
                Formula::Atom(Atom::SameMark((_, a), (_, b))) => marks(a) || marks(b),
                Formula::Atom(Atom::Root(..)) => self.has(ItemKind::Node, Aspect::Root),
                Formula::Atom(Atom::Edge { .. } | Atom::Path(..)) => {
                    self.reshapes(edges)
                        || self.has(edges, Aspect::Mark)
                        || self.has(edges, Aspect::List)
                }
                _ => false,
            })
    }
}
