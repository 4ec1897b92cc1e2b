//! The part of a program that gives a loop its candidates, so that the work for one loop does not grow with the rest.

use crate::budgets::NEARBY_LOOPS;
use crate::graph::Mark;
use crate::logic::{
    Atom, Formula, Item, ItemKind, Label, LabelType, LabelVar, MarkTest, Term, Var, When,
};
use crate::order::Sorting;
use crate::program::{Command, CommandKind, LoopId, Program, Rule, RuleGraph, RuleId};
use crate::search::Problem;
use crate::search::problem::{conjuncts_with, distinct};
use indexmap::IndexSet;
use itertools::Itertools;

/// The program without its distant loops.
pub struct Vicinity<'p> {
    pub program: &'p Program,
    pub loops: Vec<LoopId>,
    /// The bodies of those loops.
    pub bodies: Vec<&'p Command>,
    pub rules: Vec<&'p Rule>,

    /// The parts of the annotations, and of the predicates without parameters.
    pub conjuncts: Vec<Formula>,
}

impl<'p> Vicinity<'p> {
    /// The loops just before and after this one, and those around it.
    pub fn of(problem: &Problem<'p>, id: LoopId) -> Self {
        let (program, occurrences) = (problem.program, &problem.flow.loops);
        let all = occurrences.iter().map(|it| it.id).unique().collect_vec();
        let at = all.iter().position(|other| *other == id).unwrap_or(0);
        let first = at
            .saturating_sub(NEARBY_LOOPS / 2)
            .min(all.len().saturating_sub(NEARBY_LOOPS));
        let around = occurrences.iter().enumerate().filter(|(at, _)| {
            problem
                .flow
                .loops_inside(*at)
                .iter()
                .any(|inner| inner.id == id)
        });
        let loops = all[first..]
            .iter()
            .copied()
            .take(NEARBY_LOOPS)
            .chain(around.map(|(_, it)| it.id))
            .unique()
            .collect_vec();
        Vicinity::with(program, loops)
    }

    /// The program with all its loops.
    pub fn whole(problem: &Problem<'p>) -> Self {
        Vicinity::with(
            problem.program,
            problem
                .flow
                .loops
                .iter()
                .map(|run| run.id)
                .unique()
                .collect(),
        )
    }

    /// The program with only these of its loops.
    pub fn with(program: &'p Program, loops: Vec<LoopId>) -> Self {
        let (mut called, mut bodies, mut pending) =
            (IndexSet::<RuleId>::new(), Vec::new(), vec![&program.main]);
        let is_near = |command: &Command| matches!(command.kind, CommandKind::Loop(id, _) if loops.contains(&id));
        while let Some(command) = pending.pop() {
            match &command.kind {
                CommandKind::Call(rules) => called.extend(rules),
                CommandKind::Loop(..) if !command.walk().any(is_near) => continue,
                CommandKind::Loop(_, body) => bodies.push(&**body),
                _ => {}
            }
            pending.extend(command.children().into_iter().rev());
        }
        let rules = called
            .into_iter()
            .ordered_by(|id| id.0)
            .map(|id| &program[id])
            .collect();
        let conjuncts = conjuncts_with(
            program,
            loops.iter().flat_map(|id| &program[*id].invariants),
        );
        let bodies = bodies.into_iter().unique_by(|body| body.span).collect();
        let defined = program
            .predicates
            .iter()
            .filter(|it| it.parameters.is_empty())
            .flat_map(|it| it.body.parts());
        let defined = defined.map(|part| part.normal()).ordered_by(Formula::shape);
        let conjuncts = distinct(conjuncts.into_iter().chain(defined));
        Vicinity {
            program,
            loops,
            bodies,
            rules,
            conjuncts,
        }
    }

    pub fn reads_old(&self) -> bool {
        self.conjuncts.iter().any(|it| it.reads(When::Old))
    }

    pub fn has_totals(&self) -> bool {
        self.conjuncts
            .iter()
            .any(|it| it.has_totals() || it.has_steps())
    }

    /// Each item of each side of a rule, with its list and mark.
    pub fn items(&self, kind: ItemKind) -> impl Iterator<Item = (Item, &'p Label, MarkTest)> {
        let sides = self.rules.iter().flat_map(|rule| [&rule.right, &rule.left]);
        sides
            .flat_map(items_of)
            .filter(move |(item, ..)| item.kind() == kind)
    }

