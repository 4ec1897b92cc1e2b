//! The grammar of the command line. The comments on its items are the text of `--help`.

use super::Exit;
use crate::program::{Integers, Overrides, Roots};
use crate::source::{Diagnostic, Topic};
use crate::verify::{EncodingChoice, Options};
use crate::worker::{DEFAULT_MEMORY, Settings};
use clap::builder::{PossibleValuesParser, RangedU64ValueParser, TypedValueParser};
use clap::{ArgAction, Args, CommandFactory, Parser, Subcommand, ValueEnum, ValueHint};
use std::{
    ffi::OsString,
    path::{Path, PathBuf},
    sync::LazyLock,
    time::Duration,
};

const EXAMPLES: &str = "\
Examples:
  gpprove colour.gp2                     prove the //@ annotations of one program
  gpprove specs/ --html report.html      prove a folder, and write a page on it
  gpprove sort.gp2 --terminates          also prove that every run ends
  gpprove broken.gp2 --out graphs/       write the counterexample as graphs and pictures
  gpprove annotate colour.gp2            write the inferred invariants into the file
  gpprove proof colour.gp2 --format latex > proof.tex
  gpprove wlp colour.gp2 --command init --ensures 'exists x: node (root(x))'
  gpprove run colour.gp2 grid.host
  gpprove eval 'forall x: node (outdeg(x) <= 2)' grid.host

Exit codes: 0 verified, 1 refuted or unproved, 2 error, 3 unknown.";

static VERSION: LazyLock<String> = LazyLock::new(|| {
    format!(
        "{} (Z3 {})",
        env!("CARGO_PKG_VERSION"),
        crate::smt::version()
    )
});

/// An automatic prover for GP 2 graph programs
#[derive(Parser)]
#[command(name = "gpprove", version = VERSION.as_str(), after_help = EXAMPLES, max_term_width = 110)]
#[command(
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true,
    arg_required_else_help = true
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub verify: Verify,
    /// Log to standard error; repeat for more detail (RUST_LOG overrides this)
    #[arg(short, long, global = true, action = ArgAction::Count)]
    pub verbose: u8,
}

impl Arguments {
    /// Exits after `--help`, `--version` or a wrong call.
    pub fn read(mut words: Vec<OsString>) -> Arguments {
        // After any option a subcommand would be taken for a path, so `--json verify` is turned into `verify --json`.
        let is_verbose =
            |word: &OsString| matches!(word.to_str(), Some("-v" | "-vv" | "-vvv" | "--verbose"));
        if let Some(at) = first_operand(&words)
    && words[at].to_str().is_some_and(Command::has_subcommand)
    // A file or folder of that name is meant, as it always was.
    && (words[1..at].iter().all(is_verbose) || !Path::new(&words[at]).exists())
        {
            words[1..=at].rotate_right(1);
        }
        Arguments::parse_from(words)
    }
}

/// The position of the first word that is neither an option nor an option's value.
fn first_operand(words: &[OsString]) -> Option<usize> {
    let grammar = Arguments::command();
    let takes_value = |word: &str| {
        let mut options = grammar
            .get_subcommands()
            .flat_map(|it| it.get_arguments())
            .filter(|it| it.get_action().takes_values());
        // `--steps` is a flag of some commands, and has a value in `eval`.
        word != "--steps"
            && options.any(|it| match word.strip_prefix("--") {
                Some(long) => it.get_long() == Some(long),
                None => it
                    .get_short()
                    .is_some_and(|short| word.trim_start_matches(['-', 'v']) == short.to_string()),
            })
    };
    let mut at = 1;
    loop {
        match words.get(at)?.to_str() {
            Some("--") => return None,
            Some(word) if word.starts_with('-') && word != "-" => {
                at += 1 + usize::from(takes_value(word))
            }
            _ => return Some(at),
        }
    }
}

