//! Quadrature on the simplex w₀ + w₁ + w₂ = 1, its edges w₂ = 0 and w₁ = 0, and its corner w₀ = 1.

use itertools::iproduct;

use super::terms::Gaps;
use crate::arith::floats::FloatMatrix;
use crate::arith::real::Real;
use crate::arith::ring::{Prime, Ring};

#[derive(Clone, Copy, Debug)]
pub struct RuleNode<N = f64> {
    pub w: [N; 3],
    pub weight: N,
    /// Whether w₁ and w₂ vary on the node's face.
    pub face: [bool; 2],
}

impl RuleNode {
    fn new(ring: impl Ring, w1: f64, w2: f64, weight: f64, face: [bool; 2]) -> Self {
        Self { w: [ring.reduce(1.0 - w1 - w2), w1, w2], weight, face }
    }
}

impl<N: Real> RuleNode<N> {
    /// With the weight 0, it fills up a vector of nodes and adds nothing.
    pub fn corner(weight: f64) -> Self {
        Self { w: [1.0, 0.0, 0.0].map(N::from), weight: weight.into(), face: [false, false] }
    }

    pub fn serves(&self, gaps: Gaps) -> bool {
        self.face == [gaps[1] > 0, gaps[2] > 0]
    }
}

fn with_boundary(ring: impl Ring, interior: impl Iterator<Item = RuleNode>, line: &[(f64, f64)]) -> Vec<RuleNode> {
    let edges = line.iter().flat_map(|&(w, weight)| {
        [RuleNode::new(ring, w, 0.0, weight, [true, false]), RuleNode::new(ring, 0.0, w, weight, [false, true])]
    });
    interior.chain(edges).chain([RuleNode::corner(1.0)]).collect()
}

/// Gauss–Legendre points and weights on [0, 1].
pub fn legendre(count: usize) -> Vec<(f64, f64)> {
    let n = count as f64;
    let value_and_slope = |x: f64| {
        let (before, value) = (1..count).fold((1.0, x), |(before, value), k| {
            (value, ((2 * k + 1) as f64 * x * value - k as f64 * before) / (k + 1) as f64)
        });
        (value, n * (before - x * value) / ((1.0 - x) * (1.0 + x)))
    };
    let point = |i: usize| {
        let guess = (std::f64::consts::PI * (i as f64 + 0.75) / (n + 0.5)).cos();
        let x = (0..6).fold(guess, |x, _| {
            let (value, slope) = value_and_slope(x);
            x - value / slope
        });
        ((1.0 - x) / 2.0, 1.0 / ((1.0 - x) * (1.0 + x) * value_and_slope(x).1.powi(2)))
    };
    (0..count).map(point).collect()
}

/// A Gauss product rule with as few nodes as reach rounding error for these q.
pub fn gauss(q: &[f64]) -> Vec<RuleNode> {
    let exact = q.len() / 2 + 2;
    let across_probe = legendre(exact.min(3));
    let edge_probe = [(0.0, 0.5), (1.0, 0.5)];
    let radial = settle(exact, |rule| [moments(q, rule, &across_probe), moments(q, rule, &edge_probe)].concat());
    let across = settle(exact, |rule| moments(q, &radial, rule));
    let ring = crate::arith::ring::Floats;
    let interior = iproduct!(&radial, &across)
        .map(|(&(u, du), &(v, dv))| RuleNode::new(ring, u * v, u * (1.0 - v), u * du * dv, [true, true]));
    with_boundary(ring, interior, &radial)
}

/// Lengthens a rule until the probe integrals agree to twelve digits with those of the one before.
/// Convergence is geometric at least, so the longer rule is then at rounding error.
fn settle(exact: usize, probe: impl Fn(&[(f64, f64)]) -> Vec<f64>) -> Vec<(f64, f64)> {
    let mut rule = legendre(exact.min(4));
    let mut values = probe(&rule);
    while rule.len() < exact {
        rule = legendre(exact.min(rule.len() + (rule.len() / 5).max(2)));
        let before = std::mem::replace(&mut values, probe(&rule));
        if before.iter().zip(&values).all(|(a, b)| (a - b).abs() <= 1e-12 * b.abs()) {
            break;
        }
    }
    rule
}

