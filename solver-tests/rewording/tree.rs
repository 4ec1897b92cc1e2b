//! Just enough of a program's structure to reword it. Plain comments are dropped.

use Form::*;
use Tree::*;
use itertools::Itertools;

#[derive(Clone, PartialEq)]
pub enum Tree {
    Word(String),
    Row(Form, Vec<Tree>),
}

/// How the parts of a row belong together.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Plain,
    Brackets(&'static str, &'static str),
    Clause,
    /// Clauses whose order means nothing.
    Clauses,
    Declarations,
    /// A name, `=` and a body.
    Procedure,
    Sequence,
    RuleSet,
    Connective(&'static str),
}

const ROUND: Form = Brackets("(", ")");
const SQUARE: Form = Brackets("[", "]");
const CURLY: Form = Brackets("{", "}");
const OF_PROGRAM: &str =
    "predicate inductive lemma requires ensures succeeds fails terminates induct time possible";
const OF_LOOP: &str = "invariant decreases";

pub fn word(text: &str) -> Tree {
    Word(text.into())
}

pub fn round(inner: Tree) -> Tree {
    Row(ROUND, vec![inner])
}

pub fn not(inner: Tree) -> Tree {
    Row(Plain, vec![word("not"), round(inner)])
}

pub fn joined(connective: &'static str, parts: impl IntoIterator<Item = Tree>) -> Tree {
    Row(Connective(connective), parts.into_iter().collect())
}

impl Tree {
    pub fn read(text: &str) -> Tree {
        let (global, code): (Vec<_>, Vec<_>) = tokens(text).into_iter().partition(|it| {
            it.is_clause(OF_PROGRAM) || matches!(it, Row(Clause, parts) if has_owner(parts))
        });
        let code = nest(&mut code.into_iter());
        let starts = (0..code.len()).filter(|at| match &code[*at..] {
            [Word(name), next, ..] if next.is("=") => name.starts_with(char::is_uppercase),
            rest => matches!(rest, [Word(_), Row(ROUND, _), Row(SQUARE, _), ..]),
        });
        let declarations = starts
            .chain([code.len()])
            .tuple_windows()
            .map(|(from, to)| match &code[from..to] {
                [name, is, body @ ..] if is.is("=") => {
                    Row(Procedure, vec![name.clone(), is.clone(), commands(body)])
                }
                rule => Row(Plain, rule.to_vec()),
            });
        Row(
            Plain,
            vec![
                Row(Clauses, global),
                Row(Declarations, declarations.collect()),
            ],
        )
    }

    /// Whether it is one of these words.
    pub fn is(&self, words: &str) -> bool {
        matches!(self, Word(text) if words.split_whitespace().contains(text.as_str()))
    }

    pub fn is_clause(&self, keywords: &str) -> bool {
        matches!(self, Row(Clause, parts) if parts[0].is(keywords))
    }

    /// Visits every subtree, inner ones first.
    pub fn each(&mut self, visit: &mut impl FnMut(&mut Tree)) {
        if let Row(_, parts) = self {
            parts.iter_mut().for_each(|part| part.each(visit));
        }
        visit(self);
    }
}

impl std::fmt::Display for Tree {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let (form, parts) = match self {
            Word(text) => return f.write_str(text),
            Row(form, parts) => (form, parts.iter()),
        };
        match form {
            Plain | Clauses | Procedure => write!(f, "{}", parts.format(" ")),
            Brackets(open, close) => write!(f, "{open}{}{close}", parts.format(" ")),
            Clause => write!(f, "\n//@ {}\n", parts.format(" ")),
            Declarations => write!(f, "{}", parts.format("\n")),
            Sequence => write!(f, "{}", parts.format("; ")),
            RuleSet => write!(f, "{{{}}}", parts.format(", ")),
            Connective(name) => write!(f, "({})", parts.format(&format!(") {name} ("))),
        }
    }
}

/// The words of a line up to a comment, and what follows its `//`.
fn words(line: &str) -> (Vec<Tree>, &str) {
    let (mut found, mut rest) = (Vec::new(), line.trim_start());
    while !rest.is_empty() && !rest.starts_with("//") {
        let symbol = ["(R)", "(B)", "<=>", "=>", "<=", ">=", "!="]
            .into_iter()
            .find(|it| rest.starts_with(it));
        let length = match (
            symbol,
            rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '_'),
        ) {
            (Some(symbol), _) => symbol.len(),
            _ if rest.starts_with('"') => rest[1..].find('"').unwrap() + 2,
            (_, Some(0)) => rest.chars().next().unwrap().len_utf8(),
            (_, end) => end.unwrap_or(rest.len()),
        };
        assert!(
            rest[..length].is_ascii() && !rest.starts_with("/*"),
            "cannot reword `{line}`"
        );
        found.push(word(&rest[..length]));
        rest = rest[length..].trim_start();
    }
    (found, rest.strip_prefix("//").unwrap_or(""))
}

