//! Formulas as an SMT-LIB script. Z3 reads this text, and `--emit-smt` writes it.

use super::term::{Node, Operator, Quantified, Quantifier, Triggers};
use super::{Bool, Function, Sort, Term, Variable};
use crate::budgets::SCRIPT_TERMS;
use itertools::Itertools;
use num_bigint::Sign;
use rustc_hash::FxHashMap;

/// Declarations, and one `assert` for each formula.
pub struct Script {
    pub(super) text: String,
    pub(super) assertions: usize,
    /// It uses the theory of strings or sequences.
    pub(super) has_sequences: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Unprintable {
    #[error("the script grows too large")]
    TooLarge,
    #[error("a variable stands outside its binder")]
    FreeVariable,
}

/// May give a quantifier other triggers than it has.
pub type TriggerHint<'a> = &'a dyn Fn(&Quantified) -> Option<Triggers>;

impl Script {
    /// Symbols are named in the order in which they occur, so the text depends on the formulas alone.
    pub fn new<'a>(
        formulas: impl IntoIterator<Item = &'a Bool>,
        hint: TriggerHint,
    ) -> Result<Script, Unprintable> {
        Printer::new(hint).script(formulas)
    }

    /// The script for any solver.
    pub fn stand_alone(&self) -> String {
        format!("(set-logic ALL)\n{}(check-sat)\n", self.text)
    }
}

/// Prints one script after another. Each declares only the symbols that are new.
pub(super) struct Printer<'a> {
    pub triggers: TriggerHint<'a>,
    declarations: String,
    /// How much of the declarations is in earlier scripts.
    declared: usize,
    sorts: Vec<Sort>,
    /// By address. The symbol is kept, so that no other can get that address.
    names: FxHashMap<usize, (String, Function)>,
    /// By their definitions, so that equal macros get one name.
    macros: FxHashMap<String, String>,
    room: usize,
}

impl<'a> Printer<'a> {
    pub fn new(triggers: TriggerHint<'a>) -> Self {
        Printer {
            triggers,
            declarations: String::new(),
            declared: 0,
            sorts: Vec::new(),
            names: FxHashMap::default(),
            macros: FxHashMap::default(),
            room: SCRIPT_TERMS,
        }
    }

