//! Instances of induction along paths, and of finiteness.

use super::Finiteness;
use super::properties::{Guesser, Guessing, also_from_start, distinct, set_of};
use crate::budgets::PATH_STARTS;
use crate::kernel::{Axiom, State};
use crate::logic::{End, ItemKind};
use crate::smt::{Function, Node, Operator, Predicate, Term, Variable, and};
use itertools::{Itertools, iproduct};

const NODE: ItemKind = ItemKind::Node;

impl Guesser<'_, '_, '_> {
    pub fn extremes(&mut self) -> Vec<Axiom> {
        if self.axioms.finiteness == Finiteness::None || self.relations.is_empty() {
            return Vec::new();
        }
        if let Finiteness::Extreme(toward) = self.axioms.finiteness {
            let properties = [self.counterexamples(), self.marked_nodes()].concat();
            return iproduct!(self.relations.iter().filter(|it| it.1.directed), properties)
                .map(|((relation, _), property)| Axiom::Extreme {
                    relation: *relation,
                    toward,
                    property,
                    example: None,
                })
                .collect();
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
        axioms
    }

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
        let mut common = [
            self.written(),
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
        let mut instances = Vec::new();
        for (at, relation) in &self.relations {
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
                instances.extend(iproduct!([*at], [property].into_iter().chain(negation)));
            }
        }
        instances.sort_by_key(|(_, property)| {
            (
                property.arguments().len().max(2),
                unfolded_size(&property.any()),
            )
        });
        instances
    }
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
