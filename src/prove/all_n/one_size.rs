//! The calculus at one n, where going through that n directly is slower or leaves a gap.

use super::inequality::Sizes;
use super::large_n::{Eventually, Examiner, difference_of};
use super::translate::{Reading, Translator};
use super::{Calculus, SizeNote, Strategy};
use crate::engine::Budget;
use crate::error::Result;
use crate::language::syntax::Script;
use crate::language::tree::{Checked, Link, Remainder};
use crate::language::uses::{ParameterSet, Uses};
use crate::model::Rule;
use crate::model::parameter::Formula;
use crate::prove::eval::meter::Meter;
use crate::prove::eval::{Evaluated, Evaluator};
use crate::prove::outcome::{Constant, Outcome, Verdict};
use crate::prove::reason::Reason;
use crate::prove::session::Session;

const SECONDS_AT_ONE_N: f64 = 0.5;

/// Whether the calculus proves an equation for all parameters at the evaluator's n. Its cost does not grow with n.
pub fn proves_equation(link: &Link, series: Option<Remainder>, evaluator: &Evaluator) -> Evaluated<bool> {
    let (instance, settings) = (evaluator.instance(), &evaluator.session.settings);
    let has_locals = !(link.left.locals.is_empty() && link.right.locals.is_empty());
    if has_locals
        || link.uses().any(Uses::DATA | Uses::SIZED)
        || !matches!(instance.iteration.rule, Rule::Coordinates { .. })
    {
        return Ok(false);
    }
    // On a meter of its own, so that to give up leaves the claim its time.
    let meter = Meter::new(Budget::new(SECONDS_AT_ONE_N.min(evaluator.meter.budget.limit() / 4.0), &settings.progress));
    let calculus = Calculus::new(&meter, series.map(|remainder| remainder.order), None);
    let reading = Reading { fixed: ParameterSet::NONE, ..Reading::of(instance, settings, series) };
    let is_zero = difference_of(link, &mut Translator::new(&calculus, reading)).and_then(|sum| calculus.is_zero(&sum));
    evaluator.meter.charge(meter.budget.spent())?;
    Ok(is_zero.unwrap_or(false) && calculus.least_n.get() <= instance.n() as i64)
}

/// Takes up an inequality that is undecided, though it applies. A proof covers what the outcome was to cover.
pub fn with_proof_by_sites(
    outcome: Outcome,
    (script, checked): (&Script, &Checked),
    session: &Session,
    over_region: bool,
) -> Result<Outcome> {
    let is_open = outcome.verdict == Verdict::Undecided && outcome.applies && outcome.undefined().is_none();
    let steps_are_coordinates =
        matches!(session.instance.iteration.rule, Rule::Coordinates { .. }) && session.instance.matrix_set().is_none();
    if !is_open || !steps_are_coordinates || !checked.links.iter().any(Link::is_inequality) {
        return Ok(outcome);
    }
    let mut instance = session.instance.clone();
    for parameter in instance.parameters.iter_mut().filter(|parameter| !parameter.is_vector()) {
        parameter.formula = Formula::constant(&parameter.value[0]);
    }
    instance.relaxation = None;
    let strategy = Strategy { sizes: Sizes::Only(instance.n() as i64), over_region };
    let examiner = Examiner::new(script, &instance, checked, &session.settings, strategy);
    let (found, least_n) = examiner.all_links(false, None)?;
    let outcome = Outcome { spent: outcome.spent + examiner.meter.budget.spent(), ..outcome };
    let (Eventually::Holds(upper), true) = (found, least_n <= instance.n() as i64) else { return Ok(outcome) };
    let has_rho = checked.uses().any(Uses::RHO);
    let lower = outcome.constant.clone().map(|constant| constant.lower).unwrap_or_default();
    let budget = outcome.budget.clone().or_else(|| has_rho.then(|| examiner.budget()).flatten());
    let constant = has_rho.then_some(Constant { lower, upper });
    let proved = Outcome { constant, budget, witness: None, evidence: None, is_monotone: true, ..outcome };
    Ok(proved.because(Verdict::Holds, Reason::other(SizeNote::BySites)))
}
