//! When an option has an effect: it sets something, and the work either reads that or does not.

use std::collections::BTreeSet;

use super::table::kind;
use super::{Format, Request};
use crate::error::excerpt;

/// Something that a piece of work may read, with what is said where it does not.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, thiserror::Error)]
pub enum Read {
    #[error("nothing here depends on the matrix A")]
    Problem,
    #[error("the problem is given, so the search draws none")]
    DrawnProblems,
    #[error("nothing here depends on `{}`", excerpt(.0))]
    Parameter(String),
    #[error("nothing here depends on `{}`", excerpt(.0))]
    Loaded(String),
    #[error("nothing here takes the run's own steps; a `param` is set with --set")]
    Steps,
    #[error("nothing here takes those steps")]
    StepCount,
    /// The statements that come with written steps.
    #[error("nothing here takes those steps")]
    StepText,
    #[error("only ccd and symmetric follow it, and nothing here takes the run's own steps in those orders")]
    Sequence,
    #[error("nothing here is a mean over all permutations")]
    Engine,
    #[error("nothing here holds a `rho` to that budget")]
    Budget,
    #[error("nothing here depends on `epochs`")]
    Epochs,
    #[error("no factor is enclosed here")]
    Digits,
    #[error("nothing here is random")]
    Chance,
}

pub type Reads = BTreeSet<Read>;

pub enum Effect {
    Always,
    /// Each of its values sets one of these.
    SetsEach(Vec<Read>),
    /// It has an effect where any of these is read, and it may also give n.
    SetsSize(Vec<Read>),
    /// Never in this request, and why.
    Never(&'static str),
}

impl Effect {
    pub fn sets(read: Read) -> Self {
        Self::SetsEach(vec![read])
    }

    fn never_if(is_idle: bool, cause: &'static str) -> Self {
        if is_idle { Self::Never(cause) } else { Self::Always }
    }

    /// `reads` is `None` where it is not known what the work reads.
    pub fn warnings(self, flag: &str, reads: Option<&Reads>) -> Vec<String> {
        let is_unread = |read: &Read| reads.is_some_and(|reads| !reads.contains(read));
        match self {
            Self::SetsEach(all) => {
                all.into_iter().filter(is_unread).map(|read| format!("{flag} has no effect: {read}")).collect()
            }
            Self::SetsSize(any) if any.iter().all(is_unread) => {
                vec![format!("{flag} has no effect, unless it gives n: {}", any[0])]
            }
            Self::Never(cause) => vec![format!("{flag} has no effect: {cause}")],
            Self::Always | Self::SetsSize(_) => Vec::new(),
        }
    }
}

/// Kaczmarz's rows make the steps, and make A the identity.
pub fn of_matrix(request: &Request, _: &[&str]) -> Effect {
    Effect::SetsSize(if request.kaczmarz { vec![Read::Problem, Read::StepCount] } else { vec![Read::Problem] })
}

pub fn of_epochs(_: &Request, kinds: &[&str]) -> Effect {
    if kinds.contains(&kind::EXACT) { Effect::sets(Read::Epochs) } else { Effect::Always }
}

pub fn of_start(request: &Request, _: &[&str]) -> Effect {
    let is_idle = request.command == "expect" && request.format == Some(Format::Csv) && request.plot.is_none();
    Effect::never_if(is_idle, "CSV holds the matrix alone; text and JSON give the value at that start")
}

pub fn of_float(request: &Request, kinds: &[&str]) -> Effect {
    let is_idle = kinds.contains(&kind::EXACT) && request.format != Some(Format::Json) && request.shard.is_none();
    Effect::never_if(
        is_idle,
        "results here are exact all the same, and it only writes the rationals of JSON as numbers",
    )
}

pub fn of_threads(_: &Request, kinds: &[&str]) -> Effect {
    let works = [kind::COMPUTES, kind::PROVES, "merge"].iter().any(|kind| kinds.contains(kind));
    Effect::never_if(!works, "this command computes nothing")
}

pub fn of_format(request: &Request, _: &[&str]) -> Effect {
    let is_idle = request.shard.is_some() && request.format != Some(Format::Json);
    Effect::never_if(is_idle, "a shard is JSON; give it to `verify merge`")
}

pub fn of_plot(request: &Request, _: &[&str]) -> Effect {
    Effect::never_if(request.shard.is_some(), "a shard draws nothing; give it to `verify merge`")
}
