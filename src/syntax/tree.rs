//! The syntax trees. They borrow their names from the text.

use super::MAX_NESTING;
use super::token::Token;
use crate::source::Span;

#[derive(Clone, Copy, Debug)]
pub struct Name<'a> {
    pub text: &'a str,
    pub span: Span,
}

/// A declared variable. `old` is set for `old node` and the like.
#[derive(Clone, Copy, Debug)]
pub struct Variable<'a> {
    pub name: Name<'a>,
    pub old: bool,
    pub sort: Name<'a>,
}

/// A term or a formula. The parser does not tell them apart; the check of sorts does.
#[derive(Clone, Debug)]
pub struct Expr<'a> {
    pub kind: ExprKind<'a>,
    pub span: Span,
    pub parenthesised: bool,
    depth: usize,
}

#[derive(Clone, Debug)]
pub enum ExprKind<'a> {
    /// A variable, a node, a mark, a predicate, `empty`, `true` or `false`.
    Name(&'a str),
    Number(&'a str),
    /// A string literal without its quotes.
    Text(&'a str),
    /// `name(arguments # mark)`.
    Apply(Name<'a>, Vec<Expr<'a>>, Option<Box<Name<'a>>>),
    Negate(Box<Expr<'a>>),
    Not(Box<Expr<'a>>),
    /// Two parts or more.
    Chain(Chain, Vec<Expr<'a>>),
    Binary(Binary, Box<Expr<'a>>, Box<Expr<'a>>),
    Forall(Vec<Variable<'a>>, Box<Expr<'a>>),
    Exists(Vec<Variable<'a>>, Box<Expr<'a>>),
    /// `count` or `sum`.
    Total(Box<Total<'a>>),
    /// The terms of a `sum`, not added up.
    Multiset(Box<Total<'a>>),
    /// Stands for an expression deeper than [`MAX_NESTING`], which is never built.
    TooDeep,
}

/// `sum variables (value where guard)`. A `count` has no value.
#[derive(Clone, Debug)]
pub struct Total<'a> {
    pub variables: Vec<Variable<'a>>,
    pub value: Option<Expr<'a>>,
    pub guard: Option<Expr<'a>>,
}

/// The associative operators.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Chain {
    Join,
    List,
    And,
    Or,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    In,
    Implies,
    Iff,
}

impl<'a> Expr<'a> {
    pub(super) fn new(kind: ExprKind<'a>, span: Span) -> Self {
        let levels = match &kind {
            ExprKind::Forall(variables, _) | ExprKind::Exists(variables, _) => variables.len(),
            ExprKind::Total(total) | ExprKind::Multiset(total) => total.variables.len(),
            _ => 1,
        };
        let mut expr = Expr {
            kind,
            span,
            parenthesised: false,
            depth: 0,
        };
        expr.depth = levels + expr.children().map(|child| child.depth).max().unwrap_or(0);
        if expr.depth > MAX_NESTING {
            expr.kind = ExprKind::TooDeep;
        }
        expr
    }

    fn children(&self) -> impl DoubleEndedIterator<Item = &Expr<'a>> {
        use ExprKind::*;
        let (first, rest): (Option<&Expr>, &[Expr]) = match &self.kind {
            Name(_) | Number(_) | Text(_) | TooDeep => (None, &[]),
            Apply(_, parts, _) | Chain(_, parts) => (None, parts),
            Negate(inner) | Not(inner) | Forall(_, inner) | Exists(_, inner) => (Some(inner), &[]),
            Binary(_, left, right) => (Some(left), std::slice::from_ref(right)),
            Total(total) | Multiset(total) => (total.value.as_ref(), total.guard.as_slice()),
        };
        first.into_iter().chain(rest)
    }

    /// This expression and all inside it, outermost first.
    pub fn walk(&self) -> impl Iterator<Item = &Expr<'a>> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let expr = pending.pop()?;
            pending.extend(expr.children().rev());
            Some(expr)
        })
    }

    /// The operands of this operator, or else the expression alone.
    pub fn parts(&self, operator: Chain) -> &[Expr<'a>] {
        match &self.kind {
            ExprKind::Chain(chain, parts) if *chain == operator => parts,
            _ => std::slice::from_ref(self),
        }
    }

    /// The variable and the formula of `e: edge (F)`, which the parser takes for a list that ends in a call.
    pub fn as_edge_guard(&self) -> Option<(Variable<'a>, &Expr<'a>)> {
        let [name, call] = self.parts(Chain::List) else {
            return None;
        };
        match (&name.kind, &call.kind) {
            (
                &ExprKind::Name(text),
                ExprKind::Apply(sort @ Name { text: "edge", .. }, guard, None),
            ) if guard.len() == 1
                && matches!(Token::spelt(text), Token::Lower(_) | Token::Upper(_)) =>
            {
                Some((
                    Variable {
                        name: Name {
                            text,
                            span: name.span,
                        },
                        old: false,
                        sort: *sort,
                    },
                    &guard[0],
                ))
            }
            _ => None,
        }
    }

    /// The name, if this is a bare name or a call.
    pub fn head(&self) -> Option<&'a str> {
        match &self.kind {
            ExprKind::Name(text) | ExprKind::Apply(Name { text, .. }, ..) => Some(text),
            _ => None,
        }
    }
}

impl<'a> Name<'a> {
    /// What identifies a node or an edge: `01` and `1` are one name.
    pub fn key(self) -> &'a str {
        match self.text.trim_start_matches('0') {
            "" => "0",
            key => key,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Label<'a> {
    pub list: Expr<'a>,
    pub mark: Option<Name<'a>>,
}

#[derive(Clone, Debug)]
pub struct Node<'a> {
    pub name: Name<'a>,
    pub root: bool,
    pub label: Label<'a>,
}

#[derive(Clone, Debug)]
pub struct Edge<'a> {
    pub name: Name<'a>,
    pub bidirectional: bool,
    pub source: Name<'a>,
    pub target: Name<'a>,
    pub label: Label<'a>,
}

