//! The `gpprove` command.

fn main() -> std::process::ExitCode {
    gpprove::cli::main()
}
