//! The one request that every front end fills. Each option is a row of the table below, and that row is all that the
//! command line, Python, shards and replays know of it.

mod choices;
pub(crate) mod effect;
pub(crate) mod fault;
pub(crate) mod input;
mod line;
pub(crate) mod table;
pub(crate) mod value;

use std::path::PathBuf;

pub use choices::{Dimensions, Epochs, Format, SearchFamily, Shard};
use effect::{Effect, Read};
use fault::BadOption;
pub use input::{MatrixInput, TextInput};
use serde::{Deserialize, Serialize};
use table::{COMPUTATION, OUTPUT, OptionRow, PROBLEM, STEPS, kind, options};
use value::Argument;

use crate::arith::Rational;
use crate::error::{Error, Result};
use crate::model::Order;
use crate::settings::Method;

// A replay prints the options in this order.
options! {
    /// A command of `verify` with its options. Start from [`Request::new`], set fields, and call [`Request::run`].
    ///
    /// Each field is the option of that name, and one that is left unset has the command's default. A value that may
    /// be a sweep or depend on n is text, such as `"1:0.1:1.9"` or `"1/n"`.
    #[derive(Serialize, Deserialize)]
    #[serde(into = "StoredRequest", try_from = "StoredRequest")]
    #[non_exhaustive]
    pub struct Request {
        pub(crate) command: String,
        /// The options that a paper declares, which it reads itself.
        pub(crate) of_paper: Vec<(String, Argument)>,
    }

    /// What to evaluate; several are parted by semicolons
    wanted: Option<String> { kinds: &["eval"], value_name: "EXPR", is_positional: true, is_required: true }
    /// A file of claims and definitions, or - for standard input
    statements: Option<TextInput> {
        kinds: &["check", "eval"], value_name: "FILE", is_positional: true, excludes: &["expression"]
    }
    /// A claim or a definition; may be repeated
    expression: Vec<String> { kinds: &["check", "eval"], value_name: "STATEMENT", short: Some('e') }
    /// Every shard, in any order
    files: Vec<TextInput> { kinds: &["merge"], value_name: "FILE", is_positional: true, is_required: true }
    /// The folder to write; files in it that are not a report's are left alone
    out: Option<PathBuf> { kinds: &["report"], value_name: "DIR", is_required: true }
    /// Only the claims with these ids; lemma-3.3 picks everything under it
    only: Vec<String> { kinds: &[kind::PROVES], value_name: "ID", is_list: true }

    /// The dimension; claims and rates also take 2..8 (inclusive), 10:10:100 and 4,6,100; claims and eval take all, and 5.. [default: 6]
    n: Option<Dimensions> { heading: PROBLEM, value_name: "N" }
    /// Decide claims for all parameters that meet their hypotheses and are not set
    region: bool { heading: PROBLEM }
    /// Any positive semidefinite matrix: a file (CSV, .mtx, .mat, .npy, .xlsx, …), FILE:NAME, - or '[2,1;1,2]'
    matrix: Option<MatrixInput> { heading: PROBLEM, value_name: "FILE", effect: effect::of_matrix }
    /// Set a `param`: to a number, a list 1,5/4, a range 1:0.05:1.9 or log:1e-3:1e-1:9, or an expression in n and the other values
    set: Vec<(String, String)> {
        heading: PROBLEM, value_name: "NAME=VALUE",
        effect: |request, _| Effect::SetsEach(request.set.iter().map(|(name, _)| Read::Parameter(name.clone())).collect())
    }
    /// Relax each step by W (SOR); or a sweep, as for --set
    omega: Option<String> { heading: STEPS, value_name: "W", effect: |_, _| Effect::sets(Read::Steps) }

    /// The T of claims about epochs 1…T, or `all`; the epochs of an expectation or a run [default: 20; 1 in expect, 100 in simulate]
    epochs: Option<Epochs> { kinds: &[kind::EXACT, "expect", "simulate"], value_name: "T", effect: effect::of_epochs }
    /// Only these orders [default: rpcd,rcd,ccd,rcd-weighted; the first three in simulate, the first in expect]
    order: Vec<Order> { kinds: &["expect", "rates", "simulate", "report"], value_name: "ORDER", is_list: true }
    /// The seed of all that is random [default: 0]
    seed: Option<u64> {
        kinds: &["check", "rates", "simulate", "report"], value_name: "S", needs: &["trials", "samples"],
        effect: |_, _| Effect::sets(Read::Chance)
    }
    /// The start x⁰ [default in simulate: standard normal entries]
    x0: Option<Vec<Rational>> { kinds: &[kind::STARTS], value_name: "a,b,…", effect: effect::of_start }
    /// Ā^(0): A, I, or a file with a symmetric matrix [default: A]
    of: Option<MatrixInput> { kinds: &["expect"], value_name: "A|I|FILE" }
    /// Runs to average [default: 1000]
    runs: Option<usize> { kinds: &["simulate"], value_name: "K" }
    /// Leave out the paper's bounds and the one-epoch worst case
    factors_only: bool { kinds: &["rates"] }
    /// Estimate RPCD's factor from K random orders, with a standard error; the other factors in floats
    samples: Option<usize> { kinds: &["rates"], value_name: "K", excludes: &["certificate"] }
    /// Search for a counterexample among K random problems at each n
    trials: Option<usize> { kinds: &["check"], value_name: "K", excludes: &["certificate"] }
    /// Make each trial a local search for the worst case
    climb: bool { kinds: &["check"], needs: &["trials"] }
    /// Where a search draws its problems; with --region, prove a claim for every such matrix [default: auto]
    family: Option<SearchFamily> {
        kinds: &["check"], value_name: "FAMILY", effect: |_, _| Effect::sets(Read::DrawnProblems)
    }

    /// A as an expression of the claim language, which keeps its structure exact: "diag(l) + u*u'", with --load
    problem: Option<String> {
        heading: PROBLEM, value_name: "EXPR", excludes: &["matrix"], effect: |_, _| Effect::SetsSize(vec![Read::Problem])
    }
    /// Give a name to a matrix of any shape
    load: Vec<(String, MatrixInput)> {
        heading: PROBLEM, value_name: "NAME=FILE",
        effect: |request, _| Effect::SetsEach(request.load.iter().map(|(name, _)| Read::Loaded(name.clone())).collect())
    }
    /// Minimise exactly over consecutive blocks of these sizes
    blocks: Vec<usize> {
        heading: STEPS, value_name: "a,b,…", is_list: true, effect: |_, _| Effect::SetsSize(vec![Read::StepCount])
    }
    /// Project on the rows of --matrix, of any shape; the objective is ½‖x‖²
    kaczmarz: bool { heading: STEPS, excludes: &["blocks"], effect: effect::of_matrix }
    /// The one `iteration` that this file of the claim language defines
    iteration: Option<TextInput> {
        heading: STEPS, value_name: "FILE", excludes: &["omega", "blocks", "kaczmarz"],
        effect: |_, _| Effect::SetsSize(vec![Read::StepText, Read::StepCount])
    }
    /// The order of the steps in ccd and symmetric [default: 1,2,…]
    sequence: Vec<usize> { heading: STEPS, value_name: "a,b,…", is_list: true, effect: |_, _| Effect::sets(Read::Sequence) }

    /// How the average over all orders is computed [default: auto]
    method: Option<Method> { heading: COMPUTATION, value_name: "METHOD", effect: |_, _| Effect::sets(Read::Engine) }
    /// The budget for a constant rho; 10 is ours, as the paper gives no number [default: 10]
    rho: Option<Rational> { heading: COMPUTATION, value_name: "R", effect: |_, _| Effect::sets(Read::Budget) }
    /// Enclose contraction factors to a width of 10^−DIGITS [default: 9]
    digits: Option<u32> { heading: COMPUTATION, value_name: "DIGITS", effect: |_, _| Effect::sets(Read::Digits) }
    /// Start no work estimated to take longer [default: 60 for a claim, else 600]
    time_limit: Option<f64> { heading: COMPUTATION, value_name: "SECONDS" }
    /// Prove the factors at large n too (some minutes)
    certify: bool { kinds: &["report"], excludes: &["float"] }
    /// Floating point, not certified (a verdict is exact all the same)
    float: bool { heading: COMPUTATION, effect: effect::of_float }

    /// Worker threads [default: all cores]
    threads: Option<usize> {
        heading: COMPUTATION, kinds: &[kind::ANY], value_name: "K", is_local: true, effect: effect::of_threads
    }
    /// Do only the Kth of N parts of a search or sweep, and print it as JSON for `verify merge`
    shard: Option<Shard> { heading: COMPUTATION, value_name: "K/N", excludes: &["certificate"], is_local: true }
    /// Take only a Kth of the memory, since K runs share it [default: 1]
    workers: Option<u32> { heading: COMPUTATION, value_name: "K", is_local: true }
    /// Print this shard instead of doing the work, if it is the same part of this command on these inputs
    reuse: Option<PathBuf> { heading: COMPUTATION, value_name: "FILE", needs: &["shard"], is_local: true }
    /// How results are written to standard output [default: text]
    format: Option<Format> {
        heading: OUTPUT, kinds: &[kind::ANY], value_name: "FORMAT", is_local: true, effect: effect::of_format
    }
    /// Draw a sweep, or in expect and simulate E f against the epoch; as PDF if the name ends in .pdf, and else as SVG
    plot: Option<PathBuf> {
        heading: OUTPUT, kinds: &[kind::COMPUTES, "merge"], value_name: "FILE", excludes: &["of"], is_local: true, effect: effect::of_plot
    }
    /// Write each verdict or factor with its proof, for an independent check
    certificate: Option<PathBuf> { heading: OUTPUT, kinds: &[kind::PROVES, "eval", "rates"], value_name: "FILE" }
}