#[derive(Clone, Debug)]
pub struct Graph<'a> {
    pub nodes: Vec<Node<'a>>,
    pub edges: Vec<Edge<'a>>,
}

impl<'a> Graph<'a> {
    pub fn labels(&self) -> impl Iterator<Item = &Label<'a>> {
        self.nodes
            .iter()
            .map(|node| &node.label)
            .chain(self.edges.iter().map(|edge| &edge.label))
    }
}

#[derive(Clone, Debug)]
pub struct Rule<'a> {
    pub name: Name<'a>,
    pub variables: Vec<Variable<'a>>,
    pub left: Graph<'a>,
    pub right: Graph<'a>,
    pub interface: Vec<Name<'a>>,
    pub condition: Option<Expr<'a>>,
    pub span: Span,
}

/// Its span leaves out parentheses around the whole.
#[derive(Clone, Debug)]
pub struct Command<'a> {
    pub kind: CommandKind<'a>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum CommandKind<'a> {
    Rules(Vec<Name<'a>>),
    Procedure(Name<'a>),
    Sequence(Vec<Command<'a>>),
    Or(Vec<Command<'a>>),
    If(Box<Branching<'a>>),
    Try(Box<Branching<'a>>),
    Loop(Box<Command<'a>>),
    Skip,
    Fail,
    Break,
}

#[derive(Clone, Debug)]
pub struct Branching<'a> {
    pub condition: Command<'a>,
    pub then: Option<Command<'a>>,
    pub otherwise: Option<Command<'a>>,
}

impl<'a> Command<'a> {
    /// This command and all written inside it, by where they start; of two that start together, the outer first.
    pub fn walk(&self) -> impl Iterator<Item = &Command<'a>> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let command = pending.pop()?;
            match &command.kind {
                CommandKind::Sequence(parts) | CommandKind::Or(parts) => {
                    pending.extend(parts.iter().rev())
                }
                CommandKind::If(parts) | CommandKind::Try(parts) => {
                    pending.extend(
                        parts
                            .otherwise
                            .iter()
                            .chain(&parts.then)
                            .chain([&parts.condition]),
                    );
                }
                CommandKind::Loop(body) => pending.push(body),
                _ => {}
            }
            Some(command)
        })
    }
}

/// A procedure, or `Main`.
#[derive(Clone, Debug)]
pub struct Procedure<'a> {
    pub name: Name<'a>,
    pub locals: Vec<Declaration<'a>>,
    pub body: Command<'a>,
    /// Where annotations of the body can stand: from the `=` or the `]` to the body's end.
    pub extent: Span,
}

#[derive(Clone, Debug)]
pub enum Declaration<'a> {
    Procedure(Box<Procedure<'a>>),
    Rule(Box<Rule<'a>>),
    /// Text that was skipped after a syntax error.
    Broken(Span),
}

#[derive(Clone, Debug)]
pub struct Predicate<'a> {
    pub name: Name<'a>,
    pub parameters: Vec<Variable<'a>>,
    pub body: Expr<'a>,
}

#[derive(Clone, Debug)]
pub struct Clause<'a> {
    /// The procedure whose name stands before the keyword.
    pub owner: Option<Name<'a>>,
    pub keyword: Name<'a>,
    pub kind: ClauseKind<'a>,
    pub span: Span,
    pub place: Place,
}

/// Where a clause stands in the code. The numbers are offsets in the text.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    /// Just before a loop's `!`, or after it on the same line.
    pub at_loop_end: bool,
    /// Before the `;`, `then`, `else` or `or` that ends a command.
    pub at_command_end: bool,
    /// Where the code before it ends, apart from any `;` and `)`.
    pub previous_end: usize,
    /// Where the code after it starts.
    pub next_start: Option<usize>,
    /// The token that a reader ties it to: the one before it on its line, or else the next, if no blank line parts them.
    pub beside: Option<Span>,
    /// A blank line parts it from the code before it.
    pub is_set_apart: bool,
    pub enclosure: Option<Enclosure>,
    /// If it stands last in round brackets, where they open.
    pub closed_bracket: Option<usize>,
}

