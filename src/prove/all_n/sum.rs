//! A matrix for every n at once: a sum of terms, with coefficients that are rational in n.

use std::collections::BTreeMap;

use super::bounds::{Bound, Site};
use super::kinds::{IndexKind, Readings};
use super::term::{Term, Weight};
use super::{Calculus, Outside};
use crate::arith::effort::gcd;
use crate::arith::in_n::InN;
use crate::prove::eval::{Evaluated, Stop};
use crate::prove::reason::Reason;

const LONGEST_BITS: u64 = 20_000;
const GREATEST_DEGREE: u64 = 2000;
const TERM_BYTES: f64 = 800.0;

#[derive(Clone, Debug)]
pub struct Sum {
    /// No coefficient is zero.
    pub terms: BTreeMap<Term, InN>,
    /// Whether it has n rows, and n columns, and not just one.
    pub shape: [bool; 2],
    pub readings: Readings,
}

impl From<InN> for Sum {
    fn from(number: InN) -> Self {
        let mut sum = Self::zero([false; 2]);
        sum.add(Term::default(), &number);
        sum
    }
}

impl Sum {
    pub fn zero(shape: [bool; 2]) -> Self {
        Self { terms: BTreeMap::new(), shape, readings: Readings::ALL }
    }

    pub fn is_number(&self) -> bool {
        self.shape == [false; 2]
    }

    pub fn has_tail(&self) -> bool {
        self.terms.keys().flat_map(|term| &term.weights).any(|(weight, _)| matches!(weight, Weight::TailRow(_)))
    }

    /// Where it is a number that depends on n alone.
    pub fn in_n(&self) -> Option<InN> {
        let is_plain = self.is_number() && self.terms.keys().all(|term| *term == Term::default());
        is_plain.then(|| self.terms.values().next().cloned().unwrap_or_default())
    }

    pub fn filtered(&self, keep: impl Fn(&Term) -> bool) -> Self {
        let kept = self.terms.iter().filter(|(term, _)| keep(term));
        Self { terms: kept.map(|(term, number)| (term.clone(), number.clone())).collect(), ..*self }
    }

    pub fn read_as(self, readings: Readings) -> Self {
        Self { readings, ..self }
    }

    pub fn transposed(&self) -> Self {
        let turned = |term: &Term| Term { ends: [term.ends[1], term.ends[0]], ..term.clone() }.renumbered();
        let mut sum = Self::zero([self.shape[1], self.shape[0]]).read_as(self.readings.transposed());
        self.terms.iter().for_each(|(term, number)| sum.add(turned(term), number));
        sum
    }

    pub fn negated(&self) -> Self {
        Self { terms: self.terms.iter().map(|(term, number)| (term.clone(), number.scaled(-1))).collect(), ..*self }
    }

    /// Adds a term that is simple already.
    pub fn add(&mut self, term: Term, number: &InN) {
        let total = self.terms.remove(&term).map_or_else(|| number.clone(), |known| known.plus(number));
        self.terms.extend((!total.is_zero()).then_some((term, total)));
    }
}

