//! From options to problems and settings.

use std::path::Path;

use itertools::Itertools;

use super::Context;
use super::args::{Common, ProblemArgs};
use crate::arith::number::parse_number;
use crate::arith::{ExactMatrix, Rational};
use crate::error::{Result, bail, excerpt};
use crate::limits;
use crate::model::{Family, Problem, linspace, random_d};
use crate::read::{Source, Wanted, read_bytes, stream_name};
use crate::settings::Settings;

const DEFAULT_N: usize = 6;
/// `--d random:SEED` draws multiples of one over this.
const RANDOM_D_STEPS: u32 = 1000;

pub fn parse_list(option: &str, text: &str) -> Result<Vec<Rational>> {
    let entries = text.trim().trim_start_matches(['[', '(']).trim_end_matches([']', ')', ',']);
    let entries =
        if entries.contains(',') { entries.split(',').collect_vec() } else { entries.split_whitespace().collect() };
    entries
        .into_iter()
        .zip(1..)
        .map(|(entry, place)| parse_number(entry).map_err(|error| error.at(format!("{option}, entry {place}"))))
        .collect()
}

fn parse_sizes(text: &str) -> Result<Vec<usize>> {
    let size = |part: &str| -> Result<usize> {
        match part.trim().parse::<usize>() {
            Ok(n @ 2..=limits::FAMILY_N) => Ok(n),
            _ => bail!(
                "--n must be a whole number of at least 2 (or a range 2..8, or a list 4,6,100), but has `{}`; the limit is {}, or {} for `expect --float` and `simulate`",
                excerpt(part),
                limits::DENSE_N,
                limits::FAMILY_N
            ),
        }
    };
    let range = |part: &str| -> Result<_> {
        let (first, last) = part.split_once("..").unwrap_or((part, part));
        let range = size(first)?..=size(last.trim_start_matches('='))?;
        if range.is_empty() { bail!("--n {} is an empty range", excerpt(part)) } else { Ok(range) }
    };
    Ok(text.split(',').map(range).collect::<Result<Vec<_>>>()?.into_iter().flatten().unique().collect())
}

pub fn source_name(path: &Path) -> String {
    stream_name(path)
}

impl Context<'_> {
    /// A file, or standard input for `-`.
    pub fn read(&mut self, path: &Path, limit: usize) -> Result<Vec<u8>> {
        Ok(read_bytes(path, limit, &mut self.stdin)?)
    }

    /// A symmetric matrix from a file, from standard input, or written out in brackets.
    pub fn read_symmetric<T>(&mut self, path: &Path, convert: impl FnOnce(ExactMatrix) -> Result<T>) -> Result<T> {
        let source = Source::of(path);
        let (loaded, name) = (source.load(Wanted::Symmetric, &mut self.stdin)?, source.name());
        loaded.warnings.iter().for_each(|warning| self.warn(&format!("{name}: {warning}")));
        convert(ExactMatrix::from_rationals(&loaded.matrix)).map_err(|error| error.at(&name))
    }

    /// `start` is `--x0`, whose length gives n like that of any list.
    pub fn problems(&mut self, args: &ProblemArgs, start: Option<&[Rational]>) -> Result<Vec<Problem>> {
        let problems = match &args.matrix {
            Some(path) => {
                let sizes = args.n.as_deref().map(parse_sizes).transpose()?;
                let problem = self.read_symmetric(path, Problem::from_exact)?;
                if sizes.is_some_and(|sizes| sizes != [problem.n()]) {
                    bail!("--n disagrees with --matrix, which has n = {}; leave --n out", problem.n());
                }
                vec![problem]
            }
            None => families(args, start.map(<[_]>::len))?.into_iter().map(Family::build).collect::<Result<_>>()?,
        };
        if let Some((start, problem)) =
            start.and_then(|start| Some((start, problems.iter().find(|problem| problem.n() != start.len())?)))
        {
            bail!("--x0 has {} entries, but n is {}", start.len(), problem.n());
        }
        Ok(problems)
    }

    pub fn one_problem(&mut self, args: &ProblemArgs, start: Option<&[Rational]>) -> Result<Problem> {
        if args.n.as_deref().map(parse_sizes).transpose()?.is_some_and(|sizes| sizes.len() > 1) {
            bail!("this command takes a single --n; ranges and lists are for claims and rates");
        }
        Ok(self.problems(args, start)?.remove(0))
    }

    pub fn settings(&self, common: &Common) -> Result<Settings> {
        let defaults = Settings::default();
        let settings = Settings {
            method: common.method,
            rho: common.rho.clone().unwrap_or(defaults.rho),
            digits: common.digits.unwrap_or(defaults.digits),
            time_limit: common.time_limit,
            progress: self.progress.clone(),
            ..defaults
        };
        settings.validate()?;
        Ok(settings)
    }
}

/// One family for each n, with just the parameters that were set.
pub fn families(args: &ProblemArgs, start_length: Option<usize>) -> Result<Vec<Family>> {
    let u = args.u.as_deref().map(|u| parse_list("--u", u)).transpose()?;
    let (seed, listed) = match args.d.as_deref() {
        None | Some("linspace") => (None, None),
        Some(d) => {
            match d.strip_prefix("random").map(|rest| rest.strip_prefix(':').and_then(|seed| seed.parse::<u64>().ok()))
            {
                Some(None) => bail!("--d random needs a seed that is a whole number, as in random:1"),
                Some(seed) => (seed, None),
                None if d.starts_with(char::is_alphabetic) => {
                    bail!("--d is linspace, random:SEED or a list a,b,…, not `{}`", excerpt(d))
                }
                None => (None, Some(parse_list("--d", d)?)),
            }
        }
    };
    let implied = [("--d", listed.as_ref().map(Vec::len)), ("--u", u.as_ref().map(Vec::len)), ("--x0", start_length)]
        .into_iter()
        .find_map(|(option, length)| Some((option, length?)));
    let sizes = match (&args.n, implied) {
        (Some(sizes), _) => parse_sizes(sizes)?,
        (None, Some((option, ..2))) => bail!("{option} needs at least 2 entries, since n is at least 2"),
        (None, implied) => vec![implied.map_or(DEFAULT_N, |(_, length)| length)],
    };
    let family = |n: usize| {
        let d = listed
            .clone()
            .or(seed.map(|seed| random_d(n, RANDOM_D_STEPS, seed)))
            .or(args.d.as_ref().map(|_| linspace(n)));
        Family { n, delta: args.delta.clone(), eps: args.eps.clone(), d, u: u.clone() }
    };
    Ok(sizes.into_iter().map(family).collect())
}
