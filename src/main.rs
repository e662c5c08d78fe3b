//! The `revcheck` command.

// Stepping allocates and frees small nodes all the time, often on another thread.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    revcheck::cli::main(revcheck::Semantics::new())
}
