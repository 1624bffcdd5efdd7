//! Reasons and remarks that only this paper's claims have.

use crate::error::Cause;
use crate::prove::reason::Reason;

#[derive(Clone, Debug, thiserror::Error)]
#[rustfmt::skip]
pub enum Note {
    #[error("needs the family (1.13)")]
    NeedsFamily,
    #[error("needs the exact line search on a positive definite matrix")]
    NeedsExactLineSearch,
    /// The first step from a given start is asked for, outside the family.
    #[error("--x0 here needs the exact line search on the family (1.13), which the bounds of Theorem 3.10 are about; `verify expect --x0` takes any problem")]
    StartNeedsFamily,
    /// With the claim of Theorem 3.6 that has no constant, and why.
    #[error("ρ̄ could not be measured (--rho-bar sets it): {}: {}", .0, .1.as_ref().map_or("no constant serves".into(), ToString::to_string))]
    NoRhoBar(String, Option<Reason>),
    #[error("this is with ρ̄ set by hand; the paper takes ρ̄ large enough for Theorem 3.6")]
    RhoBarSetByHand,
    #[error("--quadruplets has a limit of {} --epochs", crate::limits::QUADRUPLET_EPOCHS)]
    QuadrupletEpochs,
    #[error("a report writes CSV and LaTeX into its folder; --format here is text or json")]
    ReportFormat,
    #[error("the proof from two applications of M is above the budget, and no v was found that is; a larger --time-limit allows the tighter one from n")]
    LooseProofOverBudget,
    /// The claim holds an engine against the definition, and was run at this smaller n.
    #[error("run {}, since it goes through the orders one by one", if *is_family { format!("at n = {n} with the same δ and ε") } else { format!("on the leading {n} × {n} block") })]
    RunAtSmallN { n: usize, is_family: bool },
}

impl Cause for Note {}

impl From<Note> for Reason {
    fn from(note: Note) -> Self {
        Self::other(note)
    }
}

impl Note {
    pub fn about_the_setting(self) -> Reason {
        Reason::Setting(std::sync::Arc::new(self))
    }
}
