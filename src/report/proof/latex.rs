//! The proof tree as a stand-alone document for bussproofs, cut into subtrees that fit a page.

use super::Standing;
use super::typeset::{assertion, code, prose, sentence};
use crate::report::{Report, words};
use crate::verify::{Implication, Inference, ObligationReport, Proof};
use indexmap::IndexSet;
use itertools::Itertools;
use std::collections::VecDeque;

const PREAMBLE: &str = r"\documentclass[a4paper]{article}
\usepackage[landscape,margin=15mm,includefoot]{geometry}
\usepackage{array,bussproofs,longtable}
\setlength{\parindent}{0pt}
\frenchspacing
\begin{document}
";
/// The rules of bussproofs, by their number of premises.
const RULES: [&str; 5] = ["Unary", "Binary", "Trinary", "Quaternary", "Quinary"];

// Widths are in typewriter characters of the trees' size, which few other characters exceed.
const PAGE_WIDTH: usize = 168;
const GAP: usize = 6;
const REFERENCE_WIDTH: usize = 14;
/// A longer assertion or command is named in the table.
const LONGEST_INLINE: usize = 44;
/// In inferences.
const PAGE_HEIGHT: usize = 18;
/// A row of a table cannot break over pages, so a long formula takes several.
const PIECES_PER_ROW: usize = 200;

/// A document that `pdflatex` compiles.
pub fn latex(report: &Report, proof: &Proof) -> String {
    let mut builder = Builder {
        obligations: &report.outcome.obligations,
        ..Builder::default()
    };
    let mut pending = VecDeque::from([builder.inference(&proof.root)]);
    let verdict = [
        words::verdict(report.outcome.verdict),
        &words::remarks(report),
    ];
    let verdict = sentence(&verdict.iter().filter(|part| !part.is_empty()).join(", "));
    let mut out = format!(
        "{PREAMBLE}\\section*{{Proof tree of {}}}\n",
        code(&report.file)
    );
    out += &format!("Verdict: {verdict}.\n\n\\footnotesize\n");
    let mut number = 0;
    while let Some(tree) = pending.pop_front() {
        if number > 0 {
            out += &format!("\\subsubsection*{{Subtree {number}}}\n");
        }
        out += "\\begin{prooftree}\n";
        tree.write(&mut out, &mut pending, number);
        out += "\\end{prooftree}\n";
        number += 1;
    }
    out + &builder.legend() + &builder.table(proof) + "\\end{document}\n"
}

struct Tree {
    shape: Shape,
    width: usize,
    height: usize,
}

enum Shape {
    Leaf(String),
    /// Trees that are drawn further down.
    Elsewhere(Vec<Tree>),
    Rule {
        label: String,
        conclusion: String,
        premises: Vec<Tree>,
    },
}

impl Tree {
    fn elsewhere(trees: Vec<Tree>) -> Tree {
        Tree {
            width: REFERENCE_WIDTH * trees.len().min(2),
            height: 1,
            shape: Shape::Elsewhere(trees),
        }
    }

    /// Writes a part of subtree `number`, and queues the subtrees that it names.
    fn write(self, out: &mut String, pending: &mut VecDeque<Tree>, number: usize) {
        match self.shape {
            Shape::Leaf(text) => *out += &format!("\\AxiomC{{{text}}}\n"),
            Shape::Elsewhere(trees) => {
                let first = number + pending.len() + 1;
                *out += &match trees.len() {
                    1 => format!("\\AxiomC{{Subtree {first}}}\n"),
                    many => format!("\\AxiomC{{Subtrees {first} to {}}}\n", first + many - 1),
                };
                pending.extend(trees);
            }
            Shape::Rule {
                label,
                conclusion,
                premises,
            } => {
                let rule = RULES[premises.len().max(1) - 1];
                if premises.is_empty() {
                    *out += "\\AxiomC{}\n";
                }
                premises
                    .into_iter()
                    .for_each(|premise| premise.write(out, pending, number));
                *out += &format!("\\LeftLabel{{{label}}}\n\\{rule}InfC{{{conclusion}}}\n");
            }
        }
    }
}

fn row_width(trees: &[Tree]) -> usize {
    trees
        .iter()
        .map(|tree| tree.width + GAP)
        .sum::<usize>()
        .saturating_sub(GAP)
}

/// Moves premises elsewhere, the widest first, until the rest fit.
fn fit(premises: Vec<Tree>, room: usize) -> Vec<Tree> {
    if premises.len() > RULES.len() {
        return vec![Tree::elsewhere(premises)];
    }
    let lower = |tree: Tree| {
        if tree.height >= PAGE_HEIGHT {
            Tree::elsewhere(vec![tree])
        } else {
            tree
        }
    };
    let mut premises: Vec<Tree> = premises.into_iter().map(lower).collect();
    while row_width(&premises) > room {
        let widest = premises.iter().position_max_by_key(|tree| tree.width);
        let Some(widest) = widest.filter(|at| premises[*at].width > REFERENCE_WIDTH) else {
            break;
        };
        let tree = premises.remove(widest);
        premises.insert(widest, Tree::elsewhere(vec![tree]));
    }
    premises
}

#[derive(Default)]
struct Builder<'a> {
    obligations: &'a [ObligationReport],
    long_assertions: IndexSet<&'a str>,
    long_commands: IndexSet<&'a str>,
    reasons: IndexSet<&'a str>,
    any_staged: bool,
}

/// LaTeX, and how wide it is when set.
type Set = (String, usize);

