//! Every axiom schema is true of every small graph, for all properties, ranks, weights and items as its arguments.
//!
//! An argument is a symbol of which nothing is known, so all its tables are tried.

use super::search::{counterexample, is_satisfiable};
use super::structure::{Known, Structure, Value};
use crate::calculus::{Horizon, InvariantMap, Point};
use crate::graph::{Mark, is_character};
use crate::interpreter::fixtures::program;
use crate::kernel::labels::{Lists, Sorts, Strings, Theory};
use crate::kernel::sorts::{EDGE, NODE};
use crate::kernel::tests::outline;
use crate::kernel::{
    Attribute, Axiom, Claim, Combination, Encoding, Frames, Lookback, OneMore, State, Weight,
};
use crate::logic::{Direction, End, ItemKind, LabelType};
use crate::program::Integers;
use crate::smt::{Bool, Function, Int, Predicate, Sort, Term, and};
use itertools::{Itertools, iproduct};
use rayon::prelude::*;

macro_rules! schemas {
    ($($name:ident),*) => {
        const SCHEMAS: &[&str] = &[$(stringify!($name)),*];

        /// A new schema does not compile until it is listed, and then fails the tests until a subject has it.
        fn name(axiom: &Axiom) -> &'static str {
            match axiom {
                $(Axiom::$name { .. } => stringify!($name)),*
            }
        }
    };
}

schemas!(
    Length,
    Append,
    LengthOfAppend,
    Divisibility,
    Trigger,
    Alphabet,
    Degree,
    DegreeAtLeast,
    DegreeAtMost,
    Balance,
    Closure,
    Unfolding,
    Link,
    DeadEnd,
    Linear,
    Severed,
    Least,
    Induction,
    Crossing,
    Extreme,
    Highest,
    Consecutive,
    Unused,
    Subset,
    Detour,
    Total,
    Bounded,
    Product,
    ByNode,
    Exchange,
    DegreeIsCount,
    Equations,
    Leastness,
    Range
);

/// The symbols that axioms make. One value of each has to do; all other symbols take every value.
const SKOLEM_SYMBOLS: [&str; 4] = ["number", "nth_edge", "unused", "case"];

