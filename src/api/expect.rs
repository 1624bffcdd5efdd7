//! The matrix Ā^(t), and the expected objective.

use std::path::Path;

use nalgebra::{DMatrix, DVector};

use super::{BadRequest, Job, SweepPoint};
use crate::arith::rational::to_float;
use crate::arith::{ExactMatrix, Rational, integer};
use crate::engine::Engine;
use crate::engine::simulate::{Simulator, random_start};
use crate::error::Result;
use crate::limits;
use crate::model::{Instance, Order};
use crate::settings::{BadSetting, Method};

pub enum Entries {
    Exact(ExactMatrix),
    Floats(DMatrix<f64>),
}

pub struct Expectation {
    pub instance: Instance,
    pub point: SweepPoint,
    pub order: Order,
    pub method: Method,
    pub epochs: usize,
    /// Whether Ā^(0) is the objective, so that the quadratic form is E f.
    pub is_of_objective: bool,
    pub entries: Entries,
    /// ½ x⁰ᵀ Ā^(t) x⁰ at the start that was given: as a float, and exactly where the matrix is exact.
    pub at_start: Option<(f64, Option<Rational>)>,
    /// ln E f at each epoch, where a plot is asked for.
    pub curve: Option<Vec<f64>>,
}

pub fn require_epochs(epochs: usize) -> Result<usize, BadSetting> {
    if epochs > limits::EPOCHS { Err(BadSetting::Epochs(epochs)) } else { Ok(epochs) }
}

pub fn order(job: &Job) -> Result<Order, BadRequest> {
    if let [only] = job.request.orders_or(&[Order::Rpcd])[..] { Ok(only) } else { Err(BadRequest::OneOrderOnly) }
}

pub fn run(job: &Job) -> Result<Expectation> {
    let ((instance, point), settings) = (job.instance()?, &job.settings);
    let (n, order, epochs) = (instance.iteration.size(), order(job)?, require_epochs(job.epochs_or(1)?)?);
    let of = match &job.request.of {
        Some(of) if of.path == Path::new("I") => Some(&ExactMatrix::identity(n)),
        Some(of) if of.path != Path::new("A") => Some(of.matrix()?.as_ref()),
        _ => None,
    };
    if let Some(size) = of.map(ExactMatrix::rows).filter(|&size| size != n) {
        return Err(BadRequest::StartSize { size, n }.into());
    }
    let (engine, budget) = (Engine::new(&instance.iteration, settings.method)?, settings.job_budget());
    settings.progress.stage("the expectation");
    let entries = match job.request.float {
        true => Entries::Floats(engine.expect_float(order, of, epochs, &budget)?),
        false => Entries::Exact(engine.expect_exact(order, of, epochs, &budget)?),
    };
    let at_start = job.request.x0.as_ref().map(|start| half_form(&entries, start));
    if at_start.as_ref().is_some_and(|(value, exact)| exact.is_none() && !value.is_finite()) {
        return Err(BadRequest::StartBeyondFloats.into());
    }
    let curve = job.request.plot.as_ref().map(|_| curve(job, &engine, order, epochs)).transpose()?;
    Ok(Expectation {
        instance,
        point,
        order,
        method: engine.method(),
        epochs,
        is_of_objective: of.is_none(),
        entries,
        at_start,
        curve,
    })
}

/// From the start that `simulate` would take.
fn curve(job: &Job, engine: &Engine, order: Order, epochs: usize) -> Result<Vec<f64>> {
    if job.request.epochs.is_none() {
        job.messages.note("the plot has just one epoch; --epochs gives more");
    }
    let start = job.request.x0.clone().unwrap_or_else(|| random_start(engine.n(), job.seed()));
    let simulator = Simulator::new(engine, order, &start, job.seed())?;
    Ok(simulator.simulate(1, epochs, job.settings.seconds_per_job()).run(&job.settings.job_budget())?.expected?)
}

fn half_form(entries: &Entries, start: &[Rational]) -> (f64, Option<Rational>) {
    match entries {
        Entries::Exact(matrix) => {
            let value = matrix.form(&ExactMatrix::column(start)) / integer(2);
            (to_float(&value), Some(value))
        }
        Entries::Floats(matrix) => {
            let x = DVector::from_iterator(start.len(), start.iter().map(to_float));
            (0.5 * x.dot(&(matrix * &x)), None)
        }
    }
}
