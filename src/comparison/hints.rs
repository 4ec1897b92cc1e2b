//! No hint makes a false obligation pass.

use super::generate::{Graphs, Loops, Reads, diagram};
use super::harness::{Case, compare, truth_after};
use crate::calculus::{Horizon, InvariantMap, Outline, Point};
use crate::graph::Graph;
use crate::interpreter::{Ending, Event, run};
use crate::kernel::labels::{Lists, Multiples, Strings, Theory};
use crate::kernel::sorts::{self, NODE};
use crate::kernel::{
    self, Attribute, Axiom, Claim, Combination, Encoding, Frames, GoalId, Hints, Lookback, Member,
    OneMore, Open, State, Universal,
};
use crate::logic::{Direction, End, Formula, ItemKind, LabelType, MarkTest};
use crate::program::Program;
use crate::smt::{
    Answer, Bool, Clock, Function, Instantiation, Int, Predicate, Settings, Sort, Term, Variable,
    and, isolated, ite, or,
};
use fastrand::Rng;
use std::time::Duration;

/// How many names of one encoding get instances. Each instance may bring further names.
const INSTANTIATED_NAMES: usize = 60;

/// A random property of one item, made of the encoding's own symbols.
fn property(rng: &mut Rng, encoding: &mut Encoding, goal: GoalId, kind: ItemKind) -> Predicate {
    let state = if rng.bool() {
        State::INPUT
    } else {
        encoding[goal].state
    };
    let [has, mark] =
        [Attribute::Present(kind), Attribute::Mark(kind)].map(|it| encoding.function(state, it));
    let known = encoding.symbols();
    let named: Vec<&Term> = known
        .witnesses
        .iter()
        .filter(|it| it.sort() == sorts::items(kind))
        .collect();
    let mut literal = |x: &Term| {
        let (other, relation) = (
            rng.choice(&named).map_or(x, |it| *it),
            rng.choice(&known.paths.relations),
        );
        let atom: Bool = match (rng.usize(..6), relation.filter(|_| x.sort() == NODE)) {
            (0, _) => has.of(x).bool(),
            (1, Some(relation)) => relation.reach.at([other, x]),
            (2, Some(relation)) => relation.reach.at([x, other]),
            (3, _) => x.equals(other),
            _ => known.graphs.marks(kind).passes(&mark.of(x), MarkTest::Any),
        };
        if rng.bool() { atom } else { !atom }
    };
    Function::lambda("property", [sorts::items(kind)], |[x]| {
        or([and([literal(x), literal(x)]), literal(x)])
    })
}

/// A random integer function of one item.
fn rank(rng: &mut Rng, encoding: &mut Encoding, goal: GoalId, kind: ItemKind) -> Function {
    let [first, second] = [(); 2].map(|()| property(rng, encoding, goal, kind));
    let [a, b] = [(); 2].map(|()| Int::from(rng.usize(..3)));
    Function::lambda("rank", [sorts::items(kind)], |[x]| {
        (ite(&first.of(x), a, Int::from(0)) - ite(&second.of(x), b, Int::from(0))).any()
    })
}

/// A Skolem constant of the sort, or else a new constant.
fn constant(rng: &mut Rng, encoding: &Encoding, sort: Sort) -> Term {
    let named = Vec::from_iter(
        encoding
            .symbols()
            .witnesses
            .iter()
            .filter(|it| it.sort() == sort),
    );
    rng.choice(named)
        .cloned()
        .unwrap_or_else(|| Term::constant("any", sort))
}

fn of_totals(rng: &mut Rng, encoding: &mut Encoding, goal: GoalId) -> Vec<Axiom> {
    let (count, mut axioms) = (encoding.symbols().totals.all.len(), Vec::new());
    for at in 0..count {
        let others = (0..rng.usize(..3))
            .map(|_| rng.usize(..count))
            .collect::<Vec<_>>();
        let multiple = |total: usize| {
            let arguments = encoding.symbols().totals.all[total]
                .value
                .arguments()
                .iter()
                .map(|sort| constant(rng, encoding, *sort))
                .collect();
            (Int::from(rng.i32(-2..3)), total, arguments)
        };
        let terms = [at].into_iter().chain(others).map(multiple).collect();
        let [named, among] = [(); 2].map(|()| {
            (0..rng.usize(..4))
                .map(|n| constant(rng, encoding, sorts::items(ItemKind::BOTH[n / 2])))
                .collect()
        });
        let one_more = if rng.bool() {
            OneMore::Any
        } else {
            OneMore::Among(among)
        };
        let direction = [Direction::In, Direction::Out][rng.usize(..2)];
        let kind = ItemKind::BOTH[rng.usize(..2)];
        axioms.extend([
            Axiom::Bounded(Combination {
                variables: Vec::new(),
                terms,
                named,
                witnesses: rng.usize(..3),
                one_more,
            }),
            Axiom::Total(at),
            Axiom::Product([at, rng.usize(..count)]),
            Axiom::ByNode(at, direction.end()),
            Axiom::Exchange(
                at,
                [(); 2].map(|()| constant(rng, encoding, sorts::items(kind))),
            ),
            Axiom::Consecutive {
                total: at,
                property: property(rng, encoding, goal, kind),
                rank: rank(rng, encoding, goal, kind),
            },
            Axiom::DegreeIsCount(encoding[goal].state, direction),
        ]);
    }
    axioms
}

