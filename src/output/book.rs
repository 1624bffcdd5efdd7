//! Results with one sheet for each instance. A sheet is plain data, so sheets that were made on
//! different machines bind into the same book.

use itertools::Itertools;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::plot::{Plot, Status};
use super::table::{Cell, Table};
use super::tally::{Tallies, Tally};
use super::{Render, SCHEMA, Screen};
use crate::api::SweepPoint;
use crate::arith::decimal::readable;
use crate::arith::rational::to_float;
use crate::arith::{Rational, integer};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum BookKind {
    Verdicts,
    Searches,
    Rates,
    Values,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Sheet {
    /// n first, and then each value that the caller gave.
    pub labels: Vec<Label>,
    /// Set where an erratum chose the instance, which is then no part of a sweep.
    pub is_aside: bool,
    pub paragraphs: Vec<Paragraph>,
    /// Lines for the end of the text. Each is written once, however many sheets have it.
    pub legend: Vec<String>,
    /// For Markdown, LaTeX and sweeps. Tables of one name are stacked.
    pub tables: Vec<(String, Table)>,
    pub data: Option<Table>,
    /// A CSV holds one table, so one that was asked for by name takes the place of `data`.
    pub asked_for: Option<Table>,
    pub rows: Vec<Value>,
    pub problem: Option<Value>,
    pub marks: Vec<Mark>,
    pub tallies: Vec<Tally>,
    /// Whether a factor or a value is less than was asked for.
    pub falls_short: bool,
    /// For each claim or expression, whether it has no meaning here.
    pub undefined: Vec<bool>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Label {
    pub name: String,
    pub exact: String,
    pub readable: String,
    pub value: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Paragraph {
    Lines(Vec<String>),
    /// With lines to go under each row.
    Table(Table, Vec<Vec<String>>),
}

/// One point of a plot.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Mark {
    pub series: String,
    pub value: f64,
    pub status: Status,
    /// How far the value may be off. Older shards do not say.
    #[serde(default)]
    pub uncertainty: f64,
}

impl Mark {
    /// 1 − ρ for a factor, where that is positive and at least its first digit is known.
    pub fn decrease(&self) -> Option<f64> {
        Some(1.0 - self.value).filter(|&decrease| decrease > 10.0 * self.uncertainty)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Book {
    pub kind: BookKind,
    pub sheets: Vec<Sheet>,
}

impl Sheet {
    pub fn at(point: &SweepPoint) -> Self {
        let n = integer(point.n);
        let label = |(name, value): (&str, &Rational)| Label {
            name: name.into(),
            exact: value.to_string(),
            readable: readable(value),
            value: to_float(value).clamp(f64::MIN, f64::MAX),
        };
        Self { labels: [("n", &n)].into_iter().chain(point.parameters()).map(label).collect(), ..Self::default() }
    }

    /// Whether every table's rows are as long as each other, which one that was read from a file must show.
    pub fn is_well_formed(&self) -> bool {
        let in_text = self
            .paragraphs
            .iter()
            .filter_map(|paragraph| if let Paragraph::Table(table, _) = paragraph { Some(table) } else { None });
        let mut tables =
            in_text.chain(self.tables.iter().map(|(_, table)| table)).chain(&self.data).chain(&self.asked_for);
        let is_even = |table: &Table| {
            table.rows.iter().map(Vec::len).chain(Some(table.header.len()).filter(|&length| length > 0)).all_equal()
        };
        tables.all(is_even) && self.rows.iter().all(Value::is_object)
    }

    pub fn label(&self, name: &str) -> Option<&Label> {
        self.labels.iter().find(|label| label.name == name)
    }

    pub fn lines(&mut self, lines: impl IntoIterator<Item = String>) {
        self.paragraphs
            .extend(Some(lines.into_iter().collect_vec()).filter(|lines| !lines.is_empty()).map(Paragraph::Lines));
    }

    pub fn mark(&mut self, series: &str, value: f64, status: Status) {
        self.mark_within(series, value, 0.0, status);
    }

    pub fn mark_within(&mut self, series: &str, value: f64, uncertainty: f64, status: Status) {
        let is_finite = value.is_finite() && uncertainty.is_finite();
        self.marks.extend(is_finite.then(|| Mark { series: series.into(), value, status, uncertainty }));
    }
}

impl Paragraph {
    fn text(&self, screen: Screen) -> String {
        match self {
            Self::Lines(lines) => lines.iter().map(|line| Cell::from(line).text + "\n").collect(),
            Self::Table(table, under) => table.clone().without_empty_columns().text_with(under, screen),
        }
    }
}

impl Book {
    pub fn main_sheets(&self) -> impl Iterator<Item = &Sheet> + Clone {
        self.sheets.iter().filter(|sheet| !sheet.is_aside)
    }

    /// The names whose values differ between sheets, n among them.
    pub fn varying(&self) -> Vec<&str> {
        let names = self.main_sheets().take(1).flat_map(|sheet| &sheet.labels).map(|label| label.name.as_str());
        names.filter(|name| !self.main_sheets().map(|sheet| sheet.label(name)).all_equal()).collect()
    }

    fn swept(&self) -> Vec<&str> {
        self.varying().into_iter().filter(|&name| name != "n" && self.kind != BookKind::Searches).collect()
    }

    /// One table from like tables of several sheets, with these labels in front.
    fn stacked<'a>(
        names: &[&str],
        parts: impl Iterator<Item = (&'a Sheet, &'a Table)>,
        write: fn(&Label) -> &str,
    ) -> Table {
        let mut all = Table::default();
        for (sheet, table) in parts {
            let front = names.iter().map(|name| Cell::number(sheet.label(name).map_or("", write))).collect_vec();
            all.header = names.iter().map(ToString::to_string).chain(table.header.iter().cloned()).collect();
            all.rows.extend(table.rows.iter().map(|row| [front.as_slice(), row].concat()));
        }
        all
    }

    fn stacked_tables<'a>(names: &[&str], sheets: impl Iterator<Item = &'a Sheet> + Clone) -> Vec<Table> {
        let all = sheets.flat_map(|sheet| sheet.tables.iter().map(move |(name, table)| (name, sheet, table)));
        let of_name = |wanted: &String| {
            let parts = all.clone().filter(|(name, ..)| *name == wanted).map(|(_, sheet, table)| (sheet, table));
            Self::stacked(names, parts, |label| &label.readable).without_empty_columns()
        };
        all.clone().map(|(name, ..)| name).unique().map(of_name).filter(|table| !table.rows.is_empty()).collect()
    }

    /// For each row of the JSON, its own part of the text.
    #[cfg(feature = "python")]
    pub fn row_texts(&self) -> Vec<String> {
        let of_sheet = |sheet: &Sheet| {
            let one_row = |k: usize| {
                let mut tables = sheet.paragraphs.iter().filter_map(|paragraph| match paragraph {
                    Paragraph::Table(table, under) if under.len() == sheet.rows.len() => Some((table, under)),
                    _ => None,
                });
                let own = tables.next().map(|(table, under)| {
                    Paragraph::Table(
                        Table { header: table.header.clone(), rows: vec![table.rows[k].clone()] },
                        vec![under[k].clone()],
                    )
                });
                own.map_or_else(
                    || sheet.paragraphs.iter().map(|paragraph| paragraph.text(Screen::PLAIN)).join("\n"),
                    |own| own.text(Screen::PLAIN),
                )
            };
            (0..sheet.rows.len()).map(one_row).collect_vec()
        };
        self.sheets.iter().flat_map(of_sheet).collect()
    }

    pub fn ticks(&self) -> Tallies<'_> {
        Tallies(self.sheets.iter().flat_map(|sheet| &sheet.tallies).collect())
    }

    fn last_lines(&self) -> Vec<String> {
        let count = match self.kind {
            BookKind::Verdicts => Some(self.ticks().line()),
            BookKind::Searches => Some(self.ticks().line_of_search()),
            BookKind::Rates | BookKind::Values => None,
        };
        self.sheets.iter().flat_map(|sheet| &sheet.legend).unique().cloned().chain(count).collect()
    }
}

impl Render for Book {
    fn text(&self, screen: Screen) -> String {
        let (mut paragraphs, is_sweep) = (Vec::new(), !self.swept().is_empty());
        if is_sweep {
            let varying = self.varying();
            let fixed = self.sheets[0].labels.iter().filter(|label| !varying.contains(&label.name.as_str()));
            let fixed = fixed.map(|label| format!(", {} = {}", label.name, label.readable)).join("");
            paragraphs.push(Paragraph::Lines(vec![format!("A sweep over {}{fixed}", varying.join(" and "))]));
            paragraphs.extend(
                Self::stacked_tables(&varying, self.main_sheets())
                    .into_iter()
                    .map(|table| Paragraph::Table(table, Vec::new())),
            );
        }
        for paragraph in
            self.sheets.iter().filter(|sheet| sheet.is_aside || !is_sweep).flat_map(|sheet| &sheet.paragraphs)
        {
            match (paragraphs.last_mut(), paragraph) {
                // The searches of one run share a table.
                (Some(Paragraph::Table(table, under)), Paragraph::Table(next, more))
                    if self.kind == BookKind::Searches && table.header == next.header =>
                {
                    table.rows.extend(next.rows.clone());
                    under.extend(more.clone());
                }
                _ => paragraphs.push(paragraph.clone()),
            }
        }
        paragraphs.extend(Some(self.last_lines()).filter(|lines| !lines.is_empty()).map(Paragraph::Lines));
        paragraphs.iter().map(|paragraph| paragraph.text(screen)).join("\n")
    }

    fn json(&self) -> Value {
        let (mut rows, mut problems) = (Vec::new(), Vec::new());
        for sheet in &self.sheets {
            let place = sheet.problem.as_ref().map(|_| problems.len());
            rows.extend(sheet.rows.iter().map(|row| super::json::with(row.clone(), [("problem", place.into())])));
            problems.extend(sheet.problem.clone());
        }
        match self.kind {
            BookKind::Verdicts | BookKind::Searches => {
                json!({"schema": SCHEMA, "results": rows, "problems": problems, "summary": self.ticks().json()})
            }
            BookKind::Rates => json!({"schema": SCHEMA, "rates": rows, "problems": problems}),
            BookKind::Values => {
                // A single value is at the top as well.
                let mut all = if let [only] = rows.as_slice() { only.clone() } else { json!({}) };
                (all["schema"], all["values"], all["problems"]) = (SCHEMA.into(), rows.into(), problems.into());
                all
            }
        }
    }

    fn tables(&self) -> Vec<Table> {
        Self::stacked_tables(&[vec!["n"], self.swept()].concat(), self.sheets.iter())
    }

    /// Swept values come last, so that the other columns are where they are without a sweep.
    fn data(&self) -> Table {
        let (swept, mut all) = (self.swept(), Table::default());
        let has_asked = self.sheets.iter().any(|sheet| sheet.asked_for.is_some());
        for sheet in &self.sheets {
            let Some(table) = (if has_asked { &sheet.asked_for } else { &sheet.data }) else { continue };
            let back =
                swept.iter().map(|name| Cell::number(sheet.label(name).map_or("", |label| &label.exact))).collect_vec();
            all.header = table.header.iter().cloned().chain(swept.iter().map(ToString::to_string)).collect();
            all.rows.extend(table.rows.iter().map(|row| [row.as_slice(), &back].concat()));
        }
        all
    }

    fn exit_code(&self) -> u8 {
        match self.kind {
            BookKind::Verdicts | BookKind::Searches => self.ticks().exit_code(),
            BookKind::Rates | BookKind::Values if self.sheets.iter().any(|sheet| sheet.falls_short) => 3,
            BookKind::Rates | BookKind::Values => 0,
        }
    }

    fn plot(&self) -> Option<Plot> {
        super::sweep_plot::plot(self)
    }

    fn book(&self) -> Option<&Book> {
        Some(self)
    }
}
