//! Contraction factors: proposed in floats, certified exactly.
//!
//! Let N be an epoch operator with spectral radius ρ, and let sX − N(X) ≻ 0. Then X ≻ 0 proves
//! ρ < s, and any other X proves ρ ≥ s. docs/certificates.md gives the argument.

mod arnoldi;
mod bisection;
mod davidson;
mod exact;
mod lanczos;
pub(crate) mod one_epoch;
mod operator;
mod propose;
mod sampled;
mod stein;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub(crate) use exact::ExactFactor;
use itertools::Itertools;
use num_traits::{One, Zero};
use operator::Operator;
pub(crate) use operator::ProvedEnds;
pub(crate) use propose::FEWEST_APPLICATIONS;
use rayon::prelude::*;
pub(crate) use sampled::{Sampling, sample};

use crate::arith::decimal::{Round, power_of_ten, scientific, to_places};
use crate::arith::rational::to_float;
use crate::arith::{Enclosure, ExactMatrix, Rational, effort, integer};
use crate::engine::cost::{Cost, orders};
use crate::engine::{Budget, Engine, Halt, Work};
use crate::model::{Hessian, Iteration, Order, Rule, Schedule, Unscaled, scaling};
use crate::settings::Method;

/// The asymptotic factor by which E f shrinks in one epoch: the square of the textbook spectral radius.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rate {
    /// The order it belongs to.
    pub order: Order,
    /// The floating-point estimate.
    pub value: f64,
    /// A proved enclosure, where one was asked for and found.
    pub enclosure: Option<Enclosure>,
    /// Why the result is less than was asked for, if it is.
    pub shortfall: Option<String>,
    /// Set where the value is estimated from a sample of orders.
    pub(crate) standard_error: Option<f64>,
    pub(crate) iteration: Arc<Iteration>,
    /// One for the order, or one for each sequence that it can keep. Empty without an enclosure.
    pub(crate) proofs: Vec<Proof>,
    /// Of an order that keeps one sequence: the worst and the best.
    pub(crate) extremes: Option<Box<[Extreme; 2]>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Proof {
    /// Set where the order keeps one sequence.
    pub sequence: Option<Vec<usize>>,
    pub bounds: ProvedEnds,
}

#[derive(Clone, Debug)]
pub(crate) struct Extreme {
    pub sequence: Vec<usize>,
    pub value: f64,
    pub enclosure: Option<Enclosure>,
}

#[derive(Clone, Debug, thiserror::Error)]
#[rustfmt::skip]
pub(crate) enum Shortfall {
    #[error("the iteration did not settle, so the estimate is unreliable")]
    Unsettled,
    #[error("floating point could not propose a certificate; the problem is too ill-conditioned")]
    NoCertificate,
    #[error("floating point could not deliver {digits} digits; the enclosure is {} wide", scientific(width, 2))]
    Wide { digits: u32, width: Rational },
}

impl Rate {
    /// How far the estimate may be from the factor.
    pub(crate) fn uncertainty(&self) -> f64 {
        match &self.enclosure {
            Some(enclosure) => to_float(&enclosure.width()),
            None => self.standard_error.unwrap_or(1e-14),
        }
    }

    /// 1 − ρ, where at least its first digit is known.
    pub(crate) fn decrease(&self) -> Option<f64> {
        Some(1.0 - self.value).filter(|decrease| decrease.abs() > 10.0 * self.uncertainty())
    }

    /// Epochs in which E f falls tenfold, where ρ can be told to lie between 0 and 1.
    pub(crate) fn epochs_per_digit(&self) -> Option<f64> {
        let is_inside = self.value > 10.0 * self.uncertainty() && self.decrease()? > 0.0;
        is_inside.then(|| -self.value.log10().recip())
    }

    /// Whether ρ ≥ 1: proved where it is certified, and else as floats have it. `None` where it is too near 1.
    pub(crate) fn is_divergent(&self) -> Option<bool> {
        match &self.enclosure {
            Some(factor) if factor.lower >= Rational::one() => Some(true),
            Some(factor) => (factor.upper < Rational::one()).then_some(false),
            None => self.decrease().map(|decrease| decrease < 0.0),
        }
    }

    /// The dimension of the null space that the factor leaves out.
    pub(crate) fn nullity(&self) -> usize {
        self.iteration.quotient().map_or(0, |quotient| self.iteration.size() - quotient.iteration.size())
    }
}

