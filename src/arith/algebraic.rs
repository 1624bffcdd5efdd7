//! Algebraic numbers, and their signs.
//!
//! Each number here is U/L for algebraic integers U and L in a field of some degree D, whose conjugates are all at
//! most 2^h in size. If U is not zero, the product of its conjugates is a whole number that is not zero. So the
//! number is either zero or at least 2^(−hD) in size, and an interval that is narrow enough tells which.

use itertools::Itertools;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::effort::{Allowance, multiplication};
use super::poly::Poly;
use super::real_root::RealRoot;
use super::{Enclosure, fraction};

#[derive(Clone, Debug, PartialEq)]
pub enum Algebraic {
    Root(RealRoot),
    /// The variables of the numerator are places in the list of numbers.
    Polynomial {
        numerator: Poly<u16>,
        denominator: BigInt,
        numbers: Vec<Self>,
    },
    /// Of a number that is not negative.
    SquareRoot(Box<Self>),
    /// Of a number that is not zero.
    Reciprocal(Box<Self>),
    Extreme {
        candidates: Vec<Self>,
        greatest: bool,
    },
}

/// The ends of an interval, times 2 to the number of places.
type ScaledEnds = [BigInt; 2];

/// Up to these places, numbers of any degree are tried for a difference.
const FIRST_PLACES: u64 = 512;

fn product(a: &ScaledEnds, b: &ScaledEnds, places: u64) -> ScaledEnds {
    let corners = itertools::iproduct!(a, b).map(|(a, b)| a * b);
    let (least, greatest) = corners.minmax().into_option().expect("four corners");
    [least >> places, -(-greatest >> places)]
}

impl Algebraic {
    /// A number that stands in the list twice becomes one variable, which keeps the degree low.
    pub fn polynomial(numerator: &Poly<u16>, denominator: BigInt, numbers: Vec<Self>) -> Self {
        let first_place = |place: u16| numbers.iter().position(|number| *number == numbers[usize::from(place)]);
        let numerator = numerator.renamed(|place| first_place(place).expect("it equals itself") as u16);
        Self::Polynomial { numerator, denominator, numbers }
    }

    /// A bound on D.
    pub fn degree(&self) -> u64 {
        match self {
            Self::Root(root) => root.polynomial.degree() as u64,
            Self::Polynomial { numerator, numbers, .. } => {
                numerator.variables().unique().map(|k| numbers[usize::from(k)].degree()).fold(1, u64::saturating_mul)
            }
            Self::SquareRoot(square) => square.degree().saturating_mul(2),
            Self::Reciprocal(number) => number.degree(),
            Self::Extreme { candidates, .. } => candidates.iter().map(Self::degree).max().unwrap_or(1),
        }
    }

    /// A bound on h.
    fn height(&self) -> u64 {
        match self {
            // L is the leading coefficient, and Cauchy's bound gives the size of U.
            Self::Root(root) => root.polynomial.bits() + 1,
            // L is the denominator, times each number's own L to its highest power.
            Self::Polynomial { numerator, denominator, numbers } => {
                let total: BigInt = numerator.terms().iter().map(|(_, coefficient)| coefficient.abs()).sum();
                let power = |k: u16| u64::from(numerator.exponents(k).max().unwrap_or(0));
                let each =
                    numerator.variables().unique().map(|k| numbers[usize::from(k)].height().saturating_mul(power(k)));
                each.fold(total.bits().max(denominator.bits()), u64::saturating_add)
            }
            // √(U/L) = ±√(UL)/L.
            Self::SquareRoot(number) | Self::Reciprocal(number) => number.height(),
            Self::Extreme { candidates, .. } => candidates.iter().map(Self::height).max().unwrap_or(0),
        }
    }

