//! The errors.

use crate::program::check::MAX_DEPTH;
use crate::source::{Diagnostic, Span};
use crate::syntax::MAX_NESTING;

#[derive(Debug, thiserror::Error)]
pub enum Mistake<'a> {
    // Declarations and commands
    #[error("{what} `{name}` is declared twice")]
    DeclaredTwice { what: &'a str, name: &'a str },
    #[error("this expression is nested more than {MAX_NESTING} deep, which is the limit")]
    DeepExpression,
    #[error("`Main` cannot be a local declaration")]
    LocalMain,
    #[error("`{0}` is not declared")]
    Undeclared(&'a str),
    #[error("the program has no `Main`")]
    NoMain,
    #[error("`break` is reached here outside any loop")]
    BreakOutsideLoop,
    #[error("this `break` would leave `{0}`, which has a contract")]
    BreakLeavesContract(&'a str),
    #[error("`break` in a condition needs a loop inside that condition")]
    BreakInCondition,
    #[error("this expands to more than {0} commands, which is the limit")]
    TooManyCommands(usize),
    #[error("commands and calls are nested more than {MAX_DEPTH} deep here, which is the limit")]
    DeepCommands,
    #[error("this call makes `{0}` recursive")]
    RecursiveCall(&'a str),

    // Rules and host graphs
    #[error("a side of this rule has more than {0} items, which is the limit")]
    TooManyItems(usize),
    #[error("a rule's variables are int, char, string, atom or list")]
    TypeOfVariable,
    #[error("{graph} has no node `{name}`")]
    NoSuchNode { graph: &'a str, name: &'a str },
    #[error("a label on the left cannot hold {0}")]
    NoPattern(&'a str),
    #[error("a bidirectional edge on the right needs one between the same nodes on the left")]
    NewBidirectionalEdge,
    #[error("a node marked `any` on the right must be an interface node marked `any` on the left")]
    NewWildcardNode,
    #[error(
        "an edge marked `any` on the right must continue a left `any` edge between the same interface nodes"
    )]
    NewWildcardEdge,
    #[error("expected a list, found a condition")]
    ConditionForList,
    #[error("expected a condition, found a list")]
    ListForCondition,
    #[error("`rand_int` belongs to the probabilistic P-GP 2, which is not supported")]
    RandomInteger,
    #[error("expected the name of a node")]
    NoNameOfNode,
    #[error("in a rule, `length` takes only a variable")]
    LengthOfExpression,
    #[error("`edge` takes two nodes, and perhaps a label")]
    ArgumentsOfEdgeTest,
    #[error("expected a list, found the mark `{0}`")]
    MarkForList(&'a str),
    #[error("the variable `{0}` is not declared")]
    UndeclaredVariable(&'a str),
    #[error("the variable `{0}` does not occur on the left, so it has no value")]
    UnmatchedVariable(&'a str),
    #[error("only a rule can have a bidirectional edge")]
    BidirectionalInHost,
    #[error("this integer does not fit in 32 bits")]
    LargeInteger,
    #[error("only a rule can have the mark `any`")]
    WildcardInHost,
    #[error("a host graph's label can hold only integers and strings")]
    ExpressionInHost,
    #[error("`cyan` is the old name of the wildcard mark")]
    Cyan,
    #[error("`{0}` is not a mark")]
    NoMark(&'a str),
    #[error("a node cannot be `dashed`; that mark is for edges")]
    DashedNode,

    // Clauses
    #[error("`include` can only stand in a file")]
    IncludeInCommand,
    #[error("this loop already has a `decreases` clause")]
    SecondDecreases,
    #[error("with this clause at each loop, the invariants are too large")]
    LargeInvariants,
    #[error("there is a `time` clause for this already")]
    SecondTime,
    #[error("a bound on the time must be an integer, or `linear`")]
    TimeNoInteger,
    #[error(
        "a procedure's `requires` cannot use an inductive predicate that has `old`, `steps` or `calls`"
    )]
    PreconditionLooksBack,
    #[error("a measure must be an integer")]
    MeasureNoInteger,
    #[error("the first variable of `induct` must be a node")]
    InductionNoNode,

    // Predicates and lemmas
    #[error("an included file uses the name `{0}`")]
    CapturedName(&'a str),
    #[error("`{0}` is built in; choose another name")]
    BuiltInName(&'a str),
    #[error("a lemma cannot use `{0}`")]
    LemmaAboutRuns(&'a str),
    #[error("this use makes the predicate `{0}` recursive")]
    RecursivePredicate(&'a str),
    #[error("`{name}` takes {wanted} argument{}, not {given}", if *wanted == 1 { "" } else { "s" })]
    ArgumentCount {
        name: &'a str,
        wanted: usize,
        given: usize,
    },
    #[error("this recursive call of `{name}` stands under {construct}")]
    NegativeRecursion { name: &'a str, construct: &'a str },
    #[error("this definition has no least solution")]
    NoLeastSolution,
    #[error("the parameters of an inductive predicate are nodes, edges and labels")]
    SetParameter,

    // Formulas and terms
    #[error("the annotations expand to more than {0} terms, which is the limit")]
    LargeAnnotations(usize),
    #[error("predicates nest this formula more than {MAX_DEPTH} deep, which is the limit")]
    DeepPredicates,
    #[error("only nodes, edges and their sets can be `old`")]
    OldLabel,
    #[error("sets are compared by their members, with `in`")]
    EqualSets,
    #[error("expected the name of a mark, or `e: edge (F)`")]
    NoGuard,
    #[error("`{0}` is not a sort")]
    NoSort(&'a str),
    #[error("{0} cannot be compared with {1}")]
    Incomparable(&'a str, &'a str),
    #[error("`edge` takes two nodes, and perhaps a list and a mark")]
    ArgumentsOfEdge,
    #[error("`{0}` takes two nodes, and perhaps a mark or `e: edge (F)`")]
    ArgumentsOfPath(&'a str),
    #[error("`{0}` takes one argument")]
    Arguments(&'a str),
    #[error("nothing fixes the value of `{0}`")]
    UnfixedLabel(&'a str),
    #[error("`count`, `sum` and `multiset` range over nodes and edges")]
    TotalOverSets,
    #[error("a `multiset` can only be a whole measure in `decreases`")]
    NestedMultiset,
    #[error("expected a term, found a formula")]
    FormulaForTerm,
    #[error("expected the name of a mark")]
    NoNameOfMark,
    #[error("`{0}` needs arguments")]
    NoArguments(&'a str),
}

impl Mistake<'_> {
    pub fn at(self, span: Span) -> Diagnostic {
        Diagnostic {
            help: self.help().map(String::from),
            ..Diagnostic::error(span, self.to_string())
        }
    }

    fn help(&self) -> Option<&'static str> {
        Some(match self {
            Mistake::NoMain => "a program needs one declaration `Main = commands`",
            Mistake::RecursiveCall(..) => "GP 2 has no recursion; use a loop",
            Mistake::NoPattern(..) => "match with a variable, and test it after `where`",
            Mistake::MarkForList(..) => "a mark follows the list and a `#`, as in `empty # red`",
            Mistake::ExpressionInHost => "a string stands in double quotes, and a mark after `#`",
            Mistake::Cyan => "write `any`",
            Mistake::NoMark(..) => "the marks are red, green, blue, grey, dashed and any",
            Mistake::SecondDecreases => "separate the parts of a measure by commas",
            Mistake::CapturedName(..) => {
                "this definition would change what that file says, so give it another name"
            }
            Mistake::LemmaAboutRuns(..) => {
                "it speaks of every graph; for a claim about runs, use `assert` or `invariant`"
            }
            Mistake::RecursivePredicate(..) => {
                "write `inductive` for `predicate`; for reachability there are `path` and `linked`"
            }
            Mistake::NegativeRecursion { .. } => {
                "recursion must be positive, so that there is a least solution"
            }
            Mistake::NoSort(..) => {
                "the sorts are node, edge, list, atom, int, string, char, nodeset and edgeset"
            }
            Mistake::UnfixedLabel(..) => {
                "the guard needs a conjunct `label(x) = pattern`, with a pattern as on the left of a rule"
            }
            Mistake::TotalOverSets => "the size of a set `X` is `card(X)`",
            _ => return None,
        })
    }
}
