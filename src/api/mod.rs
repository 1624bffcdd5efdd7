//! What callers ask for: the library's functions, and one request and one result for each command.
//!
//! A request holds data, and no file names. The command line and Python are thin over this.

pub mod check;
pub mod eval;
pub mod expect;
mod fault;
pub mod library;
pub mod paper;
pub mod rates;
pub mod search;
pub mod simulate;
pub mod subject;
mod sweep;
pub mod verdicts;
mod wide;

pub use fault::{BadRequest, Notice};
pub use sweep::Point;

use crate::error::Result;
use crate::papers::wright_lee::catalogue::{self, Entry};
use crate::report;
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
    Values(Vec<eval::Values>),
    Expectation(expect::Expectation),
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

/// Progress goes to `settings.progress`, which can also cancel the work.
pub fn run(request: &Request, settings: &Settings) -> Result<Response> {
    settings.validate()?;
    let mut notices = Vec::new();
    let results = match request {
        Request::Paper(request) => Results::Verdicts(request.run(settings, &mut notices)?),
        Request::Check(request) => Results::Verdicts(request.run(settings, &mut notices)?),
        Request::Search(request) => Results::Verdicts(request.run(settings, &mut notices)?),
        Request::Eval(request) => Results::Values(request.run(settings, &mut notices)?),
        Request::Expect(request) => Results::Expectation(request.run(settings)?),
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
