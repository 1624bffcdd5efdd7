//! What statistics packages add to a matrix that they report.

use super::Row;
use crate::read::cells::{Cell, is_number};
use crate::read::ledger::Ledger;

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
