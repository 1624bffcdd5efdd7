//! The search for a counterexample among seeded random problems. Finding none proves nothing.

mod sample;
mod shrink;

pub use sample::Source;

use crate::arith::decimal::float_text;
use crate::error::{Result, bail};
use crate::language::builtins::Uses;
use crate::language::resolve::{Overrides, Resolver};
use crate::language::syntax::{Claim, Script};
use crate::language::tree::Relation;
use crate::limits;
use crate::model::{Family, Problem};
use crate::prove::instance::{Options, judge, open_outcome};
use crate::prove::outcome::{Outcome, Verdict};
use crate::prove::reason::Reason;
use crate::prove::session::Session;
use crate::settings::Settings;

/// Trials in a row that are out of reach, after which a kind of problem is given up at that n.
const PATIENCE: usize = 3;

pub struct Search<'a> {
    pub script: &'a Script,
    /// One for each n, with the parameters that stay fixed.
    pub families: Vec<Family>,
    pub source: Source,
    pub trials: usize,
    pub seed: u64,
    pub settings: &'a Settings,
}

pub struct Searched {
    /// The failure, or an undecided outcome that says how many trials found none.
    pub outcome: Outcome,
    pub counterexample: Option<Problem>,
    pub decided: usize,
    /// Trials outside the claim's hypotheses, or at which it is not defined.
    pub skipped: usize,
    pub undecided: usize,
    pub tightest: Option<(f64, Problem)>,
}

impl Search<'_> {
    pub fn run(mut self) -> Result<Vec<Searched>> {
        if !(1..=limits::REPEATS).contains(&self.trials) {
            bail!("--trials must be from 1 to the limit of {}, but is {}", limits::REPEATS, self.trials);
        }
        self.families.sort_by_key(|family| family.n);
        let mut sources = vec![self.source; self.script.claims.len()];
        for family in &self.families {
            let has_fixed = family.delta.is_some() || family.eps.is_some() || family.d.is_some();
            if has_fixed && self.source == Source::Random {
                bail!("--family random draws general matrices, which have no --delta, --eps or --d");
            }
            let mut problem = family.clone().build()?;
            Session::new(&problem, self.settings)?;
            if self.source == Source::Random {
                problem.kind = crate::model::Kind::General;
            }
            for (checked, source) in crate::prove::check_shapes(self.script, &problem)?.iter().zip(&mut sources) {
                if has_fixed
                    || checked.uses().any(Uses::FAMILY)
                    || checked.links.iter().any(|link| matches!(link.relation, Relation::Series(_)))
                {
                    *source = Source::Paper;
                }
            }
        }
        self.script.claims.iter().zip(sources).map(|(claim, source)| self.search(claim, source)).collect()
    }

    fn attempt(&self, claim: &Claim, problem: &Problem) -> Result<Outcome> {
        // A general matrix costs twice as much with each n, so its trials share about ten seconds.
        let share = if problem.parameters().is_some() {
            10.0
        } else {
            (100.0 / self.trials as f64).clamp(2.0, 50.0).round() / 10.0
        };
        let time_limit = self.settings.time_limit.or(Some(share));
        let session = Session::new(
            problem,
            &Settings { time_limit, progress: std::sync::Arc::new(()), ..self.settings.clone() },
        )?;
        let overrides = Overrides::default();
        let checked = Resolver::for_problem(self.script, problem, &overrides)
            .claim(claim)
            .map_err(|fault| self.script.error(fault))?;
        judge(self.script, claim, &checked, &session, &Options { margin: true, ..Options::default() })
    }

    fn search(&self, claim: &Claim, source: Source) -> Result<Searched> {
        let outcome = open_outcome(self.script, claim, self.families.last().map_or(0, |family| family.n));
        let mut found =
            Searched { outcome, counterexample: None, decided: 0, skipped: 0, undecided: 0, tightest: None };
        let (progress, mut first_error, mut doubt, mut remark) = (&self.settings.progress, None, None, None);
        for family in &self.families {
            progress.stage(&format!("{} at n = {}", claim.id, family.n));
            progress.add_steps(self.trials as u64);
            let mut out_of_reach = [0; 2];
            for trial in (0..self.trials).inspect(|_| progress.step()) {
                let source = source.for_trial(trial);
                let misses = &mut out_of_reach[usize::from(source == Source::Paper)];
                if *misses >= PATIENCE {
                    found.undecided += 1;
                    continue;
                }
                let problem = sample::problem(family, source, self.seed, trial);
                match self.attempt(claim, &problem) {
                    Ok(outcome) if outcome.verdict == Verdict::Fails => {
                        let fails = |problem: &Problem| {
                            self.attempt(claim, problem).is_ok_and(|outcome| outcome.verdict == Verdict::Fails)
                        };
                        let simple = shrink::simplify(problem, family, fails);
                        return Ok(Searched {
                            outcome: self.attempt(claim, &simple)?,
                            counterexample: Some(simple),
                            decided: found.decided + 1,
                            ..found
                        });
                    }
                    Ok(outcome) if outcome.verdict == Verdict::Holds => {
                        (found.decided, *misses) = (found.decided + 1, 0);
                        remark = remark.or(outcome.reason.filter(|_| outcome.constant.is_some()));
                        if let Some(margin) = outcome
                            .margin
                            .filter(|margin| found.tightest.as_ref().is_none_or(|(least, _)| margin < least))
                        {
                            found.tightest = Some((margin, problem));
                        }
                    }
                    Ok(outcome) if outcome.verdict == Verdict::Undecided => {
                        found.undecided += 1;
                        // Overlapping enclosures are a matter of this one problem; a limit is not.
                        *misses += usize::from(outcome.cause.as_ref().is_some_and(Reason::is_a_limit));
                        doubt = doubt
                            .or(outcome.reason.map(|reason| format!("first undecided at n = {}: {reason}", family.n)));
                    }
                    Ok(_) => found.skipped += 1,
                    // A claim may divide by zero at some problems; it is an error if it does at all of them.
                    Err(error) => (found.skipped, first_error) = (found.skipped + 1, first_error.or(Some(error))),
                }
            }
        }
        if let Some(error) = first_error.filter(|_| found.decided == 0) {
            return Err(error);
        }
        found.outcome.reason = Some(self.summary(&found, doubt.or(remark)));
        Ok(found)
    }

    fn summary(&self, found: &Searched, doubt: Option<String>) -> String {
        let Searched { decided, skipped, undecided, .. } = found;
        let mut lines = vec![match self.families.len() {
            1 => format!("no counterexample in {} trials", self.trials),
            sizes => format!("no counterexample in {} trials at each of {sizes} sizes", self.trials),
        }];
        if skipped + undecided > 0 {
            lines.push(format!(
                "{decided} decided, {skipped} outside the hypotheses or undefined, {undecided} undecided"
            ));
        }
        lines.extend(doubt);
        lines.extend(found.tightest.as_ref().map(|(margin, problem)| {
            format!(
                "tightest margin {} (relative, floating-point), for {}",
                float_text(*margin, 3),
                problem.describe().replace("the given", "a random")
            )
        }));
        lines.join("\n")
    }
}
