//! Chooses premises, and the axioms about the symbols that occur in them.

use super::properties::{Guesser, Guessing};
use super::{Counting, Features, Query, Symbols, extremes, has_quantifier};
use crate::budgets::{RANGED_ITEMS, SET_INSTANCES};
use crate::calculus::Assertion;
use crate::kernel::labels::DIVISIBILITY;
use crate::kernel::{Attribute, Axiom, Claim, Link, Origin, Premise, Source, Way, sorts};
use crate::logic::{End, Formula};
use crate::program::Rule;
use crate::search::finite::Core;
use crate::smt::{Instantiation, Quantifier, Term};
use indexmap::IndexSet;

/// Which true axioms a script gets. More prove more, and make the solver slower.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Axioms {
    /// How many edges at a node its degree is known to provide.
    pub edges_per_degree: usize,
    /// A path has a first and a last edge, and a sum falls if any one term does.
    pub unfolding: bool,
    pub finiteness: Finiteness,
    /// Which properties get induction along paths, and which stand in for all sets.
    pub induction: Guessing,
    pub sets: Guessing,
    /// Where a relation loses an edge: that an end of it may be a leaf, and that paths in a forest do not branch.
    /// With induction, any named node may be a leaf too.
    pub forests: bool,
    /// Where a path along the edges that meet one formula leaves those that meet another.
    pub detours: bool,
    pub counting: Counting,
    /// How often an inductive predicate is unfolded, and how many witnesses a total provides. It is at least 2.
    pub depth: usize,
    /// Models choose the instances, so an axiom that is not needed costs little.
    pub is_model_guided: bool,
    /// Whether induction is stated for one path at a time.
    pub one_path_at_a_time: bool,
}

/// What a script makes of the graph being finite.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Finiteness {
    None,
    /// There is no endless chain, and there is a largest, a least and an unused label.
    All,
}

impl Axioms {
    pub const PLAIN: Axioms = Axioms {
        edges_per_degree: 1,
        unfolding: false,
        finiteness: Finiteness::None,
        induction: Guessing::None,
        sets: Guessing::None,
        forests: false,
        detours: true,
        counting: Counting::Steps,
        depth: 2,
        is_model_guided: false,
        one_path_at_a_time: false,
    };
}

/// Which of the optional premises a script gets.
#[derive(Clone, Copy)]
pub enum Premises<'a> {
    All,
    /// Those that pass the relevance filter.
    LikeTheClaim,
    /// Those that it takes to rule out small counterexamples. Small graphs can be ruled out by accident, so the assertions
    /// on the way, the lemmas and the claim as it held before are taken too.
    Core(&'a Core),
    /// Those that are not costly, and the claim as it held before. Most parts of a large invariant need no more.
    Hypothesis,

    /// Those at these positions, and no others.
    Exactly(&'a [usize]),
}

/// Whether a proof may do without the premise. The others say what the steps of the run are.
pub fn can_be_left_out(premise: &Premise) -> bool {
    matches!(premise.source, Source::Formula { .. } | Source::Failure)
}

#[derive(Clone, PartialEq)]
pub struct Selection {
    /// By their positions in the encoding.
    pub premises: Vec<usize>,

    /// No premise or axiom is left out, so more will not turn `sat` into `unsat`.
    pub is_exact: bool,
    /// It says that for every item there is another, so the search for a model may never end.
    pub alternates: bool,
}

impl Selection {
    /// Whether Z3 is likely to settle it either way.
    pub fn is_easy(&self) -> bool {
        self.is_exact && !self.alternates
    }

    /// With MBQI too, if that is likely to settle it.
    pub fn suited(&self, instantiation: Instantiation) -> Instantiation {
        match instantiation {
            Instantiation::Ematching if self.is_easy() => Instantiation::EmatchingAndMbqi,
            same => same,
        }
    }
}

/// A selection in the making.
pub(super) struct Selector<'q, 'p, 'a> {
    pub query: &'q mut Query<'p, 'a>,
    pub axioms: Axioms,
    pub chosen: IndexSet<usize>,
    pub symbols: Symbols,
    pub is_exact: bool,
    /// The set quantifiers that have their instances, and how many those are.
    instantiated: Vec<usize>,
    set_instances: usize,
}