fn of_fixpoints(rng: &mut Rng, encoding: &mut Encoding, goal: GoalId) -> Vec<Axiom> {
    let mut axioms = Vec::new();
    for (fixpoint, it) in encoding.symbols().fixpoints.clone().iter().enumerate() {
        let of_symbol = |symbol: &Predicate| {
            let variables = Vec::from_iter(symbol.arguments().iter().copied().map(Variable::fresh));
            let kind = if variables[0].sort == NODE {
                ItemKind::Node
            } else {
                ItemKind::Edge
            };
            Function::define(
                "property",
                &variables,
                property(rng, encoding, goal, kind).of(&variables[0].term()),
            )
        };
        let properties = it.symbols.iter().map(of_symbol).collect();
        axioms.extend([
            Axiom::Equations {
                fixpoint,
                weight: 7,
            },
            Axiom::Leastness {
                fixpoint,
                properties,
            },
        ]);
    }
    axioms
}

/// Adds half of the schemas at each symbol, with random arguments. With all at once, Z3 mostly runs out of steps.
fn instantiate(rng: &mut Rng, encoding: &mut Encoding, goal: GoalId) {
    for at in 0..encoding.symbols().sets.quantifiers.len() {
        let predicate = property(
            rng,
            encoding,
            goal,
            encoding.symbols().sets.quantifiers[at].set.1,
        );
        encoding
            .instantiate_set(
                at,
                &[],
                Member {
                    predicate,
                    arguments: Vec::new(),
                },
            )
            .ok();
    }
    let mut axioms = [
        vec![
            Axiom::Length,
            Axiom::Append,
            Axiom::LengthOfAppend,
            Axiom::Divisibility,
            Axiom::Trigger(vec![constant(rng, encoding, Sort::Int).int()]),
        ],
        of_totals(rng, encoding, goal),
        of_fixpoints(rng, encoding, goal),
    ]
    .concat();
    for (at, family) in encoding
        .symbols()
        .paths
        .families
        .clone()
        .iter()
        .enumerate()
        .cycle()
        .take(3)
    {
        let parameters = &family.uses.arguments()[..family.uses.arguments().len() - 1];
        encoding.relation(
            at,
            &Vec::from_iter(parameters.iter().map(|sort| constant(rng, encoding, *sort))),
        );
    }
    for relation in 0..encoding.symbols().paths.relations.len() {
        let (toward, kind) = (
            End::BOTH[rng.usize(..2)],
            [ItemKind::Node, ItemKind::Edge][rng.usize(..2)],
        );
        axioms.push(Axiom::Induction {
            relation,
            property: property(rng, encoding, goal, ItemKind::Node),
        });
        axioms.push(Axiom::Crossing {
            relation,
            property: property(rng, encoding, goal, ItemKind::Node),
        });
        axioms.push(Axiom::Extreme {
            relation,
            toward,
            property: property(rng, encoding, goal, kind),
            example: None,
        });
        axioms.extend([Axiom::Closure(relation), Axiom::Unfolding(relation)]);
        let (pair, ends) = (
            [
                relation,
                rng.usize(..encoding.symbols().paths.relations.len()),
            ],
            [(); 2].map(|()| constant(rng, encoding, NODE)),
        );
        axioms.extend([
            Axiom::Subset(pair),
            Axiom::Detour(pair, Some(ends).filter(|_| rng.bool())),
        ]);
        for end in End::BOTH {
            let nodes = encoding
                .symbols()
                .witnesses
                .iter()
                .filter(|it| it.sort() == NODE);
            let node = rng.choice(Vec::from_iter(nodes)).cloned();
            axioms.extend(node.map(|node| Axiom::DeadEnd {
                relation,
                node,
                end,
            }));
            axioms.push(Axiom::Linear { relation, end });
        }
    }
    for kind in ItemKind::BOTH {
        let (property, rank) = (
            property(rng, encoding, goal, kind),
            rank(rng, encoding, goal, kind),
        );
        if kind == ItemKind::Node {
            axioms.push(Axiom::Balance(encoding[goal].state, property.clone()));
        }
        let ranks = Function::lambda("is_a_rank", [Sort::Int], |[n]| {
            crate::smt::some([sorts::items(kind)], |[x]| rank.of(x).equals(n))
        });
        // Z3 seldom finds a model of this one, so most cases do without it.
        axioms.extend((rng.usize(..16) == 0).then_some(Axiom::Least(ranks)));
        axioms.push(Axiom::Highest { property, rank });
        let labels = [State::INPUT, encoding[goal].state]
            .map(|it| encoding.function(it, Attribute::List(kind)));
        axioms.extend(
            [LabelType::Int, LabelType::String].map(|kind| Axiom::Unused {
                kind,
                labels: labels.to_vec(),
            }),
        );
    }
    let known = encoding.symbols();
    for link in 0..known.paths.links.len() {
        axioms.push(Axiom::Link(link));
        axioms.extend(End::BOTH.map(|end| Axiom::Severed { link, end }));
    }
    for function in 0..known.graphs.unknowns.len() {
        axioms.extend([
            Axiom::Range {
                function,
                items: rng.usize(..4),
            },
            Axiom::Alphabet(function),
            Axiom::DegreeAtLeast {
                function,
                count: rng.usize(..4),
            },
            Axiom::Degree {
                function,
                named_edges: rng.usize(..4),
            },
        ]);
        let (nodes, mut edges): (Vec<_>, Vec<_>) = known
            .witnesses
            .iter()
            .cloned()
            .partition(|it| it.sort() == NODE);
        edges.retain(|it| it.sort() == sorts::EDGE && rng.bool());
        axioms.extend(rng.choice(nodes).map(|node| Axiom::DegreeAtMost {
            function,
            node,
            edges,
        }));
    }
    axioms
        .iter()
        .filter(|_| rng.bool())
        .for_each(|axiom| _ = encoding.instantiate(axiom));
}

