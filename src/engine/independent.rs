//! RCD's step: the mean of GᵀXG over one independent draw of G.
//!
//! Let the columns of U and V be the u and the scale·w of all terms. The mean is X + Z + Zᵀ for
//! Z = V·p·(½BVᵀ − UᵀX), where p gives each term its step's probability, and B is UᵀXU without the
//! entries between terms of different steps.

use std::cell::LazyCell;
use std::sync::Arc;

use itertools::{Itertools, izip};
use nalgebra::DVector;

use super::bracketed::Bracketed;
use super::numeric::{Numeric, balanced_scale, closing_cost};
use super::{Averager, Cost, Offer, Work, bits_midway, enclosed, offer, repeat, simd};
use crate::arith::effort::multiplication;
use crate::arith::floats::FloatMatrix;
use crate::arith::pair::Pair;
use crate::arith::rational::{power_of_two, product, to_float};
use crate::arith::real::Real;
use crate::arith::ring::Floats;
use crate::arith::{ExactMatrix, Rational, fraction};
use crate::model::steps::{Left, Right, Steps};
use crate::model::{Iteration, Order};

/// So many independent draws, and then the closing step if there is one.
pub struct Draws {
    pub iteration: Arc<Iteration>,
    pub order: Order,
    pub probabilities: Vec<Rational>,
    pub draws: usize,
}

impl Averager for Draws {
    fn work(&self, exact: bool) -> (Work, usize) {
        (Work::Epochs { order: self.order, n: self.iteration.size(), exact }, usize::MAX)
    }

    fn exact(self: Arc<Self>, bits: f64, epochs: usize) -> Offer<ExactMatrix> {
        let (iteration, growth) = (&self.iteration, bits_of_draws(&self.iteration, self.draws));
        let (n, midway) = (iteration.size() as f64, bits_midway(bits, growth, epochs));
        let steps = exact_step_cost(iteration, midway + growth / 2.0).repeated(self.draws as f64);
        let closing = if iteration.closing.is_some() { n.powi(3) * multiplication(midway, 64.0) } else { 0.0 };
        offer(steps.and(Cost::seconds(closing)).repeated(epochs as f64), move |x: &ExactMatrix, budget| {
            let step = ExactStep::new(&self.iteration, &self.probabilities);
            repeat(x, epochs, budget, |x| {
                // The last step of an epoch is the first to act on X.
                let closed = self.iteration.closing.as_ref().map_or_else(|| x.clone(), |closing| x.congruent(closing));
                (0..self.draws).try_fold(closed, |x, _| budget.check_cancelled().map(|()| step.apply(&x)))
            })
        })
    }

    fn in_floats(self: Arc<Self>) -> Offer<FloatMatrix> {
        let (iteration, draws) = (&self.iteration, self.draws);
        let (n, terms) = (iteration.size() as f64, iteration.steps.terms() as f64);
        let longest = iteration.steps.spans.iter().map(|span| span.len()).max().unwrap_or(1) as f64;
        let per_entry = 3e-9 + longest * 1e-9 + dense_products(iteration) * n * 6e-11;
        let per_draw = Cost::new(5e-7 + n * n.max(terms) * per_entry, 120.0 * n * n.max(terms));
        let cost = per_draw.repeated(draws as f64).and(closing_cost(iteration));
        if has_rank_one(iteration) && iteration.closing.is_none() {
            let step = LazyCell::new(move || RankOneStep::balanced(&self.iteration, &self.probabilities));
            return offer(cost, move |x: &FloatMatrix, _| Ok(step.repeat(x.clone(), draws)));
        }
        let step = LazyCell::new(move || FloatStep::new(Numeric::balanced(&self.iteration), &self.probabilities));
        offer(cost, move |x, _| Ok((0..draws).fold(step.steps.through_closing(Floats, x), |x, _| step.apply(&x))))
    }

    fn enclosed(self: Arc<Self>) -> Option<Offer<ExactMatrix, Bracketed>> {
        let cost = enclosed::cost_of_each_step(&self.iteration).repeated(self.draws as f64);
        enclosed::by_walk(self.iteration.clone(), self.draws, cost, move |walk, budget| {
            let weighted = self.probabilities.iter().map(|chance| Pair::of(chance, 0)).enumerate().collect_vec();
            (0..self.draws).try_for_each(|_| budget.check_cancelled().map(|()| walk.take(&weighted)))
        })
    }
}