impl Query<'_, '_> {
    pub fn select(&mut self, premises: Premises, axioms: Axioms) -> Selection {
        let goal = &self.encoding[self.goal];
        let relevant = Features::of_claim(&goal.claim);
        let all = self.encoding.premises();
        let optional: IndexSet<usize> = (0..all.len())
            .filter(|at| can_be_left_out(&all[*at]))
            .collect();
        let claimed: Vec<Formula> = match (&goal.claim, premises) {
            (Claim::Holds(claim), Premises::Core(_) | Premises::Hypothesis) => {
                claim.parts().iter().map(Formula::canonical).collect()
            }
            _ => Vec::new(),
        };
        let is_wanted = |at: &usize| match (&all[*at].source, premises) {
            (Source::Formula { part, origin, .. }, Premises::LikeTheClaim) => {
                *origin == Origin::Explicit || relevant.covers(&Features::of(part))
            }
            (
                Source::Formula {
                    origin: Origin::Assertion | Origin::Contract | Origin::Lemma,
                    ..
                },
                Premises::Core(_),
            ) => true,
            (Source::Formula { part, .. }, Premises::Core(_) | Premises::Hypothesis)
                if claimed.contains(&part.canonical()) =>
            {
                true
            }
            (Source::Formula { part, .. }, Premises::Hypothesis) => {
                let features = Features::of(part);
                features.count() == 0 || features.shares_guards(&relevant)
            }
            (_, Premises::Core(core)) => optional
                .get_index_of(at)
                .is_none_or(|position| core.has(position)),
            (_, Premises::Exactly(wanted)) => !optional.contains(at) || wanted.contains(at),
            _ => true,
        };
        let stated = (0..all.len())
            .filter(|at| !matches!(all[*at].source, Source::Definition(_) | Source::Instance));
        let (wanted, left_out): (Vec<usize>, Vec<usize>) = stated.partition(is_wanted);
        let mut symbols = Symbols::default();
        symbols.add(&goal.violation);

        let mut selector = Selector {
            query: self,
            axioms,
            chosen: IndexSet::new(),
            symbols,
            is_exact: left_out.is_empty(),
            instantiated: Vec::new(),
            set_instances: 0,
        };
        wanted.into_iter().for_each(|at| selector.choose(at));
        selector.saturate();
        selector.relate_fixpoints();
        selector.relate_totals();
        selector.relate_arguments();
        selector.relate_routes();
        selector.guess_instances();
        selector.saturate();

        let Selector {
            chosen, is_exact, ..
        } = selector;
        let premises = chosen
            .iter()
            .map(|at| &self.encoding.premises()[*at].formula);
        let alternates = premises
            .chain([&self.encoding[self.goal].violation])
            .any(|formula| has_quantifier(formula, Quantifier::Exists));
        Selection {
            premises: chosen.into_iter().collect(),
            is_exact,
            alternates,
        }
    }
}

