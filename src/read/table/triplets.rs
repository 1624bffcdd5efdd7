//! Lines of row, column and value, with or without a line of sizes.

use std::collections::HashSet;

use itertools::Itertools;
use nalgebra::DMatrix;

use super::counting::is_index_title;
use super::frame::Frame;
use super::{Delimiter, Row};
use crate::arith::Rational;
use crate::read::Wanted;
use crate::read::cells::to_numbers;
use crate::read::checks::require_size;
use crate::read::fault::{Fault, Place, Result, Shape, Warning};
use crate::read::ledger::Ledger;
use crate::read::paste::{Caption, Size};
use crate::read::sparse::{Sparse, whole_number};

pub struct Triplets<'t, 'a> {
    frame: &'t Frame<'a>,
    size_line: Option<SizeLine>,
    /// Each ends with its two indices and its value.
    lines: &'t [Row<'a>],
    /// The indices of each line, as written.
    indices: Vec<(usize, usize)>,
    /// Whether the file itself says that these are triplets.
    pub is_declared: bool,
    /// Whether one triangle stands for both, where that is said: by a display, or by CHOLMOD's fourth number.
    is_mirrored: Option<bool>,
}

struct SizeLine {
    shape: Shape,
    count: usize,
    place: Place,
    first_index: Option<usize>,
}

impl<'t, 'a> Triplets<'t, 'a> {
    /// `None` unless every line has two whole numbers and one more cell. Under a header, the lines may be numbered.
    pub fn of(frame: &'t Frame<'a>, caption: &Caption) -> Option<Self> {
        let (first, rest) = frame.body.split_first()?;
        let has_header = frame.header.as_ref().is_some_and(names_triplets);
        let is_numbered = |row: &Row| row.cells.len() == 4 && whole_number(row.text(0)).is_some();
        let start = usize::from(has_header && frame.body.iter().all(is_numbered));
        let indices_of = |row: &Row| {
            (row.cells.len() == start + 3).then_some(())?;
            Some((whole_number(row.text(start))?, whole_number(row.text(start + 1))?))
        };
        let indices: Vec<_> = rest.iter().map(indices_of).collect::<Option<_>>()?;
        let is_declared = has_header || caption.has_coordinates;
        let mut triplets = Self { frame, size_line: None, lines: rest, indices, is_declared, is_mirrored: None };

        let is_display = caption.has_coordinates || start > 0 || (has_header && caption.size.is_some());
        if !is_display && let Some((size, is_mirrored)) = size_line(first, &triplets.indices) {
            triplets.is_declared |= is_mirrored.is_some() && size.count == rest.len();
            return Some(Self { size_line: Some(size), is_mirrored, ..triplets });
        }
        triplets.lines = &frame.body;
        triplets.indices.insert(0, indices_of(first)?);
        triplets.is_mirrored = caption.has_coordinates.then_some(false);
        if let Some(Size { shape, place, count, first_index, is_mirrored }) = caption.size.filter(|_| is_display) {
            let count = count.unwrap_or(frame.body.len());
            triplets.size_line = Some(SizeLine { shape, count, place, first_index: Some(first_index) });
            triplets.is_mirrored = Some(is_mirrored);
        }
        Some(triplets)
    }

    /// Whether lines that can be read as rows would make sense as triplets too.
    pub fn is_plausible(&self) -> bool {
        let is_complete = match &self.size_line {
            Some(size) => size.count == self.lines.len(),
            None => self.has_whole_diagonal(),
        };
        is_complete
            && self.lines.len() > 1
            && self.indices.iter().all_unique()
            && self.indices.iter().any(|(i, j)| i == j)
    }

    fn declared_first_index(&self) -> Option<usize> {
        self.size_line.as_ref()?.first_index
    }

    fn first_index(&self) -> usize {
        self.declared_first_index().unwrap_or_else(|| usize::from(self.indices.iter().all(|&(i, j)| i > 0 && j > 0)))
    }

    /// The least shape that holds every index.
    fn extent(&self) -> Shape {
        let (last_row, last_column) = largest(&self.indices);
        let length = |last: usize| last.saturating_add(1).saturating_sub(self.first_index());
        (length(last_row), length(last_column))
    }

    fn has_whole_diagonal(&self) -> bool {
        let diagonal: HashSet<_> = self.indices.iter().filter(|(i, j)| i == j).collect();
        self.extent() == (diagonal.len(), diagonal.len())
    }

