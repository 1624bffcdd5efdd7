//! Bernstein coefficients on a box. At every point of the box a polynomial is a combination of them with
//! weights that are not negative, and are the same for all polynomials of these degrees.
//!
//! Each coefficient comes times a positive number that depends only on its index.

use num_bigint::BigInt;
use num_traits::Zero;

use super::Rational;
use super::poly::{Poly, Variable};
use super::rational::lcm;
use super::univariate::Univariate;

#[derive(Clone, Debug, PartialEq)]
pub struct Side {
    pub lower: Rational,
    pub upper: Rational,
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

impl<V: Variable> Basis<V> {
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

    /// The wanted ones; none at all for zero.
    pub fn coefficients(&self, poly: &Poly<V>) -> Vec<BigInt> {
        if poly.is_zero() {
            return Vec::new();
        }
        let mut tensor = vec![BigInt::zero(); self.lengths.iter().product()];
        for (monomial, coefficient) in poly.terms() {
            let exponents = self.variables.iter().map(|&variable| monomial.exponent(variable) as usize);
            assert_eq!(exponents.clone().sum::<usize>() as u64, monomial.degree(), "every variable has an axis");
            tensor[exponents.zip(&self.lengths).fold(0, |place, (exponent, length)| place * length + exponent)] =
                coefficient.clone();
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

    fn change_axis(&self, tensor: &mut [BigInt], axis: usize) {
        let (length, stride) = (self.lengths[axis], self.lengths[axis + 1..].iter().product::<usize>());
        let mut line = Vec::new();
        for slab in tensor.chunks_mut(length * stride).filter(|_| length > 1) {
            for start in 0..stride {
                line.extend(slab[start..].iter_mut().step_by(stride).map(std::mem::take));
                for (value, shares) in line.drain(..).zip(&self.changes[axis]).filter(|(value, _)| !value.is_zero()) {
                    let targets = slab[start..].iter_mut().step_by(stride).zip(shares.coefficients());
                    targets.filter(|(_, share)| !share.is_zero()).for_each(|(sum, share)| *sum += &value * share);
                }
            }
        }
    }
}
