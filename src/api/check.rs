//! A user's own claims, at each instance.

use super::messages::Messages;
use super::prepared::Prepared;
use super::verdicts::{Section, Verdicts, exposing_point};
use super::wide::{ClaimAt, InstanceJudge, WideRun};
use super::{BadRequest, Job, SweepPoint};
use crate::error::{Error, Result};
use crate::language::mistake::{BadText, Diagnostic};
use crate::language::resolve::{Overrides, Resolver};
use crate::language::syntax::{Claim, Script};
use crate::language::tree::Checked;
use crate::language::uses::Uses;
use crate::limits::DENSE_N;
use crate::model::Instance;
use crate::prove::Trouble;
use crate::prove::all_n::closed_form::SAMPLE_N;
use crate::prove::chain::{Chain, Decider, Known};
use crate::prove::instance::{Options, judge};
use crate::prove::outcome::{Outcome, Verdict};
use crate::prove::reason::Reason;
use crate::prove::session::Session;
use crate::request::Request;
use crate::settings::Settings;

/// Mistakes that one message shows.
const MOST_MISTAKES: usize = 5;

/// A claim with its names looked up at one instance, or what is wrong with it there.
pub type CheckedOrWrong = std::result::Result<Checked, Diagnostic>;

pub fn prepare(job: &Job) -> Result<Prepared<'_>> {
    job.statements().ok_or(BadRequest::NoClaims)?;
    let prepared = job.prepare()?;
    require_claims(&prepared.script)?;
    // An erratum is run again without the caller's problem.
    let plain = job.beside(Request::default(), job.settings.clone())?;
    for claim in &prepared.script.claims {
        for (name, _) in claim.exposed_at.iter().filter(|(name, _)| name != "n") {
            plain.require_settable(name, &prepared.script).map_err(|fault| at_exposure(fault.into(), claim))?;
        }
    }
    Ok(prepared)
}

pub fn run(job: &Job) -> Result<Verdicts> {
    let prepared = prepare(job)?;
    let sections = if job.coverage().is_wide() { wide_sections(&prepared) } else { sections(&prepared) }?;
    let mut verdicts = Verdicts { sections, ..Verdicts::default() };
    if job.request.shard.is_none() {
        require_defined_somewhere(&verdicts.sections)?;
        expose(&prepared, &verdicts.failed_ids(), &mut verdicts)?;
    }
    Ok(verdicts)
}

fn sections(prepared: &Prepared) -> Result<Vec<Section>> {
    let (job, script, instances) = (prepared.job, &prepared.script, prepared.instances()?);
    let resolved = resolve_everywhere(
        script,
        instances.iter().map(|(_, instance)| instance),
        &Overrides::default(),
        &job.messages,
    )?;
    let mut sections = Vec::new();
    for ((point, instance), resolved) in job.taken(instances.iter().zip(resolved)) {
        sections.push(section(prepared, &script.claims, resolved, instance, point)?);
    }
    Ok(sections)
}

fn wide_sections(prepared: &Prepared) -> Result<Vec<Section>> {
    let (job, script, instances) = (prepared.job, &prepared.script, prepared.instances()?);
    // A claim such as e(3) == … has a meaning only from some n on.
    let larger =
        prepared.moved(0, (instances[0].1.n() + SAMPLE_N).min(DENSE_N), &[]).ok().filter(|_| job.coverage().every_n);
    let everywhere = instances.iter().map(|(_, instance)| instance).chain(&larger);
    let resolved = resolve_everywhere(script, everywhere, &prepared.overrides(), &job.messages)?;
    let is_about_instance = resolved.iter().flatten().flatten().any(Checked::is_about_the_instance);
    let (mut sections, judge) = (Vec::new(), OwnClaims(prepared.overrides()));
    for point in job.taken(0..instances.len()) {
        let run =
            WideRun { prepared, point, first_n: instances[point].1.n(), settings: job.settings.clone(), judge: &judge };
        let known = Known::default();
        let outcomes = script.claims.iter().map(|claim| run.outcome(script, claim, &known)).collect::<Result<_>>()?;
        sections.push(Section { is_about_instance, ..run.section(outcomes)? });
    }
    Ok(sections)
}

/// Runs each erratum that has not shown yet at the parameters that it names.
pub fn expose(prepared: &Prepared, failed: &[String], verdicts: &mut Verdicts) -> Result<()> {
    for claim in &prepared.script.claims {
        let Some(point) = exposing_point(claim, failed) else { continue };
        let instance = prepared.elsewhere(&point).map_err(|error| at_exposure(error, claim))?;
        let resolved = vec![resolve(&prepared.script, claim, &instance, &Overrides::default())];
        let exposed = section(prepared, std::slice::from_ref(claim), resolved, &instance, &point)?;
        require_defined_somewhere(std::slice::from_ref(&exposed))?;
        verdicts.add_exposure(exposed);
    }
    Ok(())
}

/// A user's claims in a wide run.
struct OwnClaims(Overrides);

impl InstanceJudge for OwnClaims {
    fn judge(&self, at: &ClaimAt, by_rules: bool) -> Result<Outcome> {
        let decider = AtInstance { session: &Session::new(at.instance, at.settings)?, overrides: self.0.clone() };
        match by_rules {
            true => Chain { decider: &decider, script: at.script, options: at.options, known: &Known::default() }
                .judge(at.claim),
            false => decider.decide(at.script, at.claim, at.options),
        }
    }
}

