//! False claims that are nearly true, put to the prover alone.
//!
//! In an ordinary run a small counterexample ends the search before the stronger axioms are tried, and that would hide
//! an unsound one. Here every strategy gets an obligation that is known to be false.

use super::pairs::annotations;
use super::{assert_none, options};
use crate::calculus::with_plans;
use crate::interpreter::fixtures::program;
use crate::kernel::obligations;
use crate::program::Program;
use crate::search::finite::{Size, SmallGraphs, Want, counterexample};
use crate::search::prove::{Sequent, strategy::STRATEGIES};
use crate::search::time::{Planner, with_linear_bounds};
use crate::search::{EncodingChoice, Goal, Options, Problem, Task, outline, parts, proves};
use crate::smt::Clock;
use itertools::iproduct;
use rayon::prelude::*;
use std::fs::read_to_string;
use std::path::Path;

/// The round whose budgets the strategies get.
const ROUND: u32 = 2;
const SIZES: [(usize, usize); 4] = [(1, 1), (2, 2), (3, 3), (4, 4)];

/// What is proved of a false program, in words.
fn wrong_proof(program: &Program) -> Option<String> {
    let options = Options {
        timeout: std::time::Duration::from_secs(5),
        ..options(EncodingChoice::Staged)
    };
    let program = with_linear_bounds(program, &Clock::new(options.timeout));
    let planned = |part: Program| match part.specification.time {
        Some(_) => with_plans(&part, &Planner::new(&part, &[]).plans).unwrap(),
        None => part,
    };
    let programs: Vec<Program> = program
        .parts()
        .into_iter()
        .map(|part| planned(program.part(part)))
        .collect();
    for part in &programs {
        let flow = outline(part);
        let problem = Problem::new(&flow, &options);
        let (annotations, assumptions) = annotations(&problem);
        let task = |steps| Task::new(&problem, Clock::new(options.timeout).into(), steps);
        let goals: Vec<Goal> = obligations(&flow, &annotations)
            .0
            .iter()
            .flat_map(parts)
            .map(|part| Goal::of(&part))
            .collect();
        let broken = iproduct!(SIZES, &goals).find(|&((nodes, edges), goal)| {
            let (horizon, size) = (problem.horizon_to_show(goal), Size { nodes, edges });
            matches!(
                counterexample(&task(500_000), goal, &assumptions, horizon, size, Want::Any),
                SmallGraphs::Break(_)
            )
        });
        let Some((_, goal)) = broken else { continue };
        let sequent = Sequent::new(&problem, goal, &assumptions, problem.horizon_to_show(goal));
        let proving = STRATEGIES.iter().find(|strategy| {
            sequent
                .attempt_alone(
                    &task(strategy.budget(ROUND)),
                    strategy.in_round(ROUND),
                    ROUND,
                )
                .is_ok()
        });
        return proving.map(|strategy| format!("`{}` proves a FALSE obligation", strategy.name));
    }
    programs
        .iter()
        .all(|part| proves(part, &options))
        .then(|| "the FALSE program is proved".to_owned())
}

/// The name and the text of each file with this extension, in a folder of `solver-tests` or below it.
fn files(folder: &str, extension: &str) -> Vec<(String, String)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("solver-tests")
        .join(folder);
    let paths = walkdir::WalkDir::new(&folder)
        .sort_by_file_name()
        .into_iter()
        .map(|entry| entry.unwrap().into_path());
    let files = paths
        .filter(|path| path.extension().is_some_and(|found| found == extension))
        .map(|path| {
            let name = path.strip_prefix(&folder).unwrap().with_extension("");
            (name.display().to_string(), read_to_string(&path).unwrap())
        });
    files.collect()
}

fn check(files: Vec<(String, String)>) {
    assert!(files.len() > 40);
    let faults = files
        .par_iter()
        .filter_map(|(name, text)| Some(format!("{name}: {}", wrong_proof(&program(text))?)));
    assert_none(faults.collect::<Vec<_>>());
}

#[test]
#[ignore = "slow: scripts/test --slow runs it"]
fn no_strategy_proves_a_near_miss() {
    check(files("near-misses", "gp2"));
}

#[test]
#[ignore = "slow: scripts/test --slow runs it"]
fn nor_a_twin() {
    let twins = files("twins", "diff").into_iter().map(|(name, diff)| {
        let algorithm =
            read_to_string(format!("{}/specs/{name}.gp2", env!("CARGO_MANIFEST_DIR"))).unwrap();
        (
            name,
            diffy::apply(&algorithm, &diffy::Patch::from_str(&diff).unwrap()).unwrap(),
        )
    });
    check(twins.collect());
}
