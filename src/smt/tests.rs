//! What terms guarantee, and how a solver keeps to its limits.

use super::*;
use crate::work::{Meter, Steps};
use itertools::Itertools;
use std::time::Duration;

const THING: Sort = Sort::Uninterpreted("Thing");

fn text(formula: &Bool) -> Result<String, Unprintable> {
    Script::new([formula], &|_| None).map(|script| script.text)
}

fn answer(formula: Bool) -> Answer {
    let settings = Settings::new(100_000, Instantiation::EmatchingAndMbqi);
    let clock = Clock::new(Duration::from_secs(600));
    isolated(|| {
        check(
            &Script::new([&formula], &|_| None).unwrap(),
            settings,
            &clock,
        )
    })
}

#[test]
fn a_term_under_a_further_binder_is_not_captured() {
    let has_other = |x: &Term| !every([THING], |[y]| y.equals(x));
    assert_eq!(answer(every([THING], |[x]| has_other(x))), Answer::Sat);
    let as_macro = Function::lambda("has_other", [THING], |[x]| has_other(x));
    assert_eq!(answer(every([THING], |[x]| as_macro.of(x))), Answer::Sat);
}

#[test]
fn a_variable_cannot_leave_its_binder() {
    let (x, p) = (
        Variable::fresh(THING),
        Function::fresh("p", &[THING], Sort::Bool).predicate(),
    );
    assert_eq!(text(&p.of(&x.term())), Err(Unprintable::FreeVariable));
    let leaky = Function::define("leaky", &[], p.of(&x.term()));
    assert_eq!(
        text(&forall(&[x], leaky.at([]))),
        Err(Unprintable::FreeVariable)
    );
}

#[test]
#[should_panic(expected = "stands for one of sort")]
fn terms_of_two_sorts_cannot_be_compared() {
    Term::constant("c", THING).equals(&Int::from(0).any());
}

#[test]
fn a_term_that_explodes_is_an_error() {
    let doubled = (0..100).fold(Term::constant("n", Sort::Int).int(), |n, _| n.clone() + n);
    assert_eq!(
        text(&doubled.below(&Int::from(0))),
        Err(Unprintable::TooLarge)
    );
}

#[test]
fn terms_are_equal_up_to_bound_variables_and_no_further() {
    let r = Function::fresh("r", &[THING, THING], Sort::Bool).predicate();
    let [forward, again] = [(); 2].map(|()| every([THING, THING], |[x, y]| r.at([x, y])));
    assert!(forward == again && forward != every([THING, THING], |[x, y]| r.at([y, x])));
    let (x, y) = (Variable::fresh(THING), Variable::fresh(THING));
    let body = r.at([&x.term(), &y.term()]);
    assert!(forall(&[x], body.clone()) != forall(&[y], body.clone()));
    assert!(Function::define("f", &[x, y], body.clone()) != Function::define("f", &[y, x], body));
    assert!(r != Function::fresh("r", &[THING, THING], Sort::Bool).predicate());
}

#[test]
fn a_string_is_read_as_it_is_meant() {
    let length = Term::string("\\u{41}\"".into()).length();
    assert_eq!(answer(!length.equals(&Int::from(7))), Answer::Unsat);
}

#[test]
#[should_panic(expected = "is no stem")]
fn a_name_cannot_smuggle_in_a_command() {
    Term::constant("a () Bool) (assert false) (declare-fun b", Sort::Bool);
}

#[test]
fn the_reasons_for_unknown_are_told_apart() {
    use Answer::{Saturated, Unknown};
    use Instantiation::{Ematching, EmatchingAndMbqi, Mbqi};
    let arithmetic = "(incomplete (theory arithmetic))";
    for (reason, instantiation, meaning) in [
        ("max. memory exceeded", Ematching, Unknown(Reason::Memory)),
        ("out of memory", Ematching, Unknown(Reason::Memory)),
        ("memout", Mbqi, Unknown(Reason::Memory)),
        (
            "max. resource limit exceeded",
            Ematching,
            Unknown(Reason::Steps),
        ),
        ("canceled", Ematching, Unknown(Reason::Steps)),
        ("(incomplete quantifiers)", Ematching, Saturated),
        (
            "(incomplete quantifiers)",
            EmatchingAndMbqi,
            Unknown(Reason::Quantifiers),
        ),
        (
            arithmetic,
            Ematching,
            Unknown(Reason::Incomplete(arithmetic.into())),
        ),
        (
            "a new reason",
            Ematching,
            Unknown(Reason::Failed("a new reason".into())),
        ),
    ] {
        assert_eq!(
            Answer::of_unknown(reason, instantiation),
            meaning,
            "{reason}"
        );
    }
}

