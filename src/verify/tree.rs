//! Writes a proof out as a tree of calculus SYN, with the obligations at its \[cons\] steps.

mod names;

use super::{Definition, Encoding, Implication, Inference, Proof, describe};
use crate::calculus::{
    Assertion, Calculus, Guarantee, InvariantMap, ObligationKind, Point, Site, Triple, Unsupported,
};
use crate::logic::Predicate;
use crate::program::{CommandKind, LoopId, Program, Role, RuleError, RuleId};
use crate::search::Problem;
use crate::search::prove::Standings;
use indexmap::IndexMap;
use itertools::Itertools;

/// The names of assertions are these, mostly with a number.
const STEMS: [&str; 7] = ["pre", "post", "inv", "a", "claim", "lemma", "failure"];

/// The postcondition that a subtree is to end in, and the kind of the obligations that show it.
#[derive(Clone)]
struct Target(String, Option<ObligationKind>);

struct Tree<'a> {
    problem: &'a Problem<'a>,
    written: &'a Program,
    standings: &'a Standings<'a>,
    invariants: InvariantMap,
    names: IndexMap<Point, String>,
    definitions: IndexMap<String, String>,
    /// Those of the user's whose names the tree has no use for.
    predicates: Vec<Predicate>,
    /// What the names of this part start with, to keep them apart from those of the others.
    prefix: String,
}

/// The annotations are printed as they are `written`, and not in the prover's normal form.
pub fn proof(problem: &Problem, standings: &Standings, written: &Program) -> Proof {
    let mut invariants = InvariantMap::default();
    for id in problem.flow.loops.iter().map(|it| it.id) {
        let conjuncts = written[id]
            .invariants
            .iter()
            .flat_map(|clause| &clause.conjuncts);
        invariants.0.insert(
            Site::Loop(id),
            conjuncts.map(|it| it.formula.clone()).collect(),
        );
    }
    invariants.add_all(&standings.annotations.invariants);
    let is_free = |it: &&Predicate| {
        !STEMS.contains(&it.name.trim_end_matches(|c: char| c.is_ascii_digit()))
            || ["inv", "a", "claim"].contains(&&*it.name)
    };
    let predicates = written.predicates.iter().filter(is_free).cloned().collect();
    let mut tree = Tree {
        problem,
        written,
        standings,
        invariants,
        names: IndexMap::new(),
        definitions: IndexMap::new(),
        predicates,
        prefix: written
            .procedure_name()
            .map_or(String::new(), |_| written.part_name() + "_"),
    };
    let post = format!("{}post", tree.prefix);
    let (specification, main) = (&written.specification, &problem.flow.main);
    tree.definitions.insert(
        format!("{}pre", tree.prefix),
        tree.words(&specification.requires),
    );
    tree.definitions
        .insert(post.clone(), tree.words(specification.postconditions()));
    let mut root = tree.derive(
        main,
        Some(&Target(post, Some(ObligationKind::Postcondition))),
    );
    root.command = written.procedure_name().unwrap_or(root.command);
    if (specification.succeeds.is_some() || !specification.succeeds_if.is_empty())
        && main.fails != Point::NEVER
    {
        let (conclusion, remark) = match specification.succeeds {
            Some(_) => ("false".to_string(), "no run fails"),
            None => (
                tree.define("failure", tree.words(&specification.succeeds_if)),
                if specification
                    .succeeds_if
                    .iter()
                    .all(|clause| clause.role == Role::Time)
                {
                    "a run that fails keeps to the time too"
                } else {
                    "no run fails from certain inputs"
                },
            ),
        };
        root.implications.push(tree.implication(
            main.fails,
            &conclusion,
            Some(ObligationKind::Success),
        ));
        root.beyond_syn.get_or_insert(remark.to_string());
    }
    for &(point, kind) in &problem.flow.obligations {
        if let ObligationKind::Lemma(at) = kind {
            let name = tree.define("lemma", tree.words([&written.lemmas[at]]));
            root.implications
                .push(tree.implication(point, &name, Some(kind)));
        }
    }
    let definitions = tree.predicates_used().into_iter().chain(tree.definitions);
    Proof {
        root,
        definitions: definitions
            .map(|(name, text)| Definition { name, text })
            .collect(),
    }
}

