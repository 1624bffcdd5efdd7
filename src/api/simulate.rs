//! Seeded runs, beside the expected objective.

use super::{Job, require_count};
use crate::engine::simulate::{Simulated, Simulator, cost, random_start};
use crate::engine::{Engine, Work};
use crate::error::Result;
use crate::limits;
use crate::model::{Instance, Order};

/// The expected curve is an extra, so by default it gets less time than the runs.
const EXPECTATION_SECONDS: f64 = 60.0;

pub struct Simulation {
    pub instance: Instance,
    pub seed: u64,
    pub runs: usize,
    pub epochs: usize,
    pub orders: Vec<Simulated>,
}

pub fn run(job: &Job) -> Result<Simulation> {
    let (epochs, runs, seed) = (job.epochs_or(100)?, job.request.runs.unwrap_or(1000), job.seed());
    let (asked, settings) = (job.request.orders_or(&Order::MAIN), &job.settings);
    require_count("epochs", epochs, limits::EPOCHS)?;
    require_count("runs", runs, limits::REPEATS)?;
    let (instance, _) = job.instance()?;
    let (engine, budget) = (Engine::new(&instance.iteration, settings.method)?, settings.job_budget());
    budget.foresee(cost(&engine.iteration, epochs, runs).repeated(asked.len() as f64), Work::Simulation)?;
    let start = job.request.x0.clone().unwrap_or_else(|| random_start(engine.n(), seed));
    let mut orders = Vec::new();
    for &order in &asked {
        settings.progress.stage(order.title());
        let simulator = Simulator::new(&engine, order, &start, seed)?;
        orders.push(simulator.simulate(runs, epochs, settings.time_limit.unwrap_or(EXPECTATION_SECONDS)).run(&budget)?);
    }
    Ok(Simulation { instance, seed, runs, epochs, orders })
}