/// That each of 21 pigeons has one of 20 holes to itself. Z3 would take years to refute it.
fn pigeonholes() -> Bool {
    let pigeons = [(); 21].map(|()| [(); 20].map(|()| Term::constant("sits", Sort::Bool).bool()));
    let is_alone = pigeons
        .iter()
        .tuple_combinations()
        .flat_map(|(one, other)| {
            let holes = one.iter().zip(other);
            holes.map(|(one, other)| !and([one.clone(), other.clone()]))
        });
    and(pigeons.iter().cloned().map(or).chain(is_alone))
}

fn ematching(steps: Steps, clock: &Clock) -> Solver<'_> {
    Solver::new(
        Backend::Incremental,
        Settings::new(steps, Instantiation::Ematching),
        clock,
    )
}

#[test]
fn each_check_gets_the_whole_budget_of_steps() {
    const STEPS: Steps = 50_000;
    isolated(|| {
        let clock = Clock::new(Duration::from_secs(600));
        let mut solver = ematching(STEPS, &clock);
        solver.assert([&pigeonholes()]);
        for _ in 0..3 {
            let meter = Meter::start();
            assert_eq!(solver.check(&[]), Answer::Unknown(Reason::Steps));
            assert!(
                (STEPS..2 * STEPS).contains(&meter.spent()),
                "{}",
                meter.spent()
            );
        }
    });
}

#[test]
fn saturation_is_no_lack_of_steps_and_no_failure() {
    let p = Function::fresh("p", &[THING], Sort::Bool).predicate();
    let answers = [Backend::Incremental, Backend::Core].map(|backend| {
        isolated(|| {
            let clock = Clock::new(Duration::from_secs(600));
            let settings = Settings::new(100_000, Instantiation::Ematching);
            let mut solver = Solver::new(backend, settings, &clock);
            solver.assert([&every([THING], |[x]| p.of(x).on(&[p.of(x)]))]);
            solver.check(&[])
        })
    });
    assert_eq!(answers, [Answer::Saturated, Answer::Saturated]);
}

#[test]
fn each_check_gets_the_time_that_is_left_when_it_starts() {
    isolated(|| {
        let clock = Clock::new(Duration::from_millis(500));
        let mut solver = ematching(u32::MAX.into(), &clock);
        solver.check(&[]);
        solver.assert([&pigeonholes()]);
        let left = clock.left();
        assert!(solver.time_for_a_check() <= left);
        assert_eq!(solver.check(&[]), Answer::Unknown(Reason::Time));
    });
}

/// The limit holds for a whole process, so the test starts itself again in one of its own.
#[test]
fn the_memory_limit_is_given_as_the_reason() {
    const IS_ALONE: &str = "GPPROVE_TEST_IS_ALONE";
    if std::env::var_os(IS_ALONE).is_none() {
        let name = "smt::tests::the_memory_limit_is_given_as_the_reason";
        let mut command = std::process::Command::new(std::env::current_exe().unwrap());
        let output = command
            .args(["--exact", name])
            .env(IS_ALONE, "1")
            .output()
            .unwrap();
        let report = String::from_utf8_lossy(&output.stdout);
        return assert!(
            output.status.success() && report.contains("1 passed"),
            "{output:?}"
        );
    }
    let p = Function::fresh("p", &[THING], Sort::Bool).predicate();
    let r = Function::fresh("r", &[THING; 3], Sort::Bool).predicate();
    let things = and((0..200).map(|_| p.of(&Term::constant("thing", THING))));
    // It has eight million instances.
    let triples = every([THING; 3], |triple| {
        r.at(triple).on(&triple.map(|x| p.of(x)))
    });
    isolated(|| {
        let clock = Clock::new(Duration::from_secs(600));
        let mut solver = ematching(u32::MAX.into(), &clock);
        solver.assert([&things, &triples]);
        limit_memory(memory_in_use() + 30);
        assert_eq!(solver.check(&[]), Answer::Unknown(Reason::Memory));
    });
}
