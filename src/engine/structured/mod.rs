//! M(X) in polynomial time for A = diag(λ) + c·uuᵀ, by arrival times. docs/engines.md derives it.

mod kernel;
mod mean_epoch;
mod nodes;
mod terms;

use rayon::prelude::*;

pub use kernel::Scratch;
use kernel::{LANES, Sum};
use nodes::Node;
use terms::Table;

use super::cost::Cost;
use super::simd;
use crate::arith::Rational;
use crate::arith::floats::{Balance, FloatMatrix};
use crate::arith::rational::{power_of_two, to_float};
use crate::arith::ring::{Floats, PRODUCTS_PER_SUM, Prime, Ring};
use crate::model::{Hessian, RankOne};

/// Beyond this, a φ vanishes at some node for most primes.
pub const MAX_EXACT_N: usize = 256;
const _: () = assert!(MAX_EXACT_N < PRODUCTS_PER_SUM);

/// T_ij = row_i · column_j · (W_ij − W_i0), where W is a product of q's.
pub struct Factors {
    q: Vec<Rational>,
    row: Vec<Rational>,
    column: Vec<Rational>,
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
        }
    }

    fn float_q(&self) -> Vec<f64> {
        self.q.iter().map(to_float).collect()
    }

    /// The cost of one application in floats.
    pub fn float_cost(&self) -> Cost {
        let n = self.q.len() as f64;
        let nodes = nodes::gauss(&self.float_q()).len() as f64;
        Cost::new(3e-5 + nodes * n * (n * 1.4e-10 + 6e-9) + n * n * 2e-8, 260.0 * n * n)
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
    (n * (n + 3) / 2 * size_of::<Node>() + n * n * size_of::<f64>()) as f64
}

/// Everything about one problem that does not depend on X.
pub struct Prepared<R> {
    ring: R,
    q: Vec<[f64; 5]>,
    row: Vec<f64>,
    column: Vec<f64>,
    nodes: Vec<Node>,
    /// What multiplies Y entry by entry.
    entrywise: FloatMatrix,
}

impl Prepared<Floats> {
    /// For the balanced matrix SAS.
    pub fn in_floats(factors: &Factors, balance: &Balance, scratch: &mut Vec<Scratch>) -> Self {
        let scaled = |values: &[Rational], sign: i64| {
            values.iter().zip(&balance.exponents).map(|(x, e)| to_float(&(x * power_of_two(sign * e)))).collect()
        };
        let q = factors.float_q();
        let nodes = nodes::gauss(&q);
        Self::new(Floats, &q, scaled(&factors.row, -1), scaled(&factors.column, 1), nodes, scratch)
            .expect("floats divide by anything")
    }
}

impl Prepared<Prime> {
    /// `None` where the prime divides a denominator or a φ.
    pub fn modulo(prime: Prime, factors: &Factors, scratch: &mut Vec<Scratch>) -> Option<Self> {
        let residues = |values: &[Rational]| values.iter().map(|x| prime.of_rational(x)).collect::<Option<Vec<_>>>();
        let q = residues(&factors.q)?;
        Self::new(
            prime,
            &q,
            residues(&factors.row)?,
            residues(&factors.column)?,
            nodes::interpolatory(prime, q.len()),
            scratch,
        )
    }
}

impl<R: Ring> Prepared<R> {
    fn new(
        ring: R,
        q: &[f64],
        row: Vec<f64>,
        column: Vec<f64>,
        mut nodes: Vec<Node>,
        scratch: &mut Vec<Scratch>,
    ) -> Option<Self> {
        nodes.resize(nodes.len().next_multiple_of(LANES), Node::PADDING);
        let powers = |&q: &f64| [0, 1, 2, 3, 4].map(|a| (0..a).fold(1.0, |power, _| ring.mul(power, q)));
        let mut plan =
            Self { ring, q: q.iter().map(powers).collect(), row, column, nodes, entrywise: FloatMatrix::zeros(0, 0) };
        plan.entrywise = plan.sum(&terms::formula(q.len()).entrywise, None, scratch)?;
        Some(plan)
    }

    /// M(X) for a symmetric X.
    pub fn apply(&self, x: &FloatMatrix, scratch: &mut Vec<Scratch>) -> FloatMatrix {
        let (ring, n) = (self.ring, self.q.len());
        let y = FloatMatrix::from_fn(n, n, |i, j| ring.mul(ring.mul(x[(i, j)], self.row[i]), self.row[j]));
        let mut h = self.sum(&terms::formula(n).main, Some(&y), scratch).expect("every φ was inverted in preparing");
        h.zip_zip_apply(&self.entrywise, &y, |h, factor, y| *h = ring.reduce(*h + factor * y));
        let half = ring.invert(2.0);
        FloatMatrix::from_fn(n, n, |i, j| {
            ring.mul(ring.mul(h[(i, j)] + h[(j, i)], half), ring.mul(self.column[i], self.column[j]))
        })
    }

    /// Floats share the nodes among threads in a way that does not depend on their number, so the
    /// rounding does not either. Exact work shares out whole primes instead.
    fn sum(&self, table: &Table, y: Option<&FloatMatrix>, scratch: &mut Vec<Scratch>) -> Option<FloatMatrix> {
        let (n, groups) = (self.q.len(), self.nodes.len() / LANES);
        let shares = if R::EXACT || n < 32 { 1 } else { (groups / 4).clamp(2, 8) & !1 };
        scratch.resize_with(shares, Scratch::default);
        let share = |(k, scratch): (usize, &mut Scratch)| {
            let nodes = &self.nodes[k * groups / shares * LANES..(k + 1) * groups / shares * LANES];
            simd::arch().dispatch(Sum { ring: self.ring, table, nodes, q: &self.q, y, scratch })
        };
        let parts: Option<Vec<_>> = scratch.par_iter_mut().enumerate().map(share).collect();
        parts?.into_iter().reduce(|sum, part| sum + part)
    }
}
