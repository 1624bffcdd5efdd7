//! The paper's claims, at each instance of a job.

use super::catalogue::{Entry, Group, Route, of_groups, select, theorems};
use super::commands::THEOREMS;
use super::family::{Family, regime_line};
use super::findings::Findings;
use super::note::Note;
use super::options::{PaperOptions, parameter};
use super::recurrence::conditions_line;
use super::{InThePaper, Paper, RHO_BAR, wide};
use crate::api::review::Review;
use crate::api::verdicts::{Section, Verdicts, exposing_point};
use crate::api::{BadRequest, Job, Results, SweepPoint, reads};
use crate::commands::{Merged, Reply, numbers_of};
use crate::error::Result;
use crate::language::resolve::Resolver;
use crate::language::tree::Node;
use crate::limits;
use crate::model::Instance;
use crate::output::book::Book;
use crate::prove::instance::Options;
use crate::request::effect::Read;
use crate::settings::{Method, Settings};

#[derive(Default)]
pub struct PaperVerdicts {
    pub verdicts: Verdicts,
    /// For each section that no erratum chose.
    pub findings: Vec<Findings>,
}

impl PaperVerdicts {
    pub fn add(&mut self, (section, findings): (Section, Findings)) {
        self.verdicts.sections.push(section);
        self.findings.push(findings);
    }
}

fn entries(job: &Job) -> Result<Vec<Entry<'static>>> {
    let (command, only) = (job.request.command.as_str(), &job.request.only);
    let groups: Vec<Group> =
        Group::ALL.into_iter().filter(|group| command == "all" || group.command() == command).collect();
    if command == THEOREMS.name { select(theorems(), only) } else { of_groups(&groups, only) }
}

pub fn answer(job: &Job) -> Result<Reply> {
    let found = run(job)?;
    Ok(Reply::new(found.book(numbers_of(job)), Results::Verdicts(found.verdicts)))
}

pub fn run(job: &Job) -> Result<PaperVerdicts> {
    let (entries, has_quadruplets) = (entries(job)?, PaperOptions::of(&job.request)?.quadruplets);
    if has_quadruplets && job.settings.epochs > limits::QUADRUPLET_EPOCHS {
        return Err(Note::QuadrupletEpochs.into());
    }
    let is_wide = job.coverage().is_wide();
    let extras = [("--quadruplets", has_quadruplets), ("--x0", job.request.x0.is_some())];
    if let Some((option, _)) = extras.into_iter().find(|(_, is_given)| *is_given && is_wide) {
        return Err(BadRequest::NotWithTheorems(option).into());
    }
    let prepared = job.prepare()?;
    let instances = prepared.instances()?;
    for (_, instance) in &instances {
        job.require_start_of_length(instance.n())?;
        Paper::new(instance, &job.settings)?.admit(&entries)?;
    }
    let mut found = PaperVerdicts::default();
    for (place, (point, instance)) in job.taken(instances.iter().enumerate()) {
        found.add(match is_wide {
            true => wide::section(&prepared, place, instance.n(), &entries, job.request.command == THEOREMS.name)?,
            false => section(job, &entries, point, instance, has_quadruplets)?,
        });
    }
    if job.request.shard.is_none() && has_errata(&instances) {
        expose(&entries, &found.verdicts.failed_ids(), &mut found.verdicts, &job.settings, &job.options())?;
    }
    Ok(found)
}

pub fn finish(job: &Job, merged: &Merged) -> Result<Option<Book>> {
    let mut found = PaperVerdicts::default();
    if has_errata(&job.prepare()?.instances()?) {
        expose(&entries(job)?, &merged.failed, &mut found.verdicts, &job.settings, &job.options())?;
    }
    Ok(Some(found.book(numbers_of(job))))
}

/// The errata are about the exact line search, and are left alone where no instance has it.
fn has_errata(instances: &[(SweepPoint, Instance)]) -> bool {
    instances.iter().any(|(_, instance)| instance.iteration.is_plain())
}

fn section(
    job: &Job,
    entries: &[Entry],
    point: &SweepPoint,
    instance: &Instance,
    has_quadruplets: bool,
) -> Result<(Section, Findings)> {
    let mut paper = Paper::new(instance, &job.settings_at(point))?;
    if instance.problem.u().is_some() && paper.session.problem().parameters().is_some() {
        job.messages.note("B_u is checked in its form (1.13), by the scaling (2.2)");
    }
    paper.session.cross_check = true;
    let first_step = job.request.x0.as_ref().map(|start| paper.first_step(start)).transpose()?;
    let (section, mut findings) = check(&paper, entries, point, &job.options())?;
    findings.first_step = first_step;
    if has_quadruplets {
        paper.measure_rho_bar(&section.outcomes)?;
        findings.quadruplets = paper.quadruplets()?;
        if findings.quadruplets.is_empty() {
            job.messages.warn("there are no quadruplets to show: they need (1.14) and a ρ̄");
        }
    }
    Ok((section, findings))
}

pub fn check(paper: &Paper, entries: &[Entry], point: &SweepPoint, options: &Options) -> Result<(Section, Findings)> {
    let mut section = Section::new(&paper.session, point, paper.check_all(entries, options)?);
    let conditions = paper.conditions()?;
    section.remarks =
        regime_line(paper.session.problem()).into_iter().chain(conditions.as_ref().map(conditions_line)).collect();
    Ok((section, Findings { conditions, ..Findings::default() }))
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
        let (delta, eps) = (point.value_of("delta").cloned(), point.value_of("eps").cloned());
        let paper = Paper::new(&Instance::of(&Family { delta, eps, ..Family::new(point.n) }.build()?), &settings)?;
        verdicts.add_exposure(check(&paper, &[entry], &point, options)?.0);
    }
    Ok(())
}

/// The problem and the steps always count, since they decide which of the paper's claims apply.
pub fn reads(review: &Review) -> Option<()> {
    review.add_orders(&[]);
    let paper = Paper::new(&review.instance, &review.job.settings).ok()?;
    let (instance, overrides) = (&paper.session.instance, paper.overrides());
    let see = |node: &Node| review.add(reads::of_node(node, instance));
    let of_rho_bar = [parameter(RHO_BAR), Read::Engine, Read::Budget];
    for entry in entries(review.job).ok()? {
        match Resolver::new(entry.script, instance, &overrides).observed_by(&see).claim(entry.claim) {
            Ok(checked) => review.add_budget(&checked),
            // It does not apply here, but an erratum is run again where it does.
            Err(_) if entry.claim.exposed_at.is_empty() => continue,
            Err(_) => return None,
        }
        if entry.needs_rho_bar() {
            review.add(of_rho_bar.clone());
        }
        review.add_if(entry.route() != Route::Plain, Read::Engine);
    }
    if PaperOptions::of(&review.job.request).ok()?.quadruplets {
        review.add(of_rho_bar.into_iter().chain([Read::Epochs]));
    }
    Some(())
}
