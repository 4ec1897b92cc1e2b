//! Random patterns, list expressions and comparisons, for rules and for formulas.

use super::Generator;
use crate::logic::{ItemKind, LabelType};
use itertools::Itertools;

/// What an expression may mention.
#[derive(Clone, Default)]
pub struct Names {
    pub variables: Vec<(String, LabelType)>,
    /// Terms for nodes.
    pub nodes: Vec<String>,
    /// Terms such as `label(x)`, whose type is not known.
    pub labels: Vec<String>,
}

impl Names {
    /// The variables as they are declared, such as `a, b: list; i: int`.
    pub fn declarations(variables: &[(String, LabelType)]) -> String {
        let types = variables.iter().map(|(_, of)| *of).unique();
        let names = |wanted| {
            variables
                .iter()
                .filter(move |(_, of)| *of == wanted)
                .map(|(name, _)| name)
        };
        types
            .map(|of| format!("{}: {}", names(of).join(", "), of.name()))
            .join("; ")
    }
}

impl Generator {
    fn variable(&mut self, names: &Names, types: &[LabelType]) -> Option<String> {
        let fitting = names
            .variables
            .iter()
            .filter(|(_, of)| types.contains(of))
            .collect_vec();
        self.rng.choice(fitting).map(|(name, _)| name.clone())
    }

    /// A variable for a pattern: mostly a new one.
    pub(super) fn declare(&mut self, names: &mut Names, of: LabelType) -> String {
        self.variable(names, &[of])
            .filter(|_| self.chance(15))
            .unwrap_or_else(|| {
                let name = self.name(&of.name()[..1]);
                names.variables.push((name.clone(), of));
                name
            })
    }

    fn number(&mut self) -> String {
        self.pick(&["0", "0", "1", "1", "2", "3", "-1", "-2"])
            .into()
    }

    fn text(&mut self) -> String {
        format!(
            "\"{}\"",
            self.pick(&["a", "a", "b", "ab", "", "1", "\\u{41}"])
        )
    }

    /// A list as on the left of a rule.
    pub(super) fn pattern(&mut self, names: &mut Names) -> String {
        if self.features.lists && self.chance(60) {
            let mut parts = (0..self.rng.usize(1..3))
                .map(|_| self.atom_pattern(names))
                .collect_vec();
            if self.chance(75) {
                parts.insert(
                    self.rng.usize(..=parts.len()),
                    self.declare(names, LabelType::List),
                );
            }
            parts.join(":")
        } else if (self.features.integers || self.features.strings) && self.chance(70) {
            self.atom_pattern(names)
        } else if self.chance(85) {
            self.declare(names, LabelType::List)
        } else {
            "empty".into()
        }
    }

    fn atom_pattern(&mut self, names: &mut Names) -> String {
        let strings = self.features.strings && (!self.features.integers || self.chance(60));
        match self.rng.usize(..12) {
            0 => self.declare(names, LabelType::Atom),
            1..3 if strings => self.text(),
            3..6 if strings => self.declare(names, LabelType::String),
            6 if strings => self.declare(names, LabelType::Char),
            _ if strings => {
                let mut piece = |this: &mut Self| {
                    if this.chance(50) {
                        this.text()
                    } else {
                        this.declare(names, LabelType::Char)
                    }
                };
                let mut parts = (0..self.rng.usize(1..3)).map(|_| piece(self)).collect_vec();
                if parts.len() == 1 || self.chance(60) {
                    parts.insert(
                        self.rng.usize(..=parts.len()),
                        self.declare(names, LabelType::String),
                    );
                }
                parts.join(" . ")
            }
            1..3 => self.number(),
            3 if self.chance(40) => format!("-{}", self.declare(names, LabelType::Int)),
            _ => self.declare(names, LabelType::Int),
        }
    }

