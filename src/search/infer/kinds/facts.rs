//! Puts a census into short clauses.

use super::census::{Census, Count, Domain, History, Kind, Test};
use crate::budgets::{KIND_CLAUSES, KIND_LITERALS};
use crate::logic::{Atom, End, Formula, Item, ItemKind, Label, MarkTest, When};
use crate::search::infer::shapes::{for_some_labels, pattern};
use itertools::{Itertools, iproduct};

/// Some tests, each with the outcome that is asked for. Bit `2 i` asks that test `i` passes, and the next that it fails.
type Cube = u128;

impl Domain {
    pub fn facts(&self, census: &Census) -> Vec<Formula> {
        let of_kind = |of: ItemKind| {
            let counts = census.0[of as usize].counts.iter();
            let counts = counts
                .filter(move |count| !is_implied(count, census, of))
                .flat_map(move |count| self.bounds(of, count));
            self.exclusions(of, census).into_iter().chain(counts)
        };
        ItemKind::BOTH.into_iter().flat_map(of_kind).collect()
    }

    fn passes(&self, of: ItemKind, test: Test, item: &Item) -> Formula {
        let end = |end: End| match item {
            Item::Edge(edge) => edge.end(end),
            Item::Node(node) => node.clone(),
        };
        let label = |when| Label::Of(when, item.clone());
        match test {
            Test::Anything => Formula::TRUE,
            Test::Mark(mark) => Atom::HasMark(When::Now, item.clone(), MarkTest::Is(mark)).into(),
            Test::Root => Atom::Root(When::Now, end(End::Source)).into(),
            Test::Pattern(at) => {
                let afresh = pattern(&self.classes[of as usize].patterns[at], |part| {
                    !matches!(part, Label::Var(_))
                });
                for_some_labels(Atom::Equal(label(When::Now), afresh).into())
            }
            Test::Original => Atom::Equal(label(When::Now), label(When::Old)).into(),
            Test::Created => !Formula::from(Atom::Present(When::Old, item.clone())),
            Test::EndMark(which, mark) => {
                Atom::HasMark(When::Now, Item::Node(end(which)), MarkTest::Is(mark)).into()
            }
            Test::EndRoot(which) => Atom::Root(When::Now, end(which)).into(),
            Test::Loop => Atom::SameNode(end(End::Source), end(End::Target)).into(),
        }
    }

    fn bounds(&self, of: ItemKind, count: &Count) -> Vec<Formula> {
        let [(x, first), (y, second)] = [(); 2].map(|()| of.variable());
        let [passes, also] = [&first, &second].map(|item| self.passes(of, count.test, item));
        let some = Formula::exists([x.clone()], passes.clone());
        let unique = Formula::forall(
            [x, y],
            Formula::and([passes, also]).implies(Atom::same(first, second)),
        );
        let bounds = [(count.least == 1, some), (count.most == 1, unique)];
        bounds
            .into_iter()
            .filter(|(holds, _)| *holds)
            .map(|(_, bound)| bound)
            .collect()
    }

    /// Clauses that rule out the kinds which do not occur. The short ones come first, and of those the most telling.
    fn exclusions(&self, of: ItemKind, census: &Census) -> Vec<Formula> {
        let (present, looks) = (&census.0[of as usize].kinds, census.0[0].looks());
        let mut tests = self.own_tests(of);
        if self.reads_old {
            tests.extend([Test::Created, Test::Original]);
        }
        if of == ItemKind::Edge {
            let marks = looks.iter().map(|look| look.mark).unique().collect_vec();
            tests.extend(iproduct!(End::BOTH, marks).map(|(end, mark)| Test::EndMark(end, mark)));
            tests.extend(End::BOTH.map(Test::EndRoot).into_iter().chain([Test::Loop]));
        }
        let cube = |kind: &Kind| -> Cube {
            tests
                .iter()
                .enumerate()
                .map(|(at, test)| 1 << (2 * at + usize::from(!test.passes(kind))))
                .sum()
        };
        // A rule may write the label that was there. So a relabelled item may look like an original one.
        let relabelled = present
            .iter()
            .filter(|kind| kind.history == History::Relabelled);
        let alike = relabelled.map(|kind| Kind {
            history: History::Original,
            ..*kind
        });
        let present = present
            .iter()
            .copied()
            .chain(alike)
            .map(|kind| cube(&kind))
            .unique()
            .collect_vec();
        let mut absent = self
            .kinds(of, &looks, self.histories())
            .iter()
            .map(cube)
            .filter(|cube| !present.contains(cube))
            .collect_vec();
        let mut chosen: Vec<Cube> = Vec::new();
        for size in 1..=KIND_LITERALS {
            let has = |whole: &Cube, part: Cube| whole & part == part;
            let occurring = absent.iter().fold(0, |all, cube| all | cube);
            let literals = (0..2 * tests.len())
                .map(|at| 1 << at)
                .filter(|literal| has(&occurring, *literal));
            let mut empty = literals
                .combinations(size)
                .map(|literals| literals.into_iter().sum::<Cube>())
                .collect_vec();
            crate::work::tick(empty.len() / 8);
            empty.retain(|cube| {
                !present.iter().any(|kind| has(kind, *cube))
                    && absent.iter().any(|kind| has(kind, *cube))
            });
            while chosen.len() < KIND_CLAUSES {
                let covered = |cube: &Cube| absent.iter().filter(|kind| has(kind, *cube)).count();
                let Some(best) = empty
                    .iter()
                    .rev()
                    .copied()
                    .max_by_key(covered)
                    .filter(|best| covered(best) > 0)
                else {
                    break;
                };
                absent.retain(|kind| !has(kind, best));
                chosen.push(best);
            }
        }
        let (variable, item) = of.variable();
        let with = |cube: Cube, outcome: usize| {
            let tests = tests
                .iter()
                .enumerate()
                .filter(move |(at, _)| cube >> (2 * at + outcome) & 1 == 1);
            tests.map(|(_, test)| self.passes(of, *test, &item))
        };
        // The marks that occur are fewer to read than one clause for each of the others.
        let marks = self.dialect.marks(of).len();
        let (of_marks, others): (Vec<Cube>, Vec<Cube>) = chosen.into_iter().partition(|cube| {
            cube.count_ones() == 1 && (cube.trailing_zeros() as usize) < 2 * marks
        });
        let occurring = census.0[of as usize]
            .kinds
            .iter()
            .map(|kind| kind.look.mark)
            .collect_vec();
        let has_mark = self
            .dialect
            .marks(of)
            .into_iter()
            .filter(|mark| occurring.contains(mark))
            .map(|mark| self.passes(of, Test::Mark(mark), &item));
        let of_marks = (!of_marks.is_empty()).then(|| Formula::or(has_mark));
        let clauses = others
            .into_iter()
            .map(|cube| Formula::and(with(cube, 0)).implies(Formula::or(with(cube, 1))));
        of_marks
            .into_iter()
            .chain(clauses)
            .map(|clause| Formula::forall([variable.clone()], clause))
            .collect()
    }
}

/// Whether an earlier count has the same bounds for the same kinds.
fn is_implied(count: &Count, census: &Census, of: ItemKind) -> bool {
    let population = &census.0[of as usize];
    let mut earlier = population
        .counts
        .iter()
        .take_while(|other| other.test != count.test);
    earlier.any(|other| {
        (other.least, other.most) == (count.least, count.most)
            && population
                .kinds
                .iter()
                .all(|kind| other.test.passes(kind) == count.test.passes(kind))
    })
}
