//! Narrows an enclosure that floats leave wide, as they do at a Jordan block.
//!
//! N is written out as a matrix on the n(n + 1)/2 entries of X, and sX − N(X) = W is solved in long
//! fixed-point numbers. The exact test then says on which side of ρ that s lies.

use nalgebra::DMatrix;
use num_bigint::BigInt;
use num_traits::{One, Zero};
use rayon::prelude::*;

use super::operator::{Operator, Position, ProvedEnd, ProvedEnds};
use crate::arith::decimal::{Round, to_places};
use crate::arith::effort::multiplication;
use crate::arith::rational::{from_float, to_float};
use crate::arith::{ExactMatrix, Rational, fraction, integer};
use crate::engine::cost::Cost;
use crate::engine::{Budget, Halt, Work};

/// Binary places of the first try and of the second. A Jordan block of size k in T costs about 60k.
const PLACES: [u64; 2] = [320, 1600];
/// Beyond these digits, the enclosure that floats gave is left as it is.
const MOST_DIGITS: u32 = 13;
const MOST_SECONDS: f64 = 120.0;

/// The bounds as they are where they are narrow enough, or where this would not fit the budget.
pub fn narrowed<'a>(
    operator: &'a Operator<'a>,
    bounds: Option<ProvedEnds>,
    estimate: f64,
    digits: u32,
    budget: &Budget,
) -> Result<Option<ProvedEnds>, Halt> {
    let gap = operator.gap(digits.min(MOST_DIGITS), estimate);
    let (mut below, mut above) = bounds.map_or((None, None), |bounds| (bounds.below, Some(bounds.above)));
    let lower = |below: &Option<ProvedEnd>| below.as_ref().map_or_else(Rational::zero, |(s, _)| s.clone());
    let width = |below: &Option<ProvedEnd>, above: &Option<ProvedEnd>| {
        above.as_ref().map(|(s, _)| to_float(&(s - lower(below))))
    };
    // The two sides were each rounded, to a hundredth of the gap.
    let wanted = 2.05 * gap;

    let halvings = (width(&below, &above).unwrap_or(4.0 * estimate.max(1.0)) / wanted).log2().ceil();
    if halvings > 0.0 && is_affordable(operator, halvings, budget) {
        let written = WrittenOut::of(operator, budget)?;
        while width(&below, &above).is_none_or(|width| width > wanted) {
            let upper = above
                .as_ref()
                .map_or_else(|| lower(&below) * integer(4) + from_float(2.0 * estimate + 1.0), |(s, _)| s.clone());
            // A second point, since the equation has no solution at an eigenvalue.
            let points = [fraction(1, 2), fraction(3, 7)].map(|share| {
                let s = lower(&below) + (&upper - lower(&below)) * share;
                to_places(&s, 2 - gap.log10().floor() as i64, Round::Nearest)
            });
            match written.place_one_of(&points, budget) {
                Ok(Some((Position::Above, side))) => above = Some(side),
                Ok(Some((Position::AtOrBelow, side))) => below = Some(side),
                Err(Halt::Cancelled) => return Err(Halt::Cancelled),
                Ok(None) | Err(Halt::OutOfReach(_)) => break,
            }
        }
    }
    Ok(above.map(|above| ProvedEnds { below, above }))
}

fn unknowns(operator: &Operator) -> usize {
    operator.engine.n() * (operator.engine.n() + 1) / 2
}

fn solving_cost(unknowns: usize, places: u64) -> Cost {
    let (unknowns, bits) = (unknowns as f64, places as f64);
    Cost::new(unknowns.powi(3) / 3.0 * multiplication(bits, bits), unknowns * unknowns * (200.0 + bits))
}

fn is_affordable(operator: &Operator, halvings: f64, budget: &Budget) -> bool {
    // Single entries have no symmetry.
    let general = operator.engine.without_groups().cost_of_exact(operator.order, &operator.schedule, PLACES[0] as f64);
    let Ok((apply, work)) = general else { return false };
    let cost = apply
        .repeated(unknowns(operator) as f64 + halvings)
        .and(solving_cost(unknowns(operator), PLACES[0]).repeated(halvings));
    cost.seconds <= MOST_SECONDS && budget.foresee(cost, work).is_ok()
}

