//! Random totals, guards of paths, inductive predicates and lemmas.

use super::Generator;
use super::clauses::Signature;
use super::formulas::{Scope, Sort};
use crate::logic::{ItemKind, LabelType, When};
use itertools::Itertools;

impl Generator {
    /// A comparison of totals or of `steps`.
    pub(super) fn tally(&mut self, scope: &Scope) -> String {
        let (left, order) = (
            self.amount(scope),
            self.pick_spelt(&["=", "=", "!=", "<", "<=", "<=", ">", ">="]),
        );
        let has_items = !scope.nodes.is_empty() || !scope.edges.is_empty();
        let right = match self.rng.usize(..10) {
            0..3 if scope.old => format!("old({left})"),
            0..5 => self.amount(scope),
            5..7 if has_items => {
                let names = self.names(scope);
                self.integer(&names, 0)
            }
            _ => self.rng.usize(..4).to_string(),
        };
        let more = match self.rng.usize(..10) {
            0..2 => format!(" {} 1", self.pick(&["+", "-"])),
            2 => format!(
                " {} {}",
                self.pick(&["+", "+", "-", "*"]),
                self.amount(scope)
            ),
            _ => String::new(),
        };
        format!("{left} {order} {right}{more}")
    }

    fn amount(&mut self, scope: &Scope) -> String {
        let term = match self.rng.choice(&scope.sets) {
            _ if self.features.steps && (!self.features.totals || self.chance(35)) => {
                "steps".into()
            }
            Some((set, _)) if self.chance(50) => format!("card({set})"),
            _ => self.summand(scope),
        };
        if self.chance(50) {
            self.maybe_old(scope, term)
        } else {
            term
        }
    }

    /// What follows the two nodes of a path.
    pub(super) fn guard(&mut self, scope: &Scope) -> String {
        let mut inner = scope.clone();
        let edge = self.bind(&mut inner, Sort::Item(When::Now, ItemKind::Edge));
        if self.chance(50) {
            (inner.nodes, inner.edges) = (Vec::new(), vec![edge.clone()]);
        }
        format!(
            ", {edge}: edge ({})",
            if self.chance(20) {
                self.compound(&inner, 1)
            } else {
                self.literal(&inner)
            }
        )
    }

    /// One predicate, or two that may call each other.
    pub(super) fn define_inductive_predicates(&mut self) {
        let signature = |this: &mut Self| {
            let mut scope = Scope {
                old: this.features.old && this.chance(30),
                ..Scope::default()
            };
            let mut sorts = vec![this.item_sort(&scope)];
            sorts.extend(match this.rng.usize(..10) {
                0..2 => Some(this.item_sort(&scope)),
                2..5 => Some(Sort::Label(LabelType::Int)),
                5 => Some(this.label_sort()),
                _ => None,
            });
            let parameters = sorts
                .into_iter()
                .map(|sort| (this.bind(&mut scope, sort), sort))
                .collect();
            (
                Signature {
                    name: this.name("q"),
                    parameters,
                },
                scope,
            )
        };
        let group = (0..self.pick(&[1, 1, 1, 2]))
            .map(|_| signature(self))
            .collect_vec();
        // A lemma may call them unless they speak of the run.
        let counts_steps = self.features.steps;
        self.features.steps &= self.features.old;
        for (defined, scope) in &group {
            let (base, mut inner) = (self.literal(scope), scope.clone());
            let (binder, callee) = (self.item_binder(&mut inner), self.pick(&group).0);
            let arguments =
                callee
                    .parameters
                    .iter()
                    .map(|(_, sort)| match (inner.labels.first(), sort) {
                        (Some((n, _)), Sort::Label(LabelType::Int)) if self.chance(70) => {
                            Some(format!("{n} - 1"))
                        }
                        _ => self.argument(&inner, *sort),
                    });
            let arguments = arguments.collect::<Option<Vec<_>>>();
            let call = arguments.map_or("false".into(), |it| {
                format!("{}({})", callee.name, it.join(", "))
            });
            let link = match (inner.edges.last(), inner.nodes.first()) {
                (Some(edge), Some(node)) if self.chance(60) => {
                    format!("{}({edge}) = {node}", self.pick(&["source", "target"]))
                }
                _ => self.literal(&inner),
            };
            let body = match self.rng.usize(..10) {
                0..6 => format!("{base} or exists {binder} ({link} and {call})"),
                6..8 => format!("forall {binder} ({link} implies {call})"),
                _ => format!("{base} and forall {binder} ({link} implies {call})"),
            };
            self.definitions += &format!(
                "//@ inductive {}({}) = {body}\n",
                defined.name,
                defined.declarations()
            );
        }
        self.features.steps = counts_steps;
        self.predicates
            .extend(group.into_iter().map(|(signature, _)| signature));
    }

    /// The formula of a lemma: mostly that the solutions of a predicate pass a test. It needs a case without `old`.
    pub fn lemma(&mut self) -> String {
        let counts_steps = std::mem::take(&mut self.features.steps);
        let text = match self
            .rng
            .choice(&self.predicates)
            .cloned()
            .filter(|_| self.chance(70))
        {
            Some(Signature { name, parameters }) => {
                let mut scope = Scope::default();
                let parameters = parameters
                    .iter()
                    .map(|(_, sort)| (self.bind(&mut scope, *sort), *sort))
                    .collect_vec();
                let (arguments, test) = (
                    parameters.iter().map(|it| &it.0).join(", "),
                    self.compound(&scope, 1),
                );
                let binders = Signature {
                    name: String::new(),
                    parameters,
                }
                .declarations();
                format!("forall {binders} ({name}({arguments}) implies {test})")
            }
            None => self.claim(super::Reads::Now),
        };
        self.features.steps = counts_steps;
        text
    }
}
