//! From a model's label values back to GP 2 lists.

use crate::graph::{List, Value, is_character};
use crate::kernel::labels::{Labels, Lists};
use crate::smt::Value as Datum;
use indexmap::IndexSet;

/// The lists for some values of one model. What the theory left opaque, and characters that GP 2 lacks, become
/// values that no literal has, equal where the model has them equal.
pub fn decode(labels: &Labels, data: &[&Datum]) -> Option<Vec<List>> {
    let mut taken = String::new();
    data.iter()
        .for_each(|datum| collect_text(datum, &mut taken));
    labels
        .literals
        .iter()
        .for_each(|literal| taken.push_str(literal));
    let mut decoder = Decoder {
        labels,
        taken,
        strangers: IndexSet::new(),
    };
    let list = |datum: &&Datum| {
        let mut items = Vec::new();
        decoder.items(datum, &mut items)?;
        if labels.theory.lists == Lists::Snoc {
            items.reverse();
        }
        Some(items.into_iter().collect())
    };
    data.iter().map(list).collect()
}

fn collect_text(datum: &Datum, text: &mut String) {
    match datum {
        Datum::Text(piece) => text.push_str(piece),
        Datum::Apply(_, arguments) => arguments
            .iter()
            .for_each(|argument| collect_text(argument, text)),
        Datum::Int(_) => {}
    }
}

struct Decoder<'a> {
    labels: &'a Labels,
    taken: String,
    /// The opaque strings and foreign characters so far.
    strangers: IndexSet<String>,
}

impl Decoder<'_> {
    fn items(&mut self, datum: &Datum, items: &mut Vec<Value>) -> Option<()> {
        let Datum::Apply(name, arguments) = datum else {
            return None;
        };
        match (name.as_str(), arguments.as_slice()) {
            ("a.int", [Datum::Int(n)]) => items.push(Value::Int(n.clone())),
            ("l.long", [Datum::Int(code)]) => {
                items.extend([Value::Int(code.clone()), Value::Int(0.into())])
            }
            ("a.str", [Datum::Int(code)]) => {
                let literal = usize::try_from(code)
                    .ok()
                    .and_then(|at| self.labels.literals.get_index(at));
                items.push(Value::Str(match literal {
                    Some(literal) => literal.clone(),
                    None => self.stand_in(code.to_string())?.to_string().into(),
                }));
            }
            ("a.str", [Datum::Text(text)]) => {
                let legal = text.chars().map(|c| {
                    if is_character(c) {
                        Some(c)
                    } else {
                        self.stand_in(c.to_string())
                    }
                });
                items.push(Value::Str(legal.collect::<Option<String>>()?.into()));
            }
            ("l.nil" | "l.cons" | "seq.empty" | "seq.unit" | "seq.++", _) => {
                return arguments
                    .iter()
                    .try_for_each(|argument| self.items(argument, items));
            }
            _ => return None,
        }
        Some(())
    }

    fn stand_in(&mut self, stranger: String) -> Option<char> {
        let at = self.strangers.insert_full(stranger).0;
        ('a'..='~')
            .chain('#'..'a')
            .filter(|c| !self.taken.contains(*c))
            .nth(at)
    }
}
