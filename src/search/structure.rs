//! What stands out in a matrix that a search found, as floats have it.

use itertools::Itertools;

use crate::arith::floats::{FloatMatrix, eigen};

/// Numbers that differ by less than this share of their scale count as equal.
const NEAR: f64 = 0.02;

#[derive(Clone, Debug)]
pub struct Structure {
    /// From the least, each with the number of those that are near it.
    pub eigenvalues: Vec<(f64, usize)>,
    /// Groups of two or more coordinates that can be swapped, perhaps with a change of sign. Counted from one.
    pub exchangeable: Vec<Vec<usize>>,
}

impl Structure {
    pub fn of(a: &FloatMatrix) -> Self {
        let n = a.nrows();
        let mut eigenvalues: Vec<(f64, usize)> = Vec::new();
        for value in eigen(a).iter().flat_map(|found| found.eigenvalues.iter().copied()).sorted_by(f64::total_cmp) {
            match eigenvalues.last_mut() {
                Some((first, count)) if value - *first <= NEAR / 2.0 * value.abs() => *count += 1,
                _ => eigenvalues.push((value, 1)),
            }
        }
        let can_swap = |i: usize, j: usize| {
            let is_near = |x: f64, y: f64, k: usize| (x - y).abs() <= NEAR / 2.0 * (a[(i, i)] * a[(k, k)]).sqrt();
            let agrees =
                |sign: f64| (0..n).filter(|&k| k != i && k != j).all(|k| is_near(a[(i, k)], sign * a[(j, k)], k));
            is_near(a[(i, i)], a[(j, j)], i) && (agrees(1.0) || agrees(-1.0))
        };
        let mut groups: Vec<Vec<usize>> = Vec::new();
        for i in 0..n {
            match groups.iter_mut().find(|group| group.iter().all(|&j| can_swap(i, j - 1))) {
                Some(group) => group.push(i + 1),
                None => groups.push(vec![i + 1]),
            }
        }
        groups.retain(|group| group.len() > 1);
        Self { eigenvalues, exchangeable: groups }
    }
}
