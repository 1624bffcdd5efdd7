//! Rational functions of n, in factors.

use itertools::{Itertools, iproduct};
use num_traits::{One, Signed as _, Zero};

use super::{Signed, Written};
use crate::arith::in_n::InN;
use crate::arith::univariate::Univariate;

/// Linear factors a·n − b are looked for up to these.
const SLOPES: i64 = 4;
const ROOTS: i64 = 40;

fn expanded(poly: &Univariate) -> Written {
    let term = |(power, coefficient): (usize, &num_bigint::BigInt)| {
        let size = if coefficient.abs().is_one() { Written::default() } else { Written::plain(coefficient.abs()) };
        (coefficient.is_negative(), Written::product([size, Written::plain("n").power(power)]))
    };
    Written::sum(
        &poly
            .coefficients()
            .iter()
            .enumerate()
            .rev()
            .filter(|(_, coefficient)| !coefficient.is_zero())
            .map(term)
            .collect_vec(),
        " ",
    )
}

/// Without the sign. Each is fit to stand in a product, and comes with the text that it would have alone.
fn factors(poly: &Univariate) -> Vec<(Written, Written)> {
    let (content, mut found) = (poly.content().abs(), Vec::new());
    let mut rest = poly.over(&poly.content());
    for (a, b) in iproduct!(1..=SLOPES, (0..=ROOTS).flat_map(|b| [b, -b])).filter(|&(a, b)| num_integer::gcd(a, b) == 1)
    {
        let linear = Univariate::new(vec![(-b).into(), a.into()]);
        while let Some(quotient) = (rest.degree() > 0).then(|| rest.divided(&linear)).flatten() {
            rest = quotient;
            found.push(linear.clone());
        }
    }
    found.extend((rest.degree() > 0).then_some(rest));
    let written = found.into_iter().dedup_with_count().map(|(count, factor)| {
        let bare = expanded(&factor);
        let closed = if bare.text == "n" { bare.clone() } else { bare.clone().bracketed() }.power(count);
        (closed.clone(), if count == 1 { bare } else { closed })
    });
    (!content.is_one())
        .then(|| (Written::plain(&content), Written::plain(&content)))
        .into_iter()
        .chain(written)
        .collect()
}

pub fn factored(number: &InN) -> Signed {
    let [above, below] = [number.numerator(), number.denominator()].map(factors);
    let product = |factors: &[(Written, Written)]| Written::product(factors.iter().map(|(closed, _)| closed.clone()));
    let alone = |factors: &[(Written, Written)]| {
        if let [(_, bare)] = factors { bare.clone() } else { product(factors).or_one() }
    };
    let divisor = if below.len() > 1 { product(&below).bracketed() } else { product(&below) };
    let quotient = Written::new(
        format!("{}/{}", product(&above).or_one().text, divisor.text),
        format!("\\frac{{{}}}{{{}}}", alone(&above).latex, alone(&below).latex),
    );
    (!number.is_positive(), if below.is_empty() { product(&above) } else { quotient })
}
