//! Line plots as SVG. Dashes and markers tell the series apart in greyscale.
//!
//! This is drawn directly, not with plotters, which has no dashed paths or superscripts in SVG and
//! misjudges the width of Greek labels.

use itertools::Itertools;
use maud::{Markup, html};

use super::table::{Cell, Table};

const WIDTH: f64 = 480.0;
const LEFT: f64 = 66.0;
const RIGHT: f64 = WIDTH - 18.0;
const TOP: f64 = 36.0;
const BOTTOM: f64 = 290.0;
const LEGEND_LINE: f64 = 19.0;
/// Okabe and Ito's colours, which stay apart for colour-blind readers.
const COLOURS: [&str; 5] = ["#0059a3", "#d55e00", "#008060", "#a8508a", "#222222"];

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
    Thin,
}

#[derive(Clone, Debug)]
pub struct Series {
    pub label: String,
    /// Picks the colour and the marker's shape.
    pub style: usize,
    pub line: Line,
    pub points: Vec<(f64, f64, Status)>,
}

#[derive(Clone, Debug)]
pub struct Axis {
    label: String,
    is_logarithmic: bool,
}

#[derive(Clone, Debug)]
pub struct Plot {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
}

impl Axis {
    pub fn linear(label: &str) -> Self {
        Self { label: label.into(), is_logarithmic: false }
    }

    pub fn log(label: &str) -> Self {
        Self { label: label.into(), is_logarithmic: true }
    }

    pub fn label(&self) -> &str {
        &self.label
    }

    /// The clamp keeps the arithmetic on ticks within the range of floats.
    fn warp(&self, value: f64) -> f64 {
        if self.is_logarithmic { value.log10() } else { value.clamp(-1e300, 1e300) }
    }

    /// Round ticks that span the values, each with its warped position and its label.
    fn ticks(&self, values: impl Iterator<Item = f64>) -> Vec<(f64, Markup)> {
        let (low, high) = values.minmax().into_option().unwrap_or((0.0, 1.0));
        let (low, high) = if high - low > 1e-9 * high.abs().max(1e-300) {
            (low, high)
        } else {
            (low - 0.5f64.max(low.abs() / 10.0), high + 0.5f64.max(high.abs() / 10.0))
        };
        let multiples = |step: f64| {
            ((low / step + 1e-9).floor() as i64..=(high / step - 1e-9).ceil() as i64).map(move |k| k as f64 * step)
        };
        let round_step = |least: f64| {
            [1.0, 2.0, 5.0, 10.0]
                .into_iter()
                .map(|k| k * 10f64.powf(least.log10().floor()))
                .find(|&step| step >= least)
                .unwrap_or(least)
        };
        let plain = |value: f64, step: f64| html! { (format!("{value:.0$}", (-step.log10()).ceil().max(0.0) as usize).replace('-', "−")) };
        match self.is_logarithmic {
            false => multiples(round_step((high - low) / 6.0))
                .map(|value| (value, plain(value, round_step((high - low) / 6.0))))
                .collect(),
            true if high - low < 2.1 && low > -3.0 && high < 4.0 => {
                let all = (-4..5).flat_map(|decade| [1.0, 2.0, 5.0].map(|k| k * 10f64.powi(decade))).collect_vec();
                let (first, last) = (
                    all.partition_point(|tick| tick.log10() <= low + 1e-9) - 1,
                    all.partition_point(|tick| tick.log10() < high - 1e-9),
                );
                all[first..=last].iter().map(|&value| (value.log10(), plain(value, value))).collect()
            }
            true => {
                let power = |exponent: f64| html! { "10" tspan dy="-6" font-size="10.5" { (format!("{exponent}").replace('-', "−")) } };
                multiples(round_step((high - low) / 7.0).max(1.0))
                    .map(|exponent| (exponent, power(exponent + 0.0)))
                    .collect()
            }
        }
    }
}

impl Series {
    pub fn new(
        label: impl Into<String>,
        style: usize,
        line: Line,
        points: impl IntoIterator<Item = (f64, f64, Status)>,
    ) -> Self {
        Self {
            label: label.into(),
            style,
            line,
            points: points.into_iter().filter(|point| point.1.is_finite()).collect(),
        }
    }

