//! The words of the matrix readers.

use std::fmt::{Display, Formatter, Result};

use itertools::Itertools;

use crate::arith::decimal::{brief, scientific};
use crate::error::excerpt;
use crate::limits::{DENSE_N, MATRIX_FILE_BYTES, NESTING};

use crate::limits::FILE_VARIABLES;
use crate::read::fault::{Candidate, Container, Expected, Foreign, NotReal, Omission};
use crate::read::{Fault, Place, Warning};

/// Matrices named in one message.
const MOST_LISTED: usize = 8;

impl Display for Place {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::Line(line) => write!(f, "line {line}"),
            Self::Cell { line, column } => write!(f, "line {line}, column {column}"),
            Self::Entry { row, column } => write!(f, "entry ({row}, {column})"),
        }
    }
}

// One message to a line reads better here than rustfmt's blocks.
#[rustfmt::skip]
impl Display for Fault {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::At(place, fault) => write!(f, "{place}: {fault}"),
            Self::Within(name, fault) => write!(f, "{name}: {fault}"),

            Self::CannotRead { name, cause } => write!(f, "cannot read {name}: {cause}"),
            Self::StdinReadTwice => write!(f, "standard input (`-`) can be read only once"),
            Self::TooManyBytes { name, limit } => write!(f, "{} is larger than the limit of {} MiB", name.as_deref().unwrap_or("the file"), limit >> 20),
            Self::UnpacksTooLarge => write!(f, "it unpacks to more than the limit of {} MiB", MATRIX_FILE_BYTES >> 20),
            Self::Foreign(kind) => write!(f, "this is {kind}"),
            Self::Damaged(container) => write!(f, "the {container} is damaged or cut short"),
            Self::AfterArray => write!(f, "a second array, or other data, follows the first; save each array to a file of its own, or all with numpy.savez"),

            Self::NoMatrix => write!(f, "there is no matrix in it"),
            Self::Several(candidates) => write!(f, "it holds several matrices: {}; choose one with FILE:NAME", list(candidates)),
            Self::NoSuchName { name, candidates } if candidates.is_empty() => write!(f, "it has no named matrices; leave out `:{name}`"),
            Self::NoSuchName { name, candidates } => write!(f, "it has no matrix `{name}`, only {}", list(candidates)),
            Self::TooManyVariables => write!(f, "it has more variables, sheets or members than the limit of {}", FILE_VARIABLES),

            Self::TooLarge((rows, columns)) => write!(f, "a {rows} × {columns} matrix is past the limit of n = {DENSE_N}"),
            Self::TooManyEntries => write!(f, "it has more entries than the limit of n = {DENSE_N} allows"),
            Self::TooDeep => write!(f, "the brackets are nested past the limit of {NESTING}"),
            Self::EntriesTooLong { bits } => write!(f, "over their common denominator, the entries of the matrix are past the limit of {bits} bits at this n; use shorter decimals"),
            Self::NotSquare((rows, columns)) => {
                let hint = if *rows > 1 && columns.checked_sub(*rows) == Some(1) { "; if it is [A b], leave out b" } else { "" };
                write!(f, "the matrix is not square: it has {rows} rows and {columns} columns{hint}")
            }
            Self::NotSymmetric { row, column, above, below } => write!(f, "the matrix is not symmetric: entry ({row}, {column}) is {} but entry ({column}, {row}) is {}", brief(above), brief(below)),
            Self::Dimensions(count) => write!(f, "the array has {count} dimensions, not 2"),
            Self::NotReal(kind) => write!(f, "{kind}"),

