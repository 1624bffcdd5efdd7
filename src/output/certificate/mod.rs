//! Certificates that python/rpcd_checker can check. docs/certificates.md gives the format.

mod claim;
mod rate;

use std::collections::HashMap;

use itertools::Itertools;
use rate::of_rate;
use serde_json::{Value, json};

use super::Numbers;
use super::json::{from_one, with};
use crate::api::Results;
use crate::arith::ExactMatrix;
use crate::model::{Instance, Iteration, Order};
use crate::prove::outcome::{Outcome, Verdict};
use crate::rate::Rate;

#[derive(Default)]
pub struct Certificate {
    /// Each with its items.
    problems: Vec<(Value, Vec<Value>)>,
    /// The place of a problem in that list, by its text.
    places: HashMap<String, usize>,
    /// The least version that has words for all that it holds, where that is not the first.
    version: u8,
    /// Decided claims that the language cannot state, or whose proof the checker could not follow.
    pub left_out: Vec<String>,
}

fn matrix(matrix: &ExactMatrix) -> Value {
    Numbers::Exact.matrix(matrix)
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
            Results::Verdicts(verdicts) => {
                verdicts.sections.iter().for_each(|section| certificate.add_verdicts(&section.outcomes));
            }
            Results::Values(all) => all.iter().for_each(|found| certificate.add_rates(&found.instance, &found.rates)),
            Results::Rates(all) => {
                for found in all {
                    let rates = found.factors.iter().filter_map(|factor| factor.rate.clone().ok()).collect_vec();
                    certificate.add_rates(&found.instance, &rates);
                }
            }
            _ => {}
        }
        certificate
    }

    /// Puts an item under its problem, unless it is there already.
    fn add(&mut self, setting: Value, item: Value) {
        let place = *self.places.entry(setting.to_string()).or_insert(self.problems.len());
        if place == self.problems.len() {
            self.problems.push((setting, Vec::new()));
        }
        let (_, items) = &mut self.problems[place];
        if !items.contains(&item) {
            items.push(item);
        }
    }

    fn add_rates(&mut self, instance: &Instance, rates: &[Rate]) {
        for rate in rates {
            let Some(item) = of_rate(rate) else { continue };
            let (iteration, steps) = (&rate.iteration, steps(&rate.iteration));
            if !steps.is_null() || !Order::USUAL.contains(&rate.order) {
                self.version = self.version.max(2);
            }
            let description = Instance { iteration: iteration.clone(), ..instance.clone() }.describe();
            let setting = json!({"description": description, "A": matrix(iteration.objective.matrix())});
            self.add(with(setting, [("iteration", steps)]), item);
        }
    }

    fn add_verdicts(&mut self, outcomes: &[Outcome]) {
        for evidence in outcomes
            .iter()
            .flat_map(|outcome| outcome.at_small_sizes.iter().chain([outcome]))
            .flat_map(|part| &part.evidence)
        {
            self.add_rates(&evidence.instance, &evidence.rates);
        }
        for outcome in outcomes.iter().filter(|outcome| matches!(outcome.verdict, Verdict::Holds | Verdict::Fails)) {
            let mut is_covered = self.add_claim(outcome, None);
            for part in &outcome.at_small_sizes {
                is_covered |= self.add_claim(part, Some(outcome));
            }
            if !is_covered {
                self.left_out.push(outcome.id.clone());
            }
        }
    }

    /// With its premises before it. `whole` is the wider verdict that it is a part of. Returns whether it was added.
    fn add_claim(&mut self, outcome: &Outcome, whole: Option<&Outcome>) -> bool {
        let Some(evidence) = &outcome.evidence else { return false };
        let premises = outcome.derivation.iter().flat_map(|proof| &proof.premises);
        if !premises.into_iter().all(|premise| self.add_claim(premise, None)) {
            return false;
        }
        self.add(claim::setting(&evidence.instance), claim::of_claim(outcome, evidence, whole));
        let is_endless = evidence.text.ranges.iter().any(|range| range.ends_with(".."));
        let is_derived = outcome.derivation.is_some() || whole.is_some_and(|whole| whole.derivation.is_some());
        self.version =
            self.version.max(if is_endless || is_derived || outcome.covers.matrices().is_some() { 3 } else { 2 });
        true
    }

    pub fn is_empty(&self) -> bool {
        self.problems.is_empty()
    }

    pub fn text(&self) -> String {
        let version = self.version.max(1);
        let problem =
            |(setting, items): &(Value, Vec<Value>)| with(setting.clone(), [("certificates", items.clone().into())]);
        let problems: Value = self.problems.iter().map(problem).collect();
        format!("{:#}\n", json!({"format": "rpcd-verify certificate", "version": version, "problems": problems}))
    }
}
