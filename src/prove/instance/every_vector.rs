//! "For every v, Σ v_k B_k + ‖v‖·V ⪰ 0", where V is affine in σ.
//!
//! For V ≻ 0, Σ B_k V⁻¹ B_k ⪯ V proves it by the Cauchy–Schwarz inequality. Alternating between the
//! worst v and the worst x refutes it. The two can leave a gap, and then both ends are reported.

use std::collections::BTreeMap;

use nalgebra::DVector;
use num_traits::Zero;
use rayon::prelude::*;

use super::affine::{Affine, cofactor};
use crate::arith::effort::Allowance;
use crate::arith::floats::{Balance, FloatMatrix, as_matrix, eigen, least_eigenpair, sandwich, symmetrised, whitening};
use crate::arith::pencil::{Least, candidates_above};
use crate::arith::rational::{from_float, power_of_two};
use crate::arith::semidefinite::sign;
use crate::arith::uncertain::Uncertain;
use crate::arith::{Enclosure, ExactMatrix, Rational, integer};
use crate::language::builtins::Vector;
use crate::prove::eval::Evaluator;
use crate::prove::eval::symbol::{Monomial, PolyMatrix, Symbol};

/// Few enough that B·Z·B fits machine words.
const BITS: i64 = 34;

pub struct EveryVector {
    linear: Vec<Uncertain>,
    pub bound: Affine,
    /// The same in floats, under one common scale: B_k, then base and slope.
    floats: (Vec<FloatMatrix>, FloatMatrix, FloatMatrix),
}

/// The vector v and the direction x.
pub type Pair = (ExactMatrix, ExactMatrix);

impl EveryVector {
    /// `None` where the difference has another form.
    pub fn of(difference: &PolyMatrix, vector: Vector, evaluator: &Evaluator) -> Option<Self> {
        let is_unknown = |symbol: Symbol| matches!(symbol, Symbol::Entry(..) | Symbol::Norm(_));
        let norm = Monomial::of(Symbol::Norm(vector));
        let mut parts: BTreeMap<u16, Vec<(Monomial, ExactMatrix)>> = BTreeMap::new();
        if !difference.terms().all(|(monomial, _)| matches!(monomial.split(is_unknown).0.powers(), [(_, 1)])) {
            return None;
        }
        for (monomial, matrix) in difference.coefficients() {
            let (unknown, rest) = monomial.split(is_unknown);
            match unknown.powers() {
                &[(Symbol::Entry(found, k), _)] if found == vector => parts.entry(k).or_default().push((rest, matrix)),
                _ if unknown == norm => {}
                _ => return None,
            }
        }
        let size = difference.shape().0;
        let of_entry = |k: u16| evaluator.irrationals.combine(parts.remove(&k).unwrap_or_default(), (size, size));
        let linear: Vec<Uncertain> = (0..evaluator.n() as u16).map(of_entry).collect::<Option<_>>()?;
        let bound = Affine::of(&cofactor(difference, is_unknown, |factor| *factor == norm), evaluator)?;
        let (base, slope) = (bound.base.middle(), bound.slope.middle());
        let magnitude = [&base, &slope, &linear[0].middle()]
            .into_iter()
            .find(|matrix| !matrix.is_zero())
            .map_or(0, ExactMatrix::magnitude);
        let balance = Balance::uniform(size, magnitude);
        let floats = (
            linear.par_iter().map(|b| balance.floats(&b.middle())).collect(),
            balance.floats(&base),
            balance.floats(&slope),
        );
        Some(Self { linear, bound, floats })
    }

    pub fn is_constant(&self) -> bool {
        self.linear.iter().all(Uncertain::is_zero)
    }

