//! Contraction factors beside the theory, in each format.

use serde_json::{Value, json};

use super::claims::regime_line;
use super::claims_json::outward;
use super::table::{Cell, Table, Tone};
use super::{Numbers, Render, SCHEMA};
use crate::arith::Enclosure;
use crate::arith::decimal::{Round, fixed, float_text, scientific};
use crate::arith::rational::from_float;
use crate::papers::wright_lee::theory::{Bound, Comparison, Factor, Hypotheses};
use crate::rate::Rate;

pub struct Rates {
    pub comparisons: Vec<Comparison>,
    pub digits: u32,
}

pub fn decrease_text(decrease: f64) -> String {
    scientific(&from_float(decrease), 5)
}

/// Marks a figure derived from a factor whose enclosure, next to 0 or 1, does not prove all its digits.
fn derived(rate: &Rate, text: Option<String>) -> String {
    let is_loose = rate.uncertainty() > 1e-4 * rate.value.min(1.0 - rate.value);
    text.map(|text| if is_loose { format!("≈{text}") } else { text }).unwrap_or_default()
}

fn enclosure_text(enclosure: &Enclosure, places: usize) -> String {
    format!("[{}, {}]", fixed(&enclosure.lower, places, Round::Down), fixed(&enclosure.upper, places, Round::Up))
}

fn shortfall(factor: &Factor) -> Option<String> {
    factor.rate.as_ref().map_or_else(|error| Some(error.to_string()), |rate| rate.shortfall.clone())
}

pub fn hypotheses_text(hypotheses: &Hypotheses) -> String {
    match hypotheses {
        Hypotheses::Met => "hold".into(),
        Hypotheses::Unmet(reason) => format!("not met: {reason}"),
        Hypotheses::Undecided(reason) => format!("undecided: {reason}"),
        Hypotheses::None => "none; not a bound".into(),
    }
}

impl Comparison {
    pub fn factor_table(&self, digits: u32) -> Table {
        let row = |factor: &Factor| {
            let Ok(rate) = &factor.rate else {
                return [factor.order.title().into(), Cell::default(), Cell::toned("undecided", Tone::Doubtful)]
                    .into_iter()
                    .chain(vec![Cell::default(); 3])
                    .collect();
            };
            let places = digits.min(16) as usize + 2;
            let (value, status) = match &rate.enclosure {
                Some(enclosure) => (enclosure_text(enclosure, places), Cell::toned("proved", Tone::Good)),
                None if self.certified => (
                    format!("{:.12}", rate.value),
                    Cell::toned("undecided; floating-point, not certified", Tone::Doubtful),
                ),
                None => (format!("{:.12}", rate.value), Cell::from("floating-point, not certified")),
            };
            let one_epoch = factor.one_epoch.as_ref().map(|(value, proved)| {
                proved.as_ref().map_or_else(
                    || format!("≈{value:.8}"),
                    |proved| format!("≤ {}", fixed(&proved.upper, 8, Round::Up)),
                )
            });
            let decrease = rate
                .decrease()
                .map_or_else(|| "unresolved".into(), |decrease| derived(rate, Some(decrease_text(decrease))));
            let epochs = derived(rate, rate.epochs_per_digit().map(|epochs| float_text(epochs, 4)));
            let numbers = [decrease, epochs, one_epoch.unwrap_or_default()].map(Cell::number);
            [factor.order.title().into(), Cell::number(value), status].into_iter().chain(numbers).collect()
        };
        Table::new(
            ["order", "factor ρ per epoch", "status", "1 − ρ", "epochs per digit", "one-epoch worst case"],
            self.factors.iter().map(row),
        )
    }

    pub fn bound_table(&self) -> Table {
        let row = |bound: &Bound| {
            let rate = self.rate(bound.order);
            let estimated = if rate.is_some_and(|rate| rate.enclosure.is_none()) { " (floats)" } else { "" };
            let meets = match rate.and_then(|rate| bound.is_met_by(rate)) {
                Some(true) => Cell::toned(format!("yes{estimated}"), Tone::Good),
                Some(false) => Cell::toned(
                    format!("no{estimated}"),
                    if bound.hypotheses == Hypotheses::Met { Tone::Bad } else { Tone::Plain },
                ),
                None => Cell::toned("undecided", Tone::Doubtful),
            };
            let ratio =
                rate.map(|rate| derived(rate, bound.ratio(rate).map(|ratio| float_text(ratio, 4)))).unwrap_or_default();
            let value = fixed(&bound.value.middle(), 9, Round::Nearest);
            vec![
                bound.order.title().into(),
                bound.name.into(),
                Cell::number(value),
                Cell::number(decrease_text(bound.decrease())),
                meets,
                Cell::number(ratio),
                (hypotheses_text(&bound.hypotheses)
                    + if !self.certified && bound.needs_rho_bar() { " (floats)" } else { "" })
                .into(),
            ]
        };
        Table::new(
            ["order", "theory", "factor", "1 − factor", "ρ meets it", "ratio", "hypotheses"],
            self.bounds.iter().map(row),
        )
    }

