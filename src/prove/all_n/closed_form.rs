//! The value of an expression for every n.

use super::Calculus;
use super::bounds::{LAST, Site};
pub use super::large_n::SAMPLE_N;
use super::large_n::reason_for;
use super::sum::Sum;
use super::translate::{Reading, Translator};
use crate::arith::in_n::InN;
use crate::error::Result;
use crate::language::mistake::{Dependence, Mistake, Role, fault};
use crate::language::syntax::Script;
use crate::language::tree::{CheckedExpr, Node, Remainder};
use crate::language::uses::Uses;
use crate::model::{Instance, Rule};
use crate::prove::eval::Evaluated;
use crate::prove::eval::meter::Meter;
use crate::prove::reason::Reason;
use crate::prove::values::Evaluation;
use crate::settings::Settings;

/// Below the calculus's own n, this many sizes are tried one by one.
const MOST_SMALL_SIZES: i64 = 40;

pub struct ClosedForm {
    pub sum: Sum,
    pub from_n: i64,
    pub remainder: Option<Remainder>,
}

/// `instance` and `wanted` are for some n of at least `SAMPLE_N`.
pub fn derive(
    script: &Script,
    wanted: &CheckedExpr,
    instance: &Instance,
    settings: &Settings,
    from: usize,
) -> Result<Evaluation> {
    let node = &wanted.node;
    if node.uses.any(Uses::PERMUTATION) {
        return fault(node.span, Mistake::DependsOn(Role::Value, Dependence::Permutation))
            .map_err(|fault| script.error(fault));
    }
    if !matches!(instance.iteration.rule, Rule::Coordinates { .. }) {
        return Ok(Evaluation::Undecided(Reason::other(super::Outside::NoText)));
    }
    // A stays A unless the expression looks inside it.
    let is_general = script.problem.is_none()
        && wanted.remainder.is_none()
        && !node.uses.any(Uses::STEPS)
        && !node.names_a_parameter();
    let reading = Reading { is_general, ..Reading::of(instance, settings, wanted.remainder) };
    match closed_form(wanted, reading, &Meter::new(settings.claim_budget()), from as i64) {
        Ok(form) => Ok(Evaluation::Formula(form)),
        Err(stop) => Ok(Evaluation::Undecided(reason_for(script, stop)?)),
    }
}

fn closed_form(wanted: &CheckedExpr, reading: Reading, meter: &Meter, from: i64) -> Evaluated<ClosedForm> {
    let cutoff = wanted.remainder.map(|remainder| remainder.order);
    let calculus = Calculus::new(meter, cutoff, None);
    let sum = Translator::new(&calculus, reading).sum(&wanted.node)?;
    let sum = if calculus.is_quickly_zero(&sum)? { Sum::zero(sum.shape) } else { sum };
    let least_n = calculus.least_n.get().max(from);
    let is_true_at =
        |n: &i64| is_true_at(&sum, &wanted.node, reading, &Calculus::new(meter, cutoff, Some(*n)), *n).unwrap_or(false);
    let from_n = (from.max(least_n - MOST_SMALL_SIZES)..least_n).rev().take_while(is_true_at).last().unwrap_or(least_n);
    Ok(ClosedForm { sum, from_n, remainder: wanted.remainder })
}

impl Calculus<'_> {
    /// Terms on positions can cancel without looking alike.
    fn is_quickly_zero(&self, sum: &Sum) -> Evaluated<bool> {
        Ok(sum.terms.len() <= 40 && sum.terms.keys().all(|term| term.weights.len() <= 3) && self.is_zero(sum)?)
    }
}

fn is_true_at(formula: &Sum, node: &Node, reading: Reading, calculus: &Calculus, n: i64) -> Evaluated<bool> {
    let mut difference = Translator::new(calculus, reading).sum(node)?;
    for (term, number) in &formula.terms {
        let term = term.moved(&|variable| if variable == LAST { calculus.last() } else { Site::of(variable) });
        // The formula would name an entry that is not there.
        let is_beyond =
            term.sites().any(|site| site.variable == super::bounds::ZERO && !(1..=n).contains(&site.offset));
        let Some(value) = number.at(n).filter(|_| !is_beyond) else { return Ok(false) };
        calculus.add_term(&mut difference, &term, &InN::from(&-value))?;
    }
    calculus.is_zero(&difference)
}