#[derive(Subcommand)]
pub enum Command {
    /// Prove or refute the annotations of programs (the default)
    #[command(after_help = EXAMPLES)]
    Verify(Verify),
    /// Check the syntax, types and annotations of programs and host graphs
    Check(Check),
    /// Write the inferred invariants and measures into a program
    Annotate(Annotate),
    /// Print the proof tree of a program
    Proof(Proof),
    /// Print the strongest liberal postcondition of a loop-free program
    Slp(Derive),
    /// Print the weakest liberal precondition of a loop-free program
    Wlp(Derive),
    /// Print the condition under which a program can give a graph
    Success(Derive),
    /// Print the condition under which a program can fail
    Fail(Derive),
    /// Run a program on a host graph; prints the result, or `fail` and exits with 1
    Run(Run),
    /// Evaluate a formula on a host graph; prints `true` or `false`
    Eval(Eval),
    /// Serve an editor with the Language Server Protocol, on standard input and output
    Lsp {
        /// Some clients always pass this
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct Verify {
    /// Programs, or folders to search for *.gp2; `-` is standard input
    #[arg(value_name = "PATH", required = true)]
    pub paths: Vec<PathBuf>,
    #[command(flatten)]
    pub proving: Proving,
    /// Check only the clause on this line, assuming the others; the verdict is then at best `partial`
    #[arg(long, value_name = "LINE", conflicts_with = "html", value_parser = RangedU64ValueParser::<usize>::new().range(1..))]
    pub only: Option<usize>,
    /// Store the proof of each verified program beside it, as NAME.gp2.proof; later runs try that first
    #[arg(long, conflicts_with = "only")]
    pub record: bool,
    /// Check the stored proof of each program, and do no search
    #[arg(long, conflicts_with = "record")]
    pub replay: bool,
    /// Print one line of JSON for each file
    #[arg(long)]
    pub json: bool,
    /// Print how much work each engine and strategy of the search did
    #[arg(long)]
    pub stats: bool,
    /// Write one stand-alone SMT-LIB script for each obligation
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub emit_smt: Option<PathBuf>,
    /// Write counterexamples as .host, .dot and .svg files
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub out: Option<PathBuf>,
    /// Write one self-contained page on all files; `-` is standard output
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
}

#[derive(Args)]
pub struct Check {
    /// Programs and host graphs, or folders to search for *.gp2 and *.host
    #[arg(value_name = "PATH", required = true)]
    pub paths: Vec<PathBuf>,
    #[command(flatten)]
    pub strictness: Strictness,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args)]
pub struct Annotate {
    /// The program
    pub file: PathBuf,
    /// Print the annotated program, and leave the file alone
    #[arg(long)]
    pub stdout: bool,
    /// If there is no proof, still write the clauses that were proved
    #[arg(long)]
    pub partial: bool,
    #[command(flatten)]
    pub proving: Proving,
}

#[derive(Args)]
pub struct Proof {
    /// The program
    pub file: PathBuf,
    /// How to print the tree
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
    #[command(flatten)]
    pub proving: Proving,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum Format {
    #[default]
    Text,
    Latex,
    Json,
}

#[derive(Args)]
pub struct Derive {
    /// The program
    pub file: PathBuf,
    /// Take this command instead of Main, such as 'r1; {r2, r3}'
    #[arg(long)]
    pub command: Option<String>,
    #[command(flatten)]
    pub conditions: Conditions,
    /// First print each stage of the calculus under its name
    #[arg(long)]
    pub steps: bool,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args)]
pub struct Run {
    /// The program
    pub file: PathBuf,
    /// The input graph
    pub host: PathBuf,
    /// Print every result up to isomorphism, one a line
    #[arg(long)]
    pub all: bool,
    /// Also print the calls and the rule applications as comments, and with a `time` clause the candidates tried
    #[arg(long, conflicts_with = "all")]
    pub steps: bool,
    /// Decides the choices of a single run
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// Stop after this many steps [default: 10000000], or with --all states [default: 100000]
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::new().range(1..))]
    pub bound: Option<usize>,
    #[command(flatten)]
    pub mode: Mode,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args)]
pub struct Eval {
    /// A closed formula, as in an annotation
    #[arg(allow_hyphen_values = true)]
    pub formula: String,
    /// The graph
    pub host: PathBuf,
    /// The graph that `old` speaks of, with the same numbers for the same items [default: HOST]
    #[arg(long, value_name = "HOST")]
    pub old: Option<PathBuf>,
    /// The value of `steps`
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub steps: usize,
    /// The value of `calls`
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub calls: usize,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args)]
pub struct Mode {
    /// Whether a rule node that is no root matches only non-roots (reflect) or any node (preserve)
    #[arg(long, value_name = "MODE", default_value = "reflect")]
    #[arg(value_parser = one_of([("reflect", Roots::Reflect), ("preserve", Roots::Preserve)]))]
    roots: Roots,
    /// With 32, inputs hold only 32-bit integers, and a rule that leaves that range is an error
    #[arg(long, value_name = "SIZE", default_value = "unbounded")]
    #[arg(value_parser = one_of([("unbounded", Integers::Unbounded), ("32", Integers::Bits32)]))]
    integers: Integers,
}

