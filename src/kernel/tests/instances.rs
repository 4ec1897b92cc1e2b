//! Names for quantified formulas, their instances and their Skolem constants.

use super::{PAINT, invariant, outline};
use crate::calculus::{Horizon, InvariantMap, Point};
use crate::interpreter::fixtures::{formula, program};
use crate::kernel::labels::Theory;
use crate::kernel::{
    Annotations, Axiom, Claim, Encoding, Frames, GoalId, Hints, Lookback, Names, Proved, Unfit,
    Universal, check, conclude,
};
use crate::program::Integers;
use crate::smt::{
    self, Answer, Bool, Clock, Function, Instantiation, Int, Predicate, Script, Settings, Sort,
    Term, Variable, and, every, exists, forall, isolated, ite, or,
};
use fastrand::Rng;
use itertools::{Itertools, iproduct};
use std::time::Duration;

const THING: Sort = Sort::Uninterpreted("Thing");
const LOOKBACK: Lookback = Lookback {
    horizon: Horizon::Far,
    frames: Frames::Kept,
};

fn settings() -> Settings {
    Settings::new(2_000_000, Instantiation::EmatchingAndMbqi)
}

fn clock() -> Clock {
    Clock::new(Duration::from_secs(600))
}

/// A relation and a function on two things, and random formulas about them.
struct Structure {
    rng: Rng,
    things: [Term; 2],
    relation: Predicate,
    function: Function,
    /// All binders and macros share these, so that one often hides another.
    variables: [Variable; 3],
}

impl Structure {
    fn new(seed: u64) -> Structure {
        Structure {
            rng: Rng::with_seed(seed),
            things: [(); 2].map(|()| Term::constant("thing", THING)),
            relation: Function::fresh("relation", &[THING, THING], Sort::Bool).predicate(),
            function: Function::fresh("function", &[THING], THING),
            variables: [THING; 3].map(Variable::fresh),
        }
    }

    /// Formulas that give each symbol a random meaning.
    fn diagram(&mut self) -> Vec<Bool> {
        let things = &self.things;
        let mut facts = vec![
            !things[0].equals(&things[1]),
            every([THING], |[x]| x.is_among(things)),
        ];
        for (x, y) in iproduct!(things, things) {
            let is_related = self.relation.at([x, y]);
            facts.push(is_related.equals(&self.rng.bool().into()));
        }
        for x in things {
            facts.push(self.function.of(x).equals(&things[self.rng.usize(..2)]));
        }
        facts
    }

    fn variable(&mut self) -> Variable {
        self.variables[self.rng.usize(..self.variables.len())]
    }

    fn term(&mut self, depth: usize, scope: &[Variable]) -> Term {
        let plain = match self.rng.choice(scope) {
            Some(variable) if self.rng.usize(..4) > 0 => variable.term(),
            _ => self.things[self.rng.usize(..2)].clone(),
        };
        match self.rng.usize(..6) {
            0 => self.function.of(&plain),
            1 if depth > 0 => ite(&self.formula(depth - 1, scope), plain, self.term(0, scope)),
            _ => plain,
        }
    }

    fn formula(&mut self, depth: usize, scope: &[Variable]) -> Bool {
        let Some(depth) = depth.checked_sub(1) else {
            let [x, y] = [(); 2].map(|()| self.term(0, scope));
            return self.relation.at([&x, &y]);
        };
        match self.rng.usize(..11) {
            0 => !self.formula(depth, scope),
            1 => and([(); 2].map(|()| self.formula(depth, scope))),
            2 => or([(); 2].map(|()| self.formula(depth, scope))),
            3 => self
                .formula(depth, scope)
                .equals(&self.formula(depth, scope)),
            4 => self.term(depth, scope).equals(&self.term(depth, scope)),
            5 | 6 => {
                let parameter = [self.variable()];
                let defined =
                    Function::define("macro", &parameter, self.formula(depth, &parameter));
                defined.of(&self.term(depth, scope))
            }
            _ => {
                let count = self.rng.usize(1..3);
                let mut bound = (0..count).map(|_| self.variable()).collect_vec();
                bound.dedup();
                let body = self.formula(depth, &[scope, &bound].concat());
                if self.rng.bool() {
                    forall(&bound, body)
                } else {
                    exists(&bound, body)
                }
            }
        }
    }
}

/// Every instance on these things and one counterexample, for each name and for those that these bring.
fn all_instances(names: &mut Names, things: &[Term]) -> Vec<Bool> {
    let mut facts = Vec::new();
    let mut next = 0;
    while next < names.count() {
        let universal = Universal(next);
        next += 1;
        let count = names.quantified(universal).variables.len();
        for values in std::iter::repeat_n(things.to_vec(), count).multi_cartesian_product() {
            facts.push(names.instance(universal, &values).unwrap());
        }
        facts.push(names.counterexample(universal).0);
    }
    facts
}

fn answer(formulas: &[Bool]) -> Answer {
    smt::check(
        &Script::new(formulas, &|_| None).unwrap(),
        settings(),
        &clock(),
    )
}

