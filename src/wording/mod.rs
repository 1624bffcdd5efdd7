//! The words for every error, warning, reason and witness. The rest of the library passes data, so
//! nothing can decide by the text of a message, and only this folder and `cli` name a flag.

mod files;
pub mod formula;
mod language;
pub mod model;
mod number;
pub mod polynomial;
mod reach;
mod read;
mod reason;
pub mod request;
mod search;
mod theorems;
pub mod witness;
pub mod wright_lee;

use itertools::Itertools;

use crate::arith::Rational;
use crate::arith::decimal::brief;

/// The letter that a parameter's name spells out, or the name.
pub fn symbol(name: &str) -> &str {
    match name {
        "delta" => "δ",
        "eps" => "ε",
        "omega" => "ω",
        _ => name,
    }
}

/// A vector for people to read: at most twelve entries.
pub fn abridged(vector: &[Rational]) -> String {
    match vector {
        [first @ .., last] if vector.len() > 12 => {
            format!("({}, …, {})", first.iter().take(8).map(brief).join(", "), brief(last))
        }
        _ => format!("({})", vector.iter().map(brief).join(", ")),
    }
}

pub fn plural(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}
