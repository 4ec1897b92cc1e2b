//! The proof tree as nested elements that fold.

use crate::report::proof::{Standing, notes};
use crate::report::words;
use crate::verify::{Inference, ObligationReport, Outcome, Verdict};
use maud::{Markup, html};

/// Deeper inferences start folded, unless they lead to an open obligation.
const OPEN_DEPTH: usize = 3;

pub fn proof(outcome: &Outcome) -> Markup {
    let Some(proof) = &outcome.proof else {
        return html! {};
    };
    let verified = outcome.verdict == Verdict::Verified;
    html! {
        details.proof open[verified] {
            summary { h3 { @if verified { "Proof" } @else { "Attempted proof" } } }
            p.controls hidden {
                button data-fold="open" { "unfold all" }
                button data-fold="shut" { "fold all" }
            }
            div.tree { (subtree(&proof.root, &outcome.obligations, 0).markup) }
            dl { @for it in &proof.definitions { dt { (it.name) } dd { (it.text) } } }
        }
    }
}

struct Subtree {
    markup: Markup,
    has_open_obligation: bool,
}

fn subtree(step: &Inference, obligations: &[ObligationReport], depth: usize) -> Subtree {
    let standings: Vec<Standing> = step
        .implications
        .iter()
        .map(|it| Standing::of(it, obligations))
        .collect();
    let premises: Vec<Subtree> = step
        .premises
        .iter()
        .map(|it| subtree(it, obligations, depth + 1))
        .collect();
    let has_open_obligation =
        standings.iter().any(Standing::is_open) || premises.iter().any(|it| it.has_open_obligation);
    let triple = html! {
        b { "[" (step.rule) "]" } " " i { "{" (step.pre) "}" } " " (step.command) " " i { "{" (step.post) "}" }
    };
    let inner = html! {
        @for note in notes(step) { p.faint { (note) } }
        @for (implication, standing) in step.implications.iter().zip(&standings) {
            p {
                i { (implication.premise) } " ⟹ " i { (implication.conclusion) } " "
                span class=(standing.status.map_or("faint", words::status)) { (standing.remark()) }
            }
        }
        @for premise in &premises { (premise.markup) }
    };
    let markup = html! {
        @if inner.0.is_empty() {
            p { (triple) }
        } @else {
            details open[has_open_obligation || depth < OPEN_DEPTH] { summary { (triple) } (inner) }
        }
    };
    Subtree {
        markup,
        has_open_obligation,
    }
}
