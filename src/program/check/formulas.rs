//! Turns the formulas of annotations into sorted ones, with `old` pushed down to the functions.

use super::MAX_DEPTH;
use super::arguments::Ranges;
use super::context::{Context, all};
use super::messages::Mistake;
use super::predicates::Predicates;
use super::terms::{MarkTerm, Term, kind_of};
use super::vocabulary::{TYPES, as_name, label_type, order};
use crate::graph::Mark;
use crate::logic::{
    Atom, Binder, EdgeVar, Edges, Formula, ItemKind, LabelVar, MarkTest, NodeVar, Quantifier,
    Route, SetVar, Var, When,
};
use crate::source::Span;
use crate::syntax::{Binary, Chain, Expr, ExprKind, Name, Variable};
use indexmap::IndexMap;

/// The most operators and operands in all annotations of a file once its predicates are expanded.
const MAX_SIZE: usize = 500_000;

/// The atomic formulas that are written as calls.
pub const RELATIONS: [&str; 9] = [
    "edge", "root", "present", "path", "linked", "int", "char", "string", "atom",
];

/// A variable in scope.
pub struct Binding<'a> {
    pub declared: Variable<'a>,
    pub value: Term,
}

pub struct Elaborator<'a, 'c> {
    pub context: &'c mut Context,
    pub predicates: Predicates<'a>,
    /// Innermost last.
    pub scope: Vec<Binding<'a>>,
    pub ranges: Ranges,
    /// The graph that functions and quantifiers read.
    pub when: When,
    /// Whether `old` has been met since this was last cleared. A formula need not show that: `old(steps)` is just 0.
    pub has_met_old: bool,
    /// The variables for the `root` terms of the atomic formula or the term at hand.
    pub roots: Vec<Binder>,
    /// A plain comment is being tried as a clause. Its `root` and `calls` are more likely words of a sentence.
    pub is_in_comment: bool,
    pub depth: usize,
    pub size: usize,
    /// The limit on size is passed, and that has been reported.
    pub is_too_large: bool,
}

/// Picks one conjunct of a formula: the operand to take at each `and` on the way down. Empty for the whole.
pub type Choice<'p> = &'p [usize];

