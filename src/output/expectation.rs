//! Ā^(t) in each format.

use std::sync::Arc;

use serde_json::{Value, json};

use super::plot::{Line, Plot, Series, Status};
use super::simulation::{by_epoch, convergence};
use super::table::{Cell, Table};
use super::values::SHORT_FRACTION;
use super::{Numbers, Render, SCHEMA, Screen};
use crate::api::expect::{Entries, Expectation};
use crate::arith::Rational;
use crate::arith::decimal::{Round, significant};
use crate::model::Order;
use crate::sync::in_parallel;
use crate::words::plural;

pub struct ShownExpectation {
    pub found: Arc<Expectation>,
    pub numbers: Numbers,
}

/// Writes the lower triangle and mirrors it.
fn symmetric_texts(n: usize, write: impl Fn(usize, usize) -> String + Sync) -> Vec<Vec<String>> {
    let lower: Vec<Vec<String>> = in_parallel(0..n, |i| (0..=i).map(|j| write(i, j)).collect());
    (0..n).map(|i| (0..n).map(|j| lower[i.max(j)][i.min(j)].clone()).collect()).collect()
}

fn bare(texts: Vec<Vec<String>>) -> Table {
    Table {
        header: Vec::new(),
        rows: texts.into_iter().map(|row| row.into_iter().map(Cell::number).collect()).collect(),
    }
}

impl Expectation {
    fn in_full(&self) -> Vec<Vec<String>> {
        symmetric_texts(self.instance.iteration.size(), |i, j| match &self.entries {
            Entries::Exact(matrix) => matrix.entry(i, j).to_string(),
            Entries::Floats(matrix) => format!("{:?}", matrix[(i, j)]),
        })
    }

    /// The matrix to read, and whether it had to be rounded for that.
    fn readable(&self) -> (Table, bool) {
        let Entries::Exact(matrix) = &self.entries else { return (bare(self.in_full()), false) };
        let n = self.instance.iteration.size();
        if (0..n).all(|i| (0..=i).all(|j| matrix.entry(i, j).to_string().len() <= SHORT_FRACTION)) {
            return (bare(self.in_full()), false);
        }
        let decimal = |i, j| {
            significant(
                &Rational::new_raw(matrix.numerators()[(i, j)].clone(), matrix.denominator().clone()),
                12,
                Round::Nearest,
            )
        };
        (bare(symmetric_texts(n, decimal)), true)
    }

    fn objective_name(&self) -> String {
        if self.is_of_objective {
            format!("E f after {}", plural(self.epochs, "epoch", "epochs"))
        } else {
            format!("½ x⁰ᵀĀ^({})x⁰", self.epochs)
        }
    }

    fn objective_text(&self) -> Option<String> {
        self.at_start
            .clone()
            .map(|(value, exact)| exact.map_or_else(|| format!("{value:?}"), |exact| exact.to_string()))
    }

    fn engine(&self) -> String {
        if self.order == Order::Rpcd { self.method.to_string() } else { "direct".into() }
    }
}

impl Render for ShownExpectation {
    fn text(&self, screen: Screen) -> String {
        let found = &self.found;
        let (table, is_rounded) = found.readable();
        let precision = match found.entries {
            Entries::Floats(_) => "in floating point, not certified",
            Entries::Exact(_) if is_rounded => "exact, shown to 12 digits (--format json or csv gives the fractions)",
            Entries::Exact(_) => "exact",
        };
        let engine = if found.order == Order::Rpcd { format!(", method {}", found.method) } else { String::new() };
        let subject = Cell::from(found.instance.describe()).text;
        let mut text = format!(
            "{subject}\nĀ^({}) for {}{engine}: {precision}\n\n{}",
            found.epochs,
            found.order.title(),
            table.text(screen)
        );
        if let (Some(value), Some((_, exact))) = (found.objective_text(), &found.at_start) {
            let decimal = exact
                .as_ref()
                .filter(|exact| !exact.is_integer())
                .map(|exact| format!(" ≈ {}", significant(exact, 12, Round::Nearest)));
            text += &format!("\n{} = {value}{}\n", found.objective_name(), decimal.unwrap_or_default());
        }
        text
    }

    fn json(&self) -> Value {
        let Self { found, numbers } = self;
        let mut result = json!({
        "schema": SCHEMA,
        "method": found.engine(),
        "order": found.order.to_string(),
        "epochs": found.epochs,
        "exact": matches!(found.entries, Entries::Exact(_)),
        "problem": numbers.problem(&found.instance),
        "parameters": numbers.parameters(&found.point, &found.instance),
        });
        if let Some((value, exact)) = &found.at_start {
            result["expected_f"] = exact.as_ref().map_or((*value).into(), |exact| numbers.rational(exact));
        }
        result["matrix"] = match &found.entries {
            Entries::Exact(_) => found.in_full().into(),
            Entries::Floats(matrix) => matrix.row_iter().map(|row| row.iter().copied().collect::<Value>()).collect(),
        };
        result
    }

    fn plot(&self) -> Option<Plot> {
        let points = by_epoch(self.found.curve.as_ref()?.iter().copied(), Status::Float);
        let start = if self.found.at_start.is_some() { "the given start" } else { "a standard normal start, seed 0" };
        let series = Series::new(format!("{}, exact E f", self.found.order.title()), 0, Line::Solid, points);
        Some(convergence(format!("Convergence from {start}"), vec![series]))
    }

    fn tables(&self) -> Vec<Table> {
        let objective = self
            .found
            .objective_text()
            .map(|value| Table::new([self.found.objective_name()], [vec![Cell::number(value)]]));
        [self.found.readable().0].into_iter().chain(objective).collect()
    }

    fn data(&self) -> Table {
        bare(self.found.in_full())
    }
}
