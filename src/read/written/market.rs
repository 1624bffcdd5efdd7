//! Matrix Market: coordinate and array, real and integer, general and symmetric.

use itertools::Itertools;
use nalgebra::DMatrix;

use super::understand_comments;
use crate::arith::Rational;
use crate::arith::number::parse_number;
use crate::error::excerpt;
use crate::read::fault::{Expected, Fault, Place, Result, Shape};
use crate::read::ledger::Ledger;
use crate::read::sparse::Sparse;
use crate::read::text::content_lines;

/// The words of the banner after `%%MatrixMarket`.
fn banner(text: &str) -> Option<String> {
    for line in text.lines().map(str::trim).filter(|line| !line.is_empty()).take(20) {
        if line.starts_with('%')
            && let Some(words) = line.trim_start_matches(['%', ' ', '\t']).to_lowercase().strip_prefix("matrixmarket")
        {
            return Some(words.split_whitespace().take(10).join(" "));
        }
    }
    None
}

pub fn is_market(text: &str) -> bool {
    banner(text).is_some()
}

pub fn read(ledger: &mut Ledger) -> Result<DMatrix<Rational>> {
    let banner = banner(ledger.text()).unwrap_or_default();
    let [
        "matrix",
        layout @ ("coordinate" | "array"),
        "real" | "double" | "integer" | "unsigned-integer",
        symmetry @ ("general" | "symmetric" | "hermitian"),
    ] = banner.split(' ').collect_vec()[..]
    else {
        return Err(Fault::Banner(excerpt(&banner)));
    };
    let (is_array, is_mirrored) = (layout == "array", symmetry != "general");
    understand_comments(ledger);

    let mut lines = content_lines(ledger.text());
    let expected = if is_array { Expected::Sizes } else { Expected::SizesAndCount };
    let (number, size_line) = lines.next().ok_or(Fault::Expected(expected))?;
    let at_sizes = |fault: Fault| fault.at(Place::Line(number));
    let sizes: Option<Vec<usize>> = size_line.split_whitespace().take(4).map(|size| size.parse().ok()).collect();
    let (shape, count) = match (sizes.as_deref(), is_array) {
        (Some(&[rows, columns]), true) => ((rows, columns), None),
        (Some(&[rows, columns, count]), false) => ((rows, columns), Some(count)),
        _ => return Err(at_sizes(Fault::Expected(expected))),
    };
    let mut matrix = Sparse::new(shape, is_mirrored).map_err(at_sizes)?;
    ledger.understand(size_line);
    match count {
        Some(count) => read_triplets(lines, count, &mut matrix, ledger)?,
        None => read_array(lines, &array_positions(shape, is_mirrored), &mut matrix, ledger)?,
    }
    Ok(matrix.finish())
}

/// Exactly `declared` lines of row, column and value, counted from one.
pub fn read_triplets<'a>(
    lines: impl Iterator<Item = (usize, &'a str)>,
    declared: usize,
    matrix: &mut Sparse,
    ledger: &mut Ledger,
) -> Result<()> {
    let mut found = 0;
    for (number, line) in lines {
        let entered = if found < declared { enter_triplet(line, matrix) } else { Err(Fault::Surplus { declared }) };
        entered.map_err(|fault| fault.at(Place::Line(number)))?;
        ledger.understand(line);
        found += 1;
    }
    if found < declared { Err(Fault::EndsEarly { found, declared }) } else { Ok(()) }
}

fn enter_triplet(line: &str, matrix: &mut Sparse) -> Result<()> {
    let (row, column, value) = line.split_whitespace().collect_tuple().ok_or(Fault::Expected(Expected::Triplet))?;
    matrix.set(matrix.position(row, column, 1)?, parse_number(value).map_err(Fault::BadNumber)?)
}

/// Column by column, from the diagonal down if one triangle stands for both.
pub fn array_positions((rows, columns): Shape, is_mirrored: bool) -> Vec<(usize, usize)> {
    let mut positions = Vec::new();
    for j in 0..columns {
        let first = if is_mirrored { j } else { 0 };
        positions.extend((first..rows).map(|i| (i, j)));
    }
    positions
}

/// Exactly one value for each position, however they are spread over the lines.
pub fn read_array<'a>(
    lines: impl Iterator<Item = (usize, &'a str)>,
    positions: &[(usize, usize)],
    matrix: &mut Sparse,
    ledger: &mut Ledger,
) -> Result<()> {
    let (mut found, declared) = (0, positions.len());
    for (number, line) in lines {
        let at_line = |fault: Fault| fault.at(Place::Line(number));
        for value in line.split_whitespace() {
            let &position = positions.get(found).ok_or_else(|| at_line(Fault::Surplus { declared }))?;
            matrix.set(position, parse_number(value).map_err(Fault::BadNumber).map_err(at_line)?)?;
            ledger.understand(value);
            found += 1;
        }
    }
    if found < declared { Err(Fault::EndsEarly { found, declared }) } else { Ok(()) }
}
