//! A finite universe of items, in which quantifiers unfold, and degrees, paths, sets and totals are exact.

use super::Bounds;
use crate::budgets::QUANTIFIER_COPIES;
use crate::kernel::labels::Strings;
use crate::kernel::sorts::{self, EDGE, NODE};
use crate::kernel::{Attribute, Axiom, Encoding, Member, Relation, State, Unfit};
use crate::logic::{End, ItemKind};
use crate::search::query::Symbols;
use crate::smt::{
    Bool, Function, Int, Node, Quantified, Quantifier, Sort, Term, Variable, and, ite, or, sum,
};
use itertools::Itertools;

pub struct Universe {
    bounds: Bounds,
    /// The constants for the nodes, and those for the edges.
    slots: [Vec<Term>; 2],
}

impl Universe {
    pub fn new(bounds: Bounds) -> Universe {
        let slots = ItemKind::BOTH
            .map(|kind| (0..bounds.of(kind).1).map(|_| Term::constant("slot", sorts::items(kind))).collect());
        Universe { bounds, slots }
    }

    /// Every item that there can be.
    pub fn slots(&self, kind: ItemKind) -> &[Term] {
        &self.slots[kind as usize]
    }

    fn of_sort(&self, sort: Sort) -> Option<&[Term]> {
        ItemKind::BOTH.into_iter().find(|kind| sorts::items(*kind) == sort).map(|kind| self.slots(kind))
    }

    /// Instantiates each quantifier over sets with the set that has one truth value for each slot.
    pub(super) fn quantify_over_subsets(&self, encoding: &mut Encoding) -> Result<(), Unfit> {
        let mut at = 0;
        while let Some(kind) = encoding.symbols().sets.quantifiers.get(at).map(|quantifier| quantifier.set.1)
        {
            let bits = self.slots(kind).iter().map(|_| Variable::fresh(Sort::Bool)).collect_vec();
            let x = Variable::fresh(sorts::items(kind));
            let picked = self
                .slots(kind)
                .iter()
                .zip(&bits)
                .map(|(slot, bit)| and([bit.term().bool(), x.term().equals(slot)]));
            let predicate = Function::define("pick", &[&bits[..], &[x]].concat(), or(picked));
            encoding.instantiate_set(
                at,
                &bits,
                Member { predicate, arguments: bits.iter().map(|bit| bit.term()).collect() },
            )?;
            at += 1;
        }
        Ok(())
    }

    /// The encoding's premises in this universe, in order, and then the exact meaning of the symbols in them and in the `goals`.
    pub fn premises(&self, encoding: &mut Encoding, goals: &[Bool]) -> Vec<Bool> {
        let unknowns = encoding.symbols().graphs.unknowns.clone();
        let has_characters = encoding.symbols().labels.theory.strings == Strings::Characters;
        let usage = encoding.symbols().labels.usage;
        let mut exact = Vec::new();
        for (at, unknown) in unknowns.iter().enumerate() {
            match unknown.attribute {
                // Without this axiom Z3 may also give strings that do not meet the constraints on them.
                Attribute::List(_) if has_characters || usage.all_strings || usage.all_lists => {
                    _ = encoding.instantiate(&Axiom::Alphabet(at))
                }
                Attribute::Degree(direction) => {
                    let has =
                        encoding.function(unknown.state, Attribute::Present(ItemKind::Edge)).predicate();
                    for x in self.slots(ItemKind::Node) {
                        let counts = |e| {
                            ite(
                                &and([has.of(e), sorts::end(direction.end(), e).equals(x)]),
                                Int::from(1),
                                Int::from(0),
                            )
                        };
                        exact.push(
                            unknown
                                .function
                                .of(x)
                                .int()
                                .equals(&sum(self.slots(ItemKind::Edge).iter().map(counts))),
                        );
                    }
                }
                _ => {}
            }
        }
        let known = encoding.symbols();
        for total in known.totals.unknowns.iter().map(|unknown| &unknown.total) {
            let Some((variables, weight)) = total.weight.definition() else { continue };
            let terms =
                self.assignments(variables).map(|mut values| self.substituted(weight, &mut values).int());
            exact.push(total.value.equals(&sum(terms)));
        }
        let mut formulas =
            known.premises.iter().map(|premise| self.ground(&premise.formula)).chain(exact).collect_vec();
        let mut symbols = Symbols::default();
        formulas.iter().chain(goals).for_each(|formula| symbols.add(formula));
        let relations = known
            .paths
            .relations
            .iter()
            .filter(|it| it.reach.definition().is_none() && symbols.has(&it.reach));
        formulas.extend(relations.map(|relation| self.closure(relation)));
        formulas.extend(self.confinement(encoding));

        formulas
    }

