//! The plot of a sweep.

use itertools::Itertools;

use super::book::{Book, BookKind, Sheet};
use super::plot::{Axis, Line, Plot, Series};
use crate::error::excerpt;
use crate::words::symbol;

const LINES: [Line; 4] = [Line::Solid, Line::Dashed, Line::Dotted, Line::Thin];
/// Styles that differ in colour and marker.
const STYLES: usize = 5;

/// Positive values that span this ratio get a logarithmic axis.
const WIDE_RATIO: f64 = 300.0;

fn axis(label: &str, values: impl Iterator<Item = f64>) -> Axis {
    let (least, most) = values.minmax().into_option().unwrap_or_default();
    if least > 0.0 && most / least >= WIDE_RATIO { Axis::log(label) } else { Axis::linear(label) }
}

/// Along the name that has the most values, with a curve for each combination of the others. `None` where there is nothing to draw.
pub fn plot(book: &Book) -> Option<Plot> {
    let (names, sheets) = (book.varying(), book.main_sheets());
    let count = |name: &&str| sheets.clone().filter_map(|sheet| Some(&sheet.label(name)?.exact)).unique().count();
    // A value such as 1/n follows n, and is no sweep of its own.
    let along = names.iter().copied().rev().max_by_key(count)?;
    let follows = |name: &str| {
        sheets
            .clone()
            .filter_map(|sheet| Some((&sheet.label(along)?.exact, &sheet.label(name)?.exact)))
            .unique()
            .count()
            == count(&along)
    };
    let others = |sheet: &Sheet| {
        let labels = names.iter().filter(|name| !follows(name)).filter_map(|name| sheet.label(name));
        labels.map(|label| format!(", {} = {}", symbol(&label.name), label.readable)).join("")
    };

    let mut series: Vec<Series> = Vec::new();
    let mut places = std::collections::HashMap::new();
    for sheet in sheets.clone() {
        let others = others(sheet);
        for mark in &sheet.marks {
            let next = series.len();
            let place = *places.entry((&mark.series, others.clone())).or_insert(next);
            if place == next {
                series.push(Series::new(
                    excerpt(&mark.series) + &others,
                    next % STYLES,
                    LINES[next / STYLES % LINES.len()],
                    [],
                ));
            }
            series[place].points.push((sheet.label(along)?.value, mark.value, mark.status));
        }
    }
    series.iter_mut().for_each(|curve| curve.points.sort_by(|a, b| a.0.total_cmp(&b.0)));
    let (title, quantity) = match book.kind {
        BookKind::Rates => ("Contraction factor", "factor ρ per epoch"),
        BookKind::Values => ("Value", "value"),
        BookKind::Verdicts | BookKind::Searches => ("Least constant", "least rho (upper end)"),
    };
    let (points, along) = (|| series.iter().flat_map(|curve| &curve.points), excerpt(symbol(along)));
    let (x, y) = (axis(&along, points().map(|point| point.0)), axis(quantity, points().map(|point| point.1)));
    (!series.is_empty()).then(|| Plot { title: format!("{title} against {along}"), x, y, series })
}
