//! The `gratdiff` binary.

/// An epoch makes many short-lived matrices, and frees them on other threads than made them. With the
/// system's allocator a replay takes a tenth longer. jemalloc would save another 7%, but adds over a
/// minute to the build, needs `make`, and fixes the page size when it is compiled.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    gratdiff::cli::main()
}
