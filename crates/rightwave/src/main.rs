//! The `rightwave` command.

fn main() -> std::process::ExitCode {
    rightwave::command_line::main()
}
