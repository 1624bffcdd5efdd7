//! The tests of `form`, in floats with a proved error. They pass most coefficients and leave the rest doubtful.

use nalgebra::DMatrix;

use super::form::{Form, FormKind, last_row_proposals, place, triangle};
use crate::arith::cross_term::propose;

/// A number that is at most `radius` from `middle`. The radius has room for a few more roundings of the middle.
#[derive(Clone, Copy, Debug, Default)]
pub struct Near {
    pub middle: f64,
    pub radius: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Screened {
    /// A proof.
    Passes,
    /// No proof, but the exact test is not worth making.
    Fails,
    Doubtful,
}

impl Near {
    /// For a factor that is zero or far from underflow.
    fn plus(self, factor: f64, other: Self) -> Self {
        let (term, spread) = (factor * other.middle, factor.abs() * other.radius);
        let rounding = 4.0 * f64::EPSILON * (self.middle.abs() + term.abs() + self.radius + spread);
        Self { middle: self.middle + term, radius: self.radius + spread + rounding }
    }

    fn is_zero(self) -> bool {
        self.middle == 0.0 && self.radius == 0.0
    }
}

/// Whether Cholesky's method runs through on a lower triangle, with this added to its diagonal.
fn has_factor(mut lower: Vec<f64>, size: usize, shift: f64) -> bool {
    for i in 0..size {
        let row = place(i, 0);
        // The zeros that a row starts with stay zeros in the factor.
        let first = (0..i).find(|&j| lower[row + j] != 0.0).unwrap_or(i);
        for j in first..=i {
            let other = place(j, 0);
            let (own, earlier) = (&lower[row + first..row + j], &lower[other + first..other + j]);
            let product: f64 = own.iter().zip(earlier).map(|(a, b)| a * b).sum();
            if j < i {
                lower[row + j] = (lower[row + j] - product) / lower[other + j];
                continue;
            }
            let pivot = (lower[row + j] + shift) - product;
            if pivot.is_nan() || pivot <= 0.0 {
                return false;
            }
            lower[row + j] = pivot.sqrt();
        }
    }
    true
}

/// Scaled by powers of two to a diagonal in [1, 4), the matrix differs from its middle by at most the greatest row
/// sum of the radii. A factor found in floats is that of a matrix within (size + 1)·2⁻⁵² of the trace from it.
fn definite(size: usize, entry: &dyn Fn(usize, usize) -> Near, may_be_singular: bool) -> Screened {
    let is_unused = |i: usize| may_be_singular && (0..size).all(|j| entry(i, j).is_zero());
    let mut used = Vec::with_capacity(size);
    for i in (0..size).filter(|&i| !is_unused(i)) {
        let Near { middle, radius } = entry(i, i);
        if !(middle > radius && middle.is_normal()) {
            return if middle < -radius { Screened::Fails } else { Screened::Doubtful };
        }
        let exponent = (middle.to_bits() >> 52) as i32 - 1023;
        used.push((i, 2f64.powi(-exponent.div_euclid(2))));
    }
    let (mut lower, mut radii) = (Vec::with_capacity(place(size, 0)), vec![0.0; used.len()]);
    for (k, l) in triangle(used.len()) {
        let ((i, row_scale), (j, column_scale)) = (used[k], used[l]);
        let near = entry(i, j);
        lower.push(near.middle * row_scale * column_scale);
        radii[k] += near.radius * row_scale * column_scale;
        radii[l] += near.radius * row_scale * column_scale;
    }
    let rounding = 8.0 * (used.len() * (used.len() + 2)) as f64 * f64::EPSILON;
    if !radii.iter().chain(&lower).all(|number| number.is_finite()) {
        return Screened::Doubtful;
    }
    let margin = 2.0 * radii.iter().copied().fold(0.0, f64::max) + rounding;
    if has_factor(lower.clone(), used.len(), -margin) {
        Screened::Passes
    } else if has_factor(lower, used.len(), 2.0 * margin) {
        Screened::Doubtful
    } else {
        Screened::Fails
    }
}

impl Form {
    pub fn screen(self, numbers: &[Near], is_strict: bool) -> Screened {
        let (size, first) = (self.size, |i: usize, j: usize| numbers[place(i, j)]);
        match self.kind {
            FormKind::Semidefinite => definite(size, &first, !is_strict),
            _ if is_strict => Screened::Fails,
            FormKind::Dominant => {
                let rest = numbers[1..].iter().fold(numbers[0], |rest, &term| rest.plus(-term.middle.signum(), term));
                definite(1, &|_, _| rest, true)
            }
            FormKind::EveryVector => {
                // With V on the diagonal and the B_k in the last row and column, the matrix is semidefinite just where
                // Σ B_k V⁻¹ B_k ⪯ V. In that order its factor is as sparse as it is.
                let (length, blocks) = (place(size, 0), numbers.len() / place(size, 0));
                let block = |i: usize, j: usize| match (i.max(j) / size, i.min(j) / size) {
                    (row, column) if row == column => first(i % size, j % size),
                    (row, column) if row == blocks - 1 => numbers[(column + 1) * length + place(i % size, j % size)],
                    _ => Near::default(),
                };
                definite(size * blocks, &block, true)
            }
            FormKind::SomeVector | FormKind::SomeLastRow => self.with_some_vector(numbers),
        }
    }

