//! Certificates that scripts/check_certificate.py can check. docs/certificates.md gives the format.

mod rate;

use itertools::Itertools;
use rate::of_rate;
use serde_json::{Value, json};

use super::Numbers;
use super::json::{from_one, with};
use crate::api::Results;
use crate::arith::ExactMatrix;
use crate::model::{Instance, Iteration, Order};
use crate::prove::evidence::Term;
use crate::prove::outcome::{Outcome, Verdict};
use crate::rate::Rate;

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

fn is_given_by_matrix(iteration: &Iteration) -> bool {
    iteration.is_plain() && iteration.sequence.is_sorted()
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
