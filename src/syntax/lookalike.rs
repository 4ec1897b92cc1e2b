//! Finds the plain comments that would parse as a clause, or as part of one, if they began with `//@`.

use super::clause::clause;
use super::comment::{Line, Role};
use super::parser::run;
use super::prose::{binds_variables, is_prose};
use super::token::Spanned;
use super::{Lookalike, Resemblance};
use crate::source::{Diagnostics, Span};

/// The most lines of comments that are read together.
const MAX_LINES: usize = 12;
/// The most tokens that are parsed in all trials on one text. A clause is parsed again for each comment inside it.
const MAX_TOKENS: usize = 500_000;
/// A line of at least this many words that ends in a word or a comma is taken for a sentence that goes on.
const SENTENCE_WORDS: usize = 3;

/// Tokens to try the parser on.
struct Trial<'a> {
    /// The first line of the comment.
    span: Span,
    resemblance: Resemblance,
    binds_variables: bool,
    tokens: Vec<Spanned<'a>>,
}

pub struct Lookalikes<'s, 'a> {
    text: &'s str,
    trials: Vec<Trial<'a>>,
    tokens_left: usize,
}

impl<'s, 'a> Lookalikes<'s, 'a> {
    pub fn new(text: &'s str) -> Self {
        Lookalikes {
            text,
            trials: Vec::new(),
            tokens_left: MAX_TOKENS,
        }
    }

    /// Tries each plain line that starts with a keyword, alone and with the lines that could continue it.
    pub fn find_clauses(&mut self, lines: &[Line<'a>]) {
        for (index, first) in lines.iter().enumerate() {
            if first.role == Role::Plain
                && first.may_start_clause()
                && !self.ends_sentence(&lines[..index], first)
            {
                let rest = lines[index + 1..]
                    .iter()
                    .take_while(|line| !line.may_start_clause());
                let rest = rest
                    .take(MAX_LINES)
                    .filter(|line| line.role != Role::SwitchedOff);
                self.try_lines(Resemblance::Clause, &[], first, rest);
            }
        }
    }

    /// Tries each plain comment among a clause's lines as a part of that clause, at the place where it stands.
    pub fn find_continuations(&mut self, clause: &[Spanned<'a>], lines: &[Line<'a>]) {
        let could_continue = |line: &&Line| line.role == Role::Plain && !line.starts_clause();
        // Lines after a commented-out clause (`// //@`) continue that clause, not this one.
        let of_clause = lines
            .iter()
            .take_while(|line| line.role != Role::SwitchedOff || !line.starts_clause());
        for (index, first) in of_clause
            .enumerate()
            .filter(|(_, line)| could_continue(line))
        {
            let rest = lines[index + 1..]
                .iter()
                .take_while(could_continue)
                .take(MAX_LINES);
            self.try_lines(Resemblance::Continuation, clause, first, rest);
        }
    }

    /// Whether `line` is a lone word, such as `terminates`, that ends a sentence from the line above.
    fn ends_sentence(&self, earlier: &[Line], line: &Line) -> bool {
        let Some(above) = earlier.last().filter(|above| above.role == Role::Plain) else {
            return false;
        };
        unpunctuated(&line.tokens).len() == 1
            && self.text[above.span().end..line.span().start]
                .matches('\n')
                .count()
                == 1
            && above
                .tokens
                .iter()
                .filter(|(token, _)| token.word().is_some())
                .count()
                >= SENTENCE_WORDS
            && above
                .tokens
                .last()
                .is_some_and(|(token, _)| token.word().is_some() || token.is(","))
    }

    /// Adds a trial for `first` within `clause`, and one more for each further line.
    fn try_lines<'l>(
        &mut self,
        resemblance: Resemblance,
        clause: &[Spanned<'a>],
        first: &'l Line<'a>,
        rest: impl Iterator<Item = &'l Line<'a>>,
    ) {
        let span = first.span();
        let (before, after) =
            clause.split_at(clause.partition_point(|(_, at)| at.start <= span.start));
        let mut added = Vec::new();
        for line in std::iter::once(first).chain(rest) {
            added.extend(&line.tokens);
            let size = clause.len() + added.len();
            if size > self.tokens_left || is_prose(&added) {
                return;
            }
            self.tokens_left -= size;
            let added = if after.is_empty() {
                unpunctuated(&added)
            } else {
                &added
            };
            let (binds_variables, tokens) =
                (binds_variables(added), [before, added, after].concat());
            self.trials.push(Trial {
                span,
                resemblance,
                binds_variables,
                tokens,
            });
        }
    }

    /// The trials that parse. One comment may have several.
    pub fn parse(self) -> Vec<Lookalike<'a>> {
        if self.trials.is_empty() {
            return Vec::new();
        }
        let parser = clause();
        let parsed = self.trials.iter().filter_map(
            |&Trial {
                 span,
                 resemblance,
                 binds_variables,
                 ref tokens,
             }| {
                let reading = run(&parser, tokens, "", span, &mut Diagnostics::default())?;
                Some(Lookalike {
                    span,
                    resemblance,
                    binds_variables,
                    reading,
                })
            },
        );
        parsed.collect()
    }
}

/// The tokens without a closing `;` or `.`. One word with a full stop, as in `Terminates.`, stays a sentence.
fn unpunctuated<'t, 'a>(tokens: &'t [Spanned<'a>]) -> &'t [Spanned<'a>] {
    match tokens {
        [rest @ .., (last, _)]
            if last.is(";") && !rest.is_empty() || last.is(".") && rest.len() > 1 =>
        {
            rest
        }
        _ => tokens,
    }
}
