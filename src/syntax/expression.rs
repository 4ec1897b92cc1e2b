//! Terms and formulas, in rules and in annotations.

use super::parser::{Part, identifier, name, parenthesised, token};
use super::token::{MARKS, Token};
use super::{Binary, Chain, Expr, ExprKind, Name, Total, Variable};
use crate::source::Span;
use chumsky::prelude::*;

/// Annotations add quantifiers, more connectives, and calls of any name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Language {
    Rule,
    Annotation,
}

type Level<'t, 'a> = Part<'t, 'a, Expr<'a>>;
type Operators = &'static [(&'static str, Binary)];

pub const OPERATOR: &str = "an operator";
pub const COMPARISON: &str = "a comparison";
pub const TERM: &str = "an expression";
pub const COMPARISONS: Operators = &[
    ("=", Binary::Equal),
    ("!=", Binary::Unequal),
    ("<", Binary::Less),
    ("<=", Binary::AtMost),
    (">", Binary::Greater),
    (">=", Binary::AtLeast),
];

/// A whole formula or term.
pub fn formula<'t, 'a: 't>(language: Language) -> Level<'t, 'a> {
    recursive(|formula| {
        let list = list(formula.boxed(), language);
        let relation = match language {
            Language::Rule => operator(COMPARISON, COMPARISONS),
            Language::Annotation => operator(COMPARISON, COMPARISONS)
                .or(operator(COMPARISON, &[("in", Binary::In)]))
                .boxed(),
        };
        let comparison = list
            .clone()
            .foldl(relation.then(list).repeated().at_most(1), binary)
            .boxed();
        let negation = prefixed("not", ExprKind::Not, comparison);
        let disjunction = chain(Chain::Or, chain(Chain::And, negation));
        if language == Language::Rule {
            return disjunction;
        }
        let implies = operator(
            OPERATOR,
            &[("implies", Binary::Implies), ("=>", Binary::Implies)],
        );
        let implication =
            disjunction
                .separated_by(implies)
                .at_least(1)
                .collect()
                .map(|parts: Vec<_>| {
                    let nest = |conclusion, premise| binary(premise, (Binary::Implies, conclusion));
                    parts
                        .into_iter()
                        .rev()
                        .reduce(nest)
                        .expect("there is at least one part")
                });
        left_associative(
            &[("iff", Binary::Iff), ("<=>", Binary::Iff)],
            implication.boxed(),
        )
    })
    .boxed()
}

/// A list expression, which stops before a comparison. `inner` parses what stands in parentheses.
pub fn list<'t, 'a: 't>(inner: Level<'t, 'a>, language: Language) -> Level<'t, 'a> {
    let signed = prefixed(
        "-",
        ExprKind::Negate,
        chain(Chain::Join, primary(inner, language)),
    );
    let product = left_associative(&[("*", Binary::Multiply), ("/", Binary::Divide)], signed);
    chain(
        Chain::List,
        left_associative(&[("+", Binary::Add), ("-", Binary::Subtract)], product),
    )
}

fn primary<'t, 'a: 't>(inner: Level<'t, 'a>, language: Language) -> Level<'t, 'a> {
    let leaf = select! {
        Token::Lower(text) => ExprKind::Name(text),
        Token::Upper(text) if language == Language::Annotation => ExprKind::Name(text),
        Token::Reserved(text) if text == "empty" || MARKS.contains(&text) => ExprKind::Name(text),
        Token::Number(digits) => ExprKind::Number(digits),
        Token::Text(text) => ExprKind::Text(text),
    };
    let built_in = name("a function", |token| match token {
        Token::Reserved(text @ ("edge" | "indeg" | "outdeg" | "length")) => Some(text),
        Token::Reserved(text @ ("int" | "char" | "string" | "atom")) => Some(text),
        _ => None,
    });
    let arguments = parenthesised(
        inner
            .clone()
            .separated_by(token(","))
            .collect()
            .then(mark().or_not()),
    );
    let apply = |function: Part<'t, 'a, Name<'a>>| {
        function
            .then(arguments.clone())
            .map(|(name, (arguments, mark))| ExprKind::Apply(name, arguments, mark.map(Box::new)))
    };
    let total = total(inner.clone());
    let group = parenthesised(inner);
    let kind = match language {
        Language::Rule => leaf.or(apply(built_in)).boxed(),
        Language::Annotation => choice((
            quantified(group.clone()),
            total,
            apply(identifier("a name").or(built_in).boxed()),
            leaf,
        ))
        .boxed(),
    };
    let group = group.map_with(|mut expr, extra| {
        (expr.span, expr.parenthesised) = (extra.span(), true);
        expr
    });
    kind.map_with(|kind, extra| Expr::new(kind, extra.span()))
        .or(group)
        .boxed()
}

/// `# mark`, with any word for the mark.
pub fn mark<'t, 'a: 't>() -> Part<'t, 'a, Name<'a>> {
    token("#").ignore_then(name("a mark", Token::word)).boxed()
}

/// `x, y: sort; z: old sort`, with any word for a sort.
pub fn variables<'t, 'a: 't>(variable: Part<'t, 'a, Name<'a>>) -> Part<'t, 'a, Vec<Variable<'a>>> {
    let old = token("old").or_not().map(|old| old.is_some());
    let sort = old.then(name("a type", Token::word)).labelled("a type");
    let group = names(variable).then_ignore(token(":")).then(sort);
    let groups = group.map(|(names, (old, sort))| {
        names
            .into_iter()
            .map(|name| Variable { name, old, sort })
            .collect::<Vec<_>>()
    });
    let groups = groups.separated_by(token(";"));
    groups
        .at_least(1)
        .collect()
        .map(|groups: Vec<_>| groups.concat())
        .boxed()
}

