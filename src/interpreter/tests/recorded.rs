//! Agreement with the York compiler's recorded results, and its own sample programs.

use crate::graph::isomorphic;
use crate::interpreter::fixtures::{graph, program, program_with};
use crate::interpreter::{Ending, all_results, run};
use crate::program::Roots;
use std::fs::{read_dir, read_to_string};
use std::path::Path;

#[test]
fn agrees_with_the_york_compiler_in_both_root_modes() {
    let mut compared = 0;
    for entry in read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("solver-tests/runs")).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_none_or(|extension| extension != "gp2") {
            continue;
        }
        let read = |extension| read_to_string(path.with_extension(extension));
        let reflected = read("expected").unwrap();
        let preserved = read("expected-default").unwrap_or(reflected.clone());
        for (roots, expected) in [(Roots::Reflect, reflected), (Roots::Preserve, preserved)] {
            let (program, input) =
                (program_with(&read("gp2").unwrap(), roots), graph(&read("host").unwrap()));
            let expected = (expected.trim() != "FAIL").then(|| graph(&expected));
            let all = all_results(&program, &input, 10_000);
            let case = format!("{} with {roots:?}", path.display());
            assert!(!all.bound_reached && !all.diverges && !all.divides_by_zero, "{case}");
            assert_eq!((all.fails, all.graphs.len()), (expected.is_none(), expected.iter().len()), "{case}");
            assert!(all.graphs.iter().zip(&expected).all(|(a, b)| isomorphic(a, b)), "{case}");
            for seed in 0..4 {
                match (run(&program, input.clone(), seed, 10_000, &mut |_| {}), &expected) {
                    (Ending::Graph(result), Some(expected)) => {
                        assert!(isomorphic(&result, expected), "{case}")
                    }
                    (Ending::Fail, None) => {}
                    (ending, _) => panic!("{case}: {ending:?}"),
                }
            }
            compared += 1;
        }
    }
    assert!(compared >= 120);
}

#[test]
fn runs_the_york_samples() {
    let york = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/york");
    if !york.exists() {
        return eprintln!("SKIPPED: the York samples are not at {}", york.display());
    }
    // The program, its graph, and the numbers of nodes and edges of every result.
    let samples = [
        ("2colouring", "2col-grid-10", (100, 180)),
        ("acyclic", "acycle-5", (6, 4)),
        ("bst", "tree-10", (11, 9)),
        ("colouring", "cycle-5", (6, 5)),
        ("eulerian-cycle", "cycle-6", (6, 6)),
        ("hoover", "hoover-graph", (5, 3)),
        ("mst-boruvka", "tree-10", (11, 10)),
        ("rooted-2colouring", "tree-100", (100, 99)),
        ("series-parallel", "serpar-10", (8, 11)),
        ("sierpinsky-triangle", "sierpinski-gen5", (367, 729)),
        ("single-source-shortest-path", "shortpath-grid-3-2", (6, 7)),
        ("topological-sort", "tree-100", (100, 99)),
        ("transitive-closure", "cycle-6", (6, 30)),
        ("writer", "writer-helloworld", (1, 0)),
    ];
    let read = |name: String| read_to_string(york.join(name)).unwrap();
    for (name, host, expected) in samples {
        let (program, input) =
            (program(&read(format!("{name}.gp2"))), graph(&read(format!("graphs/{host}.host"))));
        let ending = run(&program, input, 0, 100_000, &mut |_| {});
        let Ending::Graph(result) = ending else { panic!("{name}: {ending:?}") };
        assert_eq!((result.node_count(), result.edge_count()), expected, "{name}");
    }
}