/// The words of the code, with the clauses between them.
fn tokens(text: &str) -> Vec<Tree> {
    let mut found = Vec::new();
    for (code, comment) in text.lines().map(words) {
        found.extend(code);
        let (annotation, _) = words(comment.strip_prefix('@').unwrap_or(""));
        if has_owner(&annotation)
            || annotation
                .first()
                .is_some_and(|it| it.is(OF_PROGRAM) || it.is(OF_LOOP) || it.is("assert throughout"))
        {
            found.push(Row(Clause, annotation));
        } else if let Some(Row(Clause, parts)) = found.last_mut() {
            parts.extend(annotation);
        }
    }
    found
        .into_iter()
        .map(|it| {
            if let Row(Clause, parts) = it {
                clause(parts)
            } else {
                it
            }
        })
        .collect()
}

/// Reads up to the closing bracket.
fn nest(tokens: &mut impl Iterator<Item = Tree>) -> Vec<Tree> {
    let mut found = Vec::new();
    while let Some(token) = tokens.next().filter(|it| !it.is(") ] }")) {
        let opened = [ROUND, SQUARE, CURLY]
            .into_iter()
            .find(|it| matches!(it, Brackets(open, _) if token.is(open)));
        found.push(opened.map_or(token, |form| Row(form, nest(tokens))));
    }
    found
}

/// Whether a clause starts with the name of a procedure.
fn has_owner(clause: &[Tree]) -> bool {
    matches!(clause, [Word(name), keyword, ..] if name.starts_with(char::is_uppercase) && (keyword.is(OF_PROGRAM) || keyword.is("throughout")))
}

fn clause(mut words: Vec<Tree>) -> Tree {
    if has_owner(&words) {
        let Row(_, parts) = clause(words.split_off(1)) else {
            unreachable!("a clause is a row")
        };
        return Row(Clause, [words, parts].concat());
    }
    let parts = nest(&mut words.into_iter());
    // A measure's label variable must be fixed by a conjunct, so that formula cannot be worded freely.
    if parts[0].is("decreases") && parts.iter().any(|it| it.is("list atom int string char")) {
        return Row(Clause, parts);
    }
    // Recursion may not stand under `not`, even twice.
    if parts[0].is("inductive time") {
        return Row(Clause, parts);
    }
    let head = match parts[0].is("predicate") {
        true => parts.iter().position(|it| it.is("=")).unwrap(),
        false => usize::from(parts[0].is("succeeds fails") && parts.len() > 1),
    };
    Row(
        Clause,
        [&parts[..=head], &[formula(&parts[head + 1..])]].concat(),
    )
}

/// A term or a list of arguments has no connectives, so it stays as it is.
fn formula(parts: &[Tree]) -> Tree {
    let has = |name: &&str| parts.iter().any(|it| it.is(name));
    match (
        ["where", "iff", "implies", "or", "and"]
            .into_iter()
            .find(has),
        parts,
    ) {
        (Some("implies"), _) => joined(
            "implies",
            parts.splitn(2, |it| it.is("implies")).map(formula),
        ),
        (Some(name), _) => joined(name, parts.split(|it| it.is(name)).map(formula)),
        (None, [first, rest @ ..]) if first.is("not") => not(formula(rest)),
        (None, [Row(ROUND, inner)]) => formula(inner),
        _ => {
            let inside = |it: &Tree| {
                if let Row(ROUND, inner) = it {
                    round(formula(inner))
                } else {
                    it.clone()
                }
            };
            Row(Plain, parts.iter().map(inside).collect())
        }
    }
}

fn commands(parts: &[Tree]) -> Tree {
    let piece = |run: &[Tree]| match run {
        [Row(ROUND, inner)] => round(commands(inner)),
        [Row(CURLY, rules)] => Row(
            RuleSet,
            rules.iter().filter(|it| !it.is(",")).cloned().collect(),
        ),
        [single] => single.clone(),
        _ => Row(Clauses, run.to_vec()),
    };
    let command = |parts: &[Tree]| {
        Row(
            Plain,
            parts
                .chunk_by(|a, b| a.is_clause(OF_LOOP) && b.is_clause(OF_LOOP))
                .map(piece)
                .collect(),
        )
    };
    Row(
        Sequence,
        parts.split(|it| it.is(";")).map(command).collect(),
    )
}
