//! The examples of the README and the guides are run, and must print what those pages show.

use crate::support::{Scratch, text};

/// A `gp2` or `host` block after a line that ends in `` `NAME`: `` is that file. In a `console` block, each line
/// that starts with `$ scripts/gpprove` is run, and the lines under it are its output.
fn follow(page: &str) -> usize {
    let (page, mut commands) = (text(page), 0);
    let scratch = Scratch::with(&[("specs/two-colouring.gp2", &text("specs/two-colouring.gp2"))]);
    let pieces: Vec<&str> = page.split("```").collect();
    for pair in pieces.chunks_exact(2) {
        let (kind, body) = pair[1].split_once('\n').unwrap();
        if kind == "gp2" || kind == "host" {
            scratch.write(
                pair[0]
                    .trim_end()
                    .strip_suffix("`:")
                    .unwrap()
                    .rsplit('`')
                    .next()
                    .unwrap(),
                body,
            );
        }
        for example in body
            .split("$ scripts/gpprove ")
            .skip(1)
            .filter(|_| kind == "console")
        {
            let (line, expected) = example.split_once('\n').unwrap();
            let words = line.split('\'').enumerate().flat_map(|(at, part)| {
                if at % 2 == 1 {
                    vec![part]
                } else {
                    part.split_whitespace().collect()
                }
            });
            let output = scratch.gpprove(&words.collect::<Vec<_>>());
            let lines = |text: &str| {
                text.trim_end()
                    .lines()
                    .map(|line| line.trim_end().to_string())
                    .collect::<Vec<_>>()
                    .join("\n")
            };
            assert_eq!(
                lines(&output.stdout),
                lines(expected),
                "gpprove {line}\n{}",
                output.stderr
            );
            commands += 1;
        }
    }
    commands
}

#[test]
fn the_readme_shows_what_happens() {
    assert!(follow("README.md") >= 2);
}

#[test]
fn the_tutorial_shows_what_happens() {
    assert!(follow("docs/tutorial.md") >= 6);
}

#[test]
fn so_does_the_page_on_finding_a_proof() {
    assert!(follow("docs/finding-a-proof.md") >= 4);
}

#[test]
fn so_do_the_pages_of_reference() {
    for (page, commands) in [
        ("contracts", 2),
        ("time", 3),
        ("stored-proofs", 2),
        ("language", 1),
    ] {
        assert!(follow(&format!("docs/{page}.md")) >= commands);
    }
}
