//! The `verify` command.

fn main() -> std::process::ExitCode {
    rpcd_verify::cli::process::run(std::env::args_os()).into()
}