/// Bits that some draws and the closing step add to an exact matrix.
pub fn bits_of_draws(iteration: &Iteration, draws: usize) -> f64 {
    let closing = iteration.closing.as_ref().map_or(0, |closing| 2 * closing.bits());
    draws as f64 * exact_step_growth(iteration) + closing as f64
}

/// The step that each term belongs to.
fn owners(spans: &[std::ops::Range<usize>]) -> Vec<usize> {
    spans.iter().enumerate().flat_map(|(k, span)| span.clone().map(move |_| k)).collect()
}

struct ExactStep<'a> {
    steps: &'a Steps,
    owners: Vec<usize>,
    /// p·scale, on a diagonal.
    rates: ExactMatrix,
    /// ½Vᵀ.
    half_steps: ExactMatrix,
}

impl<'a> ExactStep<'a> {
    fn new(iteration: &'a Iteration, probabilities: &[Rational]) -> Self {
        let steps = &iteration.steps;
        let owners = owners(&steps.spans);
        let rates = steps.scales.iter().zip(&owners).map(|(scale, &k)| product(scale, &probabilities[k])).collect_vec();
        let halves = steps.scales.iter().map(|scale| product(scale, &fraction(1, 2))).collect_vec();
        let half_steps = (steps.right_columns() * &ExactMatrix::diagonal(&halves)).reduced().transpose();
        Self { steps, owners, rates: ExactMatrix::diagonal(&rates), half_steps }
    }

    /// Uᵀ·matrix.
    fn along_left(&self, matrix: &ExactMatrix) -> ExactMatrix {
        match &self.steps.left {
            Left::Units(coordinates) => {
                matrix.rearranged(coordinates.len(), matrix.shape().1, |k, j| Some((coordinates[k], j)))
            }
            Left::Columns(u) => &u.transpose() * matrix,
        }
    }

    /// Z is the matrix of the w times this.
    fn inner(&self, x: &ExactMatrix) -> ExactMatrix {
        let (along, terms) = (self.along_left(x), self.owners.len());
        let between = self.along_left(&along.transpose());
        let within_steps =
            between.rearranged(terms, terms, |i, j| (self.owners[i] == self.owners[j]).then_some((i, j)));
        &self.rates * &(&(&within_steps * &self.half_steps) - &along)
    }

    fn apply(&self, x: &ExactMatrix) -> ExactMatrix {
        let inner = &self.inner(x);
        let z = match &self.steps.right {
            Right::Objective(a) => a.times(inner),
            Right::Columns(w) => w * inner,
        };
        x + &(&z + &z.transpose())
    }
}

/// About the bits that one exact step adds: it divides twice by the denominator of every step.
fn exact_step_growth(iteration: &Iteration) -> f64 {
    let steps = &iteration.steps;
    let divisors: u64 = steps.scales.iter().map(Rational::denom).unique().map(|divisor| divisor.bits()).sum();
    let stretch = iteration.growth().bits_of_epoch(1);
    (2 * divisors + steps.right_columns().bits() + u64::from(iteration.count().ilog2()) + stretch) as f64
}

fn has_rank_one(iteration: &Iteration) -> bool {
    matches!(&iteration.steps.right, Right::Objective(a) if a.rank_one.is_some())
}

/// Products of dense matrices in one step.
fn dense_products(iteration: &Iteration) -> f64 {
    let on_the_left = if matches!(iteration.steps.left, Left::Units(_)) { 0.0 } else { 2.0 };
    on_the_left + if has_rank_one(iteration) { 0.0 } else { 1.0 }
}

/// The cost of one exact step on numbers of this length.
fn exact_step_cost(iteration: &Iteration, bits: f64) -> Cost {
    let (n, growth) = (iteration.size() as f64, exact_step_growth(iteration));
    let (terms, length) = (n.max(iteration.steps.terms() as f64), bits + growth / 2.0);
    let dense =
        dense_products(iteration) * n / 2.0 * multiplication(length, iteration.steps.right_columns().bits() as f64);
    let zeros_skipped = terms * 1e-9;
    Cost::new(
        n * terms * (5.0 * multiplication(length, growth / 2.0) + dense + zeros_skipped),
        terms * terms * (300.0 + length),
    )
}

/// The same step in floats.
pub struct FloatStep {
    steps: Numeric,
    /// Vᵀ.
    transposed: FloatMatrix,
    /// p.
    rates: DVector<f64>,
}

impl FloatStep {
    pub fn new(steps: Numeric, probabilities: &[Rational]) -> Self {
        let rates = DVector::from_vec(owners(&steps.spans).iter().map(|&k| to_float(&probabilities[k])).collect());
        Self { transposed: steps.right.transpose(), steps, rates }
    }

