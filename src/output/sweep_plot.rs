//! The plot of a sweep. One name runs along the axis; colour, line and marker each follow one other.

use itertools::Itertools;

use super::book::{Book, BookKind, Mark, Sheet};
use super::plot::{Axis, Colour, Line, Plot, Series, Status, legend_of};
use crate::error::excerpt;
use crate::words::symbol;

const LINES: [Line; 5] = [Line::Solid, Line::Dashed, Line::Dotted, Line::DashDotted, Line::Thin];

/// Positive values that span this ratio get a logarithmic axis, however they are spaced.
const WIDE_RATIO: f64 = 300.0;
/// A factor above this is hard to tell from 1.
const NEAR_ONE: f64 = 0.9;

const FIXED_IN_TITLE: usize = 3;

/// Something in which curves differ: a swept name, or what is measured.
struct Distinction<'a> {
    /// `None` for what is measured, such as the order.
    name: Option<&'a str>,
    values: Vec<&'a str>,
}

impl<'a> Distinction<'a> {
    fn new(name: Option<&'a str>, marks: &[(&'a Sheet, &'a Mark)]) -> Self {
        let mut this = Self { name, values: Vec::new() };
        this.values = marks.iter().map(|&at| this.value(at)).unique().collect();
        this
    }

    fn value(&self, (sheet, mark): (&'a Sheet, &'a Mark)) -> &'a str {
        self.name.map_or(&mark.series, |name| sheet.label(name).map_or("", |label| &label.readable))
    }

    fn place(&self, at: (&'a Sheet, &'a Mark)) -> usize {
        self.values.iter().position(|value| *value == self.value(at)).expect("made from all marks")
    }

    fn words(&self, place: usize) -> String {
        let value = excerpt(self.values[place]);
        self.name.map_or_else(|| value.clone(), |name| format!("{} = {value}", excerpt(symbol(name))))
    }
}

/// The names that vary by themselves. A value such as 1/n or δ follows others, and is no sweep of its own.
fn independent(book: &Book) -> Vec<&str> {
    let mut names = Vec::new();
    for name in book.varying() {
        if combinations(book, &[names.as_slice(), &[name]].concat()) > combinations(book, &names) {
            names.push(name);
        }
    }
    names
}

fn combinations(book: &Book, names: &[&str]) -> usize {
    book.main_sheets()
        .map(|sheet| names.iter().map(|name| sheet.label(name).map(|label| &label.exact)).collect_vec())
        .unique()
        .count()
}

/// Logarithmic where the values lie more evenly that way.
fn axis_along(label: &str, values: impl Iterator<Item = f64>) -> Axis {
    let values = values.sorted_by(f64::total_cmp).dedup().collect_vec();
    let (least, most) = (values[0], values[values.len() - 1]);
    let widest_gap = |warp: fn(f64) -> f64| {
        values.windows(2).map(|pair| warp(pair[1]) - warp(pair[0])).fold(0.0, f64::max) / (warp(most) - warp(least))
    };
    let is_more_even = most >= 8.0 * least && widest_gap(f64::ln) < widest_gap(|value| value) - 1e-9;
    if least > 0.0 && (is_more_even || most >= WIDE_RATIO * least) { Axis::log(label) } else { Axis::linear(label) }
}

/// Whether 1 − ρ on a logarithmic axis shows more than ρ: no factor is above 1, and most of them lie near it.
fn shows_decrease(marks: &[(&Sheet, &Mark)]) -> bool {
    let near = marks.iter().filter(|(_, mark)| mark.value > NEAR_ONE && mark.decrease().is_some()).count();
    2 * near >= marks.len() && marks.iter().all(|(_, mark)| mark.value < 1.0)
}

/// The style of the curve at these places of the distinctions. Where there are few of those, markers repeat the last.
fn styled(distinctions: &[Distinction], places: &[usize]) -> Series {
    let colour = match (distinctions[0].name, distinctions[0].values.len()) {
        (Some(_), count) if count > Colour::DISTINCT => Colour::on_scale(places[0] as f64 / (count - 1) as f64),
        _ => Colour::distinct(places[0]),
    };
    let line = match places {
        [only] if distinctions[0].name.is_none() => only / Colour::DISTINCT,
        [_] => 0,
        _ => places[1],
    };
    let marker = match places {
        [only] => *only,
        [_, last] => last + last / LINES.len(),
        _ => {
            distinctions.iter().zip(places).skip(2).fold(0, |before, (each, place)| before * each.values.len() + place)
        }
    };
    Series { colour, marker, ..Series::new("", 0, LINES[line % LINES.len()], []) }
}

