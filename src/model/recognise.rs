//! Finds the form diag(λ) + c·uuᵀ in a matrix that came without it.

use num_traits::{Signed, Zero};

use super::RankOne;
use crate::arith::rational::{magnitude, power_of_two, to_float};
use crate::arith::{ExactMatrix, Rational, integer};

/// Almost every smaller matrix has the form, and gains nothing by it.
const LEAST_N: usize = 4;
/// With a λ_i/A_ii outside this range, the form costs floats some digits. Up to that n, the general engines serve better.
const TAME_SHARES: std::ops::Range<f64> = 1e-8..10.0;
const GENERAL_N: usize = 20;

/// The parts of a symmetric matrix, where they are exact and every λ is positive.
pub fn rank_one(a: &ExactMatrix) -> Option<RankOne> {
    let (n, entries) = (a.rows(), a.numerators());
    if n < LEAST_N || (0..n).any(|i| entries[(i, i)].is_zero()) {
        return None;
    }
    let partners = |i: usize| (0..n).filter(move |&j| j != i && !entries[(j, i)].is_zero());
    let Some(first) = (0..n).find(|&i| partners(i).next().is_some()) else {
        return with_diagonal(a, integer(0), vec![integer(0); n]);
    };
    // With u_first = 1, the rest of that row is c·u.
    let c = match partners(first).take(2).collect::<Vec<_>>()[..] {
        [j, k] if entries[(j, k)].is_zero() => return None,
        [j, k] => a.entry(first, j) * a.entry(first, k) / a.entry(j, k),
        // One entry off the diagonal leaves c free, and a negative one keeps λ positive.
        [j] => -a.entry(first, j).abs(),
        _ => unreachable!("it has one partner at least"),
    };
    let is_product = |i: usize, j: usize| {
        i == first
            || j == first
            || &entries[(i, j)] * a.denominator() * c.numer() == &entries[(first, i)] * &entries[(first, j)] * c.denom()
    };
    if !(0..n).all(|j| (0..j).all(|i| is_product(i, j))) {
        return None;
    }
    let u: Vec<Rational> = (0..n).map(|i| if i == first { integer(1) } else { a.entry(first, i) / &c }).collect();
    // For floats, the greatest u_i²/A_ii is brought near one.
    let sizes = (0..n).filter(|&i| !u[i].is_zero()).map(|i| magnitude(&u[i]) - magnitude(&a.entry(i, i)) / 2);
    let scale = power_of_two(sizes.max()?);
    with_diagonal(a, c * &scale * &scale, u.iter().map(|entry| entry / &scale).collect())
}

fn with_diagonal(a: &ExactMatrix, c: Rational, u: Vec<Rational>) -> Option<RankOne> {
    let lambda: Vec<Rational> = u.iter().enumerate().map(|(i, u)| a.entry(i, i) - &c * u * u).collect();
    let is_tame = |(i, lambda): (usize, &Rational)| TAME_SHARES.contains(&to_float(&(lambda / a.entry(i, i))));
    let is_of_use = a.rows() > GENERAL_N || lambda.iter().enumerate().all(is_tame);
    (is_of_use && lambda.iter().all(Signed::is_positive)).then_some(RankOne { lambda, c, u })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::fraction;
    use crate::model::Hessian;

    fn built(parts: RankOne) -> ExactMatrix {
        Hessian::structured(parts, integer(1)).matrix().clone()
    }

    #[test]
    fn the_form_is_found_where_it_is_exact_and_nowhere_else() {
        for (c, u) in [(3, [2, -1, 5, 7, 1]), (-1, [0, 1, 0, -2, 1]), (2, [0, 0, 3, 0, -4]), (0, [1; 5])] {
            let lambda = (0..5).map(|i| fraction(90 + i, 7)).collect();
            let a = built(RankOne { lambda, c: fraction(c, 3), u: u.map(integer).into() });
            assert_eq!(built(rank_one(&a).unwrap()), a);
            let nudge = ExactMatrix::from_integers(5, 5, |i, j| i + j == 1 || i + j == 7);
            assert!(rank_one(&(&a + &nudge.scaled(&fraction(1, 1_000_000_000)))).is_none());
        }
    }
}
