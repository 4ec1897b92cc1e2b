//! What a rule does to a census, and what its failure tells.

use super::census::{Census, Domain, Ends, History, Kind, Kinds, Look, MANY, Population, Test};
use super::labels::{Class, Truth, matches};
use super::partial::Partial;
use crate::graph::Mark;
use crate::logic::{Item, Label, MarkTest, Term};
use crate::program::{Roots, Rule, RuleGraph};
use indexmap::IndexMap;
use itertools::{Itertools, iproduct};

/// A node or an edge of one side of a rule.
struct Part<'r> {
    item: Item,
    list: &'r Label,
    mark: MarkTest,
    is_root: bool,
    /// The positions of an edge's ends among the parts of its side.
    ends: Option<[usize; 2]>,
    is_bidirectional: bool,
}

/// The nodes come first.
fn parts(side: &RuleGraph) -> Vec<Part<'_>> {
    let nodes = side.nodes.iter().map(|node| Part {
        item: node.var.item(),
        list: &node.list,
        mark: node.mark,
        is_root: node.root,
        ends: None,
        is_bidirectional: false,
    });
    let edges = side.edges.iter().map(|edge| {
        let ends = [&edge.source, &edge.target].map(|end| {
            side.nodes
                .iter()
                .position(|node| node.var == *end)
                .expect("an edge has its ends")
        });
        Part {
            item: edge.var.item(),
            list: &edge.list,
            mark: edge.mark,
            is_root: false,
            ends: Some(ends),
            is_bidirectional: edge.bidirectional,
        }
    });
    nodes.chain(edges).collect()
}

/// Where the label of a right item comes from.
struct Writing {
    /// The left item that gives it most of its variables.
    donor: Option<usize>,
    /// Its classes, for each class of the donor. With no donor there is one entry.
    classes: IndexMap<Class, Vec<Class>>,
}

/// A rule, with all that depends on labels worked out once.
pub struct Step<'r> {
    left: Vec<Part<'r>>,
    right: Vec<Part<'r>>,
    /// For each left item and each class, whether its labels match and meet the condition.
    accepts: Vec<IndexMap<Class, Truth>>,
    writings: Vec<Writing>,
    roots: Roots,
    reads_old: bool,
}

/// What may become of one item: its kind before, if it is matched, and after, if it is there.
type Change = (Option<Kind>, Option<Kind>);

impl<'r> Step<'r> {
    pub fn new(rule: &'r Rule, domain: &Domain) -> Self {
        let (left, right) = (parts(&rule.left), parts(&rule.right));
        let classes = |part: &Part| &domain.classes[part.item.kind() as usize];
        let of_left = |part: &Part| {
            let of_sketch = |sketch: &Vec<_>| {
                let mut graph = Partial::default();
                let truth =
                    match matches(part.list, sketch, &mut graph.labels) {
                        Truth::False => Truth::False,
                        // The condition may speak of other items, whose variables are not free to be bound.
                        truth => rule.condition.conjuncts().into_iter().fold(
                            truth,
                            |truth, (sign, test)| {
                                let is_own = test.free().iter().all(|variable| {
                                    Term::Label(part.list).mentions(variable.var())
                                });
                                truth.min(if is_own {
                                    graph.truth(&sign.apply(test.clone()))
                                } else {
                                    Truth::Unknown
                                })
                            },
                        ),
                    };
                (truth, graph.labels)
            };
            let all = classes(part).sketches.iter();
            all.map(|(class, sketches)| (*class, sketches.iter().map(of_sketch).collect_vec()))
                .collect_vec()
        };
        let matched = left.iter().map(of_left).collect_vec();
        let writing = |part: &Part| {
            let weight = |donor: &Part| -> usize {
                let given =
                    part.list.parts().iter().filter(|own| {
                        matches!(own, Label::Var(_)) && donor.list.parts().contains(own)
                    });
                given
                    .map(|variable| {
                        if variable.is_atomic() {
                            1
                        } else {
                            part.list.parts().len()
                        }
                    })
                    .sum()
            };
            let donor = (0..left.len())
                .filter(|at| weight(&left[*at]) > 0)
                .max_by_key(|at| (weight(&left[*at]), left[*at].item == part.item));
            let Some(at) = donor else {
                return Writing {
                    donor,
                    classes: [(0, classes(part).of_values(part.list, &Vec::new()))].into(),
                };
            };
            let of_class = |(class, cases): &(Class, Vec<(Truth, _)>)| {
                let possible = cases.iter().filter(|(truth, _)| *truth != Truth::False);
                (
                    *class,
                    possible
                        .flat_map(|(_, bindings)| classes(part).of_values(part.list, bindings))
                        .unique()
                        .collect(),
                )
            };
            Writing {
                donor,
                classes: matched[at].iter().map(of_class).collect(),
            }
        };
        let writings = right.iter().map(writing).collect();
        let agreed = |(class, cases): &(Class, Vec<(Truth, _)>)| {
            (
                *class,
                cases
                    .iter()
                    .map(|(truth, _)| *truth)
                    .all_equal_value()
                    .unwrap_or(Truth::Unknown),
            )
        };
        let accepts = matched
            .iter()
            .map(|classes| classes.iter().map(agreed).collect())
            .collect();
        Step {
            left,
            right,
            accepts,
            writings,
            roots: domain.dialect.roots,
            reads_old: domain.reads_old,
        }
    }