            Self::Unread(text) => write!(f, "`{text}` is not an entry, a label or a comment; remove it, or start its line with #"),
            Self::MissingEntry => write!(f, "the entry is missing"),
            Self::NotANumber(text) => write!(f, "`{text}` is not a finite number"),
            Self::NotFinite => write!(f, "it is not a finite number"),
            Self::FormulaWithoutValue => write!(f, "this formula was never calculated; open the file in a spreadsheet program, recalculate every cell, and save it again"),
            Self::BadNumber(cause) => write!(f, "{cause}"),
            Self::MixedMarks { comma, point, point_place } => write!(f, "`{comma}` has a decimal comma, but `{point}` at {point_place} has a decimal point"),
            Self::AmbiguousMark(text) => write!(f, "`{text}` is ambiguous: its mark may be a decimal mark or separate thousands; save the file as CSV with decimal points and no thousands marks"),
            Self::Ragged { found, other, expected, has_words } => {
                let hint = if *has_words { "; if labels have blanks in them, save the table as CSV" } else { "" };
                write!(f, "this row has {found} entries, but the row at {other} has {expected}{hint}")
            }
            Self::RowLacksNumber => write!(f, "this row of the matrix lacks a number; if it is a note, start it with #"),
            Self::EmptyVariable(name) => write!(f, "the variable `{name}` has empty cells; fill them, or remove its row and its column"),
            Self::UnmatchedLabel(name) => write!(f, "the rows and the columns do not match at the label `{name}`"),
            Self::LabelOrEntry(text) => write!(f, "`{text}` may be a label or an entry; write entries as plain numbers, and labels as words"),
            Self::SizeDisagrees { declared, found } => write!(f, "the size is given as {} × {}, but the entries make {} × {}", declared.0, declared.1, found.0, found.1),
            Self::ColourCodes => write!(f, "there are a terminal's colour codes in the text; save it again without colour"),
            Self::CommonFactor => write!(f, "this is a common factor of the entries, as in MATLAB's rounded display; save the entries themselves, as with writematrix"),
            Self::Elided => write!(f, "entries are left out with `...`; save the matrix to a file, as with numpy.savetxt, instead"),
            Self::BrokenWrapping => write!(f, "the columns are wrapped by the console, and this block does not fit the others"),

            Self::Arithmetic(text) => write!(f, "there is arithmetic or a function around the brackets (`{text}`); write out the entries themselves"),
            Self::UnmatchedBrackets => write!(f, "the brackets do not match: a matrix is a list of rows, as in [[1, 2], [2, 5]]"),
            Self::Unclosed => write!(f, "the brackets are never closed"),
            Self::BadJson(cause) => write!(f, "this is not valid JSON: {cause}"),
            Self::RepeatedKey => write!(f, "an object of the JSON has the same key twice, so one value would be lost"),
            Self::NotAList { row } => write!(f, "row {row} is not a list; the JSON should be a list of rows, or an object with one under \"matrix\""),
            Self::FrameOrientation => write!(f, "this layout does not tell rows from columns, or the index from the entries; save the frame with orient=\"split\""),

            Self::Banner(text) => write!(f, "the Matrix Market banner says `{text}`; this reads `matrix`, then coordinate or array, real or integer, and general or symmetric"),
            Self::Expected(what) => write!(f, "expected {what}"),
            Self::Index { text, first, last } => write!(f, "the index `{text}` is not from {first} to {last}"),
            Self::GivenTwice { row, column, is_mirrored } => {
                let mirror = if *is_mirrored { " (or with its mirror image)" } else { "" };
                write!(f, "entry ({row}, {column}) is given twice{mirror}, and programs differ on what that means")
            }
            Self::EndsEarly { found, declared } => write!(f, "the matrix ends after {found} entries, but {declared} are declared"),
            Self::Surplus { declared } => write!(f, "there are more than the {declared} entries that are declared"),
            Self::TripletsOrRows => write!(f, "it is ambiguous: as three rows the matrix is not symmetric, but the lines may be triplets; if so, put `i j value` above them"),
            Self::SizeLineOrEntry => write!(f, "it is ambiguous whether this gives the size or the last diagonal entry; start the file with a Matrix Market banner and size line"),
            Self::ImpliedPoint(text) => write!(f, "`{text}` has no decimal point, and programs differ on where its Fortran format puts one"),
        }
    }
}

#[rustfmt::skip]
impl Display for Warning {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::LeftOut { first, more: 0 } => write!(f, "left out of the matrix: {}", first.iter().join(", ")),
            Self::LeftOut { first, more } => write!(f, "left out of the matrix: {}, and {more} more", first.iter().join(", ")),
            Self::Chosen { name, others } => write!(f, "read `{}` and left out {}; FILE:NAME chooses", excerpt(name), list(others)),
            Self::Symmetrised { change, row, column } => write!(f, "the matrix is symmetric only to rounding, so it was symmetrised to (A + Aᵀ)/2; the largest change is {}, at ({row}, {column})", scientific(change, 2)),
            Self::Triangle { n } => write!(f, "read as one triangle of a symmetric {n} × {n} matrix, diagonal included"),
            Self::Triplets { shape: (rows, columns), first_index, is_mirrored } => {
                let part = if *is_mirrored { "one triangle of a symmetric" } else { "a" };
                write!(f, "read as the triplets (row, column, value) of {part} {rows} × {columns} matrix, counted from {first_index}")
            }
            Self::MayBeTriplets => write!(f, "each line was read as a row; if they are triplets, give just their three columns under `i j value`"),
            Self::RowMayBeLabels => write!(f, "the first row looks like a header, but was read as entries; if it is one, remove it"),
            Self::RowTakenForLabels => write!(f, "the first row counts the columns, and was taken for a header"),
            Self::ColumnMayBeLabels => write!(f, "the first column of numbers looks like labels, but was read as entries; if it holds labels, remove it"),
            Self::ColumnsInOtherOrder => write!(f, "the columns have the names of the rows in another order, and were left in that order"),
            Self::MayBeTotals(label) => write!(f, "the numbers labelled `{label}` were read as entries; if they are totals, remove them"),
            Self::EmptyRowAndColumn => write!(f, "an empty row and an empty column were left out"),
            Self::Stars => write!(f, "stars after entries were taken for marks of significance"),
            Self::StaleFormulas => write!(f, "the values stored for the formulas may be out of date; to be sure, recalculate the workbook and save it again"),
        }
    }
}

