//! Houdini: assume every candidate, drop those that cannot be shown, and repeat until none goes.

use super::{Effort, Prover, in_batches};
use crate::budgets::{HOUDINI_RLIMIT, SHORT_PREMISE, TINY_ITEMS};
use crate::calculus::{Assertion, Effects, Horizon, InvariantMap, ObligationKind, Point, Site};
use crate::kernel::{Claim, Obligation};
use crate::logic::Formula;
use crate::search::bounded::{BoundedQuery, Bounds, Target, Universe};
use crate::search::query::{
    Axioms, Cases, Features, Form, Formulas, LabelTheory, Premises, Query, Sifted,
};
use crate::smt::{Instantiation, Session, Settings};
use indexmap::IndexSet;

impl<'p> Prover<'p> {
    /// The candidates that are inductive together, given the written invariants and `proved`. There are none if
    /// `may_spend` refuses a round, given the least that it will cost.
    pub fn largest_inductive(
        &self,
        proved: &InvariantMap,
        mut candidates: InvariantMap,
        may_spend: &dyn Fn(usize) -> bool,
    ) -> InvariantMap {
        let obligations: Vec<(Point, ObligationKind, Site)> = self
            .flow
            .obligations
            .iter()
            .filter_map(|(point, kind)| Some((*point, *kind, kind.site()?)))
            .collect();
        let mut changed: Option<IndexSet<Site>> = None;
        while changed.as_ref().is_none_or(|sites| !sites.is_empty()) {
            let mut invariants = self.invariants(proved);
            invariants.add_all(&candidates);
            let stale = |point: Point| {
                let mut sites = self.flow.sites_before(point, self.horizon(point));
                changed
                    .as_ref()
                    .is_none_or(|changed| sites.any(|site| changed.contains(&site)))
            };
            let due = obligations
                .iter()
                .filter(|(point, _, site)| !candidates.at(*site).is_empty() && stale(*point));
            let jobs = due.flat_map(|&(point, kind, site)| {
                self.groups(point, candidates.at(site), &invariants)
                    .into_iter()
                    .map(move |group| (point, kind, site, group))
            });
            let due: Vec<_> = jobs.collect();
            if self.out_of_time() || !may_spend(due.iter().map(|(.., group)| group.len()).sum()) {
                return InvariantMap::default();
            }
            let failures = in_batches(&due, |(point, kind, site, group)| {
                let claims: Vec<Claim> = group
                    .iter()
                    .map(|at| Claim::Holds(candidates.at(*site)[*at].clone()))
                    .collect();
                self.unprovable(*point, *kind, &claims, &invariants)
                    .into_iter()
                    .map(|claim| (*site, group[claim]))
                    .collect::<Vec<_>>()
            });
            let failed: IndexSet<(Site, usize)> = failures.into_iter().flatten().collect();
            for (site, facts) in &mut candidates.0 {
                let mut positions = 0..;
                facts.retain(|_| {
                    positions
                        .next()
                        .is_some_and(|at| !failed.contains(&(*site, at)))
                });
            }
            tracing::info!(checked = due.len(), dropped = failed.len(), "houdini round");
            changed = Some(failed.iter().map(|(site, _)| *site).collect());
        }
        candidates
    }

    /// The facts that need a query at a point, grouped by the premises that are relevant to them.
    fn groups(
        &self,
        point: Point,
        facts: &[Formula],
        invariants: &InvariantMap,
    ) -> Vec<Vec<usize>> {
        let mut groups: Vec<(Features, Vec<usize>)> = Vec::new();
        for at in (0..facts.len()).filter(|at| !self.is_untouched(point, &facts[*at], invariants)) {
            let features = Features::of(&facts[at]);
            match groups.iter_mut().find(|(shared, _)| *shared == features) {
                Some((_, group)) => group.push(at),
                None => groups.push((features, vec![at])),
            }
        }
        groups.into_iter().map(|(_, group)| group).collect()
    }

    /// Which of the claims cannot be shown at a point.
    fn unprovable(
        &self,
        point: Point,
        kind: ObligationKind,
        claims: &[Claim],
        invariants: &InvariantMap,
    ) -> Vec<usize> {
        let form = Form::Staged(invariants.into(), self.lookback(self.horizon(point)));
        let Some((broken, undecided, effort)) = self.sift(form, point, claims) else {
            return (0..claims.len()).collect();
        };
        // On its own, and with more axioms, a claim may hold after all.
        let holds = |claim: &usize| {
            let obligation =
                Obligation::new(point, kind, claims[*claim].clone(), self.program.main.span);
            self.is_provable(&obligation, invariants, effort)
        };
        broken
            .into_iter()
            .chain(undecided.into_iter().filter(|claim| !holds(claim)))
            .collect()
    }

