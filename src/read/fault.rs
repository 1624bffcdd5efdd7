//! What a reader can find wrong, or worth saying. The words are in src/wording/read.rs.

use crate::arith::Rational;
use crate::error::Cause;

pub type Result<T, E = Fault> = std::result::Result<T, E>;

/// Rows and columns.
pub type Shape = (usize, usize);

/// Where something is. Every number counts from one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Line(usize),
    /// A cell of a table, whose column counts the labels too.
    Cell {
        line: usize,
        column: usize,
    },
    Entry {
        row: usize,
        column: usize,
    },
}

/// Why a matrix was refused. Text from the file is held as a short excerpt.
#[derive(Debug)]
pub enum Fault {
    At(Place, Box<Fault>),
    /// In a file, or in a variable, sheet or member of one.
    Within(String, Box<Fault>),

    CannotRead {
        name: String,
        cause: String,
    },
    StdinReadTwice,
    TooManyBytes {
        name: Option<String>,
        limit: usize,
    },
    UnpacksTooLarge,
    Foreign(Foreign),
    Damaged(Container),
    AfterArray,

    NoMatrix,
    Several(Vec<Candidate>),
    NoSuchName {
        name: String,
        candidates: Vec<Candidate>,
    },
    TooManyVariables,

    TooLarge(Shape),
    TooManyEntries,
    TooDeep,
    EntriesTooLong {
        bits: u64,
    },
    NotSquare(Shape),
    NotSymmetric {
        row: usize,
        column: usize,
        above: Box<Rational>,
        below: Box<Rational>,
    },
    Dimensions(usize),
    NotReal(NotReal),

    Unread(String),
    MissingEntry,
    NotANumber(String),
    NotFinite,
    FormulaWithoutValue,
    BadNumber(crate::Error),
    MixedMarks {
        comma: String,
        point: String,
        point_place: Place,
    },
    AmbiguousMark(String),
    Ragged {
        found: usize,
        other: Place,
        expected: usize,
        has_words: bool,
    },
    RowLacksNumber,
    EmptyVariable(String),
    UnmatchedLabel(String),
    LabelOrEntry(String),
    SizeDisagrees {
        declared: Shape,
        found: Shape,
    },
    ColourCodes,
    CommonFactor,
    Elided,
    BrokenWrapping,

    Arithmetic(String),
    UnmatchedBrackets,
    Unclosed,
    BadJson(String),
    RepeatedKey,
    NotAList {
        row: usize,
    },
    FrameOrientation,

    Banner(String),
    Expected(Expected),
    Index {
        text: String,
        first: usize,
        last: usize,
    },
    GivenTwice {
        row: usize,
        column: usize,
        is_mirrored: bool,
    },
    EndsEarly {
        found: usize,
        declared: usize,
    },
    Surplus {
        declared: usize,
    },
    TripletsOrRows,
    SizeLineOrEntry,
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
#[derive(Clone, Copy, Debug)]
pub enum Foreign {
    Hdf5,
    MatVersion4,
    OctaveBinary,
    OldOffice,
    RData,
    Pickle,
    Parquet,
    Tar,
    OtherCompression,
    OtherZip,
    Utf32,
    Binary,
}

#[derive(Clone, Copy, Debug)]
pub enum Container {
    Gzip,
    Zip,
    Xlsx,
    Npy,
    SparseNpz,
    Mat,
}

/// What a file holds in place of real numbers.
#[derive(Clone, Debug)]
pub enum NotReal {
    Complex,
    Pattern,
    Records,
    Type(String),
}

/// What a format calls for at some line.
#[derive(Clone, Copy, Debug)]
pub enum Expected {
    Sizes,
    SizesAndCount,
    Triplet,
    FortranFormats,
    Fields(usize),
    ColumnPointers,
}

/// One of the matrices in a file. It has no shape if it cannot be read as a matrix.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Candidate {
    pub name: String,
    pub shape: Option<Shape>,
}

/// A piece of a file that holds a number and is not in the matrix.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Omission {
    pub text: String,
    pub place: Option<Place>,
}

/// What the user should know about a matrix that was read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Warning {
    LeftOut { first: Vec<Omission>, more: usize },
    Chosen { name: String, others: Vec<Candidate> },
    Symmetrised { change: Rational, row: usize, column: usize },
    Triangle { n: usize },
    Triplets { shape: Shape, first_index: usize, is_mirrored: bool },
    MayBeTriplets,
    RowMayBeLabels,
    RowTakenForLabels,
    ColumnMayBeLabels,
    ColumnsInOtherOrder,
    MayBeTotals(String),
    EmptyRowAndColumn,
    Stars,
    StaleFormulas,
}
