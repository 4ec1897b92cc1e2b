//! Formulas in the annotation syntax, so that they can be pasted back.

use super::{
    Argument, Atom, Binder, Callee, Closure, Direction, Edges, Formula, Item, ItemKind, Label,
    LabelType, MarkTest, Measure, Negatives, Node, Operator, Order, Quantifier, SetVar, Sum, Var,
    When,
};
use itertools::Itertools;
use std::fmt;

/// Words that a printed variable avoids, since the annotation language gives them a meaning.
const WORDS: &str = "Main if try then else skip fail break where and or not edge indeg outdeg interface empty length \
    red green blue grey dashed any int char string atom list none node forall exists implies iff true false label \
    mark source target root old present path linked in count sum card steps nodeset edgeset lV lE mV mE l_V l_E m_V m_E \
    forallV forallE forallL existsV existsE existsL";

// How tightly each connective and operator binds.
const IFF: u8 = 0;
const IMPLIES: u8 = 1;
const OR: u8 = 2;
const AND: u8 = 3;
const NOT: u8 = 4;
const LIST: u8 = 0;
const SUM: u8 = 1;
const PRODUCT: u8 = 2;
const SIGN: u8 = 3;
const JOIN: u8 = 4;
const PRIMARY: u8 = 5;

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut printer = Printer::default();
        self.free()
            .iter()
            .for_each(|binder| drop(printer.bind(binder)));
        f.write_str(&printer.formula(self, IFF))
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut printer = Printer::default();
        Formula::Atom(Atom::HasType(LabelType::List, self.clone()))
            .free()
            .iter()
            .for_each(|binder| drop(printer.bind(binder)));
        f.write_str(&printer.label(self, LIST))
    }
}

impl fmt::Display for Measure {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Measure::Number(term) => term.fmt(f),
            Measure::Multiset(of) => {
                write!(
                    f,
                    "multiset {}",
                    Printer::default().summed(&of.sum.closed().opened())
                )
            }
        }
    }
}

#[derive(Default)]
struct Printer {
    names: Vec<(Var, String)>,
    /// The graph that each variable so far ranges over.
    ranges: Vec<(Var, Option<When>)>,
    inside_old: bool,
}

fn parenthesised(text: String, precedence: u8, needed: u8) -> String {
    if precedence < needed {
        format!("({text})")
    } else {
        text
    }
}

fn mark(test: MarkTest) -> &'static str {
    if let MarkTest::Is(mark) = test {
        mark.name()
    } else {
        "any"
    }
}

impl Printer {
    /// Brings a variable into scope under a name that is legal and not in use.
    fn bind(&mut self, binder: &Binder) -> String {
        let given = binder.var().name();
        let base = match binder {
            _ if given.starts_with(|c: char| c.is_ascii_alphabetic()) => given.to_string(),
            Binder::Node(..) => format!("n{given}"),
            Binder::Edge(..) => format!("e{given}"),
            Binder::Label(_) => format!("a{given}"),
            Binder::Set(..) => format!("X{given}"),
        };
        let free = |name: &String| {
            !WORDS.split(' ').any(|word| word == name)
                && self.names.iter().all(|(_, used)| used != name)
        };
        let separator = if base.ends_with(|c: char| c.is_ascii_digit()) {
            "_"
        } else {
            ""
        };
        let numbered = (2..).map(|n| format!("{base}{separator}{n}"));
        let name = std::iter::once(base.clone())
            .chain(numbered)
            .find(free)
            .unwrap_or_default();
        self.names.push((binder.var().clone(), name.clone()));
        self.ranges.retain(|(var, _)| var != binder.var());
        self.ranges.push((binder.var().clone(), binder.when()));
        name
    }

    fn name(&self, var: &Var) -> String {
        self.names
            .iter()
            .rev()
            .find(|(bound, _)| bound == var)
            .map_or(var.name(), |(_, name)| name)
            .to_string()
    }

    fn binders(&mut self, binders: &[&Binder]) -> String {
        let inside_old = self.inside_old;
        let old = |when: &When| {
            if *when == When::Old && !inside_old {
                "old "
            } else {
                ""
            }
        };
        let sort = |binder: &&Binder| match binder {
            Binder::Node(when, _) => format!("{}node", old(when)),
            Binder::Edge(when, _) => format!("{}edge", old(when)),
            Binder::Label(var) => var.1.name().to_string(),
            Binder::Set(when, SetVar(_, ItemKind::Node)) => format!("{}nodeset", old(when)),
            Binder::Set(when, SetVar(_, ItemKind::Edge)) => format!("{}edgeset", old(when)),
        };
        let sorts: Vec<String> = binders.iter().map(sort).collect();
        let named: Vec<_> = binders
            .iter()
            .map(|binder| self.bind(binder))
            .zip(sorts)
            .collect();
        let groups = named.chunk_by(|a, b| a.1 == b.1);
        groups
            .map(|group| {
                format!(
                    "{}: {}",
                    group.iter().map(|(name, _)| name).format(", "),
                    group[0].1
                )
            })
            .join("; ")
    }

