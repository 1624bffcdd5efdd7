//! Matrices and texts: in memory, or in files that are read before the work begins.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use itertools::Itertools;
use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};

use super::Request;
use super::fault::BadOption;
use super::value::{Argument, OptionShape, OptionValue, ValueKind, as_text};
use crate::arith::{ExactMatrix, Rational};
use crate::error::{Error, Result, excerpt};
use crate::limits;
use crate::read::{FloatWidth, Source, Wanted, decode, from_numbers, read_bytes, stream_name};

/// A matrix for a [`Request`]: a file, or numbers by way of `From`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct MatrixInput {
    /// Empty where it was given as numbers.
    #[serde(serialize_with = "as_text")]
    pub(crate) path: PathBuf,
    /// What messages call it.
    pub(crate) name: String,
    entries: MatrixContent,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(into = "Option<Vec<Vec<String>>>", try_from = "Option<Vec<Vec<String>>>")]
enum MatrixContent {
    Unread,
    Given(Arc<DMatrix<Rational>>),
    /// Within the limits, and symmetric where its option wants that.
    Checked(Arc<ExactMatrix>),
}

/// Statements of the claim language for a [`Request`]: a file, or text by way of `From`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TextInput {
    /// Empty where it was given as text.
    #[serde(serialize_with = "as_text")]
    pub(crate) path: PathBuf,
    pub(crate) name: String,
    pub(crate) content: Option<String>,
}

impl From<MatrixContent> for Option<Vec<Vec<String>>> {
    fn from(entries: MatrixContent) -> Self {
        let numbers = match entries {
            MatrixContent::Unread => return None,
            MatrixContent::Given(numbers) => numbers,
            MatrixContent::Checked(matrix) => matrix.to_rationals().into(),
        };
        Some(numbers.row_iter().map(|row| row.iter().map(ToString::to_string).collect()).collect())
    }
}

impl TryFrom<Option<Vec<Vec<String>>>> for MatrixContent {
    type Error = &'static str;

    fn try_from(rows: Option<Vec<Vec<String>>>) -> Result<Self, Self::Error> {
        let Some(rows) = rows else { return Ok(Self::Unread) };
        let width = rows.iter().map(Vec::len).all_equal_value().or(Err("the rows of a matrix differ in length"))?;
        let numbers: Vec<Rational> =
            rows.iter().flatten().map(|entry| entry.parse()).try_collect().or(Err("an entry is no fraction"))?;
        Ok(Self::Given(DMatrix::from_row_iterator(rows.len(), width, numbers).into()))
    }
}

impl MatrixInput {
    /// What `--matrix` takes: a file, `FILE:NAME`, or a matrix that is written out.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), name: String::new(), entries: MatrixContent::Unread }
    }

    pub(crate) fn matrix(&self) -> Result<&Arc<ExactMatrix>, BadOption> {
        match &self.entries {
            MatrixContent::Checked(matrix) => Ok(matrix),
            _ => Err(BadOption::NotStored(self.path.display().to_string())),
        }
    }

    pub(crate) fn named(self, name: &str, path: &str) -> Self {
        Self { name: name.into(), path: path.into(), ..self }
    }
}

impl From<DMatrix<Rational>> for MatrixInput {
    fn from(numbers: DMatrix<Rational>) -> Self {
        Self { path: PathBuf::new(), name: "the matrix".into(), entries: MatrixContent::Given(numbers.into()) }
    }
}

impl TextInput {
    /// The text of this file.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), name: String::new(), content: None }
    }
}

impl From<&str> for TextInput {
    fn from(text: &str) -> Self {
        Self { path: PathBuf::new(), name: "the statements".into(), content: Some(text.into()) }
    }
}

macro_rules! read_from_file {
    ($($type:ty: $form:ident),*) => {$(
        impl OptionValue for $type {
            fn parse(word: &str, _: &str) -> Result<Self> {
                Ok(Self::file(word))
            }

            fn argument(&self) -> Argument {
                Argument::$form(self.clone())
            }

            fn shape() -> OptionShape {
                OptionShape { form: ValueKind::$form, ..OptionShape::default() }
            }

            fn read(argument: Argument, flag: &str) -> Result<Self> {
                if let Argument::$form(input) = argument { Ok(input) } else { PathBuf::read(argument, flag).map(Self::file) }
            }
        }
    )*};
}

read_from_file!(MatrixInput: Matrix, TextInput: Text);

#[derive(Default)]
pub struct InputReader<'a> {
    pub stdin: Option<&'a mut (dyn Read + Send)>,
    /// Set for the request of a shard, which may name no file.
    pub is_sealed: bool,
    /// Those that were read, which no result may replace.
    pub files: Vec<PathBuf>,
    pub warnings: Vec<String>,
}

impl InputReader<'_> {
    /// Afterwards the request needs no file.
    pub fn read_all(&mut self, request: &mut Request) -> Result<()> {
        for text in request.statements.iter_mut().chain(&mut request.iteration) {
            self.text(text, limits::CLAIM_FILE_BYTES)?;
        }
        for shard in &mut request.files {
            self.text(shard, limits::SHARD_BYTES)?;
        }
        if let Some(matrix) = &mut request.matrix {
            self.matrix(matrix, if request.kaczmarz { Wanted::AnyShape } else { Wanted::Symmetric })?;
        }
        for (_, matrix) in &mut request.load {
            self.matrix(matrix, Wanted::AnyShape)?;
        }
        if let Some(start) = request.of.as_mut().filter(|of| of.path != Path::new("A") && of.path != Path::new("I")) {
            self.matrix(start, Wanted::Symmetric).map_err(|error| error.at("--of"))?;
        }
        Ok(())
    }

    fn matrix(&mut self, input: &mut MatrixInput, wanted: Wanted) -> Result<()> {
        let loaded = match &input.entries {
            MatrixContent::Checked(_) => return Ok(()),
            MatrixContent::Given(numbers) => from_numbers(numbers.as_ref().clone(), FloatWidth::Double, wanted)
                .map_err(|fault| fault.within(&input.name))?,
            MatrixContent::Unread if self.is_sealed => {
                return Err(BadOption::NotStored(stream_name(&input.path)).into());
            }
            MatrixContent::Unread => {
                let source = Source::of(&input.path);
                input.name = source.name();
                self.files.extend(source.file().map(PathBuf::from));
                source.load(wanted, &mut self.stdin)?
            }
        };
        self.warnings.extend(loaded.warnings.iter().map(|warning| format!("{}: {warning}", input.name)));
        input.entries = MatrixContent::Checked(ExactMatrix::from_rationals(&loaded.matrix).into());
        Ok(())
    }

    fn text(&mut self, input: &mut TextInput, most_bytes: usize) -> Result<()> {
        let written = input.path.to_string_lossy();
        if input.content.is_some() {
            return Ok(());
        } else if self.is_sealed {
            return Err(BadOption::NotStored(written.into()).into());
        } else if !input.path.exists() && written.contains(['=', '<', '>']) {
            return Err(BadOption::RelationAsFile(excerpt(&written)).into());
        }
        input.name = stream_name(&input.path);
        let bytes = read_bytes(&input.path, most_bytes, &mut self.stdin)?;
        input.content = Some(decode(&bytes).map_err(|fault| Error::from(fault).at(&input.name))?);
        self.files.push(input.path.clone());
        Ok(())
    }
}
