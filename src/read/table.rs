//! CSV, TSV and blank-separated text, with or without a title, a header row and row names.

use itertools::Itertools;
use nalgebra::DMatrix;

use super::cells::{Row, is_missing, is_number, to_matrix};
use super::labels::strip_labels;
use super::text::content_lines;
use crate::arith::Rational;
use crate::error::{Result, bail};
use crate::limits;

/// `None` is any run of blanks.
const DELIMITERS: [Option<u8>; 5] = [Some(b'\t'), Some(b';'), Some(b','), Some(b'|'), None];
/// Room for titles, labels and empty cells around the largest matrix.
const MOST_CELLS: usize = 2 * limits::DENSE_N + 100;

pub fn read(text: &str) -> Result<DMatrix<Rational>> {
    let lines = content_lines(text).take(MOST_CELLS + 1).collect_vec();
    if lines.len() > MOST_CELLS {
        bail!("it has more than {MOST_CELLS} lines, past the limit of n = {}", limits::DENSE_N);
    }
    if let Some((number, _)) =
        lines.iter().find(|(_, line)| line.trim().strip_suffix('*').is_some_and(|factor| is_number(factor.trim())))
    {
        bail!(
            "line {number} is the common factor of MATLAB's rounded display; save the matrix with writematrix instead"
        );
    }
    let delimiter = delimiter(&lines[lines.len().saturating_sub(40)..]);
    let rows = lines.iter().map(|&(number, line)| Row {
        place: format!("line {number}"),
        cells: split(line, delimiter),
        offset: 0,
    });
    let rows = rows.filter(|row| !row.cells.is_empty()).collect_vec();
    if let Some(row) = rows.iter().find(|row| row.cells.len() > MOST_CELLS) {
        bail!("{} has more entries than the limit of n = {}", row.place, limits::DENSE_N);
    }
    let (header, body) = body(rows)?;
    to_matrix(&strip_labels(header, body), delimiter == Some(b';'))
}

/// The right delimiter gives rows of one length, and leaves no digits in cells that are not numbers.
fn delimiter(sample: &[(usize, &str)]) -> Option<u8> {
    let merit = |&delimiter: &Option<u8>| {
        let rows = sample.iter().map(|(_, line)| split(line, delimiter)).filter(|cells| is_data(cells)).collect_vec();
        let score = |cell: &String| {
            if is_number(cell) { 2 } else { -3 * i64::from(cell.contains(|c: char| c.is_ascii_digit())) }
        };
        (rows.len(), rows.iter().map(Vec::len).all_equal(), rows.iter().flatten().map(score).sum::<i64>())
    };
    DELIMITERS.into_iter().rev().max_by_key(merit).flatten()
}

/// The cells of a line, without the empty ones at its end.
fn split(line: &str, delimiter: Option<u8>) -> Vec<String> {
    let blanks_as_one;
    let line = if delimiter.is_some() {
        line
    } else {
        blanks_as_one = line.trim_end().trim_end_matches(';').split_whitespace().take(2 * MOST_CELLS).join(" ");
        &blanks_as_one
    };
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .buffer_capacity(1024)
        .delimiter(delimiter.unwrap_or(b' '))
        .from_reader(line.as_bytes());
    let record = reader.records().next().and_then(Result::ok).unwrap_or_default();
    let tidy = |cell: &str| cell.trim().trim_matches(['"', '“', '”']).trim_start_matches('\'').trim().to_string();
    let mut cells = record.iter().take(2 * MOST_CELLS).map(tidy).collect_vec();
    cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
    cells
}

/// Whether at least half of a row's cells, and one after the first, are numbers. A row of the matrix
/// with a slip in it still counts, so that the slip is reported rather than skipped.
fn is_data(cells: &[String]) -> bool {
    let filled = cells.iter().filter(|cell| !cell.is_empty()).count();
    let numbers = cells.iter().filter(|cell| is_number(cell)).count();
    let missing = if numbers > 0 { cells.iter().filter(|cell| is_missing(cell)).count() } else { 0 };
    filled >= 2
        && 2 * (numbers + missing) >= filled
        && (filled > 2 || is_number(&cells[cells.len() - 1]) || is_number(&cells[0]))
}

/// The line above the data if it could name the columns, and the rows from the first of data to the
/// last, without the empty columns to their left.
fn body(mut rows: Vec<Row>) -> Result<(Option<Row>, Vec<Row>)> {
    let Some(last) = rows.iter().rposition(|row| is_data(&row.cells)) else {
        bail!("there is no matrix in it: no line has two or more numbers");
    };
    if let Some(row) =
        rows[last + 1..].iter().find(|row| row.cells.len() == rows[last].cells.len() || is_number(&row.cells[0]))
    {
        let column = row.cells.iter().position(|cell| !is_number(cell)).unwrap_or(row.cells.len());
        bail!("{}, column {}: this row of the matrix lacks a number", row.place, column + 1);
    }
    rows.truncate(last + 1);
    // A title such as "Table 2" has a number in it, but not the width of the rows.
    let width = rows[last].cells.len();
    let is_title =
        |row: &Row| !is_data(&row.cells) || (row.cells.len() < width && !row.cells.iter().all(|cell| is_number(cell)));
    let above = rows.drain(..rows.iter().position(|row| !is_title(row)).unwrap_or(0)).next_back();
    while rows.iter().all(|row| row.cells.first().is_some_and(String::is_empty)) {
        rows.iter_mut().for_each(|row| row.drop_cell(0));
    }
    Ok((above.filter(|row| row.cells.len() >= 2 && row.cells.len() + 1 >= width), rows))
}