/// The options that are set, by name, so that a later release with more of them can read it.
#[derive(Serialize, Deserialize)]
struct StoredRequest {
    command: String,
    arguments: Vec<(String, Argument)>,
}

impl From<Request> for StoredRequest {
    fn from(request: Request) -> Self {
        Self { arguments: request.arguments(), command: request.command }
    }
}

impl TryFrom<StoredRequest> for Request {
    type Error = Error;

    fn try_from(stored: StoredRequest) -> Result<Self> {
        Self::of_arguments(&stored.command, stored.arguments)
    }
}

impl Request {
    /// A request with no option set, for a command such as `"check"`, `"rates"` or `"lemmas"`.
    pub fn new(command: &str) -> Self {
        Self { command: command.into(), ..Self::default() }
    }

    /// Sets an option by its name, from the text that the command line would take. This is the way to the options
    /// that a paper adds, such as `delta` and `d`.
    ///
    /// # Errors
    ///
    /// The text is no value of that option.
    pub fn with(mut self, option: &str, text: &str) -> Result<Self> {
        self.put(option, Argument::Word(text.into()))?;
        Ok(self)
    }

    pub(crate) fn of_arguments(command: &str, arguments: Vec<(String, Argument)>) -> Result<Self> {
        let mut request = Self::new(command);
        for (name, argument) in arguments {
            request.put(&name, argument)?;
        }
        Ok(request)
    }

