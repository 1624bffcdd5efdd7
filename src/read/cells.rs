//! Cells of text to numbers, with one decimal mark for the whole file.

use nalgebra::DMatrix;

use super::require_size;
use crate::arith::Rational;
use crate::arith::number::{looks_like_number, parse_number};
use crate::error::{Error, Result, bail, excerpt};

#[derive(Clone, Debug)]
pub struct Row {
    /// Where it is, such as "line 3".
    pub place: String,
    pub cells: Vec<String>,
    /// Cells that were dropped from its start.
    pub offset: usize,
}

impl Row {
    pub fn drop_cell(&mut self, place: usize) {
        if place < self.cells.len() {
            self.cells.remove(place);
            self.offset += usize::from(place == 0);
        }
    }
}

/// Marks between thousands that are never decimal marks.
const SPACERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// The cell with a decimal point and no marks between thousands, if `mark` can be its decimal mark.
fn with_decimal_mark(cell: &str, mark: char) -> Option<String> {
    let (whole, decimals) = cell.split_once(mark).map_or((cell, None), |(whole, decimals)| (whole, Some(decimals)));
    let other = if mark == '.' { ',' } else { '.' };
    let mut groups = whole.split(|c| c == other || SPACERS.contains(&c));
    let lead = groups.next()?.trim_start_matches(['-', '+', '−']);
    let rest: Vec<&str> = groups.collect();
    let is_group = |group: &&str| group.len() == 3 && group.bytes().all(|b| b.is_ascii_digit());
    let is_grouped = (1..=3).contains(&lead.len()) && !lead.starts_with('0') && rest.iter().all(is_group);
    let plain = whole.replace(|c| c == other || SPACERS.contains(&c), "")
        + &decimals.map(|decimals| format!(".{decimals}")).unwrap_or_default();
    ((rest.is_empty() || is_grouped) && looks_like_number(&plain)).then_some(plain)
}

pub fn is_number(cell: &str) -> bool {
    looks_like_number(cell) || ['.', ','].into_iter().any(|mark| with_decimal_mark(cell, mark).is_some())
}

/// What programs write where a number should be.
pub fn is_missing(cell: &str) -> bool {
    let is_spreadsheet_error = cell.starts_with('#') && cell.ends_with(['!', '?']);
    is_spreadsheet_error || ["nan", "na", "n/a", "#n/a", "inf", "-inf", "null"].contains(&cell.to_lowercase().as_str())
}

/// `doubt_points` is for files whose delimiter suggests a country where 1.234 is a thousand and more.
pub fn to_matrix(rows: &[Row], doubt_points: bool) -> Result<DMatrix<Rational>> {
    let columns = rows.first().map_or(0, |row| row.cells.len());
    require_size(rows.len(), columns)?;
    if let Some(row) = rows.iter().find(|row| row.cells.len() != columns) {
        let has_names = rows.iter().any(|row| row.cells.iter().any(|cell| !is_number(cell)));
        let hint = if has_names { "; if labels have blanks in them, save the table as CSV" } else { "" };
        bail!("{} has {} entries, but {} has {columns}{hint}", row.place, row.cells.len(), rows[0].place);
    }
    let cells =
        || rows.iter().flat_map(|row| row.cells.iter().enumerate().map(move |(k, cell)| (row, k, cell.as_str())));
    let at = |(row, k, _): (&Row, usize, &str), error: Error| {
        error.at(format!("{}, column {}", row.place, row.offset + k + 1))
    };
    let fault = |cell, message: &str| Err(at(cell, Error::new(format!("`{}` {message}", excerpt(cell.2)))));
    if let Some(cell) = cells().find(|cell| !is_number(cell.2)) {
        return if cell.2.is_empty() {
            Err(at(cell, Error::new("the entry is missing")))
        } else {
            fault(cell, "is not a finite number")
        };
    }
    let ruling_out = |mark: char| {
        cells().find(|cell| with_decimal_mark(cell.2, mark).is_none() && !(mark == '.' && looks_like_number(cell.2)))
    };
    let mark = match (ruling_out('.'), ruling_out(',')) {
        (Some(comma), Some(point)) => {
            return fault(
                comma,
                &format!("has a decimal comma, but `{}` in {} has a decimal point", excerpt(point.2), point.0.place),
            );
        }
        (Some(_), None) => ',',
        (None, Some(_)) => '.',
        (None, None) => match cells().find(|cell| cell.2.contains(',') || (doubt_points && cell.2.contains('.'))) {
            Some(cell) => {
                return fault(
                    cell,
                    "is ambiguous: its mark may be a decimal mark or separate thousands; save the file as CSV with decimal points and no thousands marks",
                );
            }
            None => '.',
        },
    };
    let number = |cell: (&Row, usize, &str)| {
        parse_number(with_decimal_mark(cell.2, mark).as_deref().unwrap_or(cell.2)).map_err(|error| at(cell, error))
    };
    Ok(DMatrix::from_row_iterator(rows.len(), columns, cells().map(number).collect::<Result<Vec<_>>>()?))
}