    fn has_look(&self, at: usize, look: Look) -> bool {
        let part = &self.left[at];
        part.mark.admits(look.mark)
            && (part.is_root == look.is_root || look.is_root && self.roots == Roots::Preserve)
    }

    /// Whether the left item at this position matches the items of a kind.
    fn admits(&self, at: usize, kind: &Kind) -> Truth {
        let part = &self.left[at];
        let has_ends = part.ends.zip(kind.ends).is_none_or(
            |(
                [source, target],
                Ends {
                    looks: [from, to],
                    is_loop,
                },
            )| {
                let runs = |from, to| self.has_look(source, from) && self.has_look(target, to);
                is_loop == (source == target)
                    && (runs(from, to) || part.is_bidirectional && runs(to, from))
            },
        );
        Truth::from(self.has_look(at, kind.look) && has_ends).min(self.accepts[at][&kind.class])
    }

    fn kept(&self, part: &Part) -> Option<usize> {
        self.left.iter().position(|left| left.item == part.item)
    }

    /// The census of the graphs that have no match.
    pub fn blocked(&self, mut census: Census) -> Option<Census> {
        let deletes_node = self.left.iter().any(|part| {
            part.ends.is_none() && !self.right.iter().any(|right| right.item == part.item)
        });
        let last = self.left.len().checked_sub(1)?;
        // Only a rule that is one node, or one edge with ends of any label, is sure to match an item of a kind.
        let are_ends = |at: usize| self.left[last].ends.is_some_and(|ends| ends.contains(&at));
        let is_free = |at: usize| {
            let is_repeated = self
                .left
                .iter()
                .filter(|other| other.list == self.left[at].list)
                .count()
                > 1;
            let mut kinds = census.0[0]
                .kinds
                .iter()
                .filter(|kind| self.has_look(at, kind.look));
            !is_repeated && kinds.all(|kind| self.admits(at, kind) == Truth::True)
        };
        if !deletes_node && (0..last).all(|at| are_ends(at) && is_free(at)) {
            census.0[self.left[last].item.kind() as usize]
                .kinds
                .retain(|kind| self.admits(last, kind) != Truth::True);
        }
        census.reduced()
    }

    /// The census of the results.
    pub fn applied(&self, census: &Census) -> Option<Census> {
        let population = |part: &Part| &census.0[part.item.kind() as usize];
        let of_part = |(at, part): (usize, &Part)| {
            population(part)
                .kinds
                .iter()
                .filter(|kind| self.admits(at, kind) != Truth::False)
                .copied()
                .collect_vec()
        };
        let mut matched = self.left.iter().enumerate().map(of_part).collect_vec();
        for (at, part) in self
            .left
            .iter()
            .enumerate()
            .filter(|(_, part)| !part.is_bidirectional)
        {
            for (side, node) in part.ends.into_iter().flatten().enumerate() {
                let looks = matched[at]
                    .iter()
                    .filter_map(|kind| Some(kind.ends?.looks[side]))
                    .unique()
                    .collect_vec();
                matched[node].retain(|kind| looks.contains(&kind.look));
            }
        }
        if matched.iter().any(Vec::is_empty) {
            return None;
        }
        let mut changes: Vec<Vec<Change>> = Vec::new();
        for at in 0..self.right.len() {
            changes.push(self.changes(at, &matched, &changes));
        }
        let deleted = self
            .left
            .iter()
            .zip(&matched)
            .filter(|(part, _)| !self.right.iter().any(|right| right.item == part.item));
        changes.extend(
            deleted.map(|(_, kinds)| kinds.iter().map(|kind| (Some(*kind), None)).collect()),
        );
        let is_of_edge = |changes: &Vec<Change>| {
            changes
                .iter()
                .any(|(before, after)| before.or(*after).is_some_and(|kind| kind.ends.is_some()))
        };
        let (of_edges, of_nodes): (Vec<_>, Vec<_>) = changes.into_iter().partition(is_of_edge);
        let (nodes, exhausted) = changed(&census.0[0], &of_nodes, |kind| vec![kind])?;

        // The other edges at a matched node see it change.
        let moves = of_nodes
            .iter()
            .flatten()
            .filter_map(|(before, after)| Some((before.as_ref()?.look, after.as_ref()?.look)))
            .unique()
            .collect_vec();
        let later = |look: Look| {
            let is_all_matched = exhausted
                .iter()
                .any(|test| *test == Test::Mark(look.mark) || *test == Test::Root && look.is_root);
            let moved = moves
                .iter()
                .filter(move |(before, _)| *before == look)
                .map(|(_, after)| *after);
            moved.chain((!is_all_matched).then_some(look))
        };
        let (edges, _) = changed(&census.0[1], &of_edges, |kind| {
            let Some(Ends {
                looks: [source, target],
                is_loop,
            }) = kind.ends
            else {
                return Vec::new();
            };
            let looks = iproduct!(later(source), later(target))
                .filter(|(source, target)| !is_loop || source == target);
            looks
                .map(|(source, target)| Kind {
                    ends: Some(Ends {
                        looks: [source, target],
                        is_loop,
                    }),
                    ..kind
                })
                .collect()
        })?;
        Census([nodes, edges]).reduced()
    }

