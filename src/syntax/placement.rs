//! What the code around a clause says about where the clause is meant to hold.

use super::token::Spanned;
use super::{Enclosure, Place};
use crate::source::Span;

/// For one point in the code, the offsets at which the constructs around it end.
#[derive(Clone, Copy, Default)]
struct Ends {
    /// The innermost brackets.
    brackets: Option<usize>,
    /// The condition, branch or side of an `or` that would start at this point.
    branch: Option<usize>,
}

pub struct Surroundings<'s, 'a> {
    text: &'s str,
    tokens: &'s [Spanned<'a>],
    /// For the point before each token, and for the end of the text.
    ends: Vec<Ends>,
    /// The offsets at which blank lines end.
    blank_lines: Vec<usize>,
}

fn is_one_of(token: Option<&Spanned>, words: &[&str]) -> bool {
    token.is_some_and(|(token, _)| words.iter().any(|word| token.is(word)))
}

impl<'s, 'a> Surroundings<'s, 'a> {
    pub fn new(text: &'s str, tokens: &'s [Spanned<'a>]) -> Self {
        let mut ends = vec![Ends::default(); tokens.len() + 1];
        let mut outer = Vec::new();
        for (index, token) in tokens.iter().enumerate().rev() {
            let (after, here) = (ends[index + 1], Some(token.1.start));
            ends[index] = if is_one_of(Some(token), &[")", "}"]) {
                outer.push(after);
                Ends {
                    brackets: here,
                    branch: here,
                }
            } else if is_one_of(Some(token), &["(", "{"]) {
                outer.pop().unwrap_or_default()
            } else if is_one_of(Some(token), &[";", "then", "else", "or"]) {
                Ends {
                    branch: here,
                    ..after
                }
            } else {
                after
            };
        }
        let mut offset = 0;
        let blank_lines = text.split_inclusive('\n').filter_map(|line| {
            offset += line.len();
            line.trim().is_empty().then_some(offset)
        });
        Surroundings {
            text,
            tokens,
            ends,
            blank_lines: blank_lines.collect(),
        }
    }

    /// The tokens before a clause, and those after it.
    fn around(&self, clause: Span) -> (&[Spanned<'a>], &[Spanned<'a>]) {
        self.tokens
            .split_at(self.tokens.partition_point(|(_, span)| *span < clause))
    }

    /// Whether a clause stands at the end of a branch or before a `!`, or inside a rule set. The command that starts next is
    /// then reached at another moment, or on another branch, so an `assert` would be checked in the wrong place.
    pub fn strands_assertion(&self, clause: Span) -> bool {
        let (before, after) = self.around(clause);
        let next = after.iter().find(|(token, _)| !token.is(";"));
        is_one_of(before.last(), &["{", ","]) || is_one_of(next, &["}", ",", "!", "else", "or"])
    }

    /// If a clause stands last in round brackets, but for a `;`, the offset at which they open.
    pub fn closed_bracket(&self, clause: Span) -> Option<usize> {
        let (before, after) = self.around(clause);
        if !is_one_of(after.iter().find(|(token, _)| !token.is(";")), &[")"]) {
            return None;
        }
        let mut depth = 1;
        let opening = before.iter().rfind(|(token, _)| {
            depth += i64::from(token.is(")")) - i64::from(token.is("("));
            depth == 0
        });
        opening.map(|(_, span)| span.start)
    }

    /// Whether a clause stands between a condition and its `then`.
    pub fn ends_condition(&self, clause: Span) -> bool {
        is_one_of(self.around(clause).1.first(), &["then"])
    }

    pub fn place(&self, clause: Span) -> Place {
        let (before, after) = self.around(clause);
        let on_its_line = |(_, span): &&Spanned| !self.text[span.end..clause.start].contains('\n');
        let blank_lines_before = |offset| self.blank_lines.partition_point(|end| *end <= offset);
        let adjoins =
            |(_, span): &&Spanned| blank_lines_before(clause.end) == blank_lines_before(span.start);
        let last_except = |words| before.iter().rfind(|token| !is_one_of(Some(token), words));
        Place {
            at_loop_end: is_one_of(last_except(&[";"]).filter(on_its_line), &["!"])
                || is_one_of(after.first(), &["!"]),
            at_command_end: is_one_of(after.first(), &[";", "then", "else", "or"]),
            previous_end: last_except(&[";", ")"]).map_or(0, |(_, span)| span.end),
            next_start: after.first().map(|(_, span)| span.start),
            beside: before
                .last()
                .filter(on_its_line)
                .or(after.first().filter(adjoins))
                .map(|(_, span)| *span),
            is_set_apart: before.last().is_some_and(|(_, span)| {
                blank_lines_before(span.end) < blank_lines_before(clause.start)
            }),
            enclosure: self.enclosure(clause),
            closed_bracket: self.closed_bracket(clause),
        }
    }

    fn enclosure(&self, clause: Span) -> Option<Enclosure> {
        let (before, after) = self.around(clause);
        let ends = self.ends[before.len()];
        if is_one_of(before.last(), &["if", "try", "then", "else", "or"])
            && !is_one_of(after.first(), &["if", "try"])
            && let Some(end) = ends.branch
        {
            Some(Enclosure::Branch { end })
        } else {
            ends.brackets.map(|end| Enclosure::Brackets { end })
        }
    }
}
