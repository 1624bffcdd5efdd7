//! The values of the built-in names.

use super::opaque::Identity;
use super::value::Value;
use super::{Case, Evaluated, Evaluator, Mode, Stop};

use crate::arith::poly::{Symbol, Vector};
use crate::arith::{ExactMatrix, fraction, integer, transcendental};
use crate::engine::enumerate::{self, permutation_matrix};
use crate::language::builtins::Atom;
use crate::language::syntax::Span;

impl Evaluator<'_> {
    pub(super) fn atom(&self, atom: Atom, span: Span, case: &Case) -> Evaluated<Value> {
        let (n, problem) = (self.n(), &self.session.problem);
        let parameters = || problem.parameters().expect("resolved for this problem");
        let of = |atom: Atom| self.atom(atom, span, case);
        let pi = || case.pi.as_deref().expect("a case for each permutation");
        let one_minus_delta = || Value::from(integer(1)).plus(-1, &of(Atom::Delta)?, self.meter);
        Ok(match atom {
            Atom::N => integer(n).into(),
            Atom::Epochs => integer(self.session.settings.epochs).into(),
            Atom::Pi => self.opaques.number(transcendental::pi(), Some(Identity::Pi))?,
            Atom::Delta if self.mode.delta => Symbol::Delta.into(),
            Atom::Delta => problem.delta().expect("resolved for this problem").clone().into(),
            Atom::Eps if self.mode.eps => Symbol::Eps.into(),
            Atom::Eps => parameters().eps.clone().into(),
            Atom::Rho => self.point.rho.clone().map_or_else(|| Symbol::Rho.into(), Value::from),
            Atom::Vector(Vector::D) if !self.mode.d => ExactMatrix::column(&parameters().d).into(),
            Atom::Vector(vector) => {
                self.point.vector(vector).map_or_else(|| self.unknown_vector(vector), |entries| entries.clone().into())
            }
            Atom::Dav | Atom::Dav2 => {
                let d = of(Atom::Vector(Vector::D))?;
                let weights = if atom == Atom::Dav { of(Atom::One)? } else { d.clone() };
                self.times(&fraction(1, n).into(), &self.times(&weights.transpose(), &d)?)?
            }
            Atom::One => ExactMatrix::ones(n, 1).into(),
            Atom::I => ExactMatrix::identity(n).into(),
            Atom::J => ExactMatrix::ones(n, n).into(),
            Atom::D => of(Atom::Vector(Vector::D))?.rearranged((n, n), |i, j| (i == j).then_some((i, 0))),
            Atom::F => ExactMatrix::from_integers(n, n, |i, j| j == i + 1).into(),
            Atom::E => ExactMatrix::from_integers(n, n, |i, j| i > j).into(),
            Atom::A if self.mode == Mode::INSTANCE => problem.hessian.matrix().clone().into(),
            Atom::A => {
                let diagonal = self.times(&of(Atom::Delta)?, &of(Atom::I)?)?.plus(
                    1,
                    &self.times(&of(Atom::Eps)?, &of(Atom::D)?)?,
                    self.meter,
                )?;
                diagonal.plus(1, &self.times(&one_minus_delta()?, &of(Atom::J)?)?, self.meter)?
            }
            Atom::Lbar => {
                let inner = of(Atom::I)?.plus(1, &self.times(&one_minus_delta()?, &of(Atom::E)?)?, self.meter)?;
                self.negated(&self.inverse(&inner, span)?)?
            }
            Atom::P => permutation_matrix(pi()).into(),
            Atom::C => self.c_matrix(pi(), span)?,
            Atom::T => self.epoch_matrix(pi(), span)?,
            Atom::Rate(_) if self.mode != Mode::INSTANCE => return Err(Stop::NotPolynomial(span)),
            Atom::Rate(order) => {
                self.opaques.number(self.bench.rate(&self.session.own, order)?, Some(Identity::Rate(order)))?
            }
        })
    }

    /// C_P of (1.5), at the instance or as a series.
    fn c_matrix(&self, pi: &[usize], span: Span) -> Evaluated<Value> {
        let n = self.n();
        if self.mode == Mode::INSTANCE {
            let iteration = &self.session.engine().iteration;
            self.meter.charge(enumerate::epoch_seconds(iteration))?;
            return Ok(enumerate::epoch_matrix(iteration, pi).rearranged(n, n, |i, j| Some((pi[i], pi[j]))).into());
        }
        let a = self.atom(Atom::A, span, &Case::default())?;
        let lower = a.rearranged((n, n), |i, j| (i >= j).then_some((pi[i], pi[j])));
        let upper = a.rearranged((n, n), |i, j| (i < j).then_some((pi[i], pi[j])));
        self.times(&self.negated(&self.inverse(&lower, span)?)?, &upper)
    }

    /// P C_P Pᵀ.
    pub(super) fn epoch_matrix(&self, pi: &[usize], span: Span) -> Evaluated<Value> {
        let position: Vec<usize> =
            (0..pi.len()).map(|index| pi.iter().position(|&image| image == index).expect("a permutation")).collect();
        Ok(self.c_matrix(pi, span)?.rearranged((pi.len(), pi.len()), |i, j| Some((position[i], position[j]))))
    }

    /// G_k = I − e_k e_kᵀ A / A_kk.
    pub(super) fn step_matrix(&self, k: usize, span: Span) -> Evaluated<Value> {
        let n = self.n();
        if self.mode == Mode::INSTANCE {
            return Ok(self.session.engine().iteration.steps.matrix(k).into());
        }
        let a = self.atom(Atom::A, span, &Case::default())?;
        let row = a.rearranged((n, n), |i, j| (i == k).then_some((i, j)));
        Value::from(ExactMatrix::identity(n)).plus(
            -1,
            &self.times(&self.inverse(&a.entry(k, k), span)?, &row)?,
            self.meter,
        )
    }
}