fn names<'t, 'a: 't>(variable: Part<'t, 'a, Name<'a>>) -> Part<'t, 'a, Vec<Name<'a>>> {
    variable
        .separated_by(token(","))
        .at_least(1)
        .collect()
        .boxed()
}

/// `forall x: node (F)`, or the paper's `forallV x (F)`.
fn quantified<'t, 'a: 't>(body: Level<'t, 'a>) -> Part<'t, 'a, ExprKind<'a>> {
    let plain = name("a quantifier", |token| {
        token
            .word()
            .filter(|word| matches!(*word, "forall" | "exists"))
    });
    let sorted = name("a quantifier", |token| {
        token.word().filter(|word| paper_sort(word).is_some())
    });
    let sorted = sorted
        .then(names(identifier("a variable")))
        .map(|(word, names)| {
            let sort = Name {
                text: paper_sort(word.text).unwrap_or_default(),
                ..word
            };
            (
                word,
                names
                    .into_iter()
                    .map(|name| Variable {
                        name,
                        old: false,
                        sort,
                    })
                    .collect(),
            )
        });
    let head = plain.then(variables(identifier("a variable"))).or(sorted);
    head.then(body)
        .map(
            |((word, variables), body)| match word.text.starts_with("forall") {
                true => ExprKind::Forall(variables, Box::new(body)),
                false => ExprKind::Exists(variables, Box::new(body)),
            },
        )
        .boxed()
}

/// `count x: node (F)`, `sum x: node (T where F)`, or likewise `multiset`. Where no variable follows, these words are names.
fn total<'t, 'a: 't>(inner: Level<'t, 'a>) -> Part<'t, 'a, ExprKind<'a>> {
    let variables = variables(identifier("a variable"));
    let guard = token("where").ignore_then(inner.clone()).or_not();
    let count = variables.clone().then(parenthesised(
        inner.clone().map(|guard| (None, Some(guard))),
    ));
    let sum = variables.then(parenthesised(inner.map(Some).then(guard)));
    let total = |(variables, (value, guard))| {
        Box::new(Total {
            variables,
            value,
            guard,
        })
    };
    choice((
        token("count").ignore_then(count),
        token("sum").ignore_then(sum.clone()),
    ))
    .map(total)
    .map(ExprKind::Total)
    .or(token("multiset")
        .ignore_then(sum)
        .map(total)
        .map(ExprKind::Multiset))
    .boxed()
}

fn paper_sort(word: &str) -> Option<&'static str> {
    match word
        .strip_prefix("forall")
        .or(word.strip_prefix("exists"))?
    {
        "V" | "_V" => Some("node"),
        "E" | "_E" => Some("edge"),
        "L" | "_L" => Some("list"),
        _ => None,
    }
}

fn operator<'t, 'a: 't>(what: &'static str, table: Operators) -> Part<'t, 'a, Binary> {
    let find = move |token: Token| {
        table
            .iter()
            .find(|(spelling, _)| token.is(spelling))
            .map(|entry| entry.1)
    };
    chumsky::primitive::select(move |token, _| find(token))
        .labelled(what)
        .boxed()
}

fn binary<'a>(left: Expr<'a>, (operator, right): (Binary, Expr<'a>)) -> Expr<'a> {
    let span = left.span.to(right.span);
    Expr::new(
        ExprKind::Binary(operator, Box::new(left), Box::new(right)),
        span,
    )
}

fn left_associative<'t, 'a: 't>(table: Operators, operand: Level<'t, 'a>) -> Level<'t, 'a> {
    operand
        .clone()
        .foldl(operator(OPERATOR, table).then(operand).repeated(), binary)
        .boxed()
}

fn prefixed<'t, 'a: 't>(
    spelling: &'static str,
    kind: fn(Box<Expr<'a>>) -> ExprKind<'a>,
    operand: Level<'t, 'a>,
) -> Level<'t, 'a> {
    let apply = move |sign: Span, inner: Expr<'a>| {
        let span = sign.to(inner.span);
        Expr::new(kind(Box::new(inner)), span)
    };
    token(spelling)
        .to_span()
        .labelled(TERM)
        .repeated()
        .foldr(operand.labelled(TERM), apply)
        .boxed()
}

fn chain<'t, 'a: 't>(operator: Chain, operand: Level<'t, 'a>) -> Level<'t, 'a> {
    let separator = match operator {
        Chain::Join => token(".").labelled(OPERATOR),
        Chain::List => token(":").labelled(OPERATOR),
        Chain::And => token("and").labelled("`and`"),
        Chain::Or => token("or").labelled("`or`"),
    };
    let rest = separator
        .ignore_then(operand.clone())
        .repeated()
        .collect::<Vec<_>>();
    operand
        .then(rest)
        .map(move |(first, mut parts)| {
            let Some(last) = parts.last() else {
                return first;
            };
            let span = first.span.to(last.span);
            parts.insert(0, first);
            Expr::new(ExprKind::Chain(operator, parts), span)
        })
        .boxed()
}
