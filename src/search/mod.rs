//! The search for a counterexample among seeded random problems. Finding none proves nothing.

mod climb;
pub mod correlation;
mod floats;
mod margin;
pub mod space;
pub mod structure;
mod terrain;
mod trial;

use std::sync::Arc;

use rayon::prelude::*;
use space::Space;
pub use trial::{Record, TrialEntry};

use crate::error::{Cause, Result};
use crate::language::syntax::{Claim, Script};
use crate::model::{Instance, Parameter};
use crate::prove::bind::Choices;
use crate::prove::outcome::{Constant, Outcome, Verdict};
use crate::prove::reason::Reason;
use crate::settings::Settings;

pub struct Search<'a> {
    pub script: &'a Script,
    pub trials: usize,
    pub seed: u64,
    /// Whether each trial is a local search for the worst case.
    pub climbs: bool,
    pub settings: &'a Settings,
}

/// Where one claim is tried at one size.
pub struct Ground {
    pub n: usize,
    /// Trials take these in turn. Each comes with an instance of its kind.
    pub spaces: Vec<(Arc<dyn Space>, Instance)>,
    pub choices: Choices,
    /// The `param`s that are drawn from their ranges.
    pub varied: Vec<Parameter>,
    /// Whether another draw could meet a hypothesis that one does not.
    pub hypotheses_vary: bool,
}

/// The records of some trials of one claim, for each ground.
pub type Records = Vec<Vec<TrialEntry>>;

pub struct Searched {
    /// The failure, or an undecided outcome that says how many trials found none.
    pub outcome: Outcome,
    pub counterexample: Option<TrialPlace>,
    pub counts: Counts,
    /// For each size at which some trial held, the one nearest to failing.
    pub tightest: Vec<Tight>,
}

/// Where a trial was.
#[derive(Clone, Debug)]
pub struct TrialPlace {
    pub instance: Instance,
    /// The values of the `param`s that varied.
    pub params: Vec<(String, crate::arith::Rational)>,
}

#[derive(Clone, Debug)]
pub struct Tight {
    pub margin: f64,
    pub place: TrialPlace,
    pub constant: Option<Constant>,
    pub structure: structure::Structure,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    pub decided: usize,
    /// Trials outside the claim's hypotheses, or at which it is not defined.
    pub skipped: usize,
    pub undecided: usize,
}

/// What a search that found nothing has to say.
#[derive(Debug)]
pub struct NothingFound {
    pub trials: usize,
    pub sizes: usize,
    pub counts: Counts,
    /// The first undecided trial's n and reason.
    pub doubt: Option<(usize, Reason)>,
    pub remark: Option<Reason>,
    /// The least margin, with the description of its instance.
    pub tightest: Option<(f64, String)>,
}

impl Cause for NothingFound {}

impl Searched {
    pub fn tightest_of_all(&self) -> Option<&Tight> {
        self.tightest.iter().min_by(|a, b| a.margin.total_cmp(&b.margin))
    }
}

