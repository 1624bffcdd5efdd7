//! Wright and Lee's claims, at each instance.

use crate::api::subject::Subject;
use crate::api::verdicts::{Section, Verdicts, exposing_point};
use crate::api::wide::{Claimed, Run};
use crate::api::{BadRequest, Notice, Point};
use crate::arith::Rational;
use crate::error::Result;
use crate::limits;
use crate::model::Instance;
use crate::papers::wright_lee::catalogue::{Entry, Group, of_groups, select, theorems};
use crate::papers::wright_lee::family::Family;
use crate::papers::wright_lee::first_step::FirstStep;
use crate::papers::wright_lee::recurrence::{Conditions, Quadruplet};
use crate::papers::wright_lee::{InThePaper, Paper};
use crate::prove::Coverage;
use crate::prove::instance::Options;
use crate::settings::{Method, Settings};

pub struct Request {
    pub subject: Subject,
    /// Empty for the chain of theorems.
    pub groups: Vec<Group>,
    /// Ids, or their parts before a slash. Empty for all.
    pub only: Vec<String>,
    /// Keep what a certificate needs.
    pub evidence: bool,
    pub quadruplets: bool,
    /// The x⁰ of the first iteration.
    pub start: Option<Vec<Rational>>,
}

/// What goes above and below the paper's verdicts.
#[derive(Clone, Debug, Default)]
pub struct Findings {
    pub conditions: Option<Conditions>,
    pub quadruplets: Vec<Quadruplet>,
    pub first_step: Option<FirstStep>,
}

impl Request {
    /// The theorems, each for every n and all parameters.
    pub fn theorems(only: Vec<String>, evidence: bool) -> Self {
        let subject =
            Subject { sizes: Some(vec![2]), coverage: Coverage { every_n: true, region: true }, ..Subject::default() };
        Self { subject, groups: Vec::new(), only, evidence, quadruplets: false, start: None }
    }

    pub fn entries(&self) -> Result<Vec<Entry<'static>>> {
        if self.groups.is_empty() { select(theorems(), &self.only) } else { of_groups(&self.groups, &self.only) }
    }

    fn options(&self) -> Options {
        Options { evidence: self.evidence, ..Options::default() }
    }

    pub fn run(&self, settings: &Settings, notices: &mut Vec<Notice>) -> Result<Verdicts> {
        let entries = self.entries()?;
        if self.quadruplets && settings.epochs > limits::QUADRUPLET_EPOCHS {
            return Err(BadRequest::QuadrupletEpochs.into());
        }
        let is_wide = self.subject.coverage.is_wide();
        let extras = [("--quadruplets", self.quadruplets), ("--x0", self.start.is_some())];
        if let Some((option, _)) = extras.into_iter().find(|(_, is_given)| *is_given && is_wide) {
            return Err(BadRequest::NotWithTheorems(option).into());
        }
        let prepared = self.subject.prepare(None, self.start.as_ref().map(Vec::len), settings)?;
        let instances = prepared.instances()?;
        for (_, instance) in &instances {
            if let Some(length) = self.start.as_ref().map(Vec::len).filter(|&length| length != instance.n()) {
                return Err(BadRequest::StartLength { length, n: instance.n() }.into());
            }
            Paper::new(instance, settings)?.admit(&entries)?;
        }
        let mut verdicts = Verdicts::default();
        let claims: Vec<_> = entries.iter().copied().map(Claimed::of).collect();
        for (place, (point, instance)) in self.subject.taken(instances.iter().enumerate()) {
            verdicts.sections.push(match is_wide {
                true => Run::new(&prepared, place, instance.n(), settings).section(
                    &claims,
                    &self.options(),
                    self.groups.is_empty(),
                )?,
                false => self.section(&entries, point, instance, settings, notices)?,
            });
        }
        if self.subject.shard.is_none() {
            self.expose(&instances, &verdicts.failed_ids(), &mut verdicts, settings)?;
        }
        Ok(verdicts)
    }

    /// The errata are about the exact line search, and are left alone where no instance has it.
    pub fn expose(
        &self,
        instances: &[(Point, Instance)],
        failed: &[String],
        verdicts: &mut Verdicts,
        settings: &Settings,
    ) -> Result<()> {
        let applies = instances.iter().any(|(_, instance)| instance.iteration.is_plain());
        if applies { expose(&self.entries()?, failed, verdicts, settings, &self.options()) } else { Ok(()) }
    }

    fn section(
        &self,
        entries: &[Entry],
        point: &Point,
        instance: &Instance,
        settings: &Settings,
        notices: &mut Vec<Notice>,
    ) -> Result<Section> {
        let mut paper = Paper::new(instance, settings)?;
        if instance.problem.u().is_some() && paper.session.problem().parameters().is_some() {
            notices.push(Notice::ScaledForm);
        }
        paper.session.cross_check = true;
        let first_step = self.start.as_ref().map(|start| paper.first_step(start)).transpose()?;
        let section = check(&paper, entries, point, &self.options())?;
        let mut findings = Findings { first_step, ..section.paper.clone().unwrap_or_default() };
        if self.quadruplets {
            paper.measure_rho_bar(&section.outcomes)?;
            findings.quadruplets = paper.quadruplets()?;
            notices.extend(findings.quadruplets.is_empty().then_some(Notice::NoQuadruplets));
        }
        Ok(Section { paper: Some(findings), ..section })
    }
}

pub fn check(paper: &Paper, entries: &[Entry], point: &Point, options: &Options) -> Result<Section> {
    let outcomes = paper.check_all(entries, options)?;
    let findings = Findings { conditions: paper.conditions()?, ..Findings::default() };
    Ok(Section { paper: Some(findings), ..Section::new(&paper.session, point, outcomes) })
}

/// Runs each erratum that has not shown yet at the parameters that it names.
pub fn expose(
    entries: &[Entry],
    failed: &[String],
    verdicts: &mut Verdicts,
    settings: &Settings,
    options: &Options,
) -> Result<()> {
    let settings = Settings { method: Method::Auto, ..settings.clone() };
    for &entry in entries {
        let Some(point) = exposing_point(entry.claim, failed) else { continue };
        let family = Family {
            delta: point.value_of("delta").cloned(),
            eps: point.value_of("eps").cloned(),
            ..Family::new(point.n)
        };
        let paper = Paper::new(&Instance::of(&family.build()?), &settings)?;
        let section = check(&paper, &[entry], &point, options)?;
        verdicts.add_exposure(Section { paper: Some(Findings::default()), ..section });
    }
    Ok(())
}
