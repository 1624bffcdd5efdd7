//! The functions of the Rust library.

use nalgebra::DMatrix;

use crate::arith::Rational;
use crate::engine::Engine;
use crate::error::Result;
use crate::limits;
use crate::model::{Iteration, Order, Problem};
use crate::rate::{self, Rate};
use crate::settings::{BadSetting, Settings};

pub(crate) fn engine_for(problem: &Problem, settings: &Settings) -> Result<Engine> {
    settings.validate()?;
    Ok(Engine::new(&Iteration::exact_line_search(&problem.hessian), settings.method)?)
}

pub(crate) fn require_epochs(epochs: usize) -> Result<usize, BadSetting> {
    if epochs > limits::EPOCHS { Err(BadSetting::Epochs(epochs)) } else { Ok(epochs) }
}

/// The exact Ā^(t) after `epochs` epochs of an order, from Ā^(0) = A.
///
/// # Errors
///
/// The work is estimated not to fit the time limit or the machine's memory.
pub fn expect(problem: &Problem, order: Order, epochs: usize, settings: &Settings) -> Result<DMatrix<Rational>> {
    let engine = engine_for(problem, settings)?;
    Ok(engine.expect_exact(order, None, require_epochs(epochs)?, &settings.job_budget())?.to_rationals())
}

/// Ā^(t) in floating point, which reaches further than [`expect`] and proves nothing.
///
/// # Errors
///
/// As for [`expect`], or an entry is beyond the range of floats.
pub fn expect_float(problem: &Problem, order: Order, epochs: usize, settings: &Settings) -> Result<DMatrix<f64>> {
    let engine = engine_for(problem, settings)?;
    Ok(engine.expect_float(order, None, require_epochs(epochs)?, &settings.job_budget())?)
}

/// The contraction factor of an order, enclosed to `settings.digits` where floats can propose it.
///
/// # Errors
///
/// The work is estimated not to fit the time limit or memory, or A is singular to floats.
pub fn rate(problem: &Problem, order: Order, settings: &Settings) -> Result<Rate> {
    problem.require_dense_size()?;
    Ok(rate::find(&engine_for(problem, settings)?, order, Some(settings.digits), &settings.job_budget())?)
}
