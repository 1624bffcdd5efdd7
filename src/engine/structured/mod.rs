//! M(X) in polynomial time for A = diag(λ) + c·uuᵀ, by arrival times. docs/engines.md derives it.

mod enclosure;
mod kernel;
mod mean_epoch;
mod nodes;
mod quadrature;
mod tables;
mod terms;

use std::sync::OnceLock;

use nalgebra::DMatrix;
use rayon::prelude::*;

pub use enclosure::{Enclosing, Room};
pub use kernel::NodeArrays;
use kernel::{LANES, NodeSum};
use nodes::RuleNode;
pub use tables::{TABLE_CACHE_BYTES, Tables};
use terms::{ArrivalFormula, TermTable};

use super::cost::Cost;
use super::simd;
use crate::arith::Rational;
use crate::arith::floats::Balance;
use crate::arith::rational::to_float;
use crate::arith::real::Real;
use crate::arith::ring::{Floats, PRODUCTS_PER_SUM, Prime, Ring};
use crate::model::{Hessian, RankOne};

/// Beyond this, a φ vanishes at some node for most primes.
pub const MAX_EXACT_N: usize = 256;
const _: () = assert!(MAX_EXACT_N < PRODUCTS_PER_SUM);

/// With the further nodes that twice the digits need.
const PAIRS_OVER_FLOATS: f64 = 25.0;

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

    /// `None` where the problem is beyond the range in which the error is proved.
    pub fn cost_in_pairs(&self, balance: &Balance) -> Option<Cost> {
        let in_floats = self.can_be_enclosed(balance).then(|| self.float_cost())?;
        let seconds = PAIRS_OVER_FLOATS * in_floats.seconds;
        Some(Cost { seconds, bytes: 3.0 * in_floats.bytes, setup_seconds: seconds + 5e-3 })
    }
}

/// The cost of one application modulo one prime, and the seconds to prepare for that prime.
pub fn modular_cost(n: usize) -> (Cost, f64) {
    let n = n as f64;
    let nodes = n * (n + 3.0) / 2.0 + 32.0;
    let apply = 1e-5 + nodes * ((n + 10.0) * 8e-9 + n * n * 1.1e-10);
    let tries = (nodes * n / 8e6).exp();
    (Cost::new(apply, 4e4 * n * rayon::current_num_threads() as f64), apply * tries)
}

/// The size of what is prepared for one prime.
pub fn prepared_bytes(n: usize) -> f64 {
    (n * (n + 3) / 2 * size_of::<RuleNode>() + n * n * size_of::<f64>()) as f64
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

impl Integrator<Floats> {
    /// For the balanced matrix SAS.
    pub fn in_floats(factors: &Factors, balance: &Balance, scratch: &mut Vec<NodeArrays>) -> Self {
        let nodes = nodes::gauss(&factors.float_q());
        Self::new(Floats, terms::formula(factors.q.len()), factors.balanced(balance), nodes, scratch)
            .expect("floats divide by anything")
    }
}

impl Integrator<Prime> {
    /// `None` where the prime divides a denominator or a φ.
    pub fn modulo(prime: Prime, factors: &Factors, scratch: &mut Vec<NodeArrays>) -> Option<Self> {
        let residues = |values: &[Rational]| values.iter().map(|x| prime.of_rational(x)).collect::<Option<Vec<_>>>();
        let (n, reduced) =
            (factors.q.len(), [residues(&factors.q)?, residues(&factors.row)?, residues(&factors.column)?]);
        Self::new(prime, terms::formula(n), reduced, nodes::interpolatory(prime, n), scratch)
    }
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
        let parts: Option<Vec<_>> = scratch.par_iter_mut().enumerate().map(share).collect();
        parts?.into_iter().reduce(|sum, part| sum + part)
    }
}
