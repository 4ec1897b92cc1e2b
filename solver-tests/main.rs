//! Tests of the `gpprove` binary, as one crate so that they link once.

#[cfg(unix)]
mod annotate;
mod command_line;
mod corpus;
mod editor;
mod explanations;
mod hard;
mod honesty;
mod inference;
mod layers;
mod manual;
mod output_files;
mod parts;
mod programs;
mod reading;
mod release;
mod rewording;
mod stored;
mod subcommands;
mod support;
mod time;
mod twins;
mod verdicts;
#[cfg(target_os = "linux")]
mod workers;
