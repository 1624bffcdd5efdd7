//! One triangle of a symmetric matrix, with the other left empty.

use super::Delimiter;
use crate::read::cells::Cell;

/// The whole square, if the rows are exactly a triangle with its diagonal.
pub fn mirrored<'a>(rows: &[Vec<Cell<'a>>], delimiter: Delimiter) -> Option<Vec<Vec<Cell<'a>>>> {
    let n = rows.len();
    // Whether the cells of each row i are filled from `start(i)` to before `end(i)`, and nowhere else.
    let is_filled = |start: &dyn Fn(usize) -> usize, end: &dyn Fn(usize) -> usize| {
        rows.iter().enumerate().all(|(i, row)| {
            let filled = (0..row.len()).filter(|&j| !row[j].is_empty());
            filled.eq(start(i)..end(i))
        })
    };
    // The cell of the entry (low, high), where low ≤ high.
    let source: fn(usize, usize) -> (usize, usize) = if n < 2 {
        return None;
    } else if is_filled(&|_| 0, &|i| i + 1) {
        |low, high| (high, low)
    } else if is_filled(&|i| i, &|_| n) {
        |low, high| (low, high)
    } else if delimiter == Delimiter::Blanks && n > 2 && is_filled(&|_| 0, &|i| n - i) {
        // Blanks leave no empty cells before the diagonal. At n = 2 this is a square that lost an entry.
        |low, high| (low, high - low)
    } else {
        return None;
    };
    let cell = |i: usize, j: usize| {
        let (row, column) = source(i.min(j), i.max(j));
        rows[row][column].clone()
    };
    Some((0..n).map(|i| (0..n).map(|j| cell(i, j)).collect()).collect())
}
