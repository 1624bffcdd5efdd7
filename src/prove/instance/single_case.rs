//! One case of one inequality: recognises the form of right − left and applies the test for it.

use num_traits::{Pow, Signed, Zero};

use super::cases::{free_vectors, sample_points};
use super::every_vector::{EveryVector, multiple_of_norm, seconds_to_bound};
use super::quadratic::Gram;
use super::some_vector::SomeVector;
use crate::arith::ball::Ball;
use crate::arith::effort::{self, Allowance};
use crate::arith::floats::{Balance, least_eigenpair, sandwich, whitening};
use crate::arith::pencil::{self, Least};
use crate::arith::semidefinite::{Sign, simplest};
use crate::arith::uncertain::Uncertain;
use crate::arith::{Enclosure, ExactMatrix, Rational};
use crate::language::builtins::Vector;
use crate::language::mistake::{Mistake, Role};
use crate::language::tree::{Link, Relation, SCALAR};
use crate::language::uses::Uses;
use crate::prove::balls::linear_parts;
use crate::prove::eval::affine::{Affine, cofactor, power_of_rho};
use crate::prove::eval::symbol::Symbol;
use crate::prove::eval::value::Value;
use crate::prove::eval::{Case, Evaluated, Evaluator, Point, Stop, undefined};
use crate::prove::reason::Reason;

/// Below this n, v as symbols is quick enough.
const LEAST_N_IN_FLOATS: usize = 9;

/// Values of the unknowns, and the x in xᵀ(right − left)x < 0.
#[derive(Clone, Debug)]
pub struct Refutation {
    pub point: Point,
    pub direction: Option<ExactMatrix>,
}

/// What is known of the least rho. Without rho in the claim it is 0 or impossible.
#[derive(Default)]
pub struct CaseFinding {
    pub least: Least<Refutation>,
    /// Whether every rho above the upper end serves too.
    pub monotone: bool,
    /// The r₁ that goes with the upper end.
    pub r: Option<ExactMatrix>,
    /// Why a verdict may be out of reach; `None` means that enclosures overlap.
    pub doubt: Option<Reason>,
    pub margin: Option<f64>,
}

#[derive(Clone, Copy)]
pub struct SingleCase<'a> {
    pub link: &'a Link,
    pub case: &'a Case,
    pub evaluator: &'a Evaluator<'a>,
    pub budget: &'a Rational,
    /// A rho that other cases need anyway.
    pub needed: Option<&'a Rational>,
    pub options: &'a super::Options,
}

