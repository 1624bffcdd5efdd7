//! Files that appear whole or not at all.

use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::error::{Cause, Error, Result};

/// Each has the path.
#[derive(Debug, thiserror::Error)]
pub enum CannotWrite {
    #[error("cannot write {0}: it is not a regular file")]
    NotRegular(PathBuf),
    #[error("cannot write {0}: it is not a folder")]
    NotFolder(PathBuf),
    #[error("cannot write {0}: it is read-only")]
    ReadOnly(PathBuf),
    #[error("--out needs the name of a folder")]
    Unnamed,
    #[error("this would overwrite the input {0}")]
    Input(PathBuf),
    #[error("{0} is not part of an earlier report, and would be overwritten; move it, or choose another --out")]
    Foreign(PathBuf),
    #[error("cannot write {0}: {1}")]
    System(PathBuf, String),
}

impl Cause for CannotWrite {}

/// A path that was found writable before the work began.
pub struct Destination(PathBuf);

/// Written beside its destination, and not yet in its place.
pub struct Staged<'a>(NamedTempFile, &'a Path);

pub fn cannot_write(path: &Path, cause: impl std::fmt::Display) -> Error {
    // tempfile adds the name of its own file, which means nothing to the user.
    CannotWrite::System(path.into(), cause.to_string().split(" at path ").next().unwrap_or_default().into()).into()
}

impl Destination {
    pub fn new(path: &Path) -> Result<Self> {
        let this = Self(path.canonicalize().unwrap_or_else(|_| path.into()));
        match this.0.metadata() {
            Ok(found) if !found.is_file() => return Err(CannotWrite::NotRegular(path.into()).into()),
            Ok(found) if found.permissions().readonly() => return Err(CannotWrite::ReadOnly(path.into()).into()),
            Err(cause) if cause.kind() != ErrorKind::NotFound || path.to_string_lossy().ends_with('/') => {
                return Err(cannot_write(path, cause));
            }
            _ => {}
        }
        this.stage("")?;
        Ok(this)
    }

    /// Refuses to be a file that the run reads.
    pub fn spare(&self, inputs: &[PathBuf]) -> Result<()> {
        match inputs.iter().find(|input| input.canonicalize().is_ok_and(|input| input == self.0)) {
            Some(input) => Err(CannotWrite::Input(input.into()).into()),
            None => Ok(()),
        }
    }

    pub fn stage(&self, content: impl AsRef<[u8]>) -> Result<Staged<'_>> {
        let folder = self.0.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let written = builder.prefix(".verify-").tempfile_in(folder).and_then(|mut file| {
            if let Ok(replaced) = self.0.metadata() {
                file.as_file().set_permissions(replaced.permissions())?;
            }
            file.write_all(content.as_ref()).map(|()| file)
        });
        Ok(Staged(written.map_err(|cause| cannot_write(&self.0, cause))?, &self.0))
    }
}

impl Staged<'_> {
    pub fn commit(self) -> Result<()> {
        self.0.persist(self.1).map(drop).map_err(|cause| cannot_write(self.1, cause.error))
    }
}
