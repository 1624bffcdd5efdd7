//! What can be wrong with a request.

use crate::error::Cause;
use crate::limits;

/// Users' text in here is shortened already.
#[derive(Clone, Debug, thiserror::Error)]
#[rustfmt::skip]
pub enum BadRequest {
    /// An option, its value and its limit.
    #[error("--{0} must be from 1 to the limit of {2}, but is {1}")]
    Count(&'static str, usize, usize),
    #[error("--n disagrees with --matrix, which has n = {n}; leave --n out")]
    SizeDisagrees { n: usize },
    #[error("--{0} needs at least 2 entries, since n is at least 2")]
    ShortList(&'static str),
    #[error("--x0 has {length} entries, but n is {n}")]
    StartLength { length: usize, n: usize },
    #[error("--of has a {size} × {size} matrix, but n is {n}")]
    StartSize { size: usize, n: usize },
    #[error("this command takes a single --n, and one value for each parameter; ranges and lists are for claims, `eval` and `rates`")]
    OneInstanceOnly,
    #[error("--samples estimates the factor of rpcd, which is not among the orders of --order")]
    NothingToSample,
    #[error("the sweep has more combinations than the limit of {}", limits::POINTS)]
    TooManyPoints,
    /// With every n, an option that has a size.
    #[error("--{0} has one size, so it does not go with every n; give one --n, or leave it out")]
    FixesSize(&'static str),
    #[error("with every n, a sweep must have as many values at each")]
    SweepFollowsN,
    /// Every n or a region, and this option as well.
    #[error("{0} is for single instances, and does not go with --region or with every n")]
    NotWithTheorems(&'static str),
    #[error("`{0}` is not a number, a list such as 1,5/4, a range such as 1:0.05:1.9 or log:1e-3:1e-1:9, or an expression in n and the other values that is defined at each of them")]
    NotValues(String),
    #[error("the range `{0}` is empty; a range is start:step:stop, as in MATLAB")]
    EmptySweep(String),
    #[error("`{0}` is not log:start:stop:count, with two positive ends that differ and at least 2 points, as in log:1e-3:1e-1:9")]
    NotRatios(String),
    #[error("`{name}` follows `{leader}`, which is not given; give it with {way}")]
    NothingToFollow { name: String, leader: String, way: String },
    #[error("the value of `{0}` cannot be found, since values follow each other in a circle; give one of them as a number")]
    FollowsItself(String),
    #[error("the range `{0}` has a step of 0")]
    ZeroStep(String),
    /// With the names that could be set.
    #[error("there is no `param {0}` to set{hint}", hint = if .1.is_empty() { format!(", nor any other; declare it with the statement `param {}`", .0) } else { format!("; the parameters are {}", .1.join(", ")) })]
    UnknownParam(String, Vec<String>),
    #[error("`{0}` is given twice")]
    SetTwice(String),
    #[error("--load: `{0}` is not a name; write NAME=FILE, as in B=rows.csv")]
    BadName(String),
    #[error("--load: the name `{0}` is taken; choose another")]
    TakenName(String),
    /// A `problem` statement, and this option as well.
    #[error("the `problem` statement and --{0} both say what A is; leave one out")]
    TwoProblems(&'static str),
    #[error("{0} defines no `iteration`; write one such as `iteration gs = I - e(k)*e(k)'*A/A(k,k) for k = 1..n`")]
    NoIteration(String),
    #[error("{0} defines {1} iterations, and --iteration needs just one; `verify eval 'rate(rpcd, NAME)' FILE` takes any by its name")]
    IterationCount(String, usize),
    #[error("--kaczmarz projects on the rows of --matrix, which is missing")]
    KaczmarzWithoutRows,
    /// The text's name, and the id.
    #[error("--only: {0} has no claim `{1}`")]
    NoSuchClaim(String, String),
    #[error("there is no expression to evaluate; a relation goes to `verify check`")]
    NoExpression,
    #[error("this --family draws general matrices, which have no --{0}")]
    FixedInRandomFamily(String),
    #[error("--family needs --trials, for a search, or --region, for a proof")]
    IdleFamily,
    #[error("a proof for every matrix takes each n from 2 to the limit of {}, one by one; --trials searches larger ones", limits::EVERY_MATRIX_N)]
    EveryMatrixSize,
    #[error("this --family covers every matrix, so it does not go with {0}")]
    OneOfEveryMatrix(String),
    #[error("give a file of claims, or one with -e, as in: verify check -e 'M(A) <= 0.99*A'")]
    NoClaims,
    #[error("--epochs all is for claims; this command needs a number")]
    EndlessEpochs,
    #[error("`expect` takes a single --order")]
    OneOrderOnly,
    #[error("--samples must be at least {}, for a standard error", limits::FEWEST_SAMPLES)]
    FewSamples,
    #[error("the problem is given and no `param` has a range, so --trials has nothing to vary")]
    NothingToVary,
    #[error("a search takes one value for each parameter that is set; leave one unset for the search to vary it")]
    SweepInSearch,
    #[error("the value at --x0 is beyond the range of floating point; leave out --float")]
    StartBeyondFloats,
}

impl Cause for BadRequest {}

pub fn require_count(option: &'static str, value: usize, limit: usize) -> Result<(), BadRequest> {
    if (1..=limit).contains(&value) { Ok(()) } else { Err(BadRequest::Count(option, value, limit)) }
}
