//! Products, powers and inverses of values.

use super::ties::Recipe;
use num_traits::{Signed, ToPrimitive};

use super::symbol::{Monomial, PolyMatrix};
use super::value::Value;
use super::{Env, Evaluated, Evaluator, Stop, undefined};
use crate::arith::{ExactMatrix, integer};
use crate::language::mistake::{Limit, Mistake};
use crate::language::syntax::Span;
use crate::language::tree::{Node, SCALAR};
use crate::limits;
use crate::prove::reason::{Operation, Reason};

impl Evaluator<'_> {
    pub fn times(&self, left: &Value, right: &Value) -> Evaluated<Value> {
        self.reduce_squares(left.times(right, self.mode.cutoff(), self.meter)?)
    }

    pub(super) fn negated(&self, value: &Value) -> Evaluated<Value> {
        self.times(&integer(-1).into(), value)
    }

    /// Tᵀ · X · T.
    pub fn congruence(&self, x: &Value, t: &Value) -> Evaluated<Value> {
        self.times(&t.transpose(), &self.times(x, t)?)
    }

    pub(super) fn raise(&self, base: &Node, exponent: &Node, env: &Env) -> Evaluated<Value> {
        let power = self.number(exponent, env)?;
        let Some(power) =
            power.exact().filter(|power| power.is_integer() || (base.shape == SCALAR && *power.denom() == 2.into()))
        else {
            return undefined(exponent.span, Mistake::BadExponent(Box::new(power)));
        };
        let Some(count) = power.numer().magnitude().to_u32().filter(|&count| count <= limits::POWER) else {
            return undefined(exponent.span, Mistake::PastLimit(Limit::Power));
        };
        let mut factor = match (power.is_integer(), power.is_negative()) {
            (true, false) => self.eval(base, env)?.as_ref().clone(),
            (true, true) => self.inverse_of(base, env)?,
            (false, false) => self.square_root(base, env)?,
            (false, true) => self.inverse(&self.square_root(base, env)?, base.span)?,
        };
        let (n, bits) = (base.shape.0 as f64, (factor.bits() - 1.0) * f64::from(count));
        if let Some(exact) = factor.exact().filter(|_| count > 2) {
            self.meter.require_room(n * n, bits)?;
            factor = exact.clone().reduced().into();
        }
        let mut result = Value::from(ExactMatrix::identity(base.shape.0));
        for bit in (0..u32::BITS - count.leading_zeros()).rev() {
            result = self.times(&result, &result)?;
            if count >> bit & 1 == 1 {
                result = self.times(&result, &factor)?;
            }
        }
        Ok(result)
    }

    pub(super) fn inverse_of(&self, node: &Node, env: &Env) -> Evaluated<Value> {
        match self.inverse(&*self.eval(node, env)?, node.span) {
            // Its leading terms vanish, which does not make it zero.
            Err(Stop::Undefined(_)) if self.is_cut_off(node) => Err(Stop::NotPolynomial(node.span)),
            result => result,
        }
    }

    pub fn inverse(&self, value: &Value, span: Span) -> Evaluated<Value> {
        let singular =
            || undefined(span, if value.shape() == SCALAR { Mistake::DivisionByZero } else { Mistake::Singular });
        let matrix = match value {
            Value::Exact(matrix) => {
                return self.exact_inverse(matrix)?.map_or_else(singular, |inverse| Ok(inverse.into()));
            }
            Value::Poly(matrix) => matrix,
        };
        if let Some(number) = self.enclosed(value)?.filter(|_| value.shape() == SCALAR) {
            // A multiple of a root has an exact inverse: itself over its square.
            if let Some(inverse_square) = self.times(value, value)?.exact().and_then(ExactMatrix::inverse) {
                return self.times(value, &inverse_square.into());
            }
            let reciprocal = number.entry(0, 0).reciprocal().ok_or(Stop::Unable(Reason::Loose(Operation::Division)))?;
            return self.irrationals.number(reciprocal, None, Recipe::Reciprocal(Recipe::Number(value.clone()).into()));
        }
        match self.inverse_as_series(value, matrix, span) {
            Err(Stop::NotPolynomial(_)) => self.defined_inverse(value, span),
            result => result,
        }
    }

    fn inverse_as_series(&self, value: &Value, matrix: &PolyMatrix, span: Span) -> Evaluated<Value> {
        // (X₀ + N)⁻¹ = Σ (−X₀⁻¹N)^k X₀⁻¹, which ends where that ratio is cut off or strictly triangular.
        let start = Value::from(
            self.exact_inverse(&matrix.coefficient(&Monomial::default()))?.ok_or(Stop::NotPolynomial(span))?,
        );
        let ratio = self.times(&self.negated(&start)?, &matrix.filtered(|monomial| !monomial.is_one()).into())?;
        let (entries, n) = (ratio.poly(), value.shape().0);
        let vanishes = |above: bool| {
            itertools::iproduct!(0..n, 0..n)
                .all(|(i, j)| (i != j && (i < j) != above) || entries.entries[(i, j)].is_zero())
        };
        let is_cut_off = self.mode.cutoff().is_some() && entries.terms().all(|(monomial, _)| monomial.order() > 0);
        if !(is_cut_off || vanishes(true) || vanishes(false)) {
            return Err(Stop::NotPolynomial(span));
        }
        let (mut term, mut sum) = (start.clone(), start);
        while !term.is_zero() {
            term = self.times(&ratio, &term)?;
            sum = sum.plus(1, &term, self.meter)?;
        }
        Ok(sum)
    }

    fn exact_inverse(&self, matrix: &ExactMatrix) -> Evaluated<Option<ExactMatrix>> {
        self.meter.charge_inverse(matrix)?;
        Ok(matrix.inverse())
    }
}
