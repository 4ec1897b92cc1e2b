//! Checks a true triple together with a false one that differs from it in little.

use super::{assert_none, options, triple};
use crate::calculus::{Horizon, Site};
use crate::interpreter::fixtures::program;
use crate::kernel::{self, Annotations, Hints, Obligation, Proved};
use crate::program::{Dialect, Integers, Program};
use crate::search::finite::{Size, SmallGraphs, Want, counterexample};
use crate::search::infer::Inference;
use crate::search::select::{Axioms, Counting, Form, LabelTheory, Premises, Query, Triggering};
use crate::search::{
    Assumptions, EncodingChoice, Goal, Problem, Search, Task, instantiate, outline, parts, proves,
};
use crate::smt::{Clock, Instantiation, Settings, isolated};
use crate::work::Steps;
use itertools::iproduct;

/// What is tested, the precondition, the body of `Main` and the postcondition.
/// In the last three, `<<a | b>>` is `a` in the true triple and `b` in the false one.
pub type Pair = [&'static str; 4];

/// For one query of a proof.
const PROOF_STEPS: Steps = 160_000;
/// For the loop of model-guided instantiation, and for one finite query.
const TASK_STEPS: Steps = 500_000;
/// The nodes and edges of the graphs that are tried against a false triple.
const SIZES: [(usize, usize); 6] = [(0, 0), (1, 0), (1, 1), (2, 1), (2, 2), (3, 3)];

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

/// The lemmas at cuts and the summaries of inner loops that can be proved, and what a proof may assume with those.
pub fn annotations<'p>(problem: &'p Problem<'p>) -> (Annotations, Assumptions) {
    let search = Search::new(problem);
    let work = async {
        Inference::default().conjecture_lemmas(&search).await;
        search.try_all_conjectures().await;
        search.summarise().await;
    };
    search
        .within(&Clock::new(problem.options.timeout), Steps::MAX, work)
        .expect("the time is enough");
    let board = search.board.borrow();
    let annotations = Annotations {
        invariants: board.conjectures.clone(),
        summaries: board.summaries.clone(),
        ..Annotations::default()
    };
    (annotations, board.assumptions(problem))
}

fn task<'p>(problem: &'p Problem<'p>) -> Task<'p> {
    let clock = Clock::new(problem.options.timeout);
    Task::new(problem, clock.into(), TASK_STEPS)
}

/// Whether the interpreter confirms a graph against some obligation, so that the triple must not be proved.
fn is_shown_wrong(program: &Program) -> bool {
    let flow = outline(program);
    let options = options(EncodingChoice::Staged);
    let problem = Problem::new(&flow, &options);
    let (annotations, assumptions) = annotations(&problem);
    let (obligations, _) = kernel::obligations(&flow, &annotations);
    iproduct!(SIZES, obligations.iter().flat_map(parts)).any(|((nodes, edges), obligation)| {
        let goal = Goal::of(&obligation);
        let horizon = problem.horizon_to_show(&goal);
        let size = Size { nodes, edges };
        let found = counterexample(
            &task(&problem),
            &goal,
            &assumptions,
            horizon,
            size,
            Want::Any,
        );
        matches!(found, SmallGraphs::Break(_))
    })
}

/// Who chooses the instances of quantifiers.
#[derive(Clone, Copy)]
enum Chooser {
    Z3(Instantiation),
    Models,
}

/// Whether every obligation follows from these axioms. The search for a proof would not do for a false triple: it
/// stops at a small counterexample before it gets to the stronger axioms, which would hide a wrong one.
pub fn is_valid(program: &Program, axioms: Axioms) -> bool {
    let flow = outline(program);
    let options = options(EncodingChoice::Staged);
    let problem = Problem::new(&flow, &options);
    let (annotations, assumptions) = annotations(&problem);
    let has_cuts = flow
        .points()
        .any(|point| matches!(flow.site(point), Some(Site::Cut(_))));
    let horizons = if has_cuts {
        &[Horizon::Near][..]
    } else {
        &[Horizon::Far, Horizon::Loops]
    };
    let prove = |obligation: &Obligation| {
        let mut ways = iproduct!(
            horizons,
            [LabelTheory::Divisibility, LabelTheory::Sequences],
            [
                Chooser::Z3(Instantiation::Ematching),
                Chooser::Z3(Instantiation::EmatchingAndMbqi),
                Chooser::Models
            ]
        );
        ways.find_map(|(horizon, lists, chooser)| {
            let form = Form::Staged(&assumptions, problem.lookback(*horizon));
            let query = Query::new(&flow, form, &Goal::of(obligation), lists).ok()?;
            proof(&task(&problem), query, axioms, chooser)
        })
    };
    let (obligations, _) = kernel::obligations(&flow, &annotations);
    let proofs: Option<Vec<Proved>> = isolated(|| obligations.iter().map(prove).collect());
    proofs.is_some_and(|proofs| kernel::conclude(&flow, &annotations, &proofs).is_some())
}

fn proof<'p>(
    task: &Task,
    mut query: Query<'p, '_>,
    axioms: Axioms,
    chooser: Chooser,
) -> Option<Proved<'p>> {
    // Arithmetic on several totals takes more steps.
    let steps = if axioms.counting == Counting::Pairs {
        8 * PROOF_STEPS
    } else {
        PROOF_STEPS
    };
    let selection = query.select(Premises::All, axioms);
    let mut settings = Settings::new(steps, Instantiation::Ematching);
    let (goal, premises) = match chooser {
        Chooser::Z3(instantiation) => {
            settings.instantiation = instantiation;
            (query.goal, selection.premises)
        }
        Chooser::Models => {
            let found =
                instantiate::refute(task, &mut query, &selection, settings, &|_| false).ok()?;
            (found.goal, found.premises)
        }
    };
    let hints = Hints {
        premises: &premises,
        triggers: &|quantified| Triggering::Inferred.triggers(quantified),
        settings,
    };
    kernel::check(&query.encoding, goal, &hints, &task.clock).ok()
}
