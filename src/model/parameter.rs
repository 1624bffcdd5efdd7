//! Named numbers and vectors that a problem or a claim depends on.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::arith::in_n::InN;
use crate::arith::{Rational, fraction, integer};

#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: String,
    /// One entry for a number, and n for a vector.
    pub value: Vec<Rational>,
    pub given: Given,
    pub domain: Domain,
    /// `O(…)` in any small parameter counts them all.
    pub is_small: bool,
    /// What its value is at other n.
    pub formula: Formula,
    /// Whether the problem's size may depend on it.
    pub sets_size: bool,
}

/// How a number depends on n.
#[derive(Clone, Debug)]
pub struct Formula {
    pub text: String,
    /// `None` unless it is known to be this rational function at every n.
    pub in_n: Option<InN>,
}

impl Formula {
    pub fn constant(value: &Rational) -> Self {
        Self { text: value.to_string(), in_n: Some(value.into()) }
    }

    pub fn unknown(text: impl Into<String>) -> Self {
        Self { text: text.into(), in_n: None }
    }

    pub fn is_constant(&self) -> bool {
        self.in_n.as_ref().is_some_and(|in_n| in_n.constant().is_some())
    }
}

/// Where a parameter's value comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Given {
    /// From the caller. No verdict needs to cover other values.
    Set,
    Default,
    /// A default that equations take as it stands. Only a region varies it.
    Example,
    /// It has none; its value only stands in while its range is explored.
    Missing,
}

/// The values that a parameter can have.
#[derive(Clone, Debug)]
pub enum Domain {
    /// None are stated, so a verdict needs to cover only the one that it has.
    Unstated,
    Interval(Box<Interval>),
    /// Vectors whose least entry is 0 and whose greatest is 1.
    Spanning,
}

/// `None` is no end.
#[derive(Clone, Debug)]
pub struct Interval {
    pub lower: Option<End>,
    pub upper: Option<End>,
}

#[derive(Clone, Debug)]
pub struct End {
    pub value: Rational,
    pub is_included: bool,
    pub formula: Formula,
}

impl End {
    pub fn constant(value: Rational, is_included: bool) -> Self {
        Self { formula: Formula::constant(&value), value, is_included }
    }
}

impl Interval {
    /// The lower end with the sign 1, and the upper with −1.
    pub fn ends(&self) -> impl Iterator<Item = (&End, i8)> {
        let lower = self.lower.iter().map(|end| (end, 1));
        lower.chain(self.upper.iter().map(|end| (end, -1)))
    }

    pub fn contains(&self, value: &Rational) -> bool {
        let allows = |end: &End, is_inside: bool| is_inside || (end.is_included && end.value == *value);
        self.lower.iter().all(|end| allows(end, end.value < *value))
            && self.upper.iter().all(|end| allows(end, *value < end.value))
    }

    /// The point this share of the way along, for a share in (0, 1).
    pub fn point_at(&self, share: &Rational) -> Rational {
        // Onto (0, ∞).
        let stretched = share / (integer(1) - share);
        match (&self.lower, &self.upper) {
            (Some(lower), Some(upper)) => &lower.value + (&upper.value - &lower.value) * share,
            (Some(lower), None) => &lower.value + stretched,
            (None, Some(upper)) => &upper.value - stretched.recip(),
            (None, None) => &stretched - stretched.recip(),
        }
    }
}

impl Parameter {
    pub fn is_vector(&self) -> bool {
        self.value.len() > 1
    }

    /// Whether a verdict on a region has to cover its other values.
    pub fn should_vary(&self) -> bool {
        self.given != Given::Set && !matches!(self.domain, Domain::Unstated)
    }

    /// Whether an equation is about its other values too, so that one of them can refute it.
    pub fn is_free(&self) -> bool {
        self.should_vary() && self.given != Given::Example && !self.sets_size
    }

    /// Legal values that differ from trial to trial, and between parameters at different places.
    pub fn sample(&self, place: usize, trial: usize) -> Vec<Rational> {
        match &self.domain {
            Domain::Unstated => self.value.clone(),
            Domain::Interval(interval) => {
                vec![interval.point_at(&fraction(1 + (trial * (place + 1)) % (trial + place + 1), trial + place + 2))]
            }
            Domain::Spanning => random_spanning(self.value.len(), trial as u32 + 1, trial as u64),
        }
    }
}

/// Uniform multiples of 1/steps, with one entry 0 and one entry 1.
pub fn random_spanning(n: usize, steps: u32, seed: u64) -> Vec<Rational> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let mut entries: Vec<_> =
        (0..n).map(|i| if i < 2 { integer(i) } else { fraction(rng.random_range(0..=steps), steps) }).collect();
    entries.shuffle(&mut rng);
    entries
}

pub fn evenly_spaced(n: usize) -> Vec<Rational> {
    (0..n).map(|i| fraction(i, n - 1)).collect()
}