    pub fn script<'f>(
        &mut self,
        formulas: impl IntoIterator<Item = &'f Bool>,
    ) -> Result<Script, Unprintable> {
        let mut body = String::new();
        let mut assertions = 0;
        for formula in formulas {
            body += "(assert ";
            self.term(&formula.any(), &mut Vec::new(), &mut body)?;
            body += ")\n";
            assertions += 1;
        }
        let text = self.declarations[self.declared..].to_owned() + &body;
        self.declared = self.declarations.len();
        let has_sequences = self
            .sorts
            .iter()
            .any(|sort| matches!(sort, Sort::String | Sort::Sequence(_)));
        Ok(Script {
            text,
            assertions,
            has_sequences,
        })
    }

    /// Makes the next script declare all symbols, the earlier ones too.
    pub fn repeat_declarations(&mut self) {
        self.declared = 0;
    }

    pub fn name_of(&self, function: &Function) -> Option<&str> {
        self.names
            .get(&function.address())
            .map(|(name, _)| name.as_str())
    }

    /// A variable is named by its place among those that are `bound` around the term.
    fn term(
        &mut self,
        term: &Term,
        bound: &mut Vec<Variable>,
        out: &mut String,
    ) -> Result<(), Unprintable> {
        self.room = self
            .room
            .checked_sub(1)
            .filter(|room| term.size() <= *room)
            .ok_or(Unprintable::TooLarge)?;
        self.declare(term.sort());
        match term.node() {
            Node::Bool(value) => *out += &value.to_string(),
            Node::Int(n) if n.sign() == Sign::Minus => *out += &format!("(- {})", n.magnitude()),
            Node::Int(n) => *out += &n.to_string(),
            // A backslash would start an escape, and a quote is written twice.
            Node::String(text) => {
                *out += &format!("\"{}\"", text.replace('\\', "\\u{5c}").replace('"', "\"\""))
            }
            Node::Variable(variable) => {
                *out += &format!(
                    "v{}",
                    bound
                        .iter()
                        .rposition(|it| it == variable)
                        .ok_or(Unprintable::FreeVariable)?
                )
            }
            Node::Apply(operator, arguments) => {
                let (open, close) = if arguments.is_empty() {
                    ("", "")
                } else {
                    ("(", ")")
                };
                *out += open;
                match operator {
                    Operator::Named(name) => *out += name,
                    Operator::Is(constructor) => *out += &format!("(_ is {constructor})"),
                    Operator::EmptySequence => *out += &format!("(as seq.empty {})", term.sort()),
                    Operator::Function(function) => *out += self.name(function)?,
                }
                self.terms(arguments, bound, out)?;
                *out += close;
            }
            Node::Quantified(quantified) => self.quantified(quantified, bound, out)?,
        }
        Ok(())
    }

    fn terms(
        &mut self,
        terms: &[Term],
        bound: &mut Vec<Variable>,
        out: &mut String,
    ) -> Result<(), Unprintable> {
        terms.iter().try_for_each(|term| {
            out.push(' ');
            self.term(term, bound, out)
        })
    }

    fn quantified(
        &mut self,
        it: &Quantified,
        bound: &mut Vec<Variable>,
        out: &mut String,
    ) -> Result<(), Unprintable> {
        let Triggers { patterns, weight } =
            (self.triggers)(it).unwrap_or_else(|| it.triggers.clone());
        let (open, close) = if patterns.is_empty() && weight.is_none() {
            ("", ")")
        } else {
            ("(! ", "))")
        };
        let word = if it.quantifier == Quantifier::Forall {
            "forall"
        } else {
            "exists"
        };
        *out += &format!("({word} ({}) {open}", self.bind(&it.variables, bound));
        self.term(&it.body.any(), bound, out)?;
        for pattern in patterns {
            *out += " :pattern (";
            self.terms(&pattern, bound, out)?;
            *out += ")";
        }
        out.extend(weight.map(|weight| format!(" :weight {weight}")));
        *out += close;
        bound.truncate(bound.len() - it.variables.len());
        Ok(())
    }

    fn bind(&mut self, variables: &[Variable], bound: &mut Vec<Variable>) -> String {
        let binding = |variable: &Variable| {
            self.declare(variable.sort);
            bound.push(*variable);
            format!("(v{} {})", bound.len() - 1, variable.sort)
        };
        variables.iter().map(binding).join(" ")
    }

    /// Declares the function if it is new.
    fn name(&mut self, function: &Function) -> Result<&str, Unprintable> {
        if !self.names.contains_key(&function.address()) {
            let symbol = &function.0;
            symbol
                .arguments
                .iter()
                .chain([&symbol.result])
                .for_each(|sort| self.declare(*sort));
            let (command, mut signature) = match symbol.definition {
                Some(_) => ("define-fun", String::new()),
                None => (
                    "declare-fun",
                    format!(
                        "({}) {}",
                        symbol.arguments.iter().format(" "),
                        symbol.result
                    ),
                ),
            };
            if let Some((parameters, body)) = &symbol.definition {
                let bound = &mut Vec::new();
                signature = format!("({}) {} ", self.bind(parameters, bound), symbol.result);
                self.term(body, bound, &mut signature)?;
            }
            let name = self.macros.get(&signature).cloned().unwrap_or_else(|| {
                let name = format!("{}!{}", symbol.stem, self.names.len());
                self.declarations += &format!("({command} {name} {signature})\n");
                self.macros.extend(
                    symbol
                        .definition
                        .is_some()
                        .then(|| (signature, name.clone())),
                );
                name
            });
            self.names
                .insert(function.address(), (name, function.clone()));
        }
        Ok(&self.names[&function.address()].0)
    }

    fn declare(&mut self, sort: Sort) {
        if matches!(sort, Sort::Bool | Sort::Int) || self.sorts.contains(&sort) {
            return;
        }
        self.sorts.push(sort);
        match sort {
            Sort::Bool | Sort::Int | Sort::String => {}
            Sort::Sequence(item) => self.declare(*item),
            Sort::Uninterpreted(name) => self.declarations += &format!("(declare-sort {name} 0)\n"),
            Sort::Datatype(_) => {
                let mut constructors = String::new();
                for (name, fields) in sort.constructors() {
                    fields
                        .iter()
                        .filter_map(|field| field.1)
                        .for_each(|inner| self.declare(inner));
                    let fields = fields
                        .iter()
                        .map(|(name, inner)| format!(" ({name} {})", inner.unwrap_or(sort)));
                    constructors += &format!("({name}{})", fields.format(""));
                }
                self.declarations +=
                    &format!("(declare-datatypes (({sort} 0)) (({constructors})))\n");
            }
        }
    }
}
