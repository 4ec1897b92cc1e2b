//! The proof tree in JSON.

use crate::verify;
use serde::Serialize;

#[derive(Serialize)]
pub struct Proof<'a> {
    tree: Inference<'a>,
    definitions: Vec<Definition<'a>>,
}

impl<'a> Proof<'a> {
    pub fn new(proof: &'a verify::Proof) -> Self {
        let definitions = proof.definitions.iter().map(|it| Definition {
            name: &it.name,
            text: &it.text,
        });
        Proof {
            tree: Inference::new(&proof.root),
            definitions: definitions.collect(),
        }
    }
}

#[derive(Serialize)]
struct Definition<'a> {
    name: &'a str,
    text: &'a str,
}

#[derive(Serialize)]
struct Inference<'a> {
    rule: &'a str,
    pre: &'a str,
    command: &'a str,
    post: &'a str,
    beyond_syn: Option<&'a str>,
    breaks: Option<&'a str>,
    implications: Vec<Implication<'a>>,
    premises: Vec<Inference<'a>>,
}

#[derive(Serialize)]
struct Implication<'a> {
    premise: &'a str,
    conclusion: &'a str,
    obligations: &'a [usize],
}

impl<'a> Inference<'a> {
    fn new(inference: &'a verify::Inference) -> Self {
        Inference {
            rule: &inference.rule,
            pre: &inference.pre,
            command: &inference.command,
            post: &inference.post,
            beyond_syn: inference.beyond_syn.as_deref(),
            breaks: inference.breaks.as_deref(),
            implications: (inference.implications.iter())
                .map(|it| Implication {
                    premise: &it.premise,
                    conclusion: &it.conclusion,
                    obligations: &it.obligations,
                })
                .collect(),
            premises: inference.premises.iter().map(Inference::new).collect(),
        }
    }
}
