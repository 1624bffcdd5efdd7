//! The B_k of an inequality Σ v_k B_k + ‖v‖·V ⪰ 0, each from the value at v = e_k. With v as symbols, they
//! would be n³ long numbers.

use crate::model::Order;
use rayon::prelude::*;

use super::Program;
use super::symmetric::is_symmetric;
use crate::arith::ball::Ball;
use crate::arith::floats::FloatMatrix;
use crate::engine::Engine;
use crate::engine::ball_mean::Room;
use crate::language::builtins::{Atom, Function, Vector};
use crate::language::syntax::Binary;
use crate::language::tree::{Link, Node, Op, Quantity};
use crate::language::uses::Uses;
use crate::prove::eval::{Case, Evaluated, Evaluator};

/// The least ratio of the entries to their errors at which they are of use.
const LEAST_ACCURACY: f64 = 1e4;

fn is_v(node: &Node) -> bool {
    matches!(node.op, Op::Atom(Atom::Vector(Vector::V)))
}

/// Whether the text shows it to be linear in v and `norm(v)` together.
fn is_homogeneous(node: &Node) -> bool {
    let is_constant = |place: usize| !node.args[place].uses.any(Uses::V);
    let arg = |place: usize| is_homogeneous(&node.args[place]);
    match node.op {
        Op::Call(Function::Norm) => is_v(&node.args[0]),
        Op::Negate | Op::Transpose | Op::Iterated(Quantity::Mean(Order::Rpcd), _) => arg(0),
        Op::Binary(Binary::Add | Binary::Subtract) => arg(0) && arg(1),
        Op::Binary(Binary::Multiply) => (is_constant(0) && arg(1)) || (is_constant(1) && arg(0)),
        Op::Binary(Binary::Divide) => is_constant(1) && arg(0),
        _ => is_v(node),
    }
}

/// Whether it has v outside `norm(v)`.
pub(super) fn has_linear_part(node: &Node) -> bool {
    is_v(node) || (!matches!(node.op, Op::Call(Function::Norm)) && node.args.iter().any(|arg| has_linear_part(arg)))
}

/// About what they take where the inequality has one M; `None` where this engine cannot give them.
pub fn seconds_for_linear_parts(engine: &Engine) -> Option<f64> {
    Some(engine.n() as f64 * engine.cost_of_ball_mean()?.seconds)
}

/// Those of right − left. `None` where it has another form, or where floats have too few of their digits.
pub fn linear_parts(link: &Link, case: &Case, evaluator: &Evaluator) -> Evaluated<Option<Vec<Ball>>> {
    let compile = |side: &Node| {
        (is_homogeneous(side) && is_symmetric(side, Uses::V, case, evaluator))
            .then(|| Program::of(side, Uses::V, case, evaluator))?
    };
    if !(has_linear_part(&link.left) || has_linear_part(&link.right)) {
        return Ok(None);
    }
    let Some((left, right)) = compile(&link.left).zip(compile(&link.right)) else { return Ok(None) };
    let (n, meter) = (evaluator.n(), evaluator.meter);
    meter.keep(20.0 * (n * link.left.shape.0.pow(2)) as f64)?;
    meter.charge(n as f64 * (left.seconds + right.seconds))?;
    let at_unit = |room: &mut Room, k: usize| {
        meter.budget.check_cancelled().ok()?;
        let unit = Ball::point(FloatMatrix::from_fn(n, 1, |i, _| f64::from(i == k)));
        Some(right.run(&unit, &[], room)?.plus(-1.0, &left.run(&unit, &[], room)?))
    };
    let parts: Option<Vec<Ball>> =
        (0..n).into_par_iter().with_min_len(n / 4).map_init(Room::default, at_unit).collect();
    meter.budget.check_cancelled()?;
    let greatest =
        |parts: &[Ball], of: fn(&Ball) -> &FloatMatrix| parts.iter().map(|part| of(part).norm()).fold(0.0, f64::max);
    Ok(parts.filter(|parts| greatest(parts, Ball::middle) > LEAST_ACCURACY * greatest(parts, Ball::radius)))
}
