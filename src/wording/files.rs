//! Why a file cannot be written.

use std::fmt::{Display, Formatter, Result};

use crate::output::files::{CannotWrite, Obstacle};

impl Display for CannotWrite {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let path = self.0.display();
        match &self.1 {
            Obstacle::NotRegular => write!(f, "cannot write {path}: it is not a regular file"),
            Obstacle::NotFolder => write!(f, "cannot write {path}: it is not a folder"),
            Obstacle::ReadOnly => write!(f, "cannot write {path}: it is read-only"),
            Obstacle::Unnamed => f.write_str("--out needs the name of a folder"),
            Obstacle::Input => write!(f, "this would overwrite the input {path}"),
            Obstacle::Foreign => write!(
                f,
                "{path} is not part of an earlier report, and would be overwritten; move it, or choose another --out"
            ),
            // tempfile adds the name of its own file, which means nothing to the user.
            Obstacle::System(cause) => {
                write!(f, "cannot write {path}: {}", cause.split(" at path ").next().unwrap_or_default())
            }
        }
    }
}
