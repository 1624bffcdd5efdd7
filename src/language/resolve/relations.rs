//! A claim's comparisons, hypotheses and ranges.

use std::sync::Arc;

use num_traits::{ToPrimitive, Zero};

use super::shapes::identity_hint;
use super::{Names, Resolved, Resolver};
use crate::arith::integer;
use crate::language::builtins::{self, Uses};
use crate::language::syntax::{Binary, Chain, Claim, Comparison, Expr, Form, fault};
use crate::language::tree::{Checked, Link, Node, Op, Range, Relation, SCALAR, Shape, describe_shape};
use crate::limits;

impl<'a> Resolver<'a> {
    pub fn claim(&mut self, claim: &'a Claim) -> Resolved<Checked> {
        if let Some(definition) =
            self.script.definitions[..claim.visible].iter().find(|definition| builtins::is_reserved(&definition.name))
        {
            return fault(definition.span, format!("`{}` is a built-in name; choose another", definition.name));
        }
        self.steps = 0;
        let mut names = Names { bound: Vec::new(), visible: claim.visible };
        let mut hypotheses = Vec::new();
        for hypothesis in &claim.hypotheses {
            for link in self.links(&hypothesis.chains, &names)? {
                if link.uses().any(Uses::UNKNOWNS | Uses::PERMUTATION) || matches!(link.relation, Relation::Series(_)) {
                    return fault(
                        link.span,
                        "a hypothesis is about the problem alone, so it cannot use v, x, r1, rho, O(…) or a free permutation",
                    );
                }
                hypotheses.push((link, hypothesis.label.clone()));
            }
        }
        let budget = claim.budget.as_ref().map(|budget| self.fixed_number(budget, &names, "a budget")).transpose()?;
        let mut ranges = Vec::new();
        for range in &claim.loops {
            let [first, last] =
                [&range.first, &range.last].map(|end| self.fixed_number(end, &names, "the end of a range"));
            let (first, last, variable) = (first?, last?, self.bind(&range.variable, &mut names)?);
            ranges.push(Range { name: range.variable.name().unwrap_or_default().into(), variable, first, last });
        }
        let links = self.links(&claim.chains, &names)?;
        if let Some(second) = links.iter().filter(|link| link.uses().any(Uses::R)).nth(1) {
            return fault(second.span, "r1 may appear in only one comparison of a claim");
        }
        Ok(Checked { links, hypotheses, ranges, budget })
    }

    fn fixed_number(&mut self, expr: &'a Expr, names: &Names<'a>, what: &str) -> Resolved {
        let node = self.number(expr, names, what)?;
        if node.uses.any(Uses::PERMUTATION) {
            fault(expr.span, format!("{what} cannot depend on the permutation"))
        } else {
            Ok(node)
        }
    }

    fn links(&mut self, chains: &'a [Chain], names: &Names<'a>) -> Resolved<Vec<Link>> {
        let mut links = Vec::new();
        for chain in chains {
            for (place, &comparison) in chain.comparisons.iter().enumerate() {
                // In `low <= X <= high` the subject is X.
                let subject_is_first = place > 0 || chain.comparisons.len() == 1 || comparison == Comparison::Equal;
                links.push(self.link(
                    &chain.members[place],
                    comparison,
                    &chain.members[place + 1],
                    subject_is_first,
                    names,
                )?);
            }
        }
        Ok(links)
    }

    fn link(
        &mut self,
        first: &'a Expr,
        comparison: Comparison,
        second: &'a Expr,
        subject_is_first: bool,
        names: &Names<'a>,
    ) -> Resolved<Link> {
        let span = first.span.to(second.span);
        let (second_body, order) =
            if comparison == Comparison::Equal { split_remainder(second)? } else { (Some(second), None) };
        if order.is_some() && self.meaningless.any(Uses::EPS) {
            return fault(second.span, format!("`O(eps)` has no meaning for {}", self.problem_kind));
        }
        let first = self.expression(first, names)?;
        let second = match second_body {
            Some(body) => self.expression(body, names)?,
            None => Arc::new(Node::new(Op::Number(integer(0)), Vec::new(), SCALAR, span)),
        };
        let (first, second) = (widen_zero(&first, second.shape), widen_zero(&second, first.shape));
        if first.shape != second.shape {
            return fault(
                span,
                format!(
                    "cannot compare {} with {}{}",
                    describe_shape(first.shape),
                    describe_shape(second.shape),
                    identity_hint(&first, &second)
                ),
            );
        }
        let relation = match comparison {
            Comparison::Equal => order.map_or(Relation::Equal, Relation::Series),
            _ if first.shape.0 != first.shape.1 => {
                return fault(
                    span,
                    format!(
                        "an inequality compares numbers or symmetric matrices, not {}; `for i = 1..n` compares entries",
                        describe_shape(first.shape)
                    ),
                );
            }
            _ => Relation::AtMost { strict: matches!(comparison, Comparison::Below | Comparison::Above) },
        };
        if relation != (Relation::AtMost { strict: false }) && (first.uses | second.uses).any(Uses::RHO | Uses::R) {
            return fault(span, "`rho` and `r1` belong in an inequality with `<=` or `>=`");
        }
        Ok(match comparison {
            Comparison::AtLeast | Comparison::Above => {
                Link { left: second, right: first, relation, subject_is_left: !subject_is_first, span }
            }
            _ => Link { left: first, right: second, relation, subject_is_left: subject_is_first, span },
        })
    }
}

/// A written 0 stands for the zero of any shape.
fn widen_zero(node: &Arc<Node>, shape: Shape) -> Arc<Node> {
    match &node.op {
        Op::Number(value) if value.is_zero() => Arc::new(Node::new(node.op.clone(), Vec::new(), shape, node.span)),
        _ => node.clone(),
    }
}

/// Takes `b + O(eps^k)` apart.
fn split_remainder(expr: &Expr) -> Resolved<(Option<&Expr>, Option<u32>)> {
    let (body, last) = match expr.form {
        Form::Binary(Binary::Add | Binary::Subtract) => (Some(&expr.args[0]), &expr.args[1]),
        _ => (None, expr),
    };
    if !matches!(last.form, Form::Apply) || last.args[0].name() != Some("O") {
        return Ok((Some(expr), None));
    }
    let order = match &last.args[1..] {
        [eps] if eps.name() == Some("eps") => Some(1),
        [Expr { form: Form::Binary(Binary::Power), args, .. }] if args[0].name() == Some("eps") => {
            match &args[1].form {
                Form::Number(order) if order.is_integer() => order.to_u32(),
                _ => None,
            }
        }
        _ => None,
    };
    match order {
        Some(order @ 1..=limits::SERIES_ORDER) => Ok((body, Some(order))),
        _ => fault(
            last.span,
            format!(
                "write `O(eps)` or `O(eps^k)` with k from 1 to the limit of {}; it counts δ and ε together",
                limits::SERIES_ORDER
            ),
        ),
    }
}
