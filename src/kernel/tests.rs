//! What the kernel refuses.

mod exhaustive;
mod instances;

use super::labels::Theory;
use super::*;
use super::{Combination, OneMore};
use crate::calculus::{Flow, Horizon, InvariantMap, Outline, Site};
use crate::interpreter::fixtures::{formula, program};
use crate::logic::{Atom, Binder, Formula, Label, LabelType, LabelVar};
use crate::program::LoopId;
use crate::smt::Int;
use crate::smt::{Clock, Function, Instantiation, Settings, Sort, isolated};
use std::time::Duration;

const PAINT: &str = "\npaint(a: list) [ (n, a) | ] => [ (n, a # red) | ] interface = {n}";

/// Proofs of those obligations that follow from all premises.
fn proofs<'p>(
    flow: &'p Flow<'p>,
    annotations: &Annotations,
    assumed: &Annotations,
) -> Vec<Proved<'p>> {
    let clock = Clock::new(Duration::from_secs(600));
    let prove = |obligation: Obligation| {
        let lookback = Lookback {
            horizon: Horizon::Far,
            frames: Frames::Kept,
        };
        let mut encoding = Encoding::staged(flow, &assumed.invariants, lookback, Theory::default());
        let goal = encoding.deny(obligation.point, &obligation.claim).unwrap();
        assumed
            .summaries
            .iter()
            .for_each(|summary| encoding.assume_summary(&summary.round).unwrap());
        for (at, total) in encoding
            .symbols()
            .totals
            .all
            .clone()
            .into_iter()
            .enumerate()
        {
            encoding.instantiate(&Axiom::Total(at));
            if let Some((before, named)) = total.earlier {
                let terms = vec![
                    (Int::from(1), at, Vec::new()),
                    (Int::from(-1), before, Vec::new()),
                ];
                encoding.instantiate(&Axiom::Bounded(Combination {
                    variables: Vec::new(),
                    terms,
                    named,
                    witnesses: 0,
                    one_more: OneMore::Any,
                }));
            }
        }
        let premises = &Vec::from_iter(0..encoding.premises().len());
        let settings = Settings::new(200_000, Instantiation::EmatchingAndMbqi);
        check(
            &encoding,
            goal,
            &Hints {
                premises,
                triggers: &|_| None,
                settings,
            },
            &clock,
        )
        .ok()
    };
    isolated(|| {
        obligations(flow, annotations)
            .0
            .into_iter()
            .filter_map(prove)
            .collect()
    })
}

fn invariant(text: &str) -> Annotations {
    let invariants = InvariantMap([(Site::Loop(LoopId(0)), vec![formula(text)])].into());
    Annotations {
        invariants,
        ..Annotations::default()
    }
}

fn outline(program: &crate::program::Program) -> Outline<'_> {
    Outline::new(program, &|_| Vec::new())
}

#[test]
fn time_needs_search_plans() {
    let unplanned = program("//@ time 1\nMain = skip");
    let planned = crate::calculus::with_plans(&unplanned, &Default::default()).unwrap();
    for (program, is_verified) in [(&unplanned, false), (&planned, true)] {
        let (flow, annotations) = (outline(program), Annotations::default());
        assert_eq!(
            conclude(
                &flow,
                &annotations,
                &proofs(&flow, &annotations, &annotations)
            )
            .is_some(),
            is_verified
        );
    }
}

#[test]
fn every_obligation_needs_its_proof() {
    let no_blue = "forall x: node (mark(x) != blue)";
    let program = program(&format!(
        "//@ requires {no_blue}\n//@ ensures {no_blue}\nMain = paint!{PAINT}"
    ));
    let (flow, annotations) = (outline(&program), invariant(no_blue));
    let all = proofs(&flow, &annotations, &annotations);
    assert!(all.len() == 3 && conclude(&flow, &annotations, &all).is_some());
    for missing in 0..all.len() {
        assert!(
            conclude(
                &flow,
                &annotations,
                all[..missing].iter().chain(&all[missing + 1..])
            )
            .is_none()
        );
    }
}

#[test]
fn an_invariant_that_is_only_assumed_counts_for_nothing() {
    let program = program(&format!("//@ ensures false\nMain = paint!{PAINT}"));
    let (flow, none) = (outline(&program), Annotations::default());
    let all = proofs(&flow, &none, &invariant("false"));
    assert!(all.len() == 1 && conclude(&flow, &none, &all).is_none());
}

