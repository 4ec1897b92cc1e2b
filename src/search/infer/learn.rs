//! Learns invariants from counterexamples to induction.
//!
//! Z3 looks for a small graph that meets the conjectures so far and leads to a violation of a goal or of a conjecture.
//! If some formula rules that graph out and holds of all samples, it becomes a conjecture. If none does, no invariant
//! that can be learnt rules out the graph after the step either. That one becomes a sample, and the conjectures that it
//! breaks are given up.
//!
//! Once there is no such graph, the goals are proved for all graphs, then the conjectures that those proofs use, and so
//! on. A claim whose proof is not found gets a search among larger graphs, and then a proof with more effort.

use super::conjectures::Conjectures;
use super::ctis::Cti;
use super::observe::Observations;
use super::question::{EFFORTS, Question};
use crate::budgets;
use crate::calculus::{Horizon, InvariantMap, ObligationKind, Point, Site};
use crate::kernel::{Claim, Obligation, Summary};
use crate::logic::Formula;
use crate::order::Sorting;
use crate::search::bounded::{BoundedQuery, Bounds, Model, Rest, Target, Universe};
use crate::search::prove::{Effort, Prover, in_batches};
use crate::search::query::{Assumptions, Fact};

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;

pub struct Learner<'a> {
    prover: &'a Prover<'a>,
    pub conjectures: Conjectures<'a>,
    standings: IndexMap<(Point, Claim), Standing>,
    /// The position among the sizes that each search starts at.
    least_size: usize,
}

/// How far a claim has got at one point.
#[derive(Default)]
struct Standing {
    /// No counterexample was found. Only a missed proof puts it in doubt again.
    is_settled: bool,
    misses: usize,
    /// The position among the sizes for its next search.
    size: usize,
    /// The facts and conjectures that it has been proved from.
    proof: Option<Vec<(Site, Formula)>>,
}

/// What may be assumed besides the written invariants and the conjectures.
#[derive(Clone, Copy)]
pub struct Given<'t> {
    pub facts: &'t InvariantMap,
    pub summaries: &'t [Summary],
}

impl<'a> Learner<'a> {
    pub fn new(prover: &'a Prover<'a>, observations: Observations) -> Self {
        Learner {
            prover,
            conjectures: Conjectures::new(prover, observations),
            standings: IndexMap::new(),
            least_size: 0,
        }
    }

    /// About the least that the next try at a proof will cost.
    pub fn next_cost(&self) -> usize {
        let open = self
            .standings
            .values()
            .filter(|it| it.proof.is_none() && it.misses < EFFORTS.len());
        open.map(|it| it.misses.saturating_sub(1) * budgets::HARD_PROOF_COST)
            .max()
            .unwrap_or(0)
    }

    fn assumed(&self, given: Given) -> InvariantMap {
        let mut all = self.prover.invariants(given.facts);
        all.add_all(&self.conjectures.held);
        all
    }

    fn standing(&mut self, point: Point, claim: &Claim) -> &mut Standing {
        self.standings.entry((point, claim.clone())).or_default()
    }

    /// The conjectures of a question's site whose proof has been missed at its point.
    fn hard(&self, question: &Question, invariants: &InvariantMap) -> Vec<Fact> {
        let is_hard = |it: &Formula| {
            self.standings
                .get(&(question.point, Claim::Holds(it.clone())))
                .is_some_and(|it| it.misses > 0)
        };
        let of_site = |site| {
            invariants
                .at(site)
                .iter()
                .positions(is_hard)
                .map(move |at| (site, at))
        };
        question.site.into_iter().flat_map(of_site).collect()
    }

    /// The goals, and that these formulas hold on entry to their loops and after each round, as far as they are `open`.
    fn questions(
        &mut self,
        goals: &[Obligation],
        formulas: &InvariantMap,
        mut is_open: impl FnMut(Point, &Claim, &Standing) -> bool,
    ) -> Vec<Question> {
        // What is false on entry is given up before anything is learnt for it.
        let obligations = self
            .prover
            .flow
            .obligations
            .iter()
            .ordered_by(|it| !matches!(it.1, ObligationKind::Initiation(_)));
        let of_sites = obligations
            .filter_map(|(point, kind)| Some((*point, kind.site()?)))
            .flat_map(|(point, site)| {
                formulas
                    .at(site)
                    .iter()
                    .map(move |it| (point, Some(site), Claim::Holds(it.clone())))
            });
        let mut all = IndexMap::<_, Vec<Claim>>::new();
        for (point, site, claim) in
            of_sites.chain(goals.iter().map(|it| (it.point, None, it.claim.clone())))
        {
            let standing = self.standing(point, &claim);
            if is_open(point, &claim, standing) {
                // A hard claim would hold the others up.
                let alone = (standing.misses > 0).then(|| claim.clone());
                all.entry((
                    point,
                    site,
                    standing.misses,
                    standing.size * usize::from(alone.is_some()),
                    alone,
                ))
                .or_default()
                .push(claim);
            }
        }
        all.into_iter()
            .map(|((point, site, misses, size, _), claims)| Question {
                point,
                site,
                misses,
                size,
                claims,
            })
            .collect()
    }

