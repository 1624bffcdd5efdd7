//! A search for counterexamples to a user's claims.

use std::sync::Arc;

use itertools::Itertools;

use super::check::{self, resolve, resolve_everywhere};
use super::prepared::Prepared;
use super::verdicts::Verdicts;
use super::{BadRequest, Job, SweepPoint, require_count};
use crate::error::Result;
use crate::language::syntax::Claim;
use crate::language::tree::Checked;
use crate::language::uses::Uses;
use crate::limits;
use crate::model::{Instance, Origin, Problem};
use crate::prove::bind::bind;
use crate::prove::session::Session;
use crate::request::SearchFamily;
use crate::search::correlation::Correlation;
use crate::search::space::{Definite, Single, Space};
use crate::search::{Ground, Records, Search};

/// What is done with the trials.
pub enum Stage<'a> {
    Whole,
    /// Those of the job's shard are run, and their records kept here, by claim.
    Record(&'a mut Vec<Records>),
    /// They have all been run.
    Conclude(&'a [Records]),
}

pub fn run(job: &Job, mut stage: Stage) -> Result<Verdicts> {
    let (trials, settings) = (job.request.trials.unwrap_or(0), &job.settings);
    require_count("trials", trials, limits::REPEATS)?;
    if job.coverage().is_wide() || settings.every_epoch {
        return Err(BadRequest::NotWithTheorems("--trials").into());
    }
    let mut prepared = check::prepare(job)?;
    prepared.points.sort_by_key(|point| point.n);
    if prepared.points.iter().duplicates_by(|point| point.n).next().is_some() {
        return Err(BadRequest::SweepInSearch.into());
    }
    let source = job.request.family.unwrap_or_default();
    let samples: Vec<Instance> =
        prepared.points.iter().map(|point| sample(&prepared, point, source)).collect::<Result<_>>()?;
    resolve_everywhere(&prepared.script, samples.iter(), &prepared.overrides(), &job.messages)?;
    let search = Search { script: &prepared.script, trials, seed: job.seed(), climbs: job.request.climb, settings };
    let mut verdicts = Verdicts::default();
    for (place, claim) in prepared.script.claims.iter().enumerate() {
        let grounds: Vec<Ground> = prepared
            .points
            .iter()
            .zip(&samples)
            .map(|(point, sample)| ground(&prepared, claim, point, sample))
            .collect::<Result<_>>()?;
        let run = || search.records(claim, &grounds, &|trial| job.takes(trial));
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

/// The paper's family as a place to search. `None` where the problem is given, and none is drawn.
pub fn members(prepared: &Prepared, point: &SweepPoint) -> Option<Arc<dyn Space>> {
    prepared.job.family.space(point).filter(|_| prepared.is_of_family())
}

/// An instance of the kind that the trials will have.
fn sample(prepared: &Prepared, point: &SweepPoint, source: SearchFamily) -> Result<Instance> {
    let (mut instance, Job { family, settings, .. }) = (prepared.instance(point)?, prepared.job);
    if members(prepared, point).is_some() && !matches!(source, SearchFamily::Auto | SearchFamily::Paper) {
        let numbers = family.names().numbers.iter().copied().filter(|name| point.value_of(name).is_some());
        if let Some(fixed) = numbers.chain(family.vectors().into_iter().map(|(name, _)| name)).next() {
            return Err(BadRequest::FixedInRandomFamily(fixed.into()).into());
        }
        let general = Problem { origin: Origin::Drawn, ..instance.problem };
        instance = bind(&prepared.script, &general, &prepared.choices(point)?, settings)?;
    }
    Session::new(&instance, settings)?;
    Ok(instance)
}

fn ground(prepared: &Prepared, claim: &Claim, point: &SweepPoint, example: &Instance) -> Result<Ground> {
    let (script, choices, n) = (&prepared.script, prepared.choices(point)?, example.n());
    let (request, members) = (&prepared.job.request, members(prepared, point));
    let varied = example.own_parameters().iter().filter(|parameter| parameter.is_free()).cloned().collect_vec();
    let checked = resolve(script, claim, example, &choices.overrides());
    let hypotheses_vary = checked.is_ok_and(|checked| checked.hypothesis_uses().depends_on_instance());
    let general = sample(prepared, point, SearchFamily::Random).ok().filter(|_| members.is_some());
    let for_general = general.as_ref().and_then(|general| resolve(script, claim, general, &choices.overrides()).ok());
    // No climb could stay on an equation in A, unless its space lies within it, as it does for a unit diagonal.
    let has_equation = |checked: &Checked| {
        checked.hypotheses.iter().any(|(link, _)| !link.is_inequality() && link.uses().any(Uses::HESSIAN))
    };
    let on = |space: Arc<dyn Space>, instance: Option<&Instance>| (space, instance.unwrap_or(example).clone());
    let (definite, correlation) =
        (on(Arc::new(Definite(n)), general.as_ref()), on(Arc::new(Correlation(n)), general.as_ref()));
    let Some(members) = members else {
        let spaces = vec![on(Arc::new(Single(prepared.problem(point)?)), None)];
        return if varied.is_empty() {
            Err(BadRequest::NothingToVary.into())
        } else {
            Ok(Ground { n, spaces, choices, varied, hypotheses_vary })
        };
    };
    let family = on(members, None);
    let spaces = match (request.family.unwrap_or_default(), for_general) {
        (SearchFamily::Auto, Some(checked)) if request.climb && has_equation(&checked) => vec![correlation],
        (SearchFamily::Auto, Some(_)) if request.climb => vec![definite, correlation, family],
        (SearchFamily::Auto, Some(_)) => vec![definite.clone(), definite, family],
        (SearchFamily::Auto | SearchFamily::Paper, _) => vec![family],
        (SearchFamily::Random, _) => vec![definite],
        (SearchFamily::Correlation, _) => vec![correlation],
    };
    Ok(Ground { n, spaces, choices, varied, hypotheses_vary })
}
