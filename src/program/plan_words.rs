//! Puts a search plan into words.

use super::{Limit, Plan, Rule, Stage};
use crate::graph::Mark;
use crate::logic::{End, MarkTest, Node};

impl Limit {
    pub fn words(self) -> String {
        match self {
            Limit::Failures(0) => "each of which extends to a match".to_owned(),
            Limit::Failures(1) => "of which at most one does not extend to a match".to_owned(),
            Limit::Failures(number) => {
                format!("of which at most {number} do not extend to a match")
            }
            Limit::Candidates(1) | Limit::Degree(1) => "of which there is at most one".to_owned(),
            Limit::Candidates(number) | Limit::Degree(number) => {
                format!("of which there are at most {number}")
            }
        }
    }
}

impl Stage {
    /// "`e1` from the unmarked edges that leave `n1`".
    pub fn words(self, rule: &Rule) -> String {
        let name = |node: usize| rule.left.nodes[node].var.0.name();
        let marked = |mark| match mark {
            MarkTest::Is(Mark::None) => "unmarked",
            MarkTest::Is(mark) => mark.name(),
            MarkTest::Any => "marked",
        };
        match self {
            Stage::Root { node } => format!("`{}` from the roots", name(node)),
            Stage::Node { node } => format!(
                "`{}` from the {} nodes",
                name(node),
                marked(rule.left.nodes[node].mark)
            ),
            Stage::Edge { edge, from } => {
                let ([source, target], wanted) = (rule.ends(edge), &rule.left.edges[edge]);
                let way = match () {
                    _ if source == target => "loops at",
                    _ if wanted.bidirectional => "edges at",
                    _ if from == source => "edges that leave",
                    _ => "edges that enter",
                };
                format!(
                    "`{}` from the {} {way} `{}`",
                    wanted.var.0.name(),
                    marked(wanted.mark),
                    name(from)
                )
            }
        }
    }
}

impl Plan {
    /// Each stage and then each scan, without its limit.
    pub fn steps_in_words(&self, rule: &Rule) -> Vec<String> {
        let scan = |((end, _), ends): (&(End, usize), [Node; 2])| {
            let [source, target] = ends.map(|node| match node {
                Node::Var(var) => var.0.name().to_owned(),
                Node::End(..) => unreachable!("a rule's condition names its nodes"),
            });
            let (way, node) = if *end == End::Source {
                ("leave", &source)
            } else {
                ("enter", &target)
            };
            format!("`edge({source}, {target})` from the edges that {way} `{node}`")
        };
        let stages = self.stages.iter().map(|(stage, _)| stage.words(rule));
        stages
            .chain(self.scans.iter().zip(rule.edge_tests()).map(scan))
            .collect()
    }
}
