//! The `rightwave` command.

// Half the time of a large conversion can go to page faults, which its huge pages avoid.
#[cfg(feature = "mimalloc")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    rightwave::command_line::main()
}
