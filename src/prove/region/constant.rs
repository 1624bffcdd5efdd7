//! The least rho for a whole region. A cover proves its upper end, and a point its lower one.

use num_traits::Zero;

use super::explore::Explorer;
use crate::arith::decimal::{Round, to_digits};
use crate::arith::{Rational, fraction};
use crate::prove::boxes::cover::{Cover, Covered};
use crate::prove::eval::Evaluated;
use crate::prove::eval::meter::Meter;

/// As many boxes as the time limit allows, up to a number past which a cover is hardly ever found.
pub const ALL_BOXES: (usize, f64) = (20_000, f64::INFINITY);
const ONE_BOX: (usize, f64) = (1, 0.0);
/// For making a constant tighter that is within its budget already.
const SOME_BOXES: (usize, f64) = (2000, 3.0);
/// Thousandths of the lower end at which an upper end is tried. The third is near enough.
const LADDER: [u32; 9] = [1000, 1002, 1008, 1030, 1100, 1250, 1500, 2000, 4000];

pub struct Prover<'a, 'b> {
    pub covers: &'a [Cover],
    pub explorer: &'a mut Explorer<'b>,
    pub meter: &'a Meter,
}

impl Prover<'_, '_> {
    /// `Stopped` means that the claim fails, or that this rho is refuted.
    fn cover_all(&mut self, rho: &Rational, with_rho: bool, limits: (usize, f64)) -> Evaluated<Covered> {
        let mut result = Covered::Proved;
        for cover in self.covers.iter().filter(|cover| cover.goal.power_of_rho.is_some() == with_rho) {
            let is_wanted = |explorer: &Explorer| explorer.failure.is_some() || (with_rho && explorer.lower > *rho);
            let mut look = |corner: &[Rational]| self.explorer.look(&cover.goal.chart, corner, &is_wanted);
            match cover.cover(rho, limits, &mut look, self.meter)? {
                Covered::Proved => {}
                // Another goal may still be refuted.
                Covered::GaveUp if limits == ALL_BOXES => result = Covered::GaveUp,
                other => return Ok(other),
            }
        }
        Ok(result)
    }

    pub fn without_rho(&mut self) -> Evaluated<bool> {
        Ok(self.cover_all(&Rational::zero(), false, ALL_BOXES)? == Covered::Proved)
    }

    fn rung(&self, step: usize) -> Rational {
        to_digits(&(&self.explorer.lower * fraction(LADDER[step], 1000)), if step == 0 { 5 } else { 4 }, Round::Up)
    }

    /// Climbs the ladder from one rung to another while it stays below a ceiling, and starts again whenever the lower end rises.
    fn climb(
        &mut self,
        steps: std::ops::Range<usize>,
        ceiling: &Rational,
        limits: (usize, f64),
    ) -> Evaluated<Option<Rational>> {
        let mut step = steps.start;
        while step < steps.end && self.explorer.failure.is_none() && self.rung(step) < *ceiling {
            let rho = self.rung(step);
            match self.cover_all(&rho, true, limits)? {
                Covered::Proved => return Ok(Some(rho)),
                Covered::Stopped => step = steps.start,
                Covered::GaveUp if rho.is_zero() => break,
                Covered::GaveUp => step += 1,
            }
        }
        Ok(None)
    }

    /// Where a smaller rho is proved too, so is every one between them: the goals are affine in its power.
    pub fn serves(&mut self, rho: &Rational) -> Evaluated<bool> {
        Ok(self.cover_all(rho, true, SOME_BOXES)? == Covered::Proved)
    }

    /// A rho within the budget that serves in the whole region.
    pub fn upper_end(&mut self, budget: &Rational, floor: Option<&Rational>) -> Evaluated<Option<Rational>> {
        if let Some(floor) = floor.filter(|&floor| self.explorer.lower <= *floor && floor <= budget)
            && self.cover_all(floor, true, ONE_BOX)? == Covered::Proved
        {
            return Ok(Some(floor.clone()));
        }
        let upper = match self.climb(0..LADDER.len(), budget, ONE_BOX)? {
            Some(upper) => upper,
            None if self.explorer.failure.is_none() && self.cover_all(budget, true, ALL_BOXES)? == Covered::Proved => {
                budget.clone()
            }
            None => return Ok(None),
        };
        if self.covers.iter().any(Cover::is_large) {
            return Ok(Some(upper));
        }
        // The proof stands, whatever becomes of the attempts at a better one.
        let better = self.climb(2..3, &upper, SOME_BOXES).ok().flatten();
        let is_far = |this: &Self| upper > this.rung(5);
        let better = better
            .or_else(|| is_far(self).then(|| self.climb(4..LADDER.len(), &upper, (200, 0.5)).ok().flatten()).flatten());
        Ok(Some(better.unwrap_or(upper)))
    }
}
