//! Abstract labels. A *sketch* is a list in which each atom is a literal of the program, or some other integer or string.
//! Two labels are of one class if they match the same *patterns*, such as `a:"OUT"` or `i:j`.

use crate::budgets::{LABEL_PATTERNS, SKETCHES};
use crate::logic::{Label, LabelType, LabelVar, Var};
use crate::search::infer::shapes::pattern;
use indexmap::IndexMap;
use itertools::Itertools;

/// Kleene's truth values, in their order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Truth {
    False,
    Unknown,
    True,
}

impl From<bool> for Truth {
    fn from(holds: bool) -> Truth {
        if holds { Truth::True } else { Truth::False }
    }
}

impl std::ops::Not for Truth {
    type Output = Truth;

    fn not(self) -> Truth {
        match self {
            Truth::False => Truth::True,
            Truth::Unknown => Truth::Unknown,
            Truth::True => Truth::False,
        }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Piece {
    Literal(Label),
    Other(LabelType),
}

pub type Sketch = Vec<Piece>;
pub type Bindings = Vec<(Var, Sketch)>;
/// One bit for each pattern that the labels match.
pub type Class = u16;

fn is_literal(part: &Label) -> bool {
    matches!(part, Label::Int(_) | Label::Str(_))
}

impl Piece {
    pub fn has_type(&self, wanted: LabelType) -> Truth {
        let own = match self {
            Piece::Literal(literal) => literal.kind(),
            Piece::Other(own) => *own,
        };
        match self {
            _ if own.is_within(wanted) => Truth::True,
            Piece::Other(LabelType::String) if wanted == LabelType::Char => Truth::Unknown,
            _ => Truth::False,
        }
    }

    fn equals(&self, other: &Piece) -> Truth {
        match self {
            _ if self != other => Truth::False,
            Piece::Literal(_) => Truth::True,
            Piece::Other(_) => Truth::Unknown,
        }
    }
}

pub fn bound<'b>(bindings: &'b Bindings, var: &Var) -> Option<&'b Sketch> {
    bindings
        .iter()
        .find(|(known, _)| known == var)
        .map(|(_, sketch)| sketch)
}

/// Whether the labels of the sketch are values of the expression. Its free variables get bound on the way.
pub fn matches(expression: &Label, sketch: &[Piece], bindings: &mut Bindings) -> Truth {
    let parts = expression.parts();
    let lists = parts.iter().filter(|part| !part.is_atomic()).count();
    let Some(spare) = sketch
        .len()
        .checked_sub(parts.len() - lists)
        .filter(|spare| lists > 0 || *spare == 0)
    else {
        return Truth::False;
    };
    if lists > 1 {
        return Truth::Unknown;
    }
    let (mut rest, mut truth) = (sketch, Truth::True);
    for part in parts {
        let (pieces, after) = rest.split_at(if part.is_atomic() { 1 } else { spare });
        rest = after;
        let fits = if part.is_atomic() {
            pieces[0].has_type(part.kind())
        } else {
            Truth::True
        };
        truth = truth.min(match part {
            _ if is_literal(part) => (pieces[0] == Piece::Literal(part.clone())).into(),
            Label::Var(LabelVar(var, _)) => match bound(bindings, var) {
                Some(known) if known.len() != pieces.len() => Truth::False,
                Some(known) => known
                    .iter()
                    .zip(pieces)
                    .map(|(a, b)| a.equals(b))
                    .min()
                    .unwrap_or(Truth::True),
                None => {
                    bindings.push((var.clone(), pieces.to_vec()));
                    fits
                }
            },
            _ => fits.min(Truth::Unknown),
        });
    }
    truth
}

/// The classes of the labels of nodes, or of edges.
pub struct Classes {
    pub patterns: Vec<Label>,
    /// Each class with its sketches, up to a length at which no further class can come.
    pub sketches: IndexMap<Class, Vec<Sketch>>,
    /// All the atoms that the patterns tell apart.
    atoms: Vec<Piece>,
}

