//! Covers the region with boxes, on each of which all Bernstein coefficients of a goal pass its test.

use std::collections::{BTreeMap, VecDeque};
use std::sync::{Arc, Mutex, OnceLock};

use itertools::Itertools;
use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use super::algebra::degree_in;
use super::chart::Condition;
use super::coefficients::{CoefficientTest, Coefficients, Conversion};
use super::goal::{Goal, Spanning};
use super::screen::Screened;
use crate::arith::bernstein::{Basis, Side};
use crate::arith::decimal::{Round, to_digits};
use crate::arith::rational::{from_float, power_of_two, simplest_between, to_float};
use crate::arith::{Rational, integer};
use crate::prove::eval::Evaluated;
use crate::prove::eval::meter::Meter;
use crate::prove::eval::symbol::{Poly, Symbol};
use crate::sync::lock;

/// No side is split below 2 to the minus this.
const FINEST_BITS: i64 = 100;
const LARGE_BOX: usize = 2_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Covered {
    Proved,
    /// The search found what it was after.
    Stopped,
    GaveUp,
}

/// What the caller makes of a corner at which the test fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Seen {
    Wanted,
    OutsideRegion,
    Nothing,
}

pub type Look<'a> = &'a mut dyn FnMut(&[Rational]) -> Evaluated<Seen>;

/// A box that was cut in two.
#[derive(Clone)]
pub struct Split {
    pub sides: Vec<Side>,
    pub axis: usize,
    pub at: Rational,
}

pub struct Cover {
    pub goal: Goal,
    degrees: Vec<usize>,
    root: OnceLock<Arc<Coefficients>>,
    /// Of the last attempt at each power of rho.
    splits: Mutex<BTreeMap<Rational, Vec<Split>>>,
}

impl Side {
    fn width(&self) -> Rational {
        &self.upper - &self.lower
    }

    /// A simple number, since a polynomial that only touches zero is proved only by a cut just there.
    fn middle(&self) -> Rational {
        let quarter = self.width() / integer(4);
        simplest_between(&(&self.lower + &quarter), &(&self.upper - quarter))
    }
}

fn degrees(polys: &[Poly], axes: &[Symbol]) -> Vec<usize> {
    axes.iter().map(|&symbol| degree_in(polys, symbol) as usize).collect()
}

impl Cover {
    pub fn new(goal: Goal) -> Self {
        Self { degrees: degrees(&goal.polys, &goal.chart.axes), goal, root: OnceLock::new(), splits: Mutex::default() }
    }

    fn sigma(&self, rho: &Rational) -> Rational {
        num_traits::Pow::pow(rho, self.goal.power_of_rho.unwrap_or(0))
    }

    pub fn splits_for(&self, rho: &Rational) -> Vec<Split> {
        lock(&self.splits).get(&self.sigma(rho)).cloned().unwrap_or_default()
    }

    /// Whether the weight of a coefficient can be positive on the faces that have to be covered.
    fn is_wanted(&self, index: &[usize], sides: &[Side]) -> bool {
        if let Spanning::AllFaces(count) = self.goal.spanning {
            let zeros = (0..count).filter(|&k| index[k] == 0 && sides[k].lower.is_zero());
            let ones = (0..count).filter(|&k| index[k] == self.degrees[k] && sides[k].upper.is_one());
            return zeros.cartesian_product(ones).any(|(i, j)| i != j);
        }
        let alike = self.goal.alike.clone();
        let are_alike = sides[alike.clone()].iter().all_equal() && self.degrees[alike.clone()].iter().all_equal();
        !are_alike || index[alike].is_sorted()
    }

    fn coefficients(&self, sides: &[Side], meter: &Meter) -> Evaluated<Arc<Coefficients>> {
        let outer = match self.goal.spanning {
            Spanning::Unused => 0,
            Spanning::AllFaces(count) | Spanning::OneFace(count) | Spanning::Alike(_, count) => count,
        };
        let blocks: f64 = self.degrees[..outer].iter().map(|&degree| degree as f64 + 1.0).product();
        Conversion::of(&[], &self.degrees, sides, 0.0).charge(meter)?;
        meter.charge(blocks * outer as f64 * 5e-8)?;
        let basis =
            Basis::new(&self.goal.chart.axes, &self.degrees, sides, outer, |index| self.is_wanted(index, sides));
        let share = basis.count() as f64 / self.degrees.iter().map(|&degree| degree as f64 + 1.0).product::<f64>();
        let conversion = Conversion::of(&self.goal.polys, &self.degrees, sides, share);
        Ok(Arc::new(Coefficients::new(&self.goal, basis, conversion, meter)?))
    }

