//! The explicit encoding: a symbolic assertion as one of the paper's closed first-order formulas.

use super::{Assertion, Calculus, Flow, Horizon, InvariantMap, Point, Site, Test, Unsupported};
use crate::logic::{Formula, When};
use crate::program::{Clause, CommandKind};
use std::collections::HashMap;

/// Expands assertions. A loop head is its invariants and no more, whatever the horizon.
pub struct Explicit<'a> {
    flow: &'a Flow<'a>,
    invariants: &'a InvariantMap,
    horizon: Horizon,
    calculus: Calculus<'a>,
    done: HashMap<Point, Formula>,
    /// The sites whose facts have been put in.
    pub sites: Vec<Site>,
}

impl<'a> Explicit<'a> {
    /// No formula will be larger than `limit`.
    pub fn new(
        flow: &'a Flow<'a>,
        invariants: &'a InvariantMap,
        horizon: Horizon,
        limit: usize,
    ) -> Self {
        Explicit {
            flow,
            invariants,
            horizon,
            calculus: Calculus::new(flow.program, limit),
            done: HashMap::new(),
            sites: Vec::new(),
        }
    }

    pub fn expand(&mut self, point: Point) -> Result<Formula, Unsupported> {
        if let Some(formula) = self.done.get(&point) {
            return Ok(formula.clone());
        }
        let flow = self.flow;
        self.sites.extend(flow.site(point));
        let facts = Formula::and(
            flow.site(point)
                .into_iter()
                .flat_map(|site| self.invariants.at(site))
                .cloned(),
        );
        let formula = match &flow[point] {
            Assertion::Never => Formula::FALSE,
            Assertion::Start => Clause::all(&flow.program.specification.requires).at(When::Now),
            Assertion::AnyGraph(_) => Formula::TRUE,
            Assertion::Slp(before, rule) => {
                let c = self.expand(*before)?;
                self.calculus.slp_rule(&c, *rule)?
            }
            Assertion::Returned { .. } => return Err(Unsupported::Contract),
            // Success and Fail would look into the bodies.
            Assertion::Tested { command, .. }
                if command
                    .walk()
                    .any(|inner| matches!(inner.kind, CommandKind::Contracted(..))) =>
            {
                return Err(Unsupported::Contract);
            }
            Assertion::Blocked(before, command, _) => {
                Formula::and([self.expand(*before)?, self.calculus.fail(command)?])
            }
            Assertion::Tested {
                base,
                command,
                test,
                ..
            } => {
                let outcome = if *test == Test::Succeeded {
                    self.calculus.success(command)
                } else {
                    self.calculus.fail(command)
                };
                Formula::and([outcome?, self.expand(*base)?])
            }
            Assertion::Or(parts) => {
                let parts = parts
                    .iter()
                    .map(|part| self.expand(*part))
                    .collect::<Result<Vec<_>, _>>()?;
                self.calculus.tidy(Formula::or(parts))?
            }
            Assertion::Cut(before) if !self.horizon.stops_at(flow, point) => {
                Formula::and([self.expand(*before)?, facts])
            }
            Assertion::Head { .. } | Assertion::Cut(_) => facts,
            Assertion::Asserted(before, clause) => {
                Formula::and([self.expand(*before)?, clause.formula()])
            }
        };
        if !formula.is_first_order() {
            return Err(Unsupported::NotFirstOrder);
        }
        self.done.insert(point, formula.clone());
        Ok(formula)
    }
}
