//! CSV, TSV and blank-separated text, with or without a title, a header row and row names.

use itertools::Itertools;
use nalgebra::DMatrix;

use super::cells::{Row, is_number, to_matrix};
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
    // A wrong delimiter leaves cells that are not numbers, so the right one is that with the most.
    let sample = &lines[lines.len().saturating_sub(40)..];
    let score = |&delimiter: &Option<u8>| {
        let rows = sample.iter().map(|(_, line)| split(line, delimiter));
        rows.map(|cells| {
            cells
                .iter()
                .map(|cell| {
                    if is_number(cell) {
                        2
                    } else if cell.contains(|c: char| c.is_ascii_digit()) {
                        -3
                    } else {
                        0
                    }
                })
                .sum::<i64>()
                * i64::from(cells.len() > 1)
        })
        .sum::<i64>()
    };
    let delimiter = DELIMITERS
        .into_iter()
        .rev()
        .max_by_key(|delimiter| (sample.iter().any(|(_, line)| is_data(&split(line, *delimiter))), score(delimiter)))
        .flatten();
    let rows = lines.iter().map(|&(number, line)| Row {
        place: format!("line {number}"),
        cells: split(line, delimiter),
        offset: 0,
    });
    let rows = rows.filter(|row| !row.cells.is_empty()).collect_vec();
    if let Some(row) = rows.iter().find(|row| row.cells.len() > MOST_CELLS) {
        bail!("{} has more entries than the limit of n = {}", row.place, limits::DENSE_N);
    }
    to_matrix(&strip_labels(body(rows)?), delimiter == Some(b';'))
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
    filled >= 2 && 2 * numbers >= filled && (filled > 2 || is_number(&cells[cells.len() - 1]) || is_number(&cells[0]))
}

/// The rows from the first of data to the last, without the empty columns to their left.
fn body(mut rows: Vec<Row>) -> Result<Vec<Row>> {
    let Some(last) = rows.iter().rposition(|row| is_data(&row.cells)) else {
        bail!("there is no matrix in it: no line has two or more numbers");
    };
    if let Some(row) =
        rows[last + 1..].iter().find(|row| row.cells.len() == rows[last].cells.len() || is_number(&row.cells[0]))
    {
        return to_matrix(&[rows[last].clone(), row.clone()], false).map(|_| Vec::new());
    }
    rows.truncate(last + 1);
    // A title such as "Table 2" has a number in it, but not the width of the rows.
    let width = rows[last].cells.len();
    let is_title =
        |row: &Row| !is_data(&row.cells) || (row.cells.len() < width && !row.cells.iter().all(|cell| is_number(cell)));
    rows.drain(..rows.iter().position(|row| !is_title(row)).unwrap_or(0));
    while rows.iter().all(|row| row.cells.first().is_some_and(String::is_empty)) {
        rows.iter_mut().for_each(drop_first_cell);
    }
    Ok(rows)
}

fn drop_first_cell(row: &mut Row) {
    row.cells.remove(0);
    row.offset += 1;
}

/// Numbers pass as labels only where they count up in whole steps, as pandas and R write them.
fn counts_up<'a>(cells: impl Iterator<Item = &'a String>) -> bool {
    let numbers: Option<Vec<u64>> = cells.map(|cell| cell.parse().ok()).collect();
    numbers.is_some_and(|numbers| numbers.windows(2).all(|pair| pair[0].checked_add(1) == Some(pair[1])))
}

fn is_missing(cell: &str) -> bool {
    ["nan", "na", "n/a", "inf", "-inf", "null"].contains(&cell.to_lowercase().as_str())
}

/// Drops a header row of numbers, and a column of row names, where that is what makes the matrix square.
fn strip_labels(mut rows: Vec<Row>) -> Vec<Row> {
    let Some(width) = rows.last().map(|row| row.cells.len()) else { return rows };
    let first = &rows[0].cells;
    let has_corner =
        !is_number(&first[0]) && !is_missing(&first[0]) && rows.len() == width && counts_up(first.iter().skip(1));
    let is_bare_header = first.len() + 1 == rows.len() && counts_up(first.iter());
    if has_corner || is_bare_header {
        rows.remove(0);
    }
    let names = || rows.iter().filter_map(|row| row.cells.first());
    if names().all(|name| !is_number(name))
        || (width == rows.len() + 1
            && (counts_up(names()) || names().any(|name| !is_number(name) && !is_missing(name))))
    {
        rows.iter_mut().filter(|row| !row.cells.is_empty()).for_each(drop_first_cell);
    }
    rows
}
