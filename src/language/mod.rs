//! The claim language: its syntax, names and shapes. docs/language.md is its manual.

pub(crate) mod builtins;
mod hints;
pub(crate) mod mistake;
pub(crate) mod resolve;
pub(crate) mod syntax;
#[cfg(test)]
mod tests;
pub(crate) mod tree;
pub(crate) mod uses;
pub(crate) mod written_out;
