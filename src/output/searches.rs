//! What a search found for one claim.

use serde_json::{Value, json};

use super::book::Sheet;
use super::claims::add_outcomes;
use super::json::with;
use super::{Numbers, claims_json};
use crate::api::SweepPoint;
use crate::search::{Searched, Tight, TrialPlace};

fn place_json(place: &TrialPlace, numbers: Numbers) -> Value {
    let problem = &place.instance.problem;
    let matrix = problem.family().is_none().then(|| numbers.matrix(problem.hessian.matrix()));
    let params: serde_json::Map<_, _> =
        place.params.iter().map(|(name, value)| (name.clone(), numbers.rational(value))).collect();
    with(
        numbers.problem(&place.instance),
        [("matrix", matrix.into()), ("parameters", Some(params).filter(|params| !params.is_empty()).into())],
    )
}

fn tight_json(tight: &Tight, replay: String, numbers: Numbers) -> Value {
    json!({
    "n": tight.place.instance.n(),
    "margin": tight.margin,
    "constant": tight.constant.as_ref().map(|constant| claims_json::constant(constant, numbers)),
    "problem": place_json(&tight.place, numbers),
    "eigenvalues": tight.structure.eigenvalues.iter().map(|(value, count)| json!({"value": value, "multiplicity": count})).collect::<Value>(),
    "exchangeable": tight.structure.exchangeable,
    "replay": replay,
    })
}

/// `replay` gives the command that checks the claim at a place.
pub fn sheet(
    searched: &Searched,
    point: &SweepPoint,
    numbers: Numbers,
    replay: &dyn Fn(&TrialPlace) -> String,
) -> Sheet {
    let (outcome, tightest) = (&searched.outcome, searched.tightest_of_all());
    let place = searched.counterexample.as_ref().or(tightest.map(|tight| &tight.place));
    let command = place.map(replay);
    let found =
        searched.counterexample.as_ref().map(|place| format!("smallest n that fails: {}", place.instance.describe()));
    let verb = if found.is_some() { "replay" } else { "replay the tightest" };
    let each_size = searched
        .tightest
        .iter()
        .filter(|_| searched.counterexample.is_none())
        .map(|tight| format!("tightest at {tight}"));
    let lines = each_size.chain(found).chain(command.as_ref().map(|command| format!("{verb}: {command}"))).collect();

    let mut sheet = Sheet::at(&SweepPoint { n: outcome.n, ..point.clone() });
    add_outcomes(&mut sheet, &[(outcome, lines)], None);
    let search = json!({
    "decided": searched.counts.decided,
    "skipped": searched.counts.skipped,
    "undecided": searched.counts.undecided,
    "counterexample": searched.counterexample.as_ref().map(|place| place_json(place, numbers)),
    "tightest_margin": tightest.map(|tight| tight.margin),
    "replay": command,
    "tightest": searched.tightest.iter().map(|tight| tight_json(tight, replay(&tight.place), numbers)).collect::<Value>(),
    });
    sheet.rows.push(with(claims_json::outcome(outcome, numbers), [("search", search)]));
    sheet
}
