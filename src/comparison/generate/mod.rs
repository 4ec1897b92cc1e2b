//! Writes random rules, commands and formulas as text, so that the parser is compared too.

mod atoms;
mod clauses;
mod commands;
mod definitions;
mod expressions;
mod formulas;
mod graphs;
mod notation;
mod rules;

use crate::logic::ItemKind;
pub use clauses::Call;
use clauses::Signature;
pub use commands::{Loops, Skeleton};
use fastrand::Rng;
pub use formulas::Reads;
pub use graphs::{Graphs, diagram};

/// The parts of the language that one case uses. A case with few of them is small enough for its rules and
/// formulas to speak of the same things.
#[derive(Clone, Copy, Default)]
pub struct Features {
    pub roots: bool,
    pub any: bool,
    pub bidirectional: bool,
    pub conditions: bool,
    pub degrees: bool,
    pub integers: bool,
    pub division: bool,
    pub strings: bool,
    pub lists: bool,
    pub old: bool,
    pub paths: bool,
    pub sets: bool,
    /// Annotations put any term in any place, so that many are undefined.
    pub untyped: bool,
    /// Annotations use the paper's notation beside the plain one.
    pub paper: bool,
    pub totals: bool,
    pub steps: bool,
    /// Paths along the edges that meet a formula.
    pub guards: bool,
    /// Inductive predicates and lemmas.
    pub inductive: bool,
    /// `fails if` and the like.
    pub failure: bool,
    /// `--integers 32`
    pub bounded: bool,
}

impl Features {
    /// Whether it has none of the last six.
    pub fn is_basic(self) -> bool {
        !(self.totals
            || self.steps
            || self.guards
            || self.inductive
            || self.failure
            || self.bounded)
    }
}

pub struct Generator {
    pub rng: Rng,
    pub features: Features,
    node_marks: Vec<&'static str>,
    edge_marks: Vec<&'static str>,
    names: usize,
    /// The predicates that formulas may call.
    predicates: Vec<Signature>,
    /// The clauses that define the inductive ones.
    pub definitions: String,
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(!seed);
        let [totals, steps, guards, inductive, failure, bounded] =
            [35, 20, 20, 20, 20, 12].map(|percent| rng.u32(..100) < percent);
        let mut this = Generator::basic(seed);
        this.features = Features {
            totals,
            steps,
            guards,
            inductive,
            failure,
            bounded,
            ..this.features
        };
        (this.features.paths, this.features.integers) = (
            this.features.paths || guards,
            this.features.integers || bounded,
        );
        if inductive {
            this.define_inductive_predicates();
        }
        this
    }

    /// With features that are [basic](Features::is_basic).
    pub fn basic(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let mut on = |percent| rng.u32(..100) < percent;
        let features = Features {
            roots: on(30),
            any: on(40),
            bidirectional: on(30),
            conditions: on(45),
            degrees: on(30),
            integers: on(40),
            division: on(35),
            strings: on(20),
            lists: on(25),
            old: on(35),
            paths: on(25),
            sets: on(10),
            untyped: on(15),
            paper: on(20),
            ..Features::default()
        };
        let mut marks = |mut all: Vec<&'static str>, most| {
            rng.shuffle(&mut all);
            all.truncate(rng.usize(1..=most));
            all
        };
        let node_marks = marks(vec!["red", "green", "blue", "grey"], 2);
        let edge_marks = marks(vec!["red", "green", "blue", "dashed", "dashed", "grey"], 1);
        Generator {
            rng,
            features,
            node_marks,
            edge_marks,
            names: 0,
            predicates: Vec::new(),
            definitions: String::new(),
        }
    }

    pub fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(..100) < percent
    }

    pub fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.rng.usize(..options.len())].clone()
    }

    /// The first of repeated tries that gives something.
    fn retry<T>(&mut self, mut attempt: impl FnMut(&mut Self) -> Option<T>) -> T {
        loop {
            if let Some(found) = attempt(self) {
                return found;
            }
        }
    }

    fn name(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    /// A mark for a node or an edge: `none`, `any` or a colour.
    fn mark(&mut self, kind: ItemKind) -> &'static str {
        let marks = if kind == ItemKind::Node {
            &self.node_marks
        } else {
            &self.edge_marks
        };
        match self.rng.usize(..10) {
            0..5 => "none",
            5..7 if self.features.any => "any",
            _ => marks[self.rng.usize(..marks.len())],
        }
    }
}

/// What follows a list that has this mark.
fn mark_suffix(mark: &str) -> String {
    if mark == "none" {
        String::new()
    } else {
        format!(" # {mark}")
    }
}

#[test]
fn every_form_of_annotation_is_generated() {
    let clauses = (0..4000).map(|seed| {
        let mut it = Generator::new(seed);
        it.features.paper |= seed % 2 == 0;
        let predicate = it.predicate();
        [
            it.definitions.clone(),
            predicate,
            it.formula(3, Reads::NowAndOld),
            it.measure(),
            it.property(),
        ]
        .join("\n")
    });
    let text: String = clauses
        .collect::<String>()
        .chars()
        .filter(|c| !c.is_ascii_digit())
        .collect();
    let sorts = ["node", "edge", "nodeset", "edgeset"]
        .map(|sort| [sort.into(), format!("old {sort}")])
        .concat();
    let sorts = sorts
        .into_iter()
        .chain(["list", "atom", "int", "string", "char"].map(String::from));
    // Without their digits, all names of one sort are alike.
    let declarations = sorts.flat_map(|sort| [format!(": {sort} ("), format!(": {sort}) = ")]);
    let forms = "old(old(|old(p(|p()|p(source(|p(old(|p(X|p(label(|true|false|x, x: node|none = mark(|d != d|present(d)|\
        edge(x, x)|edge(x, x, label(x))|edge(x, x, red)|edge(x, x, label(x) # red)|edge(x, x, label(x), red)|# none)|\
        path(x, x, any)|linked(x, x, none)|length(label(|) . (|atom(-|old(length(|\
         * count| * sum|) + count| where |; l: list (|induct x: node; |card(X)|steps|x, d: edge (|inductive q(|old(count |\
        forallV x|exists_E d|∀_V|∃L|∀ |lV(|l_E(|mE(|m_V(|(s(d)|(t(d)|¬|∧|∨|≠|≤|≥|∈|⇒|→| => |⇔|↔|<=>";
    let missing: Vec<_> = declarations
        .chain(forms.split('|').map(String::from))
        .filter(|form| !text.contains(form))
        .collect();
    assert!(missing.is_empty(), "{missing:?}");
}
