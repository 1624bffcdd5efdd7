//! Work that is out of reach, with the way out.

use std::fmt::{Display, Formatter, Result};

use super::plural;
use crate::arith::decimal::scientific;
use crate::engine::{Halt, OutOfReach, Work};
use crate::limits;
use crate::rate::Shortfall;
use crate::settings::{BadSetting, Method};

/// Above a month, a larger time limit is no advice.
const HOPELESS_SECONDS: f64 = 3e6;

impl Display for Method {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        f.write_str(self.name())
    }
}

impl Display for BadSetting {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::NegativeRho(rho) => write!(f, "--rho must not be negative, but is {rho}"),
            Self::NegativeRhoBar(rho_bar) => write!(f, "--rho-bar must not be negative, but is {rho_bar}"),
            Self::Epochs(epochs) => write!(f, "--epochs must be from 1 to the limit of {}, but is {epochs}", limits::EPOCHS),
            Self::Digits(digits) => write!(f, "--digits must be from 1 to the limit of {}, but is {digits}", limits::RATE_DIGITS),
            Self::TimeLimit => f.write_str("--time-limit must be a positive number of seconds"),
            Self::NoStructure => f.write_str("--method structured needs the exact line search on a positive diagonal plus a matrix of rank one, such as the paper's families (1.11)–(1.13); use --method subsets"),
        }
    }
}

impl Display for Halt {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::OutOfReach(reason) => reason.fmt(f),
            Self::Cancelled => f.write_str("cancelled"),
        }
    }
}

impl Display for OutOfReach {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::Time { work, seconds, limit } => {
                let excess = if seconds > limit { format!("take {}, past", duration(*seconds)) } else { "go past".into() };
                let raise = if *seconds < HOPELESS_SECONDS { ", or raise --time-limit" } else { "" };
                write!(f, "{work} would {excess} the time limit of {limit} s; {}{raise}", way_out(work))
            }
            Self::Memory { work, bytes, usable } => {
                let [bytes, usable] = [bytes, usable].map(|bytes| rough(bytes / f64::from(1 << 30)));
                write!(f, "{work} needs about {bytes} GiB of memory, past the limit of {usable} GiB for this run; {}", way_out(work))
            }
            Self::Size { work, limit } => write!(f, "{work} is past that engine's limit of n = {limit}; {}", way_out(work)),
            Self::ExactSize => write!(f, "exact results stop at the limit of n = {}; use --float", limits::DENSE_N),
            Self::Bits { epochs, bits } => write!(f, "{epochs} exact epochs give numbers of {bits:.0} bits, past the limit of {}; use fewer, or --float", limits::NUMBER_BITS),
            Self::Terms { limit } => write!(f, "the polynomials would have more than the limit of {limit:.0e} terms; a smaller n would decide it"),
            Self::FloatRange => f.write_str("the result is beyond the range of floating point; leave out --float"),
            Self::NotSelfAdjoint => f.write_str("--samples needs steps that are self-adjoint in the norm, and no closing step; `verify simulate` runs any iteration"),
            Self::StartRange => f.write_str("f at the start (--x0) is zero, or beyond the range of floating point"),
            Self::SingularToFloats => f.write_str("A is too near singular for floating point (condition number above about 1e15), or the steps are beyond its range"),
        }
    }
}

impl Display for Work {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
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
            "past about n = 22, A needs exact structure that the steps keep (docs/engines.md); without it, `verify rates --samples 100` estimates the factor, and `verify simulate` samples runs"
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

impl Display for Shortfall {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::Unsettled => f.write_str("the iteration did not settle, so the estimate is unreliable"),
            Self::NoCertificate => {
                f.write_str("floating point could not propose a certificate; the problem is too ill-conditioned")
            }
            Self::Wide { digits, width } => write!(
                f,
                "floating point could not deliver {digits} digits; the enclosure is {} wide",
                scientific(width, 2)
            ),
        }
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
