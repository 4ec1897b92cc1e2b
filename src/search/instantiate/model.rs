//! Evaluates solver terms in one of Z3's models, with quantifiers ranging over the items that have terms.
//!
//! A value is unknown where the model says nothing of it, or where it is beyond this evaluator, as with sequences
//! and quantifiers over labels. The connectives are Kleene's.

use crate::kernel::sorts::{EDGE, NODE};
use crate::smt::{
    self, Bool, Function, Node, Operator, Quantified, Quantifier, Solver, Sort, Term, Variable,
};
use crate::work;
use indexmap::IndexSet;
use num_traits::ToPrimitive;
use rustc_hash::{FxBuildHasher, FxHashMap};

/// A value, by its position among those of the model. Equal values have equal positions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Value(u32);

impl Value {
    pub const FALSE: Value = Value(0);
    pub const TRUE: Value = Value(1);
    pub const UNKNOWN: Value = Value(2);

    fn negated(self) -> Value {
        match self {
            Value::FALSE => Value::TRUE,
            Value::TRUE => Value::FALSE,
            _ => Value::UNKNOWN,
        }
    }
}

impl From<bool> for Value {
    fn from(truth: bool) -> Value {
        Value(truth.into())
    }
}

#[derive(PartialEq, Eq, Hash)]
enum Datum {
    Unknown,
    Integer(i64),
    Text(String),
    /// A constructor with its fields. Truth values and items are constants of this kind.
    Constructed(String, Vec<Value>),
}

#[derive(Default)]
struct Values(IndexSet<Datum, FxBuildHasher>);

impl Values {
    fn of(&mut self, datum: Datum) -> Value {
        Value(self.0.insert_full(datum).0 as u32)
    }

    fn read(&mut self, value: smt::Value) -> Value {
        let datum = match value {
            smt::Value::Int(number) => number.to_i64().map_or(Datum::Unknown, Datum::Integer),
            smt::Value::Text(text) => Datum::Text(text),
            smt::Value::Apply(name, _) if name.starts_with("seq.") => Datum::Unknown,
            smt::Value::Apply(name, fields) => {
                let fields: Vec<Value> = fields.into_iter().map(|field| self.read(field)).collect();
                if fields.contains(&Value::UNKNOWN) {
                    Datum::Unknown
                } else {
                    Datum::Constructed(name, fields)
                }
            }
        };
        self.of(datum)
    }

    fn get(&self, value: Value) -> &Datum {
        &self.0[value.0 as usize]
    }
}

/// The most arguments of a function whose values are kept.
const ARITY: usize = 6;

/// A function, by its address, with its arguments.
type Application = (usize, [Value; ARITY]);

/// A node or an edge of the model, with the oldest term for it.
#[derive(Clone)]
pub struct Element {
    pub value: Value,
    pub term: Term,
    /// How many instances it took, one on top of another, to make that term.
    pub generation: u32,
}

pub struct Model<'m, 'a> {
    solver: &'m mut Solver<'a>,
    values: Values,
    /// The entries of the tables that have been read, and the results of macros and constructors so far.
    results: FxHashMap<Application, Value>,
    /// For each table that has been read, its result for all other arguments.
    defaults: FxHashMap<usize, Value>,
    /// The nodes, and the edges, the oldest first.
    elements: [Vec<Element>; 2],
    bound: Vec<(Variable, Value)>,
    /// While only some variables of a quantifier have values, the quantifiers inside it are unknown.
    is_partial: bool,
}

impl<'m, 'a> Model<'m, 'a> {
    /// The model of the solver's latest check, with no elements yet.
    pub fn new(solver: &'m mut Solver<'a>) -> Self {
        let mut values = Values::default();
        for truth in ["false", "true"] {
            values.of(Datum::Constructed(truth.to_owned(), Vec::new()));
        }
        values.of(Datum::Unknown);
        Model {
            solver,
            values,
            results: FxHashMap::default(),
            defaults: FxHashMap::default(),
            elements: Default::default(),
            bound: Vec::new(),
            is_partial: false,
        }
    }

    /// Makes the term's value an element, unless an earlier term has it.
    pub fn add_element(&mut self, term: &Term, generation: u32) {
        let value = self.value(term);
        let elements = &mut self.elements[usize::from(term.sort() == EDGE)];
        if value != Value::UNKNOWN && elements.iter().all(|element| element.value != value) {
            elements.push(Element {
                value,
                term: term.clone(),
                generation,
            });
        }
    }

    pub fn elements(&self, sort: Sort) -> &[Element] {
        &self.elements[usize::from(sort == EDGE)]
    }