#[rustfmt::skip]
impl Display for Foreign {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        f.write_str(match self {
            Self::Hdf5 => "a MATLAB v7.3 or other HDF5 file, which is not read; save the matrix with save('A.mat', 'A', '-v7'), or as CSV",
            Self::MatVersion4 => "a MAT version 4 file, which is not read; save the matrix with save('A.mat', 'A', '-v7'), or as CSV",
            Self::OctaveBinary => "Octave's binary format, which is not read; save the matrix with save -text or save -v7",
            Self::OldOffice => "an old or encrypted Office file, which is not read; save the matrix as .xlsx or CSV",
            Self::RData => "an R data file, which is not read; save the matrix with write.csv or Matrix::writeMM",
            Self::Pickle => "a Python pickle, which is not read; save the matrix with numpy.save",
            Self::Parquet => "a Parquet or Arrow file, which is not read; save the matrix as CSV",
            Self::Tar => "a tar archive; unpack it, and give the matrix's own file",
            Self::OtherCompression => "compressed twice, or with bzip2, xz or zstd; unpack it first",
            Self::OtherZip => "a zip archive that is not .xlsx or .npz; unpack it, or save the matrix as .xlsx, CSV or .npy",
            Self::Utf32 => "UTF-32; save it as UTF-8",
            Self::Binary => "not text, nor a .npy, .npz, .xlsx or .mat (v5 to v7) file; save the matrix as one of these",
        })
    }
}

impl Display for Container {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        f.write_str(match self {
            Self::Gzip => "gzip file",
            Self::Zip => "zip archive",
            Self::Xlsx => ".xlsx file",
            Self::Npy => ".npy file",
            Self::SparseNpz => "sparse matrix",
            Self::Mat => ".mat file",
        })
    }
}

impl Display for NotReal {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::Complex => write!(f, "the entries are complex; only real matrices are read"),
            Self::Pattern => write!(f, "the file has only the pattern of the entries, not their values"),
            Self::Records => write!(f, "the array holds records, not plain numbers"),
            Self::Type(name) => write!(f, "the type `{name}` is not read; save a plain matrix of float64 or integers"),
        }
    }
}

impl Display for Expected {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::Sizes => write!(f, "the numbers of rows and columns, each within the limit of n = {DENSE_N}"),
            Self::SizesAndCount => write!(f, "the number of entries after {}", Self::Sizes),
            Self::Triplet => write!(f, "a row, a column and a value"),
            Self::FortranFormats => write!(f, "three Fortran formats, such as (16I5) (16I5) (5E16.8)"),
            Self::Fields(count) => write!(f, "{count} numbers on this line"),
            Self::ColumnPointers => write!(f, "column pointers that rise from 1 to one past the number of entries"),
        }
    }
}

impl Display for Candidate {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self.shape {
            Some((rows, columns)) => write!(f, "`{}` ({rows} × {columns})", excerpt(&self.name)),
            None => write!(f, "`{}`", excerpt(&self.name)),
        }
    }
}

impl Display for Omission {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self.place {
            Some(place) => write!(f, "`{}` ({place})", self.text),
            None => write!(f, "`{}`", self.text),
        }
    }
}

fn list(candidates: &[Candidate]) -> String {
    let listed = candidates.iter().take(MOST_LISTED).join(", ");
    match candidates.len().saturating_sub(MOST_LISTED) {
        0 => listed,
        more => format!("{listed}, and {more} more"),
    }
}
