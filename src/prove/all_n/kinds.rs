//! Whether an index is a position in the epoch or the label of a coordinate.
//!
//! The calculus erases P, which is sound only where no index meets one of the other kind. Some matrices,
//! such as I and J, can be read in more than one way, so a matrix has a set of readings.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IndexKind {
    Label,
    Position,
}

/// The kinds of its row and its column that a matrix can be read with. A single row or column has both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Readings(u8);

pub const LABELS: (IndexKind, IndexKind) = (IndexKind::Label, IndexKind::Label);
const KINDS: [IndexKind; 2] = [IndexKind::Label, IndexKind::Position];

impl Readings {
    pub const ALL: Self = Self(0b1111);
    pub const LABELS: Self = Self::only(IndexKind::Label, IndexKind::Label);
    pub const POSITIONS: Self = Self::only(IndexKind::Position, IndexKind::Position);

    const fn bit(row: IndexKind, column: IndexKind) -> u8 {
        1 << (2 * row as u8 + column as u8)
    }

    pub fn such_that(test: impl Fn(IndexKind, IndexKind) -> bool) -> Self {
        let passing = Self::ALL.each().filter(|&(row, column)| test(row, column));
        Self(passing.map(|(row, column)| Self::bit(row, column)).sum())
    }

    pub const fn only(row: IndexKind, column: IndexKind) -> Self {
        Self(Self::bit(row, column))
    }

    pub fn of_column(kind: IndexKind) -> Self {
        Self::such_that(|row, _| row == kind)
    }

    pub fn has(self, row: IndexKind, column: IndexKind) -> bool {
        self.0 & Self::bit(row, column) != 0
    }

    /// Those with labels come first.
    pub fn each(self) -> impl Iterator<Item = (IndexKind, IndexKind)> {
        itertools::iproduct!(KINDS, KINDS).filter(move |&(row, column)| self.has(row, column))
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn and(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub fn transposed(self) -> Self {
        Self::such_that(|row, column| self.has(column, row))
    }

    /// Those of a matrix product.
    pub fn times(self, other: Self) -> Self {
        Self::such_that(|row, column| KINDS.into_iter().any(|inner| self.has(row, inner) && other.has(inner, column)))
    }

    /// Those of the diagonal, as a column.
    pub fn of_diagonal(self) -> Self {
        Self::such_that(|row, _| self.has(row, row))
    }
}
