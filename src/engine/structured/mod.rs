//! M(X) in polynomial time for A = diag(λ) + c·uuᵀ, by arrival times. docs/methods/engines.md derives it.

mod averager;
mod enclosure;
mod kernel;
mod mean_epoch;
mod nodes;
mod quadrature;
mod terms;

use std::sync::OnceLock;

use nalgebra::DMatrix;

pub use averager::Structured;
pub use enclosure::{Enclosing, Room};
use kernel::{LANES, NodeArrays, NodeSum};
use nodes::RuleNode;
use terms::{ArrivalFormula, TermTable};

use super::{Cost, simd};
use crate::arith::Rational;
use crate::arith::floats::Balance;
use crate::arith::rational::to_float;
use crate::arith::real::Real;
use crate::arith::ring::{PRODUCTS_PER_SUM, Ring};
use crate::model::{Hessian, RankOne};
use crate::sync::in_parallel;

/// Beyond this, a φ vanishes at some node for most primes.
const MAX_EXACT_N: usize = 256;
const _: () = assert!(MAX_EXACT_N < PRODUCTS_PER_SUM);

/// T_ij = row_i · column_j · (W_ij − W_i0), where W is a product of q's.
pub struct Factors {
    q: Vec<Rational>,
    row: Vec<Rational>,
    column: Vec<Rational>,
    float_nodes: OnceLock<usize>,
}

impl Factors {
    pub fn new(hessian: &Hessian, parts: &RankOne) -> Self {
        let over_diagonal = |values: &[Rational]| {
            values.iter().zip(&hessian.diagonal).map(|(x, diagonal)| x / diagonal).collect::<Vec<_>>()
        };
        Self {
            q: over_diagonal(&parts.lambda),
            row: over_diagonal(&parts.u).iter().map(|x| x * &parts.c).collect(),
            column: parts.u.clone(),
            float_nodes: OnceLock::new(),
        }
    }

    /// q, row and column for the balanced matrix SAS.
    fn balanced<N: Real>(&self, balance: &Balance) -> [Vec<N>; 3] {
        [(&self.q, 0), (&self.row, -1), (&self.column, 1)]
            .map(|(values, sign)| values.iter().zip(&balance.exponents).map(|(x, e)| N::of(x, sign * e)).collect())
    }

    fn float_q(&self) -> Vec<f64> {
        self.q.iter().map(to_float).collect()
    }

    /// The cost of one application in floats.
    pub fn float_cost(&self) -> Cost {
        let n = self.q.len() as f64;
        let nodes = *self.float_nodes.get_or_init(|| nodes::gauss(&self.float_q()).len()) as f64;
        Cost::new(3e-5 + nodes * n * (n * 1.4e-10 + 6e-9) + n * n * 2e-8, 260.0 * n * n)
    }
}

/// Everything about one problem that does not depend on X.
pub struct Integrator<R, N = f64> {
    ring: R,
    formula: &'static ArrivalFormula,
    q: Vec<[N; 5]>,
    row: Vec<N>,
    column: Vec<N>,
    nodes: Vec<RuleNode<N>>,
    /// What multiplies Y entry by entry.
    entrywise: DMatrix<N>,
}

impl<N: Real, R: Ring<N>> Integrator<R, N> {
    fn new(
        ring: R,
        formula: &'static ArrivalFormula,
        [q, row, column]: [Vec<N>; 3],
        mut nodes: Vec<RuleNode<N>>,
        scratch: &mut Vec<NodeArrays<N>>,
    ) -> Option<Self> {
        nodes.resize(nodes.len().next_multiple_of(LANES), RuleNode::corner(0.0));
        let powers = |&q: &N| [0, 1, 2, 3, 4].map(|a| (0..a).fold(N::from(1.0), |power, _| ring.mul(power, q)));
        let (q, entrywise) = (q.iter().map(powers).collect(), DMatrix::from_vec(0, 0, Vec::new()));
        let mut plan = Self { ring, formula, q, row, column, nodes, entrywise };
        plan.entrywise = plan.sum(&formula.entrywise, None, scratch)?;
        Some(plan)
    }

    /// M(X) for a symmetric X.
    pub fn apply(&self, x: &DMatrix<N>, scratch: &mut Vec<NodeArrays<N>>) -> DMatrix<N> {
        let (ring, n) = (self.ring, self.q.len());
        let y = DMatrix::from_fn(n, n, |i, j| ring.mul(ring.mul(x[(i, j)], self.row[i]), self.row[j]));
        let mut h = self.sum(&self.formula.main, Some(&y), scratch).expect("every φ was inverted in preparing");
        h.zip_zip_apply(&self.entrywise, &y, |h, factor, y| *h = ring.reduce(*h + factor * y));
        let half = ring.invert(2.0.into());
        DMatrix::from_fn(n, n, |i, j| {
            ring.mul(ring.mul(h[(i, j)] + h[(j, i)], half), ring.mul(self.column[i], self.column[j]))
        })
    }

    /// Floats share the nodes among threads in a way that does not depend on their number, so the
    /// rounding does not either. Exact work shares out whole primes instead.
    fn sum(&self, table: &TermTable, y: Option<&DMatrix<N>>, scratch: &mut Vec<NodeArrays<N>>) -> Option<DMatrix<N>> {
        let (n, groups) = (self.q.len(), self.nodes.len() / LANES);
        let shares = if R::EXACT || n < 32 { 1 } else { (groups / 4).clamp(2, 8) & !1 };
        scratch.resize_with(shares, NodeArrays::default);
        let share = |(k, scratch): (usize, &mut NodeArrays<N>)| {
            let nodes = &self.nodes[k * groups / shares * LANES..(k + 1) * groups / shares * LANES];
            simd::arch().dispatch(NodeSum { ring: self.ring, table, nodes, q: &self.q, y, scratch })
        };
        let parts: Option<Vec<_>> = in_parallel(scratch.iter_mut().enumerate(), share).into_iter().collect();
        parts?.into_iter().reduce(|sum, part| sum + part)
    }
}
