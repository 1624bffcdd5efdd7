//! "There is an r with ‖r‖ ≤ 1 such that Y + c(1rᵀ + r1ᵀ) ⪰ 0", where Y and c are affine in σ.
//!
//! A rational r proves it. An x with xᵀYx + 2|c|·|1ᵀx|·‖x‖ < 0 refutes it for every r.

use num_traits::{Signed, Zero};

use crate::arith::cross_term::{cross, propose};
use crate::arith::decimal::{Round, to_places};
use crate::arith::effort::{self, Allowance};
use crate::arith::floats::as_matrix;
use crate::arith::pencil::{Least, candidates_above};
use crate::arith::rational::{from_float, power_of_two, to_float};
use crate::arith::uncertain::Uncertain;
use crate::arith::{Enclosure, ExactMatrix, Rational, integer};
use crate::language::builtins::Vector;
use crate::prove::eval::affine::{Affine, cofactor};
use crate::prove::eval::symbol::{Monomial, Symbol};
use crate::prove::eval::value::Value;
use crate::prove::eval::{Evaluated, Evaluator};

pub struct SomeVector {
    y: Affine,
    c: Affine,
}

impl SomeVector {
    /// `None` where r₁ enters in any other way.
    pub fn of(difference: &Value, evaluator: &Evaluator) -> Evaluated<Option<Self>> {
        let (n, matrix, meter) = (evaluator.n(), difference.poly(), evaluator.meter);
        if matrix.shape() != (n, n) {
            return Ok(None);
        }
        let is_r = |symbol: Symbol| matches!(symbol, Symbol::Entry(Vector::R, _));
        let y = cofactor(&matrix, is_r, Monomial::is_one);
        let c = cofactor(&difference.entry(0, 1).poly(), is_r, |factor| {
            *factor == Monomial::of(Symbol::Entry(Vector::R, 0))
        });
        let half = evaluator.unknown_vector(Vector::R).times(&ExactMatrix::ones(1, n).into(), None, meter)?;
        let expected = c.times(&half.plus(1, &half.transpose(), meter)?, None, meter)?;
        let with_r = Value::from(matrix.filtered(|monomial| monomial.powers().iter().any(|power| is_r(power.0))));
        if !expected.plus(-1, &with_r, meter)?.is_zero() {
            return Ok(None);
        }
        Ok(Affine::of(&y, evaluator).zip(Affine::of(&c, evaluator)).map(|(y, c)| Self { y, c }))
    }

    pub fn is_monotone(&self, time: &dyn Allowance) -> bool {
        !(&self.c.base.entry(0, 0) * &self.c.slope.entry(0, 0)).lower.is_negative() && self.y.is_monotone(time)
    }

    /// The least σ, and the r that goes with its upper end.
    pub fn least(&self, budget: &Rational, time: &dyn Allowance) -> (Least<ExactMatrix>, Option<ExactMatrix>) {
        let mut found = Least::default();
        let mut proof = self.attempt(&Rational::zero(), &mut found, time);
        let mut widening = 1;
        for _ in 0..80 {
            let Some(sigma) =
                candidates_above(&found.lower).nth(widening).filter(|_| proof.is_none() && !found.impossible)
            else {
                break;
            };
            proof = self.attempt(&sigma, &mut found, time);
            // Each refutation is a Newton step; without one, floats have run out of digits.
            widening += usize::from(found.lower <= sigma);
        }
        if !found.exceeds(budget) && found.upper.as_ref().is_none_or(|upper| upper > budget) {
            proof = self.attempt(budget, &mut found, time).or(proof);
        }
        (found, proof)
    }

    fn attempt(&self, sigma: &Rational, found: &mut Least<ExactMatrix>, time: &dyn Allowance) -> Option<ExactMatrix> {
        let (size, bits) = (self.y.base.rows(), self.y.base.known.bits() as f64);
        time.grants(
            1e-4 + effort::eigenvectors(size) + 20.0 * effort::pass(size, bits) + 8.0 * effort::gcd(bits, bits),
        )
        .then_some(())?;
        let (y, c) = (self.y.base.plus(sigma, &self.y.slope), self.c.base.plus(sigma, &self.c.slope));
        let (middle, n) = (y.middle(), y.rows());
        let scale = power_of_two(-middle.magnitude());
        let (r, x, seems_feasible) =
            propose(&middle.scaled(&scale).to_floats(), to_float(&(c.entry(0, 0).middle() * scale)))?;
        if seems_feasible {
            // Rounding towards zero keeps r in the unit ball.
            let inward = |entry: f64| if entry > 0.0 { Round::Down } else { Round::Up };
            let short = |places: i64| {
                let entries = r.iter().map(|&entry| to_places(&from_float(entry), places, inward(entry)));
                ExactMatrix::column(&entries.collect::<Vec<_>>())
            };
            let candidates = if n <= 16 { vec![short(3), short(15)] } else { vec![short(15)] };
            let proves = |r: &ExactMatrix| {
                let term: Uncertain = c.map(|c| cross(r).scaled(&c.entry(0, 0)));
                r.norm_squared() <= integer(1) && y.plus(&integer(1), &term).sign(time).is_semidefinite()
            };
            if let Some(r) = candidates.into_iter().chain([ExactMatrix::zeros(n, 1)]).find(proves) {
                found.upper = Some(sigma.clone());
                return Some(r);
            }
        }
        let x = ExactMatrix::from_floats(&as_matrix(&x), 52);
        let reach = Enclosure::point(ExactMatrix::ones(n, n).form(&x) * x.norm_squared() * integer(4)).root(2);
        let side = |y: &Uncertain, c: &Uncertain| &y.form(&x) + &(&c.entry(0, 0).abs() * &reach);
        found.cut(&side(&self.y.base, &self.c.base), &side(&self.y.slope, &self.c.slope), x.clone());
        None
    }
}