    /// That the slots differ, and that there are no other items.
    fn confinement(&self, encoding: &Encoding) -> Vec<Bool> {
        let (known, mut facts) = (encoding.symbols(), Vec::new());
        let ends =
            self.slots(ItemKind::Edge).iter().flat_map(|edge| End::BOTH.map(|end| sorts::end(end, edge)));
        let named = known.witnesses.iter().cloned().chain(ends).collect_vec();
        for kind in ItemKind::BOTH {
            let (slots, named) =
                (self.slots(kind), named.iter().filter(|item| item.sort() == sorts::items(kind)));
            facts.extend(slots.iter().tuple_combinations().map(|(a, b)| !a.equals(b)));
            facts.extend(named.clone().filter(|_| !slots.is_empty()).map(|item| item.is_among(slots)));
            for unknown in known.graphs.unknowns.iter().filter(|it| it.attribute == Attribute::Present(kind))
            {
                let has = unknown.function.predicate();
                facts.extend(named.clone().filter(|_| slots.is_empty()).map(|item| !has.of(item)));
                if unknown.state == State::INPUT {
                    // No search needs to try the input's items in every order of slots.
                    let (input, spare) = slots.split_at(self.bounds.of(kind).0);
                    facts.extend(input.windows(2).map(|pair| has.of(&pair[1]).implies(has.of(&pair[0]))));
                    facts.extend(spare.iter().map(|slot| !has.of(slot)));
                }
            }
        }
        facts
    }

    /// Warshall's algorithm.
    fn closure(&self, relation: &Relation) -> Bool {
        let direct = Function::lambda("reach", [NODE, NODE], |[x, y]| {
            let joins = |e| {
                let ways =
                    relation.crossings(e).into_iter().map(|(from, to)| and([from.equals(x), to.equals(y)]));
                and([relation.uses.of(e), or(ways)])
            };
            or(self.slots(ItemKind::Edge).iter().map(joins).chain([x.equals(y)]))
        });
        let nodes = self.slots(ItemKind::Node);
        let reach = nodes.iter().fold(direct, |reach, via| {
            Function::lambda("reach", [NODE, NODE], |[x, y]| {
                or([reach.at([x, y]), and([reach.at([x, via]), reach.at([via, y])])])
            })
        });
        and(nodes
            .iter()
            .cartesian_product(nodes)
            .map(|(x, y)| relation.reach.at([x, y]).equals(&reach.at([x, y]))))
    }

    /// The formula with its quantifiers over items written out.
    pub fn ground(&self, formula: &Bool) -> Bool {
        self.substituted(&formula.any(), &mut Vec::new()).bool()
    }

    fn assignments<'a>(
        &'a self,
        variables: &'a [Variable],
    ) -> impl Iterator<Item = Vec<(Variable, Term)>> + 'a {
        let values = |it: &'a Variable| {
            self.of_sort(it.sort).unwrap_or_default().iter().map(|slot| (*it, slot.clone()))
        };
        variables.iter().map(values).multi_cartesian_product()
    }

    fn substituted(&self, term: &Term, values: &mut Vec<(Variable, Term)>) -> Term {
        let quantified = match term.node() {
            Node::Variable(variable) => {
                return values.iter().rfind(|it| it.0 == *variable).map_or(term, |it| &it.1).clone();
            }
            Node::Quantified(quantified) => quantified,
            _ => return term.map_arguments(|argument| self.substituted(argument, values)),
        };
        let (mut items, mut kept): (Vec<Variable>, Vec<Variable>) =
            quantified.variables.iter().partition(|it| [NODE, EDGE].contains(&it.sort));
        let slots = |variable: &Variable| self.of_sort(variable.sort).unwrap_or_default();
        let mut range = Bool::from(true);
        if items.iter().fold(1, |copies: usize, it| copies.saturating_mul(slots(it).len()))
            > QUANTIFIER_COPIES
        {
            range = and(items.iter().map(|item| item.term().is_among(slots(item))));
            kept.append(&mut items);
        }
        let (depth, is_forall) = (values.len(), quantified.quantifier == Quantifier::Forall);
        let copies = self.assignments(&items).map(|assignment| {
            values.extend(assignment);
            let body = self.substituted(&quantified.body.any(), values).bool();
            values.truncate(depth);
            let body = if is_forall { range.implies(body) } else { and([range.clone(), body]) };
            Bool::from(Quantified {
                variables: kept.clone(),
                body,
                triggers: Default::default(),
                ..*quantified
            })
        });
        if is_forall { and(copies) } else { or(copies) }.any()
    }
}
