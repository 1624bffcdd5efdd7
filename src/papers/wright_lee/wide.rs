//! The paper's claims for every n, or for a whole region. What they add to any other claim is ρ̄.

use super::catalogue::{Entry, Group, Route, THEOREM_3_6};
use super::findings::Findings;
use super::recurrence::assumed_conditions_line;
use super::{Paper, RHO_BAR};
use crate::api::prepared::Prepared;
use crate::api::verdicts::Section;
use crate::api::wide::{ClaimAt, InstanceJudge, WideRun};
use crate::arith::Rational;
use crate::arith::decimal::{Round, to_digits};
use crate::error::Result;
use crate::language::syntax::{Claim, Script};
use crate::model::Instance;
use crate::prove::chain::Known;
use crate::prove::outcome::{Outcome, Verdict};
use crate::settings::Settings;

impl InstanceJudge for Group {
    /// A proof may cover every ρ̄, but only the paper's own can refute. So that is measured here.
    fn judge(&self, at: &ClaimAt, by_rules: bool) -> Result<Outcome> {
        let (paper, entry) =
            (Paper::new(at.instance, at.settings)?, Entry { group: *self, script: at.script, claim: at.claim });
        if by_rules {
            Ok(paper.check_all(&[entry], at.options)?.remove(0))
        } else {
            paper.check_directly(entry, at.options)
        }
    }

    fn generalised(&self, instance: Instance, settings: &Settings) -> Instance {
        let mut instance = Paper::in_its_form(&instance);
        instance.parameters.push(Paper::any_rho_bar(settings));
        instance
    }

    /// One run has many claims without a proof for every n.
    fn spare_seconds(&self) -> f64 {
        0.02
    }

    fn key(&self, script: &Script, claim: &Claim, settings: &Settings) -> String {
        let needs_rho_bar = Entry { group: *self, script, claim }.needs_rho_bar();
        settings.rho_bar.iter().filter(|_| needs_rho_bar).map(ToString::to_string).collect()
    }
}

/// One ρ̄ that serves in Theorem 3.6 wherever the run goes, if that is proved.
fn measured_rho_bar(run: &WideRun, known: &Known) -> Result<Option<Rational>> {
    let mut greatest = Some(Rational::default());
    for entry in Group::Recurrence.entries().filter(|entry| entry.claim.is_named(THEOREM_3_6)) {
        let outcome = run.verdict(entry.script, entry.claim, known)?;
        let upper = outcome.constant.and_then(|constant| constant.upper).filter(|_| outcome.verdict == Verdict::Holds);
        greatest = greatest.zip(upper).map(|(so_far, upper)| so_far.max(to_digits(&upper, 2, Round::Up)));
    }
    Ok(greatest)
}

/// A claim of the recurrence is for every ρ̄, unless it rests on others or all are to have one.
pub fn section(
    prepared: &Prepared,
    point: usize,
    first_n: usize,
    entries: &[Entry],
    has_one_rho_bar: bool,
) -> Result<(Section, Findings)> {
    let (settings, known) = (&prepared.job.settings, Known::default());
    let of_recurrence = WideRun { prepared, point, first_n, settings: settings.clone(), judge: &Group::Recurrence };
    let (mut outcomes, mut rho_bar) = (Vec::new(), settings.rho_bar.clone());
    for entry in entries {
        let mut run = WideRun { settings: settings.clone(), judge: &entry.group, ..of_recurrence };
        let takes_one = has_one_rho_bar || !entry.claim.premises.is_empty() || entry.route() == Route::Premise;
        if entry.needs_rho_bar() && takes_one {
            if rho_bar.is_none() {
                rho_bar = measured_rho_bar(&of_recurrence, &known)?;
            }
            run.settings.rho_bar = rho_bar.clone();
        }
        let mut outcome = run.outcome(entry.script, entry.claim, &known)?;
        outcome.witness.iter_mut().for_each(|witness| witness.parameters.retain(|(name, _)| name != RHO_BAR));
        outcomes.push(outcome);
    }
    let mut section = of_recurrence.section(outcomes)?;
    let paper = Paper::new(&section.instance, settings)?;
    let conditions =
        rho_bar.map(|rho_bar| paper.assumed_conditions(rho_bar, settings.rho_bar.is_none())).transpose()?;
    if let Some(conditions) = &conditions {
        section.remarks = assumed_conditions_line(conditions).lines().map(String::from).collect();
    }
    Ok((section, Findings { conditions, ..Findings::default() }))
}
