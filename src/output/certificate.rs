//! Certificates that scripts/check_certificate.py can check. docs/certificates.md gives the format.

use serde_json::{Value, json};

use super::Numbers;
use crate::arith::{ExactMatrix, Rational};
use crate::model::Problem;
use crate::prove::evidence::Term;
use crate::prove::outcome::{Outcome, Verdict};
use crate::rate::Rate;

const VERSION: u32 = 1;

#[derive(Default)]
pub struct Certificate {
    problems: Vec<Value>,
    /// Decided claims that have no certificate of this kind.
    pub left_out: Vec<String>,
}

fn matrix(matrix: &ExactMatrix) -> Value {
    Numbers::Exact.matrix(&matrix.to_rationals())
}

fn of_rate(rate: &Rate) -> Option<Value> {
    let (enclosure, proof) = rate
        .enclosure
        .as_ref()
        .zip(rate.proofs.first().filter(|proof| proof.sequence.is_none()).map(|proof| &proof.bounds))?;
    let side = |(s, x): &(Rational, ExactMatrix)| json!({"s": s.to_string(), "X": matrix(x)});
    Some(json!({
        "kind": "rate",
        "order": rate.order.to_string(),
        "lower": enclosure.lower.to_string(),
        "upper": enclosure.upper.to_string(),
        "below": proof.below.as_ref().map(side),
        "above": side(&proof.above),
    }))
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

impl Certificate {
    pub fn add<'a>(&mut self, problem: &Problem, rates: impl IntoIterator<Item = &'a Rate>, outcomes: &[Outcome]) {
        let items: Vec<Value> =
            rates.into_iter().filter_map(of_rate).chain(outcomes.iter().flat_map(of_outcome)).collect();
        if !items.is_empty() {
            self.problems.push(json!({"description": problem.describe(), "A": matrix(problem.hessian.matrix()), "certificates": items}));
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
        format!("{:#}\n", json!({"format": "rpcd-verify certificate", "version": VERSION, "problems": self.problems}))
    }
}
