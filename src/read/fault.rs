//! What a reader can find wrong, or worth saying.

use itertools::Itertools;

use crate::arith::Rational;
use crate::arith::decimal::{brief, scientific};
use crate::error::{Cause, excerpt};
use crate::limits::{DENSE_N, FILE_VARIABLES, MATRIX_FILE_BYTES, NESTING};

/// Matrices named in one message.
const MOST_LISTED: usize = 8;

pub type Result<T, E = Fault> = std::result::Result<T, E>;

/// Rows and columns.
pub type Shape = (usize, usize);

/// Where something is. Every number counts from one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[rustfmt::skip]
pub enum Place {
    #[error("line {0}")]
    Line(usize),
    /// A cell of a table, whose column counts the labels too.
    #[error("line {line}, column {column}")]
    Cell { line: usize, column: usize },
    #[error("entry ({row}, {column})")]
    Entry { row: usize, column: usize },
}

/// Why a matrix was refused. Text from the file is held as a short excerpt.
#[derive(Debug, thiserror::Error)]
#[rustfmt::skip]
pub enum Fault {
    #[error("{0}: {1}")]
    At(Place, Box<Fault>),
    /// In a file, or in a variable, sheet or member of one.
    #[error("{0}: {1}")]
    Within(String, Box<Fault>),

    #[error("cannot read {name}: {cause}")]
    CannotRead { name: String, cause: String },
    #[error("standard input (`-`) can be read only once")]
    StdinReadTwice,
    #[error("{} is larger than the limit of {} MiB", name.as_deref().unwrap_or("the file"), limit >> 20)]
    TooManyBytes { name: Option<String>, limit: usize },
    #[error("it unpacks to more than the limit of {} MiB", MATRIX_FILE_BYTES >> 20)]
    UnpacksTooLarge,
    #[error("this is {0}")]
    Foreign(Foreign),
    #[error("the {0} is damaged or cut short")]
    Damaged(Container),
    #[error("a second array, or other data, follows the first; save each array to a file of its own, or all with numpy.savez")]
    AfterArray,

    #[error("there is no matrix in it")]
    NoMatrix,
    #[error("it holds several matrices: {}; choose one with FILE:NAME", list(.0))]
    Several(Vec<Candidate>),
    #[error("{}", if candidates.is_empty() { format!("it has no named matrices; leave out `:{name}`") } else { format!("it has no matrix `{name}`, only {}", list(candidates)) })]
    NoSuchName { name: String, candidates: Vec<Candidate> },
    #[error("it has more variables, sheets or members than the limit of {}", FILE_VARIABLES)]
    TooManyVariables,

    #[error("a {} × {} matrix is past the limit of n = {DENSE_N}", .0.0, .0.1)]
    TooLarge(Shape),
    #[error("it has more entries than the limit of n = {DENSE_N} allows")]
    TooManyEntries,
    #[error("the brackets are nested past the limit of {NESTING}")]
    TooDeep,
    #[error("over their common denominator, the entries of the matrix are past the limit of {bits} bits at this n; use shorter decimals")]
    EntriesTooLong { bits: u64 },
    #[error("the matrix is not square: it has {} rows and {} columns{}", .0.0, .0.1, if .0.0 > 1 && .0.1 == .0.0 + 1 { "; if it is [A b], leave out b" } else { "" })]
    NotSquare(Shape),
    #[error("the matrix is not symmetric: entry ({row}, {column}) is {} but entry ({column}, {row}) is {}", brief(above), brief(below))]
    NotSymmetric { row: usize, column: usize, above: Box<Rational>, below: Box<Rational> },
    #[error("the array has {0} dimensions, not 2")]
    Dimensions(usize),
    #[error("{0}")]
    NotReal(NotReal),

