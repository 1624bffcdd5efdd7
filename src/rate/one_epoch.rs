//! The worst case over one epoch: the least q with N(A) ⪯ qA.

use num_traits::Zero;

use super::singular_to_floats;
use crate::arith::decimal::{Round, to_places};
use crate::arith::floats::{eigen, sandwich, whitening};
use crate::arith::{Enclosure, Rational, integer, pencil};
use crate::engine::Engine;
use crate::engine::independent::{ExactStep, exact_step_cost};
use crate::engine::rounded::{Sandwich, independent_epoch};
use crate::error::Result;
use crate::settings::Order;

pub fn estimate(engine: &Engine, order: Order, seconds: f64) -> Result<f64> {
    engine.admit_float(order, 1, seconds)?;
    let a = engine.balanced_matrix();
    let image = engine.float_epoch(order)?(&a);
    let spectrum = whitening(&a).and_then(|white| eigen(&sandwich(&white, &image))).ok_or_else(singular_to_floats)?;
    Ok(spectrum.eigenvalues.max().clamp(0.0, 1.0))
}

pub fn certify(engine: &Engine, order: Order, seconds: f64) -> Result<Enclosure> {
    let (hessian, a) = (&engine.hessian, engine.hessian.matrix());
    let image = if matches!(order, Order::Rcd | Order::RcdWeighted) {
        exact_step_cost(hessian, 200.0).repeated(engine.n() as f64).admit(
            "an exact epoch of RCD",
            seconds,
            "use --float",
        )?;
        independent_epoch(hessian, &ExactStep::new(hessian, order), 64)
    } else {
        engine.admit_exact(order, a.bits() as f64, 1, seconds)?;
        Sandwich::exact(engine.exact(order, a, 1)?)
    };
    let least = pencil::least(&(-&image.middle).into(), &a.clone().into(), None);
    let lower = to_places(&(least.lower - &image.error), 12, Round::Down).max(Rational::zero());
    // No step raises f, so q ≤ 1 needs no certificate.
    let upper =
        least.upper.map_or(integer(1), |upper| to_places(&(upper + &image.error), 12, Round::Up).min(integer(1)));
    Ok(Enclosure::new(lower, upper))
}