    /// Whether one box has so many coefficients that only a proof is worth a second.
    pub fn is_large(&self) -> bool {
        self.root.get().is_some_and(|root| root.basis.count() * self.goal.polys.len() > LARGE_BOX)
    }

    fn whole(&self) -> Vec<Side> {
        vec![Side { lower: integer(0), upper: integer(1) }; self.degrees.len()]
    }

    /// Those of the whole box, which are kept.
    fn root(&self, meter: &Meter) -> Evaluated<Arc<Coefficients>> {
        let found = self.root.get().map_or_else(|| self.coefficients(&self.whole(), meter), |root| Ok(root.clone()))?;
        Ok(self.root.get_or_init(|| found).clone())
    }

    /// The corners of the whole box at which the goal fails for one rho.
    pub fn failing_corners(&self, rho: &Rational, meter: &Meter) -> Evaluated<Vec<Vec<Rational>>> {
        let (found, sides, mut corners) = (self.root(meter)?, self.whole(), Vec::new());
        for place in found.basis.corners() {
            if self.failure(&found, &[place], &self.sigma(rho), &sides, meter)?.is_some() {
                corners.push(self.corner(&found.basis.index(place), &sides));
            }
        }
        Ok(corners)
    }

    /// About the least rho below `most` at which the whole box passes without being cut, if there is one.
    pub fn least_rho(&self, most: &Rational, meter: &Meter) -> Evaluated<Option<Rational>> {
        let (found, sides, mut rho) = (self.root(meter)?, self.whole(), integer(0));
        let test = CoefficientTest { goal: &self.goal, sigma: integer(0), is_strict: &|_| false };
        let power = self.goal.power_of_rho.unwrap_or(0) as i32;
        // Each failure raises rho until that coefficient passes. The last round tests them all.
        for (places, step) in [(found.basis.corners(), 1.0001), ((0..found.basis.count()).collect(), 1.003)] {
            while let Some(place) = self.failure(&found, &places, &self.sigma(&rho), &sides, meter)? {
                let (mut low, mut high) = ((to_float(&rho) * step).max(to_float(most) * 1e-5), to_float(most));
                for _ in 0..30 {
                    let middle = (low * high).sqrt();
                    let passes = found.screen(&test, middle.powi(power), place) == Screened::Passes;
                    *(if passes { &mut high } else { &mut low }) = middle;
                }
                let raised = high.is_normal().then(|| to_digits(&from_float(high), 4, Round::Up));
                let Some(raised) = raised.filter(|raised| *raised > rho && raised < most) else { return Ok(None) };
                rho = raised;
            }
        }
        Ok(Some(rho))
    }

    fn inner_axes(&self, index: &[usize]) -> Vec<usize> {
        (0..index.len()).filter(|&k| index[k] != 0 && index[k] != self.degrees[k]).collect()
    }

    /// At each point of the region in a box, one of these coefficients has a positive weight.
    fn is_pillar(&self, index: &[usize], sides: &[Side]) -> bool {
        (0..index.len()).all(|k| {
            let [below, above] = self.goal.chart.is_open[k];
            match [below && sides[k].lower.is_zero(), above && sides[k].upper.is_one()] {
                [true, true] => index[k] == self.degrees[k] / 2,
                [lacks_lower, lacks_upper] => {
                    (index[k] == 0 && !lacks_lower) || (index[k] == self.degrees[k] && !lacks_upper)
                }
            }
        })
    }

    /// One of some places whose coefficient fails.
    fn failure(
        &self,
        found: &Coefficients,
        places: &[usize],
        sigma: &Rational,
        sides: &[Side],
        meter: &Meter,
    ) -> Evaluated<Option<usize>> {
        let is_strict = |place: usize| self.goal.is_strict && self.is_pillar(&found.basis.index(place), sides);
        found.failure(&CoefficientTest { goal: &self.goal, sigma: sigma.clone(), is_strict: &is_strict }, places, meter)
    }

    /// `None` where the box misses the region, and otherwise the axes of the conditions that cut it.
    fn cut_axes(&self, sides: &[Side], meter: &Meter) -> Evaluated<Option<Vec<usize>>> {
        let (axes, mut cut) = (&self.goal.chart.axes, Vec::new());
        for Condition { poly, is_strict } in &self.goal.cuts {
            let own = axes.iter().positions(|symbol| poly.variables().contains(symbol)).collect_vec();
            let (symbols, sides): (Vec<_>, Vec<_>) = own.iter().map(|&k| (axes[k], sides[k].clone())).unzip();
            let degrees = degrees(std::slice::from_ref(poly), &symbols);
            Conversion::of(std::slice::from_ref(poly), &degrees, &sides, 1.0).charge(meter)?;
            let coefficients: Vec<BigInt> = Basis::new(&symbols, &degrees, &sides, 0, |_| true).coefficients(poly);
            let is_unmet = |value: &BigInt| value.is_negative() || (*is_strict && value.is_zero());
            if coefficients.iter().all(is_unmet) && (*is_strict || !poly.is_zero()) {
                return Ok(None);
            }
            if coefficients.iter().any(Signed::is_negative) {
                cut.extend(own);
            }
        }
        Ok(Some(cut))
    }

