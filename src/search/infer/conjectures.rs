//! What may turn out to be invariant, and how that changes with each counterexample to induction.

use super::ctis::Cti;
use super::generalise::Language;
use super::observe::{Observations, Sample};
use super::vicinity::Vicinity;
use crate::budgets;
use crate::calculus::{InvariantMap, Point, Site};

use crate::interpreter::Evaluator;
use crate::kernel::Claim;
use crate::logic::{Formula, Label, Operator, Term};
use crate::program::LoopId;
use crate::search::prove::Prover;
use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;

pub struct Conjectures<'a> {
    prover: &'a Prover<'a>,
    pub observations: Observations,
    languages: IndexMap<LoopId, Language>,
    /// They hold of all samples.
    pub held: InvariantMap,
    /// In canonical form, those that are not to be held again.
    given_up: IndexSet<(LoopId, Formula)>,
}

impl<'a> Conjectures<'a> {
    pub fn new(prover: &'a Prover<'a>, observations: Observations) -> Self {
        Conjectures {
            prover,
            observations,
            languages: IndexMap::new(),
            held: InvariantMap::default(),
            given_up: IndexSet::new(),
        }
    }

    /// Deals with a counterexample to a conjecture for a site, or else to a goal, that was found under the `assumed`
    /// invariants. Says whether there is still hope for that goal.
    pub fn answer(&mut self, cti: &Cti, site: Option<Site>, assumed: &InvariantMap) -> bool {
        let is_given_up = matches!((site, &cti.claim), (Some(site), Claim::Holds(it)) if !self.held.at(site).contains(it));
        let is_ruled_out = cti.heads.iter().any(|(_, id, graph)| {
            self.held
                .at(Site::Loop(*id))
                .iter()
                .any(|it| !assumed.at(Site::Loop(*id)).contains(it) && graph.breaks(it))
        });
        if is_given_up || is_ruled_out {
            return true;
        }
        match (self.rule_out(cti, site.is_none()), site) {
            (Some((id, formulas)), _) => {
                formulas
                    .iter()
                    .for_each(|it| tracing::debug!(id = id.0, formula = %it, "conjecture"));
                self.held.add(Site::Loop(id), formulas);
            }
            (None, Some(Site::Loop(id))) => self.give_way(id, cti),
            (None, _) => {
                tracing::debug!(before = ?cti.heads.first().map(|it| it.2.graph.to_string()), after = %cti.after.graph, input = %cti.input, "goal lost");
                // A round that cannot be ruled out is one that the next measure has to fall in.
                if let Claim::Decreases(round) = &cti.claim
                    && let Some((_, id, before)) = cti.heads.iter().find(|it| it.0 == round.since)
                {
                    self.observations
                        .add_round(*id, (before.clone(), cti.after.clone()));
                }
                return false;
            }
        }
        true
    }

    /// New conjectures for one of the loops on the way, which its graph there breaks.
    fn rule_out(&mut self, cti: &Cti, is_goal: bool) -> Option<(LoopId, Vec<Formula>)> {
        let (prover, observations) = (self.prover, &self.observations);
        prover.spend(budgets::GENERALISING_COST);
        let is_product =
            |term| matches!(term, Term::Label(Label::Arithmetic(Operator::Multiply, ..)));
        let is_numeric = matches!(&cti.claim, Claim::Holds(it) if it.has_totals() || it.has_steps() || it.any_term(is_product));
        let (near, far): (Vec<_>, Vec<_>) = cti
            .heads
            .iter()
            .partition(|it| it.0 == cti.origin || it.0 == cti.heads[0].0);
        let is_allowed = |id, it: &Formula| !self.given_up.contains(&(id, it.canonical()));
        // What is conjectured for one loop mostly has to be carried through those next to it.
        for (_, id, graph) in &near {
            let others = self
                .held
                .0
                .iter()
                .filter(|(site, _)| **site != Site::Loop(*id))
                .flat_map(|it| it.1);
            let claim = if let Claim::Holds(claim) = &cti.claim {
                Some(claim)
            } else {
                None
            };
            let mut known = claim.into_iter().filter(|_| !is_goal).chain(others);
            if let Some(known) = known
                .find(|it| graph.breaks(it) && is_allowed(*id, it) && observations.admit(*id, it))
            {
                return Some((*id, vec![known.clone()]));
            }
        }
        let mut against = |(_, id, graph): &&(Point, LoopId, Sample)| {
            let language = self
                .languages
                .entry(*id)
                .or_insert_with(|| Language::new(prover, *id));
            for _ in 0..budgets::GENERALISING_TRIES {
                let is_allowed = |it: &Formula| !self.given_up.contains(&(*id, it.canonical()));
                let (cost, formulas) =
                    language.against(prover, observations, graph, is_numeric, &is_allowed)?;
                // The tables leave large samples out, and take what cannot be decided for false.
                let exact = Evaluator {
                    oracle: &prover.oracle,
                    ..graph.evaluator()
                };
                let (good, wrong): (Vec<_>, Vec<_>) = formulas.into_iter().partition(|it| {
                    exact.holds(it) == Some(false) && observations.admit_large(*id, it)
                });
                self.given_up
                    .extend(wrong.iter().map(|it| (*id, it.canonical())));
                if !good.is_empty() {
                    return Some((cost, *id, good));
                }
            }
            None
        };
        let best = near.iter().filter_map(&mut against).min_by_key(|it| it.0);
        best.or_else(|| far.iter().filter(|_| is_goal).find_map(against))
            .map(|(_, id, formulas)| (id, formulas))
    }

    /// Adds what is conjectured for other loops and holds of this one's samples. A proof can need such a fact
    /// although every counterexample to induction without it is too large to find.
    pub fn borrow(&mut self, id: LoopId) {
        let (site, others) = (Site::Loop(id), Vicinity::of(self.prover, id).loops);
        let offered = others
            .iter()
            .flat_map(|other| self.held.at(Site::Loop(*other)));
        let fits = |it: &Formula| {
            !self.held.at(site).contains(it)
                && !self.given_up.contains(&(id, it.canonical()))
                && self.observations.admit(id, it)
        };
        let new = offered
            .filter(|it| fits(it))
            .cloned()
            .unique()
            .collect_vec();
        self.held.add(site, new);
    }

    /// Takes the graph after the steps as a sample, and gives up the conjectures that the new samples break.
    fn give_way(&mut self, id: LoopId, cti: &Cti) {
        let seen: IndexMap<_, _> = self
            .prover
            .flow
            .loops
            .iter()
            .map(|it| (it.id, self.observations.at(it.id).len()))
            .collect();
        tracing::debug!(id = id.0, graph = %cti.after.graph, real = cti.heads.is_empty(), "sample");
        if cti.heads.is_empty() {
            self.observations.add_input(self.prover, &cti.input);
        }
        self.observations.add(self.prover, id, &cti.after);
        if let Claim::Holds(broken) = &cti.claim {
            self.give_up(id, broken);
        }
        for (id, seen) in seen {
            let new = &self.observations.at(id)[seen..];
            let broken = self
                .held
                .at(Site::Loop(id))
                .iter()
                .filter(|it| new.iter().any(|sample| sample.breaks(it)));
            broken
                .cloned()
                .collect_vec()
                .iter()
                .for_each(|it| self.give_up(id, it));
        }
    }

    pub fn give_up(&mut self, id: LoopId, conjecture: &Formula) {
        tracing::debug!(id = id.0, formula = %conjecture, "given up");
        self.given_up.insert((id, conjecture.canonical()));

        self.held
            .0
            .entry(Site::Loop(id))
            .or_default()
            .retain(|it| it != conjecture);
    }
}
