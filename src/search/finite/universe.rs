//! A finite universe of items, in which quantifiers unfold, and degrees, paths, sets and totals are exact.

use super::Bounds;
use super::short_lists::Unfolder;
use crate::budgets::{QUANTIFIER_COPIES, RANGED_ITEMS};
use crate::kernel::labels::Strings;
use crate::kernel::sorts::{self, EDGE, NODE};
use crate::kernel::{Attribute, Axiom, Encoding, Member, Relation, State, Unfit};
use crate::logic::{End, ItemKind};
use crate::search::select::Symbols;
use crate::smt::{
    Bool, Function, Int, Node, Operator, Quantified, Quantifier, Sort, Term, Variable, and, ite,
    or, sum,
};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::cell::RefCell;

/// The function is kept beside its replacement, so that no other can get its address.
type Replacements = FxHashMap<usize, (Function, Function)>;

pub struct Universe {
    bounds: Bounds,
    /// The constants for the nodes, and those for the edges.
    slots: [Vec<Term>; 2],
    /// By their addresses, symbols and the macros that stand for them.
    meanings: RefCell<Replacements>,
    /// The same for each macro so far, with its quantifiers written out.
    macros: RefCell<Replacements>,
    /// If lists are short.
    lists: RefCell<Option<Unfolder>>,
}

impl Universe {
    pub fn new(bounds: Bounds) -> Universe {
        let slots = ItemKind::BOTH.map(|kind| {
            (0..bounds.of(kind).1)
                .map(|_| Term::constant("slot", sorts::items(kind)))
                .collect()
        });
        Universe {
            bounds,
            slots,
            meanings: RefCell::default(),
            macros: RefCell::default(),
            lists: RefCell::default(),
        }
    }

    /// Every item that there can be.
    pub fn slots(&self, kind: ItemKind) -> &[Term] {
        &self.slots[kind as usize]
    }

    pub(super) fn of_sort(&self, sort: Sort) -> Option<&[Term]> {
        ItemKind::BOTH
            .into_iter()
            .find(|kind| sorts::items(*kind) == sort)
            .map(|kind| self.slots(kind))
    }

    /// Gives the sets, the inductive predicates, the totals, the families of relations and short lists their meanings.
    pub(super) fn define_symbols(&self, encoding: &mut Encoding) -> Result<(), Unfit> {
        let define = |symbol: &Function, meaning| {
            _ = self
                .meanings
                .borrow_mut()
                .insert(symbol.address(), (symbol.clone(), meaning))
        };
        // Each of these can bring more of both.
        let (mut sets, mut fixpoints) = (0, 0);
        loop {
            if let Some(kind) = encoding
                .symbols()
                .sets
                .quantifiers
                .get(sets)
                .map(|quantifier| quantifier.set.1)
            {
                self.quantify_over_subsets(encoding, sets, kind)?;
                sets += 1;
            } else if let Some(symbols) = encoding
                .symbols()
                .fixpoints
                .get(fixpoints)
                .map(|it| it.symbols.clone())
            {
                if !self.meanings.borrow().contains_key(&symbols[0].address()) {
                    symbols
                        .iter()
                        .zip(self.fixpoint(encoding, fixpoints)?)
                        .for_each(|(symbol, it)| define(&symbol.any(), it.any()));
                }
                fixpoints += 1;
            } else {
                break;
            }
        }
        let known = encoding.symbols();
        self.lists.replace(
            self.bounds
                .lists
                .and_then(|it| Unfolder::new(it, &known.labels)),
        );
        known
            .totals
            .all
            .iter()
            .for_each(|total| define(&total.value, self.total(total)));
        known
            .paths
            .families
            .iter()
            .for_each(|it| define(&it.reach.any(), self.closure(&it.uses, it.directed).any()));
        Ok(())
    }

    /// Whether every symbol has its exact meaning. An inductive predicate may have only some of its solutions.
    pub fn is_exact(&self, encoding: &Encoding) -> bool {
        encoding
            .symbols()
            .fixpoints
            .iter()
            .all(|it| self.unfoldings(it).1)
    }