    #[error("`{0}` is not an entry, a label or a comment; remove it, or start its line with #")]
    Unread(String),
    #[error("the entry is missing")]
    MissingEntry,
    #[error("`{0}` is not a finite number")]
    NotANumber(String),
    #[error("it is not a finite number")]
    NotFinite,
    #[error("this formula was never calculated; open the file in a spreadsheet program, recalculate every cell, and save it again")]
    FormulaWithoutValue,
    #[error("{0}")]
    BadNumber(crate::error::Error),
    #[error("`{comma}` has a decimal comma, but `{point}` at {point_place} has a decimal point")]
    MixedMarks { comma: String, point: String, point_place: Place },
    #[error("`{0}` is ambiguous: its mark may be a decimal mark or separate thousands; save the file as CSV with decimal points and no thousands marks")]
    AmbiguousMark(String),
    #[error("this row has {found} entries, but the row at {other} has {expected}{}", if *has_words { "; if labels have blanks in them, save the table as CSV" } else { "" })]
    Ragged { found: usize, other: Place, expected: usize, has_words: bool },
    #[error("this row of the matrix lacks a number; if it is a note, start it with #")]
    RowLacksNumber,
    #[error("the variable `{0}` has empty cells; fill them, or remove its row and its column")]
    EmptyVariable(String),
    #[error("the rows and the columns do not match at the label `{0}`")]
    UnmatchedLabel(String),
    #[error("`{0}` may be a label or an entry; write entries as plain numbers, and labels as words")]
    LabelOrEntry(String),
    #[error("the size is given as {} × {}, but the entries make {} × {}", declared.0, declared.1, found.0, found.1)]
    SizeDisagrees { declared: Shape, found: Shape },
    #[error("there are a terminal's colour codes in the text; save it again without colour")]
    ColourCodes,
    #[error("this is a common factor of the entries, as in MATLAB's rounded display; save the entries themselves, as with writematrix")]
    CommonFactor,
    #[error("entries are left out with `...`; save the matrix to a file, as with numpy.savetxt, instead")]
    Elided,
    #[error("the columns are wrapped by the console, and this block does not fit the others")]
    BrokenWrapping,

    #[error("there is arithmetic or a function around the brackets (`{0}`); write out the entries themselves")]
    Arithmetic(String),
    #[error("the brackets do not match: a matrix is a list of rows, as in [[1, 2], [2, 5]]")]
    UnmatchedBrackets,
    #[error("the brackets are never closed")]
    Unclosed,
    #[error("this is not valid JSON: {0}")]
    BadJson(String),
    #[error("an object of the JSON has the same key twice, so one value would be lost")]
    RepeatedKey,
    #[error("row {row} is not a list; the JSON should be a list of rows, or an object with one under \"matrix\"")]
    NotAList { row: usize },
    #[error("this layout does not tell rows from columns, or the index from the entries; save the frame with orient=\"split\"")]
    FrameOrientation,

    #[error("the Matrix Market banner says `{0}`; this reads `matrix`, then coordinate or array, real or integer, and general or symmetric")]
    Banner(String),
    #[error("expected {0}")]
    Expected(Expected),
    #[error("the index `{text}` is not from {first} to {last}")]
    Index { text: String, first: usize, last: usize },
    #[error("entry ({row}, {column}) is given twice{}, and programs differ on what that means", if *is_mirrored { " (or with its mirror image)" } else { "" })]
    GivenTwice { row: usize, column: usize, is_mirrored: bool },
    #[error("the matrix ends after {found} entries, but {declared} are declared")]
    EndsEarly { found: usize, declared: usize },
    #[error("there are more than the {declared} entries that are declared")]
    Surplus { declared: usize },
    #[error("it is ambiguous: as three rows the matrix is not symmetric, but the lines may be triplets; if so, put `i j value` above them")]
    TripletsOrRows,
    #[error("it is ambiguous whether this gives the size or the last diagonal entry; start the file with a Matrix Market banner and size line")]
    SizeLineOrEntry,
    #[error("`{0}` has no decimal point, and programs differ on where its Fortran format puts one")]
    ImpliedPoint(String),
}

impl Fault {
    pub fn at(self, place: Place) -> Self {
        Self::At(place, Box::new(self))
    }

    pub fn within(self, name: impl Into<String>) -> Self {
        Self::Within(name.into(), Box::new(self))
    }
}

impl Cause for Fault {}

/// A kind of file that is recognised, but not read.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[rustfmt::skip]
pub enum Foreign {
    #[error("a MATLAB v7.3 or other HDF5 file, which is not read; save the matrix with save('A.mat', 'A', '-v7'), or as CSV")]
    Hdf5,
    #[error("a MAT version 4 file, which is not read; save the matrix with save('A.mat', 'A', '-v7'), or as CSV")]
    MatVersion4,
    #[error("Octave's binary format, which is not read; save the matrix with save -text or save -v7")]
    OctaveBinary,
    #[error("an old or encrypted Office file, which is not read; save the matrix as .xlsx or CSV")]
    OldOffice,
    #[error("an R data file, which is not read; save the matrix with write.csv or Matrix::writeMM")]
    RData,
    #[error("a Python pickle, which is not read; save the matrix with numpy.save")]
    Pickle,
    #[error("a Parquet or Arrow file, which is not read; save the matrix as CSV")]
    Parquet,
    #[error("a tar archive; unpack it, and give the matrix's own file")]
    Tar,
    #[error("compressed twice, or with bzip2, xz or zstd; unpack it first")]
    OtherCompression,
    #[error("a zip archive that is not .xlsx or .npz; unpack it, or save the matrix as .xlsx, CSV or .npy")]
    OtherZip,
    #[error("UTF-32; save it as UTF-8")]
    Utf32,
    #[error("not text, nor a .npy, .npz, .xlsx or .mat (v5 to v7) file; save the matrix as one of these")]
    Binary,
}

