//! From a checked claim to its verdict.

mod approach;
pub mod cases;
mod difference;
mod equality;
mod every_vector;
mod inequality;
mod precision;
mod quadratic;
mod single_case;
mod some_vector;
#[cfg(test)]
mod tests;

use num_traits::Signed;

use cases::Cases;
use equality::Equation;
pub use every_vector::seconds_for_every_vector;
use inequality::Inequalities;
pub use single_case::Ends;

use super::covers::{Covers, Ranged};
use super::eval::{Case, Evaluated, Evaluator, Point, Stop, undefined};
use super::evidence::Evidence;
use super::outcome::{Constant, Outcome, Verdict};
use super::reason::{Assumed, Reason};
use super::session::Session;
use super::witness::Witness;
use super::workbench::Workbench;
use super::{Trouble, all_n, explain};
use crate::arith::rational::to_float;
use crate::arith::{ExactMatrix, Rational};
use crate::language::builtins::Vector;
use crate::language::mistake::Mistake;
use crate::language::syntax::{Claim, Script};
use crate::language::tree::{Checked, Link};
use crate::language::uses::Uses;

type Result<T> = std::result::Result<T, Trouble>;

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Check the claim for this v alone.
    pub v: Option<ExactMatrix>,
    /// Where set, each exact epoch of `Abar(t)` may be rounded to about this many bits.
    pub abar_bits: Option<i64>,
    pub ends: Ends,
    pub margin: bool,
    /// Keep what a certificate needs.
    pub evidence: bool,
}

#[derive(Clone, Debug)]
pub enum Answer {
    Holds,
    Fails(Box<Witness>),
    Undecided(Reason),
}

impl Answer {
    /// The answer to both: the first failure, or else the first doubt.
    fn merge(&mut self, next: Self) {
        if matches!((&*self, &next), (Self::Holds, _) | (Self::Undecided(_), Self::Fails(_))) {
            *self = next;
        }
    }
}

/// The answer to some of a claim's comparisons.
pub struct Partial {
    answer: Answer,
    /// What of the instance the answer rests on; `None` where there is no answer at all.
    held: Option<Uses>,
    remark: Option<Reason>,
}

impl Partial {
    fn new(answer: Answer, held: Uses) -> Self {
        Self { answer, held: Some(held), remark: None }
    }
}

pub fn judge(
    script: &Script,
    claim: &Claim,
    checked: &Checked,
    session: &Session,
    options: &Options,
) -> Result<Outcome> {
    let outcome = decide(script, claim, checked, &Workbench::exact(session), options)?;
    if options.v.is_some() {
        return Ok(outcome.within_strict_budget());
    }
    Ok(all_n::with_proof_by_sites(outcome, (script, checked), session, false)?.within_strict_budget())
}

/// What floats suggest of a claim's constant. It is no verdict, and proves nothing.
pub struct ConstantEstimate {
    pub constant: Option<Constant>,
    pub worst_v: Option<ExactMatrix>,
}

/// Goes through a claim with M applied in floats.
pub fn estimate(
    script: &Script,
    claim: &Claim,
    checked: &Checked,
    session: &Session,
    options: &Options,
) -> Result<ConstantEstimate> {
    let Outcome { constant, worst_v, .. } = decide(script, claim, checked, &Workbench::in_floats(session), options)?;
    Ok(ConstantEstimate { constant, worst_v })
}

fn decide(script: &Script, claim: &Claim, checked: &Checked, bench: &Workbench, options: &Options) -> Result<Outcome> {
    let mut evaluator = Evaluator::new(bench);
    evaluator.point = Point { v: options.v.clone(), ..Point::default() };
    let Session { instance, settings, .. } = bench.session;
    let covers = Covers::of(checked, instance, settings, Ranged::Nothing);
    let open = Outcome { covers, ..Outcome::open(script, claim, instance) };
    let outcome = match (Judge { script, checked, evaluator: &evaluator, options }).decide(open.clone()) {
        Ok(outcome) => outcome,
        Err(stop) => open.because(Verdict::Undecided, explain(script, stop)?),
    };
    let evidence = options.evidence.then(|| Evidence::of(script, claim, checked, bench.session).into());
    Ok(Outcome { spent: bench.meter.budget.spent(), evidence, ..outcome })
}

struct Judge<'a> {
    script: &'a Script,
    checked: &'a Checked,
    evaluator: &'a Evaluator<'a>,
    options: &'a Options,
}

