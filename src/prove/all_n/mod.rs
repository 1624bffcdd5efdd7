//! A calculus of matrices for every n at once, which proves a claim from some n on.
//!
//! docs/methods/identities.md gives the method. No number of sizes is ever taken for a proof.

mod applicable;
pub mod bounds;
pub mod closed_form;
mod count;
mod indices;
mod inequality;
mod inverse;
mod kinds;
pub mod large_n;
mod links;
mod mean;
mod one_size;
mod quotients;
pub mod sum;
pub mod term;
#[cfg(test)]
mod tests;
mod translate;
mod zero;

use std::cell::{Cell, RefCell};
use std::collections::HashMap;

use bounds::{Bound, LAST, Site, ZERO};
pub use inequality::Lead;
pub use one_size::{proves_equation, with_proof_by_sites};

use super::eval::meter::Meter;
use super::reason::Reason;
use crate::arith::in_n::InN;
use crate::arith::poly::Cutoff;
use crate::error::Cause;

/// What the calculus is asked to prove a claim for.
#[derive(Clone, Copy)]
struct Strategy {
    sizes: inequality::Sizes,
    over_region: bool,
}

/// Arithmetic on sums, which keeps track of the n from which its results are true.
pub struct Calculus<'a> {
    meter: &'a Meter,
    cutoff: Cutoff,
    /// Set where it works at one n, and so needs none to be large.
    size: Option<i64>,
    least_n: Cell<i64>,
    /// Those of the variables of the enclosing `sum`s and `for`s.
    ranges: RefCell<Vec<[Bound; 2]>>,
    counts: RefCell<HashMap<Vec<Bound>, InN>>,
}

impl<'a> Calculus<'a> {
    fn new(meter: &'a Meter, cutoff: Cutoff, size: Option<i64>) -> Self {
        Self { meter, cutoff, size, least_n: 2.into(), ranges: RefCell::default(), counts: RefCell::default() }
    }

    fn valid_from(&self, n: i64) {
        self.least_n.set(self.least_n.get().max(n));
    }

    fn is_cut_off(&self, order: u32) -> bool {
        self.cutoff.is_some_and(|cutoff| order >= cutoff)
    }

    fn last(&self) -> Site {
        self.size.map_or(Site::of(LAST), |n| Site::of(ZERO).plus(n))
    }

    fn n(&self) -> InN {
        self.size.map_or_else(InN::n, InN::whole)
    }
}

/// Why the calculus does not decide a claim.
#[derive(Clone, Debug, thiserror::Error)]
#[rustfmt::skip]
pub enum Outside {
    #[error("`{0}` is outside the calculus for every n")]
    Expression(String),
    #[error("a position in the epoch meets the label of a coordinate, as in F*D where F*P'*D*P was perhaps meant; the calculus for every n has no rule for that")]
    MixedKinds,
    #[error("no test for every n covers this form; a symmetric matrix, a number that is quadratic in x, r1, and a matrix linear in v against norm(v) have one")]
    MatrixInequality,
    /// What was cut off an epoch is more than scaled and added.
    #[error("for every n, an M(X) may be scaled and added, and an epoch T may stand in X'*X <= Y; a product of two such is out of reach")]
    Tail,
    #[error("a denominator was not proved to stay clear of zero for every n")]
    Denominator,
    /// An inequality for which no proof was found.
    #[error("no proof was found for every real n and all parameters that meet the hypotheses")]
    Unproved,
    /// The claim is false for free parameters from this n on, and was not seen to fail where it applies.
    #[error("with its parameters free and no hypothesis it is false from n = {0} on, but no instance within reach bears that out")]
    Unconfirmed(i64),
    /// The calculus proves it only from this n, and the smaller ones are out of reach.
    #[error("the calculus decides it only from n = {0} on, and the smaller n are too many to go through")]
    Late(i64),
    #[error("no proof was found for every real n and all parameters that meet the hypotheses; --region looks for a counterexample among them")]
    UnprovedWithoutRegion,
    #[error("the calculus for every n covers only text of the language, about steps on the n coordinates")]
    NoText,
    /// The problem cannot be built at a larger n.
    #[error("at a larger n there is no such problem: {0}")]
    Refused(crate::error::Error),
    /// A region is explored from the parameters' own values, which give no problem at some n.
    #[error("a region needs defaults that give a problem: {0}")]
    NoProblemAtDefault(crate::error::Error),
}

#[derive(Debug, thiserror::Error)]
#[rustfmt::skip]
pub enum SizeNote {
    /// With the last n of those that were tried in turn, and held.
    #[error("{}{}", .0, .1.map(|last| format!("\nit has no counterexample up to n = {last}, which proves nothing beyond")).unwrap_or_default())]
    Undecided(Reason, Option<usize>),
    /// It is proved for all large n. These are the first and the last n at which it is undecided.
    #[error("it is settled for all large n, but at n = {}: {}\n--n {}.. leaves out what is undecided", .0[0], .1, .0[1] + 1)]
    SmallN([usize; 2], Reason),
    /// A smaller n than the one that fails is undecided.
    #[error("n = {0} is undecided, so it may fail earlier")]
    PerhapsEarlier(usize),
    #[error("proved for every symmetric matrix A")]
    EverySymmetricMatrix,
    #[error("it is true wherever it applies, but it was not seen to apply at any n")]
    NeverApplies,
    /// Each n has a rho, but no one rho was seen to serve them all.
    #[error("a greater rho makes it harder at some n, and no one rho was seen to serve every n; a number in its place would decide it")]
    NoCommonRho,
    /// It was found by a look at a few large sizes.
    #[error("not every smaller n was tried, so it may fail earlier")]
    FoundAtLargeN,
    #[error("proved by the test for large n, which covers every d")]
    BySites,
}

impl Cause for Outside {}
impl Cause for SizeNote {}
