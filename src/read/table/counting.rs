//! Labels that are numbers: the 0, 1, 2 of pandas, the 1, 2, 3 of R, and years.

use std::ops::RangeInclusive;

use itertools::Itertools;

use super::Row;
use super::frame::Frame;
use crate::read::cells::{Cell, holds_number, is_missing, is_number};
use crate::read::ledger::Ledger;
use crate::read::{Wanted, Warning};

const YEARS: RangeInclusive<u64> = 1800..=2200;

/// Whether this is what pandas, R and people put over a column of row numbers.
pub fn is_index_title(title: &str) -> bool {
    ["", "index", "id", "row", "rownames", "unnamed: 0"].contains(&title.to_lowercase().as_str())
}

fn whole_numbers<'a>(texts: impl IntoIterator<Item = &'a str>) -> Option<Vec<u64>> {
    texts.into_iter().map(|text| text.parse().ok()).collect()
}

fn is_consecutive(numbers: &[u64]) -> bool {
    numbers.windows(2).all(|pair| pair[0].checked_add(1) == Some(pair[1]))
}

/// From 0 or 1, as pandas and R number things.
pub fn counts_up<'a>(texts: impl IntoIterator<Item = &'a str>) -> bool {
    whole_numbers(texts).is_some_and(|numbers| matches!(numbers.first(), Some(0 | 1)) && is_consecutive(&numbers))
}

pub fn texts<'a>(cells: &'a [Cell]) -> impl Iterator<Item = &'a str> {
    cells.iter().map(|cell| cell.text.as_ref())
}

/// Whether the first row counts the columns of a square under it.
pub fn has_counting_header(body: &[Row]) -> bool {
    body[0].cells.len() + 1 == body.len() && body.len() > 2 && counts_up(texts(&body[0].cells))
}

/// Moves a first row of numbers that are labels to the header. Says whether the first column repeats them.
pub fn take_header_of_numbers(frame: &mut Frame, wanted: Wanted, ledger: &mut Ledger) -> bool {
    let [first, rest @ ..] = frame.body.as_slice() else { return false };
    if rest.len() < 2 {
        return false;
    }
    let corner = &first.cells[0];
    let (top, side) = (texts(&first.cells[1..]).collect_vec(), rest.iter().map(|row| row.text(0)).collect_vec());
    let has_corner = frame.header.is_none() && !holds_number(&corner.text) && !is_missing(&corner.text);
    let numbers = whole_numbers(top.clone()).filter(|numbers| !numbers.is_empty());
    let are_years =
        numbers.as_ref().is_some_and(|years| years.is_sorted() && years.iter().all(|year| YEARS.contains(year)));
    let are_ordered = are_years || numbers.is_some_and(|numbers| is_consecutive(&numbers));
    let is_repeated = top == side && are_ordered;
    let is_square = top.len() == side.len();
    let is_shaped = is_square || (wanted == Wanted::AnyShape && corner.is_empty());
    let is_counted = is_shaped && counts_up(top.clone());

    let has_numbered_sides = has_corner && (is_repeated || (is_counted && counts_up(side.clone())));
    let has_named_side = has_corner && is_counted && !side.iter().any(|text| is_number(text));
    let counts_all = counts_up(texts(&first.cells));
    let is_header = match wanted {
        Wanted::Symmetric => has_counting_header(&frame.body),
        Wanted::AnyShape => counts_all && rest.iter().all(|row| row.cells.len() == first.cells.len() + 1),
    };
    let is_like_header = match wanted {
        Wanted::Symmetric => top == side && top.len() > 2 && (are_years || (is_counted && top[0] == "0")),
        Wanted::AnyShape => counts_all && first.text(0) == "0" && first.cells.len() > 1,
    };
    if has_numbered_sides || has_named_side || is_header {
        let header = frame.body.remove(0);
        if let Some(title) = frame.header.replace(header) {
            ledger.set_aside(title.span);
        }
    } else if is_like_header {
        ledger.warn(Warning::MayBeLabels);
    }
    has_numbered_sides
}