    pub fn json_rows(&self, numbers: Numbers) -> impl Iterator<Item = Value> {
        self.factors.iter().map(move |factor| {
            let rate = factor.rate.as_ref().ok();
            let enclosure = rate.and_then(|rate| rate.enclosure.as_ref());
            let bound = |bound: &Bound| {
                let (hypotheses, reason) = match &bound.hypotheses {
                    Hypotheses::Met => ("hold", None),
                    Hypotheses::Unmet(reason) => ("not-met", Some(reason)),
                    Hypotheses::Undecided(reason) => ("undecided", Some(reason)),
                    Hypotheses::None => ("none", None),
                };
                let ends = outward(&bound.value);
                json!({
                    "id": bound.id, "name": bound.name, "value": bound.value.to_float(),
                    "lower": numbers.rational(&ends.lower), "upper": numbers.rational(&ends.upper),
                    "hypotheses": hypotheses, "reason": reason,
                    "met": rate.and_then(|rate| bound.is_met_by(rate)), "ratio": rate.and_then(|rate| bound.ratio(rate)),
                })
            };
            let estimate = |value: Option<f64>, enclosure: Option<&Enclosure>| {
                let end = |end: fn(&Enclosure) -> &crate::Rational| enclosure.map(|enclosure| numbers.rational(end(enclosure)));
                json!({"value": value, "certified": enclosure.is_some(), "lower": end(|enclosure| &enclosure.lower), "upper": end(|enclosure| &enclosure.upper)})
            };
            let rest = json!({
                "decrease": rate.and_then(Rate::decrease),
                "epochs_per_digit": rate.and_then(Rate::epochs_per_digit),
                "one_epoch": factor.one_epoch.as_ref().map(|(value, proved)| estimate(Some(*value), proved.as_ref())),
                "reason": shortfall(factor),
                "bounds": self.bounds.iter().filter(|bound| bound.order == factor.order).map(bound).collect::<Value>(),
            });
            let parts = [json!({"n": self.problem.n(), "order": factor.order.to_string()}), estimate(rate.map(|rate| rate.value), enclosure), rest];
            Value::Object(parts.iter().filter_map(Value::as_object).flatten().map(|(key, value)| (key.clone(), value.clone())).collect())
        })
    }
}

impl Rates {
    fn stacked(&self, table: impl Fn(&Comparison) -> Table) -> Table {
        Table::stacked(self.comparisons.iter().map(|comparison| (comparison.problem.n(), table(comparison))))
            .expect("at least one size")
    }
}

impl Render for Rates {
    fn text(&self, colour: bool) -> String {
        let mut paragraphs = Vec::new();
        for comparison in &self.comparisons {
            let above: String = [comparison.problem.describe()]
                .into_iter()
                .chain(regime_line(&comparison.problem))
                .map(|line| line + "\n")
                .collect();
            let notes: String = comparison
                .factors
                .iter()
                .filter_map(|factor| Some(format!("{}: {}\n", factor.order.title(), shortfall(factor)?)))
                .collect();
            paragraphs.extend([above, comparison.factor_table(self.digits).text(colour) + &notes]);
            paragraphs.extend((!comparison.bounds.is_empty()).then(|| comparison.bound_table().text(colour)));
        }
        let mut legend = "ratio = (1 − ρ)/(1 − factor), the exact decrease over the theory's.\n".to_string();
        if self.comparisons[0].problem.parameters().is_none() {
            legend += "Section 4's bounds use this matrix's own eigenvalues, after scaling it to a unit diagonal (the weighted one: before).\n";
        }
        paragraphs.push(legend);
        paragraphs.join("\n")
    }

    fn json(&self, numbers: Numbers) -> Value {
        json!({
            "schema": SCHEMA,
            "rates": self.comparisons.iter().flat_map(|comparison| comparison.json_rows(numbers)).collect::<Value>(),
            "problems": self.comparisons.iter().map(|comparison| numbers.problem(&comparison.problem)).collect::<Value>(),
        })
    }

    fn tables(&self) -> Vec<Table> {
        vec![self.stacked(|comparison| comparison.factor_table(self.digits)), self.stacked(Comparison::bound_table)]
    }

    /// One row for each pair of an order and a bound.
    fn data(&self) -> Table {
        const OF_RATE: [&str; 8] =
            ["n", "order", "value", "certified", "lower", "upper", "decrease", "epochs_per_digit"];
        const OF_BOUND: [&str; 5] = ["id", "value", "hypotheses", "met", "ratio"];
        let cell = |value: &Value| match value {
            Value::Null => Cell::default(),
            Value::String(text) => Cell::from(text),
            other => Cell::number(other),
        };
        let mut rows = Vec::new();
        for rate in self.comparisons.iter().flat_map(|comparison| comparison.json_rows(Numbers::Exact)) {
            let bounds = rate["bounds"]
                .as_array()
                .filter(|bounds| !bounds.is_empty())
                .cloned()
                .unwrap_or_else(|| vec![Value::Null]);
            let own = OF_RATE.iter().map(|key| &rate[key]).chain([&rate["one_epoch"]["value"]]);
            rows.extend(
                bounds
                    .iter()
                    .map(|bound| own.clone().chain(OF_BOUND.iter().map(|key| &bound[key])).map(cell).collect()),
            );
        }
        Table::new(
            OF_RATE
                .into_iter()
                .chain(["one_epoch"])
                .map(String::from)
                .chain(OF_BOUND.map(|key| format!("bound_{key}"))),
            rows,
        )
    }
}