/// What is known of the factor of one schedule, for a whole epoch.
struct Measured {
    sequence: Option<Vec<usize>>,
    value: f64,
    is_settled: bool,
    proved: Option<(Enclosure, ProvedEnds)>,
}

/// The engine on which a factor is found: modulo the null space, and perhaps in other scales, which are given too.
fn reduced<'a>(engine: &'a Engine, order: Order, budget: &Budget) -> Result<(Engine, Option<&'a Unscaled>), Halt> {
    budget.charge(Cost::seconds(engine.iteration.quotient_seconds()), Work::Arithmetic)?;
    let unscaled = (order == Order::Rpcd).then(|| engine.unscaled()).flatten();
    let in_other_scales = unscaled.map(|unscaled| engine.for_another(&unscaled.iteration));
    Ok((in_other_scales.as_ref().unwrap_or(engine).for_factors(), unscaled))
}

/// Turns the X of each end into DXD, which proves the same of the problem as it was given.
fn scale_back(ends: &mut ProvedEnds, Unscaled { scales, iteration }: &Unscaled) {
    // Scaling keeps the pivots of a quotient, and y is scaled as x is on those.
    let on_pivots =
        iteration.quotient().map(|quotient| quotient.pivots.iter().map(|&i| scales[i].clone()).collect_vec());
    for (_, x) in ends.below.iter_mut().chain([&mut ends.above]) {
        *x = scaling::scaled(x, on_pivots.as_ref().unwrap_or(scales));
    }
}

/// The factor of an order: enclosed to `digits` where floats can propose it, or without them only estimated.
pub(crate) fn find(engine: &Engine, order: Order, digits: Option<u32>, budget: &Budget) -> Result<Rate, Halt> {
    let (reduced, unscaled) = reduced(engine, order, budget)?;
    let mut measured = match order.schedule(&reduced.iteration) {
        Schedule::ShuffledOnce => measure_each_sequence(&reduced, order, digits, budget)?,
        schedule => vec![measure(&reduced, order, schedule, digits, budget)?],
    };
    if let (Some((_, ends)), Some(unscaled)) = (&mut measured[0].proved, unscaled) {
        scale_back(ends, unscaled);
    }

    let enclosures: Option<Vec<&Enclosure>> = measured.iter().map(|one| Some(&one.proved.as_ref()?.0)).collect();
    let greatest = enclosures.as_ref().and_then(|all| all.iter().copied().cloned().reduce(|a, b| a.max(&b)));
    let least = enclosures.and_then(|all| all.into_iter().cloned().reduce(|a, b| a.min(&b)));
    // Of sequences that tie to rounding, the first is named.
    let is_beyond = |a: f64, b: f64| a - b > 1e-13 * a.max(b);
    let worst = measured.iter().reduce(|a, b| if is_beyond(b.value, a.value) { b } else { a }).expect("one at least");
    let best = measured.iter().reduce(|a, b| if is_beyond(a.value, b.value) { b } else { a }).expect("one at least");
    let extreme = |one: &Measured, enclosure: Option<Enclosure>| {
        Some(Extreme { sequence: one.sequence.clone()?, value: one.value, enclosure })
    };
    let extremes = extreme(worst, greatest.clone()).zip(extreme(best, least)).map(|pair| Box::new(pair.into()));

    let shortfall = match (digits, &greatest) {
        (None, _) => measured.iter().any(|one| !one.is_settled).then_some(Shortfall::Unsettled),
        (Some(_), None) => Some(Shortfall::NoCertificate),
        (Some(digits), Some(enclosure)) => {
            let width = enclosure.width();
            (width > power_of_ten(-i64::from(digits))).then_some(Shortfall::Wide { digits, width })
        }
    };
    let value = worst.value;
    let proof = |one: Measured| Some(Proof { sequence: one.sequence, bounds: one.proved?.1 });
    Ok(Rate {
        order,
        value,
        enclosure: greatest,
        standard_error: None,
        shortfall: shortfall.map(|shortfall| shortfall.to_string()),
        iteration: engine.iteration.clone(),
        proofs: measured.into_iter().map(proof).collect::<Option<_>>().unwrap_or_default(),
        extremes,
    })
}

