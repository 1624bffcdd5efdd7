#![allow(dead_code, missing_docs)]
mod arith;
mod engine;
mod error;
mod limits;
mod problem;
mod settings;
