//! The echelon form of a large singular matrix, where its entries are short, as they are for a Laplacian.
//!
//! Exact elimination goes through long numbers even then. So residues propose the form, and one product checks it.

use nalgebra::DMatrix;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::echelon::Echelon;
use super::effort::{self, Allowance};
use super::ring::{Prime, Ring};
use super::{ExactMatrix, Rational, crt, fraction};

/// They hold fractions of up to 27 digits over 27 digits.
const MOST_PRIMES: usize = 8;

/// `None` where the columns are independent, where the entries are long, or where it is denied the time.
pub fn short_echelon(matrix: &ExactMatrix, time: &dyn Allowance) -> Option<Echelon> {
    let (n, bits) = (matrix.rows(), matrix.bits() as f64);
    let (mut primes, mut residues) = (Vec::new(), Vec::new());
    for prime in Prime::descending().take(MOST_PRIMES) {
        time.grants(effort::pass(n, bits) + 5e-10 * (n as f64).powi(3)).then_some(())?;
        let (rows, pivots) = modulo(matrix, prime);
        let free: Vec<usize> = (0..n).filter(|column| pivots.binary_search(column).is_err()).collect();
        primes.push(prime);
        residues.push(free.iter().flat_map(|&j| rows.iter().map(move |row| row[j])).collect::<Vec<f64>>());
        if residues[0].is_empty() || residues[0].len() != free.len() * pivots.len() {
            return None;
        }
        let modulus: BigInt = primes.iter().map(|prime| BigInt::from(prime.get())).product();
        let entries = crt::reconstruct(&primes, &residues).into_iter().map(|entry| short_fraction(&entry, &modulus));
        let Some(entries) = entries.collect::<Option<Vec<_>>>() else { continue };
        // The least common denominator is at most as long as all the different ones together.
        let denominators: std::collections::BTreeSet<&BigInt> = entries.iter().map(Rational::denom).collect();
        let length = denominators.iter().map(|denominator| denominator.bits()).sum::<u64>() as f64;
        time.grants(((n + 1) * entries.len()) as f64 * effort::multiplication(bits, length)).then_some(())?;
        let shares = ExactMatrix::from_rationals(&DMatrix::from_vec(pivots.len(), free.len(), entries));

        // Columns that are independent modulo a prime are independent. So this check is all that is left to prove.
        if &matrix.columns(&pivots) * &shares == matrix.columns(&free) {
            let entry = |i: usize, j: usize| match free.binary_search(&j) {
                Ok(k) => shares.numerators()[(i, k)].clone(),
                Err(_) if j == pivots[i] => shares.denominator().clone(),
                Err(_) => BigInt::zero(),
            };
            let is_in_echelon = (0..pivots.len()).all(|i| (0..pivots[i]).all(|j| entry(i, j).is_zero()));
            let rows = ExactMatrix::new(DMatrix::from_fn(pivots.len(), n, entry), shares.denominator().clone());
            return is_in_echelon.then(|| Echelon::of_singular(rows, pivots));
        }
    }
    None
}

/// The reduced echelon form of the numerators modulo a prime: its rows that are not zero, and their pivots.
fn modulo(matrix: &ExactMatrix, prime: Prime) -> (Vec<Vec<f64>>, Vec<usize>) {
    let residues = matrix.numerators().row_iter().map(|row| row.iter().map(|entry| prime.residue(entry)).collect());
    let (mut rows, mut pivots): (Vec<Vec<f64>>, _) = (residues.collect(), Vec::new());
    for column in 0..rows.len() {
        let rank = pivots.len();
        let Some(place) = (rank..rows.len()).find(|&i| rows[i][column] != 0.0) else { continue };
        rows.swap(rank, place);
        let inverse = prime.invert(rows[rank][column]);
        let pivot_row: Vec<f64> = rows[rank].iter().map(|&entry| prime.mul(entry, inverse)).collect();
        for row in &mut rows {
            let factor = row[column];
            for (entry, above) in row[column..].iter_mut().zip(&pivot_row[column..]) {
                *entry = prime.reduce(*entry - factor * above);
            }
        }
        rows[rank] = pivot_row;
        pivots.push(column);
    }
    rows.truncate(pivots.len());
    (rows, pivots)
}

/// The fraction with this residue whose two parts are below √(modulus/2), by Euclid's algorithm.
fn short_fraction(residue: &BigInt, modulus: &BigInt) -> Option<Rational> {
    let longest = (modulus >> 1u8).sqrt();
    // In each pair, the first is the second times the residue.
    let (mut before, mut now) = ((modulus.clone(), BigInt::zero()), (residue.mod_floor(modulus), BigInt::one()));
    while now.0 > longest {
        let times = &before.0 / &now.0;
        let next = (&before.0 - &times * &now.0, &before.1 - &times * &now.1);
        before = std::mem::replace(&mut now, next);
    }
    (now.1.abs() <= longest).then(|| fraction(now.0, now.1))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::effort::Unlimited;

    /// Its second column depends on the first, and its fourth and fifth on the first and third.
    fn gram(share: Rational) -> ExactMatrix {
        let whole = ExactMatrix::from_integers(2, 5, |i, j| [[1, -2, 0, 7, 3], [0, 0, 1, 5, -1]][i][j]);
        let scales = [fraction(1, 1), fraction(1, 3), fraction(1, 1), share, fraction(2, 1)];
        ExactMatrix::from_integers(2, 2, |i, j| 1 + 4 * usize::from(i == j))
            .congruent(&(&whole * &ExactMatrix::diagonal(&scales)))
    }

    #[test]
    fn a_short_form_equals_that_of_elimination() {
        for share in [fraction(1, 1), fraction(-123_456_789, 1_000_003), fraction(1, 10i128.pow(25))] {
            let (found, expected) =
                (short_echelon(&gram(share.clone()), &Unlimited).unwrap(), Echelon::of(&gram(share)));
            assert_eq!((found.rows, found.pivots), (expected.rows, expected.pivots));
        }
    }

    #[test]
    fn a_long_form_and_a_matrix_that_is_singular_only_modulo_the_primes_are_refused() {
        assert!(short_echelon(&gram(fraction(1, 10i128.pow(35) + 1)), &Unlimited).is_none());
        let all: BigInt = Prime::descending().take(MOST_PRIMES).map(|prime| BigInt::from(prime.get())).product();
        assert!(short_echelon(&gram(fraction(1, 1)).plus_identity(&fraction(all, 1)), &Unlimited).is_none());
    }
}
