//! Proposes what the proof of a `time` clause needs: a linear bound, invariants about `calls`, and search plans. None of
//! it is trusted, since it all becomes obligations.

mod planner;
mod potential;

use crate::calculus::Site;
use crate::kernel::Annotations;
use crate::logic::{Atom, Counter, Formula, Label, Measure, Operator, Order, Term};
use crate::program::{Clause, CommandKind, Linear, Part, Program};
use crate::smt::Clock;
use num_traits::{Signed, ToPrimitive};
pub use planner::Planner;
use potential::Potentials;

/// The program with a bound for each `time linear`. That of a procedure is found before those of its callers.
pub fn with_linear_bounds(program: &Program, clock: &Clock) -> Program {
    let mut program = program.clone();
    let procedures = program
        .parts()
        .into_iter()
        .filter(|part| matches!(part, Part::Procedure(_)));
    for part in procedures.chain([Part::Main]) {
        let own = program.part(part);
        if own
            .specification
            .time
            .as_ref()
            .is_none_or(|time| time.bound.is_some())
        {
            continue;
        }
        let linear = Potentials::of(&own, clock)
            .map_or_else(|| generous_bound(&own), |potentials| potentials.bound());
        let specification = match part {
            Part::Procedure(id) => &mut program.procedures[id.0].contract,
            Part::Main | Part::Impossibility(_) => &mut program.specification,
        };
        specification.bound_time(linear.term());
        specification
            .time
            .iter_mut()
            .for_each(|time| time.linear = Some(linear));
    }
    program
}

/// Where marks do not pay for the calls, the user's own invariants about `calls` have to, and their numbers are the guide.
fn generous_bound(program: &Program) -> Linear {
    let about_calls = clauses(program)
        .flat_map(|clause| &clause.conjuncts)
        .filter(|conjunct| conjunct.formula.has_steps());
    let written: u64 = about_calls
        .flat_map(|conjunct| numbers(&conjunct.formula))
        .sum();
    let calls = program
        .main
        .walk()
        .filter(|command| matches!(command.kind, CommandKind::Call(_)));
    let bound = written + calls.count() as u64;
    Linear {
        factor: bound,
        constant: bound,
    }
}

fn clauses(program: &Program) -> impl Iterator<Item = &Clause> {
    let invariants = program.loops.iter().flat_map(|each| &each.invariants);
    program
        .specification
        .requires
        .iter()
        .chain(invariants)
        .chain(program.assertions())
}

/// The absolute values of the integer literals of a formula, but for huge ones.
fn numbers(formula: &Formula) -> Vec<u64> {
    let mut found = Vec::new();
    formula.any_term(|term| {
        if let Term::Label(Label::Int(number)) = term {
            found.extend(number.abs().to_u16().map(u64::from));
        }
        false
    });
    found
}

/// For each loop, the invariant that its potential pays for the calls to come, and the calls that are left as its measure.
pub fn guesses(program: &Program, clock: &Clock) -> Annotations {
    let mut guesses = Annotations::default();
    let Some(bound) = program
        .specification
        .time
        .as_ref()
        .and_then(|time| time.bound.as_ref())
    else {
        return guesses;
    };
    let calls = Label::Counter(Counter::Calls);
    for (id, potential) in Potentials::of(program, clock)
        .iter()
        .flat_map(Potentials::at_loops)
    {
        let needed = potential.into_iter().fold(calls.clone(), |sum, term| {
            Label::arithmetic(Operator::Add, sum, term)
        });
        guesses.invariants.add(
            Site::Loop(id),
            [Atom::Compare(Order::AtMost, needed, bound.clone()).into()],
        );
    }
    // It is one more than the calls that are left, so that it can still fall at the last of them.
    let left = Label::arithmetic(
        Operator::Add,
        Label::arithmetic(Operator::Subtract, bound.clone(), calls),
        Label::int(1),
    );
    for command in program.main.in_view() {
        if let CommandKind::Loop(id, _) = command.kind {
            guesses
                .measures
                .insert(id, vec![Measure::Number(left.clone())]);
        }
    }
    guesses
}
