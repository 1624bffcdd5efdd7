//! `verify check`.

use super::args::Check;
use super::input::{families, source_name};
use super::{Answer, Context, certificate_destination, replay};
use crate::error::{Error, Result, bail, excerpt};
use crate::language::syntax::Script;
use crate::limits;
use crate::model::Problem;
use crate::papers::wright_lee::catalogue::names_claim;
use crate::papers::wright_lee::run::{Run, Section};
use crate::prove::instance::Options;
use crate::prove::session::Session;
use crate::prove::{check_shapes, judge_each};
use crate::read::decode;
use crate::search::Search;

impl Context<'_> {
    pub(super) fn check(&mut self, args: &Check) -> Result<Answer> {
        let (script, claims) = (self.script(args)?, &args.claims);
        let settings = self.claim_settings(claims)?;
        let mut run = Run::default();
        if let Some(trials) = args.trials {
            let families = families(&claims.common.problem, None)?;
            let search = Search {
                script: &script,
                families,
                source: args.family.unwrap_or_default(),
                trials,
                seed: args.seed.unwrap_or(0),
                settings: &settings,
            };
            for searched in search.run()? {
                let problem =
                    searched.counterexample.as_ref().or(searched.tightest.as_ref().map(|(_, problem)| problem));
                let command = problem.map(|problem| replay::check(args, &script, &searched.outcome.id, problem));
                run.searches.push((searched, command));
            }
            return self.finish_claims(&run, claims, None);
        }
        let problems = self.problems(&claims.common.problem, None)?;
        let destination = certificate_destination(
            claims.certificate.as_deref(),
            [claims.common.problem.matrix.as_deref(), args.file.as_deref()],
        )?;
        for problem in &problems {
            problem.require_dense_size()?;
            check_shapes(&script, problem)?;
        }
        let options = Options { evidence: destination.is_some(), ..Options::default() };
        let section = |script: &Script, problem: &Problem| {
            let session = Session::new(problem, &settings)?;
            Ok(Section::new(&session, judge_each(script, &check_shapes(script, problem)?, &session, &options)?))
        };
        run.sections = problems.iter().map(|problem| section(&script, problem)).collect::<Result<_>>()?;
        run.expose_errata(script.claims.iter(), |claim, problem| {
            section(&Script { claims: vec![claim.clone()], ..script.clone() }, problem)
        })?;
        self.finish_claims(&run, claims, destination)
    }

    fn script(&mut self, args: &Check) -> Result<Script> {
        let mut script = match &args.file {
            Some(path) if !path.exists() && path.to_string_lossy().contains(['=', '<', '>']) => {
                bail!("there is no file `{}`; a relation is given with -e", excerpt(&path.to_string_lossy()))
            }
            Some(path) => Script::parse(
                &source_name(path),
                &decode(&self.read(path, limits::CLAIM_FILE_BYTES)?)
                    .map_err(|fault| Error::from(fault).at(source_name(path)))?,
            )?,
            None if args.expression.is_empty() => {
                bail!("give a file of claims, or one with -e, as in: verify check -e 'M(A) <= rho*A'")
            }
            None => Script::parse(
                "-e",
                &args.expression.iter().map(|line| line.trim_start()).collect::<Vec<_>>().join("\n"),
            )?,
        };
        let only = &args.claims.only;
        if let Some(name) = only.iter().find(|name| !script.claims.iter().any(|claim| names_claim(name, claim))) {
            bail!("--only: {} has no claim `{}`", script.name, excerpt(name));
        }
        script.claims.retain(|claim| only.is_empty() || only.iter().any(|name| names_claim(name, claim)));
        Ok(script)
    }
}
