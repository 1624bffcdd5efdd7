//! Seeded runs, beside the expected objective.

use super::fault::require_count;
use super::subject::Subject;
use crate::arith::Rational;
use crate::engine::simulate::{Simulated, Simulator, cost, random_start};
use crate::engine::{Engine, Work};
use crate::error::Result;
use crate::limits;
use crate::model::{Instance, Order};
use crate::settings::Settings;

/// The expected curve is an extra, so by default it gets less time than the runs.
const EXPECTATION_SECONDS: f64 = 60.0;

pub struct Request {
    pub subject: Subject,
    pub orders: Vec<Order>,
    pub epochs: usize,
    pub runs: usize,
    pub seed: u64,
    pub start: Option<Vec<Rational>>,
}

pub struct Simulation {
    pub instance: Instance,
    pub seed: u64,
    pub runs: usize,
    pub epochs: usize,
    pub orders: Vec<Simulated>,
}

impl Request {
    pub fn run(&self, settings: &Settings) -> Result<Simulation> {
        let Self { epochs, runs, seed, .. } = *self;
        require_count("epochs", epochs, limits::EPOCHS)?;
        require_count("runs", runs, limits::REPEATS)?;
        let (instance, _) = self.subject.instance(self.start.as_ref().map(Vec::len), settings)?;
        let (engine, budget) = (Engine::new(&instance.iteration, settings.method)?, settings.job_budget());
        budget.foresee(cost(&engine.iteration, epochs, runs).repeated(self.orders.len() as f64), Work::Simulation)?;
        let start = self.start.clone().unwrap_or_else(|| random_start(engine.n(), seed));
        let mut orders = Vec::new();
        for &order in &self.orders {
            settings.progress.stage(order.title());
            let simulator = Simulator::new(&engine, order, &start, seed)?;
            orders.push(
                simulator.simulate(runs, epochs, settings.time_limit.unwrap_or(EXPECTATION_SECONDS)).run(&budget)?,
            );
        }
        Ok(Simulation { instance, seed, runs, epochs, orders })
    }
}
