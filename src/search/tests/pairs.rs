//! Checks a true triple together with a false one that differs from it in little.

use super::{assert_none, options, triple};
use crate::calculus::Horizon;
use crate::interpreter::fixtures::program;
use crate::kernel::{self, Annotations, Axiom, Hints, Obligation, Proved};
use crate::program::{Dialect, Integers, Program};
use crate::search::prove::{Attempt, Effort, Prover};
use crate::search::query::{
    Assumptions, Axioms, Counting, Form, Instances, LabelTheory, Premises, Query,
};
use crate::search::refute::Refuter;
use crate::search::{EncodingChoice, Polish, outline, proves};
use crate::smt::{Clock, Instantiation, Settings, isolated};
use itertools::iproduct;

/// What is tested, the precondition, the body of `Main` and the postcondition.
/// In the last three, `<<a | b>>` is `a` in the true triple and `b` in the false one.
pub type Pair = [&'static str; 4];

const RLIMIT: u32 = 40_000;

/// A triple gets those that it names.
const RULES: &str = r#"
paint(a: list) [ (n, a) | ] => [ (n, a # red) | ] interface = {n}
dye(a: list) [ (n, a) | ] => [ (n, a # blue) | ] interface = {n}
wipe(a: list) [ (n, a # any) | ] => [ (n, a) | ] interface = {n}
crown(a: list) [ (n, a) | ] => [ (n(R), a) | ] interface = {n}
zero(a: list) [ (n, a) | ] => [ (n, 0) | ] interface = {n}
add() [ | ] => [ (n, empty) | ] interface = {}
remove(a: list) [ (n, a) | ] => [ | ] interface = {}
link(a, b: list) [ (m, a) (n, b) | ] => [ (m, a) (n, b) | (e, m, n, empty) ] interface = {m, n}
unlink(a, b, c: list) [ (m, a) (n, b) | (e, m, n, c) ] => [ (m, a) (n, b) | ] interface = {m, n}
turn(a, b, c: list) [ (m, a) (n, b) | (e, m, n, c) ] => [ (m, a) (n, b) | (f, n, m, c) ] interface = {m, n}
dash(a, b, c: list) [ (m, a) (n, b) | (e, m, n, c) ] => [ (m, a) (n, b) | (e, m, n, c # dashed) ] interface = {m, n}
solid(a, b, c: list) [ (m, a) (n, b) | (e, m, n, c # any) ] => [ (m, a) (n, b) | (e, m, n, c) ] interface = {m, n}
sprout(a: list) [ (m, a) | ] => [ (m, a) (n, empty # red) | (e, m, n, empty) ] interface = {m}
prune(a, b, c: list) [ (m, a) (n, b) | (e, m, n, c) ] => [ (m, a) | ] interface = {m}
connect(a, b: list) [ (m, a) (n, b) | ] => [ (m, a) (n, b) | (e, m, n, empty) ] interface = {m, n} where not edge(m, n)
trade(i, j: int) [ (m, i) (n, j) | ] => [ (m, j) (n, i) | ] interface = {m, n}
copy(i, j: int) [ (m, i) (n, j) | ] => [ (m, j) (n, j) | ] interface = {m, n}
lower(i: int) [ (n, i) | ] => [ (n, i - 1) | ] interface = {n} where i > 0
sink(i: int) [ (n, i) | ] => [ (n, i - 1) | ] interface = {n}
raise(i: int) [ (n, i) | ] => [ (n, i + 1) | ] interface = {n} where i < 9
split(i: int) [ (n, i) | ] => [ (n, i - 1) (m, i - 1) | ] interface = {n} where i > 0
bud(i: int) [ (n, i) | ] => [ (n, i - 1) (m, i) | ] interface = {n} where i > 0
pour(i, j: int) [ (m, i) (n, j) | ] => [ (m, i - 1) (n, j + 1) | ] interface = {m, n} where i > j + 1 and j > 0
spill(i, j: int) [ (m, i) (n, j) | ] => [ (m, i - 1) (n, j + 1) | ] interface = {m, n} where i > j and j > 0
negate(i: int) [ (n, -i) | ] => [ (n, 0) | ] interface = {n}
twice(i: int) [ (n, i) | ] => [ (n, -(-i)) | ] interface = {n}
bump(i: int; a: list) [ (n, a:i) | ] => [ (n, a:i + 1) | ] interface = {n}
halve(i: int) [ (n, i) | ] => [ (n, i / 2) | ] interface = {n}
invert(i: int) [ (n, i) | ] => [ (n, 1 / i) | ] interface = {n}
behead(h: atom; a: list) [ (n, h:a) | ] => [ (n, a) | ] interface = {n}
curtail(h: atom; a: list) [ (n, a:h) | ] => [ (n, a) | ] interface = {n}
swap(h, k: atom; a: list) [ (n, h:a:k) | ] => [ (n, k:a:h) | ] interface = {n}
rotate(c: char; s: string) [ (n, c.s) | ] => [ (n, s.c) | ] interface = {n}
"#;

/// Checks each pair under these axioms.
#[track_caller]
pub fn check(axioms: Axioms, pairs: &[Pair]) {
    check_with(Integers::Unbounded, axioms, pairs)
}

#[track_caller]
pub fn check_with(integers: Integers, axioms: Axioms, pairs: &[Pair]) {
    assert_none(pairs.iter().flat_map(|pair| {
        let [truth, miss] = [0, 1]
            .map(|side| program(&text(pair, side)))
            .map(|it| Program {
                dialect: Dialect {
                    integers,
                    ..it.dialect
                },
                ..it
            });
        let options = options(EncodingChoice::Auto);
        let faults = [
            (
                !is_valid(&truth, axioms),
                "the axioms do not give the true triple",
            ),
            (
                !proves(&truth, &options),
                "the search for a proof misses the true triple",
            ),
            (is_valid(&miss, axioms), "the axioms give the FALSE triple"),
            (
                !is_shown_wrong(&miss),
                "no graph is found against the false triple",
            ),
        ];
        faults
            .into_iter()
            .filter(|(found, _)| *found)
            .map(|(_, fault)| format!("{}: {fault}", pair[0]))
    }));
}

pub fn text([_, requires, main, ensures]: &Pair, side: usize) -> String {
    let both = triple(requires, main, ensures, "");
    let choose = |piece: &str| match piece.split_once(">>") {
        Some((choices, after)) => format!("{}{after}", choices.split('|').nth(side).unwrap()),
        None => piece.to_string(),
    };
    let text: String = both.split("<<").map(choose).collect();
    let is_named = |rule: &&str| {
        text.split(|c: char| !c.is_alphanumeric())
            .any(|word| rule.starts_with(&format!("{word}(")))
    };
    let rules: Vec<&str> = RULES.lines().filter(is_named).collect();
    format!("{text}{}", rules.join("\n"))
}

/// Whether the interpreter confirms a graph against some obligation, so that the triple must not be proved.
fn is_shown_wrong(program: &Program) -> bool {
    let (flow, options) = (outline(program), options(EncodingChoice::Staged));
    let prover = Prover::new(&flow, &options, Clock::patient(options.timeout));
    let attempt = Attempt::first(&prover, Effort::Least);
    let known = prover.invariants(&attempt.annotations.invariants);
    Refuter::new(&prover)
        .ctis(&attempt, &known, Polish::AnyModel)
        .iter()
        .any(Option::is_some)
}

/// Whether every obligation follows from these axioms. The search for a proof would not do for a false triple: it
/// stops at a small counterexample before it gets to the stronger axioms, which would hide a wrong one.
pub fn is_valid(program: &Program, axioms: Axioms) -> bool {
    let (flow, options) = (outline(program), options(EncodingChoice::Staged));
    let prover = Prover::new(&flow, &options, Clock::patient(options.timeout));
    let mut annotations = Annotations {
        invariants: prover.lemmas(),
        ..Annotations::default()
    };
    let invariants = &prover.invariants(&annotations.invariants);
    annotations.summaries = prover.summaries_for_all(&annotations, invariants);
    let assumptions = Assumptions {
        invariants,
        summaries: &annotations.summaries,
    };
    let horizons = if prover.has_cuts {
        &[Horizon::Near][..]
    } else {
        &[Horizon::Far, Horizon::Loops]
    };
    // Arithmetic on several totals takes more steps.
    let rlimit = if axioms.counting == Counting::Pairs {
        8 * RLIMIT
    } else {
        RLIMIT
    };
    let prove = |obligation: &Obligation| {
        let mut ways = iproduct!(
            horizons,
            [LabelTheory::Divisibility, LabelTheory::Sequences],
            [Instantiation::Ematching, Instantiation::EmatchingAndMbqi]
        );
        ways.find_map(|(horizon, lists, instantiation)| {
            let (form, settings) = (
                Form::Staged(assumptions, prover.lookback(*horizon)),
                Settings::new(rlimit, instantiation),
            );
            let mut query = Query::new(
                &flow,
                form,
                obligation.point,
                std::slice::from_ref(&obligation.claim),
                lists,
            )
            .ok()?;
            let mut selection = query.select(Premises::All, axioms);
            let used = query
                .find_used(&prover, &selection, &[], settings, Instances::Inferred)
                .ok()?;
            for (relation, property) in used
                .inductions
                .iter()
                .map(|at| selection.inductions[*at].clone())
            {
                selection
                    .premises
                    .push(query.axiom(Axiom::Induction { relation, property }));
            }
            let hints = Hints {
                premises: &selection.premises,
                triggers: &|it| Instances::Inferred.triggers(it),
                settings: Settings {
                    rlimit: 4 * rlimit,
                    ..settings
                },
            };
            kernel::check(&query.encoding, query.goals[0], &hints, &prover.clock).ok()
        })
    };
    let proofs: Option<Vec<Proved>> = isolated(|| {
        kernel::obligations(&flow, &annotations)
            .0
            .iter()
            .map(prove)
            .collect()
    });
    proofs.is_some_and(|proofs| kernel::conclude(&flow, &annotations, &proofs).is_some())
}
