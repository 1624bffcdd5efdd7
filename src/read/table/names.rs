//! Matches the names of columns to the names of rows.

use itertools::Itertools;
use nalgebra::DMatrix;

use crate::arith::Rational;
use crate::error::excerpt;
use crate::read::Wanted;
use crate::read::fault::{Fault, Result, Warning};
use crate::read::ledger::Ledger;

/// The order to put the columns in, if any. A matrix of any shape is taken as it is written.
pub fn column_order(
    rows: &[&str],
    columns: &[&str],
    wanted: Wanted,
    ledger: &mut Ledger,
) -> Result<Option<Vec<usize>>> {
    let order = matching_columns(rows, columns);
    if wanted == Wanted::Symmetric {
        return order;
    }
    if order.is_ok_and(|order| order.is_some_and(|order| !order.is_sorted())) {
        ledger.warn(Warning::ColumnsInOtherOrder);
    }
    Ok(None)
}

/// For each row, the column of the same name. `None` where the two sides are named differently.
/// Sides that share some names, in other places, are not those of one symmetric matrix.
fn matching_columns(rows: &[&str], columns: &[&str]) -> Result<Option<Vec<usize>>> {
    let column_of = |name: &str| columns.iter().position(|column| *column == name && !name.is_empty());
    let order: Option<Vec<usize>> = rows.iter().map(|name| column_of(name)).collect();
    if let Some(order) = order.filter(|order| order.iter().all_unique()) {
        return match (0..columns.len()).find(|k| !order.contains(k)) {
            None => Ok(Some(order)),
            Some(spare) if columns[spare].is_empty() => Ok(None),
            Some(spare) => Err(Fault::UnmatchedLabel(excerpt(columns[spare]))),
        };
    }
    // Rows counted from 1 under columns counted from 0 share names by chance.
    let is_word = |name: &str| name.parse::<u64>().is_err();
    for (k, name) in rows.iter().enumerate() {
        if is_word(name) && column_of(name).is_some() && columns.get(k) != Some(name) {
            return Err(Fault::UnmatchedLabel(excerpt(name)));
        }
    }
    Ok(None)
}

/// R saves a matrix `cov` inside a list as the columns `cov.a`, `cov.b`, … beside the list's other members.
/// Those are known not to be of the matrix, since they lack the prefix.
pub fn columns_with_prefix(rows: &[&str], columns: &[&str]) -> Option<Vec<usize>> {
    let prefix =
        columns.iter().find_map(|column| column.strip_suffix(rows[0]).filter(|prefix| prefix.ends_with('.')))?;
    let prefixed = columns.iter().positions(|column| column.starts_with(prefix)).collect_vec();
    let names = prefixed.iter().map(|&k| &columns[k][prefix.len()..]);
    names.eq(rows.iter().copied()).then_some(prefixed)
}

/// For a matrix whose rows and columns have these names.
pub fn in_order_of_rows(
    matrix: DMatrix<Rational>,
    rows: &[String],
    columns: &[String],
    wanted: Wanted,
    ledger: &mut Ledger,
) -> Result<DMatrix<Rational>> {
    let declared = (rows.len(), columns.len());
    if declared != matrix.shape() {
        return Err(Fault::SizeDisagrees { declared, found: matrix.shape() });
    }
    let [rows, columns] = [rows, columns].map(|names| names.iter().map(String::as_str).collect_vec());
    Ok(match column_order(&rows, &columns, wanted, ledger)? {
        Some(order) => matrix.select_columns(&order),
        None => matrix,
    })
}