/// Integrals like the formula's: ∏φ with none and with four of its factors left out, times weights.
fn moments(q: &[f64], radial: &[(f64, f64)], across: &[(f64, f64)]) -> Vec<f64> {
    let mut sums = vec![0.0; 5];
    for (&(u, du), &(v, dv)) in iproduct!(radial, across) {
        let product = |q: &[f64]| q.iter().map(|q| 1.0 - u + u * q * (v + (1.0 - v) * q)).product::<f64>();
        let (marked, rest) = q.split_at(q.len().min(4));
        let unmarked = product(rest) * du * dv;
        let all = unmarked * product(marked);
        for (sum, term) in
            sums.iter_mut().zip([all, all * u, unmarked * u, unmarked * u.powi(3) * v, unmarked * u.powi(3) * v * v])
        {
            *sum += term;
        }
    }
    sums
}

/// A rule modulo a prime that is exact to degree n − 2 inside and n − 1 on the edges, as the formula needs.
///
/// It integrates the Newton interpolant on a triangular grid, which has half the nodes of a product rule.
pub fn interpolatory(prime: Prime, n: usize) -> Vec<RuleNode> {
    // An offset that varies with the prime, so that no rational q makes some φ vanish for them all.
    let [offset] = prime.pow_each([3.0], 1_000_003);
    let point = |a: usize| prime.reduce(offset + a as f64);
    let factorial: Vec<f64> = (0..=n + 1)
        .scan(1.0, |product, k| {
            *product = prime.mul(*product, k.max(1) as f64);
            Some(*product)
        })
        .collect();
    let over_factorial: Vec<f64> = factorial.iter().map(|&x| prime.invert(x)).collect();
    let product = |a: &FloatMatrix, b: &FloatMatrix| (a * b).map(|x| prime.reduce(x));

    // Row α holds the coefficients of ∏_{a<α} (w − point a).
    let mut newton = FloatMatrix::identity(n, n);
    for (alpha, k) in (1..n).flat_map(|alpha| (0..alpha).map(move |k| (alpha, k))) {
        let shifted = if k == 0 { 0.0 } else { newton[(alpha - 1, k - 1)] };
        newton[(alpha, k)] = prime.reduce(shifted - point(alpha - 1) * newton[(alpha - 1, k)]);
    }
    // Entry (a, α) is the weight of point a in the divided difference of order α.
    let differences = FloatMatrix::from_fn(n, n, |a, alpha| match alpha.checked_sub(a) {
        Some(rest) => prime.mul(over_factorial[a], over_factorial[rest]) * if rest % 2 == 0 { 1.0 } else { -1.0 },
        None => 0.0,
    });

    let line_moments = FloatMatrix::from_fn(n, 1, |k, _| prime.mul(factorial[k], over_factorial[k + 1]));
    let line_weights = product(&differences, &product(&newton, &line_moments));
    let line: Vec<_> = (0..n).map(|a| (point(a), line_weights[a])).collect();

    let inside = |a: usize, b: usize| a + b + 2 <= n;
    let moments = FloatMatrix::from_fn(n, n, |a, b| {
        if inside(a, b) { prime.mul(prime.mul(factorial[a], factorial[b]), over_factorial[a + b + 2]) } else { 0.0 }
    });
    let newton_moments = product(&product(&newton, &moments), &newton.transpose())
        .map_with_location(|a, b, x| if inside(a, b) { x } else { 0.0 });
    let weights = product(&product(&differences, &newton_moments), &differences.transpose());
    let interior = iproduct!(0..n, 0..n)
        .filter(|&(a, b)| inside(a, b))
        .map(|(a, b)| RuleNode::new(prime, point(a), point(b), weights[(a, b)], [true, true]));
    with_boundary(prime, interior, &line)
}