    /// What the right item at this position may have been, and may be. `earlier` has that for its ends.
    fn changes(&self, at: usize, matched: &[Vec<Kind>], earlier: &[Vec<Change>]) -> Vec<Change> {
        let (part, Writing { donor, classes }) = (&self.right[at], &self.writings[at]);
        let kept = self.kept(part);
        let befores = kept.map_or(vec![None], |left| {
            matched[left].iter().copied().map(Some).collect()
        });
        let given = donor.map_or(vec![0], |donor| {
            matched[donor]
                .iter()
                .map(|kind| kind.class)
                .unique()
                .collect()
        });
        let any_class = given
            .iter()
            .flat_map(|class| &classes[class])
            .copied()
            .unique()
            .collect_vec();
        let keeps_label = kept.is_some_and(|left| self.left[left].list == part.list);
        let all_ends = part.ends.map_or(vec![None], |[source, target]| {
            let [sources, targets] = [source, target].map(|node| {
                earlier[node]
                    .iter()
                    .filter_map(|(_, after)| Some(after.as_ref()?.look))
                    .unique()
                    .collect_vec()
            });
            let pairs =
                iproduct!(sources, targets).filter(|(from, to)| source != target || from == to);
            let turned = pairs
                .clone()
                .map(|(from, to)| (to, from))
                .filter(|_| part.is_bidirectional);
            pairs
                .chain(turned)
                .map(|(from, to)| {
                    Some(Ends {
                        looks: [from, to],
                        is_loop: source == target,
                    })
                })
                .collect()
        });
        let befores = befores
            .into_iter()
            .unique_by(|before| before.map(|kind| (kind.look, kind.class, kind.history)));
        let of_before = |before: Option<Kind>| {
            let mark = match part.mark {
                MarkTest::Is(mark) => mark,
                MarkTest::Any => before.map_or(Mark::None, |kind| kind.look.mark),
            };
            let was_unseen_root = kept
                .zip(before)
                .is_some_and(|(left, kind)| kind.look.is_root && !self.left[left].is_root);
            let look = Look {
                mark,
                is_root: part.is_root || was_unseen_root,
            };
            let history = match before.map(|kind| kind.history) {
                _ if !self.reads_old => History::Original,
                None => History::Created,
                Some(History::Original) if !keeps_label => History::Relabelled,
                Some(history) => history,
            };
            let classes = match before {
                Some(kind) if keeps_label => vec![kind.class],
                Some(kind) if *donor == kept => classes[&kind.class].clone(),
                _ => any_class.clone(),
            };
            iproduct!(classes, all_ends.clone()).map(move |(class, ends)| {
                (
                    before,
                    Some(Kind {
                        look,
                        class,
                        history,
                        ends,
                    }),
                )
            })
        };
        befores.flat_map(of_before).collect()
    }
}

/// The population after some of its items have changed, and the tests that no other item passed. `untouched` gives what
/// an item outside the match may become. `None` if there are too few items to match.
fn changed(
    before: &Population,
    changes: &[Vec<Change>],
    untouched: impl Fn(Kind) -> Vec<Kind>,
) -> Option<(Population, Vec<Test>)> {
    let (mut counts, mut exhausted) = (before.counts.clone(), Vec::new());
    for count in &mut counts {
        let passes =
            |kind: &Option<Kind>| i32::from(kind.is_some_and(|kind| count.test.passes(&kind)));
        let range = |value: &dyn Fn(&Change) -> i32| {
            let ranges = changes
                .iter()
                .filter_map(|of_item| of_item.iter().map(value).minmax().into_option());
            ranges.fold((0, 0), |(least, most), (low, high)| {
                (least + low, most + high)
            })
        };
        let (surely_matched, _) = range(&|(before, _)| passes(before));
        let (surely_there, _) = range(&|(_, after)| passes(after));
        let (least_gain, most_gain) = range(&|(before, after)| passes(after) - passes(before));
        if count.most < MANY && surely_matched > count.most {
            return None;
        } else if count.most == 1 && surely_matched == 1 {
            exhausted.push(count.test);
        }
        count.least = (count.least + least_gain).max(surely_there).min(1);
        count.most = if count.most < MANY {
            (count.most + most_gain).clamp(0, MANY)
        } else {
            MANY
        };
    }
    let others = before
        .kinds
        .iter()
        .filter(|kind| !exhausted.iter().any(|test| test.passes(kind)));
    let results = changes.iter().flatten().filter_map(|(_, after)| *after);
    let kinds: Kinds = others
        .flat_map(|kind| untouched(*kind))
        .chain(results)
        .collect();
    crate::work::tick(kinds.len());
    Some((Population { kinds, counts }, exhausted))
}
