//! The least σ ≥ 0 with base + σ·slope ⪰ 0: floats propose directions, exact tests decide.

use num_traits::{Signed, Zero};

use super::decimal::{Round, power_of_ten, to_digits};
use super::effort::{self, Allowance};
use super::floats::{Balance, FloatMatrix, as_matrix, least_eigenpair, sandwich, whitening};
use super::rational::{from_float, power_of_two};
use super::semidefinite::{Sign, sign};
use super::uncertain::Uncertain;
use super::{Enclosure, ExactMatrix, Rational, fraction, integer};

/// What is proved about the least σ, with the witness `W` behind the lower end.
#[derive(Clone, Debug)]
pub struct Least<W> {
    /// Every smaller σ is refuted.
    pub lower: Rational,
    /// This σ is proved to serve.
    pub upper: Option<Rational>,
    /// Every σ is refuted.
    pub impossible: bool,
    pub witness: Option<W>,
}

impl<W> Default for Least<W> {
    fn default() -> Self {
        Self { lower: Rational::zero(), upper: None, impossible: false, witness: None }
    }
}

impl<W> Least<W> {
    /// Uses a witness whose inequality reads constant + σ·slope ≥ 0.
    pub fn cut(&mut self, constant: &Enclosure, slope: &Enclosure, witness: W) {
        let (a, b) = (&constant.upper, &slope.upper);
        let at_lower =
            &Enclosure::point(a.clone()) + &(&Enclosure::point(b.clone()) * &Enclosure::point(self.lower.clone()));
        if self.impossible || !at_lower.upper.is_negative() {
            return;
        }
        if b.is_positive() {
            self.lower = fraction(-a.numer() * b.denom(), a.denom() * b.numer());
        } else {
            self.impossible = true;
        }
        self.witness = Some(witness);
    }

    /// Whether every σ up to and including the budget is refuted.
    pub fn exceeds(&self, budget: &Rational) -> bool {
        self.impossible || self.lower > *budget
    }

    pub fn map_witness<V>(self, f: impl FnOnce(W) -> V) -> Least<V> {
        Least { lower: self.lower, upper: self.upper, impossible: self.impossible, witness: self.witness.map(f) }
    }
}

/// Short decimals ever further above a value, to try as upper ends.
pub fn candidates_above(value: &Rational) -> impl Iterator<Item = Rational> + use<> {
    let value = value.clone();
    [11, 9, 7, 5, 3, 1]
        .into_iter()
        .map(move |digits| to_digits(&(&value * (integer(1) + power_of_ten(-digits))), digits as usize + 1, Round::Up))
}

/// Encloses the least σ. Where the enclosure would straddle the budget, the budget itself is tested.
pub fn least(
    base: &Uncertain,
    slope: &Uncertain,
    budget: Option<&Rational>,
    time: &dyn Allowance,
) -> Least<ExactMatrix> {
    let mut found = Least::default();
    let cut = |found: &mut Least<ExactMatrix>, x: ExactMatrix| found.cut(&base.form(&x), &slope.form(&x), x);
    let attempt = |found: &mut Least<ExactMatrix>, sigma: Rational| match base.plus(&sigma, slope).sign(time) {
        Sign::Indefinite(x) => cut(found, x),
        Sign::Unknown => {}
        _ => found.upper = Some(sigma),
    };
    attempt(&mut found, Rational::zero());
    if found.upper.is_some() || found.impossible || slope.is_zero() {
        return found;
    }
    for x in propose(&base.middle(), &slope.middle(), time) {
        cut(&mut found, x);
    }
    // A short decimal may be the least σ itself.
    let short = to_digits(&found.lower, 6, Round::Up);
    if base.rows() <= 16 && &short - &found.lower < &short * power_of_ten(-13) {
        attempt(&mut found, short);
    }
    for widening in 0..6 {
        if found.upper.is_none() && !found.impossible {
            let candidate = candidates_above(&found.lower).nth(widening).expect("six candidates");
            attempt(&mut found, candidate);
        }
    }
    if let Some(budget) = budget
        && !found.exceeds(budget)
        && found.upper.as_ref().is_none_or(|upper| upper > budget)
    {
        attempt(&mut found, budget.clone());
    }
    found
}

/// Directions along which the pencil turns semidefinite last.
fn propose(base: &ExactMatrix, slope: &ExactMatrix, time: &dyn Allowance) -> Vec<ExactMatrix> {
    let (n, bits) = (base.rows(), base.bits().max(slope.bits()) as f64);
    if !time.grants(2.0 * effort::eigenvectors(n) + 8.0 * effort::pass(n, bits) + 8.0 * effort::gcd(bits, bits)) {
        return Vec::new();
    }
    // The scale of σ does not matter to a direction, and this keeps both matrices within floats.
    let base = &base.scaled(&power_of_two(slope.magnitude() - base.magnitude()));
    let balance = Balance::of(&[slope]);
    let (a, b) = (balance.floats(base), balance.floats(slope));
    let Some(white) = whitening(&b).filter(|white| white.amax() < 1e7) else {
        return newton(&a, &b, time).iter().map(|x| balance.directions(x)).collect();
    };
    let basis = balance.directions(&white.transpose());
    let direction =
        |a: &FloatMatrix, white: &FloatMatrix| Some(as_matrix(&white.tr_mul(&least_eigenpair(&sandwich(white, a))?.1)));
    let mut directions: Vec<_> = direction(&a, &white).iter().map(|y| balance.directions(y)).collect();
    if white.amax() > 100.0 && time.grants(1.2 * (n as f64).powi(3) * effort::multiplication(bits, 64.0)) {
        // Floats have lost digits to the slope's condition; an exact change of basis wins them back.
        let refined = whitening(&slope.congruent(&basis).to_floats())
            .and_then(|white| direction(&base.congruent(&basis).to_floats(), &white));
        directions.extend(refined.map(|y| &basis * &ExactMatrix::from_floats(&y, 52)));
    }
    directions
}

