//! Line plots. Each becomes one drawing, which is written as SVG or as PDF. Dashes and markers tell the series apart in
//! greyscale.
//!
//! They are drawn directly, not with plotters, which has no PDF, and no dashed paths or superscripts in SVG.

mod axis;
mod drawing;
mod layout;
mod pdf;
mod svg;

pub use axis::Axis;
pub use drawing::Colour;
use itertools::Itertools;
use maud::Markup;

use super::table::{Cell, Table};

/// How far a number can be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
pub enum Status {
    Proved,
    Float,
    Sampled,
    /// The value of a formula, which says nothing of whether it is a bound.
    Formula,
    /// Quoted from the paper.
    Printed,
}

impl Status {
    pub fn of(proved: bool) -> Self {
        if proved { Self::Proved } else { Self::Float }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Proved => "proved",
            Self::Float => "floating-point",
            Self::Sampled => "sampled",
            Self::Formula => "formula",
            Self::Printed => "printed",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Line {
    /// With filled markers.
    Solid,
    /// This and the rest have hollow markers.
    Dashed,
    Dotted,
    DashDotted,
    Thin,
}

#[derive(Clone, Debug)]
pub struct Series {
    /// One without a label is left out of the legend, and one without points is only there.
    pub label: String,
    pub colour: Colour,
    /// Picks the marker's shape.
    pub marker: usize,
    pub line: Line,
    pub points: Vec<(f64, f64, Status)>,
}

#[derive(Clone, Debug)]
pub struct Plot {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
}

impl Colour {
    pub const DISTINCT: usize = 5;
    /// For an entry of a legend that is about lines or markers alone.
    pub const NEUTRAL: Self = Self([110; 3]);

    /// After Okabe and Ito's colours, which stay apart for colour-blind readers.
    pub fn distinct(place: usize) -> Self {
        let all: [_; Self::DISTINCT] = [[0, 89, 163], [213, 94, 0], [0, 128, 96], [168, 80, 138], [34, 34, 34]];
        Self(all[place % Self::DISTINCT])
    }

    /// From dark violet at 0 to light green at 1, so that many values show their order.
    pub fn on_scale(share: f64) -> Self {
        const STOPS: [[f64; 3]; 4] =
            [[60.0, 10.0, 90.0], [50.0, 100.0, 160.0], [30.0, 160.0, 130.0], [180.0, 200.0, 40.0]];
        let along = share * (STOPS.len() - 1) as f64;
        let stop = (along as usize).min(STOPS.len() - 2);
        Self([0, 1, 2].map(|k| (STOPS[stop][k] + (along - stop as f64) * (STOPS[stop + 1][k] - STOPS[stop][k])) as u8))
    }
}

impl Series {
    /// `style` picks both the colour and the marker.
    pub fn new(
        label: impl Into<String>,
        style: usize,
        line: Line,
        points: impl IntoIterator<Item = (f64, f64, Status)>,
    ) -> Self {
        let points = points.into_iter().filter(|point| point.1.is_finite()).collect();
        Self { label: label.into(), colour: Colour::distinct(style), marker: style, line, points }
    }

    fn legend(&self) -> String {
        legend_of(&self.label, &self.points)
    }
}

/// A label with the status of its points.
pub fn legend_of(label: &str, points: &[(f64, f64, Status)]) -> String {
    let stretches = points.iter().chunk_by(|point| point.2);
    match stretches.into_iter().filter_map(|(_, stretch)| stretch.last()).collect_vec()[..] {
        [] => label.into(),
        [(x, _, earlier), (.., later)] if points.is_sorted_by(|a, b| a.0 < b.0) => {
            format!("{label} ({} to {x}, then {})", earlier.name(), later.name())
        }
        _ => format!("{label} ({})", points.iter().map(|point| point.2.name()).unique().join(" and ")),
    }
}

impl Plot {
    pub fn svg(&self) -> Markup {
        svg::svg(&self.drawing())
    }

    pub fn svg_file(&self) -> Vec<u8> {
        (self.svg().into_string() + "\n").into()
    }

    pub fn pdf_file(&self) -> Vec<u8> {
        pdf::pdf(&self.drawing())
    }

    pub fn data(&self) -> Table {
        let number = |value: f64| Cell::number(format!("{value:?}"));
        let rows = self.series.iter().flat_map(|series| {
            series
                .points
                .iter()
                .map(|&(x, y, status)| vec![Cell::from(&series.label), number(x), number(y), status.name().into()])
        });
        Table::new(["series", self.x.label(), self.y.label(), "status"], rows)
    }
}
