//! Determinants, eigenvalues and spectral radii.

use std::sync::Arc;

use super::symbol::Symbol;
use super::ties::Recipe;
use num_traits::{Signed, Zero};

use super::defined::Spectral;
use super::value::Value;
use super::{Env, Evaluated, Evaluator, Stop, undefined};
use crate::arith::pencil::least_eigenvalue;
use crate::arith::uncertain::Uncertain;
use crate::arith::{Enclosure, ExactMatrix, Rational, fraction};
use crate::language::builtins::Function;
use crate::language::mistake::{Mistake, Role};
use crate::language::tree::{Node, Op};
use crate::language::uses::Uses;
use crate::model::MatrixSet;
use crate::prove::reason::Reason;
use crate::rate;

impl Evaluator<'_> {
    pub fn trace(&self, matrix: &Value) -> Evaluated<Value> {
        let n = matrix.shape().0;
        self.times(&matrix.rearranged((1, n), |_, j| Some((j, j))), &ExactMatrix::ones(n, 1).into())
    }

    pub(super) fn determinant(&self, matrix: &Value) -> Evaluated<Value> {
        let Some(exact) = matrix.exact() else { return Ok(self.adjugate_and_determinant(matrix)?.1) };
        self.meter.charge_determinant(exact)?;
        Ok(exact.determinant().into())
    }

    pub(super) fn adjugate_and_determinant(&self, matrix: &Value) -> Evaluated<(Value, Value)> {
        let (adjugate, mut coefficients) = self.characteristic_coefficients(matrix)?;
        Ok((adjugate, coefficients.pop().expect("a matrix has at least one row")))
    }

    /// The adjugate, and the elementary symmetric functions of the eigenvalues from the trace to the determinant. By
    /// Faddeev and LeVerrier's recurrence, which divides only by whole numbers.
    pub(super) fn characteristic_coefficients(&self, matrix: &Value) -> Evaluated<(Value, Vec<Value>)> {
        let (size, mut coefficients) = (matrix.shape().0, Vec::new());
        let identity = Value::from(ExactMatrix::identity(size));
        let mut adjugate = identity.clone();
        for k in 1..=size {
            let product = self.times(matrix, &adjugate)?;
            let coefficient = self.times(&fraction(1, k).into(), &self.trace(&product)?)?;
            if k < size {
                adjugate = self.times(&coefficient, &identity)?.plus(-1, &product, self.meter)?;
            }
            coefficients.push(coefficient);
        }
        Ok((adjugate, coefficients))
    }

    /// A symbol for a function whose value is an eigenvalue, where its argument varies over a region.
    pub(super) fn eigenvalue_over_region(&self, function: Function, arg: &Node, env: &Env) -> Evaluated<Option<Value>> {
        use Function::{Abs, LambdaMax, LambdaMin, Norm, SpectralRadius};
        let may_vary = self.definitions.is_some() && self.mode.varies(arg.uses) && !arg.uses.any(Uses::UNKNOWNS);
        if !may_vary || !matches!(function, Abs | Norm | LambdaMin | LambdaMax | SpectralRadius) {
            return Ok(None);
        }
        let is_of_unit_diagonal = self.instance().matrix_set() == Some(MatrixSet::Correlation);
        if function == LambdaMin && matches!(arg.op, Op::Problem) && is_of_unit_diagonal {
            return Ok(Some(Symbol::LeastEigenvalue.into()));
        }
        let (value, (rows, columns)) = (Arc::unwrap_or_clone(self.eval(arg, env)?), arg.shape);
        let matrices = match function {
            _ if !self.varies_over_region(&value) => return Ok(None),
            LambdaMin | LambdaMax => vec![value],
            // The eigenvalues of [0, X; Xᵀ, 0] are the singular values of X and their negatives.
            Norm if rows != columns || value.asymmetry().is_some() => {
                let blocks = [value.transpose(), value];
                vec![self.assemble((rows + columns, rows + columns), &[(rows, 0), (0, rows)], &blocks)?]
            }
            _ => vec![self.negated(&value)?, value],
        };
        self.spectral_symbol(Spectral::EigenvalueOf(matrices), arg.span).map(Some)
    }

    pub(super) fn extreme_eigenvalue(&self, arg: &Node, greatest: bool, env: &Env) -> Evaluated<Value> {
        let (matrix, value) = self.constant(arg, env)?;
        if let Some((i, j)) = value.asymmetry() {
            return undefined(arg.span, Mistake::Asymmetric(Role::Eigenvalues, i + 1, j + 1));
        }
        self.irrationals.number(self.eigenvalue(&matrix, greatest)?, None, Recipe::eigenvalue(&value, greatest))
    }

    pub(super) fn eigenvalue(&self, matrix: &Uncertain, greatest: bool) -> Evaluated<Enclosure> {
        if matrix.rows() == 1 {
            return Ok(matrix.entry(0, 0));
        }
        let (middle, time) = (matrix.middle(), &self.meter.budget);
        let at_middle = if greatest { -&least_eigenvalue(&-&middle, time) } else { least_eigenvalue(&middle, time) };
        time.check_no_denial()?;
        let radius = matrix.radius();
        Ok(&at_middle + &Enclosure::new(-&radius, radius))
    }

    pub(super) fn spectral_radius(&self, arg: &Node, env: &Env) -> Evaluated<Value> {
        let (matrix, value) = self.constant(arg, env)?;
        let radius = match value.exact() {
            Some(exact) if exact.is_lower_triangular() || exact.transpose().is_lower_triangular() => {
                let diagonal = (0..exact.rows()).map(|i| exact.entry(i, i).abs());
                Enclosure::point(diagonal.max().unwrap_or_else(Rational::zero))
            }
            _ if value.asymmetry().is_none() => {
                self.eigenvalue(&matrix, true)?.max(&-&self.eigenvalue(&matrix, false)?)
            }
            Some(exact) => {
                let found = rate::spectral_radius(exact, self.session.settings.digits, &self.meter.budget)?;
                found.ok_or(Stop::Unable(Reason::NoCertificate))?
            }
            None => return Err(Stop::NotPolynomial(arg.span)),
        };
        self.irrationals.number(radius, None, value.exact().map_or(Recipe::Unknown, Recipe::spectral_radius))
    }
}
