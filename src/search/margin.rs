//! How far a claim is from failing, in floats. It is negative where the claim seems false.
//!
//! A plain difference would lead a climb to where both sides merely tend to the same thing, as M(A) and A
//! do when A becomes singular. So a difference is measured against its own natural scale.

use super::floats::FloatEvaluator;
use crate::arith::floats::{FloatMatrix, eigen, sandwich, whitening};
use crate::language::tree::{Checked, Link, Range};
use crate::language::uses::Uses;

/// A difference below this share of the sides is taken for rounding.
const ROUNDING: f64 = 1e-11;

/// The matrix with the absolute values of its eigenvalues.
fn absolute(x: &FloatMatrix) -> Option<FloatMatrix> {
    let mut found = eigen(x)?;
    found.eigenvalues = found.eigenvalues.abs();
    Some(found.recompose())
}

/// The greatest c with c·scale ⪯ x. A scale that is singular is first raised by a share of `size`.
fn least_ratio(x: &FloatMatrix, scale: FloatMatrix, size: f64) -> Option<f64> {
    let floor = FloatMatrix::identity(x.nrows(), x.nrows()) * (ROUNDING * size).max(1e-300);
    Some(eigen(&sandwich(&whitening(&(scale + floor))?, x))?.eigenvalues.min())
}

impl FloatEvaluator<'_> {
    fn sides(&mut self, link: &Link) -> Option<[FloatMatrix; 2]> {
        Some([self.value(&link.left)?, self.value(&link.right)?])
    }

    fn margin_of(&mut self, link: &Link) -> Option<f64> {
        self.rho = 0.0;
        let [left, right] = self.sides(link)?;
        let (slack, size) = (&right - &left, left.amax() + right.amax());
        self.seconds += 1e-5 + left.nrows().pow(3) as f64 * 8e-8;
        if !link.is_inequality() {
            return Some(if slack.amax() > 100.0 * ROUNDING * size { -slack.amax() / size } else { f64::INFINITY });
        }
        if link.uses().any(Uses::RHO) {
            // Less the least rho, on a scale that keeps a large one from swamping the climb.
            self.rho = 1.0;
            let [left, right] = self.sides(link)?;
            let slope = right - left - &slack;
            return Some(least_ratio(&slack, absolute(&slope)?, slope.amax())?.asinh());
        }
        let against_sides = least_ratio(&slack, absolute(&left)? + absolute(&right)?, size)?;
        if !link.uses().any(Uses::ENGINE) {
            return Some(against_sides);
        }
        self.is_idle = true;
        let idle = self.sides(link);
        self.is_idle = false;
        let against_change = idle.and_then(|[idle_left, idle_right]| {
            least_ratio(&slack, absolute(&(idle_left - left))? + absolute(&(idle_right - right))?, size)
        });
        // The two have one sign, and the larger in size is the one that has not come to a mere tie.
        // Where the claim only says that an epoch does something, the change is the difference itself, and shows no slope.
        let is_clearer = |change: &f64| change.abs() > against_sides.abs() && change.abs() < 0.999;
        Some(against_change.filter(is_clearer).unwrap_or(against_sides))
    }

    fn least_margin(&mut self, links: &[Link], ranges: &[Range]) -> Option<f64> {
        let Some((range, inner)) = ranges.split_first() else {
            return links.iter().try_fold(f64::INFINITY, |least, link| Some(least.min(self.margin_of(link)?)));
        };
        let mut values = self.range(&range.first, &range.last)?;
        values.try_fold(f64::INFINITY, |least, value| {
            Some(least.min(self.with_local(range.variable, value, |this| this.least_margin(links, inner))?))
        })
    }

    pub fn margin(&mut self, checked: &Checked) -> Option<f64> {
        self.least_margin(&checked.links, &checked.ranges).map(|margin| margin.min(1e6))
    }

    /// By how much the hypotheses are missed, or 0.
    pub fn violation(&mut self, checked: &Checked) -> Option<f64> {
        checked
            .hypotheses
            .iter()
            .try_fold(0.0, |total, (link, _)| Some(total + (-self.margin_of(link)? - ROUNDING).max(0.0)))
    }
}
