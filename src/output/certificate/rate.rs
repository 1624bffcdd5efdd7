//! A factor with the matrices that prove its ends.

use serde_json::{Value, json};

use super::{is_given_by_matrix, matrix};
use crate::arith::{Enclosure, ExactMatrix, Rational};
use crate::output::json::{from_one, with};
use crate::rate::{ProvedEnds, Rate};

fn sides(mut item: Value, bounds: &ProvedEnds) -> Value {
    let side = |(s, x): &(Rational, ExactMatrix)| json!({"s": s.to_string(), "X": matrix(x)});
    (item["below"], item["above"]) = (bounds.below.as_ref().map(side).into(), side(&bounds.above));
    item
}

/// The enclosure, widened where an end rests on an argument that the checker does not have.
fn witnessed(rate: &Rate) -> Option<Enclosure> {
    let (enclosure, iteration) = (rate.enclosure.clone()?, &rate.iteration);
    if is_given_by_matrix(iteration) {
        return Some(enclosure);
    }
    let per_epoch = rate.order.schedule(iteration).applications_per_epoch(iteration);
    let of_epoch = |(s, _): &(Rational, ExactMatrix)| num_traits::Pow::pow(s, per_epoch);
    let below = rate.proofs.iter().filter_map(|proof| proof.bounds.below.as_ref()).map(of_epoch).max();
    let above = rate.proofs.iter().map(|proof| of_epoch(&proof.bounds.above)).max()?;
    Some(Enclosure::new(enclosure.lower.min(below.unwrap_or_default()), enclosure.upper.max(above)))
}

pub fn of_rate(rate: &Rate) -> Option<Value> {
    let enclosure = witnessed(rate)?;
    let item = json!({"kind": "rate", "order": rate.order.to_string(), "lower": enclosure.lower.to_string(), "upper": enclosure.upper.to_string()});
    let item = with(item, [("modulo", rate.iteration.quotient().map(|quotient| matrix(&quotient.rows)).into())]);
    let parts = rate
        .proofs
        .iter()
        .filter_map(|proof| Some(sides(json!({"sequence": from_one(proof.sequence.as_ref()?)}), &proof.bounds)));
    Some(match rate.proofs.as_slice() {
        [only] if only.sequence.is_none() => sides(item, &only.bounds),
        _ => with(item, [("parts", parts.collect())]),
    })
}
