//! The search for a counterexample among seeded random problems. Finding none proves nothing.

mod climb;
pub mod correlation;
mod floats;
mod margin;
pub mod space;
pub mod structure;
mod terrain;
#[cfg(test)]
mod tests;
mod trial;
mod words;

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

/// The records up to the first failure, counted, with those that are worth deciding again.
#[derive(Default)]
struct TrialCounts<'a> {
    counts: Counts,
    /// For each ground, the least margin.
    nearest: Vec<(f64, &'a Ground, &'a TrialEntry)>,
    first_undecided: Option<(&'a Ground, &'a TrialEntry)>,
    first_undefined: Option<(&'a Ground, &'a TrialEntry)>,
    failure: Option<(&'a Ground, &'a TrialEntry)>,
}

impl<'a> TrialCounts<'a> {
    fn add(&mut self, ground: &'a Ground, entry: &'a TrialEntry) {
        let (count, first) = match entry.record {
            Record::Holds(_) => (&mut self.counts.decided, &mut None),
            Record::Fails => (&mut self.counts.decided, &mut self.failure),
            Record::Undecided => (&mut self.counts.undecided, &mut self.first_undecided),
            Record::Undefined => (&mut self.counts.skipped, &mut self.first_undefined),
            Record::OutsideHypotheses => (&mut self.counts.skipped, &mut None),
        };
        *count += 1;
        first.get_or_insert((ground, entry));
    }
}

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

    fn tally<'a>(&self, claim: &Claim, grounds: &'a [Ground], records: &'a Records) -> Result<TrialCounts<'a>> {
        let mut tally = TrialCounts::default();
        for (place, ground) in grounds.iter().enumerate() {
            let entries = records.get(place).map_or(&[][..], Vec::as_slice);
            let mut nearest = None;
            for trial in 0..self.trials {
                let missing = || Irreproducible { id: claim.id.clone(), n: ground.n, trial, is_missing: true };
                let entry = entries.get(trial).filter(|entry| entry.trial == trial).ok_or_else(missing)?;
                tally.add(ground, entry);
                match entry.record {
                    Record::Holds(Some(margin)) if nearest.is_none_or(|(least, _, _)| margin < least) => {
                        nearest = Some((margin, ground, entry));
                    }
                    Record::Fails => break,
                    _ => {}
                }
            }
            tally.nearest.extend(nearest);
            if tally.failure.is_some() {
                break;
            }
        }
        Ok(tally)
    }

    /// What the records of all trials come to. They are in order, and none before the first failure is missing.
    pub fn conclude(&self, claim: &Claim, grounds: &[Ground], records: &Records) -> Result<Searched> {
        let TrialCounts { counts, nearest, first_undecided, first_undefined, failure } =
            self.tally(claim, grounds, records)?;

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
        for (margin, ground, trial) in nearest {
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
                let counterexample = Some(TrialPlace { instance, params: simple.spot.params });
                return Ok(Searched { outcome, counterexample, ..searched });
            }
            return Err(
                Irreproducible { id: claim.id.clone(), n: ground.n, trial: entry.trial, is_missing: false }.into()
            );
        }

        let doubt = match first_undecided {
            Some((ground, trial)) => again(ground, trial)?.1.cause.map(|reason| (ground.n, reason)),
            None => None,
        };
        let tightest = searched.tightest_of_all().map(|tight| (tight.margin, tight.place.instance.describe()));
        let constants = searched.tightest.iter().filter_map(|tight| tight.constant.as_ref());
        let worst = constants.map(|constant| constant.lower.clone()).max();
        searched.outcome.constant = worst.filter(|_| self.climbs).map(|lower| Constant { lower, upper: None });
        let nothing = NothingFound { trials: self.trials, sizes: grounds.len(), counts, doubt, remark, tightest };
        Ok(Searched { outcome: searched.outcome.because(Verdict::Undecided, Reason::other(nothing)), ..searched })
    }
}

/// A trial has no record, or is recorded as failing and does not fail.
#[derive(Debug, thiserror::Error)]
#[error("trial {} of {id} at n = {n} {}; a shard was changed, or comes from another version", trial + 1, if *is_missing { "is in no shard" } else { "is recorded as a counterexample, but is none" })]
pub struct Irreproducible {
    pub id: String,
    pub n: usize,
    pub trial: usize,
    pub is_missing: bool,
}

impl Cause for Irreproducible {}