/// In a given finite structure, the instances leave each name just one value. It must be that of its formula.
#[test]
fn names_have_the_truth_values_of_their_formulas() {
    let mut named = 0;
    for seed in 0..300 {
        let mut structure = Structure::new(seed);
        let mut names = Names::default();
        let originals = [(); 3].map(|()| structure.formula(3, &[]));
        let keeps_value = and(originals.iter().map(|original| {
            let abstracted = names.abstracted(original).unwrap();
            assert!(!abstracted.has_quantifiers(), "seed {seed}");
            abstracted.equals(original)
        }));
        let mut facts = all_instances(&mut names, &structure.things);
        assert!(!facts.iter().any(Term::has_quantifiers), "seed {seed}");
        facts.extend(structure.diagram());
        let meanings = (0..names.count()).map(|at| names.meaning(Universal(at)));
        let answers = [and(meanings), !keeps_value].map(|last| {
            let formulas = [&facts[..], &[last]].concat();
            isolated(|| answer(&formulas))
        });
        assert_eq!(answers, [Answer::Sat, Answer::Unsat], "seed {seed}");
        named += names.count();
    }
    assert!(named > 1000, "only {named} names");
}

#[test]
fn a_name_cannot_hide_a_free_variable() {
    let relation = Structure::new(0).relation;
    let free = Variable::fresh(THING).term();
    let open = every([THING], |[x]| relation.at([x, &free]));
    assert!(Names::default().abstracted(&open).err() == Some(Unfit::IllFormed));
}

#[test]
fn an_instance_needs_a_ground_term_of_the_right_sort_for_each_variable() {
    let Structure {
        relation,
        function,
        things: [thing, _],
        ..
    } = Structure::new(0);
    let mut names = Names::default();
    let serial = every([THING], |[x]| smt::some([THING], |[y]| relation.at([x, y])));
    names.abstracted(&serial).unwrap();
    let free = Variable::fresh(THING).term();
    for (values, refusal) in [
        (vec![function.of(&thing)], None),
        (vec![function.of(&free)], Some(Unfit::IllFormed)),
        (vec![Int::from(0).any()], Some(Unfit::IllFormed)),
        (vec![thing.clone(), thing], Some(Unfit::IllFormed)),
        (vec![], Some(Unfit::IllFormed)),
        // The macro hides its free variable.
        (
            vec![
                Function::define(
                    "hiding",
                    &[],
                    ite(
                        &every([THING], |[x]| x.equals(&free)),
                        free.clone(),
                        function.of(&free),
                    ),
                )
                .at([]),
            ],
            Some(Unfit::IllFormed),
        ),
    ] {
        assert_eq!(names.instance(Universal(0), &values).err(), refusal);
    }
}

/// A proof from copies of all premises, with names in place of their quantifiers. No original is among its premises.
fn proof_by_names<'p>(encoding: &mut Encoding<'p, '_>, goal: GoalId) -> Proved<'p> {
    let copies = (0..encoding.premises().len()).map(|at| encoding.abstract_premise(at).unwrap());
    let mut premises = copies.collect_vec();
    let universals = (0..encoding.names().count()).map(Universal);
    premises.extend(universals.map(|universal| encoding.explain_name(universal)));
    let hints = || Hints {
        premises: &premises,
        triggers: &|_| None,
        settings: settings(),
    };
    let proof = isolated(|| check(encoding, goal, &hints(), &clock()).ok());
    proof.expect("the goal follows")
}

#[test]
fn the_copy_of_an_invariant_is_an_assumption_too() {
    let no_blue = "forall x: node (mark(x) != blue)";
    let program = program(&format!("//@ ensures {no_blue}\nMain = paint!{PAINT}"));
    let flow = outline(&program);
    let assumed = invariant(no_blue).invariants;
    let mut encoding = Encoding::staged(&flow, &assumed, LOOKBACK, Theory::default());
    let claim = Claim::Holds(formula(no_blue));
    let goal = encoding.deny(flow.main.post, &claim).unwrap();
    let proof = proof_by_names(&mut encoding, goal);
    assert_eq!(proof.assumptions().len(), 1);
    assert!(conclude(&flow, &Annotations::default(), [&proof]).is_none());
}

#[test]
fn the_copy_of_a_range_assumes_that_nothing_overflows() {
    let mut program = program(&format!("//@ ensures true\nMain = paint!{PAINT}"));
    program.dialect.integers = Integers::Bits32;
    let flow = outline(&program);
    let invariants = InvariantMap::default();
    let mut encoding = Encoding::staged(&flow, &invariants, LOOKBACK, Theory::default());
    let claim = Claim::Holds(formula("forall x: node (not label(x) > 2147483647)"));
    let goal = encoding.deny(Point::START, &claim).unwrap();
    for function in 0..encoding.symbols().graphs.unknowns.len() {
        encoding.instantiate(&Axiom::Range { function, items: 1 });
    }
    assert!(proof_by_names(&mut encoding, goal).assumes_no_overflow);
}
