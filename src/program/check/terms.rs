//! Turns the terms of annotations into sorted ones.

use super::context::all;
use super::formulas::{Binding, Elaborator};
use super::messages::Mistake;
use super::vocabulary::{as_name, direction, integer, label_type, mark_test, operator};
use crate::graph::Mark;
use crate::logic::{
    Binder, Counter, EdgeVar, End, Item, ItemKind, Label, LabelType, MarkTest, Negatives, Node,
    SetVar, When,
};

use crate::syntax::{Chain, Expr, ExprKind, Name};

pub const FUNCTIONS: [&str; 8] = [
    "label", "mark", "source", "target", "indeg", "outdeg", "length", "old",
];

#[derive(Clone)]
pub enum Term {
    Node(Node),
    Edge(EdgeVar),
    Label(Label),
    Mark(MarkTerm),
    Set(SetVar),
}

#[derive(Clone)]
pub enum MarkTerm {
    Of(When, Item),
    Test(MarkTest),
}

impl Term {
    pub fn of(binder: &Binder) -> Term {
        match binder.clone() {
            Binder::Node(_, var) => Term::Node(Node::Var(var)),
            Binder::Edge(_, var) => Term::Edge(var),
            Binder::Label(var) => Term::Label(Label::Var(var)),
            Binder::Set(_, var) => Term::Set(var),
        }
    }

    pub fn sort(&self) -> &'static str {
        match self {
            Term::Node(_) => "a node",
            Term::Edge(_) => "an edge",
            Term::Label(_) => "a label",
            Term::Mark(_) => "a mark",
            Term::Set(SetVar(_, ItemKind::Node)) => "a set of nodes",
            Term::Set(SetVar(_, ItemKind::Edge)) => "a set of edges",
        }
    }
}

pub fn kind_of(item: &Item) -> ItemKind {
    match item {
        Item::Node(_) => ItemKind::Node,
        Item::Edge(_) => ItemKind::Edge,
    }
}

/// The function that a word names in either notation, and the kind of item that the paper's name asks for.
fn function(word: &str) -> Option<(&str, Option<ItemKind>)> {
    Some(match word {
        "lV" | "l_V" => ("label", Some(ItemKind::Node)),
        "lE" | "l_E" => ("label", Some(ItemKind::Edge)),
        "mV" | "m_V" => ("mark", Some(ItemKind::Node)),
        "mE" | "m_E" => ("mark", Some(ItemKind::Edge)),
        "s" => ("source", None),
        "t" => ("target", None),
        _ if FUNCTIONS.contains(&word) => (word, None),
        _ => return None,
    })
}

