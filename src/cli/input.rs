//! What the options name: files, and standard input.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::usage::Usage;
use crate::arith::ExactMatrix;
use crate::error::{Error, Result, excerpt};
use crate::language::syntax::Text;
use crate::limits;
use crate::read::{Source, Wanted, decode, read_bytes, stream_name};
use crate::words::literal;

/// An input that needs no file.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub enum Stored {
    Text {
        name: String,
        content: String,
    },
    /// As `--matrix` would take it written out.
    Matrix {
        name: String,
        entries: String,
    },
}

#[derive(Default)]
pub struct Inputs<'a> {
    /// These stand in for the files of their names. Where `keeps` is set, all that is read is added.
    pub stored: BTreeMap<String, Stored>,
    pub keeps: bool,
    /// Set where the command comes from a shard, and so may name no file.
    pub is_sealed: bool,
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
        let key = path.to_string_lossy();
        let (source, name) = match self.stored.get(key.as_ref()) {
            Some(Stored::Matrix { name, entries }) => (Source::Inline(entries.clone()), name.clone()),
            _ if self.is_sealed => return Err(Usage::DamagedShard.into()),
            _ => (Source::of(path), Source::of(path).name()),
        };
        let loaded = source.load(wanted, &mut self.stdin)?;
        self.files.extend(source.file().map(PathBuf::from));
        loaded.warnings.iter().for_each(|warning| self.warn(&format!("{name}: {warning}")));
        let matrix = ExactMatrix::from_rationals(&loaded.matrix);
        if self.keeps {
            self.stored.insert(key.into(), Stored::Matrix { name: name.clone(), entries: literal(&matrix) });
        }
        Ok((name, matrix.into()))
    }

    pub fn text(&mut self, path: &Path) -> Result<Text> {
        let written = path.to_string_lossy();
        match self.stored.get(written.as_ref()).cloned() {
            Some(Stored::Text { name, content }) => return Ok(Text { name, content }),
            _ if self.is_sealed => return Err(Usage::DamagedShard.into()),
            _ => {}
        }
        if !path.exists() && written.contains(['=', '<', '>']) {
            return Err(Usage::RelationAsFile(excerpt(&written)).into());
        }
        let (name, bytes) = (stream_name(path), read_bytes(path, limits::CLAIM_FILE_BYTES, &mut self.stdin)?);
        self.files.push(path.into());
        let content = decode(&bytes).map_err(|fault| Error::from(fault).at(&name))?;
        if self.keeps {
            self.stored.insert(written.into(), Stored::Text { name: name.clone(), content: content.clone() });
        }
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
