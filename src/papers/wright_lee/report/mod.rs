//! The report: theoretical against exact contraction factors, with the paper's tables and figures.

mod claims;
mod constants;
mod curves;
mod factors;
mod four_term;
mod paper_tables;
mod setting;
mod theorems;

use super::note::Note;
use super::options::PaperOptions;
use super::{InThePaper, Paper};
use crate::api::rates::RateComparison;
use crate::api::review::Review;
use crate::api::{Job, Results, SweepPoint};
use crate::arith::decimal::float_text;
use crate::commands::Reply;
use crate::engine::cost::Cost;
use crate::engine::{Engine, Work};
use crate::error::{Error, Result};
use crate::model::{Instance, Iteration, Order, Problem};
use crate::output::report::folder::{BlockNames, Folder, PAGE};
use crate::output::report::{Block, Chapter, Report};
use crate::prove::outcome::Verdict;
use crate::rate::{self, Rate};
use crate::request::effect::Read;
use crate::request::{Dimensions, Format, Request};
use crate::settings::{Method, Quiet, Settings};
use crate::sync::two_at_a_time;

/// Up to this n, everything is proved unless floats are asked for.
const PROVED_N: usize = 16;

const SOURCE: [&str; 3] = [
    "S. J. Wright and C.-p. Lee",
    "Analyzing Random Permutations for Cyclic Coordinate Descent",
    "Math. Comp. 89 (2020), arXiv:1706.00908",
];

#[rustfmt::skip]
const NAMES: BlockNames = BlockNames {
    tables: &[
        "theorems", "next-terms", "remarks", "factors", "bounds", "table-1", "table-2", "first-iteration-bounds",
        "constants", "claims", "errata",
    ],
    plots: &[
        "decrease-by-delta", "ratio-by-delta", "decrease-by-n", "ratio-by-n", "figure-1", "figure-2a", "figure-2b",
        "first-iteration", "convergence", "four-term-bound", "remainder-constants", "bound-constants",
    ],
};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Rigour {
    Floats,
    BySize,
    Proved,
}

type Filler<'a> = Box<dyn Fn(&mut Chapter) -> Result<()> + Sync + 'a>;

struct Reporter<'a> {
    job: &'a Job,
    settings: &'a Settings,
    instance: Instance,
    point: SweepPoint,
    orders: Vec<Order>,
    seed: u64,
    precision: Rigour,
}

pub fn write(job: &Job) -> Result<Reply> {
    let (request, settings) = (&job.request, &job.settings);
    if !matches!(request.format, None | Some(Format::Text | Format::Json)) {
        return Err(Note::ReportFormat.into());
    }
    let precision = match (request.certify, request.float) {
        (true, _) => Rigour::Proved,
        (_, true) => Rigour::Floats,
        _ => Rigour::BySize,
    };
    let ((instance, point), orders) = (job.instance()?, request.orders_or(&Order::USUAL));
    RateComparison::admit(&instance, settings, &orders)?;
    let out = request.out.clone().unwrap_or_default();
    let folder = Folder::open(&out, &NAMES, &job.inputs)?;
    let report = Reporter { job, settings, instance, point, orders, seed: job.seed(), precision }.build()?;
    settings.job_budget().check_cancelled()?;
    folder.write(&report)?;
    Ok(Reply::new(Report { page: Some(out.join(PAGE)), ..report }, Results::Shown))
}

/// Its curves have the three main orders, and for the paper's steps it checks the paper's claims.
pub fn reads(review: &Review) -> Option<()> {
    let has_claims = review.instance.iteration.is_plain();
    review.add_orders(&Order::MAIN);
    review.add([Read::Chance]);
    review.add_if(has_claims, Read::Budget);
    review.add_if(has_claims || !review.job.request.float, Read::Digits);
    Some(())
}

fn engine_for(problem: &Problem) -> Engine {
    Engine::with_fallback(&Iteration::exact_line_search(&problem.hessian), Method::Auto)
}

