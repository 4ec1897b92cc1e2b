//! Makes a plausible triple the procedure `Part`, and writes a random `Main` that calls it.

use crate::comparison::generate::Reads;
use crate::comparison::harness::Case;

use crate::comparison::judge::seems_correct;
use crate::graph::Graph;

use crate::logic::When;
use crate::program::{Clause, Program};

use itertools::Itertools;

/// `P` is a call of the procedure, `r` one of a rule, and `@` the place of a loop's invariants.
const MAINS: &[&str] = &[
    "P",
    "P",
    "P; P",
    "try r; P",
    "P; r",
    "try P",
    "try P then r",
    "if P then r else skip",
    "if P then P",
    "P or r",
    "@P!",
    "@(r; P)!",
    "@(P; break)!",
    "@r!; P",
    "P; @r!",
    "try (P; r) else P",
    "@(try P; r)!",
];

/// Claims with the terms and predicates that other comparisons lack.
const NEW_CLAIMS: &[&str] = &[
    "plain",
    "simple",
    "acyclic",
    "connected",
    "forest",
    "not tree(root)",
    "mark(root) = none",
    "not mark(root) = none",
    "forall x: node (root(x) implies x = root)",
    "indeg(root) = 0 or not root(root)",
];
const CLAIMS_ABOUT_RUNS: &[&str] = &[
    "calls = steps",
    "calls <= steps + 1",
    "calls <= steps + 2",
    "calls > steps",
    "calls <= 2",
    "calls >= 2",
    "steps <= 1",
    "root = old(root)",
];

/// Stands for a call of the procedure, and occurs in no formula.
const CALL: &str = "\u{1}";

/// The parts of a file.
#[derive(Clone)]
pub struct Draft {
    /// The triple, without the definitions that every program of the case has.
    procedure: String,
    pub has_contract: bool,
    main: String,
    clauses: Vec<String>,
    pub throughout: Vec<String>,
    final_assertions: Vec<String>,
}

fn lines<'t>(word: &str, formulas: impl IntoIterator<Item = &'t String>) -> String {
    formulas
        .into_iter()
        .map(|formula| format!("\n//@ {word}{formula}\n"))
        .join("")
}

impl Draft {
    /// The formulas of the triple's clauses that start with this word.
    fn stated(&self, word: &str) -> Vec<String> {
        let start = format!("//@ {word} ");
        let formulas = self
            .procedure
            .lines()
            .filter_map(|line| line.strip_prefix(&start));
        formulas.map(String::from).collect()
    }

    /// The declarations, with the contract and the procedure's other annotations, or with none.
    fn declarations(&self, is_annotated: bool) -> String {
        let line = |line: &str| match line.strip_prefix("//@ ") {
            None => Some(line.replace("Main =", "Part =")),
            Some(_) if !is_annotated => None,
            Some(clause) => {
                let words = ["requires", "ensures", "succeeds", "fails", "terminates"];
                let owner = if words.iter().any(|word| clause.starts_with(word)) {
                    "Part "
                } else {
                    ""
                };
                Some(format!("//@ {owner}{clause}"))
            }
        };
        self.procedure.lines().filter_map(line).join("\n")
    }

    pub fn file(&self, further_clauses: &[String]) -> String {
        format!(
            "{}Main = {}({}){}\n{}",
            lines("", self.clauses.iter().chain(further_clauses)),
            lines("throughout ", &self.throughout),
            self.main.replace('@', "").replace(CALL, "Part"),
            lines("assert ", &self.final_assertions),
            self.declarations(self.has_contract),
        )
    }

    /// What `Main` claims, in other words. It leaves out what `throughout` says of the loops of the procedure.
    pub fn reference(&self) -> String {
        let requires = if self.has_contract {
            // A contract counts the steps from its call on.
            let at_call = |formula: &String| formula.replace("steps", "0");
            self.stated("requires").iter().map(at_call).collect()
        } else {
            Vec::new()
        };
        let call = format!("({}Part)", lines("assert ", &requires));
        format!(
            "{}Main = ({}); {}skip\n{}",
            lines("", &self.clauses),
            self.main
                .replace('@', &lines("invariant ", &self.throughout))
                .replace(CALL, &call),
            lines("assert ", &self.final_assertions),
            self.declarations(false),
        )
    }

    /// The same commands and precondition, with the one claim that no result meets the formula.
    pub fn denial(&self, formula: &str) -> String {
        let requires = self
            .clauses
            .iter()
            .filter(|clause| clause.starts_with("requires"));
        format!(
            "{}//@ ensures not ({formula})\nMain = {}\n{}",
            lines("", requires),
            self.main.replace('@', "").replace(CALL, "Part"),
            self.declarations(false),
        )
    }
}

/// The `requires` of a contract cannot call an inductive predicate that looks back.
fn can_have_contract(triple: &Program) -> bool {
    let requires = Clause::all(&triple.specification.requires);
    !requires.at(When::Now).reads(When::Old) && !requires.has_steps()
}

/// A draft whose claims hold of the first of the graphs.
pub fn draft(case: &mut Case, procedure: &str, triple: &Program, graphs: &[Graph]) -> Draft {
    let rule = &triple.rules[0].name;
    let main = case
        .generator
        .pick(MAINS)
        .split_inclusive(|c: char| !c.is_alphabetic())
        .map(
            |word| match word.trim_end_matches(|c: char| !c.is_alphabetic()) {
                "P" => word.replace('P', CALL),
                "r" => word.replace('r', rule),
                _ => word.to_owned(),
            },
        )
        .join("");
    let mut draft = Draft {
        procedure: procedure.to_owned(),
        has_contract: case.generator.chance(70) && can_have_contract(triple),
        main,
        clauses: Vec::new(),
        throughout: Vec::new(),
        final_assertions: Vec::new(),
    };
    draft.clauses.extend(
        draft
            .stated("requires")
            .iter()
            .map(|formula| format!("requires {formula}")),
    );
    if case.generator.chance(25) {
        draft
            .clauses
            .push(format!("requires {}", case.generator.pick(NEW_CLAIMS)));
    }
    let mut pool = [draft.stated("requires"), draft.stated("ensures")].concat();
    pool.extend(
        [
            case.generator.pick(NEW_CLAIMS),
            case.generator.pick(CLAIMS_ABOUT_RUNS),
        ]
        .map(String::from),
    );
    pool.extend((0..2).map(|_| case.generator.claim(Reads::NowAndOld)));
    let sample = &graphs[..graphs.len() / case.generator.pick(&[1, 1, 3])];
    for _ in 0..5 {
        let (mut bolder, formula) = (draft.clone(), case.generator.pick(&pool));
        match case.generator.rng.usize(..7) {
            0 => bolder
                .clauses
                .push(case.generator.pick(&["succeeds", "terminates"]).into()),
            1 | 2 if draft.main.contains('@') => bolder.throughout.push(formula),
            3 => bolder.final_assertions.push(formula),
            _ => bolder.clauses.push(format!("ensures {formula}")),
        }
        let reference = case.load(bolder.reference());
        if seems_correct(&reference, sample) {
            draft = bolder;
        }
    }
    draft.clauses.push("ensures true".into());
    draft
}
