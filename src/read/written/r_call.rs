//! R's matrices: `structure(c(…), dim = c(2L, 2L))` from `dput`, and `matrix(c(…), nrow = 2)`.

use nalgebra::DMatrix;

use super::literal::{Rows, list};
use super::scanner::Scanner;
use crate::limits;
use crate::read::Wanted;
use crate::read::checks::require_size;
use crate::read::fault::{Expected, Fault, Result};
use crate::read::table::names::column_order;

/// The length of `structure(c(` or `matrix(c(` at the start of the text.
pub fn opening_length(text: &str) -> Option<usize> {
    let mut rest = text.strip_prefix("structure(").or(text.strip_prefix("matrix("))?.trim_start();
    if let Some(after_key) = rest.strip_prefix("data") {
        rest = after_key.trim_start().strip_prefix('=')?.trim_start();
    }
    Some(text.len() - rest.strip_prefix("c(")?.len())
}

#[derive(Default)]
struct Arguments<'a> {
    rows: Option<usize>,
    columns: Option<usize>,
    is_by_row: bool,
    names: [Vec<&'a str>; 2],
}

/// The scanner is at the opening.
pub fn read<'a>(scanner: &mut Scanner<'_, 'a>, wanted: Wanted) -> Result<Rows<'a>> {
    scanner.understand(opening_length(scanner.rest()).unwrap_or(0));
    let cells = list(scanner, ")", limits::DENSE_N * limits::DENSE_N)?;
    let mut arguments = Arguments::default();
    while scanner.eat_ahead(",") {
        arguments.read_one(scanner)?;
    }
    scanner.expect(")")?;

    let other = |known: usize| cells.len().checked_div(known).unwrap_or(0);
    let (rows, columns) = match (arguments.rows, arguments.columns) {
        (Some(rows), Some(columns)) => (rows, columns),
        (Some(rows), None) => (rows, other(rows)),
        (None, Some(columns)) => (other(columns), columns),
        (None, None) => (cells.len(), 1),
    };
    require_size((rows, columns))?;
    let (found, declared) = (cells.len(), rows * columns);
    if found != declared {
        return Err(scanner.fault(if found < declared {
            Fault::EndsEarly { found, declared }
        } else {
            Fault::Surplus { declared }
        }));
    }
    let mut grid = if arguments.is_by_row {
        DMatrix::from_row_iterator(rows, columns, 0..found)
    } else {
        DMatrix::from_iterator(rows, columns, 0..found)
    };
    let [row_names, column_names] = arguments.names;
    if (row_names.len(), column_names.len()) == (rows, columns)
        && let Some(order) = column_order(&row_names, &column_names, wanted, scanner.ledger)?
    {
        grid = grid.select_columns(&order);
    }
    Ok(grid.row_iter().map(|row| row.iter().map(|&k| cells[k].clone()).collect()).collect())
}

impl<'a> Arguments<'a> {
    fn read_one(&mut self, scanner: &mut Scanner<'_, 'a>) -> Result<()> {
        scanner.skip();
        if key(scanner, &["dimnames", ".Dimnames"])? {
            scanner.expect("list(")?;
            self.names[0] = names(scanner)?;
            scanner.expect(",")?;
            self.names[1] = names(scanner)?;
            scanner.expect(")")?;
        } else if key(scanner, &["dim", ".Dim"])? {
            // dput writes c(2L, 3L) as 2:3.
            let is_list = scanner.eat_ahead("c(");
            let rows = size(scanner)?;
            scanner.expect(if is_list { "," } else { ":" })?;
            (self.rows, self.columns) = (Some(rows), Some(size(scanner)?));
            if is_list {
                scanner.expect(")")?;
            }
        } else if key(scanner, &["byrow"])? {
            self.is_by_row = scanner.eat("TRUE") || scanner.eat("T");
            if !self.is_by_row && !scanner.eat("FALSE") {
                scanner.expect("F")?;
            }
        } else if key(scanner, &["ncol"])? {
            self.columns = Some(size(scanner)?);
        } else if key(scanner, &["nrow"])? || self.rows.is_none() {
            self.rows = Some(size(scanner)?);
        } else {
            self.columns = Some(size(scanner)?);
        }
        Ok(())
    }
}

/// Takes `key =`, for any of these spellings.
fn key(scanner: &mut Scanner, spellings: &[&str]) -> Result<bool> {
    let is_next = spellings.iter().any(|spelling| scanner.eat(spelling));
    if is_next {
        scanner.expect("=")?;
    }
    Ok(is_next)
}

fn size(scanner: &mut Scanner) -> Result<usize> {
    scanner.skip();
    let digits = scanner.take_while(|c| c.is_ascii_digit());
    scanner.ledger.understand(digits);
    scanner.eat("L");
    digits.parse().map_err(|_| scanner.fault(Fault::Expected(Expected::Sizes)))
}

/// `NULL`, or `c("a", "b")`.
fn names<'a>(scanner: &mut Scanner<'_, 'a>) -> Result<Vec<&'a str>> {
    let mut names = Vec::new();
    if scanner.eat_ahead("NULL") {
        return Ok(names);
    }
    scanner.expect("c(")?;
    while names.len() < limits::DENSE_N && (names.is_empty() || scanner.eat_ahead(",")) {
        scanner.expect("\"")?;
        let name = scanner.take_while(|c| c != '"');
        scanner.ledger.understand(name);
        names.push(name);
        scanner.expect("\"")?;
    }
    scanner.expect(")")?;
    Ok(names)
}
