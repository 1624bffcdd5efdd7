//! A verdict as the library gives it out.

use crate::prove::outcome::{self, Constant, Scope, Verdict};
use crate::prove::witness::Witness;

/// The verdict on one claim at one n.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The claim's name, such as `lemma-3.3/remainder`.
    pub id: String,
    /// The dimension.
    pub n: usize,
    /// The answer.
    pub verdict: Verdict,
    /// What the answer covers.
    pub scope: Scope,
    /// Whether the claim is marked as false to the letter, so that its failure is no news.
    pub erratum: bool,
    /// For an inequality with `rho`.
    pub constant: Option<Constant>,
    /// Present whenever the claim fails.
    pub witness: Option<Witness>,
    /// Why the claim is undecided or does not apply, or a remark on its scope.
    pub reason: Option<String>,
}

impl Outcome {
    pub(crate) fn of(found: outcome::Outcome) -> Self {
        let (scope, erratum, reason) = (found.scope(), found.is_erratum(), found.reason());
        let outcome::Outcome { id, n, verdict, constant, witness, .. } = found;
        Self { id, n, verdict, scope, erratum, constant, witness, reason }
    }
}