impl Selector<'_, '_, '_> {
    fn choose(&mut self, premise: usize) {
        let formula = &self.query.encoding.premises()[premise].formula;
        if formula.truth() != Some(true) && self.chosen.insert(premise) {
            self.symbols.add(formula);
        }
    }

    pub fn choose_axiom(&mut self, axiom: Axiom) {
        let at = self.query.axiom(axiom);
        self.choose(at);
    }

    /// Adds what is known of each symbol, until that brings no new one.
    fn saturate(&mut self) {
        loop {
            let before = self.chosen.len();
            self.instantiate_sets();
            for axiom in [self.background(), self.of_totals(), self.equations()].concat() {
                self.is_exact &= matches!(axiom, Axiom::Alphabet(_));
                self.choose_axiom(axiom);
            }
            // A definition speaks of earlier symbols, so going backward saves rounds.
            for at in (0..self.query.encoding.premises().len()).rev() {
                if matches!(&self.query.encoding.premises()[at].source, Source::Definition(it) if self.symbols.has(it))
                {
                    self.choose(at);
                }
            }
            if self.chosen.len() == before {
                return;
            }
        }
    }

    /// The axioms that take no guessing.
    fn background(&mut self) -> Vec<Axiom> {
        let (known, seen, mut axioms) = (self.query.encoding.symbols(), &self.symbols, Vec::new());
        let (lists, usage) = (&known.labels.functions, known.labels.usage);
        let (length, append) = (
            seen.has(&lists.length),
            [&lists.append, &lists.last, &lists.init]
                .iter()
                .any(|it| seen.has(it)),
        );
        let of_lists = [
            (length, Axiom::Length),
            (append, Axiom::Append),
            (length && append, Axiom::LengthOfAppend),
        ];
        axioms.extend(
            of_lists
                .into_iter()
                .filter_map(|(wanted, axiom)| wanted.then_some(axiom)),
        );
        axioms.extend(
            seen.has(&DIVISIBILITY.divides)
                .then_some(Axiom::Divisibility),
        );
        for (function, unknown) in known
            .graphs
            .unknowns
            .iter()
            .enumerate()
            .filter(|(_, it)| seen.has(&it.function))
        {
            axioms.extend(match unknown.attribute {
                Attribute::List(_) if usage.all_strings || usage.all_lists => {
                    Some(Axiom::Alphabet(function))
                }
                Attribute::Degree(_) if !self.axioms.is_model_guided => Some(Axiom::Degree {
                    function,
                    named_edges: self.axioms.edges_per_degree,
                }),
                _ => None,
            });
            if matches!(unknown.attribute, Attribute::List(_))
                && self
                    .query
                    .encoding
                    .flow()
                    .program
                    .dialect
                    .integers
                    .range()
                    .is_some()
            {
                axioms.push(Axiom::Range {
                    function,
                    items: RANGED_ITEMS,
                });
            }
            if matches!(unknown.attribute, Attribute::Degree(_)) {
                let bounds =
                    self.deleted_nodes()
                        .into_iter()
                        .map(|(node, edges)| Axiom::DegreeAtMost {
                            function,
                            node,
                            edges,
                        });
                axioms.extend(bounds);
                let counts = if self.axioms.is_model_guided {
                    0..self.axioms.edges_per_degree + 1
                } else {
                    2..2 + usize::from(self.axioms.unfolding)
                };
                axioms.extend(counts.map(|count| Axiom::DegreeAtLeast { function, count }));
            }
        }
        let is_seen = |relation: usize| seen.has(&known.paths.relations[relation].reach);
        for (at, relation) in known.paths.relations.iter().enumerate() {
            if is_seen(at) && relation.reach.definition().is_none() {
                axioms.push(Axiom::Closure(at));
                axioms.extend(self.axioms.unfolding.then_some(Axiom::Unfolding(at)));
                let is_linear = self.axioms.is_model_guided && relation.directed;
                axioms.extend(
                    End::BOTH
                        .into_iter()
                        .filter(|_| is_linear)
                        .map(|end| Axiom::Linear { relation: at, end }),
                );
            }
        }
        for (at, (_, link)) in known.paths.links.iter().enumerate() {
            let latest = match *link {
                Link::Subset { less, more } => less.max(more),
                Link::Deletion {
                    after: relation, ..
                }
                | Link::Isolated { relation, .. } => relation,
            };
            axioms.extend(is_seen(latest).then_some(Axiom::Link(at)));
            if let Link::Deletion {
                after: relation,
                ref edge,
                ..
            } = *link
                && is_seen(relation)
                && self.axioms.forests
            {
                for end in End::BOTH {
                    axioms.extend(
                        self.axioms
                            .is_model_guided
                            .then_some(Axiom::Severed { link: at, end }),
                    );
                    axioms.push(Axiom::DeadEnd {
                        relation,
                        node: sorts::end(end, edge),
                        end,
                    });
                    axioms.extend(
                        known.paths.relations[relation]
                            .directed
                            .then_some(Axiom::Linear { relation, end }),
                    );
                }
            }
        }
        axioms
    }

    /// Each node that a step deletes, with the matched edges. By the dangling condition it has no others.
    fn deleted_nodes(&self) -> Vec<(Term, Vec<Term>)> {
        let (flow, mut found) = (self.query.encoding.flow(), Vec::new());
        for (point, way) in self.query.encoding.ways() {
            let (Way::Step { matched, .. }, Assertion::Slp(_, rule)) = (way, &flow[point]) else {
                continue;
            };
            let Rule { left, right, .. } = &flow.program[*rule];
            let (nodes, edges) = matched.split_at(left.nodes.len());
            let deleted = left
                .nodes
                .iter()
                .zip(nodes)
                .filter(|(node, _)| right.node(&node.var).is_none());
            found.extend(deleted.map(|(_, node)| (node.clone(), edges.to_vec())));
        }
        found
    }

    fn instantiate_sets(&mut self) {
        for at in 0..self.query.encoding.symbols().sets.quantifiers.len() {
            if self.instantiated.contains(&at)
                || !self
                    .symbols
                    .has(&self.query.encoding.symbols().sets.quantifiers[at].symbol)
            {
                continue;
            }
            self.instantiated.push(at);
            self.is_exact = false;
            let room = SET_INSTANCES.saturating_sub(self.set_instances);
            for set in if room == 0 {
                Vec::new()
            } else {
                Guesser::new(self).likely_sets(at)
            }
            .into_iter()
            .take(room)
            {
                self.set_instances += 1;
                self.query
                    .set_instance(at, set)
                    .into_iter()
                    .for_each(|instance| self.choose(instance));
            }
        }
    }

    /// Chooses the instances of finiteness and of induction.
    fn guess_instances(&mut self) {
        if self.axioms.finiteness == Finiteness::None && self.axioms.induction == Guessing::None {
            return;
        }
        let (mut of_witnesses, mut ranks) = (Vec::new(), Vec::new());
        if self.axioms.finiteness == Finiteness::All {
            let encoding = &self.query.encoding;
            let goals = [&encoding[self.query.goal].violation].into_iter();
            let stated = self
                .chosen
                .iter()
                .map(|at| &encoding.premises()[*at])
                .filter(|it| can_be_left_out(it));
            let formulas = goals.chain(stated.map(|premise| &premise.formula));
            of_witnesses = extremes::witness_properties(formulas.clone());
            let counts = self.plain_counts();
            for axiom in
                extremes::instances(formulas, encoding.symbols().labels.sorts.list, &counts)
            {
                if let Axiom::Highest { rank, .. } = &axiom {
                    ranks.push(rank.clone());
                }
                self.choose_axiom(axiom);
            }
        }
        let mut guesser = Guesser::new(self);
        let (extremes, inductions) = (guesser.extremes(of_witnesses), guesser.inductions());
        [
            extremes,
            guesser.highest_of_marks(ranks),
            guesser.balances(),
        ]
        .concat()
        .into_iter()
        .for_each(|axiom| self.choose_axiom(axiom));
        for (relation, property) in inductions {
            self.choose_axiom(if self.axioms.one_path_at_a_time {
                Axiom::Crossing { relation, property }
            } else {
                Axiom::Induction { relation, property }
            });
        }
    }
}
