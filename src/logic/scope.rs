//! Simplifying existential quantifiers: variables that an equation defines go, and the others get small scopes.

use super::simplify::{Known, factor, operands};
use super::{Atom, Binder, Formula, Junction, Label, Node, Sign, Substitution, Term};

/// `exists binders (body)`, for a simplified body.
pub(super) fn exists(mut binders: Vec<Binder>, mut body: Formula, known: &mut Known) -> Formula {
    while let Some((at, solved)) = binders
        .iter()
        .enumerate()
        .find_map(|(at, binder)| Some((at, one_point(binder, &body)?)))
    {
        binders.remove(at);
        body = known.simplify(&solved, Sign::Positive);
    }
    if let Formula::Or(parts) = &body {
        let helps = |part: &Formula| {
            binders
                .iter()
                .any(|binder| !part.mentions(binder.var()) || one_point(binder, part).is_some())
        };
        if parts.iter().any(helps) {
            let (apart, together): (Vec<_>, Vec<_>) = parts.iter().cloned().partition(helps);
            let parts = apart.into_iter().chain([Formula::or(together)]);
            return factor(
                Junction::Or,
                &Formula::or(parts.map(|part| exists(binders.clone(), part, known))),
            );
        }
    }
    narrow(&binders, &body)
}

/// `exists x (x = t and F)` is `F[t/x]`, if `t` is defined and of the sort of `x`.
fn one_point(binder: &Binder, body: &Formula) -> Option<Formula> {
    let var = binder.var();
    let defines = |left: Term, right: Term| left.var() == Some(var) && !right.mentions(var);
    operands(body, Junction::And).iter().find_map(|conjunct| {
        let Formula::Atom(atom) = conjunct else {
            return None;
        };
        let empty = Substitution::default();
        let (mut substitution, sorted) = match (binder, atom) {
            (Binder::Node(_, x), Atom::SameNode(a, b)) => {
                let mut sides = [(a, b), (b, a)].into_iter();
                let (_, t): (_, &Node) =
                    sides.find(|(a, b)| defines(Term::Node(a), Term::Node(b)))?;
                (empty.with_node(x, t.clone()), Formula::TRUE)
            }
            (Binder::Edge(..), Atom::SameEdge(a, b)) => {
                let (_, t) = [(a, b), (b, a)]
                    .into_iter()
                    .find(|(a, b)| defines(Term::Edge(a), Term::Edge(b)))?;
                (empty.rename(var, &t.0), Formula::TRUE)
            }
            (Binder::Label(x), Atom::Equal(a, b)) => {
                let mut sides = [(a, b), (b, a)].into_iter();
                let (_, t) = sides.find(|(a, b)| {
                    matches!(a, Label::Var(_)) && defines(Term::Label(a), Term::Label(b))
                })?;
                // The characters of a term other than a variable cannot be written.
                let is_measured =
                    |term| matches!(term, Term::Label(Label::Characters(y)) if y == x);
                let is_passed = |atom: &Atom| {
                    atom.closures()
                        .iter()
                        .flat_map(|it| &it.arguments)
                        .any(|it| it.term().mentions(var))
                };
                if body.any_term(is_measured) || body.any_atom(is_passed) {
                    return None;
                }
                (empty.with_label(x, t.clone()), t.has_type(x.1))
            }
            _ => return None,
        };
        Some(Formula::and([sorted, substitution.apply(body)]))
    })
}

/// Gives each group of conjuncts that share variables its own quantifier.
fn narrow(binders: &[Binder], body: &Formula) -> Formula {
    let conjuncts = operands(body, Junction::And);
    // Conjuncts that share a variable take the number of the first of them.
    let mut group: Vec<usize> = (0..conjuncts.len()).collect();
    let mut users = Vec::new();
    for binder in binders {
        let using: Vec<usize> = (0..conjuncts.len())
            .filter(|&at| conjuncts[at].mentions(binder.var()))
            .collect();
        let joined: Vec<usize> = using.iter().map(|&at| group[at]).collect();
        if let Some(&first) = joined.iter().min() {
            group
                .iter_mut()
                .filter(|number| joined.contains(number))
                .for_each(|number| *number = first);
        }
        users.push(using.first().copied());
    }
    let groups = (0..conjuncts.len()).map(|number| {
        let members = conjuncts
            .iter()
            .zip(&group)
            .filter(|(_, its_group)| **its_group == number);
        let bound = binders
            .iter()
            .zip(&users)
            .filter(|(_, user)| user.is_some_and(|at| group[at] == number));
        match members
            .map(|(conjunct, _)| conjunct.clone())
            .collect::<Vec<_>>()
        {
            members if members.is_empty() => Formula::TRUE,
            members => Formula::exists(
                bound.map(|(binder, _)| binder.clone()),
                Formula::and(members),
            ),
        }
    });
    // There is always a label and a set, but a graph may have no node and no edge.
    let unused = binders
        .iter()
        .zip(&users)
        .filter(|(binder, user)| user.is_none() && binder.item().is_some());
    let inhabited = unused.map(|(binder, _)| Formula::exists([binder.clone()], Formula::TRUE));
    factor(Junction::And, &Formula::and(inhabited.chain(groups)))
}
