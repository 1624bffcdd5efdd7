//! The `verify` command: it fills a request from its command line, and prints the result.

mod parser;
mod progress;
mod terminal;
mod tips;

use std::ffi::OsString;
use std::io::{ErrorKind, Write, stdin, stdout};
use std::sync::Arc;

use clap::ArgMatches;

use crate::deliver::{CannotDeliver, Delivery, thread_pool};
use crate::error::Result;
use crate::output::Screen;
use crate::settings::Progress;

const BAD_INPUT: u8 = 2;

/// What a command writes to standard output, and its exit code. Nothing is written before it is whole.
struct Printout(String, u8);

/// Runs a command line in this process, and returns the exit code.
pub fn main(args: impl IntoIterator<Item = OsString>) -> u8 {
    let progress = progress::on_standard_error();
    let screen = terminal::screen(stdout());
    let args: Vec<OsString> = args.into_iter().collect();
    let printout = match parser::parser().try_get_matches_from(&args) {
        Ok(matches) => answer(&matches, screen, &progress),
        Err(usage) if usage.use_stderr() => {
            progress.message(tips::with_tip(usage, &args).render().to_string().trim_end());
            return BAD_INPUT;
        }
        Err(help) => {
            Ok(Printout(if screen.colour { help.render().ansi().to_string() } else { help.render().to_string() }, 0))
        }
    };
    progress.clear();
    printout.and_then(print).unwrap_or_else(|error| {
        progress.message(&format!("error: {error}"));
        BAD_INPUT
    })
}

fn answer(matches: &ArgMatches, screen: Screen, progress: &Arc<dyn Progress>) -> Result<Printout> {
    let (command, options) = matches.subcommand().expect("a command is required");
    if command == parser::COMPLETIONS {
        return Ok(Printout(parser::completions(options, progress.as_ref()), 0));
    }
    let request = parser::request(command, options)?;
    thread_pool(request.threads)?.install(|| {
        let shown = Delivery::new(&request, Some(&mut stdin()), progress.clone())?.run()?.shown;
        Ok(Printout(shown.render(request.format.unwrap_or_default(), screen), shown.exit_code()))
    })
}

fn print(Printout(text, code): Printout) -> Result<u8> {
    match stdout().write_all(text.as_bytes()).and_then(|()| stdout().flush()) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => Err(CannotDeliver::NoOutput(cause.to_string()).into()),
        _ => Ok(code),
    }
}