impl Classes {
    /// For the patterns of as many of these list expressions as is cheap.
    pub fn new(expressions: &[Label]) -> Classes {
        let mut patterns = patterns(expressions);
        patterns.truncate(LABEL_PATTERNS);
        while alphabets(&patterns)
            .iter()
            .map(|at| at.iter().map(Vec::len).product::<usize>())
            .sum::<usize>()
            > SKETCHES
        {
            patterns.pop();
        }
        let alphabets = alphabets(&patterns);
        let atoms = alphabets
            .iter()
            .flatten()
            .flatten()
            .unique()
            .cloned()
            .collect();
        let mut classes = Classes {
            patterns,
            sketches: IndexMap::new(),
            atoms,
        };
        for sketch in alphabets
            .into_iter()
            .flat_map(|at| at.into_iter().multi_cartesian_product())
        {
            let class = classes.of(&sketch);
            classes.sketches.entry(class).or_default().push(sketch);
        }
        classes
    }

    fn of(&self, sketch: &[Piece]) -> Class {
        let matched = self
            .patterns
            .iter()
            .positions(|pattern| matches(pattern, sketch, &mut Vec::new()) == Truth::True);
        matched.map(|at| 1 << at).sum()
    }

    /// The classes of the values of an expression, of whose variables some are bound.
    pub fn of_values(&self, expression: &Label, bindings: &Bindings) -> Vec<Class> {
        let values = |part: &Label| match part {
            _ if is_literal(part) => vec![vec![Piece::Literal(part.clone())]],
            Label::Var(LabelVar(var, _)) if let Some(known) = bound(bindings, var) => {
                vec![known.clone()]
            }
            _ if part.is_atomic() => {
                let atoms = self
                    .atoms
                    .iter()
                    .filter(|atom| atom.has_type(part.kind()) != Truth::False);
                atoms.map(|atom| vec![atom.clone()]).collect()
            }
            _ => self
                .sketches
                .values()
                .map(|sketches| sketches[0].clone())
                .collect(),
        };
        let choices = expression
            .parts()
            .iter()
            .map(values)
            .multi_cartesian_product()
            .take(SKETCHES);
        let classes = choices.map(|parts| self.of(&parts.concat())).unique();
        classes
            .filter(|class| self.sketches.contains_key(class))
            .collect()
    }
}

/// The different patterns of these list expressions, as far as a sketch can match or miss them.
pub fn patterns(expressions: &[Label]) -> Vec<Label> {
    let is_telling = |pattern: &Label| {
        let lists = pattern
            .parts()
            .iter()
            .filter(|part| !part.is_atomic())
            .count();
        let has_char = pattern
            .parts()
            .iter()
            .any(|part| !is_literal(part) && part.kind() == LabelType::Char);
        !has_char && (lists == 0 || lists == 1 && pattern.parts().len() > 1)
    };
    let key = |pattern: &Label| {
        let of_part = |part: &Label| {
            if is_literal(part) {
                Piece::Literal(part.clone())
            } else {
                Piece::Other(part.kind())
            }
        };
        pattern.parts().iter().map(of_part).collect_vec()
    };
    let all = expressions
        .iter()
        .map(|expression| pattern(expression, is_literal));
    all.filter(is_telling).unique_by(key).collect()
}

/// For each length of a list, and each position in it, the atoms that the patterns tell apart there.
fn alphabets(patterns: &[Label]) -> Vec<Vec<Vec<Piece>>> {
    let atomic =
        |parts: &mut dyn Iterator<Item = &Label>| parts.take_while(|part| part.is_atomic()).count();
    let longest = |measure: &dyn Fn(&[Label]) -> usize| {
        patterns
            .iter()
            .map(|pattern| measure(pattern.parts()))
            .max()
            .unwrap_or(0)
    };
    let open_end = |parts: &[Label], count| if count == parts.len() { 0 } else { count };
    let front = longest(&|parts| open_end(parts, atomic(&mut parts.iter())));
    let back = longest(&|parts| open_end(parts, atomic(&mut parts.iter().rev())));
    let alphabet = |length: usize, at: usize| {
        let literals = patterns.iter().filter_map(|pattern| {
            let parts = pattern.parts();
            let prefix = atomic(&mut parts.iter());
            let part = match () {
                _ if prefix == parts.len() => parts.get(at).filter(|_| prefix == length)?,
                _ if at < prefix => &parts[at],
                _ => parts[prefix + 1..].iter().rev().nth(length - 1 - at)?,
            };
            is_literal(part).then(|| Piece::Literal(part.clone()))
        });
        [LabelType::Int, LabelType::String]
            .map(Piece::Other)
            .into_iter()
            .chain(literals)
            .unique()
            .collect_vec()
    };
    let most = (front + back).max(longest(&|parts| parts.len())) + 1;
    (0..=most)
        .map(|length| (0..length).map(|at| alphabet(length, at)).collect())
        .collect()
}
