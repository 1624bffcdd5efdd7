//! A verdict with its statement, and what the names in that stand for.

use serde_json::{Map, Value, json};

use super::{matrix, steps};
use crate::arith::Rational;
use crate::model::parameter::End;
use crate::model::{Domain, Instance, Iteration, MatrixSet, Parameter, Rule};
use crate::output::json::with;
use crate::output::{Numbers, claims_json};
use crate::prove::evidence::Evidence;
use crate::prove::outcome::{Outcome, Scope, Verdict};
use crate::prove::witness::Witness;

fn number(value: &Rational) -> Value {
    Numbers::Exact.rational(value)
}

/// Null where it has no keys.
fn object<'a>(entries: impl Iterator<Item = (&'a String, Value)>) -> Value {
    let all: Map<String, Value> = entries.map(|(name, value)| (name.clone(), value)).collect();
    Some(all).filter(|all| !all.is_empty()).into()
}

/// Null where it is empty.
fn list(texts: &[String]) -> Value {
    Some(texts).filter(|texts| !texts.is_empty()).into()
}

fn value_of_parameter(entries: &[Rational]) -> Value {
    if let [only] = entries { number(only) } else { Numbers::Exact.vector(entries) }
}

fn parameter(parameter: &Parameter) -> Value {
    let end =
        |end: &Option<End>| end.as_ref().map(|end| json!({"at": number(&end.value), "included": end.is_included}));
    let range = match &parameter.domain {
        Domain::Unstated => Value::Null,
        Domain::Spanning => "spanning".into(),
        Domain::Interval(interval) => json!({"lower": end(&interval.lower), "upper": end(&interval.upper)}),
    };
    with(json!({"value": value_of_parameter(&parameter.value)}), [("range", range)])
}

/// The steps as numbers, with the rule that makes them.
fn iteration(iteration: &Iteration) -> Value {
    let numbers = steps(iteration);
    match &iteration.rule {
        _ if numbers.is_null() => numbers,
        Rule::Coordinates { omega } => {
            with(numbers, [("omega", number(omega)), ("blocks", vec![1; iteration.count()].into())])
        }
        Rule::Blocks { omega, sizes } => with(numbers, [("omega", number(omega)), ("blocks", sizes.clone().into())]),
        Rule::Rows { omega, rows } => with(numbers, [("omega", number(omega)), ("rows", matrix(rows))]),
        Rule::Written { name, .. } => with(numbers, [("name", name.clone().into())]),
    }
}

/// A problem, still without its certificates.
pub fn setting(instance: &Instance) -> Value {
    let parameters = instance.parameters.iter().map(|given| (&given.name, parameter(given)));
    let matrices = instance.matrices.iter().map(|(name, loaded)| (name, matrix(loaded)));
    with(
        json!({"description": instance.describe(), "A": matrix(instance.problem.hessian.matrix())}),
        [
            ("parameters", object(parameters)),
            ("matrices", object(matrices)),
            ("iteration", iteration(&instance.iteration)),
        ],
    )
}

/// Its parameters have a key of their own, since one could be called `at` or `vector`.
fn witness(found: &Witness) -> Value {
    let parameters = object(found.parameters.iter().map(|(name, value)| (name, value_of_parameter(value))));
    let rest = Witness { parameters: Vec::new(), ..found.clone() };
    with(claims_json::witness(&rest, Numbers::Exact), [("parameters", parameters)])
}

/// `whole` is set where this is one size, or one instance, of a wider verdict.
pub fn of_claim(outcome: &Outcome, evidence: &Evidence, whole: Option<&Outcome>) -> Value {
    let every_n_from = whole.filter(|whole| whole.scope() == Scope::AllN).map(|whole| whole.n);
    let is_point_of_region = whole.is_some_and(|whole| whole.derivation.is_some() && whole.covers.ranges_over_any());
    let text = &evidence.text;
    let always = json!({
    "kind": "claim",
    "id": outcome.id,
    "verdict": outcome.verdict.to_string(),
    "scope": outcome.scope().to_string(),
    "definitions": text.definitions,
    "statement": outcome.about.statement,
    });
    let budget = text.budget.clone().or_else(|| outcome.budget.as_ref().map(ToString::to_string));
    // Where the budget took the place of rho, the file has the budget alone.
    let has_rho = outcome.budget.is_some();
    let serves = outcome.constant.as_ref().and_then(|constant| constant.upper.as_ref());
    with(
        always,
        [
            ("assume", list(&text.hypotheses)),
            ("for", list(&text.ranges)),
            ("given", object(evidence.given.iter().map(|(name, value)| (name, number(value))))),
            ("rho", serves.filter(|_| outcome.verdict == Verdict::Holds && has_rho).map(number).into()),
            ("budget", budget.into()),
            ("witness", outcome.witness.as_ref().map(witness).into()),
            ("region", json!(evidence.region)),
            ("matrices", outcome.covers.matrices().map(MatrixSet::label).into()),
            ("every_n_from", every_n_from.into()),
            ("point_of_region", is_point_of_region.then_some(true).into()),
            ("premises", outcome.derivation.as_ref().map(|_| outcome.premises()).into()),
        ],
    )
}
