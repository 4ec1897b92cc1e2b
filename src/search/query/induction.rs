//! Instances of induction along paths, and of finiteness.
//!
//! An instance of induction has a side condition: that no edge loses the property. There are too many instances to
//! assert, so the solver is first asked which side conditions it can show, and then which instances a proof uses.

use super::properties::{Guesser, Guessing, also_from_start, distinct, set_of};
use super::sift::{Cases, Formulas, Sifted, Switch};
use super::{Finiteness, Instances, Query, Selection};
use crate::budgets::{INDUCTION_ROUNDS, PATH_STARTS, SIFT_HALVINGS};
use crate::calculus::Site;
use crate::kernel::axioms::paths::{is_carried, loses, parameters};
use crate::kernel::sorts::EDGE;
use crate::kernel::{Axiom, Origin, Source, State};
use crate::logic::{End, ItemKind};
use crate::search::prove::Prover;
use crate::smt::{
    Answer, Engine, Function, Instantiation, Node, Operator, Predicate, Reason, Session, Settings,
    Sort, Term, Variable, and,
};
use indexmap::IndexMap;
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
                for other in others.clone() {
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

/// A fact by its site and its position there.
pub type Fact = (Site, usize);

/// What a proof used of the things that it could have done without.
#[derive(Default)]
pub struct Used {
    pub facts: Vec<Fact>,
    /// By their positions in the selection.
    pub inductions: Vec<usize>,
}

/// A script with switches for the tracked facts and for the conclusions of induction.
struct Trial<'a> {
    prover: &'a Prover<'a>,
    session: Session<'a>,
    settings: Settings,
    /// The premises and the goal.
    asserted: Vec<usize>,
    facts: IndexMap<Fact, usize>,
    conclusions: Vec<Switch>,
    /// The negations of the side conditions.
    losses: Cases,
}

impl Query<'_, '_> {
    /// Looks for a proof of the first claim, and tells which of the instances and of the `tracked` facts it uses.
    pub fn find_used(
        &self,
        prover: &Prover,
        selection: &Selection,
        tracked: &[Fact],
        settings: Settings,
        instances: Instances,
    ) -> Result<Used, Answer> {
        let (mut formulas, mut switches, mut asserted) =
            (Formulas::default(), IndexMap::new(), Vec::new());
        for premise in selection
            .premises
            .iter()
            .map(|at| &self.encoding.premises()[*at])
        {
            asserted.push(formulas.push(match premise.source {
                Source::Formula {
                    origin: Origin::Fact(site, at),
                    ..
                } if tracked.contains(&(site, at)) => {
                    let switch = switches
                        .entry((site, at))
                        .or_insert_with(|| Term::constant("use", Sort::Bool).bool());
                    switch.implies(premise.formula.clone())
                }
                _ => premise.formula.clone(),
            }));
        }
        asserted.push(formulas.push(self.encoding[self.goals[0]].violation.clone()));
        let facts = switches
            .into_iter()
            .map(|(fact, switch)| (fact, formulas.push(switch)))
            .collect();

        // The side conditions share their constants, so that one model can break many of them.
        let (edge, mut constants) = (
            Term::constant("crossing", EDGE),
            Vec::<(usize, Term)>::new(),
        );
        let (mut conclusions, mut losses) = (Vec::new(), Vec::new());
        for (relation, property) in &selection.inductions {
            let relation = &self.encoding.symbols().paths.relations[*relation];
            let constant = |(at, sort): (usize, Sort)| {
                let known = constants
                    .iter()
                    .position(|(place, it)| *place == at && it.sort() == sort);
                constants.extend(
                    known
                        .is_none()
                        .then(|| (at, Term::constant("crossing", sort))),
                );
                constants[known.unwrap_or(constants.len() - 1)].1.clone()
            };
            let values = parameters(property).enumerate().map(constant).collect_vec();
            losses.push(and([
                relation.guard.clone(),
                loses(relation, property, &values, &edge),
            ]));
            conclusions
                .push(formulas.switch(relation.guard.implies(is_carried(relation, property))));
        }
        let losses = formulas.cases(losses);
        let script = formulas
            .script_with(instances)
            .ok_or(Answer::Unknown(Reason::Rejected))?;
        let session = Session::read(&script).ok_or(Answer::Unknown(Reason::Rejected))?;
        Trial {
            prover,
            session,
            settings,
            asserted,
            facts,
            conclusions,
            losses,
        }
        .prove()
    }
}

