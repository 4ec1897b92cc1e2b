//! Evaluates the solver's terms in a finite structure that is known in part.
//!
//! A symbol that stands for something, such as a degree, a path or a total, is computed from what it stands for. Every
//! other symbol is a table, and evaluation stops at the first entry that is missing.

use crate::kernel::labels::DIVISIBILITY;
use crate::kernel::sorts::{self, EDGE, NODE};
use crate::kernel::{Attribute, Encoding, Weight};
use crate::logic::{End, ItemKind};
use crate::smt::{Function, Node, Operator, Predicate, Quantifier, Sort, Term, Variable};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::Rc;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Bool(bool),
    Int(i64),
    Text(Rc<str>),
    Item(usize),
    /// A constructor with its fields.
    Data(&'static str, Rc<[Value]>),
}

impl Value {
    fn int(&self) -> i64 {
        let Value::Int(number) = self else {
            panic!("{self:?} is no integer")
        };
        *number
    }

    pub fn item(&self) -> usize {
        let Value::Item(item) = self else {
            panic!("{self:?} is no item")
        };
        *item
    }

    fn of_atoms(atoms: &[Value]) -> Value {
        let nil = Value::Data("l.nil", [].into());
        atoms.iter().rfold(nil, |tail, head| {
            Value::Data("l.cons", [head.clone(), tail].into())
        })
    }

    fn atoms(&self) -> Vec<Value> {
        match self {
            Value::Data("l.cons", fields) => [vec![fields[0].clone()], fields[1].atoms()].concat(),
            _ => Vec::new(),
        }
    }

    /// The characters that a regular expression admits, as ranges.
    fn ranges(&self) -> Vec<[Rc<str>; 2]> {
        match self {
            Value::Data("re.range", ends) => match &ends[..] {
                [Value::Text(first), Value::Text(last)] => vec![[first.clone(), last.clone()]],
                _ => panic!("a range has two ends"),
            },
            Value::Data("re.*" | "re.union", parts) => {
                parts.iter().flat_map(Value::ranges).collect()
            }
            _ => panic!("{self:?} is no regular expression"),
        }
    }
}

/// A symbol with its arguments.
#[derive(Clone)]
pub struct Entry(pub Function, pub Vec<Value>);

/// A result, or else the entry that it depends on.
pub type Known<T> = Result<T, Box<Entry>>;

/// What a symbol stands for.
enum Meaning {
    /// The number of the edges that have a node at this end.
    Degree(Predicate, End),
    /// The reflexive and transitive closure of the edges that meet `uses`.
    Closure {
        uses: Predicate,
        directed: bool,
    },
    Sum(Weight),
    /// The least solution of some equations, each a symbol with its right side.
    Least(Vec<(Predicate, Predicate)>),
    Computed(Computation),
}

type Computation = fn(&[Value]) -> Value;
type Table = FxHashMap<(usize, Vec<Value>), Value>;

pub struct Structure {
    domains: Vec<(Sort, Vec<Value>)>,
    meanings: FxHashMap<usize, Meaning>,
    entries: Table,
    /// The values of the symbols with meanings, for the present entries.
    computed: RefCell<Table>,
}

fn divides(divisor: i64, number: i64) -> bool {
    number
        .checked_rem(divisor)
        .map_or(number == 0, |rest| rest == 0)
}

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}

impl Structure {
    /// One with so many nodes and edges, for the symbols of an encoding.
    pub fn new(
        encoding: &mut Encoding,
        [nodes, edges]: [usize; 2],
        integers: std::ops::RangeInclusive<i64>,
    ) -> Structure {
        let items = |count| (0..count).map(Value::Item).collect();
        let mut this = Structure {
            domains: vec![
                (Sort::Bool, vec![Value::Bool(false), Value::Bool(true)]),
                (Sort::Int, integers.map(Value::Int).collect()),
                (NODE, items(nodes)),
                (EDGE, items(edges)),
            ],
            meanings: FxHashMap::default(),
            entries: Table::default(),
            computed: RefCell::default(),
        };
        this.learn_meanings(encoding);
        this
    }

