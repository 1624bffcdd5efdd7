//! The least polynomial p with p(N)x = 0, for a linear map N. It is found by elimination on x, Nx, N²x, ….

use num_bigint::BigInt;
use num_traits::{One, Zero};

use super::ExactMatrix;
use super::effort::{Allowance, gcd, multiplication};
use super::univariate::Univariate;

/// A combination of the images so far: its entries, and the weight that each image has in it.
struct Combination {
    entries: Vec<BigInt>,
    weights: Vec<BigInt>,
}

/// Bareiss's step, in which the division leaves no remainder. A list that is too short goes on with zeros.
fn eliminate(numbers: &mut Vec<BigInt>, earlier: &[BigInt], [pivot, factor, divisor]: [&BigInt; 3]) {
    numbers.resize(numbers.len().max(earlier.len()), BigInt::zero());
    for (place, number) in numbers.iter_mut().enumerate() {
        let taken = earlier.get(place).map_or_else(BigInt::zero, |entry| entry * factor);
        *number = (&*number * pivot - taken) / divisor;
    }
}

/// The polynomial, with x and its images up to that degree. `as_numbers` gives the coordinates of one of them.
/// `None` past the degree, or the time.
pub fn least_polynomial<X, E>(
    x: X,
    mut apply: impl FnMut(&X) -> Result<X, E>,
    mut as_numbers: impl FnMut(&X) -> ExactMatrix,
    most_degree: usize,
    time: &dyn Allowance,
) -> Result<Option<(Univariate, Vec<X>)>, E> {
    let (mut images, mut denominators) = (vec![x], Vec::new());
    // Each with the place of its first entry that is not zero.
    let mut independent: Vec<(usize, Combination)> = Vec::new();
    let mut bits = 0.0;
    for degree in 0..=most_degree {
        let numbers = as_numbers(&images[degree]).reduced();
        bits += numbers.numerator_bits() as f64;
        let operations = (degree * (numbers.numerators().len() + degree)) as f64;
        if !time.grants(operations * 2.0 * multiplication(bits, bits / 2.0) + degree as f64 * gcd(bits, bits) / 8.0) {
            break;
        }
        denominators.push(numbers.denominator().clone());
        let weights = (0..=degree).map(|k| BigInt::from(u8::from(k == degree))).collect();
        let mut new = Combination { entries: numbers.numerators().iter().cloned().collect(), weights };
        let mut divisor = &BigInt::one();
        for (place, earlier) in &independent {
            let (pivot, factor) = (&earlier.entries[*place], new.entries.get(*place).cloned().unwrap_or_default());
            eliminate(&mut new.entries, &earlier.entries, [pivot, &factor, divisor]);
            eliminate(&mut new.weights, &earlier.weights, [pivot, &factor, divisor]);
            divisor = pivot;
        }
        let Some(place) = new.entries.iter().position(|entry| !entry.is_zero()) else {
            let polynomial = Univariate::new(new.weights.iter().zip(&denominators).map(|(a, b)| a * b).collect());
            return Ok(Some((polynomial.over(&polynomial.content()), images)));
        };
        independent.push((place, new));
        if degree < most_degree {
            images.push(apply(&images[degree])?);
        }
    }
    Ok(None)
}
