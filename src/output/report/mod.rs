//! A report: chapters of prose, tables and plots, for a page and a folder of files.

pub mod folder;
mod page;

use std::path::PathBuf;

use serde_json::{Value, json};

use super::plot::Plot;
use super::table::Table;
use super::{Render, SCHEMA, Screen};
use crate::error::Error;

/// In prose and captions, `$…$` is LaTeX mathematics. Users' text never goes there.
pub enum Block {
    Prose(String),
    Formula(String),
    /// A formula that may be broken before any of its terms.
    Sum(String),
    /// Each with its meaning.
    Terms(Vec<(&'static str, &'static str)>),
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
    pub is_short: bool,
}

pub struct Report {
    pub subject: String,
    pub command: String,
    /// What the findings are about, for a reader who has not read the paper.
    pub introduction: Vec<Block>,
    pub chapters: Vec<Chapter>,
    pub has_failure: bool,
    /// The paper that it is about: its authors, its title, and where it appeared.
    pub source: [&'static str; 3],
    /// Where it was written.
    pub page: Option<PathBuf>,
}

impl Block {
    /// Each with its name. They are written beside the page, and are also held in it.
    fn files(&self) -> Vec<(String, Vec<u8>)> {
        match self {
            Self::Table { name, caption, table } => vec![
                (format!("{name}.tex"), format!("% {caption}\n{}", table.latex()).into()),
                (format!("{name}.csv"), table.csv().into()),
            ],
            Self::Plot { name, plot, .. } => vec![
                (format!("{name}.svg"), plot.svg_file()),
                (format!("{name}.pdf"), plot.pdf_file()),
                (format!("{name}.csv"), plot.data().csv().into()),
            ],
            _ => Vec::new(),
        }
    }
}

impl Chapter {
    pub fn new(title: &'static str) -> Self {
        Self { title, findings: Vec::new(), blocks: Vec::new(), data: Vec::new(), is_short: false }
    }

    pub fn leave_out(&mut self, what: &str, reason: &Error) {
        self.prose(format!("{what} is left out: {reason}."));
        self.is_short = true;
    }

    pub fn prose(&mut self, text: impl Into<String>) {
        self.blocks.push(Block::Prose(text.into()));
    }

    pub fn table(&mut self, name: &'static str, caption: impl Into<String>, table: Table) {
        self.blocks.push(Block::Table { name, caption: caption.into(), table });
    }

    pub fn plot(&mut self, name: &'static str, caption: impl Into<String>, plot: Plot) {
        self.blocks.push(Block::Plot { name, caption: caption.into(), plot });
    }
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
    fn text(&self, _: Screen) -> String {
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
                _ => {}
            }
        }
        for (key, value) in self.chapters.iter().flat_map(|chapter| &chapter.data) {
            all[key] = value.clone();
        }
        all
    }
}
