//! From claims to verdicts: the evaluator, and one folder for each scope.

pub(crate) mod eval;
pub(crate) mod evidence;
pub(crate) mod instance;
pub(crate) mod outcome;
pub(crate) mod reason;
pub(crate) mod session;
pub(crate) mod workbench;

use num_traits::ToPrimitive;

use crate::language::resolve::{Overrides, Resolver};
use crate::language::syntax::{Claim, Script};
use crate::language::tree::Checked;
use instance::Options;
use outcome::Outcome;
use session::Session;

use crate::error::{Result, bail};
use crate::model::{Family, Problem};
use crate::settings::Settings;

/// Checks claims written in the claim language, and returns one outcome for each.
///
/// # Errors
///
/// The text has a mistake in it; the message points at the place. A claim that is out of reach is
/// no error: its verdict is [`Undecided`](crate::Verdict::Undecided).
pub fn check(claims: &str, problem: &Problem, settings: &Settings) -> Result<Vec<Outcome>> {
    let script = Script::parse("claims", claims)?;
    let checked = check_shapes(&script, problem)?;
    judge_each(&script, &checked, &Session::new(problem, settings)?, &Options::default())
}

/// Finds every mistake that can be found without computing.
pub(crate) fn check_shapes(script: &Script, problem: &Problem) -> Result<Vec<Checked>> {
    if script.claims.is_empty() {
        bail!("{} has no claim in it; write one such as `claim shift: E[P*F*P'] == (J - I)/n`", script.name);
    }
    let overrides = Overrides::default();
    let mut resolver = Resolver::for_problem(script, problem, &overrides);
    script.claims.iter().map(|claim| resolver.claim(claim).map_err(|fault| script.error(fault))).collect()
}

pub(crate) fn judge_each(
    script: &Script,
    checked: &[Checked],
    session: &Session,
    options: &Options,
) -> Result<Vec<Outcome>> {
    if checked.iter().any(|claim| claim.uses().any(crate::language::builtins::Uses::ENGINE)) {
        session.require_named_method()?;
    }
    let judge_one = |(claim, checked): (&Claim, &Checked)| {
        session.settings.progress.stage(&format!("{} at n = {}", claim.id, session.problem.n()));
        instance::judge(script, claim, checked, session, options)
    };
    script.claims.iter().zip(checked).map(judge_one).collect()
}

/// The problem at which a claim says its erratum shows, where the outcomes have not refuted it already.
pub(crate) fn exposing_problem<'a>(
    claim: &Claim,
    mut outcomes: impl Iterator<Item = &'a Outcome>,
) -> Result<Option<Problem>> {
    if claim.exposed_at.is_empty()
        || outcomes.any(|outcome| outcome.id == claim.id && outcome.verdict == outcome::Verdict::Fails)
    {
        return Ok(None);
    }
    let value = |name: &str| claim.exposed_at.iter().find(|(given, _)| given == name).map(|(_, value)| value.clone());
    let n = value("n").map_or(6, |n| n.to_usize().unwrap_or(0));
    let problem = Family { delta: value("delta"), eps: value("eps"), ..Family::new(n) }.build();
    problem.map(Some).map_err(|error| error.at(format!("`exposed at` of claim {}", claim.id)))
}
