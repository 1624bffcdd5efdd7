//! A search for counterexamples to a user's claims.

use std::sync::Arc;

use itertools::Itertools;

use super::check::{self, resolve, resolve_everywhere};
use super::fault::require_count;
use super::prepared::Prepared;
use super::verdicts::Verdicts;
use super::{BadRequest, Notice, Point};
use crate::error::Result;
use crate::language::syntax::Claim;
use crate::language::tree::Checked;
use crate::language::uses::Uses;
use crate::limits;
use crate::model::Origin;
use crate::model::{Instance, Problem};
use crate::prove::bind::bind;
use crate::prove::session::Session;
use crate::search::correlation::Correlation;
use crate::search::space::{Definite, Single, Space};
use crate::search::{Ground, Records, Search};
use crate::settings::Settings;

/// Where a search draws its problems.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Source {
    /// The paper's family if the claim names its parameters, and otherwise both kinds in turn.
    #[default]
    Auto,
    Paper,
    Random,
    Correlation,
}

pub struct Request {
    pub check: check::Request,
    pub trials: usize,
    pub seed: u64,
    pub source: Source,
    pub climbs: bool,
}

/// What is done with the trials.
pub enum Stage<'a> {
    Whole,
    /// Those of the subject's shard are run, and their records kept here, by claim.
    Record(&'a mut Vec<Records>),
    /// They have all been run.
    Conclude(&'a [Records]),
}

impl Request {
    pub fn run(&self, mut stage: Stage, settings: &Settings, notices: &mut Vec<Notice>) -> Result<Verdicts> {
        require_count("trials", self.trials, limits::REPEATS)?;
        if self.check.subject.coverage.is_wide() || settings.every_epoch {
            return Err(BadRequest::NotWithTheorems("--trials").into());
        }
        let mut prepared = self.check.prepare(settings)?;
        prepared.ranges_vary = true;
        prepared.points.sort_by_key(|point| point.n);
        if prepared.points.iter().duplicates_by(|point| point.n).next().is_some() {
            return Err(BadRequest::SweepInSearch.into());
        }
        let samples: Vec<Instance> = prepared
            .points
            .iter()
            .map(|point| self.sample(&prepared, point, self.source, settings))
            .collect::<Result<_>>()?;
        resolve_everywhere(
            &prepared.script,
            samples.iter(),
            &prepared.choices(&prepared.points[0]).overrides(),
            notices,
        )?;

        let search =
            Search { script: &prepared.script, trials: self.trials, seed: self.seed, climbs: self.climbs, settings };
        let mut verdicts = Verdicts::default();
        for (place, claim) in prepared.script.claims.iter().enumerate() {
            let grounds: Vec<Ground> = prepared
                .points
                .iter()
                .zip(&samples)
                .map(|(point, sample)| self.ground(&prepared, claim, point, sample, settings))
                .collect::<Result<_>>()?;
            let run = || search.records(claim, &grounds, &|trial| prepared.subject.takes(trial));
            let searched = match &mut stage {
                Stage::Whole => search.conclude(claim, &grounds, &run()?)?,
                Stage::Conclude(all) => search.conclude(claim, &grounds, all.get(place).unwrap_or(&Records::new()))?,
                Stage::Record(all) => {
                    all.push(run()?);
                    continue;
                }
            };
            settings.progress.found(&searched.outcome.headline());
            let n = searched
                .counterexample
                .as_ref()
                .or(searched.tightest_of_all().map(|tight| &tight.place))
                .map(|place| place.instance.n());
            let point = prepared.points.iter().find(|point| Some(point.n) == n).unwrap_or(&prepared.points[0]);
            verdicts.searches.push((searched, point.clone()));
        }
        Ok(verdicts)
    }

    pub(super) fn draws_problems(&self, prepared: &Prepared) -> bool {
        prepared.is_of_family() && prepared.subject.u.is_none()
    }

    /// An instance of the kind that the trials will have.
    fn sample(&self, prepared: &Prepared, point: &Point, source: Source, settings: &Settings) -> Result<Instance> {
        let mut instance = prepared.instance(point)?;
        if self.draws_problems(prepared) && !matches!(source, Source::Auto | Source::Paper) {
            if has_fixed_parameters(prepared, point) {
                return Err(BadRequest::FixedInRandomFamily.into());
            }
            let general = Problem { origin: Origin::Drawn, ..instance.problem };
            instance = bind(&prepared.script, &general, &prepared.choices(point), settings)?;
        }
        Session::new(&instance, settings)?;
        Ok(instance)
    }

    fn ground(
        &self,
        prepared: &Prepared,
        claim: &Claim,
        point: &Point,
        sample: &Instance,
        settings: &Settings,
    ) -> Result<Ground> {
        let (script, choices, n) = (&prepared.script, prepared.choices(point), sample.n());
        let varied = sample.own_parameters().iter().filter(|parameter| parameter.is_free()).cloned().collect_vec();
        let general =
            self.sample(prepared, point, Source::Random, settings).ok().filter(|_| self.draws_problems(prepared));
        let for_general =
            general.as_ref().and_then(|general| resolve(script, claim, general, &choices.overrides()).ok());
        // No climb could stay on an equation in A, unless its space lies within it, as it does for a unit diagonal.
        let has_equation = |checked: &Checked| {
            checked.hypotheses.iter().any(|(link, _)| !link.is_inequality() && link.uses().any(Uses::HESSIAN))
        };
        let on = |space: Arc<dyn Space>, instance: Option<&Instance>| (space, instance.unwrap_or(sample).clone());
        let (definite, correlation) =
            (on(Arc::new(Definite(n)), general.as_ref()), on(Arc::new(Correlation(n)), general.as_ref()));
        let family = on(Arc::new(prepared.family(point)), None);
        let spaces = match (self.source, for_general) {
            _ if !self.draws_problems(prepared) && varied.is_empty() => return Err(BadRequest::NothingToVary.into()),
            _ if !self.draws_problems(prepared) => vec![on(Arc::new(Single(prepared.problem(point)?)), None)],
            (Source::Auto, Some(checked)) if self.climbs && has_equation(&checked) => vec![correlation],
            (Source::Auto, Some(_)) if self.climbs => vec![definite, correlation, family],
            (Source::Auto, Some(_)) => vec![definite.clone(), definite, family],
            (Source::Auto | Source::Paper, _) => vec![family],
            (Source::Random, _) => vec![definite],
            (Source::Correlation, _) => vec![correlation],
        };
        let checked = resolve(script, claim, sample, &choices.overrides());
        let hypotheses_vary = checked.is_ok_and(|checked| checked.hypothesis_uses().depends_on_instance());
        Ok(Ground { n, spaces, choices, varied, hypotheses_vary })
    }
}

fn has_fixed_parameters(prepared: &Prepared, point: &Point) -> bool {
    let family = prepared.family(point);
    family.delta.is_some() || family.eps.is_some() || family.d.is_some()
}
