//! Bernstein coefficients on a box. At every point of the box a polynomial is a combination of them with
//! weights that are not negative, and are the same for all polynomials of these degrees.
//!
//! Each coefficient comes times a positive number that depends only on its index.

use num_bigint::BigInt;
use num_traits::{ToPrimitive, Zero};

use super::Rational;
use super::poly::{Indeterminate, Monomial, Poly};
use super::rational::lcm;
use super::univariate::Univariate;

/// Part of [0, 1].
#[derive(Clone, Debug, PartialEq)]
pub struct Side {
    pub lower: Rational,
    pub upper: Rational,
}

/// What the coefficients are computed in. The change of basis only adds up multiples that are not negative.
pub trait Coefficient: Clone + Default {
    fn of(whole: &BigInt) -> Self;
    fn is_nothing(&self) -> bool;
    fn add_product(&mut self, value: &Self, share: &Self);
}

impl Coefficient for BigInt {
    fn of(whole: &BigInt) -> Self {
        whole.clone()
    }

    fn is_nothing(&self) -> bool {
        self.is_zero()
    }

    fn add_product(&mut self, value: &Self, share: &Self) {
        if !value.is_zero() {
            *self += value * share;
        }
    }
}

/// A sum in floats, beside the sum of the sizes of its terms. `Basis::error` times that bounds its error.
/// Both are whole numbers, so nothing underflows, and an overflow leaves the size infinite.
#[derive(Clone, Copy, Debug, Default)]
pub struct Rounded {
    pub value: f64,
    pub size: f64,
}

impl Coefficient for Rounded {
    fn of(whole: &BigInt) -> Self {
        let value = whole.to_f64().unwrap_or(f64::INFINITY);
        Self { value, size: value.abs() }
    }

    fn is_nothing(&self) -> bool {
        self.size == 0.0
    }

    fn add_product(&mut self, value: &Self, share: &Self) {
        self.value += value.value * share.value;
        self.size += value.size * share.size;
    }
}

/// The change from powers to Bernstein's basis, for some of the indices.
pub struct Basis<V> {
    variables: Vec<V>,
    lengths: Vec<usize>,
    /// For each axis and power, what it adds to each coefficient.
    changes: Vec<Vec<Univariate>>,
    /// How many of the axes come first, and the places in their part of a tensor that are wanted.
    outer: usize,
    blocks: Vec<usize>,
}

/// With t = lower·(1 − y) + upper·y, each tᵏ in the products yʲ(1 − y)^(degree − j).
fn change(Side { lower, upper }: &Side, degree: usize) -> Vec<Univariate> {
    let common = lcm(lower.denom(), upper.denom());
    let t = Univariate::new([lower, upper].map(|end| end.numer() * &common / end.denom()).into());
    let one = Univariate::new(vec![common; 2]);
    let powers = |base: &Univariate| {
        std::iter::successors(Some(Univariate::new(vec![1.into()])), |power| Some(power.times(base)))
            .take(degree + 1)
            .collect::<Vec<_>>()
    };
    powers(&t).iter().zip(powers(&one).iter().rev()).map(|(of_t, of_one)| of_t.times(of_one)).collect()
}

fn digits(mut place: usize, lengths: &[usize]) -> Vec<usize> {
    let mut index = vec![0; lengths.len()];
    for (digit, length) in index.iter_mut().zip(lengths).rev() {
        (*digit, place) = (place % length, place / length);
    }
    index
}

impl<V: Indeterminate> Basis<V> {
    /// `is_wanted` sees the indices on the first `outer` axes.
    pub fn new(
        variables: &[V],
        degrees: &[usize],
        sides: &[Side],
        outer: usize,
        is_wanted: impl Fn(&[usize]) -> bool,
    ) -> Self {
        let lengths: Vec<usize> = degrees.iter().map(|degree| degree + 1).collect();
        let blocks = (0..lengths[..outer].iter().product())
            .filter(|&block| is_wanted(&digits(block, &lengths[..outer])))
            .collect();
        let changes = sides.iter().zip(degrees).map(|(side, &degree)| change(side, degree)).collect();
        Self { variables: variables.into(), lengths, changes, outer, blocks }
    }

    fn block_length(&self) -> usize {
        self.lengths[self.outer..].iter().product()
    }

    /// The number of wanted coefficients.
    pub fn count(&self) -> usize {
        self.blocks.len() * self.block_length()
    }

    pub fn index(&self, place: usize) -> Vec<usize> {
        digits(
            self.blocks[place / self.block_length()] * self.block_length() + place % self.block_length(),
            &self.lengths,
        )
    }

    /// The places of the wanted coefficients at corners of the box, which are true values.
    pub fn corners(&self) -> Vec<usize> {
        let is_corner = |&block: &usize| {
            let index = digits(self.blocks[block], &self.lengths[..self.outer]);
            index.iter().zip(&self.lengths).all(|(&digit, length)| digit == 0 || digit == length - 1)
        };
        let mut places: Vec<usize> = (0..self.blocks.len()).filter(is_corner).collect();
        for &length in &self.lengths[self.outer..] {
            let ends =
                |place: usize| [0, length - 1].into_iter().take(length.min(2)).map(move |end| place * length + end);
            places = places.into_iter().flat_map(ends).collect();
        }
        places
    }

