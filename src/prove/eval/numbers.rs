//! Values that must be free of unknowns: indices, ranges, and the arguments of what is not polynomial.

use std::cell::RefCell;
use std::ops::RangeInclusive;
use std::sync::Arc;

use num_traits::ToPrimitive;

use super::value::Value;
use super::{Case, Env, Evaluated, Evaluator, Stop, undefined};
use crate::arith::uncertain::Uncertain;
use crate::arith::{Enclosure, ExactMatrix};
use crate::language::mistake::{Limit, Mistake, Role};
use crate::language::tree::Node;
use crate::limits;

const RANGE_ENDS: RangeInclusive<i64> = -1_000_000_000..=1_000_000_000;

impl Evaluator<'_> {
    /// Encloses an expression that is a number without unknowns.
    pub fn enclosure(&self, node: &Node, case: &Case) -> Evaluated<Enclosure> {
        self.number(node, &Env { case, memo: &RefCell::default() })
    }

    pub(super) fn number(&self, node: &Node, env: &Env) -> Evaluated<Enclosure> {
        Ok(self.constant(node, env)?.0.entry(0, 0))
    }

    /// Both forms from one evaluation: a second would double the work at each level of nesting.
    pub(super) fn constant(&self, node: &Node, env: &Env) -> Evaluated<(Uncertain, Arc<Value>)> {
        // A cut-off series can look constant when it is not, as ε² does below order 2.
        if self.is_cut_off(node) {
            return Err(Stop::NotPolynomial(node.span));
        }
        let value = self.eval(node, env)?;
        Ok((self.enclosed(&value)?.ok_or(Stop::NotPolynomial(node.span))?, value))
    }

    /// A value as a matrix linear in enclosed numbers; `None` where it has other symbols.
    pub fn enclosed(&self, value: &Value) -> Evaluated<Option<Uncertain>> {
        self.meter.charge_enclosing(value)?;
        Ok(self.irrationals.uncertain(value))
    }

    pub(super) fn is_cut_off(&self, node: &Node) -> bool {
        self.mode.series.is_some_and(|remainder| node.uses.parameters.meets(remainder.small))
    }

    pub(super) fn whole(&self, node: &Node, env: &Env, role: Role, allowed: RangeInclusive<i64>) -> Evaluated<i64> {
        let value = self.number(node, env)?;
        let whole = value.exact().filter(|value| value.is_integer()).and_then(ToPrimitive::to_i64);
        match whole.filter(|whole| allowed.contains(whole)) {
            Some(whole) => Ok(whole),
            None => undefined(
                node.span,
                Mistake::NotWhole { role, least: *allowed.start(), most: *allowed.end(), value: Box::new(value) },
            ),
        }
    }

    /// An index from 1 to `length`, counted from zero.
    pub(super) fn position(&self, node: &Node, env: &Env, length: usize) -> Evaluated<usize> {
        Ok(self.whole(node, env, Role::Index, 1..=length as i64)? as usize - 1)
    }

    /// The whole numbers from one expression to another.
    pub fn range(&self, first: &Node, last: &Node, case: &Case) -> Evaluated<RangeInclusive<i64>> {
        let env = Env { case, memo: &RefCell::default() };
        let start = self.whole(first, &env, Role::RangeEnd, RANGE_ENDS)?;
        let end = self.whole(last, &env, Role::RangeEnd, RANGE_ENDS)?;
        if end - start >= limits::RANGE {
            undefined(last.span, Mistake::PastLimit(Limit::Range))
        } else {
            Ok(start..=end)
        }
    }

    pub(super) fn fold(&self, node: &Node, variable: usize, product: bool, env: &Env) -> Evaluated<Value> {
        let (rows, columns) = node.shape;
        let mut total =
            Value::from(if product { ExactMatrix::identity(rows) } else { ExactMatrix::zeros(rows, columns) });
        let mut case = env.case.clone();
        for k in self.range(&node.args[0], &node.args[1], env.case)? {
            case.locals.push((variable, k));
            let term = self.eval(&node.args[2], &Env { case: &case, memo: env.memo })?;
            case.locals.pop();
            total = if product { self.times(&total, &term)? } else { total.plus(1, &term, self.meter)? };
        }
        Ok(total)
    }
}