/// The text itself if it is short, and otherwise its name in the table.
fn inline<'a>(
    text: &'a str,
    set: impl Fn(&str) -> String,
    letter: char,
    long: &mut IndexSet<&'a str>,
) -> Set {
    if text.len() <= LONGEST_INLINE {
        (set(text), text.len())
    } else {
        (
            format!("${letter}_{{{}}}$", long.insert_full(text).0 + 1),
            4,
        )
    }
}

impl<'a> Builder<'a> {
    fn assertion(&mut self, text: &'a str) -> Set {
        inline(
            text,
            |text| assertion(text).join(" "),
            'A',
            &mut self.long_assertions,
        )
    }

    fn inference(&mut self, inference: &'a Inference) -> Tree {
        let (pre, post) = (
            self.assertion(&inference.pre),
            self.assertion(&inference.post),
        );
        let command = inline(&inference.command, code, 'P', &mut self.long_commands);
        let conclusion = format!("\\{{{}\\}} {} \\{{{}\\}}", pre.0, command.0, post.0);
        let mut label = format!("[{}]", prose(&inference.rule));
        if let Some(reason) = &inference.beyond_syn {
            label += &format!("$^{{\\dagger {}}}$", self.reasons.insert_full(reason).0 + 1);
        }
        let label_width = inference.rule.len() + 6;

        let mut premises: Vec<Tree> = inference
            .premises
            .iter()
            .map(|premise| self.inference(premise))
            .collect();
        premises.extend(
            inference
                .implications
                .iter()
                .map(|implication| self.implication(implication)),
        );
        if let Some(at_break) = &inference.breaks {
            let (text, width) = self.assertion(at_break);
            let shape = Shape::Leaf(format!("at \\texttt{{break}}: {text}"));
            premises.push(Tree {
                shape,
                width: width + 10,
                height: 1,
            });
        }
        let premises = fit(premises, PAGE_WIDTH - label_width);
        Tree {
            width: label_width + row_width(&premises).max(pre.1 + command.1 + post.1 + 8),
            height: 1 + premises
                .iter()
                .map(|premise| premise.height)
                .max()
                .unwrap_or(0),
            shape: Shape::Rule {
                label,
                conclusion,
                premises,
            },
        }
    }

    fn implication(&mut self, implication: &'a Implication) -> Tree {
        let (premise, conclusion) = (
            self.assertion(&implication.premise),
            self.assertion(&implication.conclusion),
        );
        let standing = Standing::of(implication, self.obligations);
        self.any_staged |= standing.staged;
        let arrow = if standing.staged {
            "\\stackrel{s}{\\Longrightarrow}"
        } else {
            "\\Longrightarrow"
        };
        let mut text = format!("{} ${arrow}$ {}", premise.0, conclusion.0);
        let mut width = premise.1 + conclusion.1 + 6;
        if let Some(status) = standing.status.filter(|_| standing.is_open()) {
            text += &format!(" \\fbox{{\\textbf{{{}}}}}", words::status(status));
            width += 11;
        }
        Tree {
            shape: Shape::Leaf(text),
            width,
            height: 1,
        }
    }

    fn legend(&self) -> String {
        let reasons = self.reasons.iter().zip(1..);
        let reasons = reasons.map(|(why, number)| {
            format!(
                "$\\dagger {number}$ Beyond calculus SYN: {}.",
                sentence(why)
            )
        });
        let staged = self
            .any_staged
            .then(|| "$\\stackrel{s}{\\Longrightarrow}$ Checked in the staged encoding.".into());
        reasons
            .chain(staged)
            .map(|line| format!("\n{line}\n"))
            .collect()
    }

    fn table(&self, proof: &Proof) -> String {
        let defined = proof
            .definitions
            .iter()
            .map(|it| (assertion(&it.name).join(" "), assertion(&it.text)));
        let assertions = self
            .long_assertions
            .iter()
            .zip(1..)
            .map(|(it, n)| (format!("$A_{{{n}}}$"), assertion(it)));
        let commands = self.long_commands.iter().zip(1..);
        let commands =
            commands.map(|(it, n)| (format!("$P_{{{n}}}$"), it.split(' ').map(code).collect()));
        let mut rows = String::new();
        for (mut name, pieces) in defined.chain(assertions).chain(commands) {
            for row in pieces.chunks(PIECES_PER_ROW) {
                rows += &format!("{} & {} \\\\\n", std::mem::take(&mut name), row.join(" "));
            }
            rows += "\\hline\n";
        }
        if rows.is_empty() {
            return rows;
        }
        let columns = r"l>{\raggedright\arraybackslash}p{0.88\textwidth}";
        format!(
            "\\subsubsection*{{Names}}\n\\renewcommand{{\\arraystretch}}{{1.3}}\n\
             \\begin{{longtable}}{{{columns}}}\n\\hline\n{rows}\\end{{longtable}}\n"
        )
    }
}

#[cfg(test)]
mod tests {
    use crate::report::fixtures;

    fn document(premises: usize) -> String {
        let report = fixtures::proved(premises);
        super::latex(&report, report.outcome.proof.as_ref().unwrap())
    }

    #[test]
    fn a_wide_row_names_a_subtree() {
        let text = document(4);
        assert!(
            text.contains("\\QuinaryInfC") && text.contains("\\AxiomC{Subtree 1}"),
            "{text}"
        );
    }

    #[test]
    fn more_than_five_premises_are_all_named() {
        let text = document(6);
        assert!(
            text.contains("\\AxiomC{Subtrees 1 to 7}") && text.contains("*{Subtree 7}"),
            "{text}"
        );
    }
}
