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
pub mod theorems;
pub mod witness;
pub mod wright_lee;

use itertools::Itertools;
use num_traits::Zero;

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
    const SHOWN: usize = 8;
    let [first @ .., last] = vector else { return "()".into() };
    if vector.len() <= 12 {
        return format!("({})", vector.iter().map(brief).join(", "));
    }
    let present = vector.iter().zip(1..).filter(|(entry, _)| !entry.is_zero()).collect_vec();
    // Its first entries alone could pass for the zero vector.
    if present.len() > SHOWN && present[0].1 <= SHOWN || present.is_empty() {
        return format!("({}, …, {})", first.iter().take(SHOWN).map(brief).join(", "), brief(last));
    }
    let terms = present.iter().take(SHOWN).map(|(entry, place)| format!("{}*e({place})", brief(entry))).join(" + ");
    if present.len() > SHOWN { terms + " + …" } else { terms }
}

pub fn plural(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}