    /// The claims that are false in some model, those that one script with the plain axioms leaves undecided, and the
    /// effort that those deserve.
    fn sift(
        &self,
        form: Form<'p, '_>,
        point: Point,
        claims: &[Claim],
    ) -> Option<(Vec<usize>, Vec<usize>, Effort)> {
        let mut query = Query::new(self.flow, form, point, claims, LabelTheory::Fast)
            .ok()
            .filter(|_| !self.out_of_time())?;
        let (selection, mut formulas) = (
            query.select(Premises::LikeTheClaim, Axioms::PLAIN),
            Formulas::default(),
        );
        let premises = formulas.extend(
            selection
                .premises
                .iter()
                .map(|at| query.encoding.premises()[*at].formula.clone()),
        );
        let cases = formulas.cases(
            query
                .goals
                .iter()
                .map(|id| query.encoding[*id].violation.clone()),
        );
        let (script, all) = (formulas.script()?, Vec::from_iter(0..claims.len()));
        let session = Session::read(&script)?;
        let instantiation = if selection.is_easy() {
            Instantiation::EmatchingAndMbqi
        } else {
            Instantiation::Ematching
        };
        let mut solver = session.solver(
            Cases::engine(&all),
            Settings::new(HOUDINI_RLIMIT, instantiation),
            &self.clock,
        );
        solver.assert(premises);
        let sifted = cases.sift(self, solver, &all, &[]);

        if selection.is_easy() && sifted.undecided.is_empty() {
            return Some((sifted.possible, Vec::new(), Effort::Usual));
        }
        let (certain, suspects) = match selection.is_easy() {
            true => (sifted.possible, sifted.undecided),
            false => (Vec::new(), [sifted.undecided, sifted.possible].concat()),
        };
        let tiny = self.on_tiny_graphs(form, point, claims, &suspects);
        // If even tiny graphs are too much for Z3, the labels are at fault, and further axioms about graphs will not help.
        let usage = query.encoding.symbols().labels.usage;
        let is_hopeless = (usage.characters || usage.front && usage.back)
            && tiny.as_ref().is_some_and(|it| !it.undecided.is_empty());
        let broken = tiny.map_or(Vec::new(), |it| {
            it.possible.into_iter().map(|at| suspects[at]).collect()
        });
        let undecided = suspects
            .into_iter()
            .filter(|claim| !broken.contains(claim))
            .collect();
        Some((
            [certain, broken].concat(),
            undecided,
            if is_hopeless {
                Effort::Least
            } else {
                Effort::Usual
            },
        ))
    }

    /// What tiny graphs say of the claims `among`, by their positions there. One that is false needs no stronger axioms.
    fn on_tiny_graphs(
        &self,
        form: Form,
        point: Point,
        claims: &[Claim],
        among: &[usize],
    ) -> Option<Sifted> {
        let (flow, Form::Staged(assumptions, lookback)) = (self.flow, form) else {
            return None;
        };
        if among.is_empty() || flow.steps(point, lookback.horizon) > SHORT_PREMISE {
            return None;
        }
        let points = flow.ancestry(point, lookback.horizon).into_iter();
        let universe = Universe::new(Bounds::with_room(flow, points, TINY_ITEMS, TINY_ITEMS));
        let targets: &Vec<_> = &among
            .iter()
            .map(|at| (point, Target::Breaks(claims[*at].clone())))
            .collect();
        let query = BoundedQuery {
            flow,
            assumptions,
            lookback,
            targets,
            universe,
            rlimit: HOUDINI_RLIMIT,
        };
        query.reachable(self)
    }

    /// Whether the fact is assumed at every site just before the point, and no rule since changes what it reads.
    /// That saves a query; the final proof takes no such shortcut.
    pub fn is_untouched(&self, point: Point, fact: &Formula, invariants: &InvariantMap) -> bool {
        self.flow
            .ancestry(point, Horizon::Near)
            .into_iter()
            .all(|at| match (&self.flow[at], self.flow.site(at)) {
                (_, Some(site)) => invariants.at(site).contains(fact),
                (Assertion::Start, _) => self
                    .program
                    .specification
                    .requires
                    .iter()
                    .flat_map(|clause| &clause.conjuncts)
                    .any(|known| known.formula == *fact),
                (Assertion::Slp(_, rule), _) => !Effects::of_rule(&self.program[*rule]).touch(fact),
                _ => true,
            })
    }
}