#[test]
fn a_claim_that_another_uses_needs_a_proof_that_uses_none() {
    let [red, marked] = [
        "forall x: node (mark(x) = red)",
        "forall x: node (mark(x) != none)",
    ];
    let program = program(&format!(
        "//@ requires {red}\n//@ ensures {red}\n//@ ensures {marked}\nMain = skip"
    ));
    let (flow, none) = (outline(&program), Annotations::default());
    let point = obligations(&flow, &none).0[0].point;
    let prove = |claim: &str, using: &[&str]| {
        let lookback = Lookback {
            horizon: Horizon::Far,
            frames: Frames::Kept,
        };
        let mut encoding = Encoding::staged(&flow, &none.invariants, lookback, Theory::default());
        let goal = encoding.deny(point, &Claim::Holds(formula(claim))).unwrap();
        for other in using {
            encoding.assume_claim(point, &formula(other)).unwrap();
        }
        let clock = Clock::new(Duration::from_secs(600));
        let proof = isolated(|| {
            let hints = Hints {
                premises: &Vec::from_iter(0..encoding.premises().len()),
                triggers: &|_| None,
                settings: Settings::new(200_000, Instantiation::EmatchingAndMbqi),
            };
            check(&encoding, goal, &hints, &clock).ok()
        });
        proof.expect("it follows")
    };
    let is_verified = |proofs: &[Proved]| conclude(&flow, &none, proofs).is_some();
    assert!(is_verified(&[prove(marked, &[red]), prove(red, &[])]));
    assert!(!is_verified(&[
        prove(marked, &[red]),
        prove(red, &[marked])
    ]));
    assert!(!is_verified(&[prove(marked, &[]), prove(red, &[red])]));
    assert!(!is_verified(&[prove(marked, &["false"]), prove(red, &[])]));
}

#[test]
fn a_summary_that_is_only_assumed_counts_for_nothing() {
    let wipe = "\nwipe(a: list) [ (n, a # red) | ] => [ (n, a) | ] interface = {n}";
    let program = program(&format!(
        "Main =\n//@ decreases count x: node (mark(x) = none)\n(paint; wipe!)!{PAINT}{wipe}"
    ));
    let (flow, none) = (outline(&program), Annotations::default());
    let measures = program
        .loops
        .iter()
        .find_map(|it| it.decreases.clone())
        .unwrap()
        .measures;
    let round = Decrease {
        measures,
        since: flow.loops[0].head,
        strictness: Strictness::AtMost,
    };
    let false_summary = Annotations {
        summaries: vec![Summary {
            round,
            span: program.main.span,
        }],
        ..none.clone()
    };
    let all = proofs(&flow, &false_summary, &false_summary);
    assert!(!all.is_empty());
    assert!(
        conclude(&flow, &none, &all).is_none() && conclude(&flow, &false_summary, &all).is_none()
    );
}

#[test]
fn a_proof_counts_only_for_its_own_program() {
    let [true_one, false_one] = ["false", "true"].map(|pre| {
        program(&format!(
            "//@ requires {pre}\n//@ ensures false\nMain = skip"
        ))
    });
    let (flow, none) = (outline(&true_one), Annotations::default());
    let all = proofs(&flow, &none, &none);
    assert!(
        conclude(&flow, &none, &all).is_some()
            && conclude(&outline(&false_one), &none, &all).is_none()
    );
}

#[test]
fn a_loop_that_must_end_needs_a_measure() {
    let program = program(&format!("//@ terminates\nMain = paint!{PAINT}"));
    assert!(conclude(&outline(&program), &Annotations::default(), []).is_none());
}

#[test]
fn an_ill_formed_invariant_counts_for_nothing() {
    let program = program(&format!("//@ ensures true\nMain = paint!{PAINT}"));
    let (flow, good) = (outline(&program), invariant("exists s: string (string(s))"));
    let all = proofs(&flow, &good, &good);
    assert!(conclude(&flow, &good, &all).is_some());
    let var = crate::logic::Var::fresh("s");
    let [binder, occurrence] =
        [LabelType::String, LabelType::Int].map(|kind| LabelVar(var.clone(), kind));
    let open = Formula::Atom(Atom::HasType(LabelType::String, Label::Var(occurrence)));
    for bad in [Formula::exists([Binder::Label(binder)], open.clone()), open] {
        // No obligation is due at a loop that does not exist, so only the form can be at fault.
        let mut annotations = good.clone();
        annotations.invariants.add(Site::Loop(LoopId(1)), [bad]);
        assert!(conclude(&flow, &annotations, &all).is_none());
    }
}

#[test]
fn a_multiset_must_be_closed_and_have_no_negative_member() {
    use crate::logic::{ItemKind, Measure, Negatives, Sum, When};
    let program = program(&format!("//@ ensures true\nMain = paint!{PAINT}"));
    let (flow, good) = (outline(&program), Annotations::default());
    let all = proofs(&flow, &good, &good);
    let [(x, own), (_, other)] = [(); 2].map(|()| ItemKind::Node.variable());
    for (item, negatives, is_good) in [
        (&own, Negatives::Skipped, true),
        (&own, Negatives::Added, false),
        (&other, Negatives::Skipped, false),
    ] {
        let value = Label::Of(When::Now, item.clone());
        let sum = Sum {
            value,
            negatives,
            ..Sum::count(vec![x.clone()], Formula::TRUE)
        };
        // The loop need not end, so only the form can be at fault.
        let mut annotations = good.clone();
        annotations
            .measures
            .insert(LoopId(0), vec![Measure::Multiset(sum.closed().of)]);
        assert_eq!(conclude(&flow, &annotations, &all).is_some(), is_good);
    }
}

