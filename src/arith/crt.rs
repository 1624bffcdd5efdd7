//! Integers from their residues, by the Chinese remainder theorem on a product tree.

use num_bigint::{BigInt, BigUint};

use super::ring::{Prime, Ring};
use crate::sync::in_parallel;

struct Tree {
    product: BigUint,
    halves: Option<Box<[Tree; 2]>>,
}

impl Tree {
    fn new(primes: &[Prime]) -> Self {
        if let [prime] = primes {
            return Self { product: prime.get().into(), halves: None };
        }
        let (left, right) = primes.split_at(primes.len() / 2);
        let halves = [Self::new(left), Self::new(right)];
        Self { product: &halves[0].product * &halves[1].product, halves: Some(Box::new(halves)) }
    }

    /// For each prime, the product of all the others modulo it. `outside` covers those beyond this node.
    fn cofactors(&self, outside: BigUint, found: &mut Vec<BigInt>) {
        let Some([left, right]) = self.halves.as_deref() else {
            return found.push(outside.into());
        };
        left.cofactors(&outside * &right.product % &left.product, found);
        right.cofactors(outside * &left.product % &right.product, found);
    }

    /// Σ digit · product / prime.
    fn combine(&self, digits: &[u32]) -> BigUint {
        let Some([left, right]) = self.halves.as_deref() else {
            return digits[0].into();
        };
        let (low, high) = digits.split_at(digits.len() / 2);
        left.combine(low) * &right.product + right.combine(high) * &left.product
    }
}

/// The integers of least size with the given residues; `residues[k]` holds them all modulo `primes[k]`.
pub fn reconstruct(primes: &[Prime], residues: &[Vec<f64>]) -> Vec<BigInt> {
    let tree = Tree::new(primes);
    let mut cofactors = Vec::new();
    tree.cofactors(1u8.into(), &mut cofactors);
    let weights: Vec<f64> =
        primes.iter().zip(&cofactors).map(|(prime, cofactor)| prime.invert(prime.residue(cofactor))).collect();
    let half = &tree.product >> 1;
    let entry = |index: usize| {
        let digit =
            |k: usize| (primes[k].mul(residues[k][index], weights[k]) as i64).rem_euclid(primes[k].get().into()) as u32;
        let value = tree.combine(&(0..primes.len()).map(digit).collect::<Vec<_>>()) % &tree.product;
        if value > half { -BigInt::from(&tree.product - value) } else { value.into() }
    };
    in_parallel(0..residues[0].len(), entry)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn signed_integers_come_back() {
        let values = [BigInt::from(0), BigInt::from(-1), BigInt::from(3).pow(90), -BigInt::from(7).pow(50)];
        let primes: Vec<_> = Prime::descending().take(7).collect();
        let residues: Vec<Vec<_>> =
            primes.iter().map(|prime| values.iter().map(|x| prime.residue(x)).collect()).collect();
        assert_eq!(reconstruct(&primes, &residues), values);
    }
}
