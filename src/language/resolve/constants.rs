//! Numbers that are needed before anything is evaluated: sizes, and the values and ranges of `param`s.

use num_traits::{One, Signed, ToPrimitive, Zero};

use super::{Names, Resolved, Resolver};
use crate::arith::in_n::InN;
use crate::arith::rational::size;
use crate::arith::{Enclosure, Rational, fraction, integer};
use crate::error::excerpt;
use crate::language::builtins::{Atom, Function};
use crate::language::mistake::{Mistake, Role, fault};
use crate::language::syntax::{Binary, Expr, ExprKind, Param, Placed};
use crate::language::tree::{Node, Op, SCALAR};
use crate::language::uses::Uses;
use crate::model::parameter::{End, Formula, Interval};
use crate::model::{Domain, Given, Parameter};

/// Longer numbers are left to the evaluator, which counts what they cost.
const LONGEST_BITS: u64 = 40_000;
const GREATEST_DEGREE: usize = 40;

impl<'a> Resolver<'a> {
    /// The value of plain arithmetic. Every variable counts as 1.
    pub(super) fn arithmetic(&self, node: &Node) -> Option<Rational> {
        let arg = |place: usize| self.arithmetic(&node.args[place]);
        let all = || node.args.iter().map(|arg| self.arithmetic(arg)).collect::<Option<Vec<_>>>();
        let value = match &node.op {
            _ if node.shape != SCALAR => return None,
            Op::Number(number) => number.clone(),
            Op::Atom(Atom::N) => integer(self.n()),
            Op::Atom(Atom::Count) => integer(self.instance.iteration.count()),
            Op::Parameter(place) => self.instance.parameters[*place].value[0].clone(),
            Op::Local(_) => Rational::one(),
            Op::Negate => -arg(0)?,
            Op::Binary(Binary::Add) => arg(0)? + arg(1)?,
            Op::Binary(Binary::Subtract) => arg(0)? - arg(1)?,
            Op::Binary(Binary::Multiply) => arg(0)? * arg(1)?,
            Op::Binary(Binary::Divide) => arg(0)? / arg(1).filter(|divisor| !divisor.is_zero())?,
            Op::Binary(Binary::Power) => {
                let (base, exponent) = (arg(0)?, arg(1).filter(Rational::is_integer)?.to_i32()?);
                let is_defined = exponent >= 0 || !base.is_zero();
                (is_defined && size(&base) * u64::from(exponent.unsigned_abs()) <= LONGEST_BITS)
                    .then(|| base.pow(exponent))?
            }
            Op::Call(Function::Min) => all()?.into_iter().min()?,
            Op::Call(Function::Max) => all()?.into_iter().max()?,
            Op::Call(Function::Abs) => arg(0)?.abs(),
            _ => return None,
        };
        (size(&value) <= LONGEST_BITS).then_some(value)
    }

    /// A whole number that a shape depends on.
    pub(super) fn whole(
        &mut self,
        expr: &'a Expr,
        names: &Names<'a>,
        role: Role,
        least: i64,
        most: i64,
    ) -> Resolved<i64> {
        let node = self.number(expr, names, role)?;
        let Some(value) = self.arithmetic(&node).filter(|_| node.locals.is_empty()) else {
            return fault(expr.span, Mistake::NotConstant(role));
        };
        self.pinned = self.pinned | node.uses.parameters;
        match value.to_i64().filter(|whole| value.is_integer() && (least..=most).contains(whole)) {
            Some(whole) => Ok(whole),
            None => fault(expr.span, Mistake::NotWhole { role, least, most, value: Box::new(Enclosure::point(value)) }),
        }
    }

    /// A number that depends on n at most.
    pub fn constant(&mut self, Placed { expr, visible }: &'a Placed) -> Resolved<Rational> {
        self.constant_at(expr, *visible)
    }

    fn constant_at(&mut self, expr: &'a Expr, visible: usize) -> Resolved<Rational> {
        let node = self.number(expr, &Names::top(visible), Role::Param)?;
        let value = self.arithmetic(&node).filter(|_| node.uses.parameters.is_empty());
        value.map_or_else(|| fault(expr.span, Mistake::NotConstant(Role::Param)), Ok)
    }

