//! One epoch of each order in floats. All of them act on balanced matrices: SXS for X, SAS for A.

use super::independent::FloatStep;
use super::structured::{Plan, Scratch};
use super::subsets::Workspace;
use super::{Engine, enumerate};
use crate::arith::floats::{FloatMatrix, symmetrised};
use crate::arith::ring::Floats;
use crate::error::Result;
use crate::settings::{Method, Order};

pub type FloatEpoch<'a> = Box<dyn FnMut(&FloatMatrix) -> FloatMatrix + Send + 'a>;

/// CCD's C = −(L + Δ)⁻¹Lᵀ.
pub fn cyclic_matrix(a: &FloatMatrix) -> FloatMatrix {
    let lower = a.lower_triangle();
    lower.solve_lower_triangular_unchecked(&(&lower - a))
}

impl Engine {
    /// SAS.
    pub fn balanced_matrix(&self) -> FloatMatrix {
        self.hessian.balance().floats(self.hessian.matrix())
    }

    /// Call `admit_float` first.
    pub fn float_epoch(&self, order: Order) -> Result<FloatEpoch<'_>> {
        let (n, balance) = (self.n(), self.hessian.balance());
        Ok(match (order, self.structured_plans()) {
            (Order::Rpcd, Some(plans)) => {
                let mut scratch: Vec<Scratch> = Vec::new();
                let plan = Plan::in_floats(&plans.factors, &balance, &mut scratch);
                Box::new(move |x| plan.apply(x, &mut scratch))
            }
            (Order::Rpcd, None) if self.method() == Method::Enumerate => Box::new(move |x| {
                balance.floats(&enumerate::expectation(self.hessian.matrix(), &balance.restore(x), &()))
            }),
            (Order::Rpcd, None) => {
                let a = self.balanced_matrix();
                let steps = FloatMatrix::from_fn(n, n, |k, i| a[(k, i)] / a[(i, i)]);
                let mut workspace = Workspace::new(n)?;
                Box::new(move |x| workspace.apply(Floats, &steps, x))
            }
            (Order::Ccd, _) => {
                let c = cyclic_matrix(&self.balanced_matrix());
                Box::new(move |x| symmetrised(&(c.transpose() * x * &c)))
            }
            _ => {
                let step = FloatStep::new(&self.hessian, order);
                Box::new(move |x| (1..n).fold(step.apply(x), |x, _| step.apply(&x)))
            }
        })
    }
}