    fn with_some_vector(self, numbers: &[Near]) -> Screened {
        let (size, c) = (self.size, numbers[numbers.len() - 1]);
        let without = definite(size, &|i, j| numbers[place(i, j)], true);
        if c.is_zero() || !(c.middle > c.radius && c.middle.is_finite()) {
            return if c.is_zero() { without } else { Screened::Doubtful };
        }
        let along = |i: usize| f64::from(self.kind == FormKind::SomeVector || i == size - 1);
        let serves = |r: &[f64]| {
            // An entry so small that its product could underflow is left out.
            let r: Vec<f64> = r.iter().map(|&entry| if entry.abs() < 1e-100 { 0.0 } else { entry }).collect();
            let entry = |i: usize, j: usize| numbers[place(i, j)].plus(r[i] * along(j), c).plus(r[j] * along(i), c);
            r.iter().map(|entry| entry * entry).sum::<f64>() <= 1.0 - 1e-12
                && definite(size, &entry, true) == Screened::Passes
        };
        let is_served = without == Screened::Passes || {
            let y = DMatrix::from_fn(size, size, |i, j| numbers[place(i, j)].middle / c.middle);
            match self.kind {
                _ if !y.iter().all(|entry| entry.is_finite()) => false,
                FormKind::SomeLastRow => last_row_proposals(&y).iter().any(|r| serves(r)),
                _ => {
                    let scale = y.amax().max(1e-100);
                    let proposed = || propose(&(&y / scale), 1.0 / scale).map(|(r, ..)| r * (1.0 - 1e-9));
                    serves(&vec![0.999_999 / (size as f64).sqrt(); size])
                        || proposed().is_some_and(|r| serves(r.as_slice()))
                }
            }
        };
        if is_served { Screened::Passes } else { Screened::Doubtful }
    }
}

#[cfg(test)]
mod tests {
    use num_bigint::BigInt;
    use rand::{RngExt, SeedableRng};

    use super::*;

    /// Gram matrices of low rank, moved a little, are where floats could go wrong.
    #[test]
    fn whatever_passes_in_floats_passes_exactly() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(2);
        let (mut passed, mut refused) = (0, 0);
        for trial in 0..3000 {
            let kinds = [
                FormKind::Semidefinite,
                FormKind::SomeVector,
                FormKind::SomeLastRow,
                FormKind::EveryVector,
                FormKind::Dominant,
            ];
            let kind = kinds[trial % 5];
            let form = Form { kind, size: if kind == FormKind::Dominant { 1 } else { 3 } };
            let rows = [(); 3].map(|()| [(); 2].map(|()| i128::from(rng.random::<i32>())));
            let nudge = i128::from(rng.random_range(-1..=3)) << rng.random_range(0..64);
            let gram =
                |(i, j): (usize, usize)| rows[i][0] * rows[j][0] + rows[i][1] * rows[j][1] + nudge * i128::from(i == j);
            let mut exact: Vec<i128> = triangle(form.size).map(gram).collect();
            match kind {
                FormKind::Semidefinite => {}
                FormKind::SomeVector | FormKind::SomeLastRow => exact.push(1 << rng.random_range(0..64)),
                FormKind::EveryVector => exact.extend(exact.clone().iter().map(|entry| entry - nudge / 2)),
                FormKind::Dominant => exact.extend([exact[0] / 3, nudge - exact[0] * 2 / 3]),
            }
            let near = |&whole: &i128| Near { middle: whole as f64, radius: (whole as f64).abs() * 4.0 * f64::EPSILON };
            let screened = form.screen(&exact.iter().map(near).collect::<Vec<_>>(), false);
            let holds = form.holds(&exact.iter().map(|&whole| BigInt::from(whole)).collect::<Vec<_>>(), false);
            // An r that floats have proved need not be one that the exact test tries.
            let is_complete = !matches!(kind, FormKind::SomeVector | FormKind::SomeLastRow);
            assert!(holds || screened != Screened::Passes || !is_complete, "{kind:?}: {exact:?}");
            assert!(!holds || screened != Screened::Fails, "{kind:?}: {exact:?}");
            passed += usize::from(screened == Screened::Passes);
            refused += usize::from(!holds);
        }
        assert!(passed > 500 && refused > 500, "{passed} passed, {refused} refused");
    }
}
