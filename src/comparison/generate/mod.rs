//! Writes random rules, commands and formulas as text, so that the parser is compared too.

mod commands;
mod expressions;
mod formulas;
mod graphs;
mod rules;

pub use commands::{Loops, Skeleton};
use fastrand::Rng;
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
}

pub struct Generator {
    pub rng: Rng,
    pub features: Features,
    node_marks: Vec<&'static str>,
    edge_marks: Vec<&'static str>,
    names: usize,
}

impl Generator {
    pub fn new(seed: u64) -> Self {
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
        };
        let mut marks = |mut all: Vec<&'static str>, most| {
            rng.shuffle(&mut all);
            all.truncate(rng.usize(1..=most));
            all
        };
        let node_marks = marks(vec!["red", "green", "blue", "grey"], 2);
        let edge_marks = marks(vec!["red", "green", "blue", "dashed", "dashed", "grey"], 1);
        Generator { rng, features, node_marks, edge_marks, names: 0 }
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
    fn mark(&mut self, of_node: bool) -> &'static str {
        let marks = if of_node { &self.node_marks } else { &self.edge_marks };
        match self.rng.usize(..10) {
            0..5 => "none",
            5..7 if self.features.any => "any",
            _ => marks[self.rng.usize(..marks.len())],
        }
    }
}

/// What follows a list that has this mark.
fn mark_suffix(mark: &str) -> String {
    if mark == "none" { String::new() } else { format!(" # {mark}") }
}
