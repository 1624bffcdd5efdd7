//! Text that is legal here, and means something else in NumPy.

use itertools::Itertools;

use crate::error::excerpt;
use crate::language::mistake::Mistake;
use crate::language::syntax::{Binary, Expr, ExprKind, Script, Span};
use crate::language::tree::{Node, SCALAR};

/// `node` is what the expression resolves to.
pub fn of_numpy(script: &Script, expr: &Expr, node: &Node) -> Option<Mistake> {
    match &expr.form {
        ExprKind::Binary(Binary::Power) if node.shape != SCALAR => {
            let operator = Span { start: expr.args[0].span.end, end: expr.args[1].span.start };
            script.text(operator).contains("**").then_some(Mistake::DoubleStar)
        }
        ExprKind::Literal(_) if is_row(expr) && expr.args.len() > 1 && expr.args.iter().all(is_row) => {
            let inside = |row: &Expr| row.args.iter().map(|entry| script.text(entry.span)).join(",");
            let is_even = expr.args.iter().map(|row| row.args.len()).all_equal();
            is_even.then(|| Mistake::NestedRows(excerpt(&format!("[{}]", expr.args.iter().map(inside).join(";")))))
        }
        _ => None,
    }
}

/// Whether it is a literal with no semicolon.
fn is_row(expr: &Expr) -> bool {
    matches!(&expr.form, ExprKind::Literal(row_lengths) if row_lengths.len() == 1)
}
