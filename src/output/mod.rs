//! Results as text, JSON, CSV, Markdown and LaTeX.

pub mod book;
pub mod certificate;
pub mod claims;
mod claims_json;
pub mod expectation;
pub mod files;
mod fit;
pub mod formula;
pub mod json;
pub mod latex;
pub mod plot;
mod polynomial;
pub mod rates;
mod rates_json;
pub mod report;
mod screen;
pub mod searches;
pub mod simulation;
pub mod sweep_plot;
pub mod table;
pub mod tally;
pub mod values;

use book::Book;
pub use json::Numbers;
pub use screen::Screen;
use serde_json::Value;
use table::Table;

use crate::request::Format;

/// The version of every JSON result. Keys may be added within it, and none is removed or changed.
pub const SCHEMA: u32 = 1;

/// A result that can be written in every format.
pub trait Render: Send + Sync {
    fn text(&self, screen: Screen) -> String;
    fn json(&self) -> Value;
    /// One table with full precision, for CSV.
    fn data(&self) -> Table;

    /// For Markdown and LaTeX.
    fn tables(&self) -> Vec<Table> {
        vec![self.data()]
    }

    fn exit_code(&self) -> u8 {
        0
    }

    /// `None` where there is nothing to draw.
    fn plot(&self) -> Option<plot::Plot> {
        None
    }

    /// Set where there is a part for each instance.
    fn book(&self) -> Option<&Book> {
        None
    }

    fn render(&self, format: Format, screen: Screen) -> String {
        let each = |write: fn(&Table) -> String| self.tables().iter().map(write).collect::<Vec<_>>().join("\n");
        match format {
            Format::Text => screen.wrapped(self.text(screen)),
            Format::Json => format!("{:#}\n", self.json()),
            Format::Csv => self.data().csv(),
            Format::Markdown => each(Table::markdown),
            Format::Latex => each(Table::latex),
        }
    }
}
