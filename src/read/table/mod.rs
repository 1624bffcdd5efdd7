//! CSV, TSV and blank-separated text: rows of the matrix, one triangle of it, or triplets.

mod console;
mod counting;
mod frame;
mod labels;
pub mod names;
mod row;
mod split;
mod triangle;
mod triplets;

use nalgebra::DMatrix;

pub use row::Row;
pub use split::{Delimiter, MOST_CELLS, MOST_COLUMNS};

use super::Wanted;
use super::cells::{require_no_ellipsis, to_matrix};
use super::checks::require_symmetric;
use super::fault::{Fault, Result, Warning};
use super::ledger::Ledger;
use crate::arith::Rational;
use frame::Frame;
use triplets::Triplets;

pub fn read(delimiter: Delimiter, wanted: Wanted, ledger: &mut Ledger) -> Result<DMatrix<Rational>> {
    let rows = split::rows(delimiter, ledger)?;
    from_rows(rows, delimiter, wanted, ledger)
}

/// The ledger must know of everything in the text but the cells of these rows.
pub fn from_rows(
    mut rows: Vec<Row>,
    delimiter: Delimiter,
    wanted: Wanted,
    ledger: &mut Ledger,
) -> Result<DMatrix<Rational>> {
    let row_count = rows.len();
    rows.retain(|row| !row.cells.is_empty());
    let empty_rows = row_count - rows.len();

    let declared = console::take_size_line(&mut rows, ledger);
    console::require_no_common_factor(&rows)?;
    console::drop_test_statistics(&mut rows, ledger);
    console::read_percentages(&mut rows);
    let rows = console::unwrap_columns(rows, ledger)?;
    let frame = Frame::of(rows, delimiter, empty_rows, ledger)?;
    let matrix = rows_or_triplets(frame, wanted, ledger)?;
    match declared {
        Some((declared, place)) if declared != matrix.shape() => {
            Err(Fault::SizeDisagrees { declared, found: matrix.shape() }.at(place))
        }
        _ => Ok(matrix),
    }
}

/// Three columns of numbers can be either, so the file must settle it or the user be told.
fn rows_or_triplets(frame: Frame, wanted: Wanted, ledger: &mut Ledger) -> Result<DMatrix<Rational>> {
    let Some(triplets) = Triplets::of(&frame) else { return dense(frame, wanted, ledger) };
    let may_be_rows = wanted == Wanted::AnyShape || frame.body.len() <= 3 || counting::has_counting_header(&frame.body);
    if triplets.is_declared() || !may_be_rows {
        return triplets.read(wanted, ledger);
    }
    if !triplets.is_plausible() {
        return dense(frame, wanted, ledger);
    }
    let matrix = dense(frame, wanted, ledger)?;
    if wanted == Wanted::Symmetric && require_symmetric(&matrix).is_err() {
        return Err(Fault::TripletsOrRows);
    }
    ledger.warn(Warning::MayBeTriplets);
    Ok(matrix)
}

fn dense(frame: Frame, wanted: Wanted, ledger: &mut Ledger) -> Result<DMatrix<Rational>> {
    if frame.body.len() > MOST_COLUMNS {
        return Err(Fault::TooManyEntries);
    }
    require_no_ellipsis(frame.body.iter().flat_map(|row| &row.cells))?;
    let delimiter = frame.delimiter;
    let mut entries = labels::strip(frame, wanted, ledger)?;
    if wanted == Wanted::Symmetric
        && let Some(square) = triangle::mirrored(&entries.rows, delimiter)
    {
        // Without names, a triangle that lacks its diagonal or its last row looks like a whole one.
        if !entries.are_names_matched {
            ledger.warn(Warning::Triangle { n: square.len() });
        }
        entries.rows = square;
    }
    to_matrix(&entries.rows, delimiter == Delimiter::Mark(';'), ledger)
}
