//! Certificates that scripts/check_certificate.py can check. docs/certificates.md gives the format.

use itertools::Itertools;
use serde_json::{Value, json};

use super::Numbers;
use super::json::{from_one, with};
use crate::api::Results;
use crate::arith::{Enclosure, ExactMatrix, Rational};
use crate::model::{Instance, Iteration, Order, Schedule};
use crate::prove::evidence::Term;
use crate::prove::outcome::{Outcome, Verdict};
use crate::rate::{Bounds, Rate};

#[derive(Default)]
pub struct Certificate {
    problems: Vec<Value>,
    /// Whether it holds anything that version 1 has no words for.
    needs_second_version: bool,
    /// Decided claims that have no certificate of this kind.
    pub left_out: Vec<String>,
}

fn matrix(matrix: &ExactMatrix) -> Value {
    Numbers::Exact.matrix(matrix)
}

fn sides(mut item: Value, bounds: &Bounds) -> Value {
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
    let is_one_step = matches!(rate.order.schedule(iteration), Schedule::Drawn(_)) && iteration.closing.is_none();
    let of_epoch =
        |(s, _): &(Rational, ExactMatrix)| num_traits::Pow::pow(s, if is_one_step { iteration.count() } else { 1 });
    let below = rate.proofs.iter().filter_map(|proof| proof.bounds.below.as_ref()).map(of_epoch).max();
    let above = rate.proofs.iter().map(|proof| of_epoch(&proof.bounds.above)).max()?;
    Some(Enclosure::new(enclosure.lower.min(below.unwrap_or_default()), enclosure.upper.max(above)))
}

fn is_given_by_matrix(iteration: &Iteration) -> bool {
    iteration.is_plain() && iteration.sequence.is_sorted()
}

fn of_rate(rate: &Rate) -> Option<Value> {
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

fn of_outcome(outcome: &Outcome) -> impl Iterator<Item = Value> {
    let term = |term: &Term| json!({"coefficient": term.coefficient.to_string(), "epochs": term.epochs, "X": matrix(&term.matrix)});
    outcome.evidence.iter().map(move |evidence| {
        json!({
        "kind": "semidefinite",
        "claim": outcome.id,
        "statement": outcome.about.statement,
        "rho": evidence.rho.as_ref().map(ToString::to_string),
        "verdict": outcome.verdict.to_string(),
        "constant": matrix(&evidence.constant),
        "terms": evidence.terms.iter().map(term).collect::<Value>(),
        "witness": evidence.witness.as_ref().map(|x| Numbers::Exact.vector(&x.entries())),
        })
    })
}

fn steps(iteration: &Iteration) -> Value {
    if is_given_by_matrix(iteration) {
        return Value::Null;
    }
    let step = |k: usize| {
        let factored = iteration.steps.factored(k);
        json!({"U": matrix(&factored.u), "W": matrix(&factored.w), "weight": iteration.weights[k].to_string()})
    };
    let all = json!({"steps": (0..iteration.count()).map(step).collect::<Value>(), "sequence": from_one(&iteration.sequence)});
    with(all, [("closing", iteration.closing.as_ref().map(matrix).into())])
}

impl Certificate {
    pub fn of(results: &Results) -> Self {
        let mut certificate = Self::default();
        match results {
            Results::Verdicts(verdicts) => verdicts
                .sections
                .iter()
                .for_each(|found| certificate.add(&found.instance, &found.rates, &found.outcomes)),
            Results::Values(all) => all.iter().for_each(|found| certificate.add(&found.instance, &found.rates, &[])),
            Results::Rates(all) => {
                for found in all {
                    let rates = found.factors.iter().filter_map(|factor| factor.rate.clone().ok()).collect_vec();
                    certificate.add(&found.instance, &rates, &[]);
                }
            }
            _ => {}
        }
        certificate
    }

    fn add(&mut self, instance: &Instance, rates: &[Rate], outcomes: &[Outcome]) {
        let address = std::sync::Arc::as_ptr;
        for iteration in [&instance.iteration]
            .into_iter()
            .chain(rates.iter().map(|rate| &rate.iteration))
            .unique_by(|found| address(found))
        {
            let is_own = address(iteration) == address(&instance.iteration);
            let rates = rates.iter().filter(|rate| address(&rate.iteration) == address(iteration));
            let items = rates
                .clone()
                .filter_map(of_rate)
                .chain(outcomes.iter().filter(|_| is_own).flat_map(of_outcome))
                .collect_vec();
            if items.is_empty() {
                continue;
            }
            let (description, steps) =
                (Instance { iteration: iteration.clone(), ..instance.clone() }.describe(), steps(iteration));
            self.needs_second_version |=
                !steps.is_null() || rates.into_iter().any(|rate| !Order::USUAL.contains(&rate.order));
            let problem =
                json!({"description": description, "A": matrix(iteration.objective.matrix()), "certificates": items});
            self.problems.push(with(problem, [("iteration", steps)]));
        }
        let uncovered = outcomes.iter().filter(|outcome| {
            matches!(outcome.verdict, Verdict::Holds | Verdict::Fails) && outcome.evidence.is_empty()
        });
        self.left_out.extend(uncovered.map(|outcome| outcome.id.clone()));
    }

    pub fn is_empty(&self) -> bool {
        self.problems.is_empty()
    }

    pub fn text(&self) -> String {
        let version = if self.needs_second_version { 2 } else { 1 };
        format!("{:#}\n", json!({"format": "rpcd-verify certificate", "version": version, "problems": self.problems}))
    }
}
