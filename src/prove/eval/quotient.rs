//! Division, also of one series by another that has no constant term.

use super::symbol::{Monomial, Poly, Symbol};
use super::value::Value;
use super::{Env, Evaluated, Evaluator, Mode, Stop};
use crate::arith::poly::Indeterminate;
use crate::language::tree::{Node, Remainder};
use crate::limits;

impl Evaluator<'_> {
    pub(super) fn quotient(&self, [above, below]: [&Node; 2], env: &Env) -> Evaluated<Value> {
        match self.inverse_of(below, env) {
            Err(Stop::NotPolynomial(span)) if self.is_cut_off(below) => {
                self.cancelled_quotient([above, below], env)?.ok_or(Stop::NotPolynomial(span))
            }
            inverse => self.times(&inverse?, &*self.eval(above, env)?),
        }
    }

    /// A quotient of series whose divisor starts with a small monomial, where that divides both. They are
    /// evaluated to as many more orders as the division takes away.
    fn cancelled_quotient(&self, [above, below]: [&Node; 2], env: &Env) -> Evaluated<Option<Value>> {
        let Some(remainder) = self.mode.series else { return Ok(None) };
        let deeper = |more: u32| {
            let series = Some(Remainder { order: remainder.order + more, ..remainder });
            self.in_mode(Mode { series, ..self.mode })
        };
        let mut lowest = None;
        for more in 1..=limits::SERIES_ORDER {
            let divisor = deeper(more).value(below, env.case)?;
            lowest = divisor.poly().terms().map(|(monomial, _)| monomial.clone()).min_by_key(Monomial::order);
            if lowest.is_some() {
                break;
            }
        }
        let Some((common, _)) = lowest.map(|monomial| monomial.split(Symbol::is_small)) else { return Ok(None) };
        let evaluator = deeper(common.order());
        let mut divided = Vec::new();
        for node in [above, below] {
            let mut matrix = evaluator.value(node, env.case)?.poly().into_owned();
            // An enclosed number has its name only in the evaluator that made it.
            let is_foreign =
                matrix.entries.iter().flat_map(Poly::variables).any(|symbol| matches!(symbol, Symbol::Irrational(_)));
            // In two small parameters, terms past the cut-off need not be divisible.
            let has_unseen_terms = common.order() > 0 && remainder.small.places().count() > 1;
            if is_foreign || (has_unseen_terms && !self.is_divisible(node, &common, env)?) {
                return Ok(None);
            }
            for &(symbol, power) in common.powers() {
                if matrix.entries.iter().flat_map(|entry| entry.exponents(symbol)).any(|exponent| exponent < power) {
                    return Ok(None);
                }
                matrix.entries.iter_mut().for_each(|entry| *entry = entry.lowered(symbol, power));
            }
            divided.push(Value::from(matrix.filtered(|monomial| monomial.order() < remainder.order)));
        }
        if divided[1].is_zero() {
            return Ok(None);
        }
        self.times(&self.inverse(&divided[1], below.span)?, &divided[0]).map(Some)
    }

    /// Whether an expression is a polynomial, all of whose terms a monomial in the small parameters divides.
    fn is_divisible(&self, node: &Node, divisor: &Monomial, env: &Env) -> Evaluated<bool> {
        let whole = self.in_mode(Mode { series: None, ..self.mode }).value(node, env.case)?;
        let has_factor = |monomial: &Monomial, &(symbol, power): &(Symbol, u32)| match symbol {
            Symbol::Small(place) => monomial.exponent(Symbol::Parameter(place)) >= power,
            _ => false,
        };
        Ok(whole.poly().terms().all(|(monomial, _)| divisor.powers().iter().all(|factor| has_factor(monomial, factor))))
    }
}
