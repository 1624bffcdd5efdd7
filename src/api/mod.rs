//! What callers ask for: the library's functions, and one request and one result for each command.
//!
//! A request holds data, and no file names. The command line and Python are thin over this.

pub mod check;
pub mod eval;
pub mod expect;
mod fault;
pub mod library;
pub mod outcome;
pub mod prepared;
pub mod rates;
pub mod reads;
pub mod review;
pub mod search;
pub mod simulate;
pub mod subject;
mod sweep;
pub mod verdicts;
pub mod wide;

pub use fault::{BadRequest, Notice};
pub use sweep::Point;

use crate::error::Result;
use crate::papers::wright_lee::catalogue::{self, Entry};
pub(crate) use crate::papers::wright_lee::commands as paper;
use crate::papers::wright_lee::report;
use crate::settings::Settings;

pub enum Request {
    Paper(paper::Request),
    Check(check::Request),
    Search(search::Request),
    Eval(eval::Request),
    Expect(expect::Request),
    Rates(rates::Request),
    Simulate(simulate::Request),
    Report(report::Request),
    List,
    Explain(String),
}

pub enum Results {
    Verdicts(verdicts::Verdicts),
    /// Of one shard of a search, by claim.
    Records(Vec<crate::search::Records>),
    Values(Vec<eval::Values>),
    Expectation(Box<expect::Expectation>),
    Rates(Vec<rates::Comparison>),
    Simulation(simulate::Simulation),
    Report(report::Report),
    Listing(Vec<Entry<'static>>),
    Explanations(Vec<Entry<'static>>),
}

pub struct Response {
    pub results: Results,
    pub notices: Vec<Notice>,
}

impl Request {
    /// That of a request which can be done in shards.
    pub fn divisible(&mut self) -> Option<&mut subject::Subject> {
        match self {
            Self::Paper(paper::Request { subject, .. })
            | Self::Check(check::Request { subject, .. })
            | Self::Search(search::Request { check: check::Request { subject, .. }, .. })
            | Self::Eval(eval::Request { subject, .. })
            | Self::Rates(rates::Request { subject, .. }) => Some(subject),
            _ => None,
        }
    }

    /// What is left to do once all shards are done, given the records of a search and the claims that have failed.
    pub fn finish(
        &self,
        records: &[crate::search::Records],
        failed: &[String],
        settings: &Settings,
    ) -> Result<verdicts::Verdicts> {
        let mut verdicts = verdicts::Verdicts::default();
        match self {
            Self::Search(request) => return request.run(search::Stage::Conclude(records), settings, &mut Vec::new()),
            Self::Check(request) => request.expose(&request.prepare(settings)?, failed, &mut verdicts, settings)?,
            Self::Paper(request) => {
                let instances =
                    request.subject.prepare(None, request.start.as_ref().map(Vec::len), settings)?.instances()?;
                request.expose(&instances, failed, &mut verdicts, settings)?;
            }
            _ => {}
        }
        Ok(verdicts)
    }
}

/// Progress goes to `settings.progress`, which can also cancel the work.
pub fn run(request: &Request, settings: &Settings) -> Result<Response> {
    settings.validate()?;
    let mut notices = Vec::new();
    let results = match request {
        Request::Paper(request) => Results::Verdicts(request.run(settings, &mut notices)?),
        Request::Check(request) => Results::Verdicts(request.run(settings, &mut notices)?),
        Request::Search(request) if request.check.subject.shard.is_some() => {
            let mut records = Vec::new();
            request.run(search::Stage::Record(&mut records), settings, &mut notices)?;
            Results::Records(records)
        }
        Request::Search(request) => Results::Verdicts(request.run(search::Stage::Whole, settings, &mut notices)?),
        Request::Eval(request) => Results::Values(request.run(settings, &mut notices)?),
        Request::Expect(request) => Results::Expectation(request.run(settings)?.into()),
        Request::Rates(request) => Results::Rates(request.run(settings)?),
        Request::Simulate(request) => Results::Simulation(request.run(settings)?),
        Request::Report(request) => Results::Report(request.run(settings)?),
        Request::List => Results::Listing(catalogue::entries().collect()),
        Request::Explain(id) => Results::Explanations(catalogue::select(catalogue::entries(), &[id])?),
    };
    // Cancelled work may have left a part undecided, and that must not pass for a result.
    settings.job_budget().check_cancelled()?;
    Ok(Response { results, notices })
}