pub const RULES: &str = "
paint(a: list) [ (n, a) | ] => [ (n, a # red) | ] interface = {n}
add() [ | ] => [ (n, 0) | ] interface = {}
remove(a: list) [ (n, a) | ] => [ | ] interface = {}
lower(i: int) [ (n, i) | ] => [ (n, i - 1) | ] interface = {n} where i > 0
link(a, b: list) [ (m, a) (n, b) | ] => [ (m, a) (n, b) | (e, m, n, 0) ] interface = {m, n} where not edge(m, n)
unlink(a, b, c: list) [ (m, a) (n, b) | (e, m, n, c) ] => [ (m, a) (n, b) | ] interface = {m, n}
redden(a, b, c: list) [ (m, a) (n, b) | (e, m, n, c) ] => [ (m, a) (n, b) | (e, m, n, c # red) ] interface = {m, n}
prune(a, b, c: list) [ (m, a) (n, b) | (e, m, n, c) ] => [ (m, a) | ] interface = {m}
sprout(a: list) [ (m, a) | ] => [ (m, a # red) (n, 0 # red) | (e, m, n, 0) ] interface = {m}
";

pub const LOOKBACK: Lookback = Lookback {
    horizon: Horizon::Far,
    frames: Frames::Kept,
};

/// A program whose encoding has the symbols that some axioms are about.
struct Subject {
    text: &'static str,
    theory: Theory,
    /// All the labels.
    labels: fn(Sorts) -> Vec<Term>,
    /// It gets the graph at the program's end.
    axioms: fn(&mut Encoding, State) -> Vec<Axiom>,
}

const PLAIN: Subject = Subject {
    text: "Main = skip",
    theory: Theory {
        lists: Lists::Opaque,
        strings: Strings::Opaque,
        multiples: crate::kernel::labels::Multiples::Products,
    },
    labels: |sorts| vec![number(sorts, 0)],
    axioms: |_, _| Vec::new(),
};
const CONS: Theory = Theory {
    lists: Lists::Cons,
    ..PLAIN.theory
};

#[rustfmt::skip]
const LABELS: &[Subject] = &[
    Subject { theory: CONS, labels: |sorts| short_lists(sorts, [0, 1]), axioms: of_lists_and_numbers, ..PLAIN },
    Subject { theory: Theory { strings: Strings::Characters, ..PLAIN.theory }, labels: characters, axioms: of_labels, ..PLAIN },
    Subject { labels: |sorts| EXTREMES.map(|it| number(sorts, it)).into(), axioms: of_labels, ..PLAIN },
    Subject { theory: CONS, labels: |sorts| short_lists(sorts, EXTREMES), axioms: of_labels, ..PLAIN },
];
#[rustfmt::skip]
const FINITENESS: &[Subject] = &[
    Subject { labels: small_labels, axioms: of_finiteness, ..PLAIN },
];
#[rustfmt::skip]
const DEGREES: &[Subject] = &[
    Subject { axioms: of_degrees, ..PLAIN },
];
#[rustfmt::skip]
const PATHS: &[Subject] = &[
    Subject { text: "//@ ensures forall x, y: node (path(x, y) iff linked(x, y))\nMain = skip", axioms: of_paths, ..PLAIN },
    Subject { text: "//@ ensures forall x, y: node (path(x, y) iff path(x, y, red))\nMain = skip", axioms: of_pairs_of_paths, ..PLAIN },
    Subject { text: "//@ ensures forall x, y: node (linked(x, y) iff linked(x, y, red))\nMain = skip", axioms: of_pairs_of_paths, ..PLAIN },
    Subject { text: "//@ ensures forall x, y: node (path(x, y) iff linked(x, y))\nMain = skip", axioms: of_pairs_of_paths, ..PLAIN },
    Subject { text: "//@ ensures forall x, y: node (path(x, y) iff linked(x, y))\nMain = unlink", axioms: of_links, ..PLAIN },
    Subject { text: "//@ ensures forall x, y: node (path(x, y))\nMain = prune", axioms: of_links, ..PLAIN },
    Subject { text: "//@ ensures forall x, y: node (path(x, y))\nMain = unlink!", axioms: of_links, ..PLAIN },
];
#[rustfmt::skip]
const PARAMETERS: &[Subject] = &[
    Subject { text: "//@ ensures forall x, y: node (path(x, y) iff linked(x, y))\nMain = skip", axioms: of_induction_with_a_parameter, ..PLAIN },
];
#[rustfmt::skip]
const TOTALS: &[Subject] = &[
    Subject { axioms: of_totals, ..PLAIN },
    Subject { text: "//@ ensures count x: node (mark(x) = red) = 0\nMain = paint or skip", axioms: of_written_totals, ..PLAIN },
];
#[rustfmt::skip]
const FIXPOINTS: &[Subject] = &[
    Subject { text: "//@ inductive safe(x: node) = forall e: edge (source(e) = x implies safe(target(e)))
        //@ ensures forall x: node (safe(x))\nMain = skip", axioms: of_fixpoints, ..PLAIN },
];

const EXTREMES: [i32; 2] = [i32::MIN, i32::MAX];

pub fn number(sorts: Sorts, value: i32) -> Term {
    Term::construct(sorts.atom, "a.int", &[&Int::from(value).any()])
}

fn small_labels(sorts: Sorts) -> Vec<Term> {
    let text = |code: i32| Term::construct(sorts.atom, "a.str", &[&Int::from(code).any()]);
    vec![
        sorts.nil(),
        number(sorts, 0),
        number(sorts, 1),
        text(0),
        text(1),
    ]
}

/// The string of all the characters that GP 2 has.
fn characters(sorts: Sorts) -> Vec<Term> {
    let all: String = ('\0'..='\u{ff}').filter(|it| is_character(*it)).collect();
    vec![Term::construct(
        sorts.atom,
        "a.str",
        &[&Term::string(all.into())],
    )]
}

/// The lists of these numbers, up to length 2.
fn short_lists(sorts: Sorts, numbers: [i32; 2]) -> Vec<Term> {
    let longer = |tails: &[Term]| {
        iproduct!(numbers, tails)
            .map(|(head, tail)| sorts.cons(&number(sorts, head), tail))
            .collect_vec()
    };
    let singletons = longer(&[sorts.nil()]);
    [vec![sorts.nil()], longer(&singletons), singletons].concat()
}

fn property(sorts: &[Sort]) -> Predicate {
    Function::fresh("property", sorts, Sort::Bool).predicate()
}

/// Any function to the numbers from -1 to 2.
fn rank(sort: Sort) -> Function {
    let [one, two] = [(); 2].map(|()| property(&[sort]));
    Function::lambda("rank", [sort], |[x]| {
        let bit =
            |is_set: Bool, value: i32| crate::smt::ite(&is_set, Int::from(value), Int::from(0));
        (bit(two.of(x), 2) - bit(one.of(x), 1)).any()
    })
}

fn any(sort: Sort) -> Term {
    Term::constant("item", sort)
}

/// The position of a function of the input among the unknowns.
fn unknown(encoding: &mut Encoding, attribute: Attribute) -> usize {
    let function = encoding.function(State::INPUT, attribute);
    encoding
        .symbols()
        .graphs
        .unknowns
        .iter()
        .position(|known| known.function == function)
        .expect("it is unknown")
}

fn total(encoding: &mut Encoding, sorts: &[Sort], amount: Option<Function>) -> usize {
    encoding
        .total(Weight {
            parameters: 0,
            counts: property(sorts),
            amount,
        })
        .expect("it is over items")
}

fn of_lists_and_numbers(encoding: &mut Encoding, _: State) -> Vec<Axiom> {
    let least = [Sort::Int, encoding.symbols().labels.sorts.list]
        .map(|sort| Axiom::Least(property(&[sort])));
    let others = [
        Axiom::Length,
        Axiom::Append,
        Axiom::LengthOfAppend,
        Axiom::Divisibility,
        Axiom::Trigger(vec![any(Sort::Int).int()]),
    ];
    least.into_iter().chain(others).collect()
}

fn of_labels(encoding: &mut Encoding, _: State) -> Vec<Axiom> {
    let function = unknown(encoding, Attribute::List(ItemKind::Node));
    vec![
        Axiom::Alphabet(function),
        Axiom::Range { function, items: 2 },
    ]
}

fn of_finiteness(encoding: &mut Encoding, state: State) -> Vec<Axiom> {
    let labels = vec![encoding.function(state, Attribute::List(ItemKind::Node))];
    let unused = [LabelType::Int, LabelType::String].map(|kind| Axiom::Unused {
        kind,
        labels: labels.clone(),
    });
    let ranked = [NODE, EDGE].into_iter().flat_map(|sort| {
        let (total, property, rank) = (
            total(encoding, &[sort], None),
            property(&[sort]),
            rank(sort),
        );
        [
            Axiom::Highest {
                property: property.clone(),
                rank: rank.clone(),
            },
            Axiom::Consecutive {
                total,
                property,
                rank,
            },
        ]
    });
    ranked.chain(unused).collect()
}

fn of_degrees(encoding: &mut Encoding, state: State) -> Vec<Axiom> {
    let mut axioms = vec![Axiom::Balance(state, property(&[NODE]))];
    for direction in [Direction::In, Direction::Out] {
        let function = unknown(encoding, Attribute::Degree(direction));
        axioms.extend([
            Axiom::DegreeIsCount(state, direction),
            Axiom::Degree {
                function,
                named_edges: 3,
            },
        ]);
        axioms.extend((0..=3).map(|count| Axiom::DegreeAtLeast { function, count }));
        axioms.extend((0..=2).map(|named| Axiom::DegreeAtMost {
            function,
            node: any(NODE),
            edges: (0..named).map(|_| any(EDGE)).collect(),
        }));
    }
    axioms
}

fn inductions(relation: usize, sorts: &[Sort]) -> [Axiom; 2] {
    [
        Axiom::Induction {
            relation,
            property: property(sorts),
        },
        Axiom::Crossing {
            relation,
            property: property(sorts),
        },
    ]
}

fn of_induction_with_a_parameter(encoding: &mut Encoding, _: State) -> Vec<Axiom> {
    let relations = 0..encoding.symbols().paths.relations.len();
    relations
        .flat_map(|relation| inductions(relation, &[NODE, NODE]))
        .collect()
}

fn of_paths(encoding: &mut Encoding, _: State) -> Vec<Axiom> {
    let mut axioms = Vec::new();
    for relation in 0..encoding.symbols().paths.relations.len() {
        axioms.extend([Axiom::Closure(relation), Axiom::Unfolding(relation)]);
        axioms.extend(inductions(relation, &[NODE]));
        for end in End::BOTH {
            let extreme = |sort, example| Axiom::Extreme {
                relation,
                toward: end,
                property: property(&[sort]),
                example,
            };
            axioms.extend([
                Axiom::DeadEnd {
                    relation,
                    node: any(NODE),
                    end,
                },
                Axiom::Linear { relation, end },
            ]);
            axioms.extend([extreme(NODE, None), extreme(EDGE, Some(any(EDGE)))]);
        }
    }
    axioms
}

fn of_pairs_of_paths(_: &mut Encoding, _: State) -> Vec<Axiom> {
    let of_pair = |pair| [Axiom::Subset(pair), Axiom::Detour(pair, None)];
    [[0, 1], [1, 0]].into_iter().flat_map(of_pair).collect()
}

fn of_links(encoding: &mut Encoding, _: State) -> Vec<Axiom> {
    let links = 0..encoding.symbols().paths.links.len();
    let severed =
        iproduct!(links.clone(), End::BOTH).map(|(link, end)| Axiom::Severed { link, end });
    links.map(Axiom::Link).chain(severed).collect()
}

fn of_totals(encoding: &mut Encoding, _: State) -> Vec<Axiom> {
    let [count, other, of_edges] = [NODE, NODE, EDGE].map(|sort| total(encoding, &[sort], None));
    let [sum, sum_of_edges] = [NODE, EDGE].map(|sort| total(encoding, &[sort], Some(rank(sort))));
    let pairs = total(encoding, &[NODE, EDGE], None);
    let mut axioms = vec![
        Axiom::Total(count),
        Axiom::Total(sum),
        Axiom::Product([count, other]),
        Axiom::Product([count, of_edges]),
    ];
    axioms.extend(End::BOTH.map(|end| Axiom::ByNode(sum_of_edges, end)));
    axioms.extend([sum, pairs].map(|total| Axiom::Exchange(total, [any(NODE), any(NODE)])));
    let combinations = [
        vec![(1, sum)],
        vec![(-1, sum)],
        vec![(2, count), (-1, other)],
        vec![(1, pairs)],
    ];
    for (terms, (named, witnesses)) in iproduct!(combinations, [(0, 0), (0, 2), (1, 1), (2, 0)]) {
        for one_more in [OneMore::Any, OneMore::Among(vec![any(NODE)])] {
            axioms.push(Axiom::Bounded(Combination {
                variables: Vec::new(),
                terms: terms
                    .iter()
                    .map(|(factor, total)| (Int::from(*factor), *total, Vec::new()))
                    .collect(),
                named: (0..named).map(|_| any(NODE)).chain([any(EDGE)]).collect(),
                witnesses,
                one_more,
            }));
        }
    }
    axioms
}

fn of_written_totals(encoding: &mut Encoding, _: State) -> Vec<Axiom> {
    (0..encoding.symbols().totals.all.len())
        .map(Axiom::Total)
        .collect()
}

fn of_fixpoints(_: &mut Encoding, _: State) -> Vec<Axiom> {
    vec![
        Axiom::Equations {
            fixpoint: 0,
            weight: 0,
        },
        Axiom::Leastness {
            fixpoint: 0,
            properties: vec![property(&[NODE])],
        },
    ]
}

/// Lets items be unmarked or red, and have these labels.
pub fn limit_labels(structure: &mut Structure, encoding: &Encoding, labels: &[Term]) {
    let symbols = encoding.symbols();
    structure.set_domain(&[0, 1].map(|value| number(symbols.labels.sorts, value)));
    structure.set_domain(labels);
    for kind in ItemKind::BOTH {
        structure.set_domain(
            &[Mark::None, Mark::Red].map(|mark| symbols.graphs.marks(kind).constant(mark)),
        );
    }
}

/// Does something with the subject's encoding, the end of its program, and the schema and the position of each of its instances.
fn with_instances<T>(
    subject: &Subject,
    then: impl FnOnce(&mut Encoding, Point, Vec<(&'static str, usize)>) -> T,
) -> T {
    let mut program = program(&format!("{}{RULES}", subject.text));
    program.dialect.integers = Integers::Bits32;
    let (flow, invariants) = (outline(&program), InvariantMap::default());
    let mut encoding = Encoding::staged(&flow, &invariants, LOOKBACK, subject.theory);
    let claim = Claim::Holds(crate::program::Clause::all(&program.specification.ensures));
    let goal = encoding
        .deny(flow.main.post, &claim)
        .expect("the claim has a translation");
    let state = encoding[goal].state;
    let axioms = (subject.axioms)(&mut encoding, state);
    let instances = axioms
        .iter()
        .map(|axiom| (name(axiom), encoding.instantiate(axiom)))
        .collect();
    then(&mut encoding, flow.main.post, instances)
}

/// The instances of a subject are dealt out to so many tasks.
const SHARES: usize = 8;

/// A counterexample of this size to one of the subject's instances in this share, in words.
fn check(subject: &Subject, size: [usize; 2], share: usize) -> Option<String> {
    with_instances(subject, |encoding, end, instances| {
        let mut structure = Structure::new(encoding, size, -1..=3);
        // This brings the facts about the functions that the axioms have asked for.
        encoding.reach(end).expect("it was reached before");
        limit_labels(
            &mut structure,
            encoding,
            &(subject.labels)(encoding.symbols().labels.sorts),
        );
        let premises = encoding.premises().iter().enumerate();
        let others =
            premises.filter(|(at, _)| instances.iter().all(|(_, instance)| instance != at));
        let is_run = and(others.map(|(_, premise)| premise.formula.clone())).any();
        instances
            .iter()
            .skip(share)
            .step_by(SHARES)
            .find_map(|(name, at)| {
                let formula = &encoding.premises()[*at].formula;
                let is_true = |structure: &mut Structure| -> Known<bool> {
                    let is_skolem = |symbol: &Function| SKOLEM_SYMBOLS.contains(&symbol.stem());
                    Ok(
                        is_satisfiable(structure, std::slice::from_ref(formula), &is_skolem)?
                            || structure.value(&is_run)? == Value::Bool(false),
                    )
                };
                let against = counterexample(&mut structure, &is_true)?;
                Some(format!("{name} is FALSE where {against}"))
            })
    })
}

fn check_all(subjects: &[Subject], size: [usize; 2]) {
    let shares = iproduct!(subjects, 0..SHARES).collect_vec();
    let fault = shares
        .into_par_iter()
        .with_max_len(1)
        .find_map_any(|(subject, share)| check(subject, size, share));
    assert_eq!(fault, None);
}

/// Each group has tests of its own, so that `scripts/mutate` can run the one that a fault is about.
macro_rules! tests {
    ($($name:ident: $group:ident),*) => {
        const GROUPS: &[&[Subject]] = &[$($group),*];

        mod three_nodes_and_two_edges {
            $(#[test]
            fn $name() {
                super::check_all(super::$group, [3, 2]);
            })*
        }

        mod three_nodes_and_three_edges {
            $(#[test]
            #[ignore = "slow: scripts/test --slow runs it"]
            fn $name() {
                super::check_all(super::$group, [3, 3]);
            })*
        }
    };
}

tests!(labels: LABELS, finiteness: FINITENESS, degrees: DEGREES, paths: PATHS,  totals: TOTALS, fixpoints: FIXPOINTS);

/// Such a property has 512 tables on three nodes, so this has no slow twin with three edges.
#[test]
fn induction_holds_for_a_property_with_a_parameter() {
    check_all(PARAMETERS, [3, 2]);
}

#[test]
fn every_schema_says_something_of_some_subject() {
    let of_subject = |subject: &Subject| {
        with_instances(subject, |encoding, _, instances| {
            let is_told = |at: usize| encoding.premises()[at].formula.truth() != Some(true);
            let told = instances.into_iter().filter(|(_, at)| is_told(*at));
            told.map(|(name, _)| name).collect_vec()
        })
    };
    let checked = GROUPS
        .iter()
        .copied()
        .flatten()
        .flat_map(of_subject)
        .collect_vec();
    let unchecked = SCHEMAS
        .iter()
        .filter(|schema| !checked.contains(schema))
        .collect_vec();
    assert!(unchecked.is_empty(), "no subject has {unchecked:?}");
}
