//! "For every v, Σ v_k B_k + ‖v‖·V ⪰ 0", where V is affine in σ.
//!
//! For V ≻ 0, Σ B_k V⁻¹ B_k ⪯ V proves it by the Cauchy–Schwarz inequality. Alternating between the
//! worst v and the worst x refutes it. The two can leave a gap, and then both ends are reported.

use std::collections::BTreeMap;

use nalgebra::DVector;
use num_traits::Zero;

use crate::arith::ball::Ball;
use crate::arith::floats::{FloatMatrix, as_matrix, eigen, rough_least_eigenpair, sandwich, whitening};
use crate::arith::pencil::{Least, candidates_above};
use crate::arith::rational::{from_float, power_of_two};
use crate::arith::uncertain::Uncertain;
use crate::arith::{Enclosure, ExactMatrix, Rational, effort};
use crate::engine::Engine;
use crate::language::builtins::Vector;
use crate::prove::balls::seconds_for_linear_parts;
use crate::prove::eval::Evaluator;
use crate::prove::eval::affine::{Affine, cofactor};
use crate::prove::eval::symbol::{Monomial, PolyMatrix, Symbol};
use crate::sync::in_parallel;

pub struct EveryVector {
    /// The B_k. These and all other floats are times 2^shift.
    linear: Vec<Ball>,
    pub bound: Affine,
    shift: i64,
    base: FloatMatrix,
    slope: FloatMatrix,
}

/// The vector v and the direction x.
pub type VectorAndDirection = (ExactMatrix, ExactMatrix);

/// For both ends of the constant, given n matrices of this size.
pub fn seconds_to_bound(n: usize, size: usize) -> f64 {
    n as f64 * (size as f64).powi(3) * 1e-9 + 50.0 * effort::eigenvectors(size)
}

/// About what a claim takes that has M of one matrix that is linear in v.
pub fn seconds_for_every_vector(engine: &Engine) -> f64 {
    let n = engine.n();
    let with_symbols = || {
        let exact =
            engine.cost_of_mean(1.0, 1).map_or(f64::INFINITY, |(cost, _)| cost.seconds + cost.setup_seconds / n as f64);
        n as f64 * (exact + 2e-7 * (n as f64).powi(3))
    };
    seconds_for_linear_parts(engine).unwrap_or_else(with_symbols) + seconds_to_bound(n, n)
}

/// V; `None` where it has other unknowns than rho.
fn bound_of(difference: &PolyMatrix, vector: Vector, evaluator: &Evaluator) -> Option<Affine> {
    let norm = Monomial::of(Symbol::Norm(vector));
    Affine::of(&cofactor(difference, Symbol::is_of_vector, |factor| *factor == norm), evaluator)
}

/// The same for ‖v‖·V alone.
pub fn multiple_of_norm(matrix: &PolyMatrix, vector: Vector, evaluator: &Evaluator) -> Option<Affine> {
    let norm = Monomial::of(Symbol::Norm(vector));
    matrix
        .terms()
        .all(|(monomial, _)| monomial.split(Symbol::is_of_vector).0 == norm)
        .then(|| bound_of(matrix, vector, evaluator))?
}

impl EveryVector {
    /// `None` where the difference has another form.
    pub fn of(difference: &PolyMatrix, vector: Vector, evaluator: &Evaluator) -> Option<Self> {
        let mut parts: BTreeMap<u16, Vec<(Monomial, ExactMatrix)>> = BTreeMap::new();
        if !difference.terms().all(|(monomial, _)| matches!(monomial.split(Symbol::is_of_vector).0.powers(), [(_, 1)]))
        {
            return None;
        }
        for (monomial, matrix) in difference.coefficients() {
            let (unknown, rest) = monomial.split(Symbol::is_of_vector);
            match *unknown.powers() {
                [(Symbol::Entry(found, k), _)] if found == vector => parts.entry(k).or_default().push((rest, matrix)),
                [(Symbol::Norm(found), _)] if found == vector => {}
                _ => return None,
            }
        }
        let size = difference.shape().0;
        let of_entry = |k: u16| evaluator.irrationals.combine(parts.remove(&k).unwrap_or_default(), (size, size));
        let linear: Vec<Uncertain> = (0..evaluator.n() as u16).map(of_entry).collect::<Option<_>>()?;
        let bound = bound_of(difference, vector, evaluator)?;
        let middles = [&bound.base, &bound.slope, &linear[0]].map(Uncertain::middle);
        let shift = -middles.iter().find(|matrix| !matrix.is_zero()).map_or(0, ExactMatrix::magnitude);
        Some(Self::new(in_parallel(&linear, |b| Ball::of(b, shift)), bound, shift))
    }

    /// From the B_k of v, and ‖v‖·V.
    pub fn with_linear(linear: Vec<Ball>, rest: &PolyMatrix, evaluator: &Evaluator) -> Option<Self> {
        Some(Self::new(linear, multiple_of_norm(rest, Vector::V, evaluator)?, 0))
    }

    fn new(linear: Vec<Ball>, bound: Affine, shift: i64) -> Self {
        let [base, slope] = [&bound.base, &bound.slope].map(|matrix| matrix.middle().shifted_floats(|_, _| shift));
        Self { linear, bound, shift, base, slope }
    }

