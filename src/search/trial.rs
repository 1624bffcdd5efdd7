//! One trial of a search. Its result depends on the seed, the size and its own number, and on no other trial.

use std::sync::Arc;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

use super::climb::Peak;
use super::space::{Space, simpler_numbers};
use super::{Ground, Search};
use crate::arith::{Rational, fraction, seeded};
use crate::error::Result;
use crate::language::resolve::Resolver;
use crate::language::syntax::Claim;
use crate::model::{Domain, Instance, Problem};
use crate::prove::Trouble;
use crate::prove::bind::{Choices, bind};
use crate::prove::instance::{Options, judge};
use crate::prove::outcome::{Outcome, Verdict};
use crate::prove::session::Session;
use crate::settings::{Quiet, Settings};

/// Draws after which a trial that meets no hypothesis is given up.
const MOST_DRAWS: usize = 32;
/// A `param` is drawn from this many points of its range.
const PARAM_STEPS: u32 = 1000;
/// Estimated seconds for one problem of a family, and for all the general matrices of one size.
const SECONDS: f64 = 10.0;

/// One problem, with values for the `param`s that vary.
#[derive(Clone)]
pub struct Spot {
    pub problem: Problem,
    pub params: Vec<(String, Rational)>,
}

/// All that the end of a search needs to know of a trial. Whatever else it shows, it works out again.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Record {
    /// With how far it is from failing, relative to its size.
    Holds(Option<f64>),
    Fails,
    Undecided,
    OutsideHypotheses,
    Undefined,
}

/// A trial, as a shard keeps it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TrialEntry {
    pub trial: usize,
    pub record: Record,
    /// Where it climbed to.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub peak: Option<Peak>,
}

pub struct Tried {
    pub spot: Spot,
    pub space: Arc<dyn Space>,
    /// An error where the claim has no meaning there.
    pub found: Result<(Instance, Outcome), crate::error::Error>,
}

impl Tried {
    pub fn record(&self) -> Record {
        match &self.found {
            Err(_) => Record::Undefined,
            Ok((_, outcome)) => match outcome.verdict {
                Verdict::Holds => Record::Holds(outcome.margin),
                Verdict::Fails => Record::Fails,
                Verdict::Undecided => Record::Undecided,
                Verdict::NotApplicable => Record::OutsideHypotheses,
            },
        }
    }
}

impl Search<'_> {
    pub(super) fn generator(&self, n: usize, trial: usize) -> ChaCha8Rng {
        seeded::stream(self.seed, (n as u64) << 32 | trial as u64)
    }

    pub(super) fn entry(&self, claim: &Claim, ground: &Ground, trial: usize) -> Result<TrialEntry> {
        let peak = self.climbs.then(|| self.climb(claim, ground, trial)).transpose()?;
        let tried = self.again(claim, ground, trial, peak.as_ref())?;
        let has_constant = tried.found.as_ref().is_ok_and(|(_, outcome)| outcome.constant.is_some());
        let record = match (tried.record(), &peak) {
            (Record::Holds(_), Some(peak)) if !has_constant && peak.margin < 1e6 => Record::Holds(Some(peak.margin)),
            (record, _) => record,
        };
        Ok(TrialEntry { trial, record, peak })
    }

    /// A trial's exact part, which is the same on every machine.
    pub(super) fn again(&self, claim: &Claim, ground: &Ground, trial: usize, peak: Option<&Peak>) -> Result<Tried> {
        peak.map_or_else(|| self.try_one(claim, ground, trial), |peak| self.settle(claim, ground, trial, peak))
    }

    /// Draws until the claim's hypotheses are met.
    pub(super) fn try_one(&self, claim: &Claim, ground: &Ground, trial: usize) -> Result<Tried> {
        let (mut rng, (space, _)) = (self.generator(ground.n, trial), &ground.spaces[trial % ground.spaces.len()]);
        let draws = if ground.hypotheses_vary { MOST_DRAWS } else { 1 };
        for draw in 1.. {
            let problem = space.draw(&mut rng);
            let mut params = Vec::new();
            for parameter in &ground.varied {
                let Domain::Interval(range) = &parameter.domain else { continue };
                let share = fraction(rng.random_range(1..PARAM_STEPS), PARAM_STEPS);
                params.push((parameter.name.clone(), range.point_at(&share)));
            }
            let tried = self.decide(claim, ground, space, Spot { problem, params })?;
            if draw == draws || tried.record() != Record::OutsideHypotheses {
                return Ok(tried);
            }
        }
        unreachable!("the last draw is returned")
    }

    /// A general matrix costs twice as much with each n, so its trials share their time.
    fn seconds_for(&self, problem: &Problem) -> f64 {
        let shared = (10.0 * SECONDS / self.trials as f64).clamp(2.0, 50.0).round() / 10.0;
        self.settings.time_limit.unwrap_or(if problem.family().is_some() || self.climbs { SECONDS } else { shared })
    }

    pub(super) fn decide(&self, claim: &Claim, ground: &Ground, space: &Arc<dyn Space>, spot: Spot) -> Result<Tried> {
        let (time_limit, progress) = (Some(self.seconds_for(&spot.problem)), Quiet::of(&self.settings.progress));
        let settings = Settings { time_limit, progress, ..self.settings.clone() };
        let choices = Choices { set: [ground.choices.set.as_slice(), &spot.params].concat(), ..ground.choices.clone() };
        let attempt = || -> Result<_> {
            let instance = bind(self.script, &spot.problem, &choices, &settings)?;
            let checked = Resolver::new(self.script, &instance, &choices.overrides())
                .claim(claim)
                .map_err(|fault| Trouble::of(self.script, fault))?;
            let options = Options { margin: true, ..Options::default() };
            let outcome = judge(self.script, claim, &checked, &Session::new(&instance, &settings)?, &options)?;
            Ok((instance, outcome))
        };
        let found = attempt();
        settings.job_budget().check_cancelled()?;
        Ok(Tried { spot, space: space.clone(), found })
    }

    /// A counterexample with its numbers made as simple as they can be.
    pub(super) fn simplified(&self, claim: &Claim, ground: &Ground, failed: Tried) -> Result<Tried> {
        let Tried { spot: Spot { mut problem, mut params }, space, .. } = failed;
        let fails = |problem: &Problem, params: &[(String, Rational)]| {
            let spot = Spot { problem: problem.clone(), params: params.to_vec() };
            self.decide(claim, ground, &space, spot).is_ok_and(|tried| tried.record() == Record::Fails)
        };
        problem = space.simplified(problem, &|problem| fails(problem, &params));
        for place in 0..params.len() {
            let with = |value: Rational| {
                let mut changed = params.clone();
                changed[place].1 = value;
                changed
            };
            let simpler = simpler_numbers(&params[place].1).map(with).find(|changed| fails(&problem, changed));
            params = simpler.unwrap_or(params);
        }
        self.decide(claim, ground, &space, Spot { problem, params })
    }
}
