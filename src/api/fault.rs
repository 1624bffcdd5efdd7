//! What can be wrong with a request, and what is worth saying about one that is right.

use crate::error::Cause;
use crate::language::mistake::{Diagnostic, LocatedMistake};
use crate::language::syntax::Script;

/// Users' text in here is shortened already.
#[derive(Clone, Debug)]
pub enum BadRequest {
    /// An option, its value and its limit.
    Count(&'static str, usize, usize),
    SizeDisagrees {
        n: usize,
    },
    ShortList(&'static str),
    StartLength {
        length: usize,
        n: usize,
    },
    StartSize {
        size: usize,
        n: usize,
    },
    OneInstanceOnly,
    NothingToSample,
    TooManyPoints,
    /// With every n, an option that has a size.
    FixesSize(&'static str),
    SweepFollowsN,
    /// Every n or a region, and this option as well.
    NotWithTheorems(&'static str),
    NotValues(String),
    EmptySweep(String),
    ZeroStep(String),
    /// With the names that could be set.
    UnknownParam(String, Vec<String>),
    SetTwice(String),
    BadName(String),
    TakenName(String),
    /// A `problem` statement, and this option as well.
    TwoProblems(&'static str),
    /// The file, and how many it has.
    IterationCount(String, usize),
    KaczmarzWithoutRows,
    /// The text's name, and the id.
    NoSuchClaim(String, String),
    NoExpression,
    FixedInRandomFamily,
    NothingToVary,
    SweepInSearch,
    QuadrupletEpochs,
    StartBeyondFloats,
}

impl Cause for BadRequest {}

#[derive(Clone, Debug)]
pub enum Notice {
    Suspicious(Diagnostic),
    /// A range whose step is so long that it has only its start, with the range that was probably meant.
    LonePoint {
        name: String,
        range: String,
        meant: String,
    },
    ScaledForm,
    NoQuadruplets,
}

impl Notice {
    /// Each place is warned of once.
    pub fn add_warnings(script: &Script, warnings: &[LocatedMistake], notices: &mut Vec<Self>) {
        for warning in warnings.iter().map(|fault| script.diagnostic(fault.clone())) {
            if !notices.iter().any(|known| matches!(known, Self::Suspicious(known) if known.is_at(&warning))) {
                notices.push(Self::Suspicious(warning));
            }
        }
    }
}

pub fn require_count(option: &'static str, value: usize, limit: usize) -> Result<(), BadRequest> {
    if (1..=limit).contains(&value) { Ok(()) } else { Err(BadRequest::Count(option, value, limit)) }
}
