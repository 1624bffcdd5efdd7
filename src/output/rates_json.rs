//! Contraction factors as JSON, and as CSV from that.

use serde_json::{Value, json};

use super::Numbers;
use super::json::{from_one, outward, with};
use super::table::{Cell, Table};
use crate::api::rates::{Factor, RateComparison};
use crate::api::theory::TheoryBound;
use crate::arith::Enclosure;
use crate::rate::one_epoch::WorstCase;
use crate::rate::{ExactFactor, Extreme, Rate};

const OF_RATE: [&str; 8] = ["n", "order", "value", "certified", "lower", "upper", "decrease", "epochs_per_digit"];
const OF_BOUND: [&str; 5] = ["id", "value", "hypotheses", "met", "ratio"];

fn estimate(value: Option<f64>, enclosure: Option<&Enclosure>, numbers: Numbers) -> Value {
    json!({
    "value": value,
    "certified": enclosure.is_some(),
    "lower": enclosure.map(|enclosure| numbers.rational(&enclosure.lower)),
    "upper": enclosure.map(|enclosure| numbers.rational(&enclosure.upper)),
    })
}

fn bound(bound: &TheoryBound, rate: Option<&Rate>, numbers: Numbers) -> Value {
    let ((hypotheses, reason), ends) = (bound.hypotheses.status(), outward(&bound.value));
    json!({
    "id": bound.id, "name": bound.name, "value": bound.value.to_float(),
    "lower": numbers.rational(&ends.lower), "upper": numbers.rational(&ends.upper),
    "hypotheses": hypotheses, "reason": reason,
    "met": rate.and_then(|rate| bound.is_met_by(rate)), "ratio": rate.and_then(|rate| bound.ratio(rate)),
    })
}

fn extreme(extreme: &Extreme, numbers: Numbers) -> Value {
    with(
        estimate(Some(extreme.value), extreme.enclosure.as_ref(), numbers),
        [("sequence", from_one(&extreme.sequence))],
    )
}

fn root(exact: &ExactFactor) -> Value {
    let coefficients: Vec<String> = exact.root.polynomial.coefficients().iter().map(ToString::to_string).collect();
    json!({"coefficients": coefficients, "power": exact.power})
}

fn row(comparison: &RateComparison, factor: &Factor, numbers: Numbers) -> Value {
    let rate = factor.rate.as_ref().ok();
    let found = estimate(rate.map(|rate| rate.value), rate.and_then(|rate| rate.enclosure.as_ref()), numbers);
    let bounds = comparison.bounds.iter().filter(|found| found.order == factor.order);
    let one_epoch = match &factor.one_epoch {
        Some(WorstCase::Proved(proved)) => estimate(Some(proved.to_float()), Some(proved), numbers),
        Some(WorstCase::Estimated(value)) => estimate(Some(*value), None, numbers),
        Some(WorstCase::Unbounded) | None => Value::Null,
    };
    let always = json!({
    "n": comparison.instance.n(),
    "order": factor.order.to_string(),
    "value": found["value"], "certified": found["certified"], "lower": found["lower"], "upper": found["upper"],
    "decrease": rate.and_then(Rate::decrease),
    "epochs_per_digit": rate.and_then(Rate::epochs_per_digit),
    "one_epoch": one_epoch,
    "reason": factor.shortfall(),
    "bounds": bounds.map(|found| bound(found, rate, numbers)).collect::<Value>(),
    "divergent": rate.and_then(Rate::is_divergent),
    "parameters": numbers.parameters(&comparison.point, &comparison.instance),
    });
    let extremes = rate.and_then(|rate| rate.extremes.as_deref());
    with(
        always,
        [
            (
                "exact",
                factor.exact.as_ref().and_then(ExactFactor::rational).map(|exact| numbers.rational(&exact)).into(),
            ),
            ("root", factor.exact.as_ref().filter(|exact| exact.rational().is_none()).map(root).into()),
            ("sampled", factor.standard_error().map(|_| true).into()),
            ("standard_error", factor.standard_error().into()),
            ("one_epoch_unbounded", matches!(factor.one_epoch, Some(WorstCase::Unbounded)).then_some(true).into()),
            ("nullity", rate.map(Rate::nullity).filter(|&nullity| nullity > 0).into()),
            ("worst", extremes.map(|[worst, _]| extreme(worst, numbers)).into()),
            ("best", extremes.map(|[_, best]| extreme(best, numbers)).into()),
        ],
    )
}

pub fn rows(comparison: &RateComparison, numbers: Numbers) -> Vec<Value> {
    comparison.factors.iter().map(|factor| row(comparison, factor, numbers)).collect()
}

/// One row for each pair of an order and a bound.
pub fn data(comparison: &RateComparison) -> Table {
    let cell = |value: &Value| match value {
        Value::Null => Cell::default(),
        Value::String(text) => Cell::from(text),
        other => Cell::number(other),
    };
    let header =
        OF_RATE.into_iter().chain(["one_epoch"]).map(String::from).chain(OF_BOUND.map(|key| format!("bound_{key}")));
    let is_sampled = comparison.factors.iter().any(|factor| factor.standard_error().is_some());
    let last = is_sampled.then_some("standard_error");
    let mut table = Table::new(header.chain(last.map(String::from)), []);
    for rate in rows(comparison, Numbers::Exact) {
        let bounds =
            rate["bounds"].as_array().filter(|bounds| !bounds.is_empty()).cloned().unwrap_or_else(|| vec![Value::Null]);
        let own = OF_RATE.iter().map(|key| &rate[key]).chain([&rate["one_epoch"]["value"]]);
        for bound in &bounds {
            let of_bound = OF_BOUND.iter().map(|key| &bound[key]);
            table.rows.push(own.clone().chain(of_bound).chain(last.map(|key| &rate[key])).map(cell).collect());
        }
    }
    table
}
