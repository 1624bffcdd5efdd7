//! What the options name: files, and standard input.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::usage::Usage;
use crate::arith::ExactMatrix;
use crate::error::{Error, Result, excerpt};
use crate::language::syntax::Text;
use crate::limits;
use crate::read::{Source, Wanted, decode, read_bytes, stream_name};

#[derive(Default)]
pub struct Inputs<'a> {
    pub stdin: Option<&'a mut (dyn Read + Send)>,
    /// Those that were read, which no result may replace.
    pub files: Vec<PathBuf>,
    /// Lines for standard error.
    pub messages: Vec<String>,
}

impl Inputs<'_> {
    pub fn warn(&mut self, message: &str) {
        self.messages.push(format!("warning: {message}"));
    }

    /// From a file, from standard input, or written out. With its name for messages.
    pub fn matrix(&mut self, path: &Path, wanted: Wanted) -> Result<(String, Arc<ExactMatrix>)> {
        let source = Source::of(path);
        let (loaded, name) = (source.load(wanted, &mut self.stdin)?, source.name());
        self.files.extend(source.file().map(PathBuf::from));
        loaded.warnings.iter().for_each(|warning| self.warn(&format!("{name}: {warning}")));
        Ok((name, ExactMatrix::from_rationals(&loaded.matrix).into()))
    }

    pub fn text(&mut self, path: &Path) -> Result<Text> {
        let written = path.to_string_lossy();
        if !path.exists() && written.contains(['=', '<', '>']) {
            return Err(Usage::RelationAsFile(excerpt(&written)).into());
        }
        let (name, bytes) = (stream_name(path), read_bytes(path, limits::CLAIM_FILE_BYTES, &mut self.stdin)?);
        self.files.push(path.into());
        let content = decode(&bytes).map_err(|fault| Error::from(fault).at(&name))?;
        Ok(Text { name, content })
    }

    /// Those of a file, or else those of -e.
    pub fn statements(&mut self, file: Option<&Path>, lines: &[String]) -> Result<Option<Text>> {
        let content = lines.iter().map(|line| line.trim_start()).collect::<Vec<_>>().join("\n");
        match file {
            Some(path) => self.text(path).map(Some),
            None => Ok((!lines.is_empty()).then(|| Text { name: "-e".into(), content })),
        }
    }
}
