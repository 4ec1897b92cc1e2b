//! Stored proofs. The file is a hint: it can cost time, and never gives a verdict.

use crate::support::{Scratch, programs, text};
use serde_json::Value;

const PROGRAM: &str = "//@ requires plain
//@ ensures forall x: node (mark(x) = red)
//@ time linear
Main = paint!
paint(a: list) [ (n, a) | ] => [ (n, a # red) | ] interface = {n}";

fn result(scratch: &Scratch, flags: &[&str]) -> Value {
    scratch
        .gpprove(&[&["a.gp2", "--json"], flags].concat())
        .json()
        .remove(0)
}

fn recorded(program: &str) -> Scratch {
    let scratch = Scratch::with(&[("a.gp2", program)]);
    assert_eq!(result(&scratch, &["--record"])["verdict"], "verified");
    scratch
}

#[test]
fn a_replay_needs_the_stored_proof_and_leaves_it_as_it_is() {
    assert_ne!(
        result(&Scratch::with(&[("a.gp2", PROGRAM)]), &["--replay"])["verdict"],
        "verified"
    );
    let scratch = recorded(PROGRAM);
    let stored = scratch.read("a.gp2.proof");
    assert_eq!(result(&scratch, &["--replay"])["verdict"], "verified");
    assert_eq!(scratch.read("a.gp2.proof"), stored);
    assert_eq!(recorded(PROGRAM).read("a.gp2.proof"), stored);
}

#[test]
fn a_stale_proof_gives_no_verdict_and_is_kept_until_there_is_a_new_one() {
    let scratch = recorded(PROGRAM);
    let stored = scratch.read("a.gp2.proof");
    scratch.write("a.gp2", PROGRAM.replace("# red", "# blue"));
    assert_eq!(result(&scratch, &["--replay"])["verdict"], "unknown");
    assert_eq!(result(&scratch, &["--record"])["verdict"], "refuted");
    assert_eq!(scratch.read("a.gp2.proof"), stored);
}

#[test]
fn a_stale_plan_does_not_stand_in_the_way() {
    let program = "//@ requires count x: node (true) <= 1\n//@ time 1\nMain = try touch
        touch(a: list) [ (n(R), a # red) | ] => [ (n(R), a # red) | ] interface = {n}";
    let scratch = recorded(program);
    scratch.write(
        "a.gp2",
        program.replace(
            "count x: node (true) <= 1",
            "forall x: node (mark(x) = red implies root(x))",
        ),
    );
    assert_eq!(result(&scratch, &["--replay"])["verdict"], "unknown");
    assert_eq!(result(&scratch, &[])["verdict"], "verified");
}

#[test]
fn an_edit_costs_only_what_it_touches() {
    let program = PROGRAM.replace("//@ time linear\n", "");
    let scratch = recorded(&program);
    scratch.write(
        "a.gp2",
        format!("//@ ensures forall e: edge (mark(e) = none)\n{program}"),
    );
    let result = result(&scratch, &[]);
    assert_eq!(result["verdict"], "verified");
    let obligations = result["obligations"].as_array().unwrap();
    let replayed = obligations
        .iter()
        .filter(|obligation| obligation["replayed"] == true)
        .count();
    assert_eq!(replayed, obligations.len() - 1, "{result:#}");
}

#[test]
fn a_damaged_hostile_or_newer_file_changes_no_verdict() {
    let scratch = recorded(PROGRAM);
    let stored = scratch.read("a.gp2.proof");
    let mut hostile: Value = serde_json::from_str(&stored).unwrap();
    for obligation in hostile["parts"][0]["obligations"].as_array_mut().unwrap() {
        obligation["round"] = u32::MAX.into();
        obligation["horizon"] = 99.into();
        obligation["needed"] = "0-4000000000".into();
    }
    let texts = [
        String::new(),
        stored[..stored.len() / 2].to_owned(),
        stored.replace("\"gpprove-proof\": 1", "\"gpprove-proof\": 2"),
        stored
            .replace("forall", "false and forall")
            .replace("calls +", "0 * calls +"),
        hostile.to_string(),
        "[".repeat(100_000),
    ];
    for text in texts {
        assert_ne!(text, stored);
        scratch.write("a.gp2.proof", &text);
        for (program, verdict) in [
            (PROGRAM.to_owned(), "verified"),
            (PROGRAM.replace("plain", "true"), "refuted"),
        ] {
            scratch.write("a.gp2", program);
            assert_eq!(result(&scratch, &[])["verdict"], verdict, "{text:.200}");
        }
        assert_ne!(
            result(&scratch, &["--replay"])["verdict"],
            "verified",
            "{text:.200}"
        );
    }
}

/// A later release has to read this file too.
#[test]
fn a_proof_in_format_1_is_read() {
    let stored = text("solver-tests/stored/format-1.gp2.proof");
    let scratch = Scratch::with(&[
        ("a.gp2", &text("solver-tests/stored/format-1.gp2")),
        ("a.gp2.proof", &stored),
    ]);
    assert_eq!(result(&scratch, &["--replay"])["verdict"], "verified");
}

#[test]
#[ignore = "slow: scripts/test --slow runs it"]
fn every_feature_can_be_recorded_and_replayed() {
    let scratch = Scratch::with(&[]);
    for path in programs("specs/features") {
        scratch.write(&path, text(&path));
    }
    for flag in ["--record", "--replay"] {
        let output = scratch.gpprove(&["specs", flag, "--timeout=600"]);
        assert_eq!(output.code, 0, "{flag}: {}", output.stdout);
    }
}

#[test]
fn a_proof_that_uses_another_claim_is_replayed_only_with_a_proof_of_that() {
    let scratch = recorded(&text("solver-tests/hard/claims-share-a-descent.gp2"));
    assert_eq!(result(&scratch, &["--replay"])["verdict"], "verified");
    let whole: Value = serde_json::from_str(&scratch.read("a.gp2.proof")).unwrap();
    for uses_itself in [false, true] {
        let mut stored = whole.clone();
        let recipes = stored["parts"][0]["obligations"].as_array_mut().unwrap();
        let user = recipes.iter().find(|it| it["with_claims"].get(0).is_some());
        let used = user.expect("one uses another")["with_claims"][0].clone();
        if uses_itself {
            let of_used = recipes.iter_mut().find(|it| it["key"] == used).unwrap();
            of_used["with_claims"] = serde_json::json!([used]);
            of_used["premises"] = "".into();
        } else {
            recipes.retain(|it| it["key"] != used);
        }
        scratch.write("a.gp2.proof", stored.to_string());
        assert_eq!(result(&scratch, &["--replay"])["verdict"], "unknown");
    }
}

#[test]
#[ignore = "slow: scripts/test --slow runs it"]
fn a_step_that_fails_beside_others_is_replayed_on_its_own() {
    let program = text("specs/protocols/client-server-database.gp2");
    let scratch = Scratch::with(&[("a.gp2", &program)]);
    for flag in ["--record", "--replay"] {
        let verdict = &result(&scratch, &[flag, "--timeout=600"])["verdict"];
        assert_eq!(verdict, "verified", "{flag}");
    }
}
