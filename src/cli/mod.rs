//! The `verify` command, apart from the process it runs in: `process` lends it the standard streams.
//!
//! It turns options into a request, and the result into text. The work is in `api`.

mod args;
mod deliver;
mod idle;
mod input;
mod options;
pub mod process;
#[cfg(feature = "python")]
mod python;
mod replay;
mod request;
mod shard;
mod subject;
mod usage;
mod values;

use std::ffi::OsString;
use std::io::{ErrorKind, Read, Write};
use std::sync::Arc;

use args::{Cli, Command};
use clap::CommandFactory;
use deliver::Delivery;
use input::Inputs;
use usage::Usage;

use crate::error::{Result, printable};
use crate::limits;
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
    inputs: Inputs<'a>,
    stderr: &'a mut (dyn Write + Send),
    colour: bool,
    progress: Arc<dyn Progress>,
}

/// What a command writes to standard output, and its exit code. Nothing is written before it is whole.
struct Answer(String, u8);

/// Runs a command line, and returns the exit code.
pub fn run(args: impl IntoIterator<Item = OsString>, terminal: Terminal) -> u8 {
    let Terminal { stdin, stdout, stderr, colour, progress } = terminal;
    let mut context = Context { inputs: Inputs { stdin: Some(stdin), ..Inputs::default() }, stderr, colour, progress };
    let args: Vec<OsString> = args.into_iter().collect();
    let answer = match Cli::command().try_get_matches_from(&args).and_then(|matches| Cli::of(&matches)) {
        Ok(cli) => thread_pool(cli.threads).and_then(|pool| pool.install(|| context.answer(&cli, &args))),
        Err(usage) if usage.use_stderr() => {
            context.say([usage.render().to_string().trim_end().into()]);
            return BAD_INPUT;
        }
        Err(help) => Ok(Answer(if colour { help.render().ansi().to_string() } else { help.render().to_string() }, 0)),
    };
    context.say([]);
    let printed =
        answer.and_then(|Answer(text, code)| match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
            Err(cause) if cause.kind() != ErrorKind::BrokenPipe => Err(Usage::CannotPrint(cause.to_string()).into()),
            _ => Ok(code),
        });
    printed.unwrap_or_else(|error| {
        context.say([format!("error: {error}")]);
        BAD_INPUT
    })
}

fn thread_pool(threads: Option<usize>) -> Result<rayon::ThreadPool> {
    if threads.is_some_and(|threads| !(1..=limits::THREADS).contains(&threads)) {
        return Err(Usage::Threads.into());
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)).stack_size(STACK_BYTES).build();
    Ok(pool.map_err(|cause| Usage::CannotStart(cause.to_string()))?)
}

impl Context<'_> {
    fn answer(&mut self, cli: &Cli, args: &[OsString]) -> Result<Answer> {
        if let Command::Completions { shell } = &cli.command {
            self.say(idle::warnings(cli, Some(&Default::default())));
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Cli::command(), "verify", &mut script);
            return Ok(Answer(String::from_utf8_lossy(&script).into(), 0));
        }
        let Self { inputs, stderr, progress, .. } = self;
        let shown = Delivery { inputs, progress: progress.clone(), say: &mut |messages| write_lines(stderr, messages) }
            .run(cli, args)?;
        Ok(Answer(shown.render(cli.format, self.colour), shown.exit_code()))
    }

    /// Writes the messages that are waiting, and then these.
    fn say(&mut self, more: impl IntoIterator<Item = String>) {
        self.progress.clear();
        write_lines(self.stderr, self.inputs.messages.drain(..).chain(more));
    }
}

fn write_lines(stderr: &mut dyn Write, messages: impl IntoIterator<Item = String>) {
    for message in messages {
        let message: String = message.chars().map(|c| if c == '\n' { c } else { printable(c) }).collect();
        // There is nowhere left to report that standard error is closed.
        let _ = writeln!(stderr, "{message}");
    }
}
