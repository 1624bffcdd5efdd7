//! The worst case over one epoch: the least q with N(A) ⪯ qA, for the objective A.

use num_traits::Zero;

use super::propose::Whitening;
use super::reduced;
use crate::arith::decimal::{Round, power_of_ten, to_places};
use crate::arith::echelon::Echelon;
use crate::arith::floats::{eigen, sandwich};
use crate::arith::rational::to_float;
use crate::arith::{Enclosure, ExactMatrix, Rational, effort, pencil};
use crate::engine::bracketed::Bracketed;
use crate::engine::cost::Cost;
use crate::engine::{Budget, Engine, Halt, OutOfReach, Work};
use crate::model::{Iteration, Order, Schedule};

const PLACES: i64 = 12;

#[derive(Clone, Debug)]
pub enum WorstCase {
    Proved(Enclosure),
    Estimated(f64),
    /// No q serves: from some start with f = 0, an epoch raises f.
    Unbounded,
}

/// Proved where that is asked for and within reach, and otherwise in floats, on a budget of their own.
pub fn find(engine: &Engine, order: Order, proof: Option<&Budget>, floats: &Budget) -> Result<WorstCase, Halt> {
    let engine = &reduced(engine, order, floats)?.0;
    // The norm of such an iteration is not its objective.
    if !engine.iteration.objective.is_definite() {
        return match of_singular(engine, order, proof.unwrap_or(floats))? {
            WorstCase::Proved(q) if proof.is_none() => Ok(WorstCase::Estimated(q.to_float())),
            found => Ok(found),
        };
    }
    match proof.and_then(|budget| certify(engine, order, budget).ok()) {
        Some(q) => Ok(WorstCase::Proved(q)),
        None => estimate(engine, order, floats).map(WorstCase::Estimated),
    }
}

/// Some q serves just where N(A) vanishes on the null space of A. Any complement of that space then gives the least.
fn of_singular(engine: &Engine, order: Order, budget: &Budget) -> Result<WorstCase, Halt> {
    let objective = engine.iteration.objective.matrix();
    let image = engine.exact_on(order, &schedule(order, &engine.iteration), objective)?.run(budget)?;
    if image.is_zero() {
        return Ok(WorstCase::Proved(Enclosure::point(Rational::zero())));
    }
    let echelon = Echelon::within(objective, budget);
    budget.check_no_denial()?;
    let echelon = echelon.expect("nothing was denied");
    if !(&image * &echelon.null_space()).is_zero() {
        return Ok(WorstCase::Unbounded);
    }
    let complement = ExactMatrix::units(objective.rows(), &echelon.pivots);
    let (image, objective) = (image.congruent(&complement), objective.congruent(&complement));
    let least = pencil::least(&(-&image).into(), &objective.into(), None, budget);
    budget.check_no_denial()?;
    let upper = least.upper.ok_or(OutOfReach::SingularToFloats)?;
    let (lower, upper) = (to_places(&least.lower, PLACES, Round::Down), to_places(&upper, PLACES, Round::Up));
    Ok(WorstCase::Proved(Enclosure::new(lower, upper)))
}

/// In a single epoch, one order that is kept is as random as a fresh one.
fn schedule(order: Order, iteration: &Iteration) -> Schedule {
    match order.schedule(iteration) {
        Schedule::ShuffledOnce => Schedule::Reshuffled,
        other => other,
    }
}

/// The growth bound, which needs no certificate.
pub(super) fn ceiling(schedule: &Schedule, iteration: &Iteration) -> Rational {
    iteration.growth().of_epoch(schedule.steps_per_epoch(iteration))
}

fn estimate(engine: &Engine, order: Order, budget: &Budget) -> Result<f64, Halt> {
    let (iteration, schedule) = (&engine.iteration, schedule(order, &engine.iteration));
    let mut epoch = engine.in_floats(order, &schedule)?;
    epoch.foresee(1, budget)?;
    budget.charge(Cost::seconds(2.0 * effort::eigenvectors(engine.n())), Work::Factor(order))?;
    let image = epoch.apply(&iteration.norm.balance().floats(iteration.norm.matrix()), budget)?;
    let spectrum = eigen(&sandwich(&Whitening::of(iteration)?.white, &image)).ok_or(OutOfReach::SingularToFloats)?;
    Ok(spectrum.eigenvalues.max().clamp(0.0, to_float(&ceiling(&schedule, iteration))))
}

/// N(A) for a definite A, which is then the norm: enclosed where that is quicker and gives all the places, and otherwise exact.
fn image_of_norm(engine: &Engine, order: Order, schedule: &Schedule, budget: &Budget) -> Result<Bracketed, Halt> {
    let norm = engine.iteration.norm.matrix();
    let exact = engine.exact_on(order, schedule, norm);
    let exact_cost = exact.as_ref().ok().map(|plan| plan.cost);
    let exactly = || exact?.map(Bracketed::exact).run(budget);
    let enclosure = engine.enclosed(order, schedule, norm);
    let Some(plan) = enclosure.filter(|plan| plan.cost.pays_against(exact_cost)) else { return exactly() };
    match plan.run(budget) {
        Ok(image) if image.error < power_of_ten(-PLACES) => Ok(image),
        // An enclosure that is wider than asked is better than none.
        wide => exactly().or(wide),
    }
}

fn certify(engine: &Engine, order: Order, budget: &Budget) -> Result<Enclosure, Halt> {
    let (iteration, schedule) = (&engine.iteration, schedule(order, &engine.iteration));
    let norm = iteration.norm.matrix();
    let image = image_of_norm(engine, order, &schedule, budget)?;
    let least = pencil::least(&(-&image.middle).into(), &norm.clone().into(), None, budget);
    budget.check_no_denial()?;
    let lower = to_places(&(least.lower - &image.error), PLACES, Round::Down).max(Rational::zero());
    let proved = least.upper.map(|upper| to_places(&(upper + &image.error), PLACES, Round::Up));
    let ceiling = ceiling(&schedule, iteration);
    Ok(Enclosure::new(lower, proved.filter(|upper| *upper < ceiling).unwrap_or(ceiling)))
}
