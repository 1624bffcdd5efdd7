//! What release 0.1.0 promised: its Rust interface, its JSON, its files and its random streams.
//! Nothing here, or in fixtures/release-0.1.0, changes when the product does.

mod interface;
mod stored;
