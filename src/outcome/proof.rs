//! The proof tree in printable form.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Proof {
    pub root: Inference,
    /// What the names in the tree stand for. A definition uses only earlier names.
    pub definitions: Vec<Definition>,
}

/// A named assertion, such as `pre`, `inv1` or `a3`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Definition {
    pub name: String,
    /// A formula in the annotation syntax, or a symbolic assertion over earlier names.
    pub text: String,
}

/// The triple `{pre} command {post}` and how it follows. Assertions are short and symbolic:
/// `inv1 and Fail(Colour)`, `Slp(inv1, init)`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Inference {
    /// The proof rule: `ruleapp`, `ruleset`, `comp`, `cons`, `if`, `try`, `alap`, `or`, `skip`, `fail`, `break`
    /// or `assert`.
    pub rule: String,
    pub pre: String,
    pub command: String,
    pub post: String,
    /// Why this step goes beyond calculus SYN, if it does.
    pub beyond_syn: Option<String>,
    pub premises: Vec<Inference>,
    pub implications: Vec<Implication>,
    /// For a loop with `break`: the `d` of Break(c, S, d).
    pub breaks: Option<String>,
}

/// A side condition of an inference.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Implication {
    pub premise: String,
    pub conclusion: String,
    /// Indices into the outcome's obligations; none if the implication holds by its form alone.
    pub obligations: Vec<usize>,
}