impl Judge<'_> {
    fn decide(&self, mut outcome: Outcome) -> Evaluated<Outcome> {
        let (checked, evaluator) = (self.checked, self.evaluator);
        if let Some((verdict, reason)) = self.unmet_hypothesis()? {
            return Ok(outcome.because(verdict, reason));
        }
        let cases = Cases::new(&checked.ranges, evaluator)?;
        if cases.is_empty() {
            return Ok(outcome.because(Verdict::NotApplicable, Reason::EmptyRange));
        }
        let (inequalities, equalities): (Vec<&Link>, Vec<&Link>) =
            checked.links.iter().partition(|link| link.is_inequality());
        let mut parts = Vec::new();
        for link in equalities {
            let part = Equation::new(link, &cases, evaluator).judge(checked);
            parts.push(part.or_else(|stop| self.as_doubt(stop))?);
        }
        if !inequalities.is_empty() {
            parts.push(self.inequalities(&inequalities, &cases, &mut outcome).or_else(|stop| self.as_doubt(stop))?);
        }
        let mut answer = if checked.is_endless() { Answer::Undecided(Reason::EndlessRange) } else { Answer::Holds };
        let ranges_are_general = !checked.range_uses().depends_on_instance();
        let held = parts.iter().try_fold(checked.range_uses(), |held, part| Some(held | part.held?));
        let ranged = held.map_or(Ranged::Nothing, |apart_from| Ranged::Identically { apart_from });
        let settings = &evaluator.session.settings;
        outcome.covers = Covers::of(checked, evaluator.instance(), settings, ranged);
        outcome.applies = true;
        if let [Partial { remark: Some(remark), .. }] = parts.as_slice()
            && ranges_are_general
        {
            outcome = outcome.remarking(remark.clone());
        }
        parts.into_iter().for_each(|part| answer.merge(part.answer));
        if checked.is_endless() {
            outcome.constant.iter_mut().for_each(|constant| constant.upper = None);
        }
        Ok(match answer {
            Answer::Holds => Outcome { verdict: Verdict::Holds, ..outcome },
            Answer::Fails(witness) => Outcome { verdict: Verdict::Fails, witness: Some(*witness), ..outcome },
            Answer::Undecided(reason) => Outcome { witness: None, ..outcome }.because(Verdict::Undecided, reason),
        })
    }

    /// A doubt about one comparison must not hide that another fails.
    fn as_doubt(&self, stop: Stop) -> Evaluated<Partial> {
        let reason = explain(self.script, stop.clone()).map_err(|_| stop)?;
        Ok(Partial { answer: Answer::Undecided(reason), held: None, remark: None })
    }

    fn unmet_hypothesis(&self) -> Evaluated<Option<(Verdict, Reason)>> {
        let cases = &Cases::new(&[], self.evaluator)?;
        let (budget, options, mut doubt) = (&Rational::default(), &Options::default(), None);
        for (link, label) in &self.checked.hypotheses {
            let answer = match link.is_inequality() {
                true => {
                    precision::judge(Inequalities { links: &[link], cases, budget, options }, self.evaluator)?.answer
                }
                false => Equation::new(link, cases, self.evaluator).at_instance()?,
            };
            let assumed = Assumed { text: self.script.text(link.span), label: label.clone() };
            match answer {
                Answer::Holds => {}
                Answer::Fails(_) => return Ok(Some((Verdict::NotApplicable, Reason::Needs(assumed)))),
                Answer::Undecided(reason) => {
                    doubt = doubt.or(Some((Verdict::Undecided, Reason::UndecidedHypothesis(assumed, reason.into()))))
                }
            }
        }
        Ok(doubt)
    }

    fn budget(&self) -> Evaluated<Rational> {
        let Some(node) = &self.checked.budget else { return Ok(self.evaluator.session.settings.rho.clone()) };
        let budget = self.evaluator.enclosure(node, &Case::default())?;
        match budget.exact().filter(|budget| !budget.is_negative()) {
            Some(budget) => Ok(budget.clone()),
            None => undefined(node.span, Mistake::BadBudget(Box::new(budget))),
        }
    }

    fn inequalities(&self, links: &[&Link], cases: &Cases, outcome: &mut Outcome) -> Evaluated<Partial> {
        let (budget, options) = (self.budget()?, self.options);
        let found = precision::judge(Inequalities { links, cases, budget: &budget, options }, self.evaluator)?;
        let uses = links.iter().fold(Uses::NOTHING, |uses, link| uses | link.uses());
        let mut proofs: Vec<Witness> = found
            .proofs
            .iter()
            .map(|(case, r)| Witness { vectors: vec![(Vector::R, r.entries())], ..cases.describe(case) })
            .collect();
        outcome.witness =
            if proofs.len() > 1 { Some(Witness { cases: proofs, ..Witness::default() }) } else { proofs.pop() };
        let upper = found.constant.as_ref().and_then(|constant| constant.upper.as_ref());
        let room = upper.map(|upper| 1.0 - to_float(upper) / to_float(&budget));
        outcome.margin = room.or(found.margin).filter(|margin| margin.is_finite());
        outcome.budget = uses.any(Uses::RHO).then_some(budget);
        outcome.is_monotone = found.monotone;
        (outcome.constant, outcome.worst_v) = (found.constant, found.point.v);
        let held = uses | self.checked.budget.as_ref().map_or(Uses::NOTHING, |budget| budget.uses);
        let remark = (matches!(found.answer, Answer::Holds) && !found.monotone && outcome.budget.is_some())
            .then_some(Reason::LeastRhoIsNotEnough);
        Ok(Partial { remark, ..Partial::new(found.answer, held) })
    }
}
