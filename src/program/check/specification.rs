//! The clauses that speak of a whole run: of `Main`, or of a procedure with a contract.

use super::Replacements;
use super::formulas::Elaborator;
use super::messages::Mistake;
use super::scope::Declarations;
use crate::logic::{Formula, LabelType, Sign, When};
use crate::program::{Clause, Role, Specification, Time};
use crate::source::{SourceId, Span};
use crate::syntax::{self, Annotated, ClauseKind, Expr, ExprKind};
use indexmap::IndexMap;

/// The specification of `Main`, and the contract of each procedure that has one, by its index.
pub fn specifications<'a>(
    clauses: &[&'a syntax::Clause<'a>],
    declarations: &Declarations,
    replacements: &'a Replacements<'a>,
    elaborator: &mut Elaborator<'a, '_>,
) -> (Specification, IndexMap<usize, Specification>) {
    let mut main = Specification::default();
    let mut contracts = IndexMap::new();
    for clause in clauses {
        let specification = match clause.owner {
            _ if matches!(clause.kind, ClauseKind::Throughout(_)) => continue,
            None => &mut main,
            Some(name) => match declarations.owner(name, elaborator.context) {
                None => continue,
                owner if owner == declarations.main() => &mut main,
                Some(owner) => contracts.entry(owner).or_default(),
            },
        };
        elaborator.add(clause, specification);
    }
    contracts
        .values()
        .for_each(|contract| elaborator.check_preconditions(contract));
    // An option replaces the file's clauses, not those in the text of `--command`.
    let is_given =
        |clause: &Clause| clause.span.source != SourceId::FILE || clause.role == Role::Time;
    if let Some(Annotated { code, .. }) = &replacements.requires {
        main.requires.retain(is_given);
        main.requires
            .extend(elaborator.precondition(code, code.span));
    }
    if let Some(Annotated { code, .. }) = &replacements.ensures {
        main.ensures.retain(is_given);
        main.ensures.extend(elaborator.clause(code, code.span));
    }
    (main, contracts)
}

impl<'a> Elaborator<'a, '_> {
    fn add(
        &mut self,
        &syntax::Clause { ref kind, span, .. }: &'a syntax::Clause<'a>,
        to: &mut Specification,
    ) {
        match kind {
            ClauseKind::Requires(formula) => to.requires.extend(self.precondition(formula, span)),
            ClauseKind::Ensures(formula) => to.ensures.extend(self.clause(formula, span)),
            ClauseKind::Succeeds => to.succeeds = to.succeeds.or(Some(span)),
            ClauseKind::SucceedsIf(inputs) => {
                to.succeeds_if
                    .extend(self.of_input(inputs, Sign::Negative, span))
            }
            ClauseKind::FailsIf(inputs) => {
                to.fails_if
                    .extend(self.of_input(inputs, Sign::Negative, span))
            }
            ClauseKind::FailsIff(inputs) => {
                to.fails_if
                    .extend(self.of_input(inputs, Sign::Negative, span));
                to.succeeds_if
                    .extend(self.of_input(inputs, Sign::Positive, span));
            }
            ClauseKind::Terminates => to.terminates = to.terminates.or(Some(span)),
            ClauseKind::Time(bound) => drop(self.time(bound, span, to)),
            ClauseKind::Possible(formula) => {
                let denial = self
                    .closed(formula)
                    .map(|formula| Clause::of(!formula, span, Role::Impossibility));
                to.possibilities.extend(denial);
            }
            ClauseKind::Induct(variables, body) => {
                to.properties.extend(self.property(variables, body, span))
            }
            _ => {}
        }
    }

    fn time(&mut self, bound: &'a Expr<'a>, span: Span, to: &mut Specification) -> Option<()> {
        if to.time.is_some() {
            return self.context.fail(span, Mistake::SecondTime);
        }
        self.context.counts_calls = true;
        to.time = Some(Time {
            span,
            bound: None,
            linear: None,
            has_plans: false,
        });
        if !matches!(bound.kind, ExprKind::Name("linear")) {
            let term = self.in_old(|this| this.standing_alone(|this| this.label(bound)))?;
            if term.has_type(LabelType::Int) == Formula::FALSE {
                return self.context.fail(bound.span, Mistake::TimeNoInteger);
            }
            to.bound_time(term);
        }
        Some(())
    }

    /// A caller checks them of the graph at hand. The definition of an inductive predicate would still read the caller's input.
    fn check_preconditions(&mut self, contract: &Specification) {
        for conjunct in contract
            .requires
            .iter()
            .flat_map(|clause| &clause.conjuncts)
        {
            if conjunct.formula.at(When::Now).reads(When::Old) || conjunct.formula.has_steps() {
                self.context
                    .error(conjunct.span, Mistake::PreconditionLooksBack);
            }
        }
    }
}
