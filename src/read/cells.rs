//! Cells of text to numbers, with one decimal mark for the whole file.

use std::borrow::Cow;

use nalgebra::DMatrix;

use super::checks::require_size;
use super::fault::{Fault, Place, Result, Warning};
use super::ledger::Ledger;
use crate::arith::Rational;
use crate::arith::number::{looks_like_number, parse_number};
use crate::error::excerpt;

#[derive(Clone, Debug)]
pub struct Cell<'a> {
    /// The slice of the file, for the ledger.
    pub span: &'a str,
    /// The same, without the spelling that is peculiar to its format.
    pub text: Cow<'a, str>,
    pub place: Place,
}

impl<'a> Cell<'a> {
    pub fn new(span: &'a str, place: Place) -> Self {
        Self { span, text: span.into(), place }
    }

    pub fn is_empty(&self) -> bool {
        self.text.is_empty()
    }

    pub fn is_number(&self) -> bool {
        is_number(&self.text)
    }

    pub fn fault(&self, kind: fn(String) -> Fault) -> Fault {
        kind(excerpt(&self.text)).at(self.place)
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

/// A cell without the stars of a significant correlation.
fn without_stars(cell: &str) -> &str {
    if cell.contains(['.', ',']) { cell.trim_end_matches('*') } else { cell }
}

fn fits_mark(cell: &str, mark: char) -> bool {
    let cell = without_stars(cell);
    (mark == '.' && looks_like_number(cell)) || with_decimal_mark(cell, mark).is_some()
}

pub fn is_number(cell: &str) -> bool {
    // The layout asks this of every cell many times, and most are settled without allocating.
    let has_digit = cell.contains(|c: char| c.is_ascii_digit());
    has_digit && (cell.parse::<f64>().is_ok() || fits_mark(cell, '.') || fits_mark(cell, ','))
}

/// What programs write where a number should be.
pub fn is_missing(cell: &str) -> bool {
    let is_spreadsheet_error = cell.starts_with('#') && cell.ends_with(['!', '?']);
    let words = ["nan", "na", "n/a", "#n/a", "<na>", "inf", "-inf", "null", "."];
    is_spreadsheet_error || words.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// What a display puts for the rows and columns that it has no room for.
pub fn is_ellipsis(cell: &str) -> bool {
    ["...", "..", "…", "⋮", "⋱", "⋯", r"\dots", r"\cdots", r"\ldots", r"\vdots", r"\ddots"].contains(&cell)
}

pub fn require_no_ellipsis<'a>(cells: impl IntoIterator<Item = &'a Cell<'a>>) -> Result<()> {
    match cells.into_iter().find(|cell| is_ellipsis(&cell.text)) {
        Some(cell) => Err(Fault::Elided.at(cell.place)),
        None => Ok(()),
    }
}

/// Whether there is a digit that is not part of a word, as those of `x1` and `item_2` are.
pub fn holds_number(text: &str) -> bool {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word.starts_with(char::is_numeric))
}

/// Enters every cell in the ledger. `doubt_points` is for files whose delimiter suggests a country where
/// 1.234 is a thousand and more.
pub fn to_matrix(rows: &[Vec<Cell>], doubt_points: bool, ledger: &mut Ledger) -> Result<DMatrix<Rational>> {
    let columns = rows.first().map_or(0, Vec::len);
    require_size((rows.len(), columns))?;
    require_no_ellipsis(rows.iter().flatten())?;
    if let Some(cell) = rows.iter().flatten().find(|cell| cell.is_empty()) {
        return Err(Fault::MissingEntry.at(cell.place));
    }
    require_equal_lengths(rows)?;
    let cells: Vec<&Cell> = rows.iter().flatten().collect();
    Ok(DMatrix::from_row_iterator(rows.len(), columns, to_numbers(&cells, doubt_points, ledger)?))
}

/// The first row must not be empty.
fn require_equal_lengths(rows: &[Vec<Cell>]) -> Result<()> {
    let Some(index) = rows.iter().position(|row| row.len() != rows[0].len()) else { return Ok(()) };
    let place = rows[index].last().map_or(Place::Entry { row: index + 1, column: 1 }, |cell| cell.place);
    let has_words = rows.iter().flatten().any(|cell| !cell.is_number());
    let (found, expected) = (rows[index].len(), rows[0].len());
    Err(Fault::Ragged { found, other: rows[0][0].place, expected, has_words }.at(place))
}

/// Enters every cell in the ledger.
pub fn to_numbers(cells: &[&Cell], doubt_points: bool, ledger: &mut Ledger) -> Result<Vec<Rational>> {
    if let Some(cell) = cells.iter().find(|cell| !cell.is_number()) {
        return Err(cell.fault(Fault::NotANumber));
    }
    let mark = decimal_mark(cells, doubt_points)?;
    let mut numbers = Vec::new();
    for cell in cells {
        let written = without_stars(&cell.text);
        let number = parse_number(with_decimal_mark(written, mark).as_deref().unwrap_or(written));
        numbers.push(number.map_err(|cause| Fault::BadNumber(cause).at(cell.place))?);
        ledger.understand(cell.span);
    }
    if cells.iter().any(|cell| cell.text.ends_with('*')) {
        ledger.warn(Warning::Stars);
    }
    Ok(numbers)
}

fn decimal_mark(cells: &[&Cell], doubt_points: bool) -> Result<char> {
    let ruling_out = |mark: char| cells.iter().find(|cell| !fits_mark(&cell.text, mark));
    let is_ambiguous = |text: &str| text.contains(',') || (doubt_points && text.contains('.'));
    match (ruling_out('.'), ruling_out(',')) {
        (Some(comma), Some(point)) => {
            let fault = Fault::MixedMarks {
                comma: excerpt(&comma.text),
                point: excerpt(&point.text),
                point_place: point.place,
            };
            Err(fault.at(comma.place))
        }
        (Some(_), None) => Ok(','),
        (None, Some(_)) => Ok('.'),
        (None, None) => match cells.iter().find(|cell| is_ambiguous(&cell.text)) {
            Some(cell) => Err(cell.fault(Fault::AmbiguousMark)),
            None => Ok('.'),
        },
    }
}