impl Reporter<'_> {
    /// With the defaults written out. The folder is left as `DIR`, so that a report does not depend on where it is.
    fn replay(&self) -> Result<Request> {
        let (mut request, problem) = (self.job.request.clone(), &self.instance.problem);
        (request.out, request.seed) = (Some("DIR".into()), Some(self.seed));
        request.n = request.matrix.is_none().then(|| Dimensions::Listed(vec![problem.n()]));
        request.of_paper =
            PaperOptions { d: PaperOptions::of(&request)?.d, ..PaperOptions::giving(problem) }.own_arguments();
        request.set.retain(|(name, _)| {
            problem.family().is_none() || !self.job.family.names().numbers.contains(&name.as_str())
        });
        Ok(request)
    }

    fn build(&self) -> Result<Report> {
        let mut paper = Paper::new(&self.instance, self.settings)?;
        paper.session.cross_check = true;
        let run = claims::run(&paper, &self.point)?;
        let is_of_paper = self.instance.problem.delta().is_some() && self.instance.iteration.is_plain();
        let theorems = is_of_paper.then(|| theorems::prove(self));
        let mut parts: Vec<(&str, Filler)> = Vec::new();
        parts.push(("Theoretical against exact contraction factors", Box::new(|chapter| factors::fill(self, chapter))));
        if let Some(theorems) = &theorems {
            let proved = theorems.as_ref().ok().map(|found| &found.verdicts.sections[0]);
            parts.extend::<[(_, Filler); 5]>([
                (
                    "For every n, and over the whole regime",
                    Box::new(|chapter| theorems::fill(self, theorems.as_ref().map_err(Error::clone)?, chapter)),
                ),
                ("The paper's Tables 1 and 2", Box::new(|chapter| paper_tables::fill(self, chapter))),
                (
                    "The paper's figures, and the first iteration",
                    Box::new(|chapter| curves::paper_figures(self, chapter)),
                ),
                (
                    "The exact expectation against the paper's bounds",
                    Box::new(|chapter| four_term::fill(self, &paper, &run.verdicts, chapter)),
                ),
                (
                    "Are the hidden constants independent of n?",
                    Box::new(move |chapter| constants::fill(self, proved, chapter)),
                ),
            ]);
        } else {
            parts.push(("Expected and sampled convergence", Box::new(|chapter| curves::own_matrix(self, chapter))));
        }
        // A chapter that is out of reach says so, and does not cost the others.
        let attempt = |(title, fill): &(&'static str, Filler)| {
            let mut chapter = Chapter::new(title);
            if let Err(reason) = fill(&mut chapter) {
                chapter.leave_out("This part", &reason);
            }
            chapter
        };
        let mut chapters =
            if is_of_paper { two_at_a_time(&parts, attempt) } else { parts.iter().map(attempt).collect() };
        chapters.extend(self.instance.iteration.is_plain().then(|| claims::chapter(&run)));
        chapters.push(setting::terms(&self.instance));
        let has_failure =
            run.verdicts.outcomes().any(|outcome| outcome.verdict == Verdict::Fails && !outcome.is_erratum());
        Ok(Report {
            subject: self.instance.describe(),
            command: self.replay()?.command_line(),
            source: SOURCE,
            introduction: setting::introduction(&self.instance),
            chapters,
            has_failure,
            page: None,
        })
    }

    /// Admits a part that is about problems of the report's own choice, by its seconds in floats. Proofs take longer.
    fn admit_part(&self, seconds: f64) -> Result<()> {
        let seconds = if self.precision == Rigour::Proved { 30.0 * seconds } else { seconds };
        Ok(self.settings.job_budget().foresee(Cost::seconds(seconds), Work::Report)?)
    }

    fn proves(&self, n: usize) -> bool {
        self.precision == Rigour::Proved || (self.precision == Rigour::BySize && n <= PROVED_N)
    }

    /// For the problems that the report chooses: the user's engine may not reach them, and their
    /// progress is counted by the chapter.
    fn side_settings(&self) -> Settings {
        Settings {
            method: Method::Auto,
            progress: Quiet::of(&self.settings.progress),
            time_limit: None,
            ..self.settings.clone()
        }
    }

    /// Computes something for each item on all cores, as one stage of the progress bar.
    fn stage<T: Sync, U: Send>(
        &self,
        name: &str,
        items: &[T],
        compute: impl Fn(&T) -> Result<U> + Sync + Send,
    ) -> Result<Vec<U>> {
        use rayon::prelude::*;
        self.settings.progress.stage(name);
        self.settings.progress.add_steps(items.len() as u64);
        items.par_iter().with_max_len(1).map(compute).inspect(|_| self.settings.progress.step()).collect()
    }

    /// The factors of RPCD, RCD and CCD for a problem that the report chooses.
    fn side_rates(&self, problem: &Problem) -> Result<Vec<Rate>> {
        let settings = self.side_settings();
        let (engine, digits) = (engine_for(problem), self.proves(problem.n()).then_some(settings.digits));
        let factor = |order| Ok(rate::find(&engine, order, digits, &settings.job_budget())?);
        Order::MAIN.into_iter().map(factor).collect()
    }
}

/// The least and greatest of some values, as words.
fn span(values: impl Iterator<Item = f64>, digits: usize) -> String {
    let (least, most) = itertools::Itertools::minmax(values).into_option().unwrap_or((f64::NAN, f64::NAN));
    format!("{} to {}", float_text(least, digits), float_text(most, digits))
}
