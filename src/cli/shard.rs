//! Shards: the parts of a search or a sweep, as JSON that carries all that is needed to join them.

use std::collections::BTreeMap;
use std::ffi::OsString;

use itertools::Itertools;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::input::Stored;
use super::usage::Usage;
use crate::api::subject::Shard;
use crate::error::{Result, excerpt};
use crate::output::book::{Book, Sheet};
use crate::output::table::Table;
use crate::output::{Format, Render, SCHEMA};
use crate::search::Records;

const FORMAT: &str = "rpcd-verify shard";
/// Of the format. It rises when what a shard holds changes its meaning, as it would if a seed drew other trials.
const VERSION: u64 = 1;
pub const MOST_SHARDS: usize = 1_000_000;
/// Options that may differ between the shards of one run. Each has a value.
const OWN_OPTIONS: [&str; 6] = ["--shard", "--workers", "--reuse", "--threads", "--format", "--plot"];

/// What all shards of one run have in common.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Run {
    /// Of the program that did the work.
    pub version: String,
    pub command: Vec<String>,
    /// What the command read, by the names that it has for them.
    pub inputs: BTreeMap<String, Stored>,
}

#[derive(Serialize, Deserialize)]
pub struct Part {
    pub shard: Shard,
    pub run: Run,
    pub book: Book,
    pub records: Vec<Records>,
}

pub fn parse_shard(text: &str) -> Result<Shard, Usage> {
    let numbers = text
        .split_once('/')
        .and_then(|(number, count)| Some((number.trim().parse().ok()?, count.trim().parse().ok()?)));
    let valid = numbers.filter(|&(number, count)| (1..=count).contains(&number) && count <= MOST_SHARDS);
    valid.map(|(number, count)| Shard { number, count }).ok_or(Usage::NotShard)
}

impl Run {
    pub fn new(args: &[OsString], inputs: BTreeMap<String, Stored>) -> Self {
        let (mut command, mut words) =
            (Vec::new(), args.iter().skip(1).map(|word| word.to_string_lossy().into_owned()));
        while let Some(word) = words.next() {
            match OWN_OPTIONS.iter().find(|option| word.split('=').next() == Some(option)) {
                Some(option) if word == *option => drop(words.next()),
                Some(_) => {}
                None => command.push(word),
            }
        }
        Self { version: env!("CARGO_PKG_VERSION").into(), command, inputs }
    }
}

fn checksum(part: &Value) -> String {
    let mut crc = flate2::Crc::new();
    crc.update(part.to_string().as_bytes());
    format!("{:08x}", crc.sum())
}

/// A shard is for `merge` to read, so it is JSON in every format.
impl Render for Part {
    fn text(&self, _: bool) -> String {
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

    fn render(&self, _: Format, colour: bool) -> String {
        self.text(colour)
    }
}

impl Part {
    /// What keeps this from being a part of that run.
    pub fn difference(&self, run: &Run, count: usize) -> Option<&'static str> {
        let differences = [
            ("command", self.run.command != run.command),
            ("input files", self.run.inputs != run.inputs),
            ("number of shards", self.shard.count != count),
        ];
        differences.into_iter().find_map(|(what, differs)| differs.then_some(what))
    }

    pub fn read(bytes: &[u8]) -> Result<Self, Usage> {
        let mut whole: Value = serde_json::from_slice(bytes)
            .map_err(|cause| if cause.is_eof() { Usage::TruncatedShard } else { Usage::NoShard })?;
        if whole["format"] != FORMAT {
            return Err(Usage::NoShard);
        }
        // The first shards did not state their version.
        if let Some(version) = whole.get("version").filter(|&version| version != VERSION) {
            return Err(Usage::OtherVersion(excerpt(&version.to_string())));
        }
        let is_intact = whole["checksum"] == checksum(&whole["part"]);
        let part: Self = serde_json::from_str(&whole["part"].take().to_string())
            .ok()
            .filter(|_| is_intact)
            .ok_or(Usage::DamagedShard)?;
        let is_sound = parse_shard(&format!("{}/{}", part.shard.number, part.shard.count)).is_ok()
            && part.book.sheets.iter().all(Sheet::is_well_formed);
        if is_sound { Ok(part) } else { Err(Usage::DamagedShard) }
    }
}

/// All shards of one run as one part. Each comes with the name of its file.
pub fn joined(mut parts: Vec<(String, Part)>) -> Result<Part> {
    let (first_name, first) = &parts[0];
    let count = first.shard.count;
    for (name, part) in &parts {
        if let Some(what) = part.difference(&first.run, count) {
            return Err(Usage::ForeignShard { name: name.clone(), other: first_name.clone(), what }.into());
        }
    }
    parts.sort_by_key(|(_, part)| part.shard.number);
    if let Some(((a, part), (b, _))) = parts.iter().tuple_windows().find(|((_, a), (_, b))| a.shard == b.shard) {
        return Err(Usage::RepeatedShard(part.shard, [a.clone(), b.clone()]).into());
    }
    let missing = (1..=count)
        .filter(|number| parts.binary_search_by_key(number, |(_, part)| part.shard.number).is_err())
        .collect_vec();
    if !missing.is_empty() {
        return Err(Usage::MissingShards(missing, count).into());
    }

    let (run, kind) = (parts[0].1.run.clone(), parts[0].1.book.kind);
    let (mut sheets, mut records) = (Vec::new(), Vec::<Records>::new());
    for (_, part) in parts {
        sheets.extend(part.book.sheets.into_iter().enumerate().map(|(turn, sheet)| ((turn, part.shard.number), sheet)));
        records.resize(records.len().max(part.records.len()), Records::new());
        for (all, of_claim) in records.iter_mut().zip(part.records) {
            all.resize(all.len().max(of_claim.len()), Vec::new());
            all.iter_mut().zip(of_claim).for_each(|(all, entries)| all.extend(entries));
        }
    }
    records.iter_mut().flatten().for_each(|entries| entries.sort_by_key(|entry| entry.trial));
    let sheets = sheets.into_iter().sorted_by_key(|(place, _)| *place).map(|(_, sheet)| sheet).collect();
    Ok(Part { shard: Shard { number: 1, count: 1 }, run, book: Book { kind, sheets }, records })
}
