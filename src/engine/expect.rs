//! Ā^(t), and the expected objective E f(x^{tn}) = ½ x⁰ᵀ Ā^(t) x⁰ of (2.10).

use nalgebra::{DMatrix, DVector};

use super::Engine;
use super::cost::{Cost, multiplication};
use crate::arith::floats::FloatMatrix;
use crate::arith::rational::times_power_of_two;
use crate::arith::{ExactMatrix, Rational};
use crate::error::{Result, bail};
use crate::limits;
use crate::model::Problem;
use crate::settings::{Order, Settings};

/// The exact Ā^(t) after `epochs` epochs of an order, from Ā^(0) = A.
///
/// # Errors
///
/// The work is estimated not to fit the time limit or the machine's memory.
pub fn expect(problem: &Problem, order: Order, epochs: usize, settings: &Settings) -> Result<DMatrix<Rational>> {
    Ok(Engine::new(problem, settings)?.expect_exact(order, None, epochs, settings)?.to_rationals())
}

/// Ā^(t) in floating point, which reaches further than [`expect`] and proves nothing.
///
/// # Errors
///
/// As for [`expect`], or an entry is beyond the range of floats.
pub fn expect_float(problem: &Problem, order: Order, epochs: usize, settings: &Settings) -> Result<DMatrix<f64>> {
    Engine::new(problem, settings)?.expect_float(order, None, epochs, settings)
}

pub(crate) fn require_epochs(epochs: usize) -> Result<()> {
    if epochs > limits::EPOCHS {
        bail!("--epochs {epochs} is past the limit of {}", limits::EPOCHS);
    }
    Ok(())
}

impl Engine {
    /// From Ā^(0) = `start`, or A.
    pub fn expect_exact(
        &self,
        order: Order,
        start: Option<&ExactMatrix>,
        epochs: usize,
        settings: &Settings,
    ) -> Result<ExactMatrix> {
        require_epochs(epochs)?;
        let seconds = settings.seconds_per_job();
        self.require_size(order, true)?;
        let start = start.unwrap_or_else(|| self.hessian.matrix());
        let cost = self.admit_exact(order, start.bits() as f64, epochs, seconds)?;
        let (entries, bits) = ((self.n() * self.n()) as f64, self.exact_cost(order, start.bits() as f64, epochs).1);
        let lowest_terms = Cost {
            seconds: entries * 2e-9 * (bits / 64.0).powi(2) + 4.0 * entries * multiplication(bits, bits),
            bytes: entries * bits * 3.0,
        };
        cost.and(lowest_terms).admit("the exact result in lowest terms", seconds, "use fewer epochs or --float")?;
        self.progress.stage("exact expectation");
        self.exact(order, start, epochs)
    }

    pub fn expect_float(
        &self,
        order: Order,
        start: Option<&ExactMatrix>,
        epochs: usize,
        settings: &Settings,
    ) -> Result<FloatMatrix> {
        require_epochs(epochs)?;
        self.admit_float(order, epochs, settings.seconds_per_job())?;
        let start = start.unwrap_or_else(|| self.hessian.matrix());
        self.progress.stage("expectation in floats");
        let result = self.float_powers(order, start, epochs, |_, _| {})?;
        if !result.iter().all(|entry| entry.is_finite()) {
            bail!("the result is beyond the range of floating point; leave out --float");
        }
        Ok(result)
    }

    /// Applies the epoch repeatedly. `visit` sees each balanced iterate, from the start on, as a
    /// matrix and the power of two that was taken out of it to keep it from underflowing.
    pub fn float_powers(
        &self,
        order: Order,
        start: &ExactMatrix,
        epochs: usize,
        mut visit: impl FnMut(&FloatMatrix, i64),
    ) -> Result<FloatMatrix> {
        let balance = self.hessian.balance();
        let mut epoch = self.float_epoch(order)?;
        let (mut current, mut exponent) = (balance.floats(start), 0);
        visit(&current, exponent);
        self.progress.add_steps(epochs as u64);
        for _ in 0..epochs {
            current = epoch(&current);
            if current.amax() < 1e-30 && current.amax() > 0.0 {
                current *= 2f64.powi(100);
                exponent -= 100;
            }
            visit(&current, exponent);
            self.progress.step();
        }
        Ok(current
            .map_with_location(|i, j, x| times_power_of_two(x, exponent - balance.exponents[i] - balance.exponents[j])))
    }

    /// ln E f(x^{tn}) for t = 0…epochs, from the balanced start S⁻¹x⁰.
    pub fn expected_log_objective(&self, order: Order, start: &DVector<f64>, epochs: usize) -> Result<Vec<f64>> {
        let mut curve = Vec::new();
        let record = |matrix: &FloatMatrix, exponent: i64| {
            curve.push((0.5 * start.dot(&(matrix * start))).max(0.0).ln() + exponent as f64 * std::f64::consts::LN_2)
        };
        self.float_powers(order, self.hessian.matrix(), epochs, record)?;
        Ok(curve)
    }
}
