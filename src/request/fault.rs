//! What can be wrong with the options of a request, whatever its problem is.

use crate::error::{Cause, excerpt};
use crate::limits::{DENSE_N, FAMILY_N, SHARDS};

/// Users' text in here is shortened already.
#[derive(Debug, thiserror::Error)]
#[rustfmt::skip]
pub enum BadOption {
    #[error("there is no command `{0}`")]
    NoCommand(String),
    #[error("`{command}` has no option {flag}")]
    Foreign { command: String, flag: String },
    #[error("{0} is missing")]
    Missing(String),
    #[error("{0} does not go with {1}")]
    Excluded(String, String),
    #[error("{0} needs {1}")]
    Needs(String, String),
    #[error("{0} needs a value")]
    NoValue(String),
    #[error("{flag} must be {expected}, but is `{given}`")]
    Not { flag: String, expected: String, given: String },
    #[error("{0} takes a name, an equals sign and a value, not `{1}`")]
    NotAssignment(String, String),
    #[error("--n must be a whole number of at least 2 (or a range 2..8, 10:10:100, log:10:100:5 or 5.., a list 4,6,100, or all), but has `{0}`; the limit is {DENSE_N}, or {FAMILY_N} for `expect --float` and `simulate`")]
    NotSize(String),
    #[error("--n {0} is an empty range")]
    EmptyRange(String),
    #[error("--n {0} stops before its first step, since a range is start:step:stop; did you mean {1}?")]
    StepLast(String, String),
    #[error("a shard is K/N with K from 1 to N, as in 3/10, and N at most {SHARDS}")]
    NotShard,
    #[error("there is no file `{0}`; a relation or another statement is given with -e, and --iteration takes a file with one")]
    RelationAsFile(String),
    #[error("a stored request lacks the content of {0}")]
    NotStored(String),
}

impl Cause for BadOption {}

impl BadOption {
    pub fn not(flag: &str, expected: &str, given: &str) -> Self {
        Self::Not { flag: flag.into(), expected: expected.into(), given: excerpt(given) }
    }
}
