//! What consoles and statistics packages add to a matrix that they display.

use itertools::Itertools;

use super::Row;
use crate::arith::number::looks_like_number;
use crate::read::cells::{Cell, holds_number, is_number};
use crate::read::fault::{Fault, Place, Result, Shape};
use crate::read::ledger::Ledger;

/// Removes a line such as Julia's `3×3 Matrix{Float64}:` or R's `3 x 3 sparse Matrix`, and gives its size
/// to be checked. The dots that these two write for zeros become zeros.
pub fn take_size_line(rows: &mut Vec<Row>, ledger: &mut Ledger) -> Option<(Shape, Place)> {
    let mut declared = None;
    let mut zeros = vec!["⋅"];
    if let Some((index, shape)) = rows.iter().enumerate().find_map(|(index, row)| Some((index, size_in(row.span)?))) {
        let row = rows.remove(index);
        if row.span.contains("Matrix of class") {
            zeros.push(".");
        }
        ledger.understand(row.span);
        declared = Some((shape, row.place()));
    }
    for cell in rows.iter_mut().flat_map(|row| &mut row.cells) {
        if zeros.contains(&cell.span) {
            cell.text = "0".into();
        }
    }
    declared
}

fn size_in(line: &str) -> Option<Shape> {
    let (rows, rest) = line.split_once(['×', 'x'])?;
    let (columns, kind) = rest.trim_start().split_once(' ')?;
    let shape = (rows.trim().parse().ok()?, columns.parse().ok()?);
    let is_julia = kind.contains('{') && kind.trim_end().ends_with(':');
    let is_r = kind.contains("Matrix of class") && !holds_number(kind);
    (is_julia || is_r).then_some(shape)
}

pub fn require_no_common_factor(rows: &[Row]) -> Result<()> {
    let is_factor = |row: &&Row| {
        let line = row.span.trim();
        line.starts_with("Common scale factor") || line.strip_suffix('*').is_some_and(looks_like_number)
    };
    match rows.iter().find(is_factor) {
        Some(row) => Err(Fault::CommonFactor.at(row.place())),
        None => Ok(()),
    }
}

/// Percentages are entries where the last entry is one. Elsewhere they are labels, such as quantiles.
pub fn read_percentages(rows: &mut [Row]) {
    let digits =
        |cell: &Cell| cell.text.strip_suffix('%').map(str::trim).filter(|rest| is_number(rest)).map(String::from);
    let last_entry = rows.iter().rev().find_map(|row| {
        let numbers = row.cells.iter().filter(|cell| cell.is_number() || digits(cell).is_some());
        numbers.skip(1).last()
    });
    if last_entry.is_none_or(Cell::is_number) {
        return;
    }
    for cell in rows.iter_mut().flat_map(|row| &mut row.cells) {
        if let Some(digits) = digits(cell) {
            cell.text = format!("{digits}e-2").into();
        }
    }
}

/// SPSS follows each row of correlations with a row of p-values and a row of sample sizes.
pub fn drop_test_statistics(rows: &mut Vec<Row>, ledger: &mut Ledger) {
    let is_correlations = |row: &Row| ["Pearson Correlation", "Correlation Coefficient"].contains(&row.text(1));
    if !rows.iter().any(is_correlations) {
        return;
    }
    let is_statistic =
        |row: &mut Row| row.text(0).is_empty() && (row.text(1) == "N" || row.text(1).starts_with("Sig. ("));
    for row in rows.extract_if(.., is_statistic) {
        ledger.set_aside(row.span);
    }
}

/// Joins the blocks of columns into which a console cuts a wide matrix.
pub fn unwrap_columns<'a>(rows: Vec<Row<'a>>, ledger: &mut Ledger) -> Result<Vec<Row<'a>>> {
    if rows.iter().any(|row| heading(row).is_some()) {
        join_headed(rows, ledger)
    } else {
        Ok(join_labelled(rows, ledger))
    }
}

/// The first and last column in MATLAB's and Octave's `Columns 1 through 3`.
fn heading(row: &Row) -> Option<(usize, usize)> {
    let words = row.span.trim().trim_end_matches(':').split_whitespace().take(5).collect_vec();
    let (first, last) = match words[..] {
        ["Column", only] => (only, only),
        ["Columns", first, "through" | "and", last] => (first, last),
        _ => return None,
    };
    Some((first.parse().ok()?, last.parse().ok()?))
}

fn join_headed<'a>(rows: Vec<Row<'a>>, ledger: &mut Ledger) -> Result<Vec<Row<'a>>> {
    let starts = rows.iter().positions(|row| heading(row).is_some()).chain([rows.len()]).collect_vec();
    let mut joined: Vec<Row> = Vec::new();
    let mut columns_so_far = 0;
    for (&start, &end) in starts.iter().tuple_windows() {
        let (title, block) = (&rows[start], &rows[start + 1..end]);
        let (first, last) = heading(title).unwrap_or_default();
        let is_next = first.checked_sub(1) == Some(columns_so_far) && first <= last;
        let is_even = is_next && !block.is_empty() && block.iter().all(|row| row.cells.len() == last - columns_so_far);
        // A first block with none after it is the start of a display that was cut short.
        if !is_even || starts.len() == 2 || (first > 1 && block.len() != joined.len()) {
            return Err(Fault::BrokenWrapping.at(title.place()));
        }
        if first == 1 {
            joined = block.to_vec();
        } else {
            joined.iter_mut().zip(block).for_each(|(row, more)| append(row, more, 0));
        }
        ledger.understand(title.span);
        columns_so_far = last;
    }
    Ok([&rows[..starts[0]], &joined].concat())
}

/// R repeats the row names in each block, under a header with no cell for them.
fn join_labelled<'a>(rows: Vec<Row<'a>>, ledger: &mut Ledger) -> Vec<Row<'a>> {
    let Some(height) = rows.iter().skip(2).position(|row| row.text(0) == rows[1].text(0)).map(|k| k + 1) else {
        return rows;
    };
    let first = &rows[..height];
    let is_block = |block: &[Row]| {
        let fits = |(row, model): (&Row, &Row)| {
            row.text(0) == model.text(0) && !row.cells[0].is_number() && row.cells.len() == block[0].cells.len() + 1
        };
        block.len() == height && !block[0].is_data() && block.iter().zip(first).skip(1).all(fits)
    };
    // Two matrices, one under the other, repeat their column names as well.
    let headers = rows.iter().step_by(height).flat_map(|header| &header.cells);
    if height < 3 || !rows.chunks(height).all(is_block) || !headers.map(|cell| &cell.text).all_unique() {
        return rows;
    }
    let mut joined = first.to_vec();
    for block in rows.chunks(height).skip(1) {
        append(&mut joined[0], &block[0], 0);
        for (row, more) in joined.iter_mut().zip(block).skip(1) {
            ledger.understand(more.cells[0].span);
            append(row, more, 1);
        }
    }
    joined
}

fn append<'a>(row: &mut Row<'a>, more: &Row<'a>, labels: usize) {
    row.cells.extend_from_slice(&more.cells[labels..]);
    row.written_width = row.cells.len();
}
