//! The `verify` command, apart from the process it runs in: `main` lends it the standard streams.

mod args;
mod catalogue;
mod check;
mod expect;
mod input;
mod paper;
mod rates;
mod replay;
mod report;
mod simulate;
mod values;

use std::ffi::OsString;
use std::io::{ErrorKind, Read, Write};
use std::path::Path;
use std::sync::Arc;

use clap::{CommandFactory, Parser};

use args::{Cli, Command};

use crate::error::{Error, Result, bail, printable};
use crate::limits;
use crate::output::certificate::Certificate;
use crate::output::files::Destination;
use crate::output::{Format, Numbers, Render};
use crate::read::Source;
pub use crate::settings::Progress;

const BAD_INPUT: u8 = 2;
/// Expressions are evaluated by recursion, to the limit on their depth.
const STACK_BYTES: usize = 32 << 20;

/// The surroundings of one run.
pub struct Terminal<'a> {
    pub stdin: &'a mut (dyn Read + Send),
    pub stdout: &'a mut (dyn Write + Send),
    pub stderr: &'a mut (dyn Write + Send),
    pub colour: bool,
    pub progress: Arc<dyn Progress>,
}

struct Context<'a> {
    stdin: Option<&'a mut (dyn Read + Send)>,
    stderr: &'a mut (dyn Write + Send),
    colour: bool,
    progress: Arc<dyn Progress>,
    format: Format,
}

/// What a command writes to standard output, and its exit code. Nothing is written before it is whole.
struct Answer(String, u8);

/// Runs a command line, and returns the exit code.
pub fn run(args: impl IntoIterator<Item = OsString>, terminal: Terminal) -> u8 {
    let Terminal { stdin, stdout, stderr, colour, progress } = terminal;
    let mut context = Context { stdin: Some(stdin), stderr, colour, progress, format: Format::Text };
    let answer = match Cli::try_parse_from(args) {
        Ok(cli) => context.run(cli),
        Err(usage) if usage.use_stderr() => {
            context.say(usage.render().to_string().trim_end());
            return BAD_INPUT;
        }
        Err(help) => Ok(Answer(if colour { help.render().ansi().to_string() } else { help.render().to_string() }, 0)),
    };
    context.progress.clear();
    let written =
        answer.and_then(|Answer(text, code)| match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
            Err(cause) if cause.kind() != ErrorKind::BrokenPipe => bail!("cannot write to standard output: {cause}"),
            _ => Ok(code),
        });
    written.unwrap_or_else(|error| {
        context.say(&format!("error: {error}"));
        BAD_INPUT
    })
}

impl Context<'_> {
    fn run(&mut self, cli: Cli) -> Result<Answer> {
        self.format = cli.format;
        if cli.threads.is_some_and(|threads| !(1..=limits::THREADS).contains(&threads)) {
            bail!("--threads must be from 1 to the limit of {}", limits::THREADS);
        }
        let pool =
            rayon::ThreadPoolBuilder::new().num_threads(cli.threads.unwrap_or(0)).stack_size(STACK_BYTES).build();
        pool.map_err(|cause| Error::new(format!("cannot start the threads: {cause}")))?
            .install(|| self.dispatch(&cli.command))
    }

    fn dispatch(&mut self, command: &Command) -> Result<Answer> {
        match command {
            Command::Lemmas(args) => self.lemmas(args),
            Command::Identities(args) => self.identities(args),
            Command::Recurrence(args) => self.recurrence(args, false),
            Command::All(args) => self.recurrence(args, true),
            Command::FirstIteration(args) => self.first_iteration(args),
            Command::List => Ok(self.answer(&catalogue::Listing, false, 0)),
            Command::Explain { id } => Ok(self.answer(&catalogue::Explanations::of(id)?, false, 0)),
            Command::Check(args) => self.check(args),
            Command::Expect(args) => self.expect(args),
            Command::Rates(args) => self.rates(args),
            Command::Simulate(args) => self.simulate(args),
            Command::Report(args) => self.report(args),
            Command::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(*shell, &mut Cli::command(), "verify", &mut script);
                Ok(Answer(String::from_utf8_lossy(&script).into(), 0))
            }
        }
    }

    fn answer(&self, result: &impl Render, float: bool, code: u8) -> Answer {
        Answer(result.render(self.format, if float { Numbers::Floats } else { Numbers::Exact }, self.colour), code)
    }

    fn say(&mut self, message: &str) {
        self.progress.clear();
        let message: String = message.chars().map(|c| if c == '\n' { c } else { printable(c) }).collect();
        // There is nowhere left to report that standard error is closed.
        let _ = writeln!(self.stderr, "{message}");
    }

    fn warn(&mut self, message: &str) {
        self.say(&format!("warning: {message}"));
    }

    fn save_certificate(&mut self, certificate: &Certificate, destination: &Destination) -> Result<()> {
        if certificate.is_empty() {
            self.warn("no certificate was written: certificates are for rates, and for semidefinite verdicts that are linear in M(X)");
            return Ok(());
        }
        destination.stage(&certificate.text())?.commit()?;
        if !certificate.left_out.is_empty() {
            let ids = itertools::Itertools::unique(certificate.left_out.iter()).map(String::as_str).collect::<Vec<_>>();
            self.say(&format!(
                "note: the certificate covers rates and semidefinite verdicts on M(X), and so not the verdict on {}",
                ids.join(", ")
            ));
        }
        Ok(())
    }
}

/// Checks, before the work, that a certificate can be written and would not replace an input.
fn certificate_destination(path: Option<&Path>, inputs: [Option<&Path>; 2]) -> Result<Option<Destination>> {
    let open = |path| {
        let destination = Destination::new(path)?;
        inputs.into_iter().flatten().try_for_each(|input| destination.spare(Source::of(input).file()))?;
        Ok::<_, crate::Error>(destination)
    };
    path.map(open).transpose().map_err(|error| error.at("--certificate"))
}
