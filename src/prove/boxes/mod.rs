//! Proves polynomial inequalities on a set of parameters. A chart maps the unit box onto the set, and a cover
//! cuts that box until the Bernstein coefficients on each piece pass a test.

pub mod algebra;
mod chart;
mod coefficients;
pub mod cover;
pub mod form;
pub mod goal;
mod limit;
mod screen;
#[cfg(test)]
mod tests;

pub use chart::{Chart, Condition};
use cover::{Cover, Covered};
use goal::Goal;
pub use limit::{Charting, VariableBound};

use super::eval::Evaluated;
use super::eval::meter::Meter;
use crate::arith::integer;

/// Boxes for a side question, such as the sign of a denominator.
pub const FEW_BOXES: (usize, f64) = (3000, 5.0);

pub fn is_proved(goal: Goal, meter: &Meter) -> Evaluated<bool> {
    Ok(Cover::new(goal).alone(&integer(0), FEW_BOXES, meter)? == Covered::Proved)
}
