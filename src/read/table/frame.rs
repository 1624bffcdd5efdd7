//! Finds the body of a table between its titles and its notes.

use super::counting::{first_column, texts};
use super::{Delimiter, Row};
use crate::error::excerpt;
use crate::read::cells::is_missing;
use crate::read::fault::{Fault, Place, Result};
use crate::read::ledger::Ledger;

pub struct Frame<'a> {
    /// The line of words above the body that names its columns.
    pub header: Option<Row<'a>>,
    /// Never empty, and no row of it is.
    pub body: Vec<Row<'a>>,
    pub delimiter: Delimiter,
    /// Rows of nothing but delimiters.
    pub empty_rows: usize,
}

impl<'a> Frame<'a> {
    /// Titles and notes are set aside in the ledger. One that could be a row of the matrix is refused.
    pub fn of(mut rows: Vec<Row<'a>>, delimiter: Delimiter, empty_rows: usize, ledger: &mut Ledger) -> Result<Self> {
        remove_axis_name(&mut rows, ledger);
        let last = rows.iter().rposition(Row::is_data).ok_or(Fault::NoMatrix)?;
        let notes = rows.split_off(last + 1);
        let mut body = rows.split_off(start_of_body(&rows, delimiter));
        let mut titles = rows;

        let width = body[body.len() - 1].cells.len();
        if let Some(note) = notes.iter().find(|note| is_like_row(note, width)) {
            let column = note.cells.iter().position(|cell| !cell.is_number()).unwrap_or(note.cells.len()) + 1;
            return Err(Fault::RowLacksNumber.at(Place::Cell { line: note.line, column }));
        }
        let mut header = header_index(&titles, &body, delimiter).map(|index| titles.remove(index));
        for row in titles.iter().chain(&notes) {
            if let Some(header) = &header {
                require_not_named(row, header)?;
            }
            // Between the header and the body, a lone name may be that of a row without entries.
            let is_inside = header.as_ref().is_some_and(|header| (header.line..body[0].line).contains(&row.line));
            if is_inside { ledger.doubt(row.span) } else { ledger.set_aside(row.span) }
        }
        if width == 1
            && let Some(title) = titles.last()
        {
            // Above a single column, a name cannot be told from a slip in the first entry.
            ledger.doubt(title.span);
        }
        // A table may start anywhere on its sheet.
        let indent = |row: &Row| row.cells.iter().take_while(|cell| cell.is_empty()).count();
        let margin = body.iter().chain(&header).map(indent).min().unwrap_or(0);
        for row in body.iter_mut().chain(&mut header) {
            row.cells.drain(..margin);
        }
        Ok(Self { header, body, delimiter, empty_rows })
    }
}

/// pandas puts the name of the index on a line of its own under the header. That is no row without entries
/// if the rows under it are whole, and are all that the header names.
fn remove_axis_name(rows: &mut Vec<Row>, ledger: &mut Ledger) {
    let is_lone_name = |row: &Row| row.filled().count() == 1 && !row.is_data();
    let Some(end) = rows.iter().rposition(Row::is_data) else { return };
    let Some(at) = rows[..end].iter().rposition(is_lone_name).filter(|&at| at > 0) else { return };
    let (header, body) = (texts(&rows[at - 1].cells), &rows[at + 1..=end]);
    let is_square = body.len() > 1 && body.iter().all(|row| row.cells.len() == body.len() + 1);
    if is_square && header.len() <= body.len() + 1 && header.ends_with(&first_column(body)) {
        ledger.set_aside(rows.remove(at).span);
    }
}

fn is_like_row(note: &Row, width: usize) -> bool {
    let first = &note.cells[0];
    note.cells.len() == width || first.is_number() || is_missing(&first.text)
}

/// The last of the rows is known to be data.
fn start_of_body(rows: &[Row], delimiter: Delimiter) -> usize {
    let length = |index: usize| rows[index].cells.len();
    let last = rows.len() - 1;
    // A title such as "Table 2" has a number in it, but not the width of the rows.
    let is_title = |row: &Row| {
        let (numbers, filled) = (row.count_numbers(), row.filled().count());
        let is_wordy = if numbers == 1 { filled > 1 } else { delimiter == Delimiter::Blanks && filled > numbers + 1 };
        !row.is_data() || (row.cells.len() < length(last) && is_wordy)
    };
    let mut start = rows.iter().position(|row| !is_title(row)).unwrap_or(last);
    // The first row of a labelled triangle looks like such a title.
    let is_step = |index: usize| index == last || length(index) + 1 == length(index + 1);
    if start > 0 && rows[start - 1].is_data() && is_step(start - 1) && is_step(start) {
        start -= 1;
    }
    // A size, such as `3` or `3 x 3`, may stand above the header.
    let is_size = length(start) == 1 || (length(start) == 3 && ["x", "×"].contains(&rows[start].text(1)));
    let is_header = |row: &Row| row.cells.len() > 1 && row.count_numbers() == 0 && !row.is_data();
    if is_size && start + 1 < last && is_header(&rows[start + 1]) {
        return start + 2;
    }
    if is_number_above_square(&rows[start..]) { start + 1 } else { start }
}

/// A lone number, such as n, over a square that is whole without it.
fn is_number_above_square(rows: &[Row]) -> bool {
    let (first, rest) = (&rows[0], &rows[1..]);
    let is_whole = |row: &Row| row.cells.len() == rest.len() && row.count_numbers() == rest.len();
    first.cells.len() == 1 && rest.len() >= 2 && rest.iter().all(is_whole)
}

fn header_index(titles: &[Row], body: &[Row], delimiter: Delimiter) -> Option<usize> {
    let last_row = &body[body.len() - 1];
    let label = last_row.filled().next().filter(|cell| !cell.is_number());
    let has_label = |title: &Row| label.is_some_and(|label| title.filled().any(|cell| cell.text == label.text));
    if let Some(index) = titles.iter().rposition(|title| title.filled().count() >= 2 && has_label(title)) {
        return Some(index);
    }
    let width = body.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    let index = titles.iter().rposition(|title| title.cells.len() >= 2 && title.cells.len() + 1 >= width)?;
    // A sentence has blanks and commas of its own, and so may have more cells than the rows.
    let title = &titles[index];
    let is_sentence = delimiter == Delimiter::Blanks || title.cells.iter().any(|cell| cell.text.contains(' '));
    (!is_sentence || title.cells.len() <= width.max(last_row.written_width)).then_some(index)
}

/// A line under the header that starts with the name of a column is that variable's row.
fn require_not_named(row: &Row, header: &Row) -> Result<()> {
    let Some(first) = row.filled().next().filter(|_| row.line > header.line) else { return Ok(()) };
    if !header.filled().any(|name| name.text == first.text) {
        return Ok(());
    }
    match row.filled().skip(1).find(|cell| !cell.is_number()) {
        Some(cell) => Err(cell.fault(Fault::NotANumber)),
        None => Err(Fault::EmptyVariable(excerpt(&first.text)).at(row.place())),
    }
}
