//! Runs the binary, in scratch folders, and finds outside tools.

use serde_json::Value;
use std::ffi::OsStr;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

/// The root of the project.
pub fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The binary, to be run in the root of the project, without the caller's settings for colour and logs.
pub fn binary() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_gpprove"));
    command.current_dir(project());
    for variable in ["RUST_LOG", "NO_COLOR", "CLICOLOR", "CLICOLOR_FORCE"] {
        command.env_remove(variable);
    }
    command
}

/// Runs the binary in the root of the project.
pub fn gpprove(arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Output {
    Output::of(binary().args(arguments))
}

/// The `.gp2` files in a folder of the project and below it, as paths from its root.
pub fn programs(folder: &str) -> Vec<String> {
    files(folder, "gp2")
}

/// As [`programs`], for any extension. There must be at least one such file.
pub fn files(folder: &str, extension: &str) -> Vec<String> {
    let entries = walkdir::WalkDir::new(project().join(folder))
        .sort_by_file_name()
        .into_iter()
        .map(Result::unwrap);
    let paths = entries.map(|entry| {
        entry
            .path()
            .strip_prefix(project())
            .unwrap()
            .to_str()
            .unwrap()
            .to_string()
    });
    let found: Vec<String> = paths
        .filter(|path| path.ends_with(&format!(".{extension}")))
        .collect();
    assert!(!found.is_empty(), "no .{extension} files in {folder}");
    found
}

/// The text of a file, by its absolute path or that from the root of the project.
pub fn text(path: &str) -> String {
    fs::read_to_string(project().join(path)).unwrap_or_else(|error| panic!("{path}: {error}"))
}

/// The exit code and the output of a process.
#[derive(Debug)]
pub struct Output {
    /// -1 if a signal ended it.
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Output {
    pub fn of(command: &mut Command) -> Output {
        command.output().unwrap().into()
    }

    /// The lines of `--json`.
    pub fn json(&self) -> Vec<Value> {
        self.stdout
            .lines()
            .map(|line| serde_json::from_str(line).unwrap_or_else(|_| panic!("{self:#?}")))
            .collect()
    }
}

impl From<std::process::Output> for Output {
    fn from(output: std::process::Output) -> Output {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Output {
            code: output.status.code().unwrap_or(-1),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }
}

/// A temporary folder, which is removed when this is dropped.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    /// A folder with these files, by name and content.
    pub fn with(files: &[(&str, &str)]) -> Scratch {
        let scratch = Scratch(tempfile::tempdir().unwrap());
        files
            .iter()
            .for_each(|(name, content)| drop(scratch.write(name, content)));
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, content).unwrap();
        path
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// The binary, to be run in this folder.
    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = binary();
        command.current_dir(self.0.path()).args(arguments);
        command
    }

    pub fn gpprove(&self, arguments: &[&str]) -> Output {
        Output::of(&mut self.command(arguments))
    }
}

/// Says that a check is left out, or fails under `CI=true`. The test harness would swallow an `eprintln!`.
pub fn skip(why: &str) {
    assert!(
        !std::env::var("CI").is_ok_and(|it| it == "true"),
        "no check may be skipped with CI=true: {why}"
    );
    let test = std::thread::current();
    let line = format!("SKIPPED in {}: {why}\n", test.name().unwrap_or("a test"));
    std::io::stderr().write_all(line.as_bytes()).unwrap();
}

/// An outside program on `PATH`; without it, the caller's check is left out as by [`skip`].
pub fn tool(name: &str) -> Option<Command> {
    let folders = std::env::var_os("PATH").unwrap_or_default();
    let found = std::env::split_paths(&folders)
        .map(|folder| folder.join(name))
        .find(|path| path.is_file());
    if found.is_none() {
        skip(&format!("`{name}` is not on PATH"));
    }
    found.map(Command::new)
}
