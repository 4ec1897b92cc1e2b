//! Agreement with the York compiler's recorded results.

use crate::graph::isomorphic;
use crate::interpreter::fixtures::{graph, program_with};
use crate::interpreter::{Ending, all_results, run};
use crate::program::Roots;
use std::fs::{read_dir, read_to_string};
use std::path::Path;

#[test]
fn agrees_with_the_york_compiler_in_both_root_modes() {
    let mut compared = 0;
    for entry in read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("solver-tests/runs")).unwrap()
    {
        let path = entry.unwrap().path();
        if path.extension().is_none_or(|extension| extension != "gp2") {
            continue;
        }
        let read = |extension| read_to_string(path.with_extension(extension));
        let reflected = read("expected").unwrap();
        let preserved = read("expected-default").unwrap_or(reflected.clone());
        for (roots, expected) in [(Roots::Reflect, reflected), (Roots::Preserve, preserved)] {
            let (program, input) = (
                program_with(&read("gp2").unwrap(), roots),
                graph(&read("host").unwrap()),
            );
            let expected = (expected.trim() != "FAIL").then(|| graph(&expected));
            let all = all_results(&program, &input, 10_000);
            let case = format!("{} with {roots:?}", path.display());
            assert!(
                !all.bound_reached && !all.diverges && all.error.is_none(),
                "{case}"
            );
            assert_eq!(
                (all.fails, all.graphs.len()),
                (expected.is_none(), expected.iter().len()),
                "{case}"
            );
            assert!(
                all.graphs
                    .iter()
                    .zip(&expected)
                    .all(|(a, b)| isomorphic(a, b)),
                "{case}"
            );
            for seed in 0..4 {
                match (
                    run(&program, input.clone(), seed, 10_000, &mut |_| {}),
                    &expected,
                ) {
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