impl Tree<'_> {
    /// That the assertion at a point implies a conclusion, with the obligations that show it.
    fn implication(
        &mut self,
        point: Point,
        conclusion: &str,
        kind: Option<ObligationKind>,
    ) -> Implication {
        let cases = self.problem.flow.disjuncts(point);
        let obligations = self
            .standings
            .checked
            .iter()
            .positions(|checked| {
                Some(checked.obligation.kind) == kind && cases.contains(&checked.obligation.point)
            })
            .collect();
        Implication {
            premise: self.name(point),
            conclusion: conclusion.to_string(),
            obligations,
        }
    }

    fn step(
        &mut self,
        rule: &str,
        triple: &Triple,
        post: String,
        premises: Vec<Inference>,
    ) -> Inference {
        Inference {
            rule: rule.to_string(),
            pre: self.name(triple.pre),
            command: describe::command(self.problem.program, triple.command),
            post,
            beyond_syn: None,
            premises,
            implications: Vec::new(),
            breaks: None,
        }
    }

    /// \[cons\], from `pre` to the inference's precondition, and from its postcondition to the target.
    fn cons(
        &mut self,
        before: Option<(Point, Option<ObligationKind>)>,
        inner: Inference,
        after: Option<(Point, &Target)>,
    ) -> Inference {
        let entry = before.map(|(point, kind)| self.implication(point, &inner.pre, kind));
        let exit = after.map(|(point, Target(name, kind))| self.implication(point, name, *kind));
        let [entry, exit] = [entry, exit].map(|side| {
            side.filter(|it| it.premise != it.conclusion || !it.obligations.is_empty())
        });
        if entry.is_none() && exit.is_none() {
            return inner;
        }
        let mut obligations = entry
            .iter()
            .chain(&exit)
            .flat_map(|implication| &implication.obligations);
        let staged = obligations.any(|at| {
            self.standings.checked[*at]
                .result
                .as_ref()
                .is_ok_and(|proof| proof.encoding == Encoding::Staged)
        });
        Inference {
            rule: "cons".to_string(),
            pre: entry
                .as_ref()
                .map_or(inner.pre.clone(), |entry| entry.premise.clone()),
            command: inner.command.clone(),
            post: exit
                .as_ref()
                .map_or(inner.post.clone(), |exit| exit.conclusion.clone()),
            beyond_syn: staged.then(|| "shown with the earlier graphs named".to_string()),
            premises: vec![inner],
            implications: entry.into_iter().chain(exit).collect(),
            breaks: None,
        }
    }

    /// Whether Fail of the command has no first-order formula.
    fn has_no_fail(&self, triple: &Triple) -> bool {
        let calculus = Calculus::new(self.problem.program, crate::budgets::TREE_FORMULA);
        has_loop(triple) && matches!(calculus.fail(triple.command), Err(Unsupported::Loop(_)))
    }

    fn derive(&mut self, triple: &Triple, target: Option<&Target>) -> Inference {
        let goal = match target {
            Some(target) => target.clone(),
            None => Target(self.name(triple.post), None),
        };
        let (post, children) = (goal.0.clone(), &triple.children);
        match &triple.command.kind {
            CommandKind::Call(rules) => self.call(triple, rules, &goal),
            CommandKind::Procedure(name, _) => Inference {
                command: name.to_string(),
                ..self.derive(&children[0], target)
            },
            CommandKind::Contracted(procedure, _) => {
                let needs = [Guarantee::Terminates, Guarantee::Time].map(|lacks| {
                    self.implication(
                        triple.pre,
                        "false",
                        Some(ObligationKind::Uncovered(
                            lacks,
                            *procedure,
                            triple.command.span,
                        )),
                    )
                });
                let reached = self.name(triple.post);
                let call = Inference {
                    beyond_syn: Some("by the procedure's contract".to_string()),
                    implications: needs
                        .into_iter()
                        .filter(|need| !need.obligations.is_empty())
                        .collect(),
                    ..self.step("call", triple, reached, Vec::new())
                };
                self.cons(None, call, Some((triple.post, &goal)))
            }
            CommandKind::Sequence(_) => {
                let mut premises = Vec::new();
                for (at, child) in children.iter().enumerate() {
                    let next = children.get(at + 1).map(|next| next.pre);
                    let lemma = next.filter(|next| *next != child.post).map(|cut| {
                        Target(
                            self.name(cut),
                            Some(ObligationKind::Initiation(Site::Cut(cut))),
                        )
                    });
                    premises.push(self.derive(
                        child,
                        if next.is_none() {
                            target
                        } else {
                            lemma.as_ref()
                        },
                    ));
                }
                self.step("comp", triple, post, premises)
            }
            CommandKind::Or(..) => {
                let premises = children
                    .iter()
                    .map(|child| self.derive(child, Some(&goal)))
                    .collect();
                self.step("or", triple, post, premises)
            }
            CommandKind::If { .. } | CommandKind::Try { .. } => self.branching(triple, &goal),
            CommandKind::Loop(id, _) => self.alap(triple, *id, &goal),
            CommandKind::Assert(..) => {
                let (asserted, body) = (children[0].pre, self.derive(&children[0], target));
                let implication = self.implication(
                    triple.pre,
                    &body.pre,
                    Some(ObligationKind::Assertion(asserted)),
                );
                Inference {
                    implications: vec![implication],
                    ..self.step("assert", triple, post, vec![body])
                }
            }
            CommandKind::Skip | CommandKind::Fail | CommandKind::Break => {
                let (rule, reached) = (
                    describe::command(self.problem.program, triple.command),
                    self.name(triple.post),
                );
                let axiom = self.step(&rule, triple, reached, Vec::new());
                self.cons(None, axiom, Some((triple.post, &goal)))
            }
        }
    }

    fn call(&mut self, triple: &Triple, rules: &[RuleId], target: &Target) -> Inference {
        let (flow, mut premises) = (self.problem.flow, Vec::new());
        for rule in describe::as_declared(self.problem.program, rules) {
            let is_result = |point: &Point| matches!(flow[*point], Assertion::Slp(_, applied) if applied == rule);
            let result = flow
                .disjuncts(triple.post)
                .into_iter()
                .find(is_result)
                .unwrap_or(Point::NEVER);
            let (command, post) = (
                self.problem.program[rule].name.to_string(),
                self.name(result),
            );
            let safety = [
                (
                    RuleError::DivisionByZero,
                    format!("no divisor in {command} is 0"),
                ),
                (RuleError::Overflow, format!("{command} does not overflow")),
            ]
            .map(|(error, claim)| {
                self.implication(
                    triple.pre,
                    &claim,
                    Some(ObligationKind::Safety(error, rule)),
                )
            });
            let implications = safety
                .into_iter()
                .filter(|it| !it.obligations.is_empty())
                .collect();
            let axiom = Inference {
                command,
                implications,
                ..self.step("ruleapp", triple, post, Vec::new())
            };
            premises.push(self.cons(None, axiom, Some((result, target))));
        }
        if premises.len() == 1 {
            premises.remove(0)
        } else {
            self.step("ruleset", triple, target.0.clone(), premises)
        }
    }

    fn branching(&mut self, triple: &Triple, target: &Target) -> Inference {
        let (condition, is_try) = (
            &triple.children[0],
            matches!(triple.command.kind, CommandKind::Try { .. }),
        );
        let has_obligations = |inference: &Inference| {
            any_step(inference, &|step| {
                step.rule == "alap"
                    || step
                        .implications
                        .iter()
                        .any(|implication| !implication.obligations.is_empty())
            })
        };
        let earlier = (self.names.clone(), self.definitions.clone());
        let tested = self.derive(condition, None);
        if !is_try && !has_obligations(&tested) {
            (self.names, self.definitions) = earlier;
        }
        let [then, otherwise] =
            [1, 2].map(|branch| self.derive(&triple.children[branch], Some(target)));
        let premises = if is_try {
            // {c} C; P {d} is stronger than the rule's {c and Success(C)} C; P {d}.
            let command = format!("{}; {}", tested.command, then.command);
            vec![
                Inference {
                    command,
                    ..self.step("comp", triple, target.0.clone(), vec![tested, then])
                },
                otherwise,
            ]
        } else {
            Some(tested)
                .filter(has_obligations)
                .into_iter()
                .chain([then, otherwise])
                .collect()
        };
        let beyond_syn = has_loop(condition).then(|| "the condition has a loop".to_string());
        Inference {
            beyond_syn,
            ..self.step(
                if is_try { "try" } else { "if" },
                triple,
                target.0.clone(),
                premises,
            )
        }
    }

    fn alap(&mut self, triple: &Triple, id: LoopId, target: &Target) -> Inference {
        let (round, invariant) = (&triple.children[0], self.invariant(id));
        let body = self.derive(
            round,
            Some(&Target(
                invariant.clone(),
                Some(ObligationKind::Consecution(id)),
            )),
        );
        let descent = self.implication(
            round.post,
            "the measure is lower",
            Some(ObligationKind::Decrease(round.pre)),
        );
        let beyond = match () {
            _ if self.has_no_fail(round) => Some("the body is no iteration command"),
            _ if !descent.obligations.is_empty() => Some("the loop is also shown to end"),
            _ => None,
        };
        let exit = self.name(triple.post);
        let alap = Inference {
            pre: invariant,
            beyond_syn: beyond.map(str::to_string),
            implications: if descent.obligations.is_empty() {
                Vec::new()
            } else {
                vec![descent]
            },
            breaks: (round.breaks != Point::NEVER).then(|| self.name(round.breaks)),
            ..self.step("alap", triple, exit, vec![body])
        };
        self.cons(
            Some((triple.pre, Some(ObligationKind::Initiation(Site::Loop(id))))),
            alap,
            Some((triple.post, target)),
        )
    }
}

fn any_step(inference: &Inference, test: &impl Fn(&Inference) -> bool) -> bool {
    test(inference)
        || inference
            .premises
            .iter()
            .any(|premise| any_step(premise, test))
}

fn has_loop(triple: &Triple) -> bool {
    triple
        .command
        .walk()
        .any(|command| matches!(command.kind, CommandKind::Loop(..)))
}
