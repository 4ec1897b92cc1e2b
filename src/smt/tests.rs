//! What terms guarantee.

use super::*;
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
