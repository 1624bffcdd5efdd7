//! What callers ask for: the library's functions, and one request and one result for each command.

pub mod library;