    fn learn_meanings(&mut self, encoding: &mut Encoding) {
        let mut learn = |symbol: Function, meaning| {
            if symbol.definition().is_none() {
                self.meanings.entry(symbol.address()).or_insert(meaning);
            }
        };
        for unknown in encoding.symbols().graphs.unknowns.clone() {
            if let Attribute::Degree(direction) = unknown.attribute {
                let has = encoding.function(unknown.state, Attribute::Present(ItemKind::Edge));
                learn(
                    unknown.function,
                    Meaning::Degree(has.predicate(), direction.end()),
                );
            }
        }
        for at in 0..encoding.symbols().fixpoints.len() {
            let symbols = encoding.symbols().fixpoints[at].symbols.clone();
            let sides = encoding
                .right_sides(at, &symbols)
                .expect("they were translated before");
            for symbol in &symbols {
                learn(
                    symbol.any(),
                    Meaning::Least(symbols.iter().cloned().zip(sides.clone()).collect()),
                );
            }
        }
        let symbols = encoding.symbols();
        let of_relations = symbols
            .paths
            .relations
            .iter()
            .map(|it| (&it.reach, &it.uses, it.directed));
        let of_families = symbols
            .paths
            .families
            .iter()
            .map(|it| (&it.reach, &it.uses, it.directed));
        for (reach, uses, directed) in of_relations.chain(of_families) {
            learn(
                reach.any(),
                Meaning::Closure {
                    uses: uses.clone(),
                    directed,
                },
            );
        }
        for total in &symbols.totals.all {
            learn(total.value.clone(), Meaning::Sum(total.weight.clone()));
        }
        let lists = &symbols.labels.functions;
        let computed: [(Function, Computation); 7] = [
            (lists.length.clone(), |of| {
                Value::Int(of[0].atoms().len() as i64)
            }),
            (lists.append.clone(), |of| {
                Value::of_atoms(&[of[0].atoms(), of[1].atoms()].concat())
            }),
            (lists.last.clone(), |of| {
                of[0]
                    .atoms()
                    .pop()
                    .unwrap_or(Value::Data("a.int", [Value::Int(0)].into()))
            }),
            (lists.init.clone(), |of| {
                Value::of_atoms(&of[0].atoms().into_iter().dropping_back(1).collect_vec())
            }),
            (DIVISIBILITY.divides.any(), |of| {
                Value::Bool(divides(of[0].int(), of[1].int()))
            }),
            (DIVISIBILITY.gcd.clone(), |of| {
                Value::Int(gcd(of[0].int(), of[1].int()))
            }),
            (crate::kernel::axioms::TRIGGER.any(), |_| Value::Bool(true)),
        ];
        for (symbol, function) in computed {
            learn(symbol, Meaning::Computed(function));
        }
    }

    /// Lets the sort of these ground terms hold just their values.
    pub fn set_domain(&mut self, terms: &[Term]) {
        let values = terms
            .iter()
            .map(|term| self.value(term).ok().expect("the term is ground"))
            .collect();
        self.domains.insert(0, (terms[0].sort(), values));
    }

    pub fn domain(&self, sort: Sort) -> &[Value] {
        let known = self.domains.iter().find(|(known, _)| *known == sort);
        &known.unwrap_or_else(|| panic!("{sort} has no domain")).1
    }

    pub fn get(&self, Entry(symbol, arguments): &Entry) -> Option<&Value> {
        self.entries.get(&(symbol.address(), arguments.clone()))
    }

    pub fn set(&mut self, Entry(symbol, arguments): &Entry, value: Option<Value>) {
        let key = (symbol.address(), arguments.clone());
        match value {
            Some(value) => self.entries.insert(key, value),
            None => self.entries.remove(&key),
        };
        self.computed.get_mut().clear();
    }

    pub fn value(&self, term: &Term) -> Known<Value> {
        self.within(term, &mut Vec::new())
    }

    fn holds(&self, term: &Term, scope: &mut Vec<(Variable, Value)>) -> Known<bool> {
        Ok(self.within(term, scope)? == Value::Bool(true))
    }

