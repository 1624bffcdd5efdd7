//! Whether a sum is zero, for every permutation and all values of its weights.
//!
//! Its entries are polynomials in the weights, and on those there is an inner product that pairs equal
//! monomials. The squared norm is then a count, and so a rational function of n.

use itertools::Itertools;

use super::Calculus;
use super::bounds::{Bound, FIRST_LOCAL, FIRST_SUMMED, Site};
use super::sum::Sum;
use super::term::{Term, Weight};
use crate::arith::in_n::InN;
use crate::prove::eval::Evaluated;

impl Calculus<'_> {
    /// The number of values of the locals, within their ranges, that meet some more bounds.
    fn count_cases(&self, mut term: Term) -> Evaluated<InN> {
        term.bounds.extend(self.ranges.borrow().iter().flatten());
        let next = term.next_variable();
        let closed = term.moved(&|variable| {
            Site::of(if (FIRST_LOCAL..FIRST_SUMMED).contains(&variable) { next + variable } else { variable })
        });
        Ok(self.simplified(&closed)?.map(|(_, count)| count).unwrap_or_default())
    }

    /// Whether no values of the locals meet a bound, for all large n.
    pub fn is_impossible(&self, bound: Bound) -> Evaluated<bool> {
        Ok(self.count_cases(Term { bounds: vec![bound], ..Term::default() })?.is_zero())
    }

    /// `None` where it is zero for all large n. Otherwise a number that is not zero unless the sum is.
    pub fn nonzero_part(&self, sum: &Sum) -> Evaluated<Option<InN>> {
        // Terms with different parameters or weights are orthogonal.
        let kind = |term: &Term| (term.monomial.clone(), term.weights.iter().map(|(weight, _)| *weight).collect_vec());
        let groups = sum.terms.iter().sorted_by_cached_key(|(term, _)| kind(term)).chunk_by(|(term, _)| kind(term));
        for (_, group) in &groups {
            let (group, mut norm) = (group.collect_vec(), InN::default());
            for (i, (a, p)) in group.iter().enumerate() {
                for (j, (b, q)) in group.iter().enumerate().take(i + 1) {
                    let product = self.inner_product(a, b)?;
                    self.meter
                        .charge(4e-6 * (1 + p.degree() + q.degree() + norm.denominator().degree()).pow(2) as f64)?;
                    norm = norm.plus(&product.times(p).times(q).scaled(if i == j { 1 } else { 2 }));
                }
            }
            if !norm.is_zero() {
                return Ok(Some(norm));
            }
        }
        Ok(None)
    }

    pub fn is_zero(&self, sum: &Sum) -> Evaluated<bool> {
        Ok(self.nonzero_part(sum)?.is_none())
    }

    fn inner_product(&self, a: &Term, b: &Term) -> Evaluated<InN> {
        let b = b.apart_from(a);
        let mut bounds = [a.bounds.as_slice(), &b.bounds].concat();
        bounds.extend(a.ends.iter().flatten().zip(b.ends.iter().flatten()).flat_map(|(a, b)| a.equals(*b)));
        self.matchings(&a.weights, &b.weights, bounds)
    }

    /// Counts the placements for each way to pair every weight on the left with a like one on the right.
    fn matchings(
        &self,
        left: &[(Weight, [Site; 2])],
        right: &[(Weight, [Site; 2])],
        bounds: Vec<Bound>,
    ) -> Evaluated<InN> {
        let Some((&(weight, [i, j]), rest)) = left.split_first() else {
            return self.count_cases(Term { bounds, ..Term::default() });
        };
        let mut total = InN::default();
        for (place, &(_, [k, l])) in right.iter().enumerate().filter(|(_, (other, _))| *other == weight) {
            let others = [&right[..place], &right[place + 1..]].concat();
            for [k, l] in [[k, l], [l, k]].into_iter().take(if weight == Weight::Entry { 2 } else { 1 }) {
                self.meter.charge(1e-6)?;
                let paired = bounds.iter().copied().chain(i.equals(k)).chain(j.equals(l)).collect();
                total = total.plus(&self.matchings(rest, &others, paired)?);
            }
        }
        Ok(total)
    }
}
