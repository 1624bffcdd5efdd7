//! The types of options that are more than a number or a word.

use std::sync::LazyLock;

use clap::builder::PossibleValue;
use itertools::Itertools;
use num_traits::ToPrimitive;
use serde::{Deserialize, Serialize};

use super::fault::BadOption;
use super::value::{Argument, OptionShape, OptionValue};
use crate::arith::integer;
use crate::arith::ratios::equal_ratios;
use crate::error::{Result, excerpt};
use crate::limits;
use crate::model::Order;
use crate::settings::Method;

/// The sizes n that a request is about.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dimensions {
    /// Each of these, one by one.
    Listed(Vec<usize>),
    /// Every n from this one on, as a theorem.
    From(usize),
}

/// How many epochs a request is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Epochs {
    /// This many.
    UpTo(usize),
    /// Every epoch, as a theorem.
    All,
}

/// Where a search draws its problems, or which matrices a region covers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SearchFamily {
    /// The paper's family if the claim names its parameters, and otherwise both kinds in turn.
    #[default]
    Auto,
    /// The paper's family.
    Paper,
    /// Positive definite matrices.
    Random,
    /// Positive definite matrices with a unit diagonal.
    Correlation,
}

/// How a result is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// For people to read.
    #[default]
    Text,
    /// The whole result, with rationals as strings.
    Json,
    /// One table, in full precision.
    Csv,
    /// Tables in Markdown.
    Markdown,
    /// Tables that need only booktabs.
    Latex,
}

/// One part of a sweep or a search: every `count`th point or trial, from the one with this number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Shard {
    /// From 1 to `count`.
    pub number: usize,
    /// The number of all parts.
    pub count: usize,
}

impl Shard {
    /// The part with this number, of so many.
    pub fn new(number: usize, count: usize) -> Self {
        Self { number, count }
    }

    pub(crate) fn is_valid(self) -> bool {
        (1..=self.count).contains(&self.number) && self.count <= limits::SHARDS
    }
}

impl OptionValue for Shard {
    fn parse(word: &str, _: &str) -> Result<Self> {
        let numbers = word.split('/').map(|number| number.trim().parse().unwrap_or(0)).collect_tuple();
        let shard = numbers.map(|(number, count)| Self { number, count });
        Ok(shard.filter(|shard| shard.is_valid()).ok_or(BadOption::NotShard)?)
    }

    fn argument(&self) -> Argument {
        Argument::Word(format!("{}/{}", self.number, self.count))
    }
}

fn size(text: &str) -> Result<usize, BadOption> {
    let size = text.trim().parse().ok().filter(|n| (2..=limits::FAMILY_N).contains(n));
    size.ok_or_else(|| BadOption::NotSize(excerpt(text)))
}

/// One item of a list: a size, or a range in any of its spellings.
fn sizes_of(item: &str) -> Result<Vec<usize>, BadOption> {
    let malformed = || BadOption::NotSize(excerpt(item));
    let whole = |text: &str| text.trim().parse::<i32>().map_err(|_| malformed());
    let (first, step, last) = match item.trim().replace("..=", ":").replace("..", ":").split(':').collect_vec()[..] {
        ["log", first, last, count] => {
            let (first, last) = (integer(size(first)?), integer(size(last)?));
            let count = usize::try_from(whole(count)?).ok().filter(|&count| count <= limits::FAMILY_N);
            let points = count.and_then(|count| equal_ratios(&first, &last, count)).ok_or_else(malformed)?;
            return Ok(points.iter().filter_map(|point| point.round().to_usize()).collect());
        }
        [only] => (size(only)?, 1, size(only)?),
        [first, last] => (size(first)?, 1, size(last)?),
        // NumPy has the step last, and such a range would have one size at most.
        [first, stop, step] if whole(step)? > 0 && whole(stop)?.saturating_sub(whole(step)?) >= whole(first)? => {
            return Err(BadOption::StepLast(excerpt(item), excerpt(&format!("{first}:{step}:{stop}"))));
        }
        [first, step, last] => (size(first)?, whole(step)?, size(last)?),
        _ => return Err(malformed()),
    };
    let stride = step.unsigned_abs() as usize;
    let sizes = match step {
        0 => return Err(malformed()),
        1.. => (first..=last).step_by(stride).collect_vec(),
        _ => (last..=first).rev().step_by(stride).collect_vec(),
    };
    if sizes.is_empty() { Err(BadOption::EmptyRange(excerpt(item))) } else { Ok(sizes) }
}

