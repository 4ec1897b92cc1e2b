//! Formulas and measures from outside the file, such as those of a stored proof. They claim nothing.

use crate::logic::{Formula, Measure};
use serde::{Deserialize, Serialize};
use std::collections::HashMap;

/// Texts to be read with the file's predicates.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct HintTexts {
    pub formulas: Vec<String>,
    pub measures: Vec<String>,
}

/// What each text means, unless it has an error.
#[derive(Debug, Default)]
pub struct Hints {
    pub formulas: HashMap<String, Formula>,
    pub measures: HashMap<String, Measure>,
}
