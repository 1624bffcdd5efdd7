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
    let without_factor = |monomial: &Monomial| {
        let (factor, rest) = monomial.split(&chosen);
        test(&factor).then_some(rest)
    };
    matrix.changed(without_factor).into()
}

impl Affine {
    /// `None` where the value has unknowns besides rho.
    pub fn of(value: &Value, evaluator: &Evaluator) -> Option<Self> {
        let matrix = value.poly();
        let base = cofactor(&matrix, |symbol| symbol == Symbol::Rho, Monomial::is_one);
        let slope = cofactor(&matrix, |symbol| symbol == Symbol::Rho, |factor| !factor.is_one());
        Some(Self { base: evaluator.irrationals.uncertain(&base)?, slope: evaluator.irrationals.uncertain(&slope)? })
    }

    /// Whether a σ that serves lets every greater one serve.
    pub fn is_monotone(&self, time: &dyn Allowance) -> bool {
        self.slope.sign(time).is_semidefinite()
    }
}
