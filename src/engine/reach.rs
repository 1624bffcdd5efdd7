//! Work that is out of reach, with the way out.

use std::fmt;

use crate::limits;
use crate::model::Order;
use crate::settings::Method;
use crate::words::plural;

/// Above a month, a larger time limit is no advice.
const HOPELESS_SECONDS: f64 = 3e6;
/// From this many steps on, it is their subsets that cost too much, and not the epochs.
const MANY_STEPS: usize = 16;
const GIB: f64 = (1u64 << 30) as f64;

/// What was going to be done.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Work {
    /// A mean over all permutations of the steps. `has_faster` is set where the user named a slower engine.
    Mean {
        method: Method,
        steps: usize,
        exact: bool,
        has_faster: bool,
    },
    /// The same by groups of exchangeable coordinates.
    Groups {
        count: usize,
        n: usize,
    },
    /// Epochs of any other order.
    Epochs {
        order: Order,
        n: usize,
        exact: bool,
    },
    /// Something for each permutation of this many steps.
    EveryOrder(usize),
    /// `E[…]`, permutation by permutation.
    Expectation(usize),
    Cases(usize),
    Arithmetic,
    LowestTerms,
    Simulation,
    Sampling,
    Factor(Order),
    Validation(usize),
    Report,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[rustfmt::skip]
pub enum OutOfReach {
    #[error("{work} would {} the time limit of {limit} s; {}{}", excess(*seconds, *limit), way_out(work), if *seconds < HOPELESS_SECONDS { ", or raise --time-limit" } else { "" })]
    Time { work: Work, seconds: f64, limit: f64 },
    #[error("{work} needs about {} GiB of memory, past the limit of {} GiB for this run; {}", rough(bytes / GIB), rough(usable / GIB), way_out(work))]
    Memory { work: Work, bytes: f64, usable: f64 },
    /// Past a size at which an engine stops, whatever the time limit.
    #[error("{work} is past that engine's limit of n = {limit}; {}", way_out(work))]
    Size { work: Work, limit: usize },
    #[error("exact results stop at the limit of n = {}; use --float", limits::DENSE_N)]
    ExactSize,
    #[error("{epochs} exact epochs give numbers of {bits:.0} bits, past the limit of {}; use fewer, or --float", limits::NUMBER_BITS)]
    Bits { epochs: usize, bits: f64 },
    #[error("the polynomials would have more than the limit of {limit:.0e} terms; a smaller n would decide it")]
    Terms { limit: f64 },
    #[error("the result is beyond the range of floating point; leave out --float")]
    FloatRange,
    #[error("f at the start (--x0) is zero, or beyond the range of floating point")]
    StartRange,
    #[error("A is too near singular for floating point (condition number above about 1e15), or the steps are beyond its range")]
    SingularToFloats,
    #[error("--samples needs steps that are self-adjoint in the norm, and no closing step; `verify simulate` runs any iteration")]
    NotSelfAdjoint,
}

impl fmt::Display for Work {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Mean { method: Method::Enumerate, steps, .. } => {
                write!(f, "--method enumerate, over all {steps}! permutations,")
            }
            Self::Mean { method: Method::Structured, steps, .. } => write!(f, "the structured engine at n = {steps}"),
            Self::Mean { steps, .. } => write!(f, "the recursion over all 2^{steps} subsets"),
            Self::Groups { count, n } => write!(
                f,
                "the recursion over {} of exchangeable coordinates at n = {n}",
                plural(count, "group", "groups")
            ),
            Self::Epochs { order, n, .. } => write!(f, "{} at n = {n}", order.title()),
            Self::EveryOrder(steps) => write!(f, "going through all {steps}! permutations"),
            Self::Expectation(steps) => write!(f, "a mean over all {steps}! permutations (M(X) is faster)"),
            Self::Cases(count) => write!(f, "checking all {count} cases"),
            Self::Arithmetic => f.write_str("the exact arithmetic"),
            Self::LowestTerms => f.write_str("the exact result in lowest terms"),
            Self::Simulation => f.write_str("the simulation"),
            Self::Sampling => f.write_str("the sampled factor"),
            Self::Factor(order) => write!(f, "the factor of {}", order.title()),
            Self::Validation(n) => write!(f, "proving the {n} × {n} matrix semidefinite"),
            Self::Report => f.write_str("this part of the report"),
        }
    }
}

fn way_out(work: &Work) -> &'static str {
    match *work {
        Work::Mean { has_faster: true, .. } => "use --method auto, which picks a faster engine",
        Work::Mean { method: Method::Subsets, steps, .. } if steps > 22 => {
            "past about n = 22, A needs exact structure that the steps keep (docs/matrices.md); without it, `verify rates --samples 100` estimates the factor, and `verify simulate` samples runs"
        }
        Work::Mean { method: Method::Subsets, steps: MANY_STEPS.., exact: false, .. } => {
            "use a smaller n; `verify rates --samples 100` estimates the factor without this recursion, and `verify simulate` samples runs"
        }
        Work::Mean { method: Method::Subsets, steps: MANY_STEPS.., .. } => {
            "use a smaller n; `expect` and `rates` go further with --float, and `verify rates --samples 100` estimates the factor without this recursion"
        }
        Work::Mean { exact: true, .. } | Work::Epochs { exact: true, .. } => {
            "use a smaller n or fewer epochs (`expect` and `rates` go further with --float)"
        }
        Work::Mean { .. } | Work::Groups { .. } | Work::Epochs { .. } => "use a smaller n or fewer epochs",
        Work::LowestTerms => "use fewer epochs or --float",
        Work::Simulation => "use fewer --runs or --epochs",
        Work::Sampling => "use fewer --samples",
        Work::Report => "do without it",
        _ => "use a smaller n",
    }
}

fn rough(value: f64) -> String {
    match value {
        _ if value < 0.1 => format!("{value:.0e}"),
        _ if value < 10.0 => format!("{value:.1}"),
        _ if value < 1e5 => format!("{value:.0}"),
        _ => format!("{value:.0e}"),
    }
}

fn duration(seconds: f64) -> String {
    let units = [(31_557_600.0, "years"), (86_400.0, "days"), (3_600.0, "hours"), (60.0, "minutes")];
    let (size, unit) = units.into_iter().find(|(size, _)| seconds >= 2.0 * size).unwrap_or((1.0, "s"));
    if seconds > 1e300 {
        "longer than can be written".into()
    } else {
        format!("about {} {unit}", rough(seconds / size))
    }
}

fn excess(seconds: f64, limit: f64) -> String {
    if seconds > limit { format!("take {}, past", duration(seconds)) } else { "go past".into() }
}
