//! Exact averages of coordinate descent over all n! orders, and proofs or refutations of claims
//! about them.
//!
//! The subject is Wright and Lee's analysis of random-permutation coordinate descent (RPCD) on
//! f(x) = ½xᵀAx, through the operator M(X) = E\[TᵀXT\], where T is one epoch in a random order.
//! A [`Verdict`] rests on exact arithmetic, or on floats with a proved error.
//!
//! ```
//! use rpcd_verify::{Family, Order, Settings, Verdict, check, check_paper, expect, parse_number, rate};
//!
//! let problem = Family::new(3).delta(parse_number("0.1")?).eps(parse_number("1/5")?).build()?;
//! let settings = Settings::default();
//!
//! // The matrix of E f after one epoch, over all 3! orders.
//! let after_one_epoch = expect(&problem, Order::Rpcd, 1, &settings)?;
//! assert_eq!(after_one_epoch[(1, 1)].to_string(), "3699/22000");
//!
//! // A claim of the paper, and a false one of our own.
//! assert_eq!(check_paper(&["lemma-3.3/remainder"], &problem, &settings)?[0].verdict, Verdict::Holds);
//! let outcome = &check("M(A) <= A/2", &problem, &settings)?[0];
//! assert_eq!(outcome.verdict, Verdict::Fails);
//! println!("{}", outcome.witness.as_ref().unwrap());
//!
//! // The factor by which E f shrinks each epoch, proved to nine digits.
//! let factor = rate(&problem, Order::Rpcd, &settings)?.enclosure.unwrap();
//! assert!(&factor.upper - &factor.lower <= parse_number("1e-9")?);
//! # Ok::<(), rpcd_verify::Error>(())
//! ```
//!
//! A [`Request`] reaches all else that the `verify` command does: every n, regions, other iterations, searches and
//! certificates. `examples/request.rs` shows it.

mod api;
mod arith;
/// The `verify` binary's entry point. It is not part of the library's interface.
#[doc(hidden)]
pub mod cli;
mod commands;
mod deliver;
mod engine;
mod error;
mod language;
mod library;
mod limits;
mod model;
mod output;
mod papers;
mod prove;
#[cfg(feature = "python")]
mod python;
mod rate;
mod read;
mod request;
mod search;
mod settings;
mod sync;
mod words;

pub use api::outcome::Outcome;
pub use arith::number::parse_number;
pub use arith::{Enclosure, Rational};
pub use error::Error;
pub use library::{Response, check, expect, expect_float, rate};
pub use model::{Order, Problem};
pub use nalgebra::DMatrix;
pub use papers::wright_lee::check_paper;
pub use papers::wright_lee::family::Family;
pub use prove::outcome::{Constant, Scope, Verdict};
pub use prove::witness::Witness;
pub use rate::Rate;
pub use read::{MatrixFile, read_matrix};
pub use request::{Dimensions, Epochs, Format, MatrixInput, Request, SearchFamily, Shard, TextInput};
pub use settings::{Method, Progress, Settings};
