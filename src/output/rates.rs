//! Contraction factors beside the theory, as text and tables.

use itertools::Itertools;
use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use super::book::{Paragraph, Sheet};
use super::plot::Status;
use super::table::{Cell, Table, Tone};
use super::{Numbers, rates_json};
use crate::api::rates::{Factor, RateComparison, sampled_text};
use crate::api::theory::{Hypotheses, TheoryBound};
use crate::arith::Enclosure;
use crate::arith::decimal::{Round, fixed, float_text, scientific};
use crate::arith::rational::from_float;
use crate::rate::one_epoch::WorstCase;
use crate::rate::{Extreme, Rate};
use crate::words::from_one;

const FACTOR_HEADER: [&str; 6] =
    ["order", "factor ρ per epoch", "status", "1 − ρ", "epochs per digit", "one-epoch worst case"];

pub fn decrease_text(decrease: f64) -> String {
    scientific(&from_float(decrease), 5)
}

/// Marks a figure derived from a factor whose enclosure, next to 0 or 1, does not prove all its digits.
fn derived(rate: &Rate, text: Option<String>) -> String {
    let is_loose = rate.uncertainty() > 1e-4 * rate.value.min((1.0 - rate.value).abs());
    text.map(|text| if is_loose { format!("≈{text}") } else { text }).unwrap_or_default()
}

/// A rational factor that is no longer than its enclosure would be.
fn short_fraction(factor: &Factor) -> Option<String> {
    Some(factor.exact.as_ref()?.rational()?.to_string()).filter(|text| text.len() <= 30)
}

/// What a factor is exactly, where that can be read at a glance and its cell does not say it.
fn exact_note(factor: &Factor) -> Option<String> {
    let exact = factor.exact.as_ref().filter(|_| short_fraction(factor).is_none())?;
    let root = format!("the greatest real root of {}", polynomial_text(exact.root.polynomial.coefficients()));
    let value = match (exact.rational(), exact.power) {
        (Some(fraction), _) => fraction.to_string(),
        (None, 1) => root,
        (None, power) => format!("z^{power}, where z is {root}"),
    };
    Some(format!("ρ is exactly {value}")).filter(|note| note.chars().count() <= 200)
}

/// In z, from the coefficients of its rising powers.
fn polynomial_text(coefficients: &[BigInt]) -> String {
    let term = |(power, coefficient): (usize, &BigInt)| {
        let size = if coefficient.abs().is_one() && power > 0 { String::new() } else { coefficient.abs().to_string() };
        let unknown = if power > 1 { format!("z^{power}") } else { "z".repeat(power) };
        format!("{} {size}{unknown}", if coefficient.is_negative() { '−' } else { '+' })
    };
    let terms = coefficients.iter().enumerate().rev().filter(|(_, coefficient)| !coefficient.is_zero());
    terms.map(term).join(" ").trim_start_matches("+ ").into()
}

impl Rate {
    pub(crate) fn status(&self) -> Status {
        if self.standard_error.is_some() { Status::Sampled } else { Status::of(self.enclosure.is_some()) }
    }
}

impl RateComparison {
    fn factor_text(&self, value: f64, enclosure: Option<&Enclosure>) -> String {
        let places = self.digits.min(16) as usize + 2;
        let ends = |found: &Enclosure| {
            format!("[{}, {}]", fixed(&found.lower, places, Round::Down), fixed(&found.upper, places, Round::Up))
        };
        enclosure.map_or_else(|| format!("{value:.12}"), ends)
    }

    fn factor_row(&self, factor: &Factor) -> Vec<Cell> {
        let mut cells = vec![Cell::default(); FACTOR_HEADER.len()];
        (cells[0], cells[2]) = (factor.order.title().into(), Cell::toned("undecided", Tone::Doubtful));
        let Ok(rate) = &factor.rate else { return cells };
        let (status, tone) = match rate.status() {
            Status::Proved => ("proved", Tone::Good),
            Status::Sampled => ("sampled, not certified", Tone::Doubtful),
            _ if self.certified => ("undecided; floating-point, not certified", Tone::Doubtful),
            _ => ("floating-point, not certified", Tone::Plain),
        };
        cells[1] = Cell::number(match (rate.standard_error, short_fraction(factor)) {
            (Some(error), _) => sampled_text(rate.value, error),
            (None, Some(fraction)) => fraction,
            (None, None) => self.factor_text(rate.value, rate.enclosure.as_ref()),
        });
        cells[2] = if rate.is_divergent() == Some(true) {
            Cell::toned(format!("divergent, {status}"), Tone::Bad)
        } else {
            Cell::toned(status, tone)
        };
        cells[3] = Cell::number(
            rate.decrease()
                .map_or_else(|| "unresolved".into(), |decrease| derived(rate, Some(decrease_text(decrease)))),
        );
        cells[4] = Cell::number(derived(rate, rate.epochs_per_digit().map(|epochs| float_text(epochs, 4))));
        cells[5] = Cell::number(match &factor.one_epoch {
            Some(WorstCase::Proved(proved)) => format!("≤ {}", fixed(&proved.upper, 8, Round::Up)),
            Some(WorstCase::Estimated(value)) => format!("≈{value:.8}"),
            Some(WorstCase::Unbounded) => "unbounded".into(),
            None => String::new(),
        });
        cells
    }

