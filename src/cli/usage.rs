//! What can be wrong with a command line that the parser accepts.

use std::fmt::{Display, Formatter, Result};

use crate::api::subject::Shard;
use crate::error::Cause;
use crate::limits;
use crate::words::plural;

/// Users' text in here is shortened already.
#[derive(Debug)]
pub enum Usage {
    NotSize(String),
    EmptyRange(String),
    NoSeed,
    NotDiagonal(String),
    /// The option, and what it was given.
    NotAssignment(&'static str, String),
    RelationAsFile(String),
    NoClaims,
    ReportFormat,
    NotShard,
    /// The option, which goes only with claims, `eval` and `rates`.
    NotForCommand(&'static str),
    CertificateOfShard,
    PlotWithoutSweep,
    PlotIsSvg,
    NoShard,
    TruncatedShard,
    DamagedShard,
    OtherVersion(String),
    /// Two files, and what differs between them.
    ForeignShard {
        name: String,
        other: String,
        what: &'static str,
    },
    RepeatedShard(Shard, [String; 2]),
    /// With the number of all.
    MissingShards(Vec<usize>, usize),
    Threads,
    CannotStart(String),
    CannotPrint(String),
}

impl Cause for Usage {}
impl std::error::Error for Usage {}

impl Display for Usage {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::NotSize(text) => write!(
                f,
                "--n must be a whole number of at least 2 (or a range 2..8 or 5.., a list 4,6,100, or all), but has `{text}`; the limit is {}, or {} for `expect --float` and `simulate`",
                limits::DENSE_N,
                limits::FAMILY_N
            ),
            Self::EmptyRange(text) => write!(f, "--n {text} is an empty range"),
            Self::NoSeed => f.write_str("--d random needs a seed that is a whole number, as in random:1"),
            Self::NotDiagonal(text) => write!(f, "--d is linspace, random:SEED or a list a,b,…, not `{text}`"),
            Self::NotAssignment(option, text) => {
                write!(f, "{option} takes a name, an equals sign and a value, not `{text}`")
            }
            Self::RelationAsFile(text) => write!(
                f,
                "there is no file `{text}`; a relation or another statement is given with -e, and --iteration takes a file with one"
            ),
            Self::NoClaims => {
                f.write_str("give a file of claims, or one with -e, as in: verify check -e 'M(A) <= rho*A'")
            }
            Self::ReportFormat => {
                f.write_str("a report writes CSV and LaTeX into its folder; --format here is text or json")
            }
            Self::NotShard => {
                write!(f, "a shard is K/N with K from 1 to N, as in 3/10, and N at most {}", super::shard::MOST_SHARDS)
            }
            Self::NotForCommand(option) => {
                write!(f, "{option} is for the searches and sweeps of claims, `eval` and `rates`")
            }
            Self::CertificateOfShard => {
                f.write_str("--certificate does not go with --shard; write it in a run of its own")
            }
            Self::PlotWithoutSweep => f.write_str(
                "--plot draws a sweep; give several values, as in --n 2..8 or --omega 1:0.1:1.9, and no --trials",
            ),
            Self::PlotIsSvg => f.write_str("--plot writes SVG, so it needs a name that ends in .svg"),
            Self::NoShard => f.write_str("this is not a shard; those are what a command prints under --shard K/N"),
            Self::TruncatedShard => f.write_str("this shard is truncated; run it again"),
            Self::DamagedShard => f.write_str("this shard was changed or damaged after it was written; run it again"),
            Self::OtherVersion(version) => {
                write!(f, "this shard has version {version} of the format; merge it with the program that wrote it")
            }
            Self::ForeignShard { name, other, what } => {
                write!(f, "{name} is foreign to {other}: it is a shard of another run, which differs in its {what}")
            }
            Self::RepeatedShard(Shard { number, count }, [first, second]) => {
                write!(f, "shard {number}/{count} is repeated: it is in {first} and in {second}")
            }
            Self::MissingShards(numbers, count) => {
                let listed =
                    numbers.iter().take(20).map(|number| format!("{number}/{count}")).collect::<Vec<_>>().join(", ");
                write!(
                    f,
                    "{} missing: {listed}{}",
                    plural(numbers.len(), "shard is", "shards are"),
                    if numbers.len() > 20 { ", …" } else { "" }
                )
            }
            Self::Threads => write!(f, "--threads must be from 1 to the limit of {}", limits::THREADS),
            Self::CannotStart(cause) => write!(f, "cannot start the threads: {cause}"),
            Self::CannotPrint(cause) => write!(f, "cannot write to standard output: {cause}"),
        }
    }
}
