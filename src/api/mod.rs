//! The work behind the commands: from a request to its instances, and from those to typed results.
//!
//! Nothing here knows a paper. A paper's family of problems arrives as a value.

pub mod check;
pub mod eval;
pub mod expect;
pub mod family;
mod fault;
mod job;
pub mod messages;
pub mod outcome;
pub mod prepared;
pub mod rates;
pub mod reads;
pub mod review;
pub mod search;
pub mod simulate;
mod sweep;
pub mod theory;
pub mod values;
pub mod verdicts;
pub mod wide;

use std::sync::Arc;

pub use fault::{BadRequest, require_count};
pub use job::Job;
pub use sweep::SweepPoint;

pub enum Results {
    Verdicts(verdicts::Verdicts),
    /// Of one shard of a search, by claim.
    Records(Vec<crate::search::Records>),
    Values(Vec<eval::Values>),
    Expectation(Arc<expect::Expectation>),
    Rates(Vec<rates::RateComparison>),
    /// There is only what is shown.
    Shown,
}
