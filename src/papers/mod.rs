//! The papers that are built in, one folder each.

pub(crate) mod wright_lee;

use crate::api::family::FamilyReader;
use crate::commands::Command;
use crate::request::table::OptionRow;

/// The first gives the general commands their default problem.
pub static ALL: &[&BuiltInPaper] = &[&wright_lee::commands::PAPER];

pub struct BuiltInPaper {
    pub commands: &'static [&'static Command],
    /// Those that it adds to the table of `Request`.
    pub options: fn() -> &'static [OptionRow],
    /// That of its own commands.
    pub family: FamilyReader,
}
