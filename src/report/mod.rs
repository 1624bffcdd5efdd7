//! The report: theoretical against exact contraction factors, with the paper's tables and figures.

mod claims;
mod constants;
mod curves;
mod factors;
pub mod folder;
mod four_term;
mod page;
mod paper_tables;

use std::sync::Arc;

use serde_json::{Value, json};

use crate::api::library::engine_for;
use crate::arith::decimal::float_text;
use crate::error::{Error, Result};
use crate::model::Order;
use crate::model::Problem;
use crate::output::SCHEMA;
use crate::output::plot::{Plot, Status};
use crate::output::table::Table;
use crate::papers::wright_lee::Paper;
use crate::papers::wright_lee::theory::Comparison;
use crate::prove::outcome::Verdict;
use crate::rate::{self, Rate};
use crate::settings::{Method, Settings};

/// Up to this n, everything is proved unless floats are asked for.
const PROVED_N: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Precision {
    Floats,
    BySize,
    Proved,
}

pub struct Request {
    pub problem: Problem,
    pub settings: Settings,
    pub seed: u64,
    pub precision: Precision,
    /// The command that rebuilds the report.
    pub command: String,
}

/// In prose and captions, `$…$` is LaTeX mathematics. Users' text never goes there.
pub enum Block {
    Prose(String),
    Formula(&'static str),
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
    pub exit_code: u8,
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
    pub fn admit(&self) -> Result<()> {
        Comparison::admit(&self.problem, &self.settings, &Order::USUAL)
    }

    pub fn build(&self) -> Result<Report> {
        let mut paper = Paper::new(&self.problem, &self.settings)?;
        paper.session.cross_check = true;
        let run = claims::run(&paper)?;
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
        if self.problem.delta().is_some() {
            chapters.extend([
                attempt("The paper's Tables 1 and 2", &|chapter| paper_tables::fill(self, chapter)),
                attempt("The paper's figures, and the first iteration", &|chapter| {
                    curves::paper_figures(self, chapter)
                }),
                attempt("The exact expectation against the paper's bounds", &|chapter| {
                    four_term::fill(self, &paper, &run, chapter)
                }),
                attempt("Are the hidden constants independent of n?", &|chapter| constants::fill(self, chapter)),
            ]);
        } else {
            chapters.push(attempt("Expected and sampled convergence", &|chapter| curves::own_matrix(self, chapter)));
        }
        chapters.push(claims::chapter(&run));
        // From n = 10 on some claims are always undecided. The page lists them, and is no less whole for it.
        let exit_code = match (run.count(Verdict::Fails), chapters.iter().any(|chapter| chapter.is_short)) {
            (1.., _) => 1,
            (0, true) => 3,
            (0, false) => 0,
        };
        Ok(Report { subject: self.problem.describe(), command: self.command.clone(), chapters, exit_code })
    }

    fn proves(&self, n: usize) -> bool {
        self.precision == Precision::Proved || (self.precision == Precision::BySize && n <= PROVED_N)
    }

    /// For the problems that the report chooses: the user's engine may not reach them, and their
    /// progress is counted by the chapter.
    fn side_settings(&self) -> Settings {
        Settings { method: Method::Auto, progress: Arc::new(()), time_limit: None, ..self.settings.clone() }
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

fn status(rate: &Rate) -> Status {
    Status::of(rate.enclosure.is_some())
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

    pub fn json(&self) -> Value {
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
