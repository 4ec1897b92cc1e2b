//! Lists of a few items, whose operations are macros. Z3 finds such models far sooner than ones with its sequences.

use crate::budgets::SHORT_LIST;
use crate::kernel::labels::{Labels, ListFunctions, Lists, Theory, Usage};
use crate::oracle::exact_theory;
use crate::program::Program;
use crate::smt::{Bool, Function, Int, Sort, Term, ite, or};

/// The most items of a list in a graph that a model makes up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ShortLists(usize);

impl ShortLists {
    /// Long enough for every rule to match, with an item to spare.
    pub fn for_rules_of(program: &Program) -> ShortLists {
        let sides = program.rules.iter().flat_map(|rule| [&rule.left, &rule.right]);
        let lists =
            sides.flat_map(|it| it.nodes.iter().map(|it| &it.list).chain(it.edges.iter().map(|it| &it.list)));
        ShortLists(lists.map(|list| list.parts().len() + 1).fold(SHORT_LIST, usize::max))
    }

    /// The datatype in place of sequences, unless it cannot say which characters a list may have.
    pub fn theory(usage: Usage) -> Theory {
        let exact = exact_theory(usage);
        match exact.lists {
            Lists::Sequences if usage.characters && usage.all_lists => exact,
            Lists::Sequences if usage.back && !usage.front => Theory { lists: Lists::Snoc, ..exact },
            Lists::Sequences => Theory { lists: Lists::Cons, ..exact },
            _ => exact,
        }
    }

    /// Whether the encoding needs these meanings and this bound.
    pub fn apply_to(labels: &Labels) -> bool {
        labels.theory != exact_theory(labels.usage)
    }

    pub fn bound(self, list: &Term) -> Bool {
        let tails = std::iter::successors(Some(list.clone()), |it| Some(tail(it)));
        or(tails.take(self.0 + 1).map(|it| it.is("l.nil")))
    }

    /// Each list function with its equations unfolded. That is exact up to twice the bound, for what rules build.
    pub fn meanings(self, labels: &Labels) -> [(Function, Function); 4] {
        let (ListFunctions { length, append, last, init }, list) = (&labels.functions, labels.sorts.list);
        let cons = |whole: &Term, rest: Term| Term::construct(list, "l.cons", &[&head(whole), &rest]);
        let unfolded = |symbol: &Function, result, step: &dyn Fn(&Function) -> Function| {
            (
                symbol.clone(),
                (0..2 * self.0)
                    .fold(Function::fresh("beyond", symbol.arguments(), result), |inner, _| step(&inner)),
            )
        };
        let is_last = |l: &Term| tail(l).is("l.nil");
        [
            unfolded(length, Sort::Int, &|inner| {
                let of_cons = |l: &Term| Int::from(1) + inner.of(&tail(l)).int();
                Function::lambda("length", [list], |[l]| ite(&l.is("l.nil"), Int::from(0), of_cons(l)).any())
            }),
            unfolded(append, list, &|inner| {
                Function::lambda("append", [list, list], |[a, b]| {
                    ite(&a.is("l.nil"), b.clone(), cons(a, inner.at([&tail(a), b])))
                })
            }),
            unfolded(last, labels.sorts.atom, &|inner| {
                Function::lambda("last", [list], |[l]| ite(&is_last(l), head(l), inner.of(&tail(l))))
            }),
            unfolded(init, list, &|inner| {
                Function::lambda("init", [list], |[l]| ite(&is_last(l), tail(l), cons(l, inner.of(&tail(l)))))
            }),
        ]
    }
}

fn head(list: &Term) -> Term {
    list.field("l.head")
}

fn tail(list: &Term) -> Term {
    list.field("l.tail")
}