fn at_exposure(error: Error, claim: &Claim) -> Error {
    error.at(format!("`exposed at` of claim {}", claim.id))
}

pub fn require_claims(script: &Script) -> Result<(), BadText> {
    if script.claims.is_empty() { Err(BadText::NoClaim(script.name().into())) } else { Ok(()) }
}

pub fn resolve(script: &Script, claim: &Claim, instance: &Instance, overrides: &Overrides) -> CheckedOrWrong {
    Resolver::new(script, instance, overrides).claim(claim).map_err(|fault| script.diagnostic(fault))
}

/// Finds every mistake that can be found without computing. A claim that has a meaning at some instance is no mistake.
pub fn resolve_everywhere<'a>(
    script: &Script,
    instances: impl Iterator<Item = &'a Instance>,
    overrides: &Overrides,
    messages: &Messages,
) -> Result<Vec<Vec<CheckedOrWrong>>> {
    let mut all: Vec<Vec<CheckedOrWrong>> = Vec::new();
    for instance in instances {
        instance.problem.require_dense_size()?;
        all.push(script.claims.iter().map(|claim| resolve(script, claim, instance, overrides)).collect());
    }
    let mut mistakes: Vec<Diagnostic> = Vec::new();
    for place in 0..script.claims.len() {
        if let Some(Err(first)) = all.first().map(|first| &first[place])
            && all.iter().all(|at_instance| at_instance[place].is_err())
            && mistakes.len() < MOST_MISTAKES
            && !mistakes.iter().any(|known| known.is_at(first))
        {
            mistakes.push(first.clone());
        }
    }
    if !mistakes.is_empty() {
        return Err(BadText::Mistakes(mistakes).into());
    }
    for checked in all.iter().flatten().flatten() {
        messages.warn_of(script, &checked.warnings);
    }
    Ok(all)
}

/// A user's claims at one instance.
struct AtInstance<'a> {
    session: &'a Session,
    overrides: Overrides,
}

impl Decider for AtInstance<'_> {
    fn settings(&self) -> &Settings {
        &self.session.settings
    }

    fn first_size(&self) -> usize {
        self.session.instance.n()
    }

    fn stated(&self, script: &Script, claim: &Claim) -> Result<(Instance, Checked), Trouble> {
        let checked = resolve(script, claim, &self.session.instance, &self.overrides);
        Ok((self.session.instance.clone(), checked.map_err(|diagnostic| Trouble::Undefined(diagnostic.into()))?))
    }

    /// A claim that is undefined here is undecided for that reason.
    fn decide(&self, script: &Script, claim: &Claim, options: &Options) -> Result<Outcome> {
        let judged = self.stated(script, claim).and_then(|(_, checked)| {
            if checked.uses().any(Uses::ENGINE) {
                self.session.require_named_method().map_err(Error::from)?;
            }
            judge(script, claim, &checked, self.session, options)
        });
        match judged {
            Err(Trouble::Undefined(diagnostic)) => {
                let open = Outcome::open(script, claim, &self.session.instance);
                Ok(open.because(Verdict::Undecided, Reason::Undefined(diagnostic)))
            }
            other => Ok(other?),
        }
    }
}

pub fn outcomes(script: &Script, claims: &[Claim], session: &Session, options: &Options) -> Result<Vec<Outcome>> {
    let (decider, known) = (AtInstance { session, overrides: Overrides::default() }, Known::default());
    let (n, progress) = (session.instance.n(), &session.settings.progress);
    let mut outcomes = Vec::new();
    for claim in claims {
        progress.stage(&format!("{} at n = {n}", claim.id));
        let outcome = Chain { decider: &decider, script, options, known: &known }.judge(claim)?;
        progress.found(&outcome.headline());
        outcomes.push(outcome);
    }
    Ok(outcomes)
}

fn section(
    prepared: &Prepared,
    claims: &[Claim],
    resolved: Vec<CheckedOrWrong>,
    instance: &Instance,
    point: &SweepPoint,
) -> Result<Section> {
    let session = &Session::new(instance, &prepared.job.settings_at(point))?;
    let is_about_instance = resolved.iter().flatten().any(Checked::is_about_the_instance);
    // Before any work is done.
    if resolved.iter().flatten().any(|checked| checked.uses().any(Uses::ENGINE)) {
        session.require_named_method()?;
    }
    let outcomes = outcomes(&prepared.script, claims, session, &prepared.job.options())?;
    Ok(Section { is_about_instance, ..Section::new(session, point, outcomes) })
}

/// A claim that is undefined at every instance is a mistake in the text.
fn require_defined_somewhere(sections: &[Section]) -> Result<()> {
    for place in 0..sections.first().map_or(0, |section| section.outcomes.len()) {
        let undefined: Option<Vec<_>> = sections.iter().map(|section| section.outcomes[place].undefined()).collect();
        if let Some(&diagnostic) = undefined.iter().flatten().next() {
            return Err(Error::from(diagnostic.clone()).at(format!("at n = {}", sections[0].instance.n())));
        }
    }
    Ok(())
}
