//! Ā^(t) in each format.

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;
use serde_json::{Value, json};

use super::table::{Cell, Table};
use super::{Numbers, Render, SCHEMA, plural};
use crate::arith::decimal::{Round, significant};
use crate::arith::rational::to_float;
use crate::arith::{ExactMatrix, Rational, integer};
use crate::model::Order;
use crate::model::Problem;
use crate::settings::Method;

/// Characters up to which a fraction is easier to read than its decimals.
const SHORT_FRACTION: usize = 20;

pub enum Entries {
    Exact(ExactMatrix),
    Floats(DMatrix<f64>),
}

pub struct Expectation {
    pub problem: Problem,
    pub order: Order,
    pub method: Method,
    pub epochs: usize,
    /// Whether Ā^(0) is A, so that the quadratic form is E f.
    pub is_of_objective: bool,
    pub entries: Entries,
    pub start: Option<Vec<Rational>>,
}

/// Writes the lower triangle and mirrors it.
fn symmetric_texts(n: usize, write: impl Fn(usize, usize) -> String + Sync) -> Vec<Vec<String>> {
    let lower: Vec<Vec<String>> = (0..n).into_par_iter().map(|i| (0..=i).map(|j| write(i, j)).collect()).collect();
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
        symmetric_texts(self.problem.n(), |i, j| match &self.entries {
            Entries::Exact(matrix) => matrix.entry(i, j).to_string(),
            Entries::Floats(matrix) => format!("{:?}", matrix[(i, j)]),
        })
    }

    /// The matrix to read, and whether it had to be rounded for that.
    fn readable(&self) -> (Table, bool) {
        let Entries::Exact(matrix) = &self.entries else { return (bare(self.in_full()), false) };
        let n = self.problem.n();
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

    /// ½ x⁰ᵀ Ā^(t) x⁰, exactly where the matrix is exact.
    pub fn objective(&self) -> Option<(f64, Option<Rational>)> {
        let start = self.start.as_ref()?;
        Some(match &self.entries {
            Entries::Exact(matrix) => {
                let value = matrix.form(&ExactMatrix::column(start)) / integer(2);
                (to_float(&value), Some(value))
            }
            Entries::Floats(matrix) => {
                let x = DVector::from_iterator(start.len(), start.iter().map(to_float));
                (0.5 * x.dot(&(matrix * &x)), None)
            }
        })
    }

    fn objective_name(&self) -> String {
        if self.is_of_objective {
            format!("E f after {}", plural(self.epochs, "epoch", "epochs"))
        } else {
            format!("½ x⁰ᵀĀ^({})x⁰", self.epochs)
        }
    }

    fn objective_text(&self) -> Option<String> {
        self.objective().map(|(value, exact)| exact.map_or_else(|| format!("{value:?}"), |exact| exact.to_string()))
    }

    fn engine(&self) -> String {
        if self.order == Order::Rpcd { self.method.to_string() } else { "direct".into() }
    }
}

impl Render for Expectation {
    fn text(&self, colour: bool) -> String {
        let (table, is_rounded) = self.readable();
        let precision = match self.entries {
            Entries::Floats(_) => "in floating point, not certified",
            Entries::Exact(_) if is_rounded => "exact, shown to 12 digits (--format json or csv gives the fractions)",
            Entries::Exact(_) => "exact",
        };
        let engine = if self.order == Order::Rpcd { format!(", method {}", self.method) } else { String::new() };
        let mut text = format!(
            "{}\nĀ^({}) for {}{engine}: {precision}\n\n{}",
            self.problem.describe(),
            self.epochs,
            self.order.title(),
            table.text(colour)
        );
        if let (Some(value), Some((_, exact))) = (self.objective_text(), self.objective()) {
            let decimal = exact
                .filter(|exact| !exact.is_integer())
                .map(|exact| format!(" ≈ {}", significant(&exact, 12, Round::Nearest)));
            text += &format!("\n{} = {value}{}\n", self.objective_name(), decimal.unwrap_or_default());
        }
        text
    }

    fn json(&self, numbers: Numbers) -> Value {
        let matrix: Value = match &self.entries {
            Entries::Exact(_) => self.in_full().into(),
            Entries::Floats(matrix) => matrix.row_iter().map(|row| row.iter().copied().collect::<Value>()).collect(),
        };
        let mut result = json!({
            "schema": SCHEMA,
            "method": self.engine(),
            "order": self.order.to_string(),
            "epochs": self.epochs,
            "exact": matches!(self.entries, Entries::Exact(_)),
            "problem": numbers.problem(&self.problem),
        });
        if let Some((value, exact)) = self.objective() {
            result["expected_f"] = exact.map_or(value.into(), |exact| numbers.rational(&exact));
        }
        result["matrix"] = matrix;
        result
    }

    fn tables(&self) -> Vec<Table> {
        let objective =
            self.objective_text().map(|value| Table::new([self.objective_name()], [vec![Cell::number(value)]]));
        [self.readable().0].into_iter().chain(objective).collect()
    }

    fn data(&self) -> Table {
        bare(self.in_full())
    }
}
