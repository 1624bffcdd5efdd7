//! Cuts text into rows of cells.
//!
//! The csv crate does not say where in the text a field was, which the ledger must know, and it has no
//! delimiter for a run of blanks.

use itertools::Itertools;

use super::row::Row;
use super::statistics::read_percentages;
use crate::limits;
use crate::read::cells::Cell;
use crate::read::fault::{Fault, Place, Result};
use crate::read::ledger::Ledger;
use crate::read::text::{content_lines, is_comment};

/// Room for titles, labels and empty cells around the largest matrix.
pub const MOST_COLUMNS: usize = 2 * limits::DENSE_N + 100;
pub const MOST_CELLS: usize = MOST_COLUMNS * MOST_COLUMNS;
/// Lines at the end of the text from which the delimiter is told.
const SAMPLE_LINES: usize = 40;
const JULIA_ZERO: &str = "⋅";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delimiter {
    Mark(char),
    Blanks,
}

impl Delimiter {
    /// The right delimiter gives rows of one length, and leaves no digits in cells that are not numbers.
    pub fn of(text: &str) -> Self {
        let sample = content_lines(text).map(|(_, line)| line).tail(SAMPLE_LINES).collect_vec();
        // Of equally good ones, the last wins.
        let all = [Self::Blanks, Self::Mark('|'), Self::Mark(','), Self::Mark(';'), Self::Mark('\t')];
        all.into_iter().max_by_key(|delimiter| delimiter.merit(&sample)).unwrap_or(Self::Blanks)
    }

    fn merit(self, sample: &[&str]) -> (usize, bool, i64) {
        let (mut lengths, mut score) = (Vec::new(), 0);
        for line in sample {
            let mut row = self.first_row(line, 1);
            read_percentages(std::slice::from_mut(&mut row));
            if row.filled().count() < 2 || !row.is_data() {
                continue;
            }
            lengths.push(row.cells.len());
            for cell in &row.cells {
                if cell.is_number() {
                    score += 2;
                } else if cell.text.contains(|c: char| c.is_ascii_digit()) {
                    score -= 3;
                }
            }
        }
        (lengths.len(), lengths.iter().all_equal(), score)
    }

    fn ends_cell(self, c: char) -> bool {
        match self {
            Self::Mark(mark) => c == mark || c == '\n',
            Self::Blanks => c.is_whitespace(),
        }
    }

    fn skip_padding(self, text: &str) -> &str {
        text.trim_start_matches(|c: char| c.is_whitespace() && c != '\n' && self != Self::Mark(c))
    }

    /// The length of the cell at the start of the text.
    fn cell_length(self, text: &str) -> usize {
        if let Some(length) = quoted_length(text) {
            let after = if self == Self::Blanks { &text[length..] } else { self.skip_padding(&text[length..]) };
            if after.chars().next().is_none_or(|c| self.ends_cell(c)) {
                return text.len() - after.len();
            }
        }
        text.find(|c| self.ends_cell(c)).unwrap_or(text.len())
    }

    /// The row at the start of the text, or as much of it as shows it to be too long. A quoted cell may
    /// take it past the end of the line.
    fn first_row(self, text: &str, line: usize) -> Row<'_> {
        let mut cells = Vec::new();
        let mut rest = text;
        while cells.len() <= 2 * MOST_COLUMNS {
            rest = self.skip_padding(rest);
            let (written, after) = rest.split_at(self.cell_length(rest));
            rest = after;
            let is_last = self.skip_padding(rest).chars().next().is_none_or(|c| c == '\n');
            let written = if is_last && self == Self::Blanks { written.trim_end_matches(';') } else { written };
            let mut cell = Cell::new(unquoted(written), Place::Cell { line, column: cells.len() + 1 });
            if cell.span == JULIA_ZERO {
                cell.text = "0".into();
            }
            cells.push(cell);
            if is_last {
                rest = self.skip_padding(rest);
                break;
            }
            if let Self::Mark(mark) = self {
                rest = &rest[mark.len_utf8()..];
            }
        }
        Row::new(&text[..text.len() - rest.len()], line, cells)
    }
}

/// The length of a quotation at the start of the text. Inside it, `""` stands for one quote.
fn quoted_length(text: &str) -> Option<usize> {
    let mut rest = text.strip_prefix('"')?;
    loop {
        rest = rest.split_once('"')?.1;
        match rest.strip_prefix('"') {
            Some(after_pair) => rest = after_pair,
            None => return Some(text.len() - rest.len()),
        }
    }
}

/// A spreadsheet marks a number that it holds as text with a leading `'`.
fn unquoted(cell: &str) -> &str {
    cell.trim().trim_matches(['"', '“', '”']).trim_start_matches('\'').trim()
}

/// A line drawn across a table, as in Markdown.
fn is_rule(line: &str) -> bool {
    (line.contains("--") || line.contains("==")) && line.chars().all(|c| "-=+|: \t".contains(c))
}

/// The rows of the text. The ledger is told of comments and punctuation, but not of cells.
pub fn rows<'a>(delimiter: Delimiter, ledger: &mut Ledger<'a>) -> Result<Vec<Row<'a>>> {
    let mut rows: Vec<Row> = Vec::new();
    // The names in the last line of words, among which a label such as `% fat` is no comment.
    let mut names: Vec<&str> = Vec::new();
    let (mut rest, mut number, mut cell_count) = (ledger.text(), 1, 0);
    while !rest.is_empty() {
        let mut taken = rest.split('\n').next().unwrap_or_default();
        let first_cell = || taken[..delimiter.cell_length(taken)].trim();
        if taken.trim().is_empty() || is_rule(taken) {
            ledger.understand(taken);
        } else if is_comment(taken) && !names.contains(&first_cell()) {
            ledger.set_aside(taken);
            cell_count += 1;
        } else {
            let row = delimiter.first_row(rest, number);
            cell_count += row.written_width;
            if row.cells.len() > MOST_COLUMNS {
                return Err(Fault::TooManyEntries.at(Place::Line(number)));
            }
            if rows.len() < MOST_COLUMNS && !row.is_data() && row.cells.len() > 1 {
                let could_be_comment = |name: &&str| name.len() > 1 && is_comment(name);
                names = row.cells.iter().map(|cell| cell.span).filter(could_be_comment).collect();
            }
            ledger.understand_around(row.span, row.cells.iter().map(|cell| cell.span));
            taken = row.span;
            rows.push(row);
        }
        if cell_count > MOST_CELLS {
            return Err(Fault::TooManyEntries.at(Place::Line(number)));
        }
        number += 1 + taken.matches('\n').count();
        rest = rest[taken.len()..].strip_prefix('\n').unwrap_or(&rest[taken.len()..]);
    }
    Ok(rows)
}