    /// Some counterexamples, and what is known of the other claims.
    fn ctis(
        &self,
        Question {
            point,
            misses,
            size,
            claims,
            ..
        }: &Question,
        assumptions: Assumptions,
    ) -> (Vec<Cti>, Rest) {
        let (prover, flow) = (self.prover, self.prover.flow);
        let since = claims.iter().find_map(|it| {
            if let Claim::Decreases(round) = it {
                Some(round.since)
            } else {
                None
            }
        });
        let horizon = match (prover.horizon(*point), since) {
            (Horizon::Near | Horizon::Since(_), Some(since)) => Horizon::Round(since),
            // There are no samples at a cut, so nothing can be learnt there.
            (Horizon::Near, None) => Horizon::Loops,
            (horizon, _) => horizon,
        };
        let (points, size) = (flow.ancestry(*point, horizon), self.least_size.max(*size));
        let models = budgets::LEARNING_SIZES
            .get(size)
            .and_then(|(nodes, edges)| {
                let bounds = Bounds::with_room(flow, points.iter().copied(), *nodes, *edges);
                (bounds.suit(points.len()) && !prover.out_of_time()).then_some(())?;
                let targets = &claims
                    .iter()
                    .map(|it| (*point, Target::Breaks(it.clone())))
                    .collect_vec();
                let (lookback, rlimit) = (
                    prover.lookback(horizon),
                    budgets::LEARNING_RLIMIT << (2 * misses.min(&2)),
                );
                BoundedQuery {
                    flow,
                    assumptions,
                    lookback,
                    targets,
                    universe: Universe::new(bounds),
                    rlimit,
                }
                .models(prover, budgets::CTIS_AT_ONCE)
            });
        let confirm = |(at, model): (usize, Model)| {
            Cti::new(
                prover,
                &self.conjectures.observations,
                assumptions.invariants,
                (*point, &claims[at]),
                model,
            )
        };
        let (models, rest) = models.unwrap_or((Vec::new(), Rest::Undecided));
        let ctis = models.into_iter().filter_map(confirm).collect_vec();
        let rest = if ctis.is_empty() && rest == Rest::Unasked {
            Rest::Undecided
        } else {
            rest
        };
        (ctis, rest)
    }

    /// Goes on until no counterexample is found, and leaves out the goals that are lost on the way. `None` if it may not `go_on`.
    pub fn saturate(
        &mut self,
        goals: &mut Vec<Obligation>,
        given: Given,
        go_on: &dyn Fn() -> bool,
    ) -> Option<()> {
        loop {
            (!goals.is_empty() && go_on()).then_some(())?;
            let (prover, invariants) = (self.prover, &self.assumed(given));
            let is_open = |point, claim: &Claim, it: &Standing| {
                !it.is_settled
                    && (it.misses > 0
                        || !matches!(claim, Claim::Holds(it) if prover.is_untouched(point, it, invariants)))
            };
            let questions = self.questions(goals, &self.conjectures.held.clone(), is_open);
            if questions.is_empty() {
                return Some(());
            }
            let answers = in_batches(&questions, |it| {
                self.ctis(
                    it,
                    Assumptions {
                        invariants,
                        summaries: given.summaries,
                    },
                )
            });
            tracing::info!(
                questions = questions.len(),
                conjectures = self.conjectures.held.count(),
                "learning round"
            );
            for (question, (ctis, rest)) in questions.iter().zip(answers) {
                for claim in question.claims.iter().filter(|claim| {
                    rest != Rest::Unasked && ctis.iter().all(|it| it.claim != **claim)
                }) {
                    let size =
                        self.least_size.max(question.size) + usize::from(rest == Rest::Impossible);
                    let standing = self.standing(question.point, claim);
                    (standing.is_settled, standing.size) = (true, size);
                }
                for cti in ctis {
                    self.least_size = self.least_size.max(question.size.min(1));
                    let standing = self.standing(question.point, &cti.claim);
                    standing.misses = standing.misses.min(1);
                    if !self.conjectures.answer(&cti, question.site, invariants) {
                        goals.retain(|it| (it.point, &it.claim) != (question.point, &cti.claim));
                    }
                }
            }
        }
    }

