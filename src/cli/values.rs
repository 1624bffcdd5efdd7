//! The library's enums as values of options.

use clap::ValueEnum;
use clap::builder::PossibleValue;

use crate::model::Order;
use crate::settings::Method;

impl ValueEnum for Order {
    fn value_variants<'a>() -> &'a [Self] {
        &Self::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.name()).help(self.summary()))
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
            Self::Structured => "Polynomial time, for the paper's families",
        };
        Some(PossibleValue::new(self.name()).help(help))
    }
}
