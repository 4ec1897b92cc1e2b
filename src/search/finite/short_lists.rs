//! Lists of a few items, whose operations are macros. Z3 finds such models far sooner than ones with its sequences.

use crate::budgets::{SHORT_LIST, UNFOLDED_LIST};
use crate::kernel::labels::{Labels, ListFunctions, Lists, Sorts, Theory, Usage};
use crate::logic::{self, Formula, Label};
use crate::oracle::exact_theory;
use crate::program::Program;
use crate::smt::{Bool, Function, Int, Node, Operator, Term, ite, or};
use rustc_hash::FxHashMap;

/// The most items of a list that a model makes up. Those that rules and formulas build can be longer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ShortLists(usize);

impl ShortLists {
    /// Long enough for each list in the program and its annotations, and for each number beside a `length`, with an item to spare.
    pub fn of(program: &Program) -> ShortLists {
        let sides = program
            .rules
            .iter()
            .flat_map(|rule| [&rule.left, &rule.right]);
        let lists = sides.flat_map(|it| {
            it.nodes
                .iter()
                .map(|it| &it.list)
                .chain(it.edges.iter().map(|it| &it.list))
        });
        let mut lengths: Vec<usize> = lists.map(|list| list.parts().len()).collect();
        let (specification, invariants) = (
            &program.specification,
            program.loops.iter().flat_map(|it| &it.invariants),
        );
        let clauses = specification
            .requires
            .iter()
            .chain(specification.conclusions())
            .chain(invariants)
            .chain(program.assertions());
        let formulas = clauses
            .flat_map(|it| &it.conjuncts)
            .map(|it| &it.formula)
            .chain(program.rules.iter().map(|it| &it.condition));
        for atom in formulas
            .flat_map(Formula::subformulas)
            .filter(|it| matches!(it, Formula::Atom(_)))
        {
            let is_of_length =
                atom.any_term(|it| matches!(it, logic::Term::Label(Label::Length(_))));
            atom.any_term(|it| {
                lengths.extend(match it {
                    logic::Term::Label(Label::List(parts)) => Some(parts.len()),
                    logic::Term::Label(Label::Int(n)) if is_of_length => usize::try_from(n).ok(),
                    _ => None,
                });
                false
            });
        }
        let feasible = lengths.into_iter().filter(|it| *it < UNFOLDED_LIST / 2);
        ShortLists(feasible.map(|it| it + 1).fold(SHORT_LIST, usize::max))
    }