/// An entry for each value of each distinction, which is far fewer than one for each curve.
fn legend(distinctions: &[Distinction], curves: &[(Vec<usize>, Series)]) -> Vec<Series> {
    let mut entries = Vec::new();
    for (k, distinction) in distinctions.iter().enumerate() {
        for place in 0..distinction.values.len() {
            let mut places = vec![0; distinctions.len()];
            places[k] = place;
            let (style, mut label) = (styled(distinctions, &places), distinction.words(place));
            if distinction.name.is_none() {
                let of_it = curves.iter().filter(|(places, _)| places[k] == place).flat_map(|(_, curve)| &curve.points);
                label = legend_of(&label, &of_it.copied().sorted_by(|a, b| a.0.total_cmp(&b.0)).collect_vec());
            }
            entries.push(Series { label, colour: if k == 0 { style.colour } else { Colour::NEUTRAL }, ..style });
        }
    }
    entries
}

/// Along the name that has the most values. `None` where there is nothing to draw.
pub fn plot(book: &Book) -> Option<Plot> {
    let mut names = independent(book);
    names.sort_by_key(|name| std::cmp::Reverse(combinations(book, &[name])));
    let (&along, others) = names.split_first()?;
    let marks = book.main_sheets().flat_map(|sheet| sheet.marks.iter().map(move |mark| (sheet, mark))).collect_vec();
    let is_decrease = book.kind == BookKind::Rates && shows_decrease(&marks);
    let mut distinctions =
        others.iter().copied().map(Some).chain([None]).map(|name| Distinction::new(name, &marks)).collect_vec();
    // What is the same for all curves is said once, in the title.
    let common = distinctions.pop_if(|measured| measured.values.len() == 1 && !others.is_empty());

    let point = |(sheet, mark): (&Sheet, &Mark)| {
        Some((sheet.label(along)?.value, if is_decrease { mark.decrease()? } else { mark.value }, mark.status))
    };
    let places = |at| distinctions.iter().map(|distinction| distinction.place(at)).collect_vec();
    let grouped = marks.iter().filter_map(|&at| Some((places(at), point(at)?))).into_group_map();
    let curve = |(places, mut points): (Vec<usize>, Vec<(f64, f64, Status)>)| {
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let style = styled(&distinctions, &places);
        (places, Series { points, ..style })
    };
    let curves = grouped.into_iter().sorted_by(|a, b| a.0.cmp(&b.0)).map(curve).collect_vec();
    let points = curves.iter().flat_map(|(_, curve)| curve.points.clone()).collect_vec();
    let (least, most) = points.iter().map(|point| point.1).minmax().into_option()?;

    let (title, quantity) = match book.kind {
        BookKind::Rates if is_decrease => ("Decrease per epoch", "1 − ρ"),
        BookKind::Rates => ("Contraction factor", "factor ρ per epoch"),
        BookKind::Values => ("Value", "value"),
        BookKind::Verdicts | BookKind::Searches => ("Least constant", "least rho (upper end)"),
    };
    let along = excerpt(symbol(along));
    let x = axis_along(&along, points.iter().map(|point| point.0));
    let y = if is_decrease || (least > 0.0 && most >= WIDE_RATIO * least) {
        Axis::log(quantity)
    } else {
        Axis::linear(quantity)
    };
    let of_all = common.map(|common| format!(": {}", legend_of(&common.words(0), &points))).unwrap_or_default();
    let varying = book.varying();
    let fixed = marks[0].0.labels.iter().filter(|label| !varying.contains(&label.name.as_str()));
    let fixed = fixed
        .take(FIXED_IN_TITLE)
        .map(|label| format!(", {} = {}", excerpt(symbol(&label.name)), label.readable))
        .join("");
    let entries = legend(&distinctions, &curves);
    let series = curves.into_iter().map(|(_, curve)| curve).chain(entries).collect();
    Some(Plot { title: format!("{title} against {along}{fixed}{of_all}"), x, y, series })
}
