//! From the options about the problem and the steps to a subject.

use std::path::Path;

use itertools::Itertools;

use super::input::Inputs;
use super::options::{Common, StepArgs};
use super::usage::Usage;
use crate::api::subject::{Diagonal, StepKind, Subject};
use crate::arith::Rational;
use crate::arith::number::parse_number;
use crate::error::{Result, excerpt};
use crate::limits;
use crate::prove::Coverage;
use crate::read::Wanted;

pub fn list(option: &str, text: Option<&String>) -> Result<Option<Vec<Rational>>> {
    let Some(text) = text else { return Ok(None) };
    let entries = text.trim().trim_start_matches(['[', '(']).trim_end_matches([']', ')', ',']);
    let entries =
        if entries.contains(',') { entries.split(',').collect_vec() } else { entries.split_whitespace().collect() };
    let number = |(entry, place)| parse_number(entry).map_err(|error| error.at(format!("{option}, entry {place}")));
    entries.into_iter().zip(1..).map(number).collect::<Result<_>>().map(Some)
}

fn size(text: &str) -> Result<usize, Usage> {
    text.trim().parse().ok().filter(|n| (2..=limits::FAMILY_N).contains(n)).ok_or_else(|| Usage::NotSize(excerpt(text)))
}

fn sizes(text: &str) -> Result<Vec<usize>, Usage> {
    let mut sizes = Vec::new();
    for part in text.split(',') {
        let (first, last) = part.split_once("..").unwrap_or((part, part));
        let range = size(first)?..=size(last.trim_start_matches('='))?;
        if range.is_empty() {
            return Err(Usage::EmptyRange(excerpt(part)));
        }
        sizes = sizes.into_iter().chain(range).unique().collect();
    }
    Ok(sizes)
}

fn diagonal(text: &String) -> Result<Diagonal> {
    if let Some(rest) = text.strip_prefix("random") {
        let seed = rest.strip_prefix(':').and_then(|seed| seed.parse().ok());
        return Ok(Diagonal::Random(seed.ok_or(Usage::NoSeed)?));
    }
    match text.as_str() {
        "linspace" => Ok(Diagonal::EvenlySpaced),
        _ if text.starts_with(char::is_alphabetic) => Err(Usage::NotDiagonal(excerpt(text)).into()),
        _ => Ok(Diagonal::Listed(list("--d", Some(text))?.unwrap_or_default())),
    }
}

fn assignment<'a>(option: &'static str, text: &'a str) -> Result<(String, &'a str), Usage> {
    let parts = text.split_once('=').filter(|(name, value)| !name.trim().is_empty() && !value.is_empty());
    parts.map(|(name, value)| (name.trim().into(), value)).ok_or_else(|| Usage::NotAssignment(option, excerpt(text)))
}

fn step_kind(args: &StepArgs, inputs: &mut Inputs) -> Result<StepKind> {
    Ok(match &args.iteration {
        Some(path) => StepKind::Written(inputs.text(path)?),
        None if args.kaczmarz => StepKind::Kaczmarz,
        None if args.blocks.is_empty() => StepKind::Coordinates,
        None => StepKind::Blocks(args.blocks.clone()),
    })
}

pub fn subject(Common { problem, steps, .. }: &Common, inputs: &mut Inputs) -> Result<Subject> {
    let from = problem
        .n
        .as_deref()
        .map(str::trim)
        .and_then(|text| if text == "all" { Some("2") } else { text.strip_suffix("..") });
    let mut subject = Subject {
        sizes: from.map(|from| size(from).map(|n| vec![n])).or(problem.n.as_deref().map(sizes)).transpose()?,
        coverage: Coverage { every_n: from.is_some(), region: problem.region },
        d: problem.d.as_ref().map(diagonal).transpose()?,
        u: list("--u", problem.u.as_ref())?,
        written: problem.problem.clone(),
        omega: steps.omega.clone(),
        steps: step_kind(steps, inputs)?,
        sequence: Some(steps.sequence.clone()).filter(|sequence| !sequence.is_empty()),
        ..Subject::default()
    };
    for (name, value) in [("delta", &problem.delta), ("eps", &problem.eps)] {
        subject.set.extend(value.clone().map(|value| (name.into(), value)));
    }
    for text in &problem.set {
        let (name, value) = assignment("--set", text)?;
        subject.set.push((name, value.into()));
    }
    let wanted = if steps.kaczmarz { Wanted::AnyShape } else { Wanted::Symmetric };
    subject.matrix = problem.matrix.as_ref().map(|path| inputs.matrix(path, wanted)).transpose()?;
    for text in &problem.load {
        let (name, path) = assignment("--load", text)?;
        subject.loaded.push((name, inputs.matrix(Path::new(path), Wanted::AnyShape)?.1));
    }
    Ok(subject)
}
