//! What checking a claim found.

use std::fmt;
use std::sync::Arc;

use super::ParameterValues;
use super::chain::Derivation;
use super::covers::Covers;
use super::evidence::Evidence;
use super::reason::Reason;
use super::witness::Witness;
use crate::arith::decimal::{Round, significant};
use crate::arith::{Enclosure, ExactMatrix, Rational};
use crate::language::mistake::Diagnostic;
use crate::language::syntax::{Claim, Erratum, Script};
use crate::model::Instance;

/// The answer to a claim. Floating point never decides one without a proved error.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// Proved, within its scope.
    Holds,
    /// Refuted, with a witness.
    Fails,
    /// Out of reach, or enclosures overlap.
    #[default]
    Undecided,
    /// A hypothesis is not met.
    NotApplicable,
}

/// How far a verdict reaches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scope {
    /// Every δ, ε, d, v and x, at one n.
    AllParameters,
    /// These values of δ, ε and d, or this matrix; still every v and x.
    Instance,
    /// Every n from the outcome's own that meets the claim's hypotheses.
    AllN,
    /// All parameters that meet the claim's hypotheses and were not set, at one n.
    Region,
    /// Every positive definite matrix of one size, or every one with a unit diagonal, that meets the hypotheses.
    AllMatrices,
}

/// Proved bounds on the least `rho` that makes a claim true.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Constant {
    /// Every smaller value is refuted.
    pub lower: Rational,
    /// The least value is at most this; `None` where no value was proved to serve.
    pub upper: Option<Rational>,
}

/// The verdict on one claim.
#[derive(Clone, Debug, Default)]
pub(crate) struct Outcome {
    pub id: String,
    /// For every n, the least one.
    pub n: usize,
    pub verdict: Verdict,
    pub covers: Covers,
    /// Whether the hypotheses were seen to be met somewhere, and the claim to have a value there.
    pub applies: bool,
    /// For an inequality with `rho`.
    pub constant: Option<Constant>,
    /// Whether every rho from the constant's upper end to the budget is known to serve.
    pub is_monotone: bool,
    /// Present whenever the claim fails.
    pub witness: Option<Witness>,
    /// Why the claim is undecided or does not apply, or a remark on its scope.
    pub cause: Option<Reason>,
    pub about: About,
    /// The greatest `rho` that would have been accepted.
    pub budget: Option<Rational>,
    /// How far the claim is from failing, relative to its size; a float, for searches only.
    pub margin: Option<f64>,
    /// The v behind the constant's lower end.
    pub worst_v: Option<ExactMatrix>,
    /// Set where a certificate is wanted.
    pub evidence: Option<Arc<Evidence>>,
    /// For the certificate of a proof for every n: the outcomes at its first few sizes.
    pub at_small_sizes: Vec<Self>,
    /// Set where it was proved by rules.
    pub derivation: Option<Arc<Derivation>>,
    /// The command that checks it at the matrix of its witness.
    pub replay: Option<String>,
    /// The seconds that it was charged.
    pub spent: f64,
}

/// The words that come with a claim.
#[derive(Clone, Debug, Default)]
pub(crate) struct About {
    pub statement: String,
    pub citation: Option<String>,
    pub title: Option<String>,
    pub erratum: Option<Erratum>,
    pub has_own_budget: bool,
    pub is_budget_strict: bool,
}

impl Outcome {
    /// Undecided until shown otherwise.
    pub fn open(script: &Script, claim: &Claim, instance: &Instance) -> Self {
        let about = About {
            statement: script.text(claim.span),
            citation: claim.citation.clone(),
            title: claim.title.clone(),
            erratum: claim.erratum.clone(),
            has_own_budget: claim.budget.is_some(),
            is_budget_strict: claim.is_budget_strict,
        };
        Self { id: claim.id.clone(), n: instance.n(), covers: Covers::instance(instance), about, ..Self::default() }
    }

    /// The same claim, with nothing found yet.
    pub fn reopened(&self) -> Self {
        let Self { id, n, covers, applies, is_monotone, about, .. } = self.clone();
        Self { id, n, covers, applies, is_monotone, about, ..Self::default() }
    }

