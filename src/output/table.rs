//! The one table builder behind every markup format. Users' text stays text in each.

use itertools::Itertools;
use maud::{Markup, html};
use serde::{Deserialize, Serialize};
use unicode_width::UnicodeWidthStr;

use crate::error::printable;

/// In HTML, the characters below which a column is never broken, and those from which it is running text.
const SHORT_COLUMN: usize = 16;
const WIDE_COLUMN: usize = 31;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Tone {
    #[default]
    Plain,
    Good,
    Bad,
    Doubtful,
    Quiet,
}

/// What a cell's text is, where that bears on how it is set.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum CellRole {
    #[default]
    Words,
    /// A result that is more than one number, such as an enclosure. It stays whole, and in its column.
    Figure,
    /// Text of the claim language.
    Source,
    /// What a table for print does better without.
    NotForPrint,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Cell {
    pub text: String,
    /// Written by us as a number: set to the right, and safe for a spreadsheet as it is.
    pub(super) is_number: bool,
    pub(super) tone: Tone,
    /// Mathematics of ours, which LaTeX shows in place of the text.
    pub(super) mathematics: Option<String>,
    /// Older shards have none.
    #[serde(default)]
    pub(super) role: CellRole,
}

impl Cell {
    pub fn number(text: impl ToString) -> Self {
        Self { text: text.to_string(), is_number: true, ..Self::default() }
    }

    pub fn formula(text: &str, latex: &str) -> Self {
        Self { mathematics: Some(latex.into()), ..Self::from(text) }
    }

    pub fn toned(text: impl ToString, tone: Tone) -> Self {
        Self { tone, ..Self::from(text.to_string()) }
    }

    pub fn with_role(text: impl AsRef<str>, role: CellRole) -> Self {
        Self { role, ..Self::from(text) }
    }

    pub(super) fn is_figure(&self) -> bool {
        self.is_number || self.role == CellRole::Figure
    }
}

impl<T: AsRef<str>> From<T> for Cell {
    fn from(text: T) -> Self {
        Self { text: text.as_ref().chars().map(printable).collect(), ..Self::default() }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Table {
    /// Empty for a bare matrix.
    pub header: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
}

impl Tone {
    pub fn paint(self, text: &str, colour: bool) -> String {
        let code = match self {
            Self::Good => 32,
            Self::Bad => 31,
            Self::Doubtful => 33,
            Self::Quiet => 2,
            Self::Plain => 0,
        };
        if colour && code != 0 { format!("\x1b[{code}m{text}\x1b[0m") } else { text.into() }
    }

    fn class(self) -> Option<&'static str> {
        match self {
            Self::Plain => None,
            Self::Good => Some("good"),
            Self::Bad => Some("bad"),
            Self::Doubtful => Some("doubtful"),
            Self::Quiet => Some("quiet"),
        }
    }
}

impl Table {
    pub fn new(header: impl IntoIterator<Item = impl Into<String>>, rows: impl IntoIterator<Item = Vec<Cell>>) -> Self {
        Self { header: header.into_iter().map(Into::into).collect(), rows: rows.into_iter().collect() }
    }

    pub fn without_empty_columns(mut self) -> Self {
        for column in (0..self.header.len()).rev() {
            if self.rows.iter().all(|row| row[column].text.is_empty()) {
                self.header.remove(column);
                self.rows.iter_mut().for_each(|row| drop(row.remove(column)));
            }
        }
        self
    }

    /// The width of each column, and whether it holds numbers.
    pub(super) fn columns(&self) -> Vec<(usize, bool)> {
        let column = |k: usize| {
            let cells = || self.rows.iter().map(move |row| &row[k]);
            let width =
                cells().map(|cell| cell.text.width()).chain(self.header.get(k).map(|title| title.width())).max();
            (width.unwrap_or(0), cells().any(|cell| cell.is_number))
        };
        (0..self.rows.first().map_or(self.header.len(), Vec::len)).map(column).collect()
    }

    /// Whether a column holds words that may as well stand under their rows: no figure, and no verdict.
    pub(super) fn is_remark(&self, column: usize) -> bool {
        let is_plain = |cell: &Cell| !cell.is_figure() && cell.tone == Tone::Plain;
        !self.header.is_empty() && self.rows.iter().all(|row| is_plain(&row[column]))
    }

    pub fn csv(&self) -> String {
        // A spreadsheet would run text that starts like a formula.
        let field = |cell: &Cell| {
            if !cell.is_number && cell.text.trim_start().starts_with(['=', '+', '-', '@']) {
                format!("'{}", cell.text)
            } else {
                cell.text.clone()
            }
        };
        let mut writer = csv::Writer::from_writer(Vec::new());
        let header = Some(self.header.iter().map(Cell::from).collect_vec()).filter(|header| !header.is_empty());
        header
            .iter()
            .chain(&self.rows)
            .for_each(|row| writer.write_record(row.iter().map(field)).expect("rows of one length, written to memory"));
        String::from_utf8(writer.into_inner().expect("written to memory")).expect("made of strings")
    }

    pub fn markdown(&self) -> String {
        let escape = |text: &str| {
            let escape = |c: char| match c {
                '<' => "&lt;".into(),
                '>' => "&gt;".into(),
                '&' => "&amp;".into(),
                '\\' | '|' | '*' | '_' | '`' | '[' | ']' | '$' | '~' => format!("\\{c}"),
                _ => c.to_string(),
            };
            text.chars().map(escape).collect::<String>()
        };
        let columns = self.columns();
        let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
        let header = (0..columns.len())
            .map(|k| self.header.get(k).map_or_else(|| (k + 1).to_string(), |title| escape(title)))
            .collect();
        let rule = columns.iter().map(|&(_, is_numeric)| if is_numeric { "--:" } else { ":--" }.into()).collect();
        [header, rule]
            .into_iter()
            .chain(self.rows.iter().map(|row| row.iter().map(|cell| escape(&cell.text)).collect()))
            .map(line)
            .collect()
    }

    pub fn html(&self) -> Markup {
        let columns = self.columns();
        let class = |k: usize, tone: Tone| {
            let layout = match columns[k] {
                (_, true) => Some("number"),
                _ if self.rows.iter().any(|row| row[k].is_figure()) => Some("whole"),
                (..SHORT_COLUMN, _) => Some("whole"),
                (WIDE_COLUMN.., _) => Some("wide"),
                _ => None,
            };
            Some(layout.into_iter().chain(tone.class()).join(" ")).filter(|classes| !classes.is_empty())
        };
        // On a narrow page, a table of words shows each row as a list, and its cells then need their headings.
        let is_of_words = columns.iter().any(|&(width, _)| width >= WIDE_COLUMN)
            && columns.iter().filter(|column| column.1).count() < 2;
        let heading = |k: usize| self.header.get(k).filter(|_| is_of_words);
        html! {
            table class=[is_of_words.then_some("words")] {
                thead { tr { @for (k, title) in self.header.iter().enumerate() { th scope="col" class=[class(k, Tone::Plain)] { (title) } } } }
                tbody { @for row in &self.rows { tr { @for (k, cell) in row.iter().enumerate() { td class=[class(k, cell.tone)] data-heading=[heading(k)] { (cell.text) } } } } }
            }
        }
    }
}
