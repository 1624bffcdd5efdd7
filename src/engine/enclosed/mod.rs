//! An epoch in pairs of floats, with a proved error. It decides whatever is not nearly tied, at a few times
//! the cost of floats. docs/enclosures.md has the argument.

mod steps;
#[cfg(test)]
mod tests;
mod walk;

use nalgebra::DMatrix;
use num_bigint::BigInt;
use num_traits::{FromPrimitive, One};
use walk::{Walk, error_of_mean};

use super::bracketed::Bracketed;
use super::cost::Cost;
use super::{Budget, Engine, Halt, Mean, OutOfReach, Plan, Work, subsets};
use crate::arith::floats::{FloatMatrix, largest};
use crate::arith::pair::Pair;
use crate::arith::rational::{from_float, power_of_two, times_power_of_two, to_float};
use crate::arith::real::Real;
use crate::arith::ring::Floats;
use crate::arith::{ExactMatrix, effort};
use crate::model::steps::Left;
use crate::model::{Order, Schedule};

/// Steps that may stretch an error by more bits than this leave nothing to decide with.
const MOST_GROWTH_BITS: f64 = 40.0;
/// The result is rounded to this many binary places, for an X of about one.
const PLACES: i64 = 104;
/// For one product of pairs in each of eight lanes, on one core.
const SECONDS_PER_VECTOR: f64 = 4e-9;
/// How much slower the same loop runs in pairs, without vector instructions.
const PAIRS_OVER_FLOATS: f64 = 5.0;

/// How much of an epoch is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    Epoch,
    /// Of an order that draws its steps independently, and has no closing step.
    OneDraw,
}

impl Extent {
    fn steps(self, schedule: &Schedule, engine: &Engine) -> usize {
        if self == Self::Epoch { schedule.steps_per_epoch(&engine.iteration) } else { 1 }
    }
}

impl Engine {
    /// `None` where no enclosure can be had.
    pub fn cost_of_enclosure(&self, order: Order, schedule: &Schedule, extent: Extent) -> Option<(Cost, Work)> {
        let (iteration, work) = (&self.iteration, self.work(order, schedule, false).ok()?);
        let (n, terms, steps) = (self.n() as f64, iteration.steps.terms() as f64, extent.steps(schedule, self));
        let dense = if matches!(iteration.steps.left, Left::Units(_)) { 1.0 } else { 4.0 };
        let per_term = 5e-8 + dense * 3.0 * (n * (n + 8.0) / 16.0) * SECONDS_PER_VECTOR;
        let applying = match (schedule, self.mean()) {
            (Schedule::ShuffledOnce, _) | (Schedule::Reshuffled, Mean::Enumerate) => return None,
            (Schedule::Reshuffled, Mean::Structured(tables)) => {
                tables.factors.cost_in_pairs(&iteration.norm.balance())?
            }
            (Schedule::Reshuffled, Mean::Groups(groups)) => groups.cost().repeated(PAIRS_OVER_FLOATS),
            (Schedule::Reshuffled, Mean::Subsets) => {
                Cost::new(terms * 2f64.powi(steps as i32 - 2) * per_term, 2.0 * subsets::cost(iteration).bytes)
            }
            (Schedule::Fixed(_), _) => Cost::seconds(terms * per_term * (steps / iteration.count()) as f64),
            (Schedule::Drawn(_), _) => Cost::seconds(terms * per_term * steps as f64),
        };
        let entries = n * n.max(terms);
        let converting =
            Cost { setup_seconds: effort::eigenvectors(self.n()), ..Cost::new(5e-5 + entries * 1e-6, entries * 400.0) };
        let is_tame = iteration.growth().rough_bits_of_epoch(steps) <= MOST_GROWTH_BITS;
        (is_tame && iteration.norm.balanced_floor().is_some()).then_some((applying.and(converting), work))
    }

