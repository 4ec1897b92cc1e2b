//! Evaluates solver terms in one of Z3's models, with quantifiers ranging over the values that have terms.
//!
//! A value is unknown where the model says nothing of it, or where it is beyond this evaluator, as with sequences.
//! The connectives are Kleene's.

use super::domain::{Domain, Element, Lineage};
use super::values::{Datum, Value, Values};
use crate::kernel::sorts::{EDGE, NODE};
use crate::search::Task;
use crate::smt::{
    Bool, Function, Node, Operator, Quantified, Quantifier, Solver, Sort, Term, Variable,
};
use crate::work;
use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// The most arguments of a function whose values are kept.
const ARITY: usize = 6;

/// A function or a quantified formula, by its address, with the values of its arguments or its free variables.
type Application = (usize, [Value; ARITY]);

/// Those of each quantified formula, by its address. The formulas must outlive this.
#[derive(Default)]
pub struct FreeVariables(FxHashMap<usize, Rc<[Variable]>>);

pub struct Model<'m, 'a> {
    pub domain: Domain,
    solver: &'m mut Solver<'a>,
    is_over: Box<dyn Fn() -> bool + 'm>,
    values: Values,
    /// The entries of the tables that have been read, and the results so far of macros, constructors and quantifiers.
    results: FxHashMap<Application, Value>,
    /// For each table that has been read, its result for all other arguments.
    defaults: FxHashMap<usize, Value>,
    free_variables: &'m mut FreeVariables,
    bound: Vec<(Variable, Value)>,
}

impl<'m, 'a> Model<'m, 'a> {
    /// The model of the solver's latest check, with no elements yet. Once the task is over, its answers mean nothing.
    pub fn new(
        solver: &'m mut Solver<'a>,
        free_variables: &'m mut FreeVariables,
        task: &'m Task,
    ) -> Self {
        Model {
            domain: Domain::default(),
            solver,
            is_over: Box::new(|| task.steps_left() == 0),
            values: Values::new(),
            results: FxHashMap::default(),
            defaults: FxHashMap::default(),
            free_variables,
            bound: Vec::new(),
        }
    }

    /// Makes the term's value an element, unless an earlier term has it.
    pub fn add_element(&mut self, term: &Term, lineage: Lineage) {
        let value = self.value(term);
        self.domain.add(Element {
            value,
            term: term.clone(),
            lineage,
        });
    }

    pub fn free_variables<S>(&mut self, term: &Term<S>) -> Rc<[Variable]> {
        let mut free = Vec::new();
        match term.node() {
            Node::Variable(variable) => free.push(*variable),
            Node::Apply(_, parts) => parts
                .iter()
                .for_each(|part| free.extend(self.free_variables(part).iter())),
            Node::Quantified(quantified) => return self.free_in(quantified),
            _ => {}
        }
        crate::search::select::distinct(free).into()
    }

    fn free_in(&mut self, quantified: &Quantified) -> Rc<[Variable]> {
        if let Some(known) = self.free_variables.0.get(&address(quantified)) {
            return known.clone();
        }
        let inner = self.free_variables(&quantified.body);
        let free: Rc<[Variable]> = inner
            .iter()
            .copied()
            .filter(|variable| !quantified.variables.contains(variable))
            .collect();
        self.free_variables
            .0
            .insert(address(quantified), free.clone());
        free
    }

    /// Changes the truth of a Boolean constant.
    pub fn set(&mut self, constant: &Bool, truth: Value) {
        if let Node::Apply(Operator::Function(symbol), _) = constant.node() {
            self.read_table(symbol);
            self.defaults.insert(symbol.address(), truth);
        }
    }

