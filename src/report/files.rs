//! The files that `--out` and `--emit-smt` write, as names and contents.

use super::picture::{self, pictures};
use super::story::{self, Role, Story};
use super::words;
use crate::verify::Outcome;

/// A longer run has its middle left out.
const MOST_STEPS: usize = 200;

/// A file to be written.
pub struct File {
    /// The end of its name, such as `input.host`. It holds no text of the user's, so it is safe in a path.
    pub suffix: String,
    pub content: String,
}

/// Each graph of the trace in host syntax and as pictures, and a picture of each match.
/// The names of a witness's files start with `possible-1.`, and so on.
pub fn graphs(outcome: &Outcome) -> Vec<File> {
    let witnesses = (1..)
        .zip(&outcome.witnesses)
        .map(|(number, run)| (format!("possible-{number}."), Story::of_run(run)));
    let stories = Story::of(outcome)
        .map(|story| (String::new(), story))
        .into_iter()
        .chain(witnesses);
    stories
        .flat_map(|(prefix, story)| of_story(&prefix, story))
        .collect()
}

fn of_story(prefix: &str, story: Story) -> Vec<File> {
    let mut frames = story::frames(story, MOST_STEPS);
    frames.retain(|frame| !matches!(frame.role, Role::Match(None) | Role::After(None)));
    let mut files = Vec::new();
    let mut jumps = 0;
    for (frame, picture) in frames.iter().zip(pictures(&frames)) {
        jumps += usize::from(frame.role == Role::Jump);
        let name = match (frame.role, frame.title.as_str()) {
            (Role::Match(Some(step)), _) => format!("step-{step:03}-match"),
            (Role::After(Some(step)), _) => format!("step-{step:03}"),
            (Role::Old, _) => "input".into(),
            (Role::Jump, _) => format!("jump-{jumps:03}"),
            (_, "result") => "output".into(),
            (_, title) => title.into(),
        };
        let mut add = |extension, content| {
            files.push(File {
                suffix: format!("{prefix}{name}.{extension}"),
                content,
            })
        };
        if !matches!(frame.role, Role::Match(_)) {
            add("host", format!("{}\n", frame.graph));
        }
        add("dot", picture::dot(&picture));
        add("svg", picture::svg(&picture).into_string() + "\n");
    }
    files
}

/// The script of each obligation that has one, numbered as the obligations are in the JSON, from 0.
pub fn scripts(outcome: &Outcome) -> Vec<File> {
    let scripts = outcome
        .obligations
        .iter()
        .enumerate()
        .filter_map(|(index, obligation)| {
            let kind = serde_json::to_value(obligation.kind).ok()?;
            let claim = words::printable(&words::claim(obligation));
            Some(File {
                suffix: format!("{index:03}-{}.smt2", kind.as_str()?),
                content: format!(
                    "; If this is unsat, {claim}.\n{}\n",
                    obligation.script.as_ref()?.trim_end()
                ),
            })
        });
    scripts.collect()
}

#[cfg(test)]
mod tests {
    use super::super::fixtures;
    use super::*;

    fn hosts(outcome: &Outcome) -> Vec<(String, String)> {
        let hosts = graphs(outcome)
            .into_iter()
            .filter(|file| file.suffix.ends_with(".host"));
        hosts.map(|file| (file.suffix, file.content)).collect()
    }

    #[test]
    fn a_run_gives_its_input_its_kept_steps_and_its_output() {
        let expected = [
            ("input", 0),
            ("step-001", 1),
            ("step-002", 2),
            ("output", 2),
        ];
        let expected =
            expected.map(|(name, label)| (format!("{name}.host"), format!("[ (0, {label}) | ]\n")));
        assert_eq!(hosts(&fixtures::refuted(2).outcome), expected);
    }

    #[test]
    fn a_graph_that_no_run_may_reach_is_not_called_an_input() {
        let names: Vec<String> = hosts(&fixtures::unproved().outcome)
            .into_iter()
            .map(|(name, _)| name)
            .collect();
        assert_eq!(names, ["before.host", "step-001.host", "after.host"]);
    }
}
