//! What can go wrong with shards, plots and threads.

use itertools::Itertools;

use crate::error::Cause;
use crate::request::Shard;
use crate::words::plural;

#[derive(Debug, thiserror::Error)]
#[rustfmt::skip]
pub enum CannotDeliver {
    #[error("{0} is for the searches and sweeps of claims, `eval` and `rates`")]
    NotForCommand(&'static str),
    #[error("--plot draws a sweep; give several values, as in --n 2..8 or --omega 1:0.1:1.9, and no --trials")]
    PlotWithoutSweep,
    #[error("--plot is for `expect`, `simulate`, and the sweeps of claims, `eval` and `rates`")]
    NothingToPlot,
    #[error("--plot writes SVG or PDF, so it needs a name that ends in .svg or .pdf")]
    PlotFormat,
    #[error("this is not a shard; those are what a command prints under --shard K/N")]
    NoShard,
    #[error("this shard is truncated; run it again")]
    TruncatedShard,
    #[error("this shard was changed or damaged after it was written; run it again")]
    DamagedShard,
    #[error("this shard has version {0} of the format; merge it with the program that wrote it")]
    OtherVersion(String),
    #[error("{name} is foreign to {other}: it is a shard of another run, which differs in its {what}")]
    ForeignShard { name: String, other: String, what: &'static str },
    #[error("shard {}/{} is repeated: it is in {} and in {}", shard.number, shard.count, names[0], names[1])]
    RepeatedShard { shard: Shard, names: [String; 2] },
    #[error("{} missing: {}", plural(numbers.len(), "shard is", "shards are"), listed(numbers, *count))]
    MissingShards { numbers: Vec<usize>, count: usize },
    #[error("cannot start the threads: {0}")]
    NoThreads(String),
    #[error("cannot write to standard output: {0}")]
    NoOutput(String),
}

impl Cause for CannotDeliver {}

fn listed(numbers: &[usize], count: usize) -> String {
    let first = numbers.iter().take(20).map(|number| format!("{number}/{count}")).join(", ");
    if numbers.len() > 20 { first + ", …" } else { first }
}
