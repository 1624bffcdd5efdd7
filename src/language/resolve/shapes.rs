//! The shapes that operators and blocks take and give.

use std::sync::Arc;

use num_traits::{Signed, Zero};

use super::Resolved;
use crate::arith::integer;
use crate::language::mistake::{Limit, Mistake, Role, fault};
use crate::language::syntax::{Binary, Expr, ExprKind};
use crate::language::tree::{Node, Op, SCALAR, Shape};
use crate::limits;

pub fn shape_of(expr: &Expr, args: &[Arc<Node>]) -> Resolved<Shape> {
    let (left, right) = (args.first().map_or(SCALAR, |arg| arg.shape), args.last().map_or(SCALAR, |arg| arg.shape));
    let ExprKind::Binary(operator) = expr.form else {
        return Ok(if matches!(expr.form, ExprKind::Transpose) { (left.1, left.0) } else { left });
    };
    match operator {
        Binary::Add | Binary::Subtract if left == right => Ok(left),
        Binary::Multiply if left == SCALAR => Ok(right),
        Binary::Multiply | Binary::Divide if right == SCALAR => Ok(left),
        Binary::Multiply if left.1 == right.0 => Ok((left.0, right.1)),
        Binary::Power if left.0 != left.1 => fault(expr.args[0].span, Mistake::NotSquare(Role::Base, left)),
        Binary::Power if matches!(&args[1].op, Op::Number(power) if power.abs() > integer(limits::POWER)) => {
            fault(expr.args[1].span, Mistake::PastLimit(Limit::Power))
        }
        Binary::Power => Ok(left),
        _ => fault(expr.span, Mistake::Mismatch(operator, left, right)),
    }
}

fn is_written_zero(node: &Node) -> bool {
    node.shape == SCALAR && matches!(&node.op, Op::Number(value) if value.is_zero())
}

/// A written 0 stands for the zero of any shape.
pub fn widen_zero(node: &Arc<Node>, shape: Shape) -> Arc<Node> {
    if !is_written_zero(node) {
        return node.clone();
    }
    // `zeros(n - 6)` is one number only at n = 7, which its uses must go on saying.
    Arc::new(Node { uses: node.uses, ..Node::new(node.op.clone(), Vec::new(), shape, node.span) })
}

/// `[X, Y; Z, W]`. A written 0 is as high as its row, and as wide as the block above or below it.
pub fn blocks(expr: &Expr, row_lengths: &[usize], blocks: Vec<Arc<Node>>) -> Resolved {
    let mut rest = blocks.as_slice();
    let rows: Vec<&[Arc<Node>]> = row_lengths.iter().filter_map(|&length| rest.split_off(..length)).collect();
    let width_in_column = |length: usize, k: usize| {
        let alike = rows.iter().filter(|row| row.len() == length);
        alike.map(|row| &row[k]).find(|block| !is_written_zero(block)).map_or(1, |block| block.shape.1)
    };

    let (mut args, mut corners, mut top, mut first_width) = (Vec::new(), Vec::new(), 0, None);
    for row in &rows {
        let height = row.iter().find(|block| !is_written_zero(block)).map_or(1, |block| block.shape.0);
        let (row_start, mut left) = (expr.args[args.len()].span, 0);
        for (k, block) in row.iter().enumerate() {
            let block = if is_written_zero(block) {
                widen_zero(block, (height, width_in_column(row.len(), k)))
            } else {
                block.clone()
            };
            if block.shape.0 != height {
                return fault(
                    expr.args[args.len()].span,
                    Mistake::BlockHeight { height: block.shape.0, first: height },
                );
            }
            corners.push((top, left));
            left += block.shape.1;
            args.push(block);
        }
        let first = *first_width.get_or_insert(left);
        if left != first {
            return fault(row_start, Mistake::RowWidth { width: left, first });
        }
        top += height;
    }
    Ok(Arc::new(Node::new(Op::Blocks(corners), args, (top, first_width.unwrap_or(1)), expr.span)))
}
