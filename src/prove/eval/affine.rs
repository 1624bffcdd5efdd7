//! A matrix that is affine in one power of rho.

use super::symbol::{Monomial, PolyMatrix, Symbol};
use super::value::Value;
use super::{Evaluated, Evaluator, Stop};
use crate::arith::effort::Allowance;
use crate::arith::uncertain::Uncertain;
use crate::prove::reason::Reason;

/// base + σ·slope, where σ is a power of rho.
pub struct Affine {
    pub base: Uncertain,
    pub slope: Uncertain,
}

/// The one power in which rho appears; 1 where it does not.
pub fn power_of_rho(value: &Value) -> Evaluated<u32> {
    let Value::Poly(matrix) = value else { return Ok(1) };
    let mut powers =
        matrix.terms().flat_map(|term| term.0.powers()).filter(|power| power.0 == Symbol::Rho).map(|power| power.1);
    let first = powers.next().unwrap_or(1);
    if powers.all(|power| power == first) { Ok(first) } else { Err(Stop::Unable(Reason::SeveralPowersOfRho)) }
}

/// The terms whose factor in the chosen symbols passes the test, with that factor taken out.
pub fn cofactor(
    matrix: &PolyMatrix,
    chosen: impl Fn(Symbol) -> bool + Sync + Send,
    test: impl Fn(&Monomial) -> bool + Sync + Send,
) -> Value {
    let terms = |i: usize, j: usize| {
        let split =
            matrix.entries[(i, j)].terms().iter().map(|(monomial, coefficient)| (monomial.split(&chosen), coefficient));
        split
            .filter(|((factor, _), _)| test(factor))
            .map(|((_, rest), coefficient)| (rest, coefficient.clone()))
            .collect()
    };
    PolyMatrix::from_terms(matrix.shape(), matrix.term_count(), matrix.denominator.clone(), terms).into()
}

impl Affine {
    /// `None` where the value has unknowns besides rho.
    pub fn of(value: &Value, evaluator: &Evaluator) -> Option<Self> {
        let part = |with_rho: bool| {
            evaluator.irrationals.uncertain(&cofactor(
                &value.poly(),
                |symbol| symbol == Symbol::Rho,
                |factor| factor.is_one() != with_rho,
            ))
        };
        Some(Self { base: part(false)?, slope: part(true)? })
    }

    /// Whether a σ that serves lets every greater one serve.
    pub fn is_monotone(&self, time: &dyn Allowance) -> bool {
        self.slope.sign(time).is_semidefinite()
    }
}