impl Calculus<'_> {
    fn charge_number(&self, number: &InN) -> Evaluated<()> {
        if number.bits() > LONGEST_BITS || number.degree() as u64 > GREATEST_DEGREE {
            return Err(Stop::TooLong);
        }
        let (length, below) = ((number.degree() + 1) as f64, number.denominator().degree() as f64);
        let bits = number.bits() as f64 * (1.0 + below);
        self.meter.charge(3e-6 + length * (1.0 + below) * (3e-7 + gcd(bits, bits)) + length * length * 5e-8)
    }

    /// Adds any term to a sum, unless the series is cut off before it.
    pub fn add_term(&self, sum: &mut Sum, term: &Term, number: &InN) -> Evaluated<()> {
        if term.monomial.degree() > GREATEST_DEGREE {
            return Err(Stop::TooLong);
        }
        if self.is_cut_off(term.monomial.order()) {
            return Ok(());
        }
        if let Some((term, factor)) = self.simplified(term)? {
            self.charge_number(number)?;
            sum.add(term, &number.times(&factor));
        }
        Ok(())
    }

    pub fn plus(&self, left: &Sum, right: &Sum) -> Evaluated<Sum> {
        self.meter.charge(left.terms.len() as f64 * 5e-7)?;
        let mut sum = left.clone().read_as(left.readings.and(right.readings));
        for (term, number) in &right.terms {
            self.charge_number(left.terms.get(term).unwrap_or(number))?;
            self.charge_number(number)?;
            sum.add(term.clone(), number);
        }
        Ok(sum)
    }

    pub fn minus(&self, left: &Sum, right: &Sum) -> Evaluated<Sum> {
        self.plus(left, &right.negated())
    }

    /// The matrix product, or a multiple where one factor is a number.
    pub fn times(&self, left: &Sum, right: &Sum) -> Evaluated<Sum> {
        if right.is_number() && !left.is_number() {
            return self.times(right, left);
        }
        if left.has_tail() && right.has_tail() {
            return Err(Stop::Unable(Reason::other(Outside::Tail)));
        }
        let mut product = match left.is_number() {
            true => Sum::zero(right.shape).read_as(left.readings.and(right.readings)),
            false => Sum::zero([left.shape[0], right.shape[1]]).read_as(left.readings.times(right.readings)),
        };
        for (a, p) in &left.terms {
            self.meter.charge(right.terms.len() as f64 * 2e-8)?;
            self.meter.require_memory(product.terms.len() as f64 * TERM_BYTES)?;
            for (b, q) in right.terms.iter().filter(|(b, _)| !self.is_cut_off(a.monomial.order() + b.monomial.order()))
            {
                let b = b.apart_from(a);
                let mut term =
                    Term { ends: if left.is_number() { b.ends } else { [a.ends[0], b.ends[1]] }, ..a.beside(&b) };
                term.bounds.extend(a.ends[1].zip(b.ends[0]).into_iter().flat_map(|(column, row)| column.equals(row)));
                self.add_term(&mut product, &term, &p.times(q))?;
            }
        }
        Ok(product)
    }

    pub fn product(&self, factors: &[&Sum]) -> Evaluated<Sum> {
        factors[1..].iter().try_fold(factors[0].clone(), |product, factor| self.times(&product, factor))
    }

    /// Changes each term, into a sum of the shape and the readings of `empty`.
    pub fn mapped(&self, sum: &Sum, mut empty: Sum, change: impl Fn(Term) -> Term) -> Evaluated<Sum> {
        sum.terms.iter().try_for_each(|(term, number)| self.add_term(&mut empty, &change(term.clone()), number))?;
        Ok(empty)
    }

    /// The entries whose row and column meet some bounds.
    pub fn entries_with(&self, matrix: &Sum, bounds: impl Fn(Site, Site) -> Vec<Bound>) -> Evaluated<Sum> {
        self.mapped(matrix, Sum::zero(matrix.shape).read_as(matrix.readings), |mut term| {
            term.bounds
                .extend(term.ends[0].zip(term.ends[1]).into_iter().flat_map(|(row, column)| bounds(row, column)));
            term
        })
    }

    /// One term, whose ends go through all positions.
    pub fn atom(&self, ends: [Option<Site>; 2], weight: Option<Weight>, readings: Readings) -> Evaluated<Sum> {
        let sites: Vec<Site> = ends.into_iter().flatten().collect();
        let term = Term {
            ends,
            weights: weight.into_iter().map(|weight| (weight, [sites[0], sites[sites.len() - 1]])).collect(),
            bounds: sites.iter().flat_map(|site| site.between(Site::FIRST, self.last())).collect(),
            ..Term::default()
        };
        let mut sum = Sum::zero(ends.map(|end| end.is_some())).read_as(readings);
        self.add_term(&mut sum, &term, &InN::whole(1))?;
        Ok(sum)
    }

    pub fn identity(&self) -> Evaluated<Sum> {
        self.atom([Some(Site::summed(0)); 2], None, Readings::such_that(|row, column| row == column))
    }

    /// With a column on its diagonal.
    pub fn diagonal_matrix(&self, column: &Sum) -> Evaluated<Sum> {
        let readings = column.readings.and(Readings::such_that(|row, column| row == column));
        self.mapped(column, Sum::zero([true; 2]).read_as(readings), |term| Term { ends: [term.ends[0]; 2], ..term })
    }

    pub fn ones(&self, shape: [bool; 2]) -> Evaluated<Sum> {
        self.atom([0, 1].map(|k| shape[k].then(|| Site::summed(k))), None, Readings::ALL)
    }

    pub fn unit(&self, site: Site, kind: IndexKind) -> Evaluated<Sum> {
        self.atom([Some(site), None], None, Readings::of_column(kind))
    }

    /// Ones where the column is this much greater than the row: F for 1.
    pub fn shift(&self, distance: i64) -> Evaluated<Sum> {
        self.atom([Some(Site::summed(0)), Some(Site::summed(0).plus(distance))], None, Readings::POSITIONS)
    }

    /// Ones below the diagonal: E.
    pub fn below(&self) -> Evaluated<Sum> {
        let all = self.ones([true; 2])?.read_as(Readings::POSITIONS);
        self.entries_with(&all, |row, column| vec![row.at_least(column.plus(1))])
    }

    /// The number c for which c times a matrix of one term makes up those terms of a sum that are like it.
    pub fn multiple_of(&self, sum: &Sum, single: &Sum) -> Sum {
        let mut multiple = Sum::zero([false; 2]);
        for (term, number) in &sum.terms {
            if single.terms.contains_key(&Term { monomial: Default::default(), ..term.clone() }) {
                multiple.add(Term { monomial: term.monomial.clone(), ..Term::default() }, number);
            }
        }
        multiple
    }
}
