//! Visits the parts of programs, formulas and terms.

use crate::logic::{Atom, Binder, Formula, Item, Label, Node, NodeVar, When};
use crate::program::{Clause, CommandKind, Program, RuleGraph};

/// The place of a node in the rule graph that has it.
pub fn position(side: &RuleGraph, var: &NodeVar) -> usize {
    side.nodes.iter().take_while(|node| node.var != *var).count()
}

/// The `assert` clauses that `Main` can reach.
pub fn assertions(program: &Program) -> impl Iterator<Item = &Clause> {
    program.main.walk().filter_map(|command| match &command.kind {
        CommandKind::Assert(clause, _) => Some(&**clause),
        _ => None,
    })
}

/// Whether `test` holds of the formula or of one inside it.
pub fn any_formula<'a>(formula: &'a Formula, test: &mut impl FnMut(&'a Formula) -> bool) -> bool {
    test(formula)
        || match formula {
            Formula::Const(_) | Formula::Atom(_) => false,
            Formula::Not(inner) | Formula::Quantified(_, _, inner) => any_formula(inner, test),
            Formula::And(parts) | Formula::Or(parts) => parts.iter().any(|part| any_formula(part, test)),
            Formula::Implies(a, b) | Formula::Iff(a, b) => any_formula(a, test) || any_formula(b, test),
        }
}

/// Whether `test` holds of the term or of one inside it.
pub fn any_subterm<'a>(term: &'a Label, test: &mut impl FnMut(&'a Label) -> bool) -> bool {
    test(term)
        || match term {
            Label::List(parts) | Label::Join(parts) => parts.iter().any(|part| any_subterm(part, test)),
            Label::Negate(inner) | Label::Length(inner) => any_subterm(inner, test),
            Label::Arithmetic(_, a, b) => any_subterm(a, test) || any_subterm(b, test),
            _ => false,
        }
}

/// Whether `test` holds of a list expression anywhere in the formula.
pub fn any_term<'a>(formula: &'a Formula, test: &mut impl FnMut(&'a Label) -> bool) -> bool {
    any_formula(formula, &mut |part| match part {
        Formula::Atom(Atom::Equal(a, b) | Atom::Compare(_, a, b)) => {
            any_subterm(a, test) || any_subterm(b, test)
        }
        Formula::Atom(Atom::HasType(_, term) | Atom::Edge { list: Some(term), .. }) => {
            any_subterm(term, test)
        }
        _ => false,
    })
}

/// Whether the formula reads the input graph.
pub fn reads_old(formula: &Formula) -> bool {
    let node = |node: &Node| matches!(node, Node::End(When::Old, ..));
    let item = |item: &Item| matches!(item, Item::Node(inner) if node(inner));
    let at = |when: &When, inner: &Item| *when == When::Old || item(inner);
    let atom = |atom: &Atom| match atom {
        Atom::SameNode(a, b) => node(a) || node(b),
        Atom::HasMark(when, inner, _) | Atom::Present(when, inner) => at(when, inner),
        Atom::SameMark(a, b) => at(&a.0, &a.1) || at(&b.0, &b.1),
        Atom::Root(when, inner) => *when == When::Old || node(inner),
        Atom::Edge { when, source: a, target: b, .. } | Atom::Path(when, _, a, b) => {
            *when == When::Old || node(a) || node(b)
        }
        Atom::In(inner, _) => item(inner),
        Atom::SameEdge(..) | Atom::Equal(..) | Atom::Compare(..) | Atom::HasType(..) => false,
    };
    any_formula(formula, &mut |part| match part {
        Formula::Atom(inner) => atom(inner),
        Formula::Quantified(_, Binder::Node(when, _) | Binder::Edge(when, _) | Binder::Set(when, _), _) => {
            *when == When::Old
        }
        _ => false,
    }) || any_term(formula, &mut |term| match term {
        Label::Of(when, inner) => at(when, inner),
        Label::Degree(when, _, inner) => *when == When::Old || node(inner),
        _ => false,
    })
}
