//! Where inferred clauses go in the text of their program.

use crate::order::Sorting;
use crate::verify::Inferred;
use itertools::Itertools;

/// The texts to insert, each with its offset, in order. They put the clauses directly before their loops, each on a line
/// of its own.
pub fn insertions<'a>(
    text: &str,
    loops: impl IntoIterator<Item = &'a Inferred>,
) -> Vec<(usize, String)> {
    let of_loop = |Inferred {
                       loop_span: span,
                       shares_start,
                       clauses,
                       ..
                   }: &Inferred| {
        let before = text[..span.start].rsplit('\n').next().unwrap_or_default();
        let code = before.trim_start();
        let newline = format!(
            "\n{}{}",
            &before[..before.len() - code.len()],
            if code.is_empty() { "" } else { "  " }
        );
        let clauses = clauses
            .iter()
            .map(|clause| format!("//@ {clause}{newline}"))
            .join("");
        match shares_start {
            true => vec![
                (span.start, format!("({newline}{clauses}")),
                (span.end, ")".into()),
            ],
            false if code.is_empty() => vec![(span.start, clauses)],
            // The blanks at the end of the code go before the clauses, so that no line ends in one.
            false => {
                let blanks = &code[code.trim_end().len()..];
                let missing = newline
                    .chars()
                    .count()
                    .saturating_sub(blanks.chars().count());
                vec![
                    (
                        span.start - blanks.len(),
                        newline.chars().take(missing.max(1)).collect(),
                    ),
                    (span.start, clauses),
                ]
            }
        }
    };
    // Of two loops that start together, the outer takes the clauses that stand first.
    let loops = loops
        .into_iter()
        .ordered_by(|it| (it.loop_span.start, usize::MAX - it.loop_span.end));
    loops
        .flat_map(of_loop)
        .ordered_by(|(offset, _)| *offset)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::program::{Overrides, load};
    use crate::source::{decode, insert};

    #[test]
    fn inserted_clauses_belong_to_their_loop() {
        let loops = |text: &[u8]| {
            load("", text, &Overrides::default())
                .value
                .unwrap_or_else(|| panic!("{}", decode(text)))
                .loops
        };
        for body in [
            "r!",
            "\n  r!",
            "r!; r!",
            "(r!; r)!",
            "r!!",
            "\n\u{a0}\u{3000}r!;\u{a0} r!;\u{2003}r!;   r!",
            "if r! then (r!)! // 𝔾",
            "\r\n\ttry r then r!",
        ] {
            let text = format!("Main = {body}\nr() [ | ] => [ | ] interface = {{}}").into_bytes();
            let spans = loops(&text).iter().map(|it| it.span).collect_vec();
            for chosen in (0..spans.len()).powerset() {
                let inferred = chosen.iter().map(|at| Inferred {
                    loop_span: spans[*at],
                    calls: Vec::new(),
                    shares_start: spans
                        .iter()
                        .any(|it| it.start == spans[*at].start && it.end > spans[*at].end),
                    clauses: vec!["invariant true".into(), format!("decreases {at}")],
                });
                let edited = insert(&text, &insertions(&decode(&text), &inferred.collect_vec()));
                for (at, it) in loops(&edited).iter().enumerate() {
                    let measure = it.decreases.as_ref().map(|it| it.measures[0].to_string());
                    assert_eq!(
                        measure,
                        chosen.contains(&at).then(|| at.to_string()),
                        "{}",
                        decode(&edited)
                    );
                    assert_eq!(it.invariants.len(), usize::from(chosen.contains(&at)));
                }
            }
        }
    }
}
