//! Sparse polynomials with integer coefficients in any variables, optionally cut off as series.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::fmt::Debug;
use std::hash::Hash;

use num_bigint::BigInt;
use num_traits::Zero;
use smallvec::SmallVec;

use super::Rational;

pub trait Indeterminate: Copy + Debug + Ord + Hash + Send + Sync + 'static {
    /// Whether it counts towards the order of a term of a series. Such variables sort first.
    fn is_small(self) -> bool {
        false
    }
}

/// Variables that are just numbered.
impl Indeterminate for u16 {}

/// A monomial with no more variables than this needs no memory of its own. Those of a region mostly have fewer.
const INLINE_POWERS: usize = 7;

/// Powers of distinct variables, in order.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Monomial<V>(SmallVec<[(V, u32); INLINE_POWERS]>);

/// Terms of this order or more are dropped.
pub type Cutoff = Option<u32>;

impl<V> Default for Monomial<V> {
    fn default() -> Self {
        Self(SmallVec::new())
    }
}

impl<V: Indeterminate> Monomial<V> {
    /// From powers in any order. A variable may have several.
    pub fn new(powers: impl IntoIterator<Item = (V, u32)>) -> Self {
        let mut powers: SmallVec<[(V, u32); INLINE_POWERS]> =
            powers.into_iter().filter(|&(_, exponent)| exponent > 0).collect();
        powers.sort_unstable();
        powers.dedup_by(|next, kept| {
            kept.1 += if next.0 == kept.0 { next.1 } else { 0 };
            next.0 == kept.0
        });
        Self(powers)
    }

    pub fn of(variable: V) -> Self {
        Self::new([(variable, 1)])
    }

    pub fn powers(&self) -> &[(V, u32)] {
        &self.0
    }

    pub fn exponent(&self, variable: V) -> u32 {
        self.0.iter().find(|(other, _)| *other == variable).map_or(0, |(_, exponent)| *exponent)
    }

    pub fn is_one(&self) -> bool {
        self.0.is_empty()
    }

    /// Total degree in the small variables.
    pub fn order(&self) -> u32 {
        self.0.iter().take_while(|(variable, _)| variable.is_small()).map(|(_, exponent)| exponent).sum()
    }

    pub fn degree(&self) -> u64 {
        self.0.iter().map(|&(_, exponent)| u64::from(exponent)).sum()
    }

    /// The factors whose variables pass the test, and the rest.
    pub fn split(&self, test: impl Fn(V) -> bool) -> (Self, Self) {
        let (mut chosen, mut rest) = (SmallVec::new(), SmallVec::new());
        for &power in &self.0 {
            if test(power.0) { chosen.push(power) } else { rest.push(power) }
        }
        (Self(chosen), Self(rest))
    }

    /// Divided by a power of a variable; `None` where it does not have that power.
    pub fn lowered(&self, variable: V, by: u32) -> Option<Self> {
        let lower = |&(other, exponent): &(V, u32)| (other, if other == variable { exponent - by } else { exponent });
        (self.exponent(variable) >= by).then(|| Self::new(self.0.iter().map(lower)))
    }

    /// With other variables, of which some may be the same.
    pub fn renamed<W: Indeterminate>(&self, mut to: impl FnMut(V) -> W) -> Monomial<W> {
        Monomial::new(self.0.iter().map(|&(variable, exponent)| (to(variable), exponent)))
    }

    pub fn times(&self, other: &Self) -> Self {
        let (mut powers, mut left, mut right) = (SmallVec::new(), self.powers(), other.powers());
        while let ([(a, i), left_rest @ ..], [(b, j), right_rest @ ..]) = (left, right) {
            let power;
            (power, left, right) = match a.cmp(b) {
                Ordering::Less => ((*a, *i), left_rest, right),
                Ordering::Greater => ((*b, *j), left, right_rest),
                Ordering::Equal => ((*a, i.checked_add(*j).expect("callers limit the degree")), left_rest, right_rest),
            };
            powers.push(power);
        }
        powers.extend_from_slice(if left.is_empty() { right } else { left });
        Self(powers)
    }
}

pub type PolyTerm<V> = (Monomial<V>, BigInt);

/// Terms in order, with distinct monomials and no zero coefficient.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Poly<V>(Vec<PolyTerm<V>>);

impl<V> Default for Poly<V> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<V: Indeterminate> Poly<V> {
    pub fn from_terms(mut terms: Vec<PolyTerm<V>>) -> Self {
        terms.sort_by(|a, b| a.0.cmp(&b.0));
        terms.dedup_by(|later, earlier| {
            let same = later.0 == earlier.0;
            if same {
                earlier.1 += &later.1;
            }
            same
        });
        terms.retain(|(_, coefficient)| !coefficient.is_zero());
        terms.shrink_to_fit();
        Self(terms)
    }

    pub fn term(monomial: Monomial<V>, coefficient: BigInt) -> Self {
        Self(if coefficient.is_zero() { Vec::new() } else { vec![(monomial, coefficient)] })
    }

