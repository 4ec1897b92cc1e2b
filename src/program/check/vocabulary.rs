//! The meaning of the words and operators that rules, host graphs and annotations share.

use super::Context;
use super::messages::{Extension, Mistake, Oddity};
use crate::graph::Mark;
use crate::logic::{Direction, ItemKind, Label, LabelType, MarkTest, Operator, Order};
use crate::source::Span;
use crate::syntax::{Binary, Expr, ExprKind, Name};
use num_bigint::BigInt;

pub const TYPES: [LabelType; 5] = [
    LabelType::List,
    LabelType::Atom,
    LabelType::Int,
    LabelType::String,
    LabelType::Char,
];

pub fn label_type(word: &str) -> Option<LabelType> {
    TYPES.into_iter().find(|each| each.name() == word)
}

pub fn mark_test(word: &str) -> Option<MarkTest> {
    let mark = Mark::ALL.into_iter().find(|mark| mark.name() == word);
    mark.map(MarkTest::Is)
        .or((word == "any").then_some(MarkTest::Any))
}

pub fn mark_names<'a>() -> impl Iterator<Item = &'a str> {
    Mark::ALL.into_iter().map(|mark| mark.name()).chain(["any"])
}

pub fn direction(word: &str) -> Option<Direction> {
    match word {
        "indeg" => Some(Direction::In),
        "outdeg" => Some(Direction::Out),
        _ => None,
    }
}

pub fn operator(binary: Binary) -> Option<Operator> {
    match binary {
        Binary::Add => Some(Operator::Add),
        Binary::Subtract => Some(Operator::Subtract),
        Binary::Multiply => Some(Operator::Multiply),
        Binary::Divide => Some(Operator::Divide),
        _ => None,
    }
}

pub fn order(binary: Binary) -> Option<Order> {
    match binary {
        Binary::Less => Some(Order::Less),
        Binary::AtMost => Some(Order::AtMost),
        Binary::Greater => Some(Order::Greater),
        Binary::AtLeast => Some(Order::AtLeast),
        _ => None,
    }
}

pub fn integer(digits: &str) -> BigInt {
    digits.parse().expect("a number token holds only digits")
}

/// The expression as a name, if it is a word or a number.
pub fn as_name<'a>(expr: &Expr<'a>) -> Option<Name<'a>> {
    match expr.kind {
        ExprKind::Name(text) | ExprKind::Number(text) => Some(Name {
            text,
            span: expr.span,
        }),
        _ => None,
    }
}

/// Why a list is not a pattern, if it is not. A pattern is a list whose value determines its variables.
pub fn pattern_fault(list: &Label) -> Option<&'static str> {
    let has_type = |part: &Label, wanted| matches!(part, Label::Var(var) if var.1 == wanted);
    let count =
        |parts: &[Label], wanted| parts.iter().filter(|part| has_type(part, wanted)).count();
    let is_piece = |piece: &Label| {
        matches!(piece, Label::Str(_))
            || has_type(piece, LabelType::String)
            || has_type(piece, LabelType::Char)
    };
    if count(list.parts(), LabelType::List) > 1 {
        return Some("more than one occurrence of a `list` variable");
    }
    list.parts().iter().find_map(|part| match part {
        Label::Int(_) | Label::Str(_) | Label::Var(_) => None,
        Label::Negate(operand) if has_type(operand, LabelType::Int) => None,
        Label::Join(pieces) if count(pieces, LabelType::String) > 1 => {
            Some("more than one occurrence of a `string` variable in a concatenation")
        }
        Label::Join(pieces) if pieces.iter().all(is_piece) => None,
        Label::Degree(..) => Some("a degree"),
        Label::Length(_) | Label::Characters(_) => Some("`length`"),
        Label::Negate(_) | Label::Arithmetic(..) => Some("arithmetic"),
        Label::Join(_) | Label::List(_) | Label::Of(..) | Label::Total(_) | Label::Counter(_) => {
            Some("a computed part")
        }
    })
}

impl Context {
    /// The mark that a word names.
    pub fn mark(&mut self, name: Name) -> Option<MarkTest> {
        match mark_test(name.text) {
            Some(test) => Some(test),
            None if name.text == "cyan" => self.fail(name.span, Mistake::Cyan),
            None => {
                let error = Mistake::NoMark(name.text).at(name.span);
                self.unknown(error, name.text, mark_names())
            }
        }
    }

    /// The mark of an item in a rule or a host graph.
    pub fn item_mark(&mut self, name: Option<Name>, kind: ItemKind) -> Option<MarkTest> {
        let Some(name) = name else {
            return Some(MarkTest::Is(Mark::None));
        };
        let test = self.mark(name)?;
        match (test, kind) {
            (MarkTest::Is(Mark::Dashed), ItemKind::Node) => {
                return self.fail(name.span, Mistake::DashedNode);
            }
            (MarkTest::Is(Mark::None), _) => self.lenient(name.span, Extension::MarkNone),
            _ => self.note_mark(test, kind, name.span),
        }
        Some(test)
    }

    /// Notes that an item of this kind is tested for a mark. The first grey edge makes grey an edge mark.
    pub fn note_mark(&mut self, test: MarkTest, kind: ItemKind, span: Span) {
        match (test, kind) {
            (MarkTest::Is(Mark::Grey), ItemKind::Edge) if !self.grey_edges => {
                self.grey_edges = true;
                self.warn(span, Oddity::GreyEdge);
            }
            (MarkTest::Is(Mark::Dashed), ItemKind::Node) => {
                self.warn(span, Oddity::TestForDashedNode)
            }
            _ => {}
        }
    }
}