impl Mode {
    pub fn overrides(&self) -> Overrides {
        Overrides {
            roots: self.roots,
            integers: self.integers,
            ..Overrides::default()
        }
    }
}

#[derive(Args)]
pub struct Conditions {
    /// Replace the file's preconditions
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    requires: Option<String>,
    /// Replace the file's postconditions
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    ensures: Option<String>,
    #[command(flatten)]
    mode: Mode,
}

impl Conditions {
    pub fn overrides(&self) -> Overrides {
        Overrides {
            requires: self.requires.clone(),
            ensures: self.ensures.clone(),
            ..self.mode.overrides()
        }
    }
}

#[derive(Args)]
pub struct Proving {
    #[command(flatten)]
    conditions: Conditions,
    /// Also prove that no run fails
    #[arg(long)]
    succeeds: bool,
    /// Also prove that no run diverges
    #[arg(long)]
    terminates: bool,
    /// How obligations are put to the solver
    #[arg(long, default_value = "auto", value_parser = one_of([
        ("auto", EncodingChoice::Auto), ("explicit", EncodingChoice::Explicit), ("staged", EncodingChoice::Staged),
    ]))]
    encoding: EncodingChoice,
    /// Use only the invariants that are written
    #[arg(long)]
    no_infer: bool,
    #[command(flatten)]
    pub strictness: Strictness,
    /// How many threads to use, at most one for each core [default: that many]
    #[arg(short, long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::new().range(1..=1024))]
    jobs: Option<usize>,
    #[command(flatten)]
    limits: Limits,
}

impl Proving {
    pub fn overrides(&self) -> Overrides {
        Overrides {
            succeeds: self.succeeds,
            terminates: self.terminates,
            ..self.conditions.overrides()
        }
    }

    pub fn options(&self) -> Options {
        Options {
            encoding: self.encoding,
            infer: !self.no_infer,
            timeout: self.limits.timeout,
            ..Options::default()
        }
    }

    pub fn settings(&self, verbosity: u8) -> Settings {
        // More threads than cores would only get in each other's way.
        let cores = Settings::default().threads;
        let threads = self.jobs.map_or(cores, |jobs| jobs.min(cores));
        Settings {
            threads,
            ..self.limits.settings(verbosity)
        }
    }
}

#[derive(Args, Clone, Copy)]
pub struct Strictness {
    /// Exit with 1 if there is a warning about the annotations
    #[arg(long)]
    strict: bool,
}

impl Strictness {
    /// How the command has to end at best, given these remarks.
    pub(super) fn exit(self, diagnostics: &[Diagnostic]) -> Exit {
        let objects = |it: &Diagnostic| !it.is_error() && it.topic == Topic::Annotations;
        if self.strict && diagnostics.iter().any(objects) {
            Exit::No
        } else {
            Exit::Yes
        }
    }
}

#[derive(Args)]
pub struct Limits {
    /// The time limit for each file; may be a fraction
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    #[arg(allow_negative_numbers = true)]
    pub timeout: Duration,
    /// The memory limit for each file
    #[arg(long, value_name = "MiB", default_value_t = DEFAULT_MEMORY)]
    #[arg(value_parser = clap::value_parser!(u64).range(1..))]
    memory: u64,
}

impl Limits {
    /// For one thread.
    pub fn settings(&self, verbosity: u8) -> Settings {
        Settings {
            threads: 1,
            memory: self.memory,
            verbosity,
        }
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    // A month is as good as for ever, and fits every clock and solver parameter.
    const MONTH: f64 = 30.0 * 24.0 * 3600.0;
    let seconds = text.parse::<f64>().ok().filter(|seconds| *seconds > 0.0);
    seconds
        .map(|seconds| Duration::from_secs_f64(seconds.min(MONTH)))
        .ok_or("expected a number of seconds above 0")
}

/// Parses a library's enum, which should not have to know of clap.
fn one_of<T: Copy + Send + Sync + 'static, const N: usize>(
    choices: [(&'static str, T); N],
) -> impl TypedValueParser<Value = T> {
    let find = move |word: String| {
        choices
            .iter()
            .find(|(name, _)| *name == word)
            .map(|(_, value)| *value)
    };
    PossibleValuesParser::new(choices.map(|(name, _)| name))
        .try_map(move |word| find(word).ok_or("no such value"))
}
