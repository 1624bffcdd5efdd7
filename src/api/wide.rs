//! Verdicts for every n, or for a whole region.

use super::check::resolve;
use super::prepared::Prepared;
use super::verdicts::Section;
use crate::arith::{Rational, integer};
use crate::error::Result;
use crate::language::syntax::{Claim, Script};
use crate::language::tree::Checked;
use crate::model::Instance;
use crate::prove::all_n::closed_form::SAMPLE_N;
use crate::prove::chain::{Chain, Decider, Known};
use crate::prove::instance::Options;
use crate::prove::outcome::{Outcome, Verdict};
use crate::prove::session::Session;
use crate::prove::{CERTIFIED_SIZES, Coverage, Decidable, ParameterValues, Trouble};
use crate::settings::{Quiet, Settings};

const SHORT_DENOMINATORS: [u32; 8] = [1, 2, 4, 10, 20, 100, 1000, 10_000];
const SECONDS_PER_SHORT_MATRIX: f64 = 1.0;

/// One claim at one instance.
pub struct ClaimAt<'a> {
    pub script: &'a Script,
    pub claim: &'a Claim,
    pub instance: &'a Instance,
    pub settings: &'a Settings,
    pub options: &'a Options,
}

/// Decides claims at single instances, on which the wider provers build. A paper may have its own way.
pub trait InstanceJudge: Sync {
    /// `by_rules` allows inductions and premises.
    fn judge(&self, at: &ClaimAt, by_rules: bool) -> Result<Outcome>;

    /// The instance about which a wide proof is to be. It may have more parameters.
    fn generalised(&self, instance: Instance, _settings: &Settings) -> Instance {
        instance
    }

    /// For trying larger n where a claim has no proof for all.
    fn spare_seconds(&self) -> f64 {
        2.0
    }

    /// What else a claim's verdict depends on, where the settings differ between the claims of a run.
    fn key(&self, _script: &Script, _claim: &Claim, _settings: &Settings) -> String {
        String::new()
    }
}

/// One point of a request, from its first size.
pub struct WideRun<'a> {
    pub prepared: &'a Prepared<'a>,
    pub point: usize,
    pub first_n: usize,
    pub settings: Settings,
    pub judge: &'a dyn InstanceJudge,
}

/// One claim in such a run.
struct InRun<'a> {
    run: &'a WideRun<'a>,
    script: &'a Script,
    claim: &'a Claim,
    options: &'a Options,
}

impl InRun<'_> {
    fn judge_at(
        &self,
        n: usize,
        values: &[(String, Vec<Rational>)],
        seconds: Option<f64>,
        by_rules: bool,
    ) -> Result<Outcome> {
        let Self { run, script, claim, options } = *self;
        let (time_limit, progress) = (seconds.or(run.settings.time_limit), Quiet::of(&run.settings.progress));
        let settings = &Settings { time_limit, progress, ..run.settings.clone() };
        let instance = &run.prepared.moved(run.point, n, values)?;
        run.judge.judge(&ClaimAt { script, claim, instance, settings, options }, by_rules)
    }
}

impl Decidable for InRun<'_> {
    fn script(&self) -> &Script {
        self.script
    }

    fn claim(&self) -> &Claim {
        self.claim
    }

    fn settings(&self) -> &Settings {
        &self.run.settings
    }

    fn wants_evidence(&self) -> bool {
        self.options.evidence
    }

    fn stated(&self, n: usize) -> Result<(Instance, Checked), Trouble> {
        let WideRun { prepared, point, settings, judge, .. } = self.run;
        let instance = judge.generalised(prepared.moved(*point, n, &[])?, settings);
        let checked = resolve(self.script, self.claim, &instance, &prepared.overrides());
        Ok((instance, checked.map_err(|diagnostic| Trouble::Undefined(diagnostic.into()))?))
    }

    fn judge(&self, n: usize, values: &[(String, Vec<Rational>)], seconds: Option<f64>) -> Result<Outcome> {
        self.judge_at(n, values, seconds, false)
    }
}