impl SingleCase<'_> {
    pub fn run(self) -> Evaluated<CaseFinding> {
        let has_free_vector = !free_vectors(self.link.uses(), &self.evaluator.point).is_empty();
        match self.by_form() {
            Ok(Some(local)) => Ok(local),
            Ok(None) | Err(Stop::NotPolynomial(_)) if has_free_vector => self.by_sampling(),
            Ok(None) => Err(Stop::Unable(Reason::FormOfR)),
            Err(stop) => Err(stop),
        }
    }

    fn by_form(self) -> Evaluated<Option<CaseFinding>> {
        let (linear, without_entries) = (self.linear_parts()?, self.evaluator.without_entries_of_v());
        let evaluator = if linear.is_some() { &without_entries } else { self.evaluator };
        let sides = evaluator.values([&self.link.left, &self.link.right], self.case)?;
        for (side, role) in sides.iter().zip([Role::SmallerSide, Role::GreaterSide]) {
            if let Some((i, j)) = side.asymmetry() {
                return undefined(self.link.span, Mistake::Asymmetric(role, i + 1, j + 1));
            }
        }
        let sides = evaluator.squared_norms([&sides[0], &sides[1]])?.map_or(sides, |squares| squares.map(Into::into));
        let difference = sides[1].plus(-1, &sides[0], evaluator.meter)?;
        let power = power_of_rho(&difference)?;
        evaluator.meter.charge_power_of_rho(power, self.budget)?;
        if !self.link.uses().any(Uses::EVERY_VECTOR | Uses::R) {
            evaluator.meter.charge_enclosing(&difference)?;
        }
        // The tests are affine in σ, which is that power of rho.
        let (budget, needed) = (Pow::pow(self.budget, power), self.needed.map(|rho| Pow::pow(rho, power)));
        let in_sigma = SingleCase { budget: &budget, needed: needed.as_ref(), ..self };
        let is_whole_difference = linear.is_none();
        let solved = match linear {
            Some(linear) => {
                in_sigma.for_every_vector(Vector::V, || EveryVector::with_linear(linear, &difference.poly(), evaluator))
            }
            None => in_sigma.solve(&difference),
        };
        let Some(mut local) = solved? else { return Ok(None) };
        if is_whole_difference
            && !local.least.exceeds(&budget)
            && local.least.upper.as_ref().is_none_or(|upper| *upper > budget)
        {
            in_sigma.settle_tie(&difference, &mut local)?;
        }
        if !local.least.impossible {
            evaluator.meter.budget.check_no_denial()?;
        }
        local.least.lower = Enclosure::point(local.least.lower).root(power).lower;
        local.least.upper = local.least.upper.map(|sigma| Enclosure::point(sigma).root(power).upper);
        if self.options.margin && !self.link.uses().any(Uses::RHO) {
            local.margin = self.margin([&sides[0], &sides[1]]);
        }
        Ok(Some(local))
    }

    /// Where enclosures leave the sign at the budget open, the numbers behind them may decide it.
    fn settle_tie(self, difference: &Value, found: &mut CaseFinding) -> Evaluated<()> {
        let (evaluator, matrix) = (self.evaluator, difference.poly());
        let [base, slope] = [true, false]
            .map(|is_base| cofactor(&matrix, |symbol| symbol == Symbol::Rho, |factor| factor.is_one() == is_base));
        let at_budget = base.plus(1, &evaluator.times(&self.budget.clone().into(), &slope)?, evaluator.meter)?;
        let symbols = at_budget.symbols();
        if symbols.is_empty() || symbols.iter().any(|&symbol| evaluator.irrationals.range(symbol).is_none()) {
            return Ok(());
        }
        let is_strict = self.link.relation == Relation::AtMost { strict: true };
        let direction = match evaluator.settled_sign(&at_budget)? {
            Ok(Sign::Indefinite(x)) if slope.is_zero() => x,
            Ok(Sign::Singular(x)) if is_strict && at_budget.shape() == SCALAR => x,
            Ok(sign) if sign.is_definite() || (sign.is_semidefinite() && !is_strict) => {
                found.least.upper = Some(if slope.is_zero() { Rational::zero() } else { self.budget.clone() });
                return Ok(());
            }
            other => {
                found.doubt = other.err();
                return Ok(());
            }
        };
        let witness = Some(Refutation { point: evaluator.point.clone(), direction: Some(direction) });
        found.least = Least { impossible: true, witness, ..Least::default() };
        Ok(())
    }

    /// The matrices that multiply the entries of v, where floats are the quicker way to them.
    fn linear_parts(self) -> Evaluated<Option<Vec<Ball>>> {
        let (evaluator, link) = (self.evaluator, self.link);
        let Some(spared) = evaluator.enclosing() else { return Ok(None) };
        let suits = evaluator.n() >= LEAST_N_IN_FLOATS
            && evaluator.point.v.is_none()
            && link.uses().any(Uses::V)
            && !link.uses().any(Uses::X | Uses::R)
            && link.left.shape != SCALAR
            && link.relation == Relation::AtMost { strict: false };
        let parts = if suits { linear_parts(link, self.case, evaluator)? } else { None };
        if parts.is_some() {
            let exact = evaluator.session.engine().cost_of_mean(1.0, 1).map_or(f64::INFINITY, |(cost, _)| cost.seconds);
            spared.add(exact * evaluator.n() as f64);
        }
        Ok(parts)
    }

    fn solve(self, difference: &Value) -> Evaluated<Option<CaseFinding>> {
        let (evaluator, symbols) = (self.evaluator, difference.symbols());
        let appears = |vector: Vector| {
            symbols
                .iter()
                .any(|symbol| matches!(*symbol, Symbol::Entry(found, _) | Symbol::Norm(found) if found == vector))
        };
        let vectors: Vec<Vector> = [Vector::V, Vector::X].into_iter().filter(|&vector| appears(vector)).collect();
        let time = &evaluator.meter.budget;
        let along = |x: ExactMatrix| Refutation { point: evaluator.point.clone(), direction: Some(x) };
        if appears(Vector::R) {
            let Some(form) = SomeVector::of(difference, evaluator)? else { return Ok(None) };

            let (least, r) = form.least(self.budget, time);
            let (least, monotone) = (least.map_witness(along), form.is_monotone(time));
            return Ok(Some(CaseFinding { least, monotone, r, ..CaseFinding::default() }));
        }
        if vectors.is_empty() {
            return Affine::of(difference, evaluator)
                .map(|affine| self.pencil(&affine, Uncertain::sign, along))
                .transpose();
        }
        if difference.shape() == SCALAR
            && let Some(gram) = Gram::of(&difference.poly(), vectors.clone(), evaluator.n())
            && let Some(affine) = Affine::of(&gram.matrix, evaluator)
        {
            let at_budget = affine.base.plus(self.budget, &affine.slope);
            let is_negative = |direction: &ExactMatrix| at_budget.form(direction).upper.is_negative();
            let refutation = |direction| Refutation {
                point: gram.point(&simplest(&direction, is_negative), &evaluator.point, is_negative),
                direction: None,
            };
            return self.pencil(&affine, Gram::strict_sign, refutation).map(Some);
        }
        let (&[vector], Relation::AtMost { strict: false }) = (vectors.as_slice(), self.link.relation) else {
            return Ok(None);
        };
        let (n, size) = (evaluator.n() as f64, difference.shape().0 as f64);
        if !symbols.iter().any(|symbol| matches!(symbol, Symbol::Entry(..))) {
            let point = evaluator.point.clone().with(vector, ExactMatrix::unit(evaluator.n(), 0));
            let refutation = |x| Refutation { point, direction: Some(x) };
            let bound = multiple_of_norm(&difference.poly(), vector, evaluator);
            return bound.map(|bound| self.pencil(&bound, Uncertain::sign, refutation)).transpose();
        }
        evaluator.meter.charge_terms(n * size * size, difference.bits())?;
        self.for_every_vector(vector, || EveryVector::of(&difference.poly(), vector, evaluator))
    }

    fn for_every_vector(
        self,
        vector: Vector,
        form: impl FnOnce() -> Option<EveryVector>,
    ) -> Evaluated<Option<CaseFinding>> {
        let (evaluator, time) = (self.evaluator, &self.evaluator.meter.budget);
        evaluator.meter.charge(seconds_to_bound(evaluator.n(), self.link.left.shape.0))?;
        let Some(form) = form() else { return Ok(None) };
        let at = |v: ExactMatrix, x| Refutation { point: evaluator.point.clone().with(vector, v), direction: Some(x) };
        let mut least = if self.options.ends == Ends::Upper { Least::default() } else { form.lower_bound() };
        if self.options.ends != Ends::Lower && !least.impossible {
            least.upper = form.upper_bound(self.budget);
        }
        let (least, monotone) = (least.map_witness(|(v, x)| at(v, x)), form.bound.is_monotone(time));
        Ok(Some(CaseFinding { least, monotone, doubt: Some(Reason::GapForEveryVector), ..CaseFinding::default() }))
    }

    /// `strict_sign` is `Definite` where a strict inequality is true.
    fn pencil(
        self,
        affine: &Affine,
        strict_sign: fn(&Uncertain, &dyn Allowance) -> Sign,
        refutation: impl FnOnce(ExactMatrix) -> Refutation,
    ) -> Evaluated<CaseFinding> {
        let time = &self.evaluator.meter.budget;
        self.evaluator.meter.charge(6.0 * effort::pass(affine.base.rows(), affine.base.known.bits() as f64))?;
        let monotone = affine.is_monotone(time);
        let least = match (self.link.relation, self.needed) {
            (Relation::AtMost { strict: true }, _) => match strict_sign(&affine.base, time) {
                Sign::Definite => Least { upper: Some(Rational::zero()), ..Least::default() },
                Sign::Singular(x) | Sign::Indefinite(x) if !affine.base.form(&x).upper.is_positive() => {
                    Least { impossible: true, witness: Some(x), ..Least::default() }
                }
                _ => Least::default(),
            },
            (_, Some(needed))
                if needed.is_positive()
                    && monotone
                    && affine.base.plus(needed, &affine.slope).sign(time).is_semidefinite() =>
            {
                Least { upper: Some(needed.clone()), ..Least::default() }
            }
            _ => pencil::least(&affine.base, &affine.slope, Some(self.budget), time),
        };
        Ok(CaseFinding { least: least.map_witness(refutation), monotone, ..CaseFinding::default() })
    }

    /// Where no test fits the form, particular vectors can still refute the claim.
    fn by_sampling(self) -> Evaluated<CaseFinding> {
        let mut least = Least::default();
        for point in sample_points(self.evaluator.n(), self.link.uses(), &self.evaluator.point) {
            let evaluator = self.evaluator.with(self.evaluator.mode, point);
            match (SingleCase { evaluator: &evaluator, needed: None, ..self }).by_form() {
                Ok(Some(found)) if found.least.impossible || found.least.lower > least.lower => {
                    least = Least { upper: None, ..found.least }
                }
                Err(stop @ (Stop::Unable(_) | Stop::Failed(_))) => return Err(stop),
                // A division by zero at one vector says nothing about the claim.
                _ => {}
            }
            if least.impossible {
                break;
            }
        }
        Ok(CaseFinding { least, doubt: Some(Reason::NoTestForTheForm), ..CaseFinding::default() })
    }

    /// The least eigenvalue of right − left, relative to the right side where that is definite and to
    /// the largest entry where it is not.
    fn margin(self, sides: [&Value; 2]) -> Option<f64> {
        let as_matrix = |side: &Value| {
            let gram =
                || Gram::of(&side.poly(), vec![Vector::V, Vector::X], self.evaluator.n()).map(|gram| gram.matrix);
            let is_form = side.shape() == SCALAR && self.link.uses().any(Uses::EVERY_VECTOR);
            Some(self.evaluator.irrationals.uncertain(&if is_form { gram()? } else { side.clone() })?.middle())
        };
        let (left, right) = (as_matrix(sides[0])?, as_matrix(sides[1])?);
        let used: Vec<usize> = (0..left.rows())
            .filter(|&i| [&left, &right].iter().any(|side| side.numerators().column(i).iter().any(|x| !x.is_zero())))
            .collect();
        let balance = Balance::uniform(used.len(), left.magnitude().max(right.magnitude()));
        let floats = |matrix: &ExactMatrix| {
            balance.floats(&matrix.rearranged(used.len(), used.len(), |i, j| Some((used[i], used[j]))))
        };
        if used.is_empty() {
            return Some(0.0);
        }
        let (gap, size) = (floats(&(&right - &left)), floats(&left).amax().max(floats(&right).amax()));
        let relative = whitening(&floats(&right)).map_or_else(|| &gap / size, |white| sandwich(&white, &gap));
        Some(least_eigenpair(&relative)?.0.max(0.0))
    }
}

/// Which ends of a constant that holds for every v are wanted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Ends {
    #[default]
    Both,
    Lower,
    Upper,
}
