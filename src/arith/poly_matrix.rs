//! Matrices of polynomials over one integer denominator.

use std::collections::{BTreeMap, BTreeSet};

use nalgebra::DMatrix;
use num_bigint::BigInt;
use num_traits::{One, Zero};

use super::ExactMatrix;
use super::poly::{Cutoff, Indeterminate, Monomial, Poly, PolyTerm};
use super::product::from_columns;
use super::rational::{gcd, lcm};

#[derive(Clone, Debug)]
pub struct PolyMatrix<V> {
    pub entries: DMatrix<Poly<V>>,
    /// Positive.
    pub denominator: BigInt,
}

impl<V: Indeterminate> From<&ExactMatrix> for PolyMatrix<V> {
    fn from(exact: &ExactMatrix) -> Self {
        Self {
            entries: exact.numerators().map(|x| Poly::term(Monomial::default(), x)),
            denominator: exact.denominator().clone(),
        }
    }
}

impl<V: Indeterminate> PolyMatrix<V> {
    /// Builds each entry from terms that need not be combined; `work` is about their total number.
    pub fn from_terms(
        (rows, columns): (usize, usize),
        work: usize,
        denominator: BigInt,
        terms: impl Fn(usize, usize) -> Vec<PolyTerm<V>> + Sync + Send,
    ) -> Self {
        let entries = from_columns(rows, columns, work, |j| (0..rows).map(|i| Poly::from_terms(terms(i, j))).collect());
        Self { entries, denominator }
    }

    /// The column of the given symbols.
    pub fn symbols(symbols: impl ExactSizeIterator<Item = V>) -> Self {
        let rows = symbols.len();
        let entries = symbols.map(|symbol| Poly::term(Monomial::of(symbol), BigInt::one()));
        Self { entries: DMatrix::from_iterator(rows, 1, entries), denominator: BigInt::one() }
    }

    pub fn shape(&self) -> (usize, usize) {
        self.entries.shape()
    }

    pub fn terms(&self) -> impl Iterator<Item = &PolyTerm<V>> {
        self.entries.iter().flat_map(Poly::terms)
    }

    pub fn term_count(&self) -> usize {
        self.entries.iter().map(|entry| entry.terms().len()).sum()
    }

    pub fn symbols_used(&self) -> BTreeSet<V> {
        let mut used = BTreeSet::new();
        for &(symbol, _) in self.terms().flat_map(|(monomial, _)| monomial.powers()) {
            used.insert(symbol);
        }
        used
    }

    pub fn degree(&self) -> u64 {
        self.entries.iter().map(Poly::degree).max().unwrap_or(0)
    }

    /// The length of its longest coefficient, or of its denominator.
    pub fn bits(&self) -> u64 {
        self.entries.iter().map(Poly::bits).fold(self.denominator.bits(), u64::max)
    }

    /// With new monomials. A term for which there is none is left out.
    pub fn changed(&self, change: impl Fn(&Monomial<V>) -> Option<Monomial<V>> + Sync + Send) -> Self {
        let terms = |i, j| self.entries[(i, j)].changed_terms(&change);
        Self::from_terms(self.shape(), self.term_count(), self.denominator.clone(), terms)
    }

    /// The terms that pass the test.
    pub fn filtered(&self, keep: impl Fn(&Monomial<V>) -> bool + Sync + Send) -> Self {
        self.changed(|monomial| keep(monomial).then(|| monomial.clone()))
    }

    /// The matrix that multiplies each monomial.
    pub fn coefficients(&self) -> BTreeMap<Monomial<V>, ExactMatrix> {
        let (rows, columns) = self.shape();
        let mut found: BTreeMap<&Monomial<V>, DMatrix<BigInt>> = BTreeMap::new();
        for (place, entry) in self.entries.iter().enumerate() {
            for (monomial, coefficient) in entry.terms() {
                found.entry(monomial).or_insert_with(|| DMatrix::zeros(rows, columns))[place] = coefficient.clone();
            }
        }
        found
            .into_iter()
            .map(|(monomial, numerators)| (monomial.clone(), ExactMatrix::new(numerators, self.denominator.clone())))
            .collect()
    }

    /// The matrix that multiplies one monomial.
    pub fn coefficient(&self, monomial: &Monomial<V>) -> ExactMatrix {
        let numerator = |i, j| {
            let terms = self.entries[(i, j)].terms();
            let place = terms.binary_search_by(|(other, _)| other.cmp(monomial));
            place.map_or_else(|_| BigInt::zero(), |place| terms[place].1.clone())
        };
        ExactMatrix::new(DMatrix::from_fn(self.shape().0, self.shape().1, numerator), self.denominator.clone())
    }

    /// Σ monomial · matrix, for one or more matrices of one shape.
    pub fn from_coefficients(parts: &[(Monomial<V>, ExactMatrix)]) -> Self {
        let denominator = parts.iter().fold(BigInt::one(), |so_far, (_, matrix)| lcm(&so_far, matrix.denominator()));
        let factors: Vec<_> = parts.iter().map(|(_, matrix)| &denominator / matrix.denominator()).collect();
        let shape = parts[0].1.shape();
        Self::from_terms(shape, shape.0 * shape.1 * parts.len(), denominator, |i, j| {
            parts
                .iter()
                .zip(&factors)
                .map(|((monomial, matrix), factor)| (monomial.clone(), &matrix.numerators()[(i, j)] * factor))
                .collect()
        })
    }

    /// self + sign · other.
    pub fn plus(&self, sign: i8, other: &Self) -> Self {
        let denominator = lcm(&self.denominator, &other.denominator);
        let (left, right) = (&denominator / &self.denominator, &denominator / &other.denominator * sign);
        Self::from_terms(self.shape(), self.term_count() + other.term_count(), denominator, |i, j| {
            self.entries[(i, j)].scaled_terms(&left).chain(other.entries[(i, j)].scaled_terms(&right)).collect()
        })
    }

    /// Multiplies by a 1 × 1 matrix.
    pub fn scaled(&self, scalar: &Self, cutoff: Cutoff) -> Self {
        let (work, denominator) = (self.term_count() * scalar.term_count(), &self.denominator * &scalar.denominator);
        Self::from_terms(self.shape(), work, denominator, |i, j| {
            let mut terms = Vec::new();
            scalar.entries[0].multiply_into(&self.entries[(i, j)], cutoff, &mut terms);
            terms
        })
    }

    pub fn times(&self, other: &Self, cutoff: Cutoff) -> Self {
        let (rows, inner) = self.shape();
        let present: Vec<Vec<usize>> =
            other.entries.column_iter().map(|column| (0..inner).filter(|&k| !column[k].is_zero()).collect()).collect();
        let (work, denominator) = (rows * other.term_count(), &self.denominator * &other.denominator);
        Self::from_terms((rows, other.shape().1), work, denominator, |i, j| {
            let mut terms = Vec::new();
            for &k in &present[j] {
                self.entries[(i, k)].multiply_into(&other.entries[(k, j)], cutoff, &mut terms);
            }
            terms
        })
    }

    /// The same matrix over its least denominator.
    pub fn reduced(self) -> Self {
        let mut divisor = self.denominator.clone();
        for (_, coefficient) in self.terms() {
            if divisor.is_one() {
                break;
            }
            divisor = gcd(&divisor, coefficient);
        }
        if divisor.is_one() {
            return self;
        }
        Self::from_terms(self.shape(), self.term_count(), &self.denominator / &divisor, |i, j| {
            self.entries[(i, j)]
                .terms()
                .iter()
                .map(|(monomial, coefficient)| (monomial.clone(), coefficient / &divisor))
                .collect()
        })
    }
}
