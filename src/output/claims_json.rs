//! Verdicts as JSON. docs/json.md describes the keys.

use serde_json::{Map, Value, json};

use super::{Numbers, SCHEMA};
use crate::arith::Enclosure;
use crate::arith::decimal::{Round, to_digits};
use crate::papers::wright_lee::recurrence::{QUADRUPLET, Quadruplet};
use crate::papers::wright_lee::run::{Run, Section};
use crate::prove::outcome::{Datum, Outcome, Verdict, Witness};
use crate::search::Searched;

pub fn run(run: &Run, numbers: Numbers) -> Value {
    let in_sections = run.sections.iter().enumerate().flat_map(|(place, section)| {
        section.outcomes.iter().map(move |result| {
            with(outcome(result, numbers), [("problem", place.into()), ("exposed", section.exposes_errata.into())])
        })
    });
    let searched = run.searches.iter().map(|(searched, replay)| {
        with(outcome(&searched.outcome, numbers), [("search", search(searched, replay.as_deref(), numbers))])
    });
    json!({
        "schema": SCHEMA,
        "results": in_sections.chain(searched).collect::<Value>(),
        "problems": run.sections.iter().map(|found| section(found, numbers)).collect::<Value>(),
        "summary": {
            "holds": run.count(Verdict::Holds),
            "fails": run.count(Verdict::Fails),
            "errata_refuted": run.refuted_errata().count(),
            "undecided": run.count(Verdict::Undecided),
            "not_applicable": run.count(Verdict::NotApplicable),
        },
    })
}

/// Adds the keys whose values are not null.
fn with<const N: usize>(mut object: Value, fields: [(&str, Value); N]) -> Value {
    for (key, value) in fields.into_iter().filter(|(_, value)| !value.is_null()) {
        object[key] = value;
    }
    object
}

fn outcome(outcome: &Outcome, numbers: Numbers) -> Value {
    let constant = outcome.constant.as_ref().map(|constant| json!({"lower": numbers.rational(&constant.lower), "upper": constant.upper.as_ref().map(|upper| numbers.rational(upper))}));
    let always = json!({
        "id": outcome.id,
        "n": outcome.n,
        "verdict": outcome.verdict.to_string(),
        "scope": outcome.scope.to_string(),
        "erratum": outcome.erratum,
        "constant": constant,
        "witness": outcome.witness.as_ref().map(|found| witness(found, numbers)),
        "statement": outcome.about.statement,
    });
    with(
        always,
        [
            ("reason", outcome.reason.clone().into()),
            ("budget", outcome.budget.as_ref().map(|budget| numbers.rational(budget)).into()),
            ("citation", outcome.about.citation.clone().into()),
            ("title", outcome.about.title.clone().into()),
            ("erratum_note", outcome.about.erratum.clone().into()),
        ],
    )
}

fn witness(found: &Witness, numbers: Numbers) -> Value {
    let datum = |datum: &Datum| match datum {
        Datum::Number(number) => {
            number.exact().map_or_else(|| numbers.enclosure(&outward(number)), |exact| numbers.rational(exact))
        }
        Datum::Vector(entries) => numbers.vector(entries),
        Datum::Indices(indices) => json!(indices),
        Datum::Variables(variables) => {
            variables.iter().map(|(name, value)| (name.clone(), Value::from(*value))).collect::<Map<_, _>>().into()
        }
        Datum::Text(text) => text.clone().into(),
        Datum::List(items) => items.iter().map(|item| witness(item, numbers)).collect(),
    };
    found.fields.iter().map(|(name, value)| (name.clone(), datum(value))).collect::<Map<_, _>>().into()
}

pub fn outward(value: &Enclosure) -> Enclosure {
    Enclosure::new(to_digits(&value.lower, 20, Round::Down), to_digits(&value.upper, 20, Round::Up))
}

fn section(section: &Section, numbers: Numbers) -> Value {
    let regime = section
        .problem
        .parameters()
        .map(|parameters| parameters.outside_regime())
        .map(|unmet| json!({"holds": unmet.is_empty(), "unmet": unmet}));
    let recurrence = section.conditions.as_ref().map(|conditions| {
        json!({
            "rho_bar": numbers.rational(&conditions.rho_bar),
            "measured": conditions.is_measured,
            "rho_hat": numbers.rational(&conditions.rho_hat),
            "conditions": {"holds": conditions.unmet.is_empty(), "unmet": conditions.unmet},
        })
    });
    let quadruplet = |(t, row): (usize, &Quadruplet)| {
        let entry = |((name, _), (value, bound)): (&(&str, &str), &(Enclosure, Enclosure))| {
            (
                name.to_string(),
                json!({"value": numbers.enclosure(&outward(value)), "bound": numbers.enclosure(&outward(bound))}),
            )
        };
        with(QUADRUPLET.iter().zip(row).map(entry).collect::<Map<_, _>>().into(), [("t", t.into())])
    };
    let first_step = section.first_step.as_ref().map(|step| {
        json!({
            "f0": numbers.rational(&step.before),
            "expected_f1": numbers.rational(&step.mean),
            "printed_bound": numbers.rational(&step.printed_bound),
            "corrected_bound": numbers.rational(&step.corrected_bound),
            "steps": step.steps.iter().map(|(after, bound)| json!({"f1": numbers.rational(after), "bound": numbers.rational(bound)})).collect::<Value>(),
        })
    });
    with(
        numbers.problem(&section.problem),
        [
            ("method", section.method.to_string().into()),
            ("confirmed_by_enumeration", section.cross_checked.into()),
            ("regime", regime.into()),
            ("recurrence", recurrence.into()),
            (
                "quadruplets",
                (!section.quadruplets.is_empty())
                    .then(|| (1..).zip(&section.quadruplets).map(quadruplet).collect::<Value>())
                    .into(),
            ),
            ("first_iteration", first_step.into()),
        ],
    )
}

fn search(searched: &Searched, replay: Option<&str>, numbers: Numbers) -> Value {
    let problem = |problem: &crate::Problem| {
        with(
            numbers.problem(problem),
            [("matrix", problem.parameters().is_none().then(|| numbers.matrix(&problem.matrix())).into())],
        )
    };
    json!({
        "decided": searched.decided,
        "skipped": searched.skipped,
        "undecided": searched.undecided,
        "counterexample": searched.counterexample.as_ref().map(problem),
        "tightest_margin": searched.tightest.as_ref().map(|(margin, _)| margin),
        "replay": replay,
    })
}
