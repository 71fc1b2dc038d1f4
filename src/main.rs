//! The `gratdiff` binary.

fn main() -> std::process::ExitCode {
    gratdiff::cli::main()
}
