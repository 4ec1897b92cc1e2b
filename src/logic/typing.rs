//! What the form of a list expression tells about its value.

use super::{Argument, Atom, Binder, Closure, Formula, Label, LabelType, Operator, Term};

impl Label {
    /// The narrowest type that the value has whenever it is defined.
    pub fn kind(&self) -> LabelType {
        match self {
            Label::Str(text) if text.len() == 1 => LabelType::Char,
            Label::Str(_) | Label::Join(_) => LabelType::String,
            Label::Var(var) => var.1,
            Label::List(_) | Label::Of(..) => LabelType::List,
            Label::Int(_)
            | Label::Negate(_)
            | Label::Arithmetic(..)
            | Label::Degree(..)
            | Label::Length(_)
            | Label::Characters(_)
            | Label::Total(_)
            | Label::Counter(_) => LabelType::Int,
        }
    }

    /// Whether the value is one list item whenever it is defined.
    pub fn is_atomic(&self) -> bool {
        self.kind().is_within(LabelType::Atom)
    }

    /// The condition for the term to be defined, given that its graph has the items that it names.
    pub fn defined(&self) -> Formula {
        match self {
            Label::List(parts) => Formula::and(parts.iter().map(Label::defined)),
            Label::Join(parts) => {
                Formula::and(parts.iter().map(|part| part.has_type(LabelType::String)))
            }
            Label::Negate(inner) => inner.has_type(LabelType::Int),
            Label::Arithmetic(operator, a, b) => Formula::and([
                a.has_type(LabelType::Int),
                b.has_type(LabelType::Int),
                if *operator == Operator::Divide {
                    !b.is_zero()
                } else {
                    Formula::TRUE
                },
            ]),
            Label::Length(inner) => inner.defined(),
            Label::Total(Closure { of, arguments }) => Formula::and(
                of.parameters
                    .iter()
                    .zip(arguments)
                    .map(|passed| match passed {
                        (Binder::Label(parameter), Argument::Label(argument)) => {
                            argument.has_type(parameter.1)
                        }
                        _ => Formula::TRUE,
                    }),
            ),
            _ => Formula::TRUE,
        }
    }

    /// `kind(self)`, decided as far as the form of the term allows.
    pub fn has_type(&self, kind: LabelType) -> Formula {
        let narrowest = self.kind();
        let items = self.parts().iter().filter(|part| part.is_atomic()).count();
        if narrowest.is_within(kind) {
            self.defined()
        } else if !kind.is_within(narrowest)
            || items > 1
            || *self == Label::EMPTY
            || matches!(self, Label::Str(_))
        {
            Formula::FALSE
        } else {
            Atom::HasType(kind, self.clone()).into()
        }
    }

    pub fn is_zero(&self) -> Formula {
        match self {
            Label::Int(_) => Formula::Const(*self == Label::int(0)),
            _ => Atom::Equal(self.clone(), Label::int(0)).into(),
        }
    }
}

impl<'a> Term<'a> {
    /// The right operand, if this is a division.
    pub fn divisor(self) -> Option<&'a Label> {
        if let Term::Label(Label::Arithmetic(Operator::Divide, _, divisor)) = self {
            Some(divisor)
        } else {
            None
        }
    }
}
