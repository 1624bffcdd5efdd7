//! Exact numbers, matrices and polynomials, and the tests that decide their sign.

pub mod algebraic;
pub mod annihilator;
pub mod ball;
pub mod bernstein;
pub mod cross_term;
pub mod crt;
pub mod decimal;
pub mod echelon;
pub mod effort;
pub mod enclosure;
pub mod floats;
pub mod in_n;
pub mod inverse;
pub mod matrix;
pub mod number;
pub mod pair;
pub mod partitions;
pub mod pencil;
pub mod poly;
pub mod poly_matrix;
pub mod product;
pub mod radical;
pub mod rational;
pub mod ratios;
pub mod real;
pub mod real_root;
pub mod ring;
pub mod seeded;
pub mod semidefinite;
pub mod short_echelon;
pub mod transcendental;
pub mod uncertain;
pub mod univariate;

pub use enclosure::Enclosure;
pub use matrix::ExactMatrix;
pub use rational::{Rational, fraction, integer};