    /// Changes the truth of a Boolean constant.
    pub fn set(&mut self, constant: &Bool, truth: Value) {
        if let Node::Apply(Operator::Function(symbol), _) = constant.node() {
            self.read_table(symbol);
            self.defaults.insert(symbol.address(), truth);
        }
    }

    /// Up to so many tuples of elements that the body of a universal formula is not known to hold of, and that pass the test.
    pub fn violations(
        &mut self,
        universal: &Quantified,
        most: usize,
        is_new: &dyn Fn(&[Element]) -> bool,
    ) -> Vec<Vec<Element>> {
        let mut found = Vec::new();
        self.each_tuple(universal, &mut Vec::new(), &mut |model, positions, _| {
            let variables = universal.variables.iter().zip(positions);
            let tuple: Vec<Element> = variables
                .map(|(variable, at)| model.elements(variable.sort)[*at].clone())
                .collect();
            if is_new(&tuple) {
                found.push(tuple);
            }
            found.len() < most
        });
        found
    }

    /// Visits the tuples that may decide a quantifier, with the truth of its body, for as long as `visit` says so.
    fn each_tuple(
        &mut self,
        quantified: &Quantified,
        positions: &mut Vec<usize>,
        visit: &mut dyn FnMut(&Self, &[usize], Value) -> bool,
    ) -> bool {
        let neutral = Value::from(quantified.quantifier == Quantifier::Forall);
        let next = quantified.variables.get(positions.len());
        self.is_partial = next.is_some();
        let truth = self.value(&quantified.body);
        self.is_partial = false;
        match next {
            // The first variables often settle it for all values of the others.
            _ if truth == neutral => true,
            None => visit(self, positions, truth),
            Some(variable) => (0..self.elements(variable.sort).len()).all(|at| {
                self.bound
                    .push((*variable, self.elements(variable.sort)[at].value));
                positions.push(at);
                let goes_on = self.each_tuple(quantified, positions, visit);
                positions.pop();
                self.bound.pop();
                goes_on
            }),
        }
    }

    pub fn value<S>(&mut self, term: &Term<S>) -> Value {
        work::tick(1);
        match term.node() {
            Node::Bool(truth) => Value::from(*truth),
            Node::Int(number) => self
                .values
                .of(number.to_i64().map_or(Datum::Unknown, Datum::Integer)),
            Node::String(text) => self.values.of(Datum::Text(text.to_string())),
            Node::Variable(variable) => {
                let binding = self.bound.iter().rfind(|(known, _)| known == variable);
                binding.map_or(Value::UNKNOWN, |(_, value)| *value)
            }
            Node::Apply(Operator::Function(function), arguments) => {
                self.application(function, arguments)
            }
            Node::Apply(Operator::Named(name), arguments) => self.operation(name, arguments),
            Node::Apply(Operator::Is(constructor), arguments) => {
                let value = self.value(&arguments[0]);
                match self.values.get(value) {
                    Datum::Constructed(name, _) => Value::from(name == constructor),
                    _ => Value::UNKNOWN,
                }
            }
            Node::Apply(Operator::EmptySequence, _) => Value::UNKNOWN,
            Node::Quantified(quantified) => self.quantified(quantified),
        }
    }

    fn quantified(&mut self, quantified: &Quantified) -> Value {
        if self.is_partial || !is_over_items(quantified) {
            return Value::UNKNOWN;
        }
        let mut truth = Value::from(quantified.quantifier == Quantifier::Forall);
        self.each_tuple(quantified, &mut Vec::new(), &mut |_, _, body| {
            truth = body;
            body == Value::UNKNOWN
        });
        truth
    }

    /// The values of the arguments, if all are known.
    fn arguments(&mut self, arguments: &[Term]) -> Option<[Value; ARITY]> {
        let mut values = [Value::FALSE; ARITY];
        for (at, argument) in arguments.iter().enumerate() {
            *values.get_mut(at)? =
                Some(self.value(argument)).filter(|value| *value != Value::UNKNOWN)?;
        }
        Some(values)
    }

    fn application(&mut self, function: &Function, arguments: &[Term]) -> Value {
        let Some(values) = self.arguments(arguments) else {
            return Value::UNKNOWN;
        };
        let application = (function.address(), values);
        if let Some(known) = self.results.get(&application) {
            return *known;
        }
        let Some((parameters, body)) = function.definition() else {
            let otherwise = self.read_table(function);
            return self.results.get(&application).copied().unwrap_or(otherwise);
        };
        let depth = self.bound.len();
        let was_partial = std::mem::take(&mut self.is_partial);
        self.bound.extend(parameters.iter().copied().zip(values));
        let result = self.value(body);
        self.bound.truncate(depth);
        self.is_partial = was_partial;
        self.results.insert(application, result);
        result
    }

