//! From claims to verdicts. Each folder builds only on those before it: `eval`, `balls`, `boxes`, `all_n`,
//! `instance`, `region`, `chain`.

pub(crate) mod all_n;
mod balls;
pub(crate) mod bind;
pub(crate) mod boxes;
pub(crate) mod chain;
pub(crate) mod covers;
pub(crate) mod eval;
pub(crate) mod evidence;
pub(crate) mod instance;
pub(crate) mod outcome;
pub(crate) mod reason;
pub(crate) mod region;
pub(crate) mod session;
mod sizes;
#[cfg(test)]
pub(crate) mod tests;
pub(crate) mod values;
pub(crate) mod witness;
pub(crate) mod workbench;

use eval::Stop;
use outcome::{Constant, Outcome, Verdict};
use reason::Reason;
use region::Aim;

use crate::error::{Error, excerpt};
use crate::language::mistake::{Diagnostic, LocatedMistake};
use crate::language::syntax::{Claim, Script};
use crate::language::tree::Checked;
use crate::model::Instance;
use crate::settings::Settings;

/// The sizes that a certificate has of a proof for every n.
pub(crate) const CERTIFIED_SIZES: usize = 3;
const SECONDS_PER_CERTIFIED_SIZE: f64 = 10.0;

/// Values of parameters, by name.
pub(crate) type ParameterValues = Vec<(String, Vec<crate::arith::Rational>)>;

/// One claim, with the means to decide it at any instance. The wider scopes build on this.
pub(crate) trait Decidable {
    fn script(&self) -> &Script;
    fn claim(&self) -> &Claim;
    fn settings(&self) -> &Settings;
    /// Whether its outcomes keep what a certificate needs.
    fn wants_evidence(&self) -> bool;
    /// What is to be proved at a size. It may be more general than what `judge` decides.
    fn stated(&self, n: usize) -> Result<(Instance, Checked), Trouble>;
    /// The verdict at a size, with some parameters set, and perhaps within a time limit of its own.
    fn judge(
        &self,
        n: usize,
        values: &[(String, Vec<crate::arith::Rational>)],
        seconds: Option<f64>,
    ) -> Result<Outcome, Error>;
}

/// What a verdict is to cover beyond one instance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Coverage {
    /// Every n from the one given.
    pub every_n: bool,
    pub region: bool,
}

impl Coverage {
    pub fn is_wide(self) -> bool {
        self.every_n || self.region
    }

    fn judge_one_size(
        self,
        subject: &dyn Decidable,
        n: usize,
        seconds: Option<f64>,
        aim: &Aim,
    ) -> Result<Outcome, Error> {
        let outcome =
            if self.region { region::judge(subject, n, seconds, aim)? } else { subject.judge(n, &[], seconds)? };
        Ok(self.as_wide_as_asked(outcome))
    }

    /// Whichever prover gave it, a proof that held fixed what was to vary is none of the region.
    pub fn as_wide_as_asked(self, outcome: Outcome) -> Outcome {
        let is_claimed = self.region && outcome.verdict == Verdict::Holds;
        let Some(name) = outcome.covers.frozen().filter(|_| is_claimed) else { return outcome };
        let reason = Reason::other(region::RegionDoubt::Frozen(name.into()));
        let constant = outcome.constant.clone().map(|constant| Constant { upper: None, ..constant });
        Outcome { witness: None, constant, ..outcome }.because(Verdict::Undecided, reason)
    }

    /// `spare_seconds` may go into trying larger n where there is no proof for all.
    pub fn judge(self, subject: &dyn Decidable, n: usize, spare_seconds: f64) -> Result<Outcome, Error> {
        let mut outcome = match self.every_n {
            true => self.as_wide_as_asked(sizes::judge(subject, n, self, spare_seconds)?),
            false => self.judge_one_size(subject, n, None, &Aim::default())?,
        };
        if self.every_n && outcome.verdict == Verdict::Holds && subject.wants_evidence() {
            let sizes = outcome.n..outcome.n + CERTIFIED_SIZES;
            let seconds = Some(SECONDS_PER_CERTIFIED_SIZE.min(subject.settings().seconds_per_claim()));
            let each = sizes.filter_map(|n| self.judge_one_size(subject, n, seconds, &Aim::default()).ok());
            outcome.at_small_sizes = each.filter(|small| small.verdict == Verdict::Holds).collect();
        }
        Ok(outcome)
    }
}

/// Why there is not even an undecided verdict.
#[derive(Clone, Debug)]
pub(crate) enum Trouble {
    /// The text has no meaning at this instance. It may have one at another.
    Undefined(Box<Diagnostic>),
    Failed(Error),
}

impl Trouble {
    pub fn of(script: &Script, fault: LocatedMistake) -> Self {
        Self::Undefined(Box::new(script.diagnostic(fault)))
    }
}

impl From<Error> for Trouble {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl From<Trouble> for Error {
    fn from(trouble: Trouble) -> Self {
        match trouble {
            Trouble::Undefined(diagnostic) => (*diagnostic).into(),
            Trouble::Failed(error) => error,
        }
    }
}

/// For work that has no verdict to leave undecided.
pub(crate) fn refusal(script: &Script, stop: Stop) -> Error {
    explain(script, stop).map_or_else(Trouble::into, Error::from)
}

/// The reason that something is undecided, where it is no worse than that.
pub(crate) fn explain(script: &Script, stop: Stop) -> Result<Reason, Trouble> {
    match stop {
        Stop::Undefined(fault) => Err(Trouble::of(script, fault)),
        Stop::TooLong => Ok(Reason::TooLong),
        Stop::Failed(error) => Err(error.into()),
        Stop::Unable(reason) => Ok(reason),
        Stop::NotPolynomial(span) => Ok(Reason::NotPolynomial(excerpt(&script.text(span)))),
    }
}
