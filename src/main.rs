//! The `voxvk` command, built on the library's public API.

mod cli;

fn main() -> std::process::ExitCode {
    cli::main()
}
