//! Relates the paths along the edges that meet a formula to each other, and to the other paths.

use super::Symbols;
use super::premises::Selector;
use super::properties::distinct;
use super::symbols::applications;
use crate::budgets::PATH_STARTS;
use crate::kernel::Axiom;
use crate::kernel::sorts::NODE;
use crate::logic::End;
use crate::smt::{Function, Term};
use itertools::{Itertools, iproduct};

impl Selector<'_, '_, '_> {
    /// The values to try for the first so many arguments of a function: those of the goals, and those that the premises
    /// have or can be given.
    pub(super) fn arguments_of(
        &self,
        function: &Function,
        parameters: usize,
    ) -> [Vec<Vec<Term>>; 2] {
        let (encoding, mut found) = (&self.query.encoding, [Vec::new(), Vec::new()]);
        applications(
            &encoding[self.query.goal].violation,
            function,
            &mut found[0],
        );
        self.chosen.iter().for_each(|at| {
            applications(&encoding.premises()[*at].formula, function, &mut found[1])
        });
        let is_ground = |arguments: &Vec<Term>| arguments[..parameters].iter().all(Term::is_ground);
        let is_general = found.iter().all(Vec::is_empty) || !found.iter().flatten().all(is_ground);
        let named = encoding
            .symbols()
            .witnesses
            .iter()
            .rev()
            .filter(|it| is_general && self.symbols.has_constant(*it));
        let of_sort = |sort: &_| {
            named
                .clone()
                .filter(|it| it.sort() == *sort)
                .cloned()
                .collect_vec()
        };
        let guessed = function.arguments()[..parameters]
            .iter()
            .map(of_sort)
            .multi_cartesian_product();
        let [of_goals, others] = found.map(|all| {
            all.into_iter()
                .filter(is_ground)
                .map(|it| it[..parameters].to_vec())
                .collect_vec()
        });
        [
            distinct(of_goals),
            distinct(
                others
                    .into_iter()
                    .chain(guessed.take(PATH_STARTS / 2 * self.axioms.depth)),
            ),
        ]
    }

    /// Picks members of the families of relations, and says where the paths of one can leave those of another.
    pub(super) fn relate_routes(&mut self) {
        let (mut of_goals, mut members) = (Vec::new(), Vec::new());
        for (position, family) in self
            .query
            .encoding
            .symbols()
            .paths
            .families
            .clone()
            .into_iter()
            .enumerate()
        {
            if !self.symbols.has(&family.reach) {
                continue;
            }
            self.is_exact = false;
            let [in_goals, others] =
                self.arguments_of(&family.reach.any(), family.reach.arguments().len() - 2);
            for arguments in distinct([in_goals.clone(), others].concat()) {
                let at = self.query.encoding.relation(position, &arguments);
                of_goals.extend(in_goals.contains(&arguments).then_some(at));
                members.push(at);
                self.choose_axiom(Axiom::Closure(at));
                if self.axioms.unfolding {
                    self.choose_axiom(Axiom::Unfolding(at));
                } else if self.axioms.detours && in_goals.contains(&arguments) {
                    let named = self
                        .query
                        .encoding
                        .symbols()
                        .witnesses
                        .iter()
                        .rev()
                        .filter(|it| it.sort() == NODE && self.symbols.has_constant(*it));
                    for (node, end) in named
                        .take(PATH_STARTS)
                        .cloned()
                        .cartesian_product(End::BOTH)
                        .collect_vec()
                    {
                        self.choose_axiom(Axiom::DeadEnd {
                            relation: at,
                            node,
                            end,
                        });
                    }
                }
            }
        }
        let (encoding, paths) = (&self.query.encoding, &self.query.encoding.symbols().paths);
        let is_marked =
            |at: &usize| !members.contains(at) && self.symbols.has(&paths.relations[*at].reach);
        let marked = (0..paths.relations.len()).filter(is_marked).collect_vec();
        let mut ends = Vec::new();
        let of_families = paths.families.iter().map(|family| &family.reach);
        for relation in of_families.chain(marked.iter().map(|at| &paths.relations[*at].reach)) {
            applications(
                &encoding[self.query.goal].violation,
                &relation.any(),
                &mut ends,
            );
        }
        let ends = distinct(ends.iter().filter_map(|it| {
            it.last_chunk::<2>()
                .filter(|ends| ends.iter().all(Term::is_ground))
                .cloned()
        }));
        let mut in_goals = Symbols::default();
        in_goals.add(&encoding[self.query.goal].violation);
        of_goals.extend(
            marked
                .iter()
                .filter(|at| in_goals.has(&paths.relations[**at].reach)),
        );

        let (all, mut axioms) = ([&members[..], &marked].concat(), Vec::new());
        for pair @ [a, b] in iproduct!(all.clone(), all)
            .map(<[usize; 2]>::from)
            .filter(|[a, b]| a != b && (members.contains(a) || members.contains(b)))
        {
            let is_near = of_goals.is_empty() || of_goals.contains(&a) || of_goals.contains(&b);
            axioms.extend((is_near || self.axioms.unfolding).then_some(Axiom::Subset(pair)));
            // A relation that is defined from others gives Z3 no trigger.
            if is_near
                && self.axioms.unfolding
                && (members.contains(&a) || paths.relations[a].reach.definition().is_none())
            {
                axioms.push(Axiom::Detour(pair, None));
            } else if is_near && self.axioms.detours {
                axioms.extend(
                    ends.iter()
                        .take(PATH_STARTS)
                        .map(|ends| Axiom::Detour(pair, Some(ends.clone()))),
                );
            }
        }
        axioms
            .into_iter()
            .for_each(|axiom| self.choose_axiom(axiom));
    }
}