/// N on balanced matrices, entry by entry.
struct WrittenOut<'a> {
    operator: &'a Operator<'a>,
    entries: Vec<(usize, usize)>,
    /// The image of the symmetric matrix that is 1 at each of the entries.
    images: Vec<ExactMatrix>,
}

impl<'a> WrittenOut<'a> {
    fn of(operator: &'a Operator<'a>, budget: &Budget) -> Result<Self, Halt> {
        let (n, balance) = (operator.engine.n(), operator.engine.iteration.norm.balance());
        let entries: Vec<_> = (0..n).flat_map(|j| (j..n).map(move |i| (i, j))).collect();
        let image = |&entry: &(usize, usize)| {
            let unit = ExactMatrix::from_integers(n, n, |i, j| (i.max(j), i.min(j)) == entry);
            Ok(balance.apply(&operator.apply(&balance.undo(&unit), budget)?))
        };
        let images = entries.iter().map(image).collect::<Result<_, Halt>>()?;
        Ok(Self { operator, entries, images })
    }

    fn place_one_of(&self, points: &[Rational], budget: &Budget) -> Result<Option<(Position, ProvedEnd)>, Halt> {
        for (places, s) in itertools::iproduct!(PLACES, points) {
            budget.charge(solving_cost(self.entries.len(), places), Work::Factor(self.operator.order))?;
            if let Some(x) = self.solve(s, places)
                && let Some(position) = self.operator.test(s, &x, None, budget)?
            {
                return Ok(Some((position, (s.clone(), x))));
            }
        }
        Ok(None)
    }

    /// An X with sX − N(X) ≈ W.
    fn solve(&self, s: &Rational, places: u64) -> Option<ExactMatrix> {
        let (norm, n) = (&self.operator.engine.iteration.norm, self.operator.engine.n());
        let balance = norm.balance();
        let fixed = |matrix: &ExactMatrix, entry| (&matrix.numerators()[entry] << places) / matrix.denominator();
        let (right, s) = (balance.apply(norm.matrix()), fixed(&ExactMatrix::scalar(s), (0, 0)));
        let equation = |(k, &entry): (usize, &(usize, usize))| {
            let mut row: Vec<BigInt> = self.images.iter().map(|image| -fixed(image, entry)).collect();
            row[k] += &s;
            row.push(fixed(&right, entry));
            row
        };
        let solution = eliminate(self.entries.iter().enumerate().map(equation).collect(), places)?;
        let mut numerators = DMatrix::zeros(n, n);
        self.entries.iter().zip(solution).for_each(|(&entry, value)| numerators[entry] = value);
        numerators.fill_upper_triangle_with_lower_triangle();
        Some(balance.undo(&ExactMatrix::new(numerators, BigInt::one() << places)))
    }
}

/// Gaussian elimination with partial pivoting, on multiples of 2^−places. Each row ends with its right side.
fn eliminate(mut rows: Vec<Vec<BigInt>>, places: u64) -> Option<Vec<BigInt>> {
    let size = rows.len();
    for k in 0..size {
        let largest = (k..size).max_by_key(|&i| rows[i][k].magnitude()).filter(|&i| !rows[i][k].is_zero())?;
        rows.swap(k, largest);
        let (pivot_row, rest) = rows[k..].split_first_mut()?;
        rest.par_iter_mut().with_min_len(16).for_each(|row| {
            let factor = (&row[k] << places) / &pivot_row[k];
            row.iter_mut()
                .zip(pivot_row.iter())
                .skip(k)
                .for_each(|(entry, above)| *entry -= (&factor * above) >> places);
        });
    }
    let mut solution = vec![BigInt::zero(); size];
    for k in (0..size).rev() {
        let known: BigInt = (k + 1..size).map(|j| &rows[k][j] * &solution[j]).sum();
        solution[k] = ((&rows[k][size] << places) - known) / &rows[k][k];
    }
    Some(solution)
}
