//! Results as text, JSON, CSV, Markdown and LaTeX.

pub mod book;
pub mod certificate;
pub mod claims;
mod claims_json;
mod expectation;
pub mod files;
pub mod formula;
mod json;
pub mod latex;
pub mod plot;
mod polynomial;
pub mod rates;
mod rates_json;
mod searches;
mod simulation;
pub mod sweep_plot;
pub mod table;
pub mod tally;
mod values;

use book::{Book, Kind};
pub use json::Numbers;
pub use searches::Replay;
use serde_json::Value;
use table::Table;

use crate::api::Results;
pub(crate) use crate::papers::wright_lee::findings;
use crate::papers::wright_lee::listing as catalogue;

/// The version of every JSON result. Keys may be added within it, and none is removed or changed.
pub const SCHEMA: u32 = 1;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Format {
    #[default]
    Text,
    Json,
    Csv,
    Markdown,
    Latex,
}

/// A result that can be written in every format.
pub trait Render: Send + Sync {
    fn text(&self, colour: bool) -> String;
    fn json(&self) -> Value;
    /// For Markdown and LaTeX.
    fn tables(&self) -> Vec<Table>;
    /// One table with full precision, for CSV.
    fn data(&self) -> Table;

    fn exit_code(&self) -> u8 {
        0
    }

    /// Set where there is a part for each instance.
    fn book(&self) -> Option<&Book> {
        None
    }

    fn render(&self, format: Format, colour: bool) -> String {
        let each = |write: fn(&Table) -> String| self.tables().iter().map(write).collect::<Vec<_>>().join("\n");
        match format {
            Format::Text => self.text(colour),
            Format::Json => format!("{:#}\n", self.json()),
            Format::Csv => self.data().csv(),
            Format::Markdown => each(Table::markdown),
            Format::Latex => each(Table::latex),
        }
    }
}

pub fn present(results: Results, numbers: Numbers, replay: Replay) -> Box<dyn Render> {
    match results {
        Results::Verdicts(verdicts) => Box::new(claims::book(&verdicts, numbers, replay)),
        Results::Records(_) => Box::new(Book { kind: Kind::Searches, sheets: Vec::new() }),
        Results::Values(all) => {
            Box::new(Book { kind: Kind::Values, sheets: all.iter().map(|one| values::sheet(one, numbers)).collect() })
        }
        Results::Rates(all) => {
            Box::new(Book { kind: Kind::Rates, sheets: all.iter().map(|one| rates::sheet(one, numbers)).collect() })
        }
        Results::Expectation(found) => Box::new(expectation::Shown { found: *found, numbers }),
        Results::Simulation(found) => Box::new(simulation::Shown { found, numbers }),
        Results::Report(report) => Box::new(report),
        Results::Listing(entries) => Box::new(catalogue::Listing(entries)),
        Results::Explanations(entries) => Box::new(catalogue::Explanations(entries)),
    }
}