    pub fn factor_table(&self) -> Table {
        Table::new(FACTOR_HEADER, self.factors.iter().map(|factor| self.factor_row(factor)))
    }

    fn bound_row(&self, bound: &TheoryBound) -> Vec<Cell> {
        let rate = self.rate(bound.order);
        let floats = |is_estimated: bool| if is_estimated { " (floats)" } else { "" };
        let estimated = match rate.map(Rate::status) {
            Some(Status::Sampled) => " (sampled)",
            status => floats(status == Some(Status::Float)),
        };
        let meets = match rate.and_then(|rate| bound.is_met_by(rate)) {
            Some(true) => Cell::toned(format!("yes{estimated}"), Tone::Good),
            Some(false) if bound.hypotheses == Hypotheses::Met => Cell::toned(format!("no{estimated}"), Tone::Bad),
            Some(false) => Cell::from(format!("no{estimated}")),
            None => Cell::toned("undecided", Tone::Doubtful),
        };
        let ratio = rate.map(|rate| derived(rate, bound.ratio(rate).map(|ratio| float_text(ratio, 4))));
        vec![
            bound.order.title().into(),
            bound.name.into(),
            Cell::number(fixed(&bound.value.middle(), 9, Round::Nearest)),
            Cell::number(decrease_text(bound.decrease())),
            meets,
            Cell::number(ratio.unwrap_or_default()),
            format!("{}{}", bound.hypotheses, floats(bound.is_estimated)).into(),
        ]
    }

    pub fn bound_table(&self) -> Table {
        let header = ["order", "theory", "factor", "1 − factor", "ρ meets it", "ratio", "hypotheses"];
        Table::new(header, self.bounds.iter().map(|bound| self.bound_row(bound)))
    }

    /// What there is to say of a factor beyond its row.
    pub fn notes(&self, factor: &Factor) -> Vec<String> {
        let extreme = |name: &str, Extreme { sequence, value, enclosure }: &Extreme| {
            format!("the {name} order is {}, with {}", from_one(sequence), self.factor_text(*value, enclosure.as_ref()))
        };
        let is_next_to_one =
            factor.rate.as_ref().is_ok_and(|rate| rate.iteration.is_plain() && rate.is_divergent().is_none());
        let sampled = factor.standard_error().map(|_| "± is one standard error, and no bound".into());
        let rounding = (is_next_to_one && sampled.is_none())
            .then(|| "it cannot be told from 1; if A is meant to be singular, give its entries exactly".into());
        let extremes = factor.rate.iter().filter_map(|rate| rate.extremes.as_deref());
        extremes
            .flat_map(|[worst, best]| [extreme("worst", worst), extreme("best", best)])
            .chain(exact_note(factor))
            .chain(factor.shortfall())
            .chain(sampled)
            .chain(rounding)
            .collect()
    }

    pub fn nullity_line(&self) -> Option<String> {
        let nullity = self.factors.iter().find_map(|factor| factor.rate.as_ref().ok()).map(Rate::nullity)?;
        (nullity > 0)
            .then(|| format!("Factors are taken modulo the null space, of dimension {nullity}, which no step moves."))
    }

    fn legend(&self) -> Vec<String> {
        let ratio = "ratio = (1 − ρ)/(1 − factor), the true decrease over the theory's.";
        let of_ratio = (!self.bounds.is_empty()).then(|| ratio.into());
        self.nullity_line().into_iter().chain(of_ratio).chain(self.legend.clone()).collect()
    }
}

pub fn sheet(comparison: &RateComparison, numbers: Numbers) -> Sheet {
    let (instance, mut sheet) = (&comparison.instance, Sheet::at(&comparison.point));
    let regime = instance.problem.regime().map(|regime| regime.line.clone()).filter(|_| instance.iteration.is_plain());
    sheet.lines([instance.describe()].into_iter().chain(regime));
    let (mut factors, bounds) = (comparison.factor_table(), comparison.bound_table());
    let notes: Vec<Vec<String>> = comparison.factors.iter().map(|factor| comparison.notes(factor)).collect();
    sheet.paragraphs.push(Paragraph::Table(factors.clone(), notes.clone()));
    sheet.paragraphs.extend((!bounds.rows.is_empty()).then(|| Paragraph::Table(bounds.clone(), Vec::new())));
    factors.header.push("note".into());
    factors.rows.iter_mut().zip(notes).for_each(|(row, notes)| row.push(notes.join("; ").into()));
    sheet.tables = vec![("factors".into(), factors), ("bounds".into(), bounds)];
    for rate in comparison.factors.iter().filter_map(|factor| factor.rate.as_ref().ok()) {
        sheet.mark_within(rate.order.title(), rate.value, rate.uncertainty(), rate.status());
    }
    Sheet {
        legend: comparison.legend(),
        data: Some(rates_json::data(comparison)),
        rows: rates_json::rows(comparison, numbers),
        problem: Some(numbers.problem(instance)),
        falls_short: comparison.falls_short(),
        ..sheet
    }
}