    /// The facts and conjectures that a proof of the goals takes besides those `used` anyway, if one is found. A claim whose
    /// proof is missed too often is given up, or left out of the goals.
    pub fn prove(
        &mut self,
        goals: &mut Vec<Obligation>,
        given: Given,
        used: &InvariantMap,
    ) -> Option<InvariantMap> {
        let (prover, invariants) = (self.prover, &self.assumed(given));
        let positions = invariants
            .0
            .iter()
            .flat_map(|(site, all)| (prover.written(*site).len()..all.len()).map(|at| (*site, at)));
        let named = |(site, at): &Fact| (*site, invariants.at(*site)[*at].clone());
        let mut unused: IndexSet<Fact> = positions
            .filter(|(site, at)| !used.at(*site).contains(&invariants.at(*site)[*at]))
            .collect();
        let (mut needed, mut new, mut missed) = (Vec::new(), InvariantMap::default(), Vec::new());
        for depth in 0.. {
            let mut support: Vec<(Site, Formula)> = Vec::new();
            let questions =
                self.questions(if depth == 0 { goals } else { &[] }, &new, |_, _, it| {
                    let proof = it.proof.as_ref().filter(|all| {
                        all.iter()
                            .all(|(site, it)| invariants.at(*site).contains(it))
                    });
                    support.extend(proof.into_iter().flatten().cloned());
                    proof.is_none()
                });
            let (assumptions, tracked) = (
                Assumptions {
                    invariants,
                    summaries: given.summaries,
                },
                unused.iter().copied().collect_vec(),
            );
            let answers = in_batches(&questions, |it| {
                it.cores(prover, assumptions, &tracked, &self.hard(it, invariants))
            });
            for (question, cores) in questions.iter().zip(answers) {
                // What is needed anyway is not tracked, so a proof may rest on any of it that lies on the way to its point.
                let sites = prover
                    .flow
                    .sites_before(question.point, Horizon::Far)
                    .collect_vec();
                let untracked = needed
                    .iter()
                    .filter(|(site, _)| sites.contains(site))
                    .cloned()
                    .collect_vec();
                for (claim, core) in question.claims.iter().zip(cores) {
                    let is_fact = matches!((question.site, claim), (Some(site), Claim::Holds(it)) if given.facts.at(site).contains(it));
                    missed.extend(
                        (core.is_none() && !is_fact)
                            .then(|| (question.point, question.site, claim.clone())),
                    );
                    support.extend(core.iter().flatten().map(named));
                    self.standing(question.point, claim).proof =
                        core.map(|core| core.iter().map(named).chain(untracked.clone()).collect());
                }
            }
            new = InvariantMap::default();
            for (site, formula) in unused
                .extract_if(.., |it| support.contains(&named(it)))
                .map(|it| named(&it))
            {
                new.add(site, [formula.clone()]);
                needed.push((site, formula));
            }
            if new.count() == 0 {
                break;
            }
        }
        tracing::info!(needed = needed.len(), missed = missed.len(), "proof");
        for (point, site, claim) in &missed {
            let standing = self.standing(*point, claim);
            (standing.is_settled, standing.misses) = (false, standing.misses + 1);
            tracing::debug!(?point, standing.misses, claim = %if let Claim::Holds(it) = claim { it.to_string() } else { String::new() }, "missed");
            match (site, claim) {
                (Some(Site::Loop(id)), _)
                    if standing.misses == 2
                        && prover
                            .flow
                            .obligations
                            .contains(&(*point, ObligationKind::Consecution(*id))) =>
                {
                    self.conjectures.borrow(*id)
                }
                _ if standing.misses < EFFORTS.len() => {}
                (Some(Site::Loop(id)), Claim::Holds(conjecture)) => {
                    self.conjectures.give_up(*id, conjecture)
                }
                _ => goals.retain(|it| (it.point, &it.claim) != (*point, claim)),
            }
        }
        let mut all = InvariantMap::default();
        needed
            .into_iter()
            .for_each(|(site, formula)| all.add(site, [formula]));
        missed.is_empty().then_some(all)
    }

    /// Leaves out each of the `needed` conjectures that the goals and the others can do without. A core has what one proof
    /// happened to use, and the cores together often say a thing twice. Only claims with an easy proof are tried again.
    pub fn minimise(
        &mut self,
        goals: &[Obligation],
        given: Given,
        used: &InvariantMap,
        needed: &mut InvariantMap,
    ) {
        let prover = self.prover;
        let all = needed
            .0
            .iter()
            .flat_map(|(site, all)| all.iter().map(|it| (*site, it.clone())))
            .collect_vec();
        // What others rest on was found later, and may be free to go once they have gone.
        for (site, formula) in all.into_iter().take(budgets::MINIMISING_TRIES) {
            let mut fewer = needed.clone();
            fewer.0[&site].retain(|it| *it != formula);
            let rests_on_it = |_, _: &Claim, it: &Standing| {
                it.proof
                    .as_ref()
                    .is_none_or(|all| all.iter().any(|it| it.0 == site && it.1 == formula))
            };
            let questions = self.questions(goals, &fewer, rests_on_it);
            if prover.out_of_time() || questions.iter().any(|it| it.misses > 1) {
                continue;
            }
            let mut invariants = prover.invariants(used);
            invariants.add_all(&fewer);
            let assumptions = Assumptions {
                invariants: &invariants,
                summaries: given.summaries,
            };
            let holds = |it: &Question| {
                let claims = it.together().map_or(it.claims.clone(), |all| vec![all]);
                claims.iter().all(|claim| {
                    prover.is_provable(&it.obligation(prover, claim), assumptions, Effort::Least)
                })
            };
            if in_batches(&questions, holds).into_iter().all(|it| it) {
                *needed = fewer;
                // Their new proofs may rest on any of the others.
                questions.iter().for_each(|it| {
                    it.claims
                        .iter()
                        .for_each(|claim| self.standing(it.point, claim).proof = None)
                });
            }
        }
    }
}
