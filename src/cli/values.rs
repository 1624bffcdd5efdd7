//! The library's enums as values of options.

use clap::ValueEnum;
use clap::builder::PossibleValue;

use crate::api::search::Source;
use crate::model::Order;
use crate::output::Format;
use crate::settings::Method;

impl ValueEnum for Order {
    fn value_variants<'a>() -> &'a [Self] {
        &Self::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        let value = PossibleValue::new(self.name()).help(self.summary());
        // As the claim language spells it.
        Some(if *self == Self::RcdWeighted { value.alias("rcd_weighted") } else { value })
    }
}

impl ValueEnum for Method {
    fn value_variants<'a>() -> &'a [Self] {
        &Self::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        let help = match self {
            Self::Auto => "The fastest engine that applies",
            Self::Enumerate => "All n! permutations, one by one",
            Self::Subsets => "A recursion over the 2ⁿ subsets, for any matrix and any steps",
            Self::Structured => "Polynomial time, for a diagonal plus rank one, as the paper's matrices are",
        };
        Some(PossibleValue::new(self.name()).help(help))
    }
}

impl ValueEnum for Format {
    fn value_variants<'a>() -> &'a [Self] {
        &[Self::Text, Self::Json, Self::Csv, Self::Markdown, Self::Latex]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(match self {
            Self::Text => "text",
            Self::Json => "json",
            Self::Csv => "csv",
            Self::Markdown => "markdown",
            Self::Latex => "latex",
        }))
    }
}

impl ValueEnum for Source {
    fn value_variants<'a>() -> &'a [Self] {
        &[Self::Auto, Self::Paper, Self::Random, Self::Correlation]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        let (name, help) = match self {
            Self::Auto => {
                ("auto", "The paper's family if the claim names its parameters, and otherwise both kinds in turn")
            }
            Self::Paper => ("paper", "The family (1.13), with random δ, ε and d"),
            Self::Random => ("random", "Positive definite matrices"),
            Self::Correlation => ("correlation", "Positive definite matrices with a unit diagonal, near every rank"),
        };
        Some(PossibleValue::new(name).help(help))
    }
}
