//! The Rust library: a request for whatever the command does, and short ways to the most common things.

use std::sync::Arc;

use nalgebra::DMatrix;

use crate::api::Results;
use crate::api::check::{outcomes, require_claims, resolve_everywhere};
use crate::api::expect::{Entries, require_epochs};
use crate::api::messages::Messages;
use crate::api::outcome::Outcome;
use crate::arith::{Enclosure, Rational};
use crate::commands::Reply;
use crate::deliver::{Delivery, respelled, thread_pool};
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::language::resolve::Overrides;
use crate::language::syntax::Script;
use crate::model::{Iteration, Order, Problem};
use crate::papers;
use crate::prove::bind::{Choices, bind};
use crate::prove::instance::Options;
use crate::prove::session::Session;
use crate::prove::values::Evaluation;
use crate::rate::{self, Rate};
use crate::request::{Format, Request};
use crate::settings::{Progress, Settings};

/// The result of a [`Request`]. A shard, and a merge of shards, has only its exit code and what `render` writes.
#[non_exhaustive]
pub struct Response {
    /// The warnings and notes that the command would print.
    pub messages: Vec<String>,
    answer: Reply,
}

impl Request {
    /// Does what the command does, and writes the files that the request names.
    ///
    /// # Errors
    ///
    /// The input is bad, or the work is past a limit. A claim that fails or is undecided is no error.
    pub fn run(&self) -> Result<Response> {
        self.run_with(Arc::new(()))
    }

    /// The same, with news of the work going to `progress`, which can also cancel it.
    ///
    /// # Errors
    ///
    /// As for [`Request::run`], or the work was cancelled.
    pub fn run_with(&self, progress: Arc<dyn Progress>) -> Result<Response> {
        let in_fields = |message: &str| respelled(message, |name| format!("`{name}`"));
        let work = || {
            let delivery = Delivery::new(self, None, progress)?;
            let answer = delivery.run()?;
            Ok(Response { answer, messages: delivery.job.messages.all().iter().map(|said| in_fields(said)).collect() })
        };
        let response = thread_pool(self.threads).and_then(|pool| pool.install(work));
        response.map_err(|error| Error::reworded(in_fields(&error.to_string())))
    }
}

impl Response {
    /// The command's exit code: 0 if nothing fails or is undecided, 1 if a claim fails, and 3 otherwise.
    pub fn exit_code(&self) -> u8 {
        self.answer.shown.exit_code()
    }

    /// What the command would print.
    pub fn render(&self, format: Format) -> String {
        self.answer.shown.render(format, crate::output::Screen::PLAIN)
    }

    /// The verdicts of a command that decides claims.
    pub fn outcomes(&self) -> Vec<Outcome> {
        let Results::Verdicts(verdicts) = &self.answer.results else { return Vec::new() };
        verdicts.outcomes().cloned().map(Outcome::of).collect()
    }

    /// The factors of `rates`, for each point and each order. One that is out of reach has the reason instead.
    pub fn rates(&self) -> Vec<Result<Rate>> {
        let Results::Rates(all) = &self.answer.results else { return Vec::new() };
        all.iter().flat_map(|found| &found.factors).map(|factor| Ok(factor.rate.clone()?)).collect()
    }

    /// The values of `eval`, or the matrix of `expect`. It is `None` for a formula, for floats and where undecided.
    pub fn values(&self) -> Vec<Option<DMatrix<Enclosure>>> {
        let numbers = |(_, value): &(String, Evaluation)| {
            if let Evaluation::Numbers(numbers) = value { Some(numbers.clone()) } else { None }
        };
        match &self.answer.results {
            Results::Values(all) => all.iter().flat_map(|values| &values.found).map(numbers).collect(),
            Results::Expectation(found) => match &found.entries {
                Entries::Exact(matrix) => vec![Some(matrix.to_rationals().map(Enclosure::point))],
                Entries::Floats(_) => vec![None],
            },
            _ => Vec::new(),
        }
    }
}

impl std::fmt::Debug for Response {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.render(Format::Text))
    }
}

fn engine_for(problem: &Problem, settings: &Settings) -> Result<Engine> {
    settings.validate()?;
    Ok(Engine::new(&Iteration::exact_line_search(&problem.hessian), settings.method)?)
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
    script.family = Some((papers::ALL[0].family)(&Request::default())?.names());
    require_claims(&script)?;
    let instance = bind(&script, problem, &Choices::default(), settings)?;
    resolve_everywhere(&script, [&instance].into_iter(), &Overrides::default(), &Messages::new(&settings.progress))?;
    let outcomes = outcomes(&script, &script.claims, &Session::new(&instance, settings)?, &Options::default())?;
    match outcomes.iter().find_map(|outcome| outcome.undefined()) {
        Some(diagnostic) => Err(diagnostic.clone().into()),
        None => Ok(outcomes.into_iter().map(Outcome::of).collect()),
    }
}
