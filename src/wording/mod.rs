//! The words for every error, warning, reason and witness. The rest of the library passes data, so
//! nothing can decide by the text of a message, and only this folder and `cli` name a flag.

pub mod model;
mod number;
mod reach;
mod read;
mod reason;
mod wright_lee;

/// The letter that a parameter's name spells out, or the name.
pub fn symbol(name: &str) -> &str {
    match name {
        "delta" => "δ",
        "eps" => "ε",
        "omega" => "ω",
        _ => name,
    }
}