    /// The atoms of the annotations and of the rules' conditions.
    pub fn atoms(&self) -> Vec<&Atom> {
        let mut atoms = Vec::new();
        for formula in self
            .conjuncts
            .iter()
            .chain(self.rules.iter().map(|rule| &rule.condition))
        {
            formula.any_within(&mut |part| {
                atoms.extend(if let Formula::Atom(atom) = part {
                    Some(atom)
                } else {
                    None
                });
                false
            });
        }
        atoms
    }

    /// Those of [`Vicinity::lists`], and what the types in the annotations and the equations in conditions make of them.
    pub fn patterns(&self, kind: ItemKind) -> Vec<Label> {
        let typed = self.atoms().into_iter().filter_map(|atom| match atom {
            Atom::HasType(of, Label::Of(_, item)) if item.kind() == kind => Some(*of),
            Atom::Compare(_, Label::Of(_, item), _) | Atom::Compare(_, _, Label::Of(_, item))
                if item.kind() == kind =>
            {
                Some(LabelType::Int)
            }
            _ => None,
        });
        let typed = typed.map(|of| Label::Var(LabelVar(Var::fresh("a"), of)));
        let lists = self.lists(kind);
        let equations = self.atoms().into_iter().filter_map(|atom| match atom {
            Atom::Equal(variable @ Label::Var(_), literal @ (Label::Int(_) | Label::Str(_)))
            | Atom::Equal(literal @ (Label::Int(_) | Label::Str(_)), variable @ Label::Var(_)) => {
                Some((variable, literal))
            }
            _ => None,
        });
        let special = equations
            .cartesian_product(&lists)
            .map(|((variable, literal), list)| {
                Label::list(
                    list.parts()
                        .iter()
                        .map(|part| if part == variable { literal } else { part })
                        .cloned(),
                )
            });
        typed.chain(lists.iter().cloned()).chain(special).collect()
    }

    /// The list expressions that the rules and the annotations give to such items.
    pub fn lists(&self, kind: ItemKind) -> Vec<Label> {
        let stated = self.atoms().into_iter().filter_map(|atom| match atom {
            Atom::Equal(Label::Of(_, item), list) | Atom::Equal(list, Label::Of(_, item))
                if item.kind() == kind =>
            {
                Some(list)
            }
            _ => None,
        });
        self.items(kind)
            .map(|(_, list, _)| list)
            .chain(stated)
            .cloned()
            .collect()
    }

    /// `none`, and the marks that the rules and the annotations name.
    pub fn marks(&self, kind: ItemKind) -> Vec<Mark> {
        let stated = self.atoms().into_iter().filter_map(|atom| match atom {
            Atom::HasMark(_, item, test) if item.kind() == kind => Some(*test),
            _ => None,
        });
        let named = self
            .items(kind)
            .map(|(.., mark)| mark)
            .chain(stated)
            .collect_vec();
        let all = self.program.dialect.marks(kind).into_iter();
        all.filter(|mark| *mark == Mark::None || named.contains(&MarkTest::Is(*mark)))
            .collect()
    }

    pub fn has_roots(&self) -> bool {
        self.rules
            .iter()
            .flat_map(|rule| rule.left.nodes.iter().chain(&rule.right.nodes))
            .any(|node| node.root)
            || self
                .atoms()
                .iter()
                .any(|atom| matches!(atom, Atom::Root(..)))
    }

    /// Whether a term in a rule or an annotation passes the test.
    pub fn any_term(&self, test: impl Fn(&Label) -> bool) -> bool {
        let test = &mut |term| matches!(term, Term::Label(label) if test(label));
        self.atoms().iter().any(|atom| atom.any_term(test))
            || self
                .rules
                .iter()
                .flat_map(|rule| rule.right.lists())
                .any(|list| Term::Label(list).any(test))
    }
}

pub fn items_of(side: &RuleGraph) -> impl Iterator<Item = (Item, &Label, MarkTest)> {
    let nodes = side
        .nodes
        .iter()
        .map(|node| (node.var.item(), &node.list, node.mark));
    nodes.chain(
        side.edges
            .iter()
            .map(|edge| (edge.var.item(), &edge.list, edge.mark)),
    )
}