impl Decider for WideRun<'_> {
    fn settings(&self) -> &Settings {
        &self.settings
    }

    fn coverage(&self) -> Coverage {
        self.prepared.job.coverage()
    }

    fn first_size(&self) -> usize {
        self.first_n
    }

    fn stated(&self, script: &Script, claim: &Claim) -> Result<(Instance, Checked), Trouble> {
        let n = if self.coverage().every_n { self.first_n.max(SAMPLE_N) } else { self.first_n };
        InRun { run: self, script, claim, options: &Options::default() }.stated(n)
    }

    fn decide(&self, script: &Script, claim: &Claim, options: &Options) -> Result<Outcome> {
        self.coverage().judge(&InRun { run: self, script, claim, options }, self.first_n, self.judge.spare_seconds())
    }

    fn decide_at(
        &self,
        script: &Script,
        claim: &Claim,
        (n, values): &(usize, ParameterValues),
        options: &Options,
    ) -> Result<Outcome> {
        InRun { run: self, script, claim, options }.judge(*n, values, None)
    }

    fn key(&self, script: &Script, claim: &Claim) -> String {
        self.judge.key(script, claim, &self.settings)
    }
}

impl WideRun<'_> {
    /// Without a word of progress, and without the instances that a certificate would show.
    pub fn verdict(&self, script: &Script, claim: &Claim, known: &Known) -> Result<Outcome> {
        let outcome = Chain { decider: self, script, options: &self.prepared.job.options(), known }.judge(claim)?;
        let outcome = self.coverage().as_wide_as_asked(outcome);
        match outcome.verdict == Verdict::Fails && self.prepared.job.matrix_set().is_some() {
            true => self.with_matrix(outcome, script, claim),
            false => Ok(outcome),
        }
    }

    /// A failure among all matrices, at one with short entries if that fails too. Its witness names A, not the entries.
    fn with_matrix(&self, mut outcome: Outcome, script: &Script, claim: &Claim) -> Result<Outcome> {
        let Some(witness) = outcome.witness.as_ref().filter(|_| outcome.covers.matrices().is_some()) else {
            return Ok(outcome);
        };
        let (n, mut values) = (self.first_n, witness.parameters.clone());
        let plain = self.prepared.moved(self.point, n, &[])?;
        let is_entry = |name: &str| plain.parameters[..plain.entry_count()].iter().any(|entry| entry.name == name);
        let subject = InRun { run: self, script, claim, options: &self.prepared.job.options() };
        for denominator in SHORT_DENOMINATORS.map(integer) {
            let mut short = values.clone();
            for (_, value) in short.iter_mut().filter(|(name, _)| is_entry(name)) {
                value[0] = (&value[0] * &denominator).trunc() / &denominator;
            }
            if let Ok(mut found) = subject.judge(n, &short, Some(SECONDS_PER_SHORT_MATRIX))
                && found.verdict == Verdict::Fails
            {
                found.add_to_witness(short.clone());
                (outcome.witness, outcome.evidence, values) = (found.witness, found.evidence, short);
                break;
            }
        }
        let matrix = self.prepared.moved(self.point, n, &values)?.problem.hessian.matrix().clone();
        let witness = outcome.witness.get_or_insert_default();
        witness.parameters.retain(|(name, _)| !is_entry(name));
        witness.matrix = Some(matrix);
        Ok(outcome)
    }

    pub fn outcome(&self, script: &Script, claim: &Claim, known: &Known) -> Result<Outcome> {
        let progress = self.prepared.job.settings_at(&self.prepared.points[self.point]).progress;
        progress.stage(&claim.id);
        let (mut outcome, options) = (self.verdict(script, claim, known)?, &self.prepared.job.options());
        // A certificate has a proof by rules at the run's own parameters, at its first sizes.
        if options.evidence && outcome.derivation.is_some() {
            let sizes = outcome.n..outcome.n + if self.coverage().every_n { CERTIFIED_SIZES } else { 1 };
            let each =
                sizes.filter_map(|n| InRun { run: self, script, claim, options }.judge_at(n, &[], None, true).ok());
            outcome.at_small_sizes = each.filter(|small| small.verdict == Verdict::Holds).collect();
            outcome.evidence = None;
        }
        progress.found(&outcome.headline());
        Ok(outcome)
    }

    pub fn section(&self, outcomes: Vec<Outcome>) -> Result<Section> {
        let session = Session::new(&self.prepared.moved(self.point, self.first_n, &[])?, &self.settings)?;
        Ok(Section { coverage: self.coverage(), ..Section::new(&session, &self.prepared.points[self.point], outcomes) })
    }
}