    fn is_one_triangle(&self) -> bool {
        self.indices.iter().any(|(i, j)| i < j) != self.indices.iter().any(|(i, j)| i > j)
    }

    fn shape(&self) -> Result<Shape> {
        let Some(size) = &self.size_line else {
            // Only the diagonal shows that this is not just a table with three columns.
            if !self.is_declared && !self.has_whole_diagonal() {
                return Err(Fault::NotSquare((self.lines.len(), 3)));
            }
            return Ok(self.extent());
        };
        let (place, found, declared) = (size.place, self.lines.len(), size.count);
        require_size(size.shape).map_err(|fault| fault.at(place))?;
        if found < declared {
            return Err(Fault::EndsEarly { found, declared }.at(place));
        }
        if found > declared {
            return Err(Fault::Surplus { declared }.at(place));
        }
        // Were it an entry, the last diagonal entry would not come again.
        let corner = (size.shape.0 - 1 + self.first_index(), size.shape.1 - 1 + self.first_index());
        if self.is_mirrored.is_none() && !self.indices.contains(&corner) {
            return Err(Fault::SizeLineOrEntry.at(place));
        }
        Ok(size.shape)
    }

    pub fn read(&self, wanted: Wanted, ledger: &mut Ledger) -> Result<DMatrix<Rational>> {
        let (shape, first_index) = (self.shape()?, self.first_index());
        let is_mirrored = self.is_mirrored.unwrap_or(wanted == Wanted::Symmetric && self.is_one_triangle());
        let mut matrix = Sparse::new(shape, is_mirrored)?;

        let cells = self.lines.iter().filter_map(|line| line.cells.last()).collect_vec();
        let values = to_numbers(&cells, self.frame.delimiter == Delimiter::Mark(';'), ledger)?;
        for (line, value) in self.lines.iter().zip(values) {
            let last = line.cells.len() - 1;
            let position = matrix.position(line.text(last - 2), line.text(last - 1), first_index);
            position.and_then(|position| matrix.set(position, value)).map_err(|fault| fault.at(line.place()))?;
        }
        self.frame.body.iter().for_each(|row| ledger.understand(row.span));
        if let Some(header) = &self.frame.header {
            ledger.set_aside(header.span);
        }
        let is_inferred = self.size_line.is_none()
            || (first_index == 0 && self.declared_first_index().is_none())
            || (is_mirrored && self.is_mirrored.is_none());
        if is_inferred {
            ledger.warn(Warning::Triplets { shape, first_index, is_mirrored });
        }
        Ok(matrix.finish())
    }
}

/// Whether a header is like `i j value`, after any title for the numbers of the lines.
fn names_triplets(header: &Row) -> bool {
    let start = usize::from(header.cells.len() == 4 && is_index_title(header.text(0)));
    let [row, column, value] = [0, 1, 2].map(|k| header.text(start + k).to_lowercase());
    // A matrix may have variables i, j and k.
    let are_indices = matches!((row.as_str(), column.as_str()), ("i", "j") | ("row", "col" | "column"));
    are_indices && value != "k" && header.cells.len() <= start + 3
}

/// Whether a header has the names of two indices, wherever they stand and whatever else it has.
pub fn names_indices(header: &Row) -> bool {
    let has = |name: &str| header.cells.iter().any(|cell| cell.text.eq_ignore_ascii_case(name));
    (has("i") && has("j") && !has("k")) || (has("row") && (has("col") || has("column")))
}

fn largest(indices: &[(usize, usize)]) -> (usize, usize) {
    indices.iter().fold((0, 0), |(rows, columns), &(i, j)| (rows.max(i), columns.max(j)))
}

/// A first line of whole numbers that bound every index. Its count may be wrong, if the file is cut short.
/// With it comes what a fourth number says of mirroring.
fn size_line(first: &Row, indices: &[(usize, usize)]) -> Option<(SizeLine, Option<bool>)> {
    let number = |column: usize| whole_number(first.text(column));
    let (shape, count) = ((number(0)?, number(1)?), number(2)?);
    let is_mirrored = match (first.cells.len(), first.text(3)) {
        (3, _) => None,
        (4, "0") => Some(false),
        (4, "1" | "-1") => Some(true),
        _ => return None,
    };
    let (last_row, last_column) = largest(indices);
    let bounds_all = !indices.is_empty() && last_row <= shape.0 && last_column <= shape.1;
    let size = SizeLine { shape, count, place: first.place(), first_index: None };
    (bounds_all || (is_mirrored.is_some() && count == indices.len())).then_some((size, is_mirrored))
}
