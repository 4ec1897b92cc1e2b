//! Checks a true triple together with a false one that differs from it in little.

use super::{assert_none, options, triple};
use crate::calculus::{Flow, Horizon};
use crate::interpreter::fixtures::program;
use crate::program::Program;
use crate::smt::{Answer, Axioms, Effort, Question, Session, isolated};
use crate::verify::prove::{Attempt, Diligence, Prover, Support, Task};
use crate::verify::refute::Refuter;
use crate::verify::{EncodingChoice, proves};
use itertools::iproduct;

/// What is tested, the precondition, the body of `Main` and the postcondition.
/// In the last three, `<<a | b>>` is `a` in the true triple and `b` in the false one.
pub type Pair = [&'static str; 4];

const STEPS: u32 = 40_000;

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
lower(i: int) [ (n, i) | ] => [ (n, i - 1) | ] interface = {n} where i > 0
sink(i: int) [ (n, i) | ] => [ (n, i - 1) | ] interface = {n}
raise(i: int) [ (n, i) | ] => [ (n, i + 1) | ] interface = {n} where i < 9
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
    assert_none(pairs.iter().flat_map(|pair| {
        let [truth, miss] = [0, 1].map(|side| program(&text(pair, side)));
        let options = options(EncodingChoice::Auto);
        let faults = [
            (!is_valid(&truth, axioms), "the axioms do not give the true triple"),
            (!proves(&truth, &options), "the search for a proof misses the true triple"),
            (is_valid(&miss, axioms), "the axioms give the FALSE triple"),
            (!is_shown_wrong(&miss), "no graph is found against the false triple"),
        ];
        faults.into_iter().filter(|(found, _)| *found).map(|(_, fault)| format!("{}: {fault}", pair[0]))
    }));
}

fn text([_, requires, main, ensures]: &Pair, side: usize) -> String {
    let both = triple(requires, main, ensures, "");
    let choose = |piece: &str| match piece.split_once(">>") {
        Some((choices, after)) => format!("{}{after}", choices.split('|').nth(side).unwrap()),
        None => piece.to_string(),
    };
    let text: String = both.split("<<").map(choose).collect();
    let is_named = |rule: &&str| {
        text.split(|c: char| !c.is_alphanumeric()).any(|word| rule.starts_with(&format!("{word}(")))
    };
    let rules: Vec<&str> = RULES.lines().filter(is_named).collect();
    format!("{text}{}", rules.join("\n"))
}

/// Whether the interpreter confirms a graph against some obligation, so that the triple must not be proved.
fn is_shown_wrong(program: &Program) -> bool {
    let (flow, options) = (Flow::new(program), options(EncodingChoice::Staged));
    let prover = Prover::new(&flow, &options, crate::smt::Clock::patient(options.timeout));
    let attempt = Attempt::first(&prover, Diligence::Glance);
    let known = prover.knowledge(&attempt.support.facts);
    Refuter::new(&prover).weaknesses(&attempt, &known, false).iter().any(Option::is_some)
}

/// Whether every obligation follows from these axioms. The search for a proof would not do for a false triple: it
/// stops at a small counterexample before it gets to the stronger axioms, which would hide a wrong one.
fn is_valid(program: &Program, axioms: Axioms) -> bool {
    let (flow, options) = (Flow::new(program), options(EncodingChoice::Staged));
    let prover = Prover::new(&flow, &options, crate::smt::Clock::patient(options.timeout));
    let support = Support { facts: prover.lemmas(), ..Support::default() };
    let knowledge = prover.knowledge(&support.facts);
    let (termination, unmeasured) = prover.termination_tasks(&support, &knowledge);
    let holds = |task: &Task| {
        let horizons = [Horizon::Far, Horizon::Loops].into_iter().filter(|_| !prover.has_cuts);
        let horizons = horizons.chain(prover.has_cuts.then_some(Horizon::Near));
        let mut tried = Vec::new();
        iproduct!(horizons, [0, 1], [false, true]).any(|(horizon, rank, models)| {
            let premise = prover.staged(&knowledge, task.point, horizon, &[]);
            let question = Question { program, premise, claims: std::slice::from_ref(&task.claim) };
            let Some(script) = question.script(axioms, rank) else { return false };
            let query = (script, models);
            if tried.contains(&query) {
                return false;
            }
            let answer = Session::new(&query.0).unwrap().prove(Effort { models, ..prover.effort(STEPS) });
            tried.push(query);
            matches!(answer, Answer::Valid(_))
        })
    };
    unmeasured.is_empty() && isolated(|| prover.tasks(&support).iter().chain(&termination).all(holds))
}
