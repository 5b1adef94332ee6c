//! The `rightwave` command under another name, for the tests to run.

fn main() -> std::process::ExitCode {
    rightwave::command_line::main()
}
