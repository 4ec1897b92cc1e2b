//! No verdict depends on how a program is worded.

mod tree;

use crate::support::{Scratch, gpprove, programs, text};
use fastrand::Rng;
use std::collections::HashMap;
use std::fs;
use tree::{Form, Form::*, Tree, Tree::*, joined, not, round, word};

type Rewording = fn(&mut Tree, &mut Rng);

/// Each rewording, and the percentage of the programs that it has to change at least.
const REWORDINGS: [(&str, Rewording, usize); 12] = [
    ("inlined procedures", inline_procedures, 5),
    ("inserted skips", insert_skips, 50),
    ("duplicated clauses", duplicate_clauses, 50),
    (
        "order of conjuncts",
        |it, rng| shuffle(it, rng, &[Connective("and"), Connective("or")]),
        50,
    ),
    (
        "order of clauses",
        |it, rng| shuffle(it, rng, &[Clauses]),
        50,
    ),
    (
        "order of declarations",
        |it, rng| shuffle(it, rng, &[Declarations]),
        50,
    ),
    (
        "order in rule sets",
        |it, rng| shuffle(it, rng, &[RuleSet]),
        8,
    ),
    (
        "dual quantifiers",
        |it, rng| replace_some(it, rng, dual_quantifier),
        50,
    ),
    (
        "De Morgan's laws",
        |it, rng| replace_some(it, rng, de_morgan),
        50,
    ),
    (
        "implications as disjunctions",
        |it, rng| replace_some(it, rng, disjunction),
        25,
    ),
    ("swapped marks", swap_marks, 25),
    ("names", rename, 100),
];

/// The words that have a meaning of their own.
const VOCABULARY: &str = "Main if try then else skip fail break where and or not edge indeg outdeg interface empty \
    length red green blue grey dashed any none int char string atom list predicate requires ensures invariant assert \
    succeeds terminates decreases induct count sum multiset true false forall exists implies iff in old node nodeset edgeset \
    inductive lemma fails steps calls card time linear possible throughout plain simple acyclic connected bipartite forest tree chain \
    root present path linked source target label mark forallV forallE forallL existsV existsE existsL lV lE mV mE s t";

fn shuffle(program: &mut Tree, rng: &mut Rng, forms: &[Form]) {
    program.each(&mut |tree| match tree {
        Row(form, parts) if forms.contains(form) => rng.shuffle(parts),
        _ => {}
    });
}

/// Applies a law at half of the places where it fits.
fn replace_some(program: &mut Tree, rng: &mut Rng, law: fn(&Tree) -> Option<Tree>) {
    program.each(&mut |tree| {
        if let Some(equivalent) = law(tree).filter(|_| rng.bool()) {
            *tree = equivalent;
        }
    });
}

fn dual_quantifier(tree: &Tree) -> Option<Tree> {
    let Row(Plain, parts) = tree else { return None };
    let [Word(first), variables @ .., body] = &parts[..] else {
        return None;
    };
    // The paper's notation has the sort after the quantifier, as in `forallV`.
    let dual = match first.split_at_checked("forall".len())? {
        ("forall", sort) => format!("exists{sort}"),
        ("exists", sort) => format!("forall{sort}"),
        _ => return None,
    };
    Some(not(Row(
        Plain,
        [&[Word(dual)], variables, &[round(not(body.clone()))]].concat(),
    )))
}

fn de_morgan(tree: &Tree) -> Option<Tree> {
    let Row(Connective(name @ ("and" | "or")), parts) = tree else {
        return None;
    };
    Some(not(joined(
        if *name == "and" { "or" } else { "and" },
        parts.iter().cloned().map(not),
    )))
}

fn disjunction(tree: &Tree) -> Option<Tree> {
    let Row(Connective("implies"), parts) = tree else {
        return None;
    };
    Some(joined("or", [not(parts[0].clone()), parts[1].clone()]))
}

fn duplicate_clauses(program: &mut Tree, rng: &mut Rng) {
    replace_some(program, rng, |it| {
        it.is_clause("requires ensures invariant assert")
            .then(|| Row(Plain, vec![it.clone(); 2]))
    });
}

fn insert_skips(program: &mut Tree, rng: &mut Rng) {
    program.each(&mut |tree| match tree {
        Row(Sequence, parts) if rng.usize(..4) > 0 => {
            parts.insert(rng.usize(..=parts.len()), word("skip"))
        }
        _ => {}
    });
}

fn inline_procedures(program: &mut Tree, rng: &mut Rng) {
    // A procedure that a clause is about has to stay.
    let mut named = vec!["Main".to_owned()];
    program.each(&mut |tree| {
        if let Row(Form::Clause, parts) = tree {
            named.push(parts[0].to_string());
        }
    });
    program.each(&mut |tree| {
        let Row(Declarations, declarations) = tree else {
            return;
        };
        for at in (0..declarations.len()).rev() {
            let Row(Procedure, parts) = declarations[at].clone() else {
                continue;
            };
            if !named.contains(&parts[0].to_string()) && rng.usize(..4) > 0 {
                declarations.remove(at);
                for declaration in declarations.iter_mut() {
                    replace_words(declaration, |name| {
                        parts[0].is(name).then(|| round(parts[2].clone()))
                    });
                }
            }
        }
    });
}