    /// Whether the claim is marked as false to the letter, so that its failure is no news.
    pub fn is_erratum(&self) -> bool {
        self.about.erratum.is_some()
    }

    pub fn reason(&self) -> Option<String> {
        self.cause.as_ref().map(Reason::to_string)
    }

    /// Names the values at which it was found, where its witness does not.
    pub fn add_to_witness(&mut self, values: ParameterValues) {
        let Some(witness) = &mut self.witness else { return };
        let is_missing = |(name, _): &(String, _)| witness.parameters.iter().all(|(known, _)| known != name);
        let missing: ParameterValues = values.into_iter().filter(is_missing).collect();
        witness.parameters.splice(0..0, missing);
    }

    /// The ids of the claims that its proof rests on.
    pub fn premises(&self) -> Vec<&str> {
        self.derivation.iter().flat_map(|proof| &proof.premises).map(|premise| premise.id.as_str()).collect()
    }

    pub fn scope(&self) -> Scope {
        self.covers.scope()
    }

    pub fn because(self, verdict: Verdict, reason: Reason) -> Self {
        Self { verdict, cause: Some(reason), ..self }
    }

    /// The provers allow rho to reach its budget. Where it must stay below, their constant has to show that.
    pub fn within_strict_budget(self) -> Self {
        if !self.about.is_budget_strict || self.verdict != Verdict::Holds {
            return self;
        }
        match self.constant.as_ref().zip(self.budget.as_ref()) {
            Some((constant, budget)) if constant.upper.as_ref().is_some_and(|upper| upper < budget) => self,
            Some((constant, budget)) if constant.lower >= *budget => {
                let witness = Some(Witness { rho: Some(budget.clone()), ..Witness::default() });
                // A wide proof does not say at which instance the least rho is reached.
                let evidence =
                    self.evidence.clone().filter(|_| !self.covers.ranges_over_any() && self.scope() != Scope::AllN);
                Self { witness, evidence, at_small_sizes: Vec::new(), ..self }
                    .because(Verdict::Fails, Reason::RhoIsTheBound)
            }
            _ => Self { witness: None, ..self }.because(Verdict::Undecided, Reason::RhoNearTheBound),
        }
    }

    pub fn remarking(self, remark: Reason) -> Self {
        Self { cause: Some(remark), ..self }
    }

    /// Why the claim has no meaning here, if it has none.
    pub fn undefined(&self) -> Option<&Diagnostic> {
        match &self.cause {
            Some(Reason::Undefined(diagnostic)) => Some(diagnostic),
            _ => None,
        }
    }

    pub fn is_remark(&self) -> bool {
        self.about.erratum.as_ref().is_some_and(|erratum| erratum.is_remark)
    }

    pub fn is_refuted_erratum(&self) -> bool {
        self.is_erratum() && self.verdict == Verdict::Fails
    }
}

impl Constant {
    /// Both ends, rounded outward.
    pub(crate) fn text(&self, digits: usize) -> String {
        match &self.upper {
            Some(upper) => Enclosure::new(self.lower.clone(), upper.clone()).text(digits),
            None => format!("≥ {}", significant(&self.lower, digits, Round::Down)),
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Holds => "holds",
            Self::Fails => "fails",
            Self::Undecided => "undecided",
            Self::NotApplicable => "not-applicable",
        })
    }
}

impl fmt::Display for Scope {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::AllParameters => "all-parameters",
            Self::Instance => "instance",
            Self::AllN => "all-n",
            Self::Region => "region",
            Self::AllMatrices => "all-matrices",
        })
    }
}

impl Outcome {
    /// One line for a run that is still going.
    pub(crate) fn headline(&self) -> String {
        let constant =
            self.constant.as_ref().map(|constant| format!(", constant {}", constant.text(6))).unwrap_or_default();
        let sizes = if self.scope() == Scope::AllN { "for n ≥" } else { "at n =" };
        format!("{} {sizes} {}: {}{constant}", self.id, self.n, self.verdict)
    }
}
