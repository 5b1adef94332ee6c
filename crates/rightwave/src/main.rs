//! The `rightwave` command.

// It is faster than the system's with many small blocks.
#[cfg(feature = "mimalloc")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    rightwave::command_line::main()
}