/// The spectral radius of any square matrix: the root of the factor of an iteration with that one step.
pub(crate) fn spectral_radius(matrix: &ExactMatrix, digits: u32, budget: &Budget) -> Result<Option<Enclosure>, Halt> {
    let rule = Rule::Written { name: String::new(), steps: [matrix.clone()].into(), closing: None };
    let made = Iteration::new(rule, &Hessian::identity(matrix.rows()), None, budget);
    budget.check_no_denial()?;
    let engine = Engine::with_fallback(&made.expect("one step is within the limits"), Method::Auto);
    // The root of a small number has fewer digits than the number.
    let factor = find(&engine, Order::Ccd, Some(digits + 3), budget)?;
    Ok(factor.enclosure.map(|square| square.root(2)))
}

/// Without a closing step, rotating a sequence keeps its spectrum. So does reversing one of self-adjoint steps.
fn measure_each_sequence(
    engine: &Engine,
    order: Order,
    digits: Option<u32>,
    budget: &Budget,
) -> Result<Vec<Measured>, Halt> {
    let (iteration, count) = (&engine.iteration, engine.iteration.count());
    let work = engine.in_floats(order, &Schedule::ShuffledOnce)?.work;
    let (may_rotate, may_reverse) = (iteration.closing.is_none(), iteration.is_self_adjoint() && count > 2);
    let classes = orders(count - usize::from(may_rotate)) / if may_reverse { 2.0 } else { 1.0 };
    let proof_seconds = digits.map_or(0.0, |_| 2e-4 + 20.0 * effort::pass(engine.n(), 200.0) * engine.n() as f64);
    let each = stein::seconds(engine.n()) + proof_seconds;
    budget.foresee(Cost::new(classes * each, classes * 200.0 * (engine.n() as f64).powi(2)), work)?;

    let all = (0..count).permutations(count).take_while(|sequence| !may_rotate || sequence[0] == 0);
    let sequences = all.filter(|sequence| !may_reverse || sequence[1] < sequence[count - 1]).collect_vec();
    let one = |sequence: Vec<usize>| {
        let measured = measure(engine, order, Schedule::Fixed(sequence.clone()), digits, budget)?;
        Ok(Measured { sequence: Some(sequence), ..measured })
    };
    sequences.into_par_iter().map(one).collect()
}

fn measure(
    engine: &Engine,
    order: Order,
    schedule: Schedule,
    digits: Option<u32>,
    budget: &Budget,
) -> Result<Measured, Halt> {
    let ceiling = one_epoch::ceiling(&schedule, &engine.iteration);
    let operator = Operator::new(engine, order, schedule);
    if digits.is_some() {
        operator.foresee_tests(2, budget)?;
    }
    let proposal = propose::proposal(&operator, digits, budget)?;
    let value = proposal.estimate.powi(operator.per_epoch as i32).min(to_float(&ceiling));
    let estimated = Measured { sequence: None, value, is_settled: proposal.is_settled, proved: None };
    let Some(digits) = digits else { return Ok(estimated) };

    let proposed = operator.bounds_from(&proposal, digits, budget)?;
    let Some(bounds) = bisection::narrowed(&operator, proposed, proposal.estimate, digits, budget)? else {
        return Ok(estimated);
    };
    let of_epoch = |s: &Rational, round| {
        to_places(&num_traits::Pow::pow(s, operator.per_epoch), i64::from(digits.min(16)) + 2, round)
    };
    let mut lower = bounds.below.as_ref().map_or_else(Rational::zero, |(s, _)| of_epoch(s, Round::Down));
    // N(W) ⪯ γW, so no factor is above γ.
    let upper = of_epoch(&bounds.above.0, Round::Up).min(ceiling);
    let may_be_one = lower < integer(1) && upper >= integer(1);
    if may_be_one
        && effort::Allowance::grants(budget, engine.iteration.elimination_seconds())
        && engine.iteration.cannot_contract()
    {
        lower = integer(1);
    }
    let enclosure = Enclosure::new(lower, upper);
    let is_inside = value != 1.0 && (to_float(&enclosure.lower)..=to_float(&enclosure.upper)).contains(&value);
    let value = if is_inside { value } else { enclosure.to_float() };
    Ok(Measured { value, proved: Some((enclosure, bounds)), ..estimated })
}
