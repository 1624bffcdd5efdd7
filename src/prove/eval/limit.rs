//! The polynomial that a matrix has under an epoch, and from that `limit(X)`.
//!
//! Let p be the least polynomial with p(M)X = 0. The limit of MᵗX exists just where p = q or p = (z − 1)q, for a q
//! with all its roots inside the unit circle. In the first case it is zero, and in the second q(M)X/q(1).

use itertools::Itertools;
use num_bigint::BigInt;

use super::orders::Epoch;
use super::symbol::Monomial;
use super::value::Value;
use super::{Evaluated, Evaluator, Stop, undefined};
use crate::arith::annihilator::least_polynomial;
use crate::arith::univariate::Univariate;
use crate::arith::{Enclosure, ExactMatrix, Rational, fraction, integer};
use crate::language::mistake::Mistake;
use crate::language::syntax::Span;
use crate::language::tree::Iterand;
use crate::limits;
use crate::model::Order;
use crate::prove::reason::Reason;

impl Evaluator<'_> {
    /// With X and its first images. Each monomial in the symbols counts as a direction of its own.
    pub(super) fn polynomial_under(&self, epoch: &Epoch, x: &Value) -> Evaluated<(Univariate, Vec<Value>)> {
        let mut monomials: Vec<Monomial> = Vec::new();
        let as_column = |value: &Value| {
            let matrix = value.poly();
            monomials = monomials.iter().chain(matrix.terms().map(|term| &term.0)).unique().cloned().collect();
            ExactMatrix::column(
                &monomials.iter().flat_map(|monomial| matrix.coefficient(monomial).entries()).collect_vec(),
            )
        };
        let (time, apply) = (&self.meter.budget, |x: &Value| self.after_epoch(epoch, x, None));
        let found = least_polynomial(x.clone(), apply, as_column, limits::LIMIT_DEGREE, time)?;
        time.check_no_denial()?;
        found.ok_or(Stop::Unable(Reason::LimitDegree))
    }

    pub(super) fn limit(&self, iterand: &Iterand, order: Order, x: &Value, span: Span) -> Evaluated<Value> {
        self.engine_of(iterand)?.ok_or(Stop::Unable(Reason::NeedsRationalSteps))?;
        self.for_kept_sequences(&self.epoch_in(iterand, order, span)?, &|epoch| self.limit_under(epoch, x))
    }

    fn limit_under(&self, epoch: &Epoch, x: &Value) -> Evaluated<Value> {
        let (polynomial, images) = self.polynomial_under(epoch, x)?;
        let without_one = polynomial.divided(&Univariate::new(vec![(-1).into(), 1.into()]));
        let rest = without_one.as_ref().unwrap_or(&polynomial);
        if !self.has_roots_within(rest, &integer(1))? {
            // At some values of the symbols, what does not settle may cancel.
            x.exact().ok_or(Stop::NotPolynomial(epoch.span))?;
            return undefined(epoch.span, Mistake::NoLimit(self.size_of_roots(rest)?.into()));
        }
        let mut sum = Value::from(ExactMatrix::zeros(epoch.iterand.size, epoch.iterand.size));
        let at_one = rest.at(&BigInt::from(1));
        for (coefficient, image) in without_one.iter().flat_map(Univariate::coefficients).zip(&images) {
            sum =
                sum.plus(1, &self.times(&fraction(coefficient.clone(), at_one.clone()).into(), image)?, self.meter)?;
        }
        Ok(sum.exact().map_or(sum.clone(), |exact| exact.clone().reduced().into()))
    }

    fn has_roots_within(&self, polynomial: &Univariate, radius: &Rational) -> Evaluated<bool> {
        let is_within = polynomial.has_roots_within(radius, &self.meter.budget);
        self.meter.budget.check_no_denial()?;
        Ok(is_within)
    }

    /// The greatest size of a root, which is known to be at least 1. It is taken as 1 where it is within 10⁻⁹ of that.
    fn size_of_roots(&self, polynomial: &Univariate) -> Evaluated<Enclosure> {
        let mut excess = fraction(1, 1 << 30);
        if self.has_roots_within(polynomial, &(integer(1) + &excess))? {
            return Ok(Enclosure::point(integer(1)));
        }
        while !self.has_roots_within(polynomial, &(integer(1) + &excess * integer(64)))? {
            excess *= integer(64);
        }
        let mut size = Enclosure::new(integer(1) + &excess, integer(1) + &excess * integer(64));
        for _ in 0..18 {
            let middle = size.middle();
            if self.has_roots_within(polynomial, &middle)? { size.upper = middle } else { size.lower = middle }
        }
        Ok(size)
    }
}
