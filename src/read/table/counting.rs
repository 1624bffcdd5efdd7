//! Labels that are numbers: the 0, 1, 2 of pandas, the 1, 2, 3 of R, and years.
//!
//! The evidence comes from the file alone, so it is the same whatever the matrix is wanted for.

use std::ops::RangeInclusive;

use itertools::Itertools;

use super::Row;
use super::frame::Frame;
use crate::read::Wanted;
use crate::read::cells::{Cell, holds_number, is_missing, is_number};

const YEARS: RangeInclusive<u64> = 1800..=2200;

/// What a file shows of the numbers in its first row or column.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LabelEvidence {
    Entries,
    /// They may be either. Where they stay, a warning says so.
    Open {
        leaves_square: bool,
    },
    Labels,
}

impl LabelEvidence {
    /// Only the need for a square settles what the file leaves open.
    pub fn gives_labels(self, wanted: Wanted) -> bool {
        self == Self::Labels || (self == Self::Open { leaves_square: true } && wanted == Wanted::Symmetric)
    }
}

/// What stands over a first column of numbers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Corner {
    /// An empty cell of the header.
    Blank,
    /// A title such as `id`.
    IndexTitle,
    /// The header is one cell short. So may any title be, but a console indents its header.
    Absent { is_indented: bool },
    /// Any other title, or no header.
    Other,
}

/// Whether this is what pandas, R and people put over a column of row numbers.
pub fn is_index_title(title: &str) -> bool {
    ["", "index", "id", "row", "rownames", "unnamed: 0"].contains(&title.to_lowercase().as_str())
}

/// Empty unless all are whole numbers.
fn whole_numbers(texts: &[&str]) -> Vec<u64> {
    texts.iter().map(|text| text.parse().ok()).collect::<Option<_>>().unwrap_or_default()
}

fn rises(texts: &[&str]) -> bool {
    let numbers = whole_numbers(texts);
    !numbers.is_empty() && numbers.is_sorted_by(|a, b| a < b)
}

fn is_consecutive(texts: &[&str]) -> bool {
    rises(texts) && whole_numbers(texts).windows(2).all(|pair| pair[0] + 1 == pair[1])
}

/// From 0 or 1, as pandas and R number things.
pub fn counts_up(texts: &[&str]) -> bool {
    is_consecutive(texts) && whole_numbers(texts)[0] <= 1
}

fn are_years(texts: &[&str]) -> bool {
    rises(texts) && whole_numbers(texts).iter().all(|year| YEARS.contains(year))
}

fn is_axis(texts: &[&str]) -> bool {
    counts_up(texts) || are_years(texts)
}

pub fn texts<'a>(cells: &'a [Cell]) -> Vec<&'a str> {
    cells.iter().map(|cell| cell.text.as_ref()).collect()
}

pub fn first_column<'a>(rows: &'a [Row]) -> Vec<&'a str> {
    rows.iter().map(|row| row.text(0)).collect()
}

/// Whether the `width` columns from `start` on begin like a symmetric matrix, or are a triangle of one.
fn is_whole_as_it_stands(body: &[Row], start: usize, width: usize) -> bool {
    let is_mirrored = |k: usize| {
        let (above, below) = (body[0].text(start + k), body[k].text(start));
        above == below || above.parse::<f64>().is_ok_and(|above| below.parse() == Ok(above))
    };
    let is_triangle = !body.iter().map(|row| row.filled().skip_while(|cell| !cell.is_number()).count()).all_equal();
    width == body.len() && (is_triangle || (0..width).all(is_mirrored))
}

/// Whether the first row counts the columns of a square under it.
pub fn has_counting_header(body: &[Row]) -> bool {
    body[0].cells.len() + 1 == body.len() && body.len() > 2 && counts_up(&texts(&body[0].cells))
}

pub fn of_first_row(frame: &Frame) -> LabelEvidence {
    let (first, rest) = (&frame.body[0], &frame.body[1..]);
    let (all, side) = (texts(&first.cells), first_column(rest));
    let (corner, top) = (all[0], &all[1..]);
    if rest.is_empty() || (rest.len() == 1 && !(corner.is_empty() && top.len() > 1)) {
        return LabelEvidence::Entries;
    }
    if frame.header.is_none() && !holds_number(corner) && !is_missing(corner) {
        return beside_corner(&frame.body, corner.is_empty(), top, &side);
    }
    let is_one_short = rest.iter().all(|row| row.cells.len() == all.len() + 1);
    if is_one_short && (is_axis(&all) || (rises(&all) && (all == side || first.indent() > rest[0].indent()))) {
        return LabelEvidence::Labels;
    }
    let leaves_square = has_counting_header(&frame.body);
    let has_header = frame.header.as_ref().is_some_and(|header| header.cells.len() == all.len());
    let is_long = all.len() > 2 || (all.len() == 2 && corner == "0");
    let may_be_header = is_axis(&all) && is_long && !has_header && !is_whole_as_it_stands(&frame.body, 0, all.len());
    let may_be_sides = top == side && top.len() > 2 && is_axis(top) && top[0] != "1";
    if leaves_square || may_be_header || may_be_sides {
        LabelEvidence::Open { leaves_square }
    } else {
        LabelEvidence::Entries
    }
}

/// For a first row that starts with a word or a blank, and goes on with `top`.
fn beside_corner(body: &[Row], is_blank: bool, top: &[&str], side: &[&str]) -> LabelEvidence {
    let leaves_square = top.len() == side.len();
    if side.iter().any(|text| is_number(text)) {
        // A symmetric matrix that lost its first entry has equal sides too, so their order must show it.
        let is_repeated = top == side && (is_consecutive(top) || are_years(top) || (is_blank && rises(top)));
        let are_axes = (is_blank || leaves_square) && is_axis(top) && is_axis(side);
        return if is_repeated || are_axes { LabelEvidence::Labels } else { LabelEvidence::Entries };
    }
    let is_like_header = is_axis(top) && !is_whole_as_it_stands(body, 1, top.len());
    if is_like_header && (is_blank || (leaves_square && counts_up(top))) {
        LabelEvidence::Labels
    } else if (is_like_header && top.len() > 1) || (is_blank && side.iter().all(|name| !name.is_empty())) {
        LabelEvidence::Open { leaves_square }
    } else {
        LabelEvidence::Entries
    }
}

/// `width` counts the columns of numbers, this one among them.
pub fn of_first_column(body: &[Row], corner: Corner, width: usize) -> LabelEvidence {
    let side = first_column(body);
    if width < 2 || !side.iter().all(|text| is_number(text)) {
        return LabelEvidence::Entries;
    }
    let (is_whole, leaves_square) = (is_whole_as_it_stands(body, 0, width), width == body.len() + 1);
    let are_distinct = !whole_numbers(&side).is_empty() && side.iter().all_unique();
    let (are_labels, may_be_labels) = match corner {
        Corner::Blank => (counts_up(&side) || (are_distinct && !is_whole), true),
        Corner::IndexTitle => (counts_up(&side) && !is_whole, are_distinct),
        Corner::Absent { is_indented } => {
            ((counts_up(&side) || (is_indented && are_distinct)) && !is_whole, rises(&side) || leaves_square)
        }
        Corner::Other => (false, is_axis(&side) && !is_whole && (leaves_square || side.len() > 2)),
    };
    match (are_labels, may_be_labels) {
        (true, _) => LabelEvidence::Labels,
        (false, true) => LabelEvidence::Open { leaves_square },
        (false, false) => LabelEvidence::Entries,
    }
}