    fn within(&self, term: &Term, scope: &mut Vec<(Variable, Value)>) -> Known<Value> {
        Ok(match term.node() {
            Node::Bool(truth) => Value::Bool(*truth),
            Node::Int(number) => Value::Int(number.try_into().expect("a small number")),
            Node::String(text) => Value::Text((**text).into()),
            Node::Variable(variable) => scope
                .iter()
                .rfind(|(bound, _)| bound == variable)
                .expect("a closed term")
                .1
                .clone(),
            Node::Quantified(inner) => {
                let is_existential = inner.quantifier == Quantifier::Exists;
                let is_decided =
                    self.has_instance(&inner.variables, &inner.body.any(), is_existential, scope)?;
                Value::Bool(is_decided == is_existential)
            }
            Node::Apply(Operator::Named(name @ ("and" | "or")), parts) => {
                let decisive = *name == "or";
                for part in parts {
                    if self.holds(part, scope)? == decisive {
                        return Ok(Value::Bool(decisive));
                    }
                }
                Value::Bool(!decisive)
            }
            Node::Apply(Operator::Named("=>"), parts) => {
                Value::Bool(!self.holds(&parts[0], scope)? || self.holds(&parts[1], scope)?)
            }
            Node::Apply(Operator::Named("ite"), parts) => {
                let branch = if self.holds(&parts[0], scope)? { 1 } else { 2 };
                self.within(&parts[branch], scope)?
            }
            Node::Apply(operator, parts) => {
                let values: Vec<Value> = parts
                    .iter()
                    .map(|part| self.within(part, scope))
                    .try_collect()?;
                match operator {
                    Operator::Function(symbol) => self.apply(symbol, values, scope)?,
                    Operator::Is(name) => {
                        Value::Bool(matches!(values[0], Value::Data(made, _) if made == *name))
                    }
                    Operator::Named(name) => match parts
                        .first()
                        .and_then(|of| of.sort().selector(name))
                    {
                        Some((constructor, at)) => match &values[0] {
                            Value::Data(made, fields) if *made == constructor => fields[at].clone(),
                            _ => self.domain(term.sort())[0].clone(),
                        },
                        None => operate(name, values),
                    },
                    Operator::EmptySequence => panic!("no axiom speaks of the solver's sequences"),
                }
            }
        })
    }

