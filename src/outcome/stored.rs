//! A proof in the form in which it is stored. It is only a hint: the kernel checks whatever is taken from it.

use super::Encoding;
use crate::program::{HintTexts, Plan};
use serde::{Deserialize, Serialize};

/// The version of the format that is written. It rises when a field changes its meaning.
const FORMAT: u32 = 1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StoredProof {
    #[serde(rename = "gpprove-proof")]
    format: u32,
    pub parts: Vec<StoredPart>,
}

/// What is stored of `Main`, of a procedure with a contract, or of a `possible` clause.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct StoredPart {
    pub name: String,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub inferred: Vec<StoredSite>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub plans: Vec<StoredPlan>,
    /// For a `possible` clause, the input of its witness in host syntax.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub witness: Option<String>,
    pub obligations: Vec<Recipe>,
}

/// The inferred annotations of one loop or cut, in the annotation language.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct StoredSite {
    /// It is named by its commands, since an edit shifts its position.
    pub at: String,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub invariants: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub decreases: Vec<String>,
    /// What each round of this loop does to the measures of the loops around it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub summaries: Vec<StoredSummary>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StoredSummary {
    pub measures: Vec<String>,
    /// Otherwise they only do not rise.
    pub falls: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StoredPlan {
    /// The rule, with the number of its call if it has several.
    pub rule: String,
    #[serde(flatten)]
    pub plan: Plan,
}

/// How one obligation was proved.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Recipe {
    /// For a reader: the start of the claim, and when it holds.
    pub claim: String,
    /// A hash of the claim and of the commands that lead to it.
    pub key: String,
    pub strategy: String,
    pub round: u32,
    /// How far back the premise looks, as a rung of the goal's ladder.
    pub horizon: usize,
    /// Whether it may assume the inferred annotations.
    pub with_inferred: bool,
    /// The keys of the other claims at its point that it may assume.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub with_claims: Vec<String>,
    pub encoding: Encoding,
    /// The hashes of the parts of annotations that it starts from, parted by spaces.
    pub premises: String,
    /// Of the premises and the instances of axioms that the strategy then chooses, the positions of those that are
    /// needed, as in `0-3 7`. Without this, all are taken.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub needed: Option<String>,
}

impl Default for StoredProof {
    fn default() -> Self {
        StoredProof::new(Vec::new())
    }
}

impl StoredProof {
    pub fn new(parts: Vec<StoredPart>) -> Self {
        StoredProof {
            format: FORMAT,
            parts,
        }
    }

    /// The proof in a file, or why that holds none.
    pub fn read(bytes: &[u8]) -> Result<StoredProof, String> {
        #[derive(Deserialize)]
        struct Header {
            #[serde(rename = "gpprove-proof")]
            format: u64,
        }
        let damaged = |error| format!("it is damaged ({error})");
        match serde_json::from_slice::<Header>(bytes)
            .map_err(damaged)?
            .format
        {
            newer if newer > FORMAT.into() => Err(format!(
                "it has format {newer}, which is newer than this gpprove"
            )),
            _ => serde_json::from_slice(bytes).map_err(damaged),
        }
    }

    pub fn text(&self) -> String {
        serde_json::to_string_pretty(self).expect("all keys are strings") + "\n"
    }

    pub fn part(&self, name: &str) -> Option<&StoredPart> {
        self.parts.iter().find(|part| part.name == name)
    }

    /// Its formulas and measures, which have to be read with the program.
    pub fn hint_texts(&self) -> HintTexts {
        let mut texts = HintTexts::default();
        for site in self.parts.iter().flat_map(|part| &part.inferred) {
            texts.formulas.extend(site.invariants.iter().cloned());
            let of_summaries = site.summaries.iter().flat_map(|summary| &summary.measures);
            texts
                .measures
                .extend(site.decreases.iter().chain(of_summaries).cloned());
        }
        texts
    }

    /// Takes in a later proof, which may be unfinished. Of the earlier recipes it keeps up to so many for each part, since
    /// an edit may be taken back.
    pub fn update(&mut self, later: &StoredProof, most_recipes: usize) {
        for part in &later.parts {
            let position = self.parts.iter().position(|known| known.name == part.name);
            let mut earlier = position.map(|at| self.parts.remove(at)).unwrap_or_default();
            let mut part = part.clone();
            earlier
                .obligations
                .retain(|old| part.obligations.iter().all(|new| new.key != old.key));
            part.obligations
                .extend(earlier.obligations.into_iter().take(most_recipes));
            earlier
                .inferred
                .retain(|old| part.inferred.iter().all(|new| new.at != old.at));
            part.inferred.extend(earlier.inferred);
            self.parts.push(part);
        }
    }
}
