//! Chooses the linear combinations of totals that the kernel is to bound.

use super::premises::{Selector, can_be_left_out};
use super::properties::distinct;
use super::symbols::Symbols;
use crate::budgets::{NAMED_ITEMS, REGION_COUNTS, RELATED_TOTALS};
use crate::kernel::sorts::{self, EDGE, NODE};
use crate::kernel::{Attribute, Axiom, Combination, OneMore, State, Total, Weight};
use crate::logic::{Direction, End, Negatives};
use crate::order::Sorting;
use crate::smt::{Function, Int, Node, Operator, Sort, Term, Variable, and};
use itertools::{Itertools, iproduct};

/// How much a script says of totals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Counting {
    /// What each step does to one.
    Changes,
    /// Also when it is zero.
    Steps,
    /// Also how two compare, and the combinations that the formulas compare.
    Pairs,
    /// Also the regions of their Venn diagram.
    Regions,
}

/// A total, by its position, with its arguments and a factor.
type Multiple = (Int, usize, Vec<Term>);

fn negated(combination: &Combination) -> Combination {
    let terms = combination
        .terms
        .iter()
        .map(|(factor, at, arguments)| (-factor.clone(), *at, arguments.clone()));
    Combination {
        terms: terms.collect(),
        ..combination.clone()
    }
}

fn both_ways(combination: Combination) -> [Axiom; 2] {
    [negated(&combination), combination].map(Axiom::Bounded)
}

/// Whether it tells edges by this end of theirs, so that the degrees there may count them.
fn tells_by(Weight { counts, .. }: &Weight, end: End) -> bool {
    let mut symbols = Symbols::default();
    symbols.add_function(counts);
    counts.arguments() == [EDGE]
        && symbols.has_constant(&sorts::end(end, &Variable::fresh(EDGE).term()))
}

fn plain(terms: Vec<Multiple>) -> Combination {
    Combination {
        variables: Vec::new(),
        terms,
        named: Vec::new(),
        witnesses: 0,
        one_more: OneMore::Among(Vec::new()),
    }
}

