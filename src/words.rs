//! Small pieces that many messages share.

use itertools::Itertools;
use num_traits::Zero;

use crate::arith::decimal::brief;
use crate::arith::{ExactMatrix, Rational};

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

/// Steps that are counted from zero, as a user would give them.
pub fn from_one(sequence: &[usize]) -> String {
    sequence.iter().map(|k| k + 1).join(",")
}

/// As the language and `--matrix` read it.
pub fn literal(matrix: &ExactMatrix) -> String {
    format!("[{}]", matrix.to_rationals().row_iter().map(|row| row.iter().join(",")).join(";"))
}
