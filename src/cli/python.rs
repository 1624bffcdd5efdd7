//! The native half of the Python package. Python's keywords arrive as a command line, with its matrices in
//! memory, and go through the same parser, requests and results as the command's.

use std::collections::{BTreeMap, HashMap};
use std::ffi::OsString;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, LazyLock, Mutex};
use std::time::Duration;

use clap::CommandFactory;
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

use super::args::Cli;
use super::deliver::Delivery;
use super::input::{Inputs, Stored};
use super::{Progress, thread_pool};
use crate::error::Result;
use crate::output::{Format, Render, sweep_plot};
use crate::sync::lock;

/// How often a waiting call looks for Ctrl-C, and how long it then gives the work to stop.
const POLL: Duration = Duration::from_millis(50);
const GRACE: Duration = Duration::from_millis(300);

pyo3::create_exception!(
    rpcd_verify,
    InputError,
    PyValueError,
    "Bad input, or work past a limit. The message names the cause and its place."
);

/// By the word that stands for it on the command line: whether it is a matrix, its name, and its text.
type Given = BTreeMap<String, (bool, String, String)>;

#[derive(IntoPyObject)]
struct Reply {
    json: String,
    text: String,
    /// The text of each row of the JSON.
    rows: Vec<String>,
    html: String,
    latex: String,
    svg: Option<String>,
    exit_code: u8,
    messages: Vec<String>,
}

#[derive(Default)]
struct Watch {
    stage: Mutex<String>,
    done: AtomicU64,
    total: AtomicU64,
    is_cancelled: AtomicBool,
}

impl Progress for Watch {
    fn stage(&self, name: &str) {
        *lock(&self.stage) = name.into();
        [&self.done, &self.total].iter().for_each(|count| count.store(0, Ordering::Relaxed));
    }

    fn add_steps(&self, steps: u64) {
        self.total.fetch_add(steps, Ordering::Relaxed);
    }

    fn step(&self) {
        self.done.fetch_add(1, Ordering::Relaxed);
    }

    fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Ordering::Relaxed)
    }
}

fn input_error(error: impl ToString) -> PyErr {
    InputError::new_err(error.to_string())
}

/// To build the parser takes longer than a small problem does, so it is kept.
fn parse(args: &[OsString]) -> PyResult<Cli> {
    static PARSER: LazyLock<Mutex<clap::Command>> = LazyLock::new(|| Cli::command().into());
    let parsed = lock(&PARSER).try_get_matches_from_mut(args).and_then(|matches| Cli::of(&matches));
    // The rest of the message is about the shell.
    let cause = |usage: clap::Error| {
        usage
            .render()
            .to_string()
            .split("\n\nUsage:")
            .next()
            .unwrap_or_default()
            .replace("\n\nFor more information, try '--help'.", "")
    };
    parsed.map_err(|usage| input_error(cause(usage).trim_start_matches("error: ").trim_end()))
}

/// Threads do not survive a fork, so each process has pools of its own.
fn pool(threads: Option<usize>) -> PyResult<Arc<rayon::ThreadPool>> {
    type Pools = HashMap<(u32, Option<usize>), Arc<rayon::ThreadPool>>;
    static POOLS: LazyLock<Mutex<Pools>> = LazyLock::new(Mutex::default);
    let (mut pools, key) = (lock(&POOLS), (std::process::id(), threads));
    if let Some(known) = pools.get(&key) {
        return Ok(known.clone());
    }
    let made = Arc::new(thread_pool(threads).map_err(input_error)?);
    pools.insert(key, made.clone());
    Ok(made)
}

fn inputs_of(given: Given) -> Inputs<'static> {
    let stored = |(is_matrix, name, content)| {
        if is_matrix { Stored::Matrix { name, entries: content } } else { Stored::Text { name, content } }
    };
    Inputs { stored: given.into_iter().map(|(key, input)| (key, stored(input))).collect(), ..Inputs::default() }
}

