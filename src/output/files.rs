//! Files that appear whole or not at all.

use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::error::{Cause, Error, Result};

#[derive(Debug)]
pub struct CannotWrite(pub PathBuf, pub Obstacle);

#[derive(Debug)]
pub enum Obstacle {
    NotRegular,
    NotFolder,
    ReadOnly,
    Unnamed,
    /// The run reads it.
    Input,
    /// No report wrote it.
    Foreign,
    System(String),
}

impl Cause for CannotWrite {}

impl Obstacle {
    pub fn at(self, path: &Path) -> Error {
        CannotWrite(path.into(), self).into()
    }
}

/// A path that was found writable before the work began.
pub struct Destination(PathBuf);

/// Written beside its destination, and not yet in its place.
pub struct Staged<'a>(NamedTempFile, &'a Path);

pub fn cannot_write(path: &Path, cause: impl std::fmt::Display) -> Error {
    Obstacle::System(cause.to_string()).at(path)
}

impl Destination {
    pub fn new(path: &Path) -> Result<Self> {
        let this = Self(path.canonicalize().unwrap_or_else(|_| path.into()));
        match this.0.metadata() {
            Ok(found) if !found.is_file() => return Err(Obstacle::NotRegular.at(path)),
            Ok(found) if found.permissions().readonly() => return Err(Obstacle::ReadOnly.at(path)),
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
            Some(input) => Err(Obstacle::Input.at(input)),
            None => Ok(()),
        }
    }

    pub fn stage(&self, content: &str) -> Result<Staged<'_>> {
        let folder = self.0.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let written = builder.prefix(".verify-").tempfile_in(folder).and_then(|mut file| {
            if let Ok(replaced) = self.0.metadata() {
                file.as_file().set_permissions(replaced.permissions())?;
            }
            file.write_all(content.as_bytes()).map(|()| file)
        });
        Ok(Staged(written.map_err(|cause| cannot_write(&self.0, cause))?, &self.0))
    }
}

impl Staged<'_> {
    pub fn commit(self) -> Result<()> {
        self.0.persist(self.1).map(drop).map_err(|cause| cannot_write(self.1, cause.error))
    }
}
