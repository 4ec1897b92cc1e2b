//! Several models from one script, as inference asks for them.

use super::{BoundedQuery, Model, Reader};
use crate::budgets::QUERY_COST;

use crate::search::prove::Prover;
use crate::search::query::Formulas;
use crate::smt::{Answer, Bool, Engine, Session, Sort, Term, or};

/// What is known of the targets that got no model.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rest {
    Impossible,
    Undecided,
    Unasked,
}

impl BoundedQuery<'_> {
    /// Up to so many models, each for another target. Call it in a context of its own.
    pub fn models(&self, prover: &Prover, most: usize) -> Option<(Vec<(usize, Model)>, Rest)> {
        let (mut encoding, targets) = self.encode().ok()?;
        let (universe, mut formulas) = (&self.universe, Formulas::default());
        let hits: Vec<Bool> = targets.iter().map(|_| Term::constant("hit", Sort::Bool).bool()).collect();
        let reader = Reader::new(&mut encoding, universe, &hits);
        let mut asserted = formulas.extend(universe.premises(&mut encoding, &targets));
        asserted.extend(
            formulas
                .extend(hits.iter().zip(&targets).map(|(hit, target)| hit.implies(universe.ground(target)))),
        );
        let misses = formulas.extend(hits.iter().map(|hit| !hit.clone()));
        asserted.push(formulas.push(or(hits)));
        let probes = formulas.push(reader.probes());
        let script = formulas.script()?;
        let session = Session::read(&script)?;
        let mut solver = session.solver(
            if misses.len() > 1 { Engine::Incremental } else { Engine::Core },
            self.settings(),
            &prover.clock,
        );
        solver.assert(asserted);
        let (mut models, mut answer) = (Vec::new(), prover.charged(&mut solver, &[]));
        for count in 1.. {
            let Some(values) = (answer == Answer::Sat).then(|| solver.values(probes)).flatten() else {
                break;
            };
            let Some(at) = misses.iter().position(|miss| !solver.satisfies(*miss)) else { break };
            models.extend(reader.read(self, &encoding.symbols().labels, &values).map(|model| (at, model)));
            if count == most.min(misses.len()) {
                return Some((models, Rest::Unasked));
            }
            prover.spend(QUERY_COST);
            answer = solver.assert([misses[at]]).check(&[]);
        }
        Some((models, if answer == Answer::Unsat { Rest::Impossible } else { Rest::Undecided }))
    }
}
