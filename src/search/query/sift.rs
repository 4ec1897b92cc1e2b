//! Many related questions in one script.

use super::Instances;
use crate::budgets::INCREMENTAL_CASES;
use crate::search::prove::Prover;
use crate::smt::{Answer, Bool, Engine, Function, Script, Solver, Sort, Term, or};

/// The formulas of a script, of which a solver is given some by their positions.
#[derive(Default)]
pub struct Formulas(Vec<Bool>);

/// A formula that holds only if a Boolean constant is assumed.
#[derive(Clone, Copy)]
pub struct Switch {
    pub on: usize,
    pub guarded: usize,
}

/// Formulas of which the solver is asked to make one true.
pub struct Cases {
    cases: Vec<Case>,
    one_is_taken: usize,
}

struct Case {
    formula: usize,
    taken: Switch,
    not_taken: usize,
}

/// Some cases, sorted. Those in neither list are impossible.
pub struct Sifted {
    /// Each holds in some model, or in a candidate for one.
    pub possible: Vec<usize>,
    pub undecided: Vec<usize>,
    /// The assumptions that it took to rule out the others.
    pub core: Vec<usize>,
}

impl Formulas {
    pub fn push(&mut self, formula: Bool) -> usize {
        self.0.push(formula);
        self.0.len() - 1
    }

    pub fn extend(&mut self, formulas: impl IntoIterator<Item = Bool>) -> Vec<usize> {
        formulas
            .into_iter()
            .map(|formula| self.push(formula))
            .collect()
    }

    pub fn switch(&mut self, formula: Bool) -> Switch {
        let on = Term::constant("switch", Sort::Bool).bool();
        Switch {
            guarded: self.push(on.implies(formula)),
            on: self.push(on),
        }
    }

    pub fn cases(&mut self, formulas: impl IntoIterator<Item = Bool>) -> Cases {
        let case = |formula| {
            let formula: Bool = Function::define("case", &[], formula).at([]);
            let taken = self.switch(formula.clone());
            Case {
                formula: self.push(formula),
                taken,
                not_taken: self.push(!self.0[taken.on].clone()),
            }
        };
        let cases: Vec<Case> = formulas.into_iter().map(case).collect();
        let one_is_taken = self.push(or(cases.iter().map(|case| self.0[case.taken.on].clone())));
        Cases {
            cases,
            one_is_taken,
        }
    }

    /// `None` if it is too large.
    pub fn script(&self) -> Option<Script> {
        self.script_with(Instances::Inferred)
    }

    pub fn script_with(&self, instances: Instances) -> Option<Script> {
        Script::new(&self.0, &|it| instances.triggers(it)).ok()
    }
}

impl Cases {
    /// The engine to sift so many cases with.
    pub fn engine(among: &[usize]) -> Engine {
        if among.len() < INCREMENTAL_CASES {
            Engine::Core
        } else {
            Engine::Incremental
        }
    }

    /// Asks for a model of one case at least, and sets aside those that it meets, until there is none.
    pub fn sift(
        &self,
        prover: &Prover,
        mut solver: Solver,
        among: &[usize],
        assumed: &[usize],
    ) -> Sifted {
        let cases = self.cases.iter().enumerate();
        solver.assert(cases.map(|(at, case)| {
            if among.contains(&at) {
                case.taken.guarded
            } else {
                case.not_taken
            }
        }));
        solver.assert([self.one_is_taken]);
        let (mut possible, mut undecided) = (Vec::new(), among.to_vec());
        while !undecided.is_empty() {
            if prover.charged(&mut solver, assumed) == Answer::Unsat {
                return Sifted {
                    possible,
                    undecided: Vec::new(),
                    core: solver.core(assumed),
                };
            }
            let is_met = |at: &mut usize| {
                solver.satisfies(self.cases[*at].taken.on)
                    || solver.satisfies(self.cases[*at].formula)
            };
            let met: Vec<usize> = undecided.extract_if(.., is_met).collect();
            if met.is_empty() {
                break;
            }
            solver.assert(met.iter().map(|at| self.cases[*at].not_taken));
            possible.extend(met);
        }
        Sifted {
            possible,
            undecided,
            core: Vec::new(),
        }
    }
}