impl<'a> Elaborator<'a, '_> {
    pub fn term(&mut self, expr: &'a Expr<'a>) -> Option<Term> {
        self.nested(1, expr.span, |this| match &expr.kind {
            ExprKind::Name(text) => this.name(Name {
                text,
                span: expr.span,
            }),
            ExprKind::Apply(name, arguments, mark) => {
                match (function(name.text), arguments.as_slice(), mark) {
                    (Some((function, kind)), [argument], None) => {
                        this.apply(function, kind, argument)
                    }
                    (Some(_), ..) => this.context.fail(expr.span, Mistake::Arguments(name.text)),
                    (None, [set], None) if this.is_built_in(*name, "card") => {
                        this.cardinality(set).map(Term::Label)
                    }
                    (None, ..) if this.is_built_in(*name, "card") => {
                        this.context.fail(expr.span, Mistake::Arguments("card"))
                    }
                    (None, ..) => this.no_term(*name, "function or predicate"),
                }
            }
            _ => this.operation(expr).map(Term::Label),
        })
    }

    fn operation(&mut self, expr: &'a Expr<'a>) -> Option<Label> {
        match &expr.kind {
            ExprKind::Number(digits) => Some(Label::Int(integer(digits))),
            ExprKind::Text(text) => Some(Label::Str((*text).into())),
            ExprKind::Negate(operand) => self.label(operand).map(Label::negate),
            ExprKind::Chain(Chain::Join, parts) if let Some(error) = self.field_access(parts) => {
                self.context.report(error)
            }
            ExprKind::Chain(chain @ (Chain::List | Chain::Join), parts) => {
                let parts = all(parts.iter().map(|part| self.label(part)))?;
                Some(if *chain == Chain::List {
                    Label::list(parts)
                } else {
                    Label::join(parts)
                })
            }
            ExprKind::Binary(binary, left, right) if operator(*binary).is_some() => {
                let (left, right) = (self.label(left), self.label(right));
                Some(Label::arithmetic(operator(*binary)?, left?, right?))
            }
            ExprKind::Total(total) => self.total(total, Negatives::Added),
            ExprKind::Multiset(_) => self.context.fail(expr.span, Mistake::NestedMultiset),
            ExprKind::TooDeep => self.context.fail(expr.span, Mistake::DeepExpression),
            _ => self.context.fail(expr.span, Mistake::FormulaForTerm),
        }
    }

    pub fn lookup(&self, name: &str) -> Option<&Binding<'a>> {
        self.scope
            .iter()
            .rev()
            .find(|binding| binding.declared.name.text == name)
    }

    /// Whether the name is this word, and no predicate hides it.
    fn is_built_in(&self, name: Name, word: &str) -> bool {
        name.text == word && !self.predicates.is_defined(word) && !self.predicates.is_broken(word)
    }

    fn name(&mut self, name: Name) -> Option<Term> {
        if let Some(Binding { declared, value }) = self.lookup(name.text) {
            let (declaration, value) = (declared.name.span, value.clone());
            self.context.links.push((name.span, declaration));
            return Some(value);
        }
        match name.text {
            "empty" => Some(Term::Label(Label::EMPTY)),
            "steps" if self.is_built_in(name, "steps") => Some(self.counter(Counter::Steps)),
            "calls" if self.is_built_in(name, "calls") && !self.is_in_comment => {
                self.context.counts_calls = true;
                Some(self.counter(Counter::Calls))
            }
            "root" if self.is_built_in(name, "root") && !self.is_in_comment => {
                Some(Term::Node(self.the_root()))
            }
            word if word == "cyan" || mark_test(word).is_some() => {
                Some(Term::Mark(MarkTerm::Test(self.context.mark(name)?)))
            }
            _ => self.no_term(name, "variable or predicate"),
        }
    }

    fn counter(&self, counter: Counter) -> Term {
        let is_at_start = self.when == When::Old || self.ranges.in_precondition;
        Term::Label(if is_at_start {
            Label::int(0)
        } else {
            Label::Counter(counter)
        })
    }

    fn apply(
        &mut self,
        function: &str,
        kind: Option<ItemKind>,
        argument: &'a Expr<'a>,
    ) -> Option<Term> {
        let when = self.when;
        Some(match function {
            "old" => self.in_old(|this| this.term(argument))?,
            "label" => Term::Label(Label::Of(when, self.item(argument, kind)?)),
            "mark" => Term::Mark(MarkTerm::Of(when, self.item(argument, kind)?)),
            "source" => Term::Node(Node::End(when, End::Source, self.edge(argument)?)),
            "target" => Term::Node(Node::End(when, End::Target, self.edge(argument)?)),
            "length" => Term::Label(self.length(argument)?),
            degree => Term::Label(Label::Degree(
                when,
                direction(degree)?,
                self.node(argument)?,
            )),
        })
    }

    /// What `length` counts goes by the declared sort, which for a parameter may be wider than its argument's.
    fn length(&mut self, argument: &'a Expr<'a>) -> Option<Label> {
        let binding = as_name(argument).and_then(|name| self.lookup(name.text));
        let declared = binding.and_then(|binding| label_type(binding.declared.sort.text));
        Some(match (self.label(argument)?, declared) {
            (Label::Var(var), Some(LabelType::Atom | LabelType::String | LabelType::Char))
                if var.1 != LabelType::Int =>
            {
                Label::Characters(var)
            }
            (list, _) => Label::Length(Box::new(list)),
        })
    }

    pub fn label(&mut self, expr: &'a Expr<'a>) -> Option<Label> {
        match self.term(expr)? {
            Term::Label(label) => Some(label),
            other => self.mismatch(expr, "a label", &other),
        }
    }

    pub fn node(&mut self, expr: &'a Expr<'a>) -> Option<Node> {
        match self.term(expr)? {
            Term::Node(node) => Some(node),
            other => self.mismatch(expr, "a node", &other),
        }
    }

    fn edge(&mut self, expr: &'a Expr<'a>) -> Option<EdgeVar> {
        match self.term(expr)? {
            Term::Edge(edge) => Some(edge),
            other => self.mismatch(expr, "an edge", &other),
        }
    }

    /// An item of the given kind, or of either.
    pub fn item(&mut self, expr: &'a Expr<'a>, kind: Option<ItemKind>) -> Option<Item> {
        match kind {
            Some(ItemKind::Node) => self.node(expr).map(Item::Node),
            Some(ItemKind::Edge) => self.edge(expr).map(Item::Edge),
            None => match self.term(expr)? {
                Term::Node(node) => Some(Item::Node(node)),
                Term::Edge(edge) => Some(Item::Edge(edge)),
                other => self.mismatch(expr, "a node or an edge", &other),
            },
        }
    }

    /// A mark, written out, that edges are tested for.
    pub fn edge_mark(&mut self, expr: &Expr) -> Option<MarkTest> {
        match as_name(expr) {
            Some(name) => self.named_edge_mark(name),
            None => self.context.fail(expr.span, Mistake::NoNameOfMark),
        }
    }

    fn named_edge_mark(&mut self, name: Name) -> Option<MarkTest> {
        let test = self.context.mark(name)?;
        self.context.note_mark(test, ItemKind::Edge, name.span);
        Some(test)
    }

    /// The list and the mark that `edge` asks for, from what follows its two nodes.
    pub fn edge_label(
        &mut self,
        rest: &'a [Expr<'a>],
        mark: Option<Name>,
    ) -> Option<(Option<Label>, Option<MarkTest>)> {
        let is_mark = |expr: &Expr| {
            as_name(expr).is_some_and(|name| {
                mark_test(name.text).is_some() && self.lookup(name.text).is_none()
            })
        };
        Some(match (rest, mark) {
            ([], _) => (None, None),
            ([mark], None) if is_mark(mark) => (None, Some(self.edge_mark(mark)?)),
            ([list], None) => (Some(self.label(list)?), Some(MarkTest::Is(Mark::None))),
            ([list], Some(mark)) => (Some(self.label(list)?), Some(self.named_edge_mark(mark)?)),
            ([list, mark, ..], _) => (Some(self.label(list)?), Some(self.edge_mark(mark)?)),
        })
    }
}
