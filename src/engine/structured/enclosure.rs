//! The formula in floats or in pairs, with a proved error for each entry. docs/methods/enclosures.md has the argument.

use nalgebra::DMatrix;

use super::nodes::RuleNode;
use super::{Factors, Integrator, NodeArrays, quadrature, terms};
use crate::arith::floats::{Balance, FloatMatrix};
use crate::arith::real::Real;
use crate::arith::ring::Floats;

/// For each entry of X: 45 weak orders, with the two intervals either way round.
const INTEGRALS_PER_ENTRY: f64 = 90.0;
/// The rule need not be much better than rounding. These only choose the rule, whose error is then proved.
const TOLERATED_ROUNDINGS: f64 = 1e2;
const LEAST_TOLERANCE: f64 = 1e-40;
const GREATEST_TOLERANCE: f64 = 1e-3;
/// Covers the rounding of an error bound itself.
const UPWARD: f64 = 1.01;

/// Within these limits nothing overflows, and underflow stays below `UNDERFLOW`.
const LEAST_Q: f64 = 1e-12;
const GREATEST_PRODUCT_OF_Q: f64 = 1e3;
const GREATEST_FACTOR: f64 = 1e12;
const UNDERFLOW: f64 = 1e-90;
/// The most that the kernel loses of an integral by the nodes that it drops.
const DROPPED: f64 = 1e-50;

pub struct Enclosing<N> {
    prepared: Integrator<Floats, N>,
    /// It adds up the sizes of the terms that the other adds up.
    of_sizes: Integrator<Floats>,
    /// The relative error of a term.
    rounding: f64,
    /// The error of the rule in each entry, for an X whose entries are at most 1 in size.
    of_quadrature: FloatMatrix,
}

/// What one thread keeps between applications.
#[derive(Default)]
pub struct Room<N = f64> {
    for_values: Vec<NodeArrays<N>>,
    for_sizes: Vec<NodeArrays>,
}

fn sizes<N: Real>(values: &[N]) -> Vec<f64> {
    values.iter().map(|value| value.leading().abs()).collect()
}

impl Factors {
    pub fn can_be_enclosed(&self, balance: &Balance) -> bool {
        let [q, row, column] = self.balanced::<f64>(balance);
        q.iter().all(|&q| q >= LEAST_Q)
            && q.iter().map(|q| q.max(1.0)).product::<f64>() <= GREATEST_PRODUCT_OF_Q
            && row.iter().chain(&column).all(|factor| factor.abs() <= GREATEST_FACTOR)
    }
}

impl<N: Real> Enclosing<N> {
    /// For the balanced matrix SAS.
    pub fn new(factors: &Factors, balance: &Balance) -> Option<Self> {
        if !factors.can_be_enclosed(balance) {
            return None;
        }
        let (n, numbers) = (factors.q.len(), factors.balanced::<N>(balance));
        let [q, row, column] = numbers.each_ref().map(|values| sizes(values));

        // A term has at most four indices that are marked by q².
        let marks = q.iter().fold(1.0, |most, &q| q.max(most)).powi(8);
        // What multiplies the error of one integral in an entry, apart from that entry's two column factors.
        let integrals = INTEGRALS_PER_ENTRY * row.iter().sum::<f64>().powi(2) * marks;
        let widest = column.iter().copied().fold(0.0, f64::max);
        let tolerance = TOLERATED_ROUNDINGS * N::ERROR / (integrals * widest * widest);
        let (nodes, of_one_integral) =
            quadrature::proved::<N>(&q, tolerance.clamp(LEAST_TOLERANCE, GREATEST_TOLERANCE))?;
        let of_quadrature =
            FloatMatrix::from_fn(n, n, |j, l| column[j] * column[l] * integrals * (of_one_integral + DROPPED));

        // Every term of an entry goes through fewer roundings than this.
        let rounding = (16 * (n + nodes.len()) + 4096) as f64 * N::ERROR;
        let in_floats =
            |node: &RuleNode<N>| RuleNode { w: node.w.map(N::leading), weight: node.weight.leading(), face: node.face };
        let float_nodes = nodes.iter().map(in_floats).collect();
        let of_sizes =
            Integrator::new(Floats, terms::without_signs(n), [q, row, column], float_nodes, &mut Vec::new())?;
        let prepared = Integrator::new(Floats, terms::formula(n), numbers, nodes, &mut Vec::new())?;
        Some(Self { prepared, of_sizes, rounding, of_quadrature })
    }

    /// M(X) and the error of each entry, for a symmetric X that is within `radius` of x. No entry of x is above 1 in size.
    pub fn apply(&self, x: &DMatrix<N>, radius: &FloatMatrix, room: &mut Room<N>) -> (DMatrix<N>, FloatMatrix) {
        let doubts = x.zip_map(radius, |entry, radius| entry.leading().abs() * self.rounding + radius);
        let carried = self.of_sizes.apply(&doubts, &mut room.for_sizes);
        let error = (carried + self.of_quadrature.add_scalar(UNDERFLOW) * (1.0 + radius.max())) * UPWARD;
        (self.prepared.apply(x, &mut room.for_values), error)
    }
}
