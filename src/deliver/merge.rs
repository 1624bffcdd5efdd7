//! `verify merge`: from all shards of a run to what the whole command would have printed.

use std::sync::Arc;

use itertools::Itertools;

use super::shard::ShardFile;
use super::{CannotDeliver, Delivery};
use crate::api::messages::Messages;
use crate::api::{Job, Results};
use crate::commands::{Command, Merged, Reply};
use crate::error::{Error, Result, excerpt};
use crate::output::book::Book;
use crate::request::Shard;
use crate::request::input::InputReader;
use crate::search::Records;
use crate::settings::Progress;

pub const MERGE: Command = Command {
    name: "merge",
    about: "Join the shards of a search or sweep into what the whole command would have printed",
    examples: "Example:\n  verify rates --n 2..9 --shard 1/2 > a.json\n  verify rates --n 2..9 --shard 2/2 > b.json\n  verify merge a.json b.json --format csv",
    run,
    ..Command::PLAIN
};

fn run(job: &Job) -> Result<Reply> {
    let mut parts = Vec::new();
    for file in &job.request.files {
        let part = ShardFile::read(file.content.as_deref().unwrap_or_default().as_bytes());
        parts.push((file.name.clone(), part.map_err(|fault| Error::from(fault).at(&file.name))?));
    }
    let versions = parts.iter().map(|(_, part)| excerpt(&part.run.version));
    let others = versions.filter(|version| version != env!("CARGO_PKG_VERSION")).unique().join(" and ");
    let ShardFile { run, mut book, records, .. } = joined(parts)?;
    if !others.is_empty() {
        job.messages.note(format!("version {others} wrote shards here, and its results are kept"));
    }

    let sealed = InputReader { is_sealed: true, ..InputReader::default() };
    let mut whole = Delivery::read_by(sealed, &run.request.shared_part(), job.settings.progress.clone())?;
    whole.require_sweeps("--shard").or(Err(CannotDeliver::DamagedShard))?;
    if job.request.plot.is_some() {
        whole.require_plottable()?;
    }
    // The shards have given the warnings already.
    whole.job.messages = Messages::new(&(Arc::new(()) as Arc<dyn Progress>));
    let command = whole.offered.command;
    // What has no meaning at any point is an error, which the whole command finds at once.
    let is_undefined = |k: usize| book.sheets.iter().all(|sheet| sheet.undefined.get(k) == Some(&true));
    if book.sheets.first().is_some_and(|first| (0..first.undefined.len()).any(is_undefined)) {
        (command.run)(&whole.job)?;
    }
    let failed = book.ticks().0.into_iter().filter(|tally| tally.has_failed()).map(|tally| tally.id.clone()).collect();
    let rest = (command.finish)(&whole.job, &Merged { records, failed })?;
    book.sheets.extend(rest.into_iter().flat_map(|rest| rest.sheets));
    Ok(Reply::new(book, Results::Shown))
}

/// All shards of one run as one part. Each comes with the name of its file.
fn joined(mut parts: Vec<(String, ShardFile)>) -> Result<ShardFile> {
    let (first_name, first) = &parts[0];
    let count = first.shard.count;
    for (name, part) in &parts {
        if let Some(what) = part.difference(&first.run, count) {
            return Err(CannotDeliver::ForeignShard { name: name.clone(), other: first_name.clone(), what }.into());
        }
    }
    parts.sort_by_key(|(_, part)| part.shard.number);
    if let Some(((a, part), (b, _))) = parts.iter().tuple_windows().find(|((_, a), (_, b))| a.shard == b.shard) {
        return Err(CannotDeliver::RepeatedShard { shard: part.shard, names: [a.clone(), b.clone()] }.into());
    }
    let missing = (1..=count)
        .filter(|number| parts.binary_search_by_key(number, |(_, part)| part.shard.number).is_err())
        .collect_vec();
    if !missing.is_empty() {
        return Err(CannotDeliver::MissingShards { numbers: missing, count }.into());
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
    Ok(ShardFile { shard: Shard::new(1, 1), run, book: Book { kind, sheets }, records })
}
