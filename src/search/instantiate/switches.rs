//! Finds out which optional premises a proof needs, from Z3's unsatisfiable core.

use crate::kernel::Encoding;
use crate::smt::{Bool, Solver, Sort, Term};

/// For each optional premise, a Boolean constant under which it is asserted.
#[derive(Default)]
pub struct Switches {
    premises: Vec<usize>,
    constants: Vec<Bool>,
}

impl Switches {
    /// The formula to assert for a premise.
    pub fn guard(&mut self, encoding: &Encoding, at: usize, is_optional: bool) -> Bool {
        let premise = &encoding.premises()[at];
        if !is_optional {
            return premise.formula.clone();
        }
        let switch = Term::constant("use", Sort::Bool).bool();
        self.premises.push(at);
        self.constants.push(switch.clone());
        switch.implies(premise.formula.clone())
    }

    /// What each check is to assume.
    pub fn constants(&self) -> &[Bool] {
        &self.constants
    }

    /// After `unsat`, the premises without the optional ones that are outside the core.
    pub fn needed(&self, solver: &Solver, premises: &[usize]) -> Vec<usize> {
        let core: Vec<usize> = solver
            .core(&self.constants)
            .into_iter()
            .map(|at| self.premises[at])
            .collect();
        premises
            .iter()
            .copied()
            .filter(|at| core.contains(at) || !self.premises.contains(at))
            .collect()
    }
}
