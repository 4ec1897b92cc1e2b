//! Checks inductive predicates and their calls.

use super::context::all;
use super::formulas::Elaborator;
use super::messages::Mistake;
use super::terms::Term;
use crate::logic::{
    Argument, Atom, Binder, Callee, Equation, Equations, Formula, Inductive, Item, When,
};
use crate::source::Span;
use crate::syntax::{Expr, Predicate};
use indexmap::IndexMap;
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use std::collections::HashSet;

#[derive(Default)]
pub struct Inductives<'a> {
    /// What a call of each stands for, and how large its definition is.
    callees: IndexMap<&'a str, (Callee, usize)>,
    /// Those whose definitions use `old`, themselves or through others.
    using_old: HashSet<&'a str>,
    /// The calls since this was last emptied.
    calls: Vec<Call>,
    /// The innermost construct around here that recursion may not stand under.
    barrier: Option<&'static str>,
}

struct Call {
    callee: usize,
    span: Span,
    barrier: Option<&'static str>,
}

impl<'a> Inductives<'a> {
    pub fn declare(&mut self, name: &'a str) {
        self.callees.insert(name, (Callee::Recursive(0), 0));
    }

    pub fn has(&self, name: &str) -> bool {
        self.callees.contains_key(name)
    }
}

impl<'a> Elaborator<'a, '_> {
    /// Runs `inner` under a construct through which a predicate may not call itself.
    pub fn under<T>(&mut self, construct: &'static str, inner: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.predicates.inductives.barrier.replace(construct);
        let result = inner(self);
        self.predicates.inductives.barrier = outer;
        result
    }

    /// A first reading of the bodies shows which predicates call each other. Each such group is then read again, after
    /// the groups that it calls.
    pub fn define_inductives(&mut self) {
        let written: Vec<&Predicate> = self
            .predicates
            .inductives
            .callees
            .keys()
            .filter_map(|name| self.predicates.get(name))
            .collect();
        let (mut graph, mut calls) = (DiGraphMap::<usize, ()>::new(), Vec::new());
        for (caller, predicate) in written.iter().enumerate() {
            if self.equation(predicate).is_none() {
                self.predicates.give_up(predicate);
            }
            calls.push(std::mem::take(&mut self.predicates.inductives.calls));
            graph.add_node(caller);
            graph.extend(calls[caller].iter().map(|call| (caller, call.callee)));
        }
        for mut group in kosaraju_scc(&graph) {
            group.sort();
            let recursive = group
                .iter()
                .flat_map(|caller| &calls[*caller])
                .filter(|it| group.contains(&it.callee));
            let mut is_monotone = true;
            for (call, construct) in recursive.filter_map(|call| Some((call, call.barrier?))) {
                let name = written[call.callee].name.text;
                self.context
                    .error(call.span, Mistake::NegativeRecursion { name, construct });
                is_monotone = false;
            }
            let members: Vec<&Predicate> = group.iter().map(|at| written[*at]).collect();
            if !is_monotone || self.define_group(&members).is_none() {
                members.iter().for_each(|it| self.predicates.give_up(it));
            }
        }
    }

    fn define_group(&mut self, members: &[&'a Predicate<'a>]) -> Option<()> {
        for (at, member) in members.iter().enumerate() {
            self.predicates.inductives.callees[member.name.text] = (Callee::Recursive(at), 0);
        }
        let before = self.size;
        self.has_met_old = false;
        let equations = all(members.iter().map(|member| self.equation(member)))?;
        if self.has_met_old {
            let names = members.iter().map(|member| member.name.text);
            self.predicates.inductives.using_old.extend(names);
        }
        let equations = Equations::new(equations).or_else(|| {
            self.context
                .fail(members[0].name.span, Mistake::NoLeastSolution)
        })?;
        for (at, member) in members.iter().enumerate() {
            let callee = Callee::Defined(Inductive(equations.clone(), at));
            self.predicates.inductives.callees[member.name.text] = (callee, self.size - before);
        }
        Some(())
    }

    fn equation(
        &mut self,
        Predicate {
            name,
            parameters,
            body,
        }: &'a Predicate<'a>,
    ) -> Option<Equation> {
        self.binding(parameters, |this, binders| {
            for (binder, written) in binders.iter().zip(parameters) {
                if let Binder::Set(..) = binder {
                    return this.context.fail(written.sort.span, Mistake::SetParameter);
                }
                if binder.when() == Some(When::Now) {
                    this.ranges.forget(binder.var());
                }
            }
            let now = this.formula(body, &[])?;
            // Under `old`, other conditions say that an argument is defined, so that reading is made anew.
            let (when, size) = (std::mem::replace(&mut this.when, When::Old), this.size);
            let old = this.formula(body, &[]);
            (this.when, this.size) = (when, size);
            Some(Equation::new(name.text, binders, [&now, &old?]))
        })
    }

    /// `arguments` are as many as the parameters, and `at` is the place of the name.
    pub fn inductive_call(
        &mut self,
        predicate: &Predicate<'a>,
        arguments: &'a [Expr<'a>],
        at: Span,
    ) -> Option<Formula> {
        let Inductives {
            callees,
            using_old,
            calls,
            barrier,
        } = &mut self.predicates.inductives;
        let (position, _, (callee, size)) = callees.get_full(predicate.name.text)?;
        self.has_met_old |= using_old.contains(predicate.name.text);
        calls.push(Call {
            callee: position,
            span: at,
            barrier: *barrier,
        });
        // Whatever looks into a call reads the whole definition, so the limit on size counts that.
        self.size += size;
        let callee = callee.clone();
        let passed =
            all(predicate
                .parameters
                .iter()
                .zip(arguments)
                .map(|(declared, argument)| {
                    let (_, value, sorted) = self.argument(argument, *declared)?;
                    let argument = match value {
                        Term::Node(node) => Argument::Item(Item::Node(node)),
                        Term::Edge(edge) => Argument::Item(Item::Edge(edge)),
                        Term::Label(label) => Argument::Label(label),
                        Term::Set(set) => Argument::Set(set),
                        Term::Mark(_) => unreachable!("no parameter is a mark"),
                    };
                    Some((argument, sorted))
                }))?;
        let (arguments, conditions): (Vec<_>, Vec<_>) = passed.into_iter().unzip();
        let call = Formula::Atom(Atom::Call(self.when, callee, arguments));
        self.nested(0, at, |_| {
            Some(Formula::and(conditions.into_iter().chain([call])))
        })
    }
}
