//! One row of a table, before it is known to hold entries, labels or words.

use crate::read::Place;
use crate::read::cells::{Cell, is_missing};

#[derive(Clone, Debug)]
pub struct Row<'a> {
    pub span: &'a str,
    pub line: usize,
    /// Without the empty ones at its end.
    pub cells: Vec<Cell<'a>>,
    /// The number of cells, with the empty ones at its end.
    pub written_width: usize,
}

impl<'a> Row<'a> {
    pub fn new(span: &'a str, line: usize, mut cells: Vec<Cell<'a>>) -> Self {
        let written_width = cells.len();
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
        Self { span, line, cells, written_width }
    }

    pub fn place(&self) -> Place {
        Place::Line(self.line)
    }

    /// The text of a cell, which is empty past the end of the row.
    pub fn text(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| &cell.text)
    }

    /// The blanks before its first cell.
    pub fn indent(&self) -> usize {
        self.span.len() - self.span.trim_start_matches(' ').len()
    }

    pub fn filled(&self) -> impl Iterator<Item = &Cell<'a>> {
        self.cells.iter().filter(|cell| !cell.is_empty())
    }

    pub fn count_numbers(&self) -> usize {
        self.cells.iter().filter(|cell| cell.is_number()).count()
    }

    /// Whether at least half of its cells are numbers. A row of the matrix with a slip in it still
    /// counts, so that the slip is reported rather than skipped.
    pub fn is_data(&self) -> bool {
        let (filled, numbers) = (self.filled().count(), self.count_numbers());
        let missing = self.cells.iter().filter(|cell| is_missing(&cell.text)).count();
        // Among words, `NA` may be a name.
        if numbers == 0 { filled > 1 && missing == filled } else { 2 * (numbers + missing) >= filled }
    }
}
