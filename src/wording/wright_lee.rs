//! What is said of Wright and Lee's claims and families.

use std::fmt::{Display, Formatter, Result};

use crate::papers::wright_lee::note::Note;

impl Display for Note {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
Self::NeedsFamily => f.write_str("needs the family (1.13)"),
Self::NeedsExactLineSearch => f.write_str("needs the exact line search on a positive definite matrix"),
Self::NoRhoBar(id, reason) => {
let reason = reason.as_ref().map_or_else(|| "no constant serves".into(), ToString::to_string);
write!(f, "ρ̄ could not be measured (--rho-bar sets it): {id}: {reason}")
}
Self::RhoBarSetByHand => f.write_str("this is with ρ̄ set by hand; the paper takes ρ̄ large enough for Theorem 3.6"),
Self::WithinRounding => f.write_str("the claim is within the rounding of Ā^(t); fewer --epochs would decide it"),
Self::LooseProofOverBudget => f.write_str("the proof from two applications of M is above the budget, and no v was found that is; a larger --time-limit allows the tighter one from n"),
Self::RunAtSmallN { n, is_family: true } => write!(f, "run at n = {n} with the same δ and ε, since it goes through the orders one by one"),
Self::RunAtSmallN { n, is_family: false } => write!(f, "run on the leading {n} × {n} block, since it goes through the orders one by one"),
}
    }
}
