//! The paper's claims for every n, or for a whole region. What they add to any other claim is ρ̄.

use super::catalogue::{Entry, Group, Route, THEOREM_3_6};
use super::findings::Findings;
use super::recurrence::assumed_conditions_line;
use super::{OVERLAPPING_BYTES, Paper, RHO_BAR};
use crate::api::prepared::Prepared;
use crate::api::verdicts::Section;
use crate::api::wide::{ClaimAt, InstanceJudge, WideRun};
use crate::arith::Rational;
use crate::arith::decimal::{Round, to_digits};
use crate::engine::memory;
use crate::error::Result;
use crate::language::syntax::{Claim, Script};
use crate::model::Instance;
use crate::prove::chain::Known;
use crate::prove::outcome::{Outcome, Verdict};
use crate::settings::Settings;
use crate::sync::two_at_a_time;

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
    let mut rho_bar = settings.rho_bar.clone();
    let decide = |entry: &Entry, rho_bar: &Option<Rational>| {
        let settings = Settings { rho_bar: rho_bar.clone(), ..settings.clone() };
        let mut outcome =
            WideRun { settings, judge: &entry.group, ..of_recurrence }.outcome(entry.script, entry.claim, &known)?;
        outcome.witness.iter_mut().for_each(|witness| witness.parameters.retain(|(name, _)| name != RHO_BAR));
        Ok(outcome)
    };
    // The first claims rest on nothing, so their order does not matter.
    let is_free =
        |entry: &&Entry| !entry.needs_rho_bar() && entry.claim.premises.is_empty() && memory::fits(OVERLAPPING_BYTES);
    let (free, later) = entries.split_at(entries.iter().take_while(is_free).count());
    let mut outcomes =
        two_at_a_time(free, |entry| decide(entry, &settings.rho_bar)).into_iter().collect::<Result<Vec<_>>>()?;
    for entry in later {
        let takes_one = has_one_rho_bar || !entry.claim.premises.is_empty() || entry.route() == Route::Premise;
        let needs_one = entry.needs_rho_bar() && takes_one;
        if needs_one && rho_bar.is_none() {
            rho_bar = measured_rho_bar(&of_recurrence, &known)?;
        }
        outcomes.push(decide(entry, if needs_one { &rho_bar } else { &settings.rho_bar })?);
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
