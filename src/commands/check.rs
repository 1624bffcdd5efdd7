//! `verify check`: a user's own claims, proved or searched for a counterexample.

use std::path::Path;

use super::{Command, Merged, Reply, numbers_of};
use crate::api::review::Review;
use crate::api::search::Stage;
use crate::api::verdicts::Verdicts;
use crate::api::{self, Job, Results, SweepPoint, reads};
use crate::arith::Rational;
use crate::error::Result;
use crate::language::syntax::Script;
use crate::model::{Origin, Problem};
use crate::output::book::{Book, BookKind};
use crate::output::{claims, searches};
use crate::request::effect::Read;
use crate::request::table::kind::{COMPUTES, EXACT, PROVES, SWEEPS};
use crate::request::{Dimensions, MatrixInput, Request};
use crate::search::TrialPlace;
use crate::search::space::drawn;
use crate::words::literal;

const EXAMPLES: &str = "\
Examples:
  verify check -e \"E[P*F*P'] == (J - I)/n\" --n 2..8
  verify check -e 'M(A) <= rho*A and rho < 1' --omega 3/2
  verify check -e '-A/3 <= A*E[T]' --n 3 --region --family correlation
  verify check mine.claims --matrix A.mtx
  verify check -e 'rate(rpcd) <= rate(ccd)' --n 2..8 --trials 50 --seed 1

The language (indices start at 1):
  numbers       n delta eps dav dav2 rho
  vectors       one d e(k); v and x stand for every vector, r1 for some vector of norm <= 1
  matrices      I J D A F E Lbar G(k) [1, 2; 2, 5]
  permutation   P pi(k) C T; outside E[...], min[...] and max[...], for every permutation
  expectation   E[...]  M(X)  Abar(t)  limit(X)  mean_epoch(ORDER)  M(X, ORDER)  M(X, ORDER, it)
  operators     + - * / ^ ' X(i,j) X(1:2,3:4) [X, Y; Z, W] inv det diag tril trace kron min max
                eye(m) zeros(m,k) ones(m,k) sum(k,a,b,...) prod(k,a,b,...)
  enclosed      sqrt exp norm specrad lambda_min lambda_max rate(ORDER) rate(ORDER, it)
  statements    let  param omega = 3/2 in (0, 2)  problem ...  iteration it = ... for k = 1..n
  relations     ==  == ... + O(eps^k)  <=  >=
  clauses       assume ...  for i = 1..n  for t = 1..  using \"ID\"";

pub const CHECK: Command = Command {
    name: "check",
    about: "Your own claims",
    examples: EXAMPLES,
    kinds: &[COMPUTES, SWEEPS, EXACT, PROVES],
    reads,
    run,
    finish,
    ..Command::PLAIN
};

fn reads(review: &Review) -> Option<()> {
    if review.job.request.trials.is_some() {
        review.add([Read::Chance]);
        // To set one parameter changes the draws of the others.
        if api::search::members(review.prepared, &review.prepared.points[0]).is_some() {
            review.add(reads::of_family(&review.instance).chain([Read::DrawnProblems]));
        }
    }
    review.add_if(review.job.request.region, Read::DrawnProblems);
    review.look_at_claims()
}

fn run(job: &Job) -> Result<Reply> {
    let verdicts = match (job.request.trials, job.request.shard) {
        (None, _) => with_replays(job, api::check::run(job)?),
        (Some(_), None) => api::search::run(job, Stage::Whole)?,
        (Some(_), Some(_)) => {
            let mut records = Vec::new();
            let nothing_yet = api::search::run(job, Stage::Record(&mut records))?;
            return Ok(Reply::new(book(job, &nothing_yet), Results::Records(records)));
        }
    };
    Ok(Reply::new(book(job, &verdicts), Results::Verdicts(verdicts)))
}

fn finish(job: &Job, merged: &Merged) -> Result<Option<Book>> {
    let mut verdicts = Verdicts::default();
    match job.request.trials {
        Some(_) => verdicts = api::search::run(job, Stage::Conclude(&merged.records))?,
        None => api::check::expose(&api::check::prepare(job)?, &merged.failed, &mut verdicts)?,
    }
    Ok(Some(book(job, &verdicts)))
}

fn book(job: &Job, verdicts: &Verdicts) -> Book {
    if job.request.trials.is_none() {
        return claims::book(verdicts, numbers_of(job));
    }
    let sheet = |(searched, point): &(crate::search::Searched, SweepPoint)| {
        let replay =
            |place: &TrialPlace| replay(job, &searched.outcome.id, (&place.instance.problem, &place.params), point);
        searches::sheet(searched, point, numbers_of(job), &replay)
    };
    Book { kind: BookKind::Searches, sheets: verdicts.searches.iter().map(sheet).collect() }
}

/// Gives a replay to each failure whose witness is a matrix.
fn with_replays(job: &Job, mut verdicts: Verdicts) -> Verdicts {
    for section in &mut verdicts.sections {
        for outcome in &mut section.outcomes {
            let Some(witness) = &outcome.witness else { continue };
            let Some(problem) = witness.matrix.clone().and_then(drawn) else { continue };
            let params: Vec<_> =
                witness.parameters.iter().map(|(name, value)| (name.clone(), value[0].clone())).collect();
            outcome.replay = Some(replay(job, &outcome.id, (&problem, &params), &section.point));
        }
    }
    verdicts
}

/// The command that checks one claim on one problem, with these values of its `param`s.
fn replay(job: &Job, id: &str, (problem, params): (&Problem, &[(String, Rational)]), point: &SweepPoint) -> String {
    let script = job.statements().iter().try_fold(Script::default(), Script::with_claims).unwrap_or_default();
    let mut request =
        Request { trials: None, climb: false, seed: None, family: None, float: false, ..job.request.clone() };
    (request.region, request.certificate) = (false, None);
    let is_no_file = |path: &Path| path.as_os_str().is_empty() || path == Path::new("-");
    if request.statements.as_ref().is_none_or(|statements| is_no_file(&statements.path)) {
        request.statements = None;
        request.expression = script.statements.iter().map(|&statement| script.text(statement)).collect();
    }
    if script.claims.len() > 1 || !request.only.is_empty() {
        request.only = vec![id.into()];
    }
    if matches!(problem.origin, Origin::Drawn) {
        request.matrix = Some(MatrixInput::file(literal(problem.hessian.matrix())));
    }
    request.n = request.matrix.is_none().then(|| Dimensions::Listed(vec![problem.n()]));
    request.of_paper = job.family.arguments_of(problem);
    let own = point.set.iter().filter(|(name, _)| script.defines(name) || problem.family().is_none());
    request.set = own.chain(params).map(|(name, value)| (name.clone(), value.to_string())).collect();
    request.omega = point.omega.as_ref().map(ToString::to_string);
    request.command_line()
}
