//! `name(…)`: a definition with parameters, a built-in function, or an entry of a matrix.

use std::sync::Arc;

use super::{Names, Resolved, Resolver, free_name};
use crate::error::excerpt;
use crate::language::builtins::{self, Atom, FUNCTIONS};
use crate::language::syntax::{Expr, fault};
use crate::language::tree::{Node, Op, SCALAR, Shape, describe_shape};
use crate::model::Order;

impl<'a> Resolver<'a> {
    pub(super) fn apply(&mut self, expr: &'a Expr, names: &Names<'a>) -> Resolved {
        let (callee, args) = (&expr.args[0], &expr.args[1..]);
        let name = callee.name().filter(|name| names.bound.iter().all(|(bound, _)| bound != name)).unwrap_or_default();
        let node = match (self.visible_definition(name, names), name) {
            (Some(place), _) if !self.script.definitions[place].parameters.is_empty() => {
                return self.expand(place, expr, names);
            }
            (None, "sum" | "prod") => self.fold(name == "prod", expr, names)?,
            (None, "O") => return fault(expr.span, "`O(eps^k)` can only be the last term on the right of `==`"),
            (None, "rate") => match Order::ALL
                .into_iter()
                .find(|order| args.len() == 1 && args[0].name() == Some(&order.to_string().replace('-', "_")))
            {
                Some(order) => Node::new(Op::Atom(Atom::Rate(order)), Vec::new(), SCALAR, expr.span),
                None => return fault(expr.span, "`rate` takes one of rpcd, rcd, ccd and rcd_weighted"),
            },
            (None, _) if let Some(&(_, function)) = FUNCTIONS.iter().find(|(known, _)| *known == name) => {
                use builtins::Function::{Abar, Pi, Step, Unit};
                let args = match args {
                    [index] if matches!(function, Unit | Step | Pi | Abar) => {
                        vec![self.number(index, names, "an index")?]
                    }
                    _ => self.each(args, names)?,
                };
                let shapes: Vec<Shape> = args.iter().map(|arg| arg.shape).collect();
                let given =
                    || shapes.iter().take(5).map(|&shape| describe_shape(shape)).collect::<Vec<_>>().join(" and ");
                let shape = function
                    .shape(&shapes, self.n)
                    .or_else(|wanted| fault(expr.span, format!("`{name}` takes {wanted}, but is given {}", given())))?;
                Node::new(Op::Call(function), args, shape, expr.span)
            }
            _ => self.index(expr, names)?,
        };
        Ok(Arc::new(node))
    }

    fn expand(&mut self, place: usize, call: &'a Expr, names: &Names<'a>) -> Resolved {
        let definition = &self.script.definitions[place];
        let args = self.each(&call.args[1..], names)?;
        if args.len() != definition.parameters.len() {
            return fault(
                call.span,
                format!(
                    "`{}` takes {} argument(s), but is given {}",
                    excerpt(&definition.name),
                    definition.parameters.len(),
                    args.len()
                ),
            );
        }
        let bound = definition
            .parameters
            .iter()
            .zip(args)
            .map(|(parameter, arg)| Ok((free_name(parameter)?, arg)))
            .collect::<Resolved<_>>()?;
        self.expression(&definition.body, &Names { bound, visible: place })
    }

    fn fold(&mut self, product: bool, expr: &'a Expr, names: &Names<'a>) -> Resolved<Node> {
        let [_, variable, first, last, body] = expr.args.as_slice() else {
            return fault(
                expr.span,
                "`sum` and `prod` take a variable, its first and last value and a term, as in `sum(k, 1, n, d(k))`",
            );
        };
        let (first, last) =
            (self.number(first, names, "the end of a range")?, self.number(last, names, "the end of a range")?);
        let mut inner = names.clone();
        let variable = self.bind(variable, &mut inner)?;
        let body = self.expression(body, &inner)?;
        let shape = body.shape;
        if product && shape.0 != shape.1 {
            return fault(
                expr.span,
                format!("`prod` multiplies numbers or square matrices, not {}", describe_shape(shape)),
            );
        }
        Ok(Node::new(Op::Fold { variable, product }, vec![first, last, body], shape, expr.span))
    }

    fn index(&mut self, expr: &'a Expr, names: &Names<'a>) -> Resolved<Node> {
        let mut args = vec![self.expression(&expr.args[0], names)?];
        let shape = args[0].shape;
        match (shape, expr.args.len() - 1) {
            (_, 1) if expr.args[0].name() == Some("E") => {
                return fault(expr.span, "an expectation is written `E[…]`; `E(i,j)` is an entry of the matrix E");
            }
            (SCALAR, _) => return fault(expr.span, "a number has no entries; a product needs its `*`"),
            ((_, 1) | (1, _), 1) | (_, 2) => {}
            (_, count) => {
                return fault(
                    expr.span,
                    format!(
                        "{} is given {count} indices; write X(i,j) for an entry, or `*` for a product",
                        describe_shape(shape)
                    ),
                );
            }
        }
        for index in &expr.args[1..] {
            args.push(self.number(index, names, "an index")?);
        }
        Ok(Node::new(Op::Index, args, SCALAR, expr.span))
    }
}