/// Puts names in place of the quantifiers of the goal and the premises. Each name gets Skolem constants, instances on
/// random terms, and at times its meaning. Gives the new goal and the new premises.
fn by_names(
    case: &mut Case,
    rng: &mut Rng,
    encoding: &mut Encoding,
    goal: GoalId,
    premises: &[usize],
) -> (GoalId, Vec<usize>) {
    let goal = encoding.abstract_goal(goal).unwrap();
    let mut named: Vec<usize> = premises
        .iter()
        .map(|at| encoding.abstract_premise(*at).unwrap())
        .collect();
    let mut terms = encoding.symbols().witnesses.clone();
    terms.retain(Term::is_ground);
    // With the meanings, Z3 mostly runs out of steps.
    let explains = rng.usize(..4) == 0;
    let mut next = 0;
    while next < encoding.names().count() {
        let universal = Universal(next);
        next += 1;
        if explains {
            named.push(encoding.explain_name(universal));
        }
        if next > INSTANTIATED_NAMES {
            continue;
        }
        let (counterexample, constants) = encoding.skolemise_name(universal);
        named.push(counterexample);
        terms.extend(constants.iter().cloned());
        // The Skolem constants give a term of each sort that is needed.
        for _ in 0..3 {
            let like = |constant: &Term| {
                let of_sort = terms.iter().filter(|term| term.sort() == constant.sort());
                rng.choice(Vec::from_iter(of_sort)).unwrap().clone()
            };
            let values = Vec::from_iter(constants.iter().map(like));
            named.push(encoding.instantiate_name(universal, &values).unwrap());
        }
    }
    case.count_if(next >= 5, "with five names or more");
    (goal, named)
}

/// A program whose precondition admits just one graph, with two formulas about one result from that graph.
struct FalseTriple {
    program: Program,
    input: Graph,
    /// It is false of the result.
    claim: Formula,
    /// It is true of the result, so a proof of the claim gains nothing by assuming it.
    other_claim: Formula,
}

