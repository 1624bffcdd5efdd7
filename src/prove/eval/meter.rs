//! Counts the estimated cost of a claim as it is evaluated, and stops it at the time limit.

use std::sync::atomic::{AtomicU64, Ordering};

use super::{Evaluated, Stop};
use crate::arith::Rational;
use crate::arith::rational::size;
use crate::engine::cost::{duration, gcd, multiplication};

/// Terms in one polynomial matrix, or words in one exact matrix: about 2 GiB either way.
const TERMS: f64 = 2e7;
const WORDS: f64 = 2.5e8;

pub struct Meter {
    nanoseconds: AtomicU64,
    limit: f64,
}

impl Meter {
    pub fn new(limit: f64) -> Self {
        Self { nanoseconds: AtomicU64::new(0), limit }
    }

    pub fn spent(&self) -> f64 {
        self.nanoseconds.load(Ordering::Relaxed) as f64 * 1e-9
    }

    pub fn limit(&self) -> f64 {
        self.limit
    }

    /// Stops if this much more would not fit.
    pub fn foresee(&self, seconds: f64, what: &str) -> Evaluated<()> {
        let total = self.spent() + seconds;
        if total <= self.limit {
            return Ok(());
        }
        let way_out = if total < 3e6 { "a smaller n or a larger --time-limit" } else { "a smaller n" };
        let needs = if seconds > self.limit { format!("take {}, past", duration(total)) } else { "go past".into() };
        Err(Stop::Unable(format!("{what} would {needs} the time limit of {} s; {way_out} would decide it", self.limit)))
    }

    pub fn charge(&self, seconds: f64) -> Evaluated<()> {
        self.foresee(seconds, "the exact arithmetic")?;
        let added = ((seconds * 1e9) as u64).saturating_add(200);
        self.nanoseconds.update(Ordering::Relaxed, Ordering::Relaxed, |spent| spent.saturating_add(added));
        Ok(())
    }

    /// Charges for making this many terms of a polynomial, with coefficients of this length.
    pub fn charge_terms(&self, terms: f64, bits: f64) -> Evaluated<()> {
        if terms > TERMS {
            return Err(Stop::Unable(format!(
                "the polynomials would have more than the limit of {TERMS:e} terms; a smaller n would decide it"
            )));
        }
        self.require_room(terms, bits)?;
        self.charge(terms * (1.2e-7 + multiplication(bits / 2.0, bits / 2.0) / 2.0))
    }

    /// Charges for the sum or the product of two fractions, in lowest terms.
    pub fn charge_fractions(&self, a: &Rational, b: &Rational) -> Evaluated<()> {
        let (a, b) = (size(a) as f64, size(b) as f64);
        self.require_room(1.0, a + b)?;
        self.charge(3.0 * multiplication(a, b) + gcd(a, b))
    }

    pub fn require_room(&self, entries: f64, bits: f64) -> Evaluated<()> {
        if bits > crate::limits::NUMBER_BITS as f64 || entries * bits / 64.0 > WORDS {
            return Err(Stop::TooLong);
        }
        Ok(())
    }
}
