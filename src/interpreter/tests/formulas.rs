//! The corners of evaluation.

use crate::graph::{EdgeId, NodeId};
use crate::interpreter::fixtures::{formula, graph, program};
use crate::interpreter::{Evaluator, NoOracle, Oracle};
use crate::logic::Formula;
use std::sync::Mutex;

const NOW: &str = r#"[ (0(R), 1:2 # red) (1, "ab") (2, -7 # blue) (4, empty) |
    (0, 0, 1, 5 # dashed) (1, 1, 2, empty) (3, 2, 2, "x":3) ]"#;
const OLD: &str = r#"[ (0, 1) (1, "ab") (2, 0) (3, 9) | (0, 0, 1, 5) (2, 3, 0, empty) ]"#;

fn on_example<T>(oracle: &dyn Oracle, ask: impl FnOnce(Evaluator) -> T) -> T {
    ask(Evaluator {
        graph: &graph(NOW),
        old: &graph(OLD),
        counters: crate::interpreter::Counters { steps: 4, calls: 6 },
        oracle,
    })
}

fn check(cases: &[(bool, &str)]) {
    for (expected, text) in cases {
        let formula = program(&format!("//@ ensures {text}\nMain = skip"))
            .specification
            .ensures[0]
            .formula();
        assert_eq!(
            on_example(&NoOracle, |on| on.holds(&formula)),
            Some(*expected),
            "{text}"
        );
    }
}

#[test]
fn an_atom_with_an_undefined_term_is_false() {
    check(&[
        (
            false,
            "exists x: node (root(x) and (label(x) >= 0 or label(x) < 0))",
        ),
        (false, "exists x: node (label(x) / 0 = label(x) / 0)"),
        (true, "forall x: node (label(x) / 0 != 1)"),
        (true, "exists x: node (label(x) / 2 = -3)"),
        (
            false,
            r#"exists x: node (int(label(x)) and label(x) . "" = label(x))"#,
        ),
        (
            true,
            "exists x: old node (not present(x) and not mark(x) = mark(x) and not path(x, x) and old(label(x)) = 9)",
        ),
        (
            false,
            "exists x: old node (not present(x) and (indeg(x) >= 0 or root(x) or edge(x, x)))",
        ),
        (
            true,
            "exists e: old edge (source(e) != source(e) and old(target(e)) = old(target(e)))",
        ),
    ]);
}

#[test]
fn edges_degrees_and_paths() {
    check(&[
        (
            true,
            "exists x: node (indeg(x) = 2 and outdeg(x) = 1 and edge(x, x))",
        ),
        (false, "exists x, y: node (edge(x, y, 5))"),
        (
            true,
            "exists x, y: node (edge(x, y, 5 # any) and edge(x, y, dashed) and old(edge(x, y, 5)))",
        ),
        (
            true,
            "exists x, y: node (root(x) and label(y) = -7 and path(x, y) and not path(y, x) and linked(y, x))",
        ),
        (
            false,
            "exists x, y: node (root(x) and label(y) = -7 and linked(x, y, dashed))",
        ),
        (
            true,
            "exists X: nodeset (forall e: edge (source(e) = target(e) or not (source(e) in X iff target(e) in X)))",
        ),
        (
            false,
            "exists X: nodeset (forall e: edge (not (source(e) in X iff target(e) in X)))",
        ),
    ]);
}

#[test]
fn matching_solves_label_quantifiers_without_the_oracle() {
    check(&[
        (
            true,
            "exists a: list; i: int; x: node (i = 2 and a:i = label(x))",
        ),
        (
            true,
            "forall x: node; a, b: list (label(x) = a:b implies length(a) + length(b) <= 2)",
        ),
        (
            true,
            r#"exists s, t: string; x: node (label(x) = s . t and s = "a" and length(t) = 1)"#,
        ),
        (
            true,
            "exists j: int (j < 0 and exists x: node; i: int (j = i + 1 and label(x) = 2 * i + 1))",
        ),
        (false, "exists x: node; i: int (label(x) = 2 * i)"),
        (
            true,
            "exists i, j: int; x: node (label(x) = i:3 or label(x) = 1:j)",
        ),
        (
            true,
            "exists a: list (forall x: node (mark(x) = red implies label(x) = a))",
        ),
        (
            false,
            "exists a: list (forall x: node (mark(x) = any implies label(x) = a))",
        ),
        (
            true,
            "exists c: char; i: int; x: node (edge(x, x, c:i) and i > 2)",
        ),
        (
            true,
            "exists a: atom; x: node (label(x) = a and length(a) = 2 and length(label(x)) = 1)",
        ),
        (true, "forall i: int (exists x: node (root(x)))"),
    ]);
}

#[test]
fn the_oracle_gets_what_matching_cannot_solve() {
    struct Recorder(Mutex<Vec<Formula>>);
    impl Oracle for Recorder {
        fn decide(&self, closed: &Formula) -> Option<bool> {
            self.0.lock().unwrap().push(closed.clone());
            Some(true)
        }
    }
    let bounded = formula("exists i: int (forall x: node (int(label(x)) implies label(x) < i))");
    assert_eq!(on_example(&NoOracle, |on| on.holds(&bounded)), None);
    let recorder = Recorder(Mutex::default());
    assert_eq!(on_example(&recorder, |on| on.holds(&bounded)), Some(true));
    assert_eq!(recorder.0.into_inner().unwrap().len(), 1);
    let decided_anyway = formula("exists i: int (i > 0) and exists x: node (mark(x) = green)");
    assert_eq!(
        on_example(&NoOracle, |on| on.holds(&decided_anyway)),
        Some(false)
    );
}

#[test]
fn culprits_come_from_the_disjunct_nearest_to_true() {
    let culprits = |text| on_example(&NoOracle, |on| on.culprits(&formula(text)));
    let found =
        culprits("not exists e: edge (source(e) = target(e)) or forall x: node (mark(x) = green)");
    assert_eq!(
        (found.nodes, found.edges),
        (vec![], vec![("e".into(), EdgeId(3))])
    );
    let found = culprits(
        "forall i: int; x, y: node (label(y) = i and edge(x, y) and x != y implies i > 0)",
    );
    assert_eq!(
        found.nodes,
        [("x".into(), NodeId(1)), ("y".into(), NodeId(2))]
    );
}

#[test]
fn a_measure_is_never_negative() {
    let text = "Main =\n//@ decreases sum x: node (label(x)) + count x, y: node (edge(x, y)), sum e: edge (label(e))\n(skip)!";
    let measures = program(text).loops[0].decreases.clone().unwrap().measures;
    assert_eq!(
        on_example(&NoOracle, |on| [0, 1]
            .map(|at| on.measure(&measures[at]).unwrap().to_string())),
        ["3", "5"]
    );
}

#[test]
fn totals() {
    check(&[
        (
            true,
            "count x: node (true) = 4 and old(count e: edge (true)) = 2 and count x: old node (present(x)) = 3",
        ),
        (
            true,
            "sum x: node (label(x)) = -7 and sum x: node (1 / (indeg(x) - 1)) = -1",
        ),
        (
            true,
            "sum x: node; i: int; a: list (i where label(x) = a:i) = -5",
        ),
        (
            true,
            "forall x: node (count e: edge (target(e) = x) = indeg(x))",
        ),
        (
            true,
            "sum x: node (count y: node (path(x, y))) = count x, y: node (path(x, y))",
        ),
        (
            true,
            "forall X: nodeset (card(X) <= 4) and exists X: nodeset (old(card(X)) = 4)",
        ),
        (false, "exists X: old edgeset (card(X) = 3)"),
        (
            true,
            "steps = 4 and old(steps) = 0 and count x: node (indeg(x) + 3 = steps) = 1",
        ),
    ]);
}

#[test]
fn guarded_paths() {
    check(&[
        (
            true,
            "exists x, y: node (root(x) and mark(y) = blue and path(x, y, e: edge (source(e) != target(e))))",
        ),
        (
            false,
            "exists x, y: node (root(x) and mark(y) = blue and path(x, y, e: edge (int(label(e)))))",
        ),
        (
            true,
            "forall d: edge (linked(target(d), source(d), e: edge (e = d)))",
        ),
        (
            false,
            "exists x, y: node (x != y and old(path(x, y, e: edge (mark(e) = dashed))))",
        ),
    ]);
}

#[test]
fn inductive_predicates() {
    let definitions = "//@ inductive fact(n, f: int) = n = 0 and f = 1 or exists g: int (n > 0 and fact(n - 1, g) and f = n * g)
        //@ inductive ends(x: node) = forall e: edge (source(e) = x implies ends(target(e)))
        //@ inductive even(n: int) = n = 0 or n > 0 and odd(n - 1)
        //@ inductive odd(n: int) = n > 0 and even(n - 1)
        //@ inductive reversed(a, b: list) = a = empty and b = empty or exists h: atom; c, d: list (a = h:c and reversed(c, d) and b = d:h)
        //@ inductive climbs(n: int) = climbs(n + 1)
        //@ inductive squares(n: int) = squares(n * n)
        //@ inductive idle = idle";
    for (expected, text) in [
        (
            Some(true),
            "fact(5, 120) and not fact(5, 119) and not fact(-1, 1) and not fact(\"a\", 1) and not fact(1 / 0, 1)",
        ),
        (
            Some(true),
            "exists f: int (fact(6, f) and f > 700) and forall f: int (fact(6, f) implies f = 720)",
        ),
        (
            Some(true),
            "count x: node (ends(x)) = 1 and old(count x: node (ends(x))) = 4",
        ),
        (Some(true), "even(10) and odd(7) and not even(7)"),
        (
            Some(true),
            "forall a: list (reversed(1:2:\"c\", a) implies a = \"c\":2:1) and exists a: list (reversed(1:2:3, a) and a = 3:2:1)",
        ),
        (Some(false), "idle"),
        (None, "climbs(0)"),
        (None, "squares(2)"),
        (None, "count x: node (climbs(indeg(x))) = 0"),
        (None, "exists i: int (i = count x: node (climbs(0)))"),
        (
            None,
            "forall x, y: node (path(x, y, e: edge (climbs(0))) implies x = y)",
        ),
        (None, "forall n: int (even(n) implies n >= 0)"),
    ] {
        let formula = program(&format!("{definitions}\n//@ ensures {text}\nMain = skip"))
            .specification
            .ensures[0]
            .formula();
        assert_eq!(
            on_example(&NoOracle, |on| on.holds(&formula)),
            expected,
            "{text}"
        );
    }
}

#[test]
fn recursion_over_labels_is_undecided_once_the_work_is_overdrawn() {
    let definition = "//@ inductive even(n: int) = n = 0 or n > 1 and even(n - 2)";
    for (claim, truth) in [
        ("even(10)", true),
        ("not even(10)", false),
        ("even(9)", false),
    ] {
        let program = program(&format!("{definition}\n//@ ensures {claim}\nMain = skip"));
        let formula = program.specification.ensures[0].formula();
        let within = |steps| {
            crate::work::limited(steps, || {
                crate::work::charge(1);
                on_example(&NoOracle, |on| on.holds(&formula))
            })
        };
        assert_eq!(within(100_000), Some(truth), "{claim}");
        assert_eq!(within(0), None, "{claim}");
    }
}

#[test]
fn multisets_have_the_positive_terms_and_are_compared_by_the_largest() {
    let text = "Main =\n//@ decreases multiset x: node (label(x))\n(skip)!";
    let measure = &program(text).loops[0].decreases.clone().unwrap().measures[0];
    let of_labels = |labels: &[&str]| {
        let nodes: String = labels
            .iter()
            .enumerate()
            .map(|(id, label)| format!("({id}, {label}) "))
            .collect();
        let graph = &graph(&format!("[ {nodes}| ]"));
        Evaluator {
            graph,
            old: graph,
            counters: Default::default(),
            oracle: &NoOracle,
        }
        .measure(measure)
        .unwrap()
    };
    let members = of_labels(&["1", "0", "3", "-2", "\"a\"", "1"]).to_string();
    assert_eq!(members, "{3 at node 2, 1 at node 0, 1 at node 5}");
    let rising = [
        &[][..],
        &["1"],
        &["1", "1", "1"],
        &["2"],
        &["2", "1"],
        &["2", "2"],
        &["10"],
    ]
    .map(of_labels);
    assert!(rising.is_sorted_by(|a, b| a < b), "{rising:?}");
    assert_eq!(
        of_labels(&["3", "2"]).partial_cmp(&of_labels(&["1", "3"])),
        None
    );
}
