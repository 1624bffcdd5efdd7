//! The `verify` command.

fn main() -> std::process::ExitCode {
    rpcd_verify::cli::main(std::env::args_os()).into()
}
