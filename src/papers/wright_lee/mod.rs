//! Wright and Lee's paper: its claims, and Rust for what the language cannot say.

pub(crate) mod catalogue;
mod epochs;
mod every_v;
pub(crate) mod explain;
pub(crate) mod first_step;
pub(crate) mod note;
pub(crate) mod printed;
pub(crate) mod recurrence;
pub(crate) mod run;
#[cfg(test)]
mod tests;
pub(crate) mod theory;
mod two_epochs;

use std::sync::OnceLock;

use crate::prove::workbench::Workbench;
use catalogue::{Entry, Group, TWO_EPOCHS};
use note::Note;

use crate::arith::{Enclosure, Rational};
use crate::error::{Error, Result};
use crate::language::builtins::Uses;
use crate::language::resolve::{Overrides, Resolver};
use crate::language::syntax::Script;
use crate::language::tree::Checked;
use crate::model::Problem;
use crate::prove::eval::{Case, Evaluator, Point};
use crate::prove::instance::{self, Ends, Options};
use crate::prove::outcome::{Constant, Outcome, Verdict};
use crate::prove::session::Session;
use crate::settings::Settings;

/// Checks the paper's own claims for a problem, and returns one outcome for each.
///
/// An id such as `lemma-3.3` picks everything under it, and an empty list picks the whole catalogue.
///
/// # Errors
///
/// An id is unknown, or the settings name an engine that cannot do the work.
pub fn check_paper(ids: &[&str], problem: &Problem, settings: &Settings) -> Result<Vec<Outcome>> {
    Paper::new(problem, settings)?.check_all(&catalogue::select(catalogue::entries(), ids)?, &Options::default())
}

fn with_rho_bar(rho_bar: Rational) -> Overrides {
    Overrides { numbers: vec![("rhobar", Enclosure::point(rho_bar))], alias: None }
}

/// The paper at one problem.
pub(crate) struct Paper {
    pub session: Session,
    /// ρ̄, or why it could not be measured.
    rho_bar: OnceLock<Result<Rational, Note>>,
}

impl Paper {
    /// B_u is checked in its form (1.13), where it has one.
    pub fn new(problem: &Problem, settings: &Settings) -> Result<Self> {
        Ok(Self::of(Session::new(problem.in_paper_form().as_ref().unwrap_or(problem), settings)?))
    }

    pub fn of(session: Session) -> Self {
        Self { session, rho_bar: OnceLock::new() }
    }

    /// A claim's constant as floats have it.
    pub fn estimate(&self, entry: Entry, ends: Ends) -> Result<Option<Constant>> {
        let (checked, options) = (self.resolve(entry, &self.overrides())?, Options { ends, ..Options::default() });
        if entry.bounds_every_v() && ends == Ends::Upper {
            return self.estimate_every_v(entry, &checked);
        }
        Ok(instance::estimate(entry.script, entry.claim, &checked, &self.session, &options)?.constant)
    }

    /// Refuses an engine that the user names and that these claims could not use.
    pub fn admit(&self, entries: &[Entry]) -> Result<()> {
        if entries.iter().any(|entry| ["M", "Abar", "rate", "rhobar"].iter().any(|name| entry.mentions(name))) {
            self.session.require_named_method()?;
        }
        Ok(())
    }

    pub fn check_all(&self, entries: &[Entry], options: &Options) -> Result<Vec<Outcome>> {
        self.admit(entries)?;
        let mut outcomes: Vec<Outcome> = Vec::new();
        for &entry in entries {
            self.session.settings.progress.stage(&format!("{} at n = {}", entry.claim.id, self.session.problem.n()));
            if entry.mentions("rhobar") {
                self.measure_rho_bar(&outcomes)?;
            }
            outcomes.push(self.check(entry, options)?);
        }
        Ok(outcomes)
    }

    fn check(&self, entry: Entry, options: &Options) -> Result<Outcome> {
        let open = instance::open_outcome(entry.script, entry.claim, self.session.problem.n());
        if entry.claim.id == TWO_EPOCHS {
            return two_epochs::check(open, &self.session);
        }
        let overrides = self.overrides();
        let checked = self.resolve(entry, &overrides)?;
        if self.session.problem.parameters().is_none() && (checked.uses().any(Uses::FAMILY) || entry.mentions("O")) {
            return Ok(open.because(Verdict::NotApplicable, Note::NeedsFamily.into()));
        }
        if let (true, Some(Err(reason))) = (entry.mentions("rhobar"), self.rho_bar.get()) {
            return Ok(open.because(Verdict::Undecided, reason.clone().into()));
        }
        if entry.bounds_every_v() {
            return self.check_every_v(entry, &checked, options);
        }
        if entry.bounds_every_epoch() {
            let mut outcome = self.check_epochs(entry, &checked, options)?;
            if outcome.verdict == Verdict::Fails && self.session.settings.rho_bar.is_some() {
                outcome = outcome.remarking(Note::RhoBarSetByHand.into());
            }
            return Ok(outcome);
        }
        instance::judge(entry.script, entry.claim, &checked, &self.session, options)
    }

    /// Outside (1.14) there is no ρ̄. Zero stands in, and no claim gets past its first hypothesis.
    pub fn overrides(&self) -> Overrides {
        with_rho_bar(self.rho_bar.get().and_then(|measured| measured.clone().ok()).unwrap_or_default())
    }

    fn resolve(&self, entry: Entry, overrides: &Overrides) -> Result<Checked> {
        Resolver::new(entry.script, self.session.problem.n(), overrides)
            .claim(entry.claim)
            .map_err(|fault| entry.script.error(fault))
    }

    fn judge_with(&self, entry: Entry, overrides: &Overrides, options: &Options) -> Result<Outcome> {
        instance::judge(entry.script, entry.claim, &self.resolve(entry, overrides)?, &self.session, options)
    }

    /// The values of numbers written with a group's definitions, so that a table shows what the claims say.
    pub fn evaluate(
        &self,
        group: Group,
        expressions: &[String],
        overrides: &Overrides,
        point: Point,
    ) -> Result<Vec<Enclosure>> {
        let names: Vec<String> = (0..expressions.len()).map(|k| format!("wanted{k}")).collect();
        let definitions: String =
            names.iter().zip(expressions).map(|(name, expression)| format!("\nlet {name} = {expression}")).collect();
        let script = Script::parse("the catalogue", &(group.source() + &definitions))?;
        let mut resolver = Resolver::new(&script, self.session.problem.n(), overrides);
        let nodes: Vec<_> = names
            .iter()
            .map(|name| resolver.definition(name))
            .collect::<Result<_, _>>()
            .map_err(|fault| script.error(fault))?;
        let bench = Workbench::exact(&self.session);
        let mut evaluator = Evaluator::new(&bench);
        evaluator.point = point;
        let values = nodes.iter().map(|node| evaluator.enclosure(node, &Case::default())).collect::<Result<_, _>>();
        values.map_err(|stop| instance::explain(&script, stop).map_or_else(|error| error, Error::from))
    }
}
