//! The shapes that operators take and give.

use std::sync::Arc;

use num_traits::Signed;

use super::Resolved;
use crate::arith::integer;
use crate::language::syntax::{Binary, Expr, Form, fault};
use crate::language::tree::{Node, Op, SCALAR, Shape, describe_shape};
use crate::limits;

pub fn shape_of(expr: &Expr, args: &[Arc<Node>]) -> Resolved<Shape> {
    let (left, right) = (args.first().map_or(SCALAR, |arg| arg.shape), args.last().map_or(SCALAR, |arg| arg.shape));
    let mismatch = |verb: &str, joint: &str, hint: &str| {
        fault(expr.span, format!("cannot {verb} {} {joint} {}{hint}", describe_shape(left), describe_shape(right)))
    };
    match expr.form {
        Form::Transpose => Ok((left.1, left.0)),
        Form::Literal { columns } => match args.iter().zip(&expr.args).find(|(arg, _)| arg.shape != SCALAR) {
            Some((arg, entry)) => {
                fault(entry.span, format!("an entry must be a number, but this is {}", describe_shape(arg.shape)))
            }
            None if columns.max(args.len() / columns) > limits::DENSE_N => {
                fault(expr.span, format!("a literal is limited to {} rows and columns", limits::DENSE_N))
            }
            None => Ok((args.len() / columns, columns)),
        },
        Form::Binary(Binary::Add) if left != right => mismatch("add", "and", identity_hint(&args[0], &args[1])),
        Form::Binary(Binary::Subtract) if left != right => {
            mismatch("take the difference of", "and", identity_hint(&args[0], &args[1]))
        }
        Form::Binary(Binary::Multiply) if left == SCALAR => Ok(right),
        Form::Binary(Binary::Multiply) if right != SCALAR && left.1 == right.0 => Ok((left.0, right.1)),
        Form::Binary(Binary::Multiply) if right != SCALAR => {
            mismatch("multiply", "by", "; is a transpose `'` missing?")
        }
        Form::Binary(Binary::Divide) if right != SCALAR => mismatch("divide", "by", "; write `inv(…)` for an inverse"),
        Form::Binary(Binary::Power) if left.0 != left.1 => {
            fault(expr.span, format!("{} has no powers", describe_shape(left)))
        }
        Form::Binary(Binary::Power) if matches!(&args[1].op, Op::Number(power) if power.abs() > integer(limits::POWER)) => {
            fault(expr.args[1].span, format!("this exponent is past the limit of {}", limits::POWER))
        }
        _ => Ok(left),
    }
}

pub fn identity_hint(a: &Node, b: &Node) -> &'static str {
    let is_matrix = |node: &Node| node.shape.0 == node.shape.1;
    if (a.shape == SCALAR || b.shape == SCALAR) && is_matrix(a) && is_matrix(b) {
        "; multiply the number by `I` or `J`"
    } else {
        ""
    }
}