    pub(super) fn integer(&mut self, names: &Names, depth: usize) -> String {
        self.retry(|this| match this.rng.usize(..16) {
            0..2 => Some(this.number()),
            2..6 => this.variable(names, &[LabelType::Int]),
            6..8 if this.features.integers => this.rng.choice(&names.labels).cloned(),
            8..11 if this.features.degrees => {
                let node = this.rng.choice(&names.nodes)?;
                Some(format!("{}({node})", this.pick(&["indeg", "outdeg"])))
            }
            11 if this.features.lists || this.features.strings => {
                let variable = this.variable(
                    names,
                    &[LabelType::List, LabelType::Atom, LabelType::String],
                );
                Some(format!(
                    "length({})",
                    variable.or_else(|| this.rng.choice(&names.labels).cloned())?
                ))
            }
            12..16 if depth > 0 && (this.features.integers || this.features.degrees) => {
                let [left, right] = [(); 2].map(|()| this.integer(names, depth - 1));
                Some(match this.rng.usize(..10) {
                    0..4 if this.features.division => format!("({left} / {right})"),
                    4 => format!("({left} * {right})"),
                    5 => format!("-({left})"),
                    6..8 => format!("({left} - {right})"),
                    _ => format!("({left} + {right})"),
                })
            }
            _ => None,
        })
    }

    fn string(&mut self, names: &Names, depth: usize) -> String {
        self.retry(|this| match this.rng.usize(..8) {
            0..2 => Some(this.text()),
            2..5 => this.variable(names, &[LabelType::String, LabelType::Char]),
            5 => this.rng.choice(&names.labels).cloned(),
            _ => (depth > 0).then(|| {
                format!(
                    "{} . {}",
                    this.string(names, 0),
                    this.string(names, depth - 1)
                )
            }),
        })
    }

    pub(super) fn list(&mut self, names: &Names, depth: usize) -> String {
        self.retry(|this| match this.rng.usize(..16) {
            0 => Some("empty".into()),
            1 if this.features.division && this.features.integers && depth > 0 => Some(format!(
                "{} / {}",
                this.integer(names, 0),
                this.integer(names, 0)
            )),
            1 if this.chance(40) => Some(this.number()),
            2..5 => this
                .rng
                .choice(&names.variables)
                .map(|(name, _)| name.clone()),
            5..8 => this.rng.choice(&names.labels).cloned(),
            8..11 if this.features.integers || this.features.degrees => {
                Some(this.integer(names, depth))
            }
            11..13 if this.features.strings => Some(this.string(names, depth)),
            13..16 if this.features.lists && depth > 0 => Some(format!(
                "{}:{}",
                this.list(names, depth - 1),
                this.list(names, depth - 1)
            )),
            _ => None,
        })
    }

    /// A test that a rule's condition and a formula both allow.
    pub(super) fn test(&mut self, names: &Names) -> String {
        let subject = |this: &mut Self| {
            let variable = this.rng.choice(&names.variables).map(|(name, _)| name);
            variable
                .filter(|_| this.chance(60))
                .or(this.rng.choice(&names.labels))
                .cloned()
        };
        self.retry(|this| match this.rng.usize(..14) {
            0..3 => Some(format!(
                "{} {} {}",
                subject(this)?,
                this.pick(&["=", "!="]),
                this.list(names, 1)
            )),
            3 if this.chance(25) => {
                Some(format!("{} = {}", this.list(names, 1), this.list(names, 1)))
            }
            4 => Some(format!(
                "{}({})",
                this.pick(&["int", "int", "string", "char", "atom"]),
                subject(this)?
            )),
            5..10 if this.features.integers || this.features.degrees => {
                let (left, right) = (this.integer(names, 1), this.integer(names, 0));
                Some(format!(
                    "{left} {} {right}",
                    this.pick(&["<", "<=", ">", ">=", "=", "!="])
                ))
            }
            10..14 => {
                let (source, target) = (
                    this.rng.choice(&names.nodes)?,
                    this.rng.choice(&names.nodes)?,
                );
                let label = this.chance(35).then(|| {
                    format!(
                        ", {}{}",
                        this.list(names, 1),
                        super::mark_suffix(this.mark(ItemKind::Edge))
                    )
                });
                Some(format!(
                    "edge({source}, {target}{})",
                    label.unwrap_or_default()
                ))
            }
            _ => None,
        })
    }
}
