//! Lines of row, column and value, with or without a line of sizes.

use std::collections::HashSet;

use itertools::Itertools;
use nalgebra::DMatrix;

use super::frame::Frame;
use super::{Delimiter, Row};
use crate::arith::Rational;
use crate::read::Wanted;
use crate::read::cells::to_numbers;
use crate::read::checks::require_size;
use crate::read::fault::{Fault, Result, Shape, Warning};
use crate::read::ledger::Ledger;
use crate::read::sparse::{Sparse, whole_number};

pub struct Triplets<'t, 'a> {
    frame: &'t Frame<'a>,
    size_line: Option<SizeLine>,
    lines: &'t [Row<'a>],
    /// The indices of each line, as written.
    indices: Vec<(usize, usize)>,
}

struct SizeLine {
    shape: Shape,
    count: usize,
    /// CHOLMOD's fourth number says whether one triangle stands for both.
    is_mirrored: Option<bool>,
}

impl<'t, 'a> Triplets<'t, 'a> {
    /// `None` unless every line starts with two whole numbers and has one more cell.
    pub fn of(frame: &'t Frame<'a>) -> Option<Self> {
        let (first, rest) = frame.body.split_first()?;
        let indices_of = |row: &Row| {
            (row.cells.len() == 3).then_some(())?;
            Some((whole_number(row.text(0))?, whole_number(row.text(1))?))
        };
        let mut indices: Vec<_> = rest.iter().map(indices_of).collect::<Option<_>>()?;
        let size_line = size_line(first, &indices);
        if size_line.is_none() {
            indices.insert(0, indices_of(first)?);
        }
        let lines = if size_line.is_some() { rest } else { &frame.body };
        Some(Self { frame, size_line, lines, indices })
    }

    /// Whether the file itself says that these are triplets.
    pub fn is_declared(&self) -> bool {
        let names = self.frame.header.as_ref().map(|header| [0, 1].map(|k| header.text(k).to_lowercase()));
        let has_header = names.is_some_and(|[row, column]| {
            matches!((row.as_str(), column.as_str()), ("i", "j") | ("row", "col" | "column"))
                // A matrix may have variables i, j and k.
                && self.frame.header.as_ref().is_some_and(|header| header.text(2) != "k")
        });
        let is_cholmod = |size: &SizeLine| size.is_mirrored.is_some() && size.count == self.lines.len();
        has_header || self.size_line.as_ref().is_some_and(is_cholmod)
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

    fn first_index(&self) -> usize {
        usize::from(self.indices.iter().all(|&(i, j)| i > 0 && j > 0))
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
            if !self.is_declared() && !self.has_whole_diagonal() {
                return Err(Fault::NotSquare((self.lines.len(), 3)));
            }
            return Ok(self.extent());
        };
        let (place, found, declared) = (self.frame.body[0].place(), self.lines.len(), size.count);
        require_size(size.shape).map_err(|fault| fault.at(place))?;
        if found < declared {
            return Err(Fault::EndsEarly { found, declared }.at(place));
        }
        if found > declared {
            return Err(Fault::Surplus { declared }.at(place));
        }
        // Were it an entry, the last diagonal entry would not come again.
        let corner = (size.shape.0 - 1 + self.first_index(), size.shape.1 - 1 + self.first_index());
        if size.is_mirrored.is_none() && !self.indices.contains(&corner) {
            return Err(Fault::SizeLineOrEntry.at(place));
        }
        Ok(size.shape)
    }

    pub fn read(&self, wanted: Wanted, ledger: &mut Ledger) -> Result<DMatrix<Rational>> {
        let (shape, first_index) = (self.shape()?, self.first_index());
        let declared_mirrored = self.size_line.as_ref().and_then(|size| size.is_mirrored);
        let is_mirrored = declared_mirrored.unwrap_or(wanted == Wanted::Symmetric && self.is_one_triangle());
        let mut matrix = Sparse::new(shape, is_mirrored)?;

        let cells = self.lines.iter().map(|line| &line.cells[2]).collect_vec();
        let values = to_numbers(&cells, self.frame.delimiter == Delimiter::Mark(';'), ledger)?;
        for (line, value) in self.lines.iter().zip(values) {
            let position = matrix.position(line.text(0), line.text(1), first_index);
            position.and_then(|position| matrix.set(position, value)).map_err(|fault| fault.at(line.place()))?;
            ledger.understand(line.span);
        }
        if let Some(header) = &self.frame.header {
            ledger.set_aside(header.span);
        }
        if self.size_line.is_some() {
            ledger.understand(self.frame.body[0].span);
        }
        let is_inferred = self.size_line.is_none() || first_index == 0 || (is_mirrored && declared_mirrored.is_none());
        if is_inferred {
            ledger.warn(Warning::Triplets { shape, first_index, is_mirrored });
        }
        Ok(matrix.finish())
    }
}

fn largest(indices: &[(usize, usize)]) -> (usize, usize) {
    indices.iter().fold((0, 0), |(rows, columns), &(i, j)| (rows.max(i), columns.max(j)))
}

/// A first line of whole numbers that bound every index. Its count may be wrong, if the file is cut short.
fn size_line(first: &Row, indices: &[(usize, usize)]) -> Option<SizeLine> {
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
    (bounds_all || (is_mirrored.is_some() && count == indices.len())).then_some(SizeLine { shape, count, is_mirrored })
}
