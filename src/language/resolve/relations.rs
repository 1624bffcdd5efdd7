//! A claim's comparisons, hypotheses and ranges.

use std::sync::Arc;

use num_traits::ToPrimitive;

use super::shapes::widen_zero;
use super::{Names, Resolved, Resolver};
use crate::arith::integer;
use crate::language::mistake::{Dependence, Mistake, Role, fault};
use crate::language::syntax::{Binary, Claim, Comparison, ComparisonChain, Expr, ExprKind, Placed};
use crate::language::tree::{Checked, CheckedExpr, Link, Node, Op, Range, Relation, Remainder, SCALAR};
use crate::language::uses::{ParameterSet, Uses};
use crate::limits;

/// The values of an endless range that are tried for a counterexample, wherever one case is.
const FIRST_VALUES: i64 = 2;

impl<'a> Resolver<'a> {
    pub fn claim(mut self, claim: &'a Claim) -> Resolved<Checked> {
        self.require_free_names(claim.visible)?;
        let mut names = Names::top(claim.visible);
        let mut hypotheses = Vec::new();
        for hypothesis in &claim.hypotheses {
            for link in self.links(&hypothesis.chains, &names)? {
                if matches!(link.relation, Relation::Series(_)) || link.uses().any(Uses::PERMUTATION | Uses::UNKNOWNS) {
                    return fault(link.span, Mistake::HypothesisNotOfProblem);
                }
                hypotheses.push((link, hypothesis.label.clone()));
            }
        }
        let budget = claim.budget.as_ref().map(|budget| self.fixed_number(budget, &names, Role::Budget)).transpose()?;
        let mut ranges = Vec::new();
        for range in &claim.loops {
            let first = self.fixed_number(&range.first, &names, Role::RangeEnd)?;
            let mut last = self.fixed_number(&range.last, &names, Role::RangeEnd)?;
            if range.is_endless {
                let more = Node::leaf(Op::Number(integer(FIRST_VALUES - 1)), SCALAR, range.span);
                last = Arc::new(Node::new(Op::Binary(Binary::Add), vec![last, more], SCALAR, range.span));
            }
            let variable = self.bind(&range.variable, &mut names)?;
            let name = range.variable.name().unwrap_or_default().into();
            ranges.push(Range { name, variable, first, last, is_endless: range.is_endless });
        }
        let links = self.links(&claim.chains, &names)?;
        if let Some(second) = links.iter().filter(|link| link.uses().any(Uses::R)).nth(1) {
            return fault(second.span, Mistake::SecondR);
        }
        if claim.is_budget_strict && !links.iter().any(|link| link.uses().any(Uses::RHO)) {
            return fault(claim.span, Mistake::RhoOutsideInequality);
        }
        Ok(Checked { links, hypotheses, ranges, budget, pinned: self.pinned, warnings: self.warnings })
    }

    /// An expression that stands alone, perhaps with a remainder.
    pub fn wanted(mut self, Placed { expr, visible }: &'a Placed) -> Resolved<CheckedExpr> {
        self.require_free_names(*visible)?;
        let (node, remainder) = self.with_remainder(expr, &Names::top(*visible))?;
        Ok(CheckedExpr { node, remainder, pinned: self.pinned, warnings: self.warnings })
    }

    fn fixed_number(&mut self, expr: &'a Expr, names: &Names<'a>, role: Role) -> Resolved {
        let node = self.number(expr, names, role)?;
        if node.uses.any(Uses::PERMUTATION) {
            fault(expr.span, Mistake::DependsOn(role, Dependence::Permutation))
        } else {
            Ok(node)
        }
    }

