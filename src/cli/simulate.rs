//! `verify simulate`.

use itertools::Itertools;

use super::args::Simulate;
use super::input::parse_list;
use super::{Answer, Context};
use crate::api::library::engine_for;
use crate::engine::Work;
use crate::engine::simulate::{Simulator, cost, random_start};
use crate::error::{Result, bail};
use crate::limits;
use crate::model::Order;
use crate::output::simulation::Simulation;

/// The expected curve is an extra, so by default it gets less time than the runs.
const EXPECTATION_SECONDS: f64 = 60.0;

impl Context<'_> {
    pub(super) fn simulate(&mut self, args: &Simulate) -> Result<Answer> {
        for (option, value, limit) in
            [("--epochs", args.epochs, limits::EPOCHS), ("--runs", args.runs, limits::REPEATS)]
        {
            if !(1..=limit).contains(&value) {
                bail!("{option} must be from 1 to the limit of {limit}, but is {value}");
            }
        }
        let start = args.x0.as_deref().map(|x0| parse_list("--x0", x0)).transpose()?;
        let (problem, settings) =
            (self.one_problem(&args.common.problem, start.as_deref())?, self.settings(&args.common)?);
        let orders =
            if args.order.is_empty() { Order::MAIN.into() } else { args.order.iter().copied().unique().collect_vec() };
        let (engine, budget) = (engine_for(&problem, &settings)?, settings.job_budget());
        budget
            .foresee(cost(&engine.iteration, args.epochs, args.runs).repeated(orders.len() as f64), Work::Simulation)?;
        let start = start.unwrap_or_else(|| random_start(problem.n(), args.seed));
        let simulate = |&order: &Order| {
            settings.progress.stage(order.title());
            let simulator = Simulator::new(&engine, order, &start, args.seed)?;
            Ok(simulator
                .simulate(args.runs, args.epochs, settings.time_limit.unwrap_or(EXPECTATION_SECONDS))
                .run(&budget)?)
        };
        let orders = orders.iter().map(simulate).collect::<Result<_>>()?;
        Ok(self.answer(
            &Simulation { problem, seed: args.seed, runs: args.runs, epochs: args.epochs, orders },
            args.common.float,
            0,
        ))
    }
}