/// Does work on the pool's threads, whose stacks are deep enough for any input, while Python is free to run.
fn waited_for<T: Send + 'static>(
    py: Python,
    threads: Option<usize>,
    progress: Option<Bound<PyAny>>,
    work: impl FnOnce(Arc<Watch>) -> Result<T> + Send + 'static,
) -> PyResult<T> {
    let (watch, (sender, receiver)) = (Arc::new(Watch::default()), channel());
    let (watched, receiver) = (watch.clone(), Mutex::new(receiver));
    pool(threads)?.spawn(move || drop(sender.send(catch_unwind(AssertUnwindSafe(|| work(watched))))));
    loop {
        match py.detach(|| lock(&receiver).recv_timeout(POLL)) {
            Ok(Ok(result)) => return result.map_err(input_error),
            Err(RecvTimeoutError::Timeout) => {}
            _ => return Err(PyRuntimeError::new_err("rpcd-verify has a bug: please report this call")),
        }
        let state =
            (lock(&watch.stage).clone(), watch.done.load(Ordering::Relaxed), watch.total.load(Ordering::Relaxed));
        let shown =
            py.check_signals().and_then(|()| progress.iter().try_for_each(|show| show.call1(state.clone()).map(drop)));
        if let Err(interrupt) = shown {
            watch.is_cancelled.store(true, Ordering::Relaxed);
            py.detach(|| drop(lock(&receiver).recv_timeout(GRACE)));
            return Err(interrupt);
        }
    }
}

fn reply(shown: &dyn Render, is_json_only: bool, messages: Vec<String>) -> Reply {
    let tables = if is_json_only { Vec::new() } else { shown.tables() };
    let plot = shown.book().filter(|book| book.sheets.len() > 1).and_then(sweep_plot::plot);
    Reply {
        json: shown.json().to_string(),
        text: if is_json_only { String::new() } else { shown.render(Format::Text, false) },
        rows: shown.book().map(|book| book.row_texts()).unwrap_or_default(),
        html: tables.iter().map(|table| table.html().into_string()).collect(),
        latex: tables.iter().map(|table| table.latex()).collect::<Vec<_>>().join("\n"),
        svg: plot.map(|plot| plot.svg().into_string()),
        exit_code: shown.exit_code(),
        messages,
    }
}

#[pyfunction]
fn run(py: Python, args: Vec<OsString>, given: Given, progress: Option<Bound<PyAny>>) -> PyResult<Reply> {
    let cli = parse(&args)?;
    if matches!(cli.command, super::args::Command::Completions { .. }) {
        return Err(input_error("completions are for the shell"));
    }
    waited_for(py, cli.threads, progress, move |watch| {
        let (mut inputs, mut messages) = (inputs_of(given), Vec::new());
        let shown = Delivery { inputs: &mut inputs, progress: watch, say: &mut |said| messages.extend(said) }
            .run(&cli, &args)?;
        messages.append(&mut inputs.messages);
        Ok(reply(&*shown, cli.format == Format::Json, messages))
    })
}

/// All that a command line reads, for a machine that does not have its files; and the warnings that are known
/// before the work.
#[pyfunction]
fn gather(py: Python, args: Vec<OsString>, given: Given) -> PyResult<(Given, Vec<String>)> {
    let cli = parse(&args)?;
    waited_for(py, cli.threads, None, move |_| {
        let mut inputs = Inputs { keeps: true, ..inputs_of(given) };
        if let Some(request) = cli.command.request(&mut inputs)? {
            inputs.messages.extend(super::idle::review(&cli, &request, &cli.command.settings()));
        }
        let plain = |stored| match stored {
            Stored::Matrix { name, entries } => (true, name, entries),
            Stored::Text { name, content } => (false, name, content),
        };
        Ok((inputs.stored.into_iter().map(|(key, stored)| (key, plain(stored))).collect(), inputs.messages))
    })
}

#[pyfunction]
fn main(py: Python, args: Vec<OsString>) -> u8 {
    py.detach(|| super::process::run(args))
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("InputError", module.py().get_type::<InputError>())?;
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(run, module)?)?;
    module.add_function(wrap_pyfunction!(gather, module)?)?;
    module.add_function(wrap_pyfunction!(main, module)?)
}
