//! The number of solutions of some bounds, as a polynomial in n.
//!
//! One variable at a time is summed out, in cases by which of its bounds are the tightest.

use std::collections::BTreeMap;

use itertools::{Itertools, iproduct};
use num_traits::Zero;

use super::Calculus;
use super::bounds::{Bound, Closure, LAST, Site, Variable, ZERO};
use crate::arith::in_n::InN;
use crate::arith::poly::Monomial;
use crate::arith::univariate::shifted;
use crate::arith::{Rational, fraction, integer};
use crate::prove::eval::Evaluated;

/// A polynomial in the variables.
type PositionPoly = BTreeMap<Monomial<Variable>, Rational>;

const SECONDS_PER_TERM: f64 = 4e-6;

/// The coefficients of 1ᵏ + 2ᵏ + … + xᵏ.
fn power_sum(k: u32) -> Vec<Rational> {
    // Each is k times the integral of the one before, and a linear term that makes it 1 at x = 1.
    (1..=k).fold(vec![integer(0), integer(1)], |before, k| {
        let integral = (1u32..).zip(&before).map(|(power, coefficient)| coefficient * fraction(k, power));
        let mut next = [integer(0)].into_iter().chain(integral).collect_vec();
        next[1] = integer(1) - next.iter().sum::<Rational>();
        next
    })
}

/// Adds factor · p(site) to a sum, for a p given by its coefficients.
fn add_at(sum: &mut PositionPoly, p: &[Rational], site: Site, (monomial, factor): (&Monomial<Variable>, Rational)) {
    let mut shifted = shifted(p, &integer(site.offset));
    shifted.truncate(if site.variable == ZERO { 1 } else { p.len() });
    for (power, coefficient) in (0..).zip(shifted) {
        *sum.entry(monomial.times(&Monomial::new([(site.variable, power)]))).or_default() += coefficient * &factor;
    }
}

fn summed(summand: &PositionPoly, variable: Variable, low: Site, high: Site) -> PositionPoly {
    let mut sum = PositionPoly::new();
    for (monomial, coefficient) in summand {
        let (power, rest) = monomial.split(|other| other == variable);
        let antidifference = power_sum(power.degree() as u32);
        add_at(&mut sum, &antidifference, high, (&rest, coefficient.clone()));
        add_at(&mut sum, &antidifference, low.plus(-1), (&rest, -coefficient));
    }
    sum.retain(|_, coefficient| !coefficient.is_zero());
    sum
}

impl Calculus<'_> {
    /// What bounds imply for all large n; `None` where they have no solution then. It notes how large.
    pub fn closure(&self, bounds: &[Bound]) -> Option<Closure> {
        let closure = Closure::of(bounds)?;
        if let Some(gap) = closure.gap(ZERO, LAST) {
            self.valid_from(1 - gap);
            return None;
        }
        self.valid_from(closure.gap(LAST, ZERO).unwrap_or(0));
        Some(closure)
    }

    /// Every variable must be bounded on both sides.
    pub fn count(&self, bounds: Vec<Bound>) -> Evaluated<InN> {
        if let Some(known) = self.counts.borrow().get(&bounds) {
            return Ok(known.clone());
        }
        let count = self.sum_over(&bounds, &PositionPoly::from([(Monomial::default(), integer(1))]))?;
        self.counts.borrow_mut().insert(bounds, count.clone());
        Ok(count)
    }

    fn sum_over(&self, bounds: &[Bound], summand: &PositionPoly) -> Evaluated<InN> {
        self.meter.charge(SECONDS_PER_TERM * (10 + 4 * summand.len() + bounds.len().pow(2)) as f64)?;
        if self.closure(bounds).is_none() {
            return Ok(InN::default());
        }
        let open = bounds.iter().filter(|bound| bound.above != bound.below && bound.above.max(bound.below) > LAST);
        let tightest = open
            .sorted_by_key(|bound| (bound.above, bound.below, -bound.gap))
            .dedup_by(|a, b| (a.above, a.below) == (b.above, b.below))
            .collect_vec();
        let Some(variable) = tightest.iter().map(|bound| bound.above.max(bound.below)).max() else {
            let term = |(monomial, coefficient): (&Monomial<Variable>, &Rational)| {
                (0..monomial.degree()).fold(InN::from(coefficient), |term, _| term.times(&InN::n()))
            };
            return Ok(summand.iter().map(term).fold(InN::default(), |sum, term| sum.plus(&term)));
        };
        // The variable runs from the greatest of its lows to the least of its highs.
        let (mut lows, mut highs, mut others) = (Vec::new(), Vec::new(), Vec::new());
        for &bound in tightest {
            match bound {
                Bound { above, below, gap } if above == variable => lows.push(Site::of(below).plus(gap)),
                Bound { above, below, gap } if below == variable => highs.push(Site::of(above).plus(-gap)),
                _ => others.push(bound),
            }
        }
        assert!(!lows.is_empty() && !highs.is_empty(), "every position lies from 1 to n");

        let mut total = InN::default();
        for ((i, &low), (j, &high)) in iproduct!(lows.iter().enumerate(), highs.iter().enumerate()) {
            let mut case = others.clone();
            case.push(high.at_least(low));
            // Of bounds that tie, the first counts.
            case.extend(lows.iter().enumerate().map(|(k, other)| low.at_least(other.plus(i64::from(k < i)))));
            case.extend(highs.iter().enumerate().map(|(k, other)| other.plus(-i64::from(k < j)).at_least(high)));
            total = total.plus(&self.sum_over(&case, &summed(summand, variable, low, high))?);
        }
        Ok(total)
    }
}