    fn within(&mut self, when: When, print: impl FnOnce(&mut Self) -> String) -> String {
        if when == When::Now || self.inside_old {
            return print(self);
        }
        self.inside_old = true;
        let text = print(self);
        self.inside_old = false;
        format!("old({text})")
    }

    fn formula(&mut self, formula: &Formula, needed: u8) -> String {
        let (text, precedence) = match formula {
            Formula::Const(value) => (value.to_string(), NOT),
            Formula::Atom(atom) => (self.atom(atom, "="), NOT),
            Formula::Not(inner) => match &**inner {
                Formula::Atom(
                    atom @ (Atom::SameNode(..)
                    | Atom::SameEdge(..)
                    | Atom::Equal(..)
                    | Atom::HasMark(..)
                    | Atom::SameMark(..)),
                ) => (self.atom(atom, "!="), NOT),
                inner => (format!("not {}", self.formula(inner, NOT)), NOT),
            },
            Formula::And(parts) => (
                parts
                    .iter()
                    .map(|part| self.formula(part, NOT))
                    .join(" and "),
                AND,
            ),
            // The parentheses around a conjunction are for the reader.
            Formula::Or(parts) => (
                parts
                    .iter()
                    .map(|part| self.formula(part, NOT))
                    .join(" or "),
                OR,
            ),
            Formula::Implies(a, b) => (
                format!(
                    "{} implies {}",
                    self.formula(a, OR),
                    self.formula(b, IMPLIES)
                ),
                IMPLIES,
            ),
            Formula::Iff(a, b) => (
                format!("{} iff {}", self.formula(a, OR), self.formula(b, OR)),
                IFF,
            ),
            Formula::Quantified(quantifier, ..) => (self.quantified(*quantifier, formula), NOT),
        };
        parenthesised(text, precedence, needed)
    }

    fn quantified(&mut self, quantifier: Quantifier, formula: &Formula) -> String {
        let (binders, body) = formula.block(quantifier);
        let depth = self.names.len();
        let word = if quantifier == Quantifier::Forall {
            "forall"
        } else {
            "exists"
        };
        let text = format!(
            "{word} {} ({})",
            self.binders(&binders),
            self.formula(body, IFF)
        );
        self.names.truncate(depth);
        text
    }

    fn atom(&mut self, atom: &Atom, equals: &str) -> String {
        match atom {
            Atom::SameNode(a, b) => format!("{} {equals} {}", self.node(a), self.node(b)),
            Atom::SameEdge(a, b) => format!("{} {equals} {}", self.name(&a.0), self.name(&b.0)),
            Atom::Equal(a, b) => {
                format!("{} {equals} {}", self.label(a, LIST), self.label(b, LIST))
            }
            Atom::Compare(order, a, b) => {
                let sign = match order {
                    Order::Less => "<",
                    Order::AtMost => "<=",
                    Order::Greater => ">",
                    Order::AtLeast => ">=",
                };
                format!("{} {sign} {}", self.label(a, SUM), self.label(b, SUM))
            }
            Atom::HasType(LabelType::List, label) => format!("{0} = {0}", self.label(label, LIST)),
            Atom::HasType(kind, label) => format!("{}({})", kind.name(), self.label(label, LIST)),
            Atom::HasMark(when, item, test) => {
                format!(
                    "{} {equals} {}",
                    self.call(*when, "mark", item),
                    mark(*test)
                )
            }
            Atom::SameMark((v, a), (w, b)) => {
                format!(
                    "{} {equals} {}",
                    self.call(*v, "mark", a),
                    self.call(*w, "mark", b)
                )
            }
            Atom::Root(when, node) => self.call(*when, "root", &Item::Node(node.clone())),
            Atom::Present(when, item) => self.call(*when, "present", item),
            Atom::Edge {
                when,
                source,
                target,
                list,
                mark: test,
            } => self.within(*when, |printer| {
                let list = list.as_ref().map(|list| printer.label(list, LIST));
                let rest = list
                    .into_iter()
                    .chain(test.map(|test| mark(test).to_string()));
                format!(
                    "edge({})",
                    [printer.node(source), printer.node(target)]
                        .into_iter()
                        .chain(rest)
                        .format(", ")
                )
            }),
            Atom::Path(when, route, a, b) => self.within(*when, |printer| {
                let limit = match &route.edges {
                    Edges::Marked(test) => {
                        test.map_or(String::new(), |test| format!(", {}", mark(test)))
                    }
                    Edges::Meeting(guard) => format!(", {}", printer.summed(&guard.opened())),
                };
                format!(
                    "{}({}, {}{limit})",
                    if route.directed { "path" } else { "linked" },
                    printer.node(a),
                    printer.node(b)
                )
            }),
            Atom::Call(when, callee, arguments) => self.within(*when, |printer| {
                let name = match callee {
                    Callee::Defined(predicate) => predicate.equation().name.to_string(),
                    Callee::Recursive(at) => format!("predicate{at}"),
                };
                let arguments = arguments.iter().map(|argument| match argument {
                    Argument::Item(item) => printer.item(item),
                    Argument::Label(label) => printer.label(label, LIST),
                    Argument::Set(set) => printer.name(&set.0),
                });
                match { arguments }.join(", ") {
                    none if none.is_empty() => name,
                    arguments => format!("{name}({arguments})"),
                }
            }),
            Atom::In(item, set) => format!("{} in {}", self.item(item), self.name(&set.0)),
        }
    }