    /// Gives the function's result for the arguments that its table lacks.
    fn read_table(&mut self, function: &Function) -> Value {
        if let Some(otherwise) = self.defaults.get(&function.address()) {
            return *otherwise;
        }
        let table = self
            .solver
            .table(function, &mut |value| self.values.read(value));
        for (arguments, result) in table.iter().flat_map(|table| &table.entries) {
            let padded =
                std::array::from_fn(|at| arguments.get(at).copied().unwrap_or(Value::FALSE));
            self.results.insert((function.address(), padded), *result);
        }
        let otherwise = table
            .and_then(|table| table.otherwise)
            .unwrap_or(Value::UNKNOWN);
        self.defaults.insert(function.address(), otherwise);
        otherwise
    }

    /// The conjunction or the disjunction, which the value `decisive` settles.
    fn junction(&mut self, parts: &[Term], decisive: Value) -> Value {
        let mut result = decisive.negated();
        for part in parts {
            match self.value(part) {
                value if value == decisive => return decisive,
                Value::UNKNOWN => result = Value::UNKNOWN,
                _ => {}
            }
        }
        result
    }

    fn operation(&mut self, name: &'static str, arguments: &[Term]) -> Value {
        match name {
            "not" => self.value(&arguments[0]).negated(),
            "and" => self.junction(arguments, Value::FALSE),
            "or" => self.junction(arguments, Value::TRUE),
            "=>" => match self.value(&arguments[0]) {
                Value::FALSE => Value::TRUE,
                premise => match self.value(&arguments[1]) {
                    Value::FALSE => premise.negated(),
                    conclusion => conclusion,
                },
            },
            "ite" => match self.value(&arguments[0]) {
                Value::TRUE => self.value(&arguments[1]),
                Value::FALSE => self.value(&arguments[2]),
                _ => Value::UNKNOWN,
            },
            "=" => self
                .arguments(arguments)
                .map_or(Value::UNKNOWN, |sides| Value::from(sides[0] == sides[1])),
            "<" | "<=" | "+" | "-" | "*" | "div" | "mod" => {
                self.arithmetic(name, arguments).unwrap_or(Value::UNKNOWN)
            }
            _ => self.of_datatype(name, arguments).unwrap_or(Value::UNKNOWN),
        }
    }

    fn integer(&mut self, term: &Term) -> Option<i64> {
        let value = self.value(term);
        if let Datum::Integer(number) = self.values.get(value) {
            Some(*number)
        } else {
            None
        }
    }

    fn arithmetic(&mut self, name: &str, arguments: &[Term]) -> Option<Value> {
        let mut result = self.integer(&arguments[0])?;
        if name == "-" && arguments.len() == 1 {
            result = result.checked_neg()?;
        }
        for argument in &arguments[1..] {
            let operand = self.integer(argument)?;
            result = match name {
                "<" => return Some(Value::from(result < operand)),
                "<=" => return Some(Value::from(result <= operand)),
                "+" => result.checked_add(operand),
                "-" => result.checked_sub(operand),
                "*" => result.checked_mul(operand),
                "div" => result.checked_div_euclid(operand),
                _ => result.checked_rem_euclid(operand),
            }?;
        }
        Some(self.values.of(Datum::Integer(result)))
    }

    /// A selector or a constructor. What is neither is an operation on strings or sequences.
    fn of_datatype(&mut self, name: &'static str, arguments: &[Term]) -> Option<Value> {
        let values = self.arguments(arguments)?;
        let application = (name.as_ptr().addr(), values);
        if let Some(known) = self.results.get(&application) {
            return Some(*known);
        }
        let selector = arguments
            .first()
            .and_then(|argument| argument.sort().selector(name));
        let result = match (selector, self.values.get(values[0])) {
            (Some((owner, position)), Datum::Constructed(constructor, fields))
                if constructor == owner =>
            {
                fields[position]
            }
            (Some(_), _) => Value::UNKNOWN,
            _ if ["str.", "seq.", "re."]
                .iter()
                .any(|family| name.starts_with(family)) =>
            {
                Value::UNKNOWN
            }
            _ => self.values.of(Datum::Constructed(
                name.to_owned(),
                values[..arguments.len()].to_vec(),
            )),
        };
        self.results.insert(application, result);
        Some(result)
    }
}

pub fn is_over_items(quantified: &Quantified) -> bool {
    quantified
        .variables
        .iter()
        .all(|variable| [NODE, EDGE].contains(&variable.sort))
}
