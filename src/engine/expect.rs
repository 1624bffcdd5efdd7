//! Ā^(t), and the expected objective E f = ½ x⁰ᵀ Ā^(t) x⁰ after t epochs.

use itertools::Itertools;
use nalgebra::DVector;

use super::{Budget, Cost, Engine, Halt, OutOfReach, Work};
use crate::arith::ExactMatrix;
use crate::arith::effort::multiplication;
use crate::arith::floats::FloatMatrix;
use crate::arith::rational::times_power_of_two;
use crate::limits;
use crate::model::{Order, Schedule};

/// An iterate is rescaled once it leaves this range, so that it neither underflows nor overflows.
const TAME: std::ops::Range<f64> = 1e-30..1e30;

impl Engine {
    fn for_start(&self, start: Option<&ExactMatrix>) -> Self {
        // Past this size there are no groups, and A need not be written out to see that.
        if self.n() > limits::DENSE_N {
            self.clone()
        } else {
            self.knowing(start.unwrap_or_else(|| self.iteration.objective.matrix()))
        }
    }

    /// From Ā^(0) = `start`, or the objective.
    pub fn expect_exact(
        &self,
        order: Order,
        start: Option<&ExactMatrix>,
        epochs: usize,
        budget: &Budget,
    ) -> Result<ExactMatrix, Halt> {
        let schedule = order.schedule(&self.iteration);
        self.admit(&*self.for_start(start).averager(order, &schedule), true)?;
        let start = start.unwrap_or_else(|| self.iteration.objective.matrix());
        let plan = self.exact(order, start, epochs)?;
        budget.foresee(plan.cost, plan.work)?;
        let entries = (self.n() * self.n()) as f64;
        let bits = start.bits() as f64 + self.bits_per_epoch(&schedule) * epochs as f64;
        let seconds = entries * 2e-9 * (bits / 64.0).powi(2) + 4.0 * entries * multiplication(bits, bits);
        budget.foresee(plan.cost.and(Cost::new(seconds, entries * (bits * 3.0 + 300.0))), Work::LowestTerms)?;
        plan.run(budget)
    }

    pub fn expect_float(
        &self,
        order: Order,
        start: Option<&ExactMatrix>,
        epochs: usize,
        budget: &Budget,
    ) -> Result<FloatMatrix, Halt> {
        let (n, exponents) = (self.n(), self.iteration.norm.balance().exponents);
        let mut mean = FloatMatrix::zeros(n, n);
        self.for_start(start).float_powers(order, start, epochs, budget, |epoch, matrix, exponent, weight| {
            if epoch == epochs {
                mean += matrix.map_with_location(|i, j, x| {
                    weight * times_power_of_two(x, exponent - exponents[i] - exponents[j])
                });
            }
        })?;
        if mean.iter().all(|entry| entry.is_finite()) { Ok(mean) } else { Err(OutOfReach::FloatRange.into()) }
    }

    /// ln E f for t = 0…epochs, from the balanced start S⁻¹x⁰.
    pub fn expected_log_objective(
        &self,
        order: Order,
        start: &DVector<f64>,
        epochs: usize,
        budget: &Budget,
    ) -> Result<Vec<f64>, Halt> {
        let mut curve = vec![f64::NEG_INFINITY; epochs + 1];
        self.for_start(None).float_powers(order, None, epochs, budget, |epoch, matrix, exponent, weight| {
            let log =
                (0.5 * weight * start.dot(&(matrix * start))).max(0.0).ln() + exponent as f64 * std::f64::consts::LN_2;
            let (greater, less) = (curve[epoch].max(log), curve[epoch].min(log));
            curve[epoch] = if less.is_finite() { greater + (less - greater).exp().ln_1p() } else { greater };
        })?;
        Ok(curve)
    }

    /// Applies the epoch repeatedly. `visit` sees each epoch's number, its balanced matrix, the power
    /// of two that was taken out of it, and its weight: 1, or 1/N! for each order that is kept throughout.
    fn float_powers(
        &self,
        order: Order,
        start: Option<&ExactMatrix>,
        epochs: usize,
        budget: &Budget,
        mut visit: impl FnMut(usize, &FloatMatrix, i64, f64),
    ) -> Result<(), Halt> {
        let (schedule, count) = (order.schedule(&self.iteration), self.iteration.count());
        // Setting up a fixed order costs about as much as ten epochs of it.
        let set_up = if matches!(schedule, Schedule::ShuffledOnce) { 10 } else { 0 };
        self.in_floats(order, &schedule)?.foresee(epochs + set_up, budget)?;
        let start = self.iteration.norm.balance().floats(start.unwrap_or_else(|| self.iteration.objective.matrix()));
        let mut follow = |schedule: &Schedule, weight: f64| {
            let mut operator = self.in_floats(order, schedule)?;
            let (mut current, mut exponent) = (start.clone(), 0);
            visit(0, &current, exponent, weight);
            budget.progress.add_steps(epochs as u64);
            for epoch in 1..=epochs {
                current = operator.apply(&current, budget)?;
                let size = current.amax();
                if size.is_normal() && !TAME.contains(&size) {
                    let shift = size.log2() as i32;
                    current *= 2f64.powi(-shift);
                    exponent += i64::from(shift);
                }
                visit(epoch, &current, exponent, weight);
                budget.progress.step();
            }
            Ok(())
        };
        if matches!(schedule, Schedule::ShuffledOnce) {
            let weight = super::cost::orders(count).recip();
            (0..count).permutations(count).try_for_each(|sequence| follow(&Schedule::Fixed(sequence), weight))
        } else {
            follow(&schedule, 1.0)
        }
    }
}