impl OptionValue for Dimensions {
    fn parse(word: &str, _: &str) -> Result<Self> {
        if word.trim() == "all" {
            return Ok(Self::From(2));
        }
        if let Some(first) = word.trim().strip_suffix("..") {
            return Ok(Self::From(size(first)?));
        }
        let mut sizes = Vec::new();
        for part in word.split(',') {
            sizes = sizes.into_iter().chain(sizes_of(part)?).unique().collect();
        }
        Ok(Self::Listed(sizes))
    }

    fn argument(&self) -> Argument {
        Argument::Word(match self {
            Self::Listed(sizes) => sizes.iter().join(","),
            Self::From(first) => format!("{first}.."),
        })
    }
}

impl OptionValue for Epochs {
    fn parse(word: &str, flag: &str) -> Result<Self> {
        match word {
            "all" => Ok(Self::All),
            _ => Ok(Self::UpTo(word.parse().map_err(|_| BadOption::not(flag, "a whole number, or `all`", word))?)),
        }
    }

    fn argument(&self) -> Argument {
        Argument::Word(if let Self::UpTo(count) = self { count.to_string() } else { "all".into() })
    }
}

/// One of a few values, each with its name and its help.
trait OneOfFew: Copy + PartialEq {
    fn all() -> Vec<(Self, &'static str, &'static str)>;
}

impl<C: OneOfFew> OptionValue for C {
    fn parse(word: &str, flag: &str) -> Result<Self> {
        // The claim language writes an underscore for the hyphen.
        let found = Self::all().into_iter().find(|(_, name, _)| *name == word.replace('_', "-"));
        let expected = || format!("one of {}", Self::all().iter().map(|(_, name, _)| name).join(", "));
        Ok(found.ok_or_else(|| BadOption::not(flag, &expected(), word))?.0)
    }

    fn argument(&self) -> Argument {
        let (_, name, _) = Self::all().into_iter().find(|(value, ..)| value == self).expect("all are listed");
        Argument::Word(name.into())
    }

    fn shape() -> OptionShape {
        OptionShape {
            choices: Self::all().into_iter().map(|(_, name, help)| (name, help)).collect(),
            ..OptionShape::default()
        }
    }
}

impl OneOfFew for Order {
    fn all() -> Vec<(Self, &'static str, &'static str)> {
        Self::ALL.map(|order| (order, order.name(), order.summary())).into()
    }
}

impl OneOfFew for Method {
    fn all() -> Vec<(Self, &'static str, &'static str)> {
        let helps = [
            (Self::Auto, "The fastest engine that applies"),
            (Self::Enumerate, "All n! permutations, one by one"),
            (Self::Subsets, "A recursion over the 2ⁿ subsets, for any matrix and any steps"),
            (Self::Structured, "Polynomial time, for a diagonal plus rank one, as the paper's matrices are"),
        ];
        helps.map(|(method, help)| (method, method.name(), help)).into()
    }
}

impl OneOfFew for Format {
    fn all() -> Vec<(Self, &'static str, &'static str)> {
        vec![
            (Self::Text, "text", "For people to read"),
            (Self::Json, "json", "The whole result"),
            (Self::Csv, "csv", "One table, in full precision"),
            (Self::Markdown, "markdown", "Tables"),
            (Self::Latex, "latex", "Tables that need only booktabs"),
        ]
    }
}

impl OneOfFew for SearchFamily {
    fn all() -> Vec<(Self, &'static str, &'static str)> {
        vec![
            (
                Self::Auto,
                "auto",
                "The paper's family if the claim names its parameters, and otherwise both kinds in turn",
            ),
            (Self::Paper, "paper", "The paper's family, with random parameters"),
            (Self::Random, "random", "Positive definite matrices"),
            (Self::Correlation, "correlation", "Positive definite matrices with a unit diagonal, near every rank"),
        ]
    }
}

/// Programs put these two public types into command lines of their own.
macro_rules! value_enum {
    ($($type:ty),*) => {$(
        impl clap::ValueEnum for $type {
            fn value_variants<'a>() -> &'a [Self] {
                static ALL: LazyLock<Vec<$type>> = LazyLock::new(|| <$type>::all().iter().map(|choice| choice.0).collect());
                &ALL
            }

            fn to_possible_value(&self) -> Option<PossibleValue> {
                let (_, name, help) = Self::all().into_iter().find(|(value, ..)| value == self)?;
                Some(PossibleValue::new(name).help(help))
            }
        }
    )*};
}

value_enum!(Order, Method);
