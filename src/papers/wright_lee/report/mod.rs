//! The report: theoretical against exact contraction factors, with the paper's tables and figures.

mod claims;
mod constants;
mod curves;
mod factors;
pub mod folder;
mod four_term;
mod page;
mod paper_tables;
mod theorems;

use std::path::PathBuf;

use serde_json::{Value, json};

use crate::api::Point;
use crate::api::library::engine_for;
use crate::api::rates::Comparison;
use crate::arith::decimal::float_text;
use crate::engine::Work;
use crate::engine::cost::Cost;
use crate::error::{Error, Result};
use crate::model::{Instance, Order, Problem};
use crate::output::plot::Plot;
use crate::output::table::Table;
use crate::output::{Render, SCHEMA};
use crate::papers::wright_lee::{InThePaper, Paper};
use crate::rate::{self, Rate};
use crate::settings::{Method, Quiet, Settings};

/// Up to this n, everything is proved unless floats are asked for.
const PROVED_N: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Precision {
    Floats,
    BySize,
    Proved,
}

#[derive(Clone)]
pub struct Request {
    /// What the instance was made from.
    pub subject: crate::api::subject::Subject,
    pub instance: Instance,
    pub point: Point,
    pub orders: Vec<Order>,
    pub seed: u64,
    pub precision: Precision,
    /// The command that rebuilds the report.
    pub command: String,
}

/// A request that is being carried out.
struct Job<'a> {
    request: &'a Request,
    settings: &'a Settings,
}

impl std::ops::Deref for Job<'_> {
    type Target = Request;

    fn deref(&self) -> &Request {
        self.request
    }
}

/// In prose and captions, `$…$` is LaTeX mathematics. Users' text never goes there.
pub enum Block {
    Prose(String),
    Formula(String),
    /// The name is that of its files.
    Table {
        name: &'static str,
        caption: String,
        table: Table,
    },
    Plot {
        name: &'static str,
        caption: String,
        plot: Plot,
    },
}

pub struct Chapter {
    pub title: &'static str,
    /// Plain sentences for the top of the page.
    pub findings: Vec<String>,
    pub blocks: Vec<Block>,
    /// Results in the schema of the other commands, by key.
    pub data: Vec<(&'static str, Value)>,
    /// Whether a factor or a part of it is left out.
    is_short: bool,
}

pub struct Report {
    pub subject: String,
    pub command: String,
    pub chapters: Vec<Chapter>,
    has_failure: bool,
    /// Where it was written.
    pub page: Option<PathBuf>,
}

impl Chapter {
    fn new(title: &'static str) -> Self {
        Self { title, findings: Vec::new(), blocks: Vec::new(), data: Vec::new(), is_short: false }
    }

    fn leave_out(&mut self, what: &str, reason: &Error) {
        self.prose(format!("{what} is left out: {reason}."));
        self.is_short = true;
    }

    fn prose(&mut self, text: impl Into<String>) {
        self.blocks.push(Block::Prose(text.into()));
    }

    fn table(&mut self, name: &'static str, caption: impl Into<String>, table: Table) {
        self.blocks.push(Block::Table { name, caption: caption.into(), table });
    }

    fn plot(&mut self, name: &'static str, caption: impl Into<String>, plot: Plot) {
        self.blocks.push(Block::Plot { name, caption: caption.into(), plot });
    }
}

impl Request {
    pub fn admit(&self, settings: &Settings) -> Result<()> {
        Comparison::admit(&self.instance, settings, &self.orders)
    }

    pub fn run(&self, settings: &Settings) -> Result<Report> {
        self.admit(settings)?;
        Job { request: self, settings }.build()
    }
}

impl Job<'_> {
    fn build(&self) -> Result<Report> {
        let mut paper = Paper::new(&self.instance, self.settings)?;
        paper.session.cross_check = true;
        let run = claims::run(&paper, &self.point)?;
        // A chapter that is out of reach says so, and does not cost the others.
        let attempt = |title, fill: &dyn Fn(&mut Chapter) -> Result<()>| {
            let mut chapter = Chapter::new(title);
            if let Err(reason) = fill(&mut chapter) {
                chapter.leave_out("This part", &reason);
            }
            chapter
        };
        let mut chapters =
            vec![attempt("Theoretical against exact contraction factors", &|chapter| factors::fill(self, chapter))];
        if self.instance.problem.delta().is_some() && self.instance.iteration.is_plain() {
            let theorems = theorems::prove(self);
            chapters.extend([
                attempt("For every n, and over the whole regime", &|chapter| {
                    theorems::fill(self, theorems.as_ref().map_err(Error::clone)?, chapter)
                }),
                attempt("The paper's Tables 1 and 2", &|chapter| paper_tables::fill(self, chapter)),
                attempt("The paper's figures, and the first iteration", &|chapter| {
                    curves::paper_figures(self, chapter)
                }),
                attempt("The exact expectation against the paper's bounds", &|chapter| {
                    four_term::fill(self, &paper, &run, chapter)
                }),
                attempt("Are the hidden constants independent of n?", &|chapter| {
                    constants::fill(self, theorems.as_ref().ok(), chapter)
                }),
            ]);
        } else {
            chapters.push(attempt("Expected and sampled convergence", &|chapter| curves::own_matrix(self, chapter)));
        }
        chapters.extend(self.instance.iteration.is_plain().then(|| claims::chapter(&run)));
        let has_failure = run.outcomes().any(|outcome| outcome.verdict == crate::Verdict::Fails && !outcome.erratum);
        Ok(Report {
            subject: self.instance.describe(),
            command: self.command.clone(),
            chapters,
            has_failure,
            page: None,
        })
    }

