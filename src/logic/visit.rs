//! Looking into formulas.

use super::{
    Argument, Atom, Binder, Callee, Closure, Counter, EdgeVar, Edges, Formula, Item, Label, Node,
    Quantifier, Route, SetVar, Sign, Var, When,
};
use indexmap::IndexSet;

/// A term of any sort.
#[derive(Clone, Copy)]
pub enum Term<'a> {
    Node(&'a Node),
    Edge(&'a EdgeVar),
    Label(&'a Label),
    Set(&'a SetVar),
}

/// A formula, or its negation.
pub type Signed<'a> = (Sign, &'a Formula);

impl<'a> Term<'a> {
    pub fn of(item: &'a Item) -> Term<'a> {
        match item {
            Item::Node(node) => Term::Node(node),
            Item::Edge(edge) => Term::Edge(edge),
        }
    }

    /// Whether this term or one inside it passes the test.
    pub fn any(self, test: &mut impl FnMut(Term<'a>) -> bool) -> bool {
        test(self)
            || match self {
                Term::Node(Node::End(_, _, edge)) => test(Term::Edge(edge)),
                Term::Label(Label::List(parts) | Label::Join(parts)) => {
                    parts.iter().any(|part| Term::Label(part).any(test))
                }
                Term::Label(Label::Negate(inner) | Label::Length(inner)) => {
                    Term::Label(inner).any(test)
                }
                Term::Label(Label::Arithmetic(_, a, b)) => {
                    Term::Label(a).any(test) || Term::Label(b).any(test)
                }
                Term::Label(Label::Of(_, item)) => Term::of(item).any(test),
                Term::Label(Label::Degree(_, _, node)) => Term::Node(node).any(test),
                Term::Label(Label::Total(closure)) => {
                    closure.arguments.iter().any(|it| it.term().any(test))
                }
                _ => false,
            }
    }

    /// The variable that stands directly in this term.
    pub fn var(self) -> Option<&'a Var> {
        match self {
            Term::Node(Node::Var(var)) => Some(&var.0),
            Term::Edge(var) => Some(&var.0),
            Term::Label(Label::Var(var) | Label::Characters(var)) => Some(&var.0),
            Term::Set(var) => Some(&var.0),
            _ => None,
        }
    }

    pub fn mentions(self, var: &Var) -> bool {
        self.any(&mut |term| term.var() == Some(var))
    }

    /// The graph that the outermost function reads.
    pub fn when(self) -> Option<When> {
        match self {
            Term::Node(Node::End(when, ..))
            | Term::Label(Label::Of(when, _) | Label::Degree(when, ..)) => Some(*when),
            Term::Label(Label::Counter(_)) => Some(When::Now),
            _ => None,
        }
    }
}

impl Atom {
    /// Whether a term in this atom, at any depth, passes the test.
    pub fn any_term<'a>(&'a self, test: &mut impl FnMut(Term<'a>) -> bool) -> bool {
        let mut any = |term: Term<'a>| term.any(test);
        match self {
            Atom::SameNode(a, b) => any(Term::Node(a)) || any(Term::Node(b)),
            Atom::Path(_, route, a, b) => {
                let mut arguments = route.guard().into_iter().flat_map(|guard| &guard.arguments);
                any(Term::Node(a)) || any(Term::Node(b)) || arguments.any(|it| any(it.term()))
            }
            Atom::Call(_, _, arguments) => arguments.iter().map(Argument::term).any(any),
            Atom::SameEdge(a, b) => any(Term::Edge(a)) || any(Term::Edge(b)),
            Atom::Equal(a, b) | Atom::Compare(_, a, b) => {
                any(Term::Label(a)) || any(Term::Label(b))
            }
            Atom::HasType(_, label) => any(Term::Label(label)),
            Atom::HasMark(_, item, _) | Atom::Present(_, item) => any(Term::of(item)),
            Atom::SameMark((_, a), (_, b)) => any(Term::of(a)) || any(Term::of(b)),
            Atom::Root(_, node) => any(Term::Node(node)),
            Atom::Edge {
                source,
                target,
                list,
                ..
            } => {
                any(Term::Node(source))
                    || any(Term::Node(target))
                    || list.iter().any(|list| any(Term::Label(list)))
            }
            Atom::In(item, set) => any(Term::of(item)) || any(Term::Set(set)),
        }
    }

    /// Its sums, and the guard of its path.
    pub fn closures(&self) -> Vec<&Closure> {
        let mut found = Vec::from_iter(if let Atom::Path(_, route, ..) = self {
            route.guard()
        } else {
            None
        });
        self.any_term(&mut |term| {
            found.extend(if let Term::Label(Label::Total(closure)) = term {
                Some(closure)
            } else {
                None
            });
            false
        });
        found
    }

    /// The formulas that it stands for: the bodies of its closures, and of the predicate that it calls.
    pub fn definitions(&self) -> Vec<&Formula> {
        let mut found: Vec<&Formula> = self.closures().into_iter().map(|it| &it.of.text).collect();
        if let Atom::Call(when, Callee::Defined(predicate), _) = self {
            found.extend(predicate.0.iter().map(|equation| equation.body(*when)));
        }
        found
    }

    /// Whether the atom, a term in it or one of its definitions reads this graph.
    pub fn reads(&self, graph: When) -> bool {
        let directly = match self {
            Atom::HasMark(when, ..)
            | Atom::Root(when, _)
            | Atom::Present(when, _)
            | Atom::Edge { when, .. }
            | Atom::Path(when, ..) => *when == graph,
            Atom::SameMark((a, _), (b, _)) => *a == graph || *b == graph,
            _ => false,
        };
        directly
            || self.any_term(&mut |term| term.when() == Some(graph))
            || self.definitions().iter().any(|body| body.reads(graph))
    }
}

impl Route {
    pub fn guard(&self) -> Option<&Closure> {
        if let Edges::Meeting(guard) = &self.edges {
            Some(guard)
        } else {
            None
        }
    }
}

impl Formula {
    pub fn children(&self) -> impl Iterator<Item = &Formula> {
        let (first, rest): (Option<&Formula>, &[Formula]) = match self {
            Formula::Const(_) | Formula::Atom(_) => (None, &[]),
            Formula::Not(inner) | Formula::Quantified(_, _, inner) => (Some(inner), &[]),
            Formula::And(parts) | Formula::Or(parts) => (None, parts),
            Formula::Implies(a, b) | Formula::Iff(a, b) => (Some(a), std::slice::from_ref(b)),
        };
        first.into_iter().chain(rest)
    }

    /// Whether this formula or one inside it passes the test.
    pub fn any<'a>(&'a self, test: &mut impl FnMut(&'a Formula) -> bool) -> bool {
        test(self) || self.children().any(|child| child.any(test))
    }

    /// As [`Formula::any`], but it also looks into the [`definitions`](Atom::definitions) of atoms.
    pub fn any_within<'a>(&'a self, test: &mut dyn FnMut(&'a Formula) -> bool) -> bool {
        self.any(&mut |part| {
        test(part) || matches!(part, Formula::Atom(atom) if atom.definitions().iter().any(|it| it.any_within(test)))
    })
    }

    /// Whether a term passes the test, in the formula or in a definition within it.
    pub fn any_term_within<'a>(&'a self, mut test: impl FnMut(Term<'a>) -> bool) -> bool {
        self.any_within(&mut |part| matches!(part, Formula::Atom(atom) if atom.any_term(&mut test)))
    }

    pub fn any_atom<'a>(&'a self, mut test: impl FnMut(&'a Atom) -> bool) -> bool {
        self.any(&mut |formula| matches!(formula, Formula::Atom(atom) if test(atom)))
    }

    pub fn any_term<'a>(&'a self, mut test: impl FnMut(Term<'a>) -> bool) -> bool {
        self.any_atom(|atom| atom.any_term(&mut test))
    }

    /// This formula and all inside it, outermost first.
    pub fn subformulas(&self) -> Vec<&Formula> {
        let mut all = Vec::new();
        self.any(&mut |formula| {
            all.push(formula);
            false
        });
        all
    }

    pub fn size(&self) -> usize {
        1 + self.children().map(Formula::size).sum::<usize>()
    }

    /// Whether the variable occurs free.
    pub fn mentions(&self, var: &Var) -> bool {
        match self {
            Formula::Atom(atom) => atom.any_term(&mut |term| term.var() == Some(var)),
            Formula::Quantified(_, binder, _) if binder.var() == var => false,
            _ => self.children().any(|child| child.mentions(var)),
        }
    }

    /// The free variables in order of occurrence, as binders over the graph at hand.
    pub fn free(&self) -> Vec<Binder> {
        fn collect<'a>(
            formula: &'a Formula,
            bound: &mut Vec<&'a Var>,
            found: &mut IndexSet<Binder>,
        ) {
            match formula {
                Formula::Atom(atom) => {
                    atom.any_term(&mut |term| {
                        if term.var().is_some_and(|var| !bound.contains(&var)) {
                            found.extend(match term {
                                Term::Node(Node::Var(var)) => Some(var.binder()),
                                Term::Edge(var) => Some(var.binder()),
                                Term::Label(Label::Var(var) | Label::Characters(var)) => {
                                    Some(Binder::Label(var.clone()))
                                }
                                Term::Set(var) => Some(Binder::Set(When::Now, var.clone())),
                                _ => None,
                            });
                        }
                        false
                    });
                }
                Formula::Quantified(_, binder, body) => {
                    bound.push(binder.var());
                    collect(body, bound, found);
                    bound.pop();
                }
                _ => formula
                    .children()
                    .for_each(|child| collect(child, bound, found)),
            }
        }
        let mut found = IndexSet::new();
        collect(self, &mut Vec::new(), &mut found);
        found.into_iter().collect()
    }

    /// Whether a function or a quantifier reads this graph.
    pub fn reads(&self, graph: When) -> bool {
        self.any(&mut |formula| match formula {
            Formula::Atom(atom) => atom.reads(graph),
            Formula::Quantified(_, binder, _) => binder.when() == Some(graph),
            _ => false,
        })
    }

    pub fn has_paths(&self) -> bool {
        self.any_within(&mut |part| matches!(part, Formula::Atom(Atom::Path(..))))
    }

    pub fn has_sets(&self) -> bool {
        self.any_within(&mut |part| {
            matches!(
                part,
                Formula::Quantified(_, Binder::Set(..), _) | Formula::Atom(Atom::In(..))
            )
        })
    }

    pub fn has_totals(&self) -> bool {
        self.any_term_within(|term| matches!(term, Term::Label(Label::Total(_))))
    }

    pub fn has_counter(&self, counter: Counter) -> bool {
        self.any_term_within(
            |term| matches!(term, Term::Label(Label::Counter(read)) if *read == counter),
        )
    }

    /// Whether it reads `steps` or `calls`.
    pub fn has_steps(&self) -> bool {
        self.any_term_within(|term| matches!(term, Term::Label(Label::Counter(_))))
    }

    pub fn has_calls(&self) -> bool {
        self.any_within(&mut |part| matches!(part, Formula::Atom(Atom::Call(..))))
    }

    /// Whether the formula is in the paper's logic: no `old`, paths, sets, totals, `steps` or inductive predicates.
    pub fn is_first_order(&self) -> bool {
        let is_beyond = |term| matches!(term, Term::Label(Label::Total(_) | Label::Counter(_)));
        let has_more = self.any(&mut |part| match part {
            Formula::Quantified(_, Binder::Set(..), _)
            | Formula::Atom(Atom::In(..) | Atom::Path(..) | Atom::Call(..)) => true,
            Formula::Atom(atom) => atom.any_term(&mut { is_beyond }),
            _ => false,
        });
        !has_more && !self.reads(When::Old)
    }

    /// The parts whose conjunction is this formula.
    pub fn conjuncts(&self) -> Vec<Signed<'_>> {
        self.conjuncts_as(Sign::Positive)
    }

    /// The parts whose conjunction is this formula with this sign.
    pub fn conjuncts_as(&self, sign: Sign) -> Vec<Signed<'_>> {
        match (self, sign) {
            (Formula::Const(value), _) if sign.apply(*value) => Vec::new(),
            (Formula::Not(inner), _) => inner.conjuncts_as(!sign),
            (Formula::And(parts), Sign::Positive) | (Formula::Or(parts), Sign::Negative) => parts
                .iter()
                .flat_map(|part| part.conjuncts_as(sign))
                .collect(),
            (Formula::Implies(a, b), Sign::Negative) => {
                [a.conjuncts(), b.conjuncts_as(sign)].concat()
            }
            _ => vec![(sign, self)],
        }
    }

    /// Formulas whose conjunction is this one: it is cut at `and` and `iff`, under `forall` and after `implies`.
    pub fn parts(&self) -> Vec<Formula> {
        // Each `iff` doubles the number of parts.
        if self
            .subformulas()
            .iter()
            .filter(|part| matches!(part, Formula::Iff(..)))
            .count()
            > 3
            && !matches!(self, Formula::And(_))
        {
            return vec![self.clone()];
        }
        match self {
            Formula::And(parts) => parts.iter().flat_map(Formula::parts).collect(),
            Formula::Iff(a, b) => [(a, b), (b, a)]
                .into_iter()
                .flat_map(|(a, b)| (**a).clone().implies((**b).clone()).parts())
                .collect(),
            Formula::Implies(a, b) => {
                let given = |part| match part {
                    Formula::Implies(more, part) => {
                        Formula::and([(**a).clone(), *more]).implies(*part)
                    }
                    part => (**a).clone().implies(part),
                };
                b.parts().into_iter().map(given).collect()
            }
            Formula::Quantified(Quantifier::Forall, binder, body) => body
                .parts()
                .into_iter()
                .map(|part| Formula::forall([binder.clone()], part))
                .collect(),
            _ => vec![self.clone()],
        }
    }

    /// The leading variables that this quantifier binds, and what follows them.
    pub fn block(&self, quantifier: Quantifier) -> (Vec<&Binder>, &Formula) {
        let (mut binders, mut body) = (Vec::<&Binder>::new(), self);
        while let Formula::Quantified(next, binder, inner) = body
            && *next == quantifier
            && binders.iter().all(|earlier| earlier.var() != binder.var())
        {
            binders.push(binder);
            body = inner;
        }
        (binders, body)
    }
}