impl Trial<'_> {
    fn prove(&self) -> Result<Used, Answer> {
        let (mut rounds, mut answer) = (Vec::<Vec<usize>>::new(), None);
        // A side condition may hold only with the help of instances that were accepted before.
        for _ in 0..INDUCTION_ROUNDS {
            let earlier = rounds.concat();
            let mut accepted = (0..self.conclusions.len())
                .filter(|at| !earlier.contains(at))
                .collect_vec();
            if !accepted.is_empty() {
                accepted = self.with_true_side_conditions(accepted, &earlier, SIFT_HALVINGS);
            }
            if accepted.is_empty() && answer.is_some() {
                break;
            }
            rounds.push(accepted);
            let (mut solver, assumed) = self.solver(Engine::Core, self.settings, &rounds.concat());
            match self.prover.charged(&mut solver, &assumed) {
                Answer::Unsat => {
                    return Ok(
                        self.with_side_conditions(self.used(&solver.core(&assumed)), &rounds)
                    );
                }
                other if rounds[rounds.len() - 1].is_empty() => return Err(other),
                other => answer = Some(other),
            }
        }
        Err(answer.unwrap_or(Answer::Saturated))
    }

    /// A solver with the conclusions of some instances, and what it is to assume.
    fn solver(
        &self,
        engine: Engine,
        settings: Settings,
        accepted: &[usize],
    ) -> (crate::smt::Solver<'_>, Vec<usize>) {
        let mut solver = self.session.solver(engine, settings, &self.prover.clock);
        if !self.facts.is_empty() {
            solver.minimise_cores();
        }
        let switches = accepted.iter().map(|at| self.conclusions[*at]);
        solver.assert(
            self.asserted
                .iter()
                .copied()
                .chain(switches.clone().map(|it| it.guarded)),
        );
        (
            solver,
            self.facts
                .values()
                .copied()
                .chain(switches.map(|it| it.on))
                .collect(),
        )
    }

    fn with_true_side_conditions(
        &self,
        mut instances: Vec<usize>,
        accepted: &[usize],
        halvings: usize,
    ) -> Vec<usize> {
        let Sifted {
            possible,
            undecided,
            ..
        } = self.sift(&instances, accepted);
        instances.retain(|at| !possible.contains(at) && !undecided.contains(at));
        // The instances are sorted by size, and a hard one is mostly a large one.
        if undecided.len() > 1 && halvings > 0 {
            instances.extend(self.with_true_side_conditions(
                undecided[..undecided.len() / 2].to_vec(),
                accepted,
                halvings - 1,
            ));
        }
        instances
    }

    /// Which of these instances can have a false side condition.
    fn sift(&self, instances: &[usize], accepted: &[usize]) -> Sifted {
        let settings = Settings {
            instantiation: Instantiation::Ematching,
            ..self.settings
        };
        let (solver, assumed) = self.solver(Cases::engine(instances), settings, accepted);
        self.losses.sift(self.prover, solver, instances, &assumed)
    }

    fn used(&self, core: &[usize]) -> Used {
        let facts = self
            .facts
            .iter()
            .filter(|(_, switch)| core.contains(switch))
            .map(|(fact, _)| *fact)
            .collect();
        Used {
            facts,
            inductions: self
                .conclusions
                .iter()
                .positions(|switch| core.contains(&switch.on))
                .collect(),
        }
    }

    /// Adds what it took to show the side conditions of the instances that a proof used.
    fn with_side_conditions(&self, mut used: Used, rounds: &[Vec<usize>]) -> Used {
        for (at, round) in rounds.iter().enumerate().rev() {
            let needed = round
                .iter()
                .copied()
                .filter(|instance| used.inductions.contains(instance))
                .collect_vec();
            let earlier = rounds[..at].concat();
            if needed.is_empty() || (earlier.is_empty() && self.facts.is_empty()) {
                continue;
            }
            let more = match self.sift(&needed, &earlier) {
                Sifted {
                    possible,
                    undecided,
                    core,
                } if possible.is_empty() && undecided.is_empty() => self.used(&core),
                _ => Used {
                    facts: self.facts.keys().copied().collect(),
                    inductions: earlier,
                },
            };
            used.facts.extend(more.facts);
            used.inductions.extend(more.inductions);
        }
        used
    }
}
