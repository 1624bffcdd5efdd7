//! What is known of an option, and the macro that declares a table of them.

use super::Request;
use super::effect::Effect;
use super::value::OptionShape;

pub const PROBLEM: &str = "Problem";
pub const STEPS: &str = "Steps [default: the exact line search on each coordinate, which is Gauss–Seidel]";
pub const COMPUTATION: &str = "Computation";
pub const OUTPUT: &str = "Output";

/// The kinds of command, by which an option says who takes it. A command's own name is a kind too.
pub mod kind {
    pub const ANY: &str = "any";
    /// It is about a problem and its steps.
    pub const COMPUTES: &str = "computes";
    /// It takes many instances, and so can be done in shards.
    pub const SWEEPS: &str = "sweeps";
    /// It reads the claim language, and is exact whatever is asked.
    pub const EXACT: &str = "exact";
    /// It gives verdicts.
    pub const PROVES: &str = "proves";
    /// It follows the objective from epoch to epoch, and can draw that.
    pub const CURVES: &str = "curves";
    /// It takes a start x⁰.
    pub const STARTS: &str = "starts";
}

pub struct OptionRow {
    pub name: &'static str,
    pub help: &'static str,
    pub shape: OptionShape,
    pub heading: &'static str,
    pub value_name: &'static str,
    /// A command takes it if it is of one of these kinds.
    pub kinds: &'static [&'static str],
    pub short: Option<char>,
    /// Its values are parted by commas.
    pub is_list: bool,
    pub is_positional: bool,
    pub is_required: bool,
    /// It changes no result, so the shards of one run may differ in it.
    pub is_local: bool,
    pub excludes: &'static [&'static str],
    /// Those of these that the command has must be set too.
    pub needs: &'static [&'static str],
    /// It is also given the kinds of the command.
    pub effect: fn(&Request, &[&str]) -> Effect,
}

impl OptionRow {
    pub fn plain(name: &'static str, help: &'static str, shape: OptionShape) -> Self {
        Self {
            name,
            help: help.trim(),
            shape,
            heading: "Options",
            value_name: "",
            kinds: &[kind::COMPUTES],
            short: None,
            is_list: false,
            is_positional: false,
            is_required: false,
            is_local: false,
            excludes: &[],
            needs: &[],
            effect: |_, _| Effect::Always,
        }
    }

    pub fn flag(&self) -> String {
        if self.is_positional { format!("`{}`", self.name) } else { flag(self.name) }
    }
}

/// Messages name an option so, and each front end respells that.
pub fn flag(name: &str) -> String {
    format!("--{}", name.replace('_', "-"))
}

/// Declares a struct with a field for each option. The braces after a field hold what differs from `OptionRow::plain`.
macro_rules! options {
    (
        $(#[$attribute:meta])* $visibility:vis struct $name:ident { $($other_fields:tt)* }
        $(#[doc = $help:literal] $field:ident: $type:ty { $($key:ident: $value:expr),* })*
    ) => {
        #[derive(Clone, Debug, Default)]
        #[allow(rustdoc::broken_intra_doc_links, reason = "a field's words are its help too, where a bracket is no link")]
        $(#[$attribute])*
        $visibility struct $name {
            $($other_fields)*
            $(#[doc = $help] pub $field: $type,)*
        }

        impl $name {
            pub(crate) fn rows() -> &'static [OptionRow] {
                use $crate::request::value::Field;
                static ROWS: std::sync::LazyLock<Vec<OptionRow>> = std::sync::LazyLock::new(|| {
                    vec![$(OptionRow { $($key: $value,)* ..OptionRow::plain(stringify!($field), $help, <$type>::shape()) }),*]
                });
                &ROWS
            }

            /// Gives the argument back if no field has this name.
            pub(crate) fn fill(&mut self, name: &str, argument: Argument) -> Result<Option<Argument>> {
                use $crate::request::value::Field;
                let Some(row) = Self::rows().iter().find(|row| row.name == name) else { return Ok(Some(argument)) };
                $(if name == stringify!($field) {
                    return self.$field.receive(argument, row).map(|()| None);
                })*
                unreachable!("each row has its field")
            }

            pub(crate) fn own_arguments(&self) -> Vec<(String, Argument)> {
                use $crate::request::value::Field;
                let mut all = Vec::new();
                $(all.extend(self.$field.arguments().into_iter().map(|argument| (stringify!($field).to_string(), argument)));)*
                all
            }
        }
    };
}

pub(crate) use options;
