//! Expands predicates, and cuts clauses into conjuncts through them.

use super::arguments::Ranges;
use super::context::{Context, all};
use super::formulas::{Choice, Elaborator, RELATIONS};
use super::inductive::Inductives;
use super::messages::Mistake;
use super::terms::FUNCTIONS;
use crate::logic::{self, Counter, Formula, Sign, When};
use crate::program::{Clause, Conjunct, Role};
use crate::source::{SourceId, Span};
use crate::syntax::{self, Chain, ClauseKind, Expr, ExprKind, Name, Predicate};
use indexmap::IndexMap;
use itertools::Itertools;
use std::collections::{HashMap, HashSet};

#[derive(Default)]
pub struct Predicates<'a> {
    defined: IndexMap<&'a str, &'a Predicate<'a>>,
    /// Those whose definitions have errors, which their calls do not report again.
    broken: HashSet<&'a str>,
    /// Those that use `old`, themselves or through others.
    reading_old: HashSet<&'a str>,
    /// Those being expanded, outermost first.
    open: Vec<&'a str>,
    pub inductives: Inductives<'a>,
    /// The others, expanded.
    pub checked: Vec<logic::Predicate>,
    /// The text of the standard predicates.
    pub standard: Option<SourceId>,
}

fn is_built_in(word: &str) -> bool {
    FUNCTIONS.contains(&word) || RELATIONS.contains(&word)
}

impl<'a> Predicates<'a> {
    fn collect(clauses: &[&'a syntax::Clause<'a>], context: &mut Context) -> Self {
        let mut predicates = Predicates::default();
        for clause in clauses {
            match &clause.kind {
                ClauseKind::Predicate(predicate) | ClauseKind::Inductive(predicate) => {
                    let Predicate {
                        name, parameters, ..
                    } = predicate;
                    if ["true", "false"].contains(&name.text)
                        || is_built_in(name.text) && !parameters.is_empty()
                    {
                        context.error(name.span, Mistake::BuiltInName(name.text));
                    } else {
                        if matches!(clause.kind, ClauseKind::Inductive(_))
                            && !predicates.is_defined(name.text)
                        {
                            predicates.inductives.declare(name.text);
                        }
                        context.declare(&mut predicates.defined, "predicate", *name, predicate);
                    }
                }
                ClauseKind::BrokenPredicate(name) => predicates.broken.extend([*name]),
                _ => {}
            }
        }
        predicates.find_readers_of_old();
        predicates
    }

    fn find_readers_of_old(&mut self) {
        let mut users: HashMap<&str, Vec<&str>> = HashMap::new();
        for (name, predicate) in &self.defined {
            for used in predicate.body.walk().filter_map(Expr::head) {
                users.entry(used).or_default().push(name);
            }
        }
        let mut pending = vec!["old"];
        while let Some(used) = pending.pop() {
            pending.extend(
                users
                    .remove(used)
                    .into_iter()
                    .flatten()
                    .filter(|user| self.reading_old.insert(user)),
            );
        }
    }

    /// The predicate that an expression in the place of a formula calls.
    pub fn called_by(&self, expr: &Expr) -> Option<&'a Predicate<'a>> {
        match &expr.kind {
            ExprKind::Name(name) => self.defined.get(name).copied(),
            ExprKind::Apply(name, _, None) if !is_built_in(name.text) => {
                self.defined.get(name.text).copied()
            }
            _ => None,
        }
    }

    pub fn get(&self, name: &str) -> Option<&'a Predicate<'a>> {
        self.defined.get(name).copied()
    }

    /// Notes that its definition has an error, which has been reported.
    pub fn give_up(&mut self, predicate: &Predicate<'a>) {
        self.broken.insert(predicate.name.text);
    }

    pub fn reads_old(&self, predicate: &Predicate) -> bool {
        self.reading_old.contains(predicate.name.text)
    }

    pub fn is_defined(&self, name: &str) -> bool {
        self.defined.contains_key(name)
    }

    pub fn is_broken(&self, name: &str) -> bool {
        self.broken.contains(name)
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.defined.keys().copied()
    }

    /// Finds the conjuncts of a formula that is known to expand without error.
    fn cut(&self, expr: &Expr, choice: &mut Vec<usize>, conjuncts: &mut Vec<(Vec<usize>, Span)>) {
        let before = conjuncts.len();
        match (&expr.kind, self.called_by(expr)) {
            (_, Some(predicate)) if !self.inductives.has(predicate.name.text) => {
                self.cut(&predicate.body, choice, conjuncts);
                // The user has no text of a standard predicate, so its call stands for each of its parts.
                if Some(predicate.name.span.source) == self.standard {
                    conjuncts[before..]
                        .iter_mut()
                        .for_each(|(_, span)| *span = expr.span);
                }
                return;
            }
            (ExprKind::Chain(Chain::And, parts), _) => {
                for (index, part) in parts.iter().enumerate() {
                    choice.push(index);
                    self.cut(part, choice, conjuncts);
                    choice.pop();
                }
            }
            (ExprKind::Forall(_, body), _) => self.cut(body, choice, conjuncts),
            (ExprKind::Apply(Name { text: "old", .. }, inner, _), _) => {
                self.cut(&inner[0], choice, conjuncts)
            }
            _ => {}
        }
        // A formula that yields only one conjunct is reported as a whole, with its quantifier.
        if conjuncts.len() <= before + 1 {
            conjuncts.truncate(before);
            conjuncts.push((choice.clone(), expr.span));
        }
    }
}

