//! Verdicts for every n, or for a whole region, of a user's claims and of the paper's.

use super::check::{AtInstance, resolve};
use super::paper::Findings;
use super::prepared::Prepared;
use super::verdicts::Section;
use crate::arith::Rational;
use crate::arith::decimal::{Round, to_digits};
use crate::error::Result;
use crate::language::syntax::{Claim, Script};
use crate::language::tree::Checked;
use crate::model::Instance;
use crate::papers::wright_lee::catalogue::{Entry, Group, Route, THEOREM_3_6};
use crate::papers::wright_lee::{Paper, RHO_BAR};
use crate::prove::all_n::closed_form::SAMPLE_N;
use crate::prove::chain::{Chain, Decider, Known};
use crate::prove::instance::Options;
use crate::prove::outcome::{Outcome, Verdict};
use crate::prove::session::Session;
use crate::prove::{CERTIFIED_SIZES, Coverage, Decidable, ParameterValues, Trouble};
use crate::settings::{Quiet, Settings};

/// For trying larger n where a claim has no proof for all. The paper has many such claims in one run.
const SPARE_SECONDS: f64 = 2.0;
const SPARE_SECONDS_OF_PAPER: f64 = 0.02;

#[derive(Clone, Copy)]
pub struct Claimed<'a> {
    pub script: &'a Script,
    pub claim: &'a Claim,
    /// Set for a claim of the paper, and for the steps of its proof.
    pub group: Option<Group>,
}

impl<'a> Claimed<'a> {
    pub fn of(Entry { group, script, claim }: Entry<'a>) -> Self {
        Self { script, claim, group: Some(group) }
    }

    fn entry(self) -> Option<Entry<'a>> {
        Some(Entry { group: self.group?, script: self.script, claim: self.claim })
    }
}

/// One point of a request, from its first size.
#[derive(Clone)]
pub struct Run<'a> {
    prepared: &'a Prepared<'a>,
    point: usize,
    first_n: usize,
    settings: Settings,
    group: Option<Group>,
}

/// One claim in such a run.
struct Placed<'a> {
    run: &'a Run<'a>,
    claimed: Claimed<'a>,
    options: &'a Options,
}

impl Decidable for Placed<'_> {
    fn script(&self) -> &Script {
        self.claimed.script
    }

    fn claim(&self) -> &Claim {
        self.claimed.claim
    }

    fn settings(&self) -> &Settings {
        &self.run.settings
    }

    fn wants_evidence(&self) -> bool {
        self.options.evidence
    }

    fn stated(&self, n: usize) -> Result<(Instance, Checked), Trouble> {
        let Run { prepared, point, settings, .. } = self.run;
        let mut instance = prepared.moved(*point, n, &[])?;
        if self.claimed.group.is_some() {
            instance = Paper::in_its_form(&instance);
            instance.parameters.push(Paper::any_rho_bar(settings));
        }
        let checked = resolve(self.script(), self.claim(), &instance, &prepared.overrides());
        Ok((instance, checked.map_err(|diagnostic| Trouble::Undefined(diagnostic.into()))?))
    }

    fn judge(&self, n: usize, values: &[(String, Vec<Rational>)], seconds: Option<f64>) -> Result<Outcome> {
        let Run { prepared, point, settings, .. } = self.run;
        let (time_limit, progress) = (seconds.or(settings.time_limit), Quiet::of(&settings.progress));
        let settings = Settings { time_limit, progress, ..settings.clone() };
        let Some(entry) = self.claimed.entry() else {
            let session = Session::new(&prepared.moved(*point, n, values)?, &settings)?;
            let decider = AtInstance { session: &session, overrides: prepared.overrides() };
            return decider.decide(self.script(), self.claim(), self.options);
        };
        // A proof may cover every ρ̄, but only the paper's own can refute.
        let values: Vec<_> = values.iter().filter(|(name, _)| name != RHO_BAR).cloned().collect();
        Paper::new(&prepared.moved(*point, n, &values)?, &settings)?.check_directly(entry, self.options)
    }
}

impl Decider for Run<'_> {
    fn settings(&self) -> &Settings {
        &self.settings
    }

    fn coverage(&self) -> Coverage {
        self.prepared.subject.coverage
    }

    fn first_size(&self) -> usize {
        self.first_n
    }

    fn stated(&self, script: &Script, claim: &Claim) -> Result<(Instance, Checked), Trouble> {
        let n = if self.coverage().every_n { self.first_n.max(SAMPLE_N) } else { self.first_n };
        self.placed(script, claim, &Options::default()).stated(n)
    }

    fn decide(&self, script: &Script, claim: &Claim, options: &Options) -> Result<Outcome> {
        let spare_seconds = if self.group.is_some() { SPARE_SECONDS_OF_PAPER } else { SPARE_SECONDS };
        self.coverage().judge(&self.placed(script, claim, options), self.first_n, spare_seconds)
    }

    fn decide_at(
        &self,
        script: &Script,
        claim: &Claim,
        (n, values): &(usize, ParameterValues),
        options: &Options,
    ) -> Result<Outcome> {
        self.placed(script, claim, options).judge(*n, values, None)
    }

    fn key(&self, script: &Script, claim: &Claim) -> String {
        let needs_rho_bar =
            Claimed { script, claim, group: self.group }.entry().is_some_and(|entry| entry.needs_rho_bar());
        self.settings.rho_bar.iter().filter(|_| needs_rho_bar).map(ToString::to_string).collect()
    }
}

