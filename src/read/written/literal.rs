//! The brackets of a matrix and what is between them: `[1 2; 2 5]`, `[[1, 2], [2, 5]]`, `{{1, 2}, {2, 5}}`.

use std::borrow::Cow;

use super::scanner::Scanner;
use crate::limits;
use crate::read::cells::Cell;
use crate::read::fault::{Fault, Place, Result};

pub type Rows<'a> = Vec<Vec<Cell<'a>>>;

/// The scanner is at the opening bracket.
pub fn read<'a>(scanner: &mut Scanner<'_, 'a>) -> Result<Rows<'a>> {
    let close = open(scanner).ok_or_else(|| scanner.unexpected())?;
    scanner.skip();
    if !scanner.rest().starts_with(['[', '{']) {
        return flat_rows(scanner, close);
    }
    let mut rows = Vec::new();
    while !scanner.eat_ahead(close) {
        let Some(close_row) = open(scanner) else { return Err(mismatch(scanner)) };
        rows.push(list(scanner, close_row, limits::DENSE_N)?);
        require_few_rows(&rows, scanner)?;
        let _ = scanner.eat_ahead(",") || scanner.eat(";");
    }
    Ok(rows)
}

/// Takes an opening bracket, and gives the one that closes it.
fn open(scanner: &mut Scanner) -> Option<&'static str> {
    [("[", "]"), ("{", "}")].into_iter().find(|(open, _)| scanner.eat(open)).map(|(_, close)| close)
}

fn mismatch(scanner: &Scanner) -> Fault {
    scanner.fault(match scanner.rest() {
        "" => Fault::Unclosed,
        rest if rest.starts_with("...") => Fault::Elided,
        _ => Fault::UnmatchedBrackets,
    })
}

fn require_few_rows(rows: &Rows, scanner: &Scanner) -> Result<()> {
    let is_too_long = rows.last().is_some_and(|row| row.len() > limits::DENSE_N);
    if rows.len() > limits::DENSE_N || is_too_long { Err(scanner.fault(Fault::TooManyEntries)) } else { Ok(()) }
}

/// At most so many entries up to the closing bracket, over any number of lines.
pub fn list<'a>(scanner: &mut Scanner<'_, 'a>, close: &str, most: usize) -> Result<Vec<Cell<'a>>> {
    let mut cells = Vec::new();
    while !scanner.eat_ahead(close) {
        if cells.len() == most {
            return Err(scanner.fault(Fault::TooManyEntries));
        }
        cells.push(entry(scanner, cells.len() + 1)?);
        scanner.eat_ahead(",");
    }
    Ok(cells)
}

/// MATLAB's and Julia's rows, which end at a semicolon or at the end of a line.
fn flat_rows<'a>(scanner: &mut Scanner<'_, 'a>, close: &str) -> Result<Rows<'a>> {
    let mut rows: Rows = Vec::new();
    let mut is_new_row = true;
    while !scanner.eat(close) {
        if scanner.rest().starts_with('\n') {
            scanner.skip();
            is_new_row = true;
        } else if scanner.eat(";") {
            is_new_row = true;
        } else if scanner.eat("...") {
            if !scanner.eat("\n") {
                return Err(scanner.fault(Fault::Elided));
            }
        } else {
            if is_new_row {
                rows.push(Vec::new());
                is_new_row = false;
            }
            let last = rows.len() - 1;
            let cell = entry(scanner, rows[last].len() + 1)?;
            rows[last].push(cell);
            require_few_rows(&rows, scanner)?;
            scanner.eat(",");
        }
    }
    Ok(rows)
}

fn entry<'a>(scanner: &mut Scanner<'_, 'a>, column: usize) -> Result<Cell<'a>> {
    let place = Place::Cell { line: scanner.line(), column };
    let rest = scanner.rest();
    let mut length = rest.find(|c: char| c.is_whitespace() || ",;[]{}()#%".contains(c)).unwrap_or(rest.len());
    if rest[length..].starts_with('(') {
        // A call, as in `np.float64(2.0)`, is one entry.
        length = rest.find([')', '\n']).map_or(rest.len(), |end| end + usize::from(rest[end..].starts_with(')')));
    } else if rest[..length].ends_with("...") && length > 3 && rest[length..].starts_with('\n') {
        length -= 3;
    }
    if length == 0 {
        return Err(if rest.starts_with(',') { Fault::MissingEntry.at(place) } else { mismatch(scanner) });
    }
    let span = scanner.take(length);
    Ok(Cell { span, text: plain_spelling(span), place })
}

/// The number as `parse_number` would have it written. Anything else stays as it is.
fn plain_spelling(entry: &str) -> Cow<'_, str> {
    let entry = entry.trim_matches(['\'', '"']);
    if let Some((function, argument)) = entry.strip_suffix(')').and_then(|call| call.split_once('(')) {
        let function = function.trim_start_matches("np.").trim_start_matches("numpy.");
        let is_whole = argument.trim_start_matches('-').bytes().all(|byte| byte.is_ascii_digit());
        return match function {
            "float64" | "float32" => argument.into(),
            "int64" | "int32" if is_whole => argument.into(),
            "Fraction" | "Rational" => argument.replace(',', "/").into(),
            _ => entry.into(),
        };
    }
    if let Some((mantissa, exponent)) = entry.split_once("*^") {
        return format!("{}e{exponent}", without_precision(mantissa)).into();
    }
    // Julia's singles have an f for the e, and R's integers end in L.
    if entry.contains('f') && entry.ends_with(|c: char| c.is_ascii_digit()) {
        return entry.replacen('f', "e", 1).into();
    }
    without_precision(entry.strip_suffix('L').unwrap_or(entry)).into()
}

/// Mathematica may follow a number with a backtick and its precision.
fn without_precision(entry: &str) -> &str {
    match entry.split_once('`') {
        Some((number, precision)) if precision.chars().all(|c| c.is_ascii_digit() || c == '.') => number,
        _ => entry,
    }
}