#[derive(Clone, Copy, Debug, thiserror::Error)]
#[rustfmt::skip]
pub enum Container {
    #[error("gzip file")]
    Gzip,
    #[error("zip archive")]
    Zip,
    #[error(".xlsx file")]
    Xlsx,
    #[error(".npy file")]
    Npy,
    #[error("sparse matrix")]
    SparseNpz,
    #[error(".mat file")]
    Mat,
}

/// What a file holds in place of real numbers.
#[derive(Clone, Debug, thiserror::Error)]
#[rustfmt::skip]
pub enum NotReal {
    #[error("the entries are complex; only real matrices are read")]
    Complex,
    #[error("the file has only the pattern of the entries, not their values")]
    Pattern,
    #[error("the array holds records, not plain numbers")]
    Records,
    #[error("the type `{0}` is not read; save a plain matrix of float64 or integers")]
    Type(String),
}

/// What a format calls for at some line.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[rustfmt::skip]
pub enum Expected {
    #[error("the numbers of rows and columns, each within the limit of n = {DENSE_N}")]
    Sizes,
    #[error("the number of entries after {}", Self::Sizes)]
    SizesAndCount,
    #[error("a row, a column and a value")]
    Triplet,
    #[error("three Fortran formats, such as (16I5) (16I5) (5E16.8)")]
    FortranFormats,
    #[error("{0} numbers on this line")]
    Fields(usize),
    #[error("column pointers that rise from 1 to one past the number of entries")]
    ColumnPointers,
}

/// One of the matrices in a file. It has no shape if it cannot be read as a matrix.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{}`{}", excerpt(name), shape.map(|(rows, columns)| format!(" ({rows} × {columns})")).unwrap_or_default())]
pub struct Candidate {
    pub name: String,
    pub shape: Option<Shape>,
}

/// A piece of a file that holds a number and is not in the matrix.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{text}`{}", place.map(|place| format!(" ({place})")).unwrap_or_default())]
pub struct Omission {
    pub text: String,
    pub place: Option<Place>,
}

/// What the user should know about a matrix that was read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[rustfmt::skip]
pub enum Warning {
    #[error("left out of the matrix: {}{}", first.iter().join(", "), if *more > 0 { format!(", and {more} more") } else { String::new() })]
    LeftOut { first: Vec<Omission>, more: usize },
    #[error("read `{}` and left out {}; FILE:NAME chooses", excerpt(name), list(others))]
    Chosen { name: String, others: Vec<Candidate> },
    #[error("the matrix is symmetric only to rounding, so it was symmetrised to (A + Aᵀ)/2; the largest change is {}, at ({row}, {column})", scientific(change, 2))]
    Symmetrised { change: Rational, row: usize, column: usize },
    #[error("read as one triangle of a symmetric {n} × {n} matrix, diagonal included")]
    Triangle { n: usize },
    #[error("read as the triplets (row, column, value) of {} {} × {} matrix, counted from {first_index}", if *is_mirrored { "one triangle of a symmetric" } else { "a" }, shape.0, shape.1)]
    Triplets { shape: Shape, first_index: usize, is_mirrored: bool },
    #[error("each line was read as a row; if they are triplets, give just their three columns under `i j value`")]
    MayBeTriplets,
    #[error("the first row looks like a header, but was read as entries; if it is one, remove it")]
    RowMayBeLabels,
    #[error("the first row counts the columns, and was taken for a header")]
    RowTakenForLabels,
    #[error("the first column of numbers looks like labels, but was read as entries; if it holds labels, remove it")]
    ColumnMayBeLabels,
    #[error("the columns have the names of the rows in another order, and were left in that order")]
    ColumnsInOtherOrder,
    #[error("the numbers labelled `{0}` were read as entries; if they are totals, remove them")]
    MayBeTotals(String),
    #[error("an empty row and an empty column were left out")]
    EmptyRowAndColumn,
    #[error("stars after entries were taken for marks of significance")]
    Stars,
    #[error("the values stored for the formulas may be out of date; to be sure, recalculate the workbook and save it again")]
    StaleFormulas,
}

fn list(candidates: &[Candidate]) -> String {
    let listed = candidates.iter().take(MOST_LISTED).join(", ");
    match candidates.len().saturating_sub(MOST_LISTED) {
        0 => listed,
        more => format!("{listed}, and {more} more"),
    }
}