    /// Whether some values of the variables give the body this truth value.
    fn has_instance(
        &self,
        variables: &[Variable],
        body: &Term,
        truth: bool,
        scope: &mut Vec<(Variable, Value)>,
    ) -> Known<bool> {
        let Some((first, others)) = variables.split_first() else {
            return Ok(self.holds(body, scope)? == truth);
        };
        for value in self.domain(first.sort) {
            scope.push((*first, value.clone()));
            let found = self.has_instance(others, body, truth, scope);
            scope.pop();
            if found? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn apply(
        &self,
        symbol: &Function,
        arguments: Vec<Value>,
        scope: &mut Vec<(Variable, Value)>,
    ) -> Known<Value> {
        if let Some((parameters, body)) = symbol.definition() {
            let depth = scope.len();
            scope.extend(parameters.iter().copied().zip(arguments));
            let value = self.within(body, scope);
            scope.truncate(depth);
            return value;
        }
        let key = (symbol.address(), arguments);
        let Some(meaning) = self.meanings.get(&key.0) else {
            let known = self.entries.get(&key).cloned();
            return known.ok_or_else(|| Box::new(Entry(symbol.clone(), key.1)));
        };
        if let Some(known) = self.computed.borrow().get(&key) {
            return Ok(known.clone());
        }
        let value = self
            .compute(meaning, &key)
            .inspect_err(|_| self.computed.borrow_mut().clear())?;
        self.computed.borrow_mut().insert(key, value.clone());
        Ok(value)
    }

    fn at<S>(&self, symbol: &Function<S>, arguments: &[&[Value]]) -> Known<Value> {
        self.apply(&symbol.any(), arguments.concat(), &mut Vec::new())
    }

    fn tuples(&self, sorts: &[Sort]) -> Vec<Vec<Value>> {
        sorts
            .iter()
            .map(|sort| self.domain(*sort).iter().cloned())
            .multi_cartesian_product()
            .collect()
    }

    /// The sources and targets of the edges that meet a predicate, which takes these parameters first.
    fn edges(&self, meets: &Predicate, parameters: &[Value]) -> Known<Vec<[Value; 2]>> {
        let variable = Variable::fresh(EDGE);
        let mut found = Vec::new();
        for edge in self.tuples(&[EDGE]) {
            if self.at(meets, &[parameters, &edge])? == Value::Bool(true) {
                let end = |end| {
                    self.within(
                        &sorts::end(end, &variable.term()),
                        &mut vec![(variable, edge[0].clone())],
                    )
                };
                found.push([end(End::Source)?, end(End::Target)?]);
            }
        }
        Ok(found)
    }

    fn compute(
        &self,
        meaning: &Meaning,
        key @ (_, arguments): &(usize, Vec<Value>),
    ) -> Known<Value> {
        Ok(match meaning {
            Meaning::Computed(function) => function(arguments),
            Meaning::Degree(has, end) => {
                let at_node =
                    |ends: &&[Value; 2]| ends[usize::from(*end == End::Target)] == arguments[0];
                Value::Int(self.edges(has, &[])?.iter().filter(at_node).count() as i64)
            }
            Meaning::Closure { uses, directed } => {
                let [parameters @ .., start, goal] = &arguments[..] else {
                    panic!("a path has two ends")
                };
                let mut edges = self.edges(uses, parameters)?;
                if !directed {
                    edges.extend(
                        edges
                            .clone()
                            .into_iter()
                            .map(|[source, target]| [target, source]),
                    );
                }
                let mut reached = vec![start];
                while let Some([_, next]) = edges
                    .iter()
                    .find(|[from, to]| reached.contains(&from) && !reached.contains(&to))
                {
                    reached.push(next);
                }
                Value::Bool(reached.contains(&goal))
            }
            Meaning::Sum(weight) => {
                let mut sum = 0;
                for items in self.tuples(weight.items()) {
                    if self.at(&weight.counts, &[arguments, &items])? == Value::Bool(true) {
                        let amount = weight
                            .amount
                            .iter()
                            .map(|amount| self.at(amount, &[arguments, &items]))
                            .next();
                        sum += amount.transpose()?.map_or(1, |amount| amount.int());
                    }
                }
                Value::Int(sum)
            }
            Meaning::Least(equations) => {
                self.solve(equations)?;
                self.computed
                    .borrow()
                    .get(key)
                    .cloned()
                    .unwrap_or(Value::Bool(false))
            }
        })
    }

    /// Starts from the empty predicates, and adds what the right sides give until nothing is new.
    fn solve(&self, equations: &[(Predicate, Predicate)]) -> Known<()> {
        let mut open = Vec::new();
        for (symbol, side) in equations {
            open.extend(
                self.tuples(symbol.arguments())
                    .into_iter()
                    .map(|tuple| ((symbol.address(), tuple), side)),
            );
        }
        self.computed.borrow_mut().extend(
            open.iter()
                .map(|(key, _)| (key.clone(), Value::Bool(false))),
        );
        let mut at = 0;
        while let Some((key, side)) = open.get(at) {
            at += 1;
            if self.at(side, &[&key.1])? == Value::Bool(true) {
                self.computed
                    .borrow_mut()
                    .insert(open.swap_remove(at - 1).0, Value::Bool(true));
                at = 0;
            }
        }
        Ok(())
    }
}

/// An operator of SMT-LIB, or a constructor.
fn operate(name: &'static str, values: Vec<Value>) -> Value {
    match (name, &values[..]) {
        ("not", [truth]) => Value::Bool(*truth == Value::Bool(false)),
        ("=", [a, b]) => Value::Bool(a == b),
        ("<", [a, b]) => Value::Bool(a.int() < b.int()),
        ("<=", [a, b]) => Value::Bool(a.int() <= b.int()),
        ("+", terms) => Value::Int(terms.iter().map(Value::int).sum()),
        ("-", [a]) => Value::Int(-a.int()),
        ("-", [a, b]) => Value::Int(a.int() - b.int()),
        ("*", [a, b]) => Value::Int(a.int() * b.int()),
        ("str.in_re", [Value::Text(text), words]) => {
            let ranges = words.ranges();
            let is_admitted = |character: &str| {
                ranges
                    .iter()
                    .any(|[first, last]| **first <= *character && *character <= **last)
            };
            Value::Bool(text.split_inclusive(|_| true).all(is_admitted))
        }
        _ if name.contains('.') && !name.starts_with("str.") && !name.starts_with("seq.") => {
            Value::Data(name, values.into())
        }
        _ => panic!("the evaluator lacks `{name}`"),
    }
}
