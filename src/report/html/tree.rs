//! The proof tree as nested elements that fold.

use crate::report::proof::{Standing, notes};
use crate::report::words::{self, markup};
use crate::verify::{Inference, Obligation, Outcome, Verdict};

/// Deeper inferences start folded, unless they lead to an open obligation.
const OPEN_DEPTH: usize = 3;

pub fn proof(outcome: &Outcome) -> String {
    let Some(proof) = &outcome.proof else { return String::new() };
    let names = proof.definitions.iter();
    let names = names.map(|it| format!("<dt>{}<dd>{}\n", markup(&it.name), markup(&it.text)));
    let (open, title) =
        if outcome.verdict == Verdict::Verified { (" open", "Proof") } else { ("", "Attempted proof") };
    format!(
        "<details class=\"proof\"{open}><summary><h3>{title}</h3></summary>\
         <p class=\"controls\" hidden><button data-fold=\"open\">unfold all</button>\
         <button data-fold=\"shut\">fold all</button></p>\n<div class=\"tree\">{}</div><dl>{}</dl></details>\n",
        inference(&proof.root, &outcome.obligations, 0).0,
        names.collect::<String>()
    )
}

/// Also tells whether an obligation in it is open.
fn inference(step: &Inference, obligations: &[Obligation], depth: usize) -> (String, bool) {
    let triple = format!(
        "<b>[{}]</b> <i>{{{}}}</i> {} <i>{{{}}}</i>",
        markup(&step.rule),
        markup(&step.pre),
        markup(&step.command),
        markup(&step.post)
    );
    let mut inner: String =
        notes(step).map(|note| format!("<p class=\"faint\">{}</p>", markup(&note))).collect();
    let mut any_open = false;
    for implication in &step.implications {
        let standing = Standing::of(implication, obligations);
        any_open |= standing.is_open();
        inner += &format!(
            "<p><i>{}</i> ⟹ <i>{}</i> <span class=\"{}\">{}</span></p>",
            markup(&implication.premise),
            markup(&implication.conclusion),
            standing.status.map_or("faint", words::status),
            standing.remark()
        );
    }
    for premise in &step.premises {
        let (html, open) = inference(premise, obligations, depth + 1);
        inner += &html;
        any_open |= open;
    }
    if inner.is_empty() {
        return (format!("<p>{triple}</p>"), false);
    }
    let open = if any_open || depth < OPEN_DEPTH { " open" } else { "" };
    (format!("<details{open}><summary>{triple}</summary>{inner}</details>\n"), any_open)
}
