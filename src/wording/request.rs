//! Faults of a request, and notices about one.

use std::fmt::{Display, Formatter, Result};

use crate::api::rates::Factor;
use crate::api::{BadRequest, Notice};
use crate::limits;
use crate::prove::outcome::Outcome;

impl Display for BadRequest {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::Count(option, value, limit) => write!(f, "--{option} must be from 1 to the limit of {limit}, but is {value}"),
            Self::SizeDisagrees { n } => write!(f, "--n disagrees with --matrix, which has n = {n}; leave --n out"),
            Self::ShortList(option) => write!(f, "--{option} needs at least 2 entries, since n is at least 2"),
            Self::StartLength { length, n } => write!(f, "--x0 has {length} entries, but n is {n}"),
            Self::StartSize { size, n } => write!(f, "--of has a {size} × {size} matrix, but n is {n}"),
            Self::OneInstanceOnly => f.write_str("this command takes a single --n, and one value for each parameter; ranges and lists are for claims, `eval` and `rates`"),
            Self::FixesSize(option) => write!(f, "--{option} has one size, so it does not go with every n; give one --n, or leave it out"),
            Self::SweepFollowsN => f.write_str("with every n, a sweep must have as many values at each"),
            Self::NotWithTheorems(option) => write!(f, "{option} is for single instances, and does not go with --region or with every n"),
            Self::NothingToSample => f.write_str("--samples estimates the factor of rpcd, which is not among the orders of --order"),
            Self::TooManyPoints => write!(f, "the sweep has more combinations than the limit of {}", limits::POINTS),
            Self::NotValues(text) => write!(f, "`{text}` is not a number, a list such as 1,5/4, a range such as 1:0.05:1.9, or an expression in n"),
            Self::ZeroStep(text) => write!(f, "the range `{text}` has a step of 0"),
            Self::EmptySweep(text) => write!(f, "the range `{text}` is empty; a range is start:step:stop, as in MATLAB"),
            Self::UnknownParam(name, known) if known.is_empty() => write!(f, "there is no `param {name}` to set, nor any other; declare it with the statement `param {name}`"),
            Self::UnknownParam(name, known) => write!(f, "there is no `param {name}` to set; the parameters are {}", known.join(", ")),
            Self::SetTwice(name) => write!(f, "`{name}` is given twice"),
            Self::BadName(name) => write!(f, "--load: `{name}` is not a name; write NAME=FILE, as in B=rows.csv"),
            Self::TakenName(name) => write!(f, "--load: the name `{name}` is taken; choose another"),
            Self::TwoProblems(option) => write!(f, "the `problem` statement and --{option} both say what A is; leave one out"),
            Self::IterationCount(file, 0) => write!(f, "{file} defines no `iteration`; write one such as `iteration gs = I - e(k)*e(k)'*A/A(k,k) for k = 1..n`"),
            Self::IterationCount(file, count) => write!(f, "{file} defines {count} iterations, and --iteration needs just one; `verify eval 'rate(rpcd, NAME)' FILE` takes any by its name"),
            Self::KaczmarzWithoutRows => f.write_str("--kaczmarz projects on the rows of --matrix, which is missing"),
            Self::NoSuchClaim(text, id) => write!(f, "--only: {text} has no claim `{id}`"),
            Self::NoExpression => f.write_str("there is no expression to evaluate; a relation goes to `verify check`"),
            Self::FixedInRandomFamily => f.write_str("this --family draws general matrices, which have no --delta, --eps or --d"),
            Self::NothingToVary => f.write_str("the problem is given and no `param` has a range, so --trials has nothing to vary"),
            Self::SweepInSearch => f.write_str("a search takes one value for each parameter that is set; leave one unset for the search to vary it"),
            Self::QuadrupletEpochs => write!(f, "--quadruplets has a limit of {} --epochs", limits::QUADRUPLET_EPOCHS),
            Self::StartBeyondFloats => f.write_str("the value at --x0 is beyond the range of floating point; leave out --float"),
        }
    }
}

impl Display for Notice {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::Suspicious(diagnostic) => write!(f, "warning: {diagnostic}"),
            Self::LonePoint { name, range, meant } => write!(
                f,
                "warning: {name}: the range `{range}` has only one point, since a range is start:step:stop and the step is 1 unless it is given; did you mean `{meant}`?"
            ),
            Self::ScaledForm => f.write_str("note: B_u is checked in its form (1.13), by the scaling (2.2)"),
            Self::NoQuadruplets => f.write_str("warning: there are no quadruplets to show: they need (1.14) and a ρ̄"),
        }
    }
}

impl Outcome {
    /// One line for a run that is still going.
    pub(crate) fn headline(&self) -> String {
        let constant =
            self.constant.as_ref().map(|constant| format!(", constant {}", constant.text(6))).unwrap_or_default();
        format!("{} at n = {}: {}{constant}", self.id, self.n, self.verdict)
    }
}

/// An estimate and its standard error, both to the second digit of that.
pub fn sampled_text(value: f64, standard_error: f64) -> String {
    let places = (1.0 - standard_error.log10().floor()).max(0.0) as usize;
    format!("{value:.places$} ± {standard_error:.places$}")
}

impl Factor {
    /// One line for a run that is still going.
    pub fn headline(&self, n: usize) -> String {
        let factor = match &self.rate {
            Ok(rate) => match (&rate.enclosure, rate.standard_error) {
                (Some(proved), _) => format!("{}, proved", proved.text(12)),
                (None, Some(error)) => format!("{}, sampled", sampled_text(rate.value, error)),
                (None, None) => format!("≈{:.12}", rate.value),
            },
            Err(reason) => format!("undecided: {reason}"),
        };
        format!("{} at n = {n}: {factor}", self.order.title())
    }
}