    /// Where the goal does not depend on a coordinate, that is the middle, or what a spanning vector still lacks.
    fn corner(&self, index: &[usize], sides: &[Side]) -> Vec<Rational> {
        let end = |k: usize| match index[k] {
            _ if self.degrees[k] == 0 => sides[k].middle(),
            0 => sides[k].lower.clone(),
            _ => sides[k].upper.clone(),
        };
        let mut point = (0..sides.len()).map(end).collect_vec();
        if let Spanning::AllFaces(count) = self.goal.spanning {
            let mut idle = (0..count).filter(|&k| self.degrees[k] == 0);
            for value in [integer(0), integer(1)] {
                if !point[..count].contains(&value)
                    && let Some(k) = idle.next()
                {
                    point[k] = value;
                }
            }
        }
        point
    }

    /// The same as `cover` with no claim behind the goal. It stops where the goal fails at a point of the region.
    pub fn alone(&self, rho: &Rational, limits: (usize, f64), meter: &Meter) -> Evaluated<Covered> {
        let chart = &self.goal.chart;
        let is_reached = |corner: &[Rational]| {
            chart.values(corner).is_some()
                || (self.goal.may_be_false && !self.goal.is_strict && self.goal.touches_region(corner))
        };
        self.cover(
            rho,
            limits,
            &mut |corner| Ok(if is_reached(corner) { Seen::Wanted } else { Seen::OutsideRegion }),
            meter,
        )
    }

    /// Tries to prove the goal for one rho, with at most this many boxes and about these seconds for all but the first.
    pub fn cover(
        &self,
        rho: &Rational,
        (most_boxes, seconds): (usize, f64),
        look: Look,
        meter: &Meter,
    ) -> Evaluated<Covered> {
        let sigma = self.sigma(rho);
        lock(&self.splits).remove(&sigma);
        let (mut waiting, mut result, start) = (VecDeque::from([self.whole()]), Covered::Proved, meter.budget.spent());
        for turn in 0..most_boxes {
            // In turn the newest and the oldest, so that neither a sliver nor a far corner is starved.
            let Some(sides) = (if turn % 2 == 0 { waiting.pop_back() } else { waiting.pop_front() }) else {
                return Ok(result);
            };
            if turn > 0 && meter.budget.spent() - start > seconds {
                return Ok(Covered::GaveUp);
            }
            let Some(cut) = self.cut_axes(&sides, meter)? else { continue };
            let found = if turn == 0 { self.root(meter)? } else { self.coefficients(&sides, meter)? };

            let candidates = match self.failure(&found, &found.basis.corners(), &sigma, &sides, meter)? {
                Some(place) => match look(&self.corner(&found.basis.index(place), &sides))? {
                    Seen::Wanted => return Ok(Covered::Stopped),
                    Seen::OutsideRegion => {
                        [cut, self.degrees.iter().positions(|&degree| degree > 0).collect()].concat()
                    }
                    Seen::Nothing if self.goal.may_be_false => Vec::new(),
                    Seen::Nothing => self.degrees.iter().positions(|&degree| degree > 0).collect(),
                },
                None => match self.failure(&found, &(0..found.basis.count()).collect_vec(), &sigma, &sides, meter)? {
                    Some(place) => self.inner_axes(&found.basis.index(place)),
                    None => continue,
                },
            };
            let widest = candidates.into_iter().rev().max_by_key(|&k| sides[k].width());
            match widest.filter(|&k| sides[k].width() > power_of_two(-FINEST_BITS)) {
                Some(k) => {
                    let (mut below, mut above) = (sides.clone(), sides.clone());
                    (below[k].upper, above[k].lower) = (sides[k].middle(), sides[k].middle());
                    waiting.extend([above, below]);
                    let split = Split { at: sides[k].middle(), axis: k, sides };
                    lock(&self.splits).entry(sigma.clone()).or_default().push(split);
                }
                None => result = Covered::GaveUp,
            }
        }
        Ok(if waiting.is_empty() { result } else { Covered::GaveUp })
    }
}