    fn draw(&self, points: &[(f64, f64)], markers: impl Iterator<Item = (f64, f64)>) -> Markup {
        let colour = COLOURS[self.style % COLOURS.len()];
        let (dashes, width) = match self.line {
            Line::Solid => (None, "2"),
            Line::Dashed => (Some("7 4"), "1.4"),
            Line::Dotted => (Some("2 3"), "1.4"),
            Line::Thin => (None, "0.8"),
        };
        let shape = [
            "m-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0z",
            "m-3.1-3.1h6.2v6.2h-6.2z",
            "m0-4.2l4 7h-8z",
            "m0-4.4l4.4 4.4l-4.4 4.4l-4.4-4.4z",
            "m0 4.2l4-7h-8z",
        ][self.style % COLOURS.len()];
        html! {
            polyline points=(points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).join(" ")) fill="none" stroke=(colour) stroke-width=(width) stroke-dasharray=[dashes] {}
            path d=(markers.map(|(x, y)| format!("M{x:.1} {y:.1}{shape}")).join("")) stroke=(colour) fill=(if self.line == Line::Solid { colour } else { "white" }) {}
        }
    }

    fn legend(&self) -> String {
        let Some(&(.., last)) = self.points.last() else { return self.label.clone() };
        match self.points.iter().rfind(|point| point.2 != last) {
            Some((x, _, earlier)) => format!("{} ({} to {x}, then {})", self.label, earlier.name(), last.name()),
            None => format!("{} ({})", self.label, last.name()),
        }
    }
}

impl Plot {
    pub fn svg(&self) -> Markup {
        let warped = |series: &Series| {
            series
                .points
                .iter()
                .map(|&(x, y, _)| (self.x.warp(x), self.y.warp(y)))
                .filter(|(x, y)| x.is_finite() && y.is_finite())
                .collect_vec()
        };
        let all = self.series.iter().flat_map(warped).collect_vec();
        let (x_ticks, y_ticks) =
            (self.x.ticks(all.iter().map(|point| point.0)), self.y.ticks(all.iter().map(|point| point.1)));
        let scale = |ticks: &[(f64, Markup)], value: f64, from: f64, to: f64| {
            from + (to - from) * (value - ticks[0].0) / (ticks[ticks.len() - 1].0 - ticks[0].0)
        };
        let (x_at, y_at) = (|x| scale(&x_ticks, x, LEFT, RIGHT), |y| scale(&y_ticks, y, BOTTOM, TOP));
        let (legend_top, centre) = (BOTTOM + 62.0, (LEFT + RIGHT) / 2.0);
        let height = legend_top + LEGEND_LINE * self.series.len() as f64 - 4.0;
        let fixed = |value: f64| format!("{value:.1}");
        html! {
            svg xmlns="http://www.w3.org/2000/svg" viewBox=(format!("0 0 {WIDTH} {height}")) width=(WIDTH) height=(height) role="img"
                font-family="Helvetica, Arial, sans-serif" font-size="13.5" fill="#1a1a1a" {
                title { (self.title) }
                rect width=(WIDTH) height=(height) fill="white" {}
                text x=(WIDTH / 2.0) y="20" text-anchor="middle" font-weight="bold" { (self.title) }
                @for (x, label) in &x_ticks {
                    path d=(format!("M{:.1} {TOP}V{BOTTOM}", x_at(*x))) stroke="#e2e2e2" {}
                    text x=(fixed(x_at(*x))) y=(BOTTOM + 20.0) text-anchor="middle" { (label) }
                }
                @for (y, label) in &y_ticks {
                    path d=(format!("M{LEFT} {:.1}H{RIGHT}", y_at(*y))) stroke="#e2e2e2" {}
                    text x=(LEFT - 7.0) y=(fixed(y_at(*y) + 4.5)) text-anchor="end" { (label) }
                }
                rect x=(LEFT) y=(TOP) width=(RIGHT - LEFT) height=(BOTTOM - TOP) fill="none" stroke="#555555" {}
                text x=(centre) y=(BOTTOM + 39.0) text-anchor="middle" { (self.x.label()) }
                text transform=(format!("translate(15 {}) rotate(-90)", (TOP + BOTTOM) / 2.0)) text-anchor="middle" { (self.y.label()) }
                @for (place, series) in self.series.iter().enumerate() {
                    @let points = warped(series).into_iter().map(|(x, y)| (x_at(x), y_at(y))).collect_vec();
                    // On a long curve the markers are few, and staggered so that close curves show both.
                    @let stride = if points.len() > 24 { points.len() / 5 } else { 1 };
                    (series.draw(&points, points.iter().copied().skip(stride * (place + 1) / (self.series.len() + 1)).step_by(stride)))
                    @let y = legend_top + LEGEND_LINE * place as f64;
                    (series.draw(&[(24.0, y - 4.5), (62.0, y - 4.5)], [(43.0, y - 4.5)].into_iter()))
                    text x="70" y=(y) { (series.legend()) }
                }
            }
        }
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
