//! Instances of induction along paths, and of finiteness.

use super::properties::{Guesser, Guessing, also_from_start, as_it_is, distinct, set_of};
use super::{Finiteness, Symbols, extremes};
use crate::budgets::PATH_STARTS;
use crate::kernel::{Axiom, State};
use crate::logic::{self, Direction, End, Formula, ItemKind, Label};
use crate::smt::{Function, Node, Operator, Predicate, Term, Variable, and};
use itertools::{Itertools, iproduct};

const NODE: ItemKind = ItemKind::Node;

impl Guesser<'_, '_, '_> {
    pub fn extremes(&mut self, of_witnesses: Vec<Predicate>) -> Vec<Axiom> {
        if self.axioms.finiteness == Finiteness::None {
            return Vec::new();
        }
        let counterexamples = self.counterexamples();
        let mut of_numbers = self
            .label_counterexamples()
            .into_iter()
            .map(Axiom::Least)
            .collect_vec();
        of_numbers.extend(
            counterexamples
                .iter()
                .flat_map(extremes::least_counterexamples),
        );
        if self.relations.is_empty() {
            return of_numbers;
        }
        let mut properties = self
            .written()
            .into_iter()
            .filter(|it| it.arguments().len() == 1)
            .collect_vec();
        properties.extend(
            self.states
                .clone()
                .into_iter()
                .map(|state| self.present(state, ItemKind::Edge)),
        );

        if self.axioms.is_model_guided {
            properties.reverse();
            properties = distinct(
                [
                    counterexamples,
                    properties,
                    of_witnesses,
                    self.marked_nodes(),
                ]
                .concat(),
            );
        }

        // Among the nodes that an inductive predicate does not hold of, one is farthest.
        for (fixpoint, symbol) in self
            .encoding
            .symbols()
            .fixpoints
            .clone()
            .iter()
            .flat_map(|it| it.symbols.iter().map(move |symbol| (it, symbol)))
        {
            if symbol.arguments() == [crate::kernel::sorts::NODE]
                && self.states.contains(&fixpoint.state)
            {
                let has = self.present(fixpoint.state, NODE);
                properties.push(set_of(NODE, |x| and([has.of(x), !symbol.of(x)])));
            }
        }
        let (named, mut axioms) = (self.named(NODE), Vec::new());
        for ((at, relation), toward) in self
            .relations
            .iter()
            .filter(|it| it.1.directed)
            .cartesian_product([End::Target, End::Source])
        {
            let extreme = |property, example| Axiom::Extreme {
                relation: *at,
                toward,
                property,
                example,
            };
            axioms.extend(
                properties
                    .iter()
                    .map(|property| extreme(property.clone(), None)),
            );
            axioms.extend(named.first().map(|node| {
                let beyond = set_of(NODE, |x| {
                    relation.reach.at(if toward == End::Target {
                        [node, x]
                    } else {
                        [x, node]
                    })
                });
                extreme(beyond, Some(node.clone()))
            }));
        }
        // Each property gets its turn in both directions before the next.
        axioms.sort_by_key(|axiom| match axiom {
            Axiom::Extreme { property, .. } => properties
                .iter()
                .position(|known| known == property)
                .unwrap_or(1),
            _ => 0,
        });
        [axioms, of_numbers].concat()
    }

    /// A loop that works in the order of some numbers marks what it has begun. So among the items of each mark, one has
    /// the highest rank.
    pub fn highest_of_marks(&mut self, ranks: Vec<Function>) -> Vec<Axiom> {
        if !self.axioms.is_model_guided {
            return Vec::new();
        }
        let mut axioms = Vec::new();
        for (kind, state) in iproduct!(ItemKind::BOTH, self.states.clone()) {
            let has = self.present(state, kind);
            let of_kind = ranks
                .iter()
                .filter(|rank| rank.arguments() == has.arguments());
            let marks = self.of_marks(kind, &[state]);
            axioms.extend(iproduct!(marks, distinct(of_kind)).map(|(marked, rank)| {
                Axiom::Highest {
                    property: set_of(kind, |x| and([has.of(x), marked.of(x)])),
                    rank: rank.clone(),
                }
            }));
        }
        axioms
    }

    /// The sum of degrees, in each graph of which a formula compares the two degrees. It is taken over all nodes, over
    /// those that a named node reaches or is reached from, and over the sets that the annotations speak of.
    pub fn balances(&mut self) -> Vec<Axiom> {
        if self.axioms.finiteness == Finiteness::None {
            return Vec::new();
        }
        let states = self.states_where(compares_degrees);
        if states.is_empty() {
            return Vec::new();
        }
        let mut sets = vec![set_of(NODE, |_| true.into())];
        sets.extend(self.written());
        for (node, (_, relation)) in
            iproduct!(self.named(NODE).iter().take(PATH_STARTS), &self.relations)
        {
            if relation.directed {
                sets.push(set_of(NODE, |x| relation.reach.at([node, x])));
                sets.push(set_of(NODE, |x| relation.reach.at([x, node])));
            }
        }
        sets.extend(
            [
                self.witnesses(NODE),
                self.of_claims(NODE, as_it_is),
                self.marked_nodes(),
            ]
            .concat(),
        );
        let instances = iproduct!(distinct(sets), states);
        instances
            .map(|(set, state)| Axiom::Balance(state, set))
            .collect()
    }

    /// Relations with properties that their edges may carry. The likeliest come first: those of `induct` clauses, and then
    /// the marks that a premise relates across an edge and the parts of the claim.
    pub fn inductions(&mut self) -> Vec<(usize, Predicate)> {
        if self.axioms.induction == Guessing::None || self.relations.is_empty() {
            return Vec::new();
        }
        if self.axioms.induction == Guessing::Written {
            let properties = self
                .written()
                .into_iter()
                .flat_map(|it| [negated(&it), it])
                .collect_vec();
            return iproduct!(self.relations.iter().map(|it| it.0), properties).collect();
        }
        let (named, of_claims) = (self.named(NODE), self.of_claims(NODE, also_from_start));
        let mut states = self.all_states();
        states.retain(|state| *state != State::INPUT || self.states.contains(state));
        let of_ends = self.of_edge_ends();
        let written = self.written();
        let mut common = [
            written.clone(),
            of_ends.clone(),
            self.of_marks(NODE, &states),
            of_claims.clone(),
            self.witnesses(NODE),
        ]
        .concat();
        common.extend([self.of_edge_premises(), self.sets_of_items(NODE)].concat());
        common.extend(named.iter().map(|node| set_of(NODE, |x| x.equals(node))));
        let is_wide = self.axioms.induction == Guessing::FromAll;
        if is_wide {
            common.extend([self.of_premises(NODE), self.of_marks(NODE, &[State::INPUT])].concat());
            common.extend(states.iter().map(|state| self.present(*state, NODE)));
        }
        let likeliest = [
            written,
            [of_ends, of_claims.clone(), self.witnesses(NODE)].concat(),
        ];
        let mut in_goal = Symbols::default();
        in_goal.add(self.violation());
        let mut instances = Vec::new();
        // Induction on a relation that is defined from an earlier one follows from induction on that.
        for (at, relation) in self.relations.iter().rev().filter(|it| !it.1.is_derived) {
            let others = self
                .relations
                .iter()
                .filter(|other| other.0 != *at)
                .map(|other| &other.1.reach);
            let mut properties = common.iter().chain(others.clone()).cloned().collect_vec();
            for node in named.iter().take(if is_wide { PATH_STARTS } else { 0 }) {
                // A property may be carried only by the edges that one node reaches.
                for part in of_claims
                    .iter()
                    .take(PATH_STARTS)
                    .flat_map(|part| [part.clone(), negated(part)])
                {
                    properties.push(set_of(NODE, |x| {
                        and([relation.reach.at([node, x]), part.of(x)])
                    }));
                }
                for other in others.clone().chain([&relation.reach]) {
                    properties.extend([
                        set_of(NODE, |x| other.at([node, x])),
                        set_of(NODE, |x| other.at([x, node])),
                    ]);
                }
            }
            for property in distinct(properties) {
                // Without directions, a property is carried just if its negation is.
                let negation = relation.directed.then(|| negated(&property));
                let source = likeliest
                    .iter()
                    .position(|known| known.contains(&property))
                    .unwrap_or(likeliest.len());
                for property in [property].into_iter().chain(negation) {
                    let size = (
                        property.arguments().len().max(2),
                        unfolded_size(&property.any()),
                    );
                    instances.push((
                        (source, !in_goal.has(&relation.reach), size),
                        (*at, property),
                    ));
                }
            }
        }
        instances.sort_by_key(|(likelihood, _)| *likelihood);
        instances
            .into_iter()
            .map(|(_, instance)| instance)
            .collect()
    }
}

/// Whether an atom has both an indegree and an outdegree.
fn compares_degrees(formula: &Formula) -> bool {
    formula.any_atom(|atom| {
        [Direction::In, Direction::Out].into_iter().all(|wanted| {
            atom.any_term(&mut |term| matches!(term, logic::Term::Label(Label::Degree(_, direction, _)) if *direction == wanted))
        })
    })
}

/// The size of a property, through its negation.
fn unfolded_size(property: &Function) -> usize {
    let Some((_, body)) = property.definition() else {
        return 0;
    };
    let inner = |term: &Term| {
        if let Node::Apply(Operator::Function(it), _) = term.node() {
            unfolded_size(it)
        } else {
            0
        }
    };
    body.size()
        + if let Node::Apply(Operator::Named("not"), negated) = body.node() {
            inner(&negated[0])
        } else {
            0
        }
}

fn negated(property: &Predicate) -> Predicate {
    let variables = property
        .arguments()
        .iter()
        .copied()
        .map(Variable::fresh)
        .collect_vec();
    Function::define(
        "property",
        &variables,
        !property.at(&variables.iter().map(|it| it.term()).collect_vec()),
    )
}
