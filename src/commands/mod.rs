//! What a command is, and the commands that belong to no paper.

pub(crate) mod check;
mod numbers;

use crate::api::review::ReadsOf;
use crate::api::{Job, Results};
use crate::error::Result;
use crate::output::book::Book;
use crate::output::{Numbers, Render};
use crate::request::Request;
use crate::search::Records;
use crate::settings::Settings;

pub const GENERAL: [&Command; 5] =
    [&check::CHECK, &numbers::EVAL, &numbers::EXPECT, &numbers::RATES, &numbers::SIMULATE];

pub struct Command {
    pub name: &'static str,
    pub about: &'static str,
    pub examples: &'static str,
    /// These say which options it takes: see `request::table::kind`.
    pub kinds: &'static [&'static str],
    /// Sets what the command itself implies, before anything else is done.
    pub adjust: fn(&mut Request, &mut Settings) -> Result<()>,
    pub reads: ReadsOf,
    pub run: fn(&Job) -> Result<Reply>,
    /// The sheets that are left to make once all shards are done.
    pub finish: fn(&Job, &Merged) -> Result<Option<Book>>,
}

impl Command {
    /// For the fields that a command leaves out.
    pub const PLAIN: Self = Self {
        name: "",
        about: "",
        examples: "",
        kinds: &[],
        adjust: |_, _| Ok(()),
        reads: |_| Some(()),
        run: |_| unreachable!("every command has its own"),
        finish: |_, _| Ok(None),
    };
}

pub struct Reply {
    pub results: Results,
    pub shown: Box<dyn Render>,
}

impl Reply {
    pub fn new(shown: impl Render + 'static, results: Results) -> Self {
        Self { results, shown: Box::new(shown) }
    }
}

/// What all shards of a run have found.
pub struct Merged {
    pub records: Vec<Records>,
    /// The ids of the claims that have failed.
    pub failed: Vec<String>,
}

pub fn numbers_of(job: &Job) -> Numbers {
    if job.request.float { Numbers::Floats } else { Numbers::Exact }
}