    pub(crate) fn put(&mut self, name: &str, argument: Argument) -> Result<()> {
        let left_over = self.fill(name, argument)?;
        self.of_paper.extend(left_over.map(|argument| (name.into(), argument)));
        Ok(())
    }

    /// All that is set, in the order of the table. A paper's options follow n.
    pub(crate) fn arguments(&self) -> Vec<(String, Argument)> {
        let mut all = [self.own_arguments(), self.of_paper.clone()].concat();
        let place = |name: &str| Self::rows().iter().position(|row| row.name == name);
        all.sort_by_key(|(name, _)| place(name).or_else(|| place("n")));
        all
    }

    /// Without the options that may differ between the shards of one run.
    pub(crate) fn shared_part(&self) -> Self {
        let is_local = |name: &str| Self::rows().iter().any(|row| row.name == name && row.is_local);
        let kept = self.arguments().into_iter().filter(|(name, _)| !is_local(name)).collect();
        Self::of_arguments(&self.command, kept).expect("they were read once already")
    }

    /// The request as any front end would have filled it, if it has just the options that these rows allow.
    pub(crate) fn admitted(&self, rows: &[&OptionRow]) -> Result<Self> {
        let arguments = self.arguments();
        let find = |name: &str| rows.iter().find(|row| row.name == name);
        let is_set = |row: &&&OptionRow| arguments.iter().any(|(name, _)| name == row.name);
        if let Some((name, _)) = arguments.iter().find(|(name, _)| find(name).is_none()) {
            return Err(BadOption::Foreign { command: self.command.clone(), flag: table::flag(name) }.into());
        }
        if let Some(row) = rows.iter().find(|row| row.is_required && !is_set(row)) {
            return Err(BadOption::Missing(row.flag()).into());
        }
        for row in rows.iter().filter(is_set) {
            if let Some(other) = row.excludes.iter().filter_map(|name| find(name)).find(is_set) {
                return Err(BadOption::Excluded(row.flag(), other.flag()).into());
            }
            if let Some(other) = row.needs.iter().filter_map(|name| find(name)).find(|other| !is_set(other)) {
                return Err(BadOption::Needs(row.flag(), other.flag()).into());
            }
        }
        // A field that was set by hand has not been through its reader yet.
        Self::of_arguments(&self.command, arguments)
    }

    pub(crate) fn orders_or(&self, default: &[Order]) -> Vec<Order> {
        let asked = itertools::Itertools::unique(self.order.iter().copied());
        if self.order.is_empty() { default.into() } else { asked.collect() }
    }
}
