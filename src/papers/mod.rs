//! The papers whose claims are built in, one folder each.

pub(crate) mod wright_lee;