impl<'a, 'c> Elaborator<'a, 'c> {
    /// Collects the predicates among `clauses` and checks each, used or not.
    pub fn new(clauses: &[&'a syntax::Clause<'a>], context: &'c mut Context) -> Self {
        let predicates = Predicates::collect(clauses, context);
        let mut this = Elaborator {
            context,
            predicates,
            scope: Vec::new(),
            ranges: Ranges::default(),
            when: When::Now,
            has_met_old: false,
            roots: Vec::new(),
            is_in_comment: false,
            depth: 0,
            size: 0,
            is_too_large: false,
        };
        this.define_inductives();
        for predicate in this.predicates.defined.clone().into_values() {
            if this.predicates.is_broken(predicate.name.text)
                || this.predicates.inductives.has(predicate.name.text)
            {
                continue;
            }
            let checked = this.binding(&predicate.parameters, |this, parameters| {
                // An argument may be an item of either graph.
                parameters
                    .iter()
                    .filter(|it| it.when() == Some(When::Now))
                    .for_each(|it| this.ranges.forget(it.var()));
                Some(logic::Predicate {
                    name: predicate.name.text.into(),
                    parameters,
                    body: this.expand(predicate, &[])?,
                })
            });
            match checked {
                Some(checked) => this.predicates.checked.push(checked),
                None => this.predicates.give_up(predicate),
            }
        }
        this
    }

    pub fn precondition(&mut self, formula: &'a Expr<'a>, span: Span) -> Option<Clause> {
        self.ranges.in_precondition = true;
        let clause = self.clause(formula, span);
        self.ranges.in_precondition = false;
        clause
    }

    /// That the input meets the formula, or with a negative sign that it does not.
    pub fn of_input(&mut self, formula: &'a Expr<'a>, sign: Sign, span: Span) -> Option<Clause> {
        let meets = self.in_old(|this| this.closed(formula))?;
        Some(Clause {
            span,
            conjuncts: vec![Conjunct {
                formula: sign.apply(meets),
                span: formula.span,
            }],
            role: Role::Stated,
        })
    }

    pub fn lemma(&mut self, formula: &'a Expr<'a>, span: Span) -> Option<Clause> {
        self.has_met_old = false;
        let clause = self.clause(formula, span)?;
        let is_old = |part: &&Expr| {
            let called = self.predicates.called_by(part);
            matches!(part.kind, ExprKind::Apply(Name { text: "old", .. }, ..))
                || called.is_some_and(|predicate| self.predicates.reads_old(predicate))
        };
        let (word, part) = match formula.walk().find(is_old) {
            old if self.has_met_old || clause.formula().reads(When::Old) => ("old", old),
            _ if let Some(counter) = Counter::BOTH
                .into_iter()
                .find(|counter| clause.formula().has_counter(*counter)) =>
            {
                (
                    counter.name(),
                    formula
                        .walk()
                        .find(|part| part.head() == Some(counter.name())),
                )
            }
            _ => return Some(clause),
        };
        self.context
            .fail(part.unwrap_or(formula).span, Mistake::LemmaAboutRuns(word))
    }

    pub fn clause(&mut self, formula: &'a Expr<'a>, span: Span) -> Option<Clause> {
        let whole = self.closed(formula)?;
        let mut parts = Vec::new();
        self.predicates.cut(formula, &mut Vec::new(), &mut parts);
        let conjuncts = match parts.as_slice() {
            [(_, span)] => vec![Conjunct {
                formula: whole,
                span: *span,
            }],
            // Each conjunct is elaborated anew from the whole formula, so that no two share a bound variable.
            _ => all(parts.iter().map(|(choice, span)| {
                Some(Conjunct {
                    formula: self.formula(formula, choice)?,
                    span: *span,
                })
            }))?,
        };
        Some(Clause {
            span,
            conjuncts,
            role: Role::Stated,
        })
    }

    fn expand(&mut self, predicate: &'a Predicate<'a>, choice: Choice) -> Option<Formula> {
        self.predicates.open.push(predicate.name.text);
        let body = self.formula(&predicate.body, choice);
        self.predicates.open.pop();
        self.predicates
            .broken
            .extend(body.is_none().then_some(predicate.name.text));
        body
    }

    pub fn call(&mut self, expr: &'a Expr<'a>, choice: Choice) -> Option<Formula> {
        let predicate @ Predicate {
            name, parameters, ..
        } = self.predicates.called_by(expr)?;
        let (at, arguments) = match &expr.kind {
            ExprKind::Apply(name, arguments, _) => (name.span, arguments.as_slice()),
            _ => (expr.span, &[][..]),
        };
        self.context.links.push((at, name.span));
        if self.predicates.is_broken(name.text) {
            return None;
        }
        if self.predicates.open.contains(&name.text) {
            return self
                .context
                .fail(at, Mistake::RecursivePredicate(name.text));
        }
        if arguments.len() != parameters.len() {
            let (wanted, given) = (parameters.len(), arguments.len());
            return self.context.fail(
                expr.span,
                Mistake::ArgumentCount {
                    name: name.text,
                    wanted,
                    given,
                },
            );
        }
        if self.predicates.inductives.has(name.text) {
            return self.inductive_call(predicate, arguments, at);
        }
        let passed = all(parameters
            .iter()
            .zip(arguments)
            .map(|(to, it)| self.pass(it, *to, predicate)))?;
        let (scope, variables, conditions): (Vec<_>, Vec<_>, Vec<_>) = passed
            .into_iter()
            .map(|it| (it.binding, it.variable, it.condition))
            .multiunzip();
        let binders = variables.into_iter().flatten().collect_vec();

        let outer = std::mem::replace(&mut self.scope, scope);
        let body = self.nested(binders.len(), expr.span, |this| {
            this.expand(predicate, choice)
        });
        self.scope = outer;
        Some(Formula::exists(
            binders,
            Formula::and(conditions.into_iter().unique().chain([body?])),
        ))
    }
}
