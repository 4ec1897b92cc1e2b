//! Turns a parser's "expected this, found that" into a message that names the cause.

use super::command::{COMMAND, RULE_NAME};
use super::declaration::DECLARATION;
use super::expression::{COMPARISON, COMPARISONS, OPERATOR, TERM};
use super::token::{CLAUSES, Spanned, Token};
use crate::source::{Diagnostic, Span, nearest};
use chumsky::error::{Rich, RichPattern};
use itertools::Itertools;

const PROBABILISTIC: (&str, &str) = (
    "this is the probabilistic syntax of P-GP 2, which is not supported",
    "drop the weights and call rules as a set, `{r1, r2}`; a proof then covers every choice",
);

/// The error for `x.mark` and the like.
pub fn field_access(span: Span, function: &str, argument: &str) -> Diagnostic {
    Diagnostic::error(
        span,
        format!("`{function}` is a function, not a field; `.` joins strings"),
    )
    .with_help(format!("write `{function}({argument})`"))
}

/// The place of a syntax error.
struct Place<'t, 'a> {
    before: &'t [Spanned<'a>],
    /// The tokens from the unexpected one to the end.
    after: &'t [Spanned<'a>],
    expected: Vec<String>,
}

pub fn syntax_error<'a>(
    error: &Rich<Token<'a>, Span>,
    tokens: &[Spanned<'a>],
    ending: &str,
    end: Span,
) -> Diagnostic {
    let span = if error.found().is_some() {
        *error.span()
    } else {
        end
    };
    let (before, after) = tokens.split_at(tokens.partition_point(|(_, at)| at.start < span.start));
    let describe = |pattern: &RichPattern<Token>| match pattern {
        RichPattern::Token(token) => Some(token.to_string()),
        RichPattern::Label(label) => Some(label.to_string()),
        RichPattern::EndOfInput => Some(ending.to_string()),
        _ => None,
    };
    let place = Place {
        before,
        after,
        expected: error.expected().filter_map(describe).unique().collect(),
    };
    let span = after.first().map_or(end, |(_, span)| *span);
    let found = place
        .ahead(0)
        .map_or(ending.to_string(), |token| token.to_string());
    if let Some(error) = place.earlier_cause() {
        return error;
    }
    if let Some((cause, help)) = place.cause(&found) {
        return Diagnostic::error(span, cause).with_help(help);
    }
    let error = Diagnostic::error(
        span,
        format!("expected {}, found {found}", place.alternatives()),
    );
    match place.hint() {
        Some(hint) => error.with_help(hint),
        None => error,
    }
}

