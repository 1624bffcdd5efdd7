//! Puts a report into a folder without harming an earlier report or anybody else's files.

use std::path::{Path, PathBuf};

use serde_json::Value;

use super::{Block, Report, page};
use crate::error::Result;
use crate::output::Render;
use crate::output::files::{CannotWrite, Destination, cannot_write};

pub const PAGE: &str = "report.html";
/// It lists the files of its report, which is how they are known to be ours.
const INDEX: &str = "report.json";
pub const GENERATOR: &str = "rpcd-verify";

/// Every name that a report may use, so that a clash is found before the work.
pub struct BlockNames {
    pub tables: &'static [&'static str],
    pub plots: &'static [&'static str],
}

impl BlockNames {
    fn files(&self) -> impl Iterator<Item = String> {
        let tables = self.tables.iter().flat_map(|name| [format!("{name}.tex"), format!("{name}.csv")]);
        let plots = self.plots.iter().flat_map(|name| ["svg", "pdf", "csv"].map(|ending| format!("{name}.{ending}")));
        [INDEX, PAGE].map(String::from).into_iter().chain(tables).chain(plots)
    }
}

pub struct Folder {
    path: PathBuf,
    names: &'static BlockNames,
    /// The files of the report that is there already.
    earlier: Vec<String>,
    /// PDFs that somebody made from the plots of a release that wrote none. They are left as they are.
    foreign: Vec<String>,
}

impl Folder {
    /// `inputs` are the files that the run reads.
    pub fn open(path: &Path, names: &'static BlockNames, inputs: &[PathBuf]) -> Result<Self> {
        if path.as_os_str().is_empty() {
            return Err(CannotWrite::Unnamed.into());
        }
        if path.exists() && !path.is_dir() {
            return Err(CannotWrite::NotFolder(path.into()).into());
        }
        std::fs::create_dir_all(path).map_err(|cause| cannot_write(path, cause))?;
        let index = std::fs::read(path.join(INDEX))
            .ok()
            .and_then(|bytes| serde_json::from_slice::<Value>(&bytes).ok())
            .filter(|index| index["generator"] == GENERATOR);
        let listed = |name: &String| {
            index
                .as_ref()
                .and_then(|index| index["files"].as_array())
                .is_some_and(|files| files.iter().any(|file| file == name))
        };
        let (earlier, foreign): (Vec<_>, Vec<_>) = names
            .files()
            .filter(|name| path.join(name).symlink_metadata().is_ok())
            .partition(|name| listed(name) && !path.join(name).is_symlink());
        if let Some(name) = foreign.iter().find(|name| !name.ends_with(".pdf")) {
            return Err(CannotWrite::Foreign(path.join(name)).into());
        }
        for name in earlier.iter().map(String::as_str).chain([PAGE]) {
            Destination::new(&path.join(name))?.spare(inputs)?;
        }
        Ok(Self { path: path.into(), names, earlier, foreign })
    }

    /// Everything is written beside its place first, and only then moved in.
    pub fn write(self, report: &Report) -> Result<()> {
        let mut files: Vec<_> = report.blocks().flat_map(Block::files).collect();
        files.retain(|(name, _)| !self.foreign.contains(name));
        files.push((PAGE.into(), page::html(report).into()));
        debug_assert!(files.iter().all(|(name, _)| self.names.files().any(|possible| possible == *name)));
        let names: Vec<String> =
            [INDEX.to_string()].into_iter().chain(files.iter().map(|(name, _)| name.clone())).collect();
        let mut index = report.json();
        index["files"] = names.clone().into();
        files.insert(0, (INDEX.into(), format!("{index:#}\n").into()));

        let destinations: Vec<_> =
            names.iter().map(|name| Destination::new(&self.path.join(name))).collect::<Result<_>>()?;
        let staged: Vec<_> = destinations
            .iter()
            .zip(&files)
            .map(|(destination, (_, content))| destination.stage(content))
            .collect::<Result<_>>()?;
        // In this order, every file in the folder is listed by the index that is there at the time.
        let mut stale = self.earlier.iter().filter(|name| !names.contains(name)).map(|name| self.path.join(name));
        stale.try_for_each(|path| std::fs::remove_file(&path).map_err(|cause| cannot_write(&path, cause)))?;
        staged.into_iter().try_for_each(|file| file.commit())
    }
}
