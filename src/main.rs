//! The `gpprove` command.

fn main() {}