fn swap_marks(program: &mut Tree, rng: &mut Rng) {
    let marks = ["red", "green", "blue"];
    let mut swapped = marks;
    rng.shuffle(&mut swapped);
    replace_words(program, |text| {
        Some(word(swapped[marks.iter().position(|it| *it == text)?]))
    });
}

/// A random prefix also changes the alphabetical order of the names.
fn rename(program: &mut Tree, rng: &mut Rng) {
    let mut names = HashMap::new();
    replace_words(program, |name| {
        let first = name
            .chars()
            .next()
            .filter(|it| it.is_alphabetic() && !word(name).is(VOCABULARY))?;
        let prefix = if first.is_uppercase() {
            rng.uppercase()
        } else {
            rng.lowercase()
        };
        Some(word(
            names
                .entry(name.to_string())
                .or_insert(format!("{prefix}_{name}")),
        ))
    });
}

fn replace_words(tree: &mut Tree, mut replacement: impl FnMut(&str) -> Option<Tree>) {
    tree.each(&mut |tree| {
        if let Word(text) = tree
            && let Some(new) = replacement(text)
        {
            *tree = new;
        }
    });
}

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|value| {
        value
            .parse()
            .unwrap_or_else(|_| panic!("{name} must be a number"))
    })
}

#[test]
#[ignore = "slow: scripts/test --slow runs it"]
fn every_reworded_program_is_verified() {
    // Each program gets one mix of all rewordings, or `REWORD_CASES`, with seeds from 0, or from `REWORD_SEED`.
    // The files stay, so that a failure can be looked into.
    let folder = format!("{}/rewording", env!("CARGO_TARGET_TMPDIR"));
    fs::create_dir_all(&folder).unwrap();
    let first = setting("REWORD_SEED").unwrap_or(0);
    let (mut files, mut changed) = (Vec::new(), [0; REWORDINGS.len()]);
    for seed in first..first + setting("REWORD_CASES").unwrap_or(1) {
        for path in programs("specs")
            .into_iter()
            .filter(|path| !path.contains("/names/"))
        {
            // A new program in the corpus does not change the wording of the others.
            let own_seed = path.bytes().fold(seed, |sum, byte| {
                sum.wrapping_mul(31).wrapping_add(byte.into())
            });
            let (mut program, mut rng) = (Tree::read(&text(&path)), Rng::with_seed(own_seed));
            for ((_, reword, _), count) in REWORDINGS.iter().zip(&mut changed) {
                let before = program.to_string();
                reword(&mut program, &mut rng);
                *count += usize::from(program.to_string() != before);
            }
            let file = format!("{folder}/{seed}-{}", path.replace('/', "-"));
            fs::write(&file, program.to_string()).unwrap();
            files.push(file);
        }
    }
    for ((name, _, percent), count) in REWORDINGS.iter().zip(changed) {
        println!("{count:>9}  {name}");
        assert!(
            100 * count >= percent * files.len(),
            "{name}: only {count} of {} changed",
            files.len()
        );
    }
    let results = gpprove(
        ["--json", "--timeout=120"]
            .into_iter()
            .chain(files.iter().map(String::as_str)),
    )
    .json();
    assert_eq!(results.len(), files.len());
    let lost = results.iter().filter(|it| it["verdict"] != "verified");
    let lost: Vec<String> = lost
        .map(|it| format!("{} is {}", it["file"], it["verdict"]))
        .collect();
    assert!(lost.is_empty(), "\n{}", lost.join("\n"));
}

#[test]
fn renaming_and_reordering_rules_changes_no_script() {
    let scripts = |program: &str| {
        let scratch = Scratch::with(&[("a.gp2", program)]);
        assert_eq!(scratch.gpprove(&["a.gp2", "--emit-smt", "out"]).code, 0);
        let mut files: Vec<_> = fs::read_dir(scratch.path("out"))
            .unwrap()
            .map(|it| it.unwrap().path())
            .collect();
        files.sort();
        let code = |script: String| {
            script
                .lines()
                .filter(|line| !line.starts_with(';'))
                .collect::<String>()
        };
        files
            .iter()
            .map(|file| code(fs::read_to_string(file).unwrap()))
            .collect::<Vec<_>>()
    };
    let original = text("specs/two-colouring.gp2");
    let mut reworded = Tree::read(&original);
    reworded.each(&mut |tree| {
        if let Row(Declarations | RuleSet, parts) = tree {
            parts.reverse();
        }
    });
    rename(&mut reworded, &mut Rng::with_seed(0));
    let expected = scripts(&original);
    assert_eq!(expected.len(), 9);
    assert!(
        scripts(&reworded.to_string()) == expected,
        "the scripts differ"
    );
}