    pub fn lower_bound(&self) -> Least<VectorAndDirection> {
        let count = self.linear.len();
        let starts: [fn(usize, usize) -> f64; 6] = [
            |_, _| 1.0,
            |_, _| -1.0,
            |k, _| f64::from(k == 0),
            |k, count| f64::from(k + 1 == count),
            |k, count| (count - 1) as f64 / 2.0 - k as f64,
            |k, _| ((k * k + 1) as f64).sin(),
        ];
        let climbs =
            in_parallel(starts, |start| self.alternate(DVector::from_fn(count, |k, _| start(k, count)).normalize()));
        let mut found = Least::default();
        if let Some((_, v, x)) = climbs.into_iter().flatten().max_by(|a, b| a.0.total_cmp(&b.0)) {
            let [v, x] = [v, x].map(|floats| ExactMatrix::from_floats(&as_matrix(&floats), 30));
            let [v_ball, x_ball] = [&v, &x].map(|vector| Ball::of_exact(vector, 0));
            let (norm, across) = (Enclosure::point(v.norm_squared()).root(2), x_ball.transpose());
            let forms: Vec<Ball> = in_parallel(&self.linear, |b| across.times(&b.times(&x_ball)));
            let row = |part: fn(&Ball) -> &FloatMatrix| FloatMatrix::from_fn(1, count, |_, k| part(&forms[k])[0]);
            if let Some(linear) = Ball::new(row(Ball::middle), row(Ball::radius)).times(&v_ball).number() {
                let constant =
                    &(&linear * &Enclosure::point(power_of_two(-self.shift))) + &(&self.bound.base.form(&x) * &norm);
                found.cut(&constant, &(&self.bound.slope.form(&x) * &norm), (v, x));
            }
        }
        found
    }

    /// A local maximum of the σ that a pair (v, x) refutes.
    fn alternate(&self, mut v: DVector<f64>) -> Option<(f64, DVector<f64>, DVector<f64>)> {
        let Self { linear, base, slope, .. } = self;
        let white = whitening(slope).unwrap_or_else(|| FloatMatrix::identity(base.nrows(), base.nrows()));
        let mut best: Option<(f64, DVector<f64>, DVector<f64>)> = None;
        for _ in 0..60 {
            let mut matrix = base.clone();
            linear.iter().zip(&v).for_each(|(b, &weight)| matrix.zip_apply(b.middle(), |sum, b| *sum += weight * b));
            let (value, y) = rough_least_eigenpair(&sandwich(&white, &matrix))?;
            if best.as_ref().is_some_and(|(last, ..)| -value <= last + 1e-7 * last.abs()) {
                break;
            }
            let x = white.tr_mul(&y);
            let next = -DVector::from_iterator(v.len(), linear.iter().map(|b| x.dot(&(b.middle() * &x))));
            best = Some((-value, v, x));
            v = next.try_normalize(0.0).unwrap_or_else(|| DVector::from_element(linear.len(), 1.0).normalize());
        }
        best
    }

    /// A σ that is proved to serve, at most the budget if that can be proved.
    pub fn upper_bound(&self, budget: &Rational) -> Option<Rational> {
        let estimate = self.estimate().map(from_float);
        let candidates = estimate
            .iter()
            .flat_map(|estimate| candidates_above(estimate).skip(3).take(if estimate.is_zero() { 1 } else { 3 }));
        let proved = candidates.into_iter().find(|sigma| self.proves(sigma));
        let tries_budget =
            estimate.is_some_and(|estimate| estimate <= *budget) && proved.as_ref().is_none_or(|sigma| sigma > budget);
        if tries_budget && self.proves(budget) { Some(budget.clone()) } else { proved }
    }

    /// The least σ at which the sufficient condition is met, in floats.
    fn estimate(&self) -> Option<f64> {
        let Self { base, slope, .. } = self;
        let spread = |bound: &FloatMatrix| {
            let white = whitening(bound)?;
            let square = |b: FloatMatrix| &b * &b;
            let squares = self.sum_over_parts(|b| square(sandwich(&white, b.middle())), |a, b| a + b);
            Some(eigen(&squares)?.eigenvalues.max().sqrt())
        };
        if self.bound.base.is_zero() {
            return spread(slope);
        }
        let serves = |sigma: f64| spread(&(base + slope * sigma)).is_some_and(|spread| spread < 1.0);
        if serves(0.0) {
            return Some(0.0);
        }
        let (mut low, mut high) = (0.0, (0..40).map(|k| 8f64.powi(k)).find(|&sigma| serves(sigma))?);
        for _ in 0..16 {
            let middle = (low + high) / 2.0;
            if serves(middle) { high = middle } else { low = middle }
        }
        Some(high)
    }

    /// With H·V·Hᵀ ⪰ c·I for some H and c > 0, checks that Σ (H·B_k·Hᵀ)² ≺ c²·I.
    fn proves(&self, sigma: &Rational) -> bool {
        let bound = Ball::of(&self.bound.base.plus(sigma, &self.bound.slope), self.shift);
        let Some(white) = whitening(bound.middle()).map(Ball::point) else { return false };
        let Some(floor) = bound.sandwiched(&white).eigenvalue_floor() else { return false };
        let scaled_identity =
            Ball::point(FloatMatrix::identity(white.middle().nrows(), white.middle().nrows()) * floor);
        let square = |b: &Ball| b.times(b);
        let squares = self.sum_over_parts(|b| square(&b.sandwiched(&white)), |a, b| a.plus(1.0, &b));
        square(&scaled_identity).plus(-1.0, &squares).is_definite()
    }

    /// In an order that does not depend on the threads.
    fn sum_over_parts<T: Send>(&self, term: impl Fn(&Ball) -> T + Sync, add: impl Fn(T, T) -> T + Sync) -> T {
        let shares = in_parallel(self.linear.chunks(8), |share| share.iter().map(&term).reduce(&add));
        shares.into_iter().flatten().reduce(&add).expect("n is at least 2")
    }
}
