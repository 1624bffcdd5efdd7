//! Sampled runs beside the expected objective, in each format.

use serde_json::{Value, json};

use super::plot::{Axis, Line, Plot, Series, Status};
use super::rates::decrease_text;
use super::table::{Cell, Table};
use super::{Numbers, Render, SCHEMA, Screen};
use crate::api::simulate::Simulation;
use crate::engine::simulate::Simulated;
use crate::words::plural;

/// Standard errors past which a mean is taken to have missed the tail.
const FAR_BELOW: f64 = -5.0;

pub struct ShownSimulation {
    pub found: Simulation,
    pub numbers: Numbers,
}

/// e^log, also far below the least float.
fn from_log(log: f64) -> Cell {
    if !log.is_finite() {
        return Cell::number(0);
    }
    let decade = (log / std::f64::consts::LN_10 + 1e-7).floor();
    Cell::number(format!("{:.5}e{decade}", (log - decade * std::f64::consts::LN_10).exp()))
}

/// The points of a curve that is given by its logarithms.
pub(super) fn by_epoch(logs: impl Iterator<Item = f64>, status: Status) -> Vec<(f64, f64, Status)> {
    logs.enumerate().map(|(epoch, log)| (epoch as f64, log.exp(), status)).collect()
}

pub(super) fn convergence(title: String, series: Vec<Series>) -> Plot {
    Plot { title, x: Axis::linear("epoch"), y: Axis::log("E f"), series }
}

impl Simulation {
    /// The mean, its standard error and the exact E f at an epoch.
    fn cells_at(simulated: &Simulated, epoch: usize) -> [Cell; 3] {
        let mean = &simulated.means[epoch];
        let error = mean.relative_error.map(|error| from_log(mean.log_mean + error.ln()));
        [
            from_log(mean.log_mean),
            error.unwrap_or_default(),
            simulated.expected.as_ref().map(|curve| from_log(curve[epoch])).unwrap_or_default(),
        ]
    }

    /// The last mean less the exact E f, in standard errors.
    fn deviation(&self, simulated: &Simulated) -> Option<f64> {
        let mean = &simulated.means[self.epochs];
        let error = mean.relative_error.filter(|&error| error > 1e-12)?;
        Some((1.0 - (simulated.expected.as_ref().ok()?[self.epochs] - mean.log_mean).exp()) / error)
    }

    fn summary(&self) -> Table {
        let row = |simulated: &Simulated| {
            let observed = simulated
                .observed_rate
                .map(|rate| [format!("{rate:.6}"), decrease_text(1.0 - rate)])
                .unwrap_or_default();
            let deviation = self
                .deviation(simulated)
                .map(|z| if z < FAR_BELOW { format!("below {FAR_BELOW}") } else { format!("{z:+.2}") });
            let cells = [simulated.order.title().into()]
                .into_iter()
                .chain(observed.map(Cell::number))
                .chain(Self::cells_at(simulated, self.epochs));
            cells.chain([Cell::number(deviation.unwrap_or_default())]).collect()
        };
        Table::new(
            ["order", "observed rate", "1 − observed", "mean f", "standard error", "exact E f", "errors apart"],
            self.orders.iter().map(row),
        )
        .without_empty_columns()
    }
}

impl Render for ShownSimulation {
    fn text(&self, screen: Screen) -> String {
        let found = &self.found;
        let mut notes: String = found
            .orders
            .iter()
            .filter_map(|simulated| {
                Some(format!("No exact E f for {}: {}\n", simulated.order.title(), simulated.expected.as_ref().err()?))
            })
            .collect();
        if found.orders.iter().any(|simulated| found.deviation(simulated).is_some_and(|z| z < FAR_BELOW)) {
            notes +=
                "By now E f comes from rare slow runs that this sample has missed; compare them at fewer --epochs.\n";
        }
        format!(
            "{}\nCoordinate descent, sampled: {} of {}, seed {}\n\n{}{notes}\n\
             The observed rate is the first run's, as a geometric mean over its last epochs (up to ten).\n\
             f is after the last epoch. E f is the mean over all orders, computed in floating point.\n",
            Cell::from(found.instance.describe()).text,
            plural(found.runs, "run", "runs"),
            plural(found.epochs, "epoch", "epochs"),
            found.seed,
            found.summary().text(screen)
        )
    }

    fn json(&self) -> Value {
        let Self { found, numbers } = self;
        let values = |logs: &[f64]| logs.iter().map(|log| log.exp()).collect::<Value>();
        let order = |simulated: &Simulated| {
            json!({
                "order": simulated.order.to_string(),
                "observed_rate": simulated.observed_rate,
                "first_run": values(&simulated.first_run),
                "mean": simulated.means.iter().map(|mean| mean.log_mean.exp()).collect::<Value>(),
                "standard_error": simulated.means.iter().map(|mean| mean.relative_error.map(|error| error * mean.log_mean.exp())).collect::<Value>(),
                "expected": simulated.expected.as_ref().ok().map(|curve| values(curve)),
                "reason": simulated.expected.as_ref().err().map(ToString::to_string),
            })
        };
        json!({
            "schema": SCHEMA, "problem": numbers.problem(&found.instance), "seed": found.seed, "runs": found.runs, "epochs": found.epochs,
            "simulations": found.orders.iter().map(order).collect::<Value>(),
        })
    }

    fn plot(&self) -> Option<Plot> {
        let mut series = Vec::new();
        for (style, simulated) in self.found.orders.iter().enumerate() {
            let (order, means) = (simulated.order.title(), simulated.means.iter().map(|mean| mean.log_mean));
            let sampled = format!("{order}, {}", if self.found.runs == 1 { "one run" } else { "mean of the runs" });
            let expected = simulated.expected.iter().map(|logs| by_epoch(logs.iter().copied(), Status::Float));
            series
                .extend(expected.map(|points| Series::new(format!("{order}, exact E f"), style, Line::Solid, points)));
            series.push(Series::new(sampled, style, Line::Dashed, by_epoch(means, Status::Sampled)));
        }
        let title = format!("Convergence: {}, seed {}", plural(self.found.runs, "run", "runs"), self.found.seed);
        Some(convergence(title, series))
    }

    fn tables(&self) -> Vec<Table> {
        vec![self.found.summary()]
    }

    fn data(&self) -> Table {
        let rows = itertools::iproduct!(&self.found.orders, 0..=self.found.epochs).map(|(simulated, epoch)| {
            [simulated.order.to_string().into(), Cell::number(epoch), from_log(simulated.first_run[epoch])]
                .into_iter()
                .chain(Simulation::cells_at(simulated, epoch))
                .collect()
        });
        Table::new(["order", "epoch", "first_run", "mean", "standard_error", "expected"], rows)
    }
}
