//! The functions of the Rust library.

use nalgebra::DMatrix;

use super::check::{outcomes, require_claims, resolve_everywhere};
use super::outcome::Outcome;
use crate::arith::Rational;
use crate::engine::Engine;
use crate::error::Result;
use crate::language::resolve::Overrides;
use crate::language::syntax::Script;
use crate::limits;
use crate::model::{Instance, Iteration, Order, Problem};
use crate::papers::wright_lee::{Paper, catalogue};
use crate::prove::bind::{Choices, bind};
use crate::prove::instance::Options;
use crate::prove::session::Session;
use crate::rate::{self, Rate};
use crate::settings::{BadSetting, Settings};

pub(crate) fn engine_for(problem: &Problem, settings: &Settings) -> Result<Engine> {
    settings.validate()?;
    Ok(Engine::new(&Iteration::exact_line_search(&problem.hessian), settings.method)?)
}

pub(crate) fn require_epochs(epochs: usize) -> Result<usize, BadSetting> {
    if epochs > limits::EPOCHS { Err(BadSetting::Epochs(epochs)) } else { Ok(epochs) }
}

/// The exact Ā^(t) after `epochs` epochs of an order, from Ā^(0) = A.
///
/// # Errors
///
/// The work is estimated not to fit the time limit or the machine's memory.
pub fn expect(problem: &Problem, order: Order, epochs: usize, settings: &Settings) -> Result<DMatrix<Rational>> {
    let engine = engine_for(problem, settings)?;
    Ok(engine.expect_exact(order, None, require_epochs(epochs)?, &settings.job_budget())?.to_rationals())
}

/// Ā^(t) in floating point, which reaches further than [`expect`] and proves nothing.
///
/// # Errors
///
/// As for [`expect`], or an entry is beyond the range of floats.
pub fn expect_float(problem: &Problem, order: Order, epochs: usize, settings: &Settings) -> Result<DMatrix<f64>> {
    let engine = engine_for(problem, settings)?;
    Ok(engine.expect_float(order, None, require_epochs(epochs)?, &settings.job_budget())?)
}

/// The contraction factor of an order, enclosed to `settings.digits` where floats can propose it.
///
/// # Errors
///
/// The work is estimated not to fit the time limit or memory, or A is singular to floats.
pub fn rate(problem: &Problem, order: Order, settings: &Settings) -> Result<Rate> {
    problem.require_dense_size()?;
    Ok(rate::find(&engine_for(problem, settings)?, order, Some(settings.digits), &settings.job_budget())?)
}

/// Checks claims written in the claim language, and returns one outcome for each.
///
/// A `problem` statement among them takes the place of `problem`, at the same n.
///
/// # Errors
///
/// The text has a mistake in it; the message points at the place. A claim that is out of reach is
/// no error: its verdict is [`Undecided`](crate::Verdict::Undecided).
pub fn check(claims: &str, problem: &Problem, settings: &Settings) -> Result<Vec<Outcome>> {
    let mut script = Script::parse("claims", claims)?;
    script.family = Some(&crate::papers::wright_lee::family::NAMES);
    require_claims(&script)?;
    let instance = bind(&script, problem, &Choices::default(), settings)?;
    resolve_everywhere(&script, [&instance].into_iter(), &Overrides::default(), &mut Vec::new())?;
    let outcomes = outcomes(&script, &script.claims, &Session::new(&instance, settings)?, &Options::default())?;
    match outcomes.iter().find_map(|outcome| outcome.undefined()) {
        Some(diagnostic) => Err(diagnostic.clone().into()),
        None => Ok(outcomes.into_iter().map(Outcome::of).collect()),
    }
}

/// Checks the paper's own claims for a problem, and returns one outcome for each.
///
/// An id such as `lemma-3.3` picks everything under it, and an empty list picks the whole catalogue.
///
/// # Errors
///
/// An id is unknown, or the settings name an engine that cannot do the work.
pub fn check_paper(ids: &[&str], problem: &Problem, settings: &Settings) -> Result<Vec<Outcome>> {
    let entries = catalogue::of_groups(&catalogue::Group::ALL, ids)?;
    let outcomes = Paper::new(&Instance::of(problem), settings)?.check_all(&entries, &Options::default())?;
    Ok(outcomes.into_iter().map(Outcome::of).collect())
}