    /// The datatype in place of sequences, unless something is said of all lists.
    pub fn theory(usage: Usage) -> Theory {
        let exact = exact_theory(usage);
        match exact.lists {
            Lists::Sequences if usage.all_lists => exact,
            Lists::Sequences if usage.back && !usage.front => Theory {
                lists: Lists::Snoc,
                ..exact
            },
            Lists::Sequences => Theory {
                lists: Lists::Cons,
                ..exact
            },
            _ => exact,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    Length,
    Append,
    Last,
    Init,
}

/// Writes the list functions of one encoding out, each as far as its argument can be long.
pub struct Unfolder {
    items: usize,
    sorts: Sorts,
    symbols: [(Function, Operation); 4],
    /// For lists of up to so many items.
    unfolded: FxHashMap<(Operation, usize), Function>,
    /// By its address, each macro so far with the most items of its value.
    longest: FxHashMap<usize, (Function, usize)>,
}

impl Unfolder {
    /// `None` if the theory is exact without it.
    pub fn new(ShortLists(items): ShortLists, labels: &Labels) -> Option<Unfolder> {
        let ListFunctions {
            length,
            append,
            last,
            init,
        } = &labels.functions;
        let symbols = [
            (length, Operation::Length),
            (append, Operation::Append),
            (last, Operation::Last),
            (init, Operation::Init),
        ];
        (labels.theory != exact_theory(labels.usage)).then(|| Unfolder {
            items,
            sorts: labels.sorts,
            symbols: symbols.map(|(symbol, operation)| (symbol.clone(), operation)),
            unfolded: FxHashMap::default(),
            longest: FxHashMap::default(),
        })
    }

    /// That a value which a model makes up is no long list.
    pub fn is_short(&self, value: &Term) -> Bool {
        let tails = std::iter::successors(Some(value.clone()), |it| Some(tail(it)));
        if value.sort() == self.sorts.list {
            or(tails.take(self.items + 1).map(|it| it.is("l.nil")))
        } else {
            true.into()
        }
    }

    /// The macro for a list function on these arguments.
    pub fn meaning(&mut self, function: &Function, arguments: &[Term]) -> Option<Function> {
        let (operation, items) = (self.operation(function)?, self.longest(&arguments[0]));
        Some(self.unfolded(operation, items))
    }

    fn operation(&self, function: &Function) -> Option<Operation> {
        self.symbols
            .iter()
            .find(|it| it.0.address() == function.address())
            .map(|it| it.1)
    }

    fn longest(&mut self, list: &Term) -> usize {
        let items = match list.node() {
            Node::Apply(Operator::Named("l.nil"), _) => 0,
            Node::Apply(Operator::Named("l.cons"), parts) => 1 + self.longest(&parts[1]),
            Node::Apply(Operator::Named("l.tail"), parts) => {
                self.longest(&parts[0]).saturating_sub(1)
            }
            Node::Apply(Operator::Named("ite"), parts) => {
                self.longest(&parts[1]).max(self.longest(&parts[2]))
            }
            Node::Apply(Operator::Function(function), parts) => {
                match (self.operation(function), function.definition()) {
                    (Some(Operation::Append), _) => {
                        self.longest(&parts[0]) + self.longest(&parts[1])
                    }
                    (Some(_), _) => self.longest(&parts[0]).saturating_sub(1),
                    (None, Some((_, body))) => self
                        .longest
                        .get(&function.address())
                        .map(|it| it.1)
                        .unwrap_or_else(|| {
                            let items = self.longest(body);
                            self.longest
                                .insert(function.address(), (function.clone(), items));
                            items
                        }),
                    (None, None) => self.items,
                }
            }
            // A parameter of a macro may stand for a list that was built.
            _ => 2 * self.items,
        };
        items.min(UNFOLDED_LIST)
    }

    fn unfolded(&mut self, operation: Operation, items: usize) -> Function {
        if let Some(known) = self.unfolded.get(&(operation, items)) {
            return known.clone();
        }
        let list = self.sorts.list;
        let cons =
            |whole: &Term, rest: Term| Term::construct(list, "l.cons", &[&head(whole), &rest]);
        let (is_empty, is_last) = (|l: &Term| l.is("l.nil"), |l: &Term| tail(l).is("l.nil"));
        let function = match (
            operation,
            items
                .checked_sub(1)
                .map(|fewer| self.unfolded(operation, fewer)),
        ) {
            (Operation::Length, None) => Function::lambda("length", [list], |_| Int::from(0).any()),
            (Operation::Length, Some(rest)) => Function::lambda("length", [list], |[l]| {
                ite(
                    &is_empty(l),
                    Int::from(0),
                    Int::from(1) + rest.of(&tail(l)).int(),
                )
                .any()
            }),
            (Operation::Append, None) => {
                Function::lambda("append", [list, list], |[_, b]| b.clone())
            }
            (Operation::Append, Some(rest)) => {
                Function::lambda("append", [list, list], |[a, b]| {
                    ite(&is_empty(a), b.clone(), cons(a, rest.at([&tail(a), b])))
                })
            }
            (Operation::Last, Some(rest)) if items > 1 => {
                Function::lambda("last", [list], |[l]| {
                    ite(&is_last(l), head(l), rest.of(&tail(l)))
                })
            }
            (Operation::Last, _) => Function::lambda("last", [list], |[l]| head(l)),
            (Operation::Init, Some(rest)) if items > 1 => {
                Function::lambda("init", [list], |[l]| {
                    ite(&is_last(l), tail(l), cons(l, rest.of(&tail(l))))
                })
            }
            (Operation::Init, _) => Function::lambda("init", [list], |[l]| tail(l)),
        };
        self.unfolded.insert((operation, items), function.clone());
        function
    }
}

fn head(list: &Term) -> Term {
    list.field("l.head")
}

fn tail(list: &Term) -> Term {
    list.field("l.tail")
}
