//! Proposals for a random order of any steps: one Krylov space from W, kept orthogonal.

use nalgebra::DVector;

use super::propose::{Proposal, SMALL_RESIDUAL, Stopping};
use super::stein::{self, spectral_radius};
use crate::arith::floats::FloatMatrix;
use crate::engine::cost::Cost;
use crate::engine::krylov::{Krylov, combination};
use crate::engine::{Budget, FloatOperator, Halt, OutOfReach};
use crate::settings::Gauge;

const MOST_STEPS: usize = 600;

pub fn propose(n: usize, mut operator: FloatOperator, stopping: &Stopping, budget: &Budget) -> Result<Proposal, Halt> {
    let (mut space, mut next_look) = (Krylov::new(FloatMatrix::identity(n, n)), 1);
    let mut gauge = Gauge::new(budget.progress.as_ref(), SMALL_RESIDUAL);
    loop {
        let step = space.basis.len() + 1;
        let entries = (step * n * n) as f64;
        budget.charge(Cost::new(3e-9 * entries, 32.0 * entries), operator.work)?;
        space.extend(|x| operator.apply(x, budget))?;

        let remainder = space.remainder.norm();
        let is_whole = step == n * (n + 1) / 2 || remainder <= 1e-15 * space.projected.column(step - 1).norm();
        let is_last = is_whole || step >= stopping.most_steps.min(MOST_STEPS);
        if step == next_look || is_last {
            next_look = step + 1 + step / 4;
            budget.charge(Cost::seconds(stein::seconds(step)), operator.work)?;
            let estimate = spectral_radius(&space.projected).ok_or(OutOfReach::SingularToFloats)?;
            let last_weight = coordinates(&space, estimate + stopping.gap_at(estimate))[step - 1];
            gauge.show(remainder * last_weight.abs());
            let is_settled = is_whole || remainder * last_weight.abs() < SMALL_RESIDUAL;
            if is_settled || is_last {
                let solve = move |s, _: &_| Ok(combination(&space.basis, &coordinates(&space, s)));
                return Ok(Proposal { estimate, is_settled, solve: Box::new(solve) });
            }
        }
    }
}

/// Of (s − N)⁻¹I in the basis.
fn coordinates(space: &Krylov, s: f64) -> DVector<f64> {
    let (steps, n) = (space.basis.len(), space.remainder.nrows());
    let start = DVector::from_fn(steps, |k, _| if k == 0 { (n as f64).sqrt() } else { 0.0 });
    let shifted = FloatMatrix::identity(steps, steps) * s - &space.projected;
    shifted.lu().solve(&start).unwrap_or_else(|| start * f64::NAN)
}
