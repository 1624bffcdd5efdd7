//! What is said of verdicts for every n, and for a region.

use std::fmt::{Display, Formatter, Result};

use itertools::Itertools;

use super::{abridged, symbol};
use crate::arith::decimal::brief;
use crate::prove::all_n::{Outside, SizeNote};
use crate::prove::chain;
use crate::prove::covers::Held;
use crate::prove::outcome::{Outcome, Scope, Verdict};
use crate::prove::region::RegionDoubt;

/// What a wide verdict holds fixed, if anything.
pub fn held_line(outcome: &Outcome) -> Option<String> {
    let scope = outcome.scope();
    let one = |(name, held): (&str, &Held)| match held.value.as_slice() {
        _ if held.formula.text == "as given" && (scope == Scope::AllN || held.value.is_empty()) => {
            format!("{} as given", symbol(name))
        }
        _ if scope == Scope::AllN => format!("{} = {}", symbol(name), held.formula.text),
        [number] => format!("{} = {}", symbol(name), brief(number)),
        vector => format!("{name} = {}", abridged(vector)),
    };
    let all = outcome.covers.held().map(one).join(", ");
    let is_wide = outcome.verdict == Verdict::Holds && matches!(scope, Scope::AllN | Scope::Region);
    (is_wide && !all.is_empty()).then(|| format!("held fixed: {all}"))
}

impl Display for Outside {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::Expression(text) => write!(f, "`{text}` is outside the calculus for every n"),
            Self::MixedKinds => f.write_str("a position in the epoch meets the label of a coordinate, as in F*D where F*P'*D*P was perhaps meant; the calculus for every n has no rule for that"),
            Self::MatrixInequality => f.write_str("no test for every n covers this form; a symmetric matrix, a number that is quadratic in x, r1, and a matrix linear in v against norm(v) have one"),
            Self::Tail => f.write_str("for every n, an M(X) may be scaled and added, and an epoch T may stand in X'*X <= Y; a product of two such is out of reach"),
            Self::Denominator => f.write_str("a denominator was not proved to stay clear of zero for every n"),
            Self::Unproved => f.write_str("no proof was found for every real n and all parameters that meet the hypotheses"),
            Self::UnprovedWithoutRegion => f.write_str("no proof was found for every real n and all parameters that meet the hypotheses; --region looks for a counterexample among them"),
            Self::Unconfirmed(n) => write!(f, "with its parameters free and no hypothesis it is false from n = {n} on, but no instance within reach bears that out"),
            Self::Late(n) => write!(f, "the calculus decides it only from n = {n} on, and the smaller n are too many to go through"),
            Self::NoText => f.write_str("the calculus for every n covers only text of the language, about steps on the n coordinates"),
            Self::NoProblemAtDefault(error) => write!(f, "a region needs defaults that give a problem: {error}"),
            Self::Refused(error) => write!(f, "at a larger n there is no such problem: {error}"),
        }
    }
}

impl Display for SizeNote {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::Undecided(reason, None) => reason.fmt(f),
            Self::Undecided(reason, Some(last)) => {
                write!(f, "{reason}\nit has no counterexample up to n = {last}, which proves nothing beyond")
            }
            Self::SmallN([n, last], reason) => {
                write!(
                    f,
                    "it is settled for all large n, but at n = {n}: {reason}\n--n {}.. leaves out what is undecided",
                    last + 1
                )
            }
            Self::PerhapsEarlier(n) => write!(f, "n = {n} is undecided, so it may fail earlier"),
            Self::EverySymmetricMatrix => f.write_str("proved for every symmetric matrix A"),
            Self::NoCommonRho => f.write_str("a greater rho makes it harder at some n, and no one rho was seen to serve every n; a number in its place would decide it"),
            Self::FoundAtLargeN => f.write_str("not every smaller n was tried, so it may fail earlier"),
            Self::BySites => f.write_str("proved by the test for large n, which covers every d"),
            Self::NeverApplies => f.write_str("it is true wherever it applies, but it was not seen to apply at any n"),
        }
    }
}

impl Display for RegionDoubt {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::NotRational(text) => write!(f, "`{text}` varies, and is used in a way that is not rational in the parameters, so no box can be proved; no point that was tried refutes it"),
            Self::Denominator(text) => write!(f, "`{text}` has a denominator that was not proved to stay clear of zero in the region"),
            Self::Form => f.write_str("no test covers a region for this form; a symmetric matrix, a number that is quadratic in v and x, r1, and a matrix linear in v against norm(v) have one"),
            Self::Differs => f.write_str("the two sides are different functions of the parameters, but no point of the region was found at which they differ"),
            Self::Series => f.write_str("the series is no identity, and was not seen to differ within the hypotheses"),
            Self::Frozen(name) => write!(f, "`{name}` should vary and cannot, since a size, a range or the budget depends on it; set it to each value in turn"),
            Self::NoCover => f.write_str("no counterexample was found, and no proof: it may be tight along a curve or at an irrational point, where a margin would decide it"),
            Self::NoPoint => f.write_str("no point was found that meets its hypotheses"),
            Self::Empty => f.write_str("no values of the parameters meet its hypotheses"),
        }
    }
}

impl Display for chain::Doubt {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::NoRule => f.write_str("no rule covers this form; t may stand in t itself, in c^t, in Abar(t) and in an entry of B^t*x for a written-out B, in a `<=` or `==`"),
            Self::Premise(id, Verdict::NotApplicable) => write!(f, "it rests on {id}, which does not apply"),
            Self::Premise(id, Verdict::Fails) => write!(f, "it rests on {id}, which fails"),
            Self::Premise(id, _) => write!(f, "it rests on {id}, which is undecided"),
            Self::Obligation(text, Verdict::Fails, _) => write!(f, "its proof needs `{text}`, which fails; no counterexample to the claim itself was found"),
            Self::Obligation(text, _, reason) => write!(f, "its proof needs `{text}`, which is undecided: {}", reason.as_deref().unwrap_or_default()),
        }
    }
}

/// What a proof by rules rests on.
pub fn premises_line(outcome: &Outcome) -> Option<String> {
    Some(outcome.premises().join(", ")).filter(|ids| !ids.is_empty()).map(|ids| format!("rests on {ids}"))
}
