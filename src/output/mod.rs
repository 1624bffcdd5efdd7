//! Results as text, JSON, CSV, Markdown and LaTeX.

pub mod certificate;
pub mod claims;
pub mod claims_json;
pub mod expectation;
pub mod files;
mod latex;
pub mod plot;
pub mod rates;
pub mod simulation;
pub mod table;

use serde_json::{Value, json};

use crate::arith::rational::to_float;
use crate::arith::{Enclosure, Rational};
use crate::model::{Kind, Problem};
use table::Table;

/// The version of every JSON result. Keys may be added within it, and none is removed or changed.
pub const SCHEMA: u32 = 1;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    #[default]
    Text,
    Json,
    Csv,
    Markdown,
    Latex,
}

/// A result that can be written in every format.
pub trait Render {
    fn text(&self, colour: bool) -> String;
    fn json(&self, numbers: Numbers) -> Value;
    /// For Markdown and LaTeX.
    fn tables(&self) -> Vec<Table>;
    /// One table with full precision, for CSV.
    fn data(&self) -> Table;

    fn render(&self, format: Format, numbers: Numbers, colour: bool) -> String {
        let each = |write: fn(&Table) -> String| self.tables().iter().map(write).collect::<Vec<_>>().join("\n");
        match format {
            Format::Text => self.text(colour),
            Format::Json => format!("{:#}\n", self.json(numbers)),
            Format::Csv => self.data().csv(),
            Format::Markdown => each(Table::markdown),
            Format::Latex => each(Table::latex),
        }
    }
}

/// How JSON writes a rational.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Numbers {
    Exact,
    Floats,
}

impl Numbers {
    pub fn rational(self, value: &Rational) -> Value {
        if self == Self::Exact { value.to_string().into() } else { to_float(value).into() }
    }

    pub fn vector(self, values: &[Rational]) -> Value {
        values.iter().map(|value| self.rational(value)).collect()
    }

    pub fn enclosure(self, value: &Enclosure) -> Value {
        json!({"lower": self.rational(&value.lower), "upper": self.rational(&value.upper)})
    }

    /// The parameters that rebuild a problem.
    pub fn problem(self, problem: &Problem) -> Value {
        let n = problem.n();
        match &problem.kind {
            Kind::Paper(p) => {
                json!({"n": n, "family": "1.13", "delta": self.rational(&p.delta), "eps": self.rational(&p.eps), "d": self.vector(&p.d)})
            }
            Kind::Scaled { delta, u } => {
                json!({"n": n, "family": "1.12", "delta": self.rational(delta), "u": self.vector(u)})
            }
            Kind::General => json!({"n": n, "family": null}),
        }
    }

    pub fn matrix(self, matrix: &nalgebra::DMatrix<Rational>) -> Value {
        matrix.row_iter().map(|row| row.iter().map(|entry| self.rational(entry)).collect::<Value>()).collect()
    }
}

pub fn plural(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}