    /// Instantiates a quantifier over sets with the set that has one truth value for each slot.
    fn quantify_over_subsets(
        &self,
        encoding: &mut Encoding,
        at: usize,
        kind: ItemKind,
    ) -> Result<(), Unfit> {
        let bits = self
            .slots(kind)
            .iter()
            .map(|_| Variable::fresh(Sort::Bool))
            .collect_vec();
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
            Member {
                predicate,
                arguments: bits.iter().map(|bit| bit.term()).collect(),
            },
        )?;
        Ok(())
    }

    /// The encoding's premises in this universe, in order, and then the exact meaning of the symbols in them and in the `goals`.
    /// Those have to be [grounded](Self::ground), since a total or an inductive predicate may hide a path until then.
    pub fn premises(&self, encoding: &mut Encoding, goals: &[Bool]) -> Vec<Bool> {
        let unknowns = encoding.symbols().graphs.unknowns.clone();
        let has_characters = encoding.symbols().labels.theory.strings == Strings::Characters;
        let usage = encoding.symbols().labels.usage;
        let mut exact = Vec::new();
        for (at, unknown) in unknowns.iter().enumerate() {
            if matches!(unknown.attribute, Attribute::List(_))
                && encoding.flow().program.dialect.integers.range().is_some()
            {
                encoding.instantiate(&Axiom::Range {
                    function: at,
                    items: RANGED_ITEMS,
                });
            }
            if let Attribute::List(kind) = unknown.attribute {
                let bounds = self
                    .slots(kind)
                    .iter()
                    .map(|slot| self.is_short(&unknown.function.of(slot)));
                exact.extend(bounds.filter(|it| it.truth().is_none()));
            }
            match unknown.attribute {
                // Without this axiom Z3 may also give strings that do not meet the constraints on them.
                Attribute::List(_) if has_characters || usage.all_strings || usage.all_lists => {
                    _ = encoding.instantiate(&Axiom::Alphabet(at))
                }
                Attribute::Degree(direction) => {
                    let has = encoding
                        .function(unknown.state, Attribute::Present(ItemKind::Edge))
                        .predicate();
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
        let mut formulas = known
            .premises
            .iter()
            .map(|premise| self.ground(&premise.formula))
            .chain(exact)
            .collect_vec();
        let mut symbols = Symbols::default();
        formulas
            .iter()
            .chain(goals)
            .for_each(|formula| symbols.add(formula));
        let relations = known
            .paths
            .relations
            .iter()
            .filter(|it| it.reach.definition().is_none() && symbols.has(&it.reach));
        formulas.extend(relations.map(|relation| self.exactly(relation)));
        formulas.extend(self.confinement(encoding));
        formulas.extend(
            known
                .witnesses
                .iter()
                .map(|it| self.is_short(it))
                .filter(|it| it.truth().is_none()),
        );

        formulas
    }

    fn is_short(&self, value: &Term) -> Bool {
        self.lists
            .borrow()
            .as_ref()
            .map_or(true.into(), |it| it.is_short(value))
    }

    /// That the slots differ, and that there are no other items.
    fn confinement(&self, encoding: &Encoding) -> Vec<Bool> {
        let (known, mut facts) = (encoding.symbols(), Vec::new());
        let ends = self
            .slots(ItemKind::Edge)
            .iter()
            .flat_map(|edge| End::BOTH.map(|end| sorts::end(end, edge)));
        let named = known.witnesses.iter().cloned().chain(ends).collect_vec();
        for kind in ItemKind::BOTH {
            let (slots, named) = (
                self.slots(kind),
                named
                    .iter()
                    .filter(|item| item.sort() == sorts::items(kind)),
            );
            facts.extend(slots.iter().tuple_combinations().map(|(a, b)| !a.equals(b)));
            facts.extend(
                named
                    .clone()
                    .filter(|_| !slots.is_empty())
                    .map(|item| item.is_among(slots)),
            );
            for unknown in known
                .graphs
                .unknowns
                .iter()
                .filter(|it| it.attribute == Attribute::Present(kind))
            {
                let has = unknown.function.predicate();
                facts.extend(
                    named
                        .clone()
                        .filter(|_| slots.is_empty())
                        .map(|item| !has.of(item)),
                );
                if unknown.state == State::INPUT {
                    // No search needs to try the input's items in every order of slots.
                    let (input, spare) = slots.split_at(self.bounds.of(kind).0);
                    facts.extend(
                        input
                            .windows(2)
                            .map(|pair| has.of(&pair[1]).implies(has.of(&pair[0]))),
                    );
                    facts.extend(spare.iter().map(|slot| !has.of(slot)));
                }
            }
        }
        facts
    }

    fn exactly(&self, relation: &Relation) -> Bool {
        let (nodes, reach) = (
            self.slots(ItemKind::Node),
            self.closure(&relation.uses, relation.directed),
        );
        and(nodes
            .iter()
            .cartesian_product(nodes)
            .map(|(x, y)| relation.reach.at([x, y]).equals(&reach.at([x, y]))))
    }

    /// The formula with its quantifiers over items written out.
    pub fn ground(&self, formula: &Bool) -> Bool {
        self.grounded(&formula.any(), &[]).bool()
    }

    /// The function with its meaning, and with the quantifiers in that written out.
    fn function(&self, function: &Function) -> Function {
        if let Some((_, known)) = self.macros.borrow().get(&function.address()) {
            return known.clone();
        }
        let meaning = self
            .meanings
            .borrow()
            .get(&function.address())
            .map_or(function, |it| &it.1)
            .clone();
        let Some((parameters, body)) = meaning.definition() else {
            return meaning;
        };
        let grounded = Function::define("ground", parameters, self.grounded(body, parameters));
        self.macros
            .borrow_mut()
            .insert(function.address(), (function.clone(), grounded.clone()));
        grounded
    }

    /// The variables are those that are bound around the term.
    fn grounded(&self, term: &Term, bound: &[Variable]) -> Term {
        match term.node() {
            Node::Quantified(quantified) => self.written_out(quantified, bound).any(),
            Node::Apply(Operator::Function(function), arguments)
                if !self.meanings.borrow().is_empty() || self.lists.borrow().is_some() =>
            {
                let of_lists = self
                    .lists
                    .borrow_mut()
                    .as_mut()
                    .and_then(|it| it.meaning(function, arguments));
                of_lists
                    .unwrap_or_else(|| self.function(function))
                    .at(&arguments
                        .iter()
                        .map(|it| self.grounded(it, bound))
                        .collect_vec())
            }
            _ => term.map_arguments(|argument| self.grounded(argument, bound)),
        }
    }

    /// The body becomes a macro, so that the script has it once and not for each choice of items.
    fn written_out(&self, quantified: &Quantified, bound: &[Variable]) -> Bool {
        let (mut items, mut kept): (Vec<Variable>, Vec<Variable>) = quantified
            .variables
            .iter()
            .partition(|it| [NODE, EDGE].contains(&it.sort));
        let slots = |variable: &Variable| self.of_sort(variable.sort).unwrap_or_default();
        let mut range = kept
            .iter()
            .map(|it| self.is_short(&it.term()))
            .collect_vec();
        if items.iter().fold(1, |copies: usize, it| {
            copies.saturating_mul(slots(it).len())
        }) > QUANTIFIER_COPIES
        {
            range.extend(items.iter().map(|item| item.term().is_among(slots(item))));
            kept.append(&mut items);
        }
        let is_forall = quantified.quantifier == Quantifier::Forall;
        let body = self
            .grounded(
                &quantified.body.any(),
                &[bound, &quantified.variables].concat(),
            )
            .bool();
        let body = if is_forall {
            and(range).implies(body)
        } else {
            and([and(range), body])
        };
        let body = Bool::from(Quantified {
            variables: kept,
            body,
            triggers: Default::default(),
            ..*quantified
        });
        if items.is_empty() {
            return body;
        }
        let body = Function::define("body", &[bound, &items].concat(), body);
        let outer = bound.iter().map(|it| it.term()).collect_vec();
        let copies = items
            .iter()
            .map(slots)
            .multi_cartesian_product()
            .map(|choice| body.at(outer.iter().chain(choice)));
        if is_forall { and(copies) } else { or(copies) }
    }
}