    fn call(&mut self, when: When, function: &str, item: &Item) -> String {
        self.within(when, |printer| {
            format!("{function}({})", printer.item(item))
        })
    }

    fn item(&mut self, item: &Item) -> String {
        match item {
            Item::Node(node) => self.node(node),
            Item::Edge(edge) => self.name(&edge.0),
        }
    }

    fn node(&mut self, node: &Node) -> String {
        match node {
            Node::Var(var) => self.name(&var.0),
            Node::End(when, end, edge) => self.call(*when, end.name(), &edge.item()),
        }
    }

    fn label(&mut self, label: &Label, needed: u8) -> String {
        let (text, precedence) = match label {
            Label::Int(n) => (
                n.to_string(),
                if n.sign() == num_bigint::Sign::Minus {
                    SIGN
                } else {
                    PRIMARY
                },
            ),
            Label::Str(text) => (format!("\"{text}\""), PRIMARY),
            Label::Var(var) => (self.name(&var.0), PRIMARY),
            Label::List(parts) if parts.is_empty() => ("empty".to_string(), PRIMARY),
            Label::List(parts) => (
                parts.iter().map(|part| self.label(part, SUM)).join(":"),
                LIST,
            ),
            // With no spaces, a digit beside the dot would make a decimal.
            Label::Join(parts) => (
                parts
                    .iter()
                    .map(|part| self.label(part, PRIMARY))
                    .join(" . "),
                JOIN,
            ),
            Label::Negate(inner) => (format!("-{}", self.label(inner, JOIN)), SIGN),
            Label::Arithmetic(operator, a, b) => {
                let (sign, precedence) = match operator {
                    Operator::Add => ("+", SUM),
                    Operator::Subtract => ("-", SUM),
                    Operator::Multiply => ("*", PRODUCT),
                    Operator::Divide => ("/", PRODUCT),
                };
                (
                    format!(
                        "{} {sign} {}",
                        self.label(a, precedence),
                        self.label(b, precedence + 1)
                    ),
                    precedence,
                )
            }
            Label::Of(when, item) => (self.call(*when, "label", item), PRIMARY),
            Label::Degree(when, direction, node) => {
                let function = if *direction == Direction::In {
                    "indeg"
                } else {
                    "outdeg"
                };
                (
                    self.call(*when, function, &Item::Node(node.clone())),
                    PRIMARY,
                )
            }
            Label::Length(list) => {
                // `length(s)` would count the characters of a string variable.
                let padding = if matches!(**list, Label::Var(_)) && list.is_atomic() {
                    ":empty"
                } else {
                    ""
                };
                (
                    format!("length({}{padding})", self.label(list, LIST)),
                    PRIMARY,
                )
            }
            Label::Characters(var) => (format!("length({})", self.name(&var.0)), PRIMARY),
            Label::Total(closure) => (self.total(closure), PRIMARY),
            Label::Counter(counter) => (counter.name().to_string(), PRIMARY),
        };
        parenthesised(text, precedence, needed)
    }

    /// A sum that skips negative values stands only in a measure, where that needs no saying.
    fn total(&mut self, closure: &Closure) -> String {
        let sum = closure.opened();
        let is_count = sum.value == Label::int(1);
        if let (true, [binder], Formula::Atom(Atom::In(member, set))) =
            (is_count, &sum.items[..], &sum.guard)
            && binder.item().as_ref() == Some(member)
            && self.ranges.contains(&(set.0.clone(), binder.when()))
        {
            return format!("card({})", self.name(&set.0));
        }
        let is_old = sum.negatives == Negatives::Added
            && closure.reads(When::Old)
            && !closure.reads(When::Now);
        self.within(if is_old { When::Old } else { When::Now }, |printer| {
            format!(
                "{} {}",
                if is_count { "count" } else { "sum" },
                printer.summed(&sum)
            )
        })
    }

    /// `x: node (F)`, or `x: node (T where F)`.
    fn summed(&mut self, sum: &Sum) -> String {
        let depth = self.names.len();
        let binders = self.binders(&sum.binders().collect_vec().iter().collect_vec());
        let (guard, value) = (self.formula(&sum.guard, IFF), self.label(&sum.value, LIST));
        self.names.truncate(depth);
        if sum.value == Label::int(1) {
            format!("{binders} ({guard})")
        } else if sum.guard == Formula::TRUE {
            format!("{binders} ({value})")
        } else {
            format!("{binders} ({value} where {guard})")
        }
    }
}
