//! Shards: the parts of a search or a sweep, as JSON that carries all that is needed to join them.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::CannotDeliver;
use super::first_shards::FirstRun;
use crate::error::excerpt;
use crate::output::book::{Book, Sheet};
use crate::output::table::Table;
use crate::output::{Render, SCHEMA, Screen};
use crate::request::{Format, Request, Shard};
use crate::search::Records;

const FORMAT: &str = "rpcd-verify shard";
/// Of the format. It rises when what a shard holds changes its meaning, as it would if a seed drew other trials.
const VERSION: u64 = 2;

/// What all shards of one run have in common.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ShardedRun {
    /// Of the program that did the work.
    pub version: String,
    /// With the content of its files.
    pub request: Request,
}

#[derive(Serialize, Deserialize)]
pub struct ShardFile {
    pub shard: Shard,
    pub run: ShardedRun,
    pub book: Book,
    pub records: Vec<Records>,
}

fn checksum(part: &Value) -> String {
    let mut crc = flate2::Crc::new();
    crc.update(part.to_string().as_bytes());
    format!("{:08x}", crc.sum())
}

/// A shard is for `merge` to read, so it is JSON in every format.
impl Render for ShardFile {
    fn text(&self, _: Screen) -> String {
        format!("{}\n", self.json())
    }

    fn json(&self) -> Value {
        let part = serde_json::to_value(self).expect("plain data");
        json!({"schema": SCHEMA, "format": FORMAT, "version": VERSION, "checksum": checksum(&part), "part": part})
    }

    fn tables(&self) -> Vec<Table> {
        Vec::new()
    }

    fn data(&self) -> Table {
        Table::default()
    }

    fn render(&self, _: Format, screen: Screen) -> String {
        self.text(screen)
    }
}

impl ShardFile {
    /// What keeps this from being a part of that run.
    pub fn difference(&self, run: &ShardedRun, count: usize) -> Option<&'static str> {
        let as_json = |run: &ShardedRun| serde_json::to_value(&run.request).ok();
        let differences = [
            ("command", self.run.request.command_line() != run.request.command_line()),
            ("input files", as_json(&self.run) != as_json(run)),
            ("number of shards", self.shard.count != count),
        ];
        differences.into_iter().find_map(|(what, differs)| differs.then_some(what))
    }

    pub fn read(bytes: &[u8]) -> Result<Self, CannotDeliver> {
        let mut whole: Value = serde_json::from_slice(bytes)
            .map_err(|cause| if cause.is_eof() { CannotDeliver::TruncatedShard } else { CannotDeliver::NoShard })?;
        if whole["format"] != FORMAT {
            return Err(CannotDeliver::NoShard);
        }
        // The first shards did not state their version.
        let version = whole.get("version").cloned().unwrap_or(1.into());
        if version != 1 && version != VERSION {
            return Err(CannotDeliver::OtherVersion(excerpt(&version.to_string())));
        }
        if whole["checksum"] != checksum(&whole["part"]) || !whole["part"].is_object() {
            return Err(CannotDeliver::DamagedShard);
        }
        if version == 1 {
            let first: Option<FirstRun> = serde_json::from_value(whole["part"]["run"].take()).ok();
            whole["part"]["run"] = json!(first.and_then(|first| first.migrated()));
        }
        let part: Self =
            serde_json::from_str(&whole["part"].take().to_string()).or(Err(CannotDeliver::DamagedShard))?;
        let is_sound = part.shard.is_valid() && part.book.sheets.iter().all(Sheet::is_well_formed);
        if is_sound { Ok(part) } else { Err(CannotDeliver::DamagedShard) }
    }
}