    pub fn lower_bound(&self) -> Least<Pair> {
        let count = self.linear.len();
        let starts: [fn(usize, usize) -> f64; 6] = [
            |_, _| 1.0,
            |_, _| -1.0,
            |k, _| f64::from(k == 0),
            |k, count| f64::from(k + 1 == count),
            |k, count| (count - 1) as f64 / 2.0 - k as f64,
            |k, _| ((k * k + 1) as f64).sin(),
        ];
        let climbs: Vec<_> = starts
            .par_iter()
            .filter_map(|start| self.alternate(DVector::from_fn(count, |k, _| start(k, count)).normalize()))
            .collect();
        let mut found = Least::default();
        if let Some((_, v, x)) = climbs.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)) {
            let [v, x] = [v, x].map(|floats| ExactMatrix::from_floats(&as_matrix(&floats), 30));
            let norm = Enclosure::point(v.norm_squared()).root(2);
            let terms = self
                .linear
                .par_iter()
                .enumerate()
                .map(|(k, b)| &b.form(&x) * &Enclosure::point(v.entry(k, 0)))
                .collect::<Vec<_>>();
            let constant = terms.iter().fold(&self.bound.base.form(&x) * &norm, |sum, term| &sum + term);
            found.cut(&constant, &(&self.bound.slope.form(&x) * &norm), (v, x));
        }
        found
    }

    /// A local maximum of the σ that a pair (v, x) refutes.
    fn alternate(&self, mut v: DVector<f64>) -> Option<(f64, DVector<f64>, DVector<f64>)> {
        let (linear, base, slope) = &self.floats;
        let white = whitening(slope).unwrap_or_else(|| FloatMatrix::identity(base.nrows(), base.nrows()));
        let mut best: Option<(f64, DVector<f64>, DVector<f64>)> = None;
        for _ in 0..60 {
            let mut matrix = base.clone();
            linear.iter().zip(&v).for_each(|(b, &weight)| matrix.zip_apply(b, |sum, b| *sum += weight * b));
            let (value, y) = least_eigenpair(&sandwich(&white, &matrix))?;
            if best.as_ref().is_some_and(|(last, ..)| -value <= last + 1e-7 * last.abs()) {
                break;
            }
            let x = white.tr_mul(&y);
            let next = -DVector::from_iterator(v.len(), linear.iter().map(|b| x.dot(&(b * &x))));
            best = Some((-value, v, x));
            v = next.try_normalize(0.0).unwrap_or_else(|| DVector::from_element(linear.len(), 1.0).normalize());
        }
        best
    }

    /// A σ that is proved to serve, at most the budget if that can be proved.
    pub fn upper_bound(&self, budget: &Rational, time: &dyn Allowance) -> Option<Rational> {
        let estimate = self.estimate().map(from_float);
        let candidates = estimate
            .iter()
            .flat_map(|estimate| candidates_above(estimate).skip(3).take(if estimate.is_zero() { 1 } else { 3 }));
        let proved = candidates.into_iter().find(|sigma| self.proves(sigma, time));
        let tries_budget =
            estimate.is_some_and(|estimate| estimate <= *budget) && proved.as_ref().is_none_or(|sigma| sigma > budget);
        if tries_budget && self.proves(budget, time) { Some(budget.clone()) } else { proved }
    }

    /// The least σ at which the sufficient condition is met, in floats.
    fn estimate(&self) -> Option<f64> {
        let (linear, base, slope) = &self.floats;
        let spread = |bound: &FloatMatrix| {
            let white = whitening(bound)?;
            let squares: Vec<_> = linear.par_iter().map(|b| sandwich(&white, b)).map(|b| &b * &b).collect();
            Some(eigen(&squares.into_iter().reduce(|sum, square| sum + square)?)?.eigenvalues.max().sqrt())
        };
        if self.bound.base.is_zero() {
            return spread(slope);
        }
        let serves = |sigma: f64| spread(&(base + slope * sigma)).is_some_and(|spread| spread < 1.0);
        if serves(0.0) {
            return Some(0.0);
        }
        let high = (0..40).map(|k| 8f64.powi(k)).find(|&sigma| serves(sigma))?;
        Some(
            (0..16)
                .fold((0.0, high), |(low, high), _| {
                    if serves((low + high) / 2.0) { (low, (low + high) / 2.0) } else { ((low + high) / 2.0, high) }
                })
                .1,
        )
    }

    /// Checks Σ B̃ Z B̃ ⪯ V′ and Z ⪰ V′⁻¹ exactly, where B̃ is B rounded and V′ is V less that error.
    fn proves(&self, sigma: &Rational, time: &dyn Allowance) -> bool {
        let size = self.bound.base.rows();
        let middles: Vec<_> = self.linear.par_iter().map(Uncertain::middle).collect();
        let places = BITS - middles.iter().filter(|b| !b.is_zero()).map(ExactMatrix::magnitude).max().unwrap_or(0);
        // Scaling by 2^places makes every rounded B whole.
        let scale = power_of_two(places);
        let bound = self.bound.base.plus(sigma, &self.bound.slope);
        let radii = self.linear.iter().map(Uncertain::radius).fold(bound.radius(), |sum, radius| sum + radius);
        let rounding = Enclosure::point(integer(self.linear.len())).root(2).upper.ceil() * integer(size);
        let reduced = bound
            .middle()
            .scaled(&scale)
            .rounded(0)
            .plus_identity(&-((radii * &scale).ceil() + rounding + integer(size)));
        let Some(inverse) = reduced.to_floats().cholesky().map(|factor| factor.inverse()) else { return false };
        let z = ExactMatrix::from_floats(&symmetrised(&inverse), BITS + 4);
        let z = z.plus_identity(&(integer(size) * power_of_two(z.magnitude() - BITS - 2)));
        let identity = ExactMatrix::identity(size);
        let block = |matrix: &ExactMatrix, row: usize, column: usize| {
            matrix.rearranged(2 * size, 2 * size, |i, j| {
                (i / size == row && j / size == column).then_some((i % size, j % size))
            })
        };
        let schur = &(&block(&reduced, 0, 0) + &block(&z, 1, 1)) + &(&block(&identity, 0, 1) + &block(&identity, 1, 0));
        let squares = middles.par_iter().map(|b| z.congruent(&b.scaled(&scale).rounded(0))).reduce_with(|a, b| &a + &b);
        sign(&schur, time).is_definite()
            && squares.is_some_and(|squares| sign(&(&reduced - &squares), time).is_semidefinite())
    }
}
