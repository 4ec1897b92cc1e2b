//! Tests of the `gpprove` binary, as one crate so that they link once.

mod command_line;
mod editor;
mod output_files;
mod programs;
mod reading;
mod subcommands;
mod support;
#[cfg(target_os = "linux")]
mod workers;