impl<'a> Place<'_, 'a> {
    fn ahead(&self, distance: usize) -> Option<Token<'a>> {
        self.after.get(distance).map(|(token, _)| *token)
    }

    fn behind(&self, distance: usize) -> Option<Token<'a>> {
        self.before
            .iter()
            .rev()
            .nth(distance)
            .map(|(token, _)| *token)
    }

    fn expects(&self, what: &str) -> bool {
        self.expected
            .iter()
            .any(|expected| expected.trim_matches('`') == what)
    }

    /// The tokens that were expected. Operators and positions are left out, since they fit nearly everywhere.
    fn alternatives(&self) -> String {
        let optional = [OPERATOR, COMPARISON, "a position"];
        let mut names = self
            .expected
            .iter()
            .filter(|name| !optional.contains(&name.as_str()))
            .collect_vec();
        match (names.pop(), names.is_empty()) {
            (None, _) => "something else".to_string(),
            (Some(only), true) => only.clone(),
            (Some(last), false) => format!("{} or {last}", names.iter().join(", ")),
        }
    }

    /// A known mistake that the parser notices only some tokens later.
    fn earlier_cause(&self) -> Option<Diagnostic> {
        use Token::*;
        let &(last, span) = self.before.last()?;
        let next = self.after.first().copied();
        let (span, cause, help) = match (self.behind(1)?, last, next) {
            (_, Lower("weighted"), Some((Symbol(":"), colon))) => {
                (span.to(colon), PROBABILISTIC.0.into(), PROBABILISTIC.1)
            }
            (Symbol("."), Reserved(function @ ("indeg" | "outdeg" | "length")), _)
                if self.expected == ["`(`"] =>
            {
                return Some(field_access(
                    self.before.iter().rev().nth(2)?.1.to(span),
                    function,
                    self.behind(2)?.word()?,
                ));
            }
            (_, Lower(name) | Upper(name), Some((Symbol("("), bracket)))
                if self.expects(";")
                    && self.expects("!")
                    && (bracket.start == span.end || self.ahead(1) == Some(Symbol(")"))) =>
            {
                let close = self
                    .after
                    .iter()
                    .find(|it| it.0 == Symbol(")"))
                    .map_or(bracket, |it| it.1);
                (
                    bracket.to(close),
                    format!("`{name}` is called by its name alone, without parentheses"),
                    "a rule's variables get their values from the match",
                )
            }
            (_, Lower(name) | Upper(name), _) if self.is_call_without_semicolon() => (
                span,
                format!("a `;` is missing before `{name}`"),
                "commands are separated by `;`",
            ),
            _ => return None,
        };
        Some(Diagnostic::error(span, cause).with_help(help))
    }

    /// A known mistake, and what to do about it.
    fn cause(&self, found: &str) -> Option<(String, &'static str)> {
        use Token::*;
        let is_comparison =
            |token: Token| COMPARISONS.iter().any(|(spelling, _)| token.is(spelling));
        let wants_name = [
            "a variable",
            "a node name",
            "an edge name",
            "a name",
            RULE_NAME,
        ];
        let (cause, help) = match (self.behind(0), self.ahead(0)?, self.ahead(1)) {
            _ if self.is_probabilistic() => (PROBABILISTIC.0.into(), PROBABILISTIC.1),
            (_, Decimal(_), _) if !self.expects("a coordinate") => (
                format!("{found} is read as a decimal number, which only a position can hold"),
                "labels hold integers, and `.` joins strings",
            ),
            (_, Reserved(_), _) if wants_name.iter().any(|what| self.expects(what)) => (
                format!("{found} is a reserved word and cannot be a name"),
                "choose another name",
            ),
            (_, Upper(_), _) if self.expects(RULE_NAME) => (
                format!("a rule set can hold only rules, and {found} names a procedure"),
                "choose between procedures with `or`",
            ),
            (Some(Upper(name)), Symbol("("), _)
                if self.expects("=") && !self.expects(COMPARISON) =>
            {
                (
                    format!("the name of a rule must begin in lower case, unlike `{name}`"),
                    "names in upper case are for procedures, which have no parameters",
                )
            }
            (Some(Lower(name)), Symbol("="), _)
                if self.expected == ["`(`"] && self.behind(1) != Some(Symbol(":")) =>
            {
                (
                    format!("the name of a procedure must begin in upper case, unlike `{name}`"),
                    "names in lower case are for rules",
                )
            }
            (_, token, _)
                if is_comparison(token) && self.expects("and") && !self.expects(COMPARISON) =>
            {
                (
                    "comparisons do not chain".into(),
                    "join two comparisons with `and`",
                )
            }
            (_, Symbol("+"), _) if self.expects(TERM) => {
                ("there is no unary `+`".into(), "leave it out")
            }
            (Some(Symbol("+")), Number(_), _) => ("there is no unary `+`".into(), "leave it out"),
            (Some(Symbol(",")), Symbol("#" | ")"), _) if self.expects(TERM) => (
                "a label needs a list".into(),
                "write `empty` for the empty list",
            ),
            (_, Lower(name) | Upper(name), _)
                if self.expects(";")
                    && self.expects("!")
                    && self.expects(")")
                    && self.hint().is_none() =>
            {
                (
                    format!("a `;` is missing before `{name}`"),
                    "commands are separated by `;`",
                )
            }
            (_, Symbol(","), _) if self.expects(";") && self.expects("or") => (
                "commands are separated by `;`, not by `,`".into(),
                "a set of rules is written `{r1, r2}`",
            ),
            _ => return None,
        };
        Some((cause, help))
    }

    /// Whether the error is in a call `[r1, r2]` or `[[r1, r2]]`, a rule's weight `[0.5]`, or `rand_int(a, b)`.
    fn is_probabilistic(&self) -> bool {
        use Token::*;
        match (self.behind(1), self.behind(0), self.ahead(0), self.ahead(1)) {
            (_, _, Some(Symbol("[")), Some(Symbol("[") | Lower(_))) if self.expects(COMMAND) => {
                true
            }
            (Some(Symbol("=")), Some(Symbol("[")), Some(Symbol("[")), _) => true,
            (Some(Lower("rand_int")), Some(Symbol("(")), ..)
            | (_, Some(Lower("rand_int")), Some(Symbol("(")), _) => true,
            (Some(Symbol("[")), Some(Lower(_)), Some(Symbol("," | "]")), _) => true,
            (_, Some(Symbol("[")), Some(Number(_) | Decimal(_)), Some(Symbol("]"))) => true,
            _ => false,
        }
    }

    fn hint(&self) -> Option<String> {
        use Token::*;
        let found = self.ahead(0);
        let keywords = self
            .expected
            .iter()
            .filter_map(|name| name.strip_prefix('`')?.strip_suffix('`'));
        let in_clause = self
            .before
            .first()
            .is_some_and(|(first, _)| CLAUSES.iter().any(|word| first.is(word)));
        if let Some(word) = found.and_then(Token::word) {
            if in_clause && CLAUSES.contains(&word) {
                return Some("each clause starts a `//@` line of its own".into());
            }
            let more = CLAUSES
                .into_iter()
                .chain(["implies", "iff"])
                .filter(|_| in_clause);
            if let Some(meant) = nearest(word, keywords.chain(more)) {
                return Some(format!("did you mean `{meant}`?"));
            }
        }
        let quantifies = self
            .before
            .iter()
            .any(|(token, _)| token.is("forall") || token.is("exists"));
        let hint = match found {
            _ if self.expects("interface") => {
                "a rule ends with the nodes that it keeps, as in `interface = {n1}`"
            }
            Some(Reserved("if" | "try")) if self.expects(COMMAND) => {
                "put the inner command in parentheses"
            }
            Some(Symbol(";") | Reserved("or")) if self.expects("then") => {
                "a condition of several commands needs parentheses"
            }
            Some(Reserved("or")) if self.expects(";") => {
                "an `or` in or after a branch needs parentheses"
            }
            _ if self.expects("then") && !self.expects("else") => {
                "`if` needs a `then` branch; `then skip` will do"
            }
            Some(Reserved("else")) => "a branch of several commands needs parentheses",
            Some(Symbol("[")) if self.expected == ["`(`"] => {
                "a rule with no variables starts `name()`"
            }
            Some(Symbol(",")) if self.expects(";") && self.behind(1) == Some(Symbol(":")) => {
                "groups of variables are separated by `;`"
            }
            Some(Upper(_)) if self.expects("a variable") => {
                "a rule's variables begin in lower case"
            }
            Some(Symbol("]")) if self.expects("|") => {
                "a `|` follows the nodes, also where there are no edges"
            }
            Some(Symbol(",")) if self.expects("(") && self.behind(0) == Some(Symbol(")")) => {
                "nodes and edges have no commas between them"
            }
            Some(Symbol(">")) if self.behind(0) == Some(Symbol("-")) => "write `implies`",
            _ if self.expects("count") || self.expected == ["`*`"] => {
                "a measure adds up terms such as `count x: node (F)` and `sum x: node (T)`"
            }
            Some(Symbol("(" | "{") | Reserved(_))
                if self.expects(DECLARATION) && self.expects(";") =>
            {
                "is a `;` missing before it?"
            }
            _ if quantifies && self.expects("(") && self.expects(";") => {
                "the body of a quantifier stands in parentheses, as in `forall x: node (F)`"
            }
            _ if quantifies && self.expects(":") => {
                "a variable needs a sort, as in `forall x: node (F)`"
            }
            Some(Symbol("!")) if self.expects(TERM) => "write `not`",
            Some(Symbol("|")) if self.expects("or") => "write `or`",
            _ => return None,
        };
        Some(hint.into())
    }

    /// Whether the last name, which was taken for the start of a declaration, comes straight after a command and starts none.
    fn is_call_without_semicolon(&self) -> bool {
        use Token::*;
        // A procedure's body follows `Name =`, or the `]` of its local declarations.
        let opening = self
            .before
            .iter()
            .rev()
            .map(|it| it.0)
            .tuple_windows()
            .find(|(token, _)| token.is("=") || token.is("]"));
        (self.expected == ["`(`"] || self.expected == ["`=`"])
            && matches!(opening, Some((Symbol("="), Upper(_)) | (Symbol("]"), _)))
            && !matches!(self.ahead(0), Some(Symbol("[" | "=" | "(")))
            && matches!(
                self.behind(1),
                Some(
                    Lower(_)
                        | Upper(_)
                        | Reserved("skip" | "fail" | "break")
                        | Symbol("!" | ")" | "}")
                )
            )
    }
}
