//! What is assumed of a graph, and what it takes for a claim about it to be false.

use super::{Attribute, Burden, Encoder, Polarity, Scope, Staged, State};
use crate::calculus::{Assertion, Claim, Effects, InnerLoop, Point};
use crate::logic::{Atom, Formula, ItemKind, MarkTest};
use crate::smt::expr::{Expr, and, or};

impl Staged<'_> {
    /// That the run gets to the point, and the claim is false there.
    pub fn violation(&mut self, point: Point, claim: &Claim) -> Expr {
        let (guard, state) = self.reach(point);
        let broken = match claim {
            Claim::Holds(formula) => self.encoder.denial(formula, state),
            Claim::Falls { measures, since, strictly, inner } => {
                let mut known = Vec::new();
                for InnerLoop { head, leading, lowers } in inner {
                    if let (true, Assertion::Head { entry, effects, .. }) =
                        (self.points.contains_key(head), &self.flow[*head])
                    {
                        let ((guard, after), (_, before)) = (self.reach(*head), self.reach(*entry));
                        let mut summary = self.encoder.falls(&measures[..*leading], before, after, false);
                        if *lowers {
                            // The measure is where it was only if there has been no round.
                            let lower = self.encoder.falls(&measures[..*leading], before, after, true);
                            summary =
                                and([summary, or([lower, self.encoder.same_graph(before, after, *effects)])]);
                        }
                        known.push(guard.implies(summary));
                    }
                }
                let (_, start) = self.reach(*since);
                and(known.into_iter().chain([!self.encoder.falls(measures, start, state, *strictly)]))
            }
            Claim::Differs(earlier) => {
                let (_, earlier) = self.reach(*earlier);
                self.encoder.same_graph(earlier, state, Effects::ALL)
            }
        };
        and([guard, broken])
    }
}

impl Encoder {
    /// A closed formula that is assumed of a graph.
    pub fn premise(&mut self, formula: &Formula, state: State) -> Expr {
        // A part on its own gets triggers of its own, and can be left out on its own.
        let parts = if self.universe.is_some() { vec![formula.clone()] } else { formula.parts() };
        and(parts.into_iter().map(|part| {
            if self.allowed.as_ref().is_some_and(|allowed| !allowed.covers(&Burden::of(&part))) {
                self.approximate = true;
                return true.into();
            }
            self.note_marks(&part);
            let assumed = self.formula(&part, Polarity::Asserted, &Scope::new(state));
            self.definable.premises.push((part, state));
            assumed
        }))
    }

    /// That a closed formula is false of a graph.
    pub fn denial(&mut self, formula: &Formula, state: State) -> Expr {
        self.note_marks(formula);
        self.definable.states.insert(state);
        let cases = or(formula.conjuncts(true).into_iter().map(|(sign, conjunct)| {
            self.witnesses = Some(Vec::new());
            let denied = self.formula(conjunct, Polarity::Denied.flipped(!sign), &Scope::new(state));
            if sign { !denied } else { denied }
        }));
        self.witnesses = None;
        cases
    }

    fn note_marks(&mut self, formula: &Formula) {
        for part in formula.subformulas() {
            if let Formula::Atom(Atom::HasMark(_, _, MarkTest::Is(mark))) = part {
                self.definable.marks.insert(*mark);
            }
        }
    }

    /// That two graphs agree in all that these effects can change.
    fn same_graph(&mut self, a: State, b: State, effects: Effects) -> Expr {
        let of_kind = |kind| {
            let own = effects.on(kind);
            let root = (Attribute::Root, kind == ItemKind::Node && effects.roots);
            let all = [
                (Attribute::Present(kind), own.reshapes()),
                (Attribute::List(kind), own.lists),
                (Attribute::Mark(kind), own.marks),
                root,
            ];
            all.into_iter().filter(|(_, changes)| *changes).map(move |(attribute, _)| (kind, attribute))
        };
        and([ItemKind::Node, ItemKind::Edge].into_iter().flat_map(of_kind).map(|(kind, attribute)| {
            let (f, g, has) = (
                self.function(a, attribute),
                self.function(b, attribute),
                self.function(a, Attribute::Present(kind)),
            );
            let matters = |x: &Expr| if f == has { true.into() } else { has.of(x) };
            self.for_all_items(kind, |x| matters(x).implies(f.of(x).equals(&g.of(x))))
        }))
    }
}
