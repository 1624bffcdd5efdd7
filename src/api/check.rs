//! A user's own claims, at each instance.

use super::prepared::Prepared;
use super::subject::Subject;
use super::verdicts::{Section, Verdicts, exposing_point};
use super::wide::{self, Claimed};
use super::{BadRequest, Notice, Point};
use crate::error::{Error, Result, excerpt};
use crate::language::mistake::{BadText, Diagnostic};
use crate::language::resolve::{Overrides, Resolver};
use crate::language::syntax::{Claim, Script, Text};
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
use crate::settings::Settings;

/// Mistakes that one message shows.
const MOST_MISTAKES: usize = 5;

pub struct Request {
    pub subject: Subject,
    pub claims: Text,
    /// Ids, or their parts before a slash. Empty for all.
    pub only: Vec<String>,
    /// Keep what a certificate needs.
    pub evidence: bool,
}

/// A claim with its names looked up at one instance, or what is wrong with it there.
pub type Resolved = std::result::Result<Checked, Diagnostic>;

impl Request {
    pub fn prepare<'a>(&'a self, settings: &'a Settings) -> Result<Prepared<'a>> {
        let mut prepared = self.subject.prepare(Some(&self.claims), None, settings)?;
        let script = &mut prepared.script;
        if let Some(id) = self.only.iter().find(|id| !script.claims.iter().any(|claim| claim.is_named(id))) {
            return Err(BadRequest::NoSuchClaim(self.claims.name.clone(), excerpt(id)).into());
        }
        script.claims.retain(|claim| self.only.is_empty() || self.only.iter().any(|id| claim.is_named(id)));
        require_claims(script)?;
        for claim in &script.claims {
            let mut names = claim.exposed_at.iter().map(|(name, _)| name).filter(|name| *name != "n");
            names
                .try_for_each(|name| Subject::default().require_settable(name, script))
                .map_err(|fault| at_exposure(fault.into(), claim))?;
        }
        Ok(prepared)
    }

    pub fn run(&self, settings: &Settings, notices: &mut Vec<Notice>) -> Result<Verdicts> {
        let prepared = self.prepare(settings)?;
        let mut verdicts = Verdicts { sections: self.sections(&prepared, settings, notices)?, ..Verdicts::default() };
        if self.subject.shard.is_none() {
            require_defined_somewhere(&verdicts.sections)?;
            self.expose(&prepared, &verdicts.failed_ids(), &mut verdicts, settings)?;
        }
        Ok(verdicts)
    }

    fn options(&self) -> Options {
        Options { evidence: self.evidence, ..Options::default() }
    }

    fn sections(&self, prepared: &Prepared, settings: &Settings, notices: &mut Vec<Notice>) -> Result<Vec<Section>> {
        let (script, instances) = (&prepared.script, prepared.instances()?);
        if self.subject.coverage.is_wide() {
            return self.wide_sections(prepared, &instances, settings, notices);
        }
        let resolved =
            resolve_everywhere(script, instances.iter().map(|(_, instance)| instance), &Overrides::default(), notices)?;
        let mut sections = Vec::new();
        for ((point, instance), resolved) in self.subject.taken(instances.iter().zip(resolved)) {
            sections.push(section(
                script,
                &script.claims,
                resolved,
                &Session::new(instance, settings)?,
                point,
                &self.options(),
            )?);
        }

        Ok(sections)
    }

    fn wide_sections(
        &self,
        prepared: &Prepared,
        instances: &[(Point, Instance)],
        settings: &Settings,
        notices: &mut Vec<Notice>,
    ) -> Result<Vec<Section>> {
        // A claim such as e(3) == … has a meaning only from some n on.
        let larger = prepared
            .moved(0, (instances[0].1.n() + SAMPLE_N).min(DENSE_N), &[])
            .ok()
            .filter(|_| self.subject.coverage.every_n);
        let resolved = resolve_everywhere(
            &prepared.script,
            instances.iter().map(|(_, instance)| instance).chain(&larger),
            &prepared.overrides(),
            notices,
        )?;
        let is_about_instance = resolved.iter().flatten().flatten().any(Checked::is_about_the_instance);
        let script = &prepared.script;
        let claims: Vec<_> = script.claims.iter().map(|claim| Claimed { script, claim, group: None }).collect();
        let mut sections = Vec::new();
        for point in self.subject.taken(0..instances.len()) {
            let section = wide::Run::new(prepared, point, instances[point].1.n(), settings).section(
                &claims,
                &self.options(),
                false,
            )?;
            sections.push(Section { is_about_instance, ..section });
        }

        Ok(sections)
    }

    /// Runs each erratum that has not shown yet at the parameters that it names.
    pub fn expose(
        &self,
        prepared: &Prepared,
        failed: &[String],
        verdicts: &mut Verdicts,
        settings: &Settings,
    ) -> Result<()> {
        let script = &prepared.script;
        for claim in &script.claims {
            let Some(point) = exposing_point(claim, failed) else { continue };
            let instance = prepared.elsewhere(&point).map_err(|error| at_exposure(error, claim))?;
            let resolved = vec![resolve(script, claim, &instance, &Overrides::default())];
            let exposed = [section(
                script,
                std::slice::from_ref(claim),
                resolved,
                &Session::new(&instance, settings)?,
                &point,
                &self.options(),
            )?];
            require_defined_somewhere(&exposed)?;
            exposed.into_iter().for_each(|section| verdicts.add_exposure(section));
        }
        Ok(())
    }
}

fn at_exposure(error: Error, claim: &Claim) -> Error {
    error.at(format!("`exposed at` of claim {}", claim.id))
}

pub fn require_claims(script: &Script) -> Result<(), BadText> {
    if script.claims.is_empty() { Err(BadText::NoClaim(script.name().into())) } else { Ok(()) }
}

pub fn resolve(script: &Script, claim: &Claim, instance: &Instance, overrides: &Overrides) -> Resolved {
    Resolver::new(script, instance, overrides).claim(claim).map_err(|fault| script.diagnostic(fault))
}

/// Finds every mistake that can be found without computing. A claim that has a meaning at some instance is no mistake.
pub fn resolve_everywhere<'a>(
    script: &Script,
    instances: impl Iterator<Item = &'a Instance>,
    overrides: &Overrides,
    notices: &mut Vec<Notice>,
) -> Result<Vec<Vec<Resolved>>> {
    let mut all: Vec<Vec<Resolved>> = Vec::new();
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
        Notice::add_warnings(script, &checked.warnings, notices);
    }
    Ok(all)
}

/// A user's claims at one instance.
pub struct AtInstance<'a> {
    pub session: &'a Session,
    pub overrides: Overrides,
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
    script: &Script,
    claims: &[Claim],
    resolved: Vec<Resolved>,
    session: &Session,
    point: &Point,
    options: &Options,
) -> Result<Section> {
    let is_about_instance = resolved.iter().flatten().any(Checked::is_about_the_instance);
    // Before any work is done.
    if resolved.iter().flatten().any(|checked| checked.uses().any(Uses::ENGINE)) {
        session.require_named_method()?;
    }
    let outcomes = outcomes(script, claims, session, options)?;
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