impl Selector<'_, '_, '_> {
    fn total(&self, at: usize) -> &Total {
        &self.query.encoding.symbols().totals.all[at]
    }

    /// The totals that the chosen formulas speak of, other than in the outermost sums of a measure. The latest come first.
    fn stated(&self) -> Vec<(usize, State)> {
        let mentioned = self.query.encoding.symbols().totals.mentioned.iter().rev();
        let stated = mentioned.filter(|(at, _, negatives)| {
            *negatives == Negatives::Added && self.symbols.has(&self.total(*at).value)
        });
        distinct(stated.map(|(at, state, _)| (*at, *state)))
    }

    /// One total less another, for all values of the parameters of the first. The second has the same or none.
    fn difference(&mut self, first: usize, second: Option<usize>) -> Combination {
        let variables = self
            .query
            .variables(self.total(first).value.clone().arguments());
        let arguments = |at| {
            variables
                .iter()
                .take(self.total(at).weight.parameters)
                .map(|it| it.term())
                .collect()
        };
        let terms = [(1, first)].into_iter().chain(second.map(|at| (-1, at)));
        let terms = terms
            .map(|(factor, at)| (Int::from(factor), at, arguments(at)))
            .collect();
        Combination {
            variables,
            ..plain(terms)
        }
    }

    /// A large total has tuples that count, and tuples that count make it large.
    fn bounds(&mut self, at: usize) -> Vec<Axiom> {
        let alone = Combination {
            witnesses: self.axioms.depth - 1,
            ..self.difference(at, None)
        };
        // No term of a natural total is negative, so it has no witnesses for being small.
        let witnesses = if self.total(at).is_natural {
            0
        } else {
            alone.witnesses
        };
        let lower = Combination {
            one_more: OneMore::Any,
            witnesses,
            ..negated(&alone)
        };
        let witnesses = self.query.encoding.symbols().witnesses.iter().rev();
        let named = witnesses.filter(|it| {
            self.total(at).weight.items() == [it.sort()] && self.symbols.has_constant(*it)
        });
        let named = named.take(NAMED_ITEMS).cloned().collect_vec();
        let by_names =
            (named.len() > 1 && self.axioms.counting > Counting::Steps).then(|| Combination {
                named,
                ..lower.clone()
            });
        let upper = Combination {
            one_more: if self.total(at).is_natural {
                alone.one_more.clone()
            } else {
                OneMore::Any
            },
            ..alone
        };
        [upper, lower]
            .into_iter()
            .chain(by_names)
            .map(Axiom::Bounded)
            .chain([Axiom::Total(at)])
            .collect()
    }

    /// What is known of each total on its own.
    pub(super) fn of_totals(&mut self) -> Vec<Axiom> {
        let (stated, mut axioms) = (self.stated(), Vec::new());
        for at in 0..self.query.encoding.symbols().totals.all.len() {
            let Total {
                value,
                weight,
                earlier,
                ..
            } = self.total(at).clone();
            if !self.symbols.has(&value) {
                continue;
            }
            axioms.push(Axiom::Total(at));
            if self.axioms.counting > Counting::Changes
                && stated.iter().any(|(total, _)| *total == at)
            {
                axioms.extend(self.bounds(at));
            }
            let Some((before, touched)) = earlier else {
                continue;
            };
            if self.axioms.unfolding && weight.items().len() > 1 {
                axioms.extend(self.exchanges(at, before, &touched));
            }
            let mut change = self.difference(at, Some(before));
            match weight.items().len() {
                // A long sum is hard on the solver.
                2.. if !self.axioms.unfolding && stated.is_empty() => {
                    change.one_more = OneMore::Among(touched)
                }
                _ if self.axioms.unfolding || touched.is_empty() => {
                    (change.named, change.one_more) = (touched, OneMore::Any)
                }
                _ => change.named = touched,
            }
            // A measure needs only a bound from above.
            axioms.extend(
                both_ways(change)
                    .into_iter()
                    .skip(usize::from(stated.is_empty())),
            );
        }
        axioms
    }

    /// If a step moves labels between its two nodes, a total over tuples changes little once those change places.
    fn exchanges(&mut self, after: usize, before: usize, touched: &[Term]) -> Vec<Axiom> {
        let nodes = touched
            .iter()
            .filter(|it| it.sort() == NODE)
            .cloned()
            .collect_array::<2>();
        let Some((exchanged, nodes)) =
            nodes.and_then(|nodes| Some((self.query.encoding.exchanged(after, &nodes)?, nodes)))
        else {
            return Vec::new();
        };
        let change = Combination {
            named: nodes.to_vec(),
            ..self.difference(exchanged, Some(before))
        };
        [Axiom::Exchange(after, nodes)]
            .into_iter()
            .chain(both_ways(change))
            .collect()
    }

    /// The counts of single items that the formulas speak of, each with the sort of those.
    pub(super) fn plain_counts(&self) -> Vec<(usize, Sort)> {
        let weights = self
            .stated()
            .into_iter()
            .map(|(at, _)| (at, &self.total(at).weight));
        let counts =
            weights.filter(|(_, it)| it.amount.is_none() && it.counts.arguments().len() == 1);
        distinct(counts.map(|(at, weight)| (at, weight.items()[0])))
    }

    /// How a total compares with itself at other arguments, such as the nodes below two labels.
    pub(super) fn relate_arguments(&mut self) {
        if self.axioms.counting < Counting::Regions {
            return;
        }
        for at in self.stated().into_iter().map(|it| it.0).unique() {
            let Total { value, weight, .. } = self.total(at).clone();
            if weight.parameters == 0 {
                continue;
            }
            let variables = self.query.variables(&value.arguments().repeat(2));
            let halves = variables
                .chunks(weight.parameters)
                .map(|half| half.iter().map(|it| it.term()).collect());
            let terms = [1, -1]
                .into_iter()
                .zip(halves)
                .map(|(factor, half)| (Int::from(factor), at, half))
                .collect();
            self.choose_axiom(Axiom::Bounded(Combination {
                variables,
                one_more: OneMore::Any,
                ..plain(terms)
            }));
        }
    }

    /// How the totals in each graph relate.
    pub(super) fn relate_totals(&mut self) {
        let (stated, mut axioms, mut pairs) = (self.stated(), Vec::new(), Vec::new());
        if self.axioms.counting <= Counting::Steps || stated.is_empty() {
            return;
        }
        for state in distinct(stated.iter().map(|(_, state)| *state)) {
            let mut here = stated
                .iter()
                .filter(|it| it.1 == state)
                .map(|it| it.0)
                .collect_vec();
            let met = self
                .query
                .encoding
                .symbols()
                .totals
                .met
                .iter()
                .filter(|it| it.1 == state)
                .map(|it| it.0);
            let met = distinct(
                [
                    here.clone(),
                    met.filter(|at| self.symbols.has(&self.total(*at).value))
                        .collect(),
                ]
                .concat(),
            );
            for derived in self.derived(state, &here, &met, &mut axioms) {
                axioms.extend(self.bounds(derived));
                here.push(derived);
            }
            let all = distinct([here.clone(), met].concat());
            pairs.extend(iproduct!(here, all.clone()).flat_map(|(a, b)| [(a, b), (b, a)]));
            if self.axioms.counting == Counting::Regions {
                axioms.extend(self.regions(&all));
            }
        }
        let are_comparable = |(a, b): &(usize, usize)| {
            let (first, second) = (self.total(*a), self.total(*b));
            a != b
                && first.weight.items() == second.weight.items()
                && (first.value.arguments() == second.value.arguments()
                    || second.weight.parameters == 0 && stated.iter().any(|it| it.0 == *a))
        };
        for (a, b) in pairs
            .into_iter()
            .unique()
            .filter(are_comparable)
            .take(2 * RELATED_TOTALS)
            .collect_vec()
        {
            let difference = self.difference(a, Some(b));
            let difference = match self.axioms.depth {
                ..3 => difference,
                _ => Combination {
                    witnesses: 1,
                    one_more: OneMore::Any,
                    ..difference
                },
            };
            // A total with parameters is only ever the first of a pair with one that has none.
            if self.total(a).weight.parameters > self.total(b).weight.parameters {
                axioms.push(Axiom::Bounded(negated(&difference)));
            }
            axioms.push(Axiom::Bounded(difference));
        }
        axioms.extend(self.compared().into_iter().flat_map(both_ways));
        axioms
            .into_iter()
            .for_each(|axiom| self.choose_axiom(axiom));
    }

    /// Totals that no formula has, and that are worth comparing: degrees, sums taken node by node, and products.
    fn derived(
        &mut self,
        state: State,
        stated: &[usize],
        met: &[usize],
        axioms: &mut Vec<Axiom>,
    ) -> Vec<usize> {
        let (mut derived, weights) = (
            Vec::new(),
            stated
                .iter()
                .map(|at| self.total(*at).weight.clone())
                .collect_vec(),
        );
        let has_node_sum = weights
            .iter()
            .any(|it| it.items() == [NODE] && it.amount.is_some());
        let has_edge_total = met
            .iter()
            .any(|at| self.total(*at).weight.items() == [EDGE]);
        let has_total_at_node = met
            .iter()
            .any(|at| self.total(*at).weight.counts.arguments() == [NODE, EDGE]);
        // The count of all edges would only distract from that of some.
        let is_by_ends = has_node_sum
            && !has_total_at_node
            && iproduct!(&weights, End::BOTH).any(|(it, end)| tells_by(it, end));
        for direction in [Direction::In, Direction::Out] {
            let mut unknowns = self.query.encoding.symbols().graphs.unknowns.iter();
            let has_degree = unknowns.any(|it| {
                it.attribute == Attribute::Degree(direction) && self.symbols.has(&it.function)
            });
            let is_split = |at: &usize| {
                has_total_at_node
                    || has_degree
                        && stated.contains(at)
                        && tells_by(&self.total(*at).weight, direction.end())
            };
            let mut totals = met
                .iter()
                .copied()
                .filter(|at| has_node_sum && is_split(at))
                .map(|at| (at, true))
                .collect_vec();
            if has_degree && (has_edge_total || has_node_sum) {
                axioms.push(Axiom::DegreeIsCount(state, direction));
                totals.push((
                    self.query.encoding.edge_count(state),
                    has_node_sum && !is_by_ends,
                ));
            }
            for (total, is_summed) in totals {
                let Some([at_node, over_nodes]) =
                    self.query.encoding.by_node(total, direction.end())
                else {
                    continue;
                };
                derived.push(at_node);
                derived.extend((is_summed || !is_by_ends).then_some(total));
                derived.extend(is_summed.then_some(over_nodes));
                axioms.extend(is_summed.then_some(Axiom::ByNode(total, direction.end())));
            }
        }
        let factors = met
            .iter()
            .filter(|at| self.total(**at).weight.counts.arguments().len() == 1)
            .take(REGION_COUNTS - 2)
            .copied()
            .collect_vec();
        for (a, b) in iproduct!(factors.clone(), factors) {
            let sorts = [a, b].map(|at| self.total(at).weight.items()[0]);
            if weights.iter().any(|it| it.items() == sorts) {
                derived.extend(self.query.encoding.pairs([a, b]));
                axioms.push(Axiom::Product([a, b]));
            }
        }
        distinct(derived)
    }

    /// Each count is the sum of its regions, and a region is empty unless it has a witness.
    fn regions(&mut self, totals: &[usize]) -> Vec<Axiom> {
        let mut axioms = Vec::new();
        for sort in [NODE, EDGE] {
            let is_count = |at: &&usize| {
                self.total(**at).weight.items() == [sort]
                    && self.total(**at).weight.amount.is_none()
            };
            let members = totals.iter().filter(is_count).flat_map(|at| {
                let Total { value, weight, .. } = self.total(*at);
                distinct(self.arguments_of(value, weight.parameters).concat())
                    .into_iter()
                    .enumerate()
                    .map(|(rank, it)| (rank / 2, *at, it))
            });
            let members = members
                .ordered_by(|(rank, ..)| *rank)
                .take(REGION_COUNTS)
                .collect_vec();
            let mut sums = members
                .iter()
                .map(|(_, at, arguments)| vec![(Int::from(-1), *at, arguments.clone())])
                .collect_vec();
            for inside in (0..members.len())
                .powerset()
                .skip(1)
                .filter(|_| members.len() > 1)
            {
                let counts = Function::lambda("counts", [sort], |item| {
                    and(members
                        .iter()
                        .enumerate()
                        .map(|(position, (_, at, arguments))| {
                            let counts = self
                                .total(*at)
                                .weight
                                .counts
                                .at(arguments.iter().chain(item));
                            if inside.contains(&position) {
                                counts
                            } else {
                                !counts
                            }
                        }))
                });
                let Some(region) = self.query.encoding.total(Weight {
                    parameters: 0,
                    counts,
                    amount: None,
                }) else {
                    continue;
                };
                inside
                    .iter()
                    .for_each(|position| sums[*position].push((Int::from(1), region, Vec::new())));
                let alone = Combination {
                    witnesses: self.axioms.depth - 2,
                    ..self.difference(region, None)
                };
                let lower = Combination {
                    one_more: OneMore::Any,
                    witnesses: 0,
                    ..negated(&alone)
                };
                axioms.extend([Axiom::Total(region), Axiom::Bounded(alone)]);
                axioms.extend((self.axioms.depth > 2).then_some(Axiom::Bounded(lower)));
            }
            axioms.extend(
                sums.into_iter()
                    .filter(|terms| terms.len() > 1)
                    .map(plain)
                    .flat_map(both_ways),
            );
        }
        axioms
    }

    /// The differences of the two sides of the comparisons in the goals and the premises, where pairs do not cover them.
    fn compared(&self) -> Vec<Combination> {
        fn comparisons(term: &Term, found: &mut Vec<Term>) {
            match term.node() {
                Node::Apply(Operator::Named("=" | "<" | "<="), sides)
                    if sides[0].sort() == Sort::Int =>
                {
                    found.push((sides[0].int() - sides[1].int()).any())
                }
                Node::Apply(_, parts) => parts.iter().for_each(|part| comparisons(part, found)),
                _ => {}
            }
        }
        let (encoding, mut differences) = (&self.query.encoding, Vec::new());
        let premises = self
            .chosen
            .iter()
            .map(|at| &encoding.premises()[*at])
            .filter(|it| can_be_left_out(it));
        let formulas = [&encoding[self.query.goal].violation]
            .into_iter()
            .chain(premises.map(|it| &it.formula));
        formulas.for_each(|formula| comparisons(&formula.any(), &mut differences));
        let is_unit = |factor: &Int| [Int::from(1), Int::from(-1)].contains(factor);
        let all = iproduct!(differences.iter().filter(|it| it.is_ground()), [NODE, EDGE])
            .filter_map(|(difference, sort)| {
                let terms = self
                    .multiples(difference)
                    .into_iter()
                    .filter(|it| self.total(it.1).weight.items() == [sort])
                    .collect_vec();
                let is_pair =
                    terms.len() == 2 && terms.iter().all(|it| is_unit(&it.0) && it.2.is_empty());
                (terms.len() > 1 && !is_pair).then(|| Combination {
                    one_more: OneMore::Any,
                    ..plain(terms)
                })
            });
        distinct(all).into_iter().take(REGION_COUNTS).collect()
    }

    /// The totals in which a term is linear, with their factors.
    fn multiples(&self, term: &Term) -> Vec<Multiple> {
        let times = |factor: Int, term| {
            self.multiples(term)
                .into_iter()
                .map(move |(other, at, arguments)| (factor.clone() * other, at, arguments))
        };
        let Node::Apply(operator, parts) = term.node() else {
            return Vec::new();
        };
        match (operator, &parts[..]) {
            (Operator::Named("+"), _) => {
                parts.iter().flat_map(|part| self.multiples(part)).collect()
            }
            (Operator::Named("-"), [only]) => times(Int::from(-1), only).collect(),
            (Operator::Named("-"), [a, b]) => times(Int::from(1), a)
                .chain(times(Int::from(-1), b))
                .collect(),
            (Operator::Named("*"), [a, b]) if self.multiples(b).is_empty() => {
                times(b.int(), a).collect()
            }
            (Operator::Named("*"), [a, b]) => times(a.int(), b).collect(),
            (Operator::Function(function), _) => {
                let at = self
                    .query
                    .encoding
                    .symbols()
                    .totals
                    .all
                    .iter()
                    .position(|it| it.value == *function);
                Vec::from_iter(at.map(|at| (Int::from(1), at, parts.clone())))
            }
            _ => Vec::new(),
        }
    }
}