    /// Up to so many tuples of elements that the body of a universal formula is not known to hold of. Each has to pass
    /// the test, with the value of the body.
    pub fn violations(
        &mut self,
        universal: &Quantified,
        most: usize,
        test: &dyn Fn(&[Element], Value) -> bool,
    ) -> Vec<Vec<Element>> {
        let mut found = Vec::new();
        self.each_tuple(
            universal,
            &mut Vec::new(),
            &mut |domain, positions, truth| {
                let variables = universal.variables.iter().zip(positions);
                let tuple: Vec<Element> = variables
                    .map(|(variable, at)| domain.of(variable.sort)[*at].clone())
                    .collect();
                if test(&tuple, truth) {
                    found.push(tuple);
                }
                found.len() < most
            },
        );
        found
    }

    /// Visits the tuples that may decide a quantifier, with the truth of its body, for as long as `visit` says so.
    fn each_tuple(
        &mut self,
        quantified: &Quantified,
        positions: &mut Vec<usize>,
        visit: &mut dyn FnMut(&Domain, &[usize], Value) -> bool,
    ) -> bool {
        let neutral = Value::from(quantified.quantifier == Quantifier::Forall);
        let truth = self.value(&quantified.body);
        match quantified.variables.get(positions.len()) {
            // The first variables often settle it for all values of the others.
            _ if truth == neutral => true,
            None => visit(&self.domain, positions, truth),
            Some(_) if (self.is_over)() => false,
            Some(variable) => (0..self.domain.of(variable.sort).len()).all(|at| {
                self.bound
                    .push((*variable, self.domain.of(variable.sort)[at].value));
                positions.push(at);
                let goes_on = self.each_tuple(quantified, positions, visit);
                positions.pop();
                self.bound.pop();
                goes_on
            }),
        }
    }

    fn value_of_variable(&self, variable: &Variable) -> Value {
        let binding = self.bound.iter().rfind(|(known, _)| known == variable);
        binding.map_or(Value::UNKNOWN, |(_, value)| *value)
    }

    pub fn value<S>(&mut self, term: &Term<S>) -> Value {
        work::tick(1);
        match term.node() {
            Node::Bool(truth) => Value::from(*truth),
            Node::Int(number) => self
                .values
                .of(number.to_i64().map_or(Datum::Unknown, Datum::Integer)),
            Node::String(text) => self.values.of(Datum::Text(text.to_string())),
            Node::Variable(variable) => self.value_of_variable(variable),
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
        let mut application = (address(quantified), [Value::FALSE; ARITY]);
        for (at, variable) in self.free_in(quantified).iter().enumerate() {
            match (self.value_of_variable(variable), application.1.get_mut(at)) {
                (Value::UNKNOWN, _) | (_, None) => return Value::UNKNOWN,
                (value, Some(slot)) => *slot = value,
            }
        }
        if let Some(known) = self.results.get(&application) {
            return *known;
        }
        // The elements are not all the labels that there are, so they can only show that some label exists.
        let mut truth = if is_over_items(quantified) {
            Value::from(quantified.quantifier == Quantifier::Forall)
        } else {
            Value::UNKNOWN
        };
        self.each_tuple(quantified, &mut Vec::new(), &mut |_, _, body| {
            truth = body;
            body == Value::UNKNOWN
        });
        self.results.insert(application, truth);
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

        self.bound.extend(parameters.iter().copied().zip(values));
        let result = self.value(body);
        self.bound.truncate(depth);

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
        // Z3's own default is arbitrary. With `false`, the model has only the items and paths that some formula asks for.
        let otherwise = if function.result() == Sort::Bool && !function.arguments().is_empty() {
            Value::FALSE
        } else {
            table
                .and_then(|table| table.otherwise)
                .unwrap_or(Value::UNKNOWN)
        };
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

    /// The value as the solver would give it, if it is known.
    pub fn concrete(&mut self, term: &Term) -> Option<crate::smt::Value> {
        let value = self.value(term);
        self.values.concrete(value)
    }

    pub fn integer(&mut self, term: &Term) -> Option<i64> {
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

fn address(quantified: &Quantified) -> usize {
    std::ptr::from_ref(quantified).addr()
}
