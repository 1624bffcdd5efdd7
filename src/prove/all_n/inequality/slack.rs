//! The slack of an inequality, right − left, in the form in which it is tested.

use itertools::Itertools;

use super::banded::Banded;
use super::sites::{FreeSums, Y};
use crate::arith::decimal::{Round, to_digits};
use crate::arith::in_n::InN;
use crate::arith::{Enclosure, Rational};
use crate::language::builtins::Vector;
use crate::prove::all_n::Calculus;
use crate::prove::all_n::bounds::Site;
use crate::prove::all_n::kinds::Readings;
use crate::prove::all_n::sum::Sum;
use crate::prove::all_n::term::{Term, Weight};
use crate::prove::eval::Evaluated;
use crate::prove::eval::symbol::{Monomial, Symbol};

pub const V: Weight = Weight::Unknown(Vector::V);
/// No definition has this place, so it can stand for a second vector.
const OTHER: Weight = Weight::Defined(u8::MAX);

pub enum Slack {
    /// Numbers, or quadratic forms in y. None may be negative.
    Forms(Vec<FreeSums>),
    Banded(Box<Banded>),
}

impl Sum {
    pub fn has_symbol(&self, symbol: Symbol) -> bool {
        self.terms.keys().any(|term| term.monomial.exponent(symbol) > 0)
    }

    fn has_weight(&self, weight: Weight) -> bool {
        self.terms.keys().flat_map(|term| &term.weights).any(|(other, _)| *other == weight)
    }
}

impl Calculus<'_> {
    /// With a number in place of rho.
    pub fn with_rho(&self, sum: &Sum, rho: &Sum) -> Evaluated<Sum> {
        let (mut result, mut power) = (Sum::zero(sum.shape).read_as(sum.readings), Sum::from(InN::whole(1)));
        for exponent in 0..=sum.terms.keys().map(|term| term.monomial.exponent(Symbol::Rho)).max().unwrap_or(0) {
            let part = sum.filtered(|term| term.monomial.exponent(Symbol::Rho) == exponent);
            let without = |term: Term| Term { monomial: term.monomial.split(|symbol| symbol == Symbol::Rho).1, ..term };
            let part = self.mapped(&part, Sum::zero(sum.shape), without)?;
            (result, power) = (self.plus(&result, &self.times(&power, &part)?)?, self.times(&power, rho)?);
        }
        Ok(result)
    }

    /// The number itself, or the two eigenvalues of aI + bJ. `None` for any other matrix.
    pub fn eigenvalues(&self, difference: &Sum) -> Evaluated<Option<Vec<Sum>>> {
        if difference.is_number() {
            return Ok(Some(vec![difference.clone()]));
        }
        let (identity, ones) = (self.identity()?, self.ones([true; 2])?);
        let (a, b) = (self.multiple_of(difference, &identity), self.multiple_of(difference, &ones));
        let rest = self.minus(difference, &self.plus(&self.times(&a, &identity)?, &self.times(&b, &ones)?)?)?;
        // The test for zero pairs all weights in every way, which is slow for many.
        if rest.terms.keys().any(|term| term.weights.len() > 3) || !self.is_zero(&rest)? {
            return Ok(None);
        }
        Ok(Some(vec![self.plus(&a, &self.times(&self.n().into(), &b)?)?, a]))
    }

    fn between(&self, left: Weight, matrix: &Sum, right: Weight) -> Evaluated<Option<FreeSums>> {
        let vector = |weight| self.atom([Some(Site::summed(0)), None], Some(weight), Readings::ALL);
        FreeSums::of(&self.product(&[&vector(left)?.transposed(), matrix, &vector(right)?])?, self)
    }

    /// A number as a form. Its vector is x, or else v where that is not compared with its norm.
    fn form_of_number(&self, number: &Sum) -> Evaluated<Option<FreeSums>> {
        if number.has_weight(Y) || number.has_symbol(Symbol::Norm(Vector::V)) {
            return FreeSums::of(number, self);
        }
        let renamed = |mut term: Term| {
            term.weights.iter_mut().filter(|(weight, _)| *weight == V).for_each(|(weight, _)| *weight = Y);
            term
        };
        FreeSums::of(&self.mapped(number, Sum::zero(number.shape), renamed)?, self)
    }

    /// `None` where no test is known for it.
    pub fn slack(&self, difference: &Sum) -> Evaluated<Option<Slack>> {
        let forms: Option<Vec<FreeSums>> = match self.eigenvalues(difference)? {
            Some(numbers) => numbers.iter().map(|number| self.form_of_number(number)).collect::<Evaluated<_>>()?,
            None if difference.has_weight(Y) => return Ok(None),
            None => {
                let Some(form) = self.between(Y, difference, Y)? else {
                    return Ok(Some(Slack::Banded(Box::new(Banded { y: difference.clone(), gram: None }))));
                };
                let skew = self.between(Y, &self.minus(difference, &difference.transposed())?, OTHER)?;
                skew.is_some_and(|skew| skew.0.is_empty()).then(|| vec![form])
            }
        };
        let is_homogeneous = |form: &FreeSums| {
            matches!(form.0.keys().map(|product| product.count(Y)).dedup().collect_vec()[..], [] | [0] | [2])
        };
        Ok(forms.filter(|forms| forms.iter().all(is_homogeneous)).map(Slack::Forms))
    }

    /// XᵀX ⪯ Y. The σ that is taken out of Y is about its square root, so that both diagonal blocks are of one size.
    pub fn slack_of_gram(&self, x: Sum, y: &Sum, rho: &Rational, n: i64) -> Evaluated<Option<Slack>> {
        let Some((first, number)) = y.terms.first_key_value().filter(|_| x.shape == [true; 2]) else { return Ok(None) };
        let half = |&(symbol, _): &(Symbol, u32)| {
            (symbol, y.terms.keys().map(|term| term.monomial.exponent(symbol)).min().unwrap_or(0) / 2)
        };
        let root = Monomial::new(first.monomial.powers().iter().map(half));
        let odd_rho =
            if first.monomial.exponent(Symbol::Rho) % 2 == 1 { rho.clone() } else { Rational::from_integer(1.into()) };
        let size = num_traits::abs(number.at(n).unwrap_or_default()) * odd_rho;
        let factor = InN::from(&to_digits(&Enclosure::point(size).root(2).upper, 4, Round::Nearest));
        let Some(reciprocal) = factor.reciprocal() else { return Ok(None) };
        let lowered = |term: Term| {
            let powers = term.monomial.powers().iter().map(|&(symbol, power)| (symbol, power - root.exponent(symbol)));
            Term { monomial: Monomial::new(powers), ..term }
        };
        let y = self.times(&reciprocal.into(), &self.mapped(y, Sum::zero(y.shape), lowered)?)?;
        let mut sigma = Sum::zero([false; 2]);
        sigma.add(Term { monomial: root, ..Term::default() }, &factor);
        Ok(Some(Slack::Banded(Box::new(Banded { y, gram: Some([x, sigma]) }))))
    }
}