    /// Admits a part that is about problems of the report's own choice, by its seconds in floats. Proofs take longer.
    fn admit_part(&self, seconds: f64) -> Result<()> {
        let seconds = if self.precision == Precision::Proved { 30.0 * seconds } else { seconds };
        Ok(self.settings.job_budget().foresee(Cost::seconds(seconds), Work::Report)?)
    }

    fn proves(&self, n: usize) -> bool {
        self.precision == Precision::Proved || (self.precision == Precision::BySize && n <= PROVED_N)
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
        let (engine, digits) = (engine_for(problem, &settings)?, self.proves(problem.n()).then_some(settings.digits));
        let factor = |order| Ok(rate::find(&engine, order, digits, &settings.job_budget())?);
        Order::MAIN.into_iter().map(factor).collect()
    }
}

/// The least and greatest of some values, as words.
fn span(values: impl Iterator<Item = f64>, digits: usize) -> String {
    let (least, most) = itertools::Itertools::minmax(values).into_option().unwrap_or((f64::NAN, f64::NAN));
    format!("{} to {}", float_text(least, digits), float_text(most, digits))
}

impl Report {
    pub fn findings(&self) -> impl Iterator<Item = &str> {
        self.chapters.iter().flat_map(|chapter| &chapter.findings).map(String::as_str)
    }

    fn blocks(&self) -> impl Iterator<Item = &Block> {
        self.chapters.iter().flat_map(|chapter| &chapter.blocks)
    }
}

impl Render for Report {
    fn text(&self, _: bool) -> String {
        let written = self.page.as_ref().map(|page| format!("\nWrote {}\n", page.display()));
        format!("{}\n{}", self.findings().collect::<Vec<_>>().join("\n"), written.unwrap_or_default())
    }

    fn tables(&self) -> Vec<Table> {
        self.blocks()
            .filter_map(|block| if let Block::Table { table, .. } = block { Some(table.clone()) } else { None })
            .collect()
    }

    fn data(&self) -> Table {
        self.tables().into_iter().next().unwrap_or_default()
    }

    /// Claims that are out of reach are listed on the page, which is no less whole for it.
    fn exit_code(&self) -> u8 {
        match (self.has_failure, self.chapters.iter().any(|chapter| chapter.is_short)) {
            (true, _) => 1,
            (false, true) => 3,
            (false, false) => 0,
        }
    }

    fn json(&self) -> Value {
        let mut all = json!({
            "schema": SCHEMA, "generator": folder::GENERATOR, "version": env!("CARGO_PKG_VERSION"), "command": self.command,
            "subject": self.subject, "findings": self.findings().collect::<Value>(), "tables": {}, "plots": {},
        });
        for block in self.blocks() {
            match block {
                Block::Table { name, table, .. } => {
                    let rows: Vec<Vec<&str>> =
                        table.rows.iter().map(|row| row.iter().map(|cell| cell.text.as_str()).collect()).collect();
                    all["tables"][name] = json!({"header": table.header, "rows": rows});
                }
                Block::Plot { name, plot, .. } => {
                    let series = plot.series.iter().map(|series| {
                        let points = || series.points.iter();
                        json!({
                            "label": series.label,
                            "x": points().map(|point| point.0).collect::<Value>(),
                            "y": points().map(|point| point.1).collect::<Value>(),
                            "status": points().map(|point| point.2.name()).collect::<Value>(),
                        })
                    });
                    all["plots"][name] = json!({"title": plot.title, "x": plot.x.label(), "y": plot.y.label(), "series": series.collect::<Value>()});
                }
                Block::Prose(_) | Block::Formula(_) => {}
            }
        }
        for (key, value) in self.chapters.iter().flat_map(|chapter| &chapter.data) {
            all[key] = value.clone();
        }
        all
    }
}