    /// The long products in one evaluation.
    fn products(&self) -> f64 {
        let sum = |numbers: &[Self]| numbers.iter().map(Self::products).sum::<f64>();
        match self {
            Self::Root(root) => 8.0 * (root.polynomial.degree() as f64).powi(2),
            Self::Polynomial { numerator, numbers, .. } => {
                sum(numbers) + 4.0 * numerator.terms().iter().map(|term| 1.0 + term.0.degree() as f64).sum::<f64>()
            }
            Self::SquareRoot(number) | Self::Reciprocal(number) => 40.0 + number.products(),
            Self::Extreme { candidates, .. } => sum(candidates),
        }
    }

    /// `None` where a divisor cannot be told from zero with so few places.
    fn ends(&self, places: u64) -> Option<ScaledEnds> {
        Some(match self {
            Self::Root(root) => root.scaled_ends(places),
            Self::Polynomial { numerator, denominator, numbers } => {
                let values: Vec<ScaledEnds> =
                    numbers.iter().map(|number| number.ends(places)).collect::<Option<_>>()?;
                let mut sum = ScaledEnds::default();
                for (monomial, coefficient) in numerator.terms() {
                    let factors =
                        monomial.powers().iter().flat_map(|&(k, power)| (0..power).map(move |_| usize::from(k)));
                    let start = [coefficient << places, coefficient << places];
                    let [lower, upper] = factors.fold(start, |term, k| product(&term, &values[k], places));
                    sum = [&sum[0] + lower, &sum[1] + upper];
                }
                [sum[0].div_floor(denominator), sum[1].div_ceil(denominator)]
            }
            Self::SquareRoot(square) => {
                let [lower, upper] = square.ends(places)?.map(|end| (end.max(BigInt::zero()) << places).sqrt());
                [lower, upper + 1]
            }
            Self::Reciprocal(number) => {
                let [lower, upper] =
                    number.ends(places).filter(|[lower, upper]| lower.is_positive() || upper.is_negative())?;
                let one = BigInt::one() << (2 * places);
                [one.div_floor(&upper), one.div_ceil(&lower)]
            }
            Self::Extreme { candidates, greatest } => {
                let all: Vec<ScaledEnds> =
                    candidates.iter().map(|number| number.ends(places)).collect::<Option<_>>()?;
                let best = |a: BigInt, b: BigInt| if *greatest { a.max(b) } else { a.min(b) };
                all.into_iter().reduce(|[a, b], [c, d]| [best(a, c), best(b, d)])?
            }
        })
    }

    /// About 2^−`places` wide. `None` without time, or where that is too few places.
    pub fn enclosure(&self, places: u64, time: &dyn Allowance) -> Option<Enclosure> {
        time.grants(self.products() * multiplication(places as f64, places as f64)).then_some(())?;
        let [lower, upper] = self.ends(places)?.map(|end| fraction(end, BigInt::one() << places));
        Some(Enclosure::new(lower, upper))
    }

    /// An enclosure that is the point zero, or that leaves zero out. `None` without time, or where the number is
    /// near zero and its degree is past the limit.
    pub fn settled(&self, most_degree: u64, time: &dyn Allowance) -> Option<Enclosure> {
        let (gap, mut places) = (self.height().saturating_mul(self.degree()), FIRST_PLACES);
        loop {
            time.grants(self.products() * multiplication(places as f64, places as f64)).then_some(())?;
            match self.ends(places) {
                Some([lower, upper]) if lower.is_positive() || upper.is_negative() => {
                    let [lower, upper] = [lower, upper].map(|end| fraction(end, BigInt::one() << places));
                    return Some(Enclosure::new(lower, upper).shortened());
                }
                Some(ends) if ends.iter().all(|end| end.bits().saturating_add(gap) <= places) => {
                    return Some(Enclosure::point(Zero::zero()));
                }
                _ if self.degree() > most_degree => return None,
                // The last doubling need only reach the gap.
                _ if places < gap => places = (2 * places).min(gap.saturating_add(FIRST_PLACES)),
                _ => places *= 2,
            }
        }
    }
}