impl<'a> Run<'a> {
    pub fn new(prepared: &'a Prepared<'a>, point: usize, first_n: usize, settings: &Settings) -> Self {
        Self { prepared, point, first_n, settings: settings.clone(), group: None }
    }

    fn placed<'b>(&'b self, script: &'b Script, claim: &'b Claim, options: &'b Options) -> Placed<'b> {
        Placed { run: self, claimed: Claimed { script, claim, group: self.group }, options }
    }

    fn judge(&self, claimed: Claimed, options: &Options, known: &Known) -> Result<Outcome> {
        let decider = Self { group: claimed.group, ..self.clone() };
        let outcome = Chain { decider: &decider, script: claimed.script, options, known }.judge(claimed.claim)?;
        Ok(self.coverage().as_wide_as_asked(outcome))
    }

    /// One ρ̄ that serves in Theorem 3.6 wherever the run goes, if that is proved.
    fn measured_rho_bar(&self, options: &Options, known: &Known) -> Result<Option<Rational>> {
        let mut greatest = Some(Rational::default());
        for entry in Group::Recurrence.entries().filter(|entry| entry.claim.is_named(THEOREM_3_6)) {
            let outcome = self.judge(Claimed::of(entry), options, known)?;
            let upper =
                outcome.constant.and_then(|constant| constant.upper).filter(|_| outcome.verdict == Verdict::Holds);
            greatest = greatest.zip(upper).map(|(so_far, upper)| so_far.max(to_digits(&upper, 2, Round::Up)));
        }
        Ok(greatest)
    }

    /// What a certificate has of a proof by rules: the same proof at the run's own parameters, at its first sizes.
    fn at_small_instances(&self, claimed: Claimed, first: usize, options: &Options) -> Vec<Outcome> {
        let settings = Settings { progress: Quiet::of(&self.settings.progress), ..self.settings.clone() };
        let at = |n: usize| {
            let instance = self.prepared.moved(self.point, n, &[])?;
            let Some(entry) = claimed.entry() else {
                let session = Session::new(&instance, &settings)?;
                let decider = AtInstance { session: &session, overrides: self.prepared.overrides() };
                return Chain { decider: &decider, script: claimed.script, options, known: &Known::default() }
                    .judge(claimed.claim);
            };
            Ok(Paper::new(&instance, &settings)?.check_all(&[entry], options)?.remove(0))
        };
        let count = if self.coverage().every_n { CERTIFIED_SIZES } else { 1 };
        (first..first + count).filter_map(|n| at(n).ok()).filter(|outcome| outcome.verdict == Verdict::Holds).collect()
    }

    /// A claim of the recurrence is for every ρ̄, unless it rests on others or all are to have one.
    pub fn section(&self, claims: &[Claimed], options: &Options, has_one_rho_bar: bool) -> Result<Section> {
        let (instance, known) = (&self.prepared.moved(self.point, self.first_n, &[])?, Known::default());
        let (mut outcomes, mut rho_bar, progress) =
            (Vec::new(), self.settings.rho_bar.clone(), &self.settings.progress);
        for &claimed in claims {
            progress.stage(&claimed.claim.id);
            let takes_one =
                |entry: Entry| has_one_rho_bar || !entry.claim.premises.is_empty() || entry.route() == Route::Premise;
            let mut run = self.clone();
            if claimed.entry().is_some_and(|entry| entry.needs_rho_bar() && takes_one(entry)) {
                rho_bar = rho_bar.map_or_else(|| self.measured_rho_bar(options, &known), |set| Ok(Some(set)))?;
                run.settings.rho_bar = rho_bar.clone();
            }
            let mut outcome = run.judge(claimed, options, &known)?;
            if let (Some(_), Some(witness)) = (claimed.group, &mut outcome.witness) {
                witness.parameters.retain(|(name, _)| name != RHO_BAR);
            }
            if options.evidence && outcome.derivation.is_some() {
                (outcome.at_small_sizes, outcome.evidence) =
                    (run.at_small_instances(claimed, outcome.n, options), None);
            }
            progress.found(&outcome.headline());
            outcomes.push(outcome);
        }
        let section =
            Section::new(&Session::new(instance, &self.settings)?, &self.prepared.points[self.point], outcomes);
        if claims.iter().all(|claimed| claimed.group.is_none()) {
            return Ok(Section { coverage: self.coverage(), ..section });
        }
        let (paper, is_measured) = (Paper::new(instance, &self.settings)?, self.settings.rho_bar.is_none());
        let conditions = rho_bar.map(|rho_bar| paper.assumed_conditions(rho_bar, is_measured)).transpose()?;
        Ok(Section {
            coverage: self.coverage(),
            paper: Some(Findings { conditions, ..Findings::default() }),
            ..section
        })
    }
}