    /// E[TᵀXT] for a symmetric X, within a proved error.
    pub fn enclosed<'a>(
        &self,
        order: Order,
        schedule: Schedule,
        extent: Extent,
        x: &'a ExactMatrix,
    ) -> Option<Plan<'a, Bracketed>> {
        assert!(x.asymmetry().is_none(), "callers check symmetry");
        let engine = self.knowing(x);
        let (cost, work) = engine.cost_of_enclosure(order, &schedule, extent)?;
        let cost = cost.and(Cost::seconds(effort::pass(self.n(), x.bits() as f64)));
        Some(Plan::new(cost, work, move |budget| engine.enclose(&schedule, extent, x, work, budget)))
    }

    fn enclose(
        &self,
        schedule: &Schedule,
        extent: Extent,
        x: &ExactMatrix,
        work: Work,
        budget: &Budget,
    ) -> Result<Bracketed, Halt> {
        let (iteration, balance) = (&self.iteration, self.iteration.norm.balance());
        let balanced = balance.apply(x);
        // No entry is above 1 in size, after this.
        let size = balanced.magnitude() + 1;
        let pairs = balanced.numerators().map(|entry| Pair::of_ratio(&entry, balanced.denominator(), -size));
        let steps = extent.steps(schedule, self);
        let (image, of_means) = self.in_pairs(schedule, steps, &pairs, work, budget)?;

        // Converting X and rounding the result each add less than one error of a pair to an entry. An entry error η
        // is between ±nη·I, and so between ±(nη/floor)·W; the later steps stretch that by at most γ.
        let floor = iteration.norm.balanced_floor().expect("the cost was known");
        let growth = to_float(&iteration.growth().of_epoch(steps));
        let error = 2.0 * growth * self.n() as f64 * (of_means + 2.0 * Pair::ERROR) / floor;
        let middle = rounded(&image).filter(|_| error.is_finite()).ok_or(OutOfReach::FloatRange)?;
        let exponents = &balance.exponents;
        Ok(Bracketed {
            middle: middle.shifted(|i, j| size - exponents[i] - exponents[j]),
            error: from_float(error) * power_of_two(size),
        })
    }

    /// The image of a balanced X, and the sum over its means of the most that each added to an entry.
    fn in_pairs(
        &self,
        schedule: &Schedule,
        steps: usize,
        x: &DMatrix<Pair>,
        work: Work,
        budget: &Budget,
    ) -> Result<(DMatrix<Pair>, f64), Halt> {
        let (iteration, balance) = (&self.iteration, self.iteration.norm.balance());
        match (schedule, self.mean()) {
            (Schedule::Reshuffled, Mean::Structured(tables)) => {
                let enclosing = tables.in_pairs(&balance).ok_or(OutOfReach::FloatRange)?;
                let (image, errors) =
                    enclosing.apply(x, &FloatMatrix::zeros(self.n(), self.n()), &mut Default::default());
                Ok((image, largest(errors.iter().copied())))
            }
            (Schedule::Reshuffled, Mean::Groups(groups)) => {
                let rows = groups.balanced_rows::<Pair>(&balance);
                let stretch = 1.0 + largest(rows.entries().map(Pair::leading));
                let (image, largest_entry) = groups.apply(Floats, &rows, x, &*budget.progress);
                Ok((image, steps as f64 * error_of_mean(self.n(), self.n(), stretch, largest_entry)))
            }
            _ => {
                let mut walk = Walk::new(iteration, x);
                match schedule {
                    Schedule::Fixed(sequence) => walk.through_sequence(sequence, budget)?,
                    Schedule::Drawn(probabilities) => walk.through_draws(probabilities, steps, budget)?,
                    Schedule::Reshuffled => walk.through_subsets(work, budget)?,
                    Schedule::ShuffledOnce => unreachable!("it has no cost of enclosure"),
                }
                Ok(walk.finish())
            }
        }
    }
}

/// The lower triangle and its mirror image; `None` where an entry is not finite.
fn rounded(image: &DMatrix<Pair>) -> Option<ExactMatrix> {
    let whole = |part: f64| BigInt::from_f64(times_power_of_two(part, PLACES).round());
    let mut numerators = DMatrix::zeros(image.nrows(), image.nrows());
    for j in 0..image.nrows() {
        for i in j..image.nrows() {
            numerators[(i, j)] = whole(image[(i, j)].high)? + whole(image[(i, j)].low)?;
        }
    }
    numerators.fill_upper_triangle_with_lower_triangle();
    Some(ExactMatrix::new(numerators, BigInt::one() << PLACES))
}
