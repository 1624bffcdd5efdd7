//! Sparse polynomials with integer coefficients, optionally cut off at a degree in (δ, ε).

use std::fmt;

use num_bigint::BigInt;
use num_traits::Zero;
use smallvec::SmallVec;

/// The vectors whose entries can be unknowns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Vector {
    D,
    V,
    X,
    /// The r₁ of "there is an r with ‖r‖ ≤ 1".
    R,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Symbol {
    Delta,
    Eps,
    Rho,
    Entry(Vector, u16),
    Norm(Vector),
    /// A number that is not rational or not known exactly, such as a root; kept in a table elsewhere.
    Opaque(u16),
}

impl Vector {
    pub fn name(self) -> &'static str {
        match self {
            Self::D => "d",
            Self::V => "v",
            Self::X => "x",
            Self::R => "r1",
        }
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Delta => f.write_str("delta"),
            Self::Eps => f.write_str("eps"),
            Self::Rho => f.write_str("rho"),
            Self::Entry(vector, k) => write!(f, "{}({})", vector.name(), k + 1),
            Self::Norm(vector) => write!(f, "norm({})", vector.name()),
            Self::Opaque(_) => f.write_str("(an enclosed number)"),
        }
    }
}

/// Powers of distinct symbols, in order.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Monomial(SmallVec<[(Symbol, u32); 3]>);

/// Terms of this degree or more in (δ, ε) are dropped.
pub type Cutoff = Option<u32>;

impl Monomial {
    /// From powers of distinct symbols in any order.
    pub fn new(powers: impl IntoIterator<Item = (Symbol, u32)>) -> Self {
        let mut powers: SmallVec<_> = powers.into_iter().filter(|&(_, exponent)| exponent > 0).collect();
        powers.sort_unstable();
        Self(powers)
    }

    pub fn of(symbol: Symbol) -> Self {
        Self::new([(symbol, 1)])
    }

    pub fn powers(&self) -> &[(Symbol, u32)] {
        &self.0
    }

    pub fn is_one(&self) -> bool {
        self.0.is_empty()
    }

    /// Total degree in (δ, ε).
    pub fn order(&self) -> u32 {
        self.0.iter().take_while(|(symbol, _)| *symbol <= Symbol::Eps).map(|(_, exponent)| exponent).sum()
    }

    pub fn degree(&self) -> u64 {
        self.0.iter().map(|&(_, exponent)| u64::from(exponent)).sum()
    }

    /// The factors whose symbols pass the test, and the rest.
    pub fn split(&self, test: impl Fn(Symbol) -> bool) -> (Self, Self) {
        let (chosen, rest) = self.0.iter().copied().partition(|(symbol, _)| test(*symbol));
        (Self(chosen), Self(rest))
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut powers = self.0.clone();
        for &(symbol, exponent) in &other.0 {
            match powers.binary_search_by_key(&symbol, |&(symbol, _)| symbol) {
                Ok(place) => powers[place].1 = exponent.checked_add(powers[place].1).expect("callers limit the degree"),
                Err(place) => powers.insert(place, (symbol, exponent)),
            }
        }
        Self(powers)
    }
}

impl fmt::Display for Monomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let factors: Vec<_> = self
            .0
            .iter()
            .map(|(symbol, exponent)| if *exponent == 1 { symbol.to_string() } else { format!("{symbol}^{exponent}") })
            .collect();
        f.write_str(&if factors.is_empty() { "1".into() } else { factors.join("*") })
    }
}

pub type Term = (Monomial, BigInt);

/// Terms in order, with distinct monomials and no zero coefficient.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Poly(Vec<Term>);

impl Poly {
    pub fn from_terms(mut terms: Vec<Term>) -> Self {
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

    pub fn term(monomial: Monomial, coefficient: BigInt) -> Self {
        Self(if coefficient.is_zero() { Vec::new() } else { vec![(monomial, coefficient)] })
    }

    pub fn terms(&self) -> &[Term] {
        &self.0
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn scaled_terms<'a>(&'a self, factor: &'a BigInt) -> impl Iterator<Item = Term> + 'a {
        self.0.iter().map(move |(monomial, coefficient)| (monomial.clone(), coefficient * factor))
    }

    /// Appends the terms of self · other, not yet combined.
    pub fn multiply_into(&self, other: &Self, cutoff: Cutoff, terms: &mut Vec<Term>) {
        for (left, a) in &self.0 {
            for (right, b) in &other.0 {
                if cutoff.is_none_or(|cutoff| left.order() + right.order() < cutoff) {
                    terms.push((left.times(right), a * b));
                }
            }
        }
    }
}
