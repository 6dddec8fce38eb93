//! The `esola` command.

fn main() -> std::process::ExitCode {
    esola::run_command_line()
}