    /// p·(½BVᵀ − UᵀX).
    fn inner(&self, x: &FloatMatrix) -> FloatMatrix {
        let terms = self.rates.len();
        let mut inner = match &self.steps.left {
            Left::Units(coordinates) if coordinates.iter().copied().eq(0..x.nrows()) => x.clone(),
            Left::Units(coordinates) => x.select_rows(coordinates),
            Left::Columns(u) => (x * u).transpose(),
        };
        let half_between = |along: &FloatMatrix, i: usize, j: usize| match &self.steps.left {
            Left::Units(coordinates) => 0.5 * along[(i, coordinates[j])],
            Left::Columns(u) => 0.5 * along.row(i).tr_dot(&u.column(j)),
        };
        let halves = (0..terms).map(|i| half_between(&inner, i, i)).collect_vec();
        let pairs = self.steps.spans.iter().filter(|span| span.len() > 1).flat_map(|span| span.clone().permutations(2));
        let off_diagonal = pairs.map(|pair| (pair[0], pair[1], half_between(&inner, pair[0], pair[1]))).collect_vec();

        for (column, v) in
            inner.as_mut_slice().chunks_exact_mut(terms).zip(self.transposed.as_slice().chunks_exact(terms))
        {
            for &(i, j, half) in &off_diagonal {
                column[i] -= half * v[j];
            }
            for (((entry, v), half), rate) in column.iter_mut().zip(v).zip(&halves).zip(self.rates.as_slice()) {
                *entry = rate * (half * v - *entry);
            }
        }
        inner
    }

    pub fn apply(&self, x: &FloatMatrix) -> FloatMatrix {
        let z = &self.steps.right * self.inner(x);
        z.transpose() + z + x
    }
}

/// The same in one pass over X, for steps on the coordinates of A = diag(λ) + c·uuᵀ.
///
/// Let r = p·scale and w_i = ½·r_i·scale_i·X_ii, and read a product of two vectors entry by entry. Then
/// Z = diag(λ²w) − diag(λr)·X + c·u·bᵀ, apart from a skew part, where b = 2λuw + c·(uᵀ(uw))·u − X·(ur).
struct RankOneStep {
    lambda: DVector<f64>,
    c: f64,
    u: DVector<f64>,
    scales: DVector<f64>,
    rates: DVector<f64>,
}

impl RankOneStep {
    fn balanced(iteration: &Iteration, probabilities: &[Rational]) -> Self {
        let parts = iteration.objective.rank_one.as_ref().expect("callers check");
        let (n, exponents) = (iteration.size(), iteration.norm.balance().exponents);
        let scaled = |values: &[Rational], power: i64| {
            DVector::from_fn(n, |i, _| to_float(&product(&values[i], &power_of_two(power * exponents[i]))))
        };
        let scales = DVector::from_fn(n, |i, _| balanced_scale(&iteration.steps.scales[i], exponents[i]));
        let rates = scaled(probabilities, 0).component_mul(&scales);
        Self { lambda: scaled(&parts.lambda, 2), c: to_float(&parts.c), u: scaled(&parts.u, 1), scales, rates }
    }

    fn repeat(&self, mut x: FloatMatrix, draws: usize) -> FloatMatrix {
        for _ in 0..draws {
            x = simd::arch().dispatch(
                #[inline(always)]
                || self.apply(x),
            );
        }
        x
    }

    #[inline(always)]
    fn apply(&self, mut x: FloatMatrix) -> FloatMatrix {
        let (Self { lambda, c, u, scales, rates }, n) = (self, x.nrows());
        let w = DVector::from_fn(n, |i, _| 0.5 * rates[i] * scales[i] * x[(i, i)]);
        let (cu, uw, lost) = (u * *c, u.component_mul(&w), lambda.component_mul(rates));
        let b = lambda.component_mul(&uw) * 2.0 + &cu * u.dot(&uw) - x.tr_mul(&u.component_mul(rates));
        let (lost, cu, b) = (lost.as_slice(), cu.as_slice(), b.as_slice());
        for (j, column) in x.as_mut_slice().chunks_exact_mut(n).enumerate() {
            let (lost_j, cu_j, b_j) = (lost[j], cu[j], b[j]);
            for (entry, lost_i, cu_i, b_i) in izip!(column.iter_mut(), lost, cu, b) {
                *entry += (cu_i * b_j + cu_j * b_i) - (lost_i + lost_j) * *entry;
            }
            column[j] += 2.0 * lambda[j] * lambda[j] * w[j];
        }
        x
    }
}