#[test]
fn only_items_are_finite_and_only_integers_and_strings_are_not() {
    let mut translator = Translator::new(Default::default(), Theory::default());
    let list = translator.labels.sorts.list;
    let mut says_something = |axiom: Axiom| {
        let at = translator.instantiate(&axiom);
        translator.premises[at].formula.truth().is_none()
    };
    for (sort, is_finite) in [
        (sorts::NODE, true),
        (sorts::EDGE, true),
        (Sort::Int, false),
        (list, false),
    ] {
        let [property, rank, label] =
            [Sort::Bool, Sort::Int, list].map(|to| Function::fresh("f", &[sort], to));
        assert_eq!(
            says_something(Axiom::Highest {
                property: property.predicate(),
                rank
            }),
            is_finite
        );
        let mut unused = |kind| {
            says_something(Axiom::Unused {
                kind,
                labels: vec![label.clone()],
            })
        };
        assert_eq!(
            [LabelType::Int, LabelType::String, LabelType::Char].map(&mut unused),
            [is_finite, is_finite, false]
        );
    }
}

#[test]
fn a_lemma_rests_only_on_earlier_lemmas() {
    let false_of_some = "forall x: node (not root(x))";
    let text = format!(
        "//@ requires false\n//@ lemma {false_of_some}\n//@ lemma {false_of_some}\n//@ ensures true\nMain = skip"
    );
    let (program, none) = (program(&text), Annotations::default());
    let flow = outline(&program);
    let proofs = proofs(&flow, &none, &none);
    assert_eq!(proofs.len(), 2, "the second lemma and the postcondition");
    assert!(conclude(&flow, &none, &proofs).is_none());

    let (lemma, lookback) = (
        flow.obligations[0].0,
        Lookback {
            horizon: Horizon::Far,
            frames: Frames::Kept,
        },
    );
    for points in [
        [lemma, flow.main.post],
        [flow.main.post, lemma],
        [flow.obligations[1].0, lemma],
    ] {
        let mut encoding = Encoding::staged(&flow, &none.invariants, lookback, Theory::default());
        assert_eq!(
            points.map(|point| encoding.reach(point).err()),
            [None, Some(super::Unfit::NotAlone)]
        );
    }
}

#[test]
fn a_proof_that_takes_integers_to_be_in_range_says_so() {
    let mut program = program(&format!("//@ ensures true\nMain = paint!{PAINT}"));
    assert!(!obligation::excludes_overflow(&outline(&program)));
    program.dialect.integers = crate::program::Integers::Bits32;
    let flow = outline(&program);
    assert!(obligation::excludes_overflow(&flow));

    let invariants = InvariantMap::default();
    let lookback = Lookback {
        horizon: Horizon::Far,
        frames: Frames::Kept,
    };
    let mut encoding = Encoding::staged(&flow, &invariants, lookback, Theory::default());
    let claim = Claim::Holds(formula("forall x: node (not label(x) > 2147483647)"));
    let goal = encoding
        .deny(crate::calculus::Point::START, &claim)
        .unwrap();
    let trivial = encoding
        .deny(crate::calculus::Point::START, &Claim::Holds(Formula::TRUE))
        .unwrap();
    let plain = Vec::from_iter(0..encoding.premises().len());
    for function in 0..encoding.symbols().graphs.unknowns.len() {
        encoding.instantiate(&Axiom::Range { function, items: 1 });
    }
    let all = Vec::from_iter(0..encoding.premises().len());
    let assumes_no_overflow = |goal, premises| {
        let settings = Settings::new(200_000, Instantiation::EmatchingAndMbqi);
        let hints = Hints {
            premises,
            triggers: &|_| None,
            settings,
        };
        let clock = Clock::new(Duration::from_secs(600));
        Some(
            check(&encoding, goal, &hints, &clock)
                .ok()?
                .assumes_no_overflow,
        )
    };
    isolated(|| {
        assert_eq!(assumes_no_overflow(goal, &all), Some(true));
        assert_eq!(assumes_no_overflow(goal, &plain), None);
        assert_eq!(assumes_no_overflow(trivial, &plain), Some(false));
    });
}

#[test]
fn a_sum_must_fix_the_labels_that_its_value_uses() {
    use crate::logic::{ItemKind, Sum, Var, When};
    let program = program("//@ ensures true\nMain = skip");
    let flow = outline(&program);
    let (binder, node) = ItemKind::Node.variable();
    let number = LabelVar(Var::fresh("i"), LabelType::Int);
    let value = Label::Var(number.clone());
    let fixing = Atom::Equal(Label::Of(When::Now, node), value.clone());
    for (guard, refusal) in [
        (fixing.into(), None),
        (Formula::TRUE, Some(Unfit::IllFormed)),
    ] {
        let sum = Sum {
            labels: vec![number.clone()],
            value: value.clone(),
            ..Sum::count(vec![binder.clone()], guard)
        };
        let claim = Claim::Holds(Atom::Equal(sum.total(), Label::int(0)).into());
        let invariants = InvariantMap::default();
        let lookback = Lookback {
            horizon: Horizon::Far,
            frames: Frames::Kept,
        };
        let mut encoding = Encoding::staged(&flow, &invariants, lookback, Theory::default());
        assert_eq!(encoding.deny(flow.main.post, &claim).err(), refusal);
    }
}