    /// Bounds the error of a `Rounded` coefficient, relative to its size. Along each axis a term is rounded in
    /// its share, in one product and in one sum for each power. Twice that covers the error of the size itself.
    pub fn error(&self) -> f64 {
        (2 + self.lengths.iter().map(|length| length + 3).sum::<usize>()) as f64 * f64::EPSILON
    }

    fn exponents<'a>(&'a self, monomial: &'a Monomial<V>) -> impl Iterator<Item = usize> + 'a {
        self.variables.iter().map(|&variable| monomial.exponent(variable) as usize)
    }

    /// The wanted ones; none at all for zero.
    pub fn coefficients<T: Coefficient>(&self, poly: &Poly<V>) -> Vec<T> {
        if poly.is_zero() {
            return Vec::new();
        }
        let mut tensor = vec![T::default(); self.lengths.iter().product()];
        for (monomial, coefficient) in poly.terms() {
            assert_eq!(self.exponents(monomial).sum::<usize>() as u64, monomial.degree(), "every variable has an axis");
            let places = self.exponents(monomial).zip(&self.lengths);
            tensor[places.fold(0, |place, (exponent, length)| place * length + exponent)] = T::of(coefficient);
        }
        (0..self.outer).for_each(|axis| self.change_axis(&mut tensor, axis));
        let length = self.block_length();
        let mut wanted = Vec::with_capacity(self.count());
        for block in &self.blocks {
            wanted.extend(tensor[block * length..][..length].iter_mut().map(std::mem::take));
        }
        (self.outer..self.lengths.len()).for_each(|axis| self.change_axis(&mut wanted, axis));
        wanted
    }

    /// One of them, exactly, in time that grows with the terms of the polynomial alone.
    pub fn coefficient(&self, poly: &Poly<V>, place: usize) -> BigInt {
        let (index, mut sum) = (self.index(place), BigInt::zero());
        for (monomial, coefficient) in poly.terms() {
            let shares = || {
                let powers = self.exponents(monomial).zip(&self.changes).map(|(exponent, change)| &change[exponent]);
                powers.zip(&index).map(|(power, &k)| power.coefficients().get(k).filter(|share| !share.is_zero()))
            };
            if shares().all(|share| share.is_some()) {
                sum += shares().flatten().fold(coefficient.clone(), |product, share| product * share);
            }
        }
        sum
    }

    fn change_axis<T: Coefficient>(&self, tensor: &mut [T], axis: usize) {
        let (length, stride) = (self.lengths[axis], self.lengths[axis + 1..].iter().product::<usize>());
        if length == 1 {
            return;
        }
        let as_numbers = |power: &Univariate| power.coefficients().iter().map(T::of).collect();
        let changes: Vec<Vec<T>> = self.changes[axis].iter().map(as_numbers).collect();
        let mut before = vec![T::default(); length * stride];
        for slab in tensor.chunks_mut(length * stride) {
            before.iter_mut().zip(&mut *slab).for_each(|(old, entry)| *old = std::mem::take(entry));
            for (values, shares) in before.chunks(stride).zip(&changes) {
                if values.iter().all(T::is_nothing) {
                    continue;
                }
                for (sums, share) in slab.chunks_mut(stride).zip(shares).filter(|(_, share)| !share.is_nothing()) {
                    sums.iter_mut().zip(values).for_each(|(sum, value)| sum.add_product(value, share));
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::arith::rational::from_float;
    use crate::arith::{fraction, integer};

    #[test]
    fn rounded_coefficients_lie_within_their_error_of_the_exact_ones() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let mut has_rounded = false;
        for _ in 0..20 {
            let mut term = |_| {
                let powers = [0u16, 1, 2].map(|variable| (variable, rng.random_range(0..5)));
                (Monomial::new(powers), BigInt::from(rng.random::<i64>()) * rng.random::<i16>())
            };
            let poly = Poly::from_terms((0..30).map(&mut term).collect());
            let sides = [(0, 7), (2, 3), (6, 7)].map(|(a, b)| Side { lower: fraction(a, 7), upper: fraction(b, 7) });
            let basis = Basis::new(&[0, 1, 2], &[4, 4, 5], &sides, 2, |index| index.is_sorted());
            let (exact, rounded): (Vec<BigInt>, Vec<Rounded>) = (basis.coefficients(&poly), basis.coefficients(&poly));
            for (place, (exact, rounded)) in exact.iter().zip(rounded).enumerate() {
                assert_eq!(basis.coefficient(&poly, place), *exact);
                let error = num_traits::abs(integer(exact.clone()) - from_float(rounded.value));
                assert!(error <= from_float(basis.error() * rounded.size));
                has_rounded |= !error.is_zero();
            }
        }
        assert!(has_rounded);
    }
}
