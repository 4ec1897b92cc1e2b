//! The warnings that the checks give on their way.

use crate::source::{Diagnostic, Span, Topic};

/// What is legal, and probably not meant.
#[derive(Debug, thiserror::Error)]
pub enum Oddity<'a> {
    #[error("this clause is not checked, since `{0}` is never called")]
    NeverCalled(&'a str),
    #[error("`{0}` is in the interface twice")]
    InInterfaceTwice(&'a str),
    #[error("the variable `{0}` is never used")]
    UnusedVariable(&'a str),
    #[error("the edge name `{0}` is used twice")]
    EdgeNameTwice(&'a str),
    #[error("`grey` is a mark for nodes; in this file it counts as an edge mark too")]
    GreyEdge,
    #[error("no node is ever `dashed`")]
    TestForDashedNode,
    #[error("this `throughout` belongs to a command with no loop")]
    ThroughoutNoLoop,
}

impl Oddity<'_> {
    pub fn at(self, span: Span) -> Diagnostic {
        let warning = Diagnostic::warning(span, self.to_string());
        match self {
            Oddity::InInterfaceTwice(_)
            | Oddity::UnusedVariable(_)
            | Oddity::EdgeNameTwice(_)
            | Oddity::GreyEdge => warning.about(Topic::Program),
            Oddity::NeverCalled(_) | Oddity::TestForDashedNode => warning,
            Oddity::ThroughoutNoLoop => warning.with_help(
                "it belongs to the largest single command that starts next, so put brackets \
                 around a sequence; it does not reach into a procedure with a contract",
            ),
        }
    }
}

/// What gpprove reads, and the York compiler rejects.
#[derive(Debug, thiserror::Error)]
pub enum Extension {
    #[error("local declarations in `Main`")]
    LocalsOfMain,
    #[error("a call of a rule that is local to an enclosing procedure")]
    RuleOfEnclosingProcedure,
    #[error("calls of a {0} that is declared before `Main`")]
    DeclaredBeforeMain(&'static str),
    #[error("two bidirectional edges between the same nodes")]
    ParallelBidirectionalEdges,
    #[error("parentheses around a list")]
    ListInParentheses,
    #[error("`edge`, `indeg` and `outdeg` on a node outside the interface")]
    NodeOutsideInterface,
    #[error("`length` of an `int` or `char` variable")]
    LengthOfIntOrChar,
    #[error("`true` and `false`")]
    TruthValue,
    #[error("a type test on what is no variable")]
    TypeTestOfExpression,
    #[error("a mark in `edge` without a list and `#` before it")]
    MarkWithoutList,
    #[error("`.` in a host graph")]
    JoinInHost,
    #[error("`none` as a mark")]
    MarkNone,
}