    pub fn terms(&self) -> &[PolyTerm<V>] {
        &self.0
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn scaled_terms<'a>(&'a self, factor: &'a BigInt) -> impl Iterator<Item = PolyTerm<V>> + 'a {
        self.0.iter().map(move |(monomial, coefficient)| (monomial.clone(), coefficient * factor))
    }

    /// Appends the terms of self · other, not yet combined.
    pub fn multiply_into(&self, other: &Self, cutoff: Cutoff, terms: &mut Vec<PolyTerm<V>>) {
        for (left, a) in &self.0 {
            for (right, b) in &other.0 {
                if cutoff.is_none_or(|cutoff| left.order() + right.order() < cutoff) {
                    terms.push((left.times(right), a * b));
                }
            }
        }
    }

    pub fn constant(value: impl Into<BigInt>) -> Self {
        Self::term(Monomial::default(), value.into())
    }

    pub fn variable(variable: V) -> Self {
        Self::term(Monomial::of(variable), 1.into())
    }

    pub fn scaled(&self, factor: &BigInt) -> Self {
        Self(if factor.is_zero() { Vec::new() } else { self.scaled_terms(factor).collect() })
    }

    pub fn plus(&self, other: &Self) -> Self {
        Self::from_terms([self.0.as_slice(), &other.0].concat())
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.plus(&other.scaled(&BigInt::from(-1)))
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut terms = Vec::new();
        self.multiply_into(other, None, &mut terms);
        Self::from_terms(terms)
    }

    pub fn variables(&self) -> impl Iterator<Item = V> + '_ {
        self.0.iter().flat_map(|(monomial, _)| monomial.powers()).map(|&(variable, _)| variable)
    }

    pub fn degree(&self) -> u64 {
        self.0.iter().map(|(monomial, _)| monomial.degree()).max().unwrap_or(0)
    }

    /// The exponent of a variable in each term.
    pub fn exponents(&self, variable: V) -> impl Iterator<Item = u32> + '_ {
        self.0.iter().map(move |(monomial, _)| monomial.exponent(variable))
    }

    /// What multiplies each product of the chosen variables.
    pub fn by_factors(&self, chosen: impl Fn(V) -> bool) -> BTreeMap<Monomial<V>, Self> {
        let mut parts: BTreeMap<Monomial<V>, Vec<PolyTerm<V>>> = BTreeMap::new();
        for (monomial, coefficient) in &self.0 {
            let (factor, rest) = monomial.split(&chosen);
            parts.entry(factor).or_default().push((rest, coefficient.clone()));
        }
        parts.into_iter().map(|(factor, terms)| (factor, Self::from_terms(terms))).collect()
    }

    /// The terms for whose monomials there is a new one.
    pub fn changed_terms(&self, change: impl Fn(&Monomial<V>) -> Option<Monomial<V>>) -> Vec<PolyTerm<V>> {
        self.0.iter().filter_map(|(monomial, coefficient)| Some((change(monomial)?, coefficient.clone()))).collect()
    }

    /// What multiplies one power of a variable.
    pub fn coefficient(&self, variable: V, exponent: u32) -> Self {
        let has_power = |monomial: &Monomial<V>| monomial.exponent(variable) == exponent;
        Self::from_terms(self.changed_terms(|old| has_power(old).then(|| old.split(|other| other == variable).1)))
    }

    /// Divided by a power of a variable that every term has.
    pub fn lowered(&self, variable: V, by: u32) -> Self {
        Self::from_terms(self.changed_terms(|old| Some(old.lowered(variable, by).expect("every term has it"))))
    }

    /// With other variables, of which some may be the same.
    pub fn renamed(&self, to: impl Fn(V) -> V) -> Self {
        Self::from_terms(self.changed_terms(|old| Some(old.renamed(&to))))
    }

    /// The length of its longest coefficient.
    pub fn bits(&self) -> u64 {
        self.0.iter().map(|(_, coefficient)| coefficient.bits()).max().unwrap_or(0)
    }

    pub fn at_floats(&self, value: &impl Fn(V) -> f64) -> f64 {
        let term = |(monomial, coefficient): &PolyTerm<V>| {
            let powers = monomial.powers().iter().map(|&(variable, exponent)| value(variable).powi(exponent as i32));
            powers.product::<f64>() * num_traits::ToPrimitive::to_f64(coefficient).unwrap_or(f64::NAN)
        };
        self.0.iter().map(term).sum()
    }

    pub fn at(&self, value: &impl Fn(V) -> Rational) -> Rational {
        let term = |(monomial, coefficient): &PolyTerm<V>| {
            monomial.powers().iter().fold(Rational::from(coefficient.clone()), |product, &(variable, exponent)| {
                product * num_traits::Pow::pow(value(variable), exponent)
            })
        };
        self.0.iter().map(term).sum()
    }
}
