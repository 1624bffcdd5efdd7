//! What can be wrong with a command line that the parser accepts.

use std::fmt::{Display, Formatter, Result};

use crate::error::Cause;
use crate::limits;

/// Users' text in here is shortened already.
#[derive(Debug)]
pub enum Usage {
    NotSize(String),
    EmptyRange(String),
    NoSeed,
    NotDiagonal(String),
    /// The option, and what it was given.
    NotAssignment(&'static str, String),
    RelationAsFile(String),
    NoClaims,
    ReportFormat,
    Threads,
    CannotStart(String),
    CannotPrint(String),
}

impl Cause for Usage {}

impl Display for Usage {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::NotSize(text) => write!(
                f,
                "--n must be a whole number of at least 2 (or a range 2..8 or 5.., a list 4,6,100, or all), but has `{text}`; the limit is {}, or {} for `expect --float` and `simulate`",
                limits::DENSE_N,
                limits::FAMILY_N
            ),
            Self::EmptyRange(text) => write!(f, "--n {text} is an empty range"),
            Self::NoSeed => f.write_str("--d random needs a seed that is a whole number, as in random:1"),
            Self::NotDiagonal(text) => write!(f, "--d is linspace, random:SEED or a list a,b,…, not `{text}`"),
            Self::NotAssignment(option, text) => {
                write!(f, "{option} takes a name, an equals sign and a value, not `{text}`")
            }
            Self::RelationAsFile(text) => write!(f, "there is no file `{text}`; a relation is given with -e"),
            Self::NoClaims => {
                f.write_str("give a file of claims, or one with -e, as in: verify check -e 'M(A) <= rho*A'")
            }
            Self::ReportFormat => {
                f.write_str("a report writes CSV and LaTeX into its folder; --format here is text or json")
            }
            Self::Threads => write!(f, "--threads must be from 1 to the limit of {}", limits::THREADS),
            Self::CannotStart(cause) => write!(f, "cannot start the threads: {cause}"),
            Self::CannotPrint(cause) => write!(f, "cannot write to standard output: {cause}"),
        }
    }
}
