//! Where a matrix comes from: standard input, the command line itself, or a file.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::fault::{Fault, Result};
use super::{Asked, Loaded, Wanted, load};
use crate::error::excerpt;
use crate::limits;

const STDIN: &str = "-";

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Source {
    Stdin,
    Inline(String),
    /// `name` is the NAME of `FILE:NAME`.
    File {
        path: PathBuf,
        name: Option<String>,
    },
}

impl Source {
    /// An existing file wins over every other reading but `-`.
    pub fn of(text: &Path) -> Self {
        if text == Path::new(STDIN) {
            return Self::Stdin;
        }
        let whole_file = Self::File { path: text.into(), name: None };
        let Some(words) = text.to_str().filter(|_| !text.exists()) else { return whole_file };
        for (colon, _) in words.rmatch_indices(':') {
            let (path, name) = (Path::new(&words[..colon]), &words[colon + 1..]);
            if !name.is_empty() && path.exists() && !path.is_dir() {
                return Self::File { path: path.into(), name: Some(name.into()) };
            }
        }
        if is_written_out(words) { Self::Inline(words.into()) } else { whole_file }
    }

    /// The file that is read, which a run must not overwrite.
    pub fn file(&self) -> Option<&Path> {
        match self {
            Self::File { path, .. } => Some(path),
            _ => None,
        }
    }

    /// What messages call it.
    pub fn name(&self) -> String {
        match self {
            Self::Stdin => stream_name(Path::new(STDIN)),
            Self::Inline(text) => excerpt(text),
            Self::File { path, name: None } => stream_name(path),
            Self::File { path, name: Some(name) } => format!("{}:{}", path.display(), excerpt(name)),
        }
    }

    /// A fault names the source. A warning does not.
    pub fn load(&self, wanted: Wanted, stdin: &mut Option<&mut (dyn Read + Send)>) -> Result<Loaded> {
        let (bytes, name) = match self {
            Self::Stdin => (read_bytes(Path::new(STDIN), limits::MATRIX_FILE_BYTES, stdin)?, None),
            Self::Inline(text) => (text.clone().into_bytes(), None),
            Self::File { path, name } => (read_bytes(path, limits::MATRIX_FILE_BYTES, stdin)?, name.as_deref()),
        };
        load(&bytes, Asked { wanted, name }).map_err(|fault| fault.within(self.name()))
    }
}

/// Every way to write a matrix has brackets or several lines, and none ends like `run[2].csv`.
fn is_written_out(text: &str) -> bool {
    let is_extension = |ending: &str| {
        ending.len() >= 2 && ending.starts_with(char::is_alphabetic) && ending.chars().all(char::is_alphanumeric)
    };
    let has_extension = text.rsplit_once('.').is_some_and(|(_, ending)| is_extension(ending));
    let has_list = text.contains(['[', '{', '\n']) || (text.contains('(') && text.contains(','));
    has_list && !has_extension
}

/// What messages call a file, or `-`.
pub fn stream_name(path: &Path) -> String {
    if path == Path::new(STDIN) { "standard input".into() } else { path.display().to_string() }
}

/// At most `limit` bytes from a file, or from standard input for `-`, which is then used up.
pub fn read_bytes(path: &Path, limit: usize, stdin: &mut Option<&mut (dyn Read + Send)>) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let one_too_many = (limit as u64).saturating_add(1);
    let result = if path == Path::new(STDIN) {
        stdin.take().ok_or(Fault::StdinReadTwice)?.take(one_too_many).read_to_end(&mut bytes)
    } else {
        File::open(path).and_then(|file| file.take(one_too_many).read_to_end(&mut bytes))
    };
    result.map_err(|cause| Fault::CannotRead { name: stream_name(path), cause: cause.to_string() })?;
    if bytes.len() > limit {
        return Err(Fault::TooManyBytes { name: Some(stream_name(path)), limit });
    }
    Ok(bytes)
}