    /// What such a number is at every n.
    pub fn formula(&mut self, expr: &'a Expr, visible: usize) -> Resolved<Formula> {
        let node = self.number(expr, &Names::top(visible), Role::Param)?;
        Ok(Formula { text: self.script.text(expr.span), in_n: self.in_n(&node) })
    }

    /// Plain arithmetic as a rational function of n, where it is one.
    pub(super) fn in_n(&self, node: &Node) -> Option<InN> {
        if node.uses.any(Uses::SIZED) {
            return None;
        }
        if !node.contains(&|part| matches!(part.op, Op::Atom(_) | Op::Parameter(_) | Op::Local(_))) {
            return self.arithmetic(node).map(|value| InN::from(&value));
        }
        let arg = |place: usize| self.in_n(&node.args[place]);
        let value = match node.op {
            Op::Atom(Atom::N) => InN::n(),
            Op::Negate => arg(0)?.scaled(-1),
            Op::Binary(Binary::Add) => arg(0)?.plus(&arg(1)?),
            Op::Binary(Binary::Subtract) => arg(0)?.plus(&arg(1)?.scaled(-1)),
            Op::Binary(Binary::Multiply) => arg(0)?.times(&arg(1)?),
            Op::Binary(Binary::Divide) => arg(0)?.times(&arg(1)?.reciprocal()?),
            Op::Binary(Binary::Power) => {
                let exponent = arg(1)?.constant().filter(Rational::is_integer)?.to_i8()?;
                let base = if exponent < 0 { arg(0)?.reciprocal()? } else { arg(0)? };
                let count = usize::from(exponent.unsigned_abs());
                if count * base.degree() > GREATEST_DEGREE {
                    return None;
                }
                (0..count).fold(InN::whole(1), |power, _| power.times(&base))
            }
            _ => return None,
        };
        (value.degree() <= GREATEST_DEGREE && value.bits() <= LONGEST_BITS).then_some(value)
    }

    /// The parameter that a statement declares, with the value that the caller gives it, if any.
    pub fn param(&mut self, param: &'a Param, set: Option<&Rational>) -> Resolved<Parameter> {
        let range = param.range.as_ref().map(|ends| self.interval(ends, param.visible)).transpose()?;
        let default = param.default.as_ref().map(|default| self.constant_at(default, param.visible)).transpose()?;
        let (value, given) = match (set, default, &range) {
            (Some(set), ..) => (set.clone(), Given::Set),
            (None, Some(default), _) => (default, Given::Default),
            (None, None, range) => {
                (range.as_ref().expect("the grammar needs one").point_at(&fraction(1, 2)), Given::Missing)
            }
        };
        if let Some(range) = range.as_ref().filter(|range| !range.contains(&value)) {
            return fault(
                param.span,
                Mistake::OutsideRange { name: excerpt(&param.name), value, range: range.clone() },
            );
        }
        let domain = range.map_or(Domain::Unstated, Domain::Interval);
        let formula = match (given, &param.default) {
            (Given::Default, Some(default)) => self.formula(default, param.visible)?,
            _ => Formula::unknown("as given"),
        };
        let (name, value) = (param.name.clone(), vec![value]);
        Ok(Parameter { name, value, given, domain, is_small: false, formula, sets_size: false })
    }

    fn interval(&mut self, [lower, upper]: &'a [(Expr, bool); 2], visible: usize) -> Resolved<Box<Interval>> {
        let is_infinity = |expr: &Expr| matches!(expr.name(), Some("inf" | "Inf"));
        let mut end = |(expr, is_included): &'a (Expr, bool), is_open: bool| match is_open {
            true => Ok(None),
            false => Ok(Some(End {
                value: self.constant_at(expr, visible)?,
                is_included: *is_included,
                formula: self.formula(expr, visible)?,
            })),
        };
        let has_no_lower = matches!(lower.0.form, ExprKind::Negate) && is_infinity(&lower.0.args[0]);
        let interval = Interval { lower: end(lower, has_no_lower)?, upper: end(upper, is_infinity(&upper.0))? };
        match (&interval.lower, &interval.upper) {
            (Some(low), Some(high)) if low.value >= high.value => {
                fault(lower.0.span.to(upper.0.span), Mistake::EmptyInterval)
            }
            _ => Ok(Box::new(interval)),
        }
    }
}