impl Search<'_> {
    /// Runs the trials that pass the test, from the first ground on, until one fails.
    pub fn records(&self, claim: &Claim, grounds: &[Ground], is_wanted: &dyn Fn(usize) -> bool) -> Result<Records> {
        let numbers: Vec<usize> = (0..self.trials).filter(|&trial| is_wanted(trial)).collect();
        let (progress, mut records) = (&self.settings.progress, Records::new());
        for ground in grounds {
            progress.stage(&format!("{} at n = {}", claim.id, ground.n));
            progress.add_steps(numbers.len() as u64);
            // Work after the first failure is dropped, so the threads do not show in the records.
            let first_failure = std::sync::atomic::AtomicUsize::new(usize::MAX);
            let last_wanted = || first_failure.load(std::sync::atomic::Ordering::Relaxed);
            let one = |&trial: &usize| {
                let entry = self.entry(claim, ground, trial)?;
                if entry.record == Record::Fails {
                    first_failure.fetch_min(trial, std::sync::atomic::Ordering::Relaxed);
                }
                progress.step();
                Ok(entry)
            };
            let wanted = numbers.iter().take_while(|&&trial| trial <= last_wanted());
            let mut done: Vec<TrialEntry> = wanted.par_bridge().map(one).collect::<Result<_>>()?;
            done.retain(|entry| entry.trial <= last_wanted());
            done.sort_by_key(|entry| entry.trial);
            records.push(done);
            if last_wanted() < usize::MAX {
                break;
            }
        }
        Ok(records)
    }

    /// What the records of all trials come to. They are in order, and none before the first failure is missing.
    pub fn conclude(&self, claim: &Claim, grounds: &[Ground], records: &Records) -> Result<Searched> {
        let (mut counts, mut tightest) = (Counts::default(), Vec::new());
        let (mut first_undecided, mut first_undefined, mut failure) = (None, None, None);
        for (place, ground) in grounds.iter().enumerate() {
            let mut nearest: Option<(f64, &TrialEntry)> = None;
            for trial in 0..self.trials {
                let entry =
                    records.get(place).and_then(|entries| entries.get(trial)).filter(|entry| entry.trial == trial);
                let entry = entry.ok_or_else(|| Irreproducible {
                    id: claim.id.clone(),
                    n: ground.n,
                    trial,
                    is_missing: true,
                })?;
                match entry.record {
                    Record::Holds(_) | Record::Fails => counts.decided += 1,
                    Record::Undecided => counts.undecided += 1,
                    Record::OutsideHypotheses | Record::Undefined => counts.skipped += 1,
                }
                match entry.record {
                    Record::Holds(Some(margin)) if nearest.is_none_or(|(least, _)| margin < least) => {
                        nearest = Some((margin, entry))
                    }
                    Record::Undecided => first_undecided = first_undecided.or(Some((ground, entry))),
                    Record::Undefined => first_undefined = first_undefined.or(Some((ground, entry))),
                    Record::Fails => {
                        failure = Some((ground, entry));
                        break;
                    }
                    Record::Holds(_) | Record::OutsideHypotheses => {}
                }
            }
            tightest.extend(nearest.map(|(margin, entry)| (margin, ground, entry)));
            if failure.is_some() {
                break;
            }
        }

        let again = |ground: &Ground, entry: &TrialEntry| {
            let tried = self.again(claim, ground, entry.trial, entry.peak.as_ref())?;
            tried.found.map(|(instance, outcome)| (TrialPlace { instance, params: tried.spot.params }, outcome))
        };
        // A claim may divide by zero at some problems; it is an error if it does at all of them.
        if let Some((ground, trial)) = first_undefined.filter(|_| counts.decided == 0) {
            again(ground, trial)?;
        }
        let open = Outcome::open(self.script, claim, &grounds.last().expect("a search has a size").spaces[0].1);
        let (mut searched, mut remark) =
            (Searched { outcome: open, counterexample: None, counts, tightest: Vec::new() }, None);
        for (margin, ground, trial) in tightest {
            let (place, outcome) = again(ground, trial)?;
            remark = remark.or(outcome.cause.filter(|_| outcome.constant.is_some()));
            let structure = structure::Structure::of(&place.instance.problem.hessian.matrix().to_floats());
            searched.tightest.push(Tight { margin, place, constant: outcome.constant, structure });
        }
        if let Some((ground, entry)) = failure {
            let simple =
                self.simplified(claim, ground, self.again(claim, ground, entry.trial, entry.peak.as_ref())?)?;
            let (instance, outcome) = simple.found?;
            if outcome.verdict == Verdict::Fails {
                return Ok(Searched {
                    outcome,
                    counterexample: Some(TrialPlace { instance, params: simple.spot.params }),
                    ..searched
                });
            }
            return Err(
                Irreproducible { id: claim.id.clone(), n: ground.n, trial: entry.trial, is_missing: false }.into()
            );
        }

        let doubt = first_undecided
            .map(|(ground, trial)| again(ground, trial).map(|(_, outcome)| Some((ground.n, outcome.cause?))))
            .transpose()?;
        let tightest = searched.tightest_of_all().map(|tight| (tight.margin, tight.place.instance.describe()));
        let worst = searched
            .tightest
            .iter()
            .filter_map(|tight| tight.constant.as_ref())
            .map(|constant| constant.lower.clone())
            .max();
        searched.outcome.constant = worst.filter(|_| self.climbs).map(|lower| Constant { lower, upper: None });
        let nothing = NothingFound {
            trials: self.trials,
            sizes: grounds.len(),
            counts,
            doubt: doubt.flatten(),
            remark,
            tightest,
        };
        Ok(Searched { outcome: searched.outcome.because(Verdict::Undecided, Reason::other(nothing)), ..searched })
    }
}

/// A trial has no record, or is recorded as failing and does not fail.
#[derive(Debug)]
pub struct Irreproducible {
    pub id: String,
    pub n: usize,
    pub trial: usize,
    pub is_missing: bool,
}

impl Cause for Irreproducible {}
