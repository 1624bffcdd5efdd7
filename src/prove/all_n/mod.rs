//! A calculus of matrices for every n at once, which proves a claim from some n on.
//!
//! docs/theorems.md gives the method. No number of sizes is ever taken for a proof.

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
#[derive(Clone, Debug)]
pub enum Outside {
    Expression(String),
    MixedKinds,
    MatrixInequality,
    /// What was cut off an epoch is more than scaled and added.
    Tail,
    Denominator,
    /// An inequality for which no proof was found.
    Unproved,
    /// The claim is false for free parameters from this n on, and was not seen to fail where it applies.
    Unconfirmed(i64),
    /// The calculus proves it only from this n, and the smaller ones are out of reach.
    Late(i64),
    UnprovedWithoutRegion,
    NoText,
    /// The problem cannot be built at a larger n.
    Refused(crate::error::Error),
    /// A region is explored from the parameters' own values, which give no problem at some n.
    NoProblemAtDefault(crate::error::Error),
}

#[derive(Debug)]
pub enum SizeNote {
    /// With the last n of those that were tried in turn, and held.
    Undecided(Reason, Option<usize>),
    /// It is proved for all large n. These are the first and the last n at which it is undecided.
    SmallN([usize; 2], Reason),
    /// A smaller n than the one that fails is undecided.
    PerhapsEarlier(usize),
    EverySymmetricMatrix,
    NeverApplies,
    /// Each n has a rho, but no one rho was seen to serve them all.
    NoCommonRho,
    /// It was found by a look at a few large sizes.
    FoundAtLargeN,
    BySites,
}

impl Cause for Outside {}
impl Cause for SizeNote {}