fn false_triple(case: &mut Case) -> Option<FalseTriple> {
    case.bound_integers();
    let features = &mut case.generator.features;
    (features.paths, features.sets) = (
        features.paths || features.roots,
        features.sets || features.bidirectional,
    );
    let (length, depth) = case
        .generator
        .pick(&[(1, 0), (2, 0), (1, 1), (2, 1), (3, 0)]);
    let skeleton = case.generator.skeleton(length, depth, Loops::Anywhere);
    let bare = case.load(skeleton.text(&[], &[], &[]));
    let mut graphs = Graphs::new(&bare, case.generator.rng.u64(..));
    let result = |input: Graph| {
        let mut steps = 0;
        let ending = run(&bare, input.clone(), 0, 12, &mut |event| {
            steps += usize::from(matches!(event, Event::Applied(_, _)))
        });
        if let Ending::Graph(it) = ending {
            Some((input, it, steps))
        } else {
            None
        }
    };
    let (input, result, steps) = (0..10).find_map(|_| result(graphs.small(3)))?;
    let claims = [(); 3].map(|()| case.generator.formula(3, Reads::NowAndOld));
    let mut clauses = vec![format!(
        "requires {}",
        diagram(&input, case.generator.features)
    )];
    clauses.extend(claims.iter().map(|claim| format!("ensures {claim}")));
    let program = case.load(skeleton.text(&clauses, &[], &[]));
    let falsified = program.specification.ensures.iter().map(|clause| {
        Some(if truth_after(steps, &clause.formula(), &result, &input)? {
            !clause.formula()
        } else {
            clause.formula()
        })
    });
    let falsified = falsified.collect::<Option<Vec<_>>>()?;
    let other_claim = !falsified.first()?.clone();
    Some(FalseTriple {
        program,
        input,
        claim: Formula::or(falsified),
        other_claim,
    })
}

#[test]
fn no_hint_proves_a_false_obligation() {
    let counts = compare("hints", 200, |case| {
        let Some(FalseTriple {
            program,
            input,
            claim,
            other_claim,
        }) = false_triple(case)
        else {
            return;
        };
        let (mut rng, invariants) = (case.generator.rng.fork(), InvariantMap::default());
        let mut for_names = case.generator.rng.fork();
        let cuts: Vec<usize> = (0..3).filter(|_| rng.bool()).collect();
        let flow = Outline::new(&program, &|_| cuts.clone());
        let clock = Clock::new(Duration::from_secs(50));
        for _ in 0..3 {
            let horizon = [
                Horizon::Far,
                Horizon::Far,
                Horizon::Near,
                Horizon::Loops,
                Horizon::Round(Point::START),
            ][rng.usize(..5)];
            let lookback = Lookback {
                horizon,
                frames: if rng.usize(..4) == 0 {
                    Frames::Forgotten
                } else {
                    Frames::Kept
                },
            };
            let lists = [Lists::Opaque, Lists::Cons, Lists::Snoc, Lists::Sequences][rng.usize(..4)];
            let theory = Theory {
                lists,
                strings: if rng.usize(..4) == 0 {
                    Strings::Characters
                } else {
                    Strings::Opaque
                },
                multiples: if rng.bool() {
                    Multiples::Divisibility
                } else {
                    Multiples::Products
                },
            };
            let mut encoding = Encoding::staged(&flow, &invariants, lookback, theory);
            let Ok(goal) = encoding.deny(flow.main.post, &Claim::Holds(claim.clone())) else {
                continue;
            };
            if rng.bool() {
                let is_assumed = encoding.assume_claim(flow.main.post, &other_claim).is_ok();
                case.count_if(is_assumed, "with another claim");
            }
            instantiate(&mut rng, &mut encoding, goal);
            let premises =
                &Vec::from_iter((0..encoding.premises().len()).filter(|_| rng.usize(..30) > 0));
            let instantiation = if rng.bool() {
                Instantiation::Ematching
            } else {
                Instantiation::EmatchingAndMbqi
            };
            let settings = Settings {
                eager: rng.u32(1..12),
                ..Settings::new(120_000, instantiation)
            };
            let answer = |encoding: &Encoding, goal, premises: &[usize], settings| {
                let hints = || Hints {
                    premises,
                    triggers: &|_| None,
                    settings,
                };
                match isolated(|| kernel::check(encoding, goal, &hints(), &clock)) {
                    Ok(proof) => panic!(
                        "proved {claim}, which a run from {input} breaks:\n{}",
                        proof.script().stand_alone()
                    ),
                    Err(Open::Answered(answer)) => answer,
                    Err(Open::Unprintable(reason)) => panic!("{reason}"),
                }
            };
            let is_final = |answer| matches!(answer, Answer::Sat | Answer::Saturated);
            let plain = answer(&encoding, goal, premises, settings);
            // MBQI ends only with a model, which Z3 seldom finds for these axioms.
            if instantiation == Instantiation::Ematching {
                case.count("by E-matching");
                case.count_if(is_final(plain), "searched to the end");
            }
            case.count("queries");

            let (goal, premises) = by_names(case, &mut for_names, &mut encoding, goal, premises);
            let settings = Settings {
                instantiation: Instantiation::Ematching,
                ..settings
            };
            let named = answer(&encoding, goal, &premises, settings);
            case.count_if(is_final(named), "searched to the end with names");
        }
    });
    counts.expect_share("queries", 100, "cases");
    counts.expect_share("searched to the end", 40, "by E-matching");
    counts.expect_share("with another claim", 30, "queries");
    counts.expect_share("with five names or more", 50, "queries");
    counts.expect_share("searched to the end with names", 30, "queries");
}