    fn links(&mut self, chains: &'a [ComparisonChain], names: &Names<'a>) -> Resolved<Vec<Link>> {
        let mut links = Vec::new();
        for ComparisonChain { members, comparisons } in chains {
            let mut shared = None;
            for (place, &comparison) in comparisons.iter().enumerate() {
                // In `low <= X <= high` the subject is X.
                let subject_is_first = place > 0 || comparisons.len() == 1 || comparison == Comparison::Equal;
                let sides = [&members[place], &members[place + 1]];
                links.push(self.link(sides, comparison, subject_is_first, &mut shared, names)?);
            }
        }
        Ok(links)
    }

    /// `shared` is the first side where the link before has resolved it, and becomes the second.
    fn link(
        &mut self,
        [first, second]: [&'a Expr; 2],
        comparison: Comparison,
        subject_is_first: bool,
        shared: &mut Option<Arc<Node>>,
        names: &Names<'a>,
    ) -> Resolved<Link> {
        let span = first.span.to(second.span);
        let first = shared.take().map_or_else(|| self.expression(first, names), Ok)?;
        let (second, remainder) = match comparison {
            Comparison::Equal => self.with_remainder(second, names)?,
            _ => (self.expression(second, names)?, None),
        };
        *shared = remainder.is_none().then(|| second.clone());
        let (first, second) = (widen_zero(&first, second.shape), widen_zero(&second, first.shape));
        if first.shape != second.shape {
            return fault(span, Mistake::CannotCompare(first.shape, second.shape));
        }
        let relation = match comparison {
            Comparison::Equal => remainder.map_or(Relation::Equal, Relation::Series),
            _ if first.shape.0 != first.shape.1 => return fault(span, Mistake::NotComparable(first.shape)),
            _ => Relation::AtMost { strict: matches!(comparison, Comparison::Below | Comparison::Above) },
        };
        if relation != (Relation::AtMost { strict: false }) && (first.uses | second.uses).any(Uses::RHO | Uses::R) {
            return fault(span, Mistake::RhoOutsideInequality);
        }
        Ok(match comparison {
            Comparison::AtLeast | Comparison::Above => {
                Link { left: second, right: first, relation, subject_is_left: !subject_is_first, span }
            }
            _ => Link { left: first, right: second, relation, subject_is_left: subject_is_first, span },
        })
    }

    /// Takes `b + O(eps^k)` apart.
    fn with_remainder(&mut self, expr: &'a Expr, names: &Names<'a>) -> Resolved<(Arc<Node>, Option<Remainder>)> {
        let (body, last) = match expr.form {
            ExprKind::Binary(Binary::Add | Binary::Subtract) => (Some(&expr.args[0]), &expr.args[1]),
            _ => (None, expr),
        };
        if !matches!(last.form, ExprKind::Apply) || last.args[0].name() != Some("O") {
            return Ok((self.expression(expr, names)?, None));
        }
        let remainder = self.remainder(last, names)?;
        let node = match body {
            Some(body) => self.expression(body, names)?,
            None => Node::leaf(Op::Number(integer(0)), SCALAR, expr.span),
        };
        Ok((node, Some(remainder)))
    }

    fn remainder(&mut self, call: &'a Expr, names: &Names<'a>) -> Resolved<Remainder> {
        let (base, order) = match &call.args[1..] {
            [Expr { form: ExprKind::Binary(Binary::Power), args, .. }] => match &args[1].form {
                ExprKind::Number(order) if order.is_integer() => (&args[0], order.to_u32()),
                _ => (&args[0], None),
            },
            [base] => (base, Some(1)),
            _ => return fault(call.span, Mistake::BadRemainder),
        };
        let base = self.expression(base, names)?;
        let (Op::Parameter(place), SCALAR, Some(order @ 1..=limits::SERIES_ORDER)) = (&base.op, base.shape, order)
        else {
            return fault(call.span, Mistake::BadRemainder);
        };
        let all = &self.instance.parameters;
        let small = if all[*place].is_small {
            (0..all.len()).filter(|&other| all[other].is_small).collect()
        } else {
            ParameterSet::one(*place)
        };
        Ok(Remainder { order, small })
    }
}
