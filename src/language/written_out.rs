//! The entries of a matrix that is written out, or is made of such matrices, as expressions of their own.

use std::sync::Arc;

use super::syntax::Binary;
use super::tree::{Node, Op, SCALAR, Shape};

/// Each further factor makes an entry several times as long.
const GREATEST_POWER: i64 = 3;
const MOST_ENTRIES: usize = 100;

/// Row by row.
pub type EntryNodes = Vec<Vec<Arc<Node>>>;

fn filled((rows, columns): Shape, entry: impl Fn(usize, usize) -> Arc<Node>) -> EntryNodes {
    (0..rows).map(|i| (0..columns).map(|j| entry(i, j)).collect()).collect()
}

fn joined(operator: Binary, left: &Arc<Node>, right: &Arc<Node>) -> Arc<Node> {
    Arc::new(Node::new(Op::Binary(operator), vec![left.clone(), right.clone()], SCALAR, left.span))
}

fn product(left: &EntryNodes, right: &EntryNodes) -> EntryNodes {
    filled((left.len(), right[0].len()), |i, j| {
        let terms = (0..right.len()).map(|k| joined(Binary::Multiply, &left[i][k], &right[k][j]));
        terms.reduce(|sum, term| joined(Binary::Add, &sum, &term)).expect("no matrix is empty")
    })
}

/// `None` where its size is not written out. `whole` gives the value of an exponent.
pub fn entries(node: &Node, whole: &mut dyn FnMut(&Node) -> Option<i64>) -> Option<EntryNodes> {
    let (shape, args) = (node.shape, &node.args);
    let is_number = |place: usize| args[place].shape == SCALAR;
    let found = match node.op {
        _ if shape.0 * shape.1 > MOST_ENTRIES => return None,
        Op::Blocks(_) if (0..args.len()).all(is_number) => filled(shape, |i, j| args[i * shape.1 + j].clone()),
        Op::Transpose => entries(&args[0], whole).map(|x| filled(shape, |i, j| x[j][i].clone()))?,
        Op::Negate => {
            let x = entries(&args[0], whole)?;
            filled(shape, |i, j| Arc::new(Node::new(Op::Negate, vec![x[i][j].clone()], SCALAR, node.span)))
        }
        Op::Binary(operator @ (Binary::Add | Binary::Subtract)) => {
            let (x, y) = (entries(&args[0], whole)?, entries(&args[1], whole)?);
            filled(shape, |i, j| joined(operator, &x[i][j], &y[i][j]))
        }
        Op::Binary(Binary::Multiply) if is_number(0) => {
            entries(&args[1], whole).map(|x| filled(shape, |i, j| joined(Binary::Multiply, &args[0], &x[i][j])))?
        }
        Op::Binary(operator @ (Binary::Multiply | Binary::Divide)) if is_number(1) => {
            entries(&args[0], whole).map(|x| filled(shape, |i, j| joined(operator, &x[i][j], &args[1])))?
        }
        Op::Binary(Binary::Multiply) => product(&entries(&args[0], whole)?, &entries(&args[1], whole)?),
        Op::Binary(Binary::Power) => {
            let base = entries(&args[0], whole)?;
            let count = whole(&args[1]).filter(|count| (1..=GREATEST_POWER).contains(count))?;
            (1..count).fold(base.clone(), |power, _| product(&power, &base))
        }
        _ => return None,
    };
    found.iter().flatten().all(|entry| entry.size <= crate::limits::EXPRESSION_SIZE).then_some(found)
}
