//! Counts the estimated time and memory of a claim as it is evaluated, and stops it at a limit.

use std::sync::atomic::{AtomicU64, Ordering};

use super::{Evaluated, Stop};
use crate::arith::effort::multiplication;
use crate::engine::cost::Cost;
use crate::engine::{Budget, OutOfReach, Work};
use crate::limits;

/// Terms in one polynomial matrix, or bytes in one exact matrix: about 2 GiB either way.
const TERMS: f64 = 2e7;
const MATRIX_BYTES: f64 = 2e9;
/// The memory of a term, and of an entry, apart from its digits.
const TERM_BYTES: f64 = 110.0;
const ENTRY_BYTES: f64 = 56.0;
/// Values of that size that are alive during one operation: its arguments, its result, and copies.
const COPIES: f64 = 3.0;
const SECONDS_PER_OPERATION: f64 = 2e-7;

pub struct Meter {
    pub budget: Budget,
    /// Bytes of the values that are remembered.
    kept: AtomicU64,
}

impl Meter {
    pub fn new(budget: Budget) -> Self {
        Self { budget, kept: 0.into() }
    }

    pub fn charge(&self, seconds: f64) -> Evaluated<()> {
        Ok(self.budget.charge(Cost::seconds(seconds + SECONDS_PER_OPERATION), Work::Arithmetic)?)
    }

    /// Stops if this much more would not fit.
    pub fn foresee(&self, seconds: f64, work: Work) -> Evaluated<()> {
        Ok(self.budget.foresee(Cost::seconds(seconds), work)?)
    }

    /// Charges for making this many terms of a polynomial, with coefficients of this length.
    pub fn charge_terms(&self, terms: f64, bits: f64) -> Evaluated<()> {
        if terms > TERMS {
            return Err(OutOfReach::Terms { limit: TERMS }.into());
        }
        self.require_room(terms, bits)?;
        self.require_memory(COPIES * terms * (TERM_BYTES + bits / 8.0))?;
        self.charge(terms * (1.2e-7 + multiplication(bits / 2.0, bits / 2.0) / 2.0))
    }

    pub fn require_room(&self, entries: f64, bits: f64) -> Evaluated<()> {
        if bits > limits::NUMBER_BITS as f64 || entries * bits / 8.0 > MATRIX_BYTES {
            return Err(Stop::TooLong);
        }
        self.require_memory(COPIES * entries * (ENTRY_BYTES + bits / 8.0))
    }

    /// Counts memory that stays in use until the claim is decided.
    pub fn keep(&self, bytes: f64) -> Evaluated<()> {
        self.require_memory(bytes)?;
        self.kept.fetch_add(bytes as u64, Ordering::Relaxed);
        Ok(())
    }

    pub fn require_memory(&self, bytes: f64) -> Evaluated<()> {
        let kept = self.kept.load(Ordering::Relaxed) as f64;
        Ok(self.budget.foresee(Cost::new(0.0, kept + bytes), Work::Arithmetic)?)
    }
}
