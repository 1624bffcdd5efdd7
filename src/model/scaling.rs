//! Finds a diagonal D for which A = DBD, and more coordinates of B than of A can be exchanged.
//!
//! A step on a coordinate of B is DGD⁻¹ for the step G of A, whatever D is. So both have the same factors, and nothing
//! rests on how D is found.

use num_traits::{One, Signed, Zero};

use crate::arith::product::from_columns;
use crate::arith::{Enclosure, ExactMatrix, Rational, fraction, integer};

/// More groups of exchangeable coordinates than these never pay.
pub const MOST_GROUPS: usize = 24;

/// The diagonal of D. `None` where it is I, and where B would have too many groups.
pub fn scales(a: &ExactMatrix) -> Option<Vec<Rational>> {
    // The first coordinate of each group keeps its scale.
    let (mut firsts, mut scales) = (Vec::new(), Vec::new());
    for j in 0..a.rows() {
        let found = firsts.iter().find_map(|&i| ratio(a, i, j));
        if found.is_none() {
            firsts.push(j);
        }
        if firsts.len() > MOST_GROUPS {
            return None;
        }
        scales.push(found.unwrap_or_else(|| integer(1)));
    }
    (!scales.iter().all(One::is_one)).then_some(scales)
}

/// The r for which coordinate j, divided by r, can be exchanged with coordinate i.
fn ratio(a: &ExactMatrix, i: usize, j: usize) -> Option<Rational> {
    let entries = a.numerators();
    if entries[(i, i)].is_zero() || entries[(j, j)].is_zero() {
        return (entries[(i, i)] == entries[(j, j)]).then(|| integer(1));
    }
    let size = Enclosure::point(a.entry(j, j) / a.entry(i, i)).root(2).exact()?.clone();
    let mut others = (0..a.rows()).filter(|&k| k != i && k != j);
    let is_opposite = others.clone().any(|k| (entries[(k, i)].signum() * entries[(k, j)].signum()).is_negative());
    let r = if is_opposite { -size } else { size };
    others.all(|k| &entries[(k, j)] * r.denom() == &entries[(k, i)] * r.numer()).then_some(r)
}

/// DXD for a symmetric X. D is sparse, and a product skips the zeros on its right.
pub fn scaled(x: &ExactMatrix, scales: &[Rational]) -> ExactMatrix {
    let d = ExactMatrix::diagonal(scales);
    &(x * &d).transpose() * &d
}

/// D⁻¹AD⁻¹. Entry by entry, since the scales cancel there, and their common multiple may be long.
pub fn unscaled(a: &ExactMatrix, scales: &[Rational]) -> ExactMatrix {
    let entry = |i: usize, j: usize| {
        let (top, bottom) = (scales[i].denom() * scales[j].denom(), scales[i].numer() * scales[j].numer());
        fraction(&a.numerators()[(i, j)] * top, a.denominator() * bottom)
    };
    let n = a.rows();
    ExactMatrix::from_rationals(&from_columns(n, n, 10 * n * n, |j| (0..n).map(|i| entry(i, j)).collect()))
}
