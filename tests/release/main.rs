//! What the releases promised: their Rust interface, their JSON, their files and their random streams.
//! Both called themselves 0.1.0. The first is commit 15d3e0f, and the second is commit 06e1b8d.
//! Nothing here, or in fixtures/release-*, changes when the product does.

mod compare;
mod interface;
mod stored;
