//! RPCD on a quotient, by the engine of the whole space, where the steps still have their structure.
//!
//! The quotient's steps Ĝ act on y = Rx, and ĜR = RG. So M(RᵀYR) = Rᵀ·M̂(Y)·R. R is the identity on its pivot
//! columns, and so M̂(Y) is the part of M(RᵀYR) on the pivots.

use std::cell::LazyCell;
use std::sync::Arc;

use super::numeric::congruence_cost;
use super::{Averager, Bracketed, Cost, Engine, Offer, Work, offer};
use crate::arith::floats::{FloatMatrix, sandwich, symmetrised};
use crate::arith::rational::{from_float, times_power_of_two};
use crate::arith::{ExactMatrix, Rational, effort, integer};
use crate::model::{Order, Quotient, Schedule};

pub struct Lifted {
    /// Its iteration has a quotient.
    pub whole: Engine,
}

impl Lifted {
    fn quotient(&self) -> &Quotient {
        self.whole.iteration.quotient().expect("only a quotient is lifted")
    }

    fn averager(&self) -> Arc<dyn Averager> {
        self.whole.averager(Order::Rpcd, &Schedule::Reshuffled)
    }

    /// RᵀYR for a symmetric Y. R is sparse, and a product skips the zeros on its right.
    fn lift(&self, y: &ExactMatrix) -> ExactMatrix {
        &(y * &self.quotient().rows).transpose() * &self.quotient().rows
    }

    fn cost_of_lift(&self, bits: f64) -> Cost {
        let (n, rows) = (self.whole.n(), &self.quotient().rows);
        Cost::seconds(4.0 * (1 + n - rows.rows()) as f64 * effort::pass(n, bits + rows.bits() as f64))
    }

    pub fn knowing(&self, y: &ExactMatrix) -> Self {
        Self { whole: self.whole.knowing(&self.lift(y)) }
    }

    /// An exchange keeps the null space, so the mean of RᵀYR over all exchanges is a lift too.
    pub fn symmetrised(&self, y: &ExactMatrix) -> ExactMatrix {
        self.whole.symmetrised(self.lift(y)).principal(&self.quotient().pivots)
    }

    /// A κ for which the whole norm, on the pivots, is at most κ times the quotient's.
    fn norm_ratio(&self, floor: f64) -> Rational {
        let Quotient { pivots, iteration, .. } = self.quotient();
        let excess = &self.whole.iteration.norm.matrix().principal(pivots) - iteration.norm.matrix();
        integer(1) + iteration.norm.balance().apply(&excess).norm_bound() / from_float(floor)
    }
}

impl Averager for Lifted {
    fn work(&self, exact: bool) -> (Work, usize) {
        self.averager().work(exact)
    }

    fn exact(self: Arc<Self>, bits: f64, epochs: usize) -> Offer<ExactMatrix> {
        let (cost, mut map) = self.averager().exact(bits + 2.0 * self.quotient().rows.bits() as f64, epochs);
        offer(cost.and(self.cost_of_lift(bits)), move |y, budget| {
            Ok(map(&self.lift(y), budget)?.principal(&self.quotient().pivots))
        })
    }

    fn in_floats(self: Arc<Self>) -> Offer<FloatMatrix> {
        let ((cost, mut map), n) = (self.averager().in_floats(), self.whole.n());
        // Each space has its own balance.
        let both_ways = LazyCell::new(move || {
            let Quotient { rows, pivots, iteration } = self.quotient();
            let (whole, own) = (self.whole.iteration.norm.balance().exponents, iteration.norm.balance().exponents);
            let scales = pivots.iter().zip(&own).map(|(&i, own)| times_power_of_two(1.0, own - whole[i]));
            (
                rows.shifted_floats(|i, j| whole[j] - own[i]).transpose(),
                pivots.iter().copied().zip(scales).collect::<Vec<_>>(),
            )
        });
        offer(cost.and(congruence_cost(n)), move |y, budget| {
            let (up, down) = &*both_ways;
            let image = map(&symmetrised(&sandwich(up, y)), budget)?;
            Ok(FloatMatrix::from_fn(y.nrows(), y.nrows(), |a, b| image[(down[a].0, down[b].0)] * down[a].1 * down[b].1))
        })
    }

    fn enclosed(self: Arc<Self>) -> Option<Offer<ExactMatrix, Bracketed>> {
        let ((cost, mut map), floor) = (self.averager().enclosed()?, self.quotient().iteration.norm.balanced_floor()?);
        Some(offer(cost.and(self.cost_of_lift(64.0)), move |y, budget| {
            let Bracketed { middle, error } = map(&self.lift(y), budget)?;
            Ok(Bracketed { middle: middle.principal(&self.quotient().pivots), error: error * self.norm_ratio(floor) })
        }))
    }
}
