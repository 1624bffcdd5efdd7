//! Tells a table's labels from its entries. Anything in doubt stays, and is then reported.

use itertools::Itertools;

use super::cells::{Row, is_missing, is_number};

/// Numbers pass as labels only where they count up from 0 or 1, as pandas and R write them.
fn counts_up<'a>(cells: impl Iterator<Item = &'a String>) -> bool {
    let numbers: Option<Vec<u64>> = cells.map(|cell| cell.parse().ok()).collect();
    numbers.is_some_and(|numbers| {
        [0, 1].into_iter().any(|first| numbers.iter().zip(first..).all(|(&number, k)| number == k))
    })
}

fn is_name(cell: &str) -> bool {
    !is_number(cell) && !is_missing(cell)
}

/// Drops a header row of numbers and columns of names, and puts named columns in the order of their rows.
pub fn strip_labels(header: Option<Row>, mut rows: Vec<Row>) -> Vec<Row> {
    let Some(width) = rows.last().map(|row| row.cells.len()) else { return rows };
    let first = &rows[0].cells;
    let has_corner = header.is_none()
        && first.first().is_some_and(|corner| is_name(corner))
        && rows.len() == width
        && counts_up(first.iter().skip(1));
    if has_corner || (first.len() + 1 == rows.len() && counts_up(first.iter())) {
        rows.remove(0);
    }
    let column = |k: usize| rows.iter().filter_map(move |row| row.cells.get(k));
    let mut labels =
        (0..width).filter(|&k| column(k).all(|cell| is_name(cell)) && (k == 0 || width > rows.len())).collect_vec();
    if !labels.contains(&0) && width == rows.len() + labels.len() + 1 && counts_up(column(0)) {
        labels.insert(0, 0);
    }
    let titles = header.map(|header| {
        // R leaves out the title of the names' column.
        let missing = width.saturating_sub(header.cells.len());
        (0..width)
            .filter(|k| !labels.contains(k))
            .filter_map(|k| header.cells.get(k.checked_sub(missing)?).cloned())
            .collect_vec()
    });
    let order = labels.iter().find_map(|&k| {
        let order: Vec<usize> =
            column(k).map(|name| titles.as_ref()?.iter().position(|title| title == name)).collect::<Option<_>>()?;
        (order.iter().all_unique() && order.len() + labels.len() == width).then_some(order)
    });
    for row in &mut rows {
        labels.iter().rev().for_each(|&k| row.drop_cell(k));
        if let Some(order) = order.as_ref().filter(|order| order.len() == row.cells.len()) {
            row.cells = order.iter().map(|&k| row.cells[k].clone()).collect();
        }
    }
    rows
}