impl<'a> Elaborator<'a, '_> {
    pub fn closed(&mut self, expr: &'a Expr<'a>) -> Option<Formula> {
        self.formula(expr, &[])
    }

    /// Runs `inner` at a greater nesting depth, unless that passes the limits on expanded formulas.
    pub fn nested<T>(
        &mut self,
        levels: usize,
        span: Span,
        inner: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<T> {
        if self.is_too_large {
            return None;
        }
        self.size += levels;
        if self.size > MAX_SIZE {
            self.is_too_large = true;
            return self.context.fail(span, Mistake::LargeAnnotations(MAX_SIZE));
        }
        if self.depth + levels > MAX_DEPTH {
            return self.context.fail(span, Mistake::DeepPredicates);
        }
        self.depth += levels;
        let result = inner(self);
        self.depth -= levels;
        result
    }

    /// Runs `inner` on the input graph.
    pub fn in_old<T>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> T {
        self.has_met_old = true;
        let when = std::mem::replace(&mut self.when, When::Old);
        let result = self.under("`old`", inner);
        self.when = when;
        result
    }

    /// Runs `inner` with a fresh variable in scope for each one declared.
    pub fn binding<T>(
        &mut self,
        variables: &[Variable<'a>],
        inner: impl FnOnce(&mut Self, Vec<Binder>) -> Option<T>,
    ) -> Option<T> {
        let mut names = IndexMap::new();
        let binders = all(variables.iter().map(|variable| {
            self.context
                .declare(&mut names, "variable", variable.name, ());
            self.binder(variable)
        }))?;
        binders.iter().for_each(|binder| self.ranges.add(binder));
        let outer = self.scope.len();
        let bindings = variables.iter().zip(&binders);
        self.scope
            .extend(bindings.map(|(&declared, binder)| Binding {
                declared,
                value: Term::of(binder),
            }));
        let span = variables
            .first()
            .map_or(Span::default(), |variable| variable.name.span);
        let result = self.nested(variables.len(), span, |this| inner(this, binders));
        self.scope.truncate(outer);
        result
    }

    pub fn binder(&mut self, &Variable { name, old, sort }: &Variable) -> Option<Binder> {
        let var = Var::fresh(name.text);
        self.has_met_old |= old;
        let when = if old { When::Old } else { self.when };
        Some(match (sort.text, label_type(sort.text)) {
            ("node", _) => Binder::Node(when, NodeVar(var)),
            ("edge", _) => Binder::Edge(when, EdgeVar(var)),
            ("nodeset", _) => Binder::Set(when, SetVar(var, ItemKind::Node)),
            ("edgeset", _) => Binder::Set(when, SetVar(var, ItemKind::Edge)),
            (_, Some(_)) if old => {
                return self.context.fail(sort.span, Mistake::OldLabel);
            }
            (_, Some(kind)) => Binder::Label(LabelVar(var, kind)),
            (_, None) => {
                let error = Mistake::NoSort(sort.text).at(sort.span);
                let sorts = ["node", "edge", "nodeset", "edgeset"]
                    .into_iter()
                    .chain(TYPES.map(|each| each.name()));
                return self.context.unknown(error, sort.text, sorts);
            }
        })
    }

    pub fn formula(&mut self, expr: &'a Expr<'a>, choice: Choice) -> Option<Formula> {
        self.nested(1, expr.span, |this| this.connective(expr, choice))
    }

    fn connective(&mut self, expr: &'a Expr<'a>, choice: Choice) -> Option<Formula> {
        match &expr.kind {
            ExprKind::Name("true") => Some(Formula::TRUE),
            ExprKind::Name("false") => Some(Formula::FALSE),
            ExprKind::Not(inner) => Some(!self.under("`not`", |this| this.formula(inner, &[]))?),
            ExprKind::Chain(Chain::And, parts) if !choice.is_empty() => {
                self.formula(&parts[choice[0]], &choice[1..])
            }
            ExprKind::Chain(chain @ (Chain::And | Chain::Or), parts) => {
                let parts = all(parts.iter().map(|part| self.formula(part, &[])))?;
                Some(if *chain == Chain::And {
                    Formula::and(parts)
                } else {
                    Formula::or(parts)
                })
            }
            ExprKind::Binary(Binary::Implies, left, right) => {
                let left = self.under("the left of `implies`", |this| this.formula(left, &[]));
                left.zip(self.formula(right, &[]))
                    .map(|(left, right)| left.implies(right))
            }
            ExprKind::Binary(Binary::Iff, left, right) => {
                let [left, right] = self.under("`iff`", |this| {
                    [left, right].map(|side| this.formula(side, &[]))
                });
                Some(left?.iff(right?))
            }
            ExprKind::Forall(variables, body) => {
                self.quantified(Quantifier::Forall, variables, body, choice)
            }
            ExprKind::Exists(variables, body) => {
                self.quantified(Quantifier::Exists, variables, body, &[])
            }
            ExprKind::Apply(Name { text: "old", .. }, arguments, None) if arguments.len() == 1 => {
                self.in_old(|this| this.formula(&arguments[0], choice))
            }
            ExprKind::Binary(Binary::Unequal, left, right) => {
                Some(!self.atomic(|this| this.equality(left, right, expr.span))?)
            }
            _ if self.predicates.called_by(expr).is_some() => {
                self.atomic(|this| this.call(expr, choice))
            }
            _ => self.atomic(|this| this.atom(expr)),
        }
    }

    fn quantified(
        &mut self,
        quantifier: Quantifier,
        variables: &[Variable<'a>],
        body: &'a Expr<'a>,
        choice: Choice,
    ) -> Option<Formula> {
        self.binding(variables, |this, binders| {
            Some(Formula::quantified(
                quantifier,
                binders,
                this.formula(body, choice)?,
            ))
        })
    }

    fn atom(&mut self, expr: &'a Expr<'a>) -> Option<Formula> {
        match &expr.kind {
            ExprKind::Binary(Binary::Equal, left, right) => self.equality(left, right, expr.span),

            ExprKind::Binary(Binary::In, item, set) => self.membership(item, set),
            ExprKind::Binary(binary, left, right) if order(*binary).is_some() => {
                let (left, right) = (self.label(left), self.label(right));
                Some(Atom::Compare(order(*binary)?, left?, right?).into())
            }
            ExprKind::Apply(name, arguments, mark) if RELATIONS.contains(&name.text) => self
                .relation(*name, arguments, mark.as_deref().copied())
                .map(Formula::from),
            _ => {
                let term = self.term(expr)?;
                self.mismatch(expr, "a formula", &term)
            }
        }
    }

    fn equality(&mut self, left: &'a Expr<'a>, right: &'a Expr<'a>, span: Span) -> Option<Formula> {
        let (first, second) = (self.term(left), self.term(right));
        // Compared with a mark, `none` is the mark even where a variable has that name.
        let beside =
            |term: Option<Term>, expr: &Expr, other: &Option<Term>| match (&expr.kind, other) {
                (ExprKind::Name("none"), Some(Term::Mark(_))) => {
                    Some(Term::Mark(MarkTerm::Test(MarkTest::Is(Mark::None))))
                }
                _ => term,
            };
        let first = beside(first, left, &second);
        let second = beside(second, right, &first);
        Some(match (first?, second?) {
            (Term::Node(a), Term::Node(b)) => Atom::SameNode(a, b).into(),
            (Term::Edge(a), Term::Edge(b)) => Atom::SameEdge(a, b).into(),
            (Term::Label(a), Term::Label(b)) => Atom::Equal(a, b).into(),
            (Term::Mark(a), Term::Mark(b)) => self.same_mark(a, b, span),
            (Term::Set(_), Term::Set(_)) => {
                return self.context.fail(span, Mistake::EqualSets);
            }
            (a, b) => {
                return self
                    .context
                    .fail(span, Mistake::Incomparable(a.sort(), b.sort()));
            }
        })
    }

    fn same_mark(&mut self, left: MarkTerm, right: MarkTerm, span: Span) -> Formula {
        use MarkTerm::{Of, Test};
        match (left, right) {
            (Of(when, item), Of(other_when, other)) => {
                Atom::SameMark((when, item), (other_when, other)).into()
            }
            (Of(when, item), Test(test)) | (Test(test), Of(when, item)) => {
                self.context.note_mark(test, kind_of(&item), span);
                Atom::HasMark(when, item, test).into()
            }
            (Test(test), Test(MarkTest::Is(mark))) | (Test(MarkTest::Is(mark)), Test(test)) => {
                Formula::Const(test.admits(mark))
            }
            (Test(MarkTest::Any), Test(MarkTest::Any)) => Formula::TRUE,
        }
    }

    fn membership(&mut self, item: &'a Expr<'a>, set: &'a Expr<'a>) -> Option<Formula> {
        let set = match self.term(set)? {
            Term::Set(set) => set,
            other => return self.mismatch(set, "a set", &other),
        };
        Some(Atom::In(self.item(item, Some(set.1))?, set).into())
    }

    /// What limits a path: a mark, or `e: edge (F)`.
    fn edges(&mut self, limit: &'a Expr<'a>) -> Option<Edges> {
        let Some((variable, guard)) = limit.as_edge_guard() else {
            if as_name(limit).is_none() {
                return self.context.fail(limit.span, Mistake::NoGuard);
            }
            return self.edge_mark(limit).map(|mark| Edges::Marked(Some(mark)));
        };
        self.binding(&[variable], |this, binders| {
            let guard = this.under("the guard of a path", |this| this.formula(guard, &[]))?;
            Some(Edges::meeting(
                this.when,
                EdgeVar(binders[0].var().clone()),
                guard,
            ))
        })
    }

    fn relation(
        &mut self,
        name: Name,
        arguments: &'a [Expr<'a>],
        mark: Option<Name>,
    ) -> Option<Atom> {
        let when = self.when;
        Some(match (name.text, arguments, mark) {
            ("root", [node], None) => Atom::Root(when, self.node(node)?),
            ("present", [item], None) => Atom::Present(when, self.item(item, None)?),
            ("edge", [source, target, rest @ ..], _)
                if matches!((rest.len(), mark), (0 | 2, None) | (1, _)) =>
            {
                let (source, target) = (self.node(source), self.node(target));
                let (list, mark) = self.edge_label(rest, mark)?;
                Atom::Edge {
                    when,
                    source: source?,
                    target: target?,
                    list,
                    mark,
                }
            }
            ("path" | "linked", [from, to, rest @ ..], None) if rest.len() <= 1 => {
                let (from, to) = (self.node(from), self.node(to));
                let edges = rest
                    .first()
                    .map_or(Some(Edges::Marked(None)), |limit| self.edges(limit))?;
                Atom::Path(
                    when,
                    Route {
                        directed: name.text == "path",
                        edges,
                    },
                    from?,
                    to?,
                )
            }
            (_, [operand], None) if label_type(name.text).is_some() => {
                Atom::HasType(label_type(name.text)?, self.label(operand)?)
            }
            ("edge", ..) => return self.context.fail(name.span, Mistake::ArgumentsOfEdge),
            ("path" | "linked", ..) => {
                return self
                    .context
                    .fail(name.span, Mistake::ArgumentsOfPath(name.text));
            }
            _ => return self.context.fail(name.span, Mistake::Arguments(name.text)),
        })
    }
}
