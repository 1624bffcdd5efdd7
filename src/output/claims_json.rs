//! Verdicts as JSON. docs/json.md describes the keys.

use serde_json::{Map, Value, json};

use super::Numbers;
use super::json::{conditions, with};
use crate::api::verdicts::Section;
use crate::arith::in_n::InN;
use crate::model::Domain;
use crate::model::parameter::{End, Formula};
use crate::prove::covers::Variation;
use crate::prove::outcome::{Constant, Outcome, Scope};
use crate::prove::witness::{Datum, Witness};

/// The keys of a witness that are not the names of its parameters.
const WITNESS_KEYS: [&str; 16] = [
    "at",
    "permutation",
    "rho",
    "A",
    "v",
    "x",
    "r",
    "vector",
    "term",
    "entry",
    "cases",
    "relation",
    "claimed",
    "computed",
    "difference",
    "parameters",
];

pub fn constant(constant: &Constant, numbers: Numbers) -> Value {
    json!({"lower": numbers.rational(&constant.lower), "upper": constant.upper.as_ref().map(|upper| numbers.rational(upper))})
}

/// Where n varies, a number is its formula in n.
fn covers(outcome: &Outcome, numbers: Numbers) -> Value {
    let is_every_n = outcome.scope() == Scope::AllN;
    let in_n = |formula: &Formula| match formula.in_n.as_ref().and_then(InN::constant) {
        Some(value) => json!({"value": numbers.rational(&value)}),
        None => json!({"formula": formula.text}),
    };
    let end = |end: &End| {
        let at = if is_every_n { in_n(&end.formula) } else { json!({"value": numbers.rational(&end.value)}) };
        with(at, [("included", end.is_included.into())])
    };
    let range = |domain: &Domain| match domain {
        Domain::Unstated => json!({"lower": null, "upper": null}),
        Domain::Interval(ends) => json!({"lower": ends.lower.as_ref().map(end), "upper": ends.upper.as_ref().map(end)}),
        Domain::Spanning => "spanning".into(),
    };
    let mut all = match is_every_n {
        true => json!({"n": {"range": {"lower": {"value": outcome.n, "included": true}, "upper": null}}}),
        false => json!({"n": {"value": outcome.n}}),
    };
    if let Some(set) = outcome.covers.matrices() {
        all["A"] = json!({"range": set.label(), "within_hypotheses": outcome.covers.has_hypotheses()});
    }
    for (name, extent) in outcome.covers.shown() {
        all[name] = match extent {
            Variation::Held(held) => match held.value.as_slice() {
                _ if is_every_n || held.value.is_empty() => in_n(&held.formula),
                [number] => json!({"value": numbers.rational(number)}),
                vector => json!({"value": numbers.vector(vector)}),
            },
            Variation::Ranged { parameter, .. } => {
                json!({"range": range(&parameter.domain), "within_hypotheses": outcome.covers.has_hypotheses()})
            }
        };
    }
    all
}

pub fn outcome(outcome: &Outcome, numbers: Numbers) -> Value {
    let always = json!({
    "id": outcome.id,
    "n": outcome.n,
    "verdict": outcome.verdict.to_string(),
    "scope": outcome.scope().to_string(),
    "covers": covers(outcome, numbers),
    "erratum": outcome.is_erratum(),
    "constant": outcome.constant.as_ref().map(|found| constant(found, numbers)),
    "witness": outcome.witness.as_ref().map(|found| witness(found, numbers)),
    "statement": outcome.about.statement,
    });
    with(
        always,
        [
            ("premises", Some(outcome.premises()).filter(|ids| !ids.is_empty()).into()),
            ("replay", outcome.replay.clone().into()),
            ("reason", outcome.reason().into()),
            ("budget", outcome.budget.as_ref().map(|budget| numbers.rational(budget)).into()),
            ("citation", outcome.about.citation.clone().into()),
            ("title", outcome.about.title.clone().into()),
            ("erratum_note", outcome.about.erratum.as_ref().map(|erratum| erratum.note.clone()).into()),
            ("remark", outcome.is_remark().then_some(true).into()),
        ],
    )
}

pub fn witness(found: &Witness, numbers: Numbers) -> Value {
    let datum = |datum: Datum| match datum {
        Datum::Number(number) => numbers.number(&number),
        Datum::Vector(entries) => numbers.vector(entries),
        Datum::Matrix(matrix) => numbers.matrix(matrix),
        Datum::Indices(indices) => json!(indices),
        Datum::Variables(variables) => {
            variables.iter().map(|(name, value)| (name.clone(), Value::from(*value))).collect::<Map<_, _>>().into()
        }
        Datum::Text(text) => text.into(),
        Datum::List(items) => items.iter().map(|item| witness(item, numbers)).collect(),
    };
    let parameters: Map<_, _> =
        found.parameters.iter().map(|(name, value)| (name.clone(), datum(Datum::of_parameter(value)))).collect();
    let mut ordinary = found.clone();
    ordinary.parameters.retain(|(name, _)| !WITNESS_KEYS.contains(&name.as_str()));
    let fields: Map<_, _> = ordinary.fields().into_iter().map(|(key, value)| (key.to_string(), datum(value))).collect();
    with(fields.into(), [("parameters", Some(parameters).filter(|all| !all.is_empty()).into())])
}

pub fn section(section: &Section, numbers: Numbers) -> Value {
    let regime = section.instance.problem.regime().map(|regime| conditions(&regime.unmet));
    with(
        numbers.problem(&section.instance),
        [
            ("method", section.method.to_string().into()),
            ("confirmed_by_enumeration", section.cross_checked.into()),
            ("regime", regime.into()),
        ],
    )
}
