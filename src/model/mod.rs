//! What is computed about, as data: problems, their parameters, iterations and orders.

pub(crate) mod describe;
mod fault;
mod hessian;
mod instance;
mod iteration;
pub(crate) mod matrix_set;
mod order;
pub(crate) mod parameter;
mod problem;
mod recognise;
mod rule;
pub(crate) mod scaling;
pub(crate) mod steps;

pub(crate) use fault::Fault;
pub(crate) use hessian::{Hessian, RankOne};
pub(crate) use instance::Instance;
pub(crate) use iteration::{Iteration, Quotient, Unscaled};
pub(crate) use matrix_set::MatrixSet;
pub use order::Order;
pub(crate) use order::Schedule;
pub(crate) use parameter::{Domain, Given, Parameter};
pub use problem::Problem;
pub(crate) use problem::{FamilyNames, Member, Origin, Regime};
pub(crate) use rule::Rule;