#[derive(Clone, Copy, Debug)]
pub enum Enclosure {
    /// The clause opens a condition, a branch or a side of an `or`.
    Branch {
        end: usize,
    },
    Brackets {
        end: usize,
    },
}

/// A plain comment that would parse if it began with `//@`.
#[derive(Clone, Debug)]
pub struct Lookalike<'a> {
    pub span: Span,
    pub resemblance: Resemblance,
    /// The comment holds a quantifier or the like, which prose does not.
    pub binds_variables: bool,
    /// The clause that would be read if the comment began with `//@`.
    pub reading: ClauseKind<'a>,
}

#[derive(Clone, Copy, Debug)]
pub enum Resemblance {
    Clause,
    Continuation,
}

#[derive(Clone, Debug)]
pub enum ClauseKind<'a> {
    Predicate(Predicate<'a>),
    Inductive(Predicate<'a>),
    Lemma(Expr<'a>),
    Requires(Expr<'a>),
    Ensures(Expr<'a>),
    Invariant(Expr<'a>),
    Assert(Expr<'a>),
    Throughout(Expr<'a>),
    /// A bound on the calls, or the name `linear`.
    Time(Expr<'a>),
    Possible(Expr<'a>),
    Include(&'a str),
    Succeeds,
    SucceedsIf(Expr<'a>),
    FailsIf(Expr<'a>),
    FailsIff(Expr<'a>),
    Terminates,
    Decreases(Vec<Expr<'a>>),
    Induct(Vec<Variable<'a>>, Expr<'a>),
    /// A predicate of this name whose definition has a syntax error.
    BrokenPredicate(&'a str),
}

impl<'a> ClauseKind<'a> {
    /// The formulas and terms that it has.
    pub fn expressions(&self) -> &[Expr<'a>] {
        use ClauseKind::*;
        match self {
            Predicate(predicate) | Inductive(predicate) => std::slice::from_ref(&predicate.body),
            Lemma(expr)
            | Requires(expr)
            | Ensures(expr)
            | Invariant(expr)
            | Assert(expr)
            | Throughout(expr)
            | Time(expr)
            | Possible(expr)
            | SucceedsIf(expr)
            | FailsIf(expr)
            | FailsIff(expr)
            | Induct(_, expr) => std::slice::from_ref(expr),
            Decreases(measures) => measures,
            Succeeds | Terminates | Include(_) | BrokenPredicate(_) => &[],
        }
    }
}

/// Code, and the clauses in its `//@` comments in written order.
#[derive(Clone, Debug)]
pub struct Annotated<'a, T> {
    pub code: T,
    pub clauses: Vec<Clause<'a>>,
    pub lookalikes: Vec<Lookalike<'a>>,
}
