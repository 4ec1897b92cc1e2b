//! Checked rule schemata.

use crate::logic::{EdgeVar, Formula, Label, LabelVar, MarkTest, NodeVar};
use crate::source::Span;
use std::sync::Arc;

/// An interface node or a kept edge has the same variable on both sides. Every other item has a variable
/// on one side only, and is deleted or created.
#[derive(Clone, Debug)]
pub struct Rule {
    pub name: Arc<str>,
    /// The name in the declaration.
    pub span: Span,
    /// The variables that occur on the left, in order of first occurrence. No others occur anywhere.
    pub variables: Vec<LabelVar>,
    /// Its lists are patterns. Their parts are literals, variables, negated `int` variables, and joins of string
    /// literals and variables; a list has at most one `list` variable, and a join at most one `string` variable.
    pub left: RuleGraph,
    /// Degrees in its lists are those before the step. Only a kept item that is `any` on the left is `any` here.
    pub right: RuleGraph,
    /// Free of quantifiers; over `variables` and the left nodes.
    pub condition: Formula,
}

#[derive(Clone, Debug, Default)]
pub struct RuleGraph {
    pub nodes: Vec<RuleNode>,
    pub edges: Vec<RuleEdge>,
}

#[derive(Clone, Debug)]
pub struct RuleNode {
    pub var: NodeVar,
    pub list: Label,
    pub mark: MarkTest,
    pub root: bool,
}

/// A kept edge has the same `source`, `target` and `bidirectional` on both sides. A created edge is never
/// bidirectional.
#[derive(Clone, Debug)]
pub struct RuleEdge {
    pub var: EdgeVar,
    pub source: NodeVar,
    pub target: NodeVar,
    pub list: Label,
    pub mark: MarkTest,
    pub bidirectional: bool,
}

impl RuleGraph {
    pub fn node(&self, var: &NodeVar) -> Option<&RuleNode> {
        self.nodes.iter().find(|node| node.var == *var)
    }

    pub fn lists(&self) -> impl Iterator<Item = &Label> {
        self.nodes
            .iter()
            .map(|node| &node.list)
            .chain(self.edges.iter().map(|edge| &edge.list))
    }

    pub fn edge(&self, var: &EdgeVar) -> Option<&RuleEdge> {
        self.edges.iter().find(|edge| edge.var == *var)
    }
}
