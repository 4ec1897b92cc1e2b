//! Finds the Z3 to link against: the one that `scripts/setup` fetched, or else the system's.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

const LIBRARY_PATH: &str = "Z3_LIBRARY_PATH_OVERRIDE";
/// Set for the program in a wheel, which goes to other machines and so must name no folder of this one.
const RELOCATABLE: &str = "GPPROVE_RELOCATABLE";
/// Where the wheel's Z3 is, seen from its program: once it is installed, and in the unpacked wheel. The second serves
/// an installer that only links to the files in its cache, as uv can.
const IN_WHEEL: [&str; 2] = ["../libexec/gpprove", "../data/libexec/gpprove"];
const NO_Z3: &str = "\
gpprove needs the Z3 library, and none was found. Do one of these:
  - in a checkout, run `scripts/install` or `scripts/gpprove`, which fetch Z3 themselves
  - install it: `apt install libz3-dev`, `dnf install z3-devel` or `brew install z3`
  - set Z3_LIBRARY_PATH_OVERRIDE to the folder that holds libz3
  - pass `--features gh-release` to download it, or `--features vendored` to compile it";

fn main() {
    println!("cargo::rustc-check-cfg=cfg(fuzzing)");
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed={LIBRARY_PATH}");
    println!("cargo::rerun-if-env-changed={RELOCATABLE}");
    if [
        "CARGO_FEATURE_VENDORED",
        "CARGO_FEATURE_GH_RELEASE",
        "DOCS_RS",
    ]
    .iter()
    .any(|name| path(name).is_some())
    {
        return;
    }
    let fetched = path("CARGO_MANIFEST_DIR")
        .unwrap_or_default()
        .join(".z3/lib");
    let chosen = path(LIBRARY_PATH);
    if chosen.is_none() && fetched.is_dir() {
        // Cargo would rebuild every time if it watched a folder that is not there.
        println!("cargo::rerun-if-changed={}", fetched.display());
        link_from(&fetched);
    } else if !links(chosen.as_deref())
        && pkg_config::Config::new()
            .cargo_metadata(false)
            .probe("z3")
            .is_err()
    {
        NO_Z3
            .lines()
            .for_each(|line| println!("cargo::error={line}"));
    } else if let Some(folder) = chosen {
        link_from(&folder);
    }
}

fn path(variable: &str) -> Option<PathBuf> {
    env::var_os(variable).map(PathBuf::from)
}

/// Links against the library in `folder`. At run time the copy that `scripts/install` makes comes first.
fn link_from(folder: &Path) {
    println!("cargo::rustc-link-search=native={}", folder.display());
    let origin = match env::var("CARGO_CFG_TARGET_OS").as_deref() {
        Ok("windows") => return,
        Ok("macos") => "@loader_path",
        _ => "$ORIGIN",
    };
    if path(RELOCATABLE).is_some() {
        for relative in IN_WHEEL {
            println!("cargo::rustc-link-arg=-Wl,-rpath,{origin}/{relative}");
        }
    } else {
        println!("cargo::rustc-link-arg=-Wl,-rpath,{origin}/../lib/gpprove");
        println!("cargo::rustc-link-arg=-Wl,-rpath,{}", folder.display());
    }
}

/// Whether the linker finds Z3, in `folder` or by itself. In doubt the answer is yes, and the real link decides.
fn links(folder: Option<&Path>) -> bool {
    let (Some(out), Some(rustc)) = (path("OUT_DIR"), path("RUSTC")) else {
        return true;
    };
    let probe = out.join("probe.rs");
    if env::var_os("TARGET") != env::var_os("HOST") || fs::write(&probe, "fn main() {}").is_err() {
        return true;
    }
    let mut command = Command::new(rustc);
    command.arg(probe).arg("--out-dir").arg(out).args([
        "-l",
        if cfg!(target_env = "msvc") {
            "libz3"
        } else {
            "z3"
        },
    ]);
    command.args(
        env::var("CARGO_ENCODED_RUSTFLAGS")
            .unwrap_or_default()
            .split_terminator('\x1f'),
    );
    command.args(folder.map(|folder| format!("-Lnative={}", folder.display())));
    command
        .output()
        .map_or(true, |output| output.status.success())
}
