//! Passes those permutations at which an inequality holds with room to spare, so that few need exact arithmetic.

use num_traits::Pow;

use super::Program;
use super::symmetric::is_symmetric;
use crate::arith::ball::Ball;
use crate::arith::floats::FloatMatrix;
use crate::arith::{ExactMatrix, Rational};
use crate::engine::ball_mean::Room;
use crate::language::tree::{Link, Node};
use crate::language::uses::Uses;
use crate::prove::eval::affine::{Affine, power_of_rho};
use crate::prove::eval::{Case, Evaluator};

/// Fewer things have too few orders for it to pay.
const LEAST_COUNT: usize = 5;

enum ScreenedSide {
    /// It has no rho.
    Varying(Program),
    /// base + rho^power·slope, at every permutation.
    Fixed { base: Ball, slope: Ball, power: u32 },
}

/// Only a side without P has rho, so the inequality is as monotone in rho at one permutation as at another.
pub struct BallScreen {
    left: ScreenedSide,
    right: ScreenedSide,
}

impl ScreenedSide {
    fn of(node: &Node, case: &Case, evaluator: &Evaluator) -> Option<Self> {
        is_symmetric(node, Uses::PERMUTATION, case, evaluator).then_some(())?;
        if node.uses.any(Uses::PERMUTATION) {
            return Program::of(node, Uses::PERMUTATION, case, evaluator).map(Self::Varying);
        }
        let value = evaluator.value(node, case).ok()?;
        let (power, Affine { base, slope }) = (power_of_rho(&value).ok()?, Affine::of(&value, evaluator)?);
        Some(Self::Fixed { base: Ball::of(&base, 0), slope: Ball::of(&slope, 0), power })
    }

    fn at(&self, p: &Ball, pi: &[usize], rho: &Rational) -> Option<Ball> {
        match self {
            Self::Varying(program) => program.run(p, pi, &mut Room::default()),
            Self::Fixed { base, slope, power } => {
                Some(base.plus(1.0, &slope.times(&Ball::of_exact(&ExactMatrix::scalar(&Pow::pow(rho, *power)), 0))))
            }
        }
    }

    fn seconds(&self) -> f64 {
        if let Self::Varying(program) = self { program.seconds } else { 1e-6 }
    }
}

impl BallScreen {
    /// For one value of the `for` variables. `None` where the inequality has another form.
    pub fn of(link: &Link, case: &Case, evaluator: &Evaluator) -> Option<Self> {
        let varies_with_p_alone = link.uses().any(Uses::PERMUTATION) && !link.uses().any(Uses::EVERY_VECTOR | Uses::R);
        if evaluator.count() < LEAST_COUNT || !varies_with_p_alone {
            return None;
        }
        Some(Self {
            left: ScreenedSide::of(&link.left, case, evaluator)?,
            right: ScreenedSide::of(&link.right, case, evaluator)?,
        })
    }

    /// For one permutation.
    pub fn seconds(&self) -> f64 {
        3e-6 + self.left.seconds() + self.right.seconds()
    }

    /// Whether right − left is proved positive definite at this permutation and this rho.
    pub fn passes(&self, pi: &[usize], rho: &Rational) -> bool {
        let p = Ball::point(FloatMatrix::from_fn(pi.len(), pi.len(), |i, k| f64::from(i == pi[k])));
        let sides = self.left.at(&p, pi, rho).zip(self.right.at(&p, pi, rho));
        sides.is_some_and(|(left, right)| right.plus(-1.0, &left).is_definite())
    }
}