/// Newton's method from the left on the least eigenvalue, which is concave in σ.
fn newton(a: &FloatMatrix, b: &FloatMatrix, time: &dyn Allowance) -> Vec<FloatMatrix> {
    let (mut sigma, mut directions) = (0.0, Vec::new());
    for _ in (0..60).take_while(|_| time.grants(effort::eigenvectors(a.nrows()))) {
        let Some((value, x)) = least_eigenpair(&(a + b * sigma)).filter(|(value, _)| *value < 0.0) else { break };
        let step = -value / x.dot(&(b * &x));
        directions.push(as_matrix(&x));
        if !(step > 1e-15 * sigma && step.is_finite()) {
            break;
        }
        sigma += step;
    }
    directions.split_off(directions.len().saturating_sub(3))
}

/// Encloses the least eigenvalue of a symmetric matrix.
pub fn least_eigenvalue(x: &ExactMatrix, time: &dyn Allowance) -> Enclosure {
    let norm = x.norm_bound();
    let balance = Balance::uniform(x.rows(), x.magnitude());
    let mut found = Enclosure::new(-&norm, norm.clone());
    let bits = x.bits() as f64;
    if !time.grants(effort::eigenvectors(x.rows()) + 4.0 * effort::pass(x.rows(), bits) + 2e-4) {
        return found;
    }
    let Some((_, direction)) = least_eigenpair(&balance.floats(x)) else { return found };
    let rayleigh = |y: &ExactMatrix| x.form(y) / y.norm_squared();
    found.upper = rayleigh(&ExactMatrix::from_floats(&as_matrix(&direction), 52));
    // An eigenvalue that is a short fraction is worth having exactly.
    let tolerance = &norm * power_of_two(-70);
    if let Some(simple) = simple_fraction_below(&found.upper, &tolerance).filter(|_| x.rows() <= 128)
        && let Sign::Singular(_) = sign(&x.plus_identity(&-&simple), time)
    {
        return Enclosure::point(simple);
    }
    for gap in [1e-24, 1e-18, 1e-14, 1e-10, 1e-6] {
        let candidate = to_digits(&(&found.upper - &norm * from_float(gap)), 30, Round::Down);
        match sign(&x.plus_identity(&-&candidate), time) {
            Sign::Indefinite(y) => found.upper = rayleigh(&y),
            Sign::Unknown => {}
            _ => return Enclosure::new(candidate, found.upper).shortened(),
        }
    }
    found
}

/// A convergent with a denominator below 2³⁰ that lies at most `tolerance` below the value.
fn simple_fraction_below(value: &Rational, tolerance: &Rational) -> Option<Rational> {
    let mut rest = to_digits(value, 40, Round::Up);
    let (mut before, mut last) = ((integer(0), integer(1)), (integer(1), integer(0)));
    while last.1 < power_of_two(30) {
        let whole = rest.floor();
        let next = (&whole * &last.0 + &before.0, &whole * &last.1 + &before.1);
        before = std::mem::replace(&mut last, next);
        let convergent = &last.0 / &last.1;
        if convergent <= *value && value - &convergent <= *tolerance {
            return (last.1 < power_of_two(30)).then_some(convergent);
        }
        rest = Some(rest - whole).filter(|rest| !rest.is_zero())?.recip();
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::effort::Unlimited;

    fn least(base: &Uncertain, slope: &Uncertain, budget: Option<&Rational>) -> Least<ExactMatrix> {
        super::least(base, slope, budget, &Unlimited)
    }

    fn least_eigenvalue(x: &ExactMatrix) -> Enclosure {
        super::least_eigenvalue(x, &Unlimited)
    }

    fn diagonal(entries: &[i64]) -> Uncertain {
        ExactMatrix::diagonal(&entries.iter().map(|&x| integer(x)).collect::<Vec<_>>()).into()
    }

    #[test]
    fn singular_and_indefinite_slopes() {
        let found = least(&diagonal(&[-6, 1]), &diagonal(&[2, 0]), None);
        assert_eq!((found.lower, found.upper), (integer(3), Some(integer(3))));
        assert!(least(&diagonal(&[-6, -1]), &diagonal(&[2, 0]), None).impossible);
        assert!(least(&diagonal(&[-6, 2]), &diagonal(&[2, -1]), None).impossible);
        assert_eq!(least(&diagonal(&[-6, 4]), &diagonal(&[2, -1]), None).upper, Some(integer(3)));
    }

    #[test]
    fn a_budget_equal_to_the_least_value_is_met() {
        let found = least(&diagonal(&[-1, 5]), &diagonal(&[3, 1]), Some(&fraction(1, 3)));
        assert_eq!(found.upper, Some(fraction(1, 3)));
    }

    #[test]
    fn eigenvalues_are_enclosed_and_exact_when_simple() {
        assert_eq!(
            least_eigenvalue(&ExactMatrix::ones(5, 5).plus_identity(&fraction(1, 7))),
            Enclosure::point(fraction(1, 7))
        );
        let golden = least_eigenvalue(&ExactMatrix::from_integers(2, 2, |i, j| i + j > 0));
        let polynomial = |x: &Rational| x * x - x - integer(1);
        assert!(polynomial(&golden.lower).is_positive() && polynomial(&golden.upper).is_negative());
        assert!(golden.width() < power_of_ten(-15));
    }
}
