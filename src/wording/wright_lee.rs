//! What is said of Wright and Lee's claims and families.

use std::fmt::{Display, Formatter, Result};

use num_traits::Zero;

use super::abridged;
use crate::arith::decimal::{Round, brief, significant};
use crate::arith::fraction;
use crate::limits;
use crate::model::Problem;
use crate::model::parameter::evenly_spaced;
use crate::papers::wright_lee::catalogue::BadId;
use crate::papers::wright_lee::family::{BadFamily, InThePaper, NAMES, Parameters, SCALED};
use crate::papers::wright_lee::note::Note;
use crate::papers::wright_lee::recurrence::Conditions;
use crate::papers::wright_lee::theory::Hypotheses;

impl Display for Note {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::NeedsFamily => f.write_str("needs the family (1.13)"),
            Self::NeedsExactLineSearch => f.write_str("needs the exact line search on a positive definite matrix"),
            Self::StartNeedsFamily => f.write_str("--x0 here needs the exact line search on the family (1.13), which the bounds of Theorem 3.10 are about; `verify expect --x0` takes any problem"),
            Self::NoRhoBar(id, reason) => {
                let reason = reason.as_ref().map_or_else(|| "no constant serves".into(), ToString::to_string);
                write!(f, "ρ̄ could not be measured (--rho-bar sets it): {id}: {reason}")
            }
            Self::RhoBarSetByHand => f.write_str("this is with ρ̄ set by hand; the paper takes ρ̄ large enough for Theorem 3.6"),
            Self::LooseProofOverBudget => f.write_str("the proof from two applications of M is above the budget, and no v was found that is; a larger --time-limit allows the tighter one from n"),
            Self::RunAtSmallN { n, is_family: true } => write!(f, "run at n = {n} with the same δ and ε, since it goes through the orders one by one"),
            Self::RunAtSmallN { n, is_family: false } => write!(f, "run on the leading {n} × {n} block, since it goes through the orders one by one"),
        }
    }
}

impl Display for BadFamily {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::Size(n) => write!(f, "--n must be from 2 to the limit of {}, but is {n}", limits::FAMILY_N),
            Self::Delta { delta, n } => write!(
                f,
                "--delta must lie in (0, n/(n−1)) = (0, {}) at n = {n}, but is {}",
                fraction(*n, n - 1),
                brief(delta)
            ),
            Self::NegativeEps(eps) => write!(f, "--eps must not be negative, but is {}", brief(eps)),
            Self::Length { name, length, n } => write!(f, "--{name} has {length} entries, but n is {n}"),
            Self::UnusedByScaled => f.write_str("--u chooses B_u of (1.12), which has no --eps or --d"),
            Self::NotSpanning(least, most) => write!(
                f,
                "--d must have least entry 0 and greatest entry 1, as in (1.13), but they are {} and {}",
                brief(least),
                brief(most)
            ),
            Self::NotDefinite(eigenvalue) => write!(
                f,
                "--u and --delta give a B_u that is not positive definite: its eigenvalue δ + (1 − δ)‖u‖² is {}",
                brief(eigenvalue)
            ),
        }
    }
}

impl Display for BadId {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::Elsewhere(id, command) => write!(f, "`{id}` is not among these claims; `verify {command}` runs it"),
            Self::Unknown(id, meant) => {
                let hint = meant.as_ref().map(|id| format!(" did you mean `{id}`?")).unwrap_or_default();
                write!(f, "no claim has the id `{id}`;{hint} `verify list` shows them all")
            }
        }
    }
}

impl Hypotheses {
    /// Its name in JSON, and the reason where there is one.
    pub fn status(&self) -> (&'static str, Option<String>) {
        match self {
            Self::Met => ("hold", None),
            Self::OutsideRegime(unmet) => ("not-met", Some(format!("(1.14) needs {}", unmet.join(" and ")))),
            Self::NotSmall(unmet) => ("not-met", Some(format!("(3.31) needs {}", unmet.join(" and ")))),
            Self::DeltaAboveOne => ("not-met", Some("needs δ ≤ 1".into())),
            Self::Undecided => ("undecided", Some("ρ̄ of (3.31) is out of reach".into())),
            Self::None => ("none", None),
        }
    }
}

impl Display for Hypotheses {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self.status() {
            _ if *self == Self::None => f.write_str("none; not a bound"),
            (status, Some(reason)) => write!(f, "{}: {reason}", status.replace('-', " ")),
            (status, None) => f.write_str(status),
        }
    }
}

/// What to say of a name of the family (1.13) that is used with another problem, whose family is given.
pub fn outside_family(name: &str, family: Option<&str>) -> Option<String> {
    let problem = if family == Some(SCALED) { "B_u of (1.12)" } else { "a general matrix" };
    NAMES.contains(&name).then(|| format!("`{name}` has no meaning for {problem}: it belongs to the paper's family (1.13), unless a `param` or a `let` gives it one"))
}

pub fn describe(problem: &Problem) -> String {
    let (n, delta) = (problem.n(), problem.delta().map(brief).unwrap_or_default());
    let Some(Parameters { eps, d, .. }) = problem.parameters() else {
        return format!("B_u of (1.12) with n = {n}, δ = {delta}, u = {}", abridged(problem.u().unwrap_or_default()));
    };
    if eps.is_zero() {
        return format!("A of (1.11) with n = {n}, δ = {delta}, ε = 0");
    }
    let d = if d == evenly_spaced(n) { "evenly spaced".into() } else { format!("= {}", abridged(&d)) };
    format!("A of (1.13) with n = {n}, δ = {delta}, ε = {}, d {d}", brief(&eps))
}

pub fn regime_line(problem: &Problem) -> Option<String> {
    Some(match problem.parameters()?.outside_regime().as_slice() {
        [] => "(1.14) holds: 0 < δ ≤ ε, ε² < δ, nε ≤ 1".into(),
        unmet => format!("(1.14) does not hold: it needs {}", unmet.join(" and ")),
    })
}

/// What (3.31) comes to, where ρ̄ is one number for a whole wide verdict.
pub fn assumed_conditions_line(conditions: &Conditions) -> String {
    let origin = if conditions.is_measured { "which serves in all of Theorem 3.6" } else { "set by --rho-bar" };
    let [rho_hat, twice] = [1, 2].map(|factor| significant(&(&conditions.rho_hat * fraction(factor, 1)), 6, Round::Up));
    format!(
        "(1.14) is 0 < δ ≤ ε, ε² < δ and nε ≤ 1. With ρ̄ = {}, {origin}, ρ̂ is {rho_hat}.\n(3.31) then holds where {twice}·ε² ≤ δ and n ≥ 5.",
        brief(&conditions.rho_bar)
    )
}

pub fn conditions_line(conditions: &Conditions) -> String {
    let origin = if conditions.is_measured { "the greatest constant of Theorem 3.6" } else { "set by --rho-bar" };
    let status = match conditions.unmet.as_slice() {
        [] => "holds: ρ̂ε² ≤ δ/2, n ≥ 5".into(),
        unmet => format!("does not hold: it needs {}", unmet.join(" and ")),
    };
    let rho_hat = significant(&conditions.rho_hat, 6, Round::Nearest);
    format!("(3.31) {status}, with ρ̄ = {} ({origin}) and ρ̂ = {rho_hat}", brief(&conditions.rho_bar))
}
