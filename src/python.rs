//! The native half of the Python package: it fills a request from keywords, and hands back the result.

use std::collections::HashMap;
use std::ffi::OsString;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, LazyLock, Mutex};
use std::time::Duration;

use nalgebra::DMatrix;
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyFloat;

use crate::arith::Rational;
use crate::arith::number::parse_number;
use crate::deliver::{Delivery, commands, respelled, thread_pool};
use crate::error::Result;
use crate::output::{Render, sweep_plot};
use crate::request::value::Argument;
use crate::request::{Format, MatrixInput, Request, TextInput};
use crate::settings::Progress;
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

#[derive(FromPyObject)]
enum PythonNumber {
    Float(Py<PyFloat>),
    Text(String),
    /// An int or a Fraction.
    Exact(Rational),
}

/// The value of a keyword, as `_call.py` passes it. All but the first two are dicts.
#[derive(FromPyObject)]
enum Passed {
    Flag(bool),
    Values(Vec<PythonNumber>),
    #[pyo3(from_item_all)]
    Path {
        path: PathBuf,
    },
    #[pyo3(from_item_all)]
    Matrix {
        name: String,
        rows: Vec<Vec<PythonNumber>>,
    },
    #[pyo3(from_item_all)]
    Text {
        name: String,
        content: String,
    },
}

/// Each with the option's name, and with the key where the option takes a dict.
type Keywords = Vec<(String, Option<String>, Passed)>;

impl PythonNumber {
    /// A float is the shortest decimal that reads back as it.
    fn word(self, py: Python) -> String {
        match self {
            Self::Text(text) => text,
            Self::Float(float) => format!("{:?}", float.bind(py).value()),
            Self::Exact(number) => number.to_string(),
        }
    }

    fn exact(self, py: Python) -> Result<Rational> {
        if let Self::Exact(number) = self { Ok(number) } else { parse_number(&self.word(py)) }
    }
}

impl Passed {
    fn argument(self, py: Python) -> Result<Argument> {
        Ok(match self {
            Self::Flag(true) => Argument::Flag,
            Self::Flag(false) => Argument::Word("false".into()),
            Self::Values(values) => {
                Argument::Word(values.into_iter().map(|value| value.word(py)).collect::<Vec<_>>().join(","))
            }
            Self::Path { path } => Argument::Path(path),
            Self::Text { name, content } => {
                Argument::Text(TextInput { path: PathBuf::new(), name, content: Some(content) })
            }
            Self::Matrix { name, rows } => {
                // The caller has seen to it that the rows are of one length.
                let (height, width, mut entries) = (rows.len(), rows.first().map_or(0, Vec::len), Vec::new());
                for (k, entry) in rows.into_iter().flatten().enumerate() {
                    let place = || format!("{name}, entry ({}, {})", k / width + 1, k % width + 1);
                    entries.push(entry.exact(py).map_err(|error| error.at(place()))?);
                }
                Argument::Matrix(MatrixInput::from(DMatrix::from_row_iterator(height, width, entries)).named(&name, ""))
            }
        })
    }
}

fn filled(py: Python, mut request: Request, keywords: Keywords) -> PyResult<Request> {
    for (name, key, passed) in keywords {
        let mut argument = passed.argument(py).map_err(input_error)?;
        if let Some(key) = key {
            argument = Argument::Named(key, argument.into());
        }
        request.put(&name, argument).map_err(input_error)?;
    }
    Ok(request)
}

/// With keywords in place of the command's flags.
fn in_keywords(message: &str) -> String {
    respelled(message, |name| if name == "float" { "`exact=False`".into() } else { format!("`{name}`") })
}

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
    InputError::new_err(in_keywords(&error.to_string()))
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

fn messages(delivery: &Delivery) -> Vec<String> {
    delivery.job.messages.all().iter().map(|message| in_keywords(message)).collect()
}

fn reply(shown: &dyn Render, is_json_only: bool, messages: Vec<String>) -> Reply {
    let tables = if is_json_only { Vec::new() } else { shown.tables() };
    let plot = shown.book().filter(|book| book.sheets.len() > 1).and_then(sweep_plot::plot);
    Reply {
        json: shown.json().to_string(),
        text: if is_json_only { String::new() } else { shown.render(Format::Text, crate::output::Screen::PLAIN) },
        rows: shown.book().map(|book| book.row_texts()).unwrap_or_default(),
        html: tables.iter().map(|table| table.html().into_string()).collect(),
        latex: tables.iter().map(|table| table.latex()).collect::<Vec<_>>().join("\n"),
        svg: plot.map(|plot| plot.svg().into_string()),
        exit_code: shown.exit_code(),
        messages,
    }
}

fn carry_out(py: Python, request: Request, progress: Option<Bound<PyAny>>) -> PyResult<Reply> {
    waited_for(py, request.threads, progress, move |watch| {
        let delivery = Delivery::new(&request, None, watch)?;
        let shown = delivery.run()?.shown;
        Ok(reply(&*shown, request.format == Some(Format::Json), messages(&delivery)))
    })
}

#[pyfunction]
fn run(py: Python, command: &str, keywords: Keywords, progress: Option<Bound<PyAny>>) -> PyResult<Reply> {
    carry_out(py, filled(py, Request::new(command), keywords)?, progress)
}

/// A request as JSON, for a machine that does not have its files; and the warnings that are known before the work.
#[pyfunction]
fn gather(py: Python, command: &str, keywords: Keywords) -> PyResult<(String, Vec<String>)> {
    let request = filled(py, Request::new(command), keywords)?;
    waited_for(py, request.threads, None, move |watch| {
        let delivery = Delivery::new(&request, None, watch)?;
        delivery.review();
        Ok((serde_json::to_string(&delivery.request).expect("plain data"), messages(&delivery)))
    })
}

/// Runs what `gather` gave, with more options.
#[pyfunction]
fn run_stored(py: Python, stored: &str, keywords: Keywords) -> PyResult<Reply> {
    carry_out(py, filled(py, serde_json::from_str(stored).map_err(input_error)?, keywords)?, None)
}

/// For each command its options, each with the form of its values and whether they have names.
fn options() -> HashMap<&'static str, HashMap<&'static str, (String, bool)>> {
    let mut all = HashMap::new();
    for offered in commands() {
        let rows = offered.options().into_iter();
        let forms = rows.map(|row| (row.name, (format!("{:?}", row.shape.form).to_lowercase(), row.shape.is_named)));
        all.insert(offered.command.name, forms.collect());
    }
    all
}

#[pyfunction]
fn main(py: Python, args: Vec<OsString>) -> u8 {
    py.detach(|| crate::cli::main(args))
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("InputError", module.py().get_type::<InputError>())?;
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(run, module)?)?;
    module.add_function(wrap_pyfunction!(gather, module)?)?;
    module.add_function(wrap_pyfunction!(run_stored, module)?)?;
    module.add("OPTIONS", options())?;
    module.add_function(wrap_pyfunction!(main, module)?)
}
